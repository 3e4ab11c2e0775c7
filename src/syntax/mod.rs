//! The syntax tree and its parsers.

mod decl;
mod expr;
mod extensions;
mod fixity;
#[cfg(test)]
mod fuzz_tests;
mod module;
mod name;
mod notation;
mod parser;
mod statement;
mod ty;
pub mod visit;

pub use decl::*;
pub use expr::*;
pub use extensions::missing_extensions;
pub use fixity::{Associativity, ChainItem, Fixity, Operators, resolve_chain};
pub use module::*;
pub use name::{BinderId, Ident, Name, Namespace, Referent, builtin, is_operator, prefix_form};
pub use notation::Notation;
pub use parser::{
    compare_parsers, first_new_error, parse_again, parse_declarations, parse_interface, parse_module, syntax_error,
};
pub use statement::*;
pub use ty::*;
