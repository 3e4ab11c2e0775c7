//! `plan.json`, in which cabal records the compiler, versions and flags that it has chosen.

use std::path::{Path, PathBuf};
use std::{env, fs};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::project::library::Version;

const PLAN: &str = "cache/plan.json";

/// Cabal sets this variable, to the folder that it builds a component in.
const COMPONENT_DIR: &str = "HASKELL_DIST_DIR";

pub fn is_under_cabal() -> bool {
    env::var_os(COMPONENT_DIR).is_some()
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct BuildPlan {
    /// The `dist-newstyle` that holds it.
    #[serde(skip)]
    pub build_dir: PathBuf,
    compiler_id: String,
    install_plan: Vec<PlannedUnit>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct PlannedUnit {
    pub id: String,
    pub pkg_name: String,
    pub pkg_version: String,
    #[serde(default)]
    pub flags: FxHashMap<String, bool>,
    /// `local` for a package of the project.
    style: Option<String>,
    #[serde(default)]
    depends: Vec<String>,
    /// In place of `depends`, for a package that is built as a whole.
    #[serde(default)]
    components: FxHashMap<String, PlannedComponent>,
}

#[derive(Debug, Deserialize)]
struct PlannedComponent {
    #[serde(default)]
    depends: Vec<String>,
}

impl PlannedUnit {
    fn libraries(&self) -> impl Iterator<Item = &String> {
        let components = self.components.iter().filter(|(name, _)| *name != "setup");
        self.depends.iter().chain(components.flat_map(|(_, component)| &component.depends))
    }
}

impl BuildPlan {
    /// That of the build which has started this process, whatever its `--builddir`.
    pub fn of_running_build() -> Option<Self> {
        let component_dir = PathBuf::from(env::var_os(COMPONENT_DIR)?);
        component_dir.ancestors().filter(|_| component_dir.is_absolute()).find_map(Self::read)
    }

    /// That of the last build, unless one of the files that it was made from has changed since.
    pub fn of_last_build(build_dir: &Path, made_from: &[PathBuf]) -> Option<Self> {
        let changed = |file: &Path| fs::metadata(file).and_then(|metadata| metadata.modified()).ok();
        let planned = changed(&build_dir.join(PLAN));
        Self::read(build_dir).filter(|_| made_from.iter().all(|file| changed(file) <= planned))
    }

    /// A plan that cannot be read is no plan: cabal will make another.
    fn read(build_dir: &Path) -> Option<Self> {
        let file = Some(build_dir.join(PLAN)).filter(|file| file.is_file())?;
        Some(Self { build_dir: build_dir.to_owned(), ..serde_json::from_slice(&fs::read(file).ok()?).ok()? })
    }

    /// The project's own units and what they link. Build tools and set-up scripts can have other versions of those.
    pub fn linked_units(&self) -> Vec<&PlannedUnit> {
        let by_id: FxHashMap<&String, &PlannedUnit> = self.install_plan.iter().map(|unit| (&unit.id, unit)).collect();
        let local = self.install_plan.iter().filter(|unit| unit.style.as_deref() == Some("local"));
        let (mut ids, mut next): (IndexSet<&String>, _) = (local.map(|unit| &unit.id).collect(), 0);
        while let Some(id) = ids.get_index(next) {
            ids.extend(by_id.get(id).into_iter().flat_map(|unit| unit.libraries()));
            next += 1;
        }
        self.install_plan.iter().filter(|unit| ids.contains(&unit.id)).collect()
    }

    pub fn compiler_version(&self) -> Option<Version> {
        Version::parse(self.compiler_id.strip_prefix("ghc-")?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_only_a_set_up_script_or_a_tool_uses_is_not_linked() {
        let text = r#"{"compiler-id": "ghc-9.6.6", "install-plan": [
            {"id": "app", "pkg-name": "app", "pkg-version": "1", "style": "local",
             "components": {"lib": {"depends": ["middle"], "exe-depends": ["tool"]}, "setup": {"depends": ["new"]}}},
            {"id": "middle", "pkg-name": "middle", "pkg-version": "1", "style": "global", "depends": ["old"]},
            {"id": "tool", "pkg-name": "tool", "pkg-version": "1", "style": "global", "depends": ["new"]},
            {"id": "old", "pkg-name": "text", "pkg-version": "1"},
            {"id": "new", "pkg-name": "text", "pkg-version": "2"}]}"#;
        let plan: BuildPlan = serde_json::from_str(text).unwrap();
        assert_eq!(plan.linked_units().iter().map(|unit| &unit.id).collect::<Vec<_>>(), ["app", "middle", "old"]);
    }
}
