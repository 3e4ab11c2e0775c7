//! The brackets and layout blocks of one line.

use crate::source::{Extension, Extensions, Token};

/// Tokens are given by their position on the line.
#[derive(Clone)]
pub enum Part {
    Token(usize),
    /// A bracket may close on a later line.
    Bracket {
        open: usize,
        inner: Vec<Part>,
        close: Option<usize>,
    },
    /// A layout block that starts on this line. It is never empty.
    Block(Vec<Part>),
    /// An `if`, a `let` or a `case` at the end of something else. It is never empty.
    Phrase(Vec<Part>),
}

impl Part {
    pub fn first_token(&self) -> usize {
        match self {
            Part::Token(token) | Part::Bracket { open: token, .. } => *token,
            Part::Block(parts) | Part::Phrase(parts) => parts.first().map_or(0, Part::first_token),
        }
    }
}

/// What ends the parts that are being read.
#[derive(Clone, Copy, Default)]
struct Enclosure {
    is_in_bracket: bool,
    is_in_let: bool,
    /// Whether these are alternatives or statements, in which a comma has no place but in a guard.
    ends_at_comma: bool,
}

struct Reader<'a> {
    tokens: &'a [Token<'a>],
    extensions: &'a Extensions,
    next: usize,
}

/// A block is taken to go on as long as it may, since a line that is indented for it suits what follows it too.
pub fn parts(tokens: &[Token], extensions: &Extensions) -> Vec<Part> {
    Reader { tokens, extensions, next: 0 }.parts(Enclosure::default())
}

impl Reader<'_> {
    fn parts(&mut self, enclosure: Enclosure) -> Vec<Part> {
        let mut parts = Vec::new();
        let (mut has_own_let, mut is_in_guard) = (false, false);
        while let Some(token) = self.tokens.get(self.next) {
            if enclosure.is_in_bracket && is_closing(token) || enclosure.is_in_let && token.text == "in" && !has_own_let
            {
                break;
            }
            if token.text == "," && enclosure.ends_at_comma && !is_in_guard {
                break;
            }
            is_in_guard = token.text == "|" || is_in_guard && token.text != "->";
            has_own_let = token.text == "let";
            parts.push(self.token_or_bracket());
            if self.is_at_block() {
                let block = self.parts(Enclosure {
                    is_in_let: enclosure.is_in_let || has_own_let,
                    ends_at_comma: enclosure.is_in_bracket
                        && !is_in_guard
                        && matches!(token.text, "of" | "case" | "do"),
                    ..enclosure
                });
                parts.extend((!block.is_empty()).then_some(Part::Block(block)));
            }
        }
        parts
    }

    fn token_or_bracket(&mut self) -> Part {
        let first = self.next;
        self.next += 1;
        if !self.tokens[first].opens_bracket() {
            return Part::Token(first);
        }
        let inner = self.parts(Enclosure { is_in_bracket: true, ..Enclosure::default() });
        let close = (self.next < self.tokens.len()).then_some(self.next);
        self.next += usize::from(close.is_some());
        Part::Bracket { open: first, inner, close }
    }

    fn is_at_block(&self) -> bool {
        let before = |back| self.next.checked_sub(back).map_or("", |at| self.tokens[at].text);
        let next = self.tokens.get(self.next);
        next.is_some_and(|next| opens_block([before(2), before(1)], next.text, self.extensions))
    }
}

fn is_closing(token: &Token) -> bool {
    matches!(token.text, ")" | "]" | "}")
}

/// Whether `token` is the first of a layout block, given the two before it.
pub fn opens_block([second_last, last]: [&str; 2], token: &str, extensions: &Extensions) -> bool {
    let follows_keyword = match last {
        "where" | "let" | "do" | "of" => true,
        "case" | "cases" => second_last == "\\",
        "if" => token == "|",
        "mdo" | "rec" => extensions.has(Extension::RecursiveDo),
        _ => last.ends_with(".do"),
    };
    follows_keyword && token != "{"
}
