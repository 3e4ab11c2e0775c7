//! Runs the fixtures on a GHC of the caller's choice.
//!
//! A fixture passes if its translation prints what it does, and draws no warning of `-Wall` that it does not.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

#[derive(clap::Args)]
pub struct Args {
    /// The compiler
    #[arg(long, default_value = "ghc", value_name = "PATH")]
    ghc: PathBuf,
    /// The gadtless to judge [default: a debug build]
    #[arg(long, value_name = "PATH")]
    bin: Option<PathBuf>,
    /// Keep the translations in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Run only the fixtures whose path has one of these in it
    #[arg(value_name = "TEXT")]
    filters: Vec<String>,
}

/// Each folder of `fixtures` whose programs `rewrite` translates, with its flags.
const GROUPS: [(&str, &str); 5] = [
    ("portable", "--encoding=leibniz"),
    ("ghc", "--assume-injective"),
    ("injective", "--assume-injective"),
    ("pairs", "--encoding=auto"),
    ("newer-ghc", "--assume-injective"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Passed,
    /// This GHC does not accept the original.
    Unfit,
    Failed,
}

/// What a program has printed, and how often GHC has given each kind of warning.
struct Behaviour {
    output: Vec<u8>,
    warnings: BTreeMap<String, usize>,
}

pub fn run(args: &Args) -> Result<()> {
    let anchored = |program: &Path| match program.components().count() {
        1 => Ok(program.to_owned()),
        _ => std::path::absolute(program),
    };
    let ghc = anchored(&args.ghc)?;
    let version = stdout_of(Command::new(&ghc).arg("--numeric-version"))?;
    let tool = anchored(&args.bin.clone().map_or_else(|| crate::build("dev"), Ok)?)?;
    let scratch = tempfile::tempdir()?;
    let kept = std::path::absolute(args.keep.as_deref().unwrap_or(scratch.path()))?;

    let judge = |(fixture, flag): &(PathBuf, &str)| {
        let (original, translation) = (crate::repository().join("fixtures").join(fixture), kept.join(fixture));
        let outcome = behaviour(&ghc, &original).map_err(|reason| (Verdict::Unfit, reason)).and_then(|before| {
            let mut rewrite = Command::new(&tool);
            rewrite.current_dir(&original).args(["rewrite", ".", flag, "--ghc"]).arg(&ghc).arg("--out");
            let after = stdout_of(rewrite.arg(&translation)).and_then(|_| behaviour(&ghc, &translation));
            after.and_then(|after| compare(&before, &after)).map_err(|reason| (Verdict::Failed, reason))
        });
        let Err((verdict, reason)) = outcome else { return Verdict::Passed };
        println!("{verdict:?} {}: {reason:#}\n", fixture.display());
        verdict
    };
    let verdicts: Vec<Verdict> = chosen_fixtures(&args.filters)?.par_iter().map(judge).collect();
    let [passed, unfit, failed] = [Verdict::Passed, Verdict::Unfit, Verdict::Failed]
        .map(|wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count());
    println!("GHC {}: {passed} passed, {failed} failed, {unfit} not accepted as they are", version.trim());
    ensure!(failed == 0 && passed > 0, "not every fixture passes");
    Ok(())
}

/// By their paths from `fixtures`.
fn chosen_fixtures(filters: &[String]) -> Result<Vec<(PathBuf, &'static str)>> {
    let mut fixtures = Vec::new();
    for (group, flag) in GROUPS {
        for entry in fs::read_dir(crate::repository().join("fixtures").join(group))? {
            fixtures.push((Path::new(group).join(entry?.file_name()), flag));
        }
    }
    let is_chosen = |path: &Path| filters.is_empty() || filters.iter().any(|it| path.to_string_lossy().contains(it));
    fixtures.retain(|(path, _)| is_chosen(path));
    fixtures.sort();
    Ok(fixtures)
}

fn behaviour(ghc: &Path, tree: &Path) -> Result<Behaviour> {
    let main = if tree.join("Main.lhs").exists() { "Main.lhs" } else { "Main.hs" };
    let mut command = Command::new(ghc);
    command.current_dir(tree).env("LC_ALL", "C.UTF-8").args(["-Wall", "-ignore-dot-ghci", "-e", ":main", main]);
    let output = command.stdin(Stdio::null()).output()?;
    let messages = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        let first_error = messages.split("\n\n").find(|message| message.contains("error"));
        bail!("{}", first_error.unwrap_or(&messages).trim());
    }
    let mut warnings = BTreeMap::new();
    for (_, flags) in messages.lines().filter_map(|line| line.split_once(": warning:")) {
        let flag = flags.split(['[', ']', ',']).find(|part| part.starts_with("-W")).unwrap_or("no flag");
        *warnings.entry(flag.to_owned()).or_default() += 1;
    }
    Ok(Behaviour { output: output.stdout, warnings })
}

fn compare(before: &Behaviour, after: &Behaviour) -> Result<()> {
    ensure!(before.output == after.output, "the translation prints something else");
    let is_new = |(flag, count): &(&String, &usize)| match before.warnings.get(*flag) {
        // What is generated for an unused function is unused too.
        Some(_) if *flag == "-Wunused-top-binds" => false,
        earlier => earlier < Some(count),
    };
    let new: Vec<&str> = after.warnings.iter().filter(is_new).map(|(flag, _)| flag.as_str()).collect();
    ensure!(new.is_empty(), "the translation draws more warnings of {}", new.join(", "));
    Ok(())
}

fn stdout_of(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output().with_context(|| format!("{command:?} could not be run"))?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
