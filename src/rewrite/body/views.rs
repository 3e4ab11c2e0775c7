//! Casts a pattern where it stands, by a view pattern: `width (Number p) (from p -> 0) = 1#`.
//!
//! That takes an extension, so it is kept for the matches that a `case` would change. A `case` puts
//! its values in a tuple, and its result in a local binding of the type `Outcome`. Neither can hold an
//! unlifted or a polymorphic value, and the binding may be generalised.

use super::BodyRewriter;
use super::moves::{BlockKind, Hole};
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, hs};
use crate::rewrite::support::SupportModule::{Match, Never};
use crate::source::{Extension, intern};
use crate::syntax::*;
use crate::target::Ability;

impl<'a> BodyRewriter<'a, '_> {
    /// Whether a value of this module could have a kind other than `*`.
    fn may_have_unlifted_values(&self) -> bool {
        let extensions = [Extension::MagicHash, Extension::UnboxedTuples, Extension::UnboxedSums];
        extensions.into_iter().any(|extension| self.source.extensions.has(extension))
            || self.analysis.module.outline.words.contains(&intern("TYPE"))
    }

    /// Whether a type variable can stand for the result of the match whose last clause is here.
    pub(super) fn has_plain_result(&self, last_clause: Span) -> bool {
        self.plan.lacks(Ability::Pragmas)
            || !self.facts.matches_beyond_variables.contains(&last_clause) && !self.may_have_unlifted_values()
    }

    /// Whether a new local binding is typed as its right side would be in its place.
    fn keeps_typing_of_new_bindings(&self) -> bool {
        let extensions = &self.source.extensions;
        let is_monomorphic = self.analysis.needs_mono_local_binds || self.source.names_extension("MonoLocalBinds");
        extensions.has(Extension::MonomorphismRestriction) && (is_monomorphic || !self.facts.hides_instances)
    }

    pub(super) fn can_fall_through(&self, last_clause: Span) -> bool {
        self.plan.lacks(Ability::Pragmas) || self.has_plain_result(last_clause) && self.keeps_typing_of_new_bindings()
    }

    /// Whether the patterns that move only because they follow a cast can be matched elsewhere.
    pub(super) fn can_move(&self, stages: &[Vec<Hole>]) -> bool {
        let is_polymorphic = |pattern: &Pat| match &pattern.kind {
            PatKind::Typed(_, ty) => matches!(ty.without_parens().kind, TypeKind::Forall(..) | TypeKind::Qualified(..)),
            _ => false,
        };
        // Under `Strict`, the variable that is left in a pattern's place is forced, and so is the top of a moved pattern.
        if self.source.extensions.has(Extension::Strict) && self.plan.has(Ability::Pragmas) {
            return stages.is_empty();
        }
        let mut followers = stages.iter().flatten().filter(|hole| hole.cast.is_none());
        self.plan.lacks(Ability::Pragmas)
            || !followers.any(|hole| is_polymorphic(hole.pattern) || self.may_have_unlifted_values())
    }

    /// Whether one more statement, `pattern <- return value` or `pattern <- [value]`, leaves the block's meaning alone.
    pub(super) fn can_add_statement(&self, block: BlockKind) -> bool {
        let has = |extension| self.source.extensions.has(extension);
        self.plan.lacks(Ability::Pragmas)
            || match block {
                BlockKind::Do => !has(Extension::ApplicativeDo) && !has(Extension::Arrows),
                BlockKind::Comprehension => !has(Extension::MonadComprehensions) && !has(Extension::OverloadedLists),
                BlockKind::Guards => true,
            }
    }

    /// Rewrites patterns, with a view for each cast. `needs_atoms` is as for [`Self::pattern`].
    pub(super) fn with_views(&mut self, patterns: &'a [Pat], needs_atoms: bool) -> Result<()> {
        // An edit comes first so that it is the outer one; its text has to wait for the names of the witnesses.
        let mut views = Vec::new();
        for part in patterns.iter().flat_map(Pat::descendants) {
            if let Some(cast) = self.facts.pattern_casts.get(&part.id) {
                views.push((part, cast, self.edits.replace(part.span, Hs::default())));
            }
        }
        patterns.iter().try_for_each(|pattern| self.pattern(pattern, needs_atoms))?;
        for (part, cast, edit) in views {
            self.writer.extensions.insert(Extension::ViewPatterns);
            let is_enclosed = |outer: &Pat| matches!(&outer.kind, PatKind::Paren(inner) if inner.id == part.id);
            let has_parentheses = patterns.iter().flat_map(Pat::descendants).any(is_enclosed);
            let view = hs![self.writer.cast(cast)?, " -> ", part.span];
            self.edits.set(edit, view.parenthesised_if(!has_parentheses));
        }
        Ok(())
    }

    /// The right side of a clause that the equations rule out.
    pub(super) fn unreachable(&mut self, last_clause: Span) -> Hs {
        let impossible = self.writer.support(Match, "impossible");
        self.at_result_type(impossible, last_clause)
    }

    /// `bottom :: a` at the type of the match's result. Only an empty `case` can have any type of any kind.
    pub(super) fn at_result_type(&mut self, bottom: Hs, last_clause: Span) -> Hs {
        if self.has_plain_result(last_clause) {
            return bottom;
        }
        self.writer.extensions.insert(Extension::EmptyCase);
        hs!["case ", self.writer.support(Never, "never").applied_to([bottom]), " of {}"]
    }
}
