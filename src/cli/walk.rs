//! Lists the files under a folder.

use std::cmp::Ordering;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::{DirEntry, WalkDir};

use super::failure::{Result, cannot};
use super::output::MANIFEST;

const BUILD_FOLDERS: [&str; 2] = ["dist-newstyle", "dist-gadtless"];

pub const SUFFIXES: [&str; 4] = ["hs", "lhs", "hs-boot", "lhs-boot"];

pub fn is_haskell(path: &Path) -> bool {
    path.extension().is_some_and(|extension| SUFFIXES.iter().any(|e| extension == *e))
}

pub struct Found {
    /// Its path from the folder that was listed.
    pub relative: PathBuf,
    pub is_link: bool,
}

/// The files, sorted. Hidden files, build folders, `output` and the tool's
/// earlier output folders are left out.
pub fn files_under(root: &Path, output: Option<&Path>) -> Result<Vec<Found>> {
    let real_root = fs::canonicalize(root).map_err(cannot("read", root))?;
    let output = output.and_then(|output| fs::canonicalize(output).ok());
    let mut seen = FxHashSet::default();
    let mut enters = |folder: &DirEntry| {
        let Ok(real) = fs::canonicalize(folder.path()) else { return true };
        // A link that leads into the tree, or to a folder that holds it, adds nothing but a loop.
        let is_alias = folder.path_is_symlink() && (real.starts_with(&real_root) || real_root.starts_with(&real));
        let is_built = BUILD_FOLDERS.iter().any(|name| folder.file_name() == *name) || real.join(MANIFEST).exists();
        !is_alias && !is_built && output.as_ref() != Some(&real) && seen.insert(real)
    };
    let entries = WalkDir::new(root).follow_links(true).sort_by(by_name).into_iter().filter_entry(|entry| {
        entry.depth() == 0 || !is_hidden(entry.path()) && (!entry.file_type().is_dir() || enters(entry))
    });
    let mut files = Vec::new();
    for entry in entries {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                let relative = entry.path().strip_prefix(root).ok().map(Path::to_owned);
                files.extend(relative.map(|relative| Found { relative, is_link: entry.path_is_symlink() }));
            }
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                let is_idle_link = path.is_symlink() && !path.exists() && !is_haskell(&path);
                if error.loop_ancestor().is_none() && !is_idle_link && !is_hidden(&path) {
                    let cause = error.into_io_error().unwrap_or(std::io::ErrorKind::Other.into());
                    return Err(cannot("read", &path)(cause).into());
                }
            }
        }
    }
    Ok(files)
}

/// For two entries of one folder. Their paths differ only in the name, which is slow to split off.
fn by_name(first: &DirEntry, second: &DirEntry) -> Ordering {
    first.path().as_os_str().cmp(second.path().as_os_str())
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}
