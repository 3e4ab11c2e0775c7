//! `.gadtless-init`, which says what `init` has done to each file, for `--undo` to reverse.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::cli::failure::cannot;
use crate::cli::input::relative_to;
use crate::cli::output::{Revision, fingerprint};
use crate::cli::support_package::as_text;
use crate::diagnostic::{Code, Diagnostic, File, Result};
use crate::project::settings::edit::Edit;
use crate::project::settings::{from_here, read_file};

pub const FILE_NAME: &str = ".gadtless-init";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct SetupRecord {
    version: u32,
    #[serde(skip)]
    root: PathBuf,
    /// By their paths from the root.
    files: BTreeMap<String, History>,
}

#[derive(Serialize, Deserialize)]
struct History {
    /// `None` for a file that `init` has made.
    original: Option<String>,
    /// That of the text that `init` left.
    fingerprint: String,
    edits: Vec<Edit>,
}

impl SetupRecord {
    /// An empty one if there is none.
    pub fn read(root: &Path) -> Result<Self> {
        let path = root.join(FILE_NAME);
        if !path.exists() {
            return Ok(Self { version: VERSION, root: root.to_owned(), files: BTreeMap::new() });
        }
        let unreadable = |error: serde_json::Error| cannot("read", &path)(io::Error::from(error));
        let value: serde_json::Value = serde_json::from_str(&read_file(&path)?.text).map_err(unreadable)?;
        if value["version"] != VERSION {
            let message = format!("{} is not of version {VERSION}", path.display());
            return Err(Diagnostic::new(Code::Io, message).help("use the gadtless that wrote it"));
        }
        Ok(Self { root: root.to_owned(), ..serde_json::from_value(value).map_err(unreadable)? })
    }

    fn key_of(&self, path: &Path) -> String {
        as_text(&relative_to(&self.root, &std::path::absolute(path).unwrap_or(path.to_owned())))
    }

    fn path_of(&self, key: &str) -> PathBuf {
        from_here(&self.root.join(key))
    }

    /// Writes or removes a file that is all the tool's, unless the user's work would be lost with it.
    pub fn replace_own_file(&self, revision: &mut Revision, path: &Path, new: Option<String>) -> Result<()> {
        let is_ours = |text: &str| self.files.get(&self.key_of(path)).is_some_and(|history| history.is_intact(text));
        if revision.text(path)?.is_some_and(|old| Some(old) != new.as_deref() && !is_ours(old)) {
            let message = format!("{} is not as `gadtless init` left it, and would be overwritten", path.display());
            return Err(Diagnostic::new(Code::Io, message).help("move or delete it"));
        }
        match new {
            Some(text) => revision.set(path, text),
            None => revision.remove(path),
        }
    }

    /// Takes in what the revision changes, and adds itself to it.
    pub fn note(&mut self, revision: &mut Revision) -> Result<()> {
        if revision.drafts().next().is_none() {
            return Ok(());
        }
        for (path, draft) in revision.drafts() {
            let key = self.key_of(path);
            let (original, mut edits) = match (self.files.remove(&key), &draft.old) {
                (Some(history), Some(old)) => (history.undone(path, old)?, history.edits),
                _ => (draft.old.clone(), Vec::new()),
            };
            edits.extend(draft.edits.iter().cloned());
            if let Some(new) = &draft.new {
                self.files.insert(key, History { original, fingerprint: fingerprint(new.as_bytes()), edits });
            }
        }
        revision.set(&self.path_of(FILE_NAME), format!("{:#}\n", serde_json::json!(self)))
    }

    /// Gives a warning for each file of its own making that stays.
    pub fn undo(&self, revision: &mut Revision) -> Result<Vec<Diagnostic>> {
        let mut warnings = Vec::new();
        for (key, history) in &self.files {
            let path = self.path_of(key);
            let Some(present) = revision.text(&path)?.map(String::from) else { continue };
            match history.undone(&path, &present)? {
                Some(text) => revision.set(&path, text)?,
                None => revision.remove(&path)?,
            }
            if history.original.is_none() && !history.is_intact(&present) {
                let message = format!("{} stays, since it has been edited", path.display());
                warnings.push(Diagnostic::new(Code::Package, message).into_warning());
            }
        }
        // It goes last, so that a run which is cut short can be repeated.
        revision.remove(&self.path_of(FILE_NAME))?;
        Ok(warnings)
    }

    /// Those of the packages, among others.
    pub fn edited_folders(&self) -> impl Iterator<Item = PathBuf> {
        let edited = self.files.iter().filter(|(_, history)| !history.edits.is_empty());
        edited.filter_map(|(key, _)| Some(self.path_of(key).parent()?.to_owned()))
    }
}

impl History {
    fn is_intact(&self, present: &str) -> bool {
        fingerprint(present.as_bytes()) == self.fingerprint
    }

    /// The original if the file is as `init` left it, or else the file without what `init` has added.
    fn undone(&self, path: &Path, present: &str) -> Result<Option<String>> {
        if self.is_intact(present) || self.original.as_deref() == Some(present) {
            return Ok(self.original.clone());
        }
        let reversed = |text, edit: &Edit| edit.inverse().apply(&File { path: path.to_owned(), text, origin: None });
        self.edits.iter().rev().try_fold(present.to_owned(), reversed).map(Some)
    }
}
