//! Gives the first stage's result to the check. The second stage has its own checked in turn.

use super::Setback;
use super::common::{Common, FunctionClass, Placement};
use super::obstacle::Obstacle;
use super::program::Program;
use crate::check::{self, Unmet};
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
    if !verdict.unmet.is_empty() {
        return Err(lacking_instances(verdict.unmet, original, result, common));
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

fn lacking_instances(unmet: Vec<Unmet>, original: &Program, result: &Project, common: &Common) -> Setback {
    let mut plan = common.plan.clone();
    if original.target.has(Ability::CurrentLibraries) {
        let classes = unmet.iter().filter_map(|unmet| FunctionClass::of(unmet.constraint.head_name()?));
        plan.instances.extend(classes.flat_map(FunctionClass::with_superclasses));
    }
    if plan != common.plan {
        return Setback::Replanned(plan);
    }
    let refusal = |Unmet { module, span, constraint }| {
        Obstacle::NoInstance(constraint).at(span).in_file(&result.modules[module].source.file)
    };
    Setback::Refused(unmet.into_iter().map(refusal).collect())
}
