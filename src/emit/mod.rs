//! Edits to source text: they nest, and the layout around them is repaired.

mod code;
mod edits;
mod header;
mod layout;
mod names;
mod seam;
mod text;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use code::Code;
pub use edits::{EditId, Edits};
pub use header::{append_declarations, edit_extensions, end_of_line_with_comments, insert_imports};
pub use names::{Imports, LocalNames};
pub use text::Text;
pub(crate) use text::text;

use crate::diagnostic::Diagnostic;
use crate::source::Source;

/// The result of a command that changes sources.
#[derive(Default)]
pub struct Translation {
    /// By index into the project's sources.
    pub changed: BTreeMap<usize, Arc<Source>>,
    /// Their paths are relative to the source root.
    pub added: Vec<Arc<Source>>,
    pub warnings: Vec<Diagnostic>,
}
