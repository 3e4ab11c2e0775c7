//! `gadtless-pp`, which GHC runs on one module at a time.

mod lines;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Parser;

use super::GlobalArgs;
use super::console::Console;
use super::failure::{Result, cannot};
use super::input::{Entry, InputArgs};
use super::rewrite::{ChoiceArgs, translate};
use crate::diagnostic::{Code, Diagnostic, File};
use crate::project::settings::read_limited;
use crate::rewrite::{Encoding, Options};
use crate::source::{Extension, Source, decode_text, encode_text};

const EXAMPLES: &str = "\
Example:
  gadtless support --out src
  ghc -F -pgmF gadtless-pp -optF --assume-injective -isrc src/Main.hs";

/// Translates the GADTs of one module, as a preprocessor for `ghc -F -pgmF gadtless-pp`
#[derive(Parser)]
#[command(name = "gadtless-pp", version, after_help = EXAMPLES)]
#[command(mut_arg("encoding", |encoding| encoding.default_value("leibniz")))]
pub struct Args {
    /// The file that the user wrote
    original: PathBuf,
    /// That file after GHC's own preprocessing
    input: PathBuf,
    /// Receives the translation
    output: PathBuf,
    /// A further folder to look in for the modules that it imports
    #[arg(short = 'i', value_name = "DIR")]
    search_path: Vec<PathBuf>,
    #[command(flatten)]
    choices: ChoiceArgs,
    #[command(flatten)]
    reading: InputArgs,
    #[command(flatten)]
    pub(super) global: GlobalArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let options = Options { only: Some(0), ..args.choices.options() };
    if matches!(options.encoding, Encoding::Auto) {
        return Err(Diagnostic::new(
            Code::Usage,
            "`--encoding auto` needs the whole project, and GHC gives one module",
        )
        .help("choose `leibniz` or `pairs`, or run `gadtless rewrite` before the build")
        .into());
    }
    let read = |path: &Path| decode_text(path, &read_limited(path)?);
    let original = Arc::new(File { path: args.original.clone(), text: read(&args.original)?, origin: None });

    let mut input = args.reading.start()?;
    let mut entry = Entry::new(Path::new(""), args.original.clone());
    entry.membership = input.settings.membership(&args.original)?;
    let dialect = input.settings.dialect(entry.membership.as_ref());
    let source = Arc::new(Source::new(lines::without_markers(&read(&args.input)?, &original), &dialect));
    entry.move_root_to_module(&source);
    input.list(entry);
    input.sources.push(source.clone());
    input.follow_imports(vec![0], &args.search_path)?;

    let translation = translate(&input, &options, console)?.translation;
    console.diagnostics(&translation.warnings);
    let translated = translation.changed.get(&0).unwrap_or(&source);
    let text = switch_off_pragmas(&source, translated) + &lines::with_pragmas(translated, &original);
    Ok(fs::write(&args.output, encode_text(&text)).map_err(cannot("write", &args.output))?)
}

/// GHC has read the pragmas of the input already, so to leave one out does not turn it off.
fn switch_off_pragmas(before: &Source, after: &Source) -> String {
    let is_dropped = |extension: &Extension| before.extensions.has(*extension) && !after.extensions.has(*extension);
    let dropped = [Extension::Gadts, Extension::GadtSyntax].into_iter().filter(is_dropped);
    dropped.map(|extension| format!("{{-# LANGUAGE No{extension} #-}}\n")).collect()
}
