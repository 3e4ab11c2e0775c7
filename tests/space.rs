//! A program that ran in constant space still does, or else the translation warns.

#![cfg(test)]

mod common;

use std::process::Command;

use common::{Run, Scratch, repository, subfolders, translate};

const MAX_LIVE_BYTES: usize = 200_000;

/// What the compiled program prints, and the most that it held.
fn measure(tree: &Scratch, optimisation: &str) -> (String, usize) {
    let compile = ["-v0", "-rtsopts", "-fforce-recomp", optimisation, "Main.hs", "-o", "main"];
    Run::of(Command::new("ghc").current_dir(tree.path()).args(compile)).succeeds();
    // With one generation, every collection measures all that is live.
    let run = Run::of(Command::new(tree.join("main")).args(["+RTS", "-G1", "-t", "--machine-readable"])).succeeds();
    let line = run.stderr.lines().find(|line| line.contains("\"max_live_bytes\"")).unwrap();
    (run.stdout, line.split('"').nth(3).unwrap().parse().unwrap())
}

#[test]
fn leibniz_proofs_hold_on_to_nothing() {
    for fixture in subfolders(repository("fixtures/space")) {
        let (expected, before) = measure(&Scratch::copy_of(&fixture), "-O0");
        assert!(before < MAX_LIVE_BYTES, "{fixture:?} holds {before} bytes as it is");
        let translated = translate(&fixture, "--assume-injective");
        for optimisation in ["-O0", "-O"] {
            let (printed, live) = measure(&translated, optimisation);
            assert_eq!(printed, expected);
            assert!(live < MAX_LIVE_BYTES, "{fixture:?} holds {live} bytes under {optimisation}");
        }
    }
}

const TREES: &str = "\
{-# LANGUAGE GADTs #-}
module Trees where
data Tree a where
  Tip :: Int -> Tree ()
  Bin :: Tree a -> Tree b -> Tree (a, b)
bump :: Tree a -> Tree a
bump (Tip n) = Tip (n + 1)
bump (Bin l r) = Bin (bump l) (bump r)
";

#[test]
fn a_pair_is_passed_on_unchanged_where_the_types_allow() {
    let project = Scratch::with(&[("Trees.hs", TREES)]);
    let run = project.gadtless("rewrite . --encoding pairs --out out").succeeds();
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert!(project.read("out/Trees.hs").contains("bump (Bin p l r) = Bin p (bump l) (bump r)"));
}

#[test]
fn a_pair_that_is_built_from_stored_pairs_gets_a_warning() {
    let more = "left :: Tree (a, b) -> Tree a\nleft (Bin l _) = l\n\
                data Same a b where { Same :: Same a a }\n\
                same :: Same (a, c) (b, c) -> Tree (a, c) -> Same a b\nsame Same _ = Same\n\
                back :: Same a b -> Same b a\nback Same = Same\n";
    let project = Scratch::with(&[("Trees.hs", &format!("{TREES}{more}"))]);
    project
        .gadtless("rewrite . --out out")
        .succeeds()
        .says("warning[G044]")
        .says("Trees.hs:10:18")
        .says("Trees.hs:15:13")
        .says("--assume-injective");
    assert!(!project.gadtless("rewrite . --out out --assume-injective").succeeds().stderr.contains("warning"));
}
