//! The built-in parser, by recursive descent. It follows GHC's layout rule and the module's extensions.
//!
//! Where a pattern and an expression start alike, a look ahead for the `<-`, `->` or `=` decides. It jumps over
//! brackets, so the time is linear in the text. Syntax that the tree has no form for is read as `Unsupported`.

mod binding;
mod bracket;
mod cursor;
mod data;
mod decl;
mod expr;
mod head;
mod interface;
mod layout;
mod name;
mod pattern;
mod statement;
mod ty;
mod unboxed;

use self::cursor::Parser;
pub use self::interface::keep_interface;
use super::lexeme::{Lexeme, LexemeKind, Prefix};
use super::module::{Paragraph, TopLevel};
use super::{MAX_DEPTH, Parsed, Unreadable, build};
use crate::source::Source;
use crate::syntax::Export;

/// The export list of `module ... where`.
pub fn header(source: &Source, lexemes: &[Lexeme]) -> Parsed<Option<Vec<Export>>> {
    Parser::new(source, lexemes).header()
}

/// The item that `lexemes` start with, and its number of tokens. `margin` is 0 in a body in braces.
pub fn item(source: &Source, lexemes: &[Lexeme], margin: u32) -> Parsed<(TopLevel, usize)> {
    let mut parser = Parser { margin, ..Parser::new(source, lexemes) };
    let item = match parser.peek() {
        LexemeKind::Import => TopLevel::Import(parser.import()?),
        _ => TopLevel::Decl(parser.decl(Parser::top_level)?),
    };
    if parser.is_between_items() { Ok((item, parser.at)) } else { Err(parser.unexpected()) }
}

impl Parser<'_> {
    /// Whether a top-level item can end here.
    fn is_between_items(&self) -> bool {
        self.lexemes.get(self.at).is_none_or(|next| next.kind == LexemeKind::Semicolon)
    }
}
