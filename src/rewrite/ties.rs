//! The ways in which the translation of a module depends on modules that it does not import.
//!
//! The cache of `rewrite --out` redoes a part of a project. It relies on this list, with
//! [`Outcome::poly_kinded_for`], to be complete.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::support::SupportModule;
use super::{GadtReport, Options, Outcome, Verdict};
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, Word};
use crate::target::{Ability, Target};

/// Whether it may declare something that holds witnesses. The encoding of that, its selectors and its smart
/// constructors are chosen from all its uses.
pub fn is_shaped_by_importers(module: &ProjectModule) -> bool {
    module.outline.may_declare_gadt
        || module.source.extensions.has(Extension::PatternSynonyms)
        || !module.source.includes().is_empty()
}

/// The support modules then have to say so too.
pub fn says_it_is_safe(module: &ProjectModule) -> bool {
    module.source.names_extension("Safe") && SupportModule::named(module.outline.name).is_none()
}

/// It changes with any edit to the module that an unrelated one could feel.
pub fn fingerprint(module: &ProjectModule, target: Target) -> u64 {
    let words = module.outline.words.iter().filter(|word| module.is_boot() || is_looked_for_everywhere(word, target));
    let mut words: Vec<&str> = words.map(Word::as_str).collect();
    words.sort_unstable();
    FxBuildHasher.hash_one((module.outline.name.as_str(), words, says_it_is_safe(module)))
}

/// A new name avoids every word of the project: `litProof`, `sizeOfVec`, `mkLit`, or `.+` for `:+`. For Hugs, it
/// matters whether any module names a monad such as `State`.
fn is_looked_for_everywhere(word: &str, target: Target) -> bool {
    word.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with("roof")
        || word.as_bytes().array_windows().any(|pair| pair == b"Of")
        || ["mk", "make", "build", ".", "%", "^", ":"].iter().any(|start| word.starts_with(start))
        || target.lacks(Ability::CurrentLibraries) && word.starts_with(char::is_uppercase)
}

/// Whether nothing else tied unrelated modules together in this outcome.
pub fn is_divisible(project: &Project, options: &Options, outcome: &Outcome) -> bool {
    let bears_on_all = |module: &ProjectModule| {
        SupportModule::named(module.outline.name).is_some() || module.source.extensions.has(Extension::LinearTypes)
    };
    // The instances of a data family share its name, and so its encoding, wherever they are declared.
    let is_at_home = |gadt: &GadtReport| {
        let home = project.home_of(gadt.name);
        home.is_some_and(|home| home.source.file.path.with_extension("") == gadt.place.file.path.with_extension(""))
    };
    // A refusal starts another attempt at the whole, and what that blames depends on the attempts before it.
    let is_blocked = |gadt: &GadtReport| matches!(gadt.verdict, Verdict::Blocked(_));
    let may_have_refused =
        options.keep_going && (outcome.gadts.iter().any(is_blocked) || !outcome.translation.warnings.is_empty());
    !may_have_refused && !project.modules.iter().any(bears_on_all) && outcome.gadts.iter().all(is_at_home)
}
