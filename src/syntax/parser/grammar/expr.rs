//! Expressions. There is a function for each level of precedence, so a node that the grammar has put on the wrong
//! level is declined.

use super::binding::{alternative, guarded, local_decls, statement};
use super::{Form, Kind, Lexeme, Link, Lowered, Node, Prefix, Role, build, each, pattern, ty};
use crate::source::Extension;
use crate::syntax::{ChainItem, Expr, ExprKind, Fields, Ident, QUOTE, SPLICE};

pub fn expr(node: Node) -> Lowered<Expr> {
    if node.form() != Form::Signature {
        return chain(node);
    }
    let [inner, written] = node.parts()?;
    Ok(Expr::new(node.span(), ExprKind::Typed(Box::new(chain(inner)?), Box::new(ty::ty(written)?))))
}

pub fn chain(node: Node) -> Lowered<Expr> {
    if !matches!(node.form(), Form::Infix | Form::Negation) {
        return application(node);
    }
    let mut items = Vec::new();
    extend_chain(node, &mut items)?;
    Ok(Expr::new(node.span(), ExprKind::Chain(items)))
}

fn extend_chain(node: Node, items: &mut Vec<ChainItem<Expr, Expr>>) -> Lowered<()> {
    node.flatten(&mut |link| {
        match link {
            Link::Operand(negation) if negation.form() == Form::Negation => {
                negation.require(!matches!(items.last(), Some(ChainItem::Minus(_))))?;
                items.push(ChainItem::Minus(negation.span().start));
                extend_chain(negation.first_child()?, items)?;
            }
            Link::Operand(operand) => items.push(ChainItem::Operand(application(operand)?)),
            Link::Operator(infix) => items.push(ChainItem::Operator(operator(infix)?)),
        }
        Ok(())
    })
}

fn operator(node: Node) -> Lowered<Expr> {
    node.operator().map(variable)
}

fn variable(name: Ident) -> Expr {
    Expr::new(name.span, ExprKind::Name(name))
}

fn application(node: Node) -> Lowered<Expr> {
    if node.form() != Form::Apply {
        return block_or_atom(node);
    }
    let [function, argument] = node.parts()?;
    let function = Box::new(if function.form() == Form::Apply { application(function) } else { atom(function) }?);
    let kind = match argument.form() {
        Form::TypeApplication => ExprKind::TypeApp(function, Box::new(ty::after_at(argument)?)),
        _ if node.has(Extension::BlockArguments) => ExprKind::App(function, Box::new(block_or_atom(argument)?)),
        _ => ExprKind::App(function, Box::new(atom(argument)?)),
    };
    Ok(Expr::new(node.span(), kind))
}

fn block_or_atom(node: Node) -> Lowered<Expr> {
    let alternatives = || each(node.items(Role::Alternatives), alternative);
    let kind = match node.form() {
        Form::Lambda => {
            let [patterns, body] = node.parts()?;
            let patterns = each(patterns.children(), pattern::atom)?;
            build::lambda(node.span(), patterns, body.token_before()?.span(), expr(body)?)
        }
        Form::LambdaCase => ExprKind::LambdaCase(alternatives()?),
        Form::Case => ExprKind::Case(Box::new(expr(node.first_child()?)?), alternatives()?),
        Form::LetIn => ExprKind::Let(local_decls(node)?, Box::new(expr(node.child(Role::Expression)?)?)),
        Form::Conditional => {
            let [condition, yes, no] = node.parts()?;
            // The grammar allows any number before `then` and `else`.
            node.require(node.own_token(Kind::Semicolon).is_none())?;
            ExprKind::If(Box::new([expr(condition)?, expr(yes)?, expr(no)?]))
        }
        Form::MultiWayIf => {
            node.require(node.first_child()?.token_before()?.kind == Kind::If)?;
            ExprKind::MultiIf(each(node.children(), guarded)?)
        }
        Form::Do => {
            node.first_child()?;
            ExprKind::Do(each(node.children(), statement)?)
        }
        _ => return atom(node),
    };
    Ok(Expr::new(node.span(), kind))
}

fn atom(node: Node) -> Lowered<Expr> {
    let kind = match node.form() {
        Form::Variable if node.text() == "_" => ExprKind::Name(node.first_token().name(node.source(), node.span())),
        Form::Variable | Form::Constructor | Form::PrefixId => ExprKind::Name(node.name()?),
        Form::PrefixTuple => ExprKind::Name(node.built_in_name()),
        Form::Literal => match node.first_token().kind {
            Kind::Literal(literal) => ExprKind::Literal(literal),
            _ => ExprKind::Unsupported(splice(node)?),
        },
        Form::Splice => ExprKind::Unsupported(splice(node)?),
        Form::ThQuotedName if node.tokens().len() == 2 => ExprKind::Unsupported(QUOTE),
        Form::Unit => ExprKind::Tuple(Vec::new()),
        Form::Parens => ExprKind::Paren(Box::new(expr(node.first_child()?)?)),
        Form::Tuple => ExprKind::Tuple(components(node)?),
        Form::LeftSection => {
            let [left, infix] = node.parts()?;
            ExprKind::LeftSection { left: Box::new(chain(left)?), operator: Box::new(operator(infix)?) }
        }
        Form::RightSection => {
            let [infix, right] = node.parts()?;
            node.require(infix.first_token().kind != Kind::Minus)?;
            ExprKind::RightSection { operator: Box::new(operator(infix)?), right: Box::new(chain(right)?) }
        }
        Form::List => {
            node.refuse_trailing_comma()?;
            ExprKind::List(each(node.children(), expr)?)
        }
        Form::ArithmeticSequence => ExprKind::Sequence(each(node.children(), expr)?),
        Form::ListComprehension => {
            let branches = each(node.children().skip(1), |branch| each(branch.children(), statement))?;
            build::comprehension(expr(node.first_child()?)?, branches)
        }
        Form::Record => ExprKind::Record(Box::new(atom(node.first_child()?)?), fields(node, expr, variable)?),
        _ => return Err(node.declined()),
    };
    Ok(Expr::new(node.span(), kind))
}

/// Confirms that it is a quasi-quote, or a `$` before one token or bracket.
pub fn splice(node: Node) -> Lowered<&'static str> {
    node.require(match node.tokens() {
        [quote] => quote.kind == Kind::QuasiQuote,
        [dollar, first, rest @ ..] => dollar.kind == Kind::Prefix(Prefix::Splice) && first.reach as usize == rest.len(),
        [] => false,
    })?;
    Ok(SPLICE)
}

/// Each component of a tuple or a section of one. Only the commas show which are missing.
fn components(tuple: Node) -> Lowered<Vec<Option<Expr>>> {
    let mut written = tuple.children().peekable();
    let component = |end: &Lexeme| written.next_if(|next| next.span().end <= end.span().start).map(expr);
    tuple.own_tokens().skip(1).map(component).map(Option::transpose).collect()
}

/// The braces of a record expression or pattern; `pun` makes the value of a lone field name.
pub fn fields<T>(record: Node, value: fn(Node) -> Lowered<T>, pun: fn(Ident) -> T) -> Lowered<Box<Fields<T>>> {
    let open = record.own_token(Kind::OpenBrace).ok_or_else(|| record.declined())?;
    let mut fields = Fields { span: record.span_from(open.span()), fields: Vec::new(), wildcard: None };
    for field in record.all(Role::Field) {
        field.require(fields.wildcard.is_none())?;
        let label = field.first_child()?;
        if label.form() == Form::Wildcard {
            fields.wildcard = Some(label.span());
        } else {
            label.require(label.tokens().len() == 1)?;
            fields.fields.push(build::field(label.variable()?, field.children().nth(1).map(value).transpose()?, pun));
        }
    }
    Ok(Box::new(fields))
}
