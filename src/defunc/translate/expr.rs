//! Expressions other than calls and function values, and statements.

use super::Translator;
use crate::defunc::border::Shape;
use crate::defunc::signature::CallSignature;
use crate::diagnostic::{Result, Span, unsupported};
use crate::hs::{Hs, Precedence, hs};
use crate::syntax::*;

impl<'p> Translator<'_, 'p> {
    /// With closures for all its functions.
    pub(super) fn expr(&mut self, expr: &'p Expr) -> Result<Hs> {
        self.expr_as(expr, &Shape::Plain)
    }

    /// With real functions where `wanted` has them. If only its parts change, the result is the expression's own span.
    pub(super) fn expr_as(&mut self, expr: &'p Expr, wanted: &Shape) -> Result<Hs> {
        use ExprKind::*;
        self.has_functions |= *wanted != Shape::Plain;
        if let Some(&parameter) = self.binding.operands.get(&expr.id) {
            return self.converted(parameter.into(), &Shape::Plain, wanted, expr.span);
        }
        if let Some(worker) = self.binding.worker.take_if(|worker| worker.body.node().span() == expr.span) {
            return self.declared_value(&worker, wanted);
        }
        match (&expr.kind, wanted) {
            (Name(_) | App(..) | TypeApp(..) | Infix { .. } | LeftSection { .. }, _) => return self.call(expr, wanted),
            (Lambda(clause), _) => return self.lambda(expr, std::slice::from_ref(clause), wanted),
            (LambdaCase(clauses), _) => return self.lambda(expr, clauses, wanted),
            (RightSection { operator, right }, _) => return self.right_section(expr, operator, right, wanted),
            (Tuple(parts), _) if parts.iter().any(Option::is_none) => return self.tuple_section(expr, parts, wanted),
            (Typed(inner, ty), _) => return self.annotated(expr, inner, ty, wanted),
            (Paren(inner), _) => {
                let code = self.expr_as(inner, wanted)?;
                let around = [Span::new(expr.span.start, inner.span.start), Span::new(inner.span.end, expr.span.end)];
                let has_comments = around.iter().any(|&gap| self.source.lex(gap).any(|token| token.is_trivia()));
                if code != Hs::of_expr(inner) && !has_comments {
                    return Ok(code);
                }
                self.place(inner, code, Precedence::Top);
            }
            (Let(decls, body), _) => {
                if self.block(expr.span.start, decls)? {
                    return self.expr_as(body, wanted);
                }
                self.in_place(body, wanted)?;
            }
            (If(parts), _) => {
                self.in_place(&parts[0], &Shape::Plain)?;
                self.all_in_place(&parts[1..], wanted)?;
            }
            (MultiIf(branches), _) => self.branches(branches, wanted)?,
            (Case(scrutinee, clauses), _) => {
                self.in_place(scrutinee, &Shape::Plain)?;
                clauses.iter().try_for_each(|clause| self.clause(clause, wanted))?;
            }
            (List(elements), Shape::Inside(element)) => self.all_in_place(elements, element)?,
            _ => {
                self.parts_of(expr)?;
                return self.converted(Hs::of_expr(expr), &Shape::Plain, wanted, expr.span);
            }
        }
        Ok(Hs::of_expr(expr))
    }

    /// For the forms that can only give closures.
    fn parts_of(&mut self, expr: &'p Expr) -> Result<()> {
        match &expr.kind {
            ExprKind::Negate(operand) => {
                let code = self.expr(operand)?;
                self.place(operand, code, Precedence::Operand);
                Ok(())
            }
            ExprKind::Do(stmts) => self.statements(stmts, true),
            ExprKind::Tuple(parts) => self.all_in_place(parts.iter().flatten(), &Shape::Plain),
            ExprKind::List(parts) | ExprKind::Sequence(parts) => self.all_in_place(parts, &Shape::Plain),
            ExprKind::Comprehension(head, stmts) => {
                self.in_place(head, &Shape::Plain)?;
                self.statements(stmts, false)
            }
            ExprKind::Record(head, fields) => self.record(head, fields),
            ExprKind::Literal(_) => Ok(()),
            ExprKind::Projection(..) | ExprKind::ProjectionSection(_) => {
                Err(unsupported("record dot syntax", expr.span))
            }
            ExprKind::Proc(_) | ExprKind::Feed(_) => Err(unsupported("arrow notation", expr.span)),
            ExprKind::Unsupported(what) => Err(unsupported(what, expr.span)),
            _ => Err(unsupported("this use of operators", expr.span)),
        }
    }

    /// Translates an expression that stands where anything could.
    pub(super) fn in_place(&mut self, expr: &'p Expr, wanted: &Shape) -> Result<()> {
        let code = self.expr_as(expr, wanted)?;
        self.place(expr, code, Precedence::Top);
        Ok(())
    }

    pub(super) fn all_in_place(&mut self, exprs: impl IntoIterator<Item = &'p Expr>, wanted: &Shape) -> Result<()> {
        exprs.into_iter().try_for_each(|expr| self.in_place(expr, wanted))
    }

    pub(super) fn place(&mut self, expr: &Expr, code: Hs, room: Precedence) {
        if code != Hs::of_expr(expr) {
            self.edits.replace(expr.span, code.at(room));
        }
    }

    fn annotated(&mut self, expr: &Expr, inner: &'p Expr, ty: &TypeExpr, wanted: &Shape) -> Result<Hs> {
        let arity = CallSignature::split(&self.converter.ty(ty)?, wanted.plain_arity().unwrap_or(0)).parameters.len();
        let shape = Shape::plain_function(arity);
        let code = self.expr_as(inner, &shape)?;
        self.place(inner, code, Precedence::Operand);
        self.written_type(ty, arity, Precedence::Top)?;
        self.converted(Hs::of_expr(expr), &shape, wanted, expr.span)
    }

    fn record(&mut self, head: &'p Expr, fields: &'p Fields<Expr>) -> Result<()> {
        if head.as_constructor().is_none() {
            let code = self.expr(head)?;
            self.place(head, code, Precedence::Argument);
        }
        for field in &fields.fields {
            let label = field.name.global().filter(|label| self.program.is_library(*label));
            let selector = label.map(|label| self.program.scheme(label)).transpose()?.flatten();
            let held = selector.as_ref().and_then(|ty| ty.as_function()).map_or(Shape::Plain, |(_, ty)| Shape::of(ty));
            let code = self.expr_as(&field.value, &held)?;
            match (field.form, fields.wildcard) {
                (FieldForm::Explicit, _) => self.place(&field.value, code, Precedence::Top),
                _ if code == Hs::of_expr(&field.value) || code == field.name.base.into() => {}
                (FieldForm::Wildcard, Some(dots)) => self.edits.wrap(hs![&field.name, " = ", code, ", "], dots, ""),
                _ => self.edits.wrap("", field.name.span, hs![" = ", code]),
            }
        }
        Ok(())
    }

    /// `result` is the shape of the bodies.
    pub(super) fn clause(&mut self, clause: &'p Clause, result: &Shape) -> Result<()> {
        clause.patterns.iter().try_for_each(|pattern| self.pattern(pattern))?;
        self.rhs(&clause.rhs, result)
    }

    pub(super) fn rhs(&mut self, rhs: &'p Rhs, result: &Shape) -> Result<()> {
        self.branches(&rhs.branches, result)?;
        let after_body = rhs.branches.last().map_or(rhs.span.start, |branch| branch.body.span.end);
        if self.block(after_body, &rhs.bindings)? {
            self.remove_where(after_body, rhs.span.end);
        }
        Ok(())
    }

    fn branches(&mut self, branches: &'p [Guarded], result: &Shape) -> Result<()> {
        for branch in branches {
            self.statements(&branch.guards, false)?;
            self.in_place(&branch.body, result)?;
        }
        Ok(())
    }

    fn statements(&mut self, stmts: &'p [Stmt], is_do: bool) -> Result<()> {
        for (position, stmt) in stmts.iter().enumerate() {
            match &stmt.kind {
                _ if stmt.rebound.is_some() => return Err(unsupported("a `do` with other operators", stmt.span)),
                StmtKind::Group(Grouping::Branch, branch) => self.statements(branch, false)?,
                StmtKind::Group(..) => return Err(unsupported("a recursive or transforming statement", stmt.span)),
                StmtKind::Bind(pattern, from) => {
                    self.pattern(pattern)?;
                    self.in_place(from, &Shape::Plain)?;
                }
                StmtKind::Expr(expr) => self.in_place(expr, &Shape::Plain)?,
                StmtKind::Let(decls) if self.block(stmt.span.start, decls)? => {
                    self.remove_statement(stmt, stmts.get(position + 1).filter(|_| is_do));
                }
                StmtKind::Let(_) => {}
            }
        }
        Ok(())
    }
}
