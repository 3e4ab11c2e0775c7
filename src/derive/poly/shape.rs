//! The arguments that a term takes follow from a kind. A term fits only where a kind of the same shape is expected.
//!
//! ```haskell
//! data Tagged (tag :: k) a = Tagged a    -- `mapTagged` takes a plain function for `tag`
//! newtype Box f = Box (Tagged f (f Int)) -- and the argument for `f` is none, so `f` is held
//! ```

use super::{Operation, Specialiser, natural_kind, takes_argument};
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
}
