//! Measures the tool beside its peers in the same run. It reports, and judges nothing.

mod measure;
mod projects;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Error, Result, ensure};
use gadtless::development::survey::{self, Module};
use measure::Cost;

#[derive(clap::Args)]
pub struct Args {
    /// Source trees to measure [default: generated projects]
    #[arg(value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Count the instructions of the program in this folder, before and after; needs valgrind
    #[arg(long, value_name = "DIR")]
    program: Option<PathBuf>,
    /// Each time is the median of this many runs
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// The gadtless to measure, with gadtless-pp beside it [default: a release build]
    #[arg(long, value_name = "PATH")]
    bin: Option<PathBuf>,
    /// The arguments of that program
    #[arg(last = true, requires = "program")]
    arguments: Vec<String>,
}

const PROJECT_MODULES: usize = 300;

struct Bench {
    tool: PathBuf,
    runs: usize,
    scratch: tempfile::TempDir,
}

pub fn run(args: &Args) -> Result<()> {
    let tool = args.bin.clone().map_or_else(|| crate::build("release"), Ok)?;
    let bench = Bench { tool, runs: args.runs, scratch: tempfile::tempdir()? };
    if args.folders.is_empty() && args.program.is_none() {
        bench.against_ghc()?;
        bench.growth()?;
    }
    if !args.folders.is_empty() {
        bench.folders(&args.folders)?;
    }
    args.program.iter().try_for_each(|program| bench.translated_program(program, &args.arguments))
}

fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn modules_of(folder: &Path) -> Result<Vec<Module>> {
    survey::modules(folder, &[]).map_err(Error::msg)
}

impl Bench {
    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Each run writes the whole tree, into `out`.
    fn rewrite(&self, folder: &Path, flags: &[&str]) -> Result<Cost> {
        measure::command(self.runs, || {
            let _ = fs::remove_dir_all(self.path("out"));
            let mut command = Command::new(&self.tool);
            command.args(["rewrite", "--quiet", "--out"]).arg(self.path("out")).args(flags).arg("--").arg(folder);
            command
        })
    }

    fn ghc(&self, folder: &Path, files: &[String], runs: usize) -> Result<f64> {
        let ghc = || {
            let mut command = Command::new("ghc");
            command.current_dir(folder).args(["--make", "-fno-code", "-j2"]).args(files);
            command
        };
        Ok(measure::command(runs, ghc)?.milliseconds)
    }

    fn against_ghc(&self) -> Result<()> {
        let (large, small) = (self.path("large"), self.path("small"));
        projects::modules(&large, PROJECT_MODULES)?;
        projects::modules(&small, 1)?;
        let files: Vec<String> = (1..=PROJECT_MODULES).map(|number| format!("M{number}.hs")).collect();
        heading(&["case", "gadtless", "peer", "its time", "peer / gadtless"]);
        let row = |case: &str, ours: Cost, peer: &str, theirs: f64| {
            let ours = ours.milliseconds;
            println!("| {case} | {ours:.1} ms | {peer} | {theirs:.1} ms | {:.2} |", theirs / ours);
        };
        let (whole, case) = (self.rewrite(&large, &[])?, format!("{PROJECT_MODULES} modules"));
        row(&case, whole, "`ghc -fno-code -j2`", self.ghc(&large, &files, self.runs.min(3))?);
        row(&case, whole, "tree-sitter, one thread", measure::bare_parse(self.runs, &modules_of(&large)?)?);
        row("one module", self.rewrite(&small, &[])?, "`ghc -fno-code`", self.ghc(&small, &files[..1], self.runs)?);
        let last = &files[PROJECT_MODULES - 1..];
        let preprocess = measure::command(self.runs, || {
            let mut command = Command::new(self.tool.with_file_name("gadtless-pp"));
            command.args([large.join(&last[0]), large.join(&last[0]), self.path("preprocessed.hs")]);
            command
        })?;
        row(
            &format!("`gadtless-pp` on one of {case}"),
            preprocess,
            "`ghc -fno-code`",
            self.ghc(&large, last, self.runs)?,
        );
        Ok(())
    }

    fn growth(&self) -> Result<()> {
        type Generator = fn(&Path, usize) -> Result<()>;
        let cases: [(&str, Generator, usize); 3] = [
            ("modules", projects::modules, 300),
            ("clauses", projects::clauses, 1000),
            ("constructors", projects::constructors, 1000),
        ];
        heading(&["ten times the", "time", "factor", "memory", "factor"]);
        for (name, generate, size) in cases {
            let cost = |size: usize| {
                let folder = self.path(&format!("{name}-{size}"));
                generate(&folder, size).and_then(|()| self.rewrite(&folder, &[]))
            };
            let (small, large) = (cost(size)?, cost(10 * size)?);
            let change = |from: f64, to: f64, unit| format!("{from:.0} to {to:.0} {unit} | {:.1}", to / from);
            let time = change(small.milliseconds, large.milliseconds, "ms");
            println!("| {name}, from {size} | {time} | {} |", change(small.megabytes, large.megabytes, "MB"));
        }
        Ok(())
    }

    fn folders(&self, folders: &[PathBuf]) -> Result<()> {
        heading(&[
            "folder",
            "lines",
            "modules changed",
            "`rewrite --keep-going`",
            "memory",
            "bare parse",
            "gadtless / parse",
        ]);
        for folder in folders {
            let Cost { milliseconds, megabytes } = self.rewrite(folder, &["--keep-going"])?;
            let modules = modules_of(folder)?;
            let lines: usize = modules.iter().map(|module| module.text().lines().count()).sum();
            let written =
                |module: &Module| fs::read(self.path("out").join(module.path.strip_prefix(folder).ok()?)).ok();
            let changed = modules.iter().filter(|module| written(module) != fs::read(&module.path).ok()).count();
            let parse = measure::bare_parse(self.runs, &modules)?;
            let costs =
                format!("{milliseconds:.0} ms | {megabytes:.0} MB | {parse:.0} ms | {:.2}", milliseconds / parse);
            println!("| {} | {lines} | {changed} of {} | {costs} |", folder.display(), modules.len());
        }
        Ok(())
    }

    fn translated_program(&self, program: &Path, arguments: &[String]) -> Result<()> {
        let (original, printed) = measure::instructions(program, arguments, &self.path("build-original"))?;
        heading(&["version", "instructions", "factor"]);
        println!("| original | {original} | 1 |");
        for encoding in ["leibniz", "pairs"] {
            self.rewrite(program, &["--encoding", encoding])?;
            let (count, output) =
                measure::instructions(&self.path("out"), arguments, &self.path(&format!("build-{encoding}")))?;
            ensure!(output == printed, "with --encoding {encoding} the program prints something else");
            println!("| {encoding} | {count} | {:.2} |", count / original);
        }
        Ok(())
    }
}
