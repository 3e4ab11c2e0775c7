//! Checks the statements of `do` blocks, comprehensions and guards.

use super::checker::{BoundName, Checker, Site, known};
use crate::diagnostic::{Result, Span, unsupported};
use crate::source::Extension;
use crate::syntax::*;
use crate::types::Type;

/// What the statements of a block draw from.
#[derive(Clone, Copy)]
pub(super) enum Generators<'t> {
    Do(&'t Type),
    Comprehension(&'t Type),
    /// With the arrow.
    Commands(&'t Type),
    Guards,
}

impl<'p> Checker<'_, 'p> {
    pub fn do_block(&mut self, whole: &Expr, stmts: &'p [Stmt]) -> Result<Type> {
        if stmts.iter().any(|stmt| stmt.rebound.is_some()) {
            let ty = self.fresh();
            return self.scoped(|this| this.rebound_statements(stmts, ty.clone())).map(|()| ty);
        }
        self.refuse_rebindable_syntax(whole.span)?;
        let monad = self.fresh();
        let ty = Type::app(monad.clone(), self.fresh());
        self.want(known::constraint("GHC.Base", "Monad", &monad), whole.id, whole.span);
        self.statements_then(stmts, Generators::Do(&monad), whole, &ty).map(|()| ty)
    }

    pub fn comprehension(&mut self, whole: &Expr, head: &'p Expr, stmts: &'p [Stmt]) -> Result<Type> {
        let (mut monad, element) = (Type::Con(builtin::list()), self.fresh());
        if self.has(Extension::MonadComprehensions) {
            monad = self.fresh();
            self.want(known::constraint("GHC.Base", "Monad", &monad), whole.id, whole.span);
        }
        self.scoped(|this| {
            this.statements(stmts, Generators::Comprehension(&monad), whole.id)?;
            this.check(head, &element)
        })?;
        Ok(Type::app(monad, element))
    }

    /// Checks a `do` block, whose last statement has the type of the whole.
    pub fn statements_then(
        &mut self,
        stmts: &'p [Stmt],
        block: Generators,
        whole: &Expr,
        expected: &Type,
    ) -> Result<()> {
        let Some((Stmt { kind: StmtKind::Expr(last), .. }, earlier)) = stmts.split_last() else {
            return Err(unsupported("a `do` block that does not end in an expression", whole.span));
        };
        self.scoped(|this| {
            this.statements(earlier, block, whole.id)?;
            this.check(last, expected)
        })
    }

    /// `whole` is the expression that they are part of.
    pub fn statements(&mut self, stmts: &'p [Stmt], block: Generators, whole: NodeId) -> Result<()> {
        for stmt in stmts {
            let value = self.fresh();
            let source = match block {
                Generators::Do(monad) | Generators::Comprehension(monad) => Type::app(monad.clone(), value.clone()),
                Generators::Commands(arrow) => Type::command(arrow.clone(), value.clone()),
                Generators::Guards => value.clone(),
            };
            match (&stmt.kind, block) {
                (StmtKind::Let(decls), _) => self.local_bindings(decls)?,
                (StmtKind::Expr(action), Generators::Do(_) | Generators::Commands(_)) => self.check(action, &source)?,
                (StmtKind::Expr(condition), _) => {
                    self.want_of_monad(block, "GHC.Base", "Alternative", whole, stmt.span);
                    self.check(condition, &known::primitive("Bool"))?
                }
                (StmtKind::Bind(pattern, from), _) => {
                    self.check(from, &source)?;
                    if self.can_fail(pattern) {
                        self.want_of_monad(block, "Control.Monad.Fail", "MonadFail", from.id, pattern.span);
                    }
                    self.pattern(pattern, &value)?;
                }
                (StmtKind::Group(grouping, inner), _) => {
                    self.refuse_rebindable_syntax(stmt.span)?;
                    self.group(grouping, inner, block, whole, stmt.span)?;
                    for binder in stmt.binders() {
                        let ty = self.variable(binder)?;
                        self.push_bound(BoundName::Variable(binder.base), ty);
                    }
                }
            }
        }
        Ok(())
    }

    /// A plain comprehension uses no class.
    fn want_of_monad(&mut self, block: Generators, module: &str, class: &str, node: NodeId, span: Span) {
        match block {
            Generators::Comprehension(_) if !self.has(Extension::MonadComprehensions) => {}
            Generators::Do(monad) | Generators::Comprehension(monad) => {
                self.want(known::constraint(module, class, monad), node, span)
            }
            Generators::Commands(_) | Generators::Guards => {}
        }
    }

    fn group(
        &mut self,
        grouping: &'p Grouping,
        stmts: &'p [Stmt],
        block: Generators,
        whole: NodeId,
        at: Span,
    ) -> Result<()> {
        match (grouping, block) {
            (Grouping::Recursive | Grouping::Segmented, _) => {
                self.want_of_monad(block, "Control.Monad.Fix", "MonadFix", whole, at);
                if let Generators::Commands(arrow) = block {
                    self.want(known::constraint("Control.Arrow", "ArrowLoop", arrow), whole, at);
                }
                self.scoped(|this| this.recursive(stmts, block, whole))
            }
            (Grouping::Transformed(transform), Generators::Comprehension(monad)) => {
                self.transformed(transform, stmts, monad)
            }
            _ => {
                self.want_of_monad(block, "Control.Monad.Zip", "MonadZip", whole, at);
                self.scoped(|this| this.statements(stmts, block, whole))
            }
        }
    }

    /// A variable has one type for all its uses ahead of its binding.
    fn recursive(&mut self, stmts: &'p [Stmt], block: Generators, whole: NodeId) -> Result<()> {
        let ahead: Vec<(&Ident, Type)> = forward_uses(stmts).iter().map(|used| (used.binder, self.fresh())).collect();
        let ahead: indexmap::IndexMap<_, _> = ahead.into_iter().map(|known| (known.0.target, known)).collect();
        ahead.values().for_each(|(binder, ty)| self.bind(binder, ty.clone(), false));
        self.statements(stmts, block, whole)?;
        for (binder, used) in ahead.into_values() {
            let bound = self.variable(binder)?;
            let bound = self.instantiate(&bound, whole, binder.span);
            self.meet(bound, used, Site::Rigid, binder.span);
        }
        Ok(())
    }

    fn transformed(&mut self, transform: &'p Transform, stmts: &'p [Stmt], monad: &Type) -> Result<()> {
        let (using, key) = (&transform.using, transform.key.as_ref().map(|key| (key, self.fresh())));
        let group = transform.is_group.then(|| match self.has(Extension::MonadComprehensions) {
            true => self.fresh(),
            false => monad.clone(),
        });
        self.check(using, &Type::transformer(monad, key.as_ref().map(|(_, ty)| ty), group.as_ref()))?;
        self.scoped(|this| {
            this.statements(stmts, Generators::Comprehension(monad), using.id)?;
            key.iter().try_for_each(|(key, ty)| this.check(key, ty))
        })?;
        let Some(group) = group else { return Ok(()) };
        self.want_of_monad(Generators::Comprehension(&group), "GHC.Base", "Functor", using.id, using.span);
        for binder in stmts.iter().flat_map(Stmt::binders) {
            let each = self.variable(binder)?;
            let each = self.instantiate(&each, using.id, binder.span);
            self.bind(binder, Type::app(group.clone(), each), false);
        }
        Ok(())
    }

    /// Types `pattern <- action; rest` as `action >>= \pattern -> rest`, for whatever `>>=` is meant.
    fn rebound_statements(&mut self, stmts: &'p [Stmt], mut expected: Type) -> Result<()> {
        for stmt in stmts {
            let (pattern, action, rebound) = match (&stmt.kind, &stmt.rebound) {
                (StmtKind::Let(decls), _) => {
                    self.local_bindings(decls)?;
                    continue;
                }
                (StmtKind::Bind(pattern, action), Some(rebound)) => (Some(pattern), action, rebound),
                (StmtKind::Expr(action), Some(rebound)) => (None, action, rebound),
                (StmtKind::Expr(last), None) => return self.check(last, &expected),
                _ => return Err(unsupported("this statement in a `do` with other operators", stmt.span)),
            };
            let operator = self.unwritten(&rebound.operator, action.id)?;
            let (source, rest) = self.split_function(&operator, Site::Rigid, stmt.span);
            let (next, result) = self.split_function(&rest, Site::Rigid, stmt.span);
            self.meet(result, expected, Site::Rigid, stmt.span);
            self.check(action, &source)?;
            expected = next;
            if let Some(pattern) = pattern {
                let value;
                (value, expected) = self.split_function(&expected, Site::Rigid, stmt.span);
                if self.can_fail(pattern) {
                    let fail = self.unwritten(&rebound.fail, action.id)?;
                    let (_, failure) = self.split_function(&fail, Site::Rigid, stmt.span);
                    self.meet(failure, expected.clone(), Site::Rigid, stmt.span);
                }
                self.pattern(pattern, &value)?;
            }
        }
        Ok(())
    }

    /// The type of a function that syntax stands for. Its constraints count as those of `near`.
    fn unwritten(&mut self, function: &Expr, near: NodeId) -> Result<Type> {
        let name = function.as_name().ok_or_else(|| unsupported("this use of operators", function.span))?;
        let ty = self.variable(name)?;
        Ok(self.instantiate(&ty, near, function.span))
    }

    pub fn refuse_rebindable_syntax(&self, at: Span) -> Result<()> {
        match self.has(Extension::RebindableSyntax) {
            true => Err(unsupported("this syntax under `RebindableSyntax` and a refining match", at)),
            false => Ok(()),
        }
    }
}
