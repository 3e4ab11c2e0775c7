//! Gives the first stage's result to the check. The second stage has its own checked in turn.

use super::Setback;
use super::common::{Common, FunctionClass, Placement};
use super::obstacle::Obstacle;
use super::program::Program;
use crate::check::{self, Misfit, MisfitKind};
use crate::diagnostic::{Diagnostic, Severity};
use crate::project::Project;
use crate::syntax::{Name, Namespace};
use crate::target::Ability;

/// Gives the warnings.
pub fn result(original: &Program, result: &Project, common: &Common) -> Result<Vec<Diagnostic>, Setback> {
    let subjects: Vec<usize> = original.modules().iter().map(|module| module.index).collect();
    for module in subjects.iter().map(|&index| &result.modules[index]) {
        if let Some(used) = module.source.macro_uses()?.first() {
            return Err(Obstacle::UnexpandedMacro.at(used.span).in_file(&module.source.file).into());
        }
    }
    let verdict = check::with_closures(original.project, result, &subjects, original.target, arrow(result, common));
    if !verdict.misfits.is_empty() {
        return Err(setback(verdict.misfits, original, result, common));
    }
    let diagnostics = verdict.findings.into_iter().map(|finding| finding.diagnostic);
    let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.partition(|found| found.severity == Severity::Error);
    if errors.is_empty() { Ok(warnings) } else { Err(Setback::Refused(errors)) }
}

fn arrow(result: &Project, common: &Common) -> Name {
    let base = common.names.arrow;
    let home = match common.plan.placement {
        Placement::Apart => result.modules.last(),
        Placement::InModule => {
            result.modules.iter().find(|module| !module.declarations_of(Namespace::Type, base).is_empty())
        }
    };
    home.map_or(Name::unknown(base), |home| home.name_of(base))
}

/// Another attempt if `Arrow` can be given an instance that it lacks, and otherwise a refusal.
fn setback(misfits: Vec<Misfit>, original: &Program, result: &Project, common: &Common) -> Setback {
    let mut plan = common.plan.clone();
    if original.target.has(Ability::CurrentLibraries) {
        let classes = misfits.iter().filter_map(|misfit| match &misfit.kind {
            MisfitKind::NoInstance(constraint) => FunctionClass::of(constraint.head_name()?),
            _ => None,
        });
        plan.instances.extend(classes.flat_map(FunctionClass::with_superclasses));
    }
    if plan != common.plan {
        return Setback::Replanned(plan);
    }
    let refusal = |Misfit { module, span, kind }| {
        let obstacle = match kind {
            MisfitKind::NoInstance(constraint) => Obstacle::NoInstance(constraint),
            MisfitKind::NoFunctor(ty) => Obstacle::Buried(ty),
            MisfitKind::Reflected(constraint) => Obstacle::Reflected(constraint),
            MisfitKind::Coerced => Obstacle::Coerced,
        };
        obstacle.at(span).in_file(&result.modules[module].source.file)
    };
    Setback::Refused(misfits.into_iter().map(refusal).collect())
}
