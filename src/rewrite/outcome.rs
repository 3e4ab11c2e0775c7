//! What a rewrite gives back.

use crate::diagnostic::{Diagnostic, Place};
use crate::emit::Translation;
use crate::syntax::Name;

pub struct Outcome {
    pub translation: Translation,
    pub gadts: Vec<GadtReport>,
    /// A module on whose account the proofs of every module are poly-kinded.
    pub poly_kinded_for: Option<usize>,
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
