//! Generates functions from the declarations of types.

mod algebra;
mod code;
mod hmap;
pub(crate) mod known;
mod output;
mod plan;
pub mod poly;
mod print;
mod refusal;

pub use code::{Expr, Function, word_for};
pub use plan::{Package, Request, derive};
pub use print::{Printer, Spelling};
pub use refusal::{Cause, Refusal, place_of_type};
