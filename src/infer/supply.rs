//! Meets an equality constraint that holds only by a match. No cast can, so the witnesses are given to the compiler:
//!
//! ```haskell
//! share :: 1 <= n => Proxy n -> Integer
//! each heads (Couple p) = gcastWith (toRefl p) (share heads)   -- with p :: 2 :=: n
//! ```

use super::checker::{Checker, Receiver};
use super::facts::Cast;
use super::solve::GroupEquations;
use crate::diagnostic::Span;
use crate::proof::{Proof, Rule};
use crate::types::Type;

impl Checker<'_, '_> {
    /// Returns whether the two types are equal once that is done around `destination`.
    pub fn supply_equality(
        &mut self,
        left: &Type,
        right: &Type,
        destination: Option<Receiver>,
        span: Span,
        givens: &GroupEquations,
    ) -> bool {
        let holds_with = |witnesses: &[&(_, Type, Type)]| {
            let mut equations = givens.native.clone();
            witnesses.iter().for_each(|(_, left, right)| equations.assume(left, right));
            equations.are_equal(left, right) || equations.is_contradictory()
        };
        let mut needed: Vec<_> = givens.witnesses.iter().collect();
        let Some(destination) = destination.filter(|_| holds_with(&needed) && !holds_with(&[])) else { return false };
        for position in (0..needed.len()).rev() {
            let witness = needed.remove(position);
            if !holds_with(&needed) {
                needed.insert(position, witness);
            }
        }
        let supplied = self.facts.supplied.entry(destination.expr).or_default();
        for (witness, left, right) in needed {
            if supplied.iter().all(|earlier| !earlier.proof.witnesses().eq([*witness])) {
                let proof = Proof::new(left.clone(), right.clone(), Rule::Given(*witness));
                supplied.push(Cast { proof, span, givens: Vec::new() });
            }
        }
        true
    }
}
