//! What generated code can import, and from where.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::derive::poly::Host;
use crate::project::library::Entity;
use crate::project::{Project, ProjectModule};
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace};
use crate::types::DataType;

/// Finds the module through which a user reaches a name.
pub struct Exporters<'p> {
    pub project: &'p Project,
    pub(super) prelude: FxHashMap<(Namespace, Word), Name>,
    /// The library names that the project imports a module for.
    public: FxHashMap<(Namespace, Name), Word>,
}

impl<'p> Exporters<'p> {
    pub fn new(project: &'p Project) -> Self {
        let exports =
            |module: Word| project.library.module(module).map_or(Vec::new(), |found| found.exports().to_vec());
        let imports = project.modules.iter().flat_map(|module| {
            module.outline.imports.iter().map(|import| import.name).filter(|name| !module.imported.contains_key(name))
        });
        let mut modules: Vec<Word> = imports.collect::<BTreeSet<_>>().into_iter().collect();
        // The last to be entered wins: the Prelude, and otherwise the shortest name.
        modules.sort_by_key(|module| std::cmp::Reverse(module.len()));
        let mut public = FxHashMap::default();
        for module in modules.into_iter().chain(["Data.Kind", "Prelude"].map(intern)) {
            public.extend(exports(module).into_iter().map(|entity| ((entity.namespace, entity.name), module)));
        }
        let by_base = |Entity { namespace, name, .. }| ((namespace, name.base), name);
        Self { project, prelude: exports(intern("Prelude")).into_iter().map(by_base).collect(), public }
    }

    pub fn has_constructors_of(&self, data: &DataType) -> bool {
        // An interface shows no constructors for a primitive type, which is not to say that it is empty.
        (self.project.home_of(data.name).is_some() || !data.constructors.is_empty())
            && data.constructors.iter().all(|constructor| self.of(Namespace::Value, constructor.name).is_some())
    }

    /// As [`Exporters::of`], but a library's name that the project never imports is taken from where it is defined.
    pub(super) fn reaching(&self, namespace: Namespace, name: Name) -> Option<Word> {
        let is_from_library = !name.is_unknown() && self.project.home_of(name).is_none();
        self.of(namespace, name).or(is_from_library.then_some(name.module))
    }

    /// The type that a constructor is imported under.
    pub(super) fn parent_of(&self, namespace: Namespace, name: Name) -> Option<Name> {
        let is_constructor =
            namespace == Namespace::Value && name.base.starts_with(|c: char| c.is_uppercase() || c == ':');
        is_constructor.then(|| self.project.constructor(name)).flatten().map(|found| found.data_type)
    }

    /// None for what its module does not export, or what no import of the project reaches.
    pub fn of(&self, namespace: Namespace, name: Name) -> Option<Word> {
        match self.project.home_of(name) {
            Some(home) => self.project.is_exported(home, namespace, name).then_some(home.outline.name),
            None => self.public.get(&(namespace, name)).copied(),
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
