//! A node of the grammar's tree, and the ways to take it apart.

use std::ops::Range;

use super::super::lexeme::span_of;
use super::tree::{GrammarTree, NodeRow};
use super::{Declined, Gap, Lexeme, LexemeKind, Lowered, NodeField, NodeKind, build};
use crate::diagnostic::Span;
use crate::source::{Extension, Source};
use crate::syntax::{Decl, DeclKind, Ident};

#[derive(Clone, Copy)]
pub struct GrammarNode<'t> {
    tree: &'t GrammarTree<'t>,
    index: usize,
}

impl<'t> GrammarNode<'t> {
    pub fn root(tree: &'t GrammarTree<'t>) -> Self {
        Self { tree, index: 0 }
    }

    fn entry(self) -> &'t NodeRow {
        &self.tree.entries[self.index]
    }

    pub fn form(self) -> NodeKind {
        self.entry().form
    }

    pub fn role(self) -> Option<NodeField> {
        self.entry().role
    }

    pub fn source(self) -> &'t Source {
        self.tree.source
    }

    pub fn has(self, extension: Extension) -> bool {
        self.source().extensions.has(extension)
    }

    /// Which of the item's tokens it covers. That is never none.
    pub fn range(self) -> Range<usize> {
        self.entry().tokens.clone()
    }

    pub fn tokens(self) -> &'t [Lexeme] {
        &self.tree.lexemes[self.range()]
    }

    pub fn first_token(self) -> &'t Lexeme {
        &self.tokens()[0]
    }

    pub fn first_word(self) -> &'t str {
        self.source().slice(self.first_token().span())
    }

    /// The token right before it, such as the `=` before a body.
    pub fn token_before(self) -> Lowered<&'t Lexeme> {
        self.range().start.checked_sub(1).map(|index| &self.tree.lexemes[index]).ok_or_else(|| self.declined())
    }

    /// Its tokens that are in none of its children: its keywords and punctuation.
    pub fn own_tokens(self) -> impl Iterator<Item = &'t Lexeme> {
        let Range { mut start, end } = self.range();
        let holes = self.children().map(GrammarNode::range).chain(std::iter::once(end..end));
        holes.flat_map(move |hole| &self.tree.lexemes[std::mem::replace(&mut start, hole.end)..hole.start])
    }

    pub fn own_token(self, kind: LexemeKind) -> Option<&'t Lexeme> {
        self.own_tokens().find(|token| token.kind == kind)
    }

    pub fn span(self) -> Span {
        span_of(self.tokens())
    }

    /// From the start of `first`, which lies in it, to its end.
    pub fn span_from(self, first: Span) -> Span {
        Span::new(first.start, self.span().end)
    }

    pub fn text(self) -> &'t str {
        self.source().slice(self.span())
    }

    pub fn children(self) -> impl Iterator<Item = GrammarNode<'t>> + Clone {
        let last = self.index + self.entry().descendants;
        let inside = move |index: usize| (index <= last).then_some(GrammarNode { index, ..self });
        std::iter::successors(inside(self.index + 1), move |child| inside(child.index + child.entry().descendants + 1))
    }

    pub fn first_child(self) -> Lowered<GrammarNode<'t>> {
        self.children().next().ok_or_else(|| self.declined())
    }

    pub fn last_child(self) -> Lowered<GrammarNode<'t>> {
        self.children().last().ok_or_else(|| self.declined())
    }

    /// Its children, which must be exactly this many.
    pub fn parts<const N: usize>(self) -> Lowered<[GrammarNode<'t>; N]> {
        self.require(self.children().count() == N)?;
        let mut children = self.children();
        Ok(std::array::from_fn(|_| children.next().unwrap_or(self)))
    }

    pub fn all(self, role: NodeField) -> impl Iterator<Item = GrammarNode<'t>> + Clone {
        self.children().filter(move |child| child.role() == Some(role))
    }

    pub fn optional(self, role: NodeField) -> Option<GrammarNode<'t>> {
        self.all(role).next()
    }

    pub fn child(self, role: NodeField) -> Lowered<GrammarNode<'t>> {
        self.optional(role).ok_or_else(|| self.declined())
    }

    /// Lowers the child in a role, if there is one.
    pub fn lower<T>(self, role: NodeField, lower: impl FnOnce(GrammarNode<'t>) -> Lowered<T>) -> Lowered<Option<T>> {
        self.optional(role).map(lower).transpose()
    }

    /// The children of the child in a role, such as the items of a block. None if it is absent.
    pub fn items(self, role: NodeField) -> impl Iterator<Item = GrammarNode<'t>> + Clone {
        self.all(role).flat_map(GrammarNode::children)
    }

    /// `x`, `M.x`, `(+)` or `` `f` ``. The grammar also takes a reserved word for a variable where it expects no
    /// keyword, and a reserved symbol for an operator.
    pub fn name(self) -> Lowered<Ident> {
        let ([token] | [_, token, _]) = self.tokens() else { return Err(self.declined()) };
        self.require(matches!(token.kind, LexemeKind::Variable | LexemeKind::Constructor) || token.kind.is_symbol())?;
        Ok(token.name(self.source(), self.span()))
    }

    pub fn variable(self) -> Lowered<Ident> {
        self.name().and_then(|name| self.require(!name.is_constructor()).map(|()| name))
    }

    pub fn constructor(self) -> Lowered<Ident> {
        self.name().and_then(|name| self.require(name.is_constructor()).map(|()| name))
    }

    /// `(,)`, `(,,)` or `[]`.
    pub fn built_in_name(self) -> Ident {
        let base: String = self.tokens().iter().map(|token| self.source().slice(token.span())).collect();
        build::built_in_name(&base, self.span())
    }

    /// An infix operator. The grammar takes a prefix `!` or `~` for one where nothing else fits.
    pub fn operator(self) -> Lowered<Ident> {
        let kind = self.first_token().kind;
        self.require(matches!(
            kind,
            LexemeKind::Operator | LexemeKind::ConstructorOperator | LexemeKind::Minus | LexemeKind::Backquote
        ))?;
        self.name()
    }

    pub fn decl(self, kind: fn(GrammarNode<'t>) -> Lowered<DeclKind>) -> Lowered<Decl> {
        Ok(Decl { span: self.span(), kind: kind(self)? })
    }

    /// The grammar allows one before a closing bracket.
    pub fn refuse_trailing_comma(self) -> Lowered<()> {
        self.require(!matches!(self.tokens(), [.., last, _] if last.kind == LexemeKind::Comma))
    }

    pub fn require(self, condition: bool) -> Lowered<()> {
        if condition { Ok(()) } else { Err(self.declined()) }
    }

    pub fn declined(self) -> Declined {
        Declined { gap: Gap::Shape, at: self.span() }
    }

    /// The operands and operators of nested `infix` nodes, from the left. Their nesting ignores fixities.
    pub fn flatten(self, visit: &mut impl FnMut(ChainLink<'t>) -> Lowered<()>) -> Lowered<()> {
        if self.form() != NodeKind::Infix {
            return visit(ChainLink::Operand(self));
        }
        let [left, operator, right] = self.parts()?;
        left.flatten(visit)?;
        visit(ChainLink::Operator(operator))?;
        right.flatten(visit)
    }

    /// The head of nested `apply` nodes, and its arguments.
    pub fn spine(self) -> Lowered<(GrammarNode<'t>, Vec<GrammarNode<'t>>)> {
        let (mut head, mut arguments) = (self, Vec::new());
        while head.form() == NodeKind::Apply {
            let [function, argument] = head.parts()?;
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        Ok((head, arguments))
    }
}

pub enum ChainLink<'t> {
    Operand(GrammarNode<'t>),
    Operator(GrammarNode<'t>),
}

/// The trees of a project take much of its memory, so the room is measured first.
pub fn each<'t, T>(
    nodes: impl Iterator<Item = GrammarNode<'t>> + Clone,
    mut lower: impl FnMut(GrammarNode<'t>) -> Lowered<T>,
) -> Lowered<Vec<T>> {
    let mut lowered = Vec::with_capacity(nodes.clone().count());
    for node in nodes {
        lowered.push(lower(node)?);
    }
    Ok(lowered)
}
