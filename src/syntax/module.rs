//! A module's head: its exports and imports.

use ustr::Ustr;

use super::{Decl, Ident, Namespace};
use crate::diagnostic::Span;

#[derive(Clone, Debug, Default)]
pub struct Module {
    /// `module ... where`, if it is written.
    pub header: Option<Span>,
    pub exports: Option<Vec<Export>>,
    pub imports: Vec<Import>,
    pub decls: Vec<Decl>,
    /// Whether the body is in explicit braces.
    pub in_braces: bool,
}

#[derive(Clone, Debug)]
pub enum Export {
    Module(Ustr),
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
    pub module: Ustr,
    pub qualified: bool,
    pub alias: Option<Ustr>,
    pub hiding: bool,
    pub items: Option<Vec<Item>>,
}

impl Import {
    pub fn qualifier(&self) -> Ustr {
        self.alias.unwrap_or(self.module)
    }
}
