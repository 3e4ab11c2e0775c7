//! The modules of other packages: embedded for common ones, read from the user's GHC for the rest.

mod consulted;
mod embedded;
pub mod generate;
mod ghc;
mod installed;
mod module;
mod normalise;
mod trim;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

pub use ghc::Ghc;
use installed::Installed;
pub use module::{Entity, LibraryModule};
use rustc_hash::FxHashMap;

use crate::source::Word;

type Slot = Arc<OnceLock<Option<Arc<LibraryModule>>>>;

pub struct Library {
    installed: Option<Installed>,
    /// A slot for each module, so that threads wait only for the module that they ask for.
    loaded: RwLock<FxHashMap<Word, Slot>>,
}

impl Library {
    /// The packages that ship with the tool. It never runs GHC.
    #[cfg(test)]
    pub fn embedded() -> Library {
        Library { installed: None, loaded: RwLock::default() }
    }

    /// Turns to `ghc` for what is not embedded, and runs it no earlier than that.
    pub fn with_ghc(ghc: Ghc) -> Library {
        Library { installed: Some(Installed::new(ghc)), loaded: RwLock::default() }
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
        match embedded::module(name) {
            Some(text) => Some(text.into()),
            None => Some(self.installed.as_ref()?.interface(name).ok()?.into()),
        }
    }

    /// Whether the module can be had without running GHC.
    pub fn is_embedded(name: Word) -> bool {
        embedded::module(&name).is_some()
    }

    /// Why [`Library::module`] has nothing for `name`, as a note for the user.
    pub fn why_missing(&self, name: Word) -> String {
        match self.installed.as_ref().map(|installed| installed.interface(&name)) {
            Some(Err(reason)) => reason,
            _ => format!("`{name}` is not among the built-in interfaces"),
        }
    }

    /// Where two packages have a module of the same name, one of these wins. Only the first call counts.
    pub fn prefer_packages(&self, names: Vec<String>) {
        self.installed.iter().for_each(|installed| _ = installed.preferred.set(names.clone()));
    }

    /// A version such as `4.15.1.0`: the installed one, or else the embedded one.
    pub fn package_version(&self, package: &str) -> Option<String> {
        let installed = self.installed.as_ref().and_then(|installed| installed.version(package));
        installed.or_else(|| embedded::package_version(package).map(str::to_owned))
    }

    /// The version of the user's GHC, or else of the one that the embedded interfaces come from.
    pub fn compiler_version(&self) -> String {
        let installed = self.installed.as_ref().and_then(Installed::compiler_version);
        installed.unwrap_or(embedded::compiler_version()).to_owned()
    }
}

#[cfg(test)]
mod tests;
