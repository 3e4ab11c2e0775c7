//! Unboxed tuples and sums, in expressions, patterns and types.

use super::{LexemeKind, Parsed, Parser};
use crate::syntax::{Ident, Notation};

impl Parser<'_> {
    /// The constructor of the brackets here, and what they hold. `None`, having skipped them, for a section.
    pub(super) fn unboxed<T>(&mut self, mut part: impl FnMut(&mut Self) -> Parsed<T>) -> Option<(Ident, Vec<T>)> {
        let start = *self;
        let found = self.inside_hashes(&mut part).ok();
        if found.is_none() {
            *self = start;
            self.skip();
        }
        found.map(|(notation, parts)| (notation.at(start.here()), parts))
    }

    fn inside_hashes<T>(&mut self, part: &mut impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<(Notation, Vec<T>)> {
        self.advance();
        self.expect(LexemeKind::Hash)?;
        let (chosen, mut parts) = (self.bars(), Vec::new());
        if self.peek() != LexemeKind::Hash {
            parts = self.separated(LexemeKind::Comma, |this| this.nested(&mut *part))?;
        }
        let notation = match (chosen + self.bars(), parts.len()) {
            (0, size) => Notation::UnboxedTuple(size),
            (bars, 1) if self.peek() == LexemeKind::Hash => Notation::Alternative { chosen, of: bars + 1 },
            (1, 1) if chosen == 0 => {
                parts.extend(self.separated(LexemeKind::Bar, |this| this.nested(&mut *part))?);
                Notation::UnboxedSum(parts.len())
            }
            _ => return Err(self.unexpected()),
        };
        self.expect(LexemeKind::Hash)?;
        self.expect(LexemeKind::CloseParen).map(|_| (notation, parts))
    }

    fn bars(&mut self) -> usize {
        std::iter::from_fn(|| self.eat(LexemeKind::Bar).then_some(())).count()
    }
}
