//! Expressions. There is a function for each level of precedence, so a node that the grammar has put on the wrong
//! level is declined.

use super::binding::{alternative, guarded, local_decls, statement};
use super::{
    ChainLink, GrammarNode, Lexeme, LexemeKind, Lowered, NodeField, NodeKind, Prefix, build, each, pattern, ty,
};
use crate::source::Extension;
use crate::syntax::{ChainItem, Expr, ExprKind, Fields, Ident, QUOTE, SPLICE};

pub fn expr(node: GrammarNode) -> Lowered<Expr> {
    if node.form() != NodeKind::Signature {
        return chain(node);
    }
    let [inner, written] = node.parts()?;
    Ok(Expr::new(node.span(), ExprKind::Typed(Box::new(chain(inner)?), Box::new(ty::ty(written)?))))
}

pub fn chain(node: GrammarNode) -> Lowered<Expr> {
    if !matches!(node.form(), NodeKind::Infix | NodeKind::Negation) {
        return application(node);
    }
    let mut items = Vec::new();
    extend_chain(node, &mut items)?;
    Ok(Expr::new(node.span(), ExprKind::Chain(items)))
}

fn extend_chain(node: GrammarNode, items: &mut Vec<ChainItem<Expr, Expr>>) -> Lowered<()> {
    node.flatten(&mut |link| {
        match link {
            ChainLink::Operand(negation) if negation.form() == NodeKind::Negation => {
                negation.require(!matches!(items.last(), Some(ChainItem::Minus(_))))?;
                items.push(ChainItem::Minus(negation.span().start));
                extend_chain(negation.first_child()?, items)?;
            }
            ChainLink::Operand(operand) => items.push(ChainItem::Operand(application(operand)?)),
            ChainLink::Operator(infix) => items.push(ChainItem::Operator(operator(infix)?)),
        }
        Ok(())
    })
}

fn operator(node: GrammarNode) -> Lowered<Expr> {
    node.operator().map(variable)
}

fn variable(name: Ident) -> Expr {
    Expr::new(name.span, ExprKind::Name(name))
}

fn application(node: GrammarNode) -> Lowered<Expr> {
    if node.form() != NodeKind::Apply {
        return block_or_atom(node);
    }
    let [function, argument] = node.parts()?;
    let function = Box::new(if function.form() == NodeKind::Apply { application(function) } else { atom(function) }?);
    let kind = match argument.form() {
        NodeKind::TypeApplication => ExprKind::TypeApp(function, Box::new(ty::after_at(argument)?)),
        _ if node.has(Extension::BlockArguments) => ExprKind::App(function, Box::new(block_or_atom(argument)?)),
        _ => ExprKind::App(function, Box::new(atom(argument)?)),
    };
    Ok(Expr::new(node.span(), kind))
}

fn block_or_atom(node: GrammarNode) -> Lowered<Expr> {
    let alternatives = || each(node.items(NodeField::Alternatives), alternative);
    let kind = match node.form() {
        NodeKind::Lambda => {
            let [patterns, body] = node.parts()?;
            let patterns = each(patterns.children(), pattern::atom)?;
            build::lambda(node.span(), patterns, body.token_before()?.span(), expr(body)?)
        }
        NodeKind::LambdaCase => ExprKind::LambdaCase(alternatives()?),
        NodeKind::Case => ExprKind::Case(Box::new(expr(node.first_child()?)?), alternatives()?),
        NodeKind::LetIn => ExprKind::Let(local_decls(node)?, Box::new(expr(node.child(NodeField::Expression)?)?)),
        NodeKind::Conditional => {
            let [condition, yes, no] = node.parts()?;
            // The grammar allows any number before `then` and `else`.
            node.require(node.own_token(LexemeKind::Semicolon).is_none())?;
            ExprKind::If(Box::new([expr(condition)?, expr(yes)?, expr(no)?]))
        }
        NodeKind::MultiWayIf => {
            node.require(node.first_child()?.token_before()?.kind == LexemeKind::If)?;
            ExprKind::MultiIf(each(node.children(), guarded)?)
        }
        NodeKind::Do => {
            node.first_child()?;
            ExprKind::Do(each(node.children(), statement)?)
        }
        _ => return atom(node),
    };
    Ok(Expr::new(node.span(), kind))
}

fn atom(node: GrammarNode) -> Lowered<Expr> {
    let kind = match node.form() {
        NodeKind::Variable if node.text() == "_" => ExprKind::Name(node.first_token().name(node.source(), node.span())),
        NodeKind::Variable | NodeKind::Constructor | NodeKind::PrefixId => ExprKind::Name(node.name()?),
        NodeKind::PrefixTuple => ExprKind::Name(node.built_in_name()),
        NodeKind::Literal => match node.first_token().kind {
            LexemeKind::Literal(literal) => ExprKind::Literal(literal),
            _ => ExprKind::Unsupported(splice(node)?),
        },
        NodeKind::Splice => ExprKind::Unsupported(splice(node)?),
        NodeKind::ThQuotedName if node.tokens().len() == 2 => ExprKind::Unsupported(QUOTE),
        NodeKind::Unit => ExprKind::Tuple(Vec::new()),
        NodeKind::Parens => ExprKind::Paren(Box::new(expr(node.first_child()?)?)),
        NodeKind::Tuple => ExprKind::Tuple(components(node)?),
        NodeKind::LeftSection => {
            let [left, infix] = node.parts()?;
            ExprKind::LeftSection { left: Box::new(chain(left)?), operator: Box::new(operator(infix)?) }
        }
        NodeKind::RightSection => {
            let [infix, right] = node.parts()?;
            node.require(infix.first_token().kind != LexemeKind::Minus)?;
            ExprKind::RightSection { operator: Box::new(operator(infix)?), right: Box::new(chain(right)?) }
        }
        NodeKind::List => {
            node.refuse_trailing_comma()?;
            ExprKind::List(each(node.children(), expr)?)
        }
        NodeKind::ArithmeticSequence => ExprKind::Sequence(each(node.children(), expr)?),
        NodeKind::ListComprehension => {
            let branches = each(node.children().skip(1), |branch| each(branch.children(), statement))?;
            build::comprehension(expr(node.first_child()?)?, branches)
        }
        NodeKind::Record => ExprKind::Record(Box::new(atom(node.first_child()?)?), fields(node, expr, variable)?),
        _ => return Err(node.declined()),
    };
    Ok(Expr::new(node.span(), kind))
}

/// Confirms that it is a quasi-quote, or a `$` before one token or bracket.
pub fn splice(node: GrammarNode) -> Lowered<&'static str> {
    node.require(match node.tokens() {
        [quote] => quote.kind == LexemeKind::QuasiQuote,
        [dollar, first, rest @ ..] => {
            dollar.kind == LexemeKind::Prefix(Prefix::Splice) && first.reach as usize == rest.len()
        }
        [] => false,
    })?;
    Ok(SPLICE)
}

/// Each component of a tuple or a section of one. Only the commas show which are missing.
fn components(tuple: GrammarNode) -> Lowered<Vec<Option<Expr>>> {
    let mut written = tuple.children().peekable();
    let component = |end: &Lexeme| written.next_if(|next| next.span().end <= end.span().start).map(expr);
    tuple.own_tokens().skip(1).map(component).map(Option::transpose).collect()
}

/// The braces of a record expression or pattern; `pun` makes the value of a lone field name.
pub fn fields<T>(
    record: GrammarNode,
    value: fn(GrammarNode) -> Lowered<T>,
    pun: fn(Ident) -> T,
) -> Lowered<Box<Fields<T>>> {
    let open = record.own_token(LexemeKind::OpenBrace).ok_or_else(|| record.declined())?;
    let mut fields = Fields { span: record.span_from(open.span()), fields: Vec::new(), wildcard: None };
    for field in record.all(NodeField::Field) {
        field.require(fields.wildcard.is_none())?;
        let label = field.first_child()?;
        if label.form() == NodeKind::Wildcard {
            fields.wildcard = Some(label.span());
        } else {
            label.require(label.tokens().len() == 1)?;
            fields.fields.push(build::field(label.variable()?, field.children().nth(1).map(value).transpose()?, pun));
        }
    }
    Ok(Box::new(fields))
}
