//! Makes a finished module fit the width. A line that was too long as the user wrote it is left alone.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Edits, alignment};
use crate::diagnostic::{Place, Span};
use crate::hs::{Hs, Piece, breaks, hs, opens_block};
use crate::source::{Source, Token, TokenKind, advance_column, has_line_break};
use crate::syntax::visit::Node;
use crate::syntax::{DeclKind, parse_module};

/// How many columns a line may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Width(pub usize);

impl Default for Width {
    fn default() -> Self {
        Self(100)
    }
}

/// Each round deals with one more level of nested blocks.
const MAX_ROUNDS: usize = 40;

/// The source with its clauses lined up as they were, and its long lines broken.
pub fn fitted(source: Arc<Source>, Width(width): Width) -> Arc<Source> {
    let mut current = source.clone();
    for round in 0..MAX_ROUNDS {
        let edits = if round == 0 { alignment::edits(&current, width) } else { shortening(&current, width) };
        if edits.is_empty() && round > 0 {
            break;
        }
        if let Some(edited) = (!edits.is_empty()).then(|| edits.apply(&current).ok()).flatten() {
            current = Arc::new(edited);
        }
    }
    // Only white space has changed, but Haskell reads that too.
    if Arc::ptr_eq(&source, &current) || shape(&source) == shape(&current) { current } else { source }
}

/// A module that the tool has written from start to end.
pub fn new_module(path: impl Into<PathBuf>, module: &Hs, width: Width) -> Source {
    let path = path.into();
    let draft = Source::generated(&path, format!("{module}\n"));
    // No line leads back to one of the user's.
    let fitted = fitted(Arc::new(draft.edited(draft.text().to_owned(), Default::default())), width);
    Source::generated(path, fitted.text().to_owned())
}

/// The first and last token of each part of the tree.
fn shape(source: &Source) -> Option<Vec<(usize, usize)>> {
    let starts: Vec<usize> = source.tokens(source.span()).map(|token| token.span.start).collect();
    let position = |offset: usize| starts.partition_point(|&start| start < offset);
    let mut shape = Vec::new();
    for decl in parse_module(source).ok()?.decls.iter().filter(|decl| !matches!(decl.kind, DeclKind::Unreadable(_))) {
        let spans = Node::Decl(decl).descendants().map(Node::span);
        shape.extend(spans.map(|span| (position(span.start), position(span.end))));
    }
    Some(shape)
}

/// The tokens that start on one line.
#[derive(Default)]
pub(super) struct TokenLine<'s> {
    /// With any comments and pragmas among them.
    pub code: Vec<Token<'s>>,
    /// One that runs to the end of the line.
    pub comment: Option<Token<'s>>,
}

impl<'s> TokenLine<'s> {
    fn tokens(&self) -> impl DoubleEndedIterator<Item = &Token<'s>> {
        self.code.iter().chain(&self.comment)
    }

    fn start(&self) -> usize {
        self.tokens().next().map_or(0, |token| token.span.start)
    }

    pub fn end(&self) -> usize {
        self.tokens().next_back().map_or(0, |token| token.span.end)
    }
}

pub(super) fn lines(source: &Source) -> Vec<TokenLine<'_>> {
    let (mut lines, mut previous) = (Vec::<TokenLine>::new(), None::<Span>);
    let mut add = |token| {
        let Token { span, kind, text, .. } = token;
        let is_on_new_line = |previous: Span| has_line_break(&source.text().as_bytes()[previous.start..span.start]);
        if previous.replace(span).is_none_or(is_on_new_line) {
            lines.push(TokenLine::default());
        }
        match lines.last_mut() {
            Some(line) if kind == TokenKind::Comment && text.starts_with("--") => line.comment = Some(token),
            Some(line) => line.code.push(token),
            None => {}
        }
    };
    for token in source.lex(source.span()) {
        // The code of a rule can be broken like any other.
        match token.text.strip_prefix("{-# RULES").filter(|_| token.kind == TokenKind::Pragma) {
            Some(rules) if rules.contains('\n') => {
                source.lex(Span::new(token.span.end - rules.len(), token.span.end - "#-}".len())).for_each(&mut add)
            }
            _ => add(token),
        }
    }
    lines
}

/// Where the user wrote the token, unless the tool did.
pub(super) fn users_place(source: &Source, token: &Token) -> Option<Place> {
    Some(source.place(token.span).original()).filter(|place| !place.span.is_empty())
}

fn width_of_line(text: &str, offset: usize) -> usize {
    let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    advance_column(0, text[start..].lines().next().unwrap_or_default().trim_end())
}

fn shortening(source: &Source, width: usize) -> Edits {
    let mut edits = Edits::default();
    if source.text().lines().all(|line| line.len() <= width && !line.contains('\t')) {
        return edits;
    }
    let was_too_long = |token: &Token| {
        users_place(source, token).is_some_and(|place| width_of_line(&place.file.text, place.span.start) > width)
    };
    let lines = lines(source);
    // The lines under one that breaks may move, so they wait for the next round.
    let mut broken_indent = None;
    for (position, line) in lines.iter().enumerate() {
        let indent = source.column(line.start());
        if !source.starts_line(line.start()) || broken_indent.is_some_and(|broken| indent > broken) {
            continue;
        }
        if !line.code.is_empty() {
            broken_indent = None;
        }
        if width_of_line(source.text(), line.start()) > width && !line.tokens().any(was_too_long) {
            let mut shortener = Shortener { source, width, line, later: &lines[position + 1..], edits: &mut edits };
            if shortener.shorten() {
                broken_indent = Some(indent);
            }
        }
    }
    edits
}

struct Shortener<'a> {
    source: &'a Source,
    width: usize,
    line: &'a TokenLine<'a>,
    later: &'a [TokenLine<'a>],
    edits: &'a mut Edits,
}

impl Shortener<'_> {
    /// Returns whether code has moved.
    fn shorten(&mut self) -> bool {
        match (&self.line.code[..], &self.line.comment) {
            ([], Some(comment)) => self.wrap_comment(comment),
            ([.., last], Some(comment)) => self.move_comment(last, comment),
            ([pragma], None) if pragma.text.starts_with("{-# LANGUAGE ") => self.split_pragma(pragma, "LANGUAGE", ", "),
            ([pragma], None) if pragma.text.starts_with("{-# OPTIONS_GHC -W") => {
                self.split_pragma(pragma, "OPTIONS_GHC", " ")
            }
            _ => return self.break_code(),
        }
        false
    }

    /// The position in the token of the last separator at which enough of it would fit.
    fn last_fitting(&self, token: &Token, separator: &str, reserve: usize) -> Option<usize> {
        let column = self.source.column(token.span.start);
        let fits = |at: &usize| advance_column(column, &token.text[..*at]) + reserve <= self.width;
        token.text.match_indices(separator).map(|(at, _)| at).take_while(fits).last()
    }

    fn wrap_comment(&mut self, comment: &Token) {
        let is_generated = users_place(self.source, comment).is_none();
        if let Some(at) = self.last_fitting(comment, " ", 0).filter(|&at| is_generated && at > "-- |".len()) {
            let [before, after] = [&comment.text[..at], &comment.text[at + 1..]];
            self.edits.replace(comment.span, Hs::lines([Hs::verbatim(before.to_owned()), Hs::comment(after)]));
        }
    }

    fn split_pragma(&mut self, pragma: &Token, keyword: &'static str, separator: &str) {
        let first_entry = "{-# ".len() + keyword.len() + 1;
        let is_between_entries = |at: &usize| *at > first_entry && pragma.text[*at..].trim() != "#-}";
        if let Some(at) = self.last_fitting(pragma, separator, " #-}".len()).filter(is_between_entries) {
            let gap = Span::new(pragma.span.start + at, pragma.span.start + at + separator.len());
            let margin = Piece::LineAt(self.source.column(pragma.span.start));
            self.edits.replace(gap, hs![" #-}", margin, "{-# ", keyword, " "]);
        }
    }

    /// It goes nearer to the code if that is enough, and otherwise to a line of its own.
    fn move_comment(&mut self, last: &Token, comment: &Token) {
        let (source, start) = (self.source, self.line.start());
        let gap = last.span.gap_to(comment.span);
        if advance_column(source.column(last.span.end) + 1, comment.text.trim_end()) <= self.width {
            self.edits.replace(gap, " ");
            return;
        }
        let is_continued = self
            .later
            .first()
            .is_some_and(|next| next.code.is_empty() && source.column(next.start()) > source.column(start));
        if is_continued || comment.text.starts_with("-- ^") {
            self.edits.replace(gap, Piece::LineAt(source.column(start) + 2));
        } else {
            let moved = self.edits.replace(gap.to(comment.span), "");
            self.edits.insert(start, hs![Hs::moved(comment.span, moved), Hs::line(0)]);
        }
    }

    fn break_code(&mut self) -> bool {
        let code = &self.line.code;
        let breaks = breaks(self.source, code, self.width);
        for found in &breaks {
            self.edits.replace(code[found.token - 1].span.gap_to(code[found.token].span), Piece::LineAt(found.column));
        }
        let Some(last) = breaks.last() else { return false };
        self.hang_block_under(last.column);
        true
    }

    /// Keeps a block that starts on the next line further in than the line with its keyword.
    fn hang_block_under(&mut self, column: usize) {
        let (source, code) = (self.source, &self.line.code);
        let Some(first) = self.later.iter().find_map(|line| line.code.first()) else { return };
        let text = |at: Option<usize>| at.map_or("", |at| code[at].text);
        let opens = |at: usize, next: &Token| {
            opens_block([text(at.checked_sub(1)), code[at].text], next.text, &source.extensions)
        };
        // A block that starts on this line takes all that is inside it along.
        let is_inside_another = (1..code.len()).any(|at| opens(at - 1, &code[at]));
        let (indent, is_plain) =
            (source.column(first.span.start), source.directives().is_empty() && !source.bird_tracks);
        let is_hanging = opens(code.len() - 1, first) && indent > source.column(self.line.start());
        if is_hanging && !is_inside_another && is_plain && indent <= column {
            let line_before = source.text()[..source.line_start(first.span.start)].trim_end_matches('\n');
            let line_break = Span::new(line_before.trim_end_matches('\r').len(), first.span.start);
            self.edits.replace(line_break, Piece::LineAt(column + 2));
        }
    }
}

#[cfg(test)]
mod tests;
