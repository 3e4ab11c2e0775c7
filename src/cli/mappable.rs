//! `gadtless mappable`.

use std::path::PathBuf;

use super::console::Console;
use super::failure::Result;
use super::input::InputArgs;
use crate::derive::Visibility;
use crate::mappable::{Question, mappable};

const EXAMPLES: &str = "\
Examples:
  gadtless mappable Seq.hs --term 'Pair (Const 1) (Const True)' --spec 'Seq b'
  gadtless mappable Seq.hs --term '[[1, 2], [3]]' --spec '[[b]]' --trace
  gadtless mappable Seq.hs --term sample --spec 'Seq b' --emit > Seq/Mapped.hs";

/// Say which functions can be mapped over a term of a GADT
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The module in whose scope the term and the specification are read
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The term, in Haskell
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    term: String,
    /// The type to view the term as, with a variable wherever it holds data
    #[arg(long, value_name = "TYPE")]
    spec: String,
    /// Also show each call of the algorithm, with its constraints
    #[arg(long)]
    trace: bool,
    /// Print the map instead, as a Haskell module
    #[arg(long, conflicts_with = "trace")]
    emit: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let input = args.input.read(std::slice::from_ref(&args.file), None, console)?.with_dependencies()?;
    let project = input.project()?;
    let visibility: Visibility = &|user, provider| input.can_import(user, provider);
    let question = Question { term: &args.term, specification: &args.spec, emits: args.emit.then_some(visibility) };
    let report = mappable(&project, &project.modules[input.index_of(&args.file)?], &question)?;
    match &report.module {
        _ if console.wants_json() => console.json(&report.to_json()),
        Some(module) => console.result(module),
        None => console.result(report.to_text(args.trace)),
    }
}
