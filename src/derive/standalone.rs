//! One function as a whole module, for a caller that makes the function itself.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::code::{CodeExpr, Declaration, Function, Reference};
use super::order::Destination;
use super::output::{
    Draft, Exporters, Flaw, Public, Viewpoint, Visibility, checked_translation, header_of, with_support,
};
use super::poly::Specialiser;
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::{Translation, Width};
use crate::project::{Project, ProjectModule};
use crate::source::{Source, Word};

/// The module `name`, which imports `home`; or if that does not export enough, `home` itself with the function added.
/// `make` has to put the function's name in the module `name`.
pub fn module_with_function(
    project: &Project,
    home: &ProjectModule,
    name: Word,
    visibility: Visibility,
    make: impl Fn(&mut Specialiser) -> Result<Function>,
) -> Result<Arc<Source>> {
    let project = with_support(project, BTreeMap::new())?;
    let (exporters, home) = (Exporters::new(&project, visibility), &project.modules[home.index]);
    let attempt = |destination| -> Result<_> {
        let viewpoint =
            Viewpoint { exporters: &exporters, inside: (destination == Destination::Inside).then_some(home) };
        let mut specialiser = Specialiser::new(&project, home, &viewpoint);
        let function = make(&mut specialiser)?;
        let mut draft = Draft::new(home, destination, name);
        draft.summary = format!("A function on a type that \"{}\" knows.", home.outline.name);
        draft.may_have_redundant_clauses = function.clauses.len() > 1 && matches_on_gadt(&project, &function);
        draft.add(0, Declaration::Function(function));
        draft.add_helpers(&exporters, &specialiser, &Public::default());
        checked_translation(&exporters, vec![draft], Width::default())
    };
    let mut outcome = attempt(if home.outline.name == "Main" { Destination::Inside } else { Destination::Beside })?;
    if outcome.as_ref().is_err_and(|flaws| flaws.iter().any(|flaw| matches!(flaw, Flaw::Unreachable(..)))) {
        outcome = attempt(Destination::Inside)?;
    }
    let error = |code, reason: &str| {
        Diagnostic::new(code, format!("cannot write the function: {reason}")).at_place(&header_of(home), "")
    };
    match outcome {
        Ok(Translation { changed, companions, .. }) => {
            Ok(changed.into_values().chain(companions.into_values()).next().unwrap_or_else(|| home.source.clone()))
        }
        Err(mut flaws) => Err(flaws.swap_remove(0).explained(error)),
    }
}

/// An index can then rule out all that a last clause would catch, which takes the compiler's coverage check to see.
fn matches_on_gadt(project: &Project, function: &Function) -> bool {
    let mut found = false;
    for pattern in function.clauses.iter().flat_map(|clause| &clause.patterns) {
        pattern.visit(&mut |part| {
            let CodeExpr::Name(Reference::Global(name)) = part else { return };
            let data = project.constructor(*name).and_then(|constructor| project.data_type(constructor.data_type));
            found |= data.is_some_and(|data| data.refines());
        });
    }
    found
}
