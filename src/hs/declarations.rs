//! Declarations, and the other items of a module.

use super::tree::{Hs, Piece, hs};
use crate::source::Word;
use crate::syntax::is_operator;
use crate::syntax::{Associativity, Fixity};

#[derive(Clone, Copy)]
pub enum DataKeyword {
    Data,
    Newtype,
}

/// What an import brings.
pub enum ImportForm {
    All,
    Only(Vec<Hs>),
    Hiding(Vec<Hs>),
}

impl Hs {
    /// One under another.
    pub fn lines(items: impl IntoIterator<Item = Self>) -> Self {
        Self::separated(items.into_iter().map(Self::aligned), Self::line(0))
    }

    /// With an empty line between them.
    pub fn paragraphs(items: impl IntoIterator<Item = Self>) -> Self {
        Self::separated(items.into_iter().map(Self::aligned), hs![Self::line(0), Self::line(0)])
    }

    /// A layout block under the line so far.
    pub fn block(indent: usize, items: impl IntoIterator<Item = Self>) -> Self {
        Self::each_after(Self::line(indent), items.into_iter().map(Self::aligned))
    }

    pub fn signature(name: impl Into<Self>, ty: Self) -> Self {
        hs![name, " :: ", ty]
    }

    pub fn clause(left: Self, body: Self) -> Self {
        hs![left, " =", body.hanging()]
    }

    /// What follows `=` or `->`.
    pub(super) fn hanging(self) -> Self {
        if self.is_multiline() && !self.is_block() { hs![Self::line(2), self.aligned()] } else { hs![" ", self] }
    }

    /// A clause with local bindings.
    pub fn with_bindings(self, bindings: impl IntoIterator<Item = Self>) -> Self {
        hs![self, Self::line(2), "where", Self::block(4, bindings)]
    }

    pub fn data(keyword: DataKeyword, head: Self, mut constructors: Vec<Self>) -> Self {
        let keyword = match keyword {
            DataKeyword::Data => "data ",
            DataKeyword::Newtype => "newtype ",
        };
        match constructors.len() {
            0 => hs![keyword, head],
            1 => hs![keyword, head, " = ", constructors.swap_remove(0)],
            _ => hs![keyword, head, Self::line(2), "= ", Self::separated(constructors, hs![Self::line(2), "| "])],
        }
    }

    /// `head` has its context.
    pub fn instance(head: Self, methods: impl IntoIterator<Item = Self>) -> Self {
        hs!["instance ", head, " where", Self::block(2, methods)]
    }

    pub fn fixity(Fixity { associativity, precedence }: Fixity, name: Word) -> Self {
        let keyword = match associativity {
            Associativity::Left => "infixl ",
            Associativity::Right => "infixr ",
            Associativity::None => "infix ",
        };
        hs![keyword, Self::number(precedence.unsigned_abs().into()), " ", Self::operator(name)]
    }

    pub fn comment(prose: &str) -> Self {
        hs!["-- ", Piece::Verbatim(prose.to_owned())]
    }

    /// Under one line of Haddock.
    pub fn documented(self, summary: &str) -> Self {
        Self::lines([hs!["-- | ", Piece::Verbatim(summary.to_owned())], self])
    }

    pub fn pragma(keyword: &'static str, contents: Self) -> Self {
        hs!["{-# ", keyword, " ", contents, " #-}"]
    }

    pub fn import(module: Word, is_qualified: bool, alias: Option<Word>, form: ImportForm) -> Self {
        let mut import = hs![if is_qualified { "import qualified " } else { "import " }, module];
        if let Some(alias) = alias {
            import.push(hs![" as ", alias]);
        }
        match form {
            ImportForm::All => import,
            ImportForm::Only(entries) => hs![import, " ", Self::listed(entries)],
            ImportForm::Hiding(entries) => hs![import, " hiding ", Self::listed(entries)],
        }
    }

    /// A type in an import or export list, where an operator such as `+` would mean the value.
    pub fn listed_type(name: Word) -> Self {
        let looks_like_value = is_operator(&name) && !name.starts_with(':');
        if looks_like_value { hs!["type ", name] } else { name.into() }
    }

    /// `T (..)`, in an import or export list.
    pub fn with_all_children(self) -> Self {
        hs![self, " (..)"]
    }
}
