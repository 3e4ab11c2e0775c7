//! How each file is to be read: by the command line, by its package, and by the build that the package is part of.

mod component;
mod condition;
pub mod edit;
mod hpack;
mod invocation;
mod layout;
pub mod overlay;
mod package;
mod plan;
mod toolchain;
mod unit;
mod workspace;
mod yaml;

use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub use component::{ComponentKind, ComponentName, is_gadtless_pp, module_path};
use indexmap::IndexMap;
pub use invocation::Invocation;
pub use package::{Package, module_files};
pub use plan::is_under_cabal;
pub use toolchain::Choices;
pub use unit::{Origin, Unit};
pub use workspace::{CABAL_PROJECT, STACK_PROJECT, Workspace};

use super::library::{Ghc, Library};
use crate::diagnostic::{Code, Diagnostic, File, Result};
use crate::source::{CppEnvironment, Dialect, Extensions, ParserChoice, Preprocessor, decode_text};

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
    pub unit: Option<Unit>,
    /// The number of path components from its source folder down to the file.
    pub depth: usize,
}

impl Membership {
    pub fn of(unit: Unit, module: &str) -> Self {
        Self { package: unit.package.clone(), unit: Some(unit), depth: module.split('.').count() }
    }
}

pub struct Settings {
    command_line: Flags,
    pub library: Arc<Library>,
    /// The GHC that is running, and the component that it is compiling.
    running: Option<(Invocation, Option<Unit>)>,
    /// By the real folder that was asked about: the nearest at or above it.
    packages: Memo<Option<Arc<Package>>>,
    workspaces: Memo<Option<Arc<Workspace>>>,
    real_folders: Memo<Option<PathBuf>>,
}

struct Memo<T>(Mutex<IndexMap<PathBuf, T>>);

impl<T: Clone> Memo<T> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    /// `compute` may ask about other folders.
    fn get(&self, folder: &Path, compute: impl FnOnce() -> Result<T>) -> Result<T> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known().get(folder) {
            return Ok(value.clone());
        }
        let value = compute()?;
        Ok(known().entry(folder.to_owned()).or_insert(value).clone())
    }

    fn values(&self) -> Vec<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).values().cloned().collect()
    }
}

impl Settings {
    pub fn new(command_line: Flags, library: Arc<Library>) -> Self {
        let (packages, workspaces, real_folders) = (Memo::new(), Memo::new(), Memo::new());
        Self { command_line, library, running: None, packages, workspaces, real_folders }
    }

    /// With the compiler and the packages that a build of the real `folder` would use.
    pub fn for_build(
        folder: &Path,
        command_line: Flags,
        choices: &Choices,
        running: Option<&Invocation>,
    ) -> Result<Self> {
        let version = || choices.ghc.clone().map(Ghc::at).unwrap_or_default().version().unwrap_or_default();
        let workspace = Workspace::around(folder, &version)?;
        Ok(Self::new(
            command_line,
            Arc::new(Library::with(toolchain::find(choices, folder, workspace.as_ref(), running))),
        ))
    }

    /// The modules of `unit` are read with the flags of this GHC, rather than with those that its package implies.
    pub fn follow(&mut self, invocation: Invocation, unit: Option<Unit>) {
        self.running = Some((invocation, unit));
    }

    pub fn membership(&self, file: &Path) -> Result<Option<Membership>> {
        let Some((folder, name)) = file.parent().zip(file.file_name()) else { return Ok(None) };
        let Some(folder) = self.real_folder(folder) else { return Ok(None) };
        let stem = folder.join(name).with_extension("");
        let nearest = self.package_above(&folder)?;
        if let Some(membership) = self.best_fit(nearest.as_slice(), &stem) {
            return Ok(Some(membership));
        }
        // A source folder can lie outside its package.
        let others = self.workspace_around(&folder)?.map(|workspace| self.packages_of(&workspace)).transpose()?;
        let stray = nearest.map(|package| Membership { package, unit: None, depth: 1 });
        Ok(self.best_fit(&others.unwrap_or_default(), &stem).or(stray))
    }

    /// For a file that Cabal has generated: the component, of the package in the current folder, that lists the module.
    pub fn membership_by_name(&self, module: &str) -> Result<Option<Membership>> {
        let Some(package) = self.package_in(Path::new(""))? else { return Ok(None) };
        let path = module_path(module);
        let unit = Unit::all_of(&package).find(|unit| unit.modules.contains(&path));
        Ok(unit.map(|unit| Membership::of(unit, module)))
    }

    fn best_fit(&self, packages: &[Arc<Package>], stem: &Path) -> Option<Membership> {
        let fits = packages.iter().flat_map(Unit::all_of).filter_map(|unit| Some((self.fit(&unit, stem)?, unit)));
        let ((_, depth), unit) = fits.min_by_key(|(fit, _)| *fit)?;
        Some(Membership { package: unit.package.clone(), unit: Some(unit), depth })
    }

    /// `stem` is a real path with no suffix. The number is the file's depth.
    fn fit(&self, unit: &Unit, stem: &Path) -> Option<(Fit, usize)> {
        let inside = unit.source_folders().filter_map(|folder| stem.strip_prefix(self.real_folder(&folder)?).ok());
        let inside =
            inside.map(|tail| (if unit.modules.contains(tail) { Fit::Listed } else { Fit::InSourceFolder }, tail));
        let in_package = self.real_folder(unit.package.folder()).and_then(|root| stem.strip_prefix(root).ok());
        let tails = in_package.into_iter().flat_map(|it| it.ancestors().filter_map(move |up| it.strip_prefix(up).ok()));
        let elsewhere =
            tails.filter(|tail| unit.modules.contains(*tail)).last().map(|tail| (Fit::ListedElsewhere, tail));
        inside.chain(elsewhere).map(|(fit, tail)| (fit, tail.components().count())).min()
    }

    /// Every component that compiles the file. Several can share a source folder.
    pub fn compilers_of(&self, file: &Path, membership: &Membership) -> Result<Vec<Unit>> {
        let stem = fs::canonicalize(file).unwrap_or_default().with_extension("");
        let packages = self.siblings(&membership.package)?;
        let lists_it = |unit: &Unit| matches!(self.fit(unit, &stem), Some((Fit::Listed, _)));
        Ok(membership.unit.iter().cloned().chain(packages.iter().flat_map(Unit::all_of).filter(lists_it)).collect())
    }

    /// The path without links. Each folder is looked up once, for all its files.
    pub fn real_folder(&self, folder: &Path) -> Option<PathBuf> {
        self.real_folders.get(folder, || Ok(fs::canonicalize(Path::new(".").join(folder)).ok())).ok()?
    }

    /// The nearest package at or above a folder.
    pub fn package_in(&self, folder: &Path) -> Result<Option<Arc<Package>>> {
        self.real_folder(folder).map_or(Ok(None), |real| self.package_above(&real))
    }

    fn package_above(&self, folder: &Path) -> Result<Option<Arc<Package>>> {
        self.packages.get(folder, || match (description_in(folder), folder.parent()) {
            (Some(path), _) => Ok(Some(Arc::new(self.read_package(&path)?))),
            (None, Some(parent)) => self.package_above(parent),
            (None, None) => Ok(None),
        })
    }

    pub fn read_package(&self, path: &Path) -> Result<Package> {
        let workspace = self.workspace_around(path.parent().unwrap_or(path))?;
        let configure = |name: &str| workspace.as_ref().map(|it| it.configuration(name)).unwrap_or_default();
        let package = Package::parse(read_file(path)?, &configure, &|| self.library.compiler_version())?;
        self.library.add_local_package(&package.name, &package.version);
        Ok(package)
    }

    pub fn workspace_around(&self, folder: &Path) -> Result<Option<Arc<Workspace>>> {
        let Some(folder) = self.real_folder(folder) else { return Ok(None) };
        let marks_root = [CABAL_PROJECT, STACK_PROJECT].iter().any(|name| folder.join(name).is_file());
        self.workspaces.get(&folder, || match folder.parent() {
            Some(parent) if !marks_root && description_in(&folder).is_none() => self.workspace_around(parent),
            _ => Ok(Workspace::around(&folder, &|| self.library.compiler_version())?.map(Arc::new)),
        })
    }

    pub fn packages_of(&self, workspace: &Workspace) -> Result<Vec<Arc<Package>>> {
        workspace.package_folders.iter().filter_map(|folder| self.package_above(folder).transpose()).collect()
    }

    /// The package, those of its workspace, and then any other that has been read in this run.
    pub fn siblings(&self, package: &Arc<Package>) -> Result<Vec<Arc<Package>>> {
        let mut all = vec![package.clone()];
        if let Some(workspace) = self.workspace_around(package.folder())? {
            all.extend(self.packages_of(&workspace)?);
        }
        all.extend(self.packages.values().into_iter().flatten());
        let mut seen = rustc_hash::FxHashSet::default();
        all.retain(|package| seen.insert(Arc::as_ptr(package)));
        Ok(all)
    }

    /// Tells the library which packages and versions the modules of a unit mean, before any of them is read.
    pub fn announce(&self, unit: &Unit) -> Result<()> {
        self.library.depend_on(&unit.dependencies);
        // Reading the other packages makes their versions known.
        self.siblings(&unit.package).map(drop)
    }

    /// The build's settings, and then the command line's, which so win.
    pub fn flags(&self, membership: Option<&Membership>) -> Flags {
        let unit = membership.and_then(|membership| membership.unit.as_ref());
        let of_build = match &self.running {
            Some((invocation, compiled)) if compiled.as_ref() == unit => Some((&invocation.component, Path::new(""))),
            _ => unit.map(|unit| (&**unit, unit.package.folder())),
        };
        let mut flags = self.command_line.clone();
        if let Some((component, folder)) = of_build {
            flags.extensions.splice(..0, component.language_words().map(|(name, _)| name.clone()));
            flags.macros.splice(..0, component.macros.iter().cloned());
            flags.include_dirs.extend(component.include_dirs.iter().map(|inner| folder.join(inner)));
        }
        flags.macros.splice(..0, self.macros_for_every_package());
        // Cabal names an edition even where the package does not.
        if unit.is_some_and(|unit| unit.language.is_none()) && self.default_edition().is_some() {
            flags.extensions.insert(0, "Haskell98".to_owned());
        }
        flags
    }

    /// Those that the running GHC has and its package does not explain. They come from cabal's command line.
    fn macros_for_every_package(&self) -> Vec<String> {
        let Some((invocation, Some(compiled))) = &self.running else { return Vec::new() };
        // Another build tool leaves no plan, and without one the flags that explain a macro are not known.
        invocation.component.macros.difference(&compiled.macros).filter(|_| is_under_cabal()).cloned().collect()
    }

    /// What the user's GHC takes where no edition is named, if that is more than Haskell 2010.
    fn default_edition(&self) -> Option<&'static str> {
        self.library.compiler_version().is_at_least(&[9, 2]).then_some("GHC2021")
    }

    pub fn dialect(&self, membership: Option<&Membership>) -> Dialect {
        let Flags { extensions: words, macros, include_dirs, parser } = self.flags(membership);
        let mut extensions = Extensions::default();
        extensions.has_free_equalities = self.library.compiler_version().is_at_least(&[9, 4]);
        self.default_edition().into_iter().chain(words.iter().map(String::as_str)).for_each(|it| extensions.set(it));
        Dialect {
            extensions,
            preprocessor: Preprocessor {
                macros,
                include_dirs,
                environment: Some(self.library.clone()),
                assumed: Vec::new(),
            },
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

/// How a file comes to be in a component, the surest way first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Listed,
    /// The module is listed, but from another folder: the one that `--out` fills from this one.
    ListedElsewhere,
    InSourceFolder,
}

impl CppEnvironment for Library {
    fn compiler_version(&self) -> String {
        Library::compiler_version(self).to_string()
    }

    fn package_version(&self, package: &str) -> Option<String> {
        Library::package_version(self, package).map(|version| version.to_string())
    }

    fn compiler_macro(&self, name: &str) -> Option<String> {
        self.predefined_macros()?.get(name).cloned()
    }

    fn read_header(&self, path: &Path) -> Option<String> {
        let bytes = path.is_file().then(|| read_limited(path).ok())??;
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }
}

pub fn is_package_file(path: &Path) -> bool {
    (path.extension().is_some_and(|suffix| suffix == "cabal") || path.ends_with(hpack::FILE_NAME)) && path.is_file()
}

/// The `.cabal` file of a folder, which is what Cabal builds from, or else its `package.yaml`.
fn description_in(folder: &Path) -> Option<PathBuf> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    files.filter(|path| is_package_file(path)).min_by_key(|path| (path.ends_with(hpack::FILE_NAME), path.clone()))
}

/// A real path as the user would write it.
pub fn from_here(path: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).to_owned()
}

pub fn read_file(path: &Path) -> Result<File> {
    Ok(File { path: from_here(path), text: decode_text(path, &read_limited(path)?)?, origin: None })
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
