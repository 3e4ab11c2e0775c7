//! Kind inference and kind checking, by GHC's rules.
//!
//! While it is inferred, a kind is a [`Type`], in which `Type` is spelled `TYPE 'LiftedRep`, so that it unifies
//! with `TYPE r`. What cannot be followed, such as a name from a missing module or a kind of higher rank, gets
//! an unknown kind. That never causes a clash, so a clash is certain, and without one the answer is undecided.

mod annotations;
mod binders;
mod choice;
mod declaration;
mod group;
mod head;
mod inference;
mod parts;
mod portable;
mod scheme;
mod signature;
mod written;

pub use annotations::Annotator;
pub use binders::{GroupKinds, KindObstacle};
pub use head::{ConstructorKinds, HeadKinds};
pub use inference::KindInference;
pub use parts::PartKinds;
pub use portable::LostKinds;
pub(super) use scheme::KindScheme;
pub use signature::VariableKinds;

use crate::diagnostic::Span;
use crate::source::Extension;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kinding {
    Well,
    Ill(KindFinding),
    /// It is well kinded, as far as can be told, only with an extension that the module lacks.
    Lacks(Extension, KindFinding),
    Undecided(KindFinding),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KindFinding {
    pub span: Span,
    pub message: String,
}

#[cfg(test)]
mod tests;
