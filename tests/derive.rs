//! `gadtless derive` on whole programs. What it writes must be clean under `-Wall`, and is run.

#![cfg(test)]

mod common;

use std::fs;
use std::process::Command;

use common::{Run, Scratch, files_in, gadtless, repository, run_ghc, run_hugs};

/// Derives what the fixture's `args` ask for.
fn derived(fixture: &str) -> Scratch {
    let (folder, out) = (repository("fixtures/derive").join(fixture), Scratch::new());
    let arguments = fs::read_to_string(folder.join("args")).unwrap();
    let command = ["derive", ".", "--out", out.path().to_str().unwrap()];
    gadtless(&folder, command.into_iter().chain(arguments.split_whitespace())).succeeds();
    out
}

fn ghc(tree: &Scratch, arguments: &[&str]) -> Run {
    Run::of(Command::new("ghc").current_dir(tree.path()).args(arguments))
}

fn check(fixture: &str) {
    let out = derived(fixture);
    let mut generated = files_in(out.path());
    generated.retain(|path, _| path.ends_with("/Derived.hs") || path.starts_with("Gadtless/"));
    assert!(!generated.is_empty());
    for (path, text) in &generated {
        let lines: Vec<&str> = text.lines().collect();
        for pair in lines.windows(2).filter(|pair| pair[1].split(' ').nth(1) == Some("::") && !pair[1].starts_with(' '))
        {
            assert!(pair[0].starts_with("-- | "), "{path} has no Haddock for {}", pair[1]);
        }
        out.write(path, format!("{{-# OPTIONS_GHC -Wall -Werror #-}}\n{text}"));
    }
    assert_eq!(run_ghc(out.path()).succeeds().stdout, out.read("expected.txt"));

    if out.join("rule").exists() {
        assert_rules_fire(&out);
    }
}

/// Those that the file `rule` lists.
fn assert_rules_fire(tree: &Scratch) {
    let fired = ghc(tree, &["-O", "-no-link", "-ddump-rule-firings", "Main.hs"]).succeeds().stdout;
    for rule in tree.read("rule").lines() {
        assert!(fired.contains(&format!("Rule fired: {rule} ")), "{rule} did not fire");
    }
}

/// The derived modules and the program that uses them, with their GADTs gone.
fn rewritten(fixture: &str, flag: &str) -> Scratch {
    let (tree, out) = (derived(fixture), Scratch::new());
    let run = gadtless(tree.path(), ["rewrite", ".", flag, "--out", out.path().to_str().unwrap()]).succeeds();
    assert!(!run.stderr.contains("Gadtless/"), "{}", run.stderr);
    for (path, text) in files_in(out.path()) {
        assert!(
            !text.lines().any(|line| line.contains("LANGUAGE") && line.contains("GADTs")),
            "{path} still has GADTs"
        );
    }
    out
}

#[test]
fn the_output_can_be_rewritten() {
    let algebras = ["algebra-kan", "algebra-paper", "algebra-shapes", "fold-indexed", "higher-order", "one-fold"];
    for fixture in algebras.into_iter().chain(["poly-kinds", "polykinded-shapes"]) {
        let out = rewritten(fixture, "--target=ghc");
        assert_eq!(run_ghc(out.path()).succeeds().stdout, out.read("expected.txt"), "{fixture}");
    }
}

/// To compare `First :: Term (a, b) -> Term a` takes an equation apart.
#[test]
fn comparisons_across_indices_can_be_rewritten() {
    let out = rewritten("across-indices", "--assume-injective");
    assert_eq!(run_ghc(out.path()).succeeds().stdout, out.read("expected.txt"));
}

#[test]
fn output_of_rank_2_runs_under_hugs_once_rewritten() {
    for fixture in ["fold-fusion", "hmap", "portable-functor"] {
        let out = rewritten(fixture, "--target=hugs");
        assert_eq!(run_hugs(out.path()).succeeds().stdout, out.read("expected.txt"), "{fixture}");
    }
}

#[test]
fn the_support_modules_let_a_type_hold_pairs() {
    let types = "{-# LANGUAGE GADTs #-}\nmodule Types where\n\
                 data Rep a where { One :: Rep Int; Two :: Rep a -> Rep b -> Rep (a, b) }\n\
                 first :: Rep (a, b) -> (a, b) -> a\nfirst (Two One _) (a, _) = a + 1\nfirst _ (a, _) = a\n";
    let main = "import Types\nimport Types.Derived\nmain = print (first (rollRep (unrollRep (Two One One))) (1, 2))\n";
    let tree = Scratch::with(&[("Types.hs", types), ("Main.hs", main)]);
    tree.gadtless("derive . --in-place --with functor").succeeds();
    tree.gadtless("rewrite . --in-place").succeeds();
    run_ghc(tree.path()).succeeds().prints("2");
}

#[test]
fn fusion_survives_the_rewriting() {
    assert_rules_fire(&rewritten("algebra-paper", "--target=ghc"));
}

/// With `--nocapture` it prints the figures.
#[test]
fn the_rule_removes_the_intermediate_structure() {
    let tree = Scratch::copy_of(repository("fixtures/bench/fusion"));
    tree.gadtless("derive . --in-place --type Expr --with fold").succeeds();
    let allocated = || {
        ghc(&tree, &["-O", "-fforce-recomp", "Main.hs"]).succeeds();
        let printed = Run::of(&mut Command::new(tree.join("Main"))).succeeds().stdout;
        let (value, bytes) = printed.trim().split_once('\n').unwrap();
        assert_eq!(value, (1u64 << 20..1 << 21).sum::<u64>().to_string());
        bytes.parse::<u64>().unwrap()
    };
    let with_rule = allocated();
    let whole = tree.read("Types/Derived.hs");
    let (before, rule) = whole.split_once("{-# RULES").unwrap();
    tree.write("Types/Derived.hs", [before, rule.split_once("#-}").unwrap().1].concat());
    let without_rule = allocated();
    println!("{without_rule} bytes without the rule, {with_rule} with it");
    // Less than a byte for each leaf, against more than the two words that one takes.
    assert!(with_rule < 1 << 20 && without_rule > 16 << 20);
}

#[test]
fn the_text_is_stable() {
    for fixture in ["fold-indexed", "map-higher-kinds"] {
        insta::assert_snapshot!(fixture, derived(fixture).read("Types/Derived.hs"));
    }
}

macro_rules! fixtures {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            check(&stringify!($name).replace('_', "-"));
        })*
    };
}

fixtures! {
    across_indices algebra_kan algebra_paper algebra_shapes crowded_module fold_fusion fold_indexed generic
    generic_gadts hidden_indices hidden_kinds higher_order hmap indexed_equal indexed_reduce many_modules map_functions
    map_higher_kinds one_fold own_module poly_kinds polykinded_paper polykinded_shapes portable_functor some_package
    unusual_fields
}

#[test]
fn a_quantified_constraint_shadows_no_index() {
    let path = "data Path g a b where\n  Id :: Path g a a\n  Step :: g a b -> Path g b c -> Path g a c\n";
    let tree = Scratch::with(&[("src/Types.hs", &format!("{{-# LANGUAGE GADTs #-}}\nmodule Types where\n{path}"))]);
    tree.gadtless("derive src --type Path --with gcompare,gshow --out out").succeeds();
    ghc(&tree, &["-fno-code", "-Wall", "-Werror", "-iout", "Types.Derived"]).succeeds();
}
