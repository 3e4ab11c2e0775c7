//! The packages that are built together, as `cabal.project` or `stack.yaml` lists and configures them.
//!
//! Cabal calls this a project. Here that word means all the modules of one run.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use indexmap::IndexSet;

use super::component::{dependencies, folder_path};
use super::condition::BuildFacts;
use super::layout::{self, CabalField, CabalItem};
use super::package::Configuration;
use super::plan::BuildPlan;
use super::yaml::{self, YamlNode};
use super::{description_in, is_package_file, read_file};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::project::library::{Dependency, Version};

pub const CABAL_PROJECT: &str = "cabal.project";
pub const STACK_PROJECT: &str = "stack.yaml";

/// Every path in it is absolute, and has no link.
#[derive(Debug, Default)]
pub struct Workspace {
    pub root: PathBuf,
    /// The files that were read, from `cabal.project` or `stack.yaml` on.
    pub files: IndexSet<PathBuf>,
    pub package_folders: IndexSet<PathBuf>,
    pub(super) compiler: Option<PathBuf>,
    pub(super) store_dir: Option<PathBuf>,
    pub(super) package_dbs: Vec<PathBuf>,
    pub(super) constraints: Vec<Dependency>,
    pub(super) plan: Option<BuildPlan>,
    /// For the package of that name, or for every one.
    configurations: Vec<(Option<String>, Configuration)>,
}

impl Workspace {
    /// The one that a real folder lies in. A package that no project file lists is one by itself.
    pub fn around(folder: &Path, compiler_version: &dyn Fn() -> Version) -> Result<Option<Self>> {
        let package = folder.ancestors().find(|folder| description_in(folder).is_some());
        let mut found = None;
        for name in [CABAL_PROJECT, STACK_PROJECT] {
            let Some(root) = folder.ancestors().find(|folder| folder.join(name).is_file()) else { continue };
            let workspace = Self::read(root, name, compiler_version)?;
            let is_outsider = |package: &Path| package.starts_with(root) && package != root && !workspace.has(package);
            if !package.is_some_and(is_outsider) {
                found = Some(workspace);
                break;
            }
        }
        let alone = |package: &Path| Self {
            root: package.to_owned(),
            package_folders: [package.to_owned()].into(),
            ..Self::default()
        };
        let Some(mut workspace) = found.or(package.map(alone)) else { return Ok(None) };
        // These count even where there is no `cabal.project`.
        for suffix in ["freeze", "local"] {
            workspace
                .read_cabal_project(&workspace.root.join(format!("{CABAL_PROJECT}.{suffix}")), compiler_version)?;
        }
        let descriptions = workspace.package_folders.iter().filter_map(|folder| description_in(folder));
        let made_from: Vec<PathBuf> = descriptions.chain(workspace.files.iter().cloned()).collect();
        workspace.plan =
            BuildPlan::of_running_build().or_else(|| BuildPlan::of_last_build(&workspace.build_dir(), &made_from));
        Ok(Some(workspace))
    }

    pub fn has(&self, package_folder: &Path) -> bool {
        self.package_folders.contains(package_folder)
    }

    pub(super) fn build_dir(&self) -> PathBuf {
        self.plan.as_ref().map_or(self.root.join("dist-newstyle"), |plan| plan.build_dir.clone())
    }

    /// The plan comes last: it has the flags of cabal's command line, and those that its solver has chosen.
    pub fn configuration(&self, package: &str) -> Configuration {
        let mut all = Configuration::default();
        for (_, more) in self.configurations.iter().filter(|(name, _)| name.as_ref().is_none_or(|it| it == package)) {
            all.flags.extend(more.flags.iter().cloned());
            all.ghc_options.extend(more.ghc_options.iter().cloned());
        }
        let units = self.plan.iter().flat_map(BuildPlan::linked_units).filter(|unit| unit.pkg_name == package);
        all.flags.extend(units.flat_map(|unit| &unit.flags).map(|(name, value)| (name.to_lowercase(), *value)));
        all
    }

    fn read(root: &Path, name: &str, compiler_version: &dyn Fn() -> Version) -> Result<Self> {
        let mut workspace = Self { root: root.to_owned(), ..Self::default() };
        match name {
            STACK_PROJECT => workspace.read_stack_project(&root.join(name))?,
            _ => workspace.read_cabal_project(&root.join(name), compiler_version)?,
        }
        Ok(workspace)
    }

    fn read_stack_project(&mut self, path: &Path) -> Result<()> {
        let file = Arc::new(read_file(path)?);
        self.files.insert(path.to_owned());
        let document = yaml::parse(&file.text).map_err(|error| error.in_file(&file))?;
        match document.get("packages") {
            Some(list) => list.elements().iter().filter_map(YamlNode::scalar).for_each(|it| self.add_packages(it.text)),
            None => self.add_packages("."),
        }
        for (package, flags) in document.get("flags").map(YamlNode::pairs).unwrap_or_default() {
            let flag =
                |(name, value): &(YamlNode, YamlNode)| Some((name.scalar()?.text.to_lowercase(), value.is("true")));
            let flags = flags.pairs().into_iter().filter_map(flag).collect();
            let package = package.scalar().map(|name| name.text.to_owned());
            self.configurations.push((package, Configuration { flags, ..Configuration::default() }));
        }
        Ok(())
    }

    fn read_cabal_project(&mut self, path: &Path, compiler_version: &dyn Fn() -> Version) -> Result<()> {
        // An import can be an address, or lead back to a file that has been read.
        let Some(path) = fs::canonicalize(path).ok().filter(|it| it.is_file() && self.files.insert(it.clone())) else {
            return Ok(());
        };
        let file = Arc::new(read_file(&path)?);
        let facts = BuildFacts { flags: Default::default(), compiler_version };
        let read = layout::parse(&file.text).and_then(|items| self.read_items(&items, &path, &facts));
        read.map_err(|error: Diagnostic| if error.code == Code::Package { error.in_file(&file) } else { error })
    }

    fn read_items(&mut self, items: &[CabalItem], path: &Path, facts: &BuildFacts) -> Result<()> {
        for field in items.iter().filter_map(CabalItem::as_field) {
            let mut paths = field.list().into_iter().map(|word| word.text);
            match field.name.as_str() {
                "packages" | "optional-packages" => paths.for_each(|pattern| self.add_packages(pattern)),
                "import" => paths
                    .try_for_each(|it| self.read_cabal_project(&path.with_file_name(it), facts.compiler_version))?,
                "with-compiler" => {
                    self.compiler =
                        paths.next().map(|it| if it.contains('/') { self.root.join(it) } else { it.into() });
                }
                "store-dir" => self.store_dir = paths.next().map(|folder| self.root.join(folder)),
                "package-dbs" => self.package_dbs.extend(paths.map(|it| self.root.join(it)).filter(|it| it.is_dir())),
                "constraints" => field.entries().iter().for_each(|entry| self.add_constraint(entry)),
                _ => {}
            }
        }
        self.configurations.push((None, configuration(items)));
        for section in items.iter().filter_map(CabalItem::as_section) {
            let package = match (section.keyword.as_str(), section.argument.text) {
                ("program-options", _) | ("package", "*") => None,
                ("package", name) => Some(name.to_owned()),
                _ => continue,
            };
            self.configurations.push((package, configuration(&section.items)));
        }
        let taken = facts.branches(items)?.into_iter().filter(|(_, is_taken)| *is_taken);
        taken.into_iter().try_for_each(|(branch, _)| self.read_items(&branch.items, path, facts))
    }

    /// `p == 1.2` or `p +flag -other`, where `any.` may come first.
    fn add_constraint(&mut self, entry: &str) {
        for constraint in dependencies(entry.trim_start_matches("any.")) {
            if constraint.range.starts_with(['+', '-']) {
                let flags = constraint.range.split_whitespace().map(flag_setting).collect();
                self.configurations.push((Some(constraint.package), Configuration { flags, ..Default::default() }));
            } else {
                self.constraints.push(constraint);
            }
        }
    }

    /// What is no folder and no `.cabal` file is an archive or an address, which cabal builds into its store.
    fn add_packages(&mut self, pattern: &str) {
        for pattern in self.globs(pattern) {
            for path in glob::glob_with(&pattern, GLOB_OPTIONS).into_iter().flatten().flatten() {
                let folder = if is_package_file(&path) { path.parent().unwrap_or(&path) } else { &path };
                self.package_folders.extend(fs::canonicalize(folder).ok().filter(|it| description_in(it).is_some()));
            }
        }
    }

    /// Whether `cabal.project` would take in a package that is not there yet, by a pattern such as `*/`.
    pub fn would_list(&self, description: &Path) -> bool {
        let Ok(file) = read_file(&self.root.join(CABAL_PROJECT)) else { return false };
        let items = layout::parse(&file.text).unwrap_or_default();
        let fields = ["packages", "optional-packages"].into_iter().flat_map(|name| layout::fields(&items, name));
        let description = self.root.join(description);
        fields.flat_map(CabalField::list).flat_map(|word| self.globs(word.text)).any(|pattern| {
            let matches = |pattern: glob::Pattern| {
                description.ancestors().take(2).any(|path| pattern.matches_path_with(path, GLOB_OPTIONS))
            };
            glob::Pattern::new(&pattern).is_ok_and(matches)
        })
    }

    /// A location as absolute patterns of the `glob` crate. To cabal, only `*`, braces and a leading `~` are special.
    fn globs(&self, location: &str) -> Vec<String> {
        let as_glob = |alternative: String| {
            let (base, rest) = match (alternative.strip_prefix("~/"), env::home_dir()) {
                (Some(rest), Some(home)) => (home, rest),
                _ => (self.root.clone(), alternative.as_str()),
            };
            let rest = rest.split('*').map(glob::Pattern::escape).collect::<Vec<_>>().join("*");
            let whole = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(folder_path(&rest));
            whole.components().collect::<PathBuf>().to_string_lossy().into_owned()
        };
        alternatives(location).into_iter().map(as_glob).collect()
    }
}

/// As in cabal, `*` matches neither a separator nor a hidden file.
const GLOB_OPTIONS: glob::MatchOptions =
    glob::MatchOptions { case_sensitive: true, require_literal_separator: true, require_literal_leading_dot: true };

fn configuration(items: &[CabalItem]) -> Configuration {
    let words = |name| layout::fields(items, name).flat_map(CabalField::words).map(|word| word.text);
    Configuration {
        flags: words("flags").map(flag_setting).collect(),
        ghc_options: words("ghc-options").map(String::from).collect(),
    }
}

fn flag_setting(word: &str) -> (String, bool) {
    (word.trim_start_matches(['+', '-']).to_lowercase(), !word.starts_with('-'))
}

/// `a/{b,c}` stands for `a/b` and `a/c`.
fn alternatives(pattern: &str) -> Vec<String> {
    const MAX_ALTERNATIVES: usize = 1000;
    let mut expanded = vec![String::new()];
    for (index, part) in pattern.split(['{', '}']).enumerate() {
        let choices: Vec<&str> = if index % 2 == 1 { part.split(',').collect() } else { vec![part] };
        let longer = expanded.iter().flat_map(|start| choices.iter().map(move |choice| format!("{start}{choice}")));
        expanded = longer.take(MAX_ALTERNATIVES).collect();
    }
    expanded
}
