//! From the paths on the command line to sources.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::console::Console;
use super::failure::{Result, cannot};
use super::walk::{files_under, is_haskell};
use crate::diagnostic::{self, Code, Diagnostic};
use crate::project::Project;
use crate::project::library::{Ghc, Library};
use crate::source::{Extensions, Outline, Source};

/// The largest source file that is read: several times the largest generated parsers.
const MAX_SOURCE_BYTES: u64 = 16 << 20;

/// How sources are read. Every command that reads Haskell takes these.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading Haskell")]
pub struct InputArgs {
    /// Turn a language extension on in every module, or off with No in front
    #[arg(short = 'X', value_name = "EXTENSION")]
    pub extensions: Vec<String>,
    /// Define a macro for modules that use CPP
    #[arg(short = 'D', value_name = "MACRO[=VALUE]")]
    pub macros: Vec<String>,
    /// Look here for the files that #include names
    #[arg(short = 'I', value_name = "DIR")]
    pub include_dirs: Vec<PathBuf>,
    /// The compiler that knows the packages that are not built in
    #[arg(long, value_name = "PATH", default_value = "ghc")]
    ghc: PathBuf,
    /// A further package database of that compiler
    #[arg(long = "package-db", value_name = "DIR")]
    package_dbs: Vec<PathBuf>,
}

/// A file, and its place in the tree that `--out` receives.
#[derive(Clone, Debug)]
pub struct Entry {
    pub root: PathBuf,
    pub relative: PathBuf,
    /// False for a module that was read only because a named file imports it.
    pub is_named: bool,
}

impl Entry {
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
    pub library: Arc<Library>,
}

impl InputArgs {
    /// Reads each folder in full, and each file with the modules that it imports from beside it.
    /// `output` is a folder that is not to be read.
    pub fn read(&self, paths: &[PathBuf], output: Option<&Path>, console: &Console) -> Result<Input> {
        let ghc = Ghc { program: self.ghc.clone(), package_dbs: self.package_dbs.clone(), ..Ghc::default() };
        let library = Arc::new(Library::with_ghc(ghc));
        let mut extensions = Extensions::default();
        self.extensions.iter().for_each(|word| extensions.set(word));
        let load = |path: &Path| Source::decode(path.to_owned(), &read_source(path)?, &extensions).map(Arc::new);

        let (mut entries, mut others, mut single_files) = (Vec::new(), Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        let mut is_new = |entry: &Entry| seen.insert(fs::canonicalize(entry.path()).unwrap_or(entry.path()));
        for path in paths {
            if fs::metadata(path).map_err(cannot("read", path))?.is_dir() {
                let found = files_under(path, output)?.into_iter();
                for entry in found.map(|relative| Entry { root: path.clone(), relative, is_named: true }) {
                    if !is_haskell(&entry.relative) {
                        others.push(entry);
                    } else if is_new(&entry) {
                        entries.push(entry);
                    }
                }
            } else if is_haskell(path) {
                let entry = entry_of_file(path, &*load(path)?);
                if is_new(&entry) {
                    single_files.push(entries.len());
                    entries.push(entry);
                }
            } else {
                let message = format!("{} is neither a folder nor a Haskell file", path.display());
                return Err(Diagnostic::new(Code::Usage, message).into());
            }
        }
        if entries.is_empty() {
            let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
            return Err(
                Diagnostic::new(Code::Usage, format!("there is no Haskell file in {}", names.join(", "))).into()
            );
        }

        let progress = console.progress("Reading", Some(entries.len()));
        let loaded: Vec<_> = entries.par_iter().map(|entry| load(&entry.path())).inspect(|_| progress.inc(1)).collect();
        let mut sources = loaded.into_iter().collect::<diagnostic::Result<Vec<_>>>()?;
        while let Some(index) = single_files.pop() {
            let root = entries[index].root.clone();
            for import in Outline::of(&sources[index]).imports {
                let stem = PathBuf::from(import.name.replace('.', "/"));
                for extension in ["hs", "lhs", "hs-boot", "lhs-boot"] {
                    let entry = Entry { root: root.clone(), relative: stem.with_extension(extension), is_named: false };
                    if entry.path().is_file() && is_new(&entry) {
                        single_files.push(entries.len());
                        sources.push(load(&entry.path())?);
                        entries.push(entry);
                    }
                }
            }
        }
        Ok(Input { sources, entries, others, library })
    }
}

impl Input {
    pub fn project(&self) -> Result<Project> {
        Ok(Project::new(self.sources.clone(), self.library.clone())?)
    }
}

/// The root of `src/A/B.hs` is `src` if it holds the module `A.B`.
fn entry_of_file(path: &Path, source: &Source) -> Entry {
    let module = PathBuf::from(Outline::of(source).name.replace('.', "/"));
    let depth = if path.with_extension("").ends_with(&module) { module.components().count() } else { 1 };
    let root = path.ancestors().nth(depth).unwrap_or(Path::new("")).to_owned();
    Entry { relative: path.strip_prefix(&root).unwrap_or(path).to_owned(), root, is_named: true }
}

pub fn read_source(path: &Path) -> diagnostic::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(MAX_SOURCE_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(cannot("read", path))? as u64 > MAX_SOURCE_BYTES {
        let message = format!("{} is larger than the limit of {} MiB", path.display(), MAX_SOURCE_BYTES >> 20);
        return Err(Diagnostic::new(Code::Limit, message).help("split the module, or move it out of the folder"));
    }
    Ok(bytes)
}
