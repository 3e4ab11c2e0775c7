//! What generated code can import, and from where.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::derive::poly::Host;
use crate::derive::support;
use crate::project::library::Entity;
use crate::project::{Project, ProjectModule};
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace};
use crate::types::DataType;

/// What an import would lead to.
#[derive(Clone, Copy)]
pub enum Provider<'p> {
    /// The module of the project with this index.
    Source(usize),
    /// An exposed module of this installed package.
    Package(&'p str),
}

/// Whether the build lets the module with this index import from there.
pub type Visibility<'v> = &'v dyn Fn(usize, Provider) -> bool;

/// Modules of base that a module need not import in order to use their names, as through a synonym.
const ALWAYS_PUBLIC: [&str; 4] = ["Prelude", "Data.Kind", "Data.Functor.Const", "Data.Functor.Identity"];

/// Between them they export what ghc-prim defines, which few packages depend on.
const PRIMITIVE: [&str; 2] = ["GHC.Exts", "GHC.Base"];

/// Finds the module through which a user reaches a name.
pub struct Exporters<'p> {
    pub project: &'p Project,
    visibility: Visibility<'p>,
    pub(super) prelude: FxHashMap<(Namespace, Word), Name>,
    /// For a library's name, the modules that export it and that the project imports, the best first.
    public: FxHashMap<(Namespace, Name), Vec<Word>>,
}

impl<'p> Exporters<'p> {
    pub fn new(project: &'p Project, visibility: Visibility<'p>) -> Self {
        let exports =
            |module: Word| project.library.module(module).map_or(Vec::new(), |found| found.exports().to_vec());
        let imports = project.modules.iter().flat_map(|module| {
            module.outline.imports.iter().map(|import| import.name).filter(|name| !module.imported.contains_key(name))
        });
        let mut modules: Vec<Word> = imports.collect::<BTreeSet<_>>().into_iter().rev().collect();
        modules.sort_by_key(|module| module.len());
        let mut public = FxHashMap::<_, Vec<Word>>::default();
        for module in ALWAYS_PUBLIC.map(intern).into_iter().chain(modules) {
            for entity in exports(module) {
                public.entry((entity.namespace, entity.name)).or_default().push(module);
            }
        }
        let by_base = |Entity { namespace, name, .. }| ((namespace, name.base), name);
        Self { project, visibility, prelude: exports(intern("Prelude")).into_iter().map(by_base).collect(), public }
    }

    pub fn has_constructors_of(&self, data: &DataType) -> bool {
        // An interface shows no constructors for a primitive type, which is not to say that it is empty.
        (self.project.home_of(data.name).is_some() || !data.constructors.is_empty())
            && data.constructors.iter().all(|constructor| self.is_public(Namespace::Value, constructor.name))
    }

    pub fn can_import(&self, user: &ProjectModule, other: &ProjectModule) -> bool {
        // A support module is put wherever it is needed.
        support::is_support(&other.outline.name) || (self.visibility)(user.index, Provider::Source(other.index))
    }

    /// The module that `user`, or a new module of its component, can import the name from.
    pub(super) fn reaching(&self, user: &ProjectModule, namespace: Namespace, name: Name) -> Option<Word> {
        let project = self.project;
        let direct = match project.home_of(name) {
            Some(home) => (self.is_public(namespace, name) && self.can_import(user, home)).then_some(home.outline.name),
            None => self.library_module(user, namespace, name),
        };
        let passes_it_on = |module: &Word| {
            user.imported.get(module).is_some_and(|&at| project.is_exported(&project.modules[at], namespace, name))
        };
        direct.or_else(|| user.outline.imports.iter().map(|import| import.name).find(passes_it_on))
    }

    fn library_module(&self, user: &ProjectModule, namespace: Namespace, name: Name) -> Option<Word> {
        let library = &self.project.library;
        let is_imported = |module: &Word| user.outline.imports.iter().any(|import| import.name == *module);
        let is_visible = |package: &str| package == "base" || (self.visibility)(user.index, Provider::Package(package));
        let public = || self.public.get(&(namespace, name)).into_iter().flatten().copied();
        let exports_it = |module: &Word| self.project.export_of(*module, namespace, name.base) == Some(name);
        let is_exposed = |module: &Word| library.exposing_package(*module).is_some_and(is_visible);
        (public().find(|module| ALWAYS_PUBLIC.contains(&module.as_str()) || is_imported(module)))
            .or_else(|| public().find(|&module| library.package_of(module).is_some_and(is_visible)))
            .or_else(|| PRIMITIVE.map(intern).into_iter().find(exports_it))
            .or_else(|| {
                Some(name.module).filter(|module| !name.is_unknown() && exports_it(module) && is_exposed(module))
            })
    }

    /// The type that a constructor is imported under.
    pub(super) fn parent_of(&self, namespace: Namespace, name: Name) -> Option<Name> {
        let is_constructor =
            namespace == Namespace::Value && name.base.starts_with(|c: char| c.is_uppercase() || c == ':');
        is_constructor.then(|| self.project.constructor(name)).flatten().map(|found| found.data_type)
    }

    /// False for what its module does not export, or what no import of the project reaches.
    pub fn is_public(&self, namespace: Namespace, name: Name) -> bool {
        match self.project.home_of(name) {
            Some(home) => self.project.is_exported(home, namespace, name),
            None => self.public.contains_key(&(namespace, name)),
        }
    }
}

/// The place that receives code: a module of its own, or `inside` one of the user's.
pub struct Viewpoint<'v> {
    pub exporters: &'v Exporters<'v>,
    pub inside: Option<&'v ProjectModule>,
}

impl Host for Viewpoint<'_> {
    fn sees_constructors(&self, data: &DataType) -> bool {
        self.inside.is_some_and(|module| module.key == data.name.module) || self.exporters.has_constructors_of(data)
    }
}
