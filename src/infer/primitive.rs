//! Finds the arithmetic and the comparisons whose operands are of a built-in type.

use super::checker::Checker;
use crate::syntax::{Expr, Ident};
use crate::types::Type;

impl Checker<'_, '_> {
    pub fn note_operation(&mut self, whole: &Expr, operator: &Expr, operand: &Type) {
        let is_standard = operator.as_name().and_then(Ident::global).is_some_and(|name| match name.module.as_str() {
            "GHC.Num" => true,
            "GHC.Real" => matches!(name.base.as_str(), "/" | "div" | "mod" | "quot" | "rem"),
            "GHC.Classes" => matches!(name.base.as_str(), "==" | "/=" | "<" | "<=" | ">" | ">="),
            _ => false,
        });
        if is_standard {
            self.operations.push((whole.id, operand.clone()));
        }
    }

    /// Call this once the types are solved.
    pub fn record_primitive_operations(&mut self) {
        for (expr, operand) in std::mem::take(&mut self.operations) {
            if let Type::Con(name) = self.metas.resolve(&operand)
                && name.module.starts_with("GHC.")
                && matches!(name.base.as_str(), "Int" | "Integer" | "Word" | "Double" | "Float" | "Char")
            {
                self.facts.primitive_operations.insert(expr);
            }
        }
    }
}
