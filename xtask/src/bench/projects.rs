//! Generated projects of a chosen size.

use std::fs;
use std::path::Path;

use anyhow::Result;

const MODULE: &str = include_str!("../../templates/Module.hs");

/// Modules `M1` to `Mn`. Each has a GADT, and matches on it and on that of its parent in a binary tree.
pub fn modules(folder: &Path, count: usize) -> Result<()> {
    for number in 1..=count {
        let text = MODULE.replace("_SELF", &number.to_string()).replace("_PARENT", &(number / 2).to_string());
        let lines = text.split_inclusive('\n').filter(|line| number > 1 || !line.contains("Parent"));
        write(folder, &format!("M{number}"), &lines.collect::<String>())?;
    }
    Ok(())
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
