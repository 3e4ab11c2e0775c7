//! Lines up again the `=` and `->` that the user had lined up in neighbouring clauses.

use indexmap::IndexMap;

use super::Edits;
use super::fit::{TokenLine, lines, users_place};
use crate::diagnostic::Span;
use crate::hs::Hs;
use crate::source::{Source, advance_column};

/// The first `=`, `->` or `<-` of a line, if the user wrote it.
struct Mark {
    /// The spaces before it.
    gap: Span,
    column: usize,
    /// The column that it would have after one space.
    nearest: usize,
    /// The width of the line from it on.
    rest: usize,
    /// Whether the user put more than one space before it.
    was_padded: bool,
}

/// Marks that stood one under another.
struct Column {
    indent: usize,
    marks: Vec<Mark>,
}

pub(super) fn edits(source: &Source, width: usize) -> Edits {
    let mut edits = Edits::default();
    // By the token, and the column that it had.
    let mut open: IndexMap<(&str, usize), Column> = IndexMap::new();
    let mut previous_end = 0;
    for line in lines(source) {
        let Some(first) = line.code.first() else { continue };
        let (indent, found) = (source.column(first.span.start), mark(source, &line));
        let follows_gap = source.slice(Span::new(previous_end, first.span.start)).lines().skip(1).any(str::is_empty)
            && source.slice(Span::new(previous_end, first.span.start)).matches('\n').count() > 1;
        previous_end = line.end();
        // A deeper line only continues a clause.
        open.retain(|key, column| {
            let goes_on = !follows_gap && (indent > column.indent || found.as_ref().is_some_and(|(own, _)| own == key));
            if !goes_on {
                line_up(&mut column.marks, width, &mut edits);
            }
            goes_on
        });
        if let Some((key, mark)) = found {
            open.entry(key).or_insert(Column { indent, marks: Vec::new() }).marks.push(mark);
        }
    }
    open.values_mut().for_each(|column| line_up(&mut column.marks, width, &mut edits));
    edits
}

fn mark<'s>(source: &Source, line: &TokenLine<'s>) -> Option<((&'s str, usize), Mark)> {
    let mut depth = 0;
    let position = line.code.iter().position(|token| {
        depth += isize::from(token.opens_bracket()) - isize::from(matches!(token.text, ")" | "]" | "}"));
        depth <= 0 && matches!(token.text, "=" | "->" | "<-" | "::" | "\\")
    })?;
    let (previous, token) = (line.code.get(position.checked_sub(1)?)?, &line.code[position]);
    let gap = previous.span.gap_to(token.span);
    let is_spaced = !gap.is_empty() && source.slice(gap).bytes().all(|byte| byte == b' ');
    if !is_spaced || matches!(token.text, "::" | "\\") {
        return None;
    }
    let place = users_place(source, token)?;
    let before = place.file.text[..place.span.start].rsplit('\n').next()?;
    let column = source.column(token.span.start);
    let mark = Mark {
        gap,
        column,
        nearest: column + 1 - gap.range().len(),
        rest: source.column(line.code.last()?.span.end).saturating_sub(column),
        was_padded: before.ends_with("  "),
    };
    Some(((token.text, advance_column(0, before)), mark))
}

fn line_up(marks: &mut [Mark], width: usize, edits: &mut Edits) {
    let Some(leftmost) = marks.iter().map(|mark| mark.column).min() else { return };
    if marks.iter().all(|mark| mark.column == leftmost) || !marks.iter().any(|mark| mark.was_padded) {
        return;
    }
    // Take the marks from the left for as long as all their lines would fit. The others get one space.
    marks.sort_by_key(|mark| (mark.nearest + mark.rest > width, mark.nearest));
    let (mut count, mut longest_rest, mut column) = (0, 0, 0);
    while let Some(mark) = marks.get(count).filter(|mark| mark.nearest + mark.rest.max(longest_rest) <= width) {
        (count, longest_rest) = (count + 1, longest_rest.max(mark.rest));
        column = mark.nearest.max(leftmost.min(width - longest_rest));
    }
    for (position, mark) in marks.iter().enumerate() {
        let wanted = if position < count { column } else { mark.nearest };
        if wanted != mark.column {
            edits.replace(mark.gap, Hs::verbatim(" ".repeat(wanted + 1 - mark.nearest)));
        }
    }
}
