//! What the check finds in one module.

use rustc_hash::FxHashMap;

use super::fault::Fault;
use super::typing::PatternType;
use crate::diagnostic::Span;
use crate::source::{Extension, Word};
use crate::syntax::Name;
use crate::types::Type;

#[derive(Default)]
pub struct Report {
    pub units: Vec<CheckedUnit>,
    /// The types of the top-level bindings that have no signature.
    pub(super) inferred: FxHashMap<Word, Type>,
    /// Those of the pattern synonyms that have none.
    pub(super) synonyms: FxHashMap<Word, PatternType>,
    /// The extensions that the original's kinds need, though neither its pragmas nor its package name them.
    pub(super) unstated_extensions: Vec<Extension>,
}

impl Report {
    /// The type constructor of the record that the dot before this label selects from, if that is settled.
    pub fn record_at(&self, label: Span) -> Option<Name> {
        let units = self.units.iter().filter(|unit| unit.span.contains(label));
        let dictionary = units.flat_map(|unit| &unit.dictionaries).find(|dictionary| dictionary.span == label)?;
        dictionary.record
    }

    /// For each top-level declaration, what is wrong with it. A rejection goes before a doubt.
    pub fn by_declaration(&self) -> impl Iterator<Item = Option<&Fault>> {
        let mut worst = std::collections::BTreeMap::<Option<usize>, Option<&Fault>>::new();
        for unit in self.units.iter().filter(|unit| unit.decl.is_some() || unit.fault.is_some()) {
            let so_far = worst.entry(unit.decl).or_default();
            *so_far = so_far.iter().copied().chain(&unit.fault).min_by_key(|fault| fault.is_undecided());
        }
        worst.into_values()
    }
}

/// The smallest part of a module that can be checked on its own: a clause of a function or method whose type is
/// written, and otherwise a whole declaration.
pub struct CheckedUnit {
    pub span: Span,
    /// The position of the top-level declaration that it is part of. The module's head is part of none.
    pub decl: Option<usize>,
    /// What it defines.
    pub name: Option<Word>,
    pub fault: Option<Fault>,
    /// If all that is wrong is that some constraints are not proved, and they hold or not on their own: those.
    pub(super) unproved: Option<Vec<Type>>,
    pub(super) dictionaries: Vec<MetConstraint>,
}

impl CheckedUnit {
    pub(super) fn new(decl: Option<usize>, name: Option<Word>, span: Span) -> Self {
        Self { span, decl, name, fault: None, unproved: None, dictionaries: Vec::new() }
    }

    /// Whether all its types have been found, even if some constraint on them is not proved.
    pub(super) fn is_typed(&self) -> bool {
        self.fault.is_none() || self.unproved.is_some()
    }

    /// An earlier fault stays, unless it is one that may be forgiven.
    pub(super) fn add_fault(&mut self, fault: Fault) {
        if self.is_typed() {
            (self.fault, self.unproved) = (Some(fault), None);
        }
    }
}

/// A class constraint that some code needs, and how it was met.
pub struct MetConstraint {
    pub span: Span,
    pub class: Name,
    pub need: Need,
    /// For `HasField`, the type constructor of the record.
    pub record: Option<Name>,
    /// The heads of the instances that were chosen from among overlapping ones.
    pub contested: Vec<Type>,
}

/// The constraint, under all the equations that hold where it arises.
#[derive(PartialEq)]
pub enum Need {
    /// It has no variables.
    Closed(Type),
    /// It has a variable that a signature or a pattern binds.
    Rigid(Type),
    /// Nothing determines it, or each use of a binding without a signature does.
    Open,
}
