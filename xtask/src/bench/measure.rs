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

/// The run with the median wall time. `prepare` gives the command anew for each.
pub fn command(runs: usize, mut prepare: impl FnMut() -> Command) -> Result<Cost> {
    median(runs, || {
        let mut command = prepare();
        let messages = tempfile::NamedTempFile::new()?;
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(messages.reopen()?);
        let start = Instant::now();
        let usage =
            command.spawn().with_context(|| format!("{:?} could not be run", command.get_program()))?.wait4()?;
        let milliseconds = start.elapsed().as_secs_f64() * 1000.0;
        ensure!(usage.status.success(), "{:?} failed:\n{}", command.get_program(), std::fs::read_to_string(&messages)?);
        Ok(Cost { milliseconds, megabytes: usage.rusage.maxrss as f64 / 1e6 })
    })
}

/// The milliseconds that one thread of tree-sitter takes over texts that are already in memory.
pub fn bare_parse(runs: usize, modules: &[Module]) -> Result<f64> {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_haskell::LANGUAGE.into())?;
    let cost = median(runs, || {
        let start = Instant::now();
        modules.iter().for_each(|module| drop(parser.parse(module.text(), None)));
        Ok(Cost { milliseconds: start.elapsed().as_secs_f64() * 1000.0, megabytes: 0.0 })
    });
    Ok(cost?.milliseconds)
}

fn median(runs: usize, mut run: impl FnMut() -> Result<Cost>) -> Result<Cost> {
    let mut costs = (0..runs.max(1)).map(|_| run()).collect::<Result<Vec<_>>>()?;
    costs.sort_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds));
    Ok(costs[costs.len() / 2])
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
