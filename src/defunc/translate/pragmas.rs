//! Pragmas are not parsed, so those that the translation would make wrong are refused.

use super::{Translator, refusal};
use crate::diagnostic::{Result, Span};
use crate::source::TokenKind;
use crate::syntax::Decl;

impl Translator<'_, '_> {
    /// These pragmas hold types or expressions.
    pub(super) fn refuse_pragmas_with_code(&self) -> Result<()> {
        let holds_code = |pragma: &str| {
            let keyword = pragma.trim_start_matches("{-#").trim_start().to_uppercase();
            keyword.starts_with("RULES") || keyword.starts_with("SPECIALI")
        };
        match self
            .source
            .lex(self.source.span())
            .find(|token| token.kind == TokenKind::Pragma && holds_code(token.text))
        {
            Some(pragma) => Err(refusal("this pragma would no longer fit the code", pragma.span, "remove it")),
            None => Ok(()),
        }
    }

    /// An `INLINE` would stay in its block when its function leaves. It can come after the binding's last token.
    pub(super) fn refuse_stranded_pragmas(&self, binding: &Decl) -> Result<()> {
        let (source, lifting) = (self.source, &self.binding.lifting);
        let lifted: Vec<String> =
            lifting.lifted.keys().map(|id| lifting.functions[id].0.binders()[0].prefix_form()).collect();
        let tokens = source.lex(Span::new(binding.span.start, source.span().end));
        let pragmas =
            tokens.take_while(|token| token.span.start < binding.span.end || token.is_trivia()).filter(|token| {
                token.kind == TokenKind::Pragma && source.column(token.span.start) > source.column(binding.span.start)
            });
        for pragma in pragmas {
            if let Some(name) = pragma.text.split_whitespace().find(|word| lifted.iter().any(|name| name == word)) {
                return Err(refusal(
                    format!("`{name}` moves to the top level, and this pragma cannot"),
                    pragma.span,
                    "remove it",
                ));
            }
        }
        Ok(())
    }
}
