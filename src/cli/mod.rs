//! Arguments, files, and what the user sees. The code beneath returns values and does no output.

mod cache;
mod check;
mod choices;
mod completions;
mod config;
mod console;
mod defunc;
mod derive;
mod explain;
mod failure;
mod init;
mod input;
mod man;
mod mappable;
mod output;
mod outsiders;
mod pre_build;
mod preprocess;
mod rewrite;
mod support;
mod support_package;
pub mod survey;
mod walk;

use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use console::{Console, ConsoleArgs};
use failure::{Failure, Result};

use crate::diagnostic::{Code, Diagnostic};

const EXAMPLES: &str = "\
Examples:
  gadtless init                     Have cabal build this project without GADTs
  gadtless rewrite src --diff       Show what would change
  gadtless rewrite src --out gen    Write a translated copy of src
  gadtless check src                List each GADT and what would become of it

Exit status:
  0  done
  1  refused, or --check found differences
  2  wrong usage, or a file cannot be read or written";

/// Rewrites Haskell that uses GADTs into Haskell 98 that behaves the same
#[derive(Parser)]
#[command(name = "gadtless", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalArgs,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Args),
    Rewrite(rewrite::Args),
    Check(check::Args),
    Defunc(defunc::Args),
    Derive(derive::Args),
    Mappable(mappable::Args),
    Support(support::Args),
    PreBuild(pre_build::Args),
    Explain(explain::Args),
    Completions(completions::Args),
    Man(man::Args),
}

#[derive(Args)]
#[command(next_help_heading = "General options")]
struct GlobalArgs {
    #[command(flatten)]
    console: ConsoleArgs,
    /// The number of threads, up to 16 [default: one for each core]
    #[arg(long, short, global = true, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

/// Runs `gadtless` with the arguments of this process.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    run(&cli.global, Console::new(&cli.global.console), |console| match &cli.command {
        Command::Init(args) => init::run(args, console),
        Command::Rewrite(args) => rewrite::run(args, console),
        Command::Check(args) => check::run(args, console),
        Command::Defunc(args) => defunc::run(args, console),
        Command::Derive(args) => derive::run(args, console),
        Command::Mappable(args) => mappable::run(args, console),
        Command::Support(args) => support::run(args, console),
        Command::PreBuild(args) => pre_build::run(args, console),
        Command::Explain(args) => explain::run(args, console),
        Command::Completions(args) => completions::run(args, console),
        Command::Man(args) => man::run(args, console),
    })
}

/// Runs `gadtless-pp` with the arguments of this process.
pub fn preprocessor_main() -> ExitCode {
    let args = preprocess::Args::parse();
    run(&args.global, Console::for_preprocessor(&args.global.console), |console| preprocess::run(&args, console))
}

fn run(global: &GlobalArgs, console: Console, command: impl FnOnce(&Console) -> Result<()> + Send) -> ExitCode {
    start_log();
    // The threads end with the process, which spares them tidying their heaps.
    match thread_pool(global.jobs).map(ManuallyDrop::new).and_then(|pool| pool.install(|| command(&console))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console.diagnostics(&failure.0);
            failure.exit_code()
        }
    }
}

/// `GADTLESS_LOG=info` shows the attempts, and `debug` also why each cast is placed.
fn start_log() {
    if let Some(level) = std::env::var("GADTLESS_LOG").ok().and_then(|level| level.parse::<tracing::Level>().ok()) {
        let log = tracing_subscriber::fmt().with_max_level(level).with_writer(std::io::stderr);
        drop(log.without_time().with_target(false).try_init());
    }
}

/// The passes recurse as deeply as the code nests. Only the pages that they touch take memory.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 1 << 30 } else { 1 << 28 };

/// Each thread's heap takes some 5 MB, in huge pages. More threads than this would take a large project past 300 MB.
const MAX_THREADS: usize = 16;

fn thread_pool(jobs: Option<NonZeroUsize>) -> Result<rayon::ThreadPool> {
    let threads = jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(MAX_THREADS);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| {
        let message = format!("cannot start {threads} threads: {error}");
        Failure::from(Diagnostic::new(Code::Io, message).help("ask for fewer with `--jobs`"))
    })
}
