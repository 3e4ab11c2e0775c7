//! Defunctionalisation: function values become constructors of a GADT, `Arrow`, which `rewrite` then removes.
//!
//! Each lambda, and each local function that escapes, is first lifted to the top level. After that
//! every function value is a known function with some of its arguments, and gets a constructor.

mod border;
mod check;
mod closures;
mod gather;
mod lifting;
mod margin;
mod names;
mod program;
mod signature;
mod spine;
mod translate;

use std::collections::BTreeMap;

use self::names::Names;
use self::program::Program;
use crate::diagnostic::{Code, Diagnostic};
use crate::emit::{Translation, Width, fitted};
use crate::project::Project;
use crate::rewrite::{self, Encoding};

pub struct Options {
    /// For the second stage, which chooses the encoding itself. The target and the width hold for both.
    pub rewrite: rewrite::Options,
    /// Stop after the first stage.
    pub keep_gadt: bool,
}

type Refusable<T> = Result<T, Vec<Diagnostic>>;

pub fn defunctionalise(project: &Project, options: &Options) -> Refusable<Translation> {
    let program = Program::new(project, options.rewrite.target)?;
    let mut translation = to_gadt(&program, options.rewrite.width)?;
    let with_gadt = project.with_sources(&translation.changed, &translation.added).map_err(|error| vec![error])?;
    check::still_typed(&program, &with_gadt)?;
    if !options.keep_gadt {
        add_second_stage(&mut translation, remove_gadts(&with_gadt, &options.rewrite)?, project);
    }
    for source in translation.changed.values_mut() {
        *source = fitted(source.clone(), options.rewrite.width);
    }
    Ok(translation)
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

fn to_gadt(program: &Program, width: Width) -> Refusable<Translation> {
    let mut names = Names::new(program.project);
    let (mut translated, mut refusals) = (BTreeMap::new(), Vec::new());
    for module in program.modules() {
        match translate::module(program, module, &mut names) {
            Ok(result) => translated.extend(result.map(|result| (module.index, result))),
            Err(more) => refusals.extend(more),
        }
    }
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let mut translation = Translation::default();
    for (index, result) in translated {
        translation.changed.insert(index, result.source);
        translation.warnings.extend(result.warnings);
    }
    if translation.changed.len() > 1 {
        gather::into_one_module(program.project, &names, width, &mut translation)?;
    }
    Ok(translation)
}

/// `Arrow` itself never needs more than Leibniz proofs, but a GADT of the program's own may.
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
