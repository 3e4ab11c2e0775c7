//! Expressions other than calls, statements and patterns.

use super::convert::converted;
use super::{Translator, refusal};
use crate::defunc::border::Shape;
use crate::defunc::lifting::local;
use crate::defunc::signature::has_functions;
use crate::diagnostic::{Result, Span, unsupported};
use crate::hs::{Hs, Precedence, hs};
use crate::syntax::*;

impl<'p> Translator<'_, 'p> {
    /// Translates an expression where it stands.
    pub(super) fn in_place(&mut self, expr: &'p Expr, room: Precedence) -> Result<()> {
        let code = self.expr(expr)?;
        self.place(expr, code, room);
        Ok(())
    }

    pub(super) fn place(&mut self, expr: &Expr, code: Hs, room: Precedence) {
        if code != Hs::of_expr(expr) {
            self.edits.replace(expr.span, code.at(room));
        }
    }

    pub(super) fn expr(&mut self, expr: &'p Expr) -> Result<Hs> {
        use ExprKind::*;
        match &expr.kind {
            Name(_) | App(..) | TypeApp(..) | Infix { .. } | LeftSection { .. } => return self.call(expr),
            Lambda(clause) => return self.lambda(expr, std::slice::from_ref(clause)),
            LambdaCase(clauses) => return self.lambda(expr, clauses),
            RightSection { operator, right } => {
                let operator = self.operator_as_value(operator)?;
                return self.right_section(operator, right);
            }
            Paren(inner) => {
                let code = self.expr(inner)?;
                let around = [Span::new(expr.span.start, inner.span.start), Span::new(inner.span.end, expr.span.end)];
                let has_comments = around.iter().any(|&gap| self.source.lex(gap).any(|token| token.is_trivia()));
                if code != Hs::of_expr(inner) && !has_comments {
                    return Ok(code);
                }
                self.place(inner, code, Precedence::Top);
            }
            Let(decls, body) => {
                if self.block(expr.span.start, decls)? {
                    return self.expr(body);
                }
                self.in_place(body, Precedence::Top)?;
            }
            Literal(_) => {}
            Negate(operand) => self.in_place(operand, Precedence::Operand)?,
            If(parts) => self.all_in_place(parts.iter())?,
            MultiIf(branches) => self.branches(branches, &Shape::Plain)?,
            Case(scrutinee, clauses) => {
                self.in_place(scrutinee, Precedence::Top)?;
                clauses.iter().try_for_each(|clause| self.clause(clause, &Shape::Plain))?;
            }
            Do(stmts) => self.statements(stmts, true)?,
            Tuple(parts) if parts.iter().any(Option::is_none) => return self.tuple_section(parts, expr.span),
            Tuple(parts) => self.all_in_place(parts.iter().flatten())?,
            List(parts) | Sequence(parts) => self.all_in_place(parts)?,
            Comprehension(head, stmts) => {
                self.in_place(head, Precedence::Top)?;
                self.statements(stmts, false)?;
            }
            Typed(inner, ty) => {
                self.in_place(inner, Precedence::Operand)?;
                self.written_type(ty, 0, Precedence::Top)?;
            }
            Record(head, fields) => self.record(head, fields)?,
            Projection(..) | ProjectionSection(_) => return Err(unsupported("record dot syntax", expr.span)),
            Chain(_) => return Err(unsupported("this use of operators", expr.span)),
            Proc(_) | Feed(_) => return Err(unsupported("arrow notation", expr.span)),
            Unsupported(what) => return Err(unsupported(what, expr.span)),
        }
        Ok(Hs::of_expr(expr))
    }

    fn all_in_place(&mut self, exprs: impl IntoIterator<Item = &'p Expr>) -> Result<()> {
        exprs.into_iter().try_for_each(|expr| self.in_place(expr, Precedence::Top))
    }

    fn record(&mut self, head: &'p Expr, fields: &'p Fields<Expr>) -> Result<()> {
        if head.as_constructor().is_none() {
            self.in_place(head, Precedence::Argument)?;
        }
        for field in &fields.fields {
            let label = field.name.global().filter(|label| self.program.is_library(*label));
            let selector = label.map(|label| self.program.scheme(label)).transpose()?.flatten();
            let held = selector.as_ref().and_then(|ty| ty.as_function()).map_or(Shape::Plain, |(_, ty)| Shape::of(ty));
            let code = converted(self.expr(&field.value)?, self.outward(&held, field.value.span)?);
            match field.form {
                _ if code == Hs::of_expr(&field.value) => {}
                FieldForm::Explicit => self.place(&field.value, code, Precedence::Top),
                FieldForm::Pun => self.edits.wrap("", field.name.span, hs![" = ", code]),
                FieldForm::Wildcard => return Err(hidden_by_wildcard(&field.name)),
            }
        }
        Ok(())
    }

    /// `result` is where the bodies have to give real functions.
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
            let body = converted(self.expr(&branch.body)?, self.outward(result, branch.body.span)?);
            self.place(&branch.body, body, Precedence::Top);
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
                    self.in_place(from, Precedence::Top)?;
                }
                StmtKind::Expr(expr) => self.in_place(expr, Precedence::Top)?,
                StmtKind::Let(decls) if self.block(stmt.span.start, decls)? => {
                    self.remove_statement(stmt, stmts.get(position + 1).filter(|_| is_do));
                }
                StmtKind::Let(_) => {}
            }
        }
        Ok(())
    }

    pub(super) fn pattern(&mut self, whole: &'p Pat) -> Result<()> {
        for pattern in whole.descendants() {
            if let Some(constructor) = pattern.constructor() {
                self.refuse_real_function_in(pattern, constructor)?;
            }
            match &pattern.kind {
                PatKind::Var(name) | PatKind::As(name, _) => self.rename(name),
                PatKind::Typed(_, ty) => self.written_type(ty, 0, Precedence::Operand)?,
                PatKind::Con { type_arguments, .. } => {
                    type_arguments.iter().try_for_each(|ty| self.written_type(ty, 0, Precedence::Argument))?
                }
                PatKind::View(view, _) => {
                    let function = Hs::from(self.applier(1)).applied_to([self.expr(view)?]);
                    self.place(view, function, Precedence::Top);
                }
                PatKind::Record(_, fields) => {
                    let is_renamed = |field: &&Field<Pat>| {
                        field.value.binder().and_then(local).is_some_and(|id| self.binding.renamed.contains_key(&id))
                    };
                    for field in fields.fields.iter().filter(is_renamed).collect::<Vec<_>>() {
                        match field.form {
                            FieldForm::Explicit => {}
                            FieldForm::Pun => self.edits.wrap(hs![&field.name, " = "], field.name.span, ""),
                            FieldForm::Wildcard => return Err(hidden_by_wildcard(&field.name)),
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn rename(&mut self, name: &Ident) {
        if let Some(new) = local(name).and_then(|binder| self.binding.renamed.get(&binder)) {
            self.edits.replace(name.span, *new);
        }
    }

    fn refuse_real_function_in(&self, pattern: &Pat, written: &Ident) -> Result<()> {
        let name = written.global().filter(|name| self.program.is_library(*name));
        let constructor = name.and_then(|name| self.program.project.constructor(name));
        let holds_one = constructor.is_some_and(|found| found.fields.iter().any(|field| has_functions(&field.ty)));
        if holds_one && pattern.children().iter().any(|part| !part.binders().is_empty()) {
            let message = format!("this pattern takes a real function out of the library's `{written}`");
            return Err(refusal(message, pattern.span, "use the field's selector, and give it all its arguments"));
        }
        Ok(())
    }
}

fn hidden_by_wildcard(field: &Ident) -> crate::diagnostic::Diagnostic {
    refusal(format!("the field `{field}` has to change, and `..` hides it"), field.span, "write the field out")
}
