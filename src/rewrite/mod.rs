//! Removes GADTs: finds them, infers where their equations are used, and turns that into edits.

mod analysis;
mod body;
mod declaration;
mod encoding;
mod hugs;
mod includes;
mod kinds;
mod leibniz;
mod linear;
mod mentions;
mod module;
mod opaque;
mod pairs;
mod plan;
mod prepare;
mod result;
mod shapes;
mod splices;
mod support;
mod warnings;
mod writer;

use std::collections::BTreeSet;
use std::sync::Arc;

use strum::IntoEnumIterator;

use self::encoding::Choice;
pub(crate) use self::module::reparsed;
use self::pairs::Detachments;
use self::plan::{Exclusions, Plan};
use self::prepare::Changes;
use self::support::{Dialect, SupportModule};
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::emit::Translation;
use crate::parallel;
use crate::project::{Project, ProjectModule};
use crate::source::Source;
use crate::syntax::Name;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    Ghc,
    Hugs,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Auto,
    Leibniz,
    Pairs,
}

#[derive(Default, Clone)]
pub struct Options {
    pub target: Target,
    pub encoding: Encoding,
    pub assume_injective: bool,
    pub skip: Vec<String>,
    pub keep_going: bool,
    /// Translate this source alone, in a way that does not depend on the modules that import it.
    pub only: Option<usize>,
}

pub struct Outcome {
    pub translation: Translation,
    pub gadts: Vec<GadtReport>,
}

pub struct GadtReport {
    pub name: Name,
    pub place: Place,
    pub verdict: Verdict,
}

pub enum Verdict {
    /// It is written in GADT syntax, but refines nothing.
    Plain,
    /// `lemma` is the first use of the injectivity lemma.
    Leibniz {
        casts: usize,
        lemma: Option<Place>,
    },
    Pairs {
        casts: usize,
        forced_by: Option<Place>,
    },
    Skipped,
    Blocked(Diagnostic),
}

/// A reason not to go on, and what would have to be left as it is for that reason to go away.
struct Refusal {
    diagnostic: Diagnostic,
    gadts: Vec<Name>,
    module: Option<usize>,
}

impl Refusal {
    /// The labels that have no file yet are placed in the module's.
    fn in_module(module: &ProjectModule, error: Diagnostic, gadts: Vec<Name>) -> Self {
        Self { diagnostic: error.in_file(&module.source.file), gadts, module: Some(module.index) }
    }

    /// Nothing can be left out to get round this one.
    fn of_project(diagnostic: Diagnostic) -> Vec<Self> {
        vec![Self { diagnostic, gadts: Vec::new(), module: None }]
    }
}

type Refusable<T> = Result<T, Vec<Refusal>>;

/// All the results, or else all the refusals.
fn gather<T>(results: impl IntoIterator<Item = Refusable<T>>) -> Refusable<Vec<T>> {
    let (mut values, mut refusals) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(more) => refusals.extend(more),
        }
    }
    if refusals.is_empty() { Ok(values) } else { Err(refusals) }
}

pub fn rewrite(project: &Project, options: &Options) -> Result<Outcome, Vec<Diagnostic>> {
    let mut exclusions = Exclusions::of(project, options).map_err(|error| vec![error])?;
    loop {
        match translate_and_check(project, options, &exclusions) {
            Ok(outcome) => return Ok(outcome),
            Err(refusals) if options.keep_going && exclusions.add(project, &refusals) => {}
            Err(refusals) => {
                let mut seen = BTreeSet::new();
                let diagnostics = refusals.into_iter().map(|refusal| refusal.diagnostic);
                return Err(diagnostics.filter(|diagnostic| seen.insert(diagnostic.render())).collect());
            }
        }
    }
}

/// Every support module that output for these options can import, whatever the project.
pub fn support_modules(options: &Options) -> Result<Vec<Arc<Source>>, Diagnostic> {
    let is_for_ghc = options.target == Target::Ghc;
    let modules = SupportModule::iter().filter(|module| match module {
        SupportModule::Injectivity => options.assume_injective,
        SupportModule::HigherKinded | SupportModule::Bridge => is_for_ghc,
        _ => true,
    });
    support::sources(
        modules.collect(),
        Dialect { target: options.target, poly_kinded: is_for_ghc, resets_extensions: is_for_ghc },
    )
}

fn translate_and_check(project: &Project, options: &Options, exclusions: &Exclusions) -> Refusable<Outcome> {
    let plan = Plan::new(project, options, exclusions)?;
    let pasted = includes::paste(&plan)?;
    if pasted.is_empty() {
        return checked_translation(&plan);
    }
    let whole = project.with_sources(&pasted, &[]).map_err(Refusal::of_project)?;
    let mut outcome = checked_translation(&Plan::new(&whole, options, exclusions)?)?;
    for (index, source) in pasted.into_iter().filter(|(index, _)| options.only.is_none_or(|only| only == *index)) {
        outcome.translation.changed.entry(index).or_insert(source);
    }
    Ok(outcome)
}

fn checked_translation(plan: &Plan) -> Refusable<Outcome> {
    let mut outcome = translate(plan)?;
    let warnings = result::check(plan, &outcome.translation)?;
    outcome.translation.warnings.extend(warnings);
    Ok(outcome)
}

fn translate(original: &Plan) -> Refusable<Outcome> {
    prepare::prepared(original, |plan, changed| translate_prepared(original, plan, changed))
}

fn translate_prepared(original: &Plan, plan: &Plan, changed: Changes) -> Refusable<Outcome> {
    let Plan { project, options, exclusions, .. } = *plan;
    let analyses = analysis::analyse(plan)?;
    // Hugs splits a constraint between a constructor's context and another only if it mentions an existential.
    let for_hugs = Detachments::for_contexts(
        plan,
        analyses.iter().flat_map(|analysis| analysis.facts.partial_contexts.iter().copied()),
    );
    if let Some(constructor) = for_hugs.constructors().next() {
        return translate_detached(original, &for_hugs)
            .unwrap_or_else(|| Err(hugs::partial_context(original, constructor)));
    }
    let mut detachments = Detachments::default();
    let choice = match Choice::new(plan, &analyses, &mut detachments) {
        Ok(choice) => choice,
        Err(refusals) => return translate_detached(original, &detachments).ok_or(refusals)?,
    };
    let stuck = hugs::stuck_constructors(plan, &analyses);
    let (gadts, rewritten) = rayon::join(
        || choice.reports(plan, &analyses),
        || parallel::map(&analyses, |analysis| module::rewrite(plan, &choice, &stuck, analysis)),
    );
    let rewritten = gather(rewritten)?;

    let mut translation = Translation { changed, warnings: exclusions.warnings(), ..Translation::default() };
    let mut support = BTreeSet::new();
    for (analysis, rewritten) in analyses.iter().zip(rewritten) {
        translation.changed.extend(rewritten.source.map(|source| (analysis.module.index, source)));
        translation.warnings.extend(analysis.warnings.iter().cloned());
        translation.warnings.extend(pairs::growth_warnings(plan, &choice.holders, analysis));
        support.extend(rewritten.support);
    }
    translation.changed.retain(|index, _| options.only.is_none_or(|only| only == *index));
    for source in support::sources(support, choice.dialect).map_err(Refusal::of_project)? {
        // An earlier run may have left the module among the sources.
        match project.modules.iter().find(|module| module.source.file.path.ends_with(&source.file.path)) {
            Some(existing) if existing.source.text() == source.text() || options.only.is_some() => {}
            Some(existing) => {
                let replaced = existing.source.edited(source.text().to_owned(), Default::default());
                translation.changed.insert(existing.index, Arc::new(replaced));
            }
            None => translation.added.push(source),
        }
    }
    if options.target == Target::Hugs {
        hugs::adapt(project, &stuck, &mut translation).map_err(Refusal::of_project)?;
    }
    parallel::discard(analyses.into_iter().map(|analysis| analysis.facts).collect::<Vec<_>>());
    Ok(Outcome { translation, gadts })
}

/// Tries again, with constructors that reach some parameters only through an equation. `None` if that does not help.
fn translate_detached(original: &Plan, detachments: &Detachments) -> Option<Refusable<Outcome>> {
    let Plan { project, options, exclusions, .. } = *original;
    let changed = detachments.apply(original).ok()?;
    // A preprocessor must not change a declaration for the sake of a module that imports it.
    if changed.is_empty() || options.only.is_some() {
        return None;
    }
    let detached = project.with_sources(&changed, &[]).ok()?;
    match Plan::new(&detached, options, exclusions).and_then(|plan| translate(&plan)) {
        Ok(mut outcome) => {
            outcome.translation.changed = changed.into_iter().chain(outcome.translation.changed).collect();
            Some(Ok(outcome))
        }
        // Any other error comes from the changed declarations, and the first refusal says more.
        Err(refusals) => {
            let is_about_pairs =
                |refusal: &Refusal| matches!(refusal.diagnostic.code, Code::NotDecomposable | Code::NotLiftable);
            refusals.iter().all(is_about_pairs).then_some(Err(refusals))
        }
    }
}
