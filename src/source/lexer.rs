//! The lexer. It accepts any text, and leaves keywords and layout to the parser.

use ustr::Ustr;

use super::{Extension, Extensions, intern};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A variable or a keyword, perhaps qualified.
    Lower,
    /// A constructor or a module name, perhaps qualified.
    Upper,
    Operator,
    Literal,
    /// A bracket, comma, semicolon, backquote or tick.
    Punctuation,
    Comment,
    Pragma,
    /// A string or a block comment that never ends.
    Unterminated,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
    /// The text without its module qualifier.
    pub base: &'a str,
}

impl Token<'_> {
    /// The module qualifier, without its dot.
    pub fn qualifier(&self) -> Option<&str> {
        self.text[..self.text.len() - self.base.len()].strip_suffix('.')
    }

    /// Its text without the qualifier, interned.
    pub fn name(&self) -> Ustr {
        intern(self.base)
    }

    pub fn is_trivia(&self) -> bool {
        matches!(self.kind, TokenKind::Comment | TokenKind::Pragma)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Lower | TokenKind::Upper | TokenKind::Operator)
    }

    pub fn opens_bracket(&self) -> bool {
        matches!(self.text, "(" | "[" | "{")
    }

    pub fn is_layout_keyword(&self) -> bool {
        matches!(self.text, "where" | "let" | "do" | "of")
    }
}

pub fn is_symbol_char(c: char) -> bool {
    matches!(c, '!' | '#'..='&' | '*' | '+' | '-'..='/' | ':' | '<'..='@' | '\\' | '^' | '|' | '~')
        || !(c.is_ascii() || is_word_char(c) || c.is_whitespace())
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '\u{300}'..='\u{36f}')
}

/// Nearly all code is ASCII, which needs no decoding.
fn run_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    let ascii = text.bytes().position(|byte| !(byte.is_ascii() && belongs(byte.into()))).unwrap_or(text.len());
    match text.as_bytes().get(ascii) {
        Some(byte) if !byte.is_ascii() => text[ascii..].find(|c| !belongs(c)).map_or(text.len(), |more| ascii + more),
        _ => ascii,
    }
}

pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    magic_hash: bool,
    quasi_quotes: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, offset: usize, extensions: &Extensions) -> Self {
        let magic_hash = extensions.has(Extension::MagicHash);
        Self { text, offset, magic_hash, quasi_quotes: extensions.has(Extension::QuasiQuotes) }
    }

    fn word(&self, rest: &str) -> usize {
        self.with_hashes(rest, run_of(rest, is_word_char))
    }

    /// The length of a name or a literal with the `#` that `MagicHash` allows after it.
    fn with_hashes(&self, rest: &str, length: usize) -> usize {
        length + if self.magic_hash { run_of(&rest[length..], |c| c == '#') } else { 0 }
    }

    /// The kind of the name that starts `rest`, where its base starts, and its length.
    fn name(&self, rest: &str) -> (TokenKind, usize, usize) {
        let mut base = 0;
        loop {
            let part = &rest[base..];
            if part.starts_with(is_symbol_char) {
                return (TokenKind::Operator, base, base + run_of(part, is_symbol_char));
            }
            let end = base + self.word(part);
            if !part.starts_with(char::is_uppercase) {
                return (TokenKind::Lower, base, end);
            }
            let starts_name = |c: char| c.is_alphabetic() || c == '_' || is_symbol_char(c);
            match rest[end..].strip_prefix('.') {
                Some(next) if next.starts_with(starts_name) => base = end + 1,
                _ => return (TokenKind::Upper, base, end),
            }
        }
    }

    fn quasi_quote(&self, rest: &str) -> Option<usize> {
        let quoter = rest.strip_prefix('[').filter(|_| self.quasi_quotes)?;
        let length = run_of(quoter, |c| is_word_char(c) || c == '.');
        let is_quote = length > 0 && quoter[length..].starts_with('|');
        is_quote.then(|| rest.find("|]").map(|end| end + 2))?
    }

    /// The kind and length of the token that starts `rest`, unless it is a name.
    fn other(&self, rest: &str, first: char) -> Option<(TokenKind, usize)> {
        let line = || run_of(rest, |c| c != '\n' && c != '\r');
        let closed = |kind, length: Option<usize>, opener| match length {
            Some(length) => (kind, length),
            None => (TokenKind::Unterminated, opener),
        };
        let literal = |length| (TokenKind::Literal, self.with_hashes(rest, length));
        Some(match first {
            '-' if is_line_comment(rest) => (TokenKind::Comment, line()),
            '{' if rest.starts_with("{-#") => closed(TokenKind::Pragma, block_comment(rest), rest.len()),
            '{' if rest.starts_with("{-") => closed(TokenKind::Comment, block_comment(rest), rest.len()),
            '"' => string(rest).map_or_else(|| (TokenKind::Unterminated, line()), literal),
            '\'' => character(rest).map_or((TokenKind::Punctuation, 1), literal),
            '0'..='9' => literal(number(rest)),
            _ if first.is_alphabetic() || first == '_' || is_symbol_char(first) => return None,
            _ => match self.quasi_quote(rest) {
                Some(length) => (TokenKind::Literal, length),
                None => (TokenKind::Punctuation, first.len_utf8()),
            },
        })
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = self.text.get(self.offset..)?;
        let rest = &rest[run_of(rest, char::is_whitespace)..];
        let start = self.text.len() - rest.len();
        let (kind, base, length) = match self.other(rest, rest.chars().next()?) {
            Some((kind, length)) => (kind, 0, length),
            None => self.name(rest),
        };
        self.offset = start + length;
        let span = Span::new(start, self.offset);
        Some(Token { kind, text: &rest[..length], base: &rest[base..length], span })
    }
}

fn is_line_comment(rest: &str) -> bool {
    rest.starts_with("--") && !rest.trim_start_matches('-').starts_with(is_symbol_char)
}

fn block_comment(rest: &str) -> Option<usize> {
    let (mut depth, mut offset) = (0_usize, 0);
    loop {
        match rest.as_bytes().get(offset..offset + 2)? {
            b"{-" => (depth, offset) = (depth + 1, offset + 2),
            b"-}" if depth == 1 => return Some(offset + 2),
            b"-}" => (depth, offset) = (depth - 1, offset + 2),
            _ => offset += 1,
        }
    }
}

fn string(rest: &str) -> Option<usize> {
    let mut chars = rest.char_indices().skip(1);
    loop {
        match chars.next()? {
            (offset, '"') => return Some(offset + 1),
            (_, '\n') => return None,
            (_, '\\') => match chars.next()?.1 {
                '^' => drop(chars.next()),
                // A gap runs to the next backslash, over line ends.
                c if c.is_whitespace() => drop(chars.find(|&(_, c)| c == '\\')?),
                _ => {}
            },
            _ => {}
        }
    }
}

fn character(rest: &str) -> Option<usize> {
    let mut chars = rest.char_indices().skip(1);
    let (offset, closer) = match chars.next()?.1 {
        '\\' => chars.skip(1).take(10).find(|&(_, c)| c == '\'')?,
        '\'' | '\n' => return None,
        _ => chars.next()?,
    };
    (closer == '\'').then_some(offset + 1)
}

fn number(rest: &str) -> usize {
    let digits = |from: usize| from + run_of(&rest[from..], |c| c.is_ascii_digit() || c == '_');
    let digit_at = |offset: usize| rest.as_bytes().get(offset).is_some_and(u8::is_ascii_digit);
    if let [b'0', b'x' | b'X' | b'o' | b'O' | b'b' | b'B', next, ..] = rest.as_bytes()
        && next.is_ascii_hexdigit()
    {
        return 2 + run_of(&rest[2..], |c| c.is_ascii_hexdigit() || c == '_');
    }
    let mut end = digits(0);
    if rest[end..].starts_with('.') && digit_at(end + 1) {
        end = digits(end + 1);
    }
    if rest[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(rest[end + 1..].starts_with(['+', '-']));
        if digit_at(exponent) {
            end = digits(exponent);
        }
    }
    end
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(text: &str) -> Vec<&str> {
        Lexer::new(text, 0, &Extensions::default()).map(|token| token.text).collect()
    }

    #[test]
    fn qualified_names_and_tight_dots() {
        assert_eq!(texts("f.g M.x A.B.. [1..2.5e-3]"), ["f", ".", "g", "M.x", "A.B..", "[", "1", "..", "2.5e-3", "]"]);
    }

    #[test]
    fn quotes_and_comments_hide_each_other() {
        let text = r#"x' '"' '\'' "-- \"" --> {- {- " -} -} 'A -- ""#;
        assert_eq!(texts(text), ["x'", "'\"'", r"'\''", r#""-- \"""#, "-->", "{- {- \" -} -}", "'", "A", "-- \""]);
    }
}
