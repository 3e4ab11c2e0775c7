//! The module's header, and imports.

use super::{GrammarNode, LexemeKind, Lowered, NodeField, NodeKind, build, each};
use crate::source::{Word, intern};
use crate::syntax::{Export, Ident, Import, Item, Namespace};

/// `module ... where`, of which it gives the export list.
pub fn header(node: GrammarNode) -> Lowered<Option<Vec<Export>>> {
    node.require(node.form() == NodeKind::Header)?;
    let export = |entry: GrammarNode| match entry.form() {
        NodeKind::ModuleExport => module_name(entry.first_child()?).map(Export::Module),
        _ => list_item(entry).map(Export::Item),
    };
    module_name(node.child(NodeField::Module)?)?;
    node.lower(NodeField::Exports, |list| each(list.children(), export))
}

pub fn import(node: GrammarNode) -> Lowered<Import> {
    let has_word = |word| node.own_tokens().any(|token| node.source().slice(token.span()) == word);
    Ok(Import {
        span: node.span(),
        module: module_name(node.child(NodeField::Module)?)?,
        qualified: has_word("qualified"),
        alias: node.lower(NodeField::Alias, module_name)?,
        hiding: has_word("hiding"),
        items: node.lower(NodeField::Names, |list| each(list.children(), list_item))?,
    })
}

fn module_name(node: GrammarNode) -> Lowered<Word> {
    node.require(matches!(node.tokens(), [name] if name.kind == LexemeKind::Constructor))?;
    Ok(intern(node.text()))
}

fn list_item(node: GrammarNode) -> Lowered<Item> {
    let mut parts = node.children().peekable();
    let keyword = parts.next_if(|part| part.role() == Some(NodeField::Namespace)).map(GrammarNode::text);
    let name = parts.next().ok_or_else(|| node.declined())?.name()?;
    node.require(keyword != Some("pattern") || name.is_constructor())?;
    let namespace = keyword.map(|keyword| if keyword == "type" { Namespace::Type } else { Namespace::Value });
    let children = node.lower(NodeField::Children, |list| each(list.children(), child))?;
    Ok(build::list_item(node.span(), namespace, name, children))
}

/// `None` for `..`.
fn child(node: GrammarNode) -> Lowered<Option<Ident>> {
    match node.form() {
        NodeKind::AllNames => Ok(None),
        NodeKind::AssociatedType => node.last_child()?.name().map(Some),
        _ => node.name().map(Some),
    }
}
