//! Kinds, types, and what declarations say about them.

mod arithmetic;
mod definition;
mod display;
mod equations;
mod family;
mod kind;
mod normalise;
mod substitute;
mod sugar;
mod ty;
mod unify;

pub use definition::*;
pub use family::{Families, FamilyRule, reduce, reduce_by_kind, renamed_apart};
pub use kind::Kind;
pub use normalise::Equations;
pub use substitute::{Substitution, match_type, unused_name};
pub use ty::*;
pub use unify::{Metas, may_unify};
