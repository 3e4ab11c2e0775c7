//! Keeps what GHC has said between runs.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::places::{in_home, variable};

/// Raise it whenever `trim` writes something new, so that older entries are not read.
const FORMAT_VERSION: u32 = 3;

/// What `ask` says about `subject`, which stays the same as long as `file` does.
pub fn remembered(subject: &str, file: &Path, ask: impl FnOnce() -> Result<String, String>) -> Result<String, String> {
    let entry = entry(subject, file);
    if let Some(Ok(text)) = entry.as_ref().map(fs::read_to_string) {
        return Ok(text);
    }
    let text = ask()?;
    // A cache that cannot be written only costs time.
    let _ = entry.map(|entry| store(&entry, &text));
    Ok(text)
}

/// The name changes with the file, so a rebuilt package is read again.
fn entry(subject: &str, file: &Path) -> Option<PathBuf> {
    let user_caches = || variable("XDG_CACHE_HOME").or_else(|| in_home(".cache"));
    let root = variable("GADTLESS_CACHE").or_else(|| Some(user_caches()?.join("gadtless")))?;
    let metadata = fs::metadata(file).ok()?;
    let mut hasher = DefaultHasher::new();
    (fs::canonicalize(file).ok()?, metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    let folder = format!("interfaces-{}-{FORMAT_VERSION}", env!("CARGO_PKG_VERSION"));
    Some(root.join(folder).join(format!("{subject}-{:016x}.txt", hasher.finish())))
}

fn store(entry: &Path, text: &str) -> io::Result<()> {
    let folder = entry.parent().unwrap_or(entry);
    fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.persist(entry)?;
    Ok(())
}
