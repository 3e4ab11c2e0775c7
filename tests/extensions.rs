//! Runs the fixtures under the extensions that change what code means, before and after translation.

#![allow(clippy::unwrap_used)]

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;

use common::{Run, Scratch, gadtless, repository, subfolders};

const START: &str = "<start>\n";
const END: &str = "<end>\n";

/// What each program prints, or `None` if it does not compile or does not end well. One GHC runs them all.
fn run_all(programs: &[&Path], extensions: &[&str]) -> Vec<Option<String>> {
    let say = |marker: &str| format!("System.IO.putStr {marker:?}");
    let steps = programs.iter().map(|program| {
        let run = format!("System.Timeout.timeout 60000000 (Main.main Control.Monad.>> {})", say(END));
        format!(":cd {}\n{}\n:load Main\nControl.Monad.void ({run})\n", program.display(), say(START))
    });
    let scratch = Scratch::with(&[("script", &steps.collect::<String>())]);
    let mut ghc = Command::new("ghc");
    ghc.args(["--interactive", "-v0", "-w", "-ignore-dot-ghci", "-ghci-script"]).arg(scratch.join("script"));
    // A program that builds an infinite list no longer ends under `Strict`.
    ghc.args(extensions.iter().map(|extension| format!("-X{extension}"))).args(["+RTS", "-K16m", "-RTS"]);
    let printed = Run::of(ghc.env("LC_ALL", "C.UTF-8")).succeeds().stdout;
    let outputs: Vec<_> =
        printed.split(START).skip(1).map(|output| Some(output.split_once(END)?.0.to_owned())).collect();
    assert_eq!(outputs.len(), programs.len(), "{printed}");
    outputs
}

/// The extensions are on for every module, as a package's defaults are. A refusal is allowed, and a difference is not.
fn check(groups: &[&str], extensions: &[&str], at_least: usize) {
    let fixtures: Vec<PathBuf> =
        groups.iter().flat_map(|group| subfolders(repository("fixtures").join(group))).collect();
    let expected = run_all(&fixtures.iter().map(PathBuf::as_path).collect::<Vec<_>>(), extensions);
    let mut translated = Vec::new();
    for (fixture, expected) in fixtures.iter().zip(expected).filter(|(_, expected)| expected.is_some()) {
        let out = Scratch::new();
        let flags = extensions.iter().flat_map(|extension| ["-X", extension]);
        let run = gadtless(fixture, ["rewrite", ".", "--out", out.path().to_str().unwrap()].into_iter().chain(flags));
        assert!(!run.stderr.contains("G090"), "{}", run.stderr);
        if run.code == Some(0) {
            translated.push((fixture, expected, out));
        }
    }
    let found = run_all(&translated.iter().map(|(_, _, out)| out.path()).collect::<Vec<_>>(), extensions);
    for ((fixture, expected, _), found) in translated.iter().zip(found) {
        assert_eq!(found, *expected, "{fixture:?} under {extensions:?}");
    }
    assert!(translated.len() >= at_least, "only {} programs run and translate", translated.len());
}

#[test]
fn programs_print_the_same_under_strict() {
    check(&["portable", "pairs"], &["Strict"], 45);
}

#[test]
fn programs_print_the_same_with_strict_fields_and_other_desugarings() {
    check(&["portable"], &["StrictData", "ApplicativeDo", "MonadComprehensions", "NegativeLiterals"], 28);
}

#[test]
fn programs_print_the_same_with_overloaded_literals() {
    check(&["portable"], &["OverloadedStrings", "OverloadedLists", "ExtendedDefaultRules"], 20);
}
