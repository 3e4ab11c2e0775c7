//! Chooses how each GADT holds its proofs.

use super::analysis::Analysis;
use super::plan::Plan;
use super::support::Dialect;
use super::{GadtReport, Refusable, Refusal, Target, Verdict, gather};
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::infer::Cast;
use crate::proof::Proof;
use crate::source::Extension;
use crate::syntax::Name;
use crate::types::Kind;

pub struct Choice {
    pub dialect: Dialect,
}

impl Choice {
    pub(super) fn new(plan: &Plan, analyses: &[Analysis]) -> Refusable<Self> {
        let mut uses_lemma = false;
        gather(
            analyses
                .iter()
                .flat_map(|analysis| analysis.facts.proofs().into_iter().map(move |(cast, _)| (analysis, cast)))
                .map(|(analysis, cast)| {
                    let Some(step) = cast.proof.steps().find(|step| step.decomposes()) else { return Ok(()) };
                    uses_lemma = true;
                    if plan.options.assume_injective {
                        return Ok(());
                    }
                    let diagnostic = needs_decomposition(cast, step).in_file(&analysis.module.source.file);
                    Err(vec![Refusal {
                        diagnostic,
                        gadts: holders(plan, step).collect(),
                        module: analysis.module.index,
                    }])
                }),
        )?;
        let target = plan.options.target;
        Ok(Self {
            dialect: Dialect {
                target,
                poly_kinded: target == Target::Ghc && (uses_lemma || needs_poly_kinds(plan, analyses)),
            },
        })
    }

    pub fn reports(&self, plan: &Plan, analyses: &[Analysis]) -> Vec<GadtReport> {
        let mut uses: rustc_hash::FxHashMap<Name, (usize, Option<Place>)> = Default::default();
        for analysis in analyses {
            for (cast, _) in analysis.facts.proofs() {
                for holder in holders(plan, &cast.proof).collect::<std::collections::BTreeSet<_>>() {
                    let (casts, lemma) = uses.entry(holder).or_default();
                    *casts += 1;
                    if lemma.is_none() && cast.proof.steps().any(Proof::decomposes) {
                        *lemma = Some(analysis.module.source.place(cast.span));
                    }
                }
            }
        }
        let rewritten = plan.gadts.iter().map(|gadt| {
            let (casts, lemma) = uses.get(&gadt.data.name).cloned().unwrap_or_default();
            let verdict = if gadt.data.refines() { Verdict::Leibniz { casts, lemma } } else { Verdict::Plain };
            GadtReport { name: gadt.data.name, place: gadt.module.source.place(gadt.decl.head.name.span), verdict }
        });
        let excluded = plan.excluded.iter().map(|(name, place)| {
            let reason = plan.exclusions.gadts.get(name).cloned().flatten();
            GadtReport { name: *name, place: place.clone(), verdict: reason.map_or(Verdict::Skipped, Verdict::Blocked) }
        });
        let mut reports: Vec<GadtReport> = rewritten.chain(excluded).collect();
        reports.sort_by_cached_key(|report| (report.place.file.path.clone(), report.place.original().span));
        reports
    }
}

/// The GADTs and pattern synonyms whose witnesses a proof uses.
fn holders<'a>(plan: &'a Plan, proof: &'a Proof) -> impl Iterator<Item = Name> + 'a {
    proof.witnesses().filter_map(|witness| Some(plan.constructors.get(&witness.constructor)?.data_type))
}

/// Whether some proof may be about a type whose kind is not `*`.
fn needs_poly_kinds(plan: &Plan, analyses: &[Analysis]) -> bool {
    let has_rich_kinds = |analysis: &Analysis| {
        let extensions = &analysis.module.source.extensions;
        [Extension::DataKinds, Extension::PolyKinds, Extension::TypeFamilies]
            .into_iter()
            .any(|extension| extensions.has(extension))
            || analysis.facts.kinds.values().any(|kind| !kind.is_haskell98() && kind.parameters().is_empty())
    };
    let is_poly_kinded_support = |module: &crate::project::ProjectModule| {
        module.outline.name == "Gadtless.Equality" && module.source.extensions.has(Extension::PolyKinds)
    };
    plan.options.only.is_some()
        || analyses.iter().any(has_rich_kinds)
        || plan.project.modules.iter().any(is_poly_kinded_support)
        || plan.gadts.iter().any(|gadt| {
            super::declaration::equation_kinds(plan.project, &gadt.data).any(|(_, kind)| kind != Kind::Star)
        })
}

fn needs_decomposition(cast: &Cast, step: &Proof) -> Diagnostic {
    let whole = step.steps().find(|inner| !inner.decomposes()).unwrap_or(step);
    let message =
        format!("`{} = {}` follows only by decomposing `{} = {}`", step.left, step.right, whole.left, whole.right);
    let mut error = Diagnostic::new(Code::NeedsDecomposition, message)
        .at(cast.span, format!("`{}` is used as `{}` here", cast.proof.left, cast.proof.right));
    for given in whole.steps() {
        if let crate::proof::Rule::Given(witness) = &*given.rule {
            error = error.at(witness.span, format!("this match gives `{} = {}`", given.left, given.right));
        }
    }
    error
        .note("a Leibniz proof cannot be taken apart in Haskell 98")
        .help("pass `--assume-injective` to use the injectivity lemma")
}
