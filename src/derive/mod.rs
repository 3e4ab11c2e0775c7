//! Generates functions from the declarations of types.

mod algebra;
mod code;
mod hmap;
pub(crate) mod known;
mod output;
mod plan;
pub mod poly;
mod refusal;
mod spelling;

pub use code::{Expr, Function, Reference, word_for};
pub use plan::{Package, Request, derive};
pub use refusal::{Cause, Refusal, place_of_type};
pub use spelling::{Speller, Spelling};
