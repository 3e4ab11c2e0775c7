//! Patterns, with a function for each level of precedence.

use super::expr::{self, splice};
use super::{ChainLink, GrammarNode, LexemeKind, Lowered, NodeKind, Prefix, each, ty};
use crate::syntax::{ChainItem, Ident, Pat, PatKind};

/// A pattern where brackets or commas delimit it, so that it may have a view.
fn delimited(node: GrammarNode) -> Lowered<Pat> {
    if node.form() != NodeKind::ViewPattern {
        return pattern(node);
    }
    let [view, inner] = node.parts()?;
    Ok(Pat::new(node.span(), PatKind::View(Box::new(expr::chain(view)?), Box::new(delimited(inner)?))))
}

pub fn pattern(node: GrammarNode) -> Lowered<Pat> {
    if node.form() != NodeKind::Signature {
        return chain(node);
    }
    let [inner, written] = node.parts()?;
    Ok(Pat::new(node.span(), PatKind::Typed(Box::new(chain(inner)?), Box::new(ty::ty(written)?))))
}

pub fn chain(node: GrammarNode) -> Lowered<Pat> {
    if node.form() != NodeKind::Infix {
        return application(node);
    }
    let mut items = Vec::new();
    node.flatten(&mut |link| {
        items.push(match link {
            ChainLink::Operand(operand) => ChainItem::Operand(application(operand)?),
            ChainLink::Operator(operator) => ChainItem::Operator(operator.constructor()?),
        });
        Ok(())
    })?;
    Ok(Pat::new(node.span(), PatKind::Chain(items)))
}

fn application(node: GrammarNode) -> Lowered<Pat> {
    let kind = match (node.form(), node.tokens()) {
        (NodeKind::Apply, _) => {
            let (head, arguments) = node.spine()?;
            let PatKind::Con { constructor, .. } = atom(head)?.kind else { return Err(head.declined()) };
            PatKind::prefix(constructor, each(arguments.iter().copied(), atom)?)
        }
        (NodeKind::Negation, [_, number]) => match number.kind {
            LexemeKind::Literal(literal) => PatKind::Literal(literal),
            _ => return Err(node.declined()),
        },
        _ => return atom(node),
    };
    Ok(Pat::new(node.span(), kind))
}

pub fn atom(node: GrammarNode) -> Lowered<Pat> {
    let nullary = |constructor| PatKind::prefix(constructor, Vec::new());
    let inner = || atom(node.first_child()?).map(Box::new);
    let kind = match (node.form(), node.first_token().kind) {
        (NodeKind::Wildcard | NodeKind::Variable, LexemeKind::Underscore) => PatKind::Wildcard,
        (NodeKind::Variable | NodeKind::Constructor | NodeKind::PrefixId, _) => match node.name()? {
            name if name.is_constructor() => nullary(name),
            name => PatKind::Var(name),
        },
        (NodeKind::PrefixTuple, _) => nullary(node.built_in_name()),
        (NodeKind::Literal, LexemeKind::Literal(literal)) => PatKind::Literal(literal),
        (NodeKind::Literal | NodeKind::Splice, _) => PatKind::Unsupported(splice(node)?),
        (NodeKind::Unit | NodeKind::Tuple, _) => PatKind::Tuple(each(node.children(), delimited)?),
        (NodeKind::Parens, _) => PatKind::Paren(Box::new(delimited(node.first_child()?)?)),
        (NodeKind::List, _) => {
            node.refuse_trailing_comma()?;
            PatKind::List(each(node.children(), delimited)?)
        }
        (NodeKind::As, _) => {
            let [name, inner] = node.parts()?;
            node.require(inner.token_before()?.kind == LexemeKind::At)?;
            PatKind::As(name.variable()?, Box::new(atom(inner)?))
        }
        (NodeKind::Strict, LexemeKind::Prefix(Prefix::Bang)) => PatKind::Bang(inner()?),
        (NodeKind::Irrefutable, LexemeKind::Prefix(Prefix::Lazy)) => PatKind::Lazy(inner()?),
        (NodeKind::Record, _) => {
            let head = node.first_child()?;
            head.require(matches!(head.form(), NodeKind::Constructor | NodeKind::PrefixId))?;
            PatKind::Record(head.constructor()?, expr::fields(node, delimited, variable)?)
        }
        _ => return Err(node.declined()),
    };
    Ok(Pat::new(node.span(), kind))
}

fn variable(name: Ident) -> Pat {
    Pat::new(name.span, PatKind::Var(name))
}
