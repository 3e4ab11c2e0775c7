//! Edits to source text: they nest, and the layout around them is repaired.

mod alignment;
mod edits;
mod fit;
mod header;
mod layout;
mod names;
mod reparse;
mod seam;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use edits::Edits;
pub use fit::{Width, fitted, new_module};
pub use header::{append_declarations, edit_extensions, end_of_line_with_comments, insert_imports};
pub use names::{Imports, LocalNames};
pub use reparse::{checked, reparsed};

use crate::diagnostic::Diagnostic;
use crate::source::Source;

/// The result of a command that changes sources.
#[derive(Default)]
pub struct Translation {
    /// By index into the project's sources.
    pub changed: BTreeMap<usize, Arc<Source>>,
    /// Their paths are relative to the source root.
    pub added: Vec<Arc<Source>>,
    /// New modules that each belong beside one source, by the index of that. Their paths are relative to its root.
    pub companions: BTreeMap<usize, Arc<Source>>,
    pub warnings: Vec<Diagnostic>,
}
