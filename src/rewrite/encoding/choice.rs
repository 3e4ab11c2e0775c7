//! Chooses how each GADT holds its proofs.

use rayon::prelude::*;

use super::Encoder;
use crate::diagnostic::{Code, Place};
use crate::infer::Cast;
use crate::parallel;
use crate::project::{Project, ProjectModule};
use crate::proof::{Proof, Rule};
use crate::rewrite::analysis::Analysis;
use crate::rewrite::builders::Builders;
use crate::rewrite::decisions::Setback;
use crate::rewrite::kinds::equation_kinds;
use crate::rewrite::leibniz::Leibniz;
use crate::rewrite::pairs::{self, Detachments, Forced, Holders, Pairs, Wording};
use crate::rewrite::plan::Plan;
use crate::rewrite::support::{CHANGE_MEANING, SupportForm};
use crate::rewrite::ties;
use crate::rewrite::{Encoding, GadtReport, Options, Refusable, Refusal, Verdict, gather, hugs};
use crate::source::Extension;
use crate::syntax::Name;
use crate::target::Ability;
use crate::types::{DataType, Kind, Type};

pub struct Choice {
    pub dialect: SupportForm,
    /// A module on whose account the dialect is poly-kinded.
    pub poly_kinded_for: Option<usize>,
    pub holders: Holders,
    pub builders: Builders,
    forced: Forced,
    /// Whether decompositions are made by the injectivity lemma, so that nothing is a pair.
    uses_lemma: bool,
}

impl Choice {
    pub fn new(plan: &Plan, analyses: &[Analysis]) -> Result<Self, Setback> {
        let Options { target, encoding, assume_injective, erase_proofs, width, .. } = *plan.options;
        // Hugs splits a constraint between a constructor's context and another only if it mentions an existential.
        let partial = analyses.iter().flat_map(|analysis| analysis.facts.partial_contexts.iter().copied());
        let constructors = Detachments::for_contexts(plan, partial);
        if let Some(first) = constructors.first() {
            return Err(Setback::NeedsDetaching { constructors, otherwise: hugs::partial_context(plan, first) });
        }

        let (mut uses_lemma, mut forced, mut holders) = Default::default();
        match (encoding, assume_injective) {
            (Encoding::Pairs, _) | (Encoding::Auto, false) => (forced, holders) = pairs::spread(plan, analyses)?,
            (_, true) => uses_lemma = decompositions(analyses).next().is_some(),
            (Encoding::Leibniz, false) => drop(gather(decompositions(analyses).map(|found| refuse(plan, found)))?),
        }
        let lemma_user = uses_lemma.then(|| decompositions(analyses).next()).flatten().map(|(module, ..)| module.index);
        let poly_kinded_for =
            plan.has(Ability::Kinds).then(|| lemma_user.or_else(|| needs_poly_kinds(plan, analyses))).flatten();
        let poly_kinded = poly_kinded_for.is_some();
        let mut defaults = plan.project.modules.iter().map(|module| module.source.default_extensions());
        let resets_extensions = defaults.any(|on| CHANGE_MEANING.into_iter().any(|extension| on.has(extension)));
        let is_safe = plan.project.modules.iter().any(ties::says_it_is_safe);
        let dialect = SupportForm { target, poly_kinded, resets_extensions, is_safe, is_erased: erase_proofs, width };
        Ok(Self { dialect, poly_kinded_for, holders, builders: Builders::choose(plan, analyses), forced, uses_lemma })
    }

    /// How a constructor or pattern synonym holds its witnesses.
    pub fn encoder_of(&self, holder: Name) -> &'static dyn Encoder {
        if self.holders.0.contains(&holder) { &Pairs } else { &Leibniz }
    }

    /// How a proof is written if no constructor is to hold it.
    pub fn encoder_for(&self, proof: &Proof) -> &'static dyn Encoder {
        if !self.uses_lemma && self.holders.needs_pair(proof) { &Pairs } else { &Leibniz }
    }

    pub fn reports(&self, plan: &Plan, analyses: &[Analysis]) -> Vec<GadtReport> {
        let mut uses: rustc_hash::FxHashMap<Name, (usize, Option<Place>)> = Default::default();
        for analysis in analyses {
            for (cast, _) in analysis.facts.proofs() {
                for holder in plan.types_used_by(&cast.proof).collect::<std::collections::BTreeSet<_>>() {
                    let (casts, lemma) = uses.entry(holder).or_default();
                    *casts += 1;
                    if self.uses_lemma && lemma.is_none() && cast.proof.steps().any(Proof::decomposes) {
                        *lemma = Some(analysis.module.source.place(cast.span));
                    }
                }
            }
        }
        let rewritten = plan.gadts.iter().map(|gadt| {
            let (casts, lemma) = uses.get(&gadt.data.name).cloned().unwrap_or_default();
            let verdict = match self.forced.get(&gadt.data.name) {
                _ if !gadt.data.refines() => Verdict::Plain,
                Some(cause) => Verdict::Pairs { casts, forced_by: cause.clone() },
                None => Verdict::Leibniz { casts, lemma },
            };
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

/// Each cast that decomposes, with its module and the first step that does.
fn decompositions<'a>(analyses: &'a [Analysis]) -> impl Iterator<Item = (&'a ProjectModule, &'a Cast, &'a Proof)> {
    analyses.iter().flat_map(|analysis| {
        let casts = analysis.facts.proofs().into_iter().map(|(cast, _)| cast);
        casts.filter_map(|cast| Some((analysis.module, cast, cast.proof.steps().find(|step| step.decomposes())?)))
    })
}

fn refuse(plan: &Plan, (module, cast, step): (&ProjectModule, &Cast, &Proof)) -> Refusable<()> {
    let other = if plan.options.only.is_some() { "pairs" } else { "auto" };
    let diagnostic = Wording::new(cast)
        .decomposition(Code::NeedsDecomposition, step)
        .note("a Leibniz proof cannot be taken apart in Haskell 98")
        .help(format!("pass `--assume-injective` to use the injectivity lemma, or try `--encoding {other}`"));
    Err(vec![Refusal::in_module(module, diagnostic, plan.types_used_by(step).collect())])
}

/// The first module in which a proof may be about a type whose kind is not `*`.
fn needs_poly_kinds(plan: &Plan, analyses: &[Analysis]) -> Option<usize> {
    let has_rich_kinds = |analysis: &&Analysis| {
        let extensions = &analysis.module.source.extensions;
        [Extension::DataKinds, Extension::PolyKinds, Extension::TypeFamilies]
            .into_iter()
            .any(|extension| extensions.has(extension))
            || !analysis.facts.kinds.are_haskell98()
            || analysis.facts.proofs().iter().flat_map(|(cast, _)| cast.proof.steps()).any(|step| {
                matches!(*step.rule, Rule::Pinned(_) | Rule::Family(..))
                    && *analysis.facts.kind_of(&step.left) != Kind::Star
                    || matches!(&*step.rule, Rule::App(function, _) if matches!(*function.rule, Rule::Pinned(_)))
            })
    };
    let is_poly_kinded_support = |module: &&ProjectModule| {
        module.outline.name == "Gadtless.Equality" && module.source.extensions.has(Extension::PolyKinds)
    };
    let by_declaration =
        || parallel::each(&plan.gadts).find_first(|gadt| relates_other_kinds(plan.project, &gadt.data));
    plan.options
        .only
        .or(plan.options.poly_kinded_for)
        .or_else(|| Some(analyses.iter().find(has_rich_kinds)?.module.index))
        .or_else(|| Some(plan.project.modules.iter().find(is_poly_kinded_support)?.index))
        .or_else(|| Some(by_declaration()?.module.index))
}

/// Whether an equation of the type is about a kind other than `*`.
fn relates_other_kinds(project: &Project, data: &DataType) -> bool {
    // The usual case needs no inference.
    let is_type_of_values = |ty: &Type| {
        let kind = ty.head_name().filter(|name| project.data_type(*name).is_some()).map(|name| project.kind_of(name));
        kind.is_some_and(|kind| kind.parameters().len() == ty.spine().1.len() && *kind.result() == Kind::Star)
    };
    let mut equations = data.constructors.iter().flat_map(|constructor| &constructor.equations);
    !equations.all(|equation| is_type_of_values(&equation.left))
        && equation_kinds(project, data).any(|(_, kind)| kind != Kind::Star)
}
