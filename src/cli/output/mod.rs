//! The four things that can be done with a translation.

pub mod atomic;
mod compiler;
mod diff;
mod folder;
mod in_place;
mod package;
mod verify;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use folder::MANIFEST;
use folder::{Content, Tree};
use serde_json::json;
pub use verify::VerifyArgs;

use super::console::{Console, count};
use super::failure::{Failure, Result, cannot};
use super::input::{Entry, Input, InputArgs};
use crate::diagnostic::{Code, Diagnostic};
use crate::emit::Translation;
use crate::source::Source;

const DEFAULT_FOLDER: &str = "dist-gadtless";

/// Apart from `MANIFEST`, so that a source folder with support modules is still read as input.
const SUPPORT_MANIFEST: &str = ".gadtless-support";

#[derive(clap::Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Output (choose one)")]
pub struct OutputArgs {
    /// Write the whole source tree here [default: dist-gadtless]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Change the source files
    #[arg(long)]
    in_place: bool,
    /// Print the changes as a patch
    #[arg(long)]
    diff: bool,
    /// List the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

/// A file of the user's tree that the translation changes or adds.
struct Change {
    entry: Entry,
    old: Option<Vec<u8>>,
    new: Vec<u8>,
}

impl OutputArgs {
    pub fn folder(&self) -> Option<&Path> {
        let writes_folder = !(self.in_place || self.diff || self.check);
        writes_folder.then(|| self.out.as_deref().unwrap_or(Path::new(DEFAULT_FOLDER)))
    }

    /// Reads the input of a command that has this output.
    pub fn read(&self, paths: &[PathBuf], input: &InputArgs, console: &Console) -> Result<Input> {
        if self.in_place {
            paths.iter().try_for_each(|path| in_place::resume(path, console))?;
        } else {
            paths.iter().try_for_each(|path| in_place::refuse_if_interrupted(path))?;
        }
        input.read(paths, self.folder(), console)
    }

    /// Shows the translation's warnings, then writes or prints it.
    pub fn deliver(&self, input: &Input, translation: &Translation, console: &Console) -> Result<()> {
        console.diagnostics(&translation.warnings);
        console.diagnostics(
            &translation.changed.keys().flat_map(|&index| input.sources[index].warnings()).collect::<Vec<_>>(),
        );
        console.diagnostics(&package::advice(input, translation));
        if let Some(folder) = self.folder() {
            return write_folder(folder, input, translation, console);
        }
        let changes = changes(input, translation)?;
        let files: Vec<String> = changes.iter().map(|change| change.entry.path().display().to_string()).collect();
        if self.in_place {
            in_place::write(&input.entries[0].root, &changes)?;
            console.status(&format!("Changed {}.", count(changes.len(), "file")));
        }
        let patch = |colored| changes.iter().flat_map(|change| diff::patch(change, colored)).collect::<Vec<u8>>();
        match (console.wants_json(), self.diff) {
            (true, true) => {
                console.json(&json!({ "changed": files, "diff": String::from_utf8_lossy(&patch(false)) }))?
            }
            (true, false) => console.json(&json!({ "changed": files }))?,
            (false, true) => console.result(patch(console.colors_results()))?,
            (false, false) if self.check => {
                console.result(files.iter().flat_map(|file| [file, "\n"]).collect::<String>())?
            }
            (false, false) => {}
        }
        if self.check && !changes.is_empty() { Err(Failure::default()) } else { Ok(()) }
    }
}

fn changes(input: &Input, translation: &Translation) -> Result<Vec<Change>> {
    let mut changes = BTreeMap::new();
    for (&index, source) in &translation.changed {
        let (entry, old) = (input.entries[index].clone(), Some(input.sources[index].to_bytes()));
        changes.insert(entry.path(), Change { entry, old, new: source.to_bytes() });
    }
    for (entry, source) in package::added_files(input, translation) {
        let old = atomic::read_if_there(&entry.path())?;
        changes.insert(entry.path(), Change { entry, old, new: source.to_bytes() });
    }
    Ok(changes.into_values().filter(|change| change.old.as_ref() != Some(&change.new)).collect())
}

/// Every file of the result, by its path inside the output folder.
fn tree(input: &Input, translation: &Translation) -> Result<Tree> {
    let mut tree = Tree::new();
    for (index, entry) in input.entries.iter().enumerate() {
        let text = Some(translation.changed.get(&index).unwrap_or(&input.sources[index]).clone());
        let earlier = tree.insert(entry.relative.clone(), Content { text, original: Some(entry.path()) });
        if let Some(first) = earlier.and_then(|content| content.original) {
            let (first, second, target) = (first.display(), entry.path(), entry.relative.display());
            let message = format!("{first} and {} would both be written to {target}", second.display());
            return Err(Diagnostic::new(Code::Usage, message).help("name the folder that holds both").into());
        }
    }
    for entry in &input.others {
        tree.entry(entry.relative.clone()).or_insert(Content { text: None, original: Some(entry.path()) });
    }
    for (entry, source) in package::added_files(input, translation) {
        let content = Content { text: Some(source.clone()), original: None };
        tree.insert(entry.relative, content);
    }
    Ok(tree)
}

fn write_folder(folder: &Path, input: &Input, translation: &Translation, console: &Console) -> Result<()> {
    if let Ok(real) = fs::canonicalize(folder) {
        let mut roots: Vec<&Path> = input.entries.iter().map(|entry| entry.root.as_path()).collect();
        roots.dedup();
        for root in roots {
            if fs::canonicalize(Path::new(".").join(root)).map_err(cannot("read", root))? == real {
                let message = format!("the output folder {} is the input", folder.display());
                let help = "choose another folder, or change the sources with `--in-place`";
                return Err(Diagnostic::new(Code::Usage, message).help(help).into());
            }
        }
    }
    let written = folder::write(folder, MANIFEST, &tree(input, translation)?)?;
    let translated = format!("Translated {} of {}. ", translation.changed.len(), count(input.sources.len(), "module"));
    let only_adds = translation.changed.is_empty() && !translation.added.is_empty();
    report(folder, &written, if only_adds { "" } else { &translated }, console)
}

pub fn write_support(folder: &Path, modules: &[Arc<Source>], console: &Console) -> Result<()> {
    let files =
        modules.iter().map(|module| (module.file.path.clone(), Content { text: Some(module.clone()), original: None }));
    report(folder, &folder::write(folder, SUPPORT_MANIFEST, &files.collect())?, "", console)
}

fn report(folder: &Path, done: &folder::Written, preface: &str, console: &Console) -> Result<()> {
    if console.wants_json() {
        let names =
            |files: &[PathBuf]| files.iter().map(|file| folder.join(file).display().to_string()).collect::<Vec<_>>();
        return console.json(&json!({ "written": names(&done.written), "removed": names(&done.removed) }));
    }
    let folder = folder.display();
    console.status(&match (done.written.len(), done.removed.len()) {
        (0, 0) => format!("{preface}{folder} is up to date."),
        (written, 0) => format!("{preface}Wrote {} to {folder}.", count(written, "file")),
        (written, removed) => format!("{preface}Wrote {} to {folder}, and removed {removed}.", count(written, "file")),
    });
    Ok(())
}
