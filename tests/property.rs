//! Generated programs print the same before and after translation, under every encoding.
//!
//! `GADTLESS_SEEDS=100..400 cargo test --test property` tries other programs, and more of them.

#![cfg(test)]

mod common;
mod generator;

use std::ops::Range;

use common::{Run, Scratch, run_ghc_with, run_hugs};

const SEEDS: Range<u64> = 0..8;
/// How many programs one run of a compiler is given.
const BATCH: usize = 12;

fn seeds() -> Vec<u64> {
    let Ok(range) = std::env::var("GADTLESS_SEEDS") else { return SEEDS.collect() };
    let (start, end) = range.split_once("..").unwrap();
    (start.parse().unwrap()..end.parse().unwrap()).collect()
}

/// A module `P<seed>` for each seed, in `src`, and a `Main` that prints their results.
fn project(seeds: &[u64]) -> Scratch {
    let (tree, mut main) = (Scratch::new(), String::new());
    for seed in seeds {
        tree.write(format!("src/P{seed}.hs"), generator::module(&format!("P{seed}"), *seed));
        main += &format!("import qualified P{seed}\n");
    }
    main += "main :: IO ()\nmain = do\n  return ()\n";
    main.extend(seeds.iter().map(|seed| format!("  mapM_ (putStrLn . (\"P{seed}: \" ++)) P{seed}.results\n")));
    tree.write("src/Main.hs", main);
    tree
}

/// Whether all that stops the translation is something that pairs cannot do.
fn is_beyond_pairs(run: &Run) -> bool {
    let mut errors = run.stderr.lines().filter(|line| line.starts_with("error["));
    run.code == Some(1)
        && run.stderr.contains("--assume-injective")
        && errors.all(|line| line.starts_with("error[G041]") || line.starts_with("error[G042]"))
}

/// Translates and runs the programs that the flags can take. Returns how many those are.
fn compare(seeds: &[u64], flags: &str, expected: &str) -> usize {
    let all = project(seeds);
    let is_accepted = |seed: &u64| {
        let run = all.gadtless(&format!("check src/P{seed}.hs {flags}"));
        let may_refuse = !flags.contains("--assume-injective") && is_beyond_pairs(&run);
        !may_refuse && run.succeeds().code.is_some()
    };
    let accepted: Vec<u64> = seeds.iter().copied().filter(is_accepted).collect();
    let tree = project(&accepted);
    tree.gadtless(&format!("rewrite src --out out {flags}")).succeeds();
    let run = if flags.contains("hugs") { run_hugs(tree.join("out")) } else { run_ghc_with(tree.join("out"), &["-w"]) };
    let is_wanted = |line: &&str| accepted.iter().any(|seed| line.starts_with(&format!("P{seed}: ")));
    let printed = run.succeeds().stdout;
    assert_eq!(printed.lines().collect::<Vec<_>>(), expected.lines().filter(is_wanted).collect::<Vec<_>>(), "{flags}");
    accepted.len()
}

#[test]
fn translations_print_what_the_originals_print() {
    let encodings = ["--assume-injective", "--encoding auto", "--encoding pairs"];
    let mut translated = [0; 3];
    for batch in seeds().chunks(BATCH) {
        let expected = run_ghc_with(project(batch).join("src"), &["-w"]).succeeds().stdout;
        assert!(expected.lines().count() >= 5 * batch.len());
        for (encoding, count) in encodings.iter().zip(&mut translated) {
            *count += compare(batch, &format!("{encoding} --target ghc"), &expected);
            compare(batch, &format!("{encoding} --target hugs"), &expected);
        }
    }
    println!("of {} programs, {encodings:?} translate {translated:?}", seeds().len());
    // Refusals are allowed, but must not be what makes the test pass.
    assert!(translated.iter().all(|count| 3 * count >= seeds().len()), "{translated:?}");
}
