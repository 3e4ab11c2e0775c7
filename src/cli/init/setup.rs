//! What each route changes in a workspace.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;

use super::record::SetupRecord;
use super::{Route, step};
use crate::cli::config;
use crate::cli::input::{Input, real_folder_of};
use crate::cli::output::Revision;
use crate::cli::support_package::{self, Description, as_entry, as_text};
use crate::derive;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::emit::Translation;
use crate::project::settings::edit::{Edit, List, Listing, Position};
use crate::project::settings::{Package, Unit, Workspace, from_here, overlay};
use crate::rewrite::Options;
use crate::source::Outline;

const SETUP_SCRIPT: &str = include_str!("../../../haskell/cabal/Setup.hs");
const PREPROCESSOR_FLAGS: &str = "-F -pgmF gadtless-pp";

pub struct Setup<'a> {
    pub input: &'a Input,
    pub workspace: &'a Workspace,
    pub packages: &'a [Arc<Package>],
    pub route: Route,
    pub options: &'a Options,
    pub translation: &'a Translation,
}

impl Setup<'_> {
    pub fn revise(&self, revision: &mut Revision, record: &SetupRecord) -> Result<()> {
        for package in self.packages {
            refuse_own_copy(package)?;
            for edit in package_edits(package, self.workspace, self.route) {
                package.descriptions().iter().try_for_each(|path| revision.apply(path, &edit))?;
            }
        }
        support_package::enlist(self.workspace, revision)?;
        self.write_support_package(revision, record)
    }

    fn write_support_package(&self, revision: &mut Revision, record: &SetupRecord) -> Result<()> {
        let folder = from_here(&self.workspace.root.join(support_package::NAME));
        let modules = support_package::modules(self.options)?;
        let description_file = from_here(&self.workspace.root.join(support_package::description_path()));
        let mut names: Vec<String> = modules.iter().map(|module| Outline::name_of(module).to_string()).collect();
        // Those that `derive` has added stay.
        let listed = revision.text(&description_file)?.unwrap_or_default().split_whitespace();
        names.extend(listed.filter(|word| derive::is_support(word)).map(str::to_owned));
        let mut description = Description { modules: names, is_preprocessed: true, ..Description::default() };

        // Cabal watches what a package lists. It warns of a path that leads out, and makes a bad archive with it.
        let settings = Path::new("..").join(config::FILE_NAME);
        if cfg!(unix) {
            revision.link(&folder.join(config::FILE_NAME), &settings)?;
        }
        description.watched_files.push(if cfg!(unix) { config::FILE_NAME.to_owned() } else { as_entry(&settings) });

        let mut write = |path: PathBuf, text: Option<String>| record.replace_own_file(revision, &path, text);
        if self.route == Route::PreBuild {
            step::describe(self.input, self.workspace, self.packages, self.translation, &mut description);
        }
        write(folder.join("Setup.hs"), description.has_setup_script.then(|| SETUP_SCRIPT.to_owned()))?;
        for module in &modules {
            write(folder.join(support_package::SOURCE_FOLDER).join(&module.file.path), Some(module.text().to_owned()))?;
        }
        write(description_file, Some(description.text()))
    }
}

/// What the route needs in a package's description. An edit that has been made has no effect.
pub fn package_edits(package: &Arc<Package>, workspace: &Workspace, route: Route) -> Vec<Edit> {
    let units = Unit::all_of(package).filter(|unit| !unit.is_dormant);
    let mut edits: Vec<Edit> = units.flat_map(|unit| component_edits(&unit, route)).collect();
    for folder in package.components.iter().flat_map(|component| &component.source_dirs).collect::<IndexSet<_>>() {
        let stand_in = as_text(&Path::new(overlay::FOLDER).join(overlay::place_of(folder)));
        let listing = Listing::new(List::HsSourceDirs, Position::Before(as_text(folder)), stand_in);
        edits.push(if route == Route::PreBuild { Edit::Add(listing) } else { Edit::Remove(listing) });
    }
    // `cabal install` builds from an archive of the package.
    if real_folder_of(package.folder()) == workspace.root {
        edits.push(Edit::Add(Listing::new(List::ExtraSourceFiles, Position::Top, config::FILE_NAME)));
    }
    edits
}

fn component_edits(unit: &Unit, route: Route) -> Vec<Edit> {
    let in_unit = |list, entry: &str| Listing::new(list, Position::In(unit.name.clone()), entry);
    let mut edits = Vec::new();
    if !unit.dependencies.iter().any(|dependency| dependency.package == support_package::NAME) {
        edits.push(Edit::Add(in_unit(List::BuildDepends, support_package::NAME)));
    }
    // Whether a component comes to import a support module depends on its code.
    if unit.warns_of_unused_packages {
        edits.push(Edit::Add(in_unit(List::GhcOptions, "-Wno-unused-packages")));
    }
    match (route, unit.runs_gadtless_pp()) {
        (Route::Preprocessor, false) => edits.push(Edit::Add(in_unit(List::GhcOptions, PREPROCESSOR_FLAGS))),
        (Route::PreBuild, true) => {
            edits.push(Edit::Remove(in_unit(List::GhcOptions, PREPROCESSOR_FLAGS)));
            edits.push(Edit::Remove(Listing::new(List::GhcOptions, Position::Top, PREPROCESSOR_FLAGS)));
        }
        _ => {}
    }
    // The default folder has to be written out before another can go in front of it.
    if route == Route::PreBuild && unit.package.without_source_dirs.contains(&unit.name) {
        edits.push(Edit::Add(in_unit(List::HsSourceDirs, ".")));
    }
    // A set-up by hand lists the support modules, which now come from their own package. Those of `derive` do not.
    let name_of = |path: &Path| as_text(path).replace('/', ".");
    for path in unit.modules.iter().filter(|path| path.starts_with("Gadtless") && !derive::is_support(&name_of(path))) {
        let list = if unit.exposed_modules.contains(path) { List::ExposedModules } else { List::OtherModules };
        edits.push(Edit::Remove(in_unit(list, &name_of(path))));
    }
    edits
}

/// GHC would prefer it to the shared one, and a proof from one is no proof to the other.
fn refuse_own_copy(package: &Arc<Package>) -> Result<()> {
    for unit in Unit::all_of(package) {
        if let Some(copy) =
            unit.source_folders().map(|it| it.join("Gadtless")).find(|it| it.join("Equality.hs").exists())
        {
            let message = format!("{} holds a second copy of the support modules", copy.display());
            let help = format!("delete that folder; the package `{}` takes its place", support_package::NAME);
            return Err(Diagnostic::new(Code::Package, message).at_place(&unit.place(), "").help(help));
        }
    }
    Ok(())
}
