//! Has the target compiler type-check a temporary copy of the tree.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use tempfile::TempDir;

use super::{Content, fill_folder, tree};
use crate::cli::failure::{Result, cannot};
use crate::cli::input::{Entry, Input, Role, source_root};
use crate::diagnostic::File;
use crate::emit::Translation;
use crate::project::Link;
use crate::project::library::autogen;
use crate::project::settings::{Flags, module_path};
use crate::source::Outline;
use crate::target::Target;

/// What the files of one run of the compiler share: one root, one set of flags, and no name twice.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Batch<'a> {
    root: &'a Path,
    flags: Flags,
    namesakes_before: usize,
}

/// The sources of each batch, by their index.
pub fn batches(input: &Input) -> BTreeMap<Batch<'_>, Vec<usize>> {
    let (mut batches, mut namesakes) = (BTreeMap::<Batch, Vec<usize>>::new(), FxHashMap::default());
    for (index, (entry, source)) in input.entries.iter().zip(&input.sources).enumerate() {
        // A module for another configuration need not compile in this one.
        let is_built = entry.role != Role::Dependency && !entry.unit().is_some_and(|unit| unit.is_dormant);
        if is_built && entry.relative.extension().is_some_and(|suffix| suffix == "hs" || suffix == "lhs") {
            let root = source_root(&entry.relative, source);
            let mut flags = input.settings.flags(entry.membership.as_ref());
            flags.include_dirs.push(entry.root.join(root));
            let count: &mut usize = namesakes.entry((root, Outline::name_of(source))).or_default();
            batches.entry(Batch { root, flags, namesakes_before: *count }).or_default().push(index);
            *count += 1;
        }
    }
    batches
}

/// The source root, in a draft, of what [`surroundings`] gives.
const SURROUNDINGS: &str = ".surroundings";

/// The modules that the build would provide: dependencies, those that Cabal generates, and those that it renames.
fn surroundings(input: &Input, translation: &Translation) -> Vec<File> {
    let module = |name: &str, text| File { path: module_path(name).with_extension("hs"), text, origin: None };
    let mut files = Vec::new();
    for index in input.dependencies() {
        let (entry, source) = (&input.entries[index], input.source_after(translation, index));
        files.push(File { path: entry.relative.clone(), text: source.text().to_owned(), origin: None });
    }
    for (index, source) in input.sources.iter().enumerate() {
        for name in Outline::imports_of(source).iter().map(|import| import.name) {
            let original = match input.links.get(&(index, name)) {
                Some(&Link::Source(other)) => Outline::name_of(&input.sources[other]),
                Some(&Link::Library(original)) => original,
                None => name,
            };
            let alias =
                (original != name).then(|| format!("module {name} (module {original}) where\nimport {original}\n"));
            files.extend(alias.or_else(|| autogen::stand_in(&name)).map(|text| module(&name, text)));
        }
    }
    files
}

pub enum CompilerVerdict {
    Accepts,
    /// With the compiler's report.
    Rejects(String),
}

/// The tree as a translation leaves it, in a folder that goes when this does.
pub struct ScratchTree<'a> {
    input: &'a Input,
    target: Target,
    folder: TempDir,
    roots: IndexSet<PathBuf>,
}

impl<'a> ScratchTree<'a> {
    pub fn of(input: &'a Input, translation: &Translation, target: Target) -> Result<Self> {
        let folder = tempfile::tempdir().map_err(cannot("create a folder in", &std::env::temp_dir()))?;
        let added =
            translation.added.iter().map(|it| (Entry::new(Path::new(""), it.file.path.clone()), it.file.clone()));
        let mut tree = tree(input, translation, added.collect())?;
        // Of the other files, only a header can matter to the compiler, and it has a name of any kind.
        let uses_headers = input.sources.iter().any(|source| !source.directives().is_empty());
        tree.retain(|_, content| content.text.is_some() || uses_headers);
        for file in surroundings(input, translation) {
            tree.insert(
                Path::new(SURROUNDINGS).join(&file.path),
                Content { text: Some(Arc::new(file)), original: None },
            );
        }
        fill_folder(folder.path(), &tree)?;

        let roots = batches(input)
            .keys()
            .map(|batch| batch.root)
            .chain(["", SURROUNDINGS].map(Path::new))
            .map(Path::to_owned)
            .collect();
        Ok(Self { input, target, folder, roots })
    }

    /// An error means that the compiler could not be run.
    pub fn compile(&self, batch: &Batch, sources: &[usize]) -> Result<CompilerVerdict> {
        // With `./` in front, no file's name can be taken for a flag.
        let local = |path: &Path| Path::new(".").join(path).into_os_string();
        let roots = std::iter::once(batch.root).chain(self.roots.iter().map(PathBuf::as_path));
        let roots = roots.map(local).collect::<Vec<_>>().join(":".as_ref());
        let files = sources.iter().map(|&index| local(&self.input.entries[index].relative)).collect();
        match self.target {
            Target::Ghc => self.ask_ghc(batch, roots, files),
            Target::Hugs => self.ask_hugs(roots, files),
        }
    }

    fn ask_ghc(&self, batch: &Batch, roots: OsString, files: Vec<OsString>) -> Result<CompilerVerdict> {
        let mut ghc = self.input.settings.library.compiler();
        ghc.args(["--make", "-fno-code", "-v0", "-w", "-i"]).arg([OsString::from("-i"), roots].join("".as_ref()));
        let output = self.run(ghc.args(batch.flags.ghc_arguments()).args(files))?;
        if output.status.success() {
            return Ok(CompilerVerdict::Accepts);
        }
        Ok(CompilerVerdict::Rejects(String::from_utf8_lossy(&output.stderr).into_owned()))
    }

    fn ask_hugs(&self, roots: OsString, files: Vec<OsString>) -> Result<CompilerVerdict> {
        let path: OsString = ["-P".into(), roots, ":".into()].join("".as_ref());
        for file in files {
            // Hugs loads the file, finds no command to run, and exits with 0 whatever it saw.
            let output = self.run(Command::new("hugs").arg("-98").arg(&path).arg(file))?;
            let printed = String::from_utf8_lossy(&output.stdout);
            if let Some(start) = printed.find("ERROR").or((!output.status.success()).then_some(0)) {
                let report = printed[start..].lines().take_while(|line| !line.contains("[Leaving Hugs]"));
                return Ok(CompilerVerdict::Rejects(report.collect::<Vec<_>>().join("\n")));
            }
        }
        Ok(CompilerVerdict::Accepts)
    }

    fn run(&self, command: &mut Command) -> Result<Output> {
        let program = PathBuf::from(command.get_program());
        let output = command.current_dir(self.folder.path()).stdin(Stdio::null()).output();
        Ok(output.map_err(|error| cannot("run", &program)(error).help("`--verify` needs the target compiler"))?)
    }
}
