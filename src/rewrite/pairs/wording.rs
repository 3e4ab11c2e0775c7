//! Shows the equations of one cast in a message.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic};
use crate::infer::Cast;
use crate::proof::{Proof, Rule};
use crate::source::{Word, intern};
use crate::types::Type;

pub struct Wording<'c> {
    pub cast: &'c Cast,
    /// Two matches on one constructor bind different types under one name. The later ones get primes.
    names: BTreeMap<usize, Word>,
}

impl<'c> Wording<'c> {
    pub fn new(cast: &'c Cast) -> Self {
        let mut names = BTreeMap::new();
        for side in cast.proof.steps().flat_map(|step| [&step.left, &step.right]) {
            side.visit(|part| {
                if let Type::Skolem(skolem) = part {
                    names.insert(skolem.id, skolem.name);
                }
            });
        }
        let mut taken = FxHashSet::default();
        for name in names.values_mut() {
            while !taken.insert(*name) {
                *name = intern(&format!("{name}'"));
            }
        }
        Self { cast, names }
    }

    pub fn ty(&self, ty: &Type) -> Type {
        ty.replace(&mut |part| match part {
            Type::Skolem(skolem) => self.names.get(&skolem.id).copied().map(Type::Var),
            _ => None,
        })
    }

    pub fn equation(&self, proof: &Proof) -> String {
        format!("`{} = {}`", self.ty(&proof.left), self.ty(&proof.right))
    }

    /// Shows the equation that `step` takes apart, and the matches that it comes from.
    pub fn decomposition(&self, code: Code, step: &Proof) -> Diagnostic {
        let mut whole = step.children().next().filter(|_| step.decomposes()).unwrap_or(step);
        while let Rule::Function(outer) = &*whole.rule {
            whole = outer;
        }
        let message = format!("{} follows only by decomposing {}", self.equation(step), self.equation(whole));
        self.at_matches(Diagnostic::new(code, message), step)
    }

    /// Points at the cast, and at the matches whose equations `proof` uses.
    pub fn at_matches(&self, error: Diagnostic, proof: &Proof) -> Diagnostic {
        let Proof { left, right, .. } = &self.cast.proof;
        let mut error = error.at(self.cast.span, format!("`{}` is used as `{}` here", self.ty(left), self.ty(right)));
        let mut seen = FxHashSet::default();
        for given in proof.steps() {
            if let Rule::Given(witness) = &*given.rule
                && seen.insert(witness)
            {
                error = error.at(witness.span, format!("this match gives {}", self.equation(given)));
            }
        }
        error
    }
}
