//! Generated programs print the same before and after translation, under every encoding.
//!
//! | variable | effect |
//! | --- | --- |
//! | `GADTLESS_SEEDS=100..400` | tries other programs, and more of them |
//! | `GADTLESS_ROTATE=1` | gives each batch one encoding and target in turn, instead of all |
//! | `GADTLESS_BINARY=PATH` | tries another build |

#![cfg(test)]

mod common;
mod generator;
mod trial;

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::Path;

use generator::{Language, Program};
use trial::{Compiler, Fate, Proofs, Setting};

const SEEDS: Range<u64> = 0..16;
/// How many seeds are tried at a time. The programs of each language among them share a run of a compiler.
const BATCH: usize = 100;

fn seeds() -> Vec<u64> {
    let Ok(range) = std::env::var("GADTLESS_SEEDS") else { return SEEDS.collect() };
    let (start, end) = range.split_once("..").unwrap();
    (start.parse().unwrap()..end.parse().unwrap()).collect()
}

fn settings(language: Language, batch: usize) -> Vec<Setting> {
    let compilers =
        if language == Language::Portable { &[Compiler::Hugs, Compiler::Ghc][..] } else { &[Compiler::Ghc] };
    let with_proofs = |proofs| compilers.iter().map(move |&compiler| Setting { proofs, compiler });
    let all: Vec<Setting> = [Proofs::Lemma, Proofs::Auto, Proofs::Pairs].into_iter().flat_map(with_proofs).collect();
    if is_rotating() { vec![all[batch % all.len()]] } else { all }
}

fn is_rotating() -> bool {
    std::env::var_os("GADTLESS_ROTATE").is_some()
}

/// Whether the docs say that such a program is refused.
fn is_known_limit(setting: Setting, code: &str, message: &str) -> bool {
    let is_beyond_pairs = setting.proofs != Proofs::Lemma && ["G041", "G042"].contains(&code);
    let is_beyond_hugs = code == "G043" || code == "G011" && message.contains("declared after it");
    is_beyond_pairs || setting.compiler == Compiler::Hugs && is_beyond_hugs
}

#[derive(Default)]
struct Tally {
    /// For each setting, how many programs had each fate.
    counts: BTreeMap<Setting, BTreeMap<String, usize>>,
    faults: Vec<String>,
}

impl Tally {
    fn try_batch(&mut self, programs: &[&Program], settings: &[Setting]) {
        let expected = trial::run_originals(programs);
        let mut valid = Vec::new();
        for &program in programs {
            match &expected[&program.seed] {
                Ok(_) => valid.push(program),
                Err(complaint) => self.fault(program, format!("is not valid\n{complaint}")),
            }
        }
        for &setting in settings {
            let refused = self.record(&valid, setting, trial::judge(&valid, setting, &expected));
            // So that every program is compared under some encoding.
            if is_rotating() && setting.proofs != Proofs::Lemma {
                let setting = Setting { proofs: Proofs::Lemma, ..setting };
                self.record(&refused, setting, trial::judge(&refused, setting, &expected));
            }
        }
    }

    /// Returns the programs that were refused.
    fn record<'p>(
        &mut self,
        programs: &[&'p Program],
        setting: Setting,
        fates: BTreeMap<u64, Fate>,
    ) -> Vec<&'p Program> {
        let mut refused = Vec::new();
        for &program in programs {
            let heading = match &fates[&program.seed] {
                Fate::Same => "same",
                Fate::Refused { code, message } => {
                    if !is_known_limit(setting, code, message) {
                        self.fault(program, format!("is refused with {setting}: {code} {message}"));
                    }
                    refused.push(program);
                    code
                }
                Fate::Wrong(how) => {
                    self.fault(program, format!("is wrong with {setting}\n{how}"));
                    "wrong"
                }
            };
            *self.counts.entry(setting).or_default().entry(heading.to_owned()).or_default() += 1;
        }
        refused
    }

    /// Keeps the program, for a closer look.
    fn fault(&mut self, program: &Program, what: String) {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("property").join(program.name());
        fs::create_dir_all(&folder).unwrap();
        let main = format!("import {}\nmain :: IO ()\nmain = mapM_ putStrLn results\n", program.name());
        let own = program.modules.iter().map(|(name, text)| (name.as_str(), text.as_str()));
        for (name, text) in own.chain(program.language.library().iter().copied()).chain([("Main", main.as_str())]) {
            fs::write(folder.join(format!("{name}.hs")), text).unwrap();
        }
        println!("{} {what}", folder.display());
        self.faults.push(program.name());
    }
}

#[test]
fn translations_print_what_the_originals_print() {
    let mut tally = Tally::default();
    for (batch, seeds) in seeds().chunks(BATCH).enumerate() {
        let programs: Vec<Program> = seeds.iter().copied().map(Program::new).collect();
        let mut by_language = BTreeMap::<Language, Vec<&Program>>::new();
        programs.iter().for_each(|program| by_language.entry(program.language).or_default().push(program));
        for (language, programs) in by_language {
            tally.try_batch(&programs, &settings(language, batch));
        }
        println!("after seed {}:", seeds[seeds.len() - 1]);
        tally.counts.iter().for_each(|(setting, counts)| println!("  {setting}: {counts:?}"));
    }
    assert!(tally.faults.is_empty(), "{:?}", tally.faults);
    // Refusals are allowed, but must not be what makes the test pass.
    for (setting, counts) in &tally.counts {
        let same = counts.get("same").copied().unwrap_or_default();
        assert!(4 * same >= counts.values().sum(), "{setting}: {counts:?}");
    }
}
