//! A translated expression, before it is put in its place.

use crate::emit::{Code, Text, text};
use crate::syntax::{Expr, ExprKind};

/// How loosely an expression holds together, or the loosest that a place allows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Looseness {
    Atom,
    Application,
    Any,
}

pub struct Piece {
    text: Text,
    looseness: Looseness,
    /// Otherwise it is the expression's own span, with any edits inside that.
    pub is_new: bool,
}

impl Piece {
    pub fn kept(expr: &Expr) -> Self {
        let looseness = match expr.kind {
            _ if expr.is_atomic() => Looseness::Atom,
            ExprKind::App(..) | ExprKind::TypeApp(..) | ExprKind::Record(..) => Looseness::Application,
            _ => Looseness::Any,
        };
        Self { text: expr.span.into(), looseness, is_new: false }
    }

    pub fn name(name: impl ToString) -> Self {
        Self { text: name.to_string().into(), looseness: Looseness::Atom, is_new: true }
    }

    /// For a piece that takes the place of a larger expression.
    pub fn moved(self) -> Self {
        Self { is_new: true, ..self }
    }

    pub fn applied_to(self, arguments: impl IntoIterator<Item = Piece>) -> Self {
        let spaced = |argument: Piece| text![" ", argument.within(Looseness::Atom)];
        arguments.into_iter().map(spaced).fold(self, Self::followed_by)
    }

    /// Adds an argument that is in parentheses if it needs them, with the space before it.
    pub fn followed_by(self, argument: Text) -> Self {
        Self {
            text: self.within(Looseness::Application).then(argument),
            looseness: Looseness::Application,
            is_new: true,
        }
    }

    pub fn converted(self, conversion: Option<Code>) -> Self {
        match conversion {
            Some(function) => Self::name(function).applied_to([self]),
            None => self,
        }
    }

    pub fn fits(&self, room: Looseness) -> bool {
        self.looseness <= room
    }

    pub fn within(self, room: Looseness) -> Text {
        let needs_parentheses = !self.fits(room);
        self.text.parenthesised_if(needs_parentheses)
    }
}
