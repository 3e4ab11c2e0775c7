//! From the paths on the command line to sources.

mod args;
mod imports;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use args::InputArgs;
pub use imports::Reach;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::config::Config;
use super::console::Console;
use super::failure::{Result, cannot};
use super::support_package;
use super::walk::{Found, files_under, is_haskell};
use crate::diagnostic::{self, Code, Diagnostic};
use crate::emit::Translation;
use crate::parallel;
use crate::project::settings::{
    Invocation, Membership, Package, Settings, Unit, Workspace, from_here, is_gadtless_pp, is_package_file,
    module_path, read_limited,
};
use crate::project::{Links, Project};
use crate::source::{ExtensionPragma, Outline, Source};

/// A file, and its place in the tree that `--out` receives.
#[derive(Clone, Debug)]
pub struct Entry {
    pub root: PathBuf,
    pub relative: PathBuf,
    pub role: Role,
    pub membership: Option<Membership>,
}

/// Why a file is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is among the paths that were given.
    Named,
    /// A named file imports it, and it is translated too.
    Imported,
    /// It only gives the types of what others import, and is never written.
    Dependency,
}

/// All that a command has read.
pub struct Input {
    pub sources: Vec<Arc<Source>>,
    /// One for each source, in the same order.
    pub entries: Vec<Entry>,
    /// The files that are only copied.
    pub others: Vec<Entry>,
    pub config: Config,
    pub settings: Settings,
    pub links: Links,
    /// The index of each entry, by its real path.
    listed: FxHashMap<PathBuf, usize>,
}

impl InputArgs {
    /// An input with no files yet, for sources in this real folder.
    pub fn start(&self, folder: &Path, running: Option<&Invocation>) -> Result<Input> {
        let config = Config::above(folder)?;
        let settings = self.settings(&config.reading, folder, running)?;
        let (sources, entries, others, links, listed) = Default::default();
        Ok(Input { sources, entries, others, config, settings, links, listed })
    }

    /// Reads each folder in full, the source folders of each `.cabal` file, and each Haskell file
    /// with the modules that it imports. `output` is a folder that is not to be read.
    pub fn read(&self, paths: &[PathBuf], output: Option<&Path>, console: &Console) -> Result<Input> {
        let mut input = self.start(&real_folder_of(paths.first().map_or(Path::new("."), |first| first)), None)?;
        let mut single_files = Vec::new();
        for path in paths {
            let is_folder = fs::metadata(path).map_err(cannot("read", path))?.is_dir();
            input.refuse_other_settings(path)?;
            if is_folder {
                input.list_folder(path, output)?;
            } else if is_package_file(path) {
                input.list_package(path, output)?;
            } else if is_haskell(path) && path.is_file() {
                let mut entry = Entry::new(Path::new(""), path.clone());
                entry.membership = input.settings.membership(path)?;
                entry.move_root_to_module(&*input.load(&entry)?);
                single_files.push(input.list(entry)?);
            } else {
                let message = format!("{} is not a folder, a Haskell file or a .cabal file", path.display());
                return Err(Diagnostic::new(Code::Usage, message).into());
            }
        }
        if input.entries.is_empty() {
            let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
            let message = format!("there is no Haskell source in {}", names.join(", "));
            return Err(Diagnostic::new(Code::Usage, message).into());
        }
        let progress = console.progress("Reading", Some(input.entries.len()));
        input.load_listed(|| progress.inc(1))?;
        if !single_files.is_empty() {
            input.follow_imports(single_files, &Reach::Package)?;
        }
        Ok(input)
    }
}

impl Input {
    /// Also reads what the modules of packages import from the rest of their workspace.
    pub fn with_dependencies(mut self) -> Result<Self> {
        let in_packages: Vec<usize> = (0..self.entries.len()).filter(|&at| self.entries[at].unit().is_some()).collect();
        if !in_packages.is_empty() {
            self.follow_imports(in_packages, &Reach::Nothing)?;
        }
        Ok(self)
    }

    /// The workspace that a real folder is in, and its packages other than the one that holds the support modules.
    pub fn workspace(&self, folder: &Path) -> Result<(Arc<Workspace>, Vec<Arc<Package>>)> {
        let workspace = self.settings.workspace_around(folder)?;
        let mut packages = workspace.as_ref().map(|it| self.settings.packages_of(it)).transpose()?.unwrap_or_default();
        packages.retain(|package| package.name != support_package::NAME);
        let missing = || {
            Diagnostic::new(Code::Usage, format!("there is no Cabal package in {}", folder.display()))
                .help("run this beside a .cabal file, a package.yaml or a cabal.project")
        };
        Ok((workspace.filter(|_| !packages.is_empty()).ok_or_else(missing)?, packages))
    }

    /// Reads all that a build of the packages compiles, and nothing else that may lie in their folders.
    pub fn read_packages(&mut self, packages: &[Arc<Package>], console: &Console) -> Result<()> {
        for unit in packages.iter().flat_map(Unit::all_of).filter(|unit| !unit.is_dormant) {
            let roots: Vec<PathBuf> = unit.source_folders().collect();
            for entry in unit.modules.iter().flat_map(|stem| imports::files_of(stem, &roots)) {
                let (package, depth) = (unit.package.clone(), entry.relative.iter().count());
                self.list(Entry {
                    membership: Some(Membership { package, unit: Some(unit.clone()), depth }),
                    ..entry
                })?;
            }
        }
        let progress = console.progress("Reading", Some(self.entries.len()));
        self.load_listed(|| progress.inc(1))?;
        let reach = Reach::Build { search_path: Vec::new(), translates_all: true };
        self.follow_imports((0..self.entries.len()).collect(), &reach)
    }

    /// Which of the sources was read from `file`, under whatever name.
    pub fn index_of(&self, file: &Path) -> Result<usize> {
        let found = self.listed.get(&fs::canonicalize(file).map_err(cannot("read", file))?).copied();
        Ok(found.ok_or_else(|| Diagnostic::new(Code::Usage, format!("{} is not a Haskell file", file.display())))?)
    }

    /// For a real path that need not exist: its place under the root that holds it, or else its bare name.
    pub fn entry_for(&self, real: &Path) -> Entry {
        let under = |entry: &Entry| {
            Some(Entry::new(&entry.root, real.strip_prefix(self.settings.real_folder(&entry.root)?).ok()?.to_owned()))
        };
        let by_itself =
            || Entry::new(&from_here(real.parent().unwrap_or(real)), real.file_name().unwrap_or_default().into());
        self.own().find_map(|index| under(&self.entries[index])).unwrap_or_else(by_itself)
    }

    pub fn project(&self) -> Result<Project> {
        Ok(Project::linked(self.sources.clone(), self.links.clone(), self.settings.library.clone())?)
    }

    /// A source as the translation leaves it.
    pub fn source_after<'a>(&'a self, translation: &'a Translation, index: usize) -> &'a Arc<Source> {
        translation.changed.get(&index).unwrap_or(&self.sources[index])
    }

    /// The indices of the sources that can be written.
    pub fn own(&self) -> impl Iterator<Item = usize> {
        (0..self.entries.len()).filter(|&index| self.entries[index].role != Role::Dependency)
    }

    pub fn dependencies(&self) -> impl Iterator<Item = usize> {
        (0..self.entries.len()).filter(|&index| self.entries[index].role == Role::Dependency)
    }

    /// The dependencies whose GADTs are still GADTs when they are compiled.
    pub fn built_as_they_are(&self) -> Vec<usize> {
        self.dependencies().filter(|&index| !self.is_translated_by_build(index)).collect()
    }

    pub fn is_translated_by_build(&self, index: usize) -> bool {
        match own_preprocessor(&self.sources[index]) {
            Some((program, _)) if is_gadtless_pp(program) => true,
            _ => self.entries[index].unit().is_some_and(Unit::is_translated_by_build),
        }
    }

    /// The index of the entry, or of an earlier one for the same file.
    pub fn list(&mut self, entry: Entry) -> Result<usize> {
        let is_link = entry.path().is_symlink();
        self.list_file(entry, is_link)
    }

    fn list_file(&mut self, entry: Entry, is_link: bool) -> Result<usize> {
        let path = entry.path();
        let real = match path.parent().zip(path.file_name()) {
            Some((folder, name)) if !is_link => self.settings.real_folder(folder).map(|real| real.join(name)),
            _ => fs::canonicalize(&path).ok(),
        };
        let index = *self.listed.entry(real.unwrap_or(path)).or_insert(self.entries.len());
        if index == self.entries.len() {
            if let Some(unit) = entry.unit().filter(|&unit| self.entries.last().and_then(Entry::unit) != Some(unit)) {
                self.settings.announce(unit)?;
            }
            self.entries.push(entry);
        }
        Ok(index)
    }

    /// One run has one set of settings.
    fn refuse_other_settings(&self, path: &Path) -> Result<()> {
        let found = Config::find(&real_folder_of(path)).and_then(|file| fs::canonicalize(file).ok());
        let Some(other) = found.filter(|file| self.config.path.as_ref() != Some(file)) else { return Ok(()) };
        let message = format!("{} has settings of its own, in {}", path.display(), other.display());
        Err(Diagnostic::new(Code::Usage, message).help("name it first, or give it a run of its own").into())
    }

    fn list_folder(&mut self, root: &Path, output: Option<&Path>) -> Result<()> {
        let real_root = fs::canonicalize(root).map_err(cannot("read", root))?;
        for Found { relative, is_link } in files_under(root, output)? {
            let mut entry = Entry::new(root, relative);
            if is_haskell(&entry.relative) {
                entry.membership = self.settings.membership(&entry.path())?;
            }
            // Of a whole package, only what its components hold is translated.
            let is_stray = |membership: &Membership| {
                let package = std::path::absolute(&membership.package.file.path);
                membership.unit.is_none() && package.is_ok_and(|package| package.starts_with(&real_root))
            };
            let next = self.entries.len();
            if !is_haskell(&entry.relative) || entry.membership.as_ref().is_some_and(is_stray) {
                self.others.push(entry);
            } else if self.list_file(entry.clone(), is_link)? != next {
                self.others.extend(is_link.then_some(entry));
            }
        }
        Ok(())
    }

    fn list_package(&mut self, file: &Path, output: Option<&Path>) -> Result<()> {
        let package = Arc::new(self.settings.read_package(file)?);
        // The folders of two branches can have one module name, for which a merged tree has no room.
        let units = Unit::all_of(&package).filter(|unit| !unit.is_dormant || output.is_none());
        let folders = units.flat_map(|unit| unit.source_folders().collect::<Vec<_>>());
        let mut folders: Vec<PathBuf> = folders.map(|folder| Path::new(".").join(folder)).collect();
        // The deepest first, so that each file is found under its own source folder.
        folders.sort_by_key(|folder| std::cmp::Reverse(folder.components().count()));
        let real_output = output.and_then(|output| fs::canonicalize(output).ok());
        folders.retain(|folder| folder.is_dir() && fs::canonicalize(folder).ok() != real_output);
        let tidy = |folder: &Path| {
            folder.strip_prefix(".").ok().filter(|rest| *rest != Path::new("")).unwrap_or(folder).to_owned()
        };
        folders.iter().try_for_each(|folder| self.list_folder(&tidy(folder), output))
    }

    fn load(&self, entry: &Entry) -> diagnostic::Result<Arc<Source>> {
        let dialect = self.settings.dialect(entry.membership.as_ref());
        Source::decode(entry.path(), &read_limited(&entry.path())?, &dialect).map(Arc::new)
    }

    fn load_listed(&mut self, tick: impl Fn() + Sync) -> Result<()> {
        let waiting = parallel::each(&self.entries[self.sources.len()..]);
        let loaded: Vec<_> = waiting.map(|entry| self.load(entry)).inspect(|_| tick()).collect();
        self.sources.extend(loaded.into_iter().collect::<diagnostic::Result<Vec<_>>>()?);
        Ok(())
    }
}

impl Entry {
    pub fn new(root: &Path, relative: PathBuf) -> Self {
        Self { root: root.to_owned(), relative, role: Role::Named, membership: None }
    }

    pub fn path(&self) -> PathBuf {
        self.root.join(&self.relative)
    }

    pub fn unit(&self) -> Option<&Unit> {
        self.membership.as_ref()?.unit.as_ref()
    }

    /// The folder so many levels up. One that lies above the root is a root itself.
    pub fn ancestor(&self, levels: usize) -> Self {
        if let Some(relative) = self.relative.ancestors().nth(levels) {
            return Self::new(&self.root, relative.to_owned());
        }
        let real = real_folder_of(&self.root);
        let above = real.ancestors().nth(levels - self.relative.iter().count()).unwrap_or(&real);
        Self::new(&from_here(above), PathBuf::new())
    }

    /// The folder from which a compiler finds the module by its name.
    pub fn source_folder(&self, source: &Source) -> Self {
        // The path as given can go through a link, or start below that folder.
        let path = self.path();
        self.ancestor(depth_of_module(&path, source).max(depth_of_module(&real_place_of(&path), source)))
    }

    /// The root of `src/A/B.hs` is `src` if it holds the module `A.B`.
    pub fn move_root_to_module(&mut self, source: &Source) {
        let path = self.path();
        self.root = source_root(&path, source).to_owned();
        self.relative = path.strip_prefix(&self.root).unwrap_or(&path).to_owned();
    }
}

/// The folder in which a compiler would look for the imports of the module at `path`.
pub fn source_root<'a>(path: &'a Path, source: &Source) -> &'a Path {
    path.ancestors().nth(depth_of_module(path, source)).unwrap_or(Path::new(""))
}

fn depth_of_module(path: &Path, source: &Source) -> usize {
    let module = module_path(&Outline::name_of(source));
    if path.with_extension("").ends_with(&module) { module.components().count() } else { 1 }
}

/// The program that a pragma of the module names with `-pgmF`.
pub fn own_preprocessor(source: &Source) -> Option<(&str, diagnostic::Span)> {
    let mut flags = ExtensionPragma::all_in(source.code()).into_iter().flat_map(|pragma| pragma.entries);
    let (flag, span) = flags.find(|(flag, _)| flag.starts_with("-pgmF"))?;
    if flag == "-pgmF" { flags.next() } else { Some((flag["-pgmF".len()..].trim_start_matches('='), span)) }
}

/// The nearest folder that exists at or above a path, without links.
pub fn real_folder_of(path: &Path) -> PathBuf {
    let path = std::path::absolute(Path::new(".").join(path)).unwrap_or_default();
    path.ancestors().find_map(|above| fs::canonicalize(above).ok().filter(|real| real.is_dir())).unwrap_or_default()
}

/// A file's path with no link among its folders. The file itself can be a link, or missing.
pub fn real_place_of(file: &Path) -> PathBuf {
    real_folder_of(file.parent().unwrap_or(file)).join(file.file_name().unwrap_or_default())
}

/// The way from one real path to another.
pub fn relative_to(folder: &Path, target: &Path) -> PathBuf {
    let shared = folder.iter().zip(target).take_while(|(own, other)| own == other).count();
    folder.iter().skip(shared).map(|_| "..".as_ref()).chain(target.iter().skip(shared)).collect()
}
