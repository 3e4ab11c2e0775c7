//! The pairs encoding: a proof is a conversion in each direction, `EQ a b = (a -> b, b -> a)`.

mod obstruction;
mod part;
mod spelling;
mod spread;
mod term;
mod wording;

use std::sync::Arc;

use obstruction::Obstruction;
pub use spelling::Names;
pub use spread::Forced;
pub(super) use spread::spread;
pub use term::{Holders, PairTerms};
pub use wording::Wording;

use super::support::SupportModule;
use crate::derive::Expr;
use crate::derive::poly::Host;
use crate::proof::View;
use crate::syntax::{Name, builtin};
use crate::types::{Constructor, DataType, Field, Kind, Type};

/// A name that the support module defines.
fn supplied(base: &str) -> Name {
    Name::new(&SupportModule::Pair.name(), base)
}

fn call(function: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::call(supplied(function), arguments)
}

pub fn pair_type_name() -> Name {
    supplied("EQ")
}

fn pair_type(left: Type, right: Type) -> Type {
    Type::Con(pair_type_name()).applied([left, right])
}

impl Host for View<'_> {
    fn sees_constructors(&self, data: &DataType) -> bool {
        View::sees_constructors(self, data)
    }

    /// Every witness is taken for a pair. One that is not is only copied: a type whose equations
    /// are lifted through is given pairs.
    fn constructor(&self, original: &Arc<Constructor>) -> Arc<Constructor> {
        if !self.witnessed.contains(&original.name) {
            return original.clone();
        }
        let witnesses = original.equations.iter().map(|equation| Field {
            label: None,
            ty: pair_type(equation.left.clone(), equation.right.clone()),
            is_strict: false,
        });
        let fields = witnesses.chain(original.fields.iter().cloned()).collect();
        Arc::new(Constructor { equations: Vec::new(), fields, ..(**original).clone() })
    }

    fn pair_type(&self, from: Type, to: Type) -> Type {
        pair_type(from, to)
    }

    fn ready_made(&self, name: Name) -> Option<(Expr, Kind)> {
        let function = [(builtin::arrow(), "isoFunction"), (pair_type_name(), "isoEQ")]
            .into_iter()
            .find_map(|(known, function)| (known == name).then_some(function))?;
        Some((call(function, []), Kind::function([Kind::Star, Kind::Star].into_iter(), Kind::Star)))
    }
}
