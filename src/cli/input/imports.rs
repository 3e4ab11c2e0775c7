//! Follows imports to the files that the compiler would take for them.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Entry, Input, Role, source_root};
use crate::cli::failure::Result;
use crate::cli::output::MANIFEST;
use crate::cli::walk::SUFFIXES;
use crate::derive::Provider;
use crate::project::Link;
use crate::project::library::autogen;
use crate::project::settings::{Membership, Origin, Unit, module_path};
use crate::source::{Outline, Word, intern};

/// Which of the modules that are found are translated too. The others are dependencies.
pub enum Reach {
    /// Those of the importer's package. Other packages are not even read.
    Package,
    /// None.
    Nothing,
    /// Those of the importer's package, and those of other packages if the build `translates_all`.
    Build { search_path: Vec<PathBuf>, translates_all: bool },
}

/// The sources of each module name, other than boot files.
type Namesakes = FxHashMap<Word, Vec<usize>>;

impl Input {
    /// Reads what these sources import, directly or not, and notes where each import leads.
    pub fn follow_imports(&mut self, mut importers: Vec<usize>, reach: &Reach) -> Result<()> {
        let mut namesakes = Namesakes::default();
        for index in (0..self.sources.len()).filter(|&index| !is_boot(&self.entries[index].relative)) {
            namesakes.entry(Outline::name_of(&self.sources[index])).or_default().push(index);
        }
        let mut answers = FxHashMap::default();
        while !importers.is_empty() {
            let imports: Vec<_> =
                importers.par_iter().map(|&index| Outline::imports_of(&self.sources[index])).collect();
            let listed_before = self.entries.len();
            for (importer, imports) in importers.into_iter().zip(imports) {
                let entry = self.entries[importer].clone();
                let root = source_root(&entry.path(), &self.sources[importer]).to_owned();
                let unit = entry.unit().map(|unit| (unit.clone(), unit.source_dirs.len()));
                for name in imports.iter().map(|import| import.name).chain([intern("Prelude")]) {
                    let question = (root.clone(), unit.clone(), name);
                    let link = match answers.get(&question) {
                        Some(&known) => known,
                        None => self.locate(&entry, &root, name, &namesakes, reach)?,
                    };
                    answers.insert(question, link);
                    self.links.extend(link.map(|link| ((importer, name), link)));
                }
            }
            self.load_listed(|| ())?;
            importers = (listed_before..self.entries.len()).collect();
        }
        Ok(())
    }

    /// Whether the component of the source `user` would build with such an import. Outside a package, all do.
    pub fn can_import(&self, user: usize, provider: Provider) -> bool {
        let unit_of = |index: usize| self.entries.get(index).and_then(Entry::unit);
        let Some(unit) = unit_of(user) else { return true };
        match provider {
            Provider::Package(name) => unit.dependencies.iter().any(|dependency| dependency.package == name),
            Provider::Source(other) => unit_of(other).is_none_or(|owner| {
                let name = Outline::name_of(&self.sources[other]);
                let is_owner =
                    |origin: Origin| origin.library.as_ref() == Some(owner) && name == origin.module.as_str();
                owner == unit
                    || unit.modules.contains(&module_path(&name))
                    || self.settings.origin(unit, &name).is_ok_and(|origin| origin.is_some_and(is_owner))
            }),
        }
    }

    /// GHC looks in the source folders first, and then in the packages.
    fn locate(
        &mut self,
        importer: &Entry,
        root: &Path,
        name: Word,
        namesakes: &Namesakes,
        reach: &Reach,
    ) -> Result<Option<Link>> {
        let mut roots = vec![root.to_owned()];
        roots.extend(importer.unit().into_iter().flat_map(Unit::source_folders));
        // What Cabal has generated is known without reading it.
        if let (Reach::Build { search_path, .. }, None) = (reach, autogen::interface(&name)) {
            roots.extend(search_path.iter().cloned());
        }
        let at_home = if importer.role == Role::Dependency || matches!(reach, Reach::Nothing) {
            Role::Dependency
        } else {
            Role::Imported
        };
        // It is compiled with the importer's flags, whatever other component may list it.
        if let Some(index) = self.list_module(&name, &roots, importer.membership.as_ref(), at_home)? {
            return Ok(Some(Link::Source(index)));
        }
        let Some(user) = importer.unit() else { return Ok(None) };
        let (module, library) = match self.settings.origin(user, &name)? {
            Some(Origin { module, library: Some(library) }) => (intern(&module), library),
            Some(Origin { module, library: None }) => return Ok(Some(Link::Library(intern(&module)))),
            // A source of that name which the importer cannot see must not hide an installed module.
            None if namesakes.contains_key(&name) && self.settings.library.module(name).is_some() => {
                return Ok(Some(Link::Library(name)));
            }
            None => return Ok(None),
        };
        let mut listed = namesakes.get(&module).into_iter().flatten();
        if let Some(&index) = listed.find(|&&index| self.entries[index].unit() == Some(&library)) {
            return Ok(Some(Link::Source(index)));
        }
        let role = match reach {
            Reach::Build { translates_all: true, .. } => Role::Imported,
            _ if library.package.name == user.package.name => at_home,
            Reach::Package => return Ok(None),
            _ => Role::Dependency,
        };
        let roots: Vec<PathBuf> = library.source_folders().collect();
        let found = self.list_module(&module, &roots, Some(&Membership::of(library, &module)), role)?;
        Ok(Some(found.map_or(Link::Library(module), Link::Source)))
    }

    /// Lists a module's file and boot file from the first root that has it, and gives the index of the first.
    fn list_module(
        &mut self,
        module: &str,
        roots: &[PathBuf],
        owner: Option<&Membership>,
        role: Role,
    ) -> Result<Option<usize>> {
        let path = module_path(module);
        // An output folder holds a translation of something, and that may be out of date.
        let is_output = |root: &Path| role == Role::Dependency && root.ancestors().any(|it| it.join(MANIFEST).exists());
        let mut first = None;
        for entry in files_of(&path, roots).into_iter().filter(|entry| !is_output(&entry.root)) {
            let membership = match owner.and_then(|owner| owner.unit.clone()) {
                Some(unit) => Some(Membership::of(unit, module)),
                None => self.settings.membership(&entry.path())?,
            };
            let is_whole = !is_boot(&entry.relative);
            let index = self.list(Entry { role, membership, ..entry })?;
            first = first.or(is_whole.then_some(index));
        }
        Ok(first)
    }
}

/// The Haskell files with this stem, from the first root that has any.
pub(super) fn files_of(stem: &Path, roots: &[PathBuf]) -> Vec<Entry> {
    let under = |root: &PathBuf| {
        let candidates = SUFFIXES.map(|suffix| Entry::new(root, stem.with_added_extension(suffix)));
        candidates.into_iter().filter(|entry| entry.path().is_file()).collect::<Vec<_>>()
    };
    roots.iter().map(under).find(|found| !found.is_empty()).unwrap_or_default()
}

fn is_boot(file: &Path) -> bool {
    file.as_os_str().as_encoded_bytes().ends_with(b"-boot")
}
