//! Unboxed tuples and sums, in expressions, patterns and types.

use super::{Kind, Parsed, Parser};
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
        self.expect(Kind::Hash)?;
        let (chosen, mut parts) = (self.bars(), Vec::new());
        if self.peek() != Kind::Hash {
            parts = self.separated(Kind::Comma, |this| this.nested(&mut *part))?;
        }
        let notation = match (chosen + self.bars(), parts.len()) {
            (0, size) => Notation::UnboxedTuple(size),
            (bars, 1) if self.peek() == Kind::Hash => Notation::Alternative { chosen, of: bars + 1 },
            (1, 1) if chosen == 0 => {
                parts.extend(self.separated(Kind::Bar, |this| this.nested(&mut *part))?);
                Notation::UnboxedSum(parts.len())
            }
            _ => return Err(self.unexpected()),
        };
        self.expect(Kind::Hash)?;
        self.expect(Kind::CloseParen).map(|_| (notation, parts))
    }

    fn bars(&mut self) -> usize {
        std::iter::from_fn(|| self.eat(Kind::Bar).then_some(())).count()
    }
}
