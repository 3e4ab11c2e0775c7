//! The tree itself.

use crate::diagnostic::Span;
use crate::source::Word;

/// An expression, a pattern, a type, a declaration, or a part of one. `N` is how it refers to things: by default as
/// they are spelled in the module that receives the code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hs<N = Word> {
    /// An operator gets its parentheses when it is printed.
    Name(N),
    Piece(Piece),
    App(Box<Self>, Vec<Self>),
    Lambda(Vec<Self>, Box<Self>),
    Case(Box<Self>, Vec<(Self, Self)>),
    /// Each pattern with its action, and then the last action.
    Do(Vec<(Self, Self)>, Box<Self>),
    /// Its parts one after another, and how tightly they hold together.
    Joined(Precedence, Vec<Self>),
    /// Its new lines are measured from the column at which it starts.
    Aligned(Box<Self>),
}

/// What has no structure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Punctuation, a keyword or a literal.
    Token(&'static str),
    /// A part of the source, with the edits inside it applied.
    Source(Span),
    /// As `Source`, but without one edit: the one that has taken this text away from its place.
    Moved(Span, EditId),
    /// Another spelling for the name that the source has here.
    Renamed(Span, Word),
    /// Text from a source that brings its own line endings and indentation.
    Verbatim(String),
    /// A new line, this much further in than the start of the edit.
    Line(isize),
    /// A new line, at this column.
    LineAt(usize),
    /// Indents a source line whose first token, at this offset, has been dropped.
    IndentAs(usize),
    /// For the rest of the edit, source lines keep their distance from this source column, measured from here.
    Follow(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EditId(pub usize);

/// How tightly code holds together, or how tightly it must where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Top,
    /// Beside an operator or an arrow, or at the head of an application.
    Operand,
    Argument,
}

/// Joins tokens, names, spans of the source and other trees. There is no way in for a `String`.
macro_rules! joined {
    ($($part:expr),* $(,)?) => { <$crate::hs::Hs>::default()$(.then($part))* };
}
pub(crate) use joined as hs;

impl<N> Default for Hs<N> {
    fn default() -> Self {
        Self::Joined(Precedence::Top, Vec::new())
    }
}

impl<N> Hs<N> {
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.push(more);
        self
    }

    pub fn push(&mut self, more: impl Into<Self>) {
        let mut parts = std::mem::take(self).into_loose_parts();
        match more.into() {
            Self::Joined(Precedence::Top, more) => parts.extend(more),
            Self::Piece(Piece::Token("")) => {}
            more => parts.push(more),
        }
        *self = Self::Joined(Precedence::Top, parts);
    }

    fn into_loose_parts(self) -> Vec<Self> {
        match self {
            Self::Joined(Precedence::Top, parts) => parts,
            whole => vec![whole],
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Joined(_, parts) if parts.is_empty())
    }

    pub fn precedence(&self) -> Precedence {
        match self {
            Self::Name(_) | Self::Piece(_) => Precedence::Argument,
            Self::App(..) => Precedence::Operand,
            Self::Lambda(..) | Self::Case(..) | Self::Do(..) => Precedence::Top,
            Self::Joined(precedence, _) => *precedence,
            Self::Aligned(inner) => inner.precedence(),
        }
    }

    /// Says how tightly it holds together, where its form does not show that.
    pub fn with_precedence(self, precedence: Precedence) -> Self {
        Self::Joined(precedence, self.into_loose_parts())
    }

    pub fn applied_to(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        arguments.into_iter().fold(self, |function, argument| match function {
            Self::App(head, mut earlier) => {
                earlier.push(argument);
                Self::App(head, earlier)
            }
            head => Self::App(Box::new(head), vec![argument]),
        })
    }

    pub fn aligned(self) -> Self {
        Self::Aligned(Box::new(self))
    }

    /// What is directly inside it, patterns included.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Name(_) | Self::Piece(_) => Vec::new(),
            Self::App(other, parts) | Self::Lambda(parts, other) => parts.iter().chain([&**other]).collect(),
            Self::Case(other, pairs) | Self::Do(pairs, other) => {
                pairs.iter().flat_map(|(left, right)| [left, right]).chain([&**other]).collect()
            }
            Self::Joined(_, parts) => parts.iter().collect(),
            Self::Aligned(inner) => vec![inner],
        }
    }

    /// Calls `action` on this tree and on all inside it.
    pub fn visit<'a>(&'a self, action: &mut impl FnMut(&'a Self)) {
        action(self);
        self.parts().into_iter().for_each(|part| part.visit(action));
    }

    /// The parts of the source that it holds.
    pub fn spans(&self) -> Vec<Span> {
        match self {
            Self::Piece(Piece::Source(span) | Piece::Moved(span, _)) => vec![*span],
            _ => self.parts().into_iter().flat_map(Self::spans).collect(),
        }
    }

    /// Whether it has a line break, whatever the width.
    pub fn is_multiline(&self) -> bool {
        match self {
            Self::Piece(Piece::Line(_) | Piece::LineAt(_)) | Self::Do(..) => true,
            Self::Case(_, alternatives) if !matches!(alternatives[..], [(_, ref body)] if !body.is_block()) => true,
            _ => self.parts().into_iter().any(Self::is_multiline),
        }
    }

    /// Whether it ends in a block that can hang under the line on which it starts.
    pub(super) fn is_block(&self) -> bool {
        match self {
            Self::Case(..) | Self::Do(..) => true,
            Self::Lambda(_, body) => body.is_block(),
            _ => false,
        }
    }
}

impl<N: PartialEq> Hs<N> {
    pub fn contains(&self, wanted: &Self) -> bool {
        self == wanted || self.parts().into_iter().any(|part| part.contains(wanted))
    }
}

impl<N> From<Piece> for Hs<N> {
    fn from(piece: Piece) -> Self {
        Self::Piece(piece)
    }
}

impl<N> From<&'static str> for Hs<N> {
    fn from(token: &'static str) -> Self {
        Piece::Token(token).into()
    }
}

impl From<Span> for Hs {
    fn from(span: Span) -> Self {
        Piece::Source(span).into()
    }
}

impl From<Word> for Hs {
    fn from(name: Word) -> Self {
        Self::Name(name)
    }
}
