//! A module's head: its exports and imports.

use super::{Decl, Ident, Namespace};
use crate::diagnostic::Span;
use crate::source::Word;

#[derive(Clone, Debug, Default)]
pub struct Module {
    /// `module ... where`, if it is written.
    pub header: Option<Span>,
    pub exports: Option<Vec<Export>>,
    pub imports: Vec<Import>,
    pub decls: Vec<Decl>,
    /// Where each of `decls` is, and of a function each clause.
    pub items: Vec<Span>,
    /// Whether the body is in explicit braces.
    pub in_braces: bool,
}

#[derive(Clone, Debug)]
pub enum Export {
    Module(Word),
    Item(Item),
}

/// One entry of an export or import list.
#[derive(Clone, Debug)]
pub struct Item {
    pub span: Span,
    pub namespace: Namespace,
    pub name: Ident,
    /// `T(..)`
    pub all_children: bool,
    pub children: Vec<Ident>,
}

#[derive(Clone, Debug)]
pub struct Import {
    pub span: Span,
    pub module: Word,
    pub qualified: bool,
    pub alias: Option<Word>,
    pub hiding: bool,
    pub items: Option<Vec<Item>>,
}

/// An entry of an import or export list, with what its list says about it.
pub struct ListedItem<'m> {
    pub item: &'m Item,
    qualifier: Option<Word>,
    pub is_hidden: bool,
    /// Whether it is exported, or imported and then exported.
    pub is_passed_on: bool,
}

impl ListedItem<'_> {
    /// The item's name or one of its children, as the module's own code could refer to it.
    pub fn qualify(&self, name: &Ident) -> Ident {
        Ident { qualifier: self.qualifier, ..*name }
    }
}

impl Module {
    pub fn listed_items(&self) -> impl Iterator<Item = ListedItem<'_>> {
        let exports = self.exports.as_deref().unwrap_or_default();
        let exported = exports.iter().filter_map(|export| match export {
            Export::Item(item) => {
                Some(ListedItem { item, qualifier: item.name.qualifier, is_hidden: false, is_passed_on: true })
            }
            Export::Module(_) => None,
        });
        let imported = self.imports.iter().flat_map(move |import| {
            import.items.iter().flatten().map(move |item| {
                let is_passed_on = exports.iter().any(|export| match export {
                    Export::Item(other) => other.name.base == item.name.base,
                    Export::Module(name) => *name == import.qualifier(),
                });
                ListedItem { item, qualifier: Some(import.qualifier()), is_hidden: import.hiding, is_passed_on }
            })
        });
        exported.chain(imported)
    }
}

impl Import {
    pub fn qualifier(&self) -> Word {
        self.alias.unwrap_or(self.module)
    }
}
