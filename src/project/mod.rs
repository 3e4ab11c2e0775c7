//! The modules of a project, what their names refer to, and what those names are declared as.

mod associated;
mod constructors;
mod convert;
mod declare;
mod deriving;
mod fields;
mod generic;
mod graph;
mod index;
mod instances;
mod kinds;
pub mod library;
mod narrow;
mod notation;
mod resolve;
mod scope;
pub mod settings;
mod trees;

use std::sync::{Arc, OnceLock};

pub use convert::Converter;
pub use graph::{Link, Links};
pub use kinds::{Annotator, GroupKinds, HeadKinds, KindInference, KindObstacle, Kinding, LostKinds, PartKinds};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
pub use scope::Scope;

use self::library::Library;
use self::scope::Exports;
use self::trees::{Parsed, Trees};
use crate::diagnostic::{Diagnostic, Result};
use crate::parallel;
use crate::source::{Extension, Outline, Source, Word, intern};
use crate::syntax::{Decl, Module, Name, Namespace};

/// All the sources of one run. Everything about them is worked out on first use, on any thread.
pub struct Project {
    pub modules: Vec<ProjectModule>,
    pub library: Arc<Library>,
    links: Arc<Links>,
    /// The module that each `Name::module` stands for.
    by_key: FxHashMap<Word, usize>,
    definitions: declare::Caches,
    library_exports: declare::DefinitionMemo<Word, Option<Arc<Exports>>>,
}

pub struct ProjectModule {
    pub index: usize,
    pub source: Arc<Source>,
    pub outline: Arc<Outline>,
    /// The `Name::module` of what it defines: its name, made unique where several files share that.
    pub key: Word,
    /// The modules of the project that it imports, by name.
    pub imported: FxHashMap<Word, usize>,
    /// See [`Outline::relies_on_gadts`].
    pub relies_on_gadts: bool,
    /// Whether its code is likely to be needed, so that one parse should serve its importers too.
    is_parsed_whole: bool,
    trees: Arc<Trees>,
    scope: OnceLock<Result<Scope>>,
    exports: OnceLock<Arc<Exports>>,
    resolved: OnceLock<Result<Vec<Decl>>>,
}

impl Project {
    #[cfg(test)]
    pub fn new(sources: Vec<Arc<Source>>, library: Arc<Library>) -> Result<Self> {
        Self::linked(sources, Links::default(), library)
    }

    pub fn linked(sources: Vec<Arc<Source>>, links: Links, library: Arc<Library>) -> Result<Self> {
        let modules = parallel::each(sources).enumerate().map(|(index, source)| ProjectModule::new(index, source));
        Self::of_modules(modules.collect(), Arc::new(links), library)
    }

    fn of_modules(mut modules: Vec<ProjectModule>, links: Arc<Links>, library: Arc<Library>) -> Result<Self> {
        let mut by_key = FxHashMap::default();
        for module in modules.iter_mut().filter(|module| !module.is_boot()) {
            if by_key.contains_key(&module.key) {
                module.key = intern(&format!("{}#{}", module.key, module.index));
            }
            by_key.insert(module.key, module.index);
        }
        graph::link_imports(&mut modules, &links)?;
        Ok(Self {
            modules,
            library,
            links,
            by_key,
            definitions: Default::default(),
            library_exports: Default::default(),
        })
    }

    /// The same project with some of its sources replaced, and others added at the end.
    pub fn with_sources(
        &self,
        changed: &std::collections::BTreeMap<usize, Arc<Source>>,
        added: &[Arc<Source>],
    ) -> Result<Self> {
        let current = parallel::each(&self.modules).map(|module| match changed.get(&module.index) {
            Some(source) => ProjectModule { is_parsed_whole: true, ..ProjectModule::new(module.index, source.clone()) },
            None => ProjectModule::with_trees(
                module.index,
                module.source.clone(),
                module.outline.clone(),
                module.trees.clone(),
            ),
        });
        let added = added
            .par_iter()
            .enumerate()
            .map(|(at, source)| ProjectModule::new(self.modules.len() + at, source.clone()));
        Self::of_modules(current.chain(added).collect(), self.links.clone(), self.library.clone())
    }

    /// Says that only this module's code is of interest: of the others, only their interfaces.
    pub fn focus_on(&mut self, index: usize) {
        self.modules.iter_mut().for_each(|module| module.is_parsed_whole = module.index == index);
    }

    /// The module of the project that defines `name`, unless a library does.
    pub fn home_of(&self, name: Name) -> Option<&ProjectModule> {
        let index = self.by_key.get(&name.module).or_else(|| self.by_key.get(&name.owner()?.module))?;
        Some(&self.modules[*index])
    }

    /// The name of the field that `constructor` has under this label.
    pub fn field(&self, constructor: Name, label: Word) -> Name {
        let index = self.home_of(constructor).and_then(|home| home.interface().ok()).map(|(_, index)| index);
        match index.and_then(|index| index.owner_of_shared(constructor.base, label)) {
            Some(owner) => Name::field_of(Name { base: owner, ..constructor }, label),
            None => Name { base: label, ..constructor },
        }
    }

    /// False for a field that is declared under `NoFieldSelectors`.
    pub fn has_selector(&self, name: Name) -> bool {
        let home = name.owner().and_then(|owner| self.home_of(owner));
        home.is_none_or(|home| home.source.extensions.has(Extension::FieldSelectors))
    }

    /// The fields of a constructor or a record pattern synonym, in order.
    pub fn fields_of(&self, constructor: Name) -> Vec<Name> {
        if let Some(found) = self.constructor(constructor) {
            return found.fields.iter().filter_map(|field| Some(self.field(constructor, field.label?))).collect();
        }
        // Labels can be known even where types cannot be read.
        let decls = self.declarations(Namespace::Value, constructor).map(|(_, decls)| decls).unwrap_or_default();
        let labels =
            decls.iter().flat_map(|decl| decl.with_members()).flat_map(|decl| decl.labels_of(constructor.base));
        labels.map(|label| self.field(constructor, label.base)).collect()
    }

    /// Resolves declarations as if they stood at the top level of the module.
    pub fn resolve_in(&self, module: &ProjectModule, decls: Vec<Decl>) -> Result<Vec<Decl>> {
        resolve::resolve(self, module, decls)
    }

    /// The module's declarations, with names resolved, operators grouped and nodes numbered.
    pub fn resolved<'p>(&'p self, module: &'p ProjectModule) -> Result<&'p [Decl]> {
        let resolve = || self.resolve_in(module, module.trees.take_code(&module.source)?);
        module.resolved.get_or_init(resolve).as_deref().map_err(Diagnostic::clone)
    }
}

impl ProjectModule {
    fn new(index: usize, source: Arc<Source>) -> Self {
        let outline = Arc::new(Outline::of(&source));
        Self::with_trees(index, source, outline, Arc::default())
    }

    fn with_trees(index: usize, source: Arc<Source>, outline: Arc<Outline>, trees: Arc<Trees>) -> Self {
        let relies_on_gadts = outline.relies_on_gadts(&source);
        Self {
            index,
            key: outline.name,
            is_parsed_whole: relies_on_gadts,
            relies_on_gadts,
            source,
            outline,
            imported: FxHashMap::default(),
            trees,
            scope: OnceLock::new(),
            exports: OnceLock::new(),
            resolved: OnceLock::new(),
        }
    }

    pub fn is_boot(&self) -> bool {
        self.source.file.path.extension().is_some_and(|extension| extension.to_string_lossy().ends_with("-boot"))
    }

    /// The tree as it is parsed, but that functions have no clauses. [`Project::resolved`] has those.
    pub fn syntax(&self) -> Result<&Module> {
        Ok(&self.parsed()?.0)
    }

    /// The name of something that this module defines.
    pub fn name_of(&self, base: Word) -> Name {
        Name { module: self.key, base }
    }

    /// The positions of the top-level declarations that define `base` or give its signature.
    pub fn declarations_of(&self, namespace: Namespace, base: Word) -> &[usize] {
        self.parsed().map_or(&[], |(_, index)| index.positions(namespace, base))
    }

    pub fn declares_fixity(&self, base: Word) -> bool {
        self.interface().is_ok_and(|(_, index)| index.fixities.contains_key(&base))
    }

    /// Whether a local variable has this name anywhere in the module.
    pub fn may_bind_locally(&self, base: Word) -> bool {
        self.parsed().is_ok_and(|(_, index)| index.locals.contains(&base))
    }

    /// The declarations as importers see them. Most code is not even parsed, unless it is likely to be needed too.
    pub fn interface_syntax(&self) -> Result<&Module> {
        Ok(&self.interface()?.0)
    }

    /// Those of the declarations in [`ProjectModule::interface_syntax`] that define `base` or give its signature.
    pub fn interface_declarations(&self, namespace: Namespace, base: Word) -> Result<impl Iterator<Item = &Decl>> {
        let (module, index) = self.interface()?;
        Ok(index.positions(namespace, base).iter().map(|&position| &module.decls[position]))
    }

    fn parsed(&self) -> Result<&Parsed> {
        self.trees.whole(&self.source)
    }

    fn interface(&self) -> Result<&Parsed> {
        if self.is_parsed_whole { self.parsed() } else { self.trees.interface(&self.source) }
    }
}
