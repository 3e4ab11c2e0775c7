//! Translates and runs many generated programs at a time, and says what became of each.

mod run;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{fmt, fs};

use serde_json::Value;

pub use self::run::Printed;
use crate::common::{Run, Scratch, isolate};
use crate::generator::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Compiler {
    Ghc,
    Hugs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proofs {
    Lemma,
    Auto,
    Pairs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Setting {
    pub proofs: Proofs,
    pub compiler: Compiler,
}

/// As the flags of `rewrite`.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let proofs = match self.proofs {
            Proofs::Lemma => "--assume-injective",
            Proofs::Auto => "--encoding auto",
            Proofs::Pairs => "--encoding pairs",
        };
        write!(f, "{proofs} --target {}", if self.compiler == Compiler::Ghc { "ghc" } else { "hugs" })
    }
}

pub enum Fate {
    /// The translation prints what the original prints.
    Same,
    Refused {
        code: String,
        message: String,
    },
    /// With what it printed, or what the compiler said.
    Wrong(String),
}

/// Programs of one language, side by side in `src`.
fn tree_of(programs: &[&Program]) -> Scratch {
    let tree = Scratch::new();
    for (name, text) in programs.iter().take(1).flat_map(|first| first.language.library()) {
        tree.write(format!("src/{name}.hs"), text);
    }
    for (name, text) in programs.iter().flat_map(|program| &program.modules) {
        tree.write(format!("src/{name}.hs"), text);
    }
    tree
}

/// What a valid program prints is kept, which halves the time of the next run.
pub fn run_originals(programs: &[&Program]) -> BTreeMap<u64, Printed> {
    let (mut printed, mut unknown) = (BTreeMap::new(), Vec::new());
    let version = Run::of(Command::new("ghc").arg("--numeric-version")).succeeds().stdout;
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("originals");
    fs::create_dir_all(&folder).unwrap();
    let file_for = |program: &Program| {
        let key = format!("{version}{:?}{:?}", program.language.library(), program.modules);
        folder.join(format!("{:032x}", xxhash_rust::xxh3::xxh3_128(key.as_bytes())))
    };
    for &program in programs {
        match fs::read(file_for(program)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
            Some(lines) => drop(printed.insert(program.seed, Ok(lines))),
            None => unknown.push(program),
        }
    }
    if !unknown.is_empty() {
        printed.extend(run::with_ghc(&tree_of(&unknown).join("src"), &unknown));
    }
    for program in unknown {
        if let Ok(lines) = &printed[&program.seed] {
            fs::write(file_for(program), serde_json::to_vec(lines).unwrap()).unwrap();
        }
    }
    printed
}

/// `expected` is what [`run_originals`] gave.
pub fn judge(programs: &[&Program], setting: Setting, expected: &BTreeMap<u64, Printed>) -> BTreeMap<u64, Fate> {
    let (mut fates, mut programs) = (BTreeMap::new(), programs.to_vec());
    while !programs.is_empty() {
        let tree = tree_of(&programs);
        let translation = rewrite(&tree, setting);
        if translation.code == Some(0) {
            let printed = match setting.compiler {
                Compiler::Ghc => run::with_ghc(&tree.join("out"), &programs),
                Compiler::Hugs => run::with_hugs(&tree.join("out"), &programs),
            };
            fates.extend(printed.into_iter().map(|(seed, printed)| (seed, compare(&printed, &expected[&seed]))));
            break;
        }
        let refused = refusals(&translation);
        if refused.is_empty() {
            // A crash names no program, so each is tried alone.
            match programs[..] {
                [only] => drop(fates.insert(only.seed, Fate::Wrong(translation.stderr))),
                _ => fates.extend(programs.iter().flat_map(|program| judge(&[program], setting, expected))),
            }
            break;
        }
        programs.retain(|program| !refused.contains_key(&program.seed));
        fates.extend(refused);
    }
    fates
}

fn compare(printed: &Printed, expected: &Printed) -> Fate {
    match printed {
        _ if printed == expected => Fate::Same,
        Ok(lines) => {
            let wanted = expected.iter().flatten();
            let differing = lines.iter().zip(wanted).filter(|(line, wanted)| line != wanted);
            Fate::Wrong(differing.map(|(line, wanted)| format!("prints {line}\ninstead of {wanted}\n")).collect())
        }
        Err(complaint) => Fate::Wrong(complaint.clone()),
    }
}

fn rewrite(tree: &Scratch, setting: Setting) -> Run {
    let binary = std::env::var("GADTLESS_BINARY").unwrap_or_else(|_| env!("CARGO_BIN_EXE_gadtless").to_owned());
    let arguments = format!("rewrite src --out out --quiet --format json {setting}");
    Run::of(isolate(&mut Command::new(binary)).current_dir(tree.path()).args(arguments.split(' ')))
}

/// The first error about each program.
fn refusals(run: &Run) -> BTreeMap<u64, Fate> {
    let mut refused = BTreeMap::new();
    for error in run.stderr.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let place = &error["labels"][0]["place"];
        if let Some(seed) = run::seed_in(&text(&place["file"])) {
            let message = format!("{} at {place}", text(&error["message"]));
            refused.entry(seed).or_insert(Fate::Refused { code: text(&error["code"]), message });
        }
    }
    refused
}
