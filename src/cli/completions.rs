//! `gadtless completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use super::console::Console;
use super::failure::Result;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gadtless completions bash > ~/.local/share/bash-completion/completions/gadtless")]
pub struct Args {
    shell: Shell,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "gadtless", &mut script);
    console.result(script)
}
