//! Tokens as the parser wants them: classified, and with what layout needs to know.

use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::source::{Extension, Source, Token, TokenKind, has_line_break, intern};
use crate::syntax::{Ident, Literal, Referent};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexemeKind {
    Variable,
    Constructor,
    Operator,
    ConstructorOperator,
    Literal(Literal),
    QuasiQuote,
    /// An operator that is written as a prefix, and so means something else.
    Prefix(Prefix),
    Minus,

    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Backquote,
    Tick,

    Arrow,
    At,
    Backslash,
    Bar,
    DotDot,
    DoubleArrow,
    DoubleColon,
    Equals,
    LeftArrow,
    /// `-<` and its kin
    Tail,
    Underscore,

    By,
    Case,
    Class,
    Data,
    Default,
    Deriving,
    Do,
    Else,
    Foreign,
    If,
    Import,
    In,
    /// `infix`, `infixl` or `infixr`
    Infix,
    Instance,
    Let,
    Module,
    Newtype,
    Of,
    /// `mdo` or `M.do`
    OtherDo,
    Proc,
    Rec,
    Then,
    Type,
    Using,
    Where,

    /// The `#` of `(#` or of `#)`.
    Hash,
    /// A character that Haskell has no use for.
    Stray,
    /// No token: the text, or the current item of a layout block, ends here.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Bang,
    Lazy,
    TypeArgument,
    Splice,
    ImplicitParameter,
    Label,
    Multiplicity,
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub kind: LexemeKind,
    start: u32,
    end: u32,
    /// The length of its module qualifier, with the dot.
    qualifier: u32,
    /// Its column, from 1, if it starts a line. Otherwise more than any column.
    pub indent: u32,
    /// For an opening bracket, how many tokens further on the closing one is.
    pub reach: u32,
}

pub const MID_LINE: u32 = u32::MAX;

impl Lexeme {
    pub fn span(&self) -> Span {
        Span::new(self.start as usize, self.end as usize)
    }

    /// Its module qualifier without the dot, and the rest.
    pub fn split<'s>(&self, source: &'s Source) -> (Option<&'s str>, &'s str) {
        let (qualifier, base) = source.slice(self.span()).split_at(self.qualifier as usize);
        (qualifier.strip_suffix('.'), base)
    }

    pub fn is_qualified(&self) -> bool {
        self.qualifier > 0
    }

    /// `span` includes the parentheses or backquotes around it.
    pub fn name(&self, source: &Source, span: Span) -> Ident {
        let (qualifier, base) = self.split(source);
        let base = intern(if self.kind == LexemeKind::Arrow { "->" } else { base });
        Ident { qualifier: qualifier.map(intern), base, span, target: Referent::Unknown }
    }

    /// As layout sees it, from 1.
    pub fn column(&self, source: &Source) -> u32 {
        if self.indent == MID_LINE { source.column(self.start as usize) as u32 + 1 } else { self.indent }
    }

    pub fn touches(&self, next: &Lexeme) -> bool {
        self.end == next.start
    }
}

impl LexemeKind {
    pub fn opens_bracket(self) -> bool {
        matches!(self, LexemeKind::OpenParen | LexemeKind::OpenBracket | LexemeKind::OpenBrace)
    }

    pub fn closes_bracket(self) -> bool {
        matches!(self, LexemeKind::CloseParen | LexemeKind::CloseBracket | LexemeKind::CloseBrace)
    }

    /// `case` does so after a backslash, and `if` before a bar.
    pub fn may_open_block(self) -> bool {
        matches!(
            self,
            LexemeKind::Where | LexemeKind::Let | LexemeKind::Do | LexemeKind::Of | LexemeKind::Case | LexemeKind::If
        )
    }

    /// Whether an item of a layout block can start with it. Any other token ends the block.
    pub fn starts_item(self) -> bool {
        use LexemeKind::*;
        let is_infix = matches!(self, Operator | ConstructorOperator | Backquote | Bar | Arrow | DoubleColon | DotDot);
        !is_infix
            && !self.closes_bracket()
            && !matches!(self, End | Comma | Equals | Where | Deriving | Else | Of | In | Then)
    }

    /// Whether it names an operator when it stands alone in parentheses.
    pub fn is_symbol(self) -> bool {
        matches!(
            self,
            LexemeKind::Operator
                | LexemeKind::ConstructorOperator
                | LexemeKind::Minus
                | LexemeKind::At
                | LexemeKind::Prefix(_)
        )
    }
}

/// Fails on a string or a comment that never ends.
pub fn lexemes(source: &Source) -> Result<Vec<Lexeme>> {
    let code = source.code();
    let mut lexemes = Vec::with_capacity(code.len() / 3);
    let (mut previous_end, mut indent) = (0, None);
    let mut is_new_line = true;
    for token in source.lex(source.span()) {
        if has_line_break(&code.as_bytes()[previous_end..token.span.start]) {
            (is_new_line, indent) = (true, None);
        }
        previous_end = token.span.end;
        let column = || source.column(token.span.start) as u32 + 1;
        match token.kind {
            TokenKind::Unterminated => return Err(never_closed(source, &token)),
            // A cost centre is part of the expression after it, and so decides where that stands.
            TokenKind::Pragma if is_new_line && token.text[3..].trim_start().starts_with("SCC") => {
                indent = indent.or(Some(column()));
            }
            TokenKind::Comment | TokenKind::Pragma => {}
            _ => {
                lexemes.push(Lexeme {
                    kind: classify(source, &token, lexemes.last()),
                    start: token.span.start as u32,
                    end: token.span.end as u32,
                    qualifier: (token.text.len() - token.base.len()) as u32,
                    indent: if is_new_line { indent.take().unwrap_or_else(column) } else { MID_LINE },
                    reach: 0,
                });
                is_new_line = false;
            }
        }
    }
    Ok(lexemes)
}

fn never_closed(source: &Source, token: &Token) -> Diagnostic {
    let what = if token.text.starts_with('"') { "string" } else { "comment" };
    Diagnostic::new(Code::Syntax, format!("this {what} is never closed"))
        .at(Span::new(token.span.start, token.span.start + 1), "it starts here")
        .in_file(&source.file)
}

fn classify(source: &Source, token: &Token, previous: Option<&Lexeme>) -> LexemeKind {
    match token.kind {
        TokenKind::Upper => LexemeKind::Constructor,
        TokenKind::Lower => word(source, token),
        TokenKind::Operator => symbol(source, token, previous),
        TokenKind::Literal => literal(token.text),
        _ => match token.text.as_bytes() {
            b"(" => LexemeKind::OpenParen,
            b")" => LexemeKind::CloseParen,
            b"[" => LexemeKind::OpenBracket,
            b"]" => LexemeKind::CloseBracket,
            b"{" => LexemeKind::OpenBrace,
            b"}" => LexemeKind::CloseBrace,
            b"," => LexemeKind::Comma,
            b";" => LexemeKind::Semicolon,
            b"`" => LexemeKind::Backquote,
            b"'" => LexemeKind::Tick,
            _ => LexemeKind::Stray,
        },
    }
}

fn word(source: &Source, token: &Token) -> LexemeKind {
    let has = |extension| source.extensions.has(extension);
    match token.text.as_bytes() {
        b"_" => LexemeKind::Underscore,
        b"case" => LexemeKind::Case,
        b"class" => LexemeKind::Class,
        b"data" => LexemeKind::Data,
        b"default" => LexemeKind::Default,
        b"deriving" => LexemeKind::Deriving,
        b"do" => LexemeKind::Do,
        b"else" => LexemeKind::Else,
        b"if" => LexemeKind::If,
        b"import" => LexemeKind::Import,
        b"in" => LexemeKind::In,
        b"infix" | b"infixl" | b"infixr" => LexemeKind::Infix,
        b"instance" => LexemeKind::Instance,
        b"let" => LexemeKind::Let,
        b"module" => LexemeKind::Module,
        b"newtype" => LexemeKind::Newtype,
        b"of" => LexemeKind::Of,
        b"then" => LexemeKind::Then,
        b"type" => LexemeKind::Type,
        b"where" => LexemeKind::Where,
        // Haskell 98 does not reserve it.
        b"foreign" if is_followed_by(source, token, &["import", "export"]) => LexemeKind::Foreign,
        b"by" if has(Extension::TransformListComp) => LexemeKind::By,
        b"using" if has(Extension::TransformListComp) => LexemeKind::Using,
        b"proc" if has(Extension::Arrows) => LexemeKind::Proc,
        b"rec" if has(Extension::Arrows) || has(Extension::RecursiveDo) => LexemeKind::Rec,
        b"mdo" if has(Extension::RecursiveDo) => LexemeKind::OtherDo,
        [.., b'.', b'd', b'o'] | [.., b'.', b'm', b'd', b'o'] => LexemeKind::OtherDo,
        _ => LexemeKind::Variable,
    }
}

fn is_followed_by(source: &Source, token: &Token, words: &[&str]) -> bool {
    source.tokens(Span::new(token.span.end, source.code().len())).next().is_some_and(|next| words.contains(&next.text))
}

fn symbol(source: &Source, token: &Token, previous: Option<&Lexeme>) -> LexemeKind {
    let has = |extension| source.extensions.has(extension);
    let prefix = match token.text {
        "=" => return LexemeKind::Equals,
        "->" | "→" => return LexemeKind::Arrow,
        "::" | "∷" => return LexemeKind::DoubleColon,
        "<-" | "←" => return LexemeKind::LeftArrow,
        "=>" | "⇒" => return LexemeKind::DoubleArrow,
        "|" => return LexemeKind::Bar,
        "\\" => return LexemeKind::Backslash,
        ".." => return LexemeKind::DotDot,
        "-" => return LexemeKind::Minus,
        "-<" | "-<<" | ">-" | ">>-" | "⤙" | "⤛" | "⤚" | "⤜" if has(Extension::Arrows) => {
            return LexemeKind::Tail;
        }
        "⟦" if has(Extension::TemplateHaskellQuotes) => return LexemeKind::OpenBracket,
        "⟧" if has(Extension::TemplateHaskellQuotes) => return LexemeKind::CloseBracket,
        "@" if !is_prefix(source, token, previous) => return LexemeKind::At,
        "@" => Prefix::TypeArgument,
        "!" => Prefix::Bang,
        "~" => Prefix::Lazy,
        "$" | "$$" if has(Extension::TemplateHaskellQuotes) => Prefix::Splice,
        "?" if has(Extension::ImplicitParams) && next_character(source, token).is_some_and(starts_variable) => {
            Prefix::ImplicitParameter
        }
        "#" if has(Extension::OverloadedLabels)
            && next_character(source, token).is_some_and(|next| next.is_alphanumeric() || "_\"".contains(next)) =>
        {
            Prefix::Label
        }
        "#" if (has(Extension::UnboxedTuples) || has(Extension::UnboxedSums)) && touches_parenthesis(source, token) => {
            return LexemeKind::Hash;
        }
        "%" if has(Extension::LinearTypes) => Prefix::Multiplicity,
        _ if token.base.starts_with(':') => return LexemeKind::ConstructorOperator,
        _ => return LexemeKind::Operator,
    };
    if is_prefix(source, token, previous) { LexemeKind::Prefix(prefix) } else { LexemeKind::Operator }
}

fn touches_parenthesis(source: &Source, token: &Token) -> bool {
    source.code()[..token.span.start].ends_with('(') != (next_character(source, token) == Some(')'))
}

fn next_character(source: &Source, token: &Token) -> Option<char> {
    source.code()[token.span.end..].chars().next()
}

fn starts_variable(character: char) -> bool {
    character.is_lowercase() || character == '_'
}

/// GHC's rule: something starts right after the operator, and nothing ends right before it.
fn is_prefix(source: &Source, token: &Token, previous: Option<&Lexeme>) -> bool {
    let ends_operand = |kind: LexemeKind| {
        kind.closes_bracket()
            || matches!(
                kind,
                LexemeKind::Variable | LexemeKind::Constructor | LexemeKind::Literal(_) | LexemeKind::Underscore
            )
    };
    next_character(source, token).is_some_and(|next| next.is_alphanumeric() || "([{\"'_".contains(next))
        && !source.code()[token.span.end..].starts_with("{-")
        && !previous.is_some_and(|before| before.span().end == token.span.start && ends_operand(before.kind))
}

fn literal(text: &str) -> LexemeKind {
    LexemeKind::Literal(match text.trim_start_matches('-').as_bytes() {
        [b'[', ..] => return LexemeKind::QuasiQuote,
        [b'"', ..] => Literal::String,
        [b'\'', ..] => Literal::Char,
        [b'0', b'x' | b'X', ..] if !text.contains(['.', 'p', 'P']) => Literal::Integer,
        _ if text.contains(['.', 'e', 'E', 'p', 'P']) => Literal::Fraction,
        _ => Literal::Integer,
    })
}

/// From the first to the last.
pub fn span_of(lexemes: &[Lexeme]) -> Span {
    lexemes.first().zip(lexemes.last()).map(|(first, last)| first.span().to(last.span())).unwrap_or_default()
}

/// The index of each token, but for those inside brackets, which must be paired.
pub fn outermost(lexemes: &[Lexeme]) -> impl Iterator<Item = usize> {
    let after = |&index: &usize| Some(index + 1 + lexemes.get(index)?.reach as usize);
    std::iter::successors(Some(0), after).take_while(|&index| index < lexemes.len())
}

/// Sets the reach of each opening bracket, or else gives the first bracket that has no partner.
pub fn pair_brackets(lexemes: &mut [Lexeme]) -> std::result::Result<(), Span> {
    let mut open = Vec::new();
    for index in 0..lexemes.len() {
        let opener = match lexemes[index].kind {
            LexemeKind::CloseParen => LexemeKind::OpenParen,
            LexemeKind::CloseBracket => LexemeKind::OpenBracket,
            LexemeKind::CloseBrace => LexemeKind::OpenBrace,
            kind => {
                open.extend(kind.opens_bracket().then_some(index));
                continue;
            }
        };
        let partner = open.pop().filter(|&at| lexemes[at].kind == opener).ok_or(lexemes[index].span())?;
        lexemes[partner].reach = (index - partner) as u32;
    }
    open.last().map_or(Ok(()), |&at| Err(lexemes[at].span()))
}
