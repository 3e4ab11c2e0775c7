//! Hugs applies functional dependencies at the end of a binding. Code that needs one at an
//! existential type gets a binding of its own, which ends before the existential's scope does.

use super::{BodyRewriter, Position};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::emit::text;
use crate::proof::Rule;
use crate::syntax::Expr;
use crate::types::Type;

impl BodyRewriter<'_, '_> {
    /// Returns the position that the expression then stands in.
    pub(super) fn bind_apart(&mut self, expr: &Expr, position: Position) -> Result<Position> {
        let Some(constraints) = self.facts.dependent_expressions.get(&expr.id) else { return Ok(position) };
        constraints.iter().try_for_each(|constraint| self.refuse_if_lifted(expr, constraint))?;
        let name = self.names.take(&["settled"]);
        let bound = text![format!("let {{ {name} = ("), expr.span, format!(") }} in {name}")];
        self.edits.replace(expr.span, bound.parenthesised_if(position != Position::Anything));
        Ok(Position::Anything)
    }

    /// A lifting does not say which type it goes through, so Hugs would learn that only after the binding.
    fn refuse_if_lifted(&self, expr: &Expr, constraint: &Type) -> Result<()> {
        let arguments = constraint.spine().1;
        for (cast, _) in self.facts.proofs().into_iter().filter(|(cast, _)| expr.span.contains(cast.span)) {
            let mut liftings = cast.proof.steps().filter(|step| matches!(*step.rule, Rule::App(..)));
            if liftings.any(|step| arguments.last().is_some_and(|last| [&step.left, &step.right].contains(last))) {
                let message = format!("Hugs cannot solve `{constraint}` under a match that hides a part of it");
                return Err(Diagnostic::new(Code::NotOnTarget, message)
                    .at(cast.span, "only what is around this cast says which type that is")
                    .help("move the code into a function with a signature, or use `--target ghc`"));
            }
        }
        Ok(())
    }
}
