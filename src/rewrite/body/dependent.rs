//! Hugs applies functional dependencies at the end of a binding. Code that needs one at an
//! existential type gets a binding of its own, which ends before the existential's scope does.

use super::BodyRewriter;
use crate::diagnostic::Result;
use crate::hs::{Hs, Precedence, hs};
use crate::proof::Rule;
use crate::rewrite::problem::Problem;
use crate::syntax::Expr;
use crate::types::Type;

impl BodyRewriter<'_, '_> {
    /// Returns the position that the expression then stands in.
    pub(super) fn bind_apart(&mut self, expr: &Expr, position: Precedence) -> Result<Precedence> {
        let Some(constraints) = self.facts.dependent_expressions.get(&expr.id) else { return Ok(position) };
        constraints.iter().try_for_each(|constraint| self.refuse_if_lifted(expr, constraint))?;
        let name = self.names.take(&["settled"]);
        let binding = Hs::clause(name.into(), Hs::from(expr.span).parenthesised());
        self.edits.replace(expr.span, hs!["let ", Hs::braced([binding]), " in ", name].at(position));
        Ok(Precedence::Top)
    }

    /// A lifting does not say which type it goes through, so Hugs would learn that only after the binding.
    fn refuse_if_lifted(&self, expr: &Expr, constraint: &Type) -> Result<()> {
        let arguments = constraint.spine().1;
        for (cast, _) in self.facts.proofs().into_iter().filter(|(cast, _)| expr.span.contains(cast.span)) {
            let mut liftings = cast.proof.steps().filter(|step| matches!(*step.rule, Rule::App(..)));
            if liftings.any(|step| arguments.last().is_some_and(|last| [&step.left, &step.right].contains(last))) {
                return Err(Problem::HiddenDependency { constraint, cast: cast.span }.into());
            }
        }
        Ok(())
    }
}
