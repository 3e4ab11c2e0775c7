//! Translates other people's code, and lets GHC judge the result.
//!
//! The unit is a module that declares a GADT and that GHC accepts as it is. It is translated if it
//! and the modules that import it then type-check without GADTs, and each program among them
//! prints what it did. It is refused if the tool says so, and wrong in every other case.

mod defunc;
mod parse;
mod program;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Error, Result, ensure};
use gadtless::development::survey::{self, Module};
use rayon::prelude::*;
use serde_json::Value;

#[derive(clap::Args)]
pub struct Args {
    /// Haskell source trees
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// A package database that holds their dependencies
    #[arg(long = "package-db", value_name = "DIR")]
    package_dbs: Vec<PathBuf>,
    /// Also run each program, before and after, and compare what it prints
    #[arg(long)]
    run: bool,
    /// Only compare the two parsers, and list the declarations that tree-sitter, or both, cannot read
    #[arg(long)]
    parse: bool,
    /// Only give the modules, as they are, to the check of results. Each complaint is a fault in the check
    #[arg(long)]
    check: bool,
    /// Defunctionalise each program instead, run it before and after, and give the ratio of their CPU times
    #[arg(long, conflicts_with_all = ["run", "parse", "check", "package_dbs"])]
    defunc: bool,
    /// Compare instructions under valgrind instead, which is slow but does not depend on the machine's load
    #[arg(long, requires = "defunc")]
    instructions: bool,
    /// Keep the translations in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// The gadtless to judge [default: a debug build]
    #[arg(long, value_name = "PATH")]
    bin: Option<PathBuf>,
    /// Passed on to gadtless, such as --assume-injective
    #[arg(last = true)]
    flags: Vec<OsString>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Translated,
    Refused,
    Wrong,
}

/// A verdict, and its reason.
type Finding = (Verdict, String);

pub fn run(args: &Args) -> Result<()> {
    // Deeply nested code needs as deep a stack here as in the tool.
    rayon::ThreadPoolBuilder::new().stack_size(1 << 28).build_global()?;
    if args.parse {
        return parse::compare(&args.folders, &args.flags);
    }
    if args.check {
        return list_complaints(args);
    }
    let tool = args.bin.clone().map_or_else(|| crate::build("dev"), Ok)?;
    let scratch = tempfile::tempdir()?;
    if args.defunc {
        return defunc::run(args, &tool, args.keep.as_deref().unwrap_or(scratch.path()));
    }
    let (mut rows, mut total) = (Vec::new(), Vec::new());
    for (index, folder) in args.folders.iter().enumerate() {
        let modules = survey::modules(folder, &[]).map_err(Error::msg)?;
        let out = args.keep.as_deref().unwrap_or(scratch.path()).join(index.to_string());
        let findings = Tree { args, tool: &tool, modules: &modules, out }.judge()?;
        for (&module, (verdict, reason)) in findings.iter().filter(|(_, found)| found.0 != Verdict::Translated) {
            println!("{verdict:?} {}: {reason}", modules[module].path.display());
        }
        let verdicts: Vec<Verdict> = findings.values().map(|found| found.0).collect();
        total.extend(&verdicts);
        rows.push((folder.display().to_string(), verdicts));
    }
    println!("\n| folder | modules with GADTs | translated | refused | wrong |\n| --- | --- | --- | --- | --- |");
    for (name, verdicts) in rows.iter().chain([&("total".to_owned(), total.clone())]) {
        let [translated, refused, wrong] = [Verdict::Translated, Verdict::Refused, Verdict::Wrong]
            .map(|wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count());
        println!("| {name} | {} | {translated} | {refused} | {wrong} |", verdicts.len());
    }
    ensure!(!total.contains(&Verdict::Wrong), "some translations are wrong");
    Ok(())
}

/// A module with a complaint is left out if GHC rejects it too.
fn list_complaints(args: &Args) -> Result<()> {
    let (flags, mut accepted, mut rejected, mut undecided) = (&args.flags, 0, 0, 0);
    for folder in &args.folders {
        let read = survey::modules(folder, flags).and_then(|modules| Ok((modules, survey::type_check(folder, flags)?)));
        let Ok((modules, verdicts)) = read.inspect_err(|error| println!("left out {}: {error}", folder.display()))
        else {
            continue;
        };
        let tree = Tree { args, tool: Path::new(""), modules: &modules, out: PathBuf::new() };
        let counts = |(index, verdicts): &(usize, &survey::Verdicts)| {
            let has_complaints = !verdicts.rejected.is_empty() || !verdicts.undecided.is_empty();
            let is_left_out = has_complaints && tree.type_check(&[*index].into(), None).is_err();
            if is_left_out {
                println!("left out {}: GHC rejects it", modules[*index].path.display());
            }
            !is_left_out
        };
        for (_, verdicts) in verdicts.par_iter().enumerate().filter(counts).collect::<Vec<_>>() {
            verdicts.rejected.iter().for_each(|line| println!("rejected {line}"));
            verdicts.undecided.iter().for_each(|line| println!("undecided {line}"));
            accepted += verdicts.accepted;
            rejected += verdicts.rejected.len();
            undecided += verdicts.undecided.len();
        }
    }
    println!("declarations: {accepted} accepted, {rejected} rejected, {undecided} undecided");
    Ok(())
}

struct Tree<'a> {
    args: &'a Args,
    tool: &'a Path,
    modules: &'a [Module],
    out: PathBuf,
}

impl Tree<'_> {
    fn judge(&self) -> Result<BTreeMap<usize, Finding>> {
        let is_source = |&index: &usize| self.modules[index].path.extension().is_some_and(|e| e == "hs" || e == "lhs");
        let all: BTreeSet<usize> = (0..self.modules.len()).filter(is_source).collect();
        let well_typed = self.programs(&all).into_par_iter().flat_map(|program| {
            let accepts = |modules: &BTreeSet<usize>| self.type_check(modules, None).is_ok();
            if accepts(&program) {
                program
            } else {
                program.into_par_iter().filter(|&one| accepts(&[one].into())).collect()
            }
        });
        let findings = self.programs(&well_typed.collect()).into_par_iter().map(|program| self.judge_program(&program));
        Ok(findings.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn imports(&self, importer: usize, imported: usize) -> bool {
        let (importer, imported) = (&self.modules[importer], &self.modules[imported]);
        importer.root == imported.root && importer.imports.contains(&imported.name)
    }

    /// `start`, and all of `among` that `is_next` leads to from it.
    fn closure(start: usize, among: &BTreeSet<usize>, is_next: impl Fn(usize, usize) -> bool) -> BTreeSet<usize> {
        let (mut found, mut pending) = (BTreeSet::from([start]), vec![start]);
        while let Some(from) = pending.pop() {
            pending.extend(among.iter().filter(|&&to| is_next(from, to) && found.insert(to)));
        }
        found
    }

    /// The groups of modules that imports tie together, and that have a GADT.
    fn programs(&self, among: &BTreeSet<usize>) -> Vec<BTreeSet<usize>> {
        let mut programs: Vec<BTreeSet<usize>> = Vec::new();
        for &start in among {
            if !programs.iter().any(|program| program.contains(&start)) && self.modules[start].declares_gadt() {
                programs.push(Self::closure(start, among, |a, b| self.imports(a, b) || self.imports(b, a)));
            }
        }
        programs
    }

    fn judge_program(&self, program: &BTreeSet<usize>) -> Result<Vec<(usize, Finding)>> {
        let first = &self.modules[program.first().copied().unwrap_or_default()];
        let out = self.out.join(format!(
            "{}-{}",
            first.path.file_stem().unwrap_or_default().display(),
            program.first().unwrap_or(&0)
        ));
        let mut command = Command::new(self.tool);
        command.args(["rewrite", "--keep-going", "--format", "json", "--out"]).arg(&out).args(&self.args.flags);
        command.args(self.args.package_dbs.iter().flat_map(|database| ["--package-db".as_ref(), database.as_os_str()]));
        let run = output(command.arg("--").args(program.iter().map(|&index| &self.modules[index].path)))?;
        let stderr = String::from_utf8_lossy(&run.stderr);
        let messages: Vec<Value> = stderr.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        let subjects = program.iter().copied().filter(|&index| self.modules[index].declares_gadt());
        if !run.status.success() {
            let finding = match messages.iter().find(|message| message["severity"] == "error") {
                Some(error) => (Verdict::Refused, summary(error)),
                None => (Verdict::Wrong, format!("{}: {}", run.status, abridged(&stderr))),
            };
            return Ok(subjects.map(|index| (index, finding.clone())).collect());
        }
        let after = survey::modules(&out, &[]).map_err(Error::msg)?;
        let keeps_gadts = |index: usize| {
            let path = self.relocated(index, &out);
            after.iter().any(|module| module.path == path && (module.declares_gadt() || module.asks_for_gadts()))
        };
        let translation = Translation { folder: &out, drops_gadts: !subjects.clone().any(keeps_gadts) };
        let all_is_well = self.type_check(program, Some(&translation)).is_ok();
        let judge = |index: usize| {
            let users = Self::closure(index, program, |imported, importer| self.imports(importer, imported));
            let checked = if all_is_well { Ok(()) } else { self.type_check(&users, Some(&translation)) };
            match checked.and_then(|()| users.iter().try_for_each(|&user| self.compare_runs(user, &translation))) {
                Err(error) => (Verdict::Wrong, format!("{error:#}")),
                Ok(()) if keeps_gadts(index) => {
                    let name = format!("{}:", self.modules[index].path.display());
                    let is_inside =
                        |message: &&Value| message["labels"][0]["place"]["file"].as_str() == name.strip_suffix(':');
                    let reason = messages.iter().find(|message| message["notes"].to_string().contains(&name));
                    let reason = reason.or_else(|| messages.iter().find(is_inside));
                    (Verdict::Refused, reason.map_or("it still needs GADTs".to_owned(), summary))
                }
                Ok(()) => (Verdict::Translated, String::new()),
            }
        };
        Ok(subjects.map(|index| (index, judge(index))).collect())
    }

    fn relocated(&self, index: usize, out: &Path) -> PathBuf {
        let module = &self.modules[index];
        out.join(module.path.strip_prefix(&module.root).unwrap_or(&module.path))
    }

    /// GHC, set up for a module or for its translation, and the file to give it.
    fn ghc(&self, index: usize, translation: Option<&Translation>) -> (Command, PathBuf) {
        let module = &self.modules[index];
        let mut ghc = Command::new("ghc");
        ghc.args(["-v0", "-w", "-i"]).args(&module.ghc_arguments);
        ghc.args(self.args.package_dbs.iter().flat_map(|database| ["-package-db".as_ref(), database.as_os_str()]));
        let root = Path::new(".").join(translation.map_or(module.root.as_path(), |translation| translation.folder));
        ghc.arg(OsString::from_iter(["-i".as_ref(), root.as_os_str()]));
        // What the tool tells the user to do to a package that turns GADTs on.
        if translation.is_some_and(|it| it.drops_gadts) && module.ghc_arguments.iter().any(|flag| flag == "-XGADTs") {
            ghc.args(["-XNoGADTs", "-XNoGADTSyntax", "-XExistentialQuantification"]);
        }
        (ghc, Path::new(".").join(translation.map_or(module.path.clone(), |it| self.relocated(index, it.folder))))
    }

    fn type_check(&self, modules: &BTreeSet<usize>, translation: Option<&Translation>) -> Result<()> {
        // Main modules cannot share a run.
        let mut batches: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for &index in modules {
            let module = &self.modules[index];
            batches.entry((&module.ghc_arguments, (module.name == "Main").then_some(index))).or_default().push(index);
        }
        for batch in batches.values() {
            let files = batch.iter().map(|&index| self.ghc(index, translation).1);
            let run = output(self.ghc(batch[0], translation).0.args(["--make", "-fno-code"]).args(files))?;
            ensure!(run.status.success(), "{}", abridged(&String::from_utf8_lossy(&run.stderr)));
        }
        Ok(())
    }

    fn compare_runs(&self, index: usize, translation: &Translation) -> Result<()> {
        if self.args.run && self.modules[index].name == "Main" {
            let printed = |translation| {
                let (mut ghc, file) = self.ghc(index, translation);
                output(ghc.args(["-ignore-dot-ghci", "-e", "Main.main"]).arg(file)).map(|run| (run.status, run.stdout))
            };
            ensure!(printed(None)? == printed(Some(translation))?, "it prints something else");
        }
        Ok(())
    }
}

struct Translation<'a> {
    folder: &'a Path,
    /// Whether no GADT is left in it.
    drops_gadts: bool,
}

pub fn output(command: &mut Command) -> Result<Output> {
    command.stdin(Stdio::null()).output().with_context(|| format!("{:?} could not be run", command.get_program()))
}

pub fn summary(diagnostic: &Value) -> String {
    let (text, place) =
        (|value: &Value| value.as_str().unwrap_or_default().to_owned(), &diagnostic["labels"][0]["place"]);
    format!(
        "{} {} ({}:{})",
        text(&diagnostic["code"]),
        text(&diagnostic["message"]),
        text(&place["file"]),
        place["line"]
    )
}

fn abridged(report: &str) -> String {
    report.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(400).collect()
}
