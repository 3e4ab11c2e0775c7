//! The modules of a project, what their names refer to, and what those names are declared as.

mod constructors;
mod convert;
mod declare;
mod graph;
mod index;
mod instances;
mod kinds;
pub mod library;
mod resolve;
mod scope;
pub mod settings;

use std::sync::{Arc, OnceLock};

pub use convert::Converter;
pub use kinds::KindInference;
use rustc_hash::{FxHashMap, FxHashSet};
pub use scope::Scope;
use ustr::{Ustr, ustr};

use self::index::DeclarationIndex;
use self::library::Library;
use self::scope::Exports;
use crate::diagnostic::{Diagnostic, Result};
use crate::source::{Outline, Source};
use crate::syntax::visit::Node;
use crate::syntax::{self, Decl, Module, Name, Namespace};

/// All the sources of one run. Everything about them is worked out on first use, on any thread.
pub struct Project {
    pub modules: Vec<ProjectModule>,
    pub library: Arc<Library>,
    /// The module that each `Name::module` stands for.
    by_key: FxHashMap<Ustr, usize>,
    definitions: declare::Caches,
    library_exports: declare::Cache<Ustr, Option<Arc<Exports>>>,
}

pub struct ProjectModule {
    pub index: usize,
    pub source: Arc<Source>,
    pub outline: Outline,
    /// The `Name::module` of what it defines: its name, made unique where several files share that.
    pub key: Ustr,
    /// The modules of the project that it imports, by name.
    pub imported: FxHashMap<Ustr, usize>,
    parsed: OnceLock<Result<(Module, DeclarationIndex)>>,
    scope: OnceLock<Result<Scope>>,
    exports: OnceLock<Arc<Exports>>,
    resolved: OnceLock<Result<Vec<Decl>>>,
    local_names: OnceLock<FxHashSet<Ustr>>,
}

impl Project {
    pub fn new(sources: Vec<Arc<Source>>, library: Arc<Library>) -> Result<Self> {
        use rayon::prelude::*;
        let mut modules: Vec<_> = sources.into_par_iter().enumerate().map(ProjectModule::new).collect();
        let mut by_key = FxHashMap::default();
        for module in modules.iter_mut().filter(|module| !module.is_boot()) {
            if by_key.contains_key(&module.key) {
                module.key = ustr(&format!("{}#{}", module.key, module.index));
            }
            by_key.insert(module.key, module.index);
        }
        graph::link_imports(&mut modules)?;
        Ok(Self { modules, library, by_key, definitions: Default::default(), library_exports: Default::default() })
    }

    /// The same project with some of its sources replaced, and others added at the end.
    pub fn with_sources(
        &self,
        changed: &std::collections::BTreeMap<usize, Arc<Source>>,
        added: &[Arc<Source>],
    ) -> Result<Self> {
        let current = self.modules.iter().map(|module| changed.get(&module.index).unwrap_or(&module.source));
        Self::new(current.chain(added).cloned().collect(), self.library.clone())
    }

    /// The module of the project that defines `name`, unless a library does.
    pub fn home_of(&self, name: Name) -> Option<&ProjectModule> {
        self.by_key.get(&name.module).map(|&index| &self.modules[index])
    }

    /// Resolves declarations as if they stood at the top level of the module.
    pub fn resolve_in(&self, module: &ProjectModule, decls: Vec<Decl>) -> Result<Vec<Decl>> {
        Ok(resolve::resolve(self, self.scope(module)?, &module.source, decls))
    }

    /// The module's declarations, with names resolved, operators grouped and nodes numbered.
    pub fn resolved<'p>(&'p self, module: &'p ProjectModule) -> Result<&'p [Decl]> {
        let resolve = || self.resolve_in(module, module.syntax()?.decls.clone());
        module.resolved.get_or_init(resolve).as_deref().map_err(Diagnostic::clone)
    }
}

impl ProjectModule {
    fn new((index, source): (usize, Arc<Source>)) -> Self {
        let outline = Outline::of(&source);
        Self {
            index,
            key: outline.name,
            source,
            outline,
            imported: FxHashMap::default(),
            parsed: OnceLock::new(),
            scope: OnceLock::new(),
            exports: OnceLock::new(),
            resolved: OnceLock::new(),
            local_names: OnceLock::new(),
        }
    }

    pub fn is_boot(&self) -> bool {
        self.source.file.path.extension().is_some_and(|extension| extension.to_string_lossy().ends_with("-boot"))
    }

    /// The tree as it is parsed; see [`Project::resolved`] for one whose names are resolved.
    pub fn syntax(&self) -> Result<&Module> {
        Ok(&self.parsed()?.0)
    }

    /// The name of something that this module defines.
    pub fn name_of(&self, base: Ustr) -> Name {
        Name { module: self.key, base }
    }

    /// The positions of the top-level declarations that define `base` or give its signature.
    pub fn declarations_of(&self, namespace: Namespace, base: Ustr) -> &[usize] {
        self.parsed().map_or(&[], |(_, index)| index.positions(namespace, base))
    }

    pub fn declares_fixity(&self, base: Ustr) -> bool {
        self.parsed().is_ok_and(|(_, index)| index.fixities.contains_key(&base))
    }

    /// Whether a local variable has this name anywhere in the module.
    pub fn may_bind_locally(&self, base: Ustr) -> bool {
        let collect = || {
            let decls = self.syntax().map(|syntax| syntax.decls.as_slice()).unwrap_or_default();
            let outermost =
                decls.iter().flat_map(|decl| decl.members().iter().chain(decl.members().is_empty().then_some(decl)));
            outermost
                .flat_map(|decl| Node::Decl(decl).children())
                .flat_map(Node::binders)
                .map(|name| name.base)
                .collect()
        };
        self.outline.words.contains(&base) && self.local_names.get_or_init(collect).contains(&base)
    }

    fn parsed(&self) -> Result<&(Module, DeclarationIndex)> {
        let parse = || {
            let module = syntax::parse_module(&self.source)?;
            let index = DeclarationIndex::of(&module, &self.source);
            Ok((module, index))
        };
        self.parsed.get_or_init(parse).as_ref().map_err(Diagnostic::clone)
    }
}
