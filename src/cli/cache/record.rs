//! What is kept of a run: its result, and fingerprints of all that went into it.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::Arc;
use std::{env, fs};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::Product;
use crate::cli::input::Input;
use crate::diagnostic::{Diagnostic, OffsetMap, StoredWarning};
use crate::emit::Translation;
use crate::parallel;
use crate::project::library::Library;
use crate::project::{Project, ProjectModule};
use crate::rewrite::{Options, Outcome, ties};
use crate::source::{Source, intern};

/// All that decides a translation, but for the libraries: which of those count is known only afterwards.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Key {
    /// Of the tool, the compiler, the flags, and the list of files with the extensions that are set for each.
    setting: u128,
    pub sources: Vec<u128>,
}

#[derive(Serialize, Deserialize)]
pub struct CacheRecord {
    pub key: Key,
    /// The fingerprint of each library module that was asked for.
    pub libraries: BTreeMap<String, u128>,
    /// One for each source, in the same order.
    pub modules: Vec<ModuleRecord>,
    /// The text of each new module, by its path.
    pub added: Vec<(String, String)>,
    pub blocked: Vec<StoredWarning>,
    pub warnings: Vec<StoredWarning>,
    /// See [`Outcome::poly_kinded_for`].
    pub poly_kinded_for: Option<usize>,
    /// See [`ties::is_divisible`].
    pub is_divisible: bool,
}

#[derive(Serialize, Deserialize)]
pub struct ModuleRecord {
    /// `None` if it is left as it is.
    pub translation: Option<String>,
    pub imports: Vec<usize>,
    /// Its types that gain witnesses.
    pub rewritten: Vec<String>,
    /// See [`ties::fingerprint`].
    pub ties: u64,
}

impl Key {
    /// `None` if the tool cannot find its own file. Two builds of one version may differ.
    pub fn of(input: &Input, options: &Options) -> Option<Self> {
        let program = env::current_exe().ok()?;
        let build = fs::metadata(&program).ok()?;
        let mut hasher = Xxh3::new();
        (env!("CARGO_PKG_VERSION"), program, build.len(), build.modified().ok()?).hash(&mut hasher);
        format!("{options:?}").hash(&mut hasher);
        (input.built_as_they_are(), input.settings.library.compiler_version().to_string()).hash(&mut hasher);
        for (source, entry) in input.sources.iter().zip(&input.entries) {
            (source.file.path.as_os_str(), entry.role as u8, source.default_extensions().state()).hash(&mut hasher);
        }
        let mut sources: Vec<u128> = input.sources.par_iter().map(|source| source.fingerprint()).collect();
        // Where an import leads can change with no change to the importer. A sum does not mind the order.
        for ((importer, name), link) in &input.links {
            sources[*importer] = sources[*importer].wrapping_add(xxh3_128(format!("{name} {link:?}").as_bytes()));
        }
        Some(Self { setting: hasher.digest128(), sources })
    }
}

impl CacheRecord {
    /// The product of an outcome, and its record, unless a warning points outside the sources.
    pub fn beside(
        outcome: Outcome,
        key: Key,
        input: &Input,
        project: &Project,
        options: &Options,
    ) -> (Product, Option<Self>) {
        let (poly_kinded_for, is_divisible) = (outcome.poly_kinded_for, ties::is_divisible(project, options, &outcome));
        let product = Product::of(input, outcome);
        let Product { translation: Translation { changed, added, warnings, .. }, blocked, rewritten } = &product;
        let module = |module: &ProjectModule| ModuleRecord {
            translation: changed.get(&module.index).map(|source| source.text().to_owned()),
            imports: module.imported.values().copied().collect(),
            rewritten: rewritten.get(&module.index).into_iter().flatten().map(|name| name.to_string()).collect(),
            ties: ties::fingerprint(module, options.target),
        };
        let library = |name| (format!("{name}"), project.library.fingerprint(name));
        let record = stored(blocked, project).zip(stored(warnings, project)).map(|(blocked, warnings)| Self {
            key,
            libraries: project.library.consulted().into_par_iter().map(library).collect(),
            modules: parallel::map(&project.modules, module),
            added: added.iter().map(|new| (new.file.path.display().to_string(), new.text().to_owned())).collect(),
            blocked,
            warnings,
            poly_kinded_for,
            is_divisible,
        });
        (product, record)
    }

    /// Whether nothing but the contents of sources has changed since.
    pub fn has_setting_of(&self, key: &Key, library: &Library) -> bool {
        self.key.setting == key.setting
            && self.libraries.par_iter().all(|(name, fingerprint)| library.fingerprint(intern(name)) == *fingerprint)
    }

    pub fn product(&self, input: &Input) -> Product {
        let changed =
            self.modules.par_iter().zip(&input.sources).enumerate().filter_map(|(index, (module, source))| {
                Some((index, Arc::new(source.edited(module.translation.clone()?, OffsetMap::default()))))
            });
        let added = self.added.iter().map(|(path, text)| Arc::new(Source::generated(path, text.clone())));
        let restored = |warnings: &[StoredWarning]| {
            let file_of = |index: usize| Some(input.sources.get(index)?.file.clone());
            warnings.iter().map(|warning| warning.restore(file_of)).collect()
        };
        let translation = Translation {
            changed: changed.collect(),
            added: added.collect(),
            warnings: restored(&self.warnings),
            ..Translation::default()
        };
        let homes = self.modules.iter().enumerate().filter(|(_, module)| !module.rewritten.is_empty());
        let rewritten =
            homes.map(|(index, module)| (index, module.rewritten.iter().map(|name| intern(name)).collect()));
        Product { translation, blocked: restored(&self.blocked), rewritten: rewritten.collect() }
    }
}

fn stored(warnings: &[Diagnostic], project: &Project) -> Option<Vec<StoredWarning>> {
    let files = project.modules.iter().map(|module| (Arc::as_ptr(&module.source.file), module.index));
    let numbers: FxHashMap<_, usize> = files.collect();
    warnings.iter().map(|warning| StoredWarning::of(warning, |file| numbers.get(&Arc::as_ptr(file)).copied())).collect()
}
