//! The result of a translation.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::source::Source;

#[derive(Default)]
pub struct Translation {
    /// By index into the project's sources.
    pub changed: BTreeMap<usize, Arc<Source>>,
    /// Their paths are relative to the source root.
    pub added: Vec<Arc<Source>>,
    pub warnings: Vec<Diagnostic>,
}
