//! How the components of a workspace depend on one another, and where an import leads.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexSet;

use super::component::{Component, module_path};
use super::{Package, Settings};
use crate::diagnostic::{Place, Result};
use crate::project::library::Dependency;

/// A component, with its package. A dormant one equals the component that it is a form of.
#[derive(Clone, Debug)]
pub struct Unit {
    pub package: Arc<Package>,
    index: usize,
}

/// The module that an import means.
pub struct Origin {
    /// Its name at home.
    pub module: String,
    /// `None` for a module of an installed package.
    pub library: Option<Unit>,
}

impl Unit {
    /// Dormant ones too.
    pub fn all_of(package: &Arc<Package>) -> impl Iterator<Item = Unit> {
        (0..package.components.len()).map(|index| Unit { package: package.clone(), index })
    }

    /// From the current folder.
    pub fn source_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.source_dirs.iter().map(|folder| self.package.folder().join(folder))
    }

    pub fn place(&self) -> Place {
        Place { file: self.package.file.clone(), span: self.span }
    }

    /// Whether its build removes the GADTs that its sources have.
    pub fn is_translated_by_build(&self) -> bool {
        self.has_overlay || self.runs_gadtless_pp()
    }

    /// How `user` would name this library in `build-depends`, if it can.
    pub fn name_for(&self, user: &Unit) -> Option<String> {
        let (package, library) = (&self.package.name, &self.name.name);
        match library.as_str() {
            "" => Some(package.clone()),
            _ if !Arc::ptr_eq(&self.package, &user.package) => None,
            _ if self.package.cabal_version.is_at_least(&[3, 4]) => Some(format!("{package}:{library}")),
            _ => Some(library.clone()),
        }
    }
}

impl Deref for Unit {
    type Target = Component;

    fn deref(&self) -> &Component {
        &self.package.components[self.index]
    }
}

impl PartialEq for Unit {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.package, &other.package) && self.name == other.name
    }
}

impl Eq for Unit {}

impl Hash for Unit {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.package.name, &self.name).hash(state);
    }
}

impl Settings {
    /// The library of the workspace that a dependency names, if it is one.
    fn local_library(&self, user: &Unit, dependency: &Dependency) -> Result<Option<Unit>> {
        let library = |package: &Arc<Package>, name: &str| {
            Unit::all_of(package).find(|unit| unit.is_library() && unit.name.name == name)
        };
        // Before format 3.4, a bare name is first that of a library in the same package.
        if dependency.library.is_none()
            && !user.package.cabal_version.is_at_least(&[3, 4])
            && let Some(own) = library(&user.package, &dependency.package)
        {
            return Ok(Some(own));
        }
        let packages = self.siblings(&user.package)?;
        let named = packages.iter().find(|package| package.name == dependency.package);
        Ok(named.and_then(|package| library(package, dependency.library.as_deref().unwrap_or_default())))
    }

    /// The libraries of the workspace that are in its `build-depends`.
    pub fn libraries_of(&self, user: &Unit) -> Result<Vec<Unit>> {
        user.dependencies.iter().filter_map(|dependency| self.local_library(user, dependency).transpose()).collect()
    }

    /// The unit itself, and the libraries of the workspace that it is linked with.
    pub fn closure_of(&self, user: &Unit) -> Result<IndexSet<Unit>> {
        let (mut units, mut next) = (IndexSet::from([user.clone()]), 0);
        while let Some(unit) = units.get_index(next) {
            units.extend(self.libraries_of(unit)?);
            next += 1;
        }
        Ok(units)
    }

    /// Where the dependencies of `user` get `module` from. `None` if the workspace has no part in that.
    pub fn origin(&self, user: &Unit, module: &str) -> Result<Option<Origin>> {
        self.origin_beyond(user, module, &mut IndexSet::new())
    }

    fn origin_beyond(&self, user: &Unit, module: &str, asked: &mut IndexSet<Unit>) -> Result<Option<Origin>> {
        // Libraries that depend on each other cannot be built, but they can be written.
        if !asked.insert(user.clone()) {
            return Ok(None);
        }
        for dependency in &user.dependencies {
            let Some(name) = name_in_dependency(user, dependency, module) else { continue };
            let installed = |name: &str| Origin { module: name.to_owned(), library: None };
            let Some(library) = self.local_library(user, dependency)? else {
                if name == module {
                    continue;
                }
                return Ok(Some(installed(name)));
            };
            let has = |name: &str| library.modules.contains(&module_path(name));
            let own = |name: &str| Origin { module: name.to_owned(), library: Some(library.clone()) };
            if library.exposed_modules.contains(&module_path(name)) {
                return Ok(Some(own(name)));
            }
            if let Some(reexport) = library.reexports.iter().find(|reexport| reexport.name == name) {
                let name = &reexport.original;
                let further = if has(name) { Some(own(name)) } else { self.origin_beyond(&library, name, asked)? };
                return Ok(Some(further.unwrap_or(installed(name))));
            }
        }
        Ok(None)
    }
}

/// What the dependency would have to call a module for `user` to see it as `module`.
fn name_in_dependency<'a>(user: &'a Component, dependency: &Dependency, module: &'a str) -> Option<&'a str> {
    let is_about_it =
        |other: &Dependency| (&other.package, &other.library) == (&dependency.package, &dependency.library);
    let mut mixins = user.mixins.iter().filter(|mixin| is_about_it(&mixin.dependency)).peekable();
    if mixins.peek().is_none() {
        return Some(module);
    }
    mixins.find_map(|mixin| match (mixin.modules.iter().find(|listed| listed.name == module), mixin.is_hiding) {
        (Some(listed), false) => Some(listed.original.as_str()),
        (None, true) => Some(module),
        _ => None,
    })
}
