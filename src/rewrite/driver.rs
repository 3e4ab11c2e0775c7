//! The stages of a rewrite, and its one loop.
//!
//! ```text
//! prepare -> infer -> choose encodings -> edit -> fit -> check -> other CPP branches
//!    ^                                                     |
//!    +------------------- a `Setback` ---------------------+
//! ```

use std::collections::BTreeSet;

use super::decisions::{Decisions, Setback};
use super::encoding::Choice;
use super::memory::Memory;
use super::prepare::{Changes, PassResults, Prepared, prepare};
use super::{Options, Outcome, analysis, branches, edit, result};
use crate::diagnostic::Diagnostic;
use crate::emit::Translation;
use crate::parallel;
use crate::project::Project;

pub fn rewrite(project: &Project, options: &Options) -> Result<Outcome, Vec<Diagnostic>> {
    let mut decisions = Decisions::new(project, options).map_err(|error| vec![error])?;
    let mut memory = Memory::default();
    loop {
        let workspace = PassResults::default();
        let attempt = attempt(&workspace, project, options, &decisions, &mut memory);
        parallel::discard(workspace);
        match attempt {
            Ok(outcome) => {
                parallel::discard(memory);
                return Ok(outcome);
            }
            Err(setback) => decisions.revise(setback, project, options)?,
        }
    }
}

fn attempt(
    workspace: &PassResults,
    project: &Project,
    options: &Options,
    decisions: &Decisions,
    memory: &mut Memory,
) -> Result<Outcome, Setback> {
    let prepared = prepare(workspace, project, options, decisions)?;
    let mut outcome = translate(&prepared, memory)?;
    let imports = imports_translated_alone(&prepared, decisions)?;
    let warnings = result::check(prepared.as_written(), &outcome.translation, imports).map_err(Setback::Rejected)?;
    outcome.translation.warnings.extend(warnings);
    if options.only.is_none() {
        let translate = |project: &Project, options: &Options| translate_alone(project, options, decisions).ok();
        branches::translate_untaken(prepared.as_written(), &mut outcome, &translate);
    }
    Ok(outcome)
}

fn translate(prepared: &Prepared, memory: &mut Memory) -> Result<Outcome, Setback> {
    let analyses = analysis::analyse(prepared, memory)?;
    let choice = Choice::new(prepared.plan(), &analyses)?;
    let edited = edit::edit(prepared, &analyses, &choice)?;
    Ok(edit::fit(edited, prepared.plan().options))
}

/// The compiler sees a preprocessed module beside imports that the preprocessor has been run on too, each on its own.
fn imports_translated_alone(prepared: &Prepared, decisions: &Decisions) -> Result<Changes, Setback> {
    let plan = prepared.as_written();
    let mut translated = Changes::new();
    let Some(only) = plan.options.only else { return Ok(translated) };
    let homes = plan.constructors.keys().filter_map(|name| plan.project.home_of(*name));
    let homes: BTreeSet<usize> = homes.map(|home| home.index).filter(|&index| index != only).collect();
    let translate =
        |index| translate_alone(plan.project, &Options { only: Some(index), ..plan.options.clone() }, decisions);
    for translation in parallel::map(Vec::from_iter(homes), translate) {
        translated.extend(translation?.changed);
    }
    Ok(translated)
}

fn translate_alone(project: &Project, options: &Options, decisions: &Decisions) -> Result<Translation, Setback> {
    let workspace = PassResults::default();
    Ok(translate(&prepare(&workspace, project, options, decisions)?, &mut Memory::default())?.translation)
}
