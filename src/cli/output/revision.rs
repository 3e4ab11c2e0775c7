//! Changes to files that are not Haskell, gathered so that all are shown or written at once.

use std::fs;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::atomic::read_if_there;
use super::{Change, FileKind};
use crate::cli::input::Entry;
use crate::diagnostic::{Code, Diagnostic, File, Result};
use crate::project::settings::edit::Edit;
use crate::source::{decode_text, encode_text};

#[derive(Default)]
pub struct Revision {
    drafts: IndexMap<PathBuf, FileDraft>,
}

/// `None` stands for no file. The text of a link is where it leads.
pub struct FileDraft {
    pub old: Option<String>,
    pub new: Option<String>,
    /// Those that have had an effect.
    pub edits: Vec<Edit>,
    kind: FileKind,
}

impl Revision {
    fn draft(&mut self, path: &Path) -> Result<&mut FileDraft> {
        let vacant = match self.drafts.entry(path.to_owned()) {
            indexmap::map::Entry::Occupied(known) => return Ok(known.into_mut()),
            indexmap::map::Entry::Vacant(vacant) => vacant,
        };
        // Any other link is the user's, and is written through.
        let (kind, old) = match fs::read_link(path) {
            Ok(target) if is_own_link(path, &target) => (FileKind::Link, Some(target.to_string_lossy().into_owned())),
            _ => (FileKind::Regular, read_if_there(path)?.map(|bytes| decode_text(path, &bytes)).transpose()?),
        };
        Ok(vacant.insert(FileDraft { new: old.clone(), old, edits: Vec::new(), kind }))
    }

    /// With the changes so far.
    pub fn text(&mut self, path: &Path) -> Result<Option<&str>> {
        Ok(self.draft(path)?.new.as_deref())
    }

    pub fn set(&mut self, path: &Path, text: String) -> Result<()> {
        self.draft(path).map(|draft| draft.new = Some(text))
    }

    pub fn remove(&mut self, path: &Path) -> Result<()> {
        self.draft(path).map(|draft| draft.new = None)
    }

    /// Makes a symbolic link, unless something is there.
    pub fn link(&mut self, path: &Path, target: &Path) -> Result<()> {
        let draft = self.draft(path)?;
        if draft.old.is_none() {
            (draft.kind, draft.new) = (FileKind::Link, Some(target.to_string_lossy().into_owned()));
        }
        Ok(())
    }

    pub fn apply(&mut self, path: &Path, edit: &Edit) -> Result<()> {
        let draft = self.draft(path)?;
        let file = File { path: path.to_owned(), text: draft.new.clone().unwrap_or_default(), origin: None };
        let edited = edit.apply(&file)?;
        if edited != file.text {
            draft.new = Some(edited);
            draft.edits.push(edit.clone());
        }
        Ok(())
    }

    pub fn number_of_edits(&self) -> usize {
        self.drafts.values().map(|draft| draft.edits.len()).sum()
    }

    /// Those that differ from what is on disk.
    pub fn drafts(&self) -> impl Iterator<Item = (&Path, &FileDraft)> {
        self.drafts.iter().filter(|(_, draft)| draft.old != draft.new).map(|(path, draft)| (path.as_path(), draft))
    }

    /// hpack will not replace a `.cabal` file that no longer has the hash which is written in it.
    pub fn hpack_warnings(&self) -> Vec<Diagnostic> {
        let has_hash = |text: &String| text.contains("by hpack") && text.lines().any(|it| it.starts_with("-- hash:"));
        let warning = |(path, _): (&Path, _)| {
            Diagnostic::new(
                Code::Package,
                format!("hpack will take {} for a file that was edited by hand", path.display()),
            )
            .help("run `hpack --force` there once")
            .into_warning()
        };
        self.drafts().filter(|(_, draft)| draft.new.as_ref().is_some_and(has_hash)).map(warning).collect()
    }

    pub fn into_changes(self) -> Vec<Change> {
        let change = |(path, draft): (&Path, &FileDraft)| Change {
            entry: Entry::new(Path::new(""), path.to_owned()),
            old: draft.old.as_deref().map(encode_text),
            new: draft.new.as_deref().map(encode_text),
            kind: draft.kind,
        };
        self.drafts().map(change).collect()
    }
}

fn is_own_link(path: &Path, target: &Path) -> bool {
    let settings = crate::cli::config::FILE_NAME;
    path.ends_with(Path::new(crate::cli::support_package::NAME).join(settings))
        && target == Path::new("..").join(settings)
}
