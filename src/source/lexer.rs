//! The lexer. It accepts any text, and leaves keywords and layout to the parser.

use super::{Extension, Extensions, Word, intern};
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
    pub fn name(&self) -> Word {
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

/// What a character can be part of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Space,
    Upper,
    /// Any other letter, or `_`.
    Lower,
    /// A digit, a prime or an accent, which goes on with a word.
    Follower,
    Symbol,
    /// A token by itself, whatever follows.
    Single,
    Other,
}

static ASCII_CLASSES: [Class; 128] = {
    let mut classes = [Class::Other; 128];
    let mut byte = 0;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b' ' | b'\t'..=b'\r' => Class::Space,
            b'A'..=b'Z' => Class::Upper,
            b'a'..=b'z' | b'_' => Class::Lower,
            b'0'..=b'9' | b'\'' => Class::Follower,
            b'!' | b'#'..=b'&' | b'*' | b'+' | b'-'..=b'/' | b':' | b'<'..=b'@' => Class::Symbol,
            b'\\' | b'^' | b'|' | b'~' => Class::Symbol,
            b'(' | b')' | b']' | b'}' | b',' | b';' | b'`' => Class::Single,
            _ => Class::Other,
        };
        byte += 1;
    }
    classes
};

impl Class {
    fn of(c: char) -> Self {
        match ASCII_CLASSES.get(c as usize) {
            Some(class) => *class,
            None if c.is_whitespace() => Class::Space,
            None if is_capital(c) => Class::Upper,
            None if c.is_alphabetic() => Class::Lower,
            None if c.is_numeric() || matches!(c, '\u{300}'..='\u{36f}') => Class::Follower,
            None => Class::Symbol,
        }
    }

    fn is_in_word(self) -> bool {
        matches!(self, Class::Upper | Class::Lower | Class::Follower)
    }
}

/// Whether a constructor can start with it. Besides upper case, that is title case, as in `ǅ`.
pub fn is_capital(c: char) -> bool {
    c.is_uppercase() || !c.is_ascii() && c.to_lowercase().ne([c])
}

pub fn is_symbol_char(c: char) -> bool {
    Class::of(c) == Class::Symbol
}

fn run_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    hex_floats: bool,
    magic_hash: bool,
    negative_literals: bool,
    quasi_quotes: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, offset: usize, extensions: &Extensions) -> Self {
        Self {
            text,
            offset,
            hex_floats: extensions.has(Extension::HexFloatLiterals),
            magic_hash: extensions.has(Extension::MagicHash),
            negative_literals: extensions.has(Extension::NegativeLiterals),
            quasi_quotes: extensions.has(Extension::QuasiQuotes),
        }
    }

    /// The class and length of the character at `offset`. Nearly all code is ASCII, which needs no decoding.
    #[inline(always)]
    fn class_at(&self, offset: usize) -> Option<(Class, usize)> {
        match ASCII_CLASSES.get(usize::from(*self.text.as_bytes().get(offset)?)) {
            Some(class) => Some((*class, 1)),
            None => self.wide_class_at(offset),
        }
    }

    #[cold]
    fn wide_class_at(&self, offset: usize) -> Option<(Class, usize)> {
        self.text.get(offset..)?.chars().next().map(|c| (Class::of(c), c.len_utf8()))
    }

    #[inline(always)]
    fn end_of_run(&self, mut offset: usize, belongs: impl Fn(Class) -> bool) -> usize {
        while let Some(&byte) = self.text.as_bytes().get(offset) {
            match ASCII_CLASSES.get(usize::from(byte)) {
                Some(&class) if belongs(class) => offset += 1,
                Some(_) => break,
                None => return self.end_of_wide_run(offset, &belongs),
            }
        }
        offset
    }

    #[cold]
    fn end_of_wide_run(&self, offset: usize, belongs: &dyn Fn(Class) -> bool) -> usize {
        offset + run_of(&self.text[offset..], |c| belongs(Class::of(c)))
    }

    /// Where a name or a literal ends, with the `#` that `MagicHash` allows after it.
    #[inline(always)]
    fn after_hashes(&self, end: usize) -> usize {
        if self.magic_hash { end + run_of(&self.text[end..], |c| c == '#') } else { end }
    }

    /// The kind of the name whose first character, at `base`, is of this class; where its base starts; and its end.
    #[inline(always)]
    fn name(&self, mut base: usize, mut class: Class) -> (TokenKind, usize, usize) {
        loop {
            if class == Class::Symbol {
                return (TokenKind::Operator, base, self.end_of_run(base, |class| class == Class::Symbol));
            }
            let end = self.after_hashes(self.end_of_run(base, Class::is_in_word));
            if class == Class::Lower {
                return (TokenKind::Lower, base, end);
            }
            match (self.text.as_bytes().get(end) == Some(&b'.')).then(|| self.class_at(end + 1)).flatten() {
                Some((next @ (Class::Upper | Class::Lower | Class::Symbol), _)) => (base, class) = (end + 1, next),
                _ => return (TokenKind::Upper, base, end),
            }
        }
    }

    /// Whether the `-` at `start` is part of a number: of `-1#`, or under `NegativeLiterals` of any.
    fn is_sign(&self, start: usize) -> bool {
        let (before, digits) = (&self.text[..start], &self.text[start + 1..]);
        let ends_operand = |c: char| Class::of(c).is_in_word() || matches!(c, ')' | ']' | '}' | '"' | '#');
        (self.negative_literals || self.magic_hash)
            && digits.starts_with(|c: char| c.is_ascii_digit())
            && (!before.ends_with(ends_operand) || before.ends_with("-}"))
            && (self.negative_literals || digits[number(digits, self.hex_floats)..].starts_with('#'))
    }

    /// The kind and end of the token at `start`, which is no name. `width` is that of its first character.
    fn other(&self, start: usize, width: usize) -> (TokenKind, usize) {
        let rest = &self.text[start..];
        let line = || start + run_of(rest, |c| c != '\n' && c != '\r');
        let comment =
            |kind| block_comment(rest).map_or((TokenKind::Unterminated, self.text.len()), |n| (kind, start + n));
        let literal = |length| (TokenKind::Literal, self.after_hashes(start + length));
        let punctuation = (TokenKind::Punctuation, start + width);
        match rest.as_bytes() {
            [b'-', b'0'..=b'9', ..] => literal(1 + number(&rest[1..], self.hex_floats)),
            [b'-', ..] => (TokenKind::Comment, line()),
            [b'{', b'-', b'#', ..] => comment(TokenKind::Pragma),
            [b'{', b'-', ..] => comment(TokenKind::Comment),
            [b'"', ..] => string(rest).map_or_else(|| (TokenKind::Unterminated, line()), literal),
            [b'\'', ..] => character(rest).map_or(punctuation, literal),
            [b'0'..=b'9', ..] => literal(number(rest, self.hex_floats)),
            [b'[', ..] if self.quasi_quotes => {
                quasi_quote(rest).map_or(punctuation, |n| (TokenKind::Literal, start + n))
            }
            _ => punctuation,
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Token<'a>> {
        let start = self.end_of_run(self.offset, |class| class == Class::Space);
        let (class, width) = self.class_at(start)?;
        let is_name = match class {
            Class::Symbol => {
                self.text.as_bytes()[start] != b'-' || !is_line_comment(&self.text[start..]) && !self.is_sign(start)
            }
            _ => matches!(class, Class::Upper | Class::Lower),
        };
        let (kind, base, end) = match is_name {
            true => self.name(start, class),
            false if class == Class::Single => (TokenKind::Punctuation, start, start + 1),
            false => {
                let (kind, end) = self.other(start, width);
                (kind, start, end)
            }
        };
        self.offset = end;
        let text = &self.text[start..end];
        Some(Token {
            kind,
            text,
            base: if base == start { text } else { &text[base - start..] },
            span: Span { start, end },
        })
    }
}

fn quasi_quote(rest: &str) -> Option<usize> {
    let length = run_of(&rest[1..], |c| Class::of(c).is_in_word() || c == '.');
    let is_quote = length > 0 && rest[1 + length..].starts_with('|');
    is_quote.then(|| rest.find("|]").map(|end| end + 2))?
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

fn number(rest: &str, hex_floats: bool) -> usize {
    match rest.as_bytes() {
        [b'0', b'x' | b'X', next, ..] if hex_floats && next.is_ascii_hexdigit() => {
            2 + float(&rest[2..], char::is_ascii_hexdigit, ['p', 'P'])
        }
        [b'0', b'x' | b'X' | b'o' | b'O' | b'b' | b'B', next, ..] if next.is_ascii_hexdigit() => {
            2 + run_of(&rest[2..], |c| c.is_ascii_hexdigit() || c == '_')
        }
        _ => float(rest, char::is_ascii_digit, ['e', 'E']),
    }
}

/// Digits, perhaps with a fraction and a decimal exponent.
fn float(rest: &str, is_digit: fn(&char) -> bool, exponent_marks: [char; 2]) -> usize {
    let digits = |from: usize, is_digit: fn(&char) -> bool| from + run_of(&rest[from..], |c| is_digit(&c) || c == '_');
    let mut end = digits(0, is_digit);
    if rest[end..].strip_prefix('.').is_some_and(|fraction| fraction.starts_with(|c| is_digit(&c))) {
        end = digits(end + 1, is_digit);
    }
    if rest[end..].starts_with(exponent_marks) {
        let exponent = end + 1 + usize::from(rest[end + 1..].starts_with(['+', '-']));
        if rest[exponent..].starts_with(|c: char| c.is_ascii_digit()) {
            end = digits(exponent, char::is_ascii_digit);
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
    fn a_minus_can_be_part_of_a_number() {
        for (extension, expected) in [("MagicHash", "f|-|1|-2#|x|-|3#"), ("NegativeLiterals", "f|-1|-2|#|x|-|3|#")] {
            let mut extensions = Extensions::default();
            extensions.set(extension);
            let tokens: Vec<&str> = Lexer::new("f -1 -2# x-3#", 0, &extensions).map(|token| token.text).collect();
            assert_eq!(tokens.join("|"), expected);
        }
    }

    #[test]
    fn a_hexadecimal_fraction_needs_its_extension() {
        let mut extensions = Extensions::default();
        extensions.set("HexFloatLiterals");
        let tokens: Vec<&str> = Lexer::new("0x1p-23 0xf.8 0xf.g", 0, &extensions).map(|token| token.text).collect();
        assert_eq!(tokens, ["0x1p-23", "0xf.8", "0xf", ".", "g"]);
        assert_eq!(texts("0x1p-23"), ["0x1", "p", "-", "23"]);
    }

    #[test]
    fn quotes_and_comments_hide_each_other() {
        let text = r#"x' '"' '\'' "-- \"" --> {- {- " -} -} 'A -- ""#;
        assert_eq!(texts(text), ["x'", "'\"'", r"'\''", r#""-- \"""#, "-->", "{- {- \" -} -}", "'", "A", "-- \""]);
    }
}
