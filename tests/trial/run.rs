//! Has one process of a compiler run many programs.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::common::{Run, run_hugs};
use crate::generator::Program;

/// The lines that a program printed, or why it did not get to its end.
pub type Printed = Result<Vec<String>, String>;

const END: &str = "end";

/// The seed of the first program whose module is named in `text`.
pub fn seed_in(text: &str) -> Option<u64> {
    text.split('P').skip(1).find_map(|rest| rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok())
}

fn statement(program: &Program) -> String {
    let name = program.name();
    format!("mapM_ (putStrLn . (\"{name}: \" ++)) ({name}.results ++ [{END:?}])")
}

fn printed_by(program: &Program, run: &Run, complaint: impl FnOnce() -> String) -> Printed {
    let prefix = format!("{}: ", program.name());
    let lines: Vec<String> =
        run.stdout.lines().filter_map(|line| line.strip_prefix(&prefix)).map(String::from).collect();
    if lines.last().is_some_and(|last| last == END) { Ok(lines) } else { Err(complaint()) }
}

/// The interpreter makes no object code, and goes on past a module that does not compile.
pub fn with_ghc(tree: &Path, programs: &[&Program]) -> BTreeMap<u64, Printed> {
    let names: Vec<String> = programs.iter().map(|program| program.name()).collect();
    let statements: Vec<String> = programs.iter().map(|program| statement(program)).collect();
    fs::write(tree.join("script"), format!(":load {}\n:module\n{}\n", names.join(" "), statements.join("\n"))).unwrap();
    let flags = "--interactive -v0 -w -fkeep-going -ignore-dot-ghci -ghci-script script +RTS -A128m";
    let run = Run::of(Command::new("ghc").current_dir(tree).args(flags.split(' ')));
    let outcome = |program: &&Program| {
        let messages = run.stderr.split("\n\n").filter(|message| seed_in(message) == Some(program.seed));
        (program.seed, printed_by(program, &run, || messages.take(2).collect::<Vec<_>>().join("\n")))
    };
    programs.iter().map(outcome).collect()
}

/// Hugs stops at the first error, so then each half is tried by itself.
pub fn with_hugs(tree: &Path, programs: &[&Program]) -> BTreeMap<u64, Printed> {
    let mut main: String = programs.iter().map(|program| format!("import qualified {}\n", program.name())).collect();
    main += "main :: IO ()\nmain = do\n";
    main.extend(programs.iter().map(|program| format!("  {}\n", statement(program))));
    fs::write(tree.join("Main.hs"), main).unwrap();
    let run = run_hugs(tree);
    if run.code != Some(0) && programs.len() > 1 {
        return programs.chunks(programs.len().div_ceil(2)).flat_map(|half| with_hugs(tree, half)).collect();
    }
    let outcome =
        |program: &&Program| (program.seed, printed_by(program, &run, || format!("{}{}", run.stderr, run.stdout)));
    programs.iter().map(outcome).collect()
}
