//! The descriptions of installed packages, read from the files of a package database.
//!
//! That is all that `ghc-pkg dump` would print, at no cost for starting it, and never out of date.

use std::fs;
use std::path::{Path, PathBuf};

use super::Version;

#[derive(Debug, Default)]
pub(super) struct InstalledPackage {
    pub id: String,
    pub name: String,
    pub version: Version,
    pub is_exposed: bool,
    pub exposed_modules: Vec<String>,
    pub hidden_modules: Vec<String>,
    /// Each module that it passes on under a new name, with the name that it has at home.
    pub renamed_modules: Vec<(String, String)>,
    pub depends: Vec<String>,
    import_dirs: Vec<PathBuf>,
}

/// The packages of a database. One that is not there yet has none.
pub(super) fn read(database: &Path) -> Vec<InstalledPackage> {
    let files = fs::read_dir(database).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> = files.filter(|file| file.extension().is_some_and(|it| it == "conf")).collect();
    files.sort();
    let root = database.parent().unwrap_or(database).to_string_lossy();
    let texts = files.iter().filter_map(|file| fs::read(file).ok());
    texts.map(|bytes| InstalledPackage::read(&String::from_utf8_lossy(&bytes).replace("${pkgroot}", &root))).collect()
}

impl InstalledPackage {
    pub fn read(description: &str) -> Self {
        let mut fields: Vec<(&str, String)> = Vec::new();
        for line in description.lines() {
            match (line.split_once(':').filter(|_| !line.starts_with(' ')), fields.last_mut()) {
                (Some((name, value)), _) => fields.push((name, value.to_owned())),
                (None, Some((_, value))) => value.extend(["\n", line]),
                (None, None) => {}
            }
        }
        let (mut package, mut owner) = (Self::default(), None);
        for (name, value) in &fields {
            let value = value.trim();
            let words = || value.split([' ', ',', '\n']).filter(|word| !word.is_empty());
            match *name {
                "id" => package.id = value.to_owned(),
                "name" => package.name = value.to_owned(),
                // The `name` of a sublibrary is an encoded one.
                "package-name" => owner = Some(value.to_owned()),
                "version" => package.version = Version::parse(value).unwrap_or_default(),
                "exposed" => package.is_exposed = value == "True",
                "exposed-modules" => package.add_exposed(&words().collect::<Vec<_>>()),
                "hidden-modules" => package.hidden_modules = words().map(String::from).collect(),
                "depends" => package.depends = words().map(String::from).collect(),
                "import-dirs" => {
                    package.import_dirs = value.lines().map(|it| it.trim().trim_matches('"').into()).collect()
                }
                _ => {}
            }
        }
        Self { name: owner.unwrap_or(package.name), ..package }
    }

    /// Each entry is `M`, or `M from unit:N` for a module of another package.
    fn add_exposed(&mut self, mut words: &[&str]) {
        while let Some(&name) = words.split_off_first() {
            let ["from", origin, rest @ ..] = words else {
                self.exposed_modules.push(name.to_owned());
                continue;
            };
            let original = origin.rsplit(':').next().unwrap_or(origin);
            if original == name {
                self.exposed_modules.push(name.to_owned());
            } else {
                self.renamed_modules.push((name.to_owned(), original.to_owned()));
            }
            words = rest;
        }
    }

    pub fn interface_file(&self, module: &str) -> Option<PathBuf> {
        let relative = module.replace('.', "/");
        let candidates =
            self.import_dirs.iter().flat_map(|dir| ["hi", "dyn_hi"].map(|e| dir.join(&relative).with_extension(e)));
        candidates.into_iter().find(|file| file.is_file())
    }
}
