//! Derives everything for every data type of other people's code, and lets GHC judge the result.
//!
//! Only modules that GHC accepts as they are count. One that is generated or changed and that GHC then rejects is wrong.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Error, Result, ensure};
use gadtless::development::survey::{self, Module};
use serde_json::Value;

use crate::corpus::{output, summary};

#[derive(clap::Args)]
pub struct Args {
    /// Haskell source trees
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// What to derive
    #[arg(long, value_delimiter = ',', default_value = ALL)]
    with: Vec<String>,
    /// A package database that holds their dependencies
    #[arg(long = "package-db", value_name = "DIR")]
    package_dbs: Vec<PathBuf>,
    /// Keep the results in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// The gadtless to judge [default: a debug build]
    #[arg(long, value_name = "PATH")]
    bin: Option<PathBuf>,
}

const ALL: &str = "fold,functor,nested,map,mapM,hmap,iso,equal,zip,reduce,size,flatten,geq,gcompare,gshow";

#[derive(Default)]
struct Tally {
    types: usize,
    modules: usize,
    wrong: usize,
    /// The messages, as JSON.
    refusals: Vec<Value>,
}

pub fn run(args: &Args) -> Result<()> {
    let tool = args.bin.clone().map_or_else(|| crate::build("dev"), Ok)?;
    let (scratch, mut tally) = (tempfile::tempdir()?, Tally::default());
    for (index, folder) in args.folders.iter().enumerate() {
        let (modules, before) = (survey::modules(folder, &[]).map_err(Error::msg)?, tally.types);
        for (number, batch) in batches(&modules).enumerate() {
            let out = args.keep.as_deref().unwrap_or(scratch.path()).join(format!("{index}-{number}"));
            judge(args, &tool, batch, &out, &mut tally)?;
        }
        println!("{}: {} types", folder.display(), tally.types - before);
    }
    println!(
        "\n{} types; GHC rejects {} of {} generated or changed modules\n",
        tally.types, tally.wrong, tally.modules
    );
    println!(
        "| `--with` | derived | refused | for a negative position | by the check |\n| --- | --- | --- | --- | --- |"
    );
    for word in &args.with {
        let headline = format!("cannot derive `{word}` ");
        let says = |refusal: &Value, text: &str| refusal["message"].as_str().is_some_and(|own| own.contains(text));
        let refusals: Vec<&Value> = tally.refusals.iter().filter(|refusal| says(refusal, &headline)).collect();
        let negative = refusals.iter().filter(|refusal| says(refusal, "negative position")).count();
        let by_check = refusals.iter().filter(|refusal| refusal["code"] != "G070").count();
        println!("| `{word}` | {} | {} | {negative} | {by_check} |", tally.types - refusals.len(), refusals.len());
    }
    ensure!(tally.wrong == 0, "some results are wrong");
    Ok(())
}

/// The modules that can share a run of GHC: they have one root and one set of flags, and different names.
fn batches(modules: &[Module]) -> impl Iterator<Item = Vec<&Module>> {
    let (mut batches, mut namesakes) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, usize>::new());
    for module in modules.iter().filter(|module| module.path.extension().is_some_and(|e| e == "hs" || e == "lhs")) {
        let number = namesakes.entry((&module.root, &module.name)).or_default();
        *number += 1;
        batches.entry((&module.root, &module.ghc_arguments, *number)).or_default().push(module);
    }
    batches.into_values()
}

fn judge(args: &Args, tool: &Path, mut batch: Vec<&Module>, out: &Path, tally: &mut Tally) -> Result<()> {
    let first = batch[0];
    let rejected = rejected_by_ghc(args, first, &first.root, &batch)?.0;
    batch.retain(|module| !rejected.contains(&module.name));
    let types: usize = batch.iter().map(|module| module.data_types()).sum();
    if types == 0 {
        return Ok(());
    }
    let mut command = Command::new(tool);
    command.args(["derive", "--format", "json", "--with", &args.with.join(","), "--out"]).arg(out);
    command.args(args.package_dbs.iter().flat_map(|database| ["--package-db".as_ref(), database.as_os_str()]));
    let run = output(command.arg("--").args(batch.iter().map(|module| &module.path)))?;
    let stderr = String::from_utf8_lossy(&run.stderr);
    ensure!(run.status.success(), "gadtless failed in {}: {stderr}", first.root.display());
    for message in stderr.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
        if message["message"].as_str().is_some_and(|text| text.starts_with("cannot derive")) {
            println!("refused {}", summary(&message));
            tally.refusals.push(message);
        }
    }
    let results = survey::modules(out, &[]).map_err(Error::msg)?;
    // All are named, since GHC finds no module whose file has another name.
    let (mut rejected, report) = rejected_by_ghc(args, first, out, &Vec::from_iter(&results))?;
    let results: Vec<&Module> = results.iter().filter(|module| module.text().contains("Written by gadtless")).collect();
    rejected.retain(|name| results.iter().any(|module| module.name == *name));
    if !rejected.is_empty() {
        println!("wrong in {}: {}\n{report}", out.display(), rejected.join(", "));
    }
    tally.types += types;
    tally.modules += results.len();
    tally.wrong += rejected.len();
    Ok(())
}

/// The names of those of `modules` that do not type-check with the flags of `model`, and what GHC says.
fn rejected_by_ghc(args: &Args, model: &Module, root: &Path, modules: &[&Module]) -> Result<(Vec<String>, String)> {
    let interfaces = tempfile::tempdir()?;
    let mut ghc = Command::new("ghc");
    ghc.args(["-v0", "-i"]).args(&model.ghc_arguments).arg(OsString::from_iter(["-i".as_ref(), root.as_os_str()]));
    ghc.args(args.package_dbs.iter().flat_map(|database| ["-package-db".as_ref(), database.as_os_str()]));
    ghc.args(["-w", "--make", "-fno-code", "-fwrite-interface", "-fkeep-going", "-outputdir"]).arg(interfaces.path());
    let run = output(ghc.args(modules.iter().map(|module| &module.path)))?;
    let has_interface = |module: &Module| interfaces.path().join(module.name.replace('.', "/") + ".hi").exists();
    // Some errors stop GHC before it compiles anything.
    if let ([_, _, ..], false) = (modules, modules.iter().any(|module| has_interface(module))) {
        let (left, right) = modules.split_at(modules.len() / 2);
        let (left, right) = (rejected_by_ghc(args, model, root, left)?, rejected_by_ghc(args, model, root, right)?);
        return Ok(([left.0, right.0].concat(), left.1 + &right.1));
    }
    let rejected = modules.iter().filter(|module| !has_interface(module)).map(|module| module.name.clone());
    Ok((rejected.collect(), String::from_utf8_lossy(&run.stderr).into_owned()))
}
