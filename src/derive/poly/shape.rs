//! The arguments that a term takes follow from a kind. A term fits only where a kind of the same shape is expected.
//!
//! ```haskell
//! data Tagged (tag :: k) a = Tagged a    -- `mapTagged` takes a plain function for `tag`
//! newtype Box f = Box (Tagged f (f Int)) -- and the argument for `f` is none, so `f` is held
//! ```

use super::{Operation, Positions, Specialisation, Specialiser, natural_kind, takes_argument};
use crate::derive::refusal::{Hindrance, Underivable};
use crate::syntax::Name;
use crate::types::Kind;

/// Whether terms for types with these parameters take the same arguments.
pub(super) fn have_one_shape(left: &[&Kind], right: &[&Kind]) -> bool {
    left.len() == right.len()
        && left.iter().zip(right).all(|(left, right)| match (takes_argument(left), takes_argument(right)) {
            (true, true) => have_one_shape(&left.parameters(), &right.parameters()),
            (left, right) => left == right,
        })
}

impl Specialiser<'_> {
    /// The kinds of the subject's parameters, as the operation sees them.
    pub(super) fn parameter_kinds(&self, operation: Operation, subject: Name) -> Vec<Kind> {
        let seen = |(position, kind): (usize, &Kind)| {
            let is_natural = match operation {
                Operation::Hmap => takes_argument(kind),
                Operation::Equal => self.natural.contains(&(subject, position)),
                _ => false,
            };
            if is_natural { natural_kind(kind.parameters().len()) } else { kind.clone() }
        };
        self.project.kind_of(subject).parameters().into_iter().enumerate().map(seen).collect()
    }

    /// The last resort of `equal`, where a hidden type reaches a parameter only through the recursion.
    ///
    /// ```haskell
    /// data Tree edge a c = Leaf (edge a c) | forall b. Fork (Tree edge a b) (Tree edge b c)
    /// ```
    pub(super) fn at_all_indices(
        &mut self,
        wanted: Specialisation,
        refusal: Underivable,
    ) -> Result<Specialisation, Underivable> {
        let subject = wanted.subject;
        if wanted.operation != Operation::Equal || !matches!(refusal.cause, Hindrance::Unknown(_)) {
            return Err(refusal);
        }
        let kinds = self.parameter_kinds(Operation::Equal, subject);
        let higher: Positions =
            (0..kinds.len()).filter(|&at| kinds[at].parameters().into_iter().any(takes_argument)).collect();
        // If the least that can be asked is refused, no function has been made with the usual arguments.
        if higher.is_empty() || !wanted.varying.is_subset(&higher) || !self.tried_natural.insert(subject) {
            return Err(refusal);
        }
        self.natural.extend(higher.iter().map(|&position| (subject, position)));
        self.forget_comparisons();
        self.specialise(wanted).map_err(|_| {
            self.natural.retain(|(other, position)| *other != subject || !higher.contains(position));
            self.forget_comparisons();
            refusal
        })
    }

    /// What came of asking for `equal` depends on the shapes of its arguments.
    pub(super) fn forget_comparisons(&mut self) {
        self.outcomes.retain(|earlier, _| earlier.operation != Operation::Equal);
    }
}
