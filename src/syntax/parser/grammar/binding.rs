//! The declarations that may be local, and what their right-hand sides are made of.

use super::build::{self, ClauseHead, group_clauses};
use super::expr::expr;
use super::{Form, Kind, Lowered, Node, Role, each, pattern, ty};
use crate::syntax::{Clause, Decl, DeclKind, Fixity, Guarded, Ident, Literal, Rhs, Stmt, StmtKind, TypeExpr};

/// Those after the `let` or `where` of `node`.
pub fn local_decls(node: Node) -> Lowered<Vec<Decl>> {
    each(node.items(Role::Binds), |decl| decl.decl(binding)).map(group_clauses)
}

pub fn binding(node: Node) -> Lowered<DeclKind> {
    Ok(match node.form() {
        Form::Signature => {
            let (names, ty) = signature(node, Node::variable)?;
            DeclKind::Signature(names, ty)
        }
        Form::Function => clause_head(node)?.with_rhs(node.span(), rhs(node)?),
        Form::Bind => match node.first_child()? {
            left if matches!(left.form(), Form::Variable | Form::PrefixId) && left.variable().is_ok() => {
                let head = ClauseHead { name: left.name()?, patterns: Vec::new(), is_infix: false };
                head.with_rhs(node.span(), rhs(node)?)
            }
            left => DeclKind::PatternBinding(pattern::pattern(left)?, rhs(node)?),
        },
        Form::Fixity => fixity(node)?,
        _ => return Err(node.declined()),
    })
}

pub fn signature<'t>(node: Node<'t>, name: fn(Node<'t>) -> Lowered<Ident>) -> Lowered<(Vec<Ident>, TypeExpr)> {
    let [declared, written] = node.parts()?;
    Ok((names(declared, name)?, ty::ty(written)?))
}

/// `a`, or `a, b`.
pub fn names<'t>(node: Node<'t>, name: fn(Node<'t>) -> Lowered<Ident>) -> Lowered<Vec<Ident>> {
    if node.form() == Form::BindingList { each(node.children(), name) } else { Ok(vec![name(node)?]) }
}

fn clause_head(node: Node) -> Lowered<ClauseHead> {
    let first = node.first_child()?;
    let mut head = match first.form() {
        Form::Infix => {
            let [left, operator, right] = first.parts()?;
            // This may be an n+k pattern.
            first.require(operator.text() != "+" || right.first_token().kind != Kind::Literal(Literal::Integer))?;
            let patterns = vec![pattern::chain(left)?, pattern::chain(right)?];
            ClauseHead { name: operator.operator()?, patterns, is_infix: true }
        }
        Form::FunctionHeadParens => {
            node.child(Role::Patterns)?;
            clause_head(first)?
        }
        _ => ClauseHead { name: first.variable()?, patterns: Vec::new(), is_infix: false },
    };
    let later = each(node.items(Role::Patterns), pattern::atom)?;
    head.patterns = if head.patterns.is_empty() { later } else { [head.patterns, later].concat() };
    Ok(head)
}

fn fixity(node: Node) -> Lowered<DeclKind> {
    let associativity = build::associativity(node.first_word());
    let precedence = node.lower(Role::Precedence, |digit| digit.text().parse().map_err(|_| digit.declined()))?;
    let fixity = Fixity { associativity, precedence: precedence.unwrap_or(Fixity::DEFAULT.precedence) };
    Ok(DeclKind::Fixity(fixity, each(node.all(Role::Operator), Node::operator)?))
}

pub fn alternative(node: Node) -> Lowered<Clause> {
    let patterns = vec![pattern::chain(node.first_child()?)?];
    Ok(Clause { span: node.span(), patterns, is_infix: false, rhs: rhs(node)? })
}

/// The branches and the `where` of a clause or an alternative.
pub fn rhs(node: Node) -> Lowered<Rhs> {
    let span = node.span_from(node.child(Role::Match)?.span());
    Ok(Rhs { span, branches: each(node.all(Role::Match), guarded)?, bindings: local_decls(node)? })
}

pub fn guarded(node: Node) -> Lowered<Guarded> {
    let (guards, body) = (each(node.items(Role::Guards), statement)?, node.child(Role::Expression)?);
    Ok(Guarded { guards, arrow: body.token_before()?.span(), body: expr(body)? })
}

/// A statement of a `do`, a qualifier of a comprehension, or a guard.
pub fn statement(node: Node) -> Lowered<Stmt> {
    let kind = match node.form() {
        Form::Bind | Form::Generator | Form::PatternGuard => {
            let [left, right] = node.parts()?;
            StmtKind::Bind(pattern::pattern(left)?, expr(right)?)
        }
        Form::Let => StmtKind::Let(local_decls(node)?),
        Form::Exp | Form::Boolean => StmtKind::Expr(expr(node.first_child()?)?),
        _ => return Err(node.declined()),
    };
    Ok(Stmt::new(node.span(), kind))
}
