//! Generates functions from the declarations of types.
//!
//! `plan` turns a request into orders, `generate` makes their declarations with `algebra` and `poly`, and `output`
//! spells and checks those.

mod algebra;
mod code;
mod earlier;
mod entailment;
mod generate;
mod hmap;
pub(crate) mod known;
mod naming;
mod order;
mod output;
mod plan;
pub mod poly;
mod refusal;
mod spelling;
mod standalone;
mod support;
mod unseen;

pub use code::{CodeClause, CodeExpr, Function, Reference, word_for};
pub use earlier::EarlierText;
pub use order::{Derivable, Destination};
pub use output::{Provider, Visibility};
pub use plan::{Request, Subjects, derive};
pub use refusal::{Hindrance, Underivable, place_of_type};
pub use spelling::{Speller, Spelling};
pub use standalone::module_with_function;
pub use support::is_support;
