//! How cabal comes to run `gadtless pre-build`.
//!
//! Every component depends on the support package, so that package's Setup.hs runs before any of them is built. It
//! lists the project's sources as its own, so cabal runs it again after an edit.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{Route, setup};
use crate::cli::input::{Input, real_folder_of, real_place_of, relative_to};
use crate::cli::output::Revision;
use crate::cli::pre_build::{MARKER, headers};
use crate::cli::support_package::{self, Description, as_entry};
use crate::cli::walk::{files_under, is_haskell};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::emit::Translation;
use crate::project::settings::{CABAL_PROJECT, ComponentKind, Package, Unit, Workspace, overlay, read_file};

pub fn describe(
    input: &Input,
    workspace: &Workspace,
    packages: &[Arc<Package>],
    translation: &Translation,
    description: &mut Description,
) {
    description.flags.extend(packages.iter().flat_map(|package| package.flags.clone()));
    description.watched_files.extend(watched_files(input, workspace, packages));
    description.dependencies = packages_to_build_first(input, packages, translation);
    description.has_setup_script = true;
}

/// Cabal would build from an old translation, or from none, if the project has outgrown what `init` wrote.
pub fn refuse_if_outdated(input: &Input, workspace: &Workspace, packages: &[Arc<Package>]) -> Result<()> {
    let outdated = |reason: String| {
        Diagnostic::new(Code::Package, format!("the pre-build step does not cover the project: {reason}"))
            .help("run `gadtless init --route pre-build`")
    };
    for package in packages {
        let mut revision = Revision::default();
        for edit in setup::package_edits(package, workspace, Route::PreBuild) {
            revision.apply(&package.file.path, &edit)?;
        }
        if revision.number_of_edits() > 0 {
            return Err(outdated(format!("a component of {} is not set up", package.file.path.display())));
        }
    }
    let description = read_file(&workspace.root.join(support_package::description_path()))?;
    let listed: BTreeSet<&str> = description.text.lines().map(str::trim).collect();
    match watched_files(input, workspace, packages).iter().find(|entry| !listed.contains(entry.as_str())) {
        Some(entry) => Err(outdated(format!("{} does not watch {entry}", description.path.display()))),
        None => Ok(()),
    }
}

/// As entries of the support package's `extra-source-files`.
fn watched_files(input: &Input, workspace: &Workspace, packages: &[Arc<Package>]) -> Vec<String> {
    let mut watched = BTreeSet::from([workspace.root.join(CABAL_PROJECT)]);
    for package in packages {
        watched.insert(real_place_of(&package.file.path));
        watched.insert(real_folder_of(package.folder()).join(overlay::FOLDER).join(MARKER));
        for folder in package.components.iter().flat_map(|component| &component.source_dirs) {
            watched.extend(patterns_for(package.folder(), folder));
        }
    }
    watched.extend(headers(input));
    let home = workspace.root.join(support_package::NAME);
    watched.iter().map(|path| as_entry(&relative_to(&home, path))).collect()
}

/// Real patterns that match the Haskell files of a source folder. Cabal rejects one that matches nothing.
fn patterns_for(package: &Path, source_dir: &Path) -> BTreeSet<PathBuf> {
    let Ok(real) = Path::new(".").join(package).join(source_dir).canonicalize() else { return BTreeSet::new() };
    // Such a folder also holds what the build writes, so only the folders in it that can hold modules are watched.
    let holds_package = source_dir.components().all(|part| part == Component::ParentDir);
    let pattern = |file: PathBuf| {
        let name = format!("*.{}", file.extension()?.to_str()?);
        match file.parent()?.iter().next() {
            _ if !holds_package => Some(real.join("**").join(name)),
            None => Some(real.join(name)),
            Some(folder) if folder == support_package::NAME => None,
            Some(folder) => Some(real.join(folder).join("**").join(name)),
        }
    };
    let files = files_under(&real, None).unwrap_or_default().into_iter().map(|found| found.relative);
    files.filter(|file| is_haskell(file)).filter_map(pattern).collect()
}

/// The step reads their interfaces.
///
/// Every build has to make them, so those of a test suite or a benchmark count only if it has code to translate.
fn packages_to_build_first(input: &Input, packages: &[Arc<Package>], translation: &Translation) -> Vec<String> {
    let is_translated = |unit: &Unit| translation.changed.keys().any(|&at| input.entries[at].unit() == Some(unit));
    let is_optional = |unit: &Unit| matches!(unit.name.kind, ComponentKind::TestSuite | ComponentKind::Benchmark);
    let units = || packages.iter().flat_map(Unit::all_of);
    let needed = units().filter(|unit| !unit.is_dormant && (!is_optional(unit) || is_translated(unit)));
    let names: BTreeSet<String> =
        needed.flat_map(|unit| unit.dependencies.clone()).map(|dependency| dependency.package).collect();

    let is_local = |name: &String| {
        name == support_package::NAME
            || units().any(|unit| unit.package.name == *name || unit.is_library() && unit.name.name == *name)
    };
    let is_at_hand = |name: &String| name == "base" || input.settings.library.comes_with_compiler(name);
    names.into_iter().filter(|name| !is_local(name) && !is_at_hand(name)).collect()
}
