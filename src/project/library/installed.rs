//! Interfaces from the user's GHC, kept in a cache between runs.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fs, io};

use super::ghc::{Ghc, Package};

/// Raise it whenever `trim` writes something new, so that older entries are not read.
const FORMAT_VERSION: u32 = 2;

pub struct Installed {
    ghc: Ghc,
    packages: OnceLock<Result<Vec<Package>, String>>,
    compiler_version: OnceLock<Option<String>>,
    pub preferred: OnceLock<Vec<String>>,
}

impl Installed {
    pub fn new(ghc: Ghc) -> Self {
        Self { ghc, packages: OnceLock::new(), compiler_version: OnceLock::new(), preferred: OnceLock::new() }
    }

    pub fn compiler_version(&self) -> Option<&str> {
        self.compiler_version.get_or_init(|| self.ghc.version().ok()).as_deref()
    }

    fn packages(&self) -> Result<&[Package], &String> {
        self.packages.get_or_init(|| self.ghc.packages()).as_deref()
    }

    pub fn version(&self, name: &str) -> Option<String> {
        self.packages().ok()?.iter().find(|package| package.name == name).map(|package| package.version.clone())
    }

    /// The trimmed interface, or the reason why there is none.
    pub fn interface(&self, module: &str) -> Result<String, String> {
        let file = self.find(module)?;
        let entry = cache_entry(module, &file);
        if let Some(Ok(text)) = entry.as_ref().map(fs::read_to_string) {
            return Ok(text);
        }
        let text = self.ghc.interface(module, &file)?.finish();
        // A cache that cannot be written only costs time.
        let _ = entry.map(|entry| store(&entry, &text));
        Ok(text)
    }

    fn find(&self, module: &str) -> Result<PathBuf, String> {
        // Built-in syntax has a home that is no module, and is not worth starting GHC for.
        if !module.starts_with(char::is_uppercase) || module.contains(['#', '/']) {
            return Err(format!("`{module}` is no module name"));
        }
        let packages = self.packages().map_err(|reason| {
            format!("`{module}` is not among the built-in interfaces, so GHC is needed to read it, but {reason}")
        })?;
        let candidates = packages.iter().filter_map(|package| {
            let is_hidden = package.hidden_modules.iter().any(|name| name == module);
            let is_listed = is_hidden || package.exposed_modules.iter().any(|name| name == module);
            let file = is_listed.then(|| package.interface_file(module))??;
            let is_preferred = self.preferred.get().is_some_and(|names| names.contains(&package.name));
            Some(((is_hidden, !is_preferred, !package.is_exposed), file))
        });
        candidates.min_by_key(|(rank, _)| *rank).map(|(_, file)| file).ok_or_else(|| {
            format!(
                "no package that `{}` knows has `{module}`; `--package-db` adds a database",
                self.ghc.program.display()
            )
        })
    }
}

/// The name changes with the interface file, so a rebuilt package is read again.
fn cache_entry(module: &str, file: &Path) -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let user_caches = || variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
    let root = variable("GADTLESS_CACHE").or_else(|| Some(user_caches()?.join("gadtless")))?;
    let metadata = fs::metadata(file).ok()?;
    let mut hasher = DefaultHasher::new();
    (fs::canonicalize(file).ok()?, metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    let folder = format!("interfaces-{}-{FORMAT_VERSION}", env!("CARGO_PKG_VERSION"));
    Some(root.join(folder).join(format!("{module}-{:016x}.txt", hasher.finish())))
}

fn store(entry: &Path, text: &str) -> io::Result<()> {
    let folder = entry.parent().unwrap_or(entry);
    fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.persist(entry)?;
    Ok(())
}
