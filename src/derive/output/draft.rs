//! The declarations for one module, before they are spelled.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::extensions::{self, Pragmas};
use super::{Exporters, Flaw};
use crate::derive::code::{CodeExpr, Declaration, Reference};
use crate::derive::earlier;
use crate::derive::order::{Destination, Order};
use crate::derive::poly::{Specialisation, Specialiser};
use crate::derive::unseen::type_with_context;
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, Word, intern};
use crate::syntax::{Name, Namespace};

pub struct Draft<'p> {
    /// The module that declares the types.
    pub home: &'p ProjectModule,
    pub destination: Destination,
    /// The module of the names that it defines. Inside `home`, it only tells them from all others.
    pub name: Word,
    /// The lines above the code.
    pub comments: Vec<String>,
    /// The Haddock line of a module of its own.
    pub summary: String,
    pub may_have_redundant_clauses: bool,
    pub entries: Vec<DraftEntry>,
    /// The name of each specialisation that is defined or called here.
    pub names: FxHashMap<Specialisation, Name>,
}

/// The exported specialisations, each with the index of the home of its draft.
pub type Public = FxHashMap<Specialisation, (usize, Name)>;

pub struct DraftEntry {
    /// The position of the order that it is there for.
    pub order: usize,
    pub declaration: Declaration,
    pub is_exported: bool,
}

impl<'p> Draft<'p> {
    pub fn new(home: &'p ProjectModule, destination: Destination, name: Word) -> Self {
        let (comments, summary, entries, names) = Default::default();
        Self { home, destination, name, comments, summary, may_have_redundant_clauses: false, entries, names }
    }

    /// Its comments tell the next run about the orders.
    pub fn for_orders<'o>(
        home: &'p ProjectModule,
        destination: Destination,
        orders: impl Iterator<Item = &'o Order>,
    ) -> Self {
        Self {
            comments: earlier::record(orders),
            summary: format!("Functions that follow from the types of \"{}\".", home.outline.name),
            ..Self::new(home, destination, intern(&format!("{}.Derived", home.outline.name)))
        }
    }

    pub fn add(&mut self, order: usize, declaration: Declaration) {
        let is_equality = |declaration: &Declaration| matches!(declaration, Declaration::Equality);
        if !is_equality(&declaration) || !self.entries.iter().any(|entry| is_equality(&entry.declaration)) {
            self.entries.push(DraftEntry { order, declaration, is_exported: true });
        }
    }

    /// Adds a private copy of each specialisation that is called here and that cannot be imported.
    pub fn add_helpers(&mut self, exporters: &Exporters, specialiser: &Specialiser, public: &Public) {
        let project = exporters.project;
        let own = public.iter().filter(|(_, (home, _))| *home == self.home.index);
        self.names = own.map(|(specialisation, (_, name))| (specialisation.clone(), *name)).collect();
        let mut defined = self.defined();
        let mut next = 0;
        while let Some(DraftEntry { order, declaration, .. }) = self.entries.get(next) {
            next += 1;
            let (order, mut called) = (*order, Vec::new());
            declaration.visit(&mut |part| {
                if let CodeExpr::Name(Reference::Specialised(specialisation)) = part {
                    called.push(specialisation.clone());
                }
            });
            for specialisation in called {
                if let Some(&(home, name)) = public.get(&specialisation)
                    && exporters.can_import(self.home, &project.modules[home])
                {
                    self.names.insert(specialisation, name);
                    continue;
                }
                let helper =
                    specialiser.function_of(&specialisation).filter(|_| !self.names.contains_key(&specialisation));
                let Some(helper) = helper else { continue };
                let mut name = Name::new(&self.name, &specialisation.suggested_name());
                while self.is_taken(project, Namespace::Value, name.base) || !defined.insert((Namespace::Value, name)) {
                    name.base = format!("{name}'").into();
                }
                self.names.insert(specialisation, name);
                self.entries.push(DraftEntry {
                    order,
                    declaration: Declaration::Function(helper.clone()),
                    is_exported: false,
                });
            }
        }
    }

    /// Whether the user's code has a meaning for it where this code goes.
    fn is_taken(&self, project: &Project, namespace: Namespace, base: Word) -> bool {
        self.destination == Destination::Inside
            && project.scope(self.home).is_ok_and(|scope| scope.has(namespace, base))
    }

    /// The first is the one to export.
    pub(super) fn defined_by(&self, declaration: &Declaration) -> Vec<(Namespace, Name)> {
        match declaration {
            Declaration::Function(function) => match &function.name {
                Reference::Global(name) => vec![(Namespace::Value, *name)],
                Reference::Specialised(each) => {
                    Vec::from_iter(self.names.get(each).map(|name| (Namespace::Value, *name)))
                }
                _ => Vec::new(),
            },
            Declaration::Data(data) => {
                let constructors = data.constructors.iter().map(|constructor| (Namespace::Value, constructor.name));
                [(Namespace::Type, data.name)].into_iter().chain(constructors).collect()
            }
            Declaration::Fusion(_) | Declaration::Instance(_) | Declaration::Equality => Vec::new(),
        }
    }

    pub(super) fn defined(&self) -> FxHashSet<(Namespace, Name)> {
        self.entries.iter().flat_map(|entry| self.defined_by(&entry.declaration)).collect()
    }

    pub(super) fn clashes(&self, project: &Project) -> Vec<Flaw> {
        let mut seen = FxHashSet::default();
        let mut clash = |entry: &DraftEntry| {
            let mut names = self.defined_by(&entry.declaration).into_iter();
            let taken = names.find(|&(namespace, name)| {
                self.is_taken(project, namespace, name.base) || !seen.insert((namespace, name))
            });
            taken.map(|(_, name)| Flaw::Clash(entry.order, name))
        };
        self.entries.iter().filter_map(&mut clash).collect()
    }

    pub(super) fn uses_of_datatype_contexts(&self, project: &Project) -> Vec<Flaw> {
        let mut flaws = Vec::new();
        for entry in &self.entries {
            entry.declaration.visit(&mut |part| {
                if let CodeExpr::Name(Reference::Global(name)) = part {
                    flaws.extend(type_with_context(project, *name).map(|ty| Flaw::DatatypeContext(entry.order, ty)));
                }
            });
        }
        flaws
    }

    pub(super) fn orders(&self) -> BTreeSet<usize> {
        self.entries.iter().map(|entry| entry.order).collect()
    }

    pub(super) fn order_of(&self, base: Word) -> Option<usize> {
        let defines_it =
            |entry: &&DraftEntry| self.defined_by(&entry.declaration).iter().any(|(_, name)| name.base == base);
        self.entries.iter().find(defines_it).map(|entry| entry.order)
    }

    /// Which kinds must be written depends on `PolyKinds`, and the other extensions depend on those kinds.
    pub(super) fn settle_kinds_and_extensions(&mut self, project: &Project, siblings: &FxHashSet<Word>) -> Pragmas {
        let needs = |entry: &DraftEntry| extensions::needs_poly_kinds(project, &entry.declaration, siblings);
        let has_poly_kinds = match self.destination {
            Destination::Inside => self.home.source.extensions.has(Extension::PolyKinds),
            Destination::Beside => {
                self.home.source.default_extensions().has(Extension::PolyKinds) || self.entries.iter().any(needs)
            }
        };
        super::kinds::annotate(project, has_poly_kinds, &mut self.entries);
        let mut pragmas = Pragmas::default();
        if has_poly_kinds {
            pragmas.extensions.insert("PolyKinds");
        }
        if self.may_have_redundant_clauses {
            pragmas.options.insert("-Wno-overlapping-patterns");
        }
        self.entries.iter().for_each(|entry| pragmas.add(project, &entry.declaration, siblings));
        pragmas
    }
}
