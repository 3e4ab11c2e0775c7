//! Types, constraints and kinds, with a function for each level of precedence. Heads of declarations are first
//! read as types.

use super::build::{self, binder_of, is_star, named};
use super::expr::splice;
use super::{ChainLink, GrammarNode, LexemeKind, Lowered, NodeField, NodeKind, Prefix, each};
use crate::source::{Extension, intern};
use crate::syntax::{ChainItem, TypeBinder, TypeExpr, TypeKind};

/// A type where it may have a kind without parentheses of its own.
pub fn kinded(node: GrammarNode) -> Lowered<TypeExpr> {
    if !matches!(node.form(), NodeKind::Signature | NodeKind::Annotated) {
        return ty(node);
    }
    let [inner, kind] = node.parts()?;
    Ok(TypeExpr { span: node.span(), kind: TypeKind::Kinded(Box::new(ty(inner)?), Box::new(ty(kind)?)) })
}

pub fn ty(node: GrammarNode) -> Lowered<TypeExpr> {
    let body = || ty(node.last_child()?).map(Box::new);
    let left = || chain(node.first_child()?).map(Box::new);
    let kind = match node.form() {
        NodeKind::Forall => TypeKind::Forall(binders(node)?, body()?),
        NodeKind::ForallRequired => TypeKind::VisibleForall(binders(node)?, body()?),
        NodeKind::Function => TypeKind::Function(left()?, body()?),
        NodeKind::Context => TypeKind::Qualified(left()?, body()?),
        _ => return chain(node),
    };
    Ok(TypeExpr { span: node.span(), kind })
}

/// Those of a `forall`.
pub fn binders(forall: GrammarNode) -> Lowered<Vec<TypeBinder>> {
    each(forall.items(NodeField::Variables), |binder| match binder.form() {
        NodeKind::Inferred => {
            Ok(TypeBinder { span: binder.span(), inferred: true, ..binder_of(kinded(binder.first_child()?)?)? })
        }
        _ => Ok(binder_of(atom(binder)?)?),
    })
}

/// What stands before the `=>` of a declaration or a constructor.
pub fn context(declaration: GrammarNode) -> Lowered<Option<TypeExpr>> {
    declaration.lower(NodeField::Context, |context| chain(context.first_child()?))
}

pub fn chain(node: GrammarNode) -> Lowered<TypeExpr> {
    if node.form() != NodeKind::Infix {
        return application(node);
    }
    let mut items = Vec::new();
    node.flatten(&mut |link| {
        items.push(match link {
            ChainLink::Operand(operand) => ChainItem::Operand(application(operand)?),
            ChainLink::Operator(infix) => ChainItem::Operator(operator(infix)?),
        });
        Ok(())
    })?;
    Ok(TypeExpr { span: node.span(), kind: TypeKind::Chain(items) })
}

fn operator(node: GrammarNode) -> Lowered<TypeExpr> {
    node.require(!is_kind_of_types(node, node.text()) && node.text() != "⊸")?;
    let kind = match node.form() {
        NodeKind::Promoted => TypeKind::Promoted(node.first_child()?.operator()?),
        _ => named(node.operator()?),
    };
    Ok(TypeExpr { span: node.span(), kind })
}

fn is_kind_of_types(node: GrammarNode, symbol: &str) -> bool {
    is_star(symbol) && node.has(Extension::StarIsType)
}

pub fn application(node: GrammarNode) -> Lowered<TypeExpr> {
    let (head, arguments) = node.spine()?;
    apply(atom(head)?, arguments.into_iter())
}

fn apply<'t>(mut function: TypeExpr, arguments: impl Iterator<Item = GrammarNode<'t>>) -> Lowered<TypeExpr> {
    let mut arguments = arguments.peekable();
    while let Some(argument) = arguments.next() {
        function = if argument.form() == NodeKind::KindApplication {
            let has_later_argument = arguments.peek().is_some_and(|next| next.form() != NodeKind::KindApplication);
            build::kind_application(function, after_at(argument)?, has_later_argument)
        } else {
            let span = function.span.to(argument.span());
            TypeExpr { span, kind: TypeKind::App(Box::new(function), Box::new(atom(argument)?)) }
        };
    }
    Ok(function)
}

/// The `t` of `@t`.
pub fn after_at(node: GrammarNode) -> Lowered<TypeExpr> {
    node.require(node.first_token().kind == LexemeKind::Prefix(Prefix::TypeArgument))?;
    atom(node.first_child()?)
}

pub fn atom(node: GrammarNode) -> Lowered<TypeExpr> {
    let kind = match (node.form(), node.first_token().kind) {
        (NodeKind::Wildcard | NodeKind::Variable, LexemeKind::Underscore) => TypeKind::Wildcard,
        (NodeKind::Variable, _) if node.text() == "forall" => return Err(node.declined()),
        (NodeKind::Variable | NodeKind::Name, _) => named(node.name()?),
        (NodeKind::PrefixId, _) if node.tokens()[1].kind == LexemeKind::Arrow => {
            TypeKind::Con(node.tokens()[1].name(node.source(), node.span()))
        }
        (NodeKind::PrefixId, _) => match node.name()? {
            name if is_kind_of_types(node, &name.base) => return Err(node.declined()),
            name => TypeKind::Con(name),
        },
        (NodeKind::PrefixTuple | NodeKind::PrefixList, _) => TypeKind::Con(node.built_in_name()),
        (NodeKind::Star, _) => TypeKind::Star,
        (NodeKind::Literal, LexemeKind::Literal(_)) => TypeKind::Literal(intern(node.text())),
        (NodeKind::Literal | NodeKind::Splice, _) => TypeKind::Unsupported(splice(node)?),
        (NodeKind::Parens, _) => TypeKind::Paren(Box::new(kinded(node.first_child()?)?)),
        (NodeKind::Unit | NodeKind::Tuple, _) => TypeKind::Tuple(each(node.children(), kinded)?),
        (NodeKind::List, _) => match node.parts() {
            Ok([element]) => TypeKind::List(Box::new(kinded(element)?)),
            Err(_) => TypeKind::PromotedList(each(node.children(), kinded)?),
        },
        (NodeKind::Promoted, _) => promoted(node.first_child()?)?,
        _ => return Err(node.declined()),
    };
    Ok(TypeExpr { span: node.span(), kind })
}

fn promoted(node: GrammarNode) -> Lowered<TypeKind> {
    Ok(match node.form() {
        NodeKind::List | NodeKind::EmptyList => TypeKind::PromotedList(each(node.children(), kinded)?),
        NodeKind::Tuple | NodeKind::Unit => TypeKind::PromotedTuple(each(node.children(), kinded)?),
        NodeKind::PrefixTuple => TypeKind::Promoted(node.built_in_name()),
        _ => TypeKind::Promoted(node.constructor()?),
    })
}

/// The head of a declaration or an instance. The grammar spreads it over the children of `declaration`.
pub fn head(declaration: GrammarNode) -> Lowered<TypeExpr> {
    let starts_head = |child: &GrammarNode| matches!(child.role(), Some(NodeField::Name) | None);
    let first = declaration.children().find(starts_head).ok_or_else(|| declaration.declined())?;
    let function = match first.form() {
        NodeKind::Infix => return chain(first),
        NodeKind::Parens => {
            first.require(first.optional(NodeField::Kind).is_none())?;
            TypeExpr { span: first.span(), kind: TypeKind::Paren(Box::new(head(first)?)) }
        }
        _ => atom(first)?,
    };
    apply(function, declaration.items(NodeField::Patterns))
}
