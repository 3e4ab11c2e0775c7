//! Which parameters of a GADT a function can take an argument for.

use super::{Environment, Operation, Positions, Specialisation, Specialiser};
use crate::derive::refusal::Hindrance;
use crate::syntax::Name;
use crate::types::{Constructor, Equation, EquationOrigin, Type};

/// Why the constructor keeps one of the varying parameters from varying, if it does.
pub(super) fn obstacle(wanted: &Specialisation, constructor: &Constructor, env: &Environment) -> Option<Hindrance> {
    let op = wanted.operation;
    let is_harmless = |equation: &Equation| op.monoid().is_some() && counts_all(wanted, constructor, equation, env);
    let equations = constructor.equations.iter().filter(|equation| !is_harmless(equation));
    let refined = equations.flat_map(|each| [&each.right, &each.left]).find_map(|side| env.varying_in(side));
    let constraint = constructor.context.iter().find(|constraint| op.rebuilds() && env.varies(constraint));
    refined.cloned().map(Hindrance::Refined).or(constraint.cloned().map(Hindrance::Constrained))
}

/// Whether a reduction still finds every element under this equation.
///
/// ```haskell
/// Read :: Cell v v                   -- the equation only repeats `v`
/// Zero :: Test Int                   -- no field can hold a part of the index
/// Pair :: T a -> T b -> T (a, b)     -- these do, and no argument is for them
/// ```
fn counts_all(wanted: &Specialisation, constructor: &Constructor, equation: &Equation, env: &Environment) -> bool {
    let Equation { left, right, origin } = equation;
    let is_parameter = |ty: &Type| constructor.universals.iter().any(|binder| binder.to_type() == *ty);
    let repeats =
        |variable: &Type, other: &Type| is_parameter(variable) && (!env.varies(variable) || is_parameter(other));
    let is_stored = |name| constructor.fields.iter().any(|field| field.ty.contains(&Type::Var(name)));
    let is_index = matches!(origin, EquationOrigin::Index(position) if wanted.indices.contains(position));
    let only_repeats = repeats(left, right) || repeats(right, left);
    !Type::equality(left.clone(), right.clone()).has_families()
        && (only_repeats || is_index && !left.free_variables().into_iter().any(is_stored))
}

impl Specialisation {
    /// Whether the argument for this parameter is there only for the fields that have that very type.
    pub(super) fn is_only_for_fields(&self, position: usize) -> bool {
        self.operation == Operation::Equal && self.indices.contains(&position)
    }
}

impl Specialiser<'_> {
    /// For a reduction that could vary nothing else: the one over those of the `refined` indices that allow it.
    pub fn over_indices(
        &mut self,
        empty: &Specialisation,
        refined: impl Iterator<Item = usize>,
    ) -> Option<Specialisation> {
        empty.operation.monoid()?;
        let over = |indices: Positions| Specialisation { varying: indices.clone(), indices, ..empty.clone() };
        let possible: Positions =
            refined.filter(|&position| self.specialise(over([position].into())).is_ok()).collect();
        (!possible.is_empty()).then(|| over(possible))
    }

    /// For a reduction that would vary a refined index. If that only repeats other arguments, as in `Cell v v`, it is
    /// held.
    pub(super) fn around_indices(
        &self,
        wanted: Specialisation,
        arguments: &[&Type],
        env: &Environment,
    ) -> Specialisation {
        let (refined, kept): (Positions, Positions) =
            wanted.varying.iter().partition(|&&at| self.is_refined(wanted.subject, at));
        let variables_at = |positions: &Positions| {
            let all = Type::tuple(positions.range(..arguments.len()).map(|&at| arguments[at].clone()).collect());
            all.free_variables().into_iter().filter(|&name| env.varies(&Type::Var(name))).collect::<Vec<_>>()
        };
        let are_given = refined.last().is_some_and(|&last| last < arguments.len());
        if are_given && variables_at(&refined).iter().all(|name| variables_at(&kept).contains(name)) {
            return Specialisation { varying: kept, ..wanted };
        }
        if env.has_indices { Specialisation { indices: refined, ..wanted } } else { wanted }
    }

    /// Whether a constructor equates the parameter with something other than a parameter.
    fn is_refined(&self, subject: Name, position: usize) -> bool {
        self.any_equation(subject, position, |constructor, parameter, side, other| {
            side == parameter && constructor.universals.iter().all(|binder| binder.to_type() != *other)
        })
    }

    pub(super) fn is_in_equation(&self, subject: Name, position: usize) -> bool {
        self.any_equation(subject, position, |_, parameter, side, _| side.contains(parameter))
    }

    /// The test gets a constructor, the parameter, and the sides of an equation either way round.
    fn any_equation(
        &self,
        subject: Name,
        position: usize,
        test: impl Fn(&Constructor, &Type, &Type, &Type) -> bool,
    ) -> bool {
        self.project.data_type(subject).iter().flat_map(|data| &data.constructors).any(|constructor| {
            let parameter = constructor.universals[position].to_type();
            let mut sides =
                constructor.equations.iter().flat_map(|each| [(&each.left, &each.right), (&each.right, &each.left)]);
            sides.any(|(side, other)| test(constructor, &parameter, side, other))
        })
    }
}
