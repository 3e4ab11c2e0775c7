//! Which local functions have to go to the top level, and what each piece of lifted code captures.

use std::collections::{BTreeMap, BTreeSet};

use super::spine::applications_in;
use crate::diagnostic::Span;
use crate::syntax::visit::Node;
use crate::syntax::{BinderId, Clause, Decl, DeclKind, Expr, ExprKind, Ident};

/// The facts about one top-level binding or method.
#[derive(Default)]
pub struct Lifting<'p> {
    binders: BTreeMap<BinderId, &'p Ident>,
    pub functions: BTreeMap<BinderId, LocalFunction<'p>>,
    /// Those that are used as values, or called from other lifted code, with what they capture.
    pub lifted: BTreeMap<BinderId, BTreeSet<Capture>>,
    pub invariants: Vec<Invariant<'p>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Capture {
    Variable(BinderId),
    /// By its position among the invariants.
    Invariant(usize),
}

/// An expression that is computed just outside some lifted code, which captures it like a variable.
#[derive(Clone, Copy)]
pub struct Invariant<'p> {
    pub expr: &'p Expr,
    /// The lambda or the local function.
    pub home: Span,
}

/// A local binding that has parameters, or whose body is a function from the start.
#[derive(Clone, Copy)]
pub struct LocalFunction<'p> {
    pub decl: &'p Decl,
    pub name: &'p Ident,
    pub clauses: &'p [Clause],
    pub arity: usize,
}

impl Capture {
    fn variable(&self) -> Option<BinderId> {
        match *self {
            Self::Variable(binder) => Some(binder),
            Self::Invariant(_) => None,
        }
    }
}

pub fn patterns(clauses: &[Clause]) -> usize {
    clauses.first().map_or(1, |clause| clause.patterns.len())
}

impl<'p> Lifting<'p> {
    pub fn of(
        binding: &'p Decl,
        arity_of: impl Fn(BinderId) -> Option<usize>,
        invariants_of: impl FnOnce(&Self) -> Vec<Invariant<'p>>,
    ) -> Self {
        let root = Node::Decl(binding);
        let binders = root.binders().filter_map(|name| Some((name.local()?, name))).collect();
        let functions = root.descendants().filter_map(Node::as_decl).filter_map(|decl| match &decl.kind {
            DeclKind::Function(name, clauses) => {
                let binder = name.local()?;
                Some((binder, LocalFunction { decl, name, clauses, arity: arity_of(binder)? }))
            }
            _ => None,
        });
        let mut lifting = Self { binders, functions: functions.collect(), ..Self::default() };
        let mut pending = lifting.used_as_values(root);
        let lambdas = root.descendants().filter(is_lambda);
        pending.extend(lambdas.flat_map(|lambda| lifting.binders_outside(lambda)).filter_map(Ident::local));
        while let Some(binder) = pending.pop() {
            if let Some(&LocalFunction { decl, .. }) = lifting.functions.get(&binder)
                && lifting.lifted.insert(binder, BTreeSet::new()).is_none()
            {
                pending.extend(lifting.binders_outside(Node::Decl(decl)).filter_map(Ident::local));
            }
        }
        lifting.invariants = invariants_of(&lifting);
        lifting.propagate_captures();
        lifting
    }

    fn used_as_values(&self, root: Node<'p>) -> Vec<BinderId> {
        let lacks_some = |(name, given): (&Ident, usize)| {
            name.local().filter(|binder| self.functions.get(binder).is_some_and(|function| given < function.arity))
        };
        applications_in(root).filter_map(lacks_some).collect()
    }

    /// Where the local variables and functions are bound that the code uses and does not bind itself.
    pub fn binders_outside(&self, code: Node) -> impl Iterator<Item = &'p Ident> {
        code.uses().filter_map(move |name| self.binder_outside(code, name))
    }

    fn binder_outside(&self, code: Node, used: &Ident) -> Option<&'p Ident> {
        self.binders.get(&used.local()?).copied().filter(|binder| !code.span().contains(binder.span))
    }

    /// What the code takes from outside, but for its `skipped` parts.
    fn free(&self, code: Node, skipped: &[Span]) -> BTreeSet<Capture> {
        let (mut skipped, mut free) = (skipped.to_vec(), BTreeSet::new());
        let is_in = |parts: &[Span], span: Span| parts.iter().any(|part| part.contains(span));
        // Of two that are nested, the outer has the inner home, and so comes later.
        for (position, Invariant { expr, home }) in self.invariants.iter().enumerate().rev() {
            if home.contains(code.span()) && code.span().contains(expr.span) && !is_in(&skipped, expr.span) {
                skipped.push(expr.span);
                free.insert(Capture::Invariant(position));
            }
        }
        let used = code.uses().filter(|name| !is_in(&skipped, name.span));
        free.extend(used.filter_map(|name| self.binder_outside(code, name)?.local()).map(Capture::Variable));
        free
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

    fn through_functions(&self, used: &BTreeSet<Capture>) -> BTreeSet<Capture> {
        let of_function = |used: &Capture| self.lifted.get(&used.variable()?).cloned();
        used.iter().flat_map(|used| of_function(used).unwrap_or_else(|| [*used].into())).collect()
    }

    /// The variables and invariants that the code needs once it is lifted.
    /// To call a lifted function is to need what that captures.
    pub fn captured_by(&self, code: Node, skipped: &[Span]) -> (Vec<&'p Ident>, Vec<&'p Expr>) {
        let (mut variables, mut invariants) = (Vec::new(), Vec::new());
        for capture in self.through_functions(&self.free(code, skipped)) {
            match capture {
                Capture::Variable(binder) => variables.push(self.binders[&binder]),
                Capture::Invariant(position) => invariants.push(self.invariants[position].expr),
            }
        }
        (variables, invariants)
    }

    /// The invariants that are taken out of this lambda or function.
    pub fn taken_out_of(&self, code: Span) -> impl Iterator<Item = &'p Expr> {
        self.invariants.iter().filter(move |invariant| invariant.home == code).map(|invariant| invariant.expr)
    }

    /// The captured variables that a namesake may hide where a lifted function is called.
    pub fn hidden(&self, binding: &'p Decl) -> Vec<(BinderId, &'p Ident)> {
        let clauses: Vec<&Clause> = Node::Decl(binding).descendants().flat_map(clauses_of).collect();
        let scope_of = |name: &Ident| {
            // A variable's own defining clause starts with its name.
            let is_around = |span: &Span| span.contains(name.span) && span.start != name.span.start;
            clauses.iter().map(|clause| clause.span).filter(is_around).min_by_key(|span| span.range().len())
        };
        let captured: BTreeSet<BinderId> = self.lifted.values().flatten().filter_map(Capture::variable).collect();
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
