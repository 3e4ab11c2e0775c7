//! Each parser as a test of the other.

use super::grammar::Declined;
use super::module::Reader;
use crate::diagnostic::{Result, Span};
use crate::source::{ParserChoice, Source};
use crate::syntax::Module;

const EXCERPT: usize = 160;

pub struct BothReadings {
    /// What the built-in parser reads.
    pub module: Result<Module>,
    /// One for each item that the grammar left to the built-in parser.
    pub fallbacks: Vec<Declined>,
    /// Where the two trees first differ, in a form or in a span.
    pub difference: Option<Difference>,
}

#[derive(Debug)]
pub struct Difference {
    pub item: Span,
    /// An excerpt of each tree.
    pub builtin: String,
    pub tree_sitter: String,
}

pub fn compare_parsers(source: &Source) -> BothReadings {
    let module = Reader::new(source, ParserChoice::Builtin).module(|_| {});
    let mut reader = Reader::new(source, ParserChoice::TreeSitter);
    let (expected, found) = (parts(&module), parts(&reader.module(|_| {})));
    let mut pairs = expected.iter().zip(&found);
    let difference = pairs.find(|(expected, found)| expected != found).map(|((item, expected), (_, found))| {
        let common = expected.chars().zip(found.chars()).take_while(|(a, b)| a == b).count();
        let excerpt = |tree: &str| tree.chars().skip(common.saturating_sub(EXCERPT / 2)).take(EXCERPT).collect();
        Difference { item: *item, builtin: excerpt(expected), tree_sitter: excerpt(found) }
    });
    BothReadings { module, fallbacks: reader.fallbacks, difference }
}

/// Everything in the tree, spelled out, with its place. The last part covers what lies between the others.
fn parts(module: &Result<Module>) -> Vec<(Span, String)> {
    let module = match module {
        Ok(module) => module,
        Err(error) => return vec![(error.place().map(|place| place.span).unwrap_or_default(), error.render())],
    };
    let Module { header, exports, imports, decls, items, in_braces } = module;
    let imports = imports.iter().map(|import| (import.span, format!("{import:?}")));
    let decls = decls.iter().map(|decl| (decl.span, format!("{decl:?}")));
    let rest = (header.unwrap_or_default(), format!("{header:?} {exports:?} {items:?} {in_braces}"));
    imports.chain(decls).chain([rest]).collect()
}
