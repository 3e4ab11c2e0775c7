//! Literals, and the standard classes that syntax stands for.

use super::Typer;
use crate::check::fault::{Checks, Fault};
use crate::diagnostic::{Span, unsupported};
use crate::source::{Extension, intern};
use crate::syntax::{Ident, Literal, Name, Namespace, Referent};
use crate::types::Type;

/// A class that syntax calls a method of.
#[derive(Clone, Copy)]
pub(super) struct Sugar {
    module: &'static str,
    class: &'static str,
    method: &'static str,
}

impl Sugar {
    pub const INTEGER: Self = Self { module: "GHC.Num", class: "Num", method: "fromInteger" };
    pub const NEGATE: Self = Self { method: "negate", ..Self::INTEGER };
    pub const FRACTION: Self = Self { module: "GHC.Real", class: "Fractional", method: "fromRational" };
    pub const STRING: Self = Self { module: "Data.String", class: "IsString", method: "fromString" };
    pub const LIST: Self = Self { module: "GHC.Exts", class: "IsList", method: "fromListN" };
    pub const EQUAL: Self = Self { module: "GHC.Classes", class: "Eq", method: "==" };
    pub const SEQUENCE: Self = Self { module: "GHC.Enum", class: "Enum", method: "enumFromTo" };
    pub const BIND: Self = Self { module: "GHC.Base", class: "Monad", method: ">>=" };
    pub const THEN: Self = Self { method: ">>", ..Self::BIND };
    pub const FAIL: Self = Self { module: "Control.Monad.Fail", class: "MonadFail", method: "fail" };
    pub const FIX: Self = Self { module: "Control.Monad.Fix", class: "MonadFix", method: "mfix" };
    pub const GUARD: Self = Self { module: "GHC.Base", class: "Alternative", method: "guard" };
    pub const ZIP: Self = Self { module: "Control.Monad.Zip", class: "MonadZip", method: "mzip" };
    pub const MAP: Self = Self { module: "GHC.Base", class: "Functor", method: "fmap" };
    pub const ARROW: Self = Self { module: "Control.Arrow", class: "Arrow", method: "arr" };
    pub const APPLY: Self = Self { class: "ArrowApply", method: "app", ..Self::ARROW };
    pub const CHOICE: Self = Self { class: "ArrowChoice", method: "|||", ..Self::ARROW };
    pub const LOOP: Self = Self { class: "ArrowLoop", method: "loop", ..Self::ARROW };
}

pub(super) fn primitive(base: &str) -> Type {
    Type::Con(Name::new("GHC.Types", base))
}

impl Typer<'_, '_> {
    pub(super) fn want_sugar(&mut self, sugar: Sugar, ty: &Type, span: Span) -> Checks {
        if self.has(Extension::RebindableSyntax) {
            let base = intern(sugar.method);
            let ident = Ident { qualifier: None, base, span, target: Referent::Unknown };
            let is_standard =
                self.converter.lookup(Namespace::Value, &ident) == Some(Name::new(sugar.module, sugar.method));
            if !is_standard || self.module.may_bind_locally(base) {
                return Err(rebound(sugar.method, span));
            }
        }
        self.want(Type::app(Type::Con(Name::new(sugar.module, sugar.class)), ty.clone()), span);
        Ok(())
    }

    /// Returns whether the literal is overloaded.
    pub(super) fn literal(&mut self, literal: Literal, span: Span, expected: &Type) -> Checks<bool> {
        let text = self.source.slice(span);
        let unboxed = |base| Type::Con(Name::new("GHC.Prim", base));
        let ty = match (literal, text.len() - text.trim_end_matches('#').len()) {
            (Literal::Integer, 0) => return self.want_sugar(Sugar::INTEGER, expected, span).map(|()| true),
            (Literal::Fraction, 0) => return self.want_sugar(Sugar::FRACTION, expected, span).map(|()| true),
            (Literal::String, 0) if self.has(Extension::OverloadedStrings) => {
                return self.want_sugar(Sugar::STRING, expected, span).map(|()| true);
            }
            (Literal::String, 0) => Type::list(primitive("Char")),
            (Literal::Char, 0) => primitive("Char"),
            (Literal::Integer, 1) => unboxed("Int#"),
            (Literal::Integer, _) => unboxed("Word#"),
            (Literal::Fraction, 1) => unboxed("Float#"),
            (Literal::Fraction, _) => unboxed("Double#"),
            (Literal::String, _) => unboxed("Addr#"),
            (Literal::Char, _) => unboxed("Char#"),
        };
        self.equate(&ty, expected, span);
        Ok(false)
    }

    /// The type of the elements of a list that is written in brackets.
    pub(super) fn element_of(&mut self, list: &Type, span: Span) -> Checks<Type> {
        if self.has(Extension::OverloadedLists) {
            self.want_sugar(Sugar::LIST, list, span)?;
            return Ok(Type::family(Name::new("GHC.Exts", "Item"), [list.clone()]));
        }
        let element = self.fresh();
        self.equate(&Type::list(element.clone()), list, span);
        Ok(element)
    }
}

pub(super) fn rebound(function: &str, span: Span) -> Fault {
    Fault::unreadable(unsupported(format!("syntax that stands for a `{function}` of the module's own"), span), span)
}
