//! `gadtless rewrite`

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::cache::{Cache, Product};
use super::choices::ChoiceArgs;
use super::console::Console;
use super::failure::Result;
use super::input::{Input, InputArgs};
use super::output::{OutputArgs, VerifyArgs};
use super::outsiders;
use crate::project::Project;
use crate::rewrite::{self, Options, Outcome};

const EXAMPLES: &str = "\
Examples:
  gadtless rewrite src --diff                     Show what would change
  gadtless rewrite src --out gen --verify         Write a copy, if GHC accepts it
  gadtless rewrite src --in-place --target hugs   Change the sources, for Hugs
  gadtless rewrite src --keep-going --skip Expr   Translate what can be, but for Expr";

/// Translate the GADTs of a program into Haskell 98
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source folders, or files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    choices: ChoiceArgs,
    /// Translate every GADT that can be, and leave the others
    #[arg(long)]
    keep_going: bool,
    #[command(flatten)]
    verify: VerifyArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let input = args.output.read(&args.paths, &args.input, console)?.with_dependencies()?;
    let options = Options { keep_going: args.keep_going, ..args.choices.options(&input.config) };
    // To place the compiler's messages takes more than the cache keeps.
    let mut cache = Cache::in_folder(args.output.folder().filter(|_| !args.verify.is_required()));
    let Product { translation, blocked, rewritten } = cache.translate(&input, &options, console)?;
    console.diagnostics(&blocked);
    for mention in outsiders::mentions(&input, &rewritten, args.output.folder())? {
        console.diagnostics([&mention.warning()]);
    }
    args.verify.run(&input, &translation, options.target, &args.output, console)?;
    args.output.deliver(&input, &translation, console)?;
    cache.save();
    Ok(())
}

pub fn translate(input: &Input, options: &Options, console: &Console) -> Result<Outcome> {
    let _progress = console.progress("Translating", None);
    // The process is about to end, which frees all this at once.
    let mut project = ManuallyDrop::new(input.project()?);
    options.only.into_iter().for_each(|only| project.focus_on(only));
    translate_project(input, &project, options)
}

/// The project is the input's, or a part of it.
pub fn translate_project(input: &Input, project: &Project, options: &Options) -> Result<Outcome> {
    let mut outcome =
        rewrite::rewrite(project, &Options { dependencies: input.built_as_they_are(), ..options.clone() })?;
    let dependencies: FxHashSet<_> = input.dependencies().map(|index| &input.sources[index].file.path).collect();
    outcome.gadts.retain(|gadt| !dependencies.contains(&gadt.place.file.path));
    Ok(outcome)
}
