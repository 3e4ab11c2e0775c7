//! Patterns, with a function for each level of precedence.

use super::expr::{self, splice};
use super::{Form, Kind, Link, Lowered, Node, Prefix, each, ty};
use crate::syntax::{ChainItem, Ident, Pat, PatKind};

/// A pattern where brackets or commas delimit it, so that it may have a view.
fn delimited(node: Node) -> Lowered<Pat> {
    if node.form() != Form::ViewPattern {
        return pattern(node);
    }
    let [view, inner] = node.parts()?;
    Ok(Pat::new(node.span(), PatKind::View(Box::new(expr::chain(view)?), Box::new(delimited(inner)?))))
}

pub fn pattern(node: Node) -> Lowered<Pat> {
    if node.form() != Form::Signature {
        return chain(node);
    }
    let [inner, written] = node.parts()?;
    Ok(Pat::new(node.span(), PatKind::Typed(Box::new(chain(inner)?), Box::new(ty::ty(written)?))))
}

pub fn chain(node: Node) -> Lowered<Pat> {
    if node.form() != Form::Infix {
        return application(node);
    }
    let mut items = Vec::new();
    node.flatten(&mut |link| {
        items.push(match link {
            Link::Operand(operand) => ChainItem::Operand(application(operand)?),
            Link::Operator(operator) => ChainItem::Operator(operator.constructor()?),
        });
        Ok(())
    })?;
    Ok(Pat::new(node.span(), PatKind::Chain(items)))
}

fn application(node: Node) -> Lowered<Pat> {
    let kind = match (node.form(), node.tokens()) {
        (Form::Apply, _) => {
            let (head, arguments) = node.spine()?;
            let PatKind::Con { constructor, .. } = atom(head)?.kind else { return Err(head.declined()) };
            PatKind::prefix(constructor, each(arguments.iter().copied(), atom)?)
        }
        (Form::Negation, [_, number]) => match number.kind {
            Kind::Literal(literal) => PatKind::Literal(literal),
            _ => return Err(node.declined()),
        },
        _ => return atom(node),
    };
    Ok(Pat::new(node.span(), kind))
}

pub fn atom(node: Node) -> Lowered<Pat> {
    let nullary = |constructor| PatKind::prefix(constructor, Vec::new());
    let inner = || atom(node.first_child()?).map(Box::new);
    let kind = match (node.form(), node.first_token().kind) {
        (Form::Wildcard | Form::Variable, Kind::Underscore) => PatKind::Wildcard,
        (Form::Variable | Form::Constructor | Form::PrefixId, _) => match node.name()? {
            name if name.is_constructor() => nullary(name),
            name => PatKind::Var(name),
        },
        (Form::PrefixTuple, _) => nullary(node.built_in_name()),
        (Form::Literal, Kind::Literal(literal)) => PatKind::Literal(literal),
        (Form::Literal | Form::Splice, _) => PatKind::Unsupported(splice(node)?),
        (Form::Unit | Form::Tuple, _) => PatKind::Tuple(each(node.children(), delimited)?),
        (Form::Parens, _) => PatKind::Paren(Box::new(delimited(node.first_child()?)?)),
        (Form::List, _) => {
            node.refuse_trailing_comma()?;
            PatKind::List(each(node.children(), delimited)?)
        }
        (Form::As, _) => {
            let [name, inner] = node.parts()?;
            node.require(inner.token_before()?.kind == Kind::At)?;
            PatKind::As(name.variable()?, Box::new(atom(inner)?))
        }
        (Form::Strict, Kind::Prefix(Prefix::Bang)) => PatKind::Bang(inner()?),
        (Form::Irrefutable, Kind::Prefix(Prefix::Lazy)) => PatKind::Lazy(inner()?),
        (Form::Record, _) => {
            let head = node.first_child()?;
            head.require(matches!(head.form(), Form::Constructor | Form::PrefixId))?;
            PatKind::Record(head.constructor()?, expr::fields(node, delimited, variable)?)
        }
        _ => return Err(node.declined()),
    };
    Ok(Pat::new(node.span(), kind))
}

fn variable(name: Ident) -> Pat {
    Pat::new(name.span, PatKind::Var(name))
}
