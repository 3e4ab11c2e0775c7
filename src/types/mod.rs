//! Kinds, types, and what declarations say about them.

mod definition;
mod display;
mod equations;
mod family;
mod kind;
mod substitute;
mod ty;

pub use definition::*;
pub use display::Precedence;
pub use family::{Families, FamilyRule, reduce};
pub use kind::Kind;
pub use substitute::{Substitution, match_type, unused_name};
pub use ty::*;
