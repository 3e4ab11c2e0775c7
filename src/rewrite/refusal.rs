//! An error together with what is to blame for it.

use crate::diagnostic::Diagnostic;
use crate::project::ProjectModule;
use crate::syntax::Name;

/// A reason not to go on, and what would have to be left as it is for that reason to go away.
pub struct Refusal {
    pub diagnostic: Diagnostic,
    pub gadts: Vec<Name>,
    pub module: Option<usize>,
}

impl Refusal {
    /// The labels that have no file yet are placed in the module's.
    pub fn in_module(module: &ProjectModule, error: Diagnostic, gadts: Vec<Name>) -> Self {
        Self { diagnostic: error.in_file(&module.source.file), gadts, module: Some(module.index) }
    }

    /// Nothing can be left out to get round this one.
    pub fn of_project(diagnostic: Diagnostic) -> Vec<Self> {
        vec![Self { diagnostic, gadts: Vec::new(), module: None }]
    }
}

pub type Refusable<T> = Result<T, Vec<Refusal>>;

/// All the results, or else all the refusals.
pub fn gather<T>(results: impl IntoIterator<Item = Refusable<T>>) -> Refusable<Vec<T>> {
    let (mut values, mut refusals) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(more) => refusals.extend(more),
        }
    }
    if refusals.is_empty() { Ok(values) } else { Err(refusals) }
}
