//! What the user can choose about a rewrite.

use crate::emit::Width;
use crate::project::ProjectModule;
use crate::target::Target;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Auto,
    Leibniz,
    Pairs,
}

#[derive(Default, Clone, Debug)]
pub struct Options {
    pub target: Target,
    pub encoding: Encoding,
    pub assume_injective: bool,
    pub skip: Vec<String>,
    /// Whether `skip` is meant for a larger project, and so can name what this one lacks.
    pub skips_beyond_project: bool,
    pub keep_going: bool,
    /// The sources that are only there to be imported, and are compiled as they are.
    pub dependencies: Vec<usize>,
    pub width: Width,
    /// Whether the support modules cast by coercion. No other module depends on this.
    pub erase_proofs: bool,
    /// Translate this source alone, in a way that does not depend on the modules that import it.
    pub only: Option<usize>,
    /// For a part of a project: a module outside it that is known to make all proofs poly-kinded.
    pub poly_kinded_for: Option<usize>,
}

impl Options {
    pub(super) fn asks_for(&self, module: &ProjectModule) -> bool {
        self.only.is_none_or(|only| only == module.index)
    }
}
