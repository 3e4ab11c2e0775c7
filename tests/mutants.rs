//! The check of results can fail: it gives GHC's verdict on correct output that has been damaged.
//!
//! `GADTLESS_MUTANTS=1000 cargo test --test mutants -- --nocapture` tries that many of each kind in each program.

#![cfg(test)]

mod common;

use std::ops::Range;
use std::path::Path;
use std::process::Command;

use common::{Run, name_of, repository, subfolders, translate};
use gadtless::development::survey;
use rayon::prelude::*;

/// A text to put in the place of a range.
type Damage = (Range<usize>, String);

const CASTS: [&str; 5] = ["to", "from", "subst", "toEQ", "fromEQ"];

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '.')
}

/// Where any of these words stands in the code below the imports.
fn occurrences<'t>(text: &'t str, words: &[&str]) -> Vec<(Range<usize>, &'t str)> {
    let code = text.rfind("\nimport ").map_or(0, |last| last + 1 + text[last + 1..].find('\n').unwrap());
    let found = words.iter().flat_map(|word| text.match_indices(word)).map(|(at, word)| (at..at + word.len(), word));
    let is_whole =
        |range: &Range<usize>| !text[..range.start].ends_with(is_in_word) && !text[range.end..].starts_with(is_in_word);
    // A changed rule passes with a warning that says so.
    let is_in_pragma = |at: usize| text[..at].rfind("{-#") > text[..at].rfind("#-}");
    found.filter(|(range, _)| range.start > code && is_whole(range) && !is_in_pragma(range.start)).collect()
}

/// The end of the name or the parentheses that follow a space at `start`.
fn end_of_argument(text: &str, start: usize) -> usize {
    let mut depth = 0;
    let is_past = move |&(at, c): &(usize, char)| {
        let was_inside = depth > 0;
        depth += i32::from(c == '(') - i32::from(c == ')');
        at > 0 && !was_inside && depth <= 0 && !is_in_word(c)
    };
    start + text[start..].char_indices().find(is_past).map_or(0, |(at, _)| at)
}

fn dropped_casts(text: &str) -> Vec<Damage> {
    let casts = occurrences(text, &CASTS).into_iter();
    casts.map(|(range, _)| (range.start..end_of_argument(text, range.end), "(\\x -> x)".to_owned())).collect()
}

fn turned_casts(text: &str) -> Vec<Damage> {
    let opposite = |word: &str| match word {
        "symm" | "symmEQ" => "(\\x -> x)".to_owned(),
        _ if word.starts_with("to") => word.replace("to", "from"),
        _ => word.replace("from", "to"),
    };
    let casts = occurrences(text, &["to", "from", "toEQ", "fromEQ", "symm", "symmEQ"]).into_iter();
    casts.map(|(range, word)| (range, opposite(word))).collect()
}

fn dropped_witnesses(text: &str) -> Vec<Damage> {
    occurrences(text, &["refl", "reflEQ", "p", "q"]).into_iter().map(|(range, _)| (range, String::new())).collect()
}

/// The check does not look for these: gadtless neither drops them nor writes anything that needs them.
const ONLY_THE_USERS: &[&str] = &[
    "DeriveAnyClass",
    "DeriveGeneric",
    "DerivingStrategies",
    "GeneralizedNewtypeDeriving",
    "NumericUnderscores",
    "ParallelListComp",
    "Strict",
    "Trustworthy",
];

fn dropped_pragmas(text: &str) -> Vec<Damage> {
    let mut damages = Vec::new();
    for (start, opening) in text.match_indices("{-# LANGUAGE") {
        let (mut at, end) = (start + opening.len(), start + text[start..].find("#-}").unwrap());
        for name in text[at..end].split(',') {
            if !ONLY_THE_USERS.contains(&name.trim()) {
                // An extension that is on anyway keeps the list well formed.
                damages.push((at..at + name.len(), " PatternGuards ".to_owned()));
            }
            at += name.len() + 1;
        }
    }
    damages
}

/// A witness takes the name of another, or of the function that casts with it.
fn captured_names(text: &str) -> Vec<Damage> {
    let witnesses = occurrences(text, &["p", "q"]).into_iter();
    witnesses
        .flat_map(|(range, word)| {
            [if word == "p" { "q" } else { "p" }, "to"].map(|new| (range.clone(), new.to_owned()))
        })
        .collect()
}

/// The `Main` module under another name.
fn renamed(text: &str, name: &str) -> String {
    if text.contains("module Main") {
        return text.replacen("module Main", &format!("module {name}"), 1);
    }
    let first_import = if text.starts_with("import ") { 0 } else { text.find("\nimport ").unwrap() + 1 };
    format!("{}module {name} where\n{}", &text[..first_import], &text[first_import..])
}

#[derive(Default)]
struct Tally {
    mutants: usize,
    rejected_by_ghc: usize,
    disagreements: Vec<String>,
}

fn try_mutants(fixture: &Path, flags: &str, of_each_kind: usize) -> Tally {
    let out = translate(fixture, flags);
    let (text, mut rng) = (out.read("Main.hs"), fastrand::Rng::with_seed(0));
    let mut damages: Vec<Damage> = vec![(0..0, String::new())];
    for kind in [dropped_casts, turned_casts, dropped_witnesses, dropped_pragmas, captured_names] {
        let mut all = kind(&text);
        rng.shuffle(&mut all);
        damages.extend(all.into_iter().take(of_each_kind));
    }
    let names: Vec<String> = (0..damages.len()).map(|number| format!("Mutant{number}")).collect();
    let mutants = survey::mutants(out.path(), "Main", &damages).unwrap();
    for (name, mutant) in names.iter().zip(&mutants) {
        out.write(format!("{name}.hs"), renamed(&mutant.text, name));
    }

    let mut ghc = Command::new("ghc");
    let report =
        Run::of(ghc.current_dir(out.path()).args(["-v0", "-w", "-fno-code", "-fkeep-going"]).args(&names)).stderr;
    let mut tally = Tally { mutants: damages.len() - 1, ..Tally::default() };
    for ((name, (range, new)), mutant) in names.iter().zip(&damages).zip(&mutants) {
        let by_ghc = report.lines().position(|line| line.starts_with(&format!("{name}.hs:")) && line.contains("error"));
        let ours = &mutant.errors;
        // A mutant that compiles may still mean something else.
        let is_let_off = by_ghc.is_none() && ours.iter().all(|error| error.starts_with("G093"));
        assert!(by_ghc.is_none() || name != "Mutant0", "{fixture:?} is not right to begin with: {report}");
        tally.rejected_by_ghc += usize::from(by_ghc.is_some());
        if by_ghc.is_some() == ours.is_empty() && !is_let_off {
            let (line, old) = (text[..range.start].lines().count(), &text[range.clone()]);
            let said: String = report.lines().skip(by_ghc.unwrap_or(usize::MAX)).take(3).collect();
            tally
                .disagreements
                .push(format!("{}:{line}: {old:?} to {new:?}: GHC {said:?}, the check {ours:?}", name_of(fixture)));
        }
    }
    tally
}

#[test]
fn the_check_rejects_the_mutants_that_ghc_rejects_and_no_others() {
    rayon::ThreadPoolBuilder::new().stack_size(1 << 28).build_global().unwrap();
    let of_each_kind = std::env::var("GADTLESS_MUTANTS").map_or(2, |number| number.parse().unwrap());
    let groups =
        [("fixtures/portable", "--encoding leibniz"), ("fixtures/ghc", "--assume-injective"), ("fixtures/pairs", "")];
    let mut programs = Vec::new();
    for (folder, flags) in groups {
        let has_main = |fixture: &std::path::PathBuf| fixture.join("Main.hs").exists();
        programs.extend(subfolders(repository(folder)).into_iter().filter(has_main).map(|fixture| (fixture, flags)));
    }
    let tallies: Vec<Tally> =
        programs.par_iter().map(|(fixture, flags)| try_mutants(fixture, flags, of_each_kind)).collect();
    let mutants: usize = tallies.iter().map(|tally| tally.mutants).sum();
    let rejected: usize = tallies.iter().map(|tally| tally.rejected_by_ghc).sum();
    let disagreements: Vec<&str> = tallies.iter().flat_map(|tally| &tally.disagreements).map(String::as_str).collect();
    println!("{mutants} mutants, of which GHC rejects {rejected}; the check differs on {}", disagreements.len());
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert!(2 * rejected > mutants, "only {rejected} of {mutants} mutants are damaged");
}
