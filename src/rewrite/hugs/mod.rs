//! What a translation needs beyond Haskell 98 so that Hugs loads it and gives it the same meaning.

mod contexts;
mod imports;
mod monads;
mod statements;

use std::sync::Arc;

pub use contexts::{add_contexts, partial_context, stuck_constructors, trivial_context};
pub use monads::refuse_lifting_through_plain_monad;
use rustc_hash::FxHashSet;

use crate::diagnostic::Result;
use crate::emit::{Edits, Imports, Translation, checked, insert_imports};
use crate::project::{Project, ProjectModule};
use crate::source::Source;
use crate::syntax::Name;

/// This works on the translation, where the contexts that were added for Hugs can be seen.
pub fn adapt(original: &Project, stuck: &FxHashSet<Name>, translation: &mut Translation) -> Result<()> {
    let project = original.with_sources(&translation.changed, &translation.added)?;
    for module in &project.modules[..original.modules.len()] {
        let may_match_stuck = stuck.iter().any(|constructor| module.outline.words.contains(&constructor.base));
        if (may_match_stuck || translation.changed.contains_key(&module.index))
            && let Some(edited) = adapt_module(&project, module).map_err(|error| error.in_file(&module.source.file))?
        {
            translation.changed.insert(module.index, edited);
        }
    }
    Ok(())
}

fn adapt_module(project: &Project, module: &ProjectModule) -> Result<Option<Arc<Source>>> {
    let (source, syntax) = (&*module.source, module.syntax()?);
    let (mut edits, mut imports) = (Edits::default(), Imports::new(module, project.scope(module)?));
    statements::move_matches(project, module, &mut imports, &mut edits)?;
    imports::drop_import_of_kinds(source, syntax, &mut edits)?;
    if edits.is_empty() {
        return Ok(None);
    }
    insert_imports(&mut edits, source, syntax, imports.declarations());
    checked(source, syntax, edits).map(Some)
}
