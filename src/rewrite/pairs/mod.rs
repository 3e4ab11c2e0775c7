//! The pairs encoding: a proof is a conversion in each direction, `EQ a b = (a -> b, b -> a)`.

mod detach;
mod growth;
mod host;
mod obstruction;
mod part;
mod spelling;
mod spread;
mod term;
mod wording;

pub use detach::Detachments;
pub use growth::warnings as growth_warnings;
use obstruction::Obstruction;
pub use spelling::{HelperNames, Pairs};
pub use spread::{Forced, spread};
pub use term::{Holders, PairTerms};
pub use wording::Wording;

use super::support::SupportModule;
use crate::derive::CodeExpr;
use crate::syntax::Name;
use crate::types::Type;

/// A name that the support module defines.
fn supplied(base: &str) -> Name {
    Name::new(SupportModule::Pair.name(), base)
}

fn call(function: &str, arguments: impl IntoIterator<Item = CodeExpr>) -> CodeExpr {
    CodeExpr::call(supplied(function), arguments)
}

fn pair_type_name() -> Name {
    supplied("EQ")
}

fn pair_type(left: Type, right: Type) -> Type {
    Type::Con(pair_type_name()).applied([left, right])
}
