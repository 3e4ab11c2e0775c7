//! Defunctionalisation: function values become constructors of a GADT, which `rewrite` then removes.
//!
//! Each lambda, and each local function that escapes, is lifted to the top level. After that every function value is
//! a known function with some of its arguments. Where a library takes it, it is passed as just that; anywhere else it
//! gets a constructor. No code leaves its module.

mod arity;
mod arrow;
mod border;
mod check;
mod closures;
mod common;
mod exports;
mod invariants;
mod lifting;
mod margin;
mod names;
mod obstacle;
mod prepare;
mod program;
mod signature;
mod specialisable;
mod spine;
mod translate;

use std::sync::Arc;

use self::common::{Common, Placement, ProgramPlan};
use self::program::Program;
use crate::diagnostic::{Code, Diagnostic};
use crate::emit::{Translation, Width, fitted, reparsed};
use crate::project::Project;
use crate::rewrite::{self, Encoding};

pub struct DefuncOptions {
    /// For the second stage, which chooses the encoding itself. The target and the width hold for both.
    pub rewrite: rewrite::Options,
    /// Stop after the first stage.
    pub keep_gadt: bool,
}

type Refusable<T> = Result<T, Vec<Diagnostic>>;

/// What the first stage gives.
struct WithGadts {
    translation: Translation,
    project: Project,
}

/// Why the first stage has given no result.
enum Setback {
    Refused(Vec<Diagnostic>),
    /// Translating has shown that the program needs this plan instead.
    Replanned(ProgramPlan),
}

impl From<Diagnostic> for Setback {
    fn from(refusal: Diagnostic) -> Self {
        Self::Refused(vec![refusal])
    }
}

pub fn defunctionalise(original: &Project, options: &DefuncOptions) -> Refusable<Translation> {
    let project = prepare::prepared(original).map_err(|error| vec![error])?;
    let program = Program::new(&project, options.rewrite.target)?;
    let WithGadts { mut translation, project: with_gadts } = first_stage(&program, options.rewrite.width)?;
    if !options.keep_gadt {
        add_second_stage(&mut translation, remove_gadts(&with_gadts, &options.rewrite)?, &project);
    }
    for source in translation.changed.values_mut() {
        *source = fitted(source.clone(), options.rewrite.width);
    }
    Ok(translation)
}

fn first_stage(program: &Program, width: Width) -> Refusable<WithGadts> {
    let mut plan = ProgramPlan::default();
    loop {
        let mut common = Common::new(program.project, plan);
        plan = match to_gadts(program, &mut common, width) {
            Ok(result) => return Ok(result),
            Err(Setback::Replanned(next)) => next,
            Err(Setback::Refused(refusals)) if common.has_copies => {
                tracing::debug!(refusal = refusals.first().map(Diagnostic::render), "doing without specialised copies");
                ProgramPlan { makes_no_copies: true, ..common.plan }
            }
            Err(Setback::Refused(refusals)) => return Err(refusals),
        };
    }
}

fn to_gadts<'p>(program: &Program<'p>, common: &mut Common<'p>, width: Width) -> Result<WithGadts, Setback> {
    let placement = common.plan.placement;
    let (mut drafts, mut refusals) = (Vec::new(), Vec::new());
    for module in program.modules() {
        match translate::module(program, module, common) {
            Ok(draft) => drafts.push(draft),
            Err(more) => refusals.extend(more),
        }
    }
    if !refusals.is_empty() {
        return Err(Setback::Refused(refusals));
    }
    let mut next = common.plan.clone();
    if drafts.iter().filter(|draft| draft.has_functions).count() > 1 {
        next.placement = Placement::Apart;
    }
    if next.dictionary_holders.is_empty() {
        next.dictionary_holders.extend(drafts.iter().flat_map(|draft| &draft.dictionary_holders));
    }
    if next != common.plan {
        return Err(Setback::Replanned(next));
    }

    let mut translation = Translation::default();
    for mut draft in drafts {
        exports::extend(&mut draft, common)?;
        translation.warnings.extend(draft.warnings);
        if !draft.edits.is_empty() {
            let source = &draft.module.source;
            let edited = draft.edits.apply_keeping_comments(source)?;
            translation.changed.insert(draft.module.index, reparsed(source, draft.module.syntax()?, edited)?);
        }
    }
    if placement == Placement::Apart {
        translation.added.push(Arc::new(arrow::own_module(program.project, common, width)));
    }
    let project = program.project.with_sources(&translation.changed, &translation.added)?;
    translation.warnings.extend(check::result(program, &project, common)?);
    Ok(WithGadts { translation, project })
}

/// Closures never need more than Leibniz proofs, but a GADT of the program's own may.
fn remove_gadts(project: &Project, options: &rewrite::Options) -> Refusable<Translation> {
    let with = |encoding| rewrite::rewrite(project, &rewrite::Options { encoding, ..options.clone() });
    let outcome = match with(Encoding::Leibniz) {
        Err(refusals) if refusals.iter().any(|refusal| refusal.code == Code::NeedsDecomposition) => {
            with(Encoding::Auto)
        }
        outcome => outcome,
    };
    Ok(outcome?.translation)
}

fn add_second_stage(translation: &mut Translation, rewritten: Translation, project: &Project) {
    for (index, source) in rewritten.changed {
        match index.checked_sub(project.modules.len()) {
            Some(added) => translation.added[added] = source,
            None => drop(translation.changed.insert(index, source)),
        }
    }
    translation.added.extend(rewritten.added);
    translation.warnings.extend(rewritten.warnings);
}
