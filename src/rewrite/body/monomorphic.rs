//! Keeps a local binding monomorphic on Hugs, which has no `MonoLocalBinds`.
//!
//! It gets a signature if its type can be written. If not, every use is tied to the type of one new
//! variable, which a pattern binds around the block:
//!
//! ```haskell
//! (\t -> let pair y = (x, y) in (asTypeOf pair t 1.5, asTypeOf pair t 2)) impossible
//! ```

use super::BodyRewriter;
use crate::diagnostic::Result;
use crate::hs::{Hs, Precedence, hs};
use crate::rewrite::problem::Problem;
use crate::rewrite::support::SupportModule::Match;
use crate::syntax::*;
use crate::types::Type;

impl<'a> BodyRewriter<'a, '_> {
    pub(super) fn monomorphic_type(&self, name: &Ident) -> Option<&'a Type> {
        let Referent::Local(binder) = name.target else { return None };
        self.analysis.monomorphic_locals.get(&binder)
    }

    fn written_type(&self, ty: &Type) -> Option<Hs> {
        let is_ground = !ty.any(&mut |part| matches!(part, Type::Var(_) | Type::Skolem(_) | Type::Meta(_)));
        let can_be_written = is_ground && self.plan.view(self.analysis.module).can_write(ty);
        self.writer.imports.ty(ty).ok().filter(|_| can_be_written)
    }

    /// Gives the declaration's variables the signatures that they need and can have.
    pub(super) fn sign(&mut self, decl: &Decl) {
        let follows_brace = self.source.code()[..decl.span.start].trim_end().ends_with(['{', ';']);
        for name in decl.binders() {
            if let Some(ty) = self.monomorphic_type(name).and_then(|ty| self.written_type(ty)) {
                let is_laid_out = self.source.starts_line(decl.span.start) && !follows_brace;
                let separator = if is_laid_out { Hs::line(0) } else { hs!["; "] };
                self.edits.wrap(Hs::signature(name, ty).then(separator), decl.span, "");
            }
        }
    }

    /// The variables of a block that must stay monomorphic and cannot have a signature.
    pub(super) fn to_be_tied(&self, decls: &'a [Decl]) -> Vec<&'a Ident> {
        if self.analysis.monomorphic_locals.is_empty() {
            return Vec::new();
        }
        let is_unwritable =
            |name: &&Ident| self.monomorphic_type(name).is_some_and(|ty| self.written_type(ty).is_none());
        decls.iter().flat_map(Decl::binders).filter(is_unwritable).collect()
    }

    /// The new variables that the caller must bind around the block, each to a value that is never used.
    pub(super) fn tie(&mut self, decls: &'a [Decl]) -> Vec<(Hs, Hs)> {
        let mut ties = Vec::new();
        for name in self.to_be_tied(decls) {
            let variable = self.names.take(&["t", "like"]);
            self.ties.insert(name.target, variable);
            ties.push((variable.into(), self.writer.support(Match, "impossible")));
        }
        ties
    }

    pub(super) fn tie_around(&mut self, expr: &Expr, decls: &'a [Decl]) {
        for (variable, unused) in self.tie(decls) {
            self.edits.replace(expr.span, Hs::lambda(vec![variable], expr.span.into()).applied_to([unused]));
        }
    }

    pub(super) fn is_tied(&self, expr: &Expr) -> bool {
        expr.as_name().is_some_and(|name| self.ties.contains_key(&name.target))
    }

    pub(super) fn use_tied(&mut self, expr: &Expr, position: Precedence) {
        let Some(variable) = expr.as_name().and_then(|name| self.ties.get(&name.target)).copied() else { return };
        let as_type_of = self.writer.prelude("asTypeOf");
        self.edits.replace(expr.span, as_type_of.applied_to([expr.span.into(), variable.into()]).at(position));
    }

    /// A pattern binding has no clause that could bind a new variable for its `where`, and nothing would tie two of
    /// its own variables to each other.
    pub(super) fn refuse_ties(&self, binding: &'a Decl, rhs: &'a Rhs) -> Result<()> {
        let second_own = self.to_be_tied(std::slice::from_ref(binding)).get(1).copied();
        let Some(name) = second_own.or(self.to_be_tied(&rhs.bindings).first().copied()) else { return Ok(()) };
        Err(Problem::WouldGeneralise(name).into())
    }
}
