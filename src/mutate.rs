//! Mutation fuzzing for the readers' tests. The run is short and the same each time, unless
//! `GADTLESS_FUZZ` gives the number of rounds and `GADTLESS_FUZZ_SEED` a seed.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use fastrand::Rng;

/// Pieces that the readers treat specially, parted by `§`.
const FRAGMENTS: &str = "\n§\r\n§\r§\t§  §\"§'§\\§{-§-}§{-#§#-}§--§(§)§[§]§{§}§;§,§|§.§`§é§λ§∀§→§\u{feff}§\u{10ffe9}§\u{a0}§\0§\
    where§let§do§ of §::§ = §forall §type §instance §class §data §module §import §\n> §\n\\begin{code}\n§\n\\end{code}\n§\
    \n#if §\n#else\n§\n#endif\n§\n#define §\n#include §\\\n§/*§*/§99999999999999999999§{-# LANGUAGE CPP, QuasiQuotes #-}\n§:§\n  if ";

/// The contents of the files under `fixtures` whose names end in one of `suffixes`.
pub fn fixtures(suffixes: &[&str]) -> Vec<Vec<u8>> {
    let entries = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures")).sort_by_file_name();
    let wanted = entries
        .into_iter()
        .flatten()
        .filter(|entry| suffixes.iter().any(|s| entry.file_name().to_string_lossy().ends_with(s)));
    wanted.map(|entry| std::fs::read(entry.path()).unwrap()).collect()
}

/// Gives `check` mutants of `samples`. One that makes it panic is saved, and fails the test.
pub fn fuzz(samples: &[Vec<u8>], check: impl Fn(&[u8])) {
    fuzz_with(samples, mutate, check);
}

/// As [`fuzz`], with another way to make one change.
pub fn fuzz_with(samples: &[Vec<u8>], mutate: fn(&mut Vec<u8>, &mut Rng), check: impl Fn(&[u8])) {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let mut rng = Rng::with_seed(setting("GADTLESS_FUZZ_SEED", 0));
    for _ in 0..setting("GADTLESS_FUZZ", 200) {
        let mut bytes = rng.choice(samples).unwrap().clone();
        for _ in 0..rng.usize(1..20) {
            mutate(&mut bytes, &mut rng);
        }
        if catch_unwind(AssertUnwindSafe(|| check(&bytes))).is_err() {
            let (_, path) = tempfile::Builder::new().prefix("gadtless-mutant").tempfile().unwrap().keep().unwrap();
            std::fs::write(&path, &bytes).unwrap();
            panic!("the mutant is saved as {}", path.display());
        }
    }
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let start = rng.usize(..=bytes.len());
    let end = bytes.len().min(start + rng.usize(..20));
    let (replaced, new) = match rng.u8(..20) {
        0 => (start..bytes.len(), Vec::new()),
        1 => (start..start, vec![rng.u8(..)]),
        2..6 => (start..end, Vec::new()),
        6..10 => {
            let place = rng.usize(..=bytes.len());
            (place..place, bytes[start..end].to_vec())
        }
        _ => (start..start, rng.choice(FRAGMENTS.split('§').collect::<Vec<_>>()).unwrap().into()),
    };
    bytes.splice(replaced, new);
}
