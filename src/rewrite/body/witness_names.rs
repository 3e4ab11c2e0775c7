//! Names the witnesses that proofs use: `p` where no other is in scope beside it, and otherwise `p1`, `p2` and so on.

use super::BodyRewriter;
use crate::hs::{Hs, hs};
use crate::rewrite::writer::Slot;
use crate::source::Word;
use crate::syntax::visit::Node;
use crate::syntax::*;

#[derive(Clone, Copy, Default)]
pub(super) struct WitnessScheme {
    is_numbered: bool,
    /// Whether a witness in scope follows it, so that the clauses inside must too.
    is_in_use: bool,
}

impl<'a> BodyRewriter<'a, '_> {
    /// The scheme for code in which each node is in the scope of the patterns among them.
    pub(super) fn scheme_for(&self, nodes: impl IntoIterator<Item = Node<'a>>) -> WitnessScheme {
        WitnessScheme { is_numbered: self.most_in_scope(nodes) > 1, is_in_use: false }
    }

    /// Starts clauses that are to share their left side.
    pub(super) fn choose_scheme(&mut self, clauses: impl IntoIterator<Item = &'a Clause>) {
        if !self.scheme.is_in_use {
            let is_numbered = clauses.into_iter().any(|clause| self.most_in_scope(Node::of_clause(clause)) > 1);
            self.scheme = WitnessScheme { is_numbered, is_in_use: false };
        }
    }

    fn most_in_scope(&self, nodes: impl IntoIterator<Item = Node<'a>>) -> usize {
        let (mut bound, mut deepest) = (0, 0);
        for node in nodes {
            match node {
                Node::Pat(pattern) => {
                    bound += pattern.descendants().into_iter().map(|part| self.used_slots(part)).sum::<usize>();
                }
                Node::Decl(Decl { kind: DeclKind::Function(_, clauses), .. })
                | Node::Expr(Expr { kind: ExprKind::Case(_, clauses) | ExprKind::LambdaCase(clauses), .. }) => {
                    let inside = clauses.iter().map(|clause| self.most_in_scope(Node::of_clause(clause)));
                    deepest = inside.fold(deepest, usize::max);
                }
                _ => {
                    let mut children = Vec::new();
                    node.for_each_child(|child| children.push(child));
                    let own = matches!(node, Node::Expr(expr) if self.used.contains(&Slot::OwnType(expr.id)));
                    deepest = deepest.max(usize::from(own) + self.most_in_scope(children));
                }
            }
        }
        bound + deepest
    }

    fn used_slots(&self, pattern: &Pat) -> usize {
        // Base's `Refl` has one equation.
        let equations = pattern.constructor().map_or(0, |name| self.equations_of(name).max(1));
        let slots = Slot::equations(pattern.id, equations).chain([Slot::Pattern(pattern.id)]);
        slots.filter(|slot| self.used.contains(slot)).count()
    }

    pub(super) fn equations_of(&self, constructor: &Ident) -> usize {
        self.plan.witnessed_constructor(constructor).map_or(0, |constructor| constructor.equations.len())
    }

    pub(super) fn new_witness_name(&mut self) -> Word {
        self.scheme.is_in_use = true;
        if self.scheme.is_numbered { self.names.take_numbered("p") } else { self.names.take(&["p"]) }
    }

    /// A new variable if a proof uses the slot, and otherwise `_`.
    pub(super) fn witness_binder(&mut self, slot: Slot) -> Hs {
        if !self.used.contains(&slot) {
            return Hs::wildcard();
        }
        let name = self.writer.slot_names.get(&slot).copied().unwrap_or_else(|| self.new_witness_name());
        self.writer.slot_names.insert(slot, name);
        match self.slot_suffixes.remove(&slot) {
            Some(view) => hs![name, "@", view].with_precedence(crate::hs::Precedence::Argument),
            None => name.into(),
        }
    }

    pub(super) fn witness_binders(&mut self, pattern: NodeId, count: usize) -> Vec<Hs> {
        Slot::equations(pattern, count).map(|slot| self.witness_binder(slot)).collect()
    }
}
