//! `gadtless derive`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::choices::WidthArg;
use super::console::Console;
use super::failure::Result;
use super::input::{Input, InputArgs, Role, source_root};
use super::output::OutputArgs;
use crate::derive::poly::{Operation, Relation};
use crate::derive::{Derivable, Destination, EarlierText, Request, Subjects, derive};
use crate::mappable::example_command;
use crate::project::settings::module_path;
use crate::source::{Outline, Source};

const EXAMPLES: &str = "\
Examples:
  gadtless derive src --type Expr --with fold              A fold, a build and their fusion rule
  gadtless derive src --with geq,gshow --in-place          For every type that can have them
  gadtless derive src --type Rose --with map,equal --diff  Show the new module
  gadtless derive src --type Rose --generic Compare.hs     Specialise a function of your own";

/// Generate folds, maps and other functions for a type, in a module M.Derived beside its module M
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source folders, or files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A type to derive for, as T or M.T [default: every data type that the request suits]
    #[arg(long = "type", value_name = "TYPE", num_args = 1.., value_delimiter = ',')]
    types: Vec<String>,
    /// What to derive, with commas between
    #[arg(long, value_enum, value_delimiter = ',', value_name = "WHAT", required_unless_present = "generic")]
    with: Vec<PackageArg>,
    /// A module that defines a polytypic function of your own
    #[arg(long, value_name = "FILE")]
    generic: Vec<PathBuf>,
    #[command(flatten)]
    width: WidthArg,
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
    /// The same type without refinement, over left Kan extensions, and the isomorphism
    Nested,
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
    /// Compare across indices, with a proof that they are equal
    Geq,
    /// Order across indices, with such a proof
    Gcompare,
    /// Show at any index
    Gshow,
}

impl From<PackageArg> for Derivable {
    fn from(package: PackageArg) -> Self {
        Derivable::Polykinded(match package {
            PackageArg::Fold => return Derivable::Fold,
            PackageArg::Functor => return Derivable::Functor,
            PackageArg::Nested => return Derivable::Nested,
            PackageArg::Hmap => return Derivable::Hmap,
            PackageArg::Map => Operation::Map,
            PackageArg::MapM => Operation::MapM,
            PackageArg::Iso => Operation::Iso,
            PackageArg::Equal => Operation::Equal,
            PackageArg::Zip => Operation::Zip,
            PackageArg::Reduce => Operation::Reduce,
            PackageArg::Size => Operation::Size,
            PackageArg::Flatten => Operation::Flatten,
            PackageArg::Geq => Operation::Indexed(Relation::Eq),
            PackageArg::Gcompare => Operation::Indexed(Relation::Ord),
            PackageArg::Gshow => Operation::Indexed(Relation::Show),
        })
    }
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let read = |more: &[PathBuf]| args.output.read(&[&args.paths, &args.generic, more].concat(), &args.input, console);
    let mut input = read(&[])?;
    let neighbours = unread_derived_modules(&input);
    if !neighbours.is_empty() {
        input = read(&neighbours)?;
    }
    let input = input.with_dependencies()?;
    let named = input.own().filter(|&index| input.entries[index].role == Role::Named);
    let request = Request {
        subjects: if args.types.is_empty() { Subjects::AllIn(named.collect()) } else { Subjects::Named(&args.types) },
        packages: args.with.iter().map(|&package| package.into()).collect(),
        generic_modules: args.generic.iter().map(|file| input.index_of(file)).collect::<Result<_>>()?,
        dependencies: input.dependencies().collect(),
        visibility: &|user, provider| input.can_import(user, provider),
        earlier: args.output.folder().map(|folder| texts_in(folder, &input)).unwrap_or_default(),
        example: &example_command,
        width: args.width.or_key_of(&input.config),
    };
    let derivation = derive(&input.project()?, &request)?;
    console.remarks(&derivation.remarks);
    args.output.deliver(&input, &derivation.translation, console)
}

/// What an earlier run has left in the output folder for each module: its copy, and its `M.Derived`.
fn texts_in(folder: &Path, input: &Input) -> Vec<EarlierText> {
    let mut texts = Vec::new();
    for (home, (entry, source)) in input.entries.iter().zip(&input.sources).enumerate() {
        let beside = derived_module_of(&entry.relative, source);
        for (destination, path) in [(Destination::Beside, &beside), (Destination::Inside, &entry.relative)] {
            let text = fs::read(folder.join(path)).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
            texts.extend(text.map(|text| EarlierText { home, destination, text }));
        }
    }
    texts
}

fn derived_module_of(path: &Path, source: &Source) -> PathBuf {
    source_root(path, source).join(module_path(&Outline::name_of(source))).join("Derived.hs")
}

/// A named file brings only its imports with it. A module `M.Derived` must be read too, or one that the
/// user wrote would be replaced unseen.
fn unread_derived_modules(input: &Input) -> Vec<PathBuf> {
    let beside =
        input.entries.iter().zip(&input.sources).map(|(entry, source)| derived_module_of(&entry.path(), source));
    beside.filter(|path| path.is_file() && input.index_of(path).is_err()).collect()
}
