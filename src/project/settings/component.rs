//! A library, executable, test suite or benchmark, and what each field of its section means.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr};

use super::layout::{CabalField, Excerpt, Section};
use super::overlay;
use crate::diagnostic::Span;
use crate::project::library::Dependency;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, EnumString, IntoStaticStr, Serialize, Deserialize)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
pub enum ComponentKind {
    #[default]
    Library,
    Executable,
    TestSuite,
    Benchmark,
    ForeignLibrary,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ComponentName {
    pub kind: ComponentKind,
    /// Empty for the library that has the package's name.
    pub name: String,
}

/// Folders are relative to the package's.
#[derive(Clone, Debug, Default)]
pub struct Component {
    pub name: ComponentName,
    /// Where its section starts.
    pub span: Span,
    /// Whether this is the component as it would be if a condition that fails were to hold.
    pub is_dormant: bool,
    /// The folders that the user writes in.
    pub source_dirs: IndexSet<PathBuf>,
    /// Whether a source folder is the one that the pre-build step fills.
    pub has_overlay: bool,
    pub language: Option<(String, Span)>,
    /// Each with the place where it is written.
    pub extensions: IndexSet<(String, Span)>,
    pub macros: IndexSet<String>,
    pub include_dirs: IndexSet<PathBuf>,
    /// The program that `-pgmF` names.
    pub preprocessor: Option<String>,
    pub warns_of_unused_packages: bool,
    pub dependencies: Vec<Dependency>,
    pub mixins: Vec<Mixin>,
    /// Each module and main file, as a path inside a source folder with no suffix.
    pub modules: IndexSet<PathBuf>,
    pub exposed_modules: IndexSet<PathBuf>,
    pub reexports: Vec<Renaming>,
}

/// `A as B`, or just `A`.
#[derive(Clone, Debug)]
pub struct Renaming {
    pub original: String,
    pub name: String,
}

/// Which modules of a dependency are seen, and under what names.
#[derive(Clone, Debug)]
pub struct Mixin {
    pub dependency: Dependency,
    /// Whether the list names the modules that are not seen.
    pub is_hiding: bool,
    pub modules: Vec<Renaming>,
}

impl ComponentName {
    pub const MAIN_LIBRARY: Self = Self { kind: ComponentKind::Library, name: String::new() };

    pub(super) fn of(section: &Section) -> Option<Self> {
        Some(Self { kind: section.keyword.parse().ok()?, name: section.argument.text.to_owned() })
    }
}

/// The path of a module inside a source folder, with no suffix.
pub fn module_path(module: &str) -> PathBuf {
    module.replace('.', "/").into()
}

/// With no `.` in it, so that equal folders have equal paths.
pub(super) fn folder_path(written: &str) -> PathBuf {
    Path::new(written).components().filter(|part| part.as_os_str() != ".").collect()
}

impl Component {
    pub fn is_library(&self) -> bool {
        self.name.kind == ComponentKind::Library
    }

    pub fn runs_gadtless_pp(&self) -> bool {
        self.preprocessor.as_ref().is_some_and(|program| is_gadtless_pp(program))
    }

    /// The edition and then the extensions.
    pub fn language_words(&self) -> impl Iterator<Item = &(String, Span)> {
        self.language.iter().chain(&self.extensions)
    }

    pub(super) fn read_field(&mut self, field: &CabalField) {
        let modules = || field.list().into_iter().map(|word| module_path(word.text));
        let folders = || field.list().into_iter().map(|word| folder_path(word.text));
        match field.name.as_str() {
            "hs-source-dirs" | "hs-source-dir" => {
                self.has_overlay |= folders().any(|folder| overlay::is_overlay(&folder));
                self.source_dirs.extend(folders().filter(|folder| !overlay::is_overlay(folder)));
            }
            "include-dirs" => self.include_dirs.extend(folders()),
            "default-language" => self.language = field.list().pop().map(placed),
            "default-extensions" | "extensions" => self.extensions.extend(field.list().into_iter().map(placed)),
            "cpp-options" | "ghc-options" => self.read_options(&field.words()),
            "exposed-modules" => {
                self.modules.extend(modules());
                self.exposed_modules.extend(modules());
            }
            "other-modules" | "test-module" => self.modules.extend(modules()),
            "main-is" => self.modules.extend(folders().map(|file| file.with_extension(""))),
            "build-depends" => self.dependencies.extend(field.entries().iter().flat_map(|entry| dependencies(entry))),
            "mixins" => self.mixins.extend(field.entries().iter().filter_map(|entry| mixin(entry))),
            "reexported-modules" => self.reexports.extend(field.entries().iter().filter_map(|entry| renaming(entry))),
            _ => {}
        }
    }

    /// Takes what concerns reading from GHC's flags.
    pub(super) fn read_options(&mut self, flags: &[Excerpt]) {
        for (index, &flag) in flags.iter().enumerate() {
            self.warns_of_unused_packages |= flag.text.ends_with("unused-packages") || flag.text == "-Weverything";
            match flag.text.trim_start_matches("-optP").split_at_checked(2) {
                Some(("-X", extension)) => _ = self.extensions.insert((extension.to_owned(), flag.span())),
                Some(("-c", "pp")) => _ = self.extensions.insert(("CPP".to_owned(), flag.span())),
                Some(("-D", definition)) => _ = self.macros.insert(definition.to_owned()),
                Some(("-U", name)) => self.macros.retain(|definition| definition.split('=').next() != Some(name)),
                Some(("-I", folder)) => _ = self.include_dirs.insert(folder.into()),
                Some(("-p", "gmF")) => self.preprocessor = flags.get(index + 1).map(|program| program.text.to_owned()),
                Some(("-p", rest)) if rest.starts_with("gmF") => {
                    self.preprocessor = Some(rest["gmF".len()..].trim_start_matches('=').to_owned());
                }
                _ => {}
            }
        }
    }
}

pub fn is_gadtless_pp(program: &str) -> bool {
    Path::new(program).file_stem().is_some_and(|name| name == "gadtless-pp")
}

fn placed(word: Excerpt) -> (String, Span) {
    (word.text.to_owned(), word.span())
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '-').unwrap_or(text.len()))
}

/// `p`, `p:a` or `p:{a, b}`, and then a range.
pub(super) fn dependencies(entry: &str) -> Vec<Dependency> {
    let (package, rest) = split_name(entry);
    let (libraries, range) = match rest.strip_prefix(':') {
        Some(rest) => rest.strip_prefix('{').and_then(|set| set.split_once('}')).unwrap_or(split_name(rest)),
        None => (package, rest),
    };
    let on_library = |library: &str| Dependency {
        package: package.to_owned(),
        library: (library != package).then(|| library.to_owned()),
        range: range.trim().to_owned(),
    };
    libraries.split(',').map(str::trim).map(on_library).collect()
}

/// `p (A, B as C)` or `p hiding (A)`. What follows `requires` concerns signatures.
fn mixin(entry: &str) -> Option<Mixin> {
    let mut dependency = dependencies(entry.split(" requires").next()?).pop()?;
    let list = std::mem::take(&mut dependency.range);
    let modules = list.trim_start_matches("hiding").split(['(', ',', ')']).filter_map(renaming).collect();
    Some(Mixin { dependency, is_hiding: !list.starts_with('('), modules })
}

/// The original may have `package:` in front.
fn renaming(entry: &str) -> Option<Renaming> {
    let words: Vec<&str> = entry.rsplit(':').next()?.split_whitespace().collect();
    Some(Renaming { original: (*words.first()?).to_owned(), name: (*words.last()?).to_owned() })
}
