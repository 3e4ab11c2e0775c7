//! `gadtless defunc`

use std::path::PathBuf;

use super::choices::{StyleArgs, TargetArg};
use super::console::Console;
use super::failure::Result;
use super::input::InputArgs;
use super::output::{OutputArgs, VerifyArgs};
use crate::defunc::{self, DefuncOptions};
use crate::diagnostic::{Code, Diagnostic};
use crate::rewrite;

const EXAMPLES: &str = "\
Examples:
  gadtless defunc src --diff                    Show what would change
  gadtless defunc src --out gen --target hugs   Write a first-order copy, for Hugs
  gadtless defunc src --out gen --keep-gadt     Stop while closures are still a GADT";

/// Turn the function values of a program into data, and leave no GADT
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source folders, or files: the whole program
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The compiler that is to accept the result [default: ghc]
    #[arg(long, value_enum)]
    target: Option<TargetArg>,
    /// Keep `Arrow` as a GADT, and the program's own GADTs too
    #[arg(long)]
    keep_gadt: bool,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    verify: VerifyArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let input = args.output.read(&args.paths, &args.input, console)?;
    let target = args.target.or(input.config.choices.target).unwrap_or_default();
    if args.keep_gadt && target == TargetArg::Hugs {
        let error = Diagnostic::new(Code::Usage, "`--keep-gadt` cannot go with `--target hugs`: Hugs has no GADTs");
        return Err(error.help("drop one of the two").into());
    }
    let translation = {
        let _progress = console.progress("Translating", None);
        let rewrite = rewrite::Options { target: target.into(), ..args.style.options(&input.config) };
        defunc::defunctionalise(&input.project()?, &DefuncOptions { rewrite, keep_gadt: args.keep_gadt })?
    };
    args.verify.run(&input, &translation, target.into(), &args.output, console)?;
    args.output.deliver(&input, &translation, console)
}
