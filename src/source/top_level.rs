//! Finds the top-level items of a module, whether its body is laid out or in explicit braces.

use super::{Source, Token};
use crate::diagnostic::Span;

pub struct TopLevel {
    /// `module ... where`, if it is there.
    pub header: Option<Span>,
    /// Each import and declaration, from its first token to its last.
    pub items: Vec<Span>,
    pub in_braces: bool,
}

/// What a token can be nested in, inside one top-level item.
enum Context {
    Bracket { is_brace: bool },
    Layout { column: usize, is_let: bool },
}

impl TopLevel {
    pub fn of(source: &Source, tokens: &[Token]) -> Self {
        let header_length = match tokens.first() {
            Some(first) if first.text == "module" => {
                tokens.iter().position(|token| token.text == "where").map_or(tokens.len(), |at| at + 1)
            }
            _ => 0,
        };
        let (header, body) = tokens.split_at(header_length);
        let header = header.first().zip(header.last()).map(|(first, last)| first.span.to(last.span));
        match body {
            [open, inside @ .., close] if open.text == "{" && close.text == "}" => {
                Self { header, items: split(source, inside, None).0, in_braces: true }
            }
            _ => {
                let margin = body.first().map(|first| source.column(first.span.start));
                Self { header, items: split(source, body, margin).0, in_braces: false }
            }
        }
    }

    /// How many brackets and blocks are open at the deepest point of one item, at most.
    pub fn nesting(source: &Source, item: &[Token]) -> usize {
        split(source, item, None).1
    }
}

/// Splits at the semicolons that no inner block claims, and at lines that start in `margin`.
/// Also gives the deepest nesting.
fn split(source: &Source, tokens: &[Token], margin: Option<usize>) -> (Vec<Span>, usize) {
    let (mut items, mut deepest) = (Vec::new(), 0);
    let mut item: Option<Span> = None;
    let mut contexts = Vec::new();
    let mut previous: Option<&Token> = None;
    for token in tokens {
        let column = || source.column(token.span.start);
        if previous.is_some_and(|before| source.slice(before.span.gap_to(token.span)).contains('\n')) {
            let column = column();
            while contexts.pop_if(|c| matches!(c, Context::Layout { column: open, .. } if column < *open)).is_some() {}
            let in_braces = || contexts.iter().any(|context| matches!(context, Context::Bracket { is_brace: true }));
            if margin.is_some_and(|margin| column <= margin) && !in_braces() {
                items.extend(item.take());
                contexts.clear();
                previous = None;
            }
        }
        if let Some(keyword) = previous.filter(|before| before.is_layout_keyword() && token.text != "{") {
            contexts.push(Context::Layout { column: column(), is_let: keyword.text == "let" });
        }
        if token.opens_bracket() {
            contexts.push(Context::Bracket { is_brace: token.text == "{" });
        } else if token.closes_bracket() {
            while let Some(Context::Layout { .. }) = contexts.pop() {}
        } else if token.text == "in" && previous.is_some_and(|before| before.text != "}") {
            contexts.pop_if(|context| matches!(context, Context::Layout { is_let: true, .. }));
        }
        if token.text == ";" && contexts.is_empty() {
            items.extend(item.take());
        } else {
            item = Some(item.map_or(token.span, |item| item.to(token.span)));
        }
        deepest = deepest.max(contexts.len());
        previous = Some(token);
    }
    items.extend(item);
    (items, deepest)
}
