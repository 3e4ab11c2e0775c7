//! The interface of the rewrite. It translates nothing yet.

use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic, Place};
use crate::emit::Translation;
use crate::project::Project;
use crate::source::Source;
use crate::syntax::Name;

#[derive(Clone, Copy, Default)]
pub enum Target {
    #[default]
    Ghc,
    Hugs,
}

#[derive(Clone, Copy, Default)]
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
    Plain,
    Leibniz { casts: usize, lemma: Option<Place> },
    Pairs { casts: usize, forced_by: Option<Place> },
    Skipped,
    Blocked(Diagnostic),
}

pub fn rewrite(project: &Project, _options: &Options) -> Result<Outcome, Vec<Diagnostic>> {
    if project.modules.iter().any(|module| module.outline.may_declare_gadt) {
        return Err(vec![Diagnostic::new(Code::Unsupported, "this version translates no GADT")]);
    }
    Ok(Outcome { translation: Translation::default(), gadts: Vec::new() })
}

pub fn support_modules(_options: &Options) -> Vec<Arc<Source>> {
    Vec::new()
}
