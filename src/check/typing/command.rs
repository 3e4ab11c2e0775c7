//! Arrow notation.

use super::Typer;
use super::literal::{Sugar, primitive};
use crate::check::fault::{Checks, Fault};
use crate::diagnostic::unsupported;
use crate::syntax::{Clause, Expr, ExprKind, Stmt, StmtKind};
use crate::types::Type;

impl Typer<'_, '_> {
    pub(super) fn procedure(&mut self, clause: &Clause, expected: &Type) -> Checks {
        let (arrow, input, output) = (self.fresh(), self.fresh(), self.fresh());
        self.equate(&arrow.clone().applied([input.clone(), output.clone()]), expected, clause.span);
        self.want_sugar(Sugar::ARROW, &arrow, clause.span)?;
        self.check_clause(clause, &[input], &Type::command(arrow, output))
    }

    pub(super) fn command(&mut self, command: &Expr, arrow: &Type, output: &Type) -> Checks {
        let (expected, span) = (Type::command(arrow.clone(), output.clone()), command.span);
        match &command.kind {
            ExprKind::Feed(feed) => {
                if feed.is_higher_order {
                    self.want_sugar(Sugar::APPLY, arrow, span)?;
                }
                let input = self.fresh();
                self.check(&feed.arrow, &arrow.clone().applied([input.clone(), output.clone()]))?;
                self.check(&feed.input, &input)
            }
            ExprKind::Paren(inner) => self.check(inner, &expected),
            ExprKind::Let(decls, body) => {
                self.scoped(|this| this.bindings(decls).and_then(|()| this.check(body, &expected)))
            }
            ExprKind::Do(stmts)
                if let Some((Stmt { kind: StmtKind::Expr(last), .. }, earlier)) = stmts.split_last() =>
            {
                self.scoped(|this| {
                    earlier.iter().try_for_each(|stmt| this.command_statement(stmt, arrow))?;
                    this.check(last, &expected)
                })
            }
            ExprKind::If(parts) => {
                self.want_sugar(Sugar::CHOICE, arrow, span)?;
                self.check(&parts[0], &primitive("Bool"))?;
                parts[1..].iter().try_for_each(|branch| self.check(branch, &expected))
            }
            ExprKind::Case(scrutinee, clauses) => {
                self.want_sugar(Sugar::CHOICE, arrow, span)?;
                let scrutinee = [self.infer(scrutinee)?];
                clauses.iter().try_for_each(|clause| self.check_clause(clause, &scrutinee, &expected))
            }
            ExprKind::Infix { left, operator, right } => {
                let operands = [self.fresh(), self.fresh()];
                self.check(operator, &Type::control_operator(arrow, &operands, output))?;
                let mut commands = [left, right].into_iter().zip(operands);
                commands.try_for_each(|(operand, ty)| self.check(operand, &Type::command(arrow.clone(), ty)))
            }
            _ => Err(Fault::unreadable(unsupported("this form of command", span), span)),
        }
    }

    fn command_statement(&mut self, stmt: &Stmt, arrow: &Type) -> Checks {
        let value = self.fresh();
        match &stmt.kind {
            StmtKind::Let(decls) => self.bindings(decls),
            StmtKind::Expr(command) => self.command(command, arrow, &value),
            StmtKind::Bind(pattern, command) => {
                self.command(command, arrow, &value).and_then(|()| self.pattern(pattern, &value))
            }
            StmtKind::Group(_, inner) => {
                self.want_sugar(Sugar::LOOP, arrow, stmt.span)?;
                self.recursive(inner, |this, stmt| this.command_statement(stmt, arrow))
            }
        }
    }
}
