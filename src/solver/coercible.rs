//! `Coercible`: equality up to newtypes. Role annotations, and whether a constructor is in scope, are not seen.

use super::{Evidence, GaveUp, Givens, Search, Solver};
use crate::syntax::Name;
use crate::types::{Binder, Substitution, Type};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Phantom,
    Representational,
    Nominal,
}

pub(super) fn is_coercible(constraint: &Type) -> bool {
    constraint.head_name().is_some_and(|class| class.is("GHC.Types", "Coercible"))
}

impl Search<'_, '_> {
    pub(super) fn coercible(
        &mut self,
        wanted: &Type,
        left: &Type,
        right: &Type,
        givens: &Givens,
    ) -> Result<Evidence, GaveUp> {
        let between = |left: &Type, right: &Type| wanted.head().clone().applied([left.clone(), right.clone()]);
        if left == right || givens.has(&between(right, left), self.metas) {
            return Ok(Evidence::BuiltIn(Vec::new()));
        }
        let parts = match (self.solver.unwrapped(left), self.solver.unwrapped(right), left, right) {
            (Some(inside), ..) if !self.is_recurring(wanted) => vec![between(&inside, right)],
            (_, Some(inside), ..) if !self.is_recurring(wanted) => vec![between(left, &inside)],
            _ if left.head_name().is_some() && left.head() == right.head() => {
                let mut parts = Vec::new();
                for (position, (this, that)) in left.spine().1.into_iter().zip(right.spine().1).enumerate() {
                    match left.head_name().map(|name| self.solver.role(name, position, &mut Vec::new())) {
                        Some(Role::Phantom) => {}
                        Some(Role::Representational) => parts.push(between(this, that)),
                        _ => parts.push(Type::equality(this.clone(), that.clone())),
                    }
                }
                parts
            }
            (.., Type::Forall(this), Type::Forall(that)) if this.binders.len() == that.binders.len() => {
                let skolem = |binder: &Binder| Type::Skolem(self.metas.fresh_skolem(binder.name, usize::MAX));
                let skolems: Vec<Type> = this.binders.iter().map(skolem).collect();
                let these = Substitution::of(&this.binders, skolems.clone());
                vec![between(&these.apply(&this.body), &Substitution::of(&that.binders, skolems).apply(&that.body))]
            }
            _ => match (self.by_given(wanted, left, givens), self.by_given(wanted, right, givens), left, right) {
                (Some(other), ..) => vec![between(&other, right)],
                (_, Some(other), ..) => vec![between(left, &other)],
                (.., Type::App(f, a), Type::App(g, b)) if a == b || a.has_metas() || b.has_metas() => {
                    vec![between(f, g), Type::equality(Type::clone(a), Type::clone(b))]
                }
                _ => return Ok(Evidence::Pending(wanted.clone())),
            },
        };
        self.solve_all(parts, givens).map(Evidence::BuiltIn)
    }

    /// What a given lets a variable be coerced to. An inner variable gives way to an outer one, so this ends.
    fn by_given(&self, wanted: &Type, ty: &Type, givens: &Givens) -> Option<Type> {
        let Type::Skolem(variable) = ty else { return None };
        let is_simpler =
            |other: &Type| !other.any(&mut |part| matches!(part, Type::Skolem(own) if own.id >= variable.id));
        givens.rivals_of(wanted, self.metas).filter(is_coercible).find_map(|given| match given.spine().1[..] {
            [this, other] | [other, this] if this == ty && is_simpler(other) => Some(other.clone()),
            _ => None,
        })
    }

    /// Whether unwrapping a recursive newtype has led back to the same constraint.
    fn is_recurring(&self, wanted: &Type) -> bool {
        self.path.iter().filter(|earlier| *earlier == wanted).count() > 1
    }
}

impl Solver<'_> {
    /// What a newtype holds. Where the type lacks its last arguments, so does the result.
    fn unwrapped(&self, ty: &Type) -> Option<Type> {
        let data = self.project.data_type(ty.head_name()?).filter(|data| data.is_newtype)?;
        let arguments = ty.spine().1;
        let mut inside = &data.constructors.first()?.fields.first()?.ty;
        for missing in data.parameters.get(arguments.len()..)?.iter().rev() {
            match inside {
                Type::App(function, last) if **last == missing.to_type() && !function.contains(last) => {
                    inside = function
                }
                _ => return None,
            }
        }
        Some(Substitution::of(&data.parameters, arguments.into_iter().cloned()).apply(inside))
    }

    /// `visited` holds the parameters whose uses are counted already.
    fn role(&self, name: Name, position: usize, visited: &mut Vec<(Name, usize)>) -> Role {
        if visited.contains(&(name, position)) {
            return Role::Phantom;
        }
        visited.push((name, position));
        let data =
            self.project.data_type(name).filter(|data| !data.constructors.is_empty() || name.module != "GHC.Prim");
        let Some((parameter, data)) = data.as_ref().and_then(|data| Some((data.parameters.get(position)?, data)))
        else {
            let is_primitive = name == crate::syntax::builtin::arrow() || name.module.starts_with("GHC.");
            return if is_primitive { Role::Representational } else { Role::Nominal };
        };
        let (variable, mut role) = (parameter.to_type(), Role::Phantom);
        for constructor in &data.constructors {
            let sides = constructor.equations.iter().flat_map(|equation| [&equation.left, &equation.right]);
            let (coercions, classes): (Vec<&Type>, Vec<&Type>) =
                constructor.context.iter().partition(|each| is_coercible(each));
            if sides.chain(classes).any(|ty| ty.contains(&variable)) {
                return Role::Nominal;
            }
            for side in coercions.iter().flat_map(|coercion| coercion.spine().1) {
                role = role.max(self.role_in(side, &variable, visited));
            }
            for field in &constructor.fields {
                role = role.max(self.role_in(&field.ty, &variable, visited));
            }
        }
        role
    }

    fn role_in(&self, ty: &Type, variable: &Type, visited: &mut Vec<(Name, usize)>) -> Role {
        let (head, arguments) = ty.spine();
        let mut role = match head {
            _ if head == variable => Role::Representational,
            Type::Forall(scheme) if !scheme.context.iter().any(|each| each.contains(variable)) => {
                self.role_in(&scheme.body, variable, visited)
            }
            _ if head.contains(variable) => Role::Nominal,
            _ => Role::Phantom,
        };
        for (position, argument) in arguments.into_iter().enumerate().filter(|(_, ty)| ty.contains(variable)) {
            let is_new = head.head_name().is_none_or(|name| !visited.contains(&(name, position)));
            role = role.max(match head.head_name().map_or(Role::Nominal, |name| self.role(name, position, visited)) {
                Role::Phantom if is_new => Role::Phantom,
                Role::Nominal => Role::Nominal,
                _ => self.role_in(argument, variable, visited),
            });
        }
        role
    }
}
