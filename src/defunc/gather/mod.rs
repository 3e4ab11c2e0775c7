//! Joins the modules' parts of `Arrow` and `apply` in one new module.
//!
//! `apply` calls functions that call `apply`, and `Arrow` holds types that hold an `Arrow`. So the
//! new module also takes every definition that those two need from a module that has to import it.

mod origin;
mod references;
mod selection;
mod shared;

use std::sync::Arc;

use self::selection::Selection;
use super::Refusable;
use super::names::Names;
use crate::emit::{Translation, Width};
use crate::project::Project;
use crate::types::unused_name;

pub fn into_one_module(
    original: &Project,
    names: &Names,
    width: Width,
    translation: &mut Translation,
) -> Refusable<()> {
    let one = |error| vec![error];
    let project = original.with_sources(&translation.changed, &[]).map_err(one)?;
    let selection = Selection::new(&project, &translation.changed.keys().copied().collect(), names).map_err(one)?;
    selection.refuse_conflicts(names)?;
    let is_taken = |name| project.modules.iter().any(|module| module.outline.name == name);
    let name = unused_name("Closures", is_taken);
    translation.added.push(Arc::new(shared::module(name, &selection, names, width).map_err(one)?));
    for part in selection.parts.iter().filter(|part| !part.moved.is_empty()) {
        let source = origin::without_moved(part, name).map_err(|error| one(error.in_file(&part.module.source.file)))?;
        translation.changed.insert(part.module.index, source);
    }
    Ok(())
}
