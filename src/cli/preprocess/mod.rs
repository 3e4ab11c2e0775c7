//! `gadtless-pp`, which GHC runs on one module at a time.

mod lines;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Parser;

use super::choices::ChoiceArgs;
use super::console::Console;
use super::failure::{Result, cannot};
use super::input::{Entry, InputArgs, Reach, real_folder_of};
use super::rewrite::translate;
use super::{GlobalArgs, support_package};
use crate::diagnostic::File;
use crate::project::settings::{Invocation, Membership, Settings, is_under_cabal, module_path, read_limited};
use crate::rewrite::Options;
use crate::source::{Dialect, Extension, Outline, Source, decode_text, encode_text};

const EXAMPLES: &str = "\
Example:
  gadtless support --out src
  ghc -F -pgmF gadtless-pp -optF --assume-injective -isrc src/Main.hs";

/// Translates the GADTs of one module, as a preprocessor for `ghc -F -pgmF gadtless-pp`
#[derive(Parser)]
#[command(name = "gadtless-pp", version, after_help = EXAMPLES)]
#[command(mut_arg("encoding", |it| it.help("How a constructor holds its type equations [default: leibniz]")))]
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
    // Under Cabal a module can be generated far from its package, which is the current folder.
    let folder = real_folder_of(if is_under_cabal() { Path::new(".") } else { &args.original });
    let invocation = Invocation::of_parent();
    let mut input = args.reading.start(&folder, invocation.as_ref())?;
    let options = Options { only: Some(0), ..args.choices.options_for_preprocessor(&input.config)? };

    let read = |path: &Path| decode_text(path, &read_limited(path)?);
    let original = Arc::new(File { path: args.original.clone(), text: read(&args.original)?, origin: None });
    let text = read(&args.input)?;
    let name = Outline::name_of(&Source::new(lines::without_markers(&text, &original), &Dialect::default()));
    let mut entry = Entry::new(Path::new(""), args.original.clone());
    entry.membership = membership(&input.settings, &args.original, &name)?;
    let mut search_path = args.search_path.clone();
    if let Some(invocation) = invocation {
        search_path.extend(invocation.component.source_dirs.iter().cloned());
        input.settings.follow(invocation, entry.unit().cloned());
    }
    let is_support = entry.unit().is_some_and(|unit| unit.package.name == support_package::NAME);
    let index = input.list(entry)?;
    let dialect = input.settings.dialect(input.entries[index].membership.as_ref());
    let source = Arc::new(Source::new(lines::without_markers(&text, &original), &dialect));
    input.entries[index].move_root_to_module(&source);
    input.sources.push(source.clone());

    let settings = input.config.path.as_deref().map(lines::dependence_on).unwrap_or_default();
    let support = if is_support { support_package::modules(&options)? } else { Vec::new() };
    // The copy on disk was written for the settings of its day.
    let text = if let Some(current) = support.iter().find(|module| Outline::name_of(module) == name) {
        settings + &lines::with_pragmas(current, &original)
    } else {
        // If neither the module nor its package asks for the preprocessor, the build runs it on every package.
        let translates_all = !input.is_translated_by_build(index);
        input.follow_imports(vec![index], &Reach::Build { search_path, translates_all })?;
        let translation = translate(&input, &options, console)?.translation;
        console.diagnostics(&translation.warnings);
        let translated = translation.changed.get(&index).unwrap_or(&source);
        switch_off_pragmas(&source, translated) + &settings + &lines::with_pragmas(translated, &original)
    };
    Ok(fs::write(&args.output, encode_text(&text)).map_err(cannot("write", &args.output))?)
}

fn membership(settings: &Settings, file: &Path, module: &str) -> Result<Option<Membership>> {
    let by_place = settings.membership(file)?;
    let is_listed =
        |found: &Membership| found.unit.as_ref().is_some_and(|unit| unit.modules.contains(&module_path(module)));
    if module == "Main" || by_place.as_ref().is_some_and(is_listed) {
        return Ok(by_place);
    }
    Ok(settings.membership_by_name(module)?.or(by_place))
}

/// GHC has read the pragmas of the input already, so to leave one out does not turn it off.
fn switch_off_pragmas(before: &Source, after: &Source) -> String {
    let is_dropped = |extension: &Extension| before.extensions.has(*extension) && !after.extensions.has(*extension);
    let dropped = [Extension::Gadts, Extension::GadtSyntax].into_iter().filter(is_dropped);
    dropped.map(|extension| format!("{{-# LANGUAGE No{extension} #-}}\n")).collect()
}
