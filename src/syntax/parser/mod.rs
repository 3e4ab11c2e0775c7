//! Reads Haskell by recursive descent. Operators stay in flat chains until their fixities are known.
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
mod layout;
mod lexeme;
mod module;
mod name;
mod pattern;
mod statement;
#[cfg(test)]
mod tests;
mod ty;

use rustc_hash::FxHashSet;

use self::cursor::{Parsed, Parser, Unreadable};
use self::lexeme::{Kind, Lexeme, Prefix};
use self::module::{Paragraph, check, parse};
use super::{Decl, DeclKind, Module};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::source::Source;

/// Fails if the module's head cannot be read. Other errors become `DeclKind::Unreadable`.
pub fn parse_module(source: &Source) -> Result<Module> {
    parse(source, |_| {})
}

/// The declarations in a text that has no module head.
pub fn parse_declarations(source: &Source) -> Vec<Decl> {
    parse_module(source).map(|module| module.decls).unwrap_or_default()
}

/// The module without the code that its importers cannot see: the methods of instances, and the
/// clauses of functions that have a signature. That is most of its text.
pub fn parse_interface(source: &Source) -> Result<Module> {
    parse(source, |paragraphs| keep_interface(source, paragraphs))
}

fn keep_interface(source: &Source, paragraphs: &mut Vec<Paragraph>) {
    let has = |paragraph: &[Lexeme], kinds: &[Kind]| paragraph.iter().any(|lexeme| kinds.contains(&lexeme.kind));
    let first_word = |paragraph: &[Lexeme]| source.slice(paragraph[0].span());
    let signatures = paragraphs.iter().filter(|paragraph| Parser::new(source, paragraph).is_at_signature());
    let signed: FxHashSet<&str> = signatures.map(|paragraph| first_word(paragraph)).collect();
    // A semicolon may start another item.
    paragraphs.retain(|paragraph| {
        let parser = Parser::new(source, paragraph);
        // `x <+> y = ...` does not define `x`.
        let is_clause = parser.peek() == Kind::Variable
            && !parser.is_at_signature()
            && parser.operator_at(1).is_none()
            && parser.ahead(1) != Kind::At;
        !is_clause || !signed.contains(first_word(paragraph)) || has(paragraph, &[Kind::Semicolon])
    });
    for instance in paragraphs.iter_mut().filter(|paragraph| paragraph[0].kind == Kind::Instance) {
        if !has(instance, &[Kind::Type, Kind::Data, Kind::Newtype, Kind::Semicolon]) {
            let head = instance.iter().position(|lexeme| lexeme.kind == Kind::Where).unwrap_or(instance.len());
            *instance = &mut std::mem::take(instance)[..head];
        }
    }
}

/// The first syntax error in an item of `edited` that `original` does not have word for word.
pub fn first_new_error(edited: &Source, original: &Source, before: &Module) -> Result<()> {
    let known: FxHashSet<&str> = before.items.iter().map(|&span| original.slice(span)).collect();
    check(edited, |span| !known.contains(edited.slice(span)))
}

impl Module {
    /// The declarations that could not be read, each with its error.
    pub fn syntax_errors<'a>(&'a self, source: &'a Source) -> impl Iterator<Item = (Span, Diagnostic)> + 'a {
        self.decls.iter().filter_map(|decl| match decl.kind {
            DeclKind::Unreadable(at) => Some((decl.span, syntax_error(source, at))),
            _ => None,
        })
    }
}

pub fn syntax_error(source: &Source, at: Span) -> Diagnostic {
    let on_first_line = Span::new(at.start, at.end.min(source.line_end(at.start)));
    Diagnostic::new(Code::Syntax, "syntax error")
        .at(on_first_line, "this cannot be read as Haskell")
        .help("fix the error; if GHC accepts the code, write it in a more usual way")
        .in_file(&source.file)
}
