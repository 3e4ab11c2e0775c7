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
use crate::emit::Translation;
use crate::project::Project;
use crate::rewrite::{self, Encoding, Target};

#[derive(Clone, Copy)]
pub struct Options {
    pub target: Target,
    /// Stop after the first stage.
    pub keep_gadt: bool,
}

type Refusable<T> = Result<T, Vec<Diagnostic>>;

pub fn defunctionalise(project: &Project, options: Options) -> Refusable<Translation> {
    let program = Program::new(project, options.target)?;
    let mut translation = to_gadt(&program)?;
    let with_gadt = project.with_sources(&translation.changed, &translation.added).map_err(|error| vec![error])?;
    check::still_typed(&program, &with_gadt)?;
    if options.keep_gadt {
        return Ok(translation);
    }
    let rewritten = remove_gadts(&with_gadt, options.target)?;
    for (index, source) in rewritten.changed {
        match index.checked_sub(project.modules.len()) {
            Some(added) => translation.added[added] = source,
            None => drop(translation.changed.insert(index, source)),
        }
    }
    translation.added.extend(rewritten.added);
    translation.warnings.extend(rewritten.warnings);
    Ok(translation)
}

fn to_gadt(program: &Program) -> Refusable<Translation> {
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
        gather::into_one_module(program.project, &names, &mut translation)?;
    }
    Ok(translation)
}

/// `Arrow` itself never needs more than Leibniz proofs, but a GADT of the program's own may.
fn remove_gadts(project: &Project, target: Target) -> Refusable<Translation> {
    let with = |encoding| rewrite::rewrite(project, &rewrite::Options { target, encoding, ..Default::default() });
    let outcome = match with(Encoding::Leibniz) {
        Err(refusals) if refusals.iter().any(|refusal| refusal.code == Code::NeedsDecomposition) => {
            with(Encoding::Auto)
        }
        outcome => outcome,
    };
    Ok(outcome?.translation)
}
