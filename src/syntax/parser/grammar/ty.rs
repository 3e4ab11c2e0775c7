//! Types, constraints and kinds, with a function for each level of precedence. Heads of declarations are first
//! read as types.

use super::build::{self, binder_of, is_star, named};
use super::expr::splice;
use super::{Form, Kind, Link, Lowered, Node, Prefix, Role, each};
use crate::source::{Extension, intern};
use crate::syntax::{ChainItem, TypeBinder, TypeExpr, TypeKind};

/// A type where it may have a kind without parentheses of its own.
pub fn kinded(node: Node) -> Lowered<TypeExpr> {
    if !matches!(node.form(), Form::Signature | Form::Annotated) {
        return ty(node);
    }
    let [inner, kind] = node.parts()?;
    Ok(TypeExpr { span: node.span(), kind: TypeKind::Kinded(Box::new(ty(inner)?), Box::new(ty(kind)?)) })
}

pub fn ty(node: Node) -> Lowered<TypeExpr> {
    let body = || ty(node.last_child()?).map(Box::new);
    let left = || chain(node.first_child()?).map(Box::new);
    let kind = match node.form() {
        Form::Forall => TypeKind::Forall(binders(node)?, body()?),
        Form::ForallRequired => TypeKind::VisibleForall(binders(node)?, body()?),
        Form::Function => TypeKind::Function(left()?, body()?),
        Form::Context => TypeKind::Qualified(left()?, body()?),
        _ => return chain(node),
    };
    Ok(TypeExpr { span: node.span(), kind })
}

/// Those of a `forall`.
pub fn binders(forall: Node) -> Lowered<Vec<TypeBinder>> {
    each(forall.items(Role::Variables), |binder| match binder.form() {
        Form::Inferred => {
            Ok(TypeBinder { span: binder.span(), inferred: true, ..binder_of(kinded(binder.first_child()?)?)? })
        }
        _ => Ok(binder_of(atom(binder)?)?),
    })
}

/// What stands before the `=>` of a declaration or a constructor.
pub fn context(declaration: Node) -> Lowered<Option<TypeExpr>> {
    declaration.lower(Role::Context, |context| chain(context.first_child()?))
}

pub fn chain(node: Node) -> Lowered<TypeExpr> {
    if node.form() != Form::Infix {
        return application(node);
    }
    let mut items = Vec::new();
    node.flatten(&mut |link| {
        items.push(match link {
            Link::Operand(operand) => ChainItem::Operand(application(operand)?),
            Link::Operator(infix) => ChainItem::Operator(operator(infix)?),
        });
        Ok(())
    })?;
    Ok(TypeExpr { span: node.span(), kind: TypeKind::Chain(items) })
}

fn operator(node: Node) -> Lowered<TypeExpr> {
    node.require(!is_kind_of_types(node, node.text()) && node.text() != "⊸")?;
    let kind = match node.form() {
        Form::Promoted => TypeKind::Promoted(node.first_child()?.operator()?),
        _ => named(node.operator()?),
    };
    Ok(TypeExpr { span: node.span(), kind })
}

fn is_kind_of_types(node: Node, symbol: &str) -> bool {
    is_star(symbol) && node.has(Extension::StarIsType)
}

pub fn application(node: Node) -> Lowered<TypeExpr> {
    let (head, arguments) = node.spine()?;
    apply(atom(head)?, arguments.into_iter())
}

fn apply<'t>(mut function: TypeExpr, arguments: impl Iterator<Item = Node<'t>>) -> Lowered<TypeExpr> {
    let mut arguments = arguments.peekable();
    while let Some(argument) = arguments.next() {
        function = if argument.form() == Form::KindApplication {
            let has_later_argument = arguments.peek().is_some_and(|next| next.form() != Form::KindApplication);
            build::kind_application(function, after_at(argument)?, has_later_argument)
        } else {
            let span = function.span.to(argument.span());
            TypeExpr { span, kind: TypeKind::App(Box::new(function), Box::new(atom(argument)?)) }
        };
    }
    Ok(function)
}

/// The `t` of `@t`.
pub fn after_at(node: Node) -> Lowered<TypeExpr> {
    node.require(node.first_token().kind == Kind::Prefix(Prefix::TypeArgument))?;
    atom(node.first_child()?)
}

pub fn atom(node: Node) -> Lowered<TypeExpr> {
    let kind = match (node.form(), node.first_token().kind) {
        (Form::Wildcard | Form::Variable, Kind::Underscore) => TypeKind::Wildcard,
        (Form::Variable, _) if node.text() == "forall" => return Err(node.declined()),
        (Form::Variable | Form::Name, _) => named(node.name()?),
        (Form::PrefixId, _) if node.tokens()[1].kind == Kind::Arrow => {
            TypeKind::Con(node.tokens()[1].name(node.source(), node.span()))
        }
        (Form::PrefixId, _) => match node.name()? {
            name if is_kind_of_types(node, &name.base) => return Err(node.declined()),
            name => TypeKind::Con(name),
        },
        (Form::PrefixTuple | Form::PrefixList, _) => TypeKind::Con(node.built_in_name()),
        (Form::Star, _) => TypeKind::Star,
        (Form::Literal, Kind::Literal(_)) => TypeKind::Literal(intern(node.text())),
        (Form::Literal | Form::Splice, _) => TypeKind::Unsupported(splice(node)?),
        (Form::Parens, _) => TypeKind::Paren(Box::new(kinded(node.first_child()?)?)),
        (Form::Unit | Form::Tuple, _) => TypeKind::Tuple(each(node.children(), kinded)?),
        (Form::List, _) => match node.parts() {
            Ok([element]) => TypeKind::List(Box::new(kinded(element)?)),
            Err(_) => TypeKind::PromotedList(each(node.children(), kinded)?),
        },
        (Form::Promoted, _) => promoted(node.first_child()?)?,
        _ => return Err(node.declined()),
    };
    Ok(TypeExpr { span: node.span(), kind })
}

fn promoted(node: Node) -> Lowered<TypeKind> {
    Ok(match node.form() {
        Form::List | Form::EmptyList => TypeKind::PromotedList(each(node.children(), kinded)?),
        Form::Tuple | Form::Unit => TypeKind::PromotedTuple(each(node.children(), kinded)?),
        Form::PrefixTuple => TypeKind::Promoted(node.built_in_name()),
        _ => TypeKind::Promoted(node.constructor()?),
    })
}

/// The head of a declaration or an instance. The grammar spreads it over the children of `declaration`.
pub fn head(declaration: Node) -> Lowered<TypeExpr> {
    let starts_head = |child: &Node| matches!(child.role(), Some(Role::Name) | None);
    let first = declaration.children().find(starts_head).ok_or_else(|| declaration.declined())?;
    let function = match first.form() {
        Form::Infix => return chain(first),
        Form::Parens => {
            first.require(first.optional(Role::Kind).is_none())?;
            TypeExpr { span: first.span(), kind: TypeKind::Paren(Box::new(head(first)?)) }
        }
        _ => atom(first)?,
    };
    apply(function, declaration.items(Role::Patterns))
}
