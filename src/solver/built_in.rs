//! The classes whose instances the compiler makes up, and what it knows about sums.

use super::coercible::is_coercible;
use super::{Evidence, GaveUp, Givens, Search};
use crate::source::intern;
use crate::types::Type;

impl Search<'_, '_> {
    /// `None` if the class is not one of them.
    pub(super) fn built_in(&mut self, wanted: &Type, givens: &Givens) -> Result<Option<Evidence>, GaveUp> {
        let Some(class) = wanted.head_name() else { return Ok(None) };
        let made_up = Some(Evidence::BuiltIn(Vec::new()));
        let is_typeable = class.is("Data.Typeable.Internal", "Typeable");
        let is_known = class.is("GHC.TypeNats", "KnownNat") || class.is("GHC.TypeLits", "KnownSymbol");
        Ok(match wanted.spine().1[..] {
            [left, right] if is_coercible(wanted) => Some(self.coercible(wanted, left, right, givens)?),
            [Type::Literal(_)] if is_typeable || is_known => made_up,
            [Type::Con(_) | Type::Promoted(_)] if is_typeable => made_up,
            [Type::App(function, argument)] if is_typeable => {
                let parts = [function, argument].map(|part| Type::app(Type::Con(class), Type::clone(part)));
                Some(Evidence::BuiltIn(self.solve_all(parts.into(), givens)?))
            }
            _ => None,
        })
    }

    /// Solves `n + 1 ~ 3` and `n + 1 ~ m + 1`.
    pub(super) fn solve_sum(&mut self, sum: &Type, other: &Type, givens: &Givens) -> bool {
        let terms = |ty: &Type| match self.metas.zonk(ty) {
            Type::Family(name, terms) if name.is("GHC.TypeNats", "+") => <[Type; 2]>::try_from(terms.to_vec()).ok(),
            _ => None,
        };
        let number = |ty: &Type| match self.metas.resolve(ty) {
            Type::Literal(digits) => digits.parse::<u128>().ok(),
            _ => None,
        };
        let Some([a, b]) = terms(sum) else { return false };
        let difference = |term: &Type| {
            let difference = number(other)?.checked_sub(number(term)?)?;
            Some(Type::Literal(intern(&difference.to_string())))
        };
        let equal = match (terms(other), difference(&a), difference(&b)) {
            (Some([c, d]), ..) if b == d => (a, c),
            (Some([c, d]), ..) if a == c => (b, d),
            (_, Some(rest), _) => (b, rest),
            (_, _, Some(rest)) => (a, rest),
            _ => return false,
        };
        self.metas.unify(&equal.0, &equal.1, &givens.equations)
    }
}
