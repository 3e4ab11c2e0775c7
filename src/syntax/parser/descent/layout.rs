//! Blocks, in braces or laid out.
//!
//! No braces or semicolons are inserted. A token that starts a line at or before the margin reads as
//! `Kind::End`, and a block also ends at any token that can neither continue an item nor start one.

use super::{LexemeKind, Parsed, Parser};

impl Parser<'_> {
    pub(super) fn block<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.block_beyond(self.margin, item)
    }

    /// GHC lets the statements of a `do` stand in the column of the block around it.
    pub(super) fn statement_block<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.block_beyond(self.margin.saturating_sub(1), item)
    }

    /// A laid-out block is empty unless it starts to the right of `column`.
    fn block_beyond<T>(&mut self, column: u32, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        match self.lexemes.get(self.at) {
            Some(first) if first.kind == LexemeKind::OpenBrace => self.in_braces(|this| this.items(item)),
            Some(_) => match self.column() {
                margin if margin > column => self.with_margin(margin, |this| this.items(item)),
                _ => Ok(Vec::new()),
            },
            None => Ok(Vec::new()),
        }
    }

    /// The column of the current token, from 1.
    pub(super) fn column(&self) -> u32 {
        self.lexemes.get(self.at).map_or(1, |lexeme| lexeme.column(self.source))
    }

    pub(super) fn with_margin<T>(&mut self, margin: u32, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = (self.margin, self.item_start);
        self.margin = margin;
        let result = parse(self);
        (self.margin, self.item_start) = outer;
        result
    }

    /// Reads the braces here and what is in them, where indentation means nothing.
    pub(super) fn in_braces<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.with_margin(0, |this| {
            this.expect(LexemeKind::OpenBrace)?;
            let inside = parse(this)?;
            this.expect(LexemeKind::CloseBrace)?;
            Ok(inside)
        })
    }

    fn items<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        let mut is_separated = true;
        loop {
            is_separated |= self.start_line_at_margin();
            if self.eat(LexemeKind::Semicolon) {
                is_separated = true;
            } else if is_separated && self.peek().starts_item() {
                items.push(self.nested(&mut item)?);
                is_separated = false;
            } else {
                return Ok(items);
            }
        }
    }

    /// If the current token starts a line at the margin, it starts the next item.
    fn start_line_at_margin(&mut self) -> bool {
        let is_at_margin = self.lexemes.get(self.at).is_some_and(|lexeme| lexeme.indent == self.margin);
        if is_at_margin {
            self.item_start = self.at;
        }
        is_at_margin
    }

    /// `then` and `else` may follow a semicolon, written or not.
    pub(super) fn expect_after_separator(&mut self, keyword: LexemeKind) -> Parsed<()> {
        self.eat(LexemeKind::Semicolon);
        self.start_line_at_margin();
        self.expect(keyword).map(drop)
    }
}
