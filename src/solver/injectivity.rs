//! What an injective family says about unknowns.
//!
//! ```haskell
//! type family Boxed a = r | r -> a
//! type instance Boxed Int = [Int]
//! -- a wanted `Boxed unknown ~ [Int]` can only be `Boxed Int`
//! ```

use super::{Givens, Solver};
use crate::types::{Metas, Substitution, Type, TypeDefinition, match_type};

impl Solver<'_> {
    /// Learns from a wanted `left ~ right`, whose sides are in their normal forms. It proves nothing.
    pub fn improve_by_injectivity(&self, left: &Type, right: &Type, givens: &Givens, metas: &mut Metas, level: usize) {
        for (application, result) in [(left, right), (right, left)] {
            let Type::Family(name, ours) = application else { continue };
            let Ok(TypeDefinition::Family(family)) = self.project.type_definition(*name) else { continue };
            if family.injective.is_empty() || !application.has_metas() {
                continue;
            }
            let mut same_results: Vec<Vec<Type>> = Vec::new();
            for other in givens.equations.names_for(result).chain([result]) {
                if let Type::Family(other, theirs) = other
                    && other == name
                {
                    same_results.push(theirs.to_vec());
                }
            }
            for rule in givens.equations.families().rules(*name, &[application.clone(), result.clone()]).0 {
                let mut types = Substitution::default();
                if matches!(result, Type::Meta(_)) || !may_reduce_to(&rule.result, result, &mut types) {
                    continue;
                }
                // If the arguments have this form already, new unknowns would only look like progress.
                let mut whole = types.clone();
                if family.injective.iter().all(|&at| match_type(&rule.arguments[at], &ours[at], &mut whole)) {
                    continue;
                }
                for variable in rule.arguments.iter().flat_map(Type::free_variables) {
                    if types.get(variable).is_none() {
                        types.insert(variable, metas.fresh(level));
                    }
                }
                same_results.push(rule.arguments.iter().map(|argument| types.apply(argument)).collect());
            }
            for theirs in same_results {
                for &at in &family.injective {
                    metas.unify(&ours[at], &theirs[at], &givens.equations);
                }
            }
        }
    }
}

/// Matches the right side of an equation, in which a family may turn out to be anything.
fn may_reduce_to(pattern: &Type, ty: &Type, found: &mut Substitution) -> bool {
    match (pattern, ty) {
        (Type::Family(..), _) => true,
        (Type::App(f, a), Type::App(g, b)) => may_reduce_to(f, g, found) && may_reduce_to(a, b, found),
        _ => match_type(pattern, ty, found),
    }
}
