//! Finds the compiler and the package databases that a build would use.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::invocation::Invocation;
use super::layout::{self, first_word};
use super::plan::BuildPlan;
use super::read_file;
use super::workspace::Workspace;
use crate::project::library::places::{self, in_home, variable};
use crate::project::library::{Ghc, Toolchain, Version, real_program};

/// What the user has said. It wins over all that is found.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub ghc: Option<PathBuf>,
    pub package_dbs: Vec<PathBuf>,
}

/// For the sources in a real folder.
pub fn find(
    choices: &Choices,
    folder: &Path,
    workspace: Option<&Workspace>,
    invocation: Option<&Invocation>,
) -> Toolchain {
    let mut toolchain = Toolchain { ghc: compiler(choices, workspace, invocation), ..Toolchain::default() };
    toolchain.compiler_version = toolchain.ghc.version().ok();
    if let Some(version) = toolchain.compiler_version.clone() {
        if let Some(workspace) = workspace {
            add_databases_of_stack(&mut toolchain, &workspace.root, &version);
            add_databases_of_cabal(&mut toolchain, workspace, &version);
        }
        environment_file(folder, &version).inspect(|file| add_environment(&mut toolchain, file));
    }
    if let Some(invocation) = invocation {
        toolchain.ghc.package_dbs.extend(invocation.package_dbs.iter().cloned());
        toolchain.units.extend(invocation.units.iter().cloned());
    }
    let found =
        std::mem::take(&mut toolchain.ghc.package_dbs).into_iter().filter(|it| it.join("package.cache").is_file());
    let all = found.chain(choices.package_dbs.iter().cloned()).filter_map(|folder| fs::canonicalize(folder).ok());
    // GHC rejects a database that comes twice. The last place counts.
    toolchain.ghc.package_dbs = all.rev().collect::<indexmap::IndexSet<_>>().into_iter().rev().collect();
    toolchain
}

fn compiler(choices: &Choices, workspace: Option<&Workspace>, invocation: Option<&Invocation>) -> Ghc {
    let planned = || {
        let version = workspace?.plan.as_ref()?.compiler_version()?;
        Some(PathBuf::from(format!("ghc-{version}"))).filter(|_| Ghc::default().version() != Ok(version))
    };
    let of_stack = || {
        let version = stack_installation(&workspace?.root)?.file_name()?.to_str()?.to_owned();
        let is_wanted = Ghc::default().version().ok() != Version::parse(&version);
        matches(&stack_root()?, &format!("programs/*/ghc*-{version}/bin/ghc")).pop().filter(|_| is_wanted)
    };
    let configured = workspace.and_then(|workspace| workspace.compiler.clone());
    let of_project = || [planned(), configured, of_stack()].into_iter().flatten().find(|it| real_program(it).is_some());
    let running = || invocation?.ghc.clone();
    choices.ghc.clone().map(Ghc::at).or_else(running).or_else(|| of_project().map(Ghc::at)).unwrap_or_default()
}

fn add_databases_of_cabal(toolchain: &mut Toolchain, workspace: &Workspace, version: &Version) {
    // Newer cabals add a hash of the compiler's ABI to its name.
    let for_compiler = |folder: &Path, rest: &str| {
        ["", "-*"].map(|hash| matches(folder, &format!("ghc-{version}{hash}{rest}"))).concat()
    };
    toolchain.constraints = workspace.constraints.clone();
    let databases = &mut toolchain.ghc.package_dbs;
    databases.extend(workspace.package_dbs.iter().cloned());
    if let Some(store) = workspace.store_dir.clone().or_else(cabal_store) {
        databases.extend(for_compiler(&store, "/package.db"));
    }
    databases.extend(for_compiler(&workspace.build_dir().join("packagedb"), ""));
    let plan = workspace.plan.iter().filter(|plan| plan.compiler_version().as_ref() == Some(version));
    for unit in plan.flat_map(BuildPlan::linked_units) {
        toolchain.units.insert(unit.id.clone());
        toolchain.versions.extend(Version::parse(&unit.pkg_version).map(|version| (unit.pkg_name.clone(), version)));
    }
}

fn cabal_store() -> Option<PathBuf> {
    let own_folder = variable("CABAL_DIR").or_else(|| in_home(".cabal").filter(|folder| folder.is_dir()));
    let in_xdg = |name, default, rest| Some(variable(name).or_else(|| in_home(default))?.join(rest));
    let in_own_folder = |rest| Some(own_folder.as_ref()?.join(rest));
    let configured = || {
        let path = variable("CABAL_CONFIG").or_else(|| in_own_folder("config"));
        let file = read_file(&path.or_else(|| in_xdg("XDG_CONFIG_HOME", ".config", "cabal/config"))?).ok()?;
        first_word(&layout::parse(&file.text).ok()?, "store-dir").map(PathBuf::from)
    };
    configured().or_else(|| in_own_folder("store")).or_else(|| in_xdg("XDG_STATE_HOME", ".local/state", "cabal/store"))
}

/// A snapshot is kept under the same platform, hash and version as the project's own packages.
fn add_databases_of_stack(toolchain: &mut Toolchain, root: &Path, version: &Version) {
    let Some(local) = stack_installation(root).filter(|folder| folder.ends_with(version.to_string())) else { return };
    let tail: PathBuf = local.iter().skip(local.iter().count().saturating_sub(3)).collect();
    let snapshot = stack_root().map(|folder| folder.join("snapshots").join(tail));
    toolchain.ghc.package_dbs.extend(snapshot.into_iter().chain([local]).map(|folder| folder.join("pkgdb")));
}

/// The `.stack-work/install/PLATFORM/HASH/VERSION` that was last built into.
fn stack_installation(root: &Path) -> Option<PathBuf> {
    let databases = matches(&root.join(variable("STACK_WORK").unwrap_or(".stack-work".into())), "install/*/*/*/pkgdb");
    let newest = databases.into_iter().max_by_key(|folder| fs::metadata(folder).and_then(|it| it.modified()).ok())?;
    Some(newest.parent()?.to_owned())
}

fn stack_root() -> Option<PathBuf> {
    variable("STACK_ROOT").or_else(|| in_home(".stack"))
}

/// The one that GHC would read if it were started in `folder`.
fn environment_file(folder: &Path, version: &Version) -> Option<PathBuf> {
    let named = |name: &str| places::of_ghc_user(version, &format!("environments/{name}"));
    match variable("GHC_ENVIRONMENT") {
        Some(chosen) if chosen.as_os_str() == "-" => None,
        Some(chosen) if chosen.is_file() => Some(chosen),
        Some(name) => named(name.to_str()?),
        None => {
            let (name, home) = (format!(".ghc.environment.{}", places::compiler_tag(version)), env::home_dir());
            let searched = folder.ancestors().take_while(|above| Some(*above) != home.as_deref());
            searched.map(|above| above.join(&name)).find(|file| file.is_file()).or_else(|| named("default"))
        }
    }
}

fn add_environment(toolchain: &mut Toolchain, path: &Path) {
    let Ok(file) = read_file(path) else { return };
    for line in file.text.lines() {
        match line.trim().split_once(' ') {
            Some(("package-db", folder)) => toolchain.ghc.package_dbs.push(path.with_file_name(folder.trim())),
            // The plan of a build knows better than an environment that is there for other uses.
            Some(("package-id", unit)) if toolchain.versions.is_empty() => {
                _ = toolchain.units.insert(unit.trim().into())
            }
            _ => {}
        }
    }
}

fn matches(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let pattern = format!("{}/{pattern}", glob::Pattern::escape(&folder.to_string_lossy()));
    glob::glob(&pattern).into_iter().flatten().flatten().collect()
}
