//! `gadtless pre-build`, which cabal runs once `gadtless init --route pre-build` has set it up.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::json;

use super::choices::ChoiceArgs;
use super::console::{Console, count};
use super::failure::Result;
use super::init::refuse_if_outdated;
use super::input::{Input, InputArgs, real_folder_of, real_place_of, relative_to};
use super::output::{Content, Tree, Written, fill_folder};
use super::rewrite::translate;
use super::walk::is_haskell;
use crate::diagnostic::{Code, File};
use crate::emit::Translation;
use crate::project::settings::{Package, overlay};

/// In every overlay, and never changed, so that cabal can tell by it that one has been deleted.
pub const MARKER: &str = ".gitignore";

/// Translate a whole Cabal project into the folders that `init --route pre-build` has added to it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gadtless pre-build    Do now what the next `cabal build` would do first")]
pub struct Args {
    /// A folder of the project
    #[arg(default_value = ".", value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    choices: ChoiceArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<()> {
    let folder = real_folder_of(&args.folder);
    let mut input = args.input.start(&folder, None)?;
    let (workspace, packages) = input.workspace(&folder)?;
    input.read_packages(&packages, console)?;
    refuse_if_outdated(&input, &workspace, &packages)?;
    let outcome = translate(&input, &args.choices.options(&input.config), console);
    let help = "if a dependency is new, or new to a translated component, `gadtless init` has cabal build it first";
    let translation = outcome.map_err(|failure| failure.with_help_for(Code::UnknownImport, help))?.translation;
    console.diagnostics(&translation.warnings);
    let Written { written, removed } = write_overlays(&input, &packages, &translation)?;
    console.status(&format!("Wrote {}.", count(written.len(), "file")));
    let names = |files: &[PathBuf]| files.iter().map(|file| file.display().to_string()).collect::<Vec<_>>();
    if console.wants_json() {
        console.json(&json!({ "written": names(&written), "removed": names(&removed) }))
    } else {
        Ok(())
    }
}

/// Every module is written, changed or not: GHC would take an older original for one that it has compiled.
pub fn write_overlays(input: &Input, packages: &[Arc<Package>], translation: &Translation) -> Result<Written> {
    let mut files: Vec<(PathBuf, Content)> = Vec::new();
    for index in input.own() {
        let path = input.entries[index].path();
        let source = input.source_after(translation, index);
        files.push((real_place_of(&path), Content { text: Some(source.file.clone()), original: Some(path) }));
    }
    files.extend(headers(input).into_iter().map(|path| (path.clone(), Content { text: None, original: Some(path) })));

    let mut all = Written::default();
    for package in packages {
        let marker = File { path: MARKER.into(), text: "*\n".to_owned(), origin: None };
        let mut tree = Tree::from([(MARKER.into(), Content { text: Some(Arc::new(marker)), original: None })]);
        for folder in package.components.iter().flat_map(|component| &component.source_dirs) {
            let Some(real) = input.settings.real_folder(&package.folder().join(folder)) else { continue };
            let inside = files.iter().filter_map(|(path, content)| Some((path.strip_prefix(&real).ok()?, content)));
            tree.extend(inside.map(|(path, content)| (overlay::place_of(folder).join(path), content.clone())));
        }
        // A module can include a header that lies beside its source folder.
        let home = real_folder_of(package.folder());
        let beside = files.iter().filter(|(path, content)| content.text.is_none() && path.starts_with(&home));
        tree.extend(beside.map(|(path, content)| (relative_to(&home, path), content.clone())));

        let folder = package.folder().join(overlay::FOLDER);
        let done = fill_folder(&folder, &tree)?;
        all.written.extend(done.written.iter().map(|file| folder.join(file)));
        all.removed.extend(done.removed.iter().map(|file| folder.join(file)));
    }
    Ok(all)
}

/// The real paths of the files that a module includes from its own folder on, and of those like them that lie beside.
pub fn headers(input: &Input) -> IndexSet<PathBuf> {
    let mut found = IndexSet::new();
    for index in input.own() {
        let path = input.entries[index].path();
        for header in
            input.sources[index].includes().iter().filter_map(|it| path.with_file_name(&it.name).canonicalize().ok())
        {
            let neighbours = header.parent().unwrap_or(Path::new("")).read_dir().into_iter().flatten().flatten();
            let is_alike =
                |other: &PathBuf| other.extension() == header.extension() && !is_haskell(other) && other.is_file();
            found.extend(neighbours.map(|entry| entry.path()).filter(is_alike));
            found.insert(header);
        }
    }
    found.sort();
    found
}
