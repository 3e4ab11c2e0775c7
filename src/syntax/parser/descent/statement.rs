//! Statements, guards and right-hand sides.

use super::expr::starts_block;
use super::{LexemeKind, Parsed, Parser, build};
use crate::source::{Extension, intern};
use crate::syntax::{Expr, ExprKind, Grouping, Guarded, Ident, Referent, Rhs, Stmt, StmtKind, Transform};

impl Parser<'_> {
    pub(super) fn statements(&mut self) -> Parsed<Vec<Stmt>> {
        let statements = self.statement_block(Self::statement)?;
        if statements.is_empty() { Err(self.unexpected()) } else { Ok(statements) }
    }

    /// The block after `mdo` or `M.do`.
    pub(super) fn other_do(&mut self, keyword: &str) -> Parsed<ExprKind> {
        if keyword != "mdo" && !self.has(Extension::QualifiedDo) {
            return Err(self.unexpected());
        }
        let mut stmts = self.statements()?;
        if keyword == "mdo" {
            let last = stmts.pop();
            return Ok(ExprKind::Do(build::group(Grouping::Segmented, stmts).into_iter().chain(last).collect()));
        }
        let is_plain =
            !self.has(Extension::ApplicativeDo) && stmts.iter().all(|it| !matches!(it.kind, StmtKind::Group(..)));
        let Some(module) = keyword.strip_suffix(".do").filter(|_| is_plain) else {
            return Ok(ExprKind::Unsupported("a qualified `do` that is recursive or applicative"));
        };
        Stmt::rebind(&mut stmts, |base, span| {
            let name = Ident { qualifier: Some(intern(module)), base: intern(base), span, target: Referent::Unknown };
            Expr::new(span, ExprKind::Name(name))
        });
        Ok(ExprKind::Do(stmts))
    }

    /// One branch of a comprehension.
    pub(super) fn qualifiers(&mut self) -> Parsed<Vec<Stmt>> {
        let (first, mut qualifiers, mut row) = (self.here(), Vec::new(), self.start_row());
        loop {
            if self.eat(LexemeKind::Then) {
                let transformed = StmtKind::Group(Grouping::Transformed(Box::new(self.transform()?)), qualifiers);
                qualifiers = vec![Stmt::new(self.since(first), transformed)];
                self.extend_row(&mut row)?;
            } else {
                qualifiers.push(self.statement()?);
            }
            if !self.eat(LexemeKind::Comma) {
                return self.end_row(row).map(|()| qualifiers);
            }
        }
    }

    fn transform(&mut self) -> Parsed<Transform> {
        if self.text() == "group" && matches!(self.ahead(1), LexemeKind::By | LexemeKind::Using) {
            self.advance();
            let key = self.behind(LexemeKind::By, Self::expr)?;
            self.expect(LexemeKind::Using)?;
            return Ok(Transform { using: self.expr()?, key, is_group: true });
        }
        Ok(Transform { using: self.expr()?, key: self.behind(LexemeKind::By, Self::expr)?, is_group: false })
    }

    /// A statement of a `do`, a qualifier of a comprehension, or a guard.
    pub(super) fn statement(&mut self) -> Parsed<Stmt> {
        let first = self.here();
        let kind = if self.eat(LexemeKind::Let) {
            let decls = self.local_decls()?;
            match self.behind(LexemeKind::In, Self::expr)? {
                Some(body) => StmtKind::Expr(Expr::new(self.since(first), ExprKind::Let(decls, Box::new(body)))),
                None => StmtKind::Let(decls),
            }
        } else if self.eat(LexemeKind::Rec) {
            StmtKind::Group(Grouping::Recursive, self.nested(Self::statements)?)
        } else if self.is_at_generator() {
            let pattern = self.pattern()?;
            self.expect(LexemeKind::LeftArrow)?;
            StmtKind::Bind(pattern, self.expr()?)
        } else {
            StmtKind::Expr(self.expr()?)
        };
        Ok(Stmt::new(self.since(first), kind))
    }

    /// Whether `<-` comes before anything that no pattern holds.
    fn is_at_generator(&self) -> bool {
        let mut in_type = false;
        let decisive = self.outermost().map(|(_, kind)| kind).find(|&kind| {
            in_type |= kind == LexemeKind::DoubleColon;
            use LexemeKind::*;
            matches!(kind, LeftArrow | Comma | Bar | Equals | Where | Then | Else | Of | In | Tail)
                || starts_block(kind)
                || kind == Arrow && !in_type
        });
        decisive == Some(LexemeKind::LeftArrow)
    }

    /// `arrow` is `=` or `->`.
    pub(super) fn rhs(&mut self, arrow: LexemeKind) -> Parsed<Rhs> {
        let first = self.here();
        let branches = match self.peek() {
            LexemeKind::Bar => self.guarded_branches(arrow)?,
            _ => vec![Guarded { guards: Vec::new(), arrow: self.expect(arrow)?, body: self.expr()? }],
        };
        let bindings = self.behind(LexemeKind::Where, Self::local_decls)?.unwrap_or_default();
        Ok(Rhs { span: self.since(first), branches, bindings })
    }

    pub(super) fn guarded_branches(&mut self, arrow: LexemeKind) -> Parsed<Vec<Guarded>> {
        let branch = |this: &mut Self| {
            let guards = this.separated(LexemeKind::Comma, Self::statement)?;
            Ok(Guarded { guards, arrow: this.expect(arrow)?, body: this.expr()? })
        };
        self.expect(LexemeKind::Bar)?;
        self.separated(LexemeKind::Bar, branch)
    }
}
