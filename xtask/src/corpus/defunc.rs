//! Defunctionalises whole programs, and runs each before and after, both built with `-O2`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wait4::Wait4;

use super::program::{self, Program};
use super::{Args, abridged, output, summary};

/// A run that takes longer than this is taken to hang.
const TIME_LIMIT: &str = "900s";

/// The two versions take turns, and the quickest run of each counts. A long program has only one.
const MAX_ROUNDS: usize = 3;
const LONG: Duration = Duration::from_secs(2);

enum Verdict {
    /// With its cost over that of the original.
    Translated(f64),
    Refused(String),
    Wrong(String),
    /// The original does not build, or does not end well.
    LeftOut(String),
}

struct Run {
    printed: Vec<u8>,
    /// In seconds or in instructions.
    cost: f64,
}

pub fn run(args: &Args, tool: &Path, work: &Path) -> Result<()> {
    let (mut ratios, mut refused, mut wrong) = (Vec::new(), 0, 0);
    fs::create_dir_all(work)?;
    for folder in &args.folders {
        for program in program::all_in(folder)? {
            let (name, work) = (&program.name, work.canonicalize()?.join(program.name.replace('/', "-")));
            match judge(&program, args, tool, &work)? {
                Verdict::Translated(ratio) => {
                    println!("translated {name}: {ratio:.2}");
                    ratios.push(ratio);
                }
                Verdict::Refused(reason) => {
                    println!("refused {name}: {reason}");
                    refused += 1;
                }
                Verdict::Wrong(reason) => {
                    println!("wrong {name}: {reason}");
                    wrong += 1;
                }
                Verdict::LeftOut(reason) => println!("left out {name}: {reason}"),
            }
        }
    }
    ratios.sort_by(f64::total_cmp);
    let translated = ratios.len();
    println!("\n{} programs: {translated} translated, {refused} refused, {wrong} wrong", translated + refused + wrong);
    if let Some((median, worst)) = ratios.get(translated / 2).zip(ratios.last()) {
        let unit = if args.instructions { "instructions" } else { "CPU time" };
        println!("{unit} after over before: median {median:.2}, worst {worst:.2}");
    }
    ensure!(wrong == 0, "some translations are wrong");
    Ok(())
}

fn judge(program: &Program, args: &Args, tool: &Path, work: &Path) -> Result<Verdict> {
    let (before, after, translation) = (work.join("before"), work.join("after"), work.join("translation"));
    let original = match build(program, &program.folder, &before).and_then(|()| measure(program, &before, args)) {
        Ok(run) => run,
        Err(error) => return Ok(Verdict::LeftOut(format!("{error:#}"))),
    };
    let fresh = tempfile::tempdir()?;
    let mut command = Command::new(tool);
    command.args(["defunc", "--format", "json", "--out"]).arg(fresh.path()).args(program.tool_flags());
    let run = output(command.args(&args.flags).arg("--").args(sources(program, &before)?))?;
    if !run.status.success() {
        let stderr = String::from_utf8_lossy(&run.stderr);
        let mut messages = stderr.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        return Ok(match messages.find(|message| message["severity"] == "error") {
            Some(error) => Verdict::Refused(summary(&error)),
            None => Verdict::Wrong(format!("{}: {}", run.status, abridged(&stderr))),
        });
    }
    update(&translation, fresh.path())?;
    Ok(match build(program, &translation, &after).and_then(|()| measure(program, &after, args)) {
        Ok(run) if run.printed == original.printed => {
            let (mut old, mut new) = (original.cost, run.cost);
            let is_repeated = !args.instructions && old < LONG.as_secs_f64();
            for _ in (1..MAX_ROUNDS).filter(|_| is_repeated) {
                old = old.min(measure(program, &before, args)?.cost);
                new = new.min(measure(program, &after, args)?.cost);
            }
            Verdict::Translated(new / old)
        }
        Ok(_) => Verdict::Wrong("it prints something else".to_owned()),
        Err(error) => Verdict::Wrong(format!("{error:#}")),
    })
}

/// The files that GHC has compiled. A folder may hold other programs, or the remains of some.
fn sources(program: &Program, build: &Path) -> Result<Vec<PathBuf>> {
    let mut sources = vec![program.folder.join(&program.main)];
    for built in program::files_in(build)?.iter().filter(|file| file.extension().is_some_and(|own| own == "hi")) {
        let module = built.strip_prefix(build)?;
        if module != Path::new("Main.hi") {
            let candidates = ["hs", "lhs"].map(|extension| program.folder.join(module).with_extension(extension));
            sources.extend(candidates.into_iter().find(|source| source.exists()));
        }
    }
    Ok(sources)
}

/// A file that is as it was keeps its date, so that a kept folder is not built again.
fn update(kept: &Path, fresh: &Path) -> Result<()> {
    for file in program::files_in(fresh)? {
        let (target, text) = (kept.join(file.strip_prefix(fresh)?), fs::read(&file)?);
        if fs::read(&target).ok().as_ref() != Some(&text) {
            fs::create_dir_all(target.parent().unwrap_or(kept))?;
            fs::write(target, text)?;
        }
    }
    Ok(())
}

fn build(program: &Program, tree: &Path, build: &Path) -> Result<()> {
    fs::create_dir_all(build)?;
    let mut ghc = Command::new("ghc");
    ghc.current_dir(tree).args(["-v0", "-w", "-O2"]).args(&program.ghc_flags).arg(&program.main);
    if tree != program.folder {
        ghc.arg(format!("-I{}", program.folder.display()));
    }
    let run = output(ghc.arg("-outputdir").arg(build).arg("-o").arg(build.join("main")))?;
    ensure!(run.status.success(), "{}", abridged(&String::from_utf8_lossy(&run.stderr)));
    Ok(())
}

fn measure(program: &Program, build: &Path, args: &Args) -> Result<Run> {
    let [printed, messages, profile] = ["printed", "messages", "profile"].map(|name| build.join(name));
    let mut command = Command::new("timeout");
    command.arg(TIME_LIMIT);
    if args.instructions {
        command.args(["valgrind", "--quiet", "--tool=cachegrind", "--cache-sim=no"]);
        command.arg(format!("--cachegrind-out-file={}", profile.display()));
    }
    command.arg(build.join("main")).args(&program.arguments).current_dir(&program.folder);
    command.stdin(program.input.as_ref().map(File::open).transpose()?.map_or(Stdio::null(), Stdio::from));
    command.stdout(File::create(&printed)?).stderr(File::create(&messages)?);
    let usage = command.spawn().context("`timeout` could not be run")?.wait4()?;
    ensure!(usage.status.success(), "{}: {}", usage.status, abridged(&String::from_utf8_lossy(&fs::read(messages)?)));
    let cost = if args.instructions {
        let report = String::from_utf8_lossy(&fs::read(profile)?).into_owned();
        let total = report.lines().find_map(|line| line.strip_prefix("summary: "));
        total.context("valgrind gave no summary")?.trim().parse()?
    } else {
        (usage.rusage.utime + usage.rusage.stime).as_secs_f64()
    };
    Ok(Run { printed: fs::read(printed)?, cost })
}
