//! What a `.cabal` file or a `package.yaml` says about how its modules are read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use walkdir::{DirEntry, WalkDir};

use super::component::{Component, ComponentName};
use super::condition::BuildFacts;
use super::layout::{self, CabalItem, Section, first_word};
use super::{hpack, yaml};
use crate::diagnostic::{Code, Diagnostic, File, Result};
use crate::project::library::Version;

#[derive(Debug)]
pub struct Package {
    pub name: String,
    pub version: Version,
    /// That of the file's format.
    pub cabal_version: Version,
    pub file: Arc<File>,
    /// Each flag, in lower case, with its default.
    pub flags: IndexMap<String, bool>,
    /// The libraries come first, and the dormant ones last.
    pub components: Vec<Component>,
    /// The components that name no source folder under any condition.
    pub without_source_dirs: Vec<ComponentName>,
}

/// What a project sets for one of its packages.
#[derive(Clone, Debug, Default)]
pub struct Configuration {
    pub flags: Vec<(String, bool)>,
    pub ghc_options: Vec<String>,
}

struct Reader<'i, 'a> {
    facts: BuildFacts<'i>,
    common: Vec<&'i Section<'a>>,
}

/// One reading of a component's section.
#[derive(Default)]
struct Reading<'i, 'a> {
    component: Component,
    imported: FxHashSet<&'a str>,
    not_taken: Vec<&'i Section<'a>>,
}

impl Package {
    /// `configure` is given the package's name. `compiler_version` is asked only by an `impl` condition.
    pub fn parse(
        file: File,
        configure: &dyn Fn(&str) -> Configuration,
        compiler_version: &dyn Fn() -> Version,
    ) -> Result<Self> {
        let file = Arc::new(file);
        let package = if file.path.ends_with(hpack::FILE_NAME) {
            let read = |document| Self::of_items(&file, &hpack::items(&document)?, configure, compiler_version);
            yaml::parse(&file.text).and_then(read).map(Self::with_inferred_modules)
        } else {
            layout::parse(&file.text).and_then(|items| Self::of_items(&file, &items, configure, compiler_version))
        };
        package.map_err(|error| error.in_file(&file))
    }

    fn of_items(
        file: &Arc<File>,
        items: &[CabalItem],
        configure: &dyn Fn(&str) -> Configuration,
        compiler_version: &dyn Fn() -> Version,
    ) -> Result<Self> {
        let name = first_word(items, "name").unwrap_or_default().to_owned();
        let (flags, configuration) = (flags(items), configure(&name));
        let facts =
            BuildFacts { flags: flags.clone().into_iter().chain(configuration.flags).collect(), compiler_version };
        let mut components = Reader { facts, common: Vec::new() }.components(items)?;
        components.sort_by_key(|component| (component.is_dormant, !component.is_library()));

        let names_folder =
            |name: &ComponentName| components.iter().any(|it| it.name == *name && !it.source_dirs.is_empty());
        let names = components.iter().filter(|it| !it.is_dormant).map(|it| it.name.clone());
        let without_source_dirs = names.filter(|name| !names_folder(name)).collect();
        let options: Vec<_> = configuration.ghc_options.iter().map(|text| layout::Excerpt { text, start: 0 }).collect();
        for component in &mut components {
            component.read_options(&options);
            if component.source_dirs.is_empty() {
                component.source_dirs.insert(PathBuf::new());
            }
        }
        let version_in = |field| {
            let words = layout::fields(items, field).flat_map(layout::CabalField::words);
            words.filter_map(|word| Version::parse(word.text.trim_start_matches(['>', '=']))).next().unwrap_or_default()
        };
        let (version, cabal_version) = (version_in("version"), version_in("cabal-version"));
        Ok(Self { name, version, cabal_version, file: file.clone(), flags, components, without_source_dirs })
    }

    /// hpack lists every module that it finds, and exposes them unless it is told which.
    fn with_inferred_modules(mut self) -> Self {
        let folder = self.folder().to_owned();
        for component in &mut self.components {
            component.language.get_or_insert(("Haskell2010".to_owned(), component.span));
            let exposes_all = component.is_library() && component.exposed_modules.is_empty();
            for file in component.source_dirs.iter().flat_map(|source_dir| module_files(&folder.join(source_dir))) {
                if component.modules.insert(file.with_extension("")) && exposes_all {
                    component.exposed_modules.insert(file.with_extension(""));
                }
            }
        }
        self
    }

    pub fn folder(&self) -> &Path {
        self.file.path.parent().unwrap_or(Path::new(""))
    }

    /// The files that describe it: there are two where hpack has written one of them.
    pub fn descriptions(&self) -> Vec<PathBuf> {
        let for_hpack = Some(self.folder().join(hpack::FILE_NAME)).filter(|it| it.is_file() && *it != self.file.path);
        [self.file.path.clone()].into_iter().chain(for_hpack).collect()
    }
}

/// The files under a source folder that Cabal could take for modules, from that folder.
pub fn module_files(source_dir: &Path) -> Vec<PathBuf> {
    const SUFFIXES: [&str; 8] = ["hs", "lhs", "hsc", "chs", "x", "y", "ly", "cpphs"];
    let root = Path::new(".").join(source_dir);
    let is_named = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0
            || name.starts_with(char::is_uppercase) && !(entry.depth() == 1 && name.starts_with("Setup."))
    };
    let entries = WalkDir::new(&root).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_named);
    let files = entries.flatten().filter_map(|entry| Some(entry.path().strip_prefix(&root).ok()?.to_owned()));
    files.filter(|file| file.extension().is_some_and(|suffix| SUFFIXES.iter().any(|it| suffix == *it))).collect()
}

fn flags(items: &[CabalItem]) -> IndexMap<String, bool> {
    let flags =
        items.iter().filter_map(CabalItem::as_section).filter(|section| section.keyword == "flag").map(|flag| {
            let is_off = first_word(&flag.items, "default").is_some_and(|word| word.eq_ignore_ascii_case("false"));
            (flag.argument.text.to_lowercase(), !is_off)
        });
    flags.collect()
}

impl<'i, 'a> Reader<'i, 'a> {
    fn components(&mut self, top: &'i [CabalItem<'a>]) -> Result<Vec<Component>> {
        let mut components = Vec::new();
        for section in top.iter().filter_map(CabalItem::as_section) {
            if section.keyword == "common" {
                self.common.push(section);
            } else if let Some(name) = ComponentName::of(section) {
                let empty = Component { name, span: section.heading, ..Component::default() };
                self.add_variants(&section.items, empty, &FxHashSet::default(), &mut components)?;
            }
        }
        // The oldest format describes its library with no section.
        if components.is_empty() {
            self.add_variants(top, Component::default(), &FxHashSet::default(), &mut components)?;
        }
        Ok(components)
    }

    /// Adds `component` with the items applied, and a dormant one for each branch that would bring it more sources.
    fn add_variants(
        &self,
        items: &'i [CabalItem<'a>],
        component: Component,
        imported: &FxHashSet<&'a str>,
        found: &mut Vec<Component>,
    ) -> Result<()> {
        let sources = |component: &Component| (component.source_dirs.len(), component.modules.len());
        let sources_before = sources(&component);
        let mut reading = Reading { component, imported: imported.clone(), not_taken: Vec::new() };
        self.read(items, &mut reading)?;
        if !reading.component.is_dormant || sources(&reading.component) != sources_before {
            found.push(reading.component.clone());
        }
        for branch in reading.not_taken {
            let dormant = Component { is_dormant: true, ..reading.component.clone() };
            self.add_variants(&branch.items, dormant, &reading.imported, found)?;
        }
        Ok(())
    }

    fn read(&self, items: &'i [CabalItem<'a>], reading: &mut Reading<'i, 'a>) -> Result<()> {
        for word in layout::fields(items, "import").flat_map(layout::CabalField::list) {
            let is_meant = |common: &&&Section| common.argument.text == word.text && common.heading.end <= word.start;
            let common = self.common.iter().find(is_meant).ok_or_else(|| {
                let message = format!("no common stanza `{}` comes before this", word.text);
                Diagnostic::new(Code::Package, message).at(word.span(), "")
            })?;
            if reading.imported.insert(word.text) {
                self.read(&common.items, reading)?;
            }
        }
        // As in Cabal, what holds under a condition comes after what always holds, wherever it is written.
        items.iter().filter_map(CabalItem::as_field).for_each(|field| reading.component.read_field(field));
        for (branch, is_taken) in self.facts.branches(items)? {
            if is_taken {
                self.read(&branch.items, reading)?;
            } else {
                reading.not_taken.push(branch);
            }
        }
        Ok(())
    }
}
