//! The check of every result. It reads the output as a compiler would, and needs none.
//!
//! Inference may guess, because its guesses end up here. So nothing in this folder uses a fact that inference recorded:
//! `typing` knows only the equations that the text states, and tries no orders. It checks the original too, and
//! `compare` holds the two reports against each other.

mod closures;
mod compare;
mod fault;
mod kinds;
mod readback;
mod report;
#[cfg(test)]
mod tests;
mod typing;

use std::sync::OnceLock;

pub use closures::{Misfit, MisfitKind, with_closures};
pub use report::Report;

use self::compare::compare;
use crate::diagnostic::{Diagnostic, Span};
use crate::parallel;
use crate::project::{Project, ProjectModule};
use crate::source::Token;
use crate::target::Target;

/// An error, which refuses the run, or a warning.
pub struct Finding {
    pub diagnostic: Diagnostic,
    pub module: usize,
    /// The code that it is about, in the file that the user wrote.
    pub original: Span,
}

/// All that stands against a translation. `result` has the modules of `original` in their order, and then any new ones.
///
/// The types of `subjects` are checked. `is_proof_code` says if a token names something that casts or builds proofs,
/// other than `refl`.
pub fn findings(
    original: &Project,
    result: &Project,
    subjects: &[usize],
    target: Target,
    is_proof_code: &(dyn Fn(&Token) -> bool + Sync),
) -> Vec<Finding> {
    let in_syntax = readback::findings(original, result, target);
    if !in_syntax.is_empty() {
        return in_syntax;
    }
    let before = Checked::new(original);
    let after = before.translated(result);
    parallel::map(subjects, |&index| compare(&before, &after, index, is_proof_code)).into_iter().flatten().collect()
}

/// What is wrong with, or not known about, some code that the tool has added to a module.
#[derive(Clone)]
pub struct Objection {
    pub span: Span,
    pub reason: String,
    pub is_certain: bool,
}

/// For each of `subjects`, all that stands against the code which `result` has and `original` has not.
pub fn objections(original: &Project, result: &Project, subjects: &[usize]) -> Vec<Vec<Objection>> {
    let before = Checked::new(original);
    let after = before.translated(result);
    parallel::map(subjects, |&index| {
        let module = &result.modules[index];
        let faults = after.report(module).units.iter().filter_map(|unit| unit.fault.as_ref()).map(|fault| Objection {
            span: fault.span,
            reason: fault.to_string(),
            is_certain: !fault.is_undecided(),
        });
        let extensions = readback::missing_extensions_in(result, module)
            .into_iter()
            .map(|(span, extension)| Objection { span, reason: format!("it needs `{extension}`"), is_certain: true });
        let is_added = |objection: &Objection| module.source.place(objection.span).original().span.is_empty();
        faults.chain(extensions).filter(is_added).collect()
    })
}

/// Checks each module of a project on first use.
pub struct Checked<'p> {
    project: &'p Project,
    /// What this project is a translation of.
    original: Option<&'p Checked<'p>>,
    /// If the translation has put closures in the place of functions.
    closures: Option<closures::Correspondence>,
    reports: Vec<OnceLock<Report>>,
    reports_without_kinds: Vec<OnceLock<Report>>,
}

/// Kinds only add faults, and those of an original matter only to excuse a fault in its translation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Types,
    TypesAndKinds,
}

impl<'p> Checked<'p> {
    pub fn new(project: &'p Project) -> Self {
        let unset = || project.modules.iter().map(|_| OnceLock::new()).collect();
        Self { project, original: None, closures: None, reports: unset(), reports_without_kinds: unset() }
    }

    fn translated(&'p self, result: &'p Project) -> Self {
        Self { original: Some(self), ..Self::new(result) }
    }

    /// The report that has the inferred types of a module. A translation that changes one is refused, so importers can
    /// go by the original's, and need no translation of modules that they only take such a type from.
    /// Closures change those types on purpose.
    fn interface_of(&self, module: &'p ProjectModule) -> &Report {
        let original = self.original.filter(|_| self.closures.is_none());
        let original = original.and_then(|original| Some((original, original.project.modules.get(module.index)?)));
        original.map_or_else(|| self.report_on_types(module), |(original, module)| original.report_on_types(module))
    }

    pub fn report(&self, module: &'p ProjectModule) -> &Report {
        self.reports[module.index].get_or_init(|| typing::check_module(self, module, Extent::TypesAndKinds))
    }

    /// It may lack the faults in kinds.
    fn report_on_types(&self, module: &'p ProjectModule) -> &Report {
        let check = || typing::check_module(self, module, Extent::Types);
        self.reports[module.index].get().unwrap_or_else(|| self.reports_without_kinds[module.index].get_or_init(check))
    }
}
