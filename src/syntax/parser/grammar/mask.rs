//! The text that the grammar is shown. It has a token for each of the lexer's, and each line and block starts in
//! its own column, but there are no tabs or comments. A token that the grammar could misread, or would spend time
//! on the parts of, has a plain stand-in. Names are read from the source afterwards.
//!
//! ```haskell
//! f = M.map g.h {- note -} [x|x<-xs!i, x /= '\n']
//! f = x g+h [x |x<-xs+i, x + 'c']
//! ```

use std::ops::Range;

use super::super::build::is_star;
use super::{Declined, Gap, Lexeme, LexemeKind, Lowered, MID_LINE, Prefix};
use crate::source::{Extension, Source};
use crate::syntax::Literal;

pub struct Masked {
    pub text: String,
    /// Where each token is in that text.
    pub tokens: Vec<Range<usize>>,
    line_start: usize,
}

impl Masked {
    pub fn of(source: &Source, lexemes: &[Lexeme]) -> Lowered<Self> {
        let (text, tokens) = (String::with_capacity(8 * lexemes.len()), Vec::with_capacity(lexemes.len()));
        let (mut masked, mut open_foralls) = (Self { text, tokens, line_start: 0 }, 0);
        for (index, lexeme) in lexemes.iter().enumerate() {
            let token = Place { source, lexemes, index };
            if token.is_opaque() {
                return Err(Declined { gap: Gap::Opaque, at: lexeme.span() });
            }
            masked.space_before(token);
            let start = masked.text.len();
            masked.text += match token.text() {
                "forall" | "∀" => {
                    open_foralls += 1;
                    token.text()
                }
                "." if open_foralls > 0 => {
                    open_foralls -= 1;
                    token.text()
                }
                _ => token.stand_in(),
            };
            masked.tokens.push(start..masked.text.len());
        }
        masked.text.push('\n');
        Ok(masked)
    }

    fn space_before(&mut self, token: Place) {
        let lexeme = token.lexeme();
        match token.previous() {
            None => {}
            Some(_) if lexeme.indent != MID_LINE => {
                self.text.push('\n');
                self.line_start = self.text.len();
            }
            Some(previous) => {
                if previous.touched().is_none() || previous.looks_like_quoter() {
                    self.text.push(' ');
                }
                if !previous.kind().may_open_block() {
                    return;
                }
            }
        }
        let column = self.text[self.line_start..].chars().count() + 1;
        self.text.extend(std::iter::repeat_n(' ', (lexeme.column(token.source) as usize).saturating_sub(column)));
    }
}

/// A token among its neighbours.
#[derive(Clone, Copy)]
struct Place<'a> {
    source: &'a Source,
    lexemes: &'a [Lexeme],
    index: usize,
}

impl<'a> Place<'a> {
    fn lexeme(self) -> &'a Lexeme {
        &self.lexemes[self.index]
    }

    fn kind(self) -> LexemeKind {
        self.lexeme().kind
    }

    fn text(self) -> &'a str {
        self.source.slice(self.lexeme().span())
    }

    fn has(self, extension: Extension) -> bool {
        self.source.extensions.has(extension)
    }

    fn previous(self) -> Option<Self> {
        Some(Self { index: self.index.checked_sub(1)?, ..self })
    }

    /// The next token, if no space parts it from this one.
    fn touched(self) -> Option<Self> {
        let next = self.lexemes.get(self.index + 1)?;
        self.lexeme().touches(next).then_some(Self { index: self.index + 1, ..self })
    }

    fn touches(self, start: char) -> bool {
        self.touched().is_some_and(|next| next.text().starts_with(start))
    }

    /// Whether it may start syntax that is not lowered, and that a stand-in would hide.
    fn is_opaque(self) -> bool {
        use Extension::*;
        match self.kind() {
            LexemeKind::Stray
            | LexemeKind::Proc
            | LexemeKind::Tail
            | LexemeKind::Rec
            | LexemeKind::OtherDo
            | LexemeKind::By
            | LexemeKind::Using => true,
            LexemeKind::Prefix(Prefix::Label | Prefix::Multiplicity | Prefix::ImplicitParameter) => true,
            LexemeKind::OpenParen => (self.has(UnboxedTuples) || self.has(UnboxedSums)) && self.touches('#'),
            LexemeKind::OpenBracket => self.touches('|') || self.text() != "[",
            LexemeKind::Variable => {
                self.has(TemplateHaskellQuotes)
                    && matches!(self.text(), "e" | "d" | "t" | "p")
                    && self.looks_like_quoter()
            }
            LexemeKind::Operator => self.has(OverloadedRecordDot) && self.text() == "." && self.touched().is_some(),
            _ => false,
        }
    }

    fn stand_in(self) -> &'a str {
        let (text, is_qualified) = (self.text(), self.lexeme().is_qualified());
        match self.kind() {
            LexemeKind::Variable if is_qualified || self.looks_like_keyword() => "x",
            LexemeKind::Constructor if is_qualified => "X",
            LexemeKind::Operator if is_star(text) && self.has(Extension::StarIsType) => text,
            LexemeKind::Operator => "+",
            LexemeKind::ConstructorOperator => ":",
            LexemeKind::Literal(Literal::String) => "\"\"",
            LexemeKind::Literal(Literal::Char) | LexemeKind::QuasiQuote => "'c'",
            LexemeKind::Literal(_) => text.trim_start_matches('-'),
            _ => text,
        }
    }

    /// The `x` of `[x|x<-xs]`. A true quasi-quote is one token.
    fn looks_like_quoter(self) -> bool {
        self.previous().is_some_and(|previous| previous.kind() == LexemeKind::OpenBracket) && self.touches('|')
    }

    /// Whether it is a variable that some extension, which is off, would reserve.
    fn looks_like_keyword(self) -> bool {
        match self.text() {
            "rec" | "mdo" | "foreign" => true,
            "cases" => !self.has(Extension::LambdaCase),
            "pattern" => self.index == 0 && !self.has(Extension::PatternSynonyms),
            _ => false,
        }
    }
}
