//! `gadtless rewrite`, and the flags that it shares with other commands.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::ValueEnum;

use super::cache::{Cache, Product};
use super::console::Console;
use super::failure::Result;
use super::input::{Input, InputArgs};
use super::output::{OutputArgs, VerifyArgs};
use crate::emit::Width;
use crate::rewrite::{self, Encoding, Options, Outcome};
use crate::target::Target;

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

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum TargetArg {
    #[default]
    Ghc,
    Hugs,
}

impl From<TargetArg> for Target {
    fn from(target: TargetArg) -> Self {
        match target {
            TargetArg::Ghc => Target::Ghc,
            TargetArg::Hugs => Target::Hugs,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum EncodingArg {
    /// Leibniz proofs where they are enough, and pairs elsewhere
    Auto,
    /// Leibniz proofs, which cannot take a type apart
    Leibniz,
    /// A function in each direction
    Pairs,
}

/// The flags that decide what the translation looks like.
#[derive(clap::Args)]
pub struct ChoiceArgs {
    /// The compiler that is to accept the result
    #[arg(long, value_enum, default_value_t)]
    pub target: TargetArg,
    /// How a constructor holds its type equations
    #[arg(long, value_enum, default_value = "auto")]
    encoding: EncodingArg,
    /// Allow the lemma that `T a = T b` gives `a = b`, which is outside Haskell 98
    #[arg(long)]
    assume_injective: bool,
    /// Leave this GADT as it is
    #[arg(long, value_name = "TYPE")]
    skip: Vec<String>,
    #[command(flatten)]
    style: StyleArgs,
}

/// The flags that `defunc` has too.
#[derive(clap::Args)]
pub struct StyleArgs {
    #[command(flatten)]
    width: WidthArg,
    /// Make the casts of the support modules coercions, which cost nothing; no other module changes
    #[arg(long)]
    pub erase_proofs: bool,
}

impl StyleArgs {
    pub fn width(&self) -> Width {
        self.width.get()
    }
}

#[derive(clap::Args)]
pub struct WidthArg {
    /// Break the lines that are written or lengthened at this many columns
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u16).range(20..))]
    width: u16,
}

impl WidthArg {
    pub fn get(&self) -> Width {
        Width(self.width.into())
    }
}

impl ChoiceArgs {
    pub fn options(&self) -> Options {
        Options {
            target: self.target.into(),
            encoding: match self.encoding {
                EncodingArg::Auto => Encoding::Auto,
                EncodingArg::Leibniz => Encoding::Leibniz,
                EncodingArg::Pairs => Encoding::Pairs,
            },
            assume_injective: self.assume_injective,
            skip: self.skip.clone(),
            width: self.style.width(),
            erase_proofs: self.style.erase_proofs,
            ..Options::default()
        }
    }
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let input = args.output.read(&args.paths, &args.input, console)?;
    let options = Options { keep_going: args.keep_going, ..args.choices.options() };
    // To place the compiler's messages takes more than the cache keeps.
    let mut cache = Cache::in_folder(args.output.folder().filter(|_| !args.verify.is_required()));
    let Product { translation, blocked } = cache.translate(&input, &options, console)?;
    console.diagnostics(&blocked);
    args.verify.run(&input, &translation, args.choices.target.into(), &args.output, console)?;
    args.output.deliver(&input, &translation, console)?;
    cache.save();
    Ok(())
}

pub fn translate(input: &Input, options: &Options, console: &Console) -> Result<Outcome> {
    let _progress = console.progress("Translating", None);
    // The process is about to end, which frees all this at once.
    let mut project = ManuallyDrop::new(input.project()?);
    options.only.into_iter().for_each(|only| project.focus_on(only));
    Ok(rewrite::rewrite(&project, options)?)
}
