//! The modules of other packages: embedded for common ones, read from the user's GHC for the rest.

pub mod autogen;
mod cache;
mod consulted;
mod database;
mod embedded;
pub mod generate;
mod ghc;
mod installed;
mod module;
mod normalise;
pub mod places;
mod trim;
mod version;
mod wired;

use std::borrow::Cow;
use std::process::Command;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use embedded::Embedded;
pub use ghc::{Ghc, real_program};
use installed::Installed;
pub use module::{Entity, LibraryModule};
use rustc_hash::{FxHashMap, FxHashSet};
pub use version::{Version, evaluate_tests};

use crate::source::{Word, intern};

/// The compiler of a build, and what is known of the packages that the build uses.
#[derive(Clone, Debug, Default)]
pub struct Toolchain {
    pub ghc: Ghc,
    /// `None` if the compiler cannot be run.
    pub compiler_version: Option<Version>,
    /// The ids of installed packages.
    pub units: FxHashSet<String>,
    pub versions: FxHashMap<String, Version>,
    pub constraints: Vec<Dependency>,
}

/// An entry of `build-depends`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dependency {
    pub package: String,
    /// `None` for the library that has the package's name.
    pub library: Option<String>,
    pub range: String,
}

type Slot = Arc<OnceLock<Option<Arc<LibraryModule>>>>;

#[derive(Default)]
pub struct Library {
    installed: Option<Installed>,
    /// The packages of the project itself, which need not be installed.
    local_versions: RwLock<FxHashMap<String, Version>>,
    /// A slot for each module, so that threads wait only for the module that they ask for.
    loaded: RwLock<FxHashMap<Word, Slot>>,
    original_names: RwLock<FxHashMap<Word, Word>>,
}

/// The first GHC whose own interfaces replace the embedded ones.
const FIRST_NEWER_GHC: [u64; 2] = [9, 2];

/// From here on, what `base` exports is defined under other names, in `ghc-internal`.
const FIRST_GHC_WITH_MOVED_BASE: [u64; 2] = [9, 10];

/// The modules that define kinds, primitive types and syntax. The type checker knows them as they are embedded.
const PRIMITIVE_MODULES: [&str; 2] = ["GHC.Prim", "GHC.Types"];

impl Library {
    /// The packages that ship with the tool. It never runs GHC.
    #[cfg(test)]
    pub fn embedded() -> Library {
        Library::default()
    }

    /// Turns to GHC for what is not embedded, and runs it no earlier than that.
    pub fn with(toolchain: Toolchain) -> Library {
        Library { installed: Some(Installed::new(toolchain)), ..Library::default() }
    }

    /// Hidden modules are found too, since they define what others export.
    pub fn module(&self, name: Word) -> Option<Arc<LibraryModule>> {
        if let Some(known) =
            self.loaded.read().unwrap_or_else(PoisonError::into_inner).get(&name).and_then(|slot| slot.get())
        {
            return known.clone();
        }
        let slot = self.loaded.write().unwrap_or_else(PoisonError::into_inner).entry(name).or_default().clone();
        slot.get_or_init(|| self.text(&name).map(LibraryModule::read).map(Arc::new)).clone()
    }

    fn text(&self, name: &str) -> Option<Cow<'static, str>> {
        let installed = || self.installed.as_ref()?.interface(name).ok();
        Some(match embedded::module(name) {
            Some(embedded) if !self.is_superseded(embedded) => embedded.text.into(),
            // Of two declarations of one name, the later counts.
            Some(embedded) if PRIMITIVE_MODULES.contains(&name) => {
                let newer = installed().unwrap_or_default();
                let newer = newer.split_inclusive('\n').filter(|line| !line.starts_with("instance "));
                newer.chain([embedded.text]).collect::<String>().into()
            }
            Some(embedded) => installed().map_or(embedded.text.into(), Into::into),
            None => autogen::interface(name).or_else(installed)?.into(),
        })
    }

    /// Whether the build uses another version of the module's package.
    fn is_superseded(&self, module: Embedded) -> bool {
        let compiler = self.compiler_version();
        if compiler.is_at_least(&FIRST_NEWER_GHC) {
            return !compiler.is_at_least(&FIRST_GHC_WITH_MOVED_BASE);
        }
        let planned = self.installed.as_ref().and_then(|installed| installed.planned_version(module.package));
        !embedded::COMPILERS_OWN.contains(&module.package)
            && planned.is_some_and(|planned| Some(planned) > embedded::package_version(module.package))
    }

    /// Whether the module belongs to one of the common packages that ship with the tool.
    pub fn is_embedded(name: Word) -> bool {
        embedded::module(&name).is_some()
    }

    /// The package of a module that is known to be exposed.
    pub fn package_of(&self, name: Word) -> Option<&str> {
        embedded::module(&name).map(|embedded| embedded.package).or_else(|| self.exposing_package(name))
    }

    /// It takes GHC to say this, since the embedded interfaces include hidden modules.
    pub fn exposing_package(&self, name: Word) -> Option<&str> {
        self.installed.as_ref()?.exposing_package(&name)
    }

    /// The module that an import of `name` means. A package can pass one on under a new name.
    pub fn original_name(&self, name: Word) -> Word {
        if Self::is_embedded(name) || autogen::interface(&name).is_some() {
            return name;
        }
        if let Some(&known) = self.original_names.read().unwrap_or_else(PoisonError::into_inner).get(&name) {
            return known;
        }
        let original =
            self.installed.as_ref().and_then(|installed| installed.original_name(&name)).map_or(name, intern);
        self.original_names.write().unwrap_or_else(PoisonError::into_inner).insert(name, original);
        original
    }

    /// Why [`Library::module`] has nothing for `name`, as a note for the user.
    pub fn why_missing(&self, name: Word) -> String {
        match self.installed.as_ref().map(|installed| installed.interface(&name)) {
            Some(Err(reason)) => reason,
            _ => format!("`{name}` is not among the built-in interfaces"),
        }
    }

    /// Where two packages have a module of the same name, one of these wins, in a version that they allow.
    pub fn depend_on(&self, dependencies: &[Dependency]) {
        self.installed.iter().for_each(|installed| installed.depend_on(dependencies));
    }

    pub fn add_local_package(&self, name: &str, version: &Version) {
        self.local_versions.write().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned(), version.clone());
    }

    /// Whether the package is in GHC's own databases, so that no build has to make it.
    pub fn comes_with_compiler(&self, package: &str) -> bool {
        self.installed.as_ref().is_some_and(|installed| installed.comes_with_compiler(package))
    }

    /// The version that the build uses, or else the embedded one.
    pub fn package_version(&self, package: &str) -> Option<Version> {
        let local = self.local_versions.read().unwrap_or_else(PoisonError::into_inner).get(package).cloned();
        local.or_else(|| self.installed.as_ref()?.version(package)).or_else(|| embedded::package_version(package))
    }

    /// The version of the user's GHC, or else of the one that the embedded interfaces come from.
    pub fn compiler_version(&self) -> Version {
        let installed = self.installed.as_ref().and_then(Installed::compiler_version);
        installed.cloned().unwrap_or_else(embedded::compiler_version)
    }

    /// The macros that the user's GHC defines, if there is a GHC to ask.
    pub fn predefined_macros(&self) -> Option<&FxHashMap<String, String>> {
        self.installed.as_ref()?.predefined_macros()
    }

    /// GHC, set to see the packages that are read here.
    pub fn compiler(&self) -> Command {
        let Some(installed) = &self.installed else { return Ghc::default().command() };
        let mut command = installed.ghc().command();
        command.args(installed.contested_units().into_iter().flat_map(|unit| ["-package-id", unit]));
        command
    }
}

#[cfg(test)]
mod tests;
