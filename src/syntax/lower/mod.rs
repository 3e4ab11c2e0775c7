//! From tree-sitter's nodes to the typed tree.

mod binding;
mod data;
mod decl;
mod deep;
mod expr;
mod head;
mod pattern;
mod ty;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::num::NonZeroU16;
use std::sync::LazyLock;

pub use binding::group_clauses;
pub use deep::without_deep_brackets;
use rustc_hash::FxHashMap;
use tree_sitter::{Language, Node};
use ustr::ustr;

use super::{ChainItem, Ident, Module, Target};
use crate::diagnostic::Span;
use crate::source::{Parseable, Source};

/// Far above real code, and low enough for the stack of every later pass.
pub const MAX_DEPTH: usize = 10_000;

pub enum Unreadable {
    At(Span),
    TooDeep(Span),
}

type Lowered<T> = Result<T, Unreadable>;

pub struct Lower<'a> {
    pub source: &'a Source,
    parseable: &'a Parseable,
    depth: Cell<usize>,
    /// The brackets that the grammar was shown as empty, and that are still to be lowered.
    holes: RefCell<BTreeSet<Span>>,
}

fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.children(&mut node.walk()).collect()
}

fn named_children(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk()).collect()
}

fn child_of_kind<'t>(node: Node<'t>, kind: &str) -> Option<Node<'t>> {
    children(node).into_iter().find(|child| child.kind() == kind)
}

/// The named children in a field. Separators can carry a field's name too.
fn fields<'t>(node: Node<'t>, name: &str) -> Vec<Node<'t>> {
    field_id(name)
        .map(|id| node.children_by_field_id(id, &mut node.walk()).filter(Node::is_named).collect())
        .unwrap_or_default()
}

fn optional<'t>(node: Node<'t>, name: &str) -> Option<Node<'t>> {
    node.child_by_field_id(field_id(name)?.get())
}

/// tree-sitter's own lookup compares the name with that of every field.
fn field_id(name: &str) -> Option<NonZeroU16> {
    static IDS: LazyLock<FxHashMap<String, NonZeroU16>> = LazyLock::new(|| {
        let language = Language::from(tree_sitter_haskell::LANGUAGE);
        let ids = (1..=u16::MAX).take(language.field_count()).filter_map(NonZeroU16::new);
        ids.filter_map(|id| Some((language.field_name_for_id(id.get())?.to_owned(), id))).collect()
    });
    IDS.get(name).copied()
}

/// The named children of the node in a field, if it is there.
fn items_in<'t>(node: Node<'t>, name: &str) -> Vec<Node<'t>> {
    optional(node, name).map(named_children).unwrap_or_default()
}

fn each<'t, T>(nodes: Vec<Node<'t>>, lower: impl FnMut(Node<'t>) -> Lowered<T>) -> Lowered<Vec<T>> {
    nodes.into_iter().map(lower).collect()
}

impl<'a> Lower<'a> {
    pub fn new(source: &'a Source, parseable: &'a Parseable, holes: Vec<Span>) -> Self {
        Self { source, parseable, depth: Cell::new(0), holes: RefCell::new(holes.into_iter().collect()) }
    }

    /// Adds the header, import or declaration under `root` to `module`.
    pub fn item(&self, root: Node, module: &mut Module) -> Lowered<()> {
        for part in named_children(root) {
            match part.kind() {
                "header" => module.exports = optional(part, "exports").map(|list| self.exports(list)).transpose()?,
                "imports" => module.imports.extend(each(named_children(part), |node| self.import(node))?),
                _ => module.decls.extend(each(named_children(part), |node| self.decl(node))?),
            }
        }
        self.check_holes()
    }

    /// A node's place in the source, without the blank space that closes a layout block.
    pub fn span(&self, node: Node) -> Span {
        let text = self.parseable.text.get(node.byte_range()).unwrap_or_default();
        let start = node.start_byte() + (text.len() - text.trim_start().len());
        self.parseable.map.original(Span::new(start, start + text.trim().len()))
    }

    fn text(&self, node: Node) -> &'a str {
        self.source.slice(self.span(node))
    }

    fn unreadable(&self, node: Node) -> Unreadable {
        Unreadable::At(self.span(node))
    }

    fn field<'t>(&self, node: Node<'t>, name: &str) -> Lowered<Node<'t>> {
        optional(node, name).ok_or_else(|| self.unreadable(node))
    }

    fn only_child<'t>(&self, node: Node<'t>) -> Lowered<Node<'t>> {
        node.named_child(0).ok_or_else(|| self.unreadable(node))
    }

    fn last_child<'t>(&self, node: Node<'t>) -> Lowered<Node<'t>> {
        named_children(node).pop().ok_or_else(|| self.unreadable(node))
    }

    fn nested<T>(&self, node: Node, lower: impl FnOnce() -> Lowered<T>) -> Lowered<T> {
        if self.depth.get() >= MAX_DEPTH {
            return Err(Unreadable::TooDeep(self.span(node)));
        }
        self.depth.set(self.depth.get() + 1);
        let result = lower();
        self.depth.set(self.depth.get() - 1);
        result
    }

    /// Any form of name: plain, qualified, in parentheses or backquotes, `[]` or `(,)`.
    fn ident(&self, node: Node) -> Ident {
        let span = self.span(node);
        let (qualifier, base) = match self.source.tokens(span).find(|token| token.is_name()) {
            Some(token) => {
                let qualifier = token.qualifier();
                (qualifier.map(ustr), ustr(if token.base == "→" { "->" } else { token.base }))
            }
            None => (None, ustr(&self.source.tokens(span).map(|token| token.text).collect::<String>())),
        };
        Ident { qualifier, base, span, target: Target::Unknown }
    }

    /// The names of `a :: t` and of `a, b :: t`.
    fn names(&self, node: Node) -> Vec<Ident> {
        let mut names = items_in(node, "names");
        names.extend(optional(node, "name").filter(|_| names.is_empty()));
        names.into_iter().map(|name| self.ident(name)).collect()
    }

    /// The parts of nested `infix` and `negation` nodes, from the left.
    fn chain<'t, T, Op>(
        &self,
        node: Node<'t>,
        operand: impl Fn(Node<'t>) -> Lowered<T>,
        operator: impl Fn(Node<'t>) -> Lowered<Op>,
    ) -> Lowered<Vec<ChainItem<T, Op>>> {
        let (mut items, mut pending) = (Vec::new(), vec![ChainItem::Operand(node)]);
        while let Some(next) = pending.pop() {
            match next {
                ChainItem::Operand(node) if node.kind() == "infix" => {
                    let [left, middle, right] = self.infix_parts(node)?;
                    pending.extend([ChainItem::Operand(right), ChainItem::Operator(middle), ChainItem::Operand(left)]);
                }
                ChainItem::Operand(node) => match optional(node, "expression").filter(|_| node.kind() == "negation") {
                    Some(negated) => {
                        pending.extend([ChainItem::Operand(negated), ChainItem::Minus(self.span(node).start)])
                    }
                    None => items.push(ChainItem::Operand(operand(node)?)),
                },
                ChainItem::Operator(node) => items.push(ChainItem::Operator(operator(node)?)),
                ChainItem::Minus(start) => items.push(ChainItem::Minus(start)),
            }
            if items.len() > 2 * MAX_DEPTH {
                return Err(Unreadable::TooDeep(self.span(node)));
            }
        }
        Ok(items)
    }

    fn infix_parts<'t>(&self, node: Node<'t>) -> Lowered<[Node<'t>; 3]> {
        children(node).try_into().map_err(|_| self.unreadable(node))
    }
}
