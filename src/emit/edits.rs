//! Applies edits that lie inside one another.

use std::cmp::Reverse;

use super::layout::{TextStart, Writer};
use crate::diagnostic::{Code, Diagnostic, OffsetMap, Result, Span};
use crate::hs::{EditId, Hs, Piece, Printed, hs, is_plain_line};
use crate::source::{Source, TokenKind};

/// Spans must start and end between tokens, and either nest or lie apart. Of two edits to the same
/// span the earlier is the outer one: where its text refers to that span, the later one applies.
#[derive(Default)]
pub struct Edits(Vec<Edit>);

struct Edit {
    id: EditId,
    span: Span,
    text: Vec<Printed>,
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn replace(&mut self, span: Span, text: impl Into<Hs>) -> EditId {
        let id = EditId(self.0.len());
        self.0.push(Edit { id, span, text: text.into().print() });
        id
    }

    /// Sets the text of an edit that was made early, so that it would be the outer one.
    pub fn set(&mut self, id: EditId, text: Hs) {
        self.0[id.0].text = text.print();
    }

    pub fn delete(&mut self, span: Span) {
        self.replace(span, Hs::default());
    }

    pub fn wrap(&mut self, before: impl Into<Hs>, span: Span, after: impl Into<Hs>) {
        self.replace(span, hs![before, span, after]);
    }

    /// Adds text that belongs to no token, such as whole lines.
    pub fn insert(&mut self, offset: usize, text: impl Into<Hs>) {
        self.replace(Span::empty_at(offset), text);
    }

    pub fn apply(self, source: &Source) -> Result<Source> {
        let (text, map) = self.render(source, source.span())?;
        Ok(source.edited(text, map))
    }

    /// As `apply`, but a comment among the tokens that an edit drops moves to the end of the line.
    pub fn apply_keeping_comments(self, source: &Source) -> Result<Source> {
        let (text, map) = self.render(source, source.span())?;
        let mut lost = Vec::new();
        for (dropped, offset) in map.dropped(source.span()) {
            if is_plain_line(source, dropped) {
                continue;
            }
            let comments = source.lex(dropped).filter(|token| token.kind == TokenKind::Comment);
            let comments = comments.map(|comment| source.text()[comment.span.range()].trim_end());
            // An edit may have written it again as new text.
            let is_lost = |comment: &&str| text.matches(comment).count() < source.text().matches(comment).count();
            lost.extend(comments.filter(is_lost).map(|comment| (offset, comment)));
        }
        let edited = source.edited(text, map);
        if lost.is_empty() {
            return Ok(edited);
        }
        lost.sort_by_key(|(offset, _)| edited.line_start(*offset));
        let (mut restored, mut lost) = (Self::default(), lost.into_iter().peekable());
        let mut tokens = edited.lex(edited.span()).peekable();
        while let Some(token) = tokens.next() {
            let end = edited.line_end(token.span.end);
            if tokens.peek().is_some_and(|next| next.span.start <= end) {
                continue;
            }
            let (mut added, mut ends_line) = (Hs::default(), token.text.starts_with("--"));
            while let Some((_, comment)) = lost.next_if(|(offset, _)| *offset <= end || tokens.peek().is_none()) {
                let separator = if ends_line { Hs::line(1) } else { hs![" "] };
                added.push(hs![separator, Hs::verbatim(comment.to_owned())]);
                ends_line = comment.starts_with("--");
            }
            if !added.is_empty() {
                restored.insert(end, added);
            }
        }
        restored.apply(&edited)
    }

    /// The edited text of one span. Its lines are indented as if it still started at its column.
    pub fn excerpt(&self, source: &Source, span: Span) -> Result<String> {
        Ok(self.render(source, span)?.0)
    }

    fn render(&self, source: &Source, span: Span) -> Result<(String, OffsetMap)> {
        let mut edits: Vec<&Edit> = self.0.iter().collect();
        edits.sort_unstable_by_key(|edit| (edit.span.start, !edit.span.is_empty(), Reverse(edit.span.end), edit.id.0));
        let mut renderer = Renderer {
            edits: &edits,
            source,
            is_active: vec![false; edits.len()],
            writer: Writer::new(source, span),
            crossing: first_crossing(&edits),
        };
        renderer.span(span, span == source.span());
        let Some((one, other)) = renderer.crossing else { return Ok(renderer.writer.finish()) };
        Err(Diagnostic::new(Code::SelfCheck, "two changes to this code overlap, which is a fault in gadtless")
            .at(one, "one of them")
            .at(other, "the other")
            .help("lay the code out in a more usual way, and please report it")
            .in_file(&source.file))
    }
}

/// Two spans that overlap although neither holds the other. The edits are in order, outer ones first.
fn first_crossing(edits: &[&Edit]) -> Option<(Span, Span)> {
    let mut open: Vec<Span> = Vec::new();
    for edit in edits {
        while open.pop_if(|outer| outer.end <= edit.span.start).is_some() {}
        if let Some(outer) = open.last().filter(|outer| outer.end < edit.span.end) {
            return Some((*outer, edit.span));
        }
        open.push(edit.span);
    }
    None
}

struct Renderer<'a> {
    edits: &'a [&'a Edit],
    source: &'a Source,
    /// By id: the edits whose text is being written, and the insertions that are done.
    is_active: Vec<bool>,
    writer: Writer<'a>,
    crossing: Option<(Span, Span)>,
}

impl Renderer<'_> {
    fn span(&mut self, span: Span, is_whole_file: bool) {
        let mut done = span.start;
        let mut next = self.edits.partition_point(|edit| edit.span.start < span.start);
        while let Some(edit) = self.edits.get(next).filter(|edit| edit.span.start <= span.end) {
            next += 1;
            let is_for_what_follows = edit.span.start == span.end && !is_whole_file;
            if edit.span.start < done || is_for_what_follows || self.is_active[edit.id.0] {
                continue;
            }
            if edit.span.end > span.end {
                // One that starts where the span does lies around it. Any other would be cut in two.
                if edit.span.start > span.start {
                    self.crossing.get_or_insert((span, edit.span));
                }
                continue;
            }
            self.writer.copy(Span::new(done, edit.span.start));
            self.edit(edit);
            done = edit.span.end;
            if !edit.span.is_empty() {
                next = next.max(self.edits.partition_point(|edit| edit.span.start < done));
            }
        }
        self.writer.copy(Span::new(done, span.end));
    }

    fn edit(&mut self, edit: &Edit) {
        self.is_active[edit.id.0] = true;
        let opening = self.first_character(&edit.text);
        self.writer.start_edit(edit.span, opening);
        self.text(&edit.text);
        self.writer.end_edit();
        self.is_active[edit.id.0] = edit.span.is_empty();
    }

    /// What the text will start with. The writer has to know before it notes the column.
    fn first_character(&mut self, text: &[Printed]) -> Option<char> {
        text.iter().find_map(|printed| match printed {
            Printed::Aligned(text) => self.first_character(text),
            Printed::Piece(Piece::Token(token)) => token.chars().next(),
            Printed::Piece(Piece::Renamed(_, name)) => name.chars().next(),
            Printed::Piece(Piece::Verbatim(text)) => text.chars().next(),
            Printed::Piece(Piece::Source(span)) => self.first_character_of(*span, None),
            Printed::Piece(Piece::Moved(span, removed_by)) => self.first_character_of(*span, Some(*removed_by)),
            Printed::Piece(Piece::Line(_) | Piece::LineAt(_)) => Some('\n'),
            Printed::Piece(Piece::Follow(_) | Piece::IndentAs(_)) => None,
        })
    }

    fn first_character_of(&mut self, span: Span, without: Option<EditId>) -> Option<char> {
        let from_start = &self.edits[self.edits.partition_point(|edit| edit.span.start < span.start)..];
        let mut at_start = from_start.iter().take_while(|edit| edit.span.start == span.start && !span.is_empty());
        let applies =
            |edit: &&&Edit| span.contains(edit.span) && !self.is_active[edit.id.0] && Some(edit.id) != without;
        let Some(edit) = at_start.find(applies) else { return self.source.slice(span).chars().next() };
        self.is_active[edit.id.0] = true;
        let first = self
            .first_character(&edit.text)
            .or_else(|| self.first_character_of(Span::new(edit.span.end, span.end), without));
        self.is_active[edit.id.0] = false;
        first
    }

    fn text(&mut self, text: &[Printed]) {
        let start = self.writer.start_text();
        for printed in text {
            match printed {
                Printed::Aligned(text) => self.text(text),
                Printed::Piece(piece) => self.piece(piece, &start),
            }
        }
        self.writer.end_text(&start);
    }

    fn piece(&mut self, piece: &Piece, start: &TextStart) {
        match piece {
            Piece::Token(token) => self.writer.write(token),
            Piece::Renamed(span, name) => self.writer.rename(*span, name),
            Piece::Verbatim(text) => self.writer.push(text),
            Piece::Source(span) => self.span(*span, false),
            Piece::Moved(span, removed_by) => {
                let was_active = std::mem::replace(&mut self.is_active[removed_by.0], true);
                self.span(*span, false);
                self.is_active[removed_by.0] = was_active;
            }
            Piece::Line(indent) => self.writer.new_line(start.column.saturating_add_signed(*indent)),
            Piece::LineAt(column) => self.writer.new_line(*column),
            Piece::Follow(column) => self.writer.follow(*column, start),
            Piece::IndentAs(offset) => self.writer.indent_as(*offset),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Wraps the first `word` in `f (...)`.
    fn wrapped(code: &str, word: &str) -> String {
        let start = code.find(word).unwrap();
        let mut edits = Edits::default();
        edits.wrap("f (", Span::new(start, start + word.len()), ")");
        edits.apply(&Source::generated("A.hs", code.to_owned())).unwrap().text().to_owned()
    }

    #[test]
    fn a_block_moves_with_its_first_line() {
        let code = "g = x $ do a\n           b\n             c\n  where y = 1\n";
        assert_eq!(wrapped(code, "x"), "g = f (x) $ do a\n               b\n                 c\n  where y = 1\n");
    }

    #[test]
    fn a_block_on_its_own_lines_stays() {
        assert_eq!(wrapped("g = x $ do\n\ta\n\tb\n", "x"), "g = f (x) $ do\n\ta\n\tb\n");
    }

    #[test]
    fn aligned_guards_stay_aligned() {
        assert_eq!(wrapped("g x | a = 1\n    | b = 2\n", "x"), "g f (x) | a = 1\n        | b = 2\n");
    }

    #[test]
    fn the_first_item_of_a_block_keeps_its_column() {
        assert_eq!(wrapped("g = do x\n       y\n", "x"), "g = do f (x)\n       y\n");
    }

    #[test]
    fn edits_to_one_span_nest_in_order() {
        let (mut edits, x) = (Edits::default(), Span::new(4, 5));
        edits.wrap("[", x, "]");
        edits.wrap("(", x, ")");
        assert_eq!(edits.apply(&Source::generated("A.hs", "g = x".to_owned())).unwrap().text(), "g = [(x)]");
    }

    /// Replaces the first occurrence of each text. `@@` in a replacement stands for the text itself.
    fn edited(code: &str, replacements: &[(&str, &'static str)]) -> Result<String> {
        let mut edits = Edits::default();
        for (old, new) in replacements {
            let start = code.find(old).unwrap();
            let span = Span::new(start, start + old.len());
            match new.split_once("@@") {
                Some((before, after)) => edits.wrap(before, span, after),
                None => drop(edits.replace(span, *new)),
            }
        }
        Ok(edits.apply(&Source::generated("A.hs", code.to_owned()))?.text().to_owned())
    }

    #[test]
    fn edits_that_touch_both_apply() {
        assert_eq!(edited("g = (a)(b)", &[("(b)", "y"), ("(a)", "x")]).unwrap(), "g = x y");
    }

    #[test]
    fn an_inner_edit_applies_where_the_outer_keeps_its_text() {
        assert_eq!(edited("g = a b c", &[("b", "[@@]"), ("a b", "(@@)")]).unwrap(), "g = (a [b]) c");
        assert_eq!(edited("g = a b c", &[("b", "[@@]"), ("a b", "x")]).unwrap(), "g = x c");
    }

    #[test]
    fn edits_that_cross_are_an_error() {
        let error = edited("g = a b c", &[("a b", "(@@)"), ("b c", "(@@)")]).unwrap_err();
        assert_eq!(error.code, Code::SelfCheck);
    }

    #[test]
    fn an_edit_that_crosses_a_copied_span_is_an_error() {
        let mut edits = Edits::default();
        edits.replace(Span::new(4, 9), Span::new(4, 7));
        edits.replace(Span::new(6, 9), "x");
        assert!(edits.apply(&Source::generated("A.hs", "g = a b c".to_owned())).is_err());
    }

    #[test]
    fn new_text_does_not_fuse_with_its_neighbours() {
        let cases = [
            ("g = let in[x]", "[x]", "to p @@", "g = let in to p [x]"),
            ("g = if(x)then", "(x)", "v", "g = if v then"),
            ("g = Just.(f)", "(f)", "to p @@", "g = Just. to p (f)"),
            ("g = (f).h", "(f)", "C", "g = C .h"),
            ("g = (f)'x'", "(f)", "v", "g = v 'x'"),
            ("g (a:C) = 1", "C", "!p", "g (a: !p) = 1"),
            ("g = a-(b)", "(b)", "-1", "g = a- -1"),
            ("g = f $\\x -> x", "\\x -> x", "to p (@@)", "g = f $ to p (\\x -> x)"),
            ("g = a ?(b)", "(b)", "to p @@", "g = a ? to p (b)"),
            ("{-# LANGUAGE MagicHash #-}\ng = (a)#b", "(a)", "v", "{-# LANGUAGE MagicHash #-}\ng = v #b"),
            ("{-# LANGUAGE QuasiQuotes #-}\ng = [(a)|b]", "(a)", "v", "{-# LANGUAGE QuasiQuotes #-}\ng = [v |b]"),
            ("g = {(a)}", "(a)", "-1", "g = { -1}"),
        ];
        for (code, old, new, expected) in cases {
            assert_eq!(edited(code, &[(old, new)]).unwrap(), expected);
        }
    }

    #[test]
    fn marks_stay_tight_on_their_patterns() {
        assert_eq!(edited("g !(a) x@(b) = 1", &[("(a)", "v"), ("(b)", "w")]).unwrap(), "g !v x@w = 1");
    }

    #[test]
    fn a_block_follows_the_space_that_parts_it_from_its_keyword() {
        assert_eq!(edited("g = do(x)\n      y\n", &[("(x)", "f @@")]).unwrap(), "g = do f (x)\n       y\n");
    }
}
