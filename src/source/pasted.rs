//! The words that reach the compiler without being tokens of the file: by macros, includes and quasi-quotes.

use rustc_hash::FxHashSet;

use super::lexer::Lexer;
use super::{Extension, Extensions, Source, Token, TokenKind, Word, intern};
use crate::diagnostic::Span;

impl Source {
    /// The tokens in `span`, with each quasi-quote read as if it held Haskell.
    pub fn tokens_within(&self, span: Span) -> Vec<Token<'_>> {
        let mut tokens = Vec::new();
        for token in self.tokens(span) {
            if is_quasi_quote(&token) {
                self.add_quoted(token.span, &mut tokens);
            } else {
                tokens.push(token);
            }
        }
        tokens
    }

    /// The quoted language has its own idea of strings and comments, so those are searched too.
    fn add_quoted<'s>(&'s self, span: Span, tokens: &mut Vec<Token<'s>>) {
        let mut lexer = Lexer::new(&self.code()[..span.end], span.start, &Extensions::default());
        while let Some(token) = lexer.next() {
            if token.is_name() || token.kind == TokenKind::Punctuation {
                tokens.push(token);
            } else {
                lexer = Lexer::new(&self.code()[..span.end], token.span.start + 1, &Extensions::default());
            }
        }
    }

    /// The tokens in the body of a macro and of those that it uses, all placed at its use.
    pub fn macro_tokens(&self, used: &Token) -> Vec<Token<'_>> {
        let (mut tokens, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![used.text]);
        while let Some(name) = pending.pop() {
            let Some(definition) = self.macros().get(name).filter(|_| seen.insert(name)) else { continue };
            for token in Lexer::new(&definition.body, 0, &self.extensions).filter(|token| !token.is_trivia()) {
                pending.push(token.text);
                tokens.push(Token { span: used.span, ..token });
            }
        }
        tokens
    }

    pub(super) fn pasted_words(&self) -> FxHashSet<Word> {
        let mut words: FxHashSet<Word> = self.macros().keys().map(|name| intern(name)).collect();
        if words.is_empty() && self.includes().is_empty() && !self.extensions.has(Extension::QuasiQuotes) {
            return words;
        }
        let contents = self.includes().iter().filter_map(|include| include.contents.as_ref());
        let included: Vec<Token> = contents.flat_map(|file| Lexer::new(&file.code, 0, &self.extensions)).collect();
        let mut pasted = included.clone();
        let mut used = FxHashSet::default();
        for token in self.tokens(self.span()) {
            if is_quasi_quote(&token) {
                self.add_quoted(token.span, &mut pasted);
            } else if self.macros().contains_key(token.text) && used.insert(token.text) {
                pasted.extend(self.macro_tokens(&token));
            }
        }
        for token in included.iter().filter(|token| used.insert(token.text)) {
            pasted.extend(self.macro_tokens(token));
        }
        words.extend(pasted.iter().filter(|token| token.is_name()).map(Token::name));
        words
    }
}

fn is_quasi_quote(token: &Token) -> bool {
    token.kind == TokenKind::Literal && token.text.starts_with('[')
}
