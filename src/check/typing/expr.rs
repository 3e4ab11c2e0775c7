//! Expressions.

use super::Typer;
use super::literal::{Sugar, primitive, rebound};
use crate::check::fault::{Checks, Fault};
use crate::diagnostic::unsupported;
use crate::source::Extension;
use crate::syntax::{Expr, ExprKind, builtin};
use crate::types::Type;

impl Typer<'_, '_> {
    pub(super) fn check(&mut self, expr: &Expr, expected: &Type) -> Checks {
        if !matches!(self.metas.resolve(expected), Type::Forall(_)) {
            return self.check_instantiated(expr, expected);
        }
        self.scoped(|this| {
            let expected = this.skolemise(expected, &[]);
            this.check_instantiated(expr, &expected)
        })
    }

    /// Unlike an unknown, the type that this gives may have a `forall` inside.
    pub(super) fn infer(&mut self, expr: &Expr) -> Checks<Type> {
        use ExprKind::*;
        match &expr.kind {
            Paren(inner) => self.infer(inner),
            Name(_) if self.is_overloaded_nil(expr) => self.infer_monomorphic(expr),
            Name(_) | App(..) | TypeApp(..) | Infix { .. } | LeftSection { .. } | Typed(..) => {
                self.application(expr, None)
            }
            RightSection { operator, right } => self.right_section(operator, right),
            Lambda(clause) => self.infer_function(std::slice::from_ref(clause)),
            Let(decls, body) => self.scoped(|this| this.bindings(decls).and_then(|()| this.infer(body))),
            _ => self.infer_monomorphic(expr),
        }
    }

    fn infer_monomorphic(&mut self, expr: &Expr) -> Checks<Type> {
        let ty = self.fresh();
        self.check_instantiated(expr, &ty).map(|()| ty)
    }

    fn is_overloaded_nil(&self, expr: &Expr) -> bool {
        self.has(Extension::OverloadedLists)
            && expr.as_name().is_some_and(|name| name.global() == Some(builtin::list()))
    }

    /// `expected` has no `forall` at the top.
    pub(super) fn check_instantiated(&mut self, expr: &Expr, expected: &Type) -> Checks {
        use ExprKind::*;
        if let Some((arrow, output)) = expected.as_command() {
            return self.command(expr, arrow, output);
        }
        let span = expr.span;
        match &expr.kind {
            Paren(inner) => self.check_instantiated(inner, expected),
            Name(_) if self.is_overloaded_nil(expr) => self.element_of(expected, span).map(drop),
            Name(_) | App(..) | TypeApp(..) | Infix { .. } | LeftSection { .. } | Typed(..) => {
                self.application(expr, Some(expected)).map(drop)
            }
            RightSection { operator, right } => {
                self.right_section(operator, right).map(|ty| self.equate(&ty, expected, span))
            }
            Literal(literal) => self.literal(*literal, span, expected).map(drop),
            Negate(inner) => {
                // `-1#` is one literal.
                if !matches!(inner.kind, Literal(_)) {
                    self.want_sugar(Sugar::NEGATE, expected, span)?;
                }
                self.check_instantiated(inner, expected)
            }
            Lambda(clause) => self.check_function(std::slice::from_ref(clause), 0, expected, span),
            LambdaCase(clauses) => self.check_function(clauses, 1, expected, span),
            Case(scrutinee, clauses) => {
                let scrutinee = [self.infer(scrutinee)?];
                clauses.iter().try_for_each(|clause| self.check_clause(clause, &scrutinee, expected))
            }
            Let(decls, body) => self.scoped(|this| this.bindings(decls).and_then(|()| this.check(body, expected))),
            If(_) if self.has(Extension::RebindableSyntax) => Err(rebound("ifThenElse", span)),
            If(parts) => {
                self.check(&parts[0], &primitive("Bool"))?;
                parts[1..].iter().try_for_each(|branch| self.check(branch, expected))
            }
            MultiIf(branches) => self.check_branches(branches, expected),
            Do(stmts) => self.scoped(|this| this.do_block(stmts, expected)),
            Tuple(parts) => {
                let types: Vec<Type> = parts.iter().map(|_| self.fresh()).collect();
                let missing = parts.iter().zip(&types).filter(|(part, _)| part.is_none()).map(|(_, ty)| ty.clone());
                self.equate(&Type::curried(missing, Type::tuple(types.clone())), expected, span);
                parts
                    .iter()
                    .zip(&types)
                    .try_for_each(|(part, ty)| part.iter().try_for_each(|part| self.check(part, ty)))
            }
            List(elements) | Sequence(elements) => {
                let element = self.element_of(expected, span)?;
                if matches!(expr.kind, Sequence(_)) {
                    self.want_sugar(Sugar::SEQUENCE, &element, span)?;
                }
                elements.iter().try_for_each(|each| self.check(each, &element))
            }
            Comprehension(head, qualifiers) => self.scoped(|this| this.comprehension(head, qualifiers, expected, span)),
            Proc(clause) => self.procedure(clause, expected),
            Feed(_) => Err(Fault::unreadable(unsupported("a command outside `proc`", span), span)),
            Record(head, fields) => match head.as_constructor() {
                Some(constructor) => self.construction(constructor, fields, expected),
                None => self.update(head, fields, expected),
            },
            Projection(record, _) => {
                let record = self.infer(record)?;
                self.projected(expr, record).map(|field| self.equate(&field, expected, span))
            }
            ProjectionSection(_) => {
                let record = self.fresh();
                let field = self.projected(expr, record.clone())?;
                self.equate(&Type::function(record, field), expected, span);
                Ok(())
            }
            Chain(_) => Err(Fault::unreadable(unsupported("this use of operators", span), span)),
            Unsupported(what) => Err(Fault::unreadable(unsupported(what, span), span)),
        }
    }
}
