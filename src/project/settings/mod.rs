//! How each file is to be read: by the command line, and by the nearest `.cabal` file above it.

mod condition;
mod layout;
mod package;

use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub use package::{Component, Package};
use rustc_hash::FxHashMap;

use super::library::Library;
use crate::diagnostic::{Code, Diagnostic, File, Result};
use crate::source::{Dialect, Environment, Extensions, ParserChoice, Preprocessor};

/// The largest file that is read as text: several times the largest generated parsers.
const MAX_FILE_BYTES: u64 = 16 << 20;

/// What GHC would be told with `-X`, `-D` and `-I`, and which parser to use.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Flags {
    pub extensions: Vec<String>,
    pub macros: Vec<String>,
    pub include_dirs: Vec<PathBuf>,
    pub parser: ParserChoice,
}

/// Where a file stands in a package.
#[derive(Clone, Debug)]
pub struct Membership {
    pub package: Arc<Package>,
    /// None for a file that only lies in the package's folder.
    component: Option<usize>,
    /// The number of path components from its source folder down to the file.
    pub depth: usize,
}

pub struct Settings {
    command_line: Flags,
    library: Arc<Library>,
    /// For each folder that has been asked about, the nearest package at or above it.
    packages: Mutex<FxHashMap<PathBuf, Option<Arc<Package>>>>,
    real_folders: Mutex<FxHashMap<PathBuf, Option<PathBuf>>>,
}

impl Settings {
    pub fn new(command_line: Flags, library: Arc<Library>) -> Self {
        Self { command_line, library, packages: Mutex::default(), real_folders: Mutex::default() }
    }

    pub fn membership(&self, file: &Path) -> Result<Option<Membership>> {
        let Some((folder, name)) = file.parent().zip(file.file_name()) else { return Ok(None) };
        let Some(folder) = self.real_folder(folder) else { return Ok(None) };
        let Some(package) = self.package_above(&folder)? else { return Ok(None) };
        let root = std::path::absolute(package.folder().join(".")).unwrap_or_default();
        let stem = folder.strip_prefix(root).unwrap_or(&folder).join(name).with_extension("");
        let best = package
            .components
            .iter()
            .enumerate()
            .filter_map(|(index, component)| Some((component.fit(&stem)?, index)))
            .min();
        Ok(Some(Membership {
            package,
            component: best.map(|(_, index)| index),
            depth: best.map_or(1, |(fit, _)| fit.1),
        }))
    }

    /// The path without links. Each folder is looked up once, for all its files.
    pub fn real_folder(&self, folder: &Path) -> Option<PathBuf> {
        let mut known = self.real_folders.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(folder.to_owned()).or_insert_with(|| fs::canonicalize(Path::new(".").join(folder)).ok()).clone()
    }

    fn package_above(&self, folder: &Path) -> Result<Option<Arc<Package>>> {
        let known = || self.packages.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(package) = known().get(folder) {
            return Ok(package.clone());
        }
        let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let package = match (files.filter(|path| is_package_file(path)).min(), folder.parent()) {
            (Some(path), _) => Some(Arc::new(self.read_package(&path)?)),
            (None, Some(parent)) => self.package_above(parent)?,
            (None, None) => None,
        };
        Ok(known().entry(folder.to_owned()).or_insert(package).clone())
    }

    pub fn read_package(&self, path: &Path) -> Result<Package> {
        let text = String::from_utf8_lossy(&read_limited(path)?).into_owned();
        let here = std::env::current_dir().unwrap_or_default();
        let path = path.strip_prefix(here).unwrap_or(path).to_owned();
        Package::parse(File { path, text, origin: None }, &|| self.library.compiler_version())
    }

    /// The package's settings, and then the command line's, which so win.
    pub fn flags(&self, membership: Option<&Membership>) -> Flags {
        let mut flags = self.command_line.clone();
        if let Some((component, Membership { package, .. })) =
            membership.and_then(Membership::component).zip(membership)
        {
            flags.extensions.splice(..0, component.extensions.iter().map(|(name, _)| name.clone()));
            flags.macros.splice(..0, component.macros.iter().cloned());
            flags.include_dirs.extend(component.include_dirs.iter().map(|folder| package.folder().join(folder)));
        }
        flags
    }

    pub fn dialect(&self, membership: Option<&Membership>) -> Dialect {
        let Flags { extensions: words, macros, include_dirs, parser } = self.flags(membership);
        let mut extensions = Extensions::default();
        words.iter().for_each(|word| extensions.set(word));
        Dialect {
            extensions,
            preprocessor: Preprocessor { macros, include_dirs, environment: Some(self.library.clone()) },
            parser,
        }
    }
}

impl Flags {
    /// Each is one argument, so no text of the user's can become a flag of its own.
    pub fn ghc_arguments(&self) -> Vec<OsString> {
        let extensions = self.extensions.iter().map(|name| format!("-X{name}").into());
        let macros =
            self.macros.iter().filter(|text| !text.is_empty()).map(|definition| format!("-D{definition}").into());
        let folders =
            self.include_dirs.iter().filter_map(|folder| std::path::absolute(Path::new(".").join(folder)).ok());
        let includes = folders.map(|folder| OsString::from_iter(["-I".as_ref(), folder.as_os_str()]));
        extensions.chain(macros).chain(includes).collect()
    }
}

impl Membership {
    pub fn component(&self) -> Option<&Component> {
        self.package.components.get(self.component?)
    }
}

/// How a file comes to be in a component, the surest way first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Listed,
    /// The module is listed, but from another folder: the one that `--out` fills from this one.
    ListedElsewhere,
    InSourceFolder,
}

impl Component {
    /// `stem` leads from the package's folder to a file. The number is the file's depth.
    fn fit(&self, stem: &Path) -> Option<(Fit, usize)> {
        let inside = self.source_dirs.iter().filter_map(|folder| stem.strip_prefix(folder).ok());
        let inside =
            inside.map(|tail| (if self.modules.contains(tail) { Fit::Listed } else { Fit::InSourceFolder }, tail));
        let tails = stem.ancestors().filter_map(|folder| stem.strip_prefix(folder).ok());
        let elsewhere =
            tails.filter(|tail| self.modules.contains(*tail)).last().map(|tail| (Fit::ListedElsewhere, tail));
        inside.chain(elsewhere).map(|(fit, tail)| (fit, tail.components().count())).min()
    }
}

impl Environment for Library {
    fn compiler_version(&self) -> String {
        Library::compiler_version(self)
    }

    fn package_version(&self, package: &str) -> Option<String> {
        Library::package_version(self, package)
    }

    fn read_header(&self, path: &Path) -> Option<String> {
        let bytes = path.is_file().then(|| read_limited(path).ok())??;
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }
}

pub fn is_package_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "cabal") && path.is_file()
}

pub fn read_limited(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| {
        bytes.reserve(file.metadata()?.len().min(MAX_FILE_BYTES) as usize + 1);
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)
    });
    let length = read.map_err(|error| Diagnostic::new(Code::Io, format!("cannot read {}: {error}", path.display())))?;
    if length as u64 > MAX_FILE_BYTES {
        let message = format!("{} is larger than the limit of {} MiB", path.display(), MAX_FILE_BYTES >> 20);
        return Err(Diagnostic::new(Code::Limit, message).help("split the file, or move it out of the folder"));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests;
