//! Generated Haskell. Whatever writes code builds an [`Hs`], and only this folder turns one into text.
//!
//! `print` places parentheses and blocks. Lines are broken last of all, by `wrap`, since a later stage may lengthen
//! what an earlier one wrote.

mod declarations;
mod excerpts;
mod phrases;
mod print;
mod tree;
mod wrap;

pub use declarations::{DataKeyword, ImportForm};
pub use excerpts::is_plain_line;
pub use phrases::qualified;
pub use print::Printed;
pub(crate) use tree::hs;
pub use tree::{EditId, Hs, Piece, Precedence};
pub use wrap::{breaks, opens_block};
