//! The scopes of statements, and of the commands of arrow notation.

use super::{Binding, Resolver};
use crate::source::{Extension, Word, intern};
use crate::syntax::*;

impl Resolver<'_> {
    pub(super) fn do_block(&mut self, stmts: &mut Vec<Stmt>) {
        let has = |extension| self.source.extensions.has(extension);
        if has(Extension::RebindableSyntax) && !has(Extension::ApplicativeDo) {
            Stmt::rebind(stmts, |base, span| {
                Expr::new(
                    span,
                    ExprKind::Name(Ident { qualifier: None, base: intern(base), span, target: Referent::Unknown }),
                )
            });
        }
        self.scoped(|this| this.stmts(stmts));
        if let Some(Stmt { kind: StmtKind::Group(Grouping::Segmented, inner), .. }) = stmts.first_mut() {
            let segments = segments(std::mem::take(inner));
            stmts.splice(..1, segments);
        }
    }

    pub(super) fn stmts(&mut self, stmts: &mut [Stmt]) {
        let mut of_branches = Vec::new();
        for stmt in stmts {
            self.operators(stmt);
            match &mut stmt.kind {
                StmtKind::Bind(pattern, value) => {
                    self.expr(value);
                    self.pattern(pattern, Binding::Local);
                }
                StmtKind::Let(decls) => self.local_decls(decls),
                StmtKind::Expr(expr) => self.expr(expr),
                StmtKind::Group(Grouping::Recursive | Grouping::Segmented, inner) => {
                    self.left_sides(inner);
                    self.right_sides(inner);
                }
                StmtKind::Group(Grouping::Branch, inner) => {
                    let outer = self.bound.len();
                    self.stmts(inner);
                    of_branches.extend(self.hide_from(outer));
                }
                StmtKind::Group(Grouping::Transformed(transform), inner) => {
                    self.expr(&mut transform.using);
                    self.stmts(inner);
                    transform.key.iter_mut().for_each(|key| self.expr(key));
                }
            }
        }
        self.show(of_branches);
    }

    fn operators(&mut self, stmt: &mut Stmt) {
        if let Some(rebound) = &mut stmt.rebound {
            self.expr(&mut rebound.operator);
            self.expr(&mut rebound.fail);
        }
    }

    fn left_sides(&mut self, stmts: &mut [Stmt]) {
        for stmt in stmts {
            match &mut stmt.kind {
                StmtKind::Bind(pattern, _) => self.pattern(pattern, Binding::Local),
                StmtKind::Let(decls) => self.local_binders(decls),
                StmtKind::Expr(_) => {}
                StmtKind::Group(_, inner) => self.left_sides(inner),
            }
        }
    }

    fn right_sides(&mut self, stmts: &mut [Stmt]) {
        for stmt in stmts {
            match &mut stmt.kind {
                StmtKind::Bind(_, value) | StmtKind::Expr(value) => self.expr(value),
                StmtKind::Let(decls) => decls.iter_mut().for_each(|decl| self.definition(decl)),
                StmtKind::Group(_, inner) => self.right_sides(inner),
            }
        }
    }

    pub(super) fn procedure(&mut self, clause: &mut Clause) {
        let outer = self.procedure_start.replace(self.bound.len());
        self.clauses(std::slice::from_mut(clause));
        self.procedure_start = outer;
    }

    /// The arrow of a `-<` cannot see the variables of its `proc`.
    pub(super) fn feed(&mut self, feed: &mut Feed) {
        let start = self.procedure_start.filter(|_| !feed.is_higher_order).unwrap_or(self.bound.len());
        let hidden = self.hide_from(start.min(self.bound.len()));
        self.expr(&mut feed.arrow);
        self.show(hidden);
        self.expr(&mut feed.input);
    }

    /// Takes the variables that were bound since `outer` out of scope.
    fn hide_from(&mut self, outer: usize) -> Vec<(Word, BinderId)> {
        let names = self.bound.split_off(outer).into_iter().rev();
        names.filter_map(|name| Some((name, self.locals.get_mut(&name)?.pop()?))).collect()
    }

    fn show(&mut self, hidden: Vec<(Word, BinderId)>) {
        for (name, id) in hidden.into_iter().rev() {
            self.locals.entry(name).or_default().push(id);
            self.bound.push(name);
        }
    }
}

/// Groups the shortest runs of statements that hold every forward use, as GHC does for `mdo`.
fn segments(stmts: Vec<Stmt>) -> Vec<Stmt> {
    let mut reaches = vec![None; stmts.len()];
    for used in forward_uses(&stmts) {
        reaches[used.used_at] = reaches[used.used_at].max(Some(used.bound_at));
    }
    let (mut all, mut open, mut end) = (Vec::new(), Vec::<Stmt>::new(), None);
    for (position, stmt) in stmts.into_iter().enumerate() {
        end = end.max(reaches[position]);
        let span = open.first().unwrap_or(&stmt).span.to(stmt.span);
        if end.is_none() { &mut all } else { &mut open }.push(stmt);
        if end == Some(position) {
            all.push(Stmt::new(span, StmtKind::Group(Grouping::Recursive, std::mem::take(&mut open))));
            end = None;
        }
    }
    all
}
