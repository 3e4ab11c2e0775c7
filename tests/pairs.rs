//! Programs that decompose equations: what pairs translate, what they refuse, and which types get them.

#![cfg(test)]

mod common;

use std::path::Path;

use common::{
    Scratch, files_in, gadtless, listing, name_of, repository, run_ghc, run_ghc_with, run_hugs, subfolders, translate,
};
use rayon::prelude::*;

/// Runs the translations for both targets, and returns the one for GHC.
fn check(fixture: &Path, flags: &str) -> Scratch {
    let original = run_ghc_with(fixture, &["-Wall"]).succeeds();
    assert_eq!(original.stdout, files_in(fixture)["expected.txt"]);

    let out = translate(fixture, flags);
    let run = run_ghc_with(out.path(), &["-Wall"]).succeeds();
    assert_eq!(run.stdout, original.stdout, "{fixture:?}");
    assert!(run.stderr.is_empty() || !original.stderr.is_empty(), "{fixture:?} gains warnings:\n{}", run.stderr);
    assert!(!listing(out.path()).lines().any(|line| line.contains("LANGUAGE") && line.contains("GADT")));
    assert_eq!(listing(translate(out.path(), flags).path()), listing(out.path()), "a second run changes {fixture:?}");

    let for_hugs = translate(fixture, &format!("{flags} --target hugs"));
    assert_eq!(run_hugs(for_hugs.path()).succeeds().stdout, original.stdout, "{fixture:?}");
    for tree in [&out, &for_hugs] {
        assert!(flags.contains("--assume-injective") || !tree.join("Gadtless/Injectivity.hs").exists());
    }
    out
}

#[test]
fn decomposable_programs_need_no_lemma() {
    let shown = ["three-level-trie", "strict-fields", "constrained-constructor", "many-modules", "spreading"];
    subfolders(repository("fixtures/pairs")).par_iter().for_each(|fixture| {
        let out = check(fixture, "");
        if shown.contains(&name_of(fixture)) {
            insta::assert_snapshot!(name_of(fixture), listing(out.path()));
        }
    });
}

#[test]
fn encoding_pairs_leaves_no_leibniz_proof() {
    ["generic-trie", "laziness", "type-rep-equality"].par_iter().for_each(|name| {
        let out = check(&repository("fixtures/pairs").join(name), "--encoding pairs");
        assert!(!out.join("Gadtless/Equality.hs").exists());
    });
}

#[test]
fn other_programs_are_refused_until_the_lemma_is_allowed() {
    subfolders(repository("fixtures/injective")).par_iter().for_each(|fixture| {
        let copy = Scratch::copy_of(fixture);
        let refusal = copy.gadtless("rewrite .").exits(1).says("--assume-injective");
        assert_eq!(files_in(copy.path()), files_in(fixture));
        insta::assert_snapshot!(format!("refused-{}", name_of(fixture)), refusal.stderr.split("\n\n").next().unwrap());
        assert!(!check(fixture, "--assume-injective").join("Gadtless/Pair.hs").exists());
    });
}

#[test]
fn each_refusal_gives_its_reason_and_its_advice_works() {
    files_in(repository("fixtures/pairs-refused")).par_iter().for_each(|(name, text)| {
        let tree = Scratch::with(&[("Main.hs", text)]);
        let refusal = tree.gadtless("rewrite .").exits(1);
        insta::assert_snapshot!(format!("refused-{}", name_of(Path::new(name))), refusal.stderr);
        let expected = run_ghc(tree.path()).succeeds().stdout;
        for flags in ["--assume-injective", "--keep-going"] {
            assert_eq!(run_ghc(translate(tree.path(), flags).path()).succeeds().stdout, expected, "{name} {flags}");
        }
    });
}

#[test]
fn check_shows_which_decomposition_forces_each_type() {
    insta::assert_snapshot!(gadtless(repository("fixtures/pairs/spreading"), ["check", "."]).succeeds().stdout);
}

#[test]
fn a_fixed_encoding_that_falls_short_names_another() {
    let trie = Scratch::copy_of(repository("fixtures/pairs/three-level-trie"));
    trie.gadtless("rewrite . --encoding leibniz").exits(1).says("G040").says("--encoding auto");
    let staged = Scratch::with(&[("Main.hs", include_str!("../fixtures/pairs-refused/promoted-index.hs"))]);
    staged.gadtless("rewrite . --encoding pairs").exits(1).says("it cannot hold pairs").says("--encoding leibniz");
}

#[test]
fn hidden_constructors_block_a_decomposition_only_outside_their_module() {
    let tree = Scratch::with(&[
        ("Box.hs", "module Box (Box) where\ndata Box a = Box a\n"),
        (
            "Main.hs",
            "{-# LANGUAGE GADTs #-}\nimport Box (Box)\ndata T t where\n  T :: a -> T (Box a)\n\
             open :: T (Box a) -> a\nopen (T x) = x\nmain = print (open (T 'x'))\n",
        ),
    ]);
    tree.gadtless("check .").exits(1).says("`Box` is abstract");
    tree.write("Box.hs", "module Box (Box (..)) where\ndata Box a = Box a\n");
    assert_eq!(run_ghc(translate(tree.path(), "").path()).succeeds().stdout, "'x'\n");
}

#[test]
fn a_lifting_of_rank_three_is_refused_only_for_hugs() {
    let module = "{-# LANGUAGE GADTs #-}\nnewtype Fix h a = In (h (Fix h) a)\ndata Perfect f a = Zero a | Succ (f (a, a))\n\
                  data T t where\n  T :: Fix Perfect a -> T [a]\nopen :: T [a] -> Fix Perfect a\nopen (T x) = x\n\
                  main = case open (T (In (Succ (In (Zero ('a', 'b')))))) of In (Succ (In (Zero p))) -> print p\n";
    let tree = Scratch::with(&[("Main.hs", module)]);
    assert_eq!(run_ghc(translate(tree.path(), "").path()).succeeds().stdout, "('a','b')\n");
    tree.gadtless("check . --target hugs").exits(1).says("rank 3");
}

#[test]
fn conversions_stay_lazy_in_a_strict_module() {
    let module = "{-# LANGUAGE GADTs, Strict #-}\ndata T t where\n  T :: [Maybe a] -> (a -> Int) -> T (Int -> a)\n\
                  open :: T (Int -> a) -> ([Maybe a], a -> Int)\nopen (T xs f) = (xs, f)\n\
                  main = case open (T [Just undefined, undefined] (const 1)) of\n  \
                  (xs, f) -> print (length xs, fmap f (head xs))\n";
    let tree = Scratch::with(&[("Main.hs", module)]);
    assert_eq!(run_ghc(translate(tree.path(), "").path()).succeeds().stdout, "(2,Just 1)\n");
}

#[test]
fn the_preprocessor_can_use_pairs() {
    let fixture = repository("fixtures/pairs/many-modules");
    let tree = Scratch::copy_of(&fixture);
    tree.gadtless("support --out support").succeeds();
    let flags = ["-isupport", "-F", "-pgmF", env!("CARGO_BIN_EXE_gadtless-pp"), "-optF--encoding=pairs"];
    assert_eq!(run_ghc_with(tree.path(), &flags).succeeds().stdout, tree.read("expected.txt"));
}

#[test]
fn a_moved_pattern_still_sees_a_dictionary_that_an_instance_overlaps() {
    let module = "{-# LANGUAGE GADTs #-}\ndata T a b where\n  T :: Show a => a -> T a (Maybe a)\n\
                  f :: T [a] b -> b -> String\nf (T xs) (Just ys) = show [xs, ys]\nf _ _ = \"none\"\n\
                  main = putStrLn (f (T \"a\") (Just \"b\"))\n";
    let tree = Scratch::with(&[("Main.hs", module)]);
    assert_eq!(run_ghc(translate(tree.path(), "").path()).succeeds().stdout, "[\"a\",\"b\"]\n");
}
