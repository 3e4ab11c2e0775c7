//! `State s` is `StateT s Identity` in GHC's mtl and a type of its own in Hugs's, so `s` is at another
//! distance from the end. A lifting that is made for one does not fit the other.

use crate::diagnostic::Result;
use crate::infer::Cast;
use crate::project::Project;
use crate::proof::{Proof, Rule};
use crate::rewrite::problem::Problem;
use crate::types::Type;

pub fn refuse_lifting_through_plain_monad(project: &Project, cast: &Cast) -> Result<()> {
    let is_mentioned = |monad: &&str| {
        let mut words = project.modules.iter().flat_map(|module| &module.outline.words);
        words.any(|word| word.ends_with(monad))
    };
    let Some(monad) = cast.proof.steps().filter_map(changed_monad).find(is_mentioned) else { return Ok(()) };
    Err(Problem::PlainMonad { monad, left: &cast.proof.left, right: &cast.proof.right, cast: cast.span }.into())
}

/// The short name of a transformer over `Identity` whose earlier arguments the step changes.
fn changed_monad(step: &Proof) -> Option<&'static str> {
    let Rule::App(transformer, inner) = &*step.rule else { return None };
    let is_identity = matches!(inner.left, Type::Con(name) if name.is("Data.Functor.Identity", "Identity"));
    let head = transformer.left.head_name().filter(|name| name.module.starts_with("Control.Monad.Trans."))?;
    head.base.as_str().strip_suffix('T').filter(|_| is_identity && !transformer.is_refl())
}
