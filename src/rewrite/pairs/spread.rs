//! Finds the types that must hold pairs, and checks that pairs can do all that is then asked of them.
//!
//! A Leibniz proof gives a pair, never the reverse. So a type holds pairs if one of its witnesses is
//! built from a pair, or if a pair is lifted through an index that it refines.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::obstruction::{advice, has_no_values};
use super::{Detachments, Holders, Obstruction, PairTerms, Wording};
use crate::derive::poly::Specialisation;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::infer::Cast;
use crate::parallel;
use crate::proof::Proof;
use crate::rewrite::analysis::Analysis;
use crate::rewrite::decisions::Setback;
use crate::rewrite::kinds::kinds_other_than_star;
use crate::rewrite::plan::Plan;
use crate::rewrite::{Encoding, Refusable, Refusal, gather};
use crate::syntax::{Name, builtin};
use crate::types::Kind;

/// The GADTs and pattern synonyms that hold pairs, each with the decomposition that forces it to.
pub type Forced = BTreeMap<Name, Option<Place>>;

pub fn spread(plan: &Plan, analyses: &[Analysis]) -> Result<(Forced, Holders), Setback> {
    let mut forced = if plan.options.encoding == Encoding::Pairs { every_type(plan)? } else { Forced::new() };
    loop {
        let constructors = plan.constructors.values().filter(|held| forced.contains_key(&held.data_type));
        let holders = Holders(constructors.map(|constructor| constructor.name).collect());
        let round = Round { plan, forced: &forced, holders: &holders };
        let (found, helpful): (Vec<_>, Vec<_>) =
            parallel::each(analyses).map(|analysis| round.module(analysis)).unzip();
        let found: Vec<_> = found.into_iter().flatten().collect();
        let known = forced.len();
        for (name, cause) in found.iter().flatten().flatten() {
            forced.entry(*name).or_insert_with(|| cause.clone());
        }
        if forced.len() == known {
            let Err(otherwise) = gather(found) else { return Ok((forced, holders)) };
            let mut constructors = Detachments::default();
            for more in helpful {
                constructors.extend(more);
            }
            return Err(Setback::NeedsDetaching { constructors, otherwise });
        }
    }
}

fn every_type(plan: &Plan) -> Refusable<Forced> {
    gather(plan.gadts.iter().map(|gadt| {
        let Some(kind) = index_without_values(plan, gadt.data.name) else { return Ok(()) };
        let error = Diagnostic::new(Code::NotLiftable, has_no_values(gadt.data.name, &kind))
            .at_place(&gadt.module.source.place(gadt.decl.head.span), "it cannot hold pairs")
            .help(advice(plan));
        Err(vec![Refusal::in_module(gadt.module, error, vec![gadt.data.name])])
    }))?;
    Ok(plan.constructors.values().filter(|held| held.refines()).map(|held| (held.data_type, None)).collect())
}

fn index_without_values(plan: &Plan, name: Name) -> Option<Kind> {
    let gadts = plan.gadts.iter().filter(|gadt| gadt.data.name == name);
    gadts.flat_map(|gadt| kinds_other_than_star(plan.project, gadt)).next()
}

pub(super) fn changes_witnesses(plan: &Plan, lifting: &Specialisation) -> bool {
    let Some(data) = plan.project.data_type(lifting.subject) else { return false };
    data.constructors.iter().any(|constructor| {
        let mut varying = lifting.varying.iter().filter_map(|&position| constructor.universals.get(position));
        let sides = || constructor.equations.iter().flat_map(|equation| [&equation.left, &equation.right]);
        varying.any(|parameter| sides().any(|side| side.contains(&parameter.to_type())))
    })
}

/// One pass over all the proofs, with what is known so far.
struct Round<'a> {
    plan: &'a Plan<'a>,
    forced: &'a Forced,
    holders: &'a Holders,
}

impl Round<'_> {
    /// For each proof that is a pair, the types that it forces.
    fn module(&self, analysis: &Analysis) -> (Vec<Refusable<Forced>>, Detachments) {
        let mut detachments = Detachments::default();
        let view = self.plan.view(analysis.module);
        let mut terms = PairTerms::new(&view, self.holders);
        let dictionaries: Vec<_> = analysis.facts.dictionaries.values().flatten().collect();
        let proofs = analysis.facts.proofs().into_iter().filter(|(cast, _)| self.holders.needs_pair(&cast.proof));
        let judge = |(cast, holder): (&Cast, Option<Name>)| {
            let carried = dictionaries.iter().find(|dictionary| std::ptr::eq(&dictionary.cast, cast));
            let types = match carried {
                Some(dictionary) => Err(Obstruction::Dictionary(dictionary.class).into()),
                None if analysis.facts.is_for_constraint(cast) => {
                    Err(Obstruction::Dictionary(builtin::equality()).into())
                }
                None => self.types_forced_by(cast, holder, &mut terms),
            };
            let cause = self.cause(analysis, cast);
            match types {
                Ok(types) => Ok(types.into_iter().map(|name| (name, cause.clone())).collect()),
                Err(obstruction) => {
                    detachments.add_for(self.plan, &obstruction);
                    Err(vec![self.refusal(analysis, cast, &obstruction)])
                }
            }
        };
        (proofs.map(judge).collect(), detachments)
    }

    fn types_forced_by(
        &self,
        cast: &Cast,
        holder: Option<Name>,
        terms: &mut PairTerms,
    ) -> Result<Vec<Name>, Box<Obstruction>> {
        let known = terms.liftings().count();
        terms.term(&cast.proof, cast)?;
        let lifted = terms.liftings().skip(known).filter(|lifting| changes_witnesses(self.plan, lifting));
        let built = holder.and_then(|holder| self.plan.constructors.get(&holder)).map(|held| held.data_type);
        let mut types: Vec<Name> = lifted.map(|lifting| lifting.subject).chain(built).collect();
        types.retain(|name| !self.forced.contains_key(name));
        match types.iter().find_map(|name| Some(Obstruction::Kind(*name, index_without_values(self.plan, *name)?))) {
            Some(obstruction) => Err(obstruction.into()),
            None => Ok(types),
        }
    }

    /// The types whose witnesses are the reason that `proof` is a pair.
    fn sources(&self, proof: &Proof) -> Vec<Name> {
        let steps = proof.steps().filter(|step| self.holders.is_pair_step(step));
        steps.flat_map(|step| self.plan.types_used_by(step)).collect()
    }

    /// The decomposition that the pair goes back to.
    fn cause(&self, analysis: &Analysis, cast: &Cast) -> Option<Place> {
        match cast.proof.steps().any(Proof::decomposes) {
            true => Some(analysis.module.source.place(cast.span)),
            false => self.sources(&cast.proof).iter().find_map(|name| self.forced.get(name)?.clone()),
        }
    }

    fn refusal(&self, analysis: &Analysis, cast: &Cast, obstruction: &Obstruction) -> Refusal {
        let mut error = obstruction.explain(self.plan, cast).in_file(&analysis.module.source.file);
        let blamed = match obstruction {
            Obstruction::Decompose { step, .. } => self.plan.types_used_by(step).collect(),
            _ => {
                let sources = self.sources(&cast.proof);
                if let Some(step) = cast.proof.steps().find(|step| step.decomposes()) {
                    let equation = Wording::new(cast).equation(step);
                    error = error.note(format!("the proof has to be a pair, since {equation} comes from decomposing"));
                } else if let (Some(name), Some(place)) = (sources.first(), self.cause(analysis, cast)) {
                    error =
                        error.at_place(&place, format!("`{name}` holds pairs, since an equation is decomposed here"));
                }
                sources
            }
        };
        Refusal::in_module(analysis.module, error, blamed)
    }
}
