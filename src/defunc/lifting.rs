//! Which local functions have to go to the top level, and what each piece of lifted code captures.

use std::collections::{BTreeMap, BTreeSet};

use super::spine::applications_in;
use crate::diagnostic::Span;
use crate::syntax::visit::Node;
use crate::syntax::{BinderId, Clause, Decl, DeclKind, ExprKind, Ident, Target};

/// The facts about one top-level binding or method.
#[derive(Default)]
pub struct Lifting<'p> {
    binders: BTreeMap<BinderId, &'p Ident>,
    pub functions: BTreeMap<BinderId, LocalFunction<'p>>,
    /// Those that are used as values, or called from other lifted code, with what they capture.
    pub lifted: BTreeMap<BinderId, BTreeSet<BinderId>>,
}

/// A local binding that has parameters, or whose body is a function from the start.
#[derive(Clone, Copy)]
pub struct LocalFunction<'p> {
    pub decl: &'p Decl,
    pub name: &'p Ident,
    pub clauses: &'p [Clause],
    pub arity: usize,
}

pub fn local(name: &Ident) -> Option<BinderId> {
    match name.target {
        Target::Local(binder) => Some(binder),
        _ => None,
    }
}

pub fn patterns(clauses: &[Clause]) -> usize {
    clauses.first().map_or(1, |clause| clause.patterns.len())
}

impl<'p> Lifting<'p> {
    pub fn of(binding: &'p Decl, arity_of: impl Fn(BinderId) -> Option<usize>) -> Self {
        let root = Node::Decl(binding);
        let binders = root.binders().filter_map(|name| Some((local(name)?, name))).collect();
        let functions = root.descendants().filter_map(Node::as_decl).filter_map(|decl| match &decl.kind {
            DeclKind::Function(name, clauses) => {
                let binder = local(name)?;
                Some((binder, LocalFunction { decl, name, clauses, arity: arity_of(binder)? }))
            }
            _ => None,
        });
        let mut lifting = Self { binders, functions: functions.collect(), lifted: BTreeMap::new() };
        let mut pending = lifting.used_as_values(root);
        pending.extend(root.descendants().filter(is_lambda).flat_map(|lambda| lifting.free(lambda, &[])));
        while let Some(binder) = pending.pop() {
            if let Some(&LocalFunction { decl, .. }) = lifting.functions.get(&binder)
                && lifting.lifted.insert(binder, BTreeSet::new()).is_none()
            {
                pending.extend(lifting.free(Node::Decl(decl), &[]));
            }
        }
        lifting.propagate_captures();
        lifting
    }

    fn used_as_values(&self, root: Node<'p>) -> Vec<BinderId> {
        let lacks_some = |(name, given): (&Ident, usize)| {
            local(name).filter(|binder| self.functions.get(binder).is_some_and(|function| given < function.arity))
        };
        applications_in(root).filter_map(lacks_some).collect()
    }

    /// The local variables and functions that the code uses and does not bind, but for those in the `skipped` parts.
    fn free(&self, code: Node, skipped: &[Span]) -> BTreeSet<BinderId> {
        let is_outside = |binder: &BinderId| self.binders.get(binder).is_some_and(|b| !code.span().contains(b.span));
        let is_skipped = |name: &Ident| skipped.iter().any(|part| part.contains(name.span));
        code.uses().filter(|name| !is_skipped(name)).filter_map(local).filter(is_outside).collect()
    }

    fn propagate_captures(&mut self) {
        let free: Vec<_> =
            self.lifted.keys().map(|id| (*id, self.free(Node::Decl(self.functions[id].decl), &[]))).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (function, used) in &free {
                let captured = self.through_functions(used);
                has_grown |= self.lifted.insert(*function, captured.clone()) != Some(captured);
            }
        }
    }

    fn through_functions(&self, used: &BTreeSet<BinderId>) -> BTreeSet<BinderId> {
        used.iter().flat_map(|binder| self.lifted.get(binder).cloned().unwrap_or_else(|| [*binder].into())).collect()
    }

    /// The variables that the code needs once it is lifted. To call a lifted function is to need what that captures.
    pub fn captured_by(&self, code: Node, skipped: &[Span]) -> Vec<&'p Ident> {
        self.through_functions(&self.free(code, skipped)).iter().map(|binder| self.binders[binder]).collect()
    }

    /// The captured variables that a namesake may hide where a lifted function is called.
    pub fn hidden(&self, binding: &'p Decl) -> Vec<(BinderId, &'p Ident)> {
        let clauses: Vec<&Clause> = Node::Decl(binding).descendants().flat_map(clauses_of).collect();
        let scope_of = |name: &Ident| {
            // A variable's own defining clause starts with its name.
            let is_around = |span: &Span| span.contains(name.span) && span.start != name.span.start;
            clauses.iter().map(|clause| clause.span).filter(is_around).min_by_key(|span| span.range().len())
        };
        let captured: BTreeSet<BinderId> = self.lifted.values().flatten().copied().collect();
        let has_namesake = |&(binder, name): &(BinderId, &Ident)| {
            let scope = scope_of(name).unwrap_or(binding.span);
            self.binders
                .iter()
                .any(|(id, other)| *id != binder && other.base == name.base && scope.contains(other.span))
        };
        captured.into_iter().map(|binder| (binder, self.binders[&binder])).filter(has_namesake).collect()
    }
}

fn is_lambda(node: &Node) -> bool {
    matches!(node, Node::Expr(expr) if matches!(expr.kind, ExprKind::Lambda(_) | ExprKind::LambdaCase(_)))
}

fn clauses_of(node: Node<'_>) -> &[Clause] {
    match node {
        Node::Decl(Decl { kind: DeclKind::Function(_, clauses), .. }) => clauses,
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Lambda(clause) => std::slice::from_ref(clause),
            ExprKind::Case(_, clauses) | ExprKind::LambdaCase(clauses) => clauses,
            _ => &[],
        },
        _ => &[],
    }
}
