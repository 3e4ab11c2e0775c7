//! Writes edited text so that its layout still means the same, and its alignment survives.
//!
//! An edit can push the rest of its line sideways. The writer notes where tokens that later lines
//! depend on have gone, and indents each of those lines to match.

use rustc_hash::FxHashMap;

use crate::diagnostic::{OffsetMap, Span};
use crate::source::{Extension, Source, Token, TokenKind, advance_column};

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

pub(super) struct TextStart {
    column: usize,
    anchors: usize,
    follows: std::cell::Cell<bool>,
}

pub(super) struct Writer<'s> {
    source: &'s Source,
    /// By offset, the tokens that are anchors when they are reached, with their columns.
    landmarks: FxHashMap<usize, (Option<Role>, usize)>,
    /// The offsets of the landmarks, in order.
    offsets: Vec<usize>,
    anchors: Vec<Anchor>,
    text: String,
    map: OffsetMap,
    column: usize,
    /// Whether all that is on this line so far is indentation from the source.
    is_in_indentation: bool,
}

impl<'s> Writer<'s> {
    pub fn new(source: &'s Source, span: Span) -> Self {
        let found = landmarks(source, span);
        Self {
            source,
            offsets: found.iter().map(|(offset, _)| *offset).collect(),
            landmarks: found.into_iter().collect(),
            anchors: Vec::new(),
            text: String::new(),
            map: OffsetMap::default(),
            column: source.column(span.start),
            is_in_indentation: false,
        }
    }

    pub fn finish(self) -> (String, OffsetMap) {
        (self.text, self.map)
    }

    pub fn copy(&mut self, span: Span) {
        let mut done = span.start;
        for at in self.offsets.partition_point(|&offset| offset < span.start)
            ..self.offsets.partition_point(|&offset| offset < span.end)
        {
            let offset = self.offsets[at];
            self.copy_plainly(Span::new(done, offset));
            self.reach(offset);
            done = offset;
        }
        self.copy_plainly(Span::new(done, span.end));
    }

    pub fn start_edit(&mut self, span: Span) {
        // What is only aligned with a token follows the token itself, not what an edit puts before it.
        let is_block = self.landmarks.get(&span.start).is_some_and(|(role, _)| *role == Some(Role::Block));
        if !span.is_empty() && (is_block || self.is_in_indentation) {
            self.reach(span.start);
        }
        self.map.record(self.text.len(), Span::empty_at(span.start));
    }

    pub fn start_text(&self) -> TextStart {
        TextStart { column: self.column, anchors: self.anchors.len(), follows: false.into() }
    }

    pub fn end_text(&mut self, start: &TextStart) {
        if start.follows.get() {
            self.anchors.truncate(start.anchors);
        }
    }

    pub fn write(&mut self, text: &str, start: &TextStart) {
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.new_line(start, 0);
            }
            self.push(line);
            self.is_in_indentation &= line.is_empty();
        }
    }

    pub fn new_line(&mut self, start: &TextStart, indent: isize) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.push(self.source.line_ending());
        self.indent_to(start.column.saturating_add_signed(indent));
        self.is_in_indentation = false;
    }

    pub fn follow(&mut self, source_column: usize, start: &TextStart) {
        start.follows.set(true);
        self.anchors.truncate(start.anchors);
        self.anchors.push(Anchor { role: Role::Block, source_column, column: self.column });
    }

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => advance_column(0, last_line),
            None => advance_column(self.column, text),
        };
    }

    fn indent_to(&mut self, column: usize) {
        if self.source.bird_tracks && self.column == 0 && column > 0 {
            self.push(">");
        }
        self.push(&" ".repeat(column.saturating_sub(self.column)));
    }

    fn copy_plainly(&mut self, span: Span) {
        if span.is_empty() {
            return;
        }
        self.map.record(self.text.len(), span);
        self.push(&self.source.text()[span.range()]);
        let code = self.source.slice(span);
        self.is_in_indentation = match code.rsplit_once('\n') {
            Some((_, last_line)) => last_line.trim().is_empty(),
            None => self.is_in_indentation && code.trim().is_empty(),
        };
    }

    /// The text for the token at `offset` is about to be written, whether as it was or by an edit.
    fn reach(&mut self, offset: usize) {
        let Some((role, source_column)) = self.landmarks.remove(&offset) else { return };
        let starts_line = std::mem::take(&mut self.is_in_indentation);
        if starts_line {
            self.reindent(offset, source_column, role == Some(Role::Block));
        }
        // Only a comment has no role.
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

fn landmarks(source: &Source, span: Span) -> Vec<(usize, (Option<Role>, usize))> {
    let mut found = Vec::new();
    let (mut offset, mut column) = (span.start, source.column(span.start));
    let mut before: [Option<Token>; 2] = [None, None];
    for token in source.lex(span) {
        let passed = &source.text()[offset..token.span.start];
        let last_line = passed.rsplit_once('\n').map(|(_, last_line)| last_line);
        column = last_line.map_or_else(|| advance_column(column, passed), |line| advance_column(0, line));
        offset = token.span.start;
        let starts_line = last_line.is_some() && source.starts_line(offset);
        // A pragma can be an item of a block.
        if token.kind == TokenKind::Comment {
            found.extend(starts_line.then_some((offset, (None, column))));
            continue;
        }
        let [second_last, last] = before.map(|token| token.map_or("", |token| token.text));
        let opens_block = before[1].is_some_and(|last| last.is_layout_keyword())
            || matches!((second_last, last, token.text), ("\\", "case" | "cases", _) | (_, "if", "|"))
            || matches!(last, "mdo" | "rec") && source.extensions.has(Extension::RecursiveDo);
        let role = if opens_block && token.text != "{" {
            Some(Role::Block)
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
        found.extend(role.map(|role| (offset, (Some(role), column))));
        before = [before[1], Some(token)];
    }
    found
}
