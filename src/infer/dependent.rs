//! Finds the code under an existential pattern that relies on a functional dependency.
//!
//! Hugs applies those only at the end of a binding, so at the end of the pattern's scope the
//! constraint is still open, and the existential is said to escape:
//!
//! ```haskell
//! peek (Hidden action) = evalState (get >> action) undefined   -- `MonadState s (State b)`
//! ```

use super::checker::{BoundName, Checker, Wanted};
use crate::types::Type;

impl Checker<'_, '_> {
    /// For each existential in the constraint, notes the largest expression around it that is under its pattern.
    pub fn note_dependency(&mut self, wanted: &Wanted, constraint: &Type) {
        let class = constraint.head_name().and_then(|name| self.project.class(name));
        if class.is_none_or(|class| class.dependencies.is_empty()) {
            return;
        }
        let mut scopes = Vec::new();
        constraint.visit(|part| scopes.extend(self.existential_scopes.get(part).copied()));
        for start in scopes {
            let entries = std::iter::successors(wanted.context.bound, |&at| self.bound[at].outer);
            let expressions = entries.take_while(|&at| at >= start).filter_map(|at| match self.bound[at].name {
                BoundName::Result(expr) => Some(expr),
                _ => None,
            });
            if let Some(expr) = expressions.last() {
                self.facts.dependent_expressions.entry(expr).or_default().push(constraint.clone());
            }
        }
    }
}
