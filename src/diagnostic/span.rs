use std::ops::Range;

/// A range of bytes in a file's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end: end.max(start) }
    }

    pub fn empty_at(offset: usize) -> Self {
        Self::new(offset, offset)
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }

    /// What lies between this span and a later one.
    pub fn gap_to(self, next: Span) -> Self {
        Self::new(self.end, next.start)
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// Leads from a derived text back to the text that its pieces were copied from.
#[derive(Clone, Debug, Default)]
pub struct OffsetMap {
    copies: Vec<Copied>,
}

#[derive(Clone, Copy, Debug)]
struct Copied {
    derived_start: usize,
    original: Span,
}

impl Copied {
    fn derived_end(&self) -> usize {
        self.derived_start + self.original.range().len()
    }

    /// Text that was added after this copy maps to the copy's end.
    fn map(&self, offset: usize) -> usize {
        (self.original.start + (offset - self.derived_start)).min(self.original.end)
    }
}

impl OffsetMap {
    /// Notes that `original` was copied to `derived_start`, which must grow from call to call.
    pub fn record(&mut self, derived_start: usize, original: Span) {
        match self.copies.last_mut() {
            Some(last) if last.derived_end() == derived_start && last.original.end == original.start => {
                last.original.end = original.end;
            }
            _ => self.copies.push(Copied { derived_start, original }),
        }
    }

    /// The parts of `whole` that were never copied, each with the offset after the copy of what stood before it.
    pub fn dropped(&self, whole: Span) -> Vec<(Span, usize)> {
        let mut copies: Vec<&Copied> = self.copies.iter().filter(|copy| !copy.original.is_empty()).collect();
        copies.sort_by_key(|copy| copy.original.start);
        let (mut dropped, mut done, mut derived) = (Vec::new(), whole.start, 0);
        for copy in copies {
            if copy.original.start > done {
                dropped.push((Span::new(done, copy.original.start), derived));
            }
            if copy.original.end > done {
                (done, derived) = (copy.original.end, copy.derived_end());
            }
        }
        dropped.extend((done < whole.end).then(|| (Span::new(done, whole.end), derived)));
        dropped
    }

    pub fn original(&self, derived: Span) -> Span {
        let map = |offset: usize, copies_before: usize| match copies_before.checked_sub(1) {
            Some(index) => self.copies[index].map(offset),
            None => 0,
        };
        // On the border between two copies, a start belongs to the later, an end to the earlier.
        let start = self.copies.partition_point(|copy| copy.derived_start <= derived.start);
        let end = self.copies.partition_point(|copy| copy.derived_start < derived.end);
        Span::new(map(derived.start, start), map(derived.end, end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_skip_added_text_on_both_sides() {
        // "ab" + four added bytes + "cd"
        let mut map = OffsetMap::default();
        map.record(0, Span::new(0, 2));
        map.record(6, Span::new(3, 5));
        assert_eq!(map.original(Span::new(0, 2)), Span::new(0, 2));
        assert_eq!(map.original(Span::new(6, 8)), Span::new(3, 5));
        assert_eq!(map.original(Span::new(3, 5)), Span::new(2, 2));
    }
}
