//! Drops the code that the importers of a module cannot see.

use rustc_hash::FxHashSet;

use super::{Kind, Lexeme, Paragraph, Parser};
use crate::source::Source;

pub fn keep_interface(source: &Source, paragraphs: &mut Vec<Paragraph>) {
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
