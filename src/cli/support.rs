//! `gadtless support`

use std::path::PathBuf;

use super::choices::ChoiceArgs;
use super::config::Config;
use super::console::Console;
use super::failure::Result;
use super::input::real_folder_of;
use super::output::write_support;
use crate::rewrite::support_modules;

/// Write only the support modules that translated code imports
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  gadtless support --out src    Write the modules under src/Gadtless, for gadtless-pp"
)]
pub struct Args {
    /// The source folder that receives the folder Gadtless
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    choices: ChoiceArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let options = args.choices.options(&Config::above(&real_folder_of(&args.out))?);
    write_support(&args.out, &support_modules(&options)?, console)
}
