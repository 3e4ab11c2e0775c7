//! The check of a translation that has put closures in the place of functions.

use rustc_hash::FxHashSet;

use super::compare::compare;
use super::fault::FaultKind;
use super::report::{CheckedUnit, MetConstraint, Need};
use super::{Checked, Finding, readback};
use crate::diagnostic::Span;
use crate::parallel;
use crate::project::{Project, ProjectModule};
use crate::syntax::{Name, builtin};
use crate::target::{Ability, Target};
use crate::types::Type;

/// How the types of the result correspond to those of the original.
#[derive(Clone, Copy)]
pub(super) struct Correspondence {
    arrow: Name,
    target: Target,
}

impl Correspondence {
    pub fn as_functions(self, ty: &Type) -> Type {
        ty.replace(&mut |part| (*part == Type::Con(self.arrow)).then(|| Type::Con(builtin::arrow())))
    }

    pub fn are_absent(self) -> bool {
        self.arrow.is_unknown()
    }

    /// New signatures follow the target's libraries. Where those have a list, the check infers any `Foldable`.
    pub fn may_narrow_types(self) -> bool {
        self.target.lacks(Ability::CurrentLibraries)
    }
}

pub struct ClosureVerdict {
    pub findings: Vec<Finding>,
    /// Where closures cannot do what functions did. These explain the findings, and are no fault of the tool.
    pub misfits: Vec<Misfit>,
}

pub struct Misfit {
    pub module: usize,
    pub span: Span,
    pub kind: MisfitKind,
}

pub enum MisfitKind {
    /// A constraint on a closure's type that no instance meets.
    NoInstance(Type),
    /// A type that would have to be a functor for the functions in it to be converted.
    NoFunctor(Type),
    /// A constraint that lets the program see, as it runs, that a type has changed.
    Reflected(Type),
    Coerced,
}

/// As [`super::findings`], where the type `arrow` stands for `->`.
pub fn with_closures(
    original: &Project,
    result: &Project,
    subjects: &[usize],
    target: Target,
    arrow: Name,
) -> ClosureVerdict {
    let in_syntax = readback::findings(original, result, target);
    if !in_syntax.is_empty() {
        return ClosureVerdict { findings: in_syntax, misfits: Vec::new() };
    }
    let before = Checked::new(original);
    let after = Checked { closures: Some(Correspondence { arrow, target }), ..before.translated(result) };
    let findings = parallel::map(subjects, |&index| compare(&before, &after, index, &|_| true));
    let mut misfits = Vec::new();
    for (&index, findings) in subjects.iter().zip(&findings) {
        let module = &result.modules[index];
        for unit in &after.report(module).units {
            let reflected = unit.dictionaries.iter().find_map(|used| reflection(result, module, used, arrow));
            let found = explained_fault(unit, arrow).filter(|_| !findings.is_empty()).or(reflected);
            misfits.extend(found.map(|(span, kind)| Misfit { module: index, span, kind }));
        }
    }
    ClosureVerdict { findings: findings.into_iter().flatten().collect(), misfits }
}

fn explained_fault(unit: &CheckedUnit, arrow: Name) -> Option<(Span, MisfitKind)> {
    let fault = unit.fault.as_ref()?;
    let is_coercion = |used: &MetConstraint| used.span == fault.span && used.class.is("GHC.Types", "Coercible");
    let kind = match &*fault.kind {
        _ if unit.dictionaries.iter().any(is_coercion) => MisfitKind::Coerced,
        FaultKind::NoInstance(constraint) => match constraint.spine() {
            (_, arguments) if arguments.iter().any(|argument| argument.head_name() == Some(arrow)) => {
                MisfitKind::NoInstance(constraint.clone())
            }
            (Type::Con(class), arguments) if class.is("GHC.Base", "Functor") => {
                MisfitKind::NoFunctor(Type::clone(arguments.first()?))
            }
            _ => return None,
        },
        _ => return None,
    };
    Some((fault.span, kind))
}

fn reflection(
    project: &Project,
    user: &ProjectModule,
    used: &MetConstraint,
    arrow: Name,
) -> Option<(Span, MisfitKind)> {
    let (Need::Closed(constraint) | Need::Rigid(constraint)) = &used.need else { return None };
    (constraint.contains(&Type::Con(arrow)) && may_need_typeable(project, user, used.class))
        .then(|| (used.span, MisfitKind::Reflected(constraint.clone())))
}

/// Through a superclass, or through the context of one of the program's instances.
fn may_need_typeable(project: &Project, user: &ProjectModule, class: Name) -> bool {
    let (mut seen, mut pending) = (FxHashSet::from_iter([class]), vec![class]);
    while let Some(class) = pending.pop() {
        let mut needed = project.class(class).map(|class| class.superclasses.clone()).unwrap_or_default();
        if project.home_of(class).is_some() {
            let instances = project.instances_in_reach(user, class);
            needed.extend(instances.iter().flat_map(|all| all.iter()).flat_map(|instance| instance.context.clone()));
        }
        pending.extend(needed.iter().filter_map(Type::head_name).filter(|next| seen.insert(*next)));
    }
    seen.iter().any(|class| class.is("Data.Typeable.Internal", "Typeable"))
}
