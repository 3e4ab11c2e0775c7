//! Reads one top-level item with tree-sitter's Haskell grammar.
//!
//! The grammar ignores extensions, has its own idea of tokens and of layout, and accepts invalid Haskell. So its
//! tree is used only as far as it can be confirmed, and the item is otherwise declined:
//!
//! 1. `limits` keeps from the C code what it cannot bear, and `mask` hides what it would misread.
//! 2. `tree` runs it, and confirms that its leaves are the lexer's tokens.
//! 3. `layout` confirms that its blocks are those of the layout rule.
//! 4. The other files lower one kind of syntax each, and accept only the shapes that Haskell has.

mod binding;
mod data;
mod decl;
mod expr;
mod head;
mod ids;
mod layout;
mod limits;
mod mask;
mod node;
mod pattern;
#[cfg(test)]
mod tests;
mod tree;
mod ty;

use self::ids::{NodeField, NodeKind};
use self::node::{ChainLink, GrammarNode, each};
use self::tree::GrammarTree;
use super::lexeme::{Lexeme, LexemeKind, MID_LINE, Prefix, outermost};
use super::module::TopLevel;
use super::{Unreadable, build};
use crate::diagnostic::Span;
use crate::source::Source;
use crate::syntax::Export;

#[derive(Clone, Copy, Debug)]
pub struct Declined {
    pub gap: Gap,
    pub at: Span,
}

/// Why an item is left to the built-in parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Gap {
    #[strum(to_string = "too long or too deep")]
    Size,
    #[strum(to_string = "syntax that is only passed through")]
    Opaque,
    #[strum(to_string = "the grammar finds an error")]
    Error,
    #[strum(to_string = "the grammar finds other tokens")]
    Tokens,
    #[strum(to_string = "the grammar ends a block elsewhere")]
    Layout,
    #[strum(to_string = "a shape that is not lowered")]
    Shape,
}

type Lowered<T> = Result<T, Declined>;

impl From<Unreadable> for Declined {
    fn from((Unreadable::At(at) | Unreadable::TooDeep(at)): Unreadable) -> Self {
        Self { gap: Gap::Shape, at }
    }
}

/// The export list of `module ... where`.
pub fn header(source: &Source, lexemes: &[Lexeme]) -> Lowered<Option<Vec<Export>>> {
    head::header(GrammarNode::root(&GrammarTree::parse(source, lexemes)?).first_child()?)
}

/// The item that `lexemes` start with, and its number of tokens. `margin` is 0 in a body in braces.
pub fn item(source: &Source, lexemes: &[Lexeme], margin: u32) -> Lowered<(TopLevel, usize)> {
    let tree = GrammarTree::parse(source, likely_item(lexemes, margin))?;
    let node = GrammarNode::root(&tree).first_child()?.first_child()?;
    let length = node.range().end;
    node.require(lexemes.get(length).is_none_or(|next| next.kind == LexemeKind::Semicolon))?;
    layout::confirm(node, lexemes, margin)?;
    let item = match node.form() {
        NodeKind::Import => TopLevel::Import(head::import(node)?),
        _ => TopLevel::Decl(node.decl(decl::top_level)?),
    };
    Ok((item, length))
}

/// A semicolon in an item that starts a line mostly belongs to a block inside it, and elsewhere mostly ends it.
fn likely_item(lexemes: &[Lexeme], margin: u32) -> &[Lexeme] {
    if margin > 0 && lexemes.first().is_some_and(|first| first.indent != MID_LINE) {
        return lexemes;
    }
    &lexemes[..outermost(lexemes).find(|&index| lexemes[index].kind == LexemeKind::Semicolon).unwrap_or(lexemes.len())]
}
