//! Checks arrow notation. A command is no value, so a cast goes only to the expressions inside it.
//!
//! ```haskell
//! step (Add n) = proc x -> returnA -< to p (x + n)
//! ```

use super::checker::{Checker, known};
use super::statement::Generators;
use crate::diagnostic::{Result, unsupported};
use crate::syntax::{Clause, Expr, ExprKind};
use crate::types::Type;

impl<'p> Checker<'_, 'p> {
    pub fn procedure(&mut self, whole: &Expr, clause: &'p Clause) -> Result<Type> {
        self.refuse_rebindable_syntax(whole.span)?;
        let (arrow, input, output) = (self.fresh(), self.fresh(), self.fresh());
        self.want_of_arrow("Arrow", &arrow, whole);
        self.clause(clause, std::slice::from_ref(&input), &Type::command(arrow.clone(), output.clone()))?;
        Ok(arrow.applied([input, output]))
    }

    pub fn command(&mut self, command: &'p Expr, arrow: &Type, output: &Type) -> Result<()> {
        let expected = Type::command(arrow.clone(), output.clone());
        match &command.kind {
            ExprKind::Feed(feed) => {
                if feed.is_higher_order {
                    self.want_of_arrow("ArrowApply", arrow, command);
                }
                let input = self.fresh();
                self.check(&feed.arrow, &arrow.clone().applied([input.clone(), output.clone()]))?;
                self.check(&feed.input, &input)
            }
            ExprKind::Paren(inner) => self.check(inner, &expected),
            ExprKind::Let(decls, body) => {
                self.scoped(|this| this.local_bindings(decls).and_then(|()| this.check(body, &expected)))
            }
            ExprKind::Do(stmts) => self.statements_then(stmts, Generators::Commands(arrow), command, &expected),
            ExprKind::If(parts) => {
                self.want_of_arrow("ArrowChoice", arrow, command);
                self.check(&parts[0], &known::primitive("Bool"))?;
                parts[1..].iter().try_for_each(|branch| self.check(branch, &expected))
            }
            ExprKind::Case(scrutinee, clauses) => {
                self.want_of_arrow("ArrowChoice", arrow, command);
                let matched = [self.infer(scrutinee)?];
                clauses.iter().try_for_each(|clause| self.clause(clause, &matched, &expected))
            }
            ExprKind::Infix { left, operator, right } => {
                let operands = [self.fresh(), self.fresh()];
                self.check(operator, &Type::control_operator(arrow, &operands, output))?;
                let mut commands = [left, right].into_iter().zip(operands);
                commands.try_for_each(|(operand, ty)| self.check(operand, &Type::command(arrow.clone(), ty)))
            }
            _ => Err(unsupported("this form of command", command.span)),
        }
    }

    fn want_of_arrow(&mut self, class: &str, arrow: &Type, at: &Expr) {
        self.want(known::constraint("Control.Arrow", class, arrow), at.id, at.span);
    }
}
