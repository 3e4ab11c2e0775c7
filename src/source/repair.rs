//! The text that the grammar is given for one top-level item.
//!
//! The grammar ignores which extensions are on, and cannot read tabs or a body in braces. Tokens
//! that it would misread are swapped for harmless ones of the same width, so that layout is
//! unaffected. Names are read from the source afterwards, never from this text.

use super::{Extension, Source, Token, TokenKind, advance_column};
use crate::diagnostic::{OffsetMap, Span};

pub struct Parseable {
    pub text: String,
    pub map: OffsetMap,
    column: usize,
}

impl Parseable {
    /// `tokens` are those of one item, without comments; those become blank space.
    pub fn of(source: &Source, tokens: &[Token]) -> Self {
        let mut out = Self { text: String::new(), map: OffsetMap::default(), column: 0 };
        let Some(first) = tokens.first() else { return out };
        // The first token goes to the margin, and all others one column right of where they were.
        let mut column = source.column(first.span.start);
        let mut in_forall = false;
        for (index, token) in tokens.iter().enumerate() {
            if let Some(before) = index.checked_sub(1).map(|before| &tokens[before]) {
                let between = &source.text()[before.span.start..token.span.start];
                let last_line = between.rsplit_once('\n').map(|(_, last_line)| last_line);
                column = last_line.map_or_else(|| advance_column(column, between), |line| advance_column(0, line));
                out.move_to(column + 1, last_line.is_some(), before.span.end == token.span.start);
            }
            let neighbours = Neighbours::of(tokens, index);
            let disguise = disguise(source, token, &neighbours).filter(|_| !(in_forall && token.text == "."));
            out.push(disguise.as_deref().unwrap_or(token.text), token.span);
            in_forall = matches!(token.text, "forall" | "∀") || in_forall && token.text != ".";
        }
        out.text.push('\n');
        out
    }

    fn move_to(&mut self, column: usize, on_new_line: bool, touches_previous: bool) {
        if on_new_line {
            self.text.push('\n');
            self.column = 0;
        }
        if !touches_previous {
            let spaces = column.saturating_sub(self.column).max(1);
            self.text.extend(std::iter::repeat_n(' ', spaces));
            self.column += spaces;
        }
    }

    fn push(&mut self, text: &str, original: Span) {
        self.map.record(self.text.len(), original);
        self.text.push_str(text);
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => advance_column(0, last_line),
            None => advance_column(self.column, text),
        };
    }
}

/// The tokens that touch a token, with no space between.
struct Neighbours<'a> {
    before: Option<&'a Token<'a>>,
    after: Option<&'a Token<'a>>,
    follows_import: bool,
}

impl<'a> Neighbours<'a> {
    fn of(tokens: &'a [Token<'a>], index: usize) -> Self {
        let span = tokens[index].span;
        let previous = tokens[..index].last();
        Self {
            before: previous.filter(|before| before.span.end == span.start),
            after: tokens.get(index + 1).filter(|after| after.span.start == span.end),
            follows_import: index == 1 && tokens[0].text == "import",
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
    let is_quoter = neighbours.before.is_some_and(|before| before.text == "[")
        && neighbours.after.is_some_and(|after| after.text.starts_with('|'));
    match (token.kind, token.text) {
        // Lowering takes a number that is a name in the source for that name.
        (TokenKind::Lower, name) if is_quoter && name.is_ascii() && off(TemplateHaskellQuotes) => filled("0"),
        (TokenKind::Lower, "safe") if neighbours.follows_import => filled(" "),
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
