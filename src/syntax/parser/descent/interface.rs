//! Drops the code that the importers of a module cannot see.

use rustc_hash::FxHashSet;

use super::{Lexeme, LexemeKind, Paragraph, Parser};
use crate::source::Source;

pub fn keep_interface(source: &Source, paragraphs: &mut Vec<Paragraph>) {
    let has = |paragraph: &[Lexeme], kinds: &[LexemeKind]| paragraph.iter().any(|lexeme| kinds.contains(&lexeme.kind));
    let first_word = |paragraph: &[Lexeme]| source.slice(paragraph[0].span());
    let signatures = paragraphs.iter().filter(|paragraph| Parser::new(source, paragraph).is_at_signature());
    let signed: FxHashSet<&str> = signatures.map(|paragraph| first_word(paragraph)).collect();
    // A semicolon may start another item.
    paragraphs.retain(|paragraph| {
        let parser = Parser::new(source, paragraph);
        // `x <+> y = ...` does not define `x`.
        let is_clause = parser.peek() == LexemeKind::Variable
            && !parser.is_at_signature()
            && parser.operator_at(1).is_none()
            && parser.ahead(1) != LexemeKind::At;
        !is_clause || !signed.contains(first_word(paragraph)) || has(paragraph, &[LexemeKind::Semicolon])
    });
    for instance in paragraphs.iter_mut().filter(|paragraph| paragraph[0].kind == LexemeKind::Instance) {
        if !has(instance, &[LexemeKind::Type, LexemeKind::Data, LexemeKind::Newtype, LexemeKind::Semicolon]) {
            let head = instance.iter().position(|lexeme| lexeme.kind == LexemeKind::Where).unwrap_or(instance.len());
            *instance = &mut std::mem::take(instance)[..head];
        }
    }
}
