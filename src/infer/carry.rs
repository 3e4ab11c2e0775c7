//! Carries dictionaries across equations, where no choice of types makes that needless.

use super::checker::{Checker, Junction, Receiver};
use super::classes::Asked;
use super::facts::{Cast, Dictionary};
use super::solve::GroupEquations;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::proof::{Proof, Prover, is_decomposable};
use crate::types::Type;

impl<'a> Checker<'a, '_> {
    pub fn carry_dictionaries(&mut self, Asked { wanted, known }: &Asked, carried: &[(Type, Type)]) -> Result<()> {
        if carried.is_empty() {
            return Ok(());
        }
        let destination =
            wanted.context.outermost.unwrap_or(Receiver { expr: wanted.node, bound: wanted.context.bound });
        let (givens, view) = (&known.equations, self.view());
        let suits_pairs = |step: &Proof| is_decomposable(view, step);
        let mut prover = Prover::new(&givens.native, &givens.all, &givens.witnesses, &suits_pairs);
        for forms in carried {
            self.facts.hides_instances |= !self.open_locals.monomorphic.is_empty() && self.has_instance(&forms.1);
            self.carry(forms, destination, wanted.span, givens, &mut prover)?;
        }
        Ok(())
    }

    /// Under a match, a given family of constraints may reduce to equations. Returns the givens with
    /// those added: the compiler knows them wherever the family's dictionary has been carried in.
    pub fn reveal_equations(&self, assumptions: usize, givens: &GroupEquations<'a>) -> Option<GroupEquations<'a>> {
        let refined = self.refined_families(assumptions, givens).into_iter().map(|(_, refined)| refined);
        let implied = self.solver().implications(refined, &self.no_equations);
        let mut revealed = None;
        for (left, right) in implied.iter().filter_map(Type::as_equality) {
            let revealed = revealed.get_or_insert_with(|| givens.clone());
            revealed.native.assume(left, right);
            revealed.all.assume(left, right);
        }
        revealed
    }

    /// Carries those families in around each junction that the compiler could not close without them.
    pub fn carry_families(&mut self, junctions: &[Junction], givens: &GroupEquations) -> Result<()> {
        let mut prover = Prover::new(&givens.native, &givens.all, &givens.witnesses, &|_| false);
        for junction in junctions {
            let (actual, expected) = (self.metas.zonk(&junction.actual), self.metas.zonk(&junction.expected));
            if givens.native.are_equal(&actual, &expected) {
                continue;
            }
            let outside =
                || crate::diagnostic::unsupported("a pattern under a family of equality constraints", junction.span);
            let destination = junction.outermost.ok_or_else(outside)?;
            for forms in self.refined_families(junction.assumptions, givens) {
                self.carry(&forms, destination, junction.span, givens, &mut prover)?;
            }
        }
        Ok(())
    }

    fn carry(
        &mut self,
        (available, needed): &(Type, Type),
        Receiver { expr: node, bound }: Receiver,
        span: Span,
        givens: &GroupEquations,
        prover: &mut Prover,
    ) -> Result<()> {
        let (available, needed) = (as_class(available), as_class(needed));
        let (Some(class), Some(proof)) = (needed.head_name(), prover.prove(&available, &needed)) else {
            let message = format!("the dictionary `{available}` cannot be carried over to `{needed}`");
            return Err(Diagnostic::new(Code::NotLiftable, message)
                .at(span, "it is needed here")
                .help("move this use into a function whose signature has the refined type"));
        };
        let proof = self.pin_arguments(&proof, bound, givens, span)?;
        let carried = self.facts.dictionaries.entry(node).or_default();
        if carried.iter().all(|earlier| !givens.native.are_equal(&earlier.cast.proof.right, &proof.right)) {
            carried.push(Dictionary { class, cast: Cast { proof, span, givens: Vec::new() } });
        }
        Ok(())
    }
}

/// A family of constraints is carried as if it were a class.
fn as_class(constraint: &Type) -> Type {
    match constraint {
        Type::Family(name, arguments) => Type::Con(*name).applied(arguments.iter().cloned()),
        _ => constraint.clone(),
    }
}
