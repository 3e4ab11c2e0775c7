//! Finds the line of an offset without walking along it, since one line can hold a whole module.

use memchr::{memchr, memchr_iter};

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub start: usize,
    /// Where its text ends, before its line ending.
    pub end: usize,
    /// Up to here it has no tab and only ASCII, so that each byte is one column.
    pub plain_end: usize,
}

#[derive(Debug)]
pub struct Lines(Vec<Line>);

impl Lines {
    pub fn of(text: &str) -> Self {
        let mut start = text.len() - text.strip_prefix(super::BYTE_ORDER_MARK).unwrap_or(text).len();
        let is_all_plain = text.is_ascii() && memchr(b'\t', text.as_bytes()).is_none();
        let lines = memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).map(|end| {
            let line = &text[start..end];
            let odd = (!is_all_plain).then(|| line.bytes().position(|byte| byte == b'\t' || !byte.is_ascii()));
            let plain_end = start + odd.flatten().unwrap_or(line.len());
            let found = Line { start, end: start + line.trim_end_matches('\r').len(), plain_end };
            start = end + 1;
            found
        });
        Self(lines.collect())
    }

    pub fn at(&self, offset: usize) -> Line {
        self.0[self.0.partition_point(|line| line.start <= offset).saturating_sub(1)]
    }
}
