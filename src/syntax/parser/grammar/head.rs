//! The module's header, and imports.

use super::{Form, Kind, Lowered, Node, Role, build, each};
use crate::source::{Word, intern};
use crate::syntax::{Export, Ident, Import, Item, Namespace};

/// `module ... where`, of which it gives the export list.
pub fn header(node: Node) -> Lowered<Option<Vec<Export>>> {
    node.require(node.form() == Form::Header)?;
    let export = |entry: Node| match entry.form() {
        Form::ModuleExport => module_name(entry.first_child()?).map(Export::Module),
        _ => list_item(entry).map(Export::Item),
    };
    module_name(node.child(Role::Module)?)?;
    node.lower(Role::Exports, |list| each(list.children(), export))
}

pub fn import(node: Node) -> Lowered<Import> {
    let has_word = |word| node.own_tokens().any(|token| node.source().slice(token.span()) == word);
    Ok(Import {
        span: node.span(),
        module: module_name(node.child(Role::Module)?)?,
        qualified: has_word("qualified"),
        alias: node.lower(Role::Alias, module_name)?,
        hiding: has_word("hiding"),
        items: node.lower(Role::Names, |list| each(list.children(), list_item))?,
    })
}

fn module_name(node: Node) -> Lowered<Word> {
    node.require(matches!(node.tokens(), [name] if name.kind == Kind::Constructor))?;
    Ok(intern(node.text()))
}

fn list_item(node: Node) -> Lowered<Item> {
    let mut parts = node.children().peekable();
    let keyword = parts.next_if(|part| part.role() == Some(Role::Namespace)).map(Node::text);
    let name = parts.next().ok_or_else(|| node.declined())?.name()?;
    node.require(keyword != Some("pattern") || name.is_constructor())?;
    let namespace = keyword.map(|keyword| if keyword == "type" { Namespace::Type } else { Namespace::Value });
    let children = node.lower(Role::Children, |list| each(list.children(), child))?;
    Ok(build::list_item(node.span(), namespace, name, children))
}

/// `None` for `..`.
fn child(node: Node) -> Lowered<Option<Ident>> {
    match node.form() {
        Form::AllNames => Ok(None),
        Form::AssociatedType => node.last_child()?.name().map(Some),
        _ => node.name().map(Some),
    }
}
