//! Writing a file so that it is never seen half written.

use std::ffi::OsString;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::cli::failure::cannot;
use crate::diagnostic::Result;

/// Tells one content of a file from another, in this run and in later ones.
pub fn fingerprint(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

pub fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        // Reading a pipe could wait for ever.
        Ok(metadata) if !metadata.is_file() => Err(cannot("write", path)(io::Error::other("it is not a regular file"))),
        _ => fs::read(path).map(Some).map_err(cannot("read", path)),
    }
}

/// Where the next content of `path` waits. The name is fixed, so a killed run leaves no litter
/// that the next one does not take away.
pub fn staged(path: &Path) -> PathBuf {
    let mut name = OsString::from(".");
    name.extend([path.file_name().unwrap_or_default(), ".gadtless-new".as_ref()]);
    path.with_file_name(name)
}

/// Writes a file that no one looks at yet. It replaces what is there, and never follows a link.
pub fn create(path: &Path, bytes: &[u8], permissions: Option<Permissions>) -> io::Result<File> {
    let mut file = File::create_new(path).or_else(|_| {
        fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
        let _ = fs::remove_file(path);
        File::create_new(path)
    })?;
    permissions.map_or(Ok(()), |permissions| file.set_permissions(permissions))?;
    file.write_all(bytes)?;
    Ok(file)
}

/// Writes the staged file of `path`, or leaves none.
pub fn stage(path: &Path, bytes: &[u8], permissions: Option<Permissions>) -> Result<File> {
    let staged = staged(path);
    create(&staged, bytes, permissions).inspect_err(|_| _ = fs::remove_file(&staged)).map_err(cannot("write", path))
}

/// The same for a symbolic link.
pub fn stage_link(path: &Path, target: &Path) -> Result<()> {
    #[cfg(unix)]
    use std::os::unix::fs::symlink;
    #[cfg(windows)]
    use std::os::windows::fs::symlink_file as symlink;

    let staged = staged(path);
    let _ = fs::remove_file(&staged);
    let linked = fs::create_dir_all(path.parent().unwrap_or(Path::new(""))).and_then(|()| symlink(target, &staged));
    linked.map_err(cannot("write", path))
}

pub fn commit(path: &Path) -> Result<()> {
    fs::rename(staged(path), path).map_err(cannot("write", path))
}

pub fn write(path: &Path, bytes: &[u8], permissions: Option<Permissions>) -> Result<()> {
    stage(path, bytes, permissions)?;
    commit(path)
}
