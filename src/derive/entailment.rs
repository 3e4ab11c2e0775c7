//! Asks the solver about the types of a declaration, whose variables stand for any type.

use crate::project::{Project, ProjectModule};
use crate::solver::{Answer, Givens, Solver};
use crate::syntax::Name;
use crate::types::{Equations, Instance, Metas, Substitution, Type};

/// Deeper than any skolem that a caller's types can hold.
const LEVEL: usize = usize::MAX / 4;

/// Decides constraints with the instances that `user` sees.
#[derive(Clone, Copy)]
pub struct Entailment<'p> {
    pub project: &'p Project,
    pub user: &'p ProjectModule,
}

impl Entailment<'_> {
    /// A part of `wanted` that does not follow from `assumed`, if there is one.
    pub fn unproved(self, assumed: &[Type], wanted: &Type) -> Option<Type> {
        self.first_unproved(assumed, std::slice::from_ref(wanted), Metas::default())
    }

    /// Whether a function of this type could not be passed on at its own type, since nothing says what one of its
    /// variables is.
    ///
    /// ```haskell
    /// handler :: forall a. Show a => Int -> r
    /// ```
    pub fn is_ambiguous(self, ty: &Type) -> bool {
        let (binders, context, body) = ty.split_forall();
        let mut metas = Metas::default();
        let unknowns = Substitution::of(binders, std::iter::repeat_with(|| metas.fresh(LEVEL)));
        let same = Type::equality(unknowns.apply(body), body.clone());
        let wanted: Vec<Type> = [same].into_iter().chain(context.iter().map(|each| unknowns.apply(each))).collect();
        self.first_unproved(context, &wanted, metas).is_some()
    }

    fn first_unproved(self, assumed: &[Type], wanted: &[Type], mut metas: Metas) -> Option<Type> {
        let variables = Type::tuple([assumed, wanted].concat()).free_variables();
        let rigid: Substitution =
            variables.into_iter().map(|name| (name, Type::Skolem(metas.fresh_skolem(name, LEVEL)))).collect();
        let (solver, families) = (Solver::new(self.project, self.user), self.project.families(self.user));
        let mut givens = Givens::new(Equations::new(&families));
        solver.assume(&mut givens, assumed.iter().map(|given| rigid.apply(given)));
        let mut unproved = |constraint: &Type| match solver.solve(&rigid.apply(constraint), &givens, &mut metas, LEVEL)
        {
            Answer::Solved(_) => None,
            Answer::Stuck(evidence) => evidence.pending().first().map(|&part| part.clone()),
            Answer::GaveUp => Some(constraint.clone()),
        };
        // A later constraint may determine an unknown of an earlier one.
        let stuck: Vec<&Type> = wanted.iter().filter(|constraint| unproved(constraint).is_some()).collect();
        Some(stuck.into_iter().find_map(unproved)?.replace(&mut |part| match part {
            Type::Skolem(skolem) if skolem.level == LEVEL => Some(Type::Var(skolem.name)),
            _ => None,
        }))
    }
}

/// The modules of the project that make `subject` an instance of `class`, whoever imports them.
pub fn modules_with_instance(project: &Project, class: Name, subject: Name) -> impl Iterator<Item = &ProjectModule> {
    let is_for_it =
        move |instance: &Instance| instance.head.spine().1.last().and_then(|ty| ty.head_name()) == Some(subject);
    let naming_it = project.modules.iter().filter(move |module| module.outline.words.contains(&class.base));
    naming_it.filter(move |module| project.instances_in(module.key, class).iter().any(is_for_it))
}
