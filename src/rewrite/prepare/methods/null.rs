//! `null`, which looks no further than the first element.

use super::functors::{Element, Occurrence, cannot_follow, fields};
use super::{Clause, Methods};
use crate::diagnostic::Result;
use crate::hs::Hs;
use crate::types::{Constructor, Type};

/// Whether a value of this type holds an element whatever it is.
fn has_element(element: &Element, ty: &Type) -> bool {
    match element.in_type(ty) {
        Ok(Occurrence::Itself) => true,
        Ok(Occurrence::Tuple(types)) => types.into_iter().any(|ty| has_element(element, ty)),
        _ => false,
    }
}

impl Methods<'_, '_> {
    pub(super) fn null(&mut self, constructor: &Constructor, values: &[Hs]) -> Clause {
        let element = self.element(constructor);
        Ok((Vec::new(), self.all_empty(&element, fields(constructor, values))?))
    }

    fn all_empty(&mut self, element: &Element, parts: Vec<(&Type, Hs)>) -> Result<Hs> {
        if parts.iter().any(|(ty, _)| has_element(element, ty)) {
            return Ok(self.call("False", []));
        }
        let mut tests = Vec::new();
        for (ty, value) in Self::present(element, parts) {
            tests.push(match element.in_type(ty)? {
                Occurrence::Tuple(types) => {
                    self.on_tuple(types, value, |this, parts| this.all_empty(element, parts))?
                }
                Occurrence::Under(inner) if has_element(element, inner) => self.call("null", [value]),
                Occurrence::Under(inner) => {
                    let part = self.variable("y");
                    let test = self.all_empty(element, vec![(inner, part.clone())])?;
                    self.call("all", [Hs::lambda(vec![part], test), value])
                }
                _ => return Err(cannot_follow(ty)),
            });
        }
        Ok(self.conjunction(tests))
    }
}
