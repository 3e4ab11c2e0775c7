//! Brings an output folder up to date, and touches no file in it that the tool did not write.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Permissions};
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::atomic::{self, fingerprint, read_if_there};
use crate::cli::failure::cannot;
use crate::diagnostic::{Code, Diagnostic, File, Result};
use crate::source::encode_text;

/// Lists the files that the tool wrote into a folder.
pub const MANIFEST: &str = ".gadtless-files";

/// The fingerprints that each file may have. There are two while it is being replaced.
type Manifest = BTreeMap<String, BTreeSet<String>>;

pub type Tree = BTreeMap<PathBuf, Content>;

#[derive(Clone)]
pub struct Content {
    /// Without one, the original is copied.
    pub text: Option<Arc<File>>,
    /// The user's file that this one stands for, and takes its permissions from.
    pub original: Option<PathBuf>,
}

impl Content {
    fn bytes(&self) -> Result<Vec<u8>> {
        match (&self.text, &self.original) {
            (Some(file), _) => Ok(encode_text(&file.text)),
            (None, Some(original)) => fs::read(original).map_err(cannot("read", original)),
            (None, None) => Ok(Vec::new()),
        }
    }

    fn permissions(&self) -> Option<Permissions> {
        Some(fs::metadata(self.original.as_ref()?).ok()?.permissions())
    }
}

#[derive(Default)]
pub struct Written {
    pub written: Vec<PathBuf>,
    pub removed: Vec<PathBuf>,
}

pub fn write(folder: &Path, manifest_name: &str, tree: &Tree) -> Result<Written> {
    let is_missing = fs::symlink_metadata(folder).is_err_and(|error| error.kind() == ErrorKind::NotFound);
    if !is_missing || folder.file_name().is_none() {
        return update(folder, manifest_name, tree);
    }
    // Another run, killed or still going, may hold the hidden folder. Any other failure comes again, with its place.
    let staged = atomic::staged(folder);
    create(folder, &staged, manifest_name, tree).map(Ok).unwrap_or_else(|| {
        let written = update(folder, manifest_name, tree);
        let _ = fs::remove_dir_all(&staged);
        written
    })
}

/// Removes what the tool has written in a folder, and the folder if that is all.
pub fn clear(folder: &Path) -> Result<()> {
    let manifest = folder.join(MANIFEST);
    if manifest.is_file() {
        update(folder, MANIFEST, &Tree::new())?;
        fs::remove_file(&manifest).map_err(cannot("remove", &manifest))?;
        let _ = fs::remove_dir(folder);
    }
    Ok(())
}

/// Fills a hidden folder and renames it, which is quicker than renaming each file.
fn create(folder: &Path, staged: &Path, manifest_name: &str, tree: &Tree) -> Option<Written> {
    fs::create_dir(staged).ok()?;
    let copy = |(relative, content): (&PathBuf, &Content)| {
        let bytes = content.bytes().ok()?;
        atomic::create(&staged.join(relative), &bytes, content.permissions()).ok()?;
        Some((relative.to_string_lossy().into_owned(), [fingerprint(&bytes)].into()))
    };
    let filled = tree.par_iter().map(copy).collect::<Option<Manifest>>().and_then(|manifest| {
        fs::write(staged.join(manifest_name), serialised(&manifest)).ok()?;
        fs::rename(staged, folder).ok()
    });
    if filled.is_none() {
        let _ = fs::remove_dir_all(staged);
    }
    filled.map(|()| Written { written: tree.keys().cloned().collect(), removed: Vec::new() })
}

fn update(folder: &Path, manifest_name: &str, tree: &Tree) -> Result<Written> {
    let manifest_path = folder.join(manifest_name);
    // A damaged list claims no file, which errs on the side of keeping them.
    let old: Manifest =
        read_if_there(&manifest_path)?.and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default();
    let compare = |(relative, content): (&PathBuf, &Content)| {
        Ok((fingerprint(&content.bytes()?), read_if_there(&folder.join(relative))?.map(|bytes| fingerprint(&bytes))))
    };
    let states: Vec<Result<_>> = tree.par_iter().map(compare).collect();

    let (mut done, mut new, mut during) = (Written::default(), Manifest::new(), old.clone());
    for (relative, state) in tree.keys().zip(states) {
        let (wanted, found) = state?;
        let name = relative.to_string_lossy().into_owned();
        let is_ours = found.as_ref().is_none_or(|found| old.get(&name).is_some_and(|ours| ours.contains(found)));
        if found.as_ref() != Some(&wanted) {
            if !is_ours {
                return Err(would_be_lost(&folder.join(relative), old.contains_key(&name)));
            }
            done.written.push(relative.clone());
        }
        if is_ours {
            during.entry(name.clone()).or_default().insert(wanted.clone());
            new.insert(name, [wanted].into());
        }
    }

    // Claiming the files first lets a later run take over from one that was killed.
    if during != old {
        save(&manifest_path, &during)?;
    }
    let copy = |relative: &PathBuf| {
        let content = &tree[relative];
        atomic::write(&folder.join(relative), &content.bytes()?, content.permissions())
    };
    done.written.par_iter().map(copy).collect::<Vec<_>>().into_iter().collect::<Result<()>>()?;
    done.removed = remove_stale(folder, &old, tree)?;
    if new != during {
        save(&manifest_path, &new)?;
    }
    Ok(done)
}

fn would_be_lost(path: &Path, was_ours: bool) -> Diagnostic {
    let history = if was_ours { "has been changed since gadtless wrote it" } else { "was not written by gadtless" };
    Diagnostic::new(Code::Io, format!("{} {history}, and would be overwritten", path.display()))
        .help("move or delete it, or choose another folder with `--out`")
}

fn save(path: &Path, manifest: &Manifest) -> Result<()> {
    atomic::write(path, &serialised(manifest), None)
}

fn serialised(manifest: &Manifest) -> Vec<u8> {
    format!("{:#}\n", serde_json::json!(manifest)).into_bytes()
}

/// Removes what an earlier run wrote and this one does not, unless it was edited or is input now.
fn remove_stale(folder: &Path, old: &Manifest, tree: &Tree) -> Result<Vec<PathBuf>> {
    let Ok(real_folder) = fs::canonicalize(folder) else { return Ok(Vec::new()) };
    let inputs = std::cell::LazyCell::new(|| {
        tree.values().filter_map(|content| fs::canonicalize(content.original.as_ref()?).ok()).collect::<BTreeSet<_>>()
    });
    let mut removed = Vec::new();
    for (name, fingerprints) in old {
        let (relative, path) = (Path::new(name), folder.join(name));
        if tree.contains_key(relative) || !relative.components().all(|part| matches!(part, Component::Normal(_))) {
            continue;
        }
        let is_inside =
            fs::canonicalize(&path).is_ok_and(|real| real.starts_with(&real_folder) && !inputs.contains(&real));
        let is_unedited =
            || matches!(read_if_there(&path), Ok(Some(bytes)) if fingerprints.contains(&fingerprint(&bytes)));
        if is_inside && is_unedited() {
            fs::remove_file(&path).map_err(cannot("remove", &path))?;
            // This fails, as it should, at the first folder that still holds something.
            let mut parents = path.ancestors().skip(1).take(relative.components().count() - 1);
            let _ = parents.try_for_each(fs::remove_dir);
            removed.push(relative.to_owned());
        }
    }
    Ok(removed)
}
