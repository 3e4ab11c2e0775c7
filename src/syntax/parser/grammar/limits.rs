//! What the grammar is never shown. The limits that users meet are so those of the built-in parser alone.

use super::super::MAX_DEPTH;
use super::super::lexeme::span_of;
use super::{Declined, Gap, Lexeme, LexemeKind, Lowered};
use crate::source::Source;

/// A token adds at most three levels, so no item of this length is nested too deeply.
const MAX_TOKENS: usize = MAX_DEPTH / 3;
/// The scanner looks ahead without bound, and goes back to the start of the line to find a block's column.
const MAX_BYTES: usize = 1 << 16;
const MAX_COLUMN: u32 = 1000;
/// The scanner has room for about 120 contexts. A bracket or block takes one, and a guard in it another.
const MAX_OPEN: usize = 50;

enum Open {
    Bracket,
    Block { column: u32 },
}

pub fn confirm(source: &Source, lexemes: &[Lexeme]) -> Lowered<()> {
    let at = span_of(lexemes);
    let is_small = lexemes.len() <= MAX_TOKENS && at.range().len() <= MAX_BYTES && is_shallow(source, lexemes);
    if is_small { Ok(()) } else { Err(Declined { gap: Gap::Size, at }) }
}

/// Errs on the safe side: a block counts as open until a line or a bracket closes it.
fn is_shallow(source: &Source, lexemes: &[Lexeme]) -> bool {
    let mut open = Vec::new();
    let mut starts_block = true;
    for lexeme in lexemes {
        while open.pop_if(|last| matches!(*last, Open::Block { column } if lexeme.indent < column)).is_some() {}
        if starts_block && lexeme.kind != LexemeKind::OpenBrace {
            let column = lexeme.column(source);
            if column > MAX_COLUMN {
                return false;
            }
            open.push(Open::Block { column });
        }
        if lexeme.kind.opens_bracket() {
            open.push(Open::Bracket);
        } else if lexeme.kind.closes_bracket() {
            while let Some(Open::Block { .. }) = open.pop() {}
        }
        if open.len() > MAX_OPEN {
            return false;
        }
        starts_block = lexeme.kind.may_open_block();
    }
    true
}
