//! Type inference. It yields facts about where equations are used, never text.
//!
//! Walking a binding does not unify types under a refining match: it records each *junction*, a
//! place where two types meet. The junctions are then solved one match at a time, from the outside
//! in, by plain unification. Those at which that fails are the places that need a cast.

mod application;
mod binding;
mod carry;
mod checker;
mod classes;
mod closed;
mod command;
mod coverage;
mod dependent;
mod expr;
mod facts;
mod forms;
mod groups;
mod macros;
mod monomorphic;
mod pattern;
mod pin;
mod primitive;
mod prove;
mod residual;
mod solve;
mod statement;
mod supply;
mod synonym;
mod top_level;
mod typing;

use std::sync::{Mutex, OnceLock, PoisonError};

pub use coverage::is_exhaustive;
pub use facts::{Cast, Dictionary, Facts};
use rustc_hash::{FxHashMap, FxHashSet};
pub use synonym::synonym_type;
pub use typing::{Surroundings, Typed, Typing};

use self::checker::{Checker, Variable};
use crate::diagnostic::Result;
use crate::project::{Project, ProjectModule};
use crate::source::Extension;
use crate::syntax::Name;

/// What the checks of all bindings share.
pub struct Inference<'p> {
    project: &'p Project,
    /// The constructors and pattern synonyms whose equations become witnesses. Those of any other
    /// stay known to the compiler, and need no casts.
    witnessed: &'p FxHashSet<Name>,
    unsigned: Mutex<FxHashMap<Name, Result<Variable>>>,
    /// For each module, the group of each top-level binding without a signature.
    unsigned_groups: Vec<OnceLock<FxHashMap<usize, Vec<usize>>>>,
}

/// How to check one module.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Mode {
    /// Whether a match on base's `Refl` gives a witness.
    pub bridges_refl: bool,
    /// Whether a match on any constructor of a GADT is checked. One that gives no witness can still leave others out.
    pub checks_siblings: bool,
    /// Whether to check a match on any existential, even if it binds no witness.
    pub checks_existentials: bool,
}

impl<'p> Inference<'p> {
    pub fn new(project: &'p Project, witnessed: &'p FxHashSet<Name>) -> Self {
        let unsigned_groups = project.modules.iter().map(|_| OnceLock::new()).collect();
        Self { project, witnessed, unsigned: Mutex::default(), unsigned_groups }
    }

    /// The facts about the top-level declaration at `position`. Only what binds a witness is checked.
    pub fn facts(&self, module: &'p ProjectModule, position: usize, mode: Mode) -> Result<Facts> {
        let families = self.project.families(module);
        let mut checker = Checker::new(self, module, &families, mode)?;
        checker.top_level(position).map_err(|error| error.in_file(&module.source.file))?;
        Ok(checker.into_facts())
    }

    /// Whether the declaration may be typed differently once local bindings generalise.
    pub fn relies_on_mono_local_binds(&self, module: &'p ProjectModule, position: usize) -> bool {
        let families = self.project.families(module);
        Checker::new(self, module, &families, Mode::default())
            .and_then(|mut checker| checker.generalises_more(position))
            .unwrap_or(true)
    }

    /// A top-level binding or pattern synonym that has no signature.
    fn unsigned_variable(&self, name: Name) -> Result<Variable> {
        let known = || self.unsigned.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(ty) = known().get(&name) {
            return ty.clone();
        }
        let unknown = || {
            crate::diagnostic::Diagnostic::new(
                crate::diagnostic::Code::Type,
                format!("the type of `{name}` cannot be inferred"),
            )
        };
        let module = self.project.home_of(name).ok_or_else(unknown)?;
        let families = self.project.families(module);
        let mut checker = Checker::new(self, module, &families, Mode::default())?;
        checker.mono_local_binds = module.source.extensions.has(Extension::MonoLocalBinds);
        let inferred = checker.infer_unsigned(name).map_err(|error| error.in_file(&module.source.file));
        let mut known = known();
        match inferred {
            Ok(group) => known.extend(group.into_iter().map(|(name, ty)| (name, Ok(ty)))),
            Err(error) => drop(known.insert(name, Err(error))),
        }
        known.get(&name).cloned().unwrap_or_else(|| Err(unknown()))
    }
}

/// The one constructor of base's `:~:`.
pub fn is_base_refl(name: Name) -> bool {
    name.is("Data.Type.Equality", "Refl")
}
