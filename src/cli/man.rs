//! `gadtless man`

use std::fs;
use std::path::{Path, PathBuf};

use clap::CommandFactory;

use super::console::Console;
use super::failure::{Result, cannot};
use super::{Cli, preprocess};

const EXAMPLES: &str = "\
Examples:
  gadtless man | man -l -                        Read the main page
  gadtless man --out ~/.local/share/man/man1     Install a page for each command";

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Write the page of every command into this folder instead
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let Some(folder) = &args.out else {
        let mut page = Vec::new();
        clap_mangen::Man::new(Cli::command()).render(&mut page).map_err(cannot("write", Path::new("the manual")))?;
        return console.result(page);
    };
    fs::create_dir_all(folder).map_err(cannot("create", folder))?;
    for command in [Cli::command(), preprocess::Args::command()] {
        clap_mangen::generate_to(command, folder).map_err(cannot("write to", folder))?;
    }
    Ok(())
}
