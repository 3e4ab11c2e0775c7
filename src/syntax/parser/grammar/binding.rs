//! The declarations that may be local, and what their right-hand sides are made of.

use super::build::{self, ClauseHead, group_clauses};
use super::expr::expr;
use super::{GrammarNode, LexemeKind, Lowered, NodeField, NodeKind, each, pattern, ty};
use crate::syntax::{Clause, Decl, DeclKind, Fixity, Guarded, Ident, Literal, Rhs, Stmt, StmtKind, TypeExpr};

/// Those after the `let` or `where` of `node`.
pub fn local_decls(node: GrammarNode) -> Lowered<Vec<Decl>> {
    each(node.items(NodeField::Binds), |decl| decl.decl(binding)).map(group_clauses)
}

pub fn binding(node: GrammarNode) -> Lowered<DeclKind> {
    Ok(match node.form() {
        NodeKind::Signature => {
            let (names, ty) = signature(node, GrammarNode::variable)?;
            DeclKind::Signature(names, ty)
        }
        NodeKind::Function => clause_head(node)?.with_rhs(node.span(), rhs(node)?),
        NodeKind::Bind => match node.first_child()? {
            left if matches!(left.form(), NodeKind::Variable | NodeKind::PrefixId) && left.variable().is_ok() => {
                let head = ClauseHead { name: left.name()?, patterns: Vec::new(), is_infix: false };
                head.with_rhs(node.span(), rhs(node)?)
            }
            left => DeclKind::PatternBinding(pattern::pattern(left)?, rhs(node)?),
        },
        NodeKind::Fixity => fixity(node)?,
        _ => return Err(node.declined()),
    })
}

pub fn signature<'t>(
    node: GrammarNode<'t>,
    name: fn(GrammarNode<'t>) -> Lowered<Ident>,
) -> Lowered<(Vec<Ident>, TypeExpr)> {
    let [declared, written] = node.parts()?;
    Ok((names(declared, name)?, ty::ty(written)?))
}

/// `a`, or `a, b`.
pub fn names<'t>(node: GrammarNode<'t>, name: fn(GrammarNode<'t>) -> Lowered<Ident>) -> Lowered<Vec<Ident>> {
    if node.form() == NodeKind::BindingList { each(node.children(), name) } else { Ok(vec![name(node)?]) }
}

fn clause_head(node: GrammarNode) -> Lowered<ClauseHead> {
    let first = node.first_child()?;
    let mut head = match first.form() {
        NodeKind::Infix => {
            let [left, operator, right] = first.parts()?;
            // This may be an n+k pattern.
            first
                .require(operator.text() != "+" || right.first_token().kind != LexemeKind::Literal(Literal::Integer))?;
            let patterns = vec![pattern::chain(left)?, pattern::chain(right)?];
            ClauseHead { name: operator.operator()?, patterns, is_infix: true }
        }
        NodeKind::FunctionHeadParens => {
            node.child(NodeField::Patterns)?;
            clause_head(first)?
        }
        _ => ClauseHead { name: first.variable()?, patterns: Vec::new(), is_infix: false },
    };
    let later = each(node.items(NodeField::Patterns), pattern::atom)?;
    head.patterns = if head.patterns.is_empty() { later } else { [head.patterns, later].concat() };
    Ok(head)
}

fn fixity(node: GrammarNode) -> Lowered<DeclKind> {
    let associativity = build::associativity(node.first_word());
    let precedence = node.lower(NodeField::Precedence, |digit| digit.text().parse().map_err(|_| digit.declined()))?;
    let fixity = Fixity { associativity, precedence: precedence.unwrap_or(Fixity::DEFAULT.precedence) };
    Ok(DeclKind::Fixity(fixity, each(node.all(NodeField::Operator), GrammarNode::operator)?))
}

pub fn alternative(node: GrammarNode) -> Lowered<Clause> {
    let patterns = vec![pattern::chain(node.first_child()?)?];
    Ok(Clause { span: node.span(), patterns, is_infix: false, rhs: rhs(node)? })
}

/// The branches and the `where` of a clause or an alternative.
pub fn rhs(node: GrammarNode) -> Lowered<Rhs> {
    let span = node.span_from(node.child(NodeField::Match)?.span());
    Ok(Rhs { span, branches: each(node.all(NodeField::Match), guarded)?, bindings: local_decls(node)? })
}

pub fn guarded(node: GrammarNode) -> Lowered<Guarded> {
    let (guards, body) = (each(node.items(NodeField::Guards), statement)?, node.child(NodeField::Expression)?);
    Ok(Guarded { guards, arrow: body.token_before()?.span(), body: expr(body)? })
}

/// A statement of a `do`, a qualifier of a comprehension, or a guard.
pub fn statement(node: GrammarNode) -> Lowered<Stmt> {
    let kind = match node.form() {
        NodeKind::Bind | NodeKind::Generator | NodeKind::PatternGuard => {
            let [left, right] = node.parts()?;
            StmtKind::Bind(pattern::pattern(left)?, expr(right)?)
        }
        NodeKind::Let => StmtKind::Let(local_decls(node)?),
        NodeKind::Exp | NodeKind::Boolean => StmtKind::Expr(expr(node.first_child()?)?),
        _ => return Err(node.declined()),
    };
    Ok(Stmt::new(node.span(), kind))
}
