//! Makes a proof say which types it is about, where the compiler could not work that out.
//!
//! Elsewhere `refl` takes its type from the value that is cast. But `F a b` does not tell what `b`
//! is, and a dictionary is no value. There the type is taken from something in scope.

use rustc_hash::FxHashSet;

use super::checker::{BoundName, Checker};
use super::solve::GroupEquations;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::proof::{Pin, Proof, Rule};
use crate::syntax::{Namespace, builtin};
use crate::types::Type;

struct Pinner<'c> {
    /// The types of the variables and the sides of the witnesses in scope.
    roots: Vec<Proof>,
    is_writable: Box<dyn Fn(&Type) -> bool + 'c>,
    span: Span,
}

impl Checker<'_, '_> {
    pub fn pin_under_families(
        &self,
        proof: &Proof,
        bound: Option<usize>,
        givens: &GroupEquations,
        span: Span,
    ) -> Result<Proof> {
        if !proof.steps().any(|step| matches!(*step.rule, Rule::Family(..))) {
            return Ok(proof.clone());
        }
        self.pinner(bound, givens, span).under_families(proof)
    }

    /// Pins all of a proof between two constraints but their class.
    pub fn pin_arguments(
        &self,
        proof: &Proof,
        bound: Option<usize>,
        givens: &GroupEquations,
        span: Span,
    ) -> Result<Proof> {
        self.pinner(bound, givens, span).arguments(proof)
    }

    fn pinner(&self, bound: Option<usize>, givens: &GroupEquations, span: Span) -> Pinner<'_> {
        let mut seen = FxHashSet::default();
        let visible = self.bound_from(bound).filter(|bound| seen.insert(bound.name));
        let (type_variables, mut variables): (Vec<_>, Vec<_>) =
            visible.partition(|bound| matches!(bound.name, BoundName::TypeVariable(_)));
        variables.sort_by_key(|bound| matches!(bound.name, BoundName::Wildcard(_)));
        let of_variables = variables.iter().filter_map(|variable| {
            let ty = givens.native.normalise(&self.metas.zonk(&variable.ty));
            match variable.name {
                _ if matches!(ty, Type::Forall(_)) => None,
                BoundName::Variable(name) => Some(pinned(&ty, Pin::TypeOfVariable(name))),
                BoundName::Wildcard(pattern) => Some(pinned(&ty, Pin::TypeOfWildcard(pattern))),
                BoundName::Matched(pattern) => Some(pinned(&ty, Pin::TypeOfMatched(pattern))),
                BoundName::Result(expr) => Some(pinned(&ty, Pin::TypeOfResult(expr))),
                BoundName::TypeVariable(_) => None,
            }
        });
        let of_witnesses = givens.witnesses.iter().flat_map(|(witness, left, right)| {
            let given =
                Proof::new(givens.native.normalise(left), givens.native.normalise(right), Rule::Given(*witness));
            [given.symm(), given].map(|side| pinned(&side.left.clone(), Pin::LeftOf(side)))
        });
        let roots = of_variables.chain(of_witnesses).collect();
        let is_in_scope = move |namespace, name| {
            self.project.scope(self.module).is_ok_and(|scope| scope.spell(namespace, name).is_some())
        };
        let is_writable = move |ty: &Type| {
            !ty.any(&mut |part| match part {
                Type::Con(name) | Type::Family(name, _) => {
                    name.module != builtin::MODULE && !is_in_scope(Namespace::Type, *name)
                }
                Type::Promoted(name) => !is_in_scope(Namespace::Value, *name),
                Type::Skolem(skolem) => !type_variables.iter().any(|bound| {
                    bound.name == BoundName::TypeVariable(skolem.name) && self.metas.resolve(&bound.ty) == part
                }),
                Type::Meta(_) => true,
                _ => false,
            })
        };
        Pinner { roots, is_writable: Box::new(is_writable), span }
    }
}

fn pinned(ty: &Type, pin: Pin) -> Proof {
    Proof::new(ty.clone(), ty.clone(), Rule::Pinned(pin))
}

impl Pinner<'_> {
    fn under_families(&self, proof: &Proof) -> Result<Proof> {
        match *proof.rule {
            Rule::Family(..) => self.all(proof),
            _ => proof.try_map_children(|child| self.under_families(child)),
        }
    }

    fn arguments(&self, proof: &Proof) -> Result<Proof> {
        match (&*proof.rule, &proof.left) {
            (Rule::App(function, argument), _) => Ok(Proof::app(self.arguments(function)?, self.all(argument)?)),
            (Rule::Refl, Type::App(function, argument)) => {
                Ok(Proof::app(self.arguments(&Proof::refl((**function).clone()))?, self.ty(argument)?))
            }
            _ => proof.try_map_children(|child| self.arguments(child)),
        }
    }

    fn all(&self, proof: &Proof) -> Result<Proof> {
        match *proof.rule {
            Rule::Refl => self.ty(&proof.left),
            Rule::Trans(..) if has_witness_as_link(proof) => self.under_families(proof),
            _ => proof.try_map_children(|child| self.all(child)),
        }
    }

    fn ty(&self, ty: &Type) -> Result<Proof> {
        if (self.is_writable)(ty) {
            return Ok(pinned(ty, Pin::Written));
        }
        if let Some(found) = self.roots.iter().filter_map(|root| part_of(root, ty)).min_by_key(intrusion) {
            return Ok(found);
        }
        match ty {
            Type::App(function, argument) => Ok(Proof::app(self.ty(function)?, self.ty(argument)?)),
            Type::Family(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.ty(argument)).collect::<Result<_>>()?;
                Ok(Proof::new(ty.clone(), ty.clone(), Rule::Family(*name, arguments)))
            }
            _ => Err(Diagnostic::new(
                Code::NotLiftable,
                format!("a proof has to name the type `{ty}`, and nothing in scope has it"),
            )
            .at(self.span, "the proof is needed here")
            .help(
                "give a name to an argument whose type mentions it, or bind it with `forall` and ScopedTypeVariables",
            )),
        }
    }
}

/// In a chain, a witness tells its neighbours which types they are about.
fn has_witness_as_link(proof: &Proof) -> bool {
    match *proof.rule {
        Rule::Given(_) => true,
        Rule::Symm(_) | Rule::Trans(..) => proof.children().any(has_witness_as_link),
        _ => false,
    }
}

/// To name a result takes a wrapper around a whole expression, and to name a pattern changes it, so those come last.
fn intrusion(pin: &Proof) -> (usize, usize) {
    let of_step = |step: &Proof| match *step.rule {
        Rule::Pinned(Pin::TypeOfResult(_)) => 1,
        Rule::Pinned(Pin::TypeOfMatched(_)) => 2,
        _ => 0,
    };
    (pin.steps().map(of_step).sum(), pin.steps().count())
}

fn part_of(whole: &Proof, wanted: &Type) -> Option<Proof> {
    match &whole.left {
        ty if ty == wanted => Some(whole.clone()),
        Type::App(function, argument) if whole.left.contains(wanted) => {
            part_of(&pinned(argument, Pin::ArgumentOf(whole.clone())), wanted)
                .or_else(|| part_of(&pinned(function, Pin::FunctionOf(whole.clone())), wanted))
        }
        _ => None,
    }
}
