//! Types and kinds as they are written.

use super::{ChainItem, Ident};
use crate::diagnostic::Span;
use crate::source::Word;

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Var(Word),
    Con(Ident),
    /// A data constructor with a tick.
    Promoted(Ident),
    App(Box<TypeExpr>, Box<TypeExpr>),
    Function(Box<TypeExpr>, Box<TypeExpr>),
    Chain(Vec<ChainItem<TypeExpr, TypeExpr>>),
    List(Box<TypeExpr>),
    Tuple(Vec<TypeExpr>),
    PromotedList(Vec<TypeExpr>),
    PromotedTuple(Vec<TypeExpr>),
    Forall(Vec<TypeBinder>, Box<TypeExpr>),
    /// `forall k -> ...`, in a kind.
    VisibleForall(Vec<TypeBinder>, Box<TypeExpr>),
    /// A context, and the type that it qualifies.
    Qualified(Box<TypeExpr>, Box<TypeExpr>),
    Paren(Box<TypeExpr>),
    /// `t :: k`, or `t @k`.
    Kinded(Box<TypeExpr>, Box<TypeExpr>),
    /// The constraint `?name :: t`.
    ImplicitParameter(Word, Box<TypeExpr>),
    Literal(Word),
    Star,
    Wildcard,
    Unsupported(&'static str),
}

#[derive(Clone, Debug)]
pub struct TypeBinder {
    pub span: Span,
    pub name: Word,
    pub kind: Option<TypeExpr>,
    /// Written in braces, so that type applications skip it.
    pub inferred: bool,
}

impl TypeExpr {
    pub fn without_parens(&self) -> &TypeExpr {
        match &self.kind {
            TypeKind::Paren(inner) => inner.without_parens(),
            _ => self,
        }
    }

    /// Whether it can be an argument without parentheses.
    pub fn is_atomic(&self) -> bool {
        use TypeKind::*;
        !matches!(
            self.kind,
            App(..) | Function(..) | Chain(_) | Forall(..) | VisibleForall(..) | Qualified(..) | Kinded(..)
        )
    }

    pub fn children(&self) -> Vec<&TypeExpr> {
        let mut children = Vec::new();
        self.for_each_child(|child| children.push(child));
        children
    }

    pub fn for_each_child<'t>(&'t self, mut visit: impl FnMut(&'t TypeExpr)) {
        use TypeKind::*;
        match &self.kind {
            Var(_) | Con(_) | Promoted(_) | Literal(_) | Star | Wildcard | Unsupported(_) => {}
            App(a, b) | Function(a, b) | Qualified(a, b) | Kinded(a, b) => [&**a, b].into_iter().for_each(visit),
            List(inner) | Paren(inner) | ImplicitParameter(_, inner) => visit(inner),
            Tuple(parts) | PromotedList(parts) | PromotedTuple(parts) => parts.iter().for_each(visit),
            Forall(binders, body) | VisibleForall(binders, body) => {
                binders.iter().filter_map(|b| b.kind.as_ref()).chain([&**body]).for_each(visit)
            }
            Chain(items) => items.iter().for_each(|item| {
                if let ChainItem::Operand(part) | ChainItem::Operator(part) = item {
                    visit(part);
                }
            }),
        }
    }

    /// This type and all inside it.
    pub fn descendants(&self) -> impl Iterator<Item = &TypeExpr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().into_iter().rev());
            Some(next)
        })
    }

    /// Each occurrence of a variable that no `forall` inside binds, from the left.
    pub fn free_variables(&self) -> Vec<(Word, Span)> {
        fn collect(ty: &TypeExpr, found: &mut Vec<(Word, Span)>) {
            let outside = found.len();
            ty.for_each_child(|child| collect(child, found));
            match &ty.kind {
                TypeKind::Var(name) => found.push((*name, ty.span)),
                TypeKind::Forall(binders, _) | TypeKind::VisibleForall(binders, _) => {
                    found.extract_if(outside.., |(name, _)| binders.iter().any(|b| b.name == *name)).for_each(drop)
                }
                _ => {}
            }
        }
        let mut found = Vec::new();
        collect(self, &mut found);
        found
    }

    /// The constraints of a context.
    pub fn constraints(&self) -> Vec<&TypeExpr> {
        let context = self.without_parens();
        match &context.kind {
            TypeKind::Tuple(parts) => parts.iter().flat_map(TypeExpr::constraints).collect(),
            _ => vec![context],
        }
    }

    /// The two sides of `a ~ b`.
    pub fn as_equality(&self) -> Option<(Span, Span)> {
        let TypeKind::Chain(items) = &self.without_parens().kind else { return None };
        let tilde = items.iter().position(|item| match item {
            ChainItem::Operator(TypeExpr { kind: TypeKind::Con(operator), .. }) => {
                matches!(operator.base.as_str(), "~" | "~~")
            }
            _ => false,
        })?;
        let span_of = |side: &[ChainItem<TypeExpr, TypeExpr>]| match (side.first()?, side.last()?) {
            (ChainItem::Operand(first), ChainItem::Operand(last)) => Some(first.span.to(last.span)),
            _ => None,
        };
        span_of(&items[..tilde]).zip(span_of(&items[tilde + 1..]))
    }

    /// The head of an application and its arguments. A single infix operator counts as a head.
    pub fn spine(&self) -> (&TypeExpr, Vec<&TypeExpr>) {
        use ChainItem::{Operand, Operator};
        match &self.kind {
            TypeKind::Paren(inner) | TypeKind::Kinded(inner, _) => inner.spine(),
            TypeKind::App(function, argument) => {
                let (head, mut arguments) = function.spine();
                arguments.push(argument);
                (head, arguments)
            }
            TypeKind::Chain(items) => match items.as_slice() {
                [Operand(left), Operator(head), Operand(right)] => (head, vec![left, right]),
                _ => (self, Vec::new()),
            },
            _ => (self, Vec::new()),
        }
    }
}
