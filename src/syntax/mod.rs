//! The syntax tree, and the only code that knows tree-sitter.

mod decl;
mod expr;
mod fixity;
#[cfg(test)]
mod fuzz_tests;
mod lower;
mod module;
mod name;
mod parse;
#[cfg(test)]
mod repair_tests;
mod ty;
pub mod visit;

pub use decl::*;
pub use expr::*;
pub use fixity::{Associativity, ChainItem, Fixity, Operators, resolve_chain};
pub use module::*;
pub use name::{BinderId, Ident, Name, Namespace, Target, builtin, is_operator, prefix_form};
pub use parse::{first_new_error, parse_declarations, parse_interface, parse_module, syntax_error};
pub use ty::*;
