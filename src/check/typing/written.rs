//! Types as the code writes them, with the type variables that are in scope.

use super::Typer;
use crate::check::fault::{Checks, Fault, FaultKind};
use crate::diagnostic::unsupported;
use crate::source::{Extension, Word};
use crate::syntax::{TypeExpr, TypeKind};
use crate::types::{Substitution, Type};

#[derive(Clone)]
pub(super) struct Signature {
    pub ty: Type,
    /// The variables that the code under it can write.
    pub scoped: Vec<Word>,
}

impl Signature {
    /// For a type that is known without being written there.
    pub fn implied(ty: Type) -> Self {
        Self { ty, scoped: Vec::new() }
    }
}

pub(super) fn is_partial(written: &TypeExpr) -> bool {
    written.descendants().any(|part| matches!(part.kind, TypeKind::Wildcard))
}

impl Typer<'_, '_> {
    pub(super) fn signature(&self, written: &TypeExpr) -> Checks<Signature> {
        let variables = &self.here.type_variables;
        let ty = self.converter.signature(written, |name| variables.get(name).is_some());
        let ty = variables.apply(&ty.map_err(|error| Fault::unreadable(error, written.span))?);
        if !ty.is_closed() {
            return Err(Fault::unreadable(unsupported("a partial signature", written.span), written.span));
        }
        let mut scoped = Vec::new();
        if let TypeKind::Forall(binders, _) = &written.kind {
            // A signature with a `forall` binds nothing implicitly.
            if let Some((name, span)) =
                written.free_variables().into_iter().find(|(name, _)| variables.get(*name).is_none())
            {
                return Err(FaultKind::NotInScope(name).at(span));
            }
            if self.has(Extension::ScopedTypeVariables) {
                scoped.extend(binders.iter().map(|binder| binder.name));
            }
        }
        Ok(Signature { ty, scoped })
    }

    /// The type that a signature with wildcards gives its binding, whose type is then inferred.
    pub(super) fn partial_signature(&mut self, written: &TypeExpr) -> Checks<Type> {
        let ty = self.scoped(|this| this.pattern_signature(written))?;
        let (binders, context, body) = ty.split_forall();
        let context = context.iter().filter(|constraint| !matches!(constraint, Type::Meta(_))).cloned().collect();
        Ok(self.instantiate(&Type::forall(binders.to_vec(), context, body.clone()), written.span))
    }

    /// The `t` of `f @t`.
    pub(super) fn type_argument(&mut self, written: &TypeExpr) -> Checks<Type> {
        let is_unbound = |(name, _): &(Word, _)| self.here.type_variables.get(*name).is_none();
        match written.free_variables().into_iter().find(is_unbound) {
            Some((name, span)) => Err(FaultKind::NotInScope(name).at(span)),
            None => self.with_wildcards(written),
        }
    }

    /// The `t` of the pattern `(p :: t)`, which binds the variables that are not in scope yet.
    pub(super) fn pattern_signature(&mut self, written: &TypeExpr) -> Checks<Type> {
        for (name, _) in written.free_variables() {
            if self.here.type_variables.get(name).is_none() {
                let ty = self.fresh();
                self.here.type_variables.insert(name, ty);
            }
        }
        self.with_wildcards(written)
    }

    /// The `t` of the pattern `C @t`, all of whose variables are new.
    pub(super) fn type_abstraction(&mut self, written: &TypeExpr, actual: Type) -> Checks {
        if let TypeKind::Var(name) = written.kind {
            self.here.type_variables.insert(name, actual);
            return Ok(());
        }
        for (name, _) in written.free_variables() {
            let ty = self.fresh();
            self.here.type_variables.insert(name, ty);
        }
        self.with_wildcards(written).map(|shape| self.equate(&shape, &actual, written.span))
    }

    fn with_wildcards(&mut self, written: &TypeExpr) -> Checks<Type> {
        let ty = self.converter.ty(written).map_err(|error| Fault::unreadable(error, written.span))?;
        let ty = self.here.type_variables.apply(&ty);
        let wildcards: Substitution = ty.free_variables().into_iter().map(|name| (name, self.fresh())).collect();
        Ok(wildcards.apply(&ty))
    }
}
