//! The parser's place among the tokens, and the ways to look ahead and to move on.

use super::{Lexeme, LexemeKind, MAX_DEPTH, Parsed, Unreadable};
use crate::diagnostic::Span;
use crate::source::{Extension, Source};

#[derive(Clone, Copy)]
pub struct Parser<'a> {
    pub(super) source: &'a Source,
    /// Their brackets are paired.
    pub(super) lexemes: &'a [Lexeme],
    pub(super) at: usize,
    /// The column of the innermost layout block, or 0 in braces. A line that starts there or before ends an item.
    pub(super) margin: u32,
    /// The first token of the current item, which stands at the margin and still belongs to it.
    pub(super) item_start: usize,
    pub(super) depth: usize,
    /// How deep the tree goes, in the part of it that is being measured.
    pub(super) deepest: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, lexemes: &'a [Lexeme]) -> Self {
        Self { source, lexemes, at: 0, margin: 0, item_start: 0, depth: 0, deepest: 0 }
    }

    pub(super) fn has(&self, extension: Extension) -> bool {
        self.source.extensions.has(extension)
    }

    pub(super) fn kind_at(&self, index: usize) -> LexemeKind {
        match self.lexemes.get(index) {
            Some(lexeme) if lexeme.indent > self.margin || index == self.item_start => lexeme.kind,
            _ => LexemeKind::End,
        }
    }

    pub(super) fn peek(&self) -> LexemeKind {
        self.kind_at(self.at)
    }

    pub(super) fn ahead(&self, distance: usize) -> LexemeKind {
        self.kind_at(self.at + distance)
    }

    pub(super) fn text_ahead(&self, distance: usize) -> &'a str {
        match self.ahead(distance) {
            LexemeKind::End => "",
            _ => self.source.slice(self.lexemes[self.at + distance].span()),
        }
    }

    pub(super) fn text(&self) -> &'a str {
        self.text_ahead(0)
    }

    /// Whether no space parts the token at `index` from the one after it.
    pub(super) fn is_tight(&self, index: usize) -> bool {
        matches!(self.lexemes.get(index..index + 2), Some([this, next]) if this.touches(next))
    }

    /// The index after the token at `index`, or after the whole bracket that it opens.
    pub(super) fn after(&self, index: usize) -> usize {
        index + 1 + self.lexemes.get(index).map_or(0, |lexeme| lexeme.reach as usize)
    }

    /// The index and kind of each token from here to the end of the item, but for those inside brackets.
    pub(super) fn outermost(&self) -> impl Iterator<Item = (usize, LexemeKind)> {
        std::iter::successors(Some(self.at), |&index| Some(self.after(index)))
            .map(|index| (index, self.kind_at(index)))
            .take_while(|&(_, kind)| !matches!(kind, LexemeKind::End | LexemeKind::Semicolon) && !kind.closes_bracket())
    }

    /// Whether the first outermost token that `decides` is a `wanted` one.
    pub(super) fn comes_first(&self, wanted: LexemeKind, decides: impl Fn(LexemeKind) -> bool) -> bool {
        self.outermost().map(|(_, kind)| kind).find(|&kind| kind == wanted || decides(kind)) == Some(wanted)
    }

    /// The current token's span, or at the end the last one's.
    pub(super) fn here(&self) -> Span {
        self.lexemes.get(self.at).or(self.lexemes.last()).map(Lexeme::span).unwrap_or_default()
    }

    /// From the start of `first` to the end of the last token that was read.
    pub(super) fn since(&self, first: Span) -> Span {
        let last = self.at.checked_sub(1).and_then(|last| self.lexemes.get(last));
        Span::new(first.start, last.map_or(first.end, |last| last.span().end))
    }

    pub(super) fn advance(&mut self) -> Span {
        let span = self.here();
        self.at += 1;
        span
    }

    /// Moves past one token, or past the whole bracket that it opens.
    pub(super) fn skip(&mut self) {
        self.at = self.after(self.at);
    }

    pub(super) fn eat(&mut self, kind: LexemeKind) -> bool {
        let is_there = self.peek() == kind;
        self.at += usize::from(is_there);
        is_there
    }

    /// For the words and symbols that are reserved in one place only.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let is_there = self.text() == word;
        self.at += usize::from(is_there);
        is_there
    }

    pub(super) fn expect(&mut self, kind: LexemeKind) -> Parsed<Span> {
        if self.peek() == kind { Ok(self.advance()) } else { Err(self.unexpected()) }
    }

    pub(super) fn unexpected(&self) -> Unreadable {
        Unreadable::At(self.here())
    }

    /// What `parse` reads after a `kind`, if one comes next.
    pub(super) fn behind<T>(
        &mut self,
        kind: LexemeKind,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.eat(kind).then(|| parse(self)).transpose()
    }

    /// One or more.
    pub(super) fn separated<T>(
        &mut self,
        by: LexemeKind,
        mut parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![parse(self)?];
        while self.eat(by) {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    /// Any number between commas, and then the closing bracket.
    pub(super) fn listed<T>(&mut self, close: LexemeKind, parse: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items = if self.peek() == close { Vec::new() } else { self.separated(LexemeKind::Comma, parse)? };
        self.expect(close)?;
        Ok(items)
    }

    /// Translated code has to be read back, and each level of the original may have gained a cast and parentheses.
    fn max_depth(&self) -> usize {
        if self.source.file.origin.is_some() { 4 * MAX_DEPTH } else { MAX_DEPTH }
    }

    /// Reads what lies one level further down in the tree.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= self.max_depth() {
            return Err(Unreadable::TooDeep(self.here()));
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Starts to measure a row of arguments or operands. A loop reads them, but in the tree they nest.
    pub(super) fn start_row(&mut self) -> Row {
        Row { deepest_outside: std::mem::replace(&mut self.deepest, self.depth), length: 0 }
    }

    pub(super) fn extend_row(&self, row: &mut Row) -> Parsed<()> {
        row.length += 1;
        if self.deepest + row.length > self.max_depth() { Err(Unreadable::TooDeep(self.here())) } else { Ok(()) }
    }

    pub(super) fn end_row(&mut self, row: Row) -> Parsed<()> {
        self.deepest = row.deepest_outside.max(self.deepest + row.length);
        if self.deepest > self.max_depth() { Err(Unreadable::TooDeep(self.here())) } else { Ok(()) }
    }
}

pub(super) struct Row {
    deepest_outside: usize,
    length: usize,
}
