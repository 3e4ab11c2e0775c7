//! What an edit puts in the place of a span.

use super::{Code, EditId};
use crate::diagnostic::Span;
use crate::source::{Source, TokenKind};

#[derive(Clone, Debug, Default)]
pub struct Text(pub(super) Vec<Piece>);

#[derive(Clone, Debug)]
pub(super) enum Piece {
    /// New text. A line break in it returns to the column at which the edit starts.
    New(String),
    /// A part of the source, with the edits inside it applied.
    Source(Span),
    /// As `Source`, but without one edit: the one that has taken this text away from its place.
    Moved(Span, EditId),
    /// A new line, this much further in than the start of the edit.
    Line(isize),
    /// New text that brings its own line endings and indentation.
    Verbatim(String),
    /// Text whose new lines are measured from where it starts.
    Aligned(Text),
    /// Indents a source line whose first token, at this offset, has been dropped.
    IndentAs(usize),
    /// For the rest of the edit, source lines keep their distance from this source column, measured from here.
    Follow(usize),
}

/// Joins strings, spans, [`Code`] and other [`Text`].
macro_rules! joined_text {
    ($($part:expr),* $(,)?) => { $crate::emit::Text::default()$(.then($part))* };
}
pub(crate) use joined_text as text;

impl Text {
    pub fn then(mut self, more: impl Part) -> Self {
        self.push(more);
        self
    }

    pub fn push(&mut self, more: impl Part) {
        more.add_to(self);
    }

    pub fn line(indent: usize) -> Self {
        Self(vec![Piece::Line(indent.cast_signed())])
    }

    /// A new line that starts to the left of the edit, for a leading comma.
    pub fn outdented_line(by: usize) -> Self {
        Self(vec![Piece::Line(-by.cast_signed())])
    }

    pub fn verbatim(text: String) -> Self {
        Self(vec![Piece::Verbatim(text)])
    }

    pub fn aligned(self) -> Self {
        Self(vec![Piece::Aligned(self)])
    }

    pub fn indent_as(dropped: Span) -> Self {
        Self(vec![Piece::IndentAs(dropped.start)])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn follow(source_column: usize) -> Self {
        Self(vec![Piece::Follow(source_column)])
    }

    pub fn moved(span: Span, removed_by: EditId) -> Self {
        Self(vec![Piece::Moved(span, removed_by)])
    }

    pub fn parenthesised_if(self, is_needed: bool) -> Self {
        if is_needed { text!["(", self, ")"] } else { self }
    }

    pub fn separated(parts: impl IntoIterator<Item = Text>, separator: &str) -> Self {
        parts.into_iter().reduce(|joined, part| text![joined, separator, part]).unwrap_or_default()
    }

    /// The comments and pragmas in `span`, each after a space or on a line of its own, as it was,
    /// with any prose and CPP lines. Also returns whether what follows must go on a new line.
    pub fn comments_in(source: &Source, span: Span, indent: usize) -> (Self, bool) {
        let (mut kept, mut ends_line) = (Self::default(), false);
        if is_plain_line(source, span) {
            return (kept, ends_line);
        }
        let mut done = span.start;
        for token in source.lex(span).map(Some).chain([None]) {
            let next = token.map_or(Span::empty_at(span.end), |token| token.span);
            if let Some(lines) = source.hidden_lines(Span::new(done, next.start)) {
                kept.push(Text::verbatim(source.text()[lines.range()].to_owned()));
                ends_line = true;
            }
            done = next.end;
            let Some(comment) = token.filter(|token| token.is_trivia()) else { continue };
            let separator =
                if ends_line || source.starts_line(comment.span.start) { Text::line(indent) } else { text![" "] };
            kept.push(text![separator, comment.span]);
            ends_line = comment.kind == TokenKind::Comment && comment.text.starts_with("--");
        }
        (kept, ends_line)
    }

    /// What to put between two things when the tokens of `span`, which stood there, are dropped.
    pub fn separator_for(source: &Source, span: Span, indent: usize) -> Self {
        if is_plain_line(source, span) {
            return text![" "];
        }
        let (comments, ends_line) = Self::comments_in(source, span, indent);
        let after_comments =
            source.lex(span).filter(|token| token.is_trivia()).last().map_or(span.start, |last| last.span.end);
        let had_break = source.slice(Span::new(after_comments, span.end)).contains('\n');
        comments.then(if ends_line || had_break { Text::line(indent) } else { text![" "] })
    }
}

/// Whether the span surely has no comment, pragma or line break.
pub(super) fn is_plain_line(source: &Source, span: Span) -> bool {
    let bytes = source.slice(span).as_bytes();
    !bytes.contains(&b'\n') && !bytes.windows(2).any(|pair| matches!(pair, b"--" | b"{-"))
}

/// What a [`Text`] is joined from.
pub trait Part {
    fn add_to(self, text: &mut Text);
}

impl Part for Text {
    fn add_to(mut self, text: &mut Text) {
        if text.0.capacity() == 0 { *text = self } else { text.0.append(&mut self.0) }
    }
}

impl Part for &str {
    fn add_to(self, text: &mut Text) {
        match text.0.last_mut() {
            Some(Piece::New(last)) => last.push_str(self),
            _ => text.0.push(Piece::New(self.to_owned())),
        }
    }
}

impl Part for String {
    fn add_to(self, text: &mut Text) {
        text.0.push(Piece::New(self));
    }
}

impl Part for Code {
    fn add_to(self, text: &mut Text) {
        String::from(self).add_to(text);
    }
}

impl Part for Span {
    fn add_to(self, text: &mut Text) {
        text.0.push(Piece::Source(self));
    }
}

macro_rules! text_from {
    ($($part:ty),*) => {$(
        impl From<$part> for Text {
            fn from(part: $part) -> Self {
                text![part]
            }
        }
    )*};
}
text_from!(&str, String, Code, Span);
