//! The constraints that let the recursion pass under a parameter: `Functor f` for `f (Rose f a)`, and `HFunctor h` for
//! `h (HFix h) a`.

use super::{RecursiveGroup, types_of};
use crate::derive::poly::Environment;
use crate::derive::refusal::Underivable;
use crate::derive::support;
use crate::types::{Binder, Constructor, Substitution, Type};

impl RecursiveGroup<'_> {
    /// Tries again with one more constraint for as long as one is all that `generate` lacks.
    pub(super) fn with_context<T>(
        &mut self,
        mut generate: impl FnMut(&Self) -> Result<T, Underivable>,
    ) -> Result<T, Underivable> {
        loop {
            let refusal = match generate(self) {
                Ok(generated) => return Ok(generated),
                Err(refusal) => refusal,
            };
            let constraint = self.assumable(&refusal).filter(|constraint| !self.context.contains(constraint));
            let constraint = constraint.ok_or(refusal)?;
            // `HFunctor h` is of use only where `h` is the same in the handlers as in the value.
            if support::hfunctors().iter().any(|(class, _)| constraint.split_forall().2.head_name() == Some(*class)) {
                self.fixed = self.fixed.max((0..).take_while(|&position| self.is_uniform(position)).count());
            }
            self.context.push(constraint);
            let parameters = self.members[0].parameters.clone();
            self.context.sort_by_key(|each| parameters.iter().position(|binder| each.contains(&binder.to_type())));
        }
    }

    /// What the refusal lacks, if that is about a parameter which stays the same all the way down. It must then hold
    /// for whatever does not.
    fn assumable(&self, refusal: &Underivable) -> Option<Type> {
        let (lacking, constructor) = (refusal.lacks.as_ref()?, self.project.constructor(refusal.site?.constructor)?);
        let pairs = constructor.universals.iter().zip(&self.members[0].parameters).enumerate();
        let uniform = pairs.filter(|(position, _)| self.is_uniform(*position));
        let shared: Substitution = uniform.map(|(_, (own, first))| (own.name, first.to_type())).collect();
        let Type::Var(head) = lacking.spine().1.last()?.head() else { return None };
        let others = lacking.free_variables().into_iter().filter(|&name| shared.get(name).is_none());
        // The primes keep them from shadowing the variables of a signature.
        let (others, bound): (Vec<_>, Vec<_>) =
            others.map(|name| (Binder::named(name), Binder::named(format!("{name}'").into()))).unzip();
        let quantified =
            Type::forall(bound.clone(), Vec::new(), Substitution::of(&others, types_of(&bound)).apply(lacking));
        shared.get(*head).filter(|_| !lacking.has_families()).map(|_| shared.apply(&quantified))
    }

    /// The constraints that a traversal of a member at these arguments needs.
    pub(super) fn context_at(&self, arguments: &[Type]) -> Vec<Type> {
        let arguments = Substitution::of(&self.members[0].parameters, arguments.iter().cloned());
        self.context.iter().map(|constraint| arguments.apply(constraint)).collect()
    }

    /// `ty`, under those constraints.
    pub(super) fn constrained(&self, arguments: &[Type], ty: Type) -> Type {
        Type::forall(Vec::new(), self.context_at(arguments), ty)
    }

    pub(super) fn environment(&self, constructor: &Constructor) -> Environment {
        let mut environment = Environment::default();
        environment.trusts_instances = true;
        environment.givens = self.context_at(&types_of(&constructor.universals));
        environment.givens.extend(constructor.context.iter().cloned());
        environment
    }
}
