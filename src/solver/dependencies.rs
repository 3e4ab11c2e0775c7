//! What functional dependencies and equalities among superclasses say about unknowns.
//!
//! ```haskell
//! class Monad m => MonadState s m | m -> s
//! -- given `MonadState Int m`, a wanted `MonadState unknown m` can only be that one
//! ```

use super::{Givens, Solver};
use crate::types::{Metas, Substitution, Type, match_type};

impl Solver<'_> {
    /// Solves the unknowns that a constraint leaves no choice about, by the givens and the instances.
    pub fn improve(&self, wanted: &Type, givens: &Givens, metas: &mut Metas, level: usize) {
        // The binding of an implicit parameter is the one given whose own type can be unknown.
        if !wanted.has_metas() && !wanted.is_implicit_parameter() {
            return;
        }
        for implied in self.with_superclasses([wanted.clone()]) {
            let implied = givens.equations.normalise(&metas.zonk(&implied));
            if let Some((left, right)) = implied.as_equality() {
                metas.unify(left, right, &givens.equations);
            } else if !self.dependencies(&implied).is_empty() {
                for given in givens.rivals_of(&implied, metas).collect::<Vec<_>>() {
                    self.improve_pair(&implied, &given, givens, metas);
                }
                self.improve_by_instances(&implied, givens, metas, level);
            }
        }
    }

    /// Solves the unknowns that stuck constraints determine for one another.
    pub fn improve_together(&self, wanteds: impl IntoIterator<Item = Type>, givens: &Givens, metas: &mut Metas) {
        let normal = |ty: &Type, metas: &Metas| givens.equations.normalise(&metas.zonk(ty));
        let all = self.with_superclasses(wanteds.into_iter().map(|wanted| normal(&wanted, metas)));
        let dependent: Vec<&Type> = all.iter().filter(|each| !self.dependencies(each).is_empty()).collect();
        for (position, this) in dependent.iter().enumerate() {
            for that in &dependent[..position] {
                self.improve_pair(&normal(this, metas), &normal(that, metas), givens, metas);
            }
        }
        // A family is a function: `F a ~ Int` and `F a ~ unknown` settle the unknown.
        let sides = all.iter().filter_map(Type::as_equality).flat_map(|(left, right)| [(left, right), (right, left)]);
        let results: Vec<_> = sides.filter(|(family, _)| matches!(family, Type::Family(..))).collect();
        for (position, (family, result)) in results.iter().enumerate() {
            for (_, other) in results[..position].iter().filter(|(same, _)| same == family) {
                metas.unify(result, other, &givens.equations);
            }
        }
    }

    fn dependencies(&self, constraint: &Type) -> Vec<(Vec<usize>, Vec<usize>)> {
        let class = constraint.head_name().and_then(|name| self.project.class(name));
        let saturated = class.filter(|class| class.parameters.len() == constraint.spine().1.len());
        saturated.map(|class| class.dependencies.clone()).unwrap_or_default()
    }

    fn improve_pair(&self, this: &Type, that: &Type, givens: &Givens, metas: &mut Metas) {
        let ((class, these), (other, those)) = (this.spine(), that.spine());
        if class != other || these.len() != those.len() {
            return;
        }
        for (from, to) in self.dependencies(this) {
            if from.iter().all(|&at| these[at] == those[at]) {
                for at in to {
                    metas.unify(these[at], those[at], &givens.equations);
                }
            }
        }
    }

    fn improve_by_instances(&self, wanted: &Type, givens: &Givens, metas: &mut Metas, level: usize) {
        let ours = wanted.spine().1;
        let instances: Vec<_> = self.project.instances(self.module, wanted).collect();
        for (from, to) in self.dependencies(wanted) {
            for instance in instances.iter().flat_map(|instances| instances.iter()) {
                let (theirs, mut types) = (instance.head.spine().1, Substitution::default());
                if theirs.len() != ours.len() || !from.iter().all(|&at| match_type(theirs[at], ours[at], &mut types)) {
                    continue;
                }
                // If the constraint has this form already, new unknowns would only look like progress.
                let mut whole = types.clone();
                if to.iter().all(|&at| match_type(theirs[at], &metas.zonk(ours[at]), &mut whole)) {
                    continue;
                }
                for variable in instance.head.free_variables() {
                    if types.get(variable).is_none() {
                        types.insert(variable, metas.fresh(level));
                    }
                }
                for &at in &to {
                    metas.unify(ours[at], &types.apply(theirs[at]), &givens.equations);
                }
            }
        }
    }
}
