//! Keeps what was inferred about a module from one attempt to the next, unless the setback has touched it.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Refusable;
use super::prepare::{Changes, Prepared};
use crate::infer::{Facts, Mode};
use crate::project::ProjectModule;
use crate::syntax::{BinderId, Name};
use crate::types::Type;

/// What inference has found in one module.
pub struct Inferred {
    pub mode: Mode,
    pub facts: Facts,
    pub needs_mono_local_binds: bool,
    /// For a target without `MonoLocalBinds`: the local bindings that must not generalise, with their types.
    pub monomorphic_locals: FxHashMap<BinderId, Type>,
}

#[derive(Default)]
pub struct Memory {
    /// With `witnessed`, all that inference was given in the last attempt and that can differ in the next.
    changes: Changes,
    witnessed: FxHashSet<Name>,
    modules: Mutex<FxHashMap<usize, Arc<Inferred>>>,
}

impl Memory {
    /// Forgets each module that can see a source or a constructor that is not as it was.
    pub fn start_attempt(&mut self, prepared: &Prepared) {
        let (plan, project) = (prepared.plan(), prepared.plan().project);
        let modules = self.modules.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !modules.is_empty() {
            let differs = |index: &usize| {
                let [before, now] = [&self.changes, &prepared.changes].map(|all| all.get(index).map(|new| new.text()));
                before != now
            };
            let edited = self.changes.keys().chain(prepared.changes.keys()).copied().filter(differs);
            let homes = self.witnessed.symmetric_difference(&plan.witnessed).filter_map(|name| project.home_of(*name));
            let touched: FxHashSet<usize> = edited.chain(homes.map(|home| home.index)).collect();
            modules.retain(|&index, _| {
                !project.reachable_from(&project.modules[index]).iter().any(|seen| touched.contains(&seen.index))
            });
        }
        self.changes.clone_from(&prepared.changes);
        self.witnessed.clone_from(&plan.witnessed);
    }

    pub fn recall_or(
        &self,
        module: &ProjectModule,
        mode: Mode,
        infer: impl FnOnce() -> Refusable<Inferred>,
    ) -> Refusable<Arc<Inferred>> {
        let modules = || self.modules.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = modules().get(&module.index).filter(|known| known.mode == mode) {
            return Ok(known.clone());
        }
        tracing::info!(module = %module.outline.name, "inferring");
        let inferred = Arc::new(infer()?);
        modules().insert(module.index, inferred.clone());
        Ok(inferred)
    }
}
