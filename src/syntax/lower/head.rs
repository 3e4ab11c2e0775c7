//! Export lists and imports.

use super::*;
use crate::syntax::{Export, Import, Item, Namespace};

impl Lower<'_> {
    pub(super) fn exports(&self, list: Node) -> Lowered<Vec<Export>> {
        each(named_children(list), |node| match node.kind() {
            "module_export" => Ok(Export::Module(ustr(self.text(self.field(node, "module")?)))),
            _ => self.list_item(node).map(Export::Item),
        })
    }

    pub(super) fn import(&self, node: Node) -> Lowered<Import> {
        let items = optional(node, "names").map(|list| each(named_children(list), |item| self.list_item(item)));
        Ok(Import {
            span: self.span(node),
            module: ustr(self.text(self.field(node, "module")?)),
            qualified: child_of_kind(node, "qualified").is_some(),
            alias: optional(node, "alias").map(|alias| ustr(self.text(alias))),
            hiding: child_of_kind(node, "hiding").is_some(),
            items: items.transpose()?,
        })
    }

    fn list_item(&self, node: Node) -> Lowered<Item> {
        let name = ["variable", "type", "operator"].into_iter().find_map(|field| optional(node, field));
        let name = self.ident(name.ok_or_else(|| self.unreadable(node))?);
        let namespace = match optional(node, "namespace").map(|keyword| self.text(keyword)) {
            Some("pattern") => Namespace::Value,
            None if !name.is_constructor() && optional(node, "children").is_none() => Namespace::Value,
            _ => Namespace::Type,
        };
        let (all, children): (Vec<_>, Vec<_>) =
            items_in(node, "children").into_iter().partition(|child| child.kind() == "all_names");
        let children = children.into_iter().map(|child| match child.kind() {
            "associated_type" => self.last_child(child).map(|name| self.ident(name)),
            _ => Ok(self.ident(child)),
        });
        let children = children.collect::<Lowered<_>>()?;
        Ok(Item { span: self.span(node), namespace, name, all_children: !all.is_empty(), children })
    }
}
