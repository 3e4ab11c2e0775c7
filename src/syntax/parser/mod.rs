//! From text to the typed tree. Operators stay in flat chains until their fixities are known.
//!
//! There are two parsers. `grammar` runs tree-sitter and lowers its nodes; `descent` is written by hand, and reads
//! whatever `grammar` declines. They share the tokens, the cut into top-level items, and `build`. Only `descent`
//! reports errors, so the messages do not depend on the choice.

mod build;
mod descent;
mod grammar;
mod lexeme;
mod module;
mod oracle;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use self::module::Reader;
pub use self::oracle::compare_parsers;
use super::{Decl, DeclKind, Module};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::source::{ParserChoice, Source};

/// Far above real code, and low enough for the stack of every later pass.
const MAX_DEPTH: usize = 10_000;

#[derive(Clone, Copy, Debug)]
enum Unreadable {
    At(Span),
    TooDeep(Span),
}

type Parsed<T> = std::result::Result<T, Unreadable>;

/// Fails if the module's head cannot be read. Other errors become `DeclKind::Unreadable`.
pub fn parse_module(source: &Source) -> Result<Module> {
    Reader::new(source, source.parser()).module(|_| {})
}

/// As [`parse_module`], for a source that has been through it. The tree is the same, so the faster parser serves.
pub fn parse_again(source: &Source) -> Result<Module> {
    Reader::new(source, ParserChoice::Builtin).module(|_| {})
}

/// The declarations in a text that has no module head.
pub fn parse_declarations(source: &Source) -> Vec<Decl> {
    parse_module(source).map(|module| module.decls).unwrap_or_default()
}

/// The module without the code that its importers cannot see: the methods of instances, and the
/// clauses of functions that have a signature. That is most of its text.
pub fn parse_interface(source: &Source) -> Result<Module> {
    Reader::new(source, ParserChoice::Builtin).module(|paragraphs| descent::keep_interface(source, paragraphs))
}

/// The first syntax error in an item of `edited` that `original` does not have word for word.
pub fn first_new_error(edited: &Source, original: &Source, before: &Module) -> Result<()> {
    let known: FxHashSet<&str> = before.items.iter().map(|&span| original.slice(span)).collect();
    Reader::new(edited, ParserChoice::Builtin).check(|span| !known.contains(edited.slice(span)))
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
