//! The statements of `do` blocks, comprehensions and guards.

use indexmap::IndexMap;

use super::literal::{Sugar, primitive};
use super::{Typer, Variable};
use crate::check::fault::{Checks, Fault};
use crate::diagnostic::{Span, unsupported};
use crate::source::Extension;
use crate::syntax::{Expr, Grouping, Ident, Pat, Rebound, Stmt, StmtKind, Transform, builtin, forward_uses};
use crate::types::Type;

impl Typer<'_, '_> {
    pub(super) fn do_block(&mut self, stmts: &[Stmt], expected: &Type) -> Checks {
        let Some((Stmt { kind: StmtKind::Expr(last), .. }, earlier)) = stmts.split_last() else { return Ok(()) };
        let mut expected = expected.clone();
        for stmt in earlier {
            match (&stmt.kind, &stmt.rebound) {
                (StmtKind::Bind(pattern, action), Some(by)) => {
                    expected = self.rebound(Some(pattern), action, by, &expected)?
                }
                (StmtKind::Expr(action), Some(by)) => expected = self.rebound(None, action, by, &expected)?,
                _ => self.statement(stmt, &expected)?,
            }
        }
        self.check(last, &expected)
    }

    /// `whole` is the type of its block.
    fn statement(&mut self, stmt: &Stmt, whole: &Type) -> Checks {
        let (pattern, action) = match &stmt.kind {
            StmtKind::Let(decls) => return self.bindings(decls),
            StmtKind::Expr(action) => (None, action),
            StmtKind::Bind(pattern, action) => (Some(pattern), action),
            StmtKind::Group(_, inner) => {
                let monad = self.monad_of(whole, stmt.span);
                self.want_sugar(Sugar::FIX, &monad, stmt.span)?;
                return self.recursive(inner, |this, stmt| this.statement(stmt, whole));
            }
        };
        let (monad, value) = (self.monad_of(whole, stmt.span), self.fresh());
        self.want_sugar(if pattern.is_some() { Sugar::BIND } else { Sugar::THEN }, &monad, stmt.span)?;
        self.check(action, &Type::app(monad.clone(), value.clone()))?;
        let Some(pattern) = pattern else { return Ok(()) };
        if self.can_fail(pattern) {
            self.want_sugar(Sugar::FAIL, &monad, pattern.span)?;
        }
        self.pattern(pattern, &value)
    }

    fn monad_of(&mut self, block: &Type, span: Span) -> Type {
        let (monad, result) = (self.fresh(), self.fresh());
        self.equate(&Type::app(monad.clone(), result), block, span);
        monad
    }

    /// Gives the type of the statements that follow.
    fn rebound(&mut self, pattern: Option<&Pat>, action: &Expr, by: &Rebound, expected: &Type) -> Checks<Type> {
        let (operator, span) = (self.infer(&by.operator)?, by.operator.span);
        let (source, rest) = self.split_function(&operator, span);
        let (next, result) = self.split_function(&rest, span);
        self.equate(&result, expected, span);
        self.check(action, &source)?;
        let Some(pattern) = pattern else { return Ok(next) };
        let (value, next) = self.split_function(&next, span);
        if self.can_fail(pattern) {
            let message = self.fresh();
            self.check(&by.fail, &Type::function(message, next.clone()))?;
        }
        self.pattern(pattern, &value).map(|()| next)
    }

    /// A variable has one type for all its uses ahead of its binding.
    pub(super) fn recursive(&mut self, stmts: &[Stmt], each: impl Fn(&mut Self, &Stmt) -> Checks) -> Checks {
        let ahead: IndexMap<_, _> =
            forward_uses(stmts).iter().map(|used| (used.binder.target, (used.binder, self.fresh()))).collect();
        ahead.values().for_each(|(binder, ty)| self.retype(binder, ty.clone()));
        self.scoped(|this| {
            stmts.iter().try_for_each(|stmt| each(this, stmt))?;
            ahead
                .values()
                .try_for_each(|(binder, used)| this.type_of(binder).map(|ty| this.subsume(&ty, used, binder.span)))
        })
    }

    fn retype(&mut self, variable: &Ident, ty: Type) {
        self.variables.insert(variable.target, Variable { ty, is_closed: false });
    }

    pub(super) fn comprehension(&mut self, head: &Expr, qualifiers: &[Stmt], expected: &Type, span: Span) -> Checks {
        let (monad, element) = (self.container(), self.fresh());
        self.equate(&Type::app(monad.clone(), element.clone()), expected, span);
        self.want_of_container(Sugar::BIND, &monad, span)?;
        self.qualifiers(qualifiers, &monad)?;
        self.check(head, &element)
    }

    fn container(&mut self) -> Type {
        if self.has(Extension::MonadComprehensions) { self.fresh() } else { Type::Con(builtin::list()) }
    }

    fn want_of_container(&mut self, sugar: Sugar, container: &Type, span: Span) -> Checks {
        if self.has(Extension::MonadComprehensions) { self.want_sugar(sugar, container, span) } else { Ok(()) }
    }

    fn qualifiers(&mut self, qualifiers: &[Stmt], monad: &Type) -> Checks {
        qualifiers.iter().try_for_each(|qualifier| match &qualifier.kind {
            StmtKind::Bind(pattern, source) => {
                let element = self.fresh();
                self.check(source, &Type::app(monad.clone(), element.clone()))?;
                if self.can_fail(pattern) {
                    self.want_of_container(Sugar::FAIL, monad, pattern.span)?;
                }
                self.pattern(pattern, &element)
            }
            StmtKind::Expr(_) => {
                self.want_of_container(Sugar::GUARD, monad, qualifier.span).and_then(|()| self.guard(qualifier))
            }
            StmtKind::Let(decls) => self.bindings(decls),
            StmtKind::Group(Grouping::Transformed(transform), earlier) => self.transformed(transform, earlier, monad),
            StmtKind::Group(_, branch) => {
                self.want_of_container(Sugar::ZIP, monad, qualifier.span)?;
                self.scoped(|this| this.qualifiers(branch, monad))
            }
        })
    }

    fn transformed(&mut self, transform: &Transform, earlier: &[Stmt], monad: &Type) -> Checks {
        let key = transform.key.as_ref().map(|key| (key, self.fresh()));
        let group = transform.is_group.then(|| self.container());
        self.check(&transform.using, &Type::transformer(monad, key.as_ref().map(|(_, ty)| ty), group.as_ref()))?;
        self.scoped(|this| {
            this.qualifiers(earlier, monad)?;
            key.iter().try_for_each(|(key, ty)| this.check(key, ty))
        })?;
        let Some(group) = group else { return Ok(()) };
        self.want_of_container(Sugar::MAP, &group, transform.using.span)?;
        for binder in earlier.iter().flat_map(Stmt::binders) {
            let each = self.type_of(binder)?;
            let each = self.instantiate(&each, binder.span);
            self.retype(binder, Type::app(group.clone(), each));
        }
        Ok(())
    }

    pub(super) fn guard(&mut self, guard: &Stmt) -> Checks {
        match &guard.kind {
            StmtKind::Let(decls) => self.bindings(decls),
            StmtKind::Expr(condition) => self.check(condition, &primitive("Bool")),
            StmtKind::Bind(pattern, value) => self.infer(value).and_then(|ty| self.pattern(pattern, &ty)),
            StmtKind::Group(..) => Err(Fault::unreadable(unsupported("this guard", guard.span), guard.span)),
        }
    }
}
