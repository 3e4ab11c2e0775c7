//! Development tasks, run as `cargo xtask TASK`.

mod bench;
mod corpus;
mod derived;
mod fixtures;
mod interfaces;
mod test;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every test, first installing GHC, Hugs and cabal where they are missing
    Test(test::Args),
    /// Run the fixtures, before and after translation, on any GHC
    Fixtures(fixtures::Args),
    /// Regenerate the embedded library interfaces from an installed GHC
    Interfaces(interfaces::Args),
    /// Translate Haskell source trees, and count what is translated, refused and wrong
    Corpus(corpus::Args),
    /// Derive everything for every data type of Haskell source trees, and count what is derived, refused and wrong
    Derived(derived::Args),
    /// Measure time and memory, each beside its peer
    Bench(bench::Args),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Test(args) => test::run(&args),
        Task::Fixtures(args) => fixtures::run(&args),
        Task::Interfaces(args) => interfaces::run(args),
        Task::Corpus(args) => corpus::run(&args),
        Task::Derived(args) => derived::run(&args),
        Task::Bench(args) => bench::run(&args),
    }
}

fn repository() -> PathBuf {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask).to_owned()
}

fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(repository());
    command
}

/// Builds the binaries, and gives the path of `gadtless`.
fn build(profile: &str) -> Result<PathBuf> {
    let arguments =
        ["build", "--package", "gadtless", "--message-format", "json-render-diagnostics", "--profile", profile];
    let output = cargo().args(arguments).stderr(Stdio::inherit()).output().context("cargo could not be run")?;
    ensure!(output.status.success(), "the build failed");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>().flatten();
    let mut ours = messages.filter(|message| message["target"]["name"] == "gadtless");
    ours.find_map(|message| Some(message["executable"].as_str()?.into())).context("cargo built no gadtless")
}

fn succeed(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("{command:?} could not be run"))?;
    ensure!(status.success(), "{command:?} failed: {status}");
    Ok(())
}
