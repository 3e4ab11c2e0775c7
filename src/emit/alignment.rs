//! Lines up again the arguments, `=` and `->` that the user had lined up in neighbouring clauses.

use indexmap::IndexMap;

use super::Edits;
use super::fit::{TokenLine, lines, users_place};
use crate::diagnostic::Span;
use crate::hs::Hs;
use crate::source::{Source, Token, advance_column};

/// What marks share if they stood one under another: the sign or the clause's first word, and the column.
type Anchor<'s> = (&'s str, usize);

/// An argument of a clause, or the first `=`, `->` or `<-` of a line, if the user wrote it.
#[derive(Clone, Copy)]
struct Mark<'s> {
    anchor: Anchor<'s>,
    /// The spaces before it.
    gap: Span,
    /// Before any mark has moved.
    column: usize,
    /// The width of the line from it on.
    rest: usize,
    /// Whether the user put more than one space before it.
    was_padded: bool,
}

struct Row<'s> {
    indent: usize,
    follows_blank_line: bool,
    arguments: Vec<Option<Mark<'s>>>,
    sign: Option<Mark<'s>>,
    /// How far the marks that are done have moved the rest of the line.
    shift: isize,
}

/// A mark where it stands now.
struct Member<'s> {
    mark: Mark<'s>,
    row: usize,
    column: usize,
    /// The column that it would have after one space.
    nearest: usize,
}

pub(super) fn edits(source: &Source, width: usize) -> Edits {
    let (mut edits, mut rows) = (Edits::default(), rows(source));
    let most_arguments = rows.iter().map(|row| row.arguments.len()).max().unwrap_or_default();
    // From left to right, since each moves those after it.
    for position in (0..most_arguments).map(Some).chain([None]) {
        for mut column in columns(&rows, |row| position.map_or(row.sign, |at| *row.arguments.get(at)?)) {
            for (member, wanted) in line_up(&mut column, width) {
                edits.replace(member.mark.gap, Hs::verbatim(" ".repeat(wanted + 1 - member.nearest)));
                rows[member.row].shift += wanted.cast_signed() - member.column.cast_signed();
            }
        }
    }
    edits
}

fn rows(source: &Source) -> Vec<Row<'_>> {
    let (mut rows, mut previous_end) = (Vec::new(), 0);
    for line in lines(source) {
        let Some(first) = line.code.first() else { continue };
        let between = source.slice(Span::new(previous_end, first.span.start));
        let follows_blank_line = between.lines().skip(1).any(str::is_empty) && between.matches('\n').count() > 1;
        previous_end = line.end();
        let (arguments, sign) = marks(source, &line);
        rows.push(Row { indent: source.column(first.span.start), follows_blank_line, arguments, sign, shift: 0 });
    }
    rows
}

/// More than this is a table, not a clause.
const MAX_ARGUMENTS: usize = 12;

fn marks<'s>(source: &Source, line: &TokenLine<'s>) -> (Vec<Option<Mark<'s>>>, Option<Mark<'s>>) {
    let (code, mut depth) = (&line.code[..], 0);
    let is_outermost = |&at: &usize| {
        let was_outside = depth <= 0;
        depth += isize::from(code[at].opens_bracket()) - isize::from(matches!(code[at].text, ")" | "]" | "}"));
        was_outside
    };
    let mut outermost = Vec::new();
    let sign = (0..code.len()).filter(is_outermost).find(|&at| {
        outermost.push(at);
        matches!(code[at].text, "=" | "->" | "<-" | "::" | "\\")
    });
    let Some(sign) = sign.filter(|&at| at > 0 && !matches!(code[at].text, "::" | "\\")) else {
        return Default::default();
    };
    let mut arguments = Vec::new();
    if code[sign].text == "=" {
        outermost.retain(|&at| at > 0 && code[at - 1].span.end < code[at].span.start);
        let patterns = outermost.windows(2).take_while(|bounds| code[bounds[0]].text != "|").take(MAX_ARGUMENTS);
        arguments.extend(patterns.map(|bounds| mark(source, code, bounds[0]..bounds[1], code[0].text)));
    }
    (arguments, mark(source, code, sign..sign + 1, code[sign].text))
}

fn mark<'s>(source: &Source, code: &[Token], tokens: std::ops::Range<usize>, word: &'s str) -> Option<Mark<'s>> {
    let first = &code[tokens.start];
    let gap = code[tokens.start - 1].span.gap_to(first.span);
    if gap.is_empty() || !source.slice(gap).bytes().all(|byte| byte == b' ') {
        return None;
    }
    // A pattern may have gained parentheses.
    let place = code[tokens].iter().find_map(|token| users_place(source, token))?;
    let before = place.file.text[..place.span.start].rsplit('\n').next()?;
    let column = source.column(first.span.start);
    Some(Mark {
        anchor: (word, advance_column(0, before)),
        gap,
        column,
        rest: source.column(code.last()?.span.end).saturating_sub(column),
        was_padded: before.ends_with("  "),
    })
}

/// The runs of chosen marks that stood one under another.
fn columns<'s>(rows: &[Row<'s>], choose: impl Fn(&Row<'s>) -> Option<Mark<'s>>) -> Vec<Vec<Member<'s>>> {
    // Each with the indentation of its first row.
    let (mut open, mut closed) = (IndexMap::<Anchor, (usize, Vec<Member>)>::new(), Vec::new());
    for (position, row) in rows.iter().enumerate() {
        let found = choose(row);
        open.retain(|anchor, (indent, members)| {
            // A deeper line only continues a clause.
            let continues = row.indent > *indent || found.is_some_and(|mark| mark.anchor == *anchor);
            if row.follows_blank_line || !continues {
                closed.push(std::mem::take(members));
            }
            !members.is_empty()
        });
        if let Some(mark) = found {
            let column = mark.column.saturating_add_signed(row.shift);
            let member = Member { mark, row: position, column, nearest: column + 1 - mark.gap.range().len() };
            open.entry(mark.anchor).or_insert((row.indent, Vec::new())).1.push(member);
        }
    }
    closed.extend(open.into_values().map(|(_, members)| members));
    closed
}

/// The members that have to move, each with its new column.
fn line_up<'a, 's>(members: &'a mut [Member<'s>], width: usize) -> Vec<(&'a Member<'s>, usize)> {
    let leftmost = members.iter().map(|member| member.column).min().unwrap_or_default();
    if members.iter().all(|it| it.column == leftmost) || !members.iter().any(|it| it.mark.was_padded) {
        return Vec::new();
    }
    // Take them from the left for as long as all their lines would fit. The others get one space.
    members.sort_by_key(|it| (it.nearest + it.mark.rest > width, it.nearest));
    let (mut count, mut longest_rest, mut column) = (0, 0, 0);
    while let Some(member) = members.get(count).filter(|it| it.nearest + it.mark.rest.max(longest_rest) <= width) {
        (count, longest_rest) = (count + 1, longest_rest.max(member.mark.rest));
        column = member.nearest.max(leftmost.min(width - longest_rest));
    }
    let wanted = members.iter().enumerate().map(|(at, it)| (it, if at < count { column } else { it.nearest }));
    wanted.filter(|(member, wanted)| *wanted != member.column).collect()
}
