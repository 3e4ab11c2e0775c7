//! The four things that can be done with a translation.

pub mod atomic;
mod compiler;
mod diff;
mod folder;
mod hosts;
pub mod in_place;
mod package;
mod revision;
mod verify;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use atomic::fingerprint;
pub use folder::{Content, MANIFEST, Tree, Written, clear as clear_folder};
use package::Additions;
pub use revision::Revision;
use serde_json::json;
pub use verify::VerifyArgs;

use super::console::{Console, count};
use super::failure::{Failure, Result, cannot};
use super::input::{Entry, Input, InputArgs, real_place_of};
use crate::diagnostic::{Code, Diagnostic, File};
use crate::emit::Translation;
use crate::source::{Source, encode_text};

const DEFAULT_FOLDER: &str = "dist-gadtless";

/// Apart from `MANIFEST`, so that a source folder with support modules is still read as input.
const SUPPORT_MANIFEST: &str = ".gadtless-support";

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write the whole source tree here [default: dist-gadtless]
    #[arg(long, group = "output", value_name = "DIR")]
    out: Option<PathBuf>,
    /// Change the source files
    #[arg(long, group = "output")]
    in_place: bool,
    /// Print the changes as a patch
    #[arg(long, group = "output")]
    diff: bool,
    /// List the files that would change, and exit with 1 if there are any
    #[arg(long, group = "output")]
    check: bool,
    /// Also make the edits that the result needs to .cabal files, package.yaml and cabal.project
    #[arg(long)]
    edit_cabal: bool,
}

/// What is done with changes to the user's own files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WriteMode {
    InPlace,
    Diff,
    Check,
}

/// A file of the user's tree that is changed, added or removed.
pub struct Change {
    entry: Entry,
    old: Option<Vec<u8>>,
    new: Option<Vec<u8>>,
    kind: FileKind,
}

/// The content of a link is the path that it leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FileKind {
    Regular,
    Link,
}

impl OutputArgs {
    /// `None` if the result goes to a folder.
    fn mode(&self) -> Option<WriteMode> {
        let modes = [(self.in_place, WriteMode::InPlace), (self.diff, WriteMode::Diff), (self.check, WriteMode::Check)];
        modes.into_iter().find_map(|(is_chosen, mode)| is_chosen.then_some(mode))
    }

    pub fn folder(&self) -> Option<&Path> {
        self.mode().is_none().then(|| self.out.as_deref().unwrap_or(Path::new(DEFAULT_FOLDER)))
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
        let Additions { mut files, descriptions, offers, advice } = Additions::of(input, translation)?;
        console.diagnostics(&advice);
        if self.edit_cabal {
            console.diagnostics(&descriptions.hpack_warnings());
            files.extend(self.edited_descriptions(input, &descriptions)?);
        } else {
            console.diagnostics(&offers);
        }
        match self.mode() {
            Some(mode) => deliver_changes(&input.entries[0].root, &changes(input, translation, files)?, mode, console),
            None => {
                write_folder(self.folder().unwrap_or(Path::new(DEFAULT_FOLDER)), input, translation, files, console)
            }
        }
    }

    /// In an output folder, the copies are edited.
    fn edited_descriptions(&self, input: &Input, revision: &Revision) -> Result<Vec<NewFile>> {
        let edited = revision.drafts().map(|(path, draft)| {
            let entry = input.entry_for(&real_place_of(path));
            if self.mode().is_none() && !input.entries.iter().any(|source| source.root == entry.root) {
                let message =
                    format!("`--edit-cabal` would edit the copy of {}, but that is not copied", path.display());
                return Err(Diagnostic::new(Code::Usage, message).help("name the folder that holds it").into());
            }
            let text = draft.new.clone().unwrap_or_default();
            Ok((entry, Arc::new(File { path: path.to_owned(), text, origin: None })))
        });
        edited.collect()
    }
}

/// A file that is no translation of a source, with its text.
type NewFile = (Entry, Arc<File>);

/// `root` is where the journal goes.
pub fn deliver_changes(root: &Path, changes: &[Change], mode: WriteMode, console: &Console) -> Result<()> {
    let files: Vec<String> = changes.iter().map(|change| change.entry.path().display().to_string()).collect();
    if mode == WriteMode::InPlace {
        in_place::write(root, changes)?;
        console.status(&format!("Changed {}.", count(changes.len(), "file")));
    }
    let patch = |colored| changes.iter().flat_map(|change| diff::patch(change, colored)).collect::<Vec<u8>>();
    match (console.wants_json(), mode) {
        (true, WriteMode::Diff) => {
            console.json(&json!({ "changed": files, "diff": String::from_utf8_lossy(&patch(false)) }))?
        }
        (true, _) => console.json(&json!({ "changed": files }))?,
        (false, WriteMode::Diff) => console.result(patch(console.colors_results()))?,
        (false, WriteMode::Check) => console.result(files.iter().flat_map(|file| [file, "\n"]).collect::<String>())?,
        (false, WriteMode::InPlace) => {}
    }
    if mode == WriteMode::Check && !changes.is_empty() { Err(Failure::default()) } else { Ok(()) }
}

fn changes(input: &Input, translation: &Translation, files: Vec<NewFile>) -> Result<Vec<Change>> {
    let mut changes = BTreeMap::new();
    for (index, source) in input.own().filter_map(|index| Some((index, translation.changed.get(&index)?))) {
        let (entry, old) = (input.entries[index].clone(), Some(input.sources[index].to_bytes()));
        changes.insert(entry.path(), Change { entry, old, new: Some(source.to_bytes()), kind: FileKind::Regular });
    }
    for (entry, file) in files {
        let (old, new) = (atomic::read_if_there(&entry.path())?, Some(encode_text(&file.text)));
        changes.insert(entry.path(), Change { entry, old, new, kind: FileKind::Regular });
    }
    Ok(changes.into_values().filter(|change| change.old != change.new).collect())
}

/// Every file of the result, by its path inside the output folder.
fn tree(input: &Input, translation: &Translation, files: Vec<NewFile>) -> Result<Tree> {
    let mut tree = Tree::new();
    for (index, entry) in input.own().map(|index| (index, &input.entries[index])) {
        let text = Some(input.source_after(translation, index).file.clone());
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
    tree.extend(files.into_iter().map(|(entry, file)| (entry.relative, Content { text: Some(file), original: None })));
    Ok(tree)
}

fn write_folder(
    folder: &Path,
    input: &Input,
    translation: &Translation,
    files: Vec<NewFile>,
    console: &Console,
) -> Result<()> {
    if let Ok(real) = fs::canonicalize(folder) {
        let mut roots: Vec<&Path> = input.own().map(|index| input.entries[index].root.as_path()).collect();
        roots.dedup();
        for root in roots {
            if fs::canonicalize(Path::new(".").join(root)).map_err(cannot("read", root))? == real {
                let message = format!("the output folder {} is the input", folder.display());
                let help = "choose another folder, or change the sources with `--in-place`";
                return Err(Diagnostic::new(Code::Usage, message).help(help).into());
            }
        }
    }
    let written = fill_folder(folder, &tree(input, translation, files)?)?;
    let changed = input.own().filter(|index| translation.changed.contains_key(index)).count();
    let translated = format!("Translated {changed} of {}. ", count(input.own().count(), "module"));
    let only_adds =
        translation.changed.is_empty() && !(translation.added.is_empty() && translation.companions.is_empty());
    report(folder, &written, if only_adds { "" } else { &translated }, console)
}

pub fn fill_folder(folder: &Path, tree: &Tree) -> Result<Written> {
    Ok(folder::write(folder, MANIFEST, tree)?)
}

pub fn write_support(folder: &Path, modules: &[Arc<Source>], console: &Console) -> Result<()> {
    let files = modules
        .iter()
        .map(|module| (module.file.path.clone(), Content { text: Some(module.file.clone()), original: None }));
    report(folder, &folder::write(folder, SUPPORT_MANIFEST, &files.collect())?, "", console)
}

fn report(folder: &Path, done: &Written, preface: &str, console: &Console) -> Result<()> {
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
