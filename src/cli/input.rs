//! From the paths on the command line to sources.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::console::Console;
use super::failure::{Result, cannot};
use super::walk::{Found, SUFFIXES, files_under, is_haskell};
use crate::diagnostic::{self, Code, Diagnostic};
use crate::parallel;
use crate::project::Project;
use crate::project::library::{Ghc, Library};
use crate::project::settings::{Flags, Membership, Settings, is_package_file, read_limited};
use crate::source::{Outline, ParserChoice, Source};

/// How sources are read. Every command that reads Haskell takes these.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading Haskell")]
pub struct InputArgs {
    /// Turn a language extension on in every module, or off with No in front
    #[arg(short = 'X', value_name = "EXTENSION")]
    extensions: Vec<String>,
    /// Define a macro for modules that use CPP
    #[arg(short = 'D', value_name = "MACRO[=VALUE]")]
    macros: Vec<String>,
    /// Look here for the files that #include names
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// The compiler that knows the packages that are not built in
    #[arg(long, value_name = "PATH", default_value = "ghc")]
    ghc: PathBuf,
    /// A further package database of that compiler
    #[arg(long = "package-db", value_name = "DIR")]
    package_dbs: Vec<PathBuf>,
    /// What parses the modules; the results are the same
    #[arg(long, value_enum, default_value_t)]
    parser: ParserChoice,
}

/// A file, and its place in the tree that `--out` receives.
#[derive(Clone, Debug)]
pub struct Entry {
    pub root: PathBuf,
    pub relative: PathBuf,
    /// False for a module that was read only because a named file imports it.
    pub is_named: bool,
    pub membership: Option<Membership>,
}

impl Entry {
    pub fn new(root: &Path, relative: PathBuf) -> Self {
        Self { root: root.to_owned(), relative, is_named: true, membership: None }
    }

    pub fn path(&self) -> PathBuf {
        self.root.join(&self.relative)
    }
}

/// All that a command has read.
pub struct Input {
    pub sources: Vec<Arc<Source>>,
    /// One for each source, in the same order.
    pub entries: Vec<Entry>,
    /// The files that are only copied.
    pub others: Vec<Entry>,
    pub ghc: Ghc,
    pub library: Arc<Library>,
    pub settings: Settings,
    /// The real path of each source.
    seen: FxHashSet<PathBuf>,
}

impl InputArgs {
    /// An input with no files yet.
    pub fn start(&self) -> Result<Input> {
        for database in &self.package_dbs {
            fs::read_dir(database).map_err(cannot("read the package database", database))?;
        }
        // `--verify` runs the compiler in another folder.
        let anchored = |path: &PathBuf| std::path::absolute(path).unwrap_or(path.clone());
        let program = if self.ghc.components().count() > 1 { anchored(&self.ghc) } else { self.ghc.clone() };
        let ghc = Ghc { program, package_dbs: self.package_dbs.iter().map(anchored).collect() };
        let library = Arc::new(Library::with_ghc(ghc.clone()));
        let (extensions, macros) = (self.extensions.clone(), self.macros.clone());
        let flags = Flags { extensions, macros, include_dirs: self.include_dirs.clone(), parser: self.parser };
        let settings = Settings::new(flags, library.clone());
        let (sources, entries, others, seen) = Default::default();
        Ok(Input { sources, entries, others, ghc, library, settings, seen })
    }

    /// Reads each folder in full, the source folders of each `.cabal` file, and each Haskell file
    /// with the modules that it imports. `output` is a folder that is not to be read.
    pub fn read(&self, paths: &[PathBuf], output: Option<&Path>, console: &Console) -> Result<Input> {
        let mut input = self.start()?;
        let mut single_files = Vec::new();
        for path in paths {
            if fs::metadata(path).map_err(cannot("read", path))?.is_dir() {
                input.list_folder(path, output)?;
            } else if is_package_file(path) {
                input.list_package(path, output)?;
            } else if is_haskell(path) && path.is_file() {
                let mut entry = Entry::new(Path::new(""), path.clone());
                entry.membership = input.settings.membership(path)?;
                entry.move_root_to_module(&*input.load(&entry)?);
                single_files.extend(input.list(entry));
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
        input.follow_imports(single_files, &[])?;
        Ok(input)
    }
}

impl Input {
    /// Which of the sources was read from `file`, under whatever name.
    pub fn index_of(&self, file: &Path) -> Result<usize> {
        let real = fs::canonicalize(file).map_err(cannot("read", file))?;
        let found = self.entries.iter().position(|entry| fs::canonicalize(entry.path()).is_ok_and(|path| path == real));
        Ok(found.ok_or_else(|| Diagnostic::new(Code::Usage, format!("{} is not a Haskell file", file.display())))?)
    }

    pub fn project(&self) -> Result<Project> {
        self.choose_packages();
        Ok(Project::new(self.sources.clone(), self.library.clone())?)
    }

    /// Says which package is meant where two have a module of one name.
    pub fn choose_packages(&self) {
        let components = self.entries.iter().filter_map(|entry| entry.membership.as_ref()?.component());
        let dependencies: FxHashSet<&String> = components.flat_map(|component| &component.dependencies).collect();
        self.library.prefer_packages(dependencies.into_iter().cloned().collect());
    }

    /// The index of the entry, unless its file is listed already.
    pub fn list(&mut self, entry: Entry) -> Option<usize> {
        let is_link = entry.path().is_symlink();
        self.list_file(entry, is_link)
    }

    fn list_file(&mut self, entry: Entry, is_link: bool) -> Option<usize> {
        let path = entry.path();
        let real = match path.parent().zip(path.file_name()) {
            Some((folder, name)) if !is_link => self.settings.real_folder(folder).map(|real| real.join(name)),
            _ => fs::canonicalize(&path).ok(),
        };
        self.seen.insert(real.unwrap_or(path)).then(|| {
            self.entries.push(entry);
            self.entries.len() - 1
        })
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
                membership.component().is_none() && package.is_ok_and(|package| package.starts_with(&real_root))
            };
            if !is_haskell(&entry.relative) || entry.membership.as_ref().is_some_and(is_stray) {
                self.others.push(entry);
            } else if self.list_file(entry.clone(), is_link).is_none() {
                self.others.extend(is_link.then_some(entry));
            }
        }
        Ok(())
    }

    fn list_package(&mut self, file: &Path, output: Option<&Path>) -> Result<()> {
        let package = self.settings.read_package(file)?;
        let folders = package.components.iter().flat_map(|component| &component.source_dirs);
        let mut folders: Vec<PathBuf> =
            folders.map(|folder| Path::new(".").join(package.folder()).join(folder)).collect();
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

    /// Reads what these sources import, directly or not, from their own root, the source folders
    /// of their package, and `search_path`.
    pub fn follow_imports(&mut self, mut importers: Vec<usize>, search_path: &[PathBuf]) -> Result<()> {
        let mut asked = FxHashSet::default();
        while !importers.is_empty() {
            let imports: Vec<_> =
                importers.par_iter().map(|&index| Outline::imports_of(&self.sources[index])).collect();
            for (importer, imports) in std::mem::take(&mut importers).into_iter().zip(imports) {
                let roots = [self.entries[importer].search_path(), search_path.to_vec()].concat();
                for import in imports.iter().filter(|import| asked.insert((roots[0].clone(), import.name))) {
                    for mut entry in files_of_module(&import.name, &roots) {
                        entry.membership = self.settings.membership(&entry.path())?;
                        importers.extend(self.list(entry));
                    }
                }
            }
            self.load_listed(|| ())?;
        }
        Ok(())
    }
}

/// A module's file and boot file, from the first root that has it.
fn files_of_module(module: &str, roots: &[PathBuf]) -> Vec<Entry> {
    let stem = PathBuf::from(module.replace('.', "/"));
    let under = |root: &PathBuf| {
        let candidates =
            SUFFIXES.map(|suffix| Entry { is_named: false, ..Entry::new(root, stem.with_extension(suffix)) });
        candidates.into_iter().filter(|entry| entry.path().is_file()).collect::<Vec<_>>()
    };
    roots.iter().map(under).find(|found| !found.is_empty()).unwrap_or_default()
}

impl Entry {
    /// The root of `src/A/B.hs` is `src` if it holds the module `A.B`.
    pub fn move_root_to_module(&mut self, source: &Source) {
        let path = self.path();
        self.root = source_root(&path, source).to_owned();
        self.relative = path.strip_prefix(&self.root).unwrap_or(&path).to_owned();
    }

    fn search_path(&self) -> Vec<PathBuf> {
        let mut roots = vec![self.root.clone()];
        if let Some((own, Membership { package, .. })) =
            self.membership.as_ref().and_then(|m| Some((m.component()?, m)))
        {
            let components = [own].into_iter().chain(package.components.iter().filter(|other| other.is_library));
            roots.extend(components.flat_map(|component| &component.source_dirs).map(|dir| package.folder().join(dir)));
        }
        roots
    }
}

/// The folder in which a compiler would look for the imports of the module at `path`.
pub fn source_root<'a>(path: &'a Path, source: &Source) -> &'a Path {
    let module = PathBuf::from(Outline::name_of(source).replace('.', "/"));
    let depth = if path.with_extension("").ends_with(&module) { module.components().count() } else { 1 };
    path.ancestors().nth(depth).unwrap_or(Path::new(""))
}
