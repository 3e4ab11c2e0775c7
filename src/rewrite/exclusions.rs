//! The GADTs and modules that `--skip` and `--keep-going` leave as they are.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::gadt::declared_gadts;
use super::problem::Problem;
use super::{Options, Refusal};
use crate::diagnostic::{Diagnostic, Result};
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, Word, intern};
use crate::syntax::Name;

#[derive(Default)]
pub struct Exclusions {
    /// With the refusal that blocks it, unless the user asked to skip it.
    pub gadts: BTreeMap<Name, Option<Diagnostic>>,
    /// With the reason, unless it is a dependency.
    modules: BTreeMap<usize, Option<Diagnostic>>,
}

impl Exclusions {
    pub fn of(project: &Project, options: &Options) -> Result<Self> {
        let mut exclusions = Self::default();
        for &index in &options.dependencies {
            let declared = declared_gadts(project, &project.modules[index]).unwrap_or_default();
            exclusions.gadts.extend(declared.into_iter().map(|(name, ..)| (name, None)));
            exclusions.modules.insert(index, None);
        }
        for skipped in &options.skip {
            let mut is_found = false;
            for module in &project.modules {
                for (name, ..) in declared_gadts(project, module).unwrap_or_default() {
                    if *skipped == name.base.as_str() || *skipped == format!("{}.{name}", module.outline.name) {
                        exclusions.gadts.insert(name, None);
                        is_found = true;
                    }
                }
            }
            if !is_found && options.only.is_none() && !options.skips_beyond_project {
                return Err(Problem::UnknownSkip { written: skipped }.into());
            }
        }
        Ok(exclusions)
    }

    pub fn has_module(&self, module: &ProjectModule) -> bool {
        self.modules.contains_key(&module.index)
    }

    /// Excludes what the refusals blame. Returns whether that is anything new.
    pub(super) fn add(&mut self, project: &Project, refusals: &[Refusal]) -> bool {
        let known: FxHashSet<Name> = self.gadts.keys().copied().collect();
        let known_modules = self.modules.len();
        for Refusal { diagnostic, gadts, module } in refusals {
            let mut blamed: Vec<Name> = gadts.iter().copied().filter(|name| !known.contains(name)).collect();
            // With no GADT to blame the module stays as it is, and so must all that it could be using.
            if let Some(module) = module
                && blamed.is_empty()
                && !self.modules.contains_key(module)
            {
                self.modules.insert(*module, Some(diagnostic.clone()));
                blamed = gadts_mentioned_in(project, &project.modules[*module]);
            }
            for name in blamed {
                self.gadts.entry(name).or_insert_with(|| Some(diagnostic.clone()));
            }
        }
        self.gadts.len() > known.len() || self.modules.len() > known_modules
    }

    /// Why modules were left as they are. The reasons for GADTs are in their reports.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let reasons = self.modules.values().flatten();
        reasons.map(|reason| reason.clone().into_warning().note("this module is left as it is")).collect()
    }
}

/// Those whose constructors the module may use, also by deriving an instance.
fn gadts_mentioned_in(project: &Project, module: &ProjectModule) -> Vec<Name> {
    let mentions = |base: Word| module.outline.words.contains(&base);
    let may_derive = mentions(intern("deriving")) || module.source.extensions.has(Extension::TemplateHaskell);
    let mut mentioned = Vec::new();
    for home in project.reachable_from(module) {
        for (name, _, decl) in declared_gadts(project, home).unwrap_or_default() {
            let mut constructors = decl.constructors.iter().flat_map(|constructor| &constructor.names);
            if may_derive && mentions(name.base) || constructors.any(|constructor| mentions(constructor.base)) {
                mentioned.push(name);
            }
        }
    }
    mentioned
}
