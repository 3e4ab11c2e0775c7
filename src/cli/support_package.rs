//! The package that holds the one copy of the support modules, for a workspace whose packages exchange proofs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::input::relative_to;
use super::output::Revision;
use crate::diagnostic::Result;
use crate::project::settings::edit::{Edit, List, Listing, Position};
use crate::project::settings::{CABAL_PROJECT, STACK_PROJECT, Workspace, from_here};
use crate::rewrite::{Options, safe_support_modules};
use crate::source::Source;

/// Also that of its folder, at the root of the workspace.
pub const NAME: &str = "gadtless-support";

pub const SOURCE_FOLDER: &str = "src";

/// From the root of the workspace.
pub fn description_path() -> PathBuf {
    Path::new(NAME).join(format!("{NAME}.cabal"))
}

/// All that a build can come to need, however its settings change.
pub fn modules(options: &Options) -> Result<Vec<Arc<Source>>> {
    safe_support_modules(&Options { assume_injective: true, ..options.clone() })
}

/// The text of its `.cabal` file.
#[derive(Default)]
pub struct Description {
    pub modules: Vec<String>,
    /// A change to one of these has Cabal build the package again, and so all that depend on it.
    pub watched_files: Vec<String>,
    /// So does a change to one of these, each of which is given with its default.
    pub flags: BTreeMap<String, bool>,
    /// The packages that have to be built before it, besides `base`.
    pub dependencies: Vec<String>,
    pub is_preprocessed: bool,
    pub has_setup_script: bool,
}

impl Description {
    pub fn text(&self) -> String {
        let lines = |entries: &[String]| entries.iter().map(|entry| format!("\n    {entry}")).collect::<String>();
        let mut text = format!(
            "cabal-version: 2.4\n\
             -- Written by gadtless.\n\
             name:          {NAME}\n\
             version:       0\n\
             synopsis:      The proofs that code without GADTs imports\n\
             build-type:    {}\n",
            if self.has_setup_script { "Custom" } else { "Simple" }
        );
        if !self.watched_files.is_empty() {
            text += "\n-- When one of these changes, cabal builds this package again, and so the others.\n";
            text += &format!("extra-source-files:{}\n", lines(&self.watched_files));
        }
        for (flag, &is_on) in &self.flags {
            text += &format!("\nflag {flag}\n  description: Has the sources translated again when it changes\n");
            text += &format!("  manual:      True\n  default:     {}\n", if is_on { "True" } else { "False" });
        }
        if self.has_setup_script {
            text += "\ncustom-setup\n  setup-depends: base, Cabal, process\n";
        }
        let dependencies: String = self.dependencies.iter().map(|name| format!(", {name}")).collect();
        text += &format!(
            "\nlibrary\n  hs-source-dirs:   {SOURCE_FOLDER}\n  default-language: Haskell2010\n  build-depends:    base{dependencies}\n"
        );
        if self.is_preprocessed {
            text += "  ghc-options:      -F -pgmF gadtless-pp\n";
        }
        text + &format!("  exposed-modules:{}\n", lines(&self.modules))
    }
}

/// Lists the package in `cabal.project`, which is made if there is none, and in `stack.yaml` if there is one.
pub fn enlist(workspace: &Workspace, revision: &mut Revision) -> Result<()> {
    let add = |entry: &str| Edit::Add(Listing::new(List::Packages, Position::Top, entry));
    let [for_cabal, for_stack] = [CABAL_PROJECT, STACK_PROJECT].map(|name| from_here(&workspace.root.join(name)));
    if !for_cabal.exists() {
        let folders = workspace.package_folders.iter().filter(|folder| !folder.ends_with(NAME));
        let folders = folders.map(|folder| as_entry(&relative_to(&workspace.root, folder)));
        // Cabal takes a line with only a `.` for an empty one.
        let folders = folders.map(|entry| if entry == "." { "\n  ./".to_owned() } else { format!("\n  {entry}") });
        revision.set(&for_cabal, format!("packages:{}\n", folders.collect::<String>()))?;
    }
    let is_listed = |file: &Path| {
        workspace.has(&workspace.root.join(NAME)) && workspace.files.first().is_some_and(|it| from_here(it) == file)
    };
    if !(for_cabal.exists() && (is_listed(&for_cabal) || workspace.would_list(&description_path()))) {
        revision.apply(&for_cabal, &add(NAME))?;
    }
    if for_stack.exists() && !is_listed(&for_stack) {
        // With no list, Stack takes the package beside the file.
        if !revision.text(&for_stack)?.is_some_and(|text| text.lines().any(|line| line.starts_with("packages"))) {
            revision.apply(&for_stack, &add("."))?;
        }
        revision.apply(&for_stack, &add(NAME))?;
    }
    Ok(())
}

/// A relative path as Cabal reads it on every system.
pub fn as_text(path: &Path) -> String {
    let text = path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
    if text.is_empty() { ".".to_owned() } else { text }
}

/// The same, as an entry of a list.
pub fn as_entry(path: &Path) -> String {
    let text = as_text(path);
    if text.contains([' ', ',']) { format!("\"{text}\"") } else { text }
}
