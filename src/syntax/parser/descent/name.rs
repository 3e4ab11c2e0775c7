//! Names, in each of the ways that they are written.

use super::{LexemeKind, Parsed, Parser, build};
use crate::source::Extension;
use crate::syntax::Ident;

impl Parser<'_> {
    /// Reads `length` tokens as a name, which is the one in their middle.
    fn name_of_length(&mut self, length: usize) -> Ident {
        let (first, middle) = (self.here(), self.lexemes[self.at + length / 2]);
        self.at += length;
        middle.name(self.source, self.since(first))
    }

    /// The kind of the name here and its number of tokens, if it is one that can be applied: `f`, `C` or `(+)`.
    pub(super) fn name_ahead(&self) -> Option<(LexemeKind, usize)> {
        match self.peek() {
            kind @ (LexemeKind::Variable | LexemeKind::Constructor) => Some((kind, 1)),
            LexemeKind::OpenParen if self.ahead(2) == LexemeKind::CloseParen => match self.ahead(1) {
                LexemeKind::ConstructorOperator => Some((LexemeKind::Constructor, 3)),
                kind => kind.is_symbol().then_some((LexemeKind::Variable, 3)),
            },
            _ => None,
        }
    }

    pub(super) fn name(&mut self) -> Parsed<Ident> {
        let (_, length) = self.name_ahead().ok_or_else(|| self.unexpected())?;
        Ok(self.name_of_length(length))
    }

    /// The kind of the operator at `index` and its number of tokens, if there is one: `+`, `:+` or a name in backquotes.
    pub(super) fn operator_at(&self, index: usize) -> Option<(LexemeKind, usize)> {
        match self.kind_at(index) {
            LexemeKind::Operator | LexemeKind::Minus => Some((LexemeKind::Operator, 1)),
            LexemeKind::ConstructorOperator => Some((LexemeKind::ConstructorOperator, 1)),
            LexemeKind::Backquote if self.kind_at(index + 2) == LexemeKind::Backquote => {
                match self.kind_at(index + 1) {
                    LexemeKind::Variable | LexemeKind::Underscore => Some((LexemeKind::Operator, 3)),
                    LexemeKind::Constructor => Some((LexemeKind::ConstructorOperator, 3)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub(super) fn operator(&mut self) -> Option<Ident> {
        self.operator_at(self.at).map(|(_, length)| self.name_of_length(length))
    }

    /// Any one token as a name, or with `in_parens` the one between the parentheses here.
    pub(super) fn token_as_name(&mut self, in_parens: bool) -> Ident {
        self.name_of_length(if in_parens { 3 } else { 1 })
    }

    /// `(,)`, `(,,)` and so on.
    pub(super) fn tuple_name(&mut self) -> Option<Ident> {
        let commas = (1..).take_while(|&distance| self.ahead(distance) == LexemeKind::Comma).count();
        (self.peek() == LexemeKind::OpenParen && commas > 0 && self.ahead(commas + 1) == LexemeKind::CloseParen)
            .then(|| self.built_in_name(&format!("({})", ",".repeat(commas))))
    }

    /// Reads the bracket here as the name `base`.
    pub(super) fn built_in_name(&mut self, base: &str) -> Ident {
        let first = self.here();
        self.skip();
        build::built_in_name(base, self.since(first))
    }

    /// Whether the parenthesis here opens an unboxed tuple or sum.
    pub(super) fn is_at_unboxed(&self) -> bool {
        let last_inside = self.after(self.at) - 2;
        (self.has(Extension::UnboxedTuples) || self.has(Extension::UnboxedSums))
            && self.is_tight(self.at)
            && self.text_ahead(1).starts_with('#')
            && self.source.slice(self.lexemes[last_inside].span()).ends_with('#')
            && (last_inside > self.at + 1 || self.text_ahead(1).len() > 1)
    }
}
