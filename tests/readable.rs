//! The output as its reviewer sees it: width, names, comments, and what `--erase-proofs` leaves alone.

#![cfg(test)]

mod common;

use common::{Run, Scratch, files_in, gadtless_command, repository, run_ghc, run_hugs, subfolders, translate};

/// Translates the modules, and checks that they still print the same.
fn translated(modules: &[(&str, &str)], flags: &str) -> Scratch {
    let project = Scratch::with(modules);
    let out = translate(project.path(), flags);
    assert_eq!(run_ghc(out.path()).succeeds().stdout, run_ghc(project.path()).succeeds().stdout);
    out
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no\n{part}\nin\n{text}");
}

#[test]
fn no_fixture_gains_a_long_line() {
    let groups = ["portable", "ghc", "pairs"].map(|group| subfolders(repository(format!("fixtures/{group}"))));
    let long_lines = |text: &str| text.lines().filter(|line| line.chars().count() > 100).count();
    for fixture in groups.into_iter().flatten() {
        let flags = if fixture.parent().unwrap().ends_with("pairs") { "" } else { "--assume-injective" };
        let (original, out) = (files_in(&fixture), translate(&fixture, flags));
        for (path, text) in files_in(out.path()) {
            let before = original.get(&path).map_or(0, |text| long_lines(text));
            assert!(long_lines(&text) <= before, "{fixture:?} {path:?}");
        }
    }
}

#[test]
fn a_narrow_width_keeps_the_meaning() {
    for name in ["typed-evaluator", "records"] {
        let fixture = repository("fixtures/portable").join(name);
        let expected = run_ghc(&fixture).succeeds().stdout;
        assert_eq!(run_ghc(translate(&fixture, "--width 60").path()).succeeds().stdout, expected);
        assert_eq!(run_hugs(translate(&fixture, "--width 60 --target hugs").path()).succeeds().stdout, expected);
    }
}

const SUMS: &str = "\
{-# LANGUAGE GADTs #-}
module Sums (Sum (..), total) where
infixr 5 :-
data Sum a where
  Lit :: !Int -> Sum Int
  (:-) :: Sum Int -> Sum Int -> Sum Int
total :: Sum a -> a
total (Lit n)  = n
total (a :- b) = total a - total b
";

#[test]
fn code_that_only_builds_values_keeps_its_shape() {
    let main = "import Sums (Sum (..), total)\nimport qualified Sums as S\nnine :: Sum Int\nnine = Lit 9 :- Lit 4 :- Lit 1\n\
                main = print (total nine, total ((S.:- S.Lit 2) nine))\n";
    let out = translated(&[("Sums.hs", SUMS), ("Main.hs", main)], "");
    assert_has(&out.read("Main.hs"), "nine = mkLit 9 .- mkLit 4 .- mkLit 1\n");
    assert_has(&out.read("Main.hs"), "import Sums (Sum (..), mkLit, (.-), total)\n");
    assert_has(&out.read("Sums.hs"), "mkLit :: Int -> Sum Int\nmkLit = Lit refl\n");
    assert_has(&out.read("Sums.hs"), "(.-) = (:-) refl\ninfixr 5 .-\n");
}

#[test]
fn a_smart_constructor_takes_no_name_that_is_in_use_and_none_that_should_be_hidden() {
    let main = "import Sums\nmkLit = 7\nmain = print (map total [Lit 1, Lit 2, Lit 3, Lit mkLit])\n";
    assert_has(&translated(&[("Sums.hs", SUMS), ("Main.hs", main)], "").read("Main.hs"), "makeLit mkLit]");
    let hiding = "module Other where\nimport Sums hiding (Lit)\n";
    let out = translated(&[("Sums.hs", SUMS), ("Main.hs", main), ("Other.hs", hiding)], "");
    assert_has(&out.read("Main.hs"), "Lit refl mkLit]");
}

#[test]
fn signs_that_were_aligned_stay_so() {
    let out = translate(Scratch::with(&[("Sums.hs", SUMS)]).path(), "");
    assert_has(&out.read("Sums.hs"), "total (Lit p n)    = to p n\ntotal ((:-) p a b) = to p $! total a - total b\n");
}

#[test]
fn a_proof_that_is_used_twice_has_a_name() {
    let main = "\
{-# LANGUAGE GADTs #-}
data Same a b where
  Same :: Same a a
both :: Same a b -> Same c b -> a -> a -> [c]
both Same Same x y = [x, y] `seq` pair x y
  where pair u v = [u, v]
twice :: Same a b -> Same c b -> a -> (c, a, c)
twice Same Same x = (x, x, x)
inline :: Same a b -> Same c b -> a -> (c, a, c)
inline = \\Same Same x -> (x, x, x)
main = print (both Same Same 1 2, twice Same Same 'x', inline Same Same ())
";
    let text = translated(&[("Main.hs", main)], "").read("Main.hs");
    assert_has(&text, "twice (Same p1) (Same p2) x = (to eq1 x, x, to eq1 x)\n  where eq1 = trans p1 (symm p2)\n");
    assert_has(&text, "x -> let eq1 = trans p1 (symm p2) in (to eq1 x, x, to eq1 x)\n");
}

#[test]
fn each_comment_stays_once_on_what_it_described() {
    let module = "\
{-# LANGUAGE GADTs #-}
module A where
data T a where
  Box :: { -- | How wide.
           width :: Int
         , -- | How tall.
           height :: Int
         } -> T Int
  Shown :: (Show b, {- to compare -} Eq b) => b -> T [{- one each -} b]
";
    let text = translate(Scratch::with(&[("A.hs", module)]).path(), "").read("A.hs");
    for comment in ["How wide", "How tall", "to compare", "one each"] {
        assert_eq!(text.matches(comment).count(), 1, "{text}");
    }
    let position = |part| text.find(part).unwrap();
    assert!(position("boxProof") < position("How wide") && position("How wide") < position("width ::"), "{text}");
}

#[test]
fn erasing_proofs_changes_only_the_support_modules() {
    for fixture in ["portable/typed-evaluator", "pairs/spreading"] {
        let fixture = repository("fixtures").join(fixture);
        let expected = run_ghc(&fixture).succeeds().stdout;
        let (safe, erased) = (translate(&fixture, ""), translate(&fixture, "--erase-proofs"));
        let erased_files = files_in(erased.path());
        for (path, text) in files_in(safe.path()).into_iter().filter(|(path, _)| path.ends_with(".hs")) {
            assert!(!text.contains("unsafeCoerce"));
            let holds_casts = ["Gadtless/Equality.hs", "Gadtless/Pair.hs"].contains(&path.as_str());
            assert_eq!(erased_files[&path] != text, holds_casts, "{path}");
        }
        assert_eq!(run_ghc(erased.path()).succeeds().stdout, expected);
    }
    let portable = repository("fixtures/portable/typed-evaluator");
    let for_hugs = translate(&portable, "--erase-proofs --target hugs");
    assert_eq!(run_hugs(for_hugs.path()).succeeds().stdout, run_ghc(&portable).succeeds().stdout);
}

fn log_of(project: &Scratch, level: &str, arguments: &str) -> String {
    Run::of(gadtless_command(project.path()).env("GADTLESS_LOG", level).args(arguments.split(' '))).succeeds().stderr
}

#[test]
fn the_log_says_why_a_cast_is_placed() {
    let log = log_of(&Scratch::with(&[("Sums.hs", SUMS)]), "debug", "rewrite . --diff");
    assert_has(&log, "Sums.hs:8:18: a cast, `to p`, since `Int` is used as `a`; it rests on `Int = a` from `Lit` at");
}

#[test]
fn a_second_attempt_infers_only_the_modules_that_its_reason_touches() {
    let blocked = "{-# LANGUAGE GADTs #-}\nmodule Blocked where\ndata S n\ndata N n where { S :: N n -> N (S n) }\n\
                   down :: N (S n) -> N n\ndown (S n) = n\n";
    let project = Scratch::with(&[("Sums.hs", SUMS), ("Blocked.hs", blocked)]);
    let log = log_of(&project, "info", "rewrite . --keep-going --diff");
    assert_has(&log, "trying again");
    assert_eq!(log.matches("inferring module=Sums").count(), 1, "{log}");
}
