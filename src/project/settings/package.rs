//! What a `.cabal` file says about how its modules are read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::condition::Facts;
use super::layout::{self, Item, Piece};
use crate::diagnostic::{Code, Diagnostic, File, Result, Span};

#[derive(Debug)]
pub struct Package {
    pub name: String,
    pub file: Arc<File>,
    /// The libraries come first.
    pub components: Vec<Component>,
}

/// A library, executable, test suite or benchmark. Folders are relative to the `.cabal` file.
#[derive(Clone, Debug, Default)]
pub struct Component {
    pub is_library: bool,
    /// Where its section starts.
    pub span: Span,
    pub source_dirs: IndexSet<PathBuf>,
    /// The language, then the extensions, each with the place where it is written.
    pub extensions: IndexSet<(String, Span)>,
    pub macros: IndexSet<String>,
    pub include_dirs: IndexSet<PathBuf>,
    pub dependencies: IndexSet<String>,
    /// Each module and main file, as a path inside a source folder with no suffix.
    pub modules: IndexSet<PathBuf>,
}

const COMPONENTS: [&str; 5] = ["library", "executable", "test-suite", "benchmark", "foreign-library"];

struct Reader<'a> {
    facts: Facts<'a>,
    common: FxHashMap<&'a str, Component>,
}

impl Package {
    /// Flags have their default values. `compiler_version` is asked only by an `impl` condition.
    pub fn parse(file: File, compiler_version: &dyn Fn() -> String) -> Result<Self> {
        let file = Arc::new(file);
        let items = layout::parse(&file.text);
        let mut reader =
            Reader { facts: Facts { flags: flags(&items), compiler_version }, common: FxHashMap::default() };
        let mut components = reader.components(&items).map_err(|error| error.in_file(&file))?;
        components.sort_by_key(|component| !component.is_library);
        for component in components.iter_mut().filter(|component| component.source_dirs.is_empty()) {
            component.source_dirs.insert(PathBuf::new());
        }
        Ok(Self { name: first_word(&items, "name").unwrap_or_default().to_owned(), components, file: file.clone() })
    }

    pub fn folder(&self) -> &Path {
        self.file.path.parent().unwrap_or(Path::new(""))
    }
}

fn first_word<'a>(items: &[Item<'a>], field: &str) -> Option<&'a str> {
    items.iter().find_map(|item| match item {
        Item::Field { name, value } if name == field => {
            value.iter().flat_map(|line| line.words(&[])).next().map(|word| word.text)
        }
        _ => None,
    })
}

fn flags(items: &[Item]) -> FxHashMap<String, bool> {
    let flag = |item: &Item| match item {
        Item::Section { keyword, argument, items, .. } if keyword == "flag" => {
            let is_off = first_word(items, "default").is_some_and(|word| word.eq_ignore_ascii_case("false"));
            Some((argument.text.to_lowercase(), !is_off))
        }
        _ => None,
    };
    items.iter().filter_map(flag).collect()
}

impl<'a> Reader<'a> {
    fn components(&mut self, top: &[Item<'a>]) -> Result<Vec<Component>> {
        let mut components = Vec::new();
        for item in top {
            let Item::Section { keyword, heading, argument, items } = item else { continue };
            let mut component = Component { is_library: keyword == "library", span: *heading, ..Component::default() };
            if keyword == "common" {
                self.read(items, &mut component)?;
                self.common.insert(argument.text, component);
            } else if COMPONENTS.contains(&keyword.as_str()) {
                self.read(items, &mut component)?;
                components.push(component);
            }
        }
        // The oldest format describes its library with no section.
        if components.is_empty() {
            let mut library = Component { is_library: true, ..Component::default() };
            self.read(top, &mut library)?;
            components.push(library);
        }
        Ok(components)
    }

    fn read(&self, items: &[Item], component: &mut Component) -> Result<()> {
        let mut is_settled = true;
        for item in items {
            match item {
                Item::Field { name, value } => self.field(name, value, component)?,
                Item::Section { keyword, argument, items, .. } => {
                    is_settled &= keyword != "if";
                    let is_taken = match keyword.as_str() {
                        "if" | "elif" if !is_settled => self.facts.holds(argument.text).ok_or_else(|| {
                            Diagnostic::new(Code::Package, "this condition cannot be evaluated")
                                .at(argument.span(), "it is malformed, or names a flag that is not declared")
                        })?,
                        keyword => keyword == "else" && !is_settled,
                    };
                    if is_taken {
                        is_settled = true;
                        self.read(items, component)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn field(&self, name: &str, value: &[Piece], component: &mut Component) -> Result<()> {
        let list = || value.iter().flat_map(|line| line.words(&[',']));
        let folders =
            || list().map(|word| Path::new(word.text).components().filter(|part| part.as_os_str() != ".").collect());
        let placed = |word: Piece| (word.text.to_owned(), word.span());
        match name {
            "import" => {
                for word in list() {
                    let missing = || {
                        Diagnostic::new(Code::Package, format!("no common stanza `{}` comes before this", word.text))
                    };
                    component.import(self.common.get(word.text).ok_or_else(|| missing().at(word.span(), ""))?);
                }
            }
            "hs-source-dirs" | "hs-source-dir" => component.source_dirs.extend(folders()),
            "include-dirs" => component.include_dirs.extend(folders()),
            "default-language" => list().for_each(|word| _ = component.extensions.shift_insert(0, placed(word))),
            "default-extensions" | "extensions" => component.extensions.extend(list().map(placed)),
            "cpp-options" | "ghc-options" => {
                value.iter().flat_map(|line| line.words(&[])).for_each(|flag| component.flag(flag))
            }
            "exposed-modules" | "other-modules" => {
                component.modules.extend(list().map(|word| word.text.replace('.', "/").into()))
            }
            "main-is" => component.modules.extend(list().map(|word| Path::new(word.text).with_extension(""))),
            "build-depends" => {
                let names =
                    list().filter_map(|word| word.text.split(|c: char| !c.is_alphanumeric() && c != '-').next());
                component
                    .dependencies
                    .extend(names.filter(|name| name.starts_with(char::is_alphabetic)).map(String::from));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Component {
    fn import(&mut self, common: &Component) {
        self.source_dirs.extend(common.source_dirs.iter().cloned());
        self.extensions.extend(common.extensions.iter().cloned());
        self.macros.extend(common.macros.iter().cloned());
        self.include_dirs.extend(common.include_dirs.iter().cloned());
        self.dependencies.extend(common.dependencies.iter().cloned());
        self.modules.extend(common.modules.iter().cloned());
    }

    fn flag(&mut self, flag: Piece) {
        match flag.text.trim_start_matches("-optP").split_at_checked(2) {
            Some(("-X", extension)) => _ = self.extensions.insert((extension.to_owned(), flag.span())),
            Some(("-c", "pp")) => _ = self.extensions.insert(("CPP".to_owned(), flag.span())),
            Some(("-D", definition)) => _ = self.macros.insert(definition.to_owned()),
            Some(("-U", name)) => self.macros.retain(|definition| definition.split('=').next() != Some(name)),
            Some(("-I", folder)) => _ = self.include_dirs.insert(folder.into()),
            _ => {}
        }
    }
}
