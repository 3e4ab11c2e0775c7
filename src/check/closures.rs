//! The check of a translation that has put closures in the place of functions.

use super::compare::compare;
use super::fault::FaultKind;
use super::{Checked, Finding, readback};
use crate::diagnostic::Span;
use crate::parallel;
use crate::project::Project;
use crate::syntax::{Name, builtin};
use crate::target::{Ability, Target};
use crate::types::Type;

/// How the types of the result correspond to those of the original.
#[derive(Clone, Copy)]
pub(super) struct Closures {
    arrow: Name,
    target: Target,
}

impl Closures {
    pub fn as_functions(self, ty: &Type) -> Type {
        ty.replace(&mut |part| (*part == Type::Con(self.arrow)).then(|| Type::Con(builtin::arrow())))
    }

    /// New signatures follow the target's libraries. Where those have a list, the check infers any `Foldable`.
    pub fn may_narrow_types(self) -> bool {
        self.target.lacks(Ability::CurrentLibraries)
    }
}

pub struct Verdict {
    pub findings: Vec<Finding>,
    /// The causes of those findings that an instance for closures would remove.
    pub unmet: Vec<Unmet>,
}

pub struct Unmet {
    pub module: usize,
    pub span: Span,
    pub constraint: Type,
}

/// As [`super::findings`], where the type `arrow` stands for `->`.
pub fn with_closures(original: &Project, result: &Project, subjects: &[usize], target: Target, arrow: Name) -> Verdict {
    let in_syntax = readback::findings(original, result, target);
    if !in_syntax.is_empty() {
        return Verdict { findings: in_syntax, unmet: Vec::new() };
    }
    let before = Checked::new(original);
    let after = Checked { closures: Some(Closures { arrow, target }), ..before.translated(result) };
    let findings = parallel::map(subjects, |&index| compare(&before, &after, index, &|_| true));
    let mut unmet = Vec::new();
    for &module in subjects {
        for fault in after.report(&result.modules[module]).units.iter().filter_map(|unit| unit.fault.as_ref()) {
            if let FaultKind::NoInstance(constraint) = &*fault.kind
                && constraint.spine().1.iter().any(|argument| argument.head_name() == Some(arrow))
            {
                unmet.push(Unmet { module, span: fault.span, constraint: constraint.clone() });
            }
        }
    }
    Verdict { findings: findings.into_iter().flatten().collect(), unmet }
}
