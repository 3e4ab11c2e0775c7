//! Where Hugs and its libraries differ from GHC, the translation allows for it or is refused.

#![cfg(test)]

mod common;

use common::{Scratch, run_ghc, run_hugs, translate};

const JOBS: &str = "\
{-# LANGUAGE GADTs #-}
import Control.Monad.State
data Job a where
  Count :: Job Int
  Hidden :: Show s => s -> State s Int -> Job Int
";

fn project(code: &str) -> Scratch {
    Scratch::with(&[("Main.hs", &format!("{JOBS}{code}"))])
}

#[test]
fn a_functional_dependency_is_applied_at_an_existential_type() {
    let project = project(
        "run :: Job a -> String\nrun Count = \"\"\n\
         run (Hidden start job) = evalState (job >> get >> return (show start)) start\n\
         main = putStrLn (run (Hidden 'x' (return 1)))\n",
    );
    let translated = translate(project.path(), "--target hugs");
    assert_eq!(run_hugs(translated.path()).succeeds().stdout, run_ghc(project.path()).succeeds().stdout);
}

#[test]
fn a_lifting_that_fits_only_the_mtl_of_ghc_is_refused() {
    let project = project(
        "tick :: State Int ()\ntick = put 1\nstep :: Job a -> State a ()\nstep Count = tick\nmain = tick `seq` print 1\n",
    );
    project.gadtless("rewrite . --target hugs").exits(1).says("G043").says("Main.hs:9:14");
    project.gadtless("rewrite .").succeeds();
}

#[test]
fn a_local_binding_that_cannot_be_kept_monomorphic_is_refused() {
    let project = project(
        "f :: Show b => b -> String\nf tag = one ++ two\n  where\n    \
         (one, two) = (show (with 1), show (with (2 :: Double))) where with y = (tag, y)\nmain = putStrLn (f ())\n",
    );
    project.gadtless("rewrite . --target hugs").exits(1).says("Hugs would generalise `with`");
}

#[test]
fn a_selector_keeps_the_synonym_in_its_type_and_the_context_of_its_record() {
    let project = project(
        "data Task a where { Task :: Show a => { action :: State Int a, first :: a } -> Task a }\n\
         both :: Show b => Task a -> b -> String\n\
         both task@Task {} other = show (first task, other, evalState (action task) 0)\n\
         main = putStrLn (both (Task (return 'y') 'x') True)\n",
    );
    let translated = translate(project.path(), "--target hugs");
    assert_eq!(run_hugs(translated.path()).succeeds().stdout, run_ghc(project.path()).succeeds().stdout);
}

#[test]
fn a_kind_that_still_needs_its_import_is_refused() {
    let module = "{-# LANGUAGE GADTs, KindSignatures, DataKinds #-}\nimport Data.Kind\ntype Indexed = Type -> Type\n\
                  data T :: Indexed where { C :: T Int }\nmain = case C of C -> return ()\n";
    Scratch::with(&[("Main.hs", module)]).gadtless("rewrite . --target hugs").exits(1).says("Hugs has no `Data.Kind`");
}

#[test]
fn an_instance_is_applied_under_an_existential_in_a_binding_without_a_signature() {
    let project = project(
        "instance Show (Job a) where { show _ = \"job\" }\ndata Queued where { Queued :: Job a -> Queued }\n\
         main = print [show job | Queued job <- [Queued Count]]\n",
    );
    assert_eq!(run_hugs(translate(project.path(), "--target hugs").path()).succeeds().stdout, "[\"job\"]\n");
}
