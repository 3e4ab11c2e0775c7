//! Warns where pairs can pile up. A stored pair that is built from stored pairs keeps their
//! conversions, so a value that passes such a place many times gets slower to use each time.

use super::obstruction::advice;
use super::spread::changes_witnesses;
use super::{Holders, PairTerms};
use crate::diagnostic::{Code, Diagnostic};
use crate::infer::Cast;
use crate::proof::{Proof, Rule, View};
use crate::rewrite::analysis::Analysis;
use crate::rewrite::plan::Plan;
use crate::syntax::Name;

pub fn warnings(plan: &Plan, holders: &Holders, analysis: &Analysis) -> Vec<Diagnostic> {
    if holders.0.is_empty() {
        return Vec::new();
    }
    let view = plan.view(analysis.module);
    let mut warnings = Vec::new();
    for (cast, holder) in analysis.facts.proofs().into_iter().filter(|(cast, _)| holders.needs_pair(&cast.proof)) {
        let label = match (holder, rebuilt_type(plan, holders, &view, cast)) {
            (Some(holder), _) if combines_stored_pairs(holders, &cast.proof) => {
                format!("the pair in this `{holder}` holds on to those that it is made from")
            }
            (None, Some(rebuilt)) => format!("this cast wraps the pairs in a `{rebuilt}` in new ones"),
            _ => continue,
        };
        let warning = Diagnostic::new(Code::PairsPileUp, "a stored pair is built from stored pairs")
            .at(cast.span, label)
            .note("a value that comes through here again and again takes more time and space each time")
            .help(advice(plan));
        warnings.push(warning.in_file(&analysis.module.source.file).into_warning());
    }
    warnings
}

/// A witness that is passed on as it is does not grow.
fn combines_stored_pairs(holders: &Holders, proof: &Proof) -> bool {
    !matches!(*proof.rule, Rule::Given(_)) && proof.witnesses().any(|witness| holders.0.contains(&witness.constructor))
}

/// A type whose witnesses the cast replaces.
fn rebuilt_type(plan: &Plan, holders: &Holders, view: &View, cast: &Cast) -> Option<Name> {
    let mut terms = PairTerms::new(view, holders);
    terms.term(&cast.proof, cast).ok()?;
    terms.liftings().find(|lifting| changes_witnesses(plan, lifting)).map(|lifting| lifting.subject)
}
