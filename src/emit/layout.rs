//! Writes edited text so that its layout still means the same, and its alignment survives.
//!
//! An edit can push the rest of its line sideways. The writer notes where tokens that later lines
//! depend on have gone, and indents each of those lines to match.

use super::seam;
use crate::diagnostic::{OffsetMap, Span};
use crate::hs::opens_block;
use crate::source::{Source, TokenKind, advance_column, has_line_break};

/// Why later lines may depend on a token's column.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It is the first in a layout block: lines must keep their place relative to it.
    Block,
    /// It is the first on its line: deeper lines move with it.
    LineStart,
    /// It starts an operand: a line that is exactly under it stays so.
    Operand,
    /// It is a bracket or a separator: a line that starts with another, exactly under it, stays so.
    Separator,
}

#[derive(Clone, Copy)]
struct Anchor {
    role: Role,
    source_column: usize,
    column: usize,
}

/// A token that becomes an anchor when it is first written.
#[derive(Clone, Copy)]
struct Landmark {
    offset: usize,
    /// Only a comment has none.
    role: Option<Role>,
    source_column: usize,
    is_reached: bool,
}

pub(super) struct TextStart {
    pub column: usize,
    anchors: usize,
    follows: std::cell::Cell<bool>,
}

pub(super) struct Writer<'s> {
    source: &'s Source,
    /// In the order of the text.
    landmarks: Vec<Landmark>,
    anchors: Vec<Anchor>,
    text: String,
    map: OffsetMap,
    column: usize,
    /// Whether all that is on this line so far is indentation from the source.
    is_in_indentation: bool,
    /// Where the source goes on, if the text ends with a copy of it.
    copied_to: Option<usize>,
    /// Whether an edit has just ended.
    is_at_seam: bool,
}

impl<'s> Writer<'s> {
    pub fn new(source: &'s Source, span: Span) -> Self {
        Self {
            source,
            landmarks: landmarks(source, span),
            anchors: Vec::new(),
            text: String::with_capacity(span.range().len() * 5 / 4),
            map: OffsetMap::default(),
            column: source.column(span.start),
            is_in_indentation: false,
            copied_to: None,
            is_at_seam: false,
        }
    }

    pub fn finish(self) -> (String, OffsetMap) {
        (self.text, self.map)
    }

    pub fn copy(&mut self, span: Span) {
        if span.is_empty() {
            return;
        }
        if self.copied_to != Some(span.start) {
            self.keep_apart_from(self.source.slice(span).chars().next());
        }
        let (mut done, mut next) = (span.start, self.landmark_from(span.start));
        while let Some(&Landmark { offset, .. }) = self.landmarks.get(next).filter(|next| next.offset < span.end) {
            self.copy_plainly(Span::new(done, offset));
            self.reach(next);
            (done, next) = (offset, next + 1);
        }
        self.copy_plainly(Span::new(done, span.end));
        (self.copied_to, self.is_at_seam) = (Some(span.end), false);
    }

    fn keep_apart_from(&mut self, next: Option<char>) {
        if next.is_some_and(|next| seam::would_fuse(&self.text, next, &self.source.extensions)) {
            self.push(" ");
        }
    }

    fn landmark_from(&self, offset: usize) -> usize {
        self.landmarks.partition_point(|landmark| landmark.offset < offset)
    }

    /// `opening` is the first character that the edit will write.
    pub fn start_edit(&mut self, span: Span, opening: Option<char>) {
        let replaced = self.source.slice(span).chars().next().filter(|_| self.copied_to == Some(span.start));
        if let (Some(old), Some(new)) = (replaced, opening)
            && seam::would_become_prefix(&self.text, old, new)
        {
            self.push(" ");
        }
        self.keep_apart_from(opening);
        let first = self.landmark_from(span.start);
        // What is only aligned with a token follows the token itself, not what an edit puts before it.
        if let Some(landmark) = self.landmarks.get(first).filter(|first| first.offset == span.start && !span.is_empty())
            && (landmark.role == Some(Role::Block) || self.is_in_indentation)
        {
            self.reach(first);
        }
        self.map.record(self.text.len(), Span::empty_at(span.start));
    }

    pub fn end_edit(&mut self) {
        self.is_at_seam = true;
    }

    pub fn start_text(&self) -> TextStart {
        TextStart { column: self.column, anchors: self.anchors.len(), follows: false.into() }
    }

    pub fn end_text(&mut self, start: &TextStart) {
        if start.follows.get() {
            self.anchors.truncate(start.anchors);
        }
    }

    pub fn write(&mut self, text: &str) {
        if self.is_at_seam || self.copied_to.is_some() {
            self.keep_apart_from(text.chars().next());
        }
        self.push(text);
        self.is_in_indentation &= text.is_empty();
    }

    /// Writes a name so that its place leads back to the name that it stands for.
    pub fn rename(&mut self, old: Span, new: &str) {
        self.write(new);
        self.map.record(self.text.len() - 1, Span::new(old.end - 1, old.end));
    }

    pub fn new_line(&mut self, column: usize) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.push(self.source.line_ending());
        self.indent_to(column);
        self.is_in_indentation = false;
    }

    pub fn follow(&mut self, source_column: usize, start: &TextStart) {
        start.follows.set(true);
        self.anchors.truncate(start.anchors);
        self.anchors.push(Anchor { role: Role::Block, source_column, column: self.column });
    }

    pub fn push(&mut self, text: &str) {
        if !text.is_empty() {
            (self.copied_to, self.is_at_seam) = (None, false);
        }
        self.text.push_str(text);
        self.column = advance_column(self.column, text);
    }

    fn indent_to(&mut self, column: usize) {
        if self.source.bird_tracks && self.column == 0 && column > 0 {
            self.push(">");
        }
        self.text.extend(std::iter::repeat_n(' ', column.saturating_sub(self.column)));
        self.column = self.column.max(column);
    }

    fn copy_plainly(&mut self, span: Span) {
        if span.is_empty() {
            return;
        }
        self.map.record(self.text.len(), span);
        self.push(&self.source.text()[span.range()]);
        let last_mark = self.source.slice(span).chars().rfind(|&c| c == '\n' || !c.is_whitespace());
        self.is_in_indentation = last_mark.map_or(self.is_in_indentation, |mark| mark == '\n');
    }

    /// The text for a landmark is about to be written, whether as it was or by an edit.
    fn reach(&mut self, landmark: usize) {
        let Landmark { offset, role, source_column, .. } = self.landmarks[landmark];
        if std::mem::replace(&mut self.landmarks[landmark].is_reached, true) {
            return;
        }
        let starts_line = std::mem::take(&mut self.is_in_indentation);
        if starts_line {
            self.reindent(offset, source_column, role == Some(Role::Block));
        }
        let Some(role) = role else { return };
        // Anchors further right are from another line, which an edit may have joined to this one.
        self.anchors.truncate(self.anchors_within(source_column));
        let role = if starts_line && role != Role::Block { Role::LineStart } else { role };
        // The later items of a block add nothing to its first.
        if self
            .anchors
            .last()
            .is_none_or(|last| (last.source_column, last.column) != (source_column, self.column) || role == Role::Block)
        {
            self.anchors.push(Anchor { role, source_column, column: self.column });
        }
    }

    pub fn indent_as(&mut self, offset: usize) {
        if std::mem::take(&mut self.is_in_indentation) {
            self.reindent(offset, self.source.column(offset), false);
        }
    }

    fn reindent(&mut self, offset: usize, source_column: usize, opens_block: bool) {
        let column = self.column_for(offset, source_column, opens_block);
        if column < self.column {
            self.text.truncate(self.text.rfind('\n').map_or(0, |newline| newline + 1));
            self.column = 0;
        }
        self.indent_to(column);
    }

    fn anchors_within(&self, source_column: usize) -> usize {
        self.anchors.iter().position(|anchor| anchor.source_column > source_column).unwrap_or(self.anchors.len())
    }

    fn column_for(&self, offset: usize, source_column: usize, opens_block: bool) -> usize {
        let (open, closed) = self.anchors.split_at(self.anchors_within(source_column));
        let rest = &self.source.code()[offset..];
        let is_separator = rest.starts_with(|c: char| ",;)]}".contains(c) || crate::source::is_symbol_char(c))
            || ["then", "else", "in "].iter().any(|word| rest.starts_with(word));
        let block = open.iter().rfind(|anchor| anchor.role == Role::Block);
        if let Some(block) = block.filter(|block| block.source_column == source_column) {
            return block.column;
        }
        let guide = open.iter().rfind(|anchor| match anchor.role {
            Role::Block | Role::LineStart => true,
            Role::Operand => anchor.source_column == source_column && !opens_block,
            Role::Separator => anchor.source_column == source_column && is_separator,
        });
        let column = guide.map_or(source_column, |guide| guide.column + (source_column - guide.source_column));
        // The line must still close the blocks that it closed, and stay inside the one that it was in.
        let limit = closed
            .iter()
            .filter(|anchor| anchor.role == Role::Block)
            .map(|anchor| anchor.column.saturating_sub(1))
            .min();
        column.min(limit.unwrap_or(usize::MAX)).max(block.map_or(0, |block| block.column + 1))
    }
}

fn landmarks(source: &Source, span: Span) -> Vec<Landmark> {
    let mut found = Vec::with_capacity(span.range().len() / 8);
    let (mut measured, mut column, mut last_end) = (span.start, source.column(span.start), span.start);
    let (mut second_last, mut last) = ("", "");
    let mut alignment_resumes = 0;
    for token in source.lex(span) {
        let offset = token.span.start;
        let starts_line = has_line_break(&source.text().as_bytes()[last_end..offset]);
        last_end = token.span.end;
        let mut landmark = |role| {
            (measured, column) = (offset, advance_column(column, &source.text()[measured..offset]));
            Landmark { offset, role, source_column: column, is_reached: false }
        };
        // A pragma can be an item of a block.
        if token.kind == TokenKind::Comment {
            found.extend(starts_line.then(|| landmark(None)));
            continue;
        }
        // No line can be aligned with one that ends its declaration, as most clauses do.
        if starts_line {
            let end = source.line_end(offset);
            if source.code()[end..].trim_start_matches(['\r', '\n']).starts_with(char::is_alphabetic) {
                alignment_resumes = end;
            }
        }
        let role = if opens_block([second_last, last], token.text, &source.extensions) {
            Some(Role::Block)
        } else if offset < alignment_resumes {
            starts_line.then_some(Role::LineStart)
        } else if matches!(last, "=" | "->" | "<-" | "|" | "$" | "(" | "[" | "{" | "::") {
            Some(Role::Operand)
        } else if token.opens_bracket()
            || token.kind == TokenKind::Operator
            || matches!(token.text, "if" | "then" | "let")
        {
            Some(Role::Separator)
        } else {
            starts_line.then_some(Role::LineStart)
        };
        found.extend(role.is_some().then(|| landmark(role)));
        (second_last, last) = (last, token.text);
    }
    found
}
