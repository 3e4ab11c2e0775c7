//! Measures the tool beside its peers in the same run. It reports, and judges nothing.

mod measure;
mod projects;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Error, Result, ensure};
use gadtless::development::survey::{self, Module};
use measure::{Cost, Subject, side_by_side};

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

const TREE_SITTER: &str = "--parser=tree-sitter";
const BUILTIN: &str = "--parser=builtin";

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
        bench.later_runs()?;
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

fn ghc(folder: &Path, files: &[String]) -> Result<Cost> {
    measure::command(Command::new("ghc").current_dir(folder).args(["--make", "-fno-code", "-j2"]).args(files))
}

impl Bench {
    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Each run writes the whole tree, into `out`.
    fn rewrite(&self, folder: &Path, flags: &[&str]) -> Result<Cost> {
        let _ = fs::remove_dir_all(self.path("out"));
        self.rewrite_again(folder, flags)
    }

    fn rewrite_again(&self, folder: &Path, flags: &[&str]) -> Result<Cost> {
        let mut command = Command::new(&self.tool);
        command.args(["rewrite", "--quiet", "--out"]).arg(self.path("out")).args(flags).arg("--").arg(folder);
        measure::command(&mut command)
    }

    fn preprocess(&self, file: &Path, parser: &str) -> Result<Cost> {
        let mut command = Command::new(self.tool.with_file_name("gadtless-pp"));
        measure::command(command.args([file, file, &self.path("preprocessed.hs")]).arg(parser))
    }

    fn against_ghc(&self) -> Result<()> {
        let (large, small) = (self.path("large"), self.path("small"));
        projects::modules(&large, PROJECT_MODULES)?;
        projects::modules(&small, 1)?;
        let files: Vec<String> = (1..=PROJECT_MODULES).map(|number| format!("M{number}.hs")).collect();
        heading(&["case", "default", "`--parser builtin`", "peer", "its time", "peer / default", "peer / builtin"]);
        let row = |case: &str, ours: &dyn Fn(&str) -> Result<Cost>, peer: &str, theirs: Subject| -> Result<()> {
            let costs = side_by_side(self.runs, [&|| ours(TREE_SITTER), &|| ours(BUILTIN), theirs])?;
            let [default, builtin, theirs] = costs.map(|cost| cost.milliseconds);
            let factors = format!("{:.1} | {:.1}", theirs / default, theirs / builtin);
            println!("| {case} | {default:.1} ms | {builtin:.1} ms | {peer} | {theirs:.1} ms | {factors} |");
            Ok(())
        };

        let (modules, case) = (modules_of(&large)?, format!("{PROJECT_MODULES} modules"));
        let whole = |parser: &str| self.rewrite(&large, &[parser]);
        row(&case, &whole, "`ghc -fno-code -j2`", &|| ghc(&large, &files))?;
        row(&case, &whole, "tree-sitter, one thread", &|| measure::bare_parse(&modules))?;
        row("one module", &|parser| self.rewrite(&small, &[parser]), "`ghc -fno-code`", &|| ghc(&small, &files[..1]))?;

        let (last, case) = (&files[PROJECT_MODULES - 1..], format!("`gadtless-pp` on one of {case}"));
        row(&case, &|parser| self.preprocess(&large.join(&last[0]), parser), "`ghc -fno-code`", &|| ghc(&large, last))
    }

    fn later_runs(&self) -> Result<()> {
        let folder = self.path("edited");
        projects::modules(&folder, PROJECT_MODULES)?;
        heading(&["parser", "first run", "second run", "share", "after an edit to the last module", "to the first"]);
        for parser in [TREE_SITTER, BUILTIN] {
            let again = || self.rewrite_again(&folder, &[parser]);
            let after_edit = |number| projects::edit(&folder, number).and_then(|()| again());
            let subjects: [Subject; 4] =
                [&|| self.rewrite(&folder, &[parser]), &again, &|| after_edit(PROJECT_MODULES), &|| after_edit(1)];
            let [first, second, leaf, root] = side_by_side(self.runs, subjects)?.map(|cost| cost.milliseconds);
            let share = second / first;
            println!("| `{parser}` | {first:.1} ms | {second:.1} ms | {share:.2} | {leaf:.1} ms | {root:.1} ms |");
        }
        Ok(())
    }

    fn growth(&self) -> Result<()> {
        type Generator = fn(&Path, usize) -> Result<()>;
        let cases: [(&str, Generator, usize); 3] = [
            ("modules", projects::modules, 300),
            ("clauses", projects::clauses, 1000),
            ("constructors", projects::constructors, 1000),
        ];
        heading(&["ten times the", "parser", "time", "factor", "memory", "factor"]);
        for (name, generate, size) in cases {
            let project = |size: usize| {
                let folder = self.path(&format!("{name}-{size}"));
                generate(&folder, size).map(|()| folder)
            };
            let (small, large) = (project(size)?, project(10 * size)?);
            for parser in [TREE_SITTER, BUILTIN] {
                let subjects: [Subject; 2] = [&|| self.rewrite(&small, &[parser]), &|| self.rewrite(&large, &[parser])];
                let [small, large] = side_by_side(self.runs, subjects)?;
                let change = |from: f64, to: f64, unit| format!("{from:.0} to {to:.0} {unit} | {:.1}", to / from);
                let time = change(small.milliseconds, large.milliseconds, "ms");
                let memory = change(small.megabytes, large.megabytes, "MB");
                println!("| {name}, from {size} | `{parser}` | {time} | {memory} |");
            }
        }
        Ok(())
    }

    fn folders(&self, folders: &[PathBuf]) -> Result<()> {
        heading(&[
            "folder",
            "lines",
            "modules changed",
            "parser",
            "`rewrite --keep-going`",
            "memory",
            "bare parse",
            "gadtless / parse",
            "second run",
        ]);
        for folder in folders {
            let modules = modules_of(folder)?;
            let rewrite = |parser| move || self.rewrite(folder, &["--keep-going", parser]);
            let again = || self.rewrite_again(folder, &["--keep-going"]);
            let subjects: [Subject; 4] =
                [&rewrite(TREE_SITTER), &rewrite(BUILTIN), &again, &|| measure::bare_parse(&modules)];
            let [default, builtin, second, parse] = side_by_side(self.runs, subjects)?;
            let (second, parse) = (second.milliseconds, parse.milliseconds);
            let lines: usize = modules.iter().map(|module| module.text().lines().count()).sum();
            let written =
                |module: &Module| fs::read(self.path("out").join(module.path.strip_prefix(folder).ok()?)).ok();
            let changed = modules.iter().filter(|module| written(module) != fs::read(&module.path).ok()).count();
            let subject = format!("{} | {lines} | {changed} of {}", folder.display(), modules.len());
            for (parser, Cost { milliseconds, megabytes }) in [(TREE_SITTER, default), (BUILTIN, builtin)] {
                let costs =
                    format!("{milliseconds:.0} ms | {megabytes:.0} MB | {parse:.0} ms | {:.2}", milliseconds / parse);
                println!("| {subject} | `{parser}` | {costs} | {second:.0} ms |");
            }
        }
        Ok(())
    }

    fn translated_program(&self, program: &Path, arguments: &[String]) -> Result<()> {
        let (original, printed) = measure::instructions(program, arguments, &self.path("build-original"))?;
        heading(&["version", "instructions", "factor"]);
        println!("| original | {original} | 1 |");
        // With the lemma, a program that decomposes has Leibniz proofs too.
        let versions: [(&str, &[&str]); 3] = [
            ("leibniz", &["--assume-injective"]),
            ("erased", &["--assume-injective", "--erase-proofs"]),
            ("pairs", &["--encoding=pairs"]),
        ];
        for (encoding, flags) in versions {
            self.rewrite(program, flags)?;
            let (count, output) =
                measure::instructions(&self.path("out"), arguments, &self.path(&format!("build-{encoding}")))?;
            ensure!(output == printed, "with {flags:?} the program prints something else");
            println!("| {encoding} | {count} | {:.2} |", count / original);
        }
        Ok(())
    }
}
