//! Replaces source files, all or none.
//!
//! A tree with only some modules translated cannot be translated further. So every new text is
//! staged first, then a journal is written, and only then are the files renamed into place. A run
//! that finds a journal finishes those renames.

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::atomic::{self, fingerprint, read_if_there};
use super::{Change, FileKind};
use crate::cli::console::Console;
use crate::cli::failure::cannot;
use crate::cli::input::Role;
use crate::diagnostic::{Code, Diagnostic, Result};

const JOURNAL: &str = ".gadtless-journal";

/// Each file, from the journal's folder, with the fingerprint of what it held.
type Journal = Vec<(OsString, Option<String>)>;

/// Files are removed last, in the order given, once nothing that is left refers to them.
pub fn write(root: &Path, changes: &[Change]) -> Result<()> {
    let (replacements, removals): (Vec<&Change>, Vec<&Change>) = changes.iter().partition(|it| it.new.is_some());
    replace(root, &replacements)?;
    for path in removals.iter().map(|change| change.entry.path()) {
        fs::remove_file(&path).map_err(cannot("remove", &path))?;
        // This fails, as it should, at the first folder that still holds something.
        let _ = path.ancestors().skip(1).try_for_each(fs::remove_dir);
    }
    Ok(())
}

fn replace(root: &Path, changes: &[&Change]) -> Result<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let root = fs::canonicalize(Path::new(".").join(root)).map_err(cannot("read", root))?;
    let targets = changes.iter().copied().map(target).collect::<Result<Vec<PathBuf>>>()?;
    let journal: Journal = std::iter::zip(&targets, changes)
        .map(|(path, change)| (path.strip_prefix(&root).unwrap_or(path).into(), change.old.as_deref().map(fingerprint)))
        .collect();
    let journal_path = root.join(JOURNAL);
    let prepare = || {
        std::iter::zip(&targets, changes).try_for_each(|(path, change)| stage_change(path, change))?;
        refuse_if_edited(&root, &journal)?;
        stage_on_disk(&journal_path, serde_json::json!(journal).to_string().as_bytes())?;
        atomic::commit(&journal_path)
    };
    prepare().inspect_err(|_| targets.iter().for_each(|path| _ = fs::remove_file(atomic::staged(path))))?;
    finish(&root, &journal)
}

/// The file to replace: for a link, what it leads to.
fn target(change: &Change) -> Result<PathBuf> {
    let path = change.entry.path();
    if change.entry.role != Role::Named {
        let message = format!("{} has to change too, but is not among the paths that were given", path.display());
        return Err(Diagnostic::new(Code::Usage, message).help("name it as well, or name its folder"));
    }
    if fs::metadata(&path).is_ok_and(|metadata| metadata.permissions().readonly()) {
        let error = cannot("write", &path)(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        return Err(error.note("no file was changed"));
    }
    fs::canonicalize(&path).or_else(|_| std::path::absolute(&path)).map_err(cannot("write", &path))
}

fn stage_change(path: &Path, change: &Change) -> Result<()> {
    let bytes = change.new.as_deref().unwrap_or_default();
    match change.kind {
        FileKind::Regular => stage_on_disk(path, bytes),
        FileKind::Link => atomic::stage_link(path, Path::new(&*String::from_utf8_lossy(bytes))),
    }
}

fn stage_on_disk(path: &Path, bytes: &[u8]) -> Result<()> {
    let permissions = fs::metadata(path).ok().map(|metadata| metadata.permissions());
    atomic::stage(path, bytes, permissions)?.sync_all().map_err(cannot("write", path))
}

/// The files whose new text is still waiting.
fn pending<'a>(root: &'a Path, journal: &'a Journal) -> impl Iterator<Item = (PathBuf, &'a Option<String>)> {
    journal
        .iter()
        .map(|(path, old)| (root.join(path), old))
        .filter(|(path, _)| atomic::staged(path).symlink_metadata().is_ok())
}

fn refuse_if_edited(root: &Path, journal: &Journal) -> Result<()> {
    for (path, old) in pending(root, journal) {
        if read_if_there(&path)?.as_deref().map(fingerprint) != *old {
            return Err(Diagnostic::new(Code::Io, format!("{} has changed since it was translated", path.display())));
        }
    }
    Ok(())
}

fn finish(root: &Path, journal: &Journal) -> Result<()> {
    let renamed = pending(root, journal).try_for_each(|(path, _)| atomic::commit(&path));
    renamed.map_err(|error| error.help("remove the cause, then run the same command to finish"))?;
    let journal_path = root.join(JOURNAL);
    fs::remove_file(&journal_path).map_err(cannot("remove", &journal_path))
}

/// The source root of a file is one of the folders above it.
fn interrupted_root(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(JOURNAL).is_file())
}

/// Finishes the run that was interrupted in `path`, if there was one.
pub fn resume(path: &Path, console: &Console) -> Result<()> {
    let Some(root) = interrupted_root(path) else { return Ok(()) };
    let journal_path = root.join(JOURNAL);
    let bytes = fs::read(&journal_path).map_err(cannot("read", &journal_path))?;
    let journal = serde_json::from_slice(&bytes).map_err(io::Error::from).map_err(cannot("read", &journal_path))?;
    refuse_if_edited(root, &journal).map_err(|error| {
        error.note("an earlier `--in-place` run was interrupted").help(
            "the translation is in the hidden `.gadtless-new` file beside it: \
             merge the two, delete that file, and run this again",
        )
    })?;
    finish(root, &journal)?;
    console.status("Finished an interrupted run.");
    Ok(())
}

pub fn refuse_if_interrupted(path: &Path) -> Result<()> {
    if interrupted_root(path).is_none() {
        return Ok(());
    }
    let message = format!("an `--in-place` run on {} was interrupted", path.display());
    Err(Diagnostic::new(Code::Io, message).help("repeat that command to finish it"))
}
