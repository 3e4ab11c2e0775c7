//! Generated projects of a chosen size.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::Result;

const PROGRAMS: [&str; 6] = [
    include_str!("../../templates/programs/Dialogue.hs"),
    include_str!("../../templates/programs/Evaluator.hs"),
    include_str!("../../templates/programs/Generic.hs"),
    include_str!("../../templates/programs/Machine.hs"),
    include_str!("../../templates/programs/Printf.hs"),
    include_str!("../../templates/programs/Regex.hs"),
];

/// Modules `M1` to `Mn`, which take turns among the programs. The modules of one program form a binary tree. Each
/// has a GADT, and matches on it and on that of its parent.
pub fn modules(folder: &Path, count: usize) -> Result<()> {
    for index in 0..count {
        let (copy, program) = (index / PROGRAMS.len(), index % PROGRAMS.len());
        let text = PROGRAMS[program].replace("_SELF", &(index + 1).to_string());
        let text = match copy.checked_sub(1) {
            Some(earlier) => text.replace("_PARENT", &(earlier / 2 * PROGRAMS.len() + program + 1).to_string()),
            None => without_parent(&text),
        };
        write(folder, &format!("M{}", index + 1), &text)?;
    }
    Ok(())
}

/// Adds a comment to one of those modules.
pub fn edit(folder: &Path, number: usize) -> Result<()> {
    let mut file = fs::File::options().append(true).open(folder.join(format!("M{number}.hs")))?;
    Ok(writeln!(file, "-- edited")?)
}

/// Only an import and the last paragraph of a program mention the parent.
fn without_parent(program: &str) -> String {
    let own = program.rsplit_once("\n\n").map_or(program, |(own, _)| own);
    own.lines().filter(|line| !line.contains("_PARENT")).flat_map(|line| [line, "\n"]).collect()
}

/// One function with this many clauses, each of which needs a cast.
pub fn clauses(folder: &Path, count: usize) -> Result<()> {
    let clauses: String = (0..count).map(|n| format!("value (Number {n}) = {n} + 1\n")).collect();
    let head = "data Term a where\n  Number :: Int -> Term Int\n\nvalue :: Term a -> a\n";
    write(folder, "M1", &format!("{{-# LANGUAGE GADTs #-}}\nmodule M1 where\n\n{head}{clauses}"))
}

/// One type with this many constructors, and a function that matches on each.
pub fn constructors(folder: &Path, count: usize) -> Result<()> {
    let constructors: String = (0..count).map(|n| format!("  C{n} :: Int -> Term Int\n")).collect();
    let clauses: String = (0..count).map(|n| format!("value (C{n} n) = n\n")).collect();
    let body = format!("data Term a where\n{constructors}\nvalue :: Term a -> a\n{clauses}");
    write(folder, "M1", &format!("{{-# LANGUAGE GADTs #-}}\nmodule M1 where\n\n{body}"))
}

fn write(folder: &Path, module: &str, text: &str) -> Result<()> {
    fs::create_dir_all(folder)?;
    Ok(fs::write(folder.join(module).with_extension("hs"), text)?)
}
