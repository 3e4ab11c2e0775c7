//! What an equation between sums or products of natural numbers says about their unknowns.
//!
//! ```haskell
//! unknown + 1 ~ 3        -- only 2 will do
//! unknown + 1 ~ n + 1    -- only `n`, and likewise if `n + 1` is known to equal the right side
//! ```

use super::{Equations, Metas, Type};
use crate::source::intern;

fn number(ty: &Type) -> Option<u128> {
    let Type::Literal(digits) = ty else { return None };
    digits.parse().ok()
}

fn operation(ty: &Type) -> Option<(&'static str, &Type, &Type)> {
    match ty {
        Type::Family(name, arguments) if name.module == "GHC.TypeNats" => match &arguments[..] {
            [left, right] => Some((name.base.as_str(), left, right)),
            _ => None,
        },
        _ => None,
    }
}

impl Metas {
    /// Learns from a wanted `left ~ right` as much as GHC does. It proves nothing.
    pub fn improve_by_arithmetic(&mut self, left: &Type, right: &Type, equations: &Equations) {
        let [left, right] = [left, right].map(|side| equations.normalise(&self.zonk(side)));
        for (this, other) in [(&left, &right), (&right, &left)] {
            let Some((operator, a, b)) = operation(this).filter(|_| this.has_metas()) else { continue };
            for (known, open) in [(a, b), (b, a)] {
                let solution = number(known).zip(number(other)).and_then(|(known, total)| match operator {
                    "+" => total.checked_sub(known),
                    "*" => total.checked_div(known).filter(|quotient| quotient * known == total),
                    _ => None,
                });
                if let Some(solution) = solution {
                    return self.equate(open, &Type::Literal(intern(&solution.to_string())), equations);
                }
            }
            let can_cancel =
                |factor: &Type| operator == "+" || operator == "*" && number(factor).is_some_and(|n| n > 0);
            for (_, c, d) in
                equations.names_for(other).chain([other]).filter_map(operation).filter(|(o, ..)| *o == operator)
            {
                if a == c && can_cancel(a) {
                    return self.equate(b, d, equations);
                }
                if b == d && can_cancel(b) {
                    return self.equate(a, c, equations);
                }
            }
        }
    }

    fn equate(&mut self, left: &Type, right: &Type, equations: &Equations) {
        if !self.unify(left, right, equations) && operation(left).is_some() {
            self.improve_by_arithmetic(left, right, equations);
        }
    }
}
