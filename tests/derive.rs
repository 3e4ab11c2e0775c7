//! `gadtless derive` on whole programs. What it writes must be clean under `-Wall`, and is run.

#![cfg(test)]

mod common;

use std::fs;
use std::process::Command;

use common::{Run, Scratch, files_in, gadtless, repository, run_ghc};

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
        for pair in lines.windows(2).filter(|pair| pair[1].split(' ').nth(1) == Some("::")) {
            assert!(pair[0].starts_with("-- | "), "{path} has no Haddock for {}", pair[1]);
        }
        out.write(path, format!("{{-# OPTIONS_GHC -Wall -Werror #-}}\n{text}"));
    }
    assert_eq!(run_ghc(out.path()).succeeds().stdout, out.read("expected.txt"));

    if out.join("rule").exists() {
        let fired = ghc(&out, &["-O", "-no-link", "-ddump-rule-firings", "Main.hs"]).succeeds().stdout;
        for rule in out.read("rule").lines() {
            assert!(fired.contains(&format!("Rule fired: {rule} ")), "{rule} did not fire");
        }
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
    algebra_paper algebra_shapes fold_fusion fold_indexed generic hmap many_modules map_functions map_higher_kinds
    poly_kinds polykinded_paper polykinded_shapes
}
