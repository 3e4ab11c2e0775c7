//! Statements, guards and right-hand sides.

use super::expr::starts_block;
use super::{Kind, Parsed, Parser};
use crate::syntax::{Expr, ExprKind, Guarded, Rhs, Stmt, StmtKind};

impl Parser<'_> {
    pub(super) fn statements(&mut self) -> Parsed<Vec<Stmt>> {
        let statements = self.statement_block(Self::statement)?;
        if statements.is_empty() { Err(self.unexpected()) } else { Ok(statements) }
    }

    /// A statement of a `do`, a qualifier of a comprehension, or a guard.
    pub(super) fn statement(&mut self) -> Parsed<Stmt> {
        let first = self.here();
        let unsupported = |this: &Self, what| StmtKind::Expr(Expr::new(this.since(first), ExprKind::Unsupported(what)));
        let kind = if self.eat(Kind::Let) {
            let decls = self.local_decls()?;
            match self.behind(Kind::In, Self::expr)? {
                Some(body) => StmtKind::Expr(Expr::new(self.since(first), ExprKind::Let(decls, Box::new(body)))),
                None => StmtKind::Let(decls),
            }
        } else if self.eat(Kind::Rec) {
            self.statements()?;
            unsupported(self, "a `rec` block")
        } else if self.eat(Kind::Then) {
            // `group`, `by` and `using` pass for arguments.
            self.expr()?;
            unsupported(self, "a transforming comprehension")
        } else if self.is_at_generator() {
            let pattern = self.pattern()?;
            self.expect(Kind::LeftArrow)?;
            StmtKind::Bind(pattern, self.expr()?)
        } else {
            StmtKind::Expr(self.expr()?)
        };
        Ok(Stmt { span: self.since(first), kind })
    }

    /// Whether `<-` comes before anything that no pattern holds.
    fn is_at_generator(&self) -> bool {
        let mut in_type = false;
        let decisive = self.outermost().map(|(_, kind)| kind).find(|&kind| {
            in_type |= kind == Kind::DoubleColon;
            use Kind::*;
            matches!(kind, LeftArrow | Comma | Bar | Equals | Where | Then | Else | Of | In)
                || starts_block(kind)
                || kind == Arrow && !in_type
        });
        decisive == Some(Kind::LeftArrow)
    }

    /// `arrow` is `=` or `->`.
    pub(super) fn rhs(&mut self, arrow: Kind) -> Parsed<Rhs> {
        let first = self.here();
        let branches = match self.peek() {
            Kind::Bar => self.guarded_branches(arrow)?,
            _ => vec![Guarded { guards: Vec::new(), arrow: self.expect(arrow)?, body: self.expr()? }],
        };
        let bindings = self.behind(Kind::Where, Self::local_decls)?.unwrap_or_default();
        Ok(Rhs { span: self.since(first), branches, bindings })
    }

    pub(super) fn guarded_branches(&mut self, arrow: Kind) -> Parsed<Vec<Guarded>> {
        let branch = |this: &mut Self| {
            let guards = this.separated(Kind::Comma, Self::statement)?;
            Ok(Guarded { guards, arrow: this.expect(arrow)?, body: this.expr()? })
        };
        self.expect(Kind::Bar)?;
        self.separated(Kind::Bar, branch)
    }
}
