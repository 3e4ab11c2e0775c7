//! The module's header, and imports.

use super::{LexemeKind, Parsed, Parser, build};
use crate::source::{Word, intern};
use crate::syntax::{Export, Import, Item, Literal, Namespace};

impl Parser<'_> {
    /// `module ... where`, of which it gives the export list.
    pub(super) fn header(&mut self) -> Parsed<Option<Vec<Export>>> {
        self.expect(LexemeKind::Module)?;
        self.module_name()?;
        let exports = self.entries(|this| match this.eat(LexemeKind::Module) {
            true => this.module_name().map(Export::Module),
            false => this.list_item().map(Export::Item),
        })?;
        self.expect(LexemeKind::Where).map(|_| exports)
    }

    pub(super) fn import(&mut self) -> Parsed<Import> {
        let first = self.expect(LexemeKind::Import)?;
        self.eat_word("safe");
        let is_qualified_before = self.eat_word("qualified");
        self.eat(LexemeKind::Literal(Literal::String));
        let module = self.module_name()?;
        let qualified = self.eat_word("qualified") || is_qualified_before;
        let alias = self.eat_word("as").then(|| self.module_name()).transpose()?;
        let hiding = self.eat_word("hiding");
        let items = self.entries(Self::list_item)?;
        Ok(Import { span: self.since(first), module, qualified, alias, hiding, items })
    }

    fn module_name(&mut self) -> Parsed<Word> {
        self.expect(LexemeKind::Constructor).map(|span| intern(self.source.slice(span)))
    }

    /// The list in parentheses here, if there is one. It may have commas to spare, as CPP leaves them.
    fn entries<T>(&mut self, mut entry: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Option<Vec<T>>> {
        self.behind(LexemeKind::OpenParen, |this| {
            let mut entries = Vec::new();
            while !this.eat(LexemeKind::CloseParen) {
                if !this.eat(LexemeKind::Comma) {
                    entries.push(entry(this)?);
                    if !matches!(this.peek(), LexemeKind::Comma | LexemeKind::CloseParen) {
                        return Err(this.unexpected());
                    }
                }
            }
            Ok(entries)
        })
    }

    fn list_item(&mut self) -> Parsed<Item> {
        let (first, written) = (self.here(), self.namespace());
        let name = self.name()?;
        let children = self.entries(|this| {
            this.namespace();
            (!this.eat(LexemeKind::DotDot)).then(|| this.name()).transpose()
        })?;
        Ok(build::list_item(self.since(first), written, name, children))
    }

    /// The keyword before a name in a list, if it has one.
    fn namespace(&mut self) -> Option<Namespace> {
        let namespace = match self.text() {
            "type" => Namespace::Type,
            "pattern" | "data" if matches!(self.ahead(1), LexemeKind::Constructor | LexemeKind::OpenParen) => {
                Namespace::Value
            }
            _ => return None,
        };
        self.advance();
        Some(namespace)
    }
}
