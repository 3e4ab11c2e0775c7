//! The imports of a generated module. It imports each name that it uses and no other, so nothing
//! clashes and nothing is unused.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::derive::print::WIDTH;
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

/// Each imported variable or type, with the constructors that are imported under it.
type Items = BTreeMap<String, BTreeSet<String>>;

pub struct Imports<'p> {
    exporters: &'p Exporters<'p>,
    /// What each name without a qualifier means.
    meanings: FxHashMap<(Namespace, Word), Name>,
    hidden: BTreeSet<Word>,
    /// By module, and by whether the import is qualified.
    items: BTreeMap<(String, bool), Items>,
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

    pub fn spell(&mut self, namespace: Namespace, name: Name) -> String {
        if self.meanings.get(&(namespace, name.base)) == Some(&name) {
            return name.base.to_string();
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
        let items = self.items.entry((module.to_string(), is_qualified)).or_default();
        match parent {
            Some(parent) => drop(items.entry(item(Namespace::Type, parent)).or_default().insert(item(namespace, name))),
            None => drop(items.entry(item(namespace, name)).or_default()),
        }
        if is_qualified {
            return format!("{module}.{}", name.base);
        }
        self.meanings.extend(brought.into_iter().map(|(namespace, name)| ((namespace, name.base), name)));
        name.base.to_string()
    }

    pub fn modules(&self) -> impl Iterator<Item = &str> {
        self.items.keys().map(|(module, _)| module.as_str())
    }

    /// The import declarations, each with its `\n`.
    pub fn text(&self) -> String {
        let mut text = String::new();
        // Any import of the Prelude turns the implicit one off.
        if !self.hidden.is_empty() || self.modules().any(|module| module == "Prelude") {
            text += &listing("import Prelude hiding", self.hidden.iter().map(Word::to_string).collect(), "");
        }
        for ((module, is_qualified), items) in &self.items {
            let entries =
                items.iter().map(|(name, children)| match Vec::from_iter(children.iter().cloned()).join(", ") {
                    children if children.is_empty() => name.clone(),
                    children => format!("{name} ({children})"),
                });
            let qualified = if *is_qualified { "qualified " } else { "" };
            text += &listing(&format!("import {qualified}{module}"), entries.collect(), "");
        }
        text
    }
}

fn item(namespace: Namespace, name: Name) -> String {
    match namespace {
        _ if !is_operator(&name.base) => name.base.to_string(),
        Namespace::Type if !name.base.starts_with(':') => format!("type ({name})"),
        _ => format!("({name})"),
    }
}

/// An import or export list between `before` and `after`: on one line, or with a line for each entry.
pub fn listing(before: &str, entries: Vec<String>, after: &str) -> String {
    let line = format!("{before} ({}){after}\n", entries.join(", "));
    if line.len() <= WIDTH { line } else { format!("{before}\n  ( {}\n  ){after}\n", entries.join("\n  , ")) }
}
