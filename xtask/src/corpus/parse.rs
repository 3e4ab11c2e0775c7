//! Reads other people's code with both parsers, which must agree.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Error, Result, ensure};
use gadtless::development::survey::{self, Module, Parses};
use rayon::prelude::*;

pub fn compare(folders: &[PathBuf], flags: &[OsString]) -> Result<()> {
    let (mut rows, mut all) = (Vec::new(), Vec::new());
    for folder in folders {
        let modules = survey::modules(folder, flags).map_err(Error::msg)?;
        let parses: Vec<Parses> = modules.par_iter().map(Module::parses).collect();
        parses.iter().for_each(list);
        rows.push(row(&folder.display().to_string(), &parses));
        all.extend(parses);
    }
    println!("\n| folder | modules | items | fall back | unreadable | modules that differ |\n|{}", " --- |".repeat(6));
    println!("{}\n{}", rows.join("\n"), row("total", &all));

    let mut reasons = BTreeMap::new();
    for fallback in all.iter().flat_map(|parses| &parses.fallbacks) {
        *reasons.entry(&fallback.reason).or_insert(0) += 1;
    }
    println!("\n| why an item falls back | items |\n| --- | --- |");
    reasons.iter().for_each(|(reason, count)| println!("| {reason} | {count} |"));
    ensure!(all.iter().all(|parses| parses.difference.is_none()), "the parsers disagree");
    Ok(())
}

fn list(parses: &Parses) {
    parses.fallbacks.iter().for_each(|fallback| println!("falls back ({}) {}", fallback.reason, fallback.line));
    parses.unreadable.iter().for_each(|line| println!("unreadable {line}"));
    parses.difference.iter().for_each(|line| println!("differs {line}"));
}

fn row(name: &str, parses: &[Parses]) -> String {
    let sum = |count: fn(&Parses) -> usize| parses.iter().map(count).sum::<usize>();
    let (items, fallbacks) = (sum(|each| each.items), sum(|each| each.fallbacks.len()));
    let (unreadable, differences) = (sum(|each| each.unreadable.len()), sum(|each| each.difference.iter().len()));
    let share = 100.0 * fallbacks as f64 / items.max(1) as f64;
    format!("| {name} | {} | {items} | {fallbacks} ({share:.2}%) | {unreadable} | {differences} |", parses.len())
}
