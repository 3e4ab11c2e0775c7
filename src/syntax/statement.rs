//! Statements, and what they bind and use.

use rustc_hash::FxHashMap;

use super::visit::Node;
use super::{Decl, Expr, Ident, Pat};
use crate::diagnostic::Span;

/// A statement of a `do`, a qualifier of a comprehension, or a guard.
#[derive(Clone, Debug)]
pub struct Stmt {
    pub span: Span,
    pub kind: StmtKind,
    /// In `M.do` and under `RebindableSyntax`, for an action that is not the last.
    pub rebound: Option<Box<Rebound>>,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Bind(Pat, Expr),
    Let(Vec<Decl>),
    Expr(Expr),
    /// Its variables are in scope after it. What its patterns assume is not.
    Group(Grouping, Vec<Stmt>),
}

#[derive(Clone, Debug)]
pub enum Grouping {
    /// `rec`
    Recursive,
    /// All but the last statement of an `mdo`. Name resolution leaves only its recursive segments grouped.
    Segmented,
    /// One side of a `|` in a parallel comprehension.
    Branch,
    /// The qualifiers before a `then`.
    Transformed(Box<Transform>),
}

/// `then using by key`, or `then group by key using using`.
#[derive(Clone, Debug)]
pub struct Transform {
    pub using: Expr,
    pub key: Option<Expr>,
    pub is_group: bool,
}

/// The functions that a statement stands for. They are not written, so no edit can go to them.
#[derive(Clone, Debug)]
pub struct Rebound {
    /// `>>=` or `>>`
    pub operator: Expr,
    /// It need not be in scope unless a pattern can fail.
    pub fail: Expr,
}

impl Stmt {
    pub fn new(span: Span, kind: StmtKind) -> Self {
        Self { span, kind, rebound: None }
    }

    /// The variables that it brings into scope.
    pub fn binders(&self) -> Vec<&Ident> {
        match &self.kind {
            StmtKind::Bind(pattern, _) => pattern.binders(),
            StmtKind::Let(decls) => decls.iter().flat_map(Decl::binders).collect(),
            StmtKind::Expr(_) => Vec::new(),
            StmtKind::Group(_, stmts) => stmts.iter().flat_map(Stmt::binders).collect(),
        }
    }

    /// Its blocks of `let`.
    pub fn local_declarations(&self) -> Vec<&[Decl]> {
        match &self.kind {
            StmtKind::Let(decls) => vec![decls],
            StmtKind::Group(_, stmts) => stmts.iter().flat_map(Stmt::local_declarations).collect(),
            StmtKind::Bind(..) | StmtKind::Expr(_) => Vec::new(),
        }
    }

    /// Makes each action of a `do` stand for the functions that `named` gives.
    pub fn rebind(stmts: &mut [Stmt], named: impl Fn(&str, Span) -> Expr) {
        for stmt in stmts.iter_mut().rev().skip(1) {
            let operator = match stmt.kind {
                StmtKind::Bind(..) => ">>=",
                StmtKind::Expr(_) => ">>",
                StmtKind::Let(_) | StmtKind::Group(..) => continue,
            };
            let rebound = || Box::new(Rebound { operator: named(operator, stmt.span), fail: named("fail", stmt.span) });
            stmt.rebound.get_or_insert_with(rebound);
        }
    }
}

/// A use of a variable that no earlier statement of a recursive block binds.
pub struct ForwardUse<'a> {
    pub binder: &'a Ident,
    pub used_at: usize,
    pub bound_at: usize,
}

/// The names must have been resolved. A `let` that uses itself needs no help from the block.
pub fn forward_uses(stmts: &[Stmt]) -> Vec<ForwardUse<'_>> {
    let binders = stmts.iter().enumerate().flat_map(|(at, stmt)| stmt.binders().into_iter().map(move |it| (it, at)));
    let binders: FxHashMap<_, _> = binders.map(|(binder, at)| (binder.target, (binder, at))).collect();
    let mut found = Vec::new();
    for (used_at, stmt) in stmts.iter().enumerate() {
        let used = Node::of_statement(stmt).into_iter().flat_map(Node::uses);
        for &(binder, bound_at) in used.filter_map(|name| binders.get(&name.target)) {
            if bound_at > used_at || bound_at == used_at && matches!(stmt.kind, StmtKind::Bind(..)) {
                found.push(ForwardUse { binder, used_at, bound_at });
            }
        }
    }
    found
}
