//! The folders that the pre-build step fills. Each is listed before the source folder that it stands for, so Cabal
//! finds the translation of a module first, and any other kind of source where the user wrote it.

use std::path::{Component, Path, PathBuf};

pub const FOLDER: &str = "dist-gadtless-build";

/// Stands for `..`, which would lead out of the overlay.
const PARENT: &str = "_parent";

pub fn is_overlay(folder: &Path) -> bool {
    folder.starts_with(FOLDER)
}

/// Where the overlay has what the package has at `path`, from [`FOLDER`].
pub fn place_of(path: &Path) -> PathBuf {
    let parts = path.components().filter_map(|part| match part {
        Component::Normal(name) => Some(name),
        Component::ParentDir => Some(PARENT.as_ref()),
        _ => None,
    });
    parts.collect()
}
