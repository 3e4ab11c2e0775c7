//! The imports of a generated module. It imports each name that it uses and no other, so nothing
//! clashes and nothing is unused.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Exporters;
use crate::hs::{Hs, ImportForm, hs, qualified};
use crate::project::ProjectModule;
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    name: Word,
    is_type: bool,
}

/// Each imported variable or type, with the constructors that are imported under it.
type Items = BTreeMap<Item, BTreeSet<Word>>;

pub struct ImportList<'p> {
    exporters: &'p Exporters<'p>,
    /// A module of the same component.
    neighbour: &'p ProjectModule,
    /// The modules that are still being written.
    generated: &'p FxHashSet<Word>,
    /// What each name without a qualifier means.
    meanings: FxHashMap<(Namespace, Word), Name>,
    hidden: BTreeSet<Word>,
    /// By module, and by whether the import is qualified.
    items: BTreeMap<(Word, bool), Items>,
    /// Names that were needed, and that no import brings.
    pub unreachable: Vec<Name>,
}

impl<'p> ImportList<'p> {
    pub fn new(
        exporters: &'p Exporters<'p>,
        neighbour: &'p ProjectModule,
        generated: &'p FxHashSet<Word>,
        defined: impl IntoIterator<Item = (Namespace, Name)>,
    ) -> Self {
        let (mut meanings, mut hidden) = (exporters.prelude.clone(), BTreeSet::new());
        for (namespace, name) in defined {
            if meanings.insert((namespace, name.base), name).is_some() {
                hidden.insert(name.base);
            }
        }
        Self { exporters, neighbour, generated, meanings, hidden, items: BTreeMap::new(), unreachable: Vec::new() }
    }

    pub fn spell(&mut self, namespace: Namespace, name: Name) -> Word {
        if self.meanings.get(&(namespace, name.base)) == Some(&name) {
            return name.base;
        }
        let (exporter, parent) = match self.generated.contains(&name.module) {
            true => (Some(name.module), None),
            false => {
                (self.exporters.reaching(self.neighbour, namespace, name), self.exporters.parent_of(namespace, name))
            }
        };
        let Some(module) = exporter else {
            self.unreachable.push(name);
            return name.base;
        };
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
    let entry = if is_type { Hs::listed_type(name) } else { name.into() };
    if children.is_empty() { entry } else { hs![entry, " ", Hs::listed(children.iter().map(|&child| child.into()))] }
}
