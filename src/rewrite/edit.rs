//! The stages that write: the edits to every module, and then the fitting of their lines.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::analysis::Analysis;
use super::encoding::Choice;
use super::prepare::Prepared;
use super::support::{self, SupportModule};
use super::{Options, Outcome, Refusable, Refusal, gather, hugs, module, pairs};
use crate::emit::{Translation, fitted};
use crate::parallel;
use crate::project::Project;
use crate::source::Source;
use crate::target::Ability;

pub fn edit(prepared: &Prepared, analyses: &[Analysis], choice: &Choice) -> Refusable<Outcome> {
    let plan = prepared.plan();
    let stuck = hugs::stuck_constructors(plan, analyses);
    let (gadts, rewritten) = rayon::join(
        || choice.reports(plan, analyses),
        || parallel::map(analyses, |analysis| module::rewrite(plan, choice, &stuck, analysis)),
    );

    let mut translation = Translation {
        changed: prepared.changes.clone(),
        warnings: plan.exclusions.warnings(),
        ..Translation::default()
    };
    let mut imported: BTreeSet<SupportModule> = BTreeSet::new();
    for (analysis, rewritten) in analyses.iter().zip(gather(rewritten)?) {
        translation.changed.extend(rewritten.source.map(|source| (analysis.module.index, source)));
        translation.warnings.extend(analysis.warnings.iter().cloned().chain(rewritten.warnings));
        translation.warnings.extend(pairs::growth_warnings(plan, &choice.holders, analysis));
        imported.extend(rewritten.support);
    }
    translation.changed.retain(|&index, _| plan.options.asks_for(&plan.project.modules[index]));
    for source in support::sources(imported, choice.dialect).map_err(Refusal::of_project)? {
        add_support(&mut translation, source, plan.project, plan.options);
    }
    if plan.lacks(Ability::SolvingUnderPatterns) {
        hugs::adapt(plan.project, &stuck, &mut translation).map_err(Refusal::of_project)?;
    }
    Ok(Outcome { translation, gadts, poly_kinded_for: choice.poly_kinded_for })
}

/// An earlier run may have left the module among the sources.
fn add_support(translation: &mut Translation, source: Arc<Source>, project: &Project, options: &Options) {
    match project.modules.iter().find(|module| module.source.file.path.ends_with(&source.file.path)) {
        Some(existing) if existing.source.text() == source.text() || options.only.is_some() => {}
        Some(existing) if options.dependencies.contains(&existing.index) => {}
        Some(existing) => {
            let replaced = existing.source.edited(source.text().to_owned(), Default::default());
            translation.changed.insert(existing.index, Arc::new(replaced));
        }
        None => translation.added.push(source),
    }
}

pub fn fit(mut outcome: Outcome, options: &Options) -> Outcome {
    // Only the compiler reads what a preprocessor writes, and its messages are best if lines stay where they are.
    if options.only.is_some() {
        return outcome;
    }
    let sources = outcome.translation.changed.values_mut().filter(|source| !support::is_support(source));
    parallel::map(sources.collect::<Vec<_>>(), |source| *source = fitted(source.clone(), options.width));
    outcome
}
