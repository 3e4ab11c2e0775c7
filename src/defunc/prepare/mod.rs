//! Writes out the code that the compiler would otherwise add unseen, since any of it may hold a function.

mod conditionals;
mod functors;
mod macros;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::diagnostic::Result;
use crate::project::{Project, ProjectModule};
use crate::source::Source;

/// `None` if the module stays as it is.
type Step = fn(&Project, &ProjectModule) -> Result<Option<Source>>;

/// A module that the translation does not go on to change is never written in this form.
pub fn prepared(original: &Project) -> Result<Project> {
    let included = after(original, |_, module| macros::with_includes(&module.source))?;
    let expanded = after(&included, |_, module| macros::expanded(&module.source))?;
    let settled = after(&expanded, conditionals::settled)?;
    after(&settled, functors::written_out)
}

fn after(project: &Project, step: Step) -> Result<Project> {
    let mut changed = BTreeMap::new();
    for module in &project.modules {
        if let Some(source) = step(project, module).map_err(|error| error.in_file(&module.source.file))? {
            changed.insert(module.index, Arc::new(source));
        }
    }
    project.with_sources(&changed, &[])
}
