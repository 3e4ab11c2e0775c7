//! The text that the grammar is given for one top-level item.
//!
//! The grammar ignores which extensions are on, and cannot read tabs or a body in braces. Tokens
//! that it would misread are swapped for harmless ones, and each token keeps its place in the
//! layout. Names are read from the source afterwards, never from this text.

use super::{Extension, Source, Token, TokenKind, advance_column};
use crate::diagnostic::{OffsetMap, Span};

/// Where text is inserted, every column is multiplied by this. That makes room, and keeps the layout.
const STRETCH: usize = 4;

pub struct Parseable {
    pub text: String,
    pub map: OffsetMap,
    column: usize,
}

impl Parseable {
    /// `tokens` are those of one item, without comments; those become blank space.
    pub fn of(source: &Source, tokens: &[Token]) -> Self {
        Self::framed(source, tokens, ["", ""])
    }

    /// The same for a part of an item, between two texts that make a declaration of it.
    pub fn framed(source: &Source, tokens: &[Token], [opening, closing]: [&str; 2]) -> Self {
        let mut out = Self { text: opening.to_owned(), map: OffsetMap::default(), column: 0 };
        let Some(first) = tokens.first() else { return out };
        let insertions = insertions(source, tokens);
        let stretch = if insertions.is_empty() { 1 } else { STRETCH };
        let mut insertions = insertions.into_iter().peekable();
        // The first token goes to the margin, and all others one column right of where they were.
        let mut column = source.column(first.span.start);
        if !opening.is_empty() {
            out.move_to((column + 1) * stretch, true);
        }
        let (mut in_forall, mut brackets) = (false, Vec::new());
        for (index, token) in tokens.iter().enumerate() {
            if let Some(before) = index.checked_sub(1).map(|before| &tokens[before]) {
                let between = &source.text()[before.span.start..token.span.start];
                let last_line = between.rsplit_once('\n').map(|(_, last_line)| last_line);
                column = last_line.map_or_else(|| advance_column(column, between), |line| advance_column(0, line));
                if before.span.end != token.span.start || stretch > 1 && before.is_layout_keyword() {
                    out.move_to((column + 1) * stretch, between[before.text.len()..].contains('\n'));
                }
            }
            while let Some((_, text)) = insertions.next_if(|&(before, _)| before == index) {
                out.write(text);
            }
            let neighbours = Neighbours::of(tokens, index, brackets.last().copied());
            let disguise = disguise(source, token, &neighbours).filter(|_| !(in_forall && token.text == "."));
            out.push(disguise.as_deref().unwrap_or(token.text), token.span);
            in_forall = matches!(token.text, "forall" | "∀") || in_forall && token.text != ".";
            if !neighbours.in_field_label {
                match token.text {
                    "(" | "[" | "{" => brackets.push(token.text),
                    ")" | "]" | "}" => _ = brackets.pop(),
                    _ => {}
                }
            }
        }
        out.text.extend([closing, "\n"]);
        out
    }

    fn move_to(&mut self, column: usize, on_new_line: bool) {
        if on_new_line {
            self.text.push('\n');
            self.column = 0;
        }
        let spaces = column.saturating_sub(self.column).max(1);
        self.text.extend(std::iter::repeat_n(' ', spaces));
        self.column += spaces;
    }

    fn push(&mut self, text: &str, original: Span) {
        if text.len() == original.range().len() {
            self.map.record(self.text.len(), original);
        } else {
            // A shortened literal: its quotes stand for the two ends.
            self.map.record(self.text.len(), Span::new(original.start, original.start + 1));
            self.map.record(self.text.len() + text.len() - 1, Span::new(original.end - 1, original.end));
        }
        self.write(text);
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => advance_column(0, last_line),
            None => advance_column(self.column, text),
        };
    }
}

/// Text to put in front of the token at each index, in order. It has an empty span in the tree.
fn insertions(source: &Source, tokens: &[Token]) -> Vec<(usize, &'static str)> {
    let mut found = Vec::new();
    let touch = |left: &Token, right: &Token| left.span.end == right.span.start;
    let is_quote =
        |name: &str| source.extensions.has(Extension::TemplateHaskellQuotes) && ["e", "d", "t", "p"].contains(&name);
    for index in 0..tokens.len() {
        match (tokens[0].text, &tokens[index..]) {
            // `[x|x<-xs]` is no quasi-quote; a real one is a single token.
            (_, [open, name, bar, ..]) if open.text == "[" && bar.text.starts_with('|') => {
                let is_word = name.kind != TokenKind::Operator && touch(open, name) && touch(name, bar);
                found.extend((is_word && !is_quote(name.text)).then_some((index + 1, " ")));
            }
            // A functional dependency with nothing on its left.
            ("class", [before, arrow, ..]) if matches!(before.text, "|" | ",") && matches!(arrow.text, "->" | "→") => {
                found.push((index + 1, " x "));
            }
            // `type a + b = c` in an instance becomes `type X (a + b) = c`.
            ("instance", [keyword, next, ..]) if keyword.text == "type" => {
                let start = index + 1 + usize::from(next.text == "instance");
                if let Some(length) = infix_left_side(&tokens[start..]) {
                    found.extend([(start, " X("), (start + length, ")")]);
                }
            }
            _ => {}
        }
    }
    found.sort_by_key(|&(index, _)| index);
    found
}

/// The number of tokens before the first `=`, if an operator stands between them.
fn infix_left_side(tokens: &[Token]) -> Option<usize> {
    let length = tokens.iter().position(|token| matches!(token.text, "=" | "type" | "forall"))?;
    let mut depth = 0;
    let is_infix = tokens[..length].iter().any(|token| {
        depth += i32::from(token.opens_bracket()) - i32::from(token.closes_bracket());
        depth == 0 && (token.text == "`" || token.kind == TokenKind::Operator && token.text != "@")
    });
    (is_infix && tokens[length].text == "=").then_some(length)
}

/// What surrounds a token.
struct Neighbours<'a> {
    /// The token that touches it on the left, with no space between.
    before: Option<&'a Token<'a>>,
    follows_import: bool,
    /// Whether it is one of the three tokens of an operator that names a record's field.
    in_field_label: bool,
    /// The same for an operator that is declared as a record's constructor.
    in_record_name: bool,
}

impl<'a> Neighbours<'a> {
    fn of(tokens: &'a [Token<'a>], index: usize, innermost_bracket: Option<&str>) -> Self {
        let is_label = |window: &[Token]| {
            matches!([0, 1, 3, 4].map(|at| window[at].text), ["{" | ",", "(", ")", "::" | "∷" | "=" | "," | "}"])
                && window[2].kind == TokenKind::Operator
                && !window[2].base.starts_with(':')
                && window[1].span.end + window[2].text.len() == window[3].span.start
        };
        let is_record_name = |window: &[Token]| {
            [0, 2, 3].map(|at| window[at].text) == ["(", ")", "{"]
                && window[1].text.starts_with(':')
                && window[0].span.end + window[1].text.len() == window[2].span.start
        };
        let from_here = &tokens[index.saturating_sub(2)..tokens.len().min(index + 4)];
        let around = &tokens[index.saturating_sub(3)..tokens.len().min(index + 4)];
        Self {
            before: tokens[..index].last().filter(|before| before.span.end == tokens[index].span.start),
            follows_import: index == 1 && tokens[0].text == "import",
            in_field_label: innermost_bracket == Some("{") && around.windows(5).any(is_label),
            in_record_name: matches!(tokens[0].text, "data" | "newtype") && from_here.windows(4).any(is_record_name),
        }
    }

    /// Whether an operator here is written as a prefix of what follows, as in `f !x`.
    fn is_prefix(&self) -> bool {
        let ends_operand = |before: &Token| before.kind != TokenKind::Punctuation || before.closes_bracket();
        let is_keyword = |before: &Token| before.is_layout_keyword() || before.text == "\\";
        self.before.is_none_or(|before| !ends_operand(before) || is_keyword(before))
    }
}

fn disguise(source: &Source, token: &Token, neighbours: &Neighbours) -> Option<String> {
    use Extension::*;
    let off = |extension| !source.extensions.has(extension);
    let filled = |filler: &str| Some(filler.repeat(token.text.len()));
    match (token.kind, token.text) {
        _ if neighbours.in_field_label => filled("x"),
        _ if neighbours.in_record_name => filled("X"),
        // The grammar's look-ahead takes some characters for brackets and comments.
        (TokenKind::Literal, text) if text.starts_with('\'') => Some("'x'".to_owned()),
        (TokenKind::Literal, text) if text.starts_with('"') && text.len() > 3 && text.is_ascii() => {
            Some("\"x\"".to_owned())
        }
        (TokenKind::Lower, "safe") if neighbours.follows_import => filled(" "),
        // Arrow notation has the shape of a lambda, and lowering tells them apart.
        (TokenKind::Lower, "proc") if !off(Arrows) => Some("\\   ".to_owned()),
        (TokenKind::Lower, "rec" | "mdo") if off(RecursiveDo) && off(Arrows) => filled("x"),
        (TokenKind::Lower, "pattern") if off(PatternSynonyms) => filled("x"),
        (TokenKind::Operator, ".") if off(OverloadedRecordDot) => filled("+"),
        (TokenKind::Operator, "!") if !neighbours.is_prefix() => filled("+"),
        (TokenKind::Operator, "$" | "$$") if off(TemplateHaskellQuotes) => filled("+"),
        (TokenKind::Operator, "?") if off(ImplicitParams) => filled("+"),
        (TokenKind::Operator, "%") if off(LinearTypes) => filled("+"),
        (TokenKind::Operator, operator)
            if operator.contains('#')
                && [MagicHash, UnboxedTuples, UnboxedSums, OverloadedLabels].into_iter().all(off) =>
        {
            Some(operator.replace('#', "+"))
        }
        _ => None,
    }
}
