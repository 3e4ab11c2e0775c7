//! The cost of a command, of a bare parse, and of a compiled program.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use gadtless::development::survey::Module;
use wait4::Wait4;

#[derive(Clone, Copy)]
pub struct Cost {
    pub milliseconds: f64,
    pub megabytes: f64,
}

/// Something whose cost can be measured again and again.
pub type Subject<'a> = &'a dyn Fn() -> Result<Cost>;

/// For each subject, the run with the median wall time. They take turns, so that a slow spell of the machine
/// falls on all alike. A first round warms the caches, and is not counted.
pub fn side_by_side<const N: usize>(runs: usize, subjects: [Subject; N]) -> Result<[Cost; N]> {
    let mut costs = [const { Vec::new() }; N];
    for round in 0..=runs.max(1) {
        for (subject, costs) in subjects.iter().zip(&mut costs) {
            costs.extend(Some(subject()?).filter(|_| round > 0));
        }
    }
    Ok(costs.map(|mut costs| {
        costs.sort_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds));
        costs[costs.len() / 2]
    }))
}

pub fn command(command: &mut Command) -> Result<Cost> {
    let messages = tempfile::NamedTempFile::new()?;
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(messages.reopen()?);
    let start = Instant::now();
    let usage = command.spawn().with_context(|| format!("{:?} could not be run", command.get_program()))?.wait4()?;
    let milliseconds = start.elapsed().as_secs_f64() * 1000.0;
    ensure!(usage.status.success(), "{:?} failed:\n{}", command.get_program(), std::fs::read_to_string(&messages)?);
    Ok(Cost { milliseconds, megabytes: usage.rusage.maxrss as f64 / 1e6 })
}

/// One thread of tree-sitter over texts that are already in memory. Only its time is measured.
pub fn bare_parse(modules: &[Module]) -> Result<Cost> {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_haskell::LANGUAGE.into())?;
    let start = Instant::now();
    modules.iter().for_each(|module| drop(parser.parse(module.text(), None)));
    Ok(Cost { milliseconds: start.elapsed().as_secs_f64() * 1000.0, megabytes: 0.0 })
}

/// Builds the program in `tree` with `-O2`, and gives its instruction count and what it prints.
pub fn instructions(tree: &Path, arguments: &[String], build: &Path) -> Result<(f64, Vec<u8>)> {
    std::fs::create_dir_all(build)?;
    let (program, profile) = (build.join("main"), build.join("profile"));
    let mut ghc = Command::new("ghc");
    crate::succeed(
        ghc.current_dir(tree).args(["-v0", "-O2", "Main.hs", "-outputdir"]).arg(build).arg("-o").arg(&program),
    )?;
    let mut valgrind = Command::new("valgrind");
    valgrind
        .current_dir(build)
        .args(["--tool=callgrind", "--callgrind-out-file=profile"])
        .arg(&program)
        .args(arguments);
    let run = valgrind.stdin(Stdio::null()).output().context("counting instructions needs valgrind")?;
    ensure!(run.status.success(), "the program failed:\n{}", String::from_utf8_lossy(&run.stderr));
    let report = std::fs::read_to_string(profile)?;
    let total = report.lines().find_map(|line| line.strip_prefix("summary: ")).context("callgrind gave no summary")?;
    Ok((total.trim().parse()?, run.stdout))
}
