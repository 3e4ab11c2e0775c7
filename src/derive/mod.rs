//! Generates functions from the declarations of types.

mod code;
mod known;
pub mod poly;
mod print;
mod refusal;

pub use code::{Clause, Expr, Function, word_for};
pub use print::{Printer, Spelling};
pub use refusal::{Cause, Refusal, Site, place_of_type};
