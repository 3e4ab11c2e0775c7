//! The clauses of functions, lambdas and `case`, with their guards.

use super::Typer;
use super::written::Signature;
use crate::check::fault::{Checks, FaultKind};
use crate::diagnostic::Span;
use crate::syntax::{Clause, Guarded, Pat, PatKind, Rhs};
use crate::types::Type;

/// How many patterns each clause has.
pub(super) fn arity(clauses: &[Clause]) -> Checks<Option<usize>> {
    let arity = clauses.first().map(|first| first.patterns.len());
    match clauses.iter().find(|clause| Some(clause.patterns.len()) != arity) {
        Some(odd) => Err(FaultKind::UnevenClauses.at(odd.span)),
        None => Ok(arity),
    }
}

impl Typer<'_, '_> {
    pub(super) fn check_signed(&mut self, clauses: &[Clause], signature: &Signature, span: Span) -> Checks {
        self.scoped(|this| {
            let ty = this.skolemise(&signature.ty, &signature.scoped);
            this.check_function(clauses, 0, &ty, span)
        })
    }

    /// `arity_if_empty` is for `\case {}`.
    pub(super) fn check_function(
        &mut self,
        clauses: &[Clause],
        arity_if_empty: usize,
        expected: &Type,
        span: Span,
    ) -> Checks {
        self.scoped(|this| {
            let (mut parameters, mut result) = (Vec::new(), expected.clone());
            for _ in 0..arity(clauses)?.unwrap_or(arity_if_empty) {
                let (parameter, rest) = this.split_function(&result, span);
                parameters.push(parameter);
                result = this.skolemise(&rest, &[]);
            }
            clauses.iter().try_for_each(|clause| this.check_clause(clause, &parameters, &result))
        })
    }

    /// A function of one clause may take and give polymorphic values, where a signature inside it says so.
    pub(super) fn infer_function(&mut self, clauses: &[Clause]) -> Checks<Type> {
        let [clause] = clauses else {
            let ty = self.fresh();
            let span = clauses.first().map(|first| first.span).unwrap_or_default();
            return self.check_function(clauses, 0, &ty, span).map(|()| ty);
        };
        self.scoped(|this| {
            let parameters =
                clause.patterns.iter().map(|pattern| this.parameter_type(pattern)).collect::<Checks<Vec<_>>>()?;
            let (outer, unknown) = (this.here.scope, this.fresh());
            clause.patterns.iter().zip(&parameters).try_for_each(|(pattern, ty)| this.pattern(pattern, ty))?;
            let result = match &clause.rhs.branches[..] {
                [only] if only.guards.is_empty() && this.here.scope == outer => {
                    this.bindings(&clause.rhs.bindings)?;
                    this.infer(&only.body)?
                }
                _ => this.check_rhs(&clause.rhs, &unknown).map(|()| unknown)?,
            };
            Ok(Type::curried(parameters.into_iter(), result))
        })
    }

    fn parameter_type(&mut self, pattern: &Pat) -> Checks<Type> {
        match &pattern.without_parens().kind {
            PatKind::Typed(_, written) => self.pattern_signature(written),
            _ => Ok(self.fresh()),
        }
    }

    pub(super) fn check_clause(&mut self, clause: &Clause, parameters: &[Type], result: &Type) -> Checks {
        self.scoped(|this| {
            clause.patterns.iter().zip(parameters).try_for_each(|(pattern, ty)| this.pattern(pattern, ty))?;
            this.check_rhs(&clause.rhs, result)
        })
    }

    pub(super) fn check_rhs(&mut self, rhs: &Rhs, result: &Type) -> Checks {
        self.scoped(|this| this.bindings(&rhs.bindings).and_then(|()| this.check_branches(&rhs.branches, result)))
    }

    pub(super) fn check_branches(&mut self, branches: &[Guarded], result: &Type) -> Checks {
        branches.iter().try_for_each(|branch| {
            self.scoped(|this| {
                branch.guards.iter().try_for_each(|guard| this.guard(guard))?;
                this.check(&branch.body, result)
            })
        })
    }
}
