//! The module's header, and imports.

use super::{Kind, Parsed, Parser, build};
use crate::source::{Word, intern};
use crate::syntax::{Export, Import, Item, Literal, Namespace};

impl Parser<'_> {
    /// `module ... where`, of which it gives the export list.
    pub(super) fn header(&mut self) -> Parsed<Option<Vec<Export>>> {
        self.expect(Kind::Module)?;
        self.module_name()?;
        let exports = self.entries(|this| match this.eat(Kind::Module) {
            true => this.module_name().map(Export::Module),
            false => this.list_item().map(Export::Item),
        })?;
        self.expect(Kind::Where).map(|_| exports)
    }

    pub(super) fn import(&mut self) -> Parsed<Import> {
        let first = self.expect(Kind::Import)?;
        self.eat_word("safe");
        let is_qualified_before = self.eat_word("qualified");
        self.eat(Kind::Literal(Literal::String));
        let module = self.module_name()?;
        let qualified = self.eat_word("qualified") || is_qualified_before;
        let alias = self.eat_word("as").then(|| self.module_name()).transpose()?;
        let hiding = self.eat_word("hiding");
        let items = self.entries(Self::list_item)?;
        Ok(Import { span: self.since(first), module, qualified, alias, hiding, items })
    }

    fn module_name(&mut self) -> Parsed<Word> {
        self.expect(Kind::Constructor).map(|span| intern(self.source.slice(span)))
    }

    /// The list in parentheses here, if there is one. It may have commas to spare, as CPP leaves them.
    fn entries<T>(&mut self, mut entry: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Option<Vec<T>>> {
        self.behind(Kind::OpenParen, |this| {
            let mut entries = Vec::new();
            while !this.eat(Kind::CloseParen) {
                if !this.eat(Kind::Comma) {
                    entries.push(entry(this)?);
                    if !matches!(this.peek(), Kind::Comma | Kind::CloseParen) {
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
            (!this.eat(Kind::DotDot)).then(|| this.name()).transpose()
        })?;
        Ok(build::list_item(self.since(first), written, name, children))
    }

    /// The keyword before a name in a list, if it has one.
    fn namespace(&mut self) -> Option<Namespace> {
        let namespace = match self.text() {
            "type" => Namespace::Type,
            "pattern" | "data" if matches!(self.ahead(1), Kind::Constructor | Kind::OpenParen) => Namespace::Value,
            _ => return None,
        };
        self.advance();
        Some(namespace)
    }
}
