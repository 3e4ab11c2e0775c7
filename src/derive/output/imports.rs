//! The imports of a generated module. It imports each name that it uses and no other, so nothing
//! clashes and nothing is unused.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::hs::{Hs, ImportForm, hs, qualified};
use crate::project::Project;
use crate::project::library::Entity;
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace, is_operator};

/// Finds the module through which a user reaches a name.
pub struct Exporters<'p> {
    project: &'p Project,
    prelude: FxHashMap<(Namespace, Word), Name>,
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

    pub fn is_in_project(&self, name: Name) -> bool {
        self.project.home_of(name).is_some()
    }

    /// None for what its module does not export, or what no import of the project reaches.
    pub fn of(&self, namespace: Namespace, name: Name) -> Option<Word> {
        match self.project.home_of(name) {
            Some(home) => self.project.is_exported(home, namespace, name).then_some(home.outline.name),
            None => self.public.get(&(namespace, name)).copied(),
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    name: Word,
    is_type: bool,
}

/// Each imported variable or type, with the constructors that are imported under it.
type Items = BTreeMap<Item, BTreeSet<Word>>;

pub struct Imports<'p> {
    exporters: &'p Exporters<'p>,
    /// What each name without a qualifier means.
    meanings: FxHashMap<(Namespace, Word), Name>,
    hidden: BTreeSet<Word>,
    /// By module, and by whether the import is qualified.
    items: BTreeMap<(Word, bool), Items>,
    /// Names of the project that were needed, but are not exported.
    pub unreachable: Vec<Name>,
}

impl<'p> Imports<'p> {
    pub fn new(exporters: &'p Exporters<'p>, defined: impl IntoIterator<Item = (Namespace, Name)>) -> Self {
        let (mut meanings, mut hidden) = (exporters.prelude.clone(), BTreeSet::new());
        for (namespace, name) in defined {
            if meanings.insert((namespace, name.base), name).is_some() {
                hidden.insert(name.base);
            }
        }
        Self { exporters, meanings, hidden, items: BTreeMap::new(), unreachable: Vec::new() }
    }

    pub fn spell(&mut self, namespace: Namespace, name: Name) -> Word {
        if self.meanings.get(&(namespace, name.base)) == Some(&name) {
            return name.base;
        }
        let project = self.exporters.project;
        let module = self.exporters.of(namespace, name).unwrap_or_else(|| {
            self.unreachable.extend(project.home_of(name).map(|_| name));
            name.module
        });
        let is_constructor =
            namespace == Namespace::Value && name.base.starts_with(|c: char| c.is_uppercase() || c == ':');
        let parent = is_constructor.then(|| project.constructor(name)).flatten().map(|found| found.data_type);
        // Importing a constructor imports its type, so both names must be free.
        let brought: Vec<_> = [(namespace, name)].into_iter().chain(parent.map(|ty| (Namespace::Type, ty))).collect();
        let is_qualified = brought
            .iter()
            .any(|(namespace, name)| self.meanings.get(&(*namespace, name.base)).is_some_and(|other| other != name));
        let items = self.items.entry((module, is_qualified)).or_default();
        match parent {
            Some(parent) => drop(items.entry(item(Namespace::Type, parent)).or_default().insert(name.base)),
            None => drop(items.entry(item(namespace, name)).or_default()),
        }
        if is_qualified {
            return qualified(module, name.base);
        }
        self.meanings.extend(brought.into_iter().map(|(namespace, name)| ((namespace, name.base), name)));
        name.base
    }

    pub fn modules(&self) -> impl Iterator<Item = Word> {
        self.items.keys().map(|(module, _)| *module)
    }

    pub fn declarations(&self) -> Vec<Hs> {
        let mut imports = Vec::new();
        // Any import of the Prelude turns the implicit one off.
        if !self.hidden.is_empty() || self.modules().any(|module| module == "Prelude") {
            let hidden = self.hidden.iter().map(|&name| name.into()).collect();
            imports.push(Hs::import(intern("Prelude"), false, None, ImportForm::Hiding(hidden)));
        }
        for (&(module, is_qualified), items) in &self.items {
            let entries = items.iter().map(|(item, children)| entry(item, children)).collect();
            imports.push(Hs::import(module, is_qualified, None, ImportForm::Only(entries)));
        }
        imports
    }
}

fn item(namespace: Namespace, name: Name) -> Item {
    Item { name: name.base, is_type: namespace == Namespace::Type }
}

fn entry(&Item { name, is_type }: &Item, children: &BTreeSet<Word>) -> Hs {
    let looks_like_value = is_type && is_operator(&name) && !name.starts_with(':');
    let entry = hs![if looks_like_value { "type " } else { "" }, name];
    if children.is_empty() { entry } else { hs![entry, " ", Hs::listed(children.iter().map(|&child| child.into()))] }
}
