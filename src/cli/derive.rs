//! `gadtless derive`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::console::Console;
use super::failure::{Result, cannot};
use super::input::{Input, InputArgs};
use super::output::OutputArgs;
use crate::derive::poly::Operation;
use crate::derive::{Package, Request, derive};
use crate::diagnostic::{Code, Diagnostic};

const EXAMPLES: &str = "\
Examples:
  gadtless derive src --type Expr --with fold              A fold, a build and their fusion rule
  gadtless derive src --type Rose --with map,equal --diff  Show the new module
  gadtless derive src --type Rose --generic Compare.hs     Specialise a function of your own";

/// Generate folds, maps and other functions for a type, in a module M.Derived beside its module M
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source folders, or files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A type to derive for, as T or M.T
    #[arg(long = "type", required = true, value_name = "TYPE", num_args = 1.., value_delimiter = ',')]
    types: Vec<String>,
    /// What to derive, with commas between
    #[arg(long, value_enum, value_delimiter = ',', value_name = "WHAT", required_unless_present = "generic")]
    with: Vec<PackageArg>,
    /// A module that defines a polytypic function of your own
    #[arg(long, value_name = "FILE")]
    generic: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum PackageArg {
    /// The fold, the build, their fusion rule and the Church encoding
    Fold,
    /// The higher-order base functor, its map and its fixed point
    Functor,
    /// Change the elements
    Map,
    /// Change the elements, with effects
    #[value(name = "mapM")]
    MapM,
    /// Change a parameter that is itself a functor
    Hmap,
    /// Lift a conversion and its inverse
    Iso,
    /// Compare two values, whose elements may differ in type
    Equal,
    /// Combine two values of one shape
    Zip,
    /// Collapse with a unit and an operator
    Reduce,
    /// Add up over the elements
    Size,
    /// List the elements
    Flatten,
}

impl From<PackageArg> for Package {
    fn from(package: PackageArg) -> Self {
        Package::Polykinded(match package {
            PackageArg::Fold => return Package::Fold,
            PackageArg::Functor => return Package::Functor,
            PackageArg::Hmap => return Package::Hmap,
            PackageArg::Map => Operation::Map,
            PackageArg::MapM => Operation::MapM,
            PackageArg::Iso => Operation::Iso,
            PackageArg::Equal => Operation::Equal,
            PackageArg::Zip => Operation::Zip,
            PackageArg::Reduce => Operation::Reduce,
            PackageArg::Size => Operation::Size,
            PackageArg::Flatten => Operation::Flatten,
        })
    }
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let input = args.output.read(&[&args.paths[..], &args.generic].concat(), &args.input, console)?;
    let request = Request {
        types: &args.types,
        packages: args.with.iter().map(|&package| package.into()).collect(),
        generic_modules: args.generic.iter().map(|file| index_of(&input, file)).collect::<Result<_>>()?,
    };
    args.output.deliver(&input, &derive(&input.project()?, &request)?, console)
}

/// Which of the sources was read from `file`, under whatever name.
pub(super) fn index_of(input: &Input, file: &Path) -> Result<usize> {
    let real = fs::canonicalize(file).map_err(cannot("read", file))?;
    let found = input.entries.iter().position(|entry| fs::canonicalize(entry.path()).is_ok_and(|path| path == real));
    Ok(found.ok_or_else(|| Diagnostic::new(Code::Usage, format!("{} is not a Haskell file", file.display())))?)
}
