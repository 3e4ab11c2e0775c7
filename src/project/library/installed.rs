//! The packages of the user's GHC, and which of them the build would choose.

use std::cmp::Reverse;
use std::sync::{OnceLock, PoisonError, RwLock};

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::database::InstalledPackage;
use super::{Dependency, Ghc, Toolchain, Version, cache, embedded, wired};

pub struct Installed {
    toolchain: Toolchain,
    databases: OnceLock<Result<Vec<Vec<InstalledPackage>>, String>>,
    macros: OnceLock<Option<FxHashMap<String, String>>>,
    /// What the components that were read depend on, in the order of reading.
    dependencies: RwLock<IndexSet<Dependency>>,
}

impl Installed {
    pub fn new(toolchain: Toolchain) -> Self {
        let (databases, macros, dependencies) = Default::default();
        Self { toolchain, databases, macros, dependencies }
    }

    pub fn ghc(&self) -> &Ghc {
        &self.toolchain.ghc
    }

    pub fn compiler_version(&self) -> Option<&Version> {
        self.toolchain.compiler_version.as_ref()
    }

    pub fn predefined_macros(&self) -> Option<&FxHashMap<String, String>> {
        let ask = || {
            let listing = self.ghc().predefined_macros(self.compiler_version()?).ok()?;
            let definitions = listing.lines().filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
            Some(definitions.map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
        };
        self.macros.get_or_init(ask).as_ref()
    }

    pub fn depend_on(&self, dependencies: &[Dependency]) {
        self.dependencies.write().unwrap_or_else(PoisonError::into_inner).extend(dependencies.iter().cloned());
    }

    /// The version that the build has settled on, if that is known without asking GHC.
    pub fn planned_version(&self, name: &str) -> Option<Version> {
        // A unit is called `NAME-VERSION`, and more may follow.
        let version_in = |id: &String| Version::parse(id.strip_prefix(name)?.strip_prefix('-')?.split('-').next()?);
        self.toolchain.versions.get(name).cloned().or_else(|| self.toolchain.units.iter().find_map(version_in))
    }

    pub fn version(&self, name: &str) -> Option<Version> {
        let installed = || Some(self.ranked().ok()?.into_iter().find(|package| package.name == name)?.version.clone());
        self.planned_version(name).or_else(installed)
    }

    pub fn comes_with_compiler(&self, name: &str) -> bool {
        let own = self.databases().ok().and_then(|databases| databases.last());
        own.is_some_and(|packages| packages.iter().any(|package| package.name == name))
    }

    fn databases(&self) -> Result<&Vec<Vec<InstalledPackage>>, &String> {
        self.databases.get_or_init(|| self.ghc().databases()).as_ref()
    }

    /// The units that GHC has to be told to use, since their packages are installed more than once.
    pub fn contested_units(&self) -> Vec<&str> {
        let ranked = if self.ghc().package_dbs.is_empty() { Vec::new() } else { self.ranked().unwrap_or_default() };
        let dependencies = self.dependencies.read().unwrap_or_else(PoisonError::into_inner);
        let contested = dependencies.iter().filter_map(|dependency| {
            let mut rivals = ranked.iter().filter(|package| package.name == dependency.package);
            rivals.next().filter(|_| rivals.next().is_some()).map(|best| best.id.as_str())
        });
        contested.collect()
    }

    /// Every package, the one that the build is likeliest to use first.
    fn ranked(&self) -> Result<Vec<&InstalledPackage>, &String> {
        let databases = self.databases()?;
        let dependencies = self.dependencies.read().unwrap_or_else(PoisonError::into_inner);
        let numbered = databases.iter().enumerate().flat_map(|(at, all)| all.iter().map(move |package| (at, package)));
        let mut numbered: Vec<(usize, &InstalledPackage)> = numbered.collect();
        let is_named = |package: &InstalledPackage| dependencies.iter().any(|it| it.package == package.name);
        numbered.sort_by_cached_key(|&(database, package)| {
            let mut ranges =
                dependencies.iter().chain(&self.toolchain.constraints).filter(|it| it.package == package.name);
            let is_out_of_range = ranges.any(|it| package.version.is_within(&it.range) == Some(false));
            let is_planned = self.toolchain.units.contains(&package.id);
            (!is_planned, is_out_of_range, !package.is_exposed, database, Reverse(&package.version))
        });
        let mut packages: Vec<&InstalledPackage> = numbered.into_iter().map(|(_, package)| package).collect();

        // Of each dependency the best is used, and with it the very units that it was built against.
        let mut names = FxHashSet::default();
        let direct = packages.iter().filter(|it| is_named(it) && names.insert(&it.name));
        let mut direct: Vec<&&InstalledPackage> = direct.collect();
        direct.sort_by_key(|package| dependencies.iter().position(|it| it.package == package.name));
        let mut used: IndexSet<&str> = direct.iter().map(|package| package.id.as_str()).collect();
        let by_id: FxHashMap<&str, &InstalledPackage> = packages.iter().map(|it| (it.id.as_str(), *it)).collect();
        let mut next = 0;
        while let Some(&id) = used.get_index(next) {
            used.extend(by_id.get(id).into_iter().flat_map(|package| &package.depends).map(String::as_str));
            next += 1;
        }
        packages.sort_by_cached_key(|package| used.get_index_of(package.id.as_str()).unwrap_or(used.len()));
        Ok(packages)
    }

    /// The name at home of a module that a package passes on under another.
    pub fn original_name(&self, module: &str) -> Option<&str> {
        let origins = self.ranked().ok().filter(|_| is_module_name(module))?.into_iter().filter_map(|package| {
            let renamed = package.renamed_modules.iter().find(|(name, _)| name == module);
            let is_own = package.exposed_modules.iter().any(|name| name == module);
            (is_own || renamed.is_some()).then(|| renamed.map(|(_, original)| original.as_str()))
        });
        origins.into_iter().next()?
    }

    pub fn exposing_package(&self, module: &str) -> Option<&str> {
        let mut packages = self.ranked().ok()?.into_iter();
        packages.find(|package| package.exposed_modules.iter().any(|name| name == module)).map(|it| it.name.as_str())
    }

    /// The trimmed interface, or the reason why there is none.
    pub fn interface(&self, module: &str) -> Result<String, String> {
        if !is_module_name(module) {
            return Err(format!("`{module}` is no module name"));
        }
        let packages = self.ranked().map_err(|reason| {
            format!("`{module}` is not among the built-in interfaces, so GHC is needed to read it, but {reason}")
        })?;
        let found_in = |list: fn(&InstalledPackage) -> &Vec<String>| {
            let mut listing = packages.iter().filter(|package| list(package).iter().any(|name| name == module));
            listing.find_map(|package| Some((*package, package.interface_file(module)?)))
        };
        let found =
            found_in(|package| &package.exposed_modules).or_else(|| found_in(|package| &package.hidden_modules));
        let (package, file) = found.ok_or_else(|| {
            let ghc = self.ghc().program.display();
            format!("no package that `{ghc}` knows has `{module}`; build the dependencies, or add a `--package-db`")
        })?;
        cache::remembered(module, &file, || {
            if embedded::COMPILERS_OWN.contains(&package.name.as_str()) {
                return Ok(wired::whole_interface(self.ghc(), package, module)?.unwrap_or_default());
            }
            Ok(self.ghc().interface(module, &file)?.finish())
        })
    }
}

/// Built-in syntax has a home that is no module, and is not worth starting GHC for.
fn is_module_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && !name.contains(['#', '/'])
}
