//! Makes sure that edits have left a module that parses.

use std::sync::Arc;

use super::Edits;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::Source;
use crate::syntax::{Module, first_new_error};

/// Applies the edits, and parses the result to be sure that they have broken nothing.
pub fn checked(source: &Source, before: &Module, edits: Edits) -> Result<Arc<Source>> {
    reparsed(source, before, edits.apply_keeping_comments(source)?)
}

/// The check alone, for edits that are meant to remove comments.
pub fn reparsed(source: &Source, before: &Module, edited: Source) -> Result<Arc<Source>> {
    let broken = |cause: Diagnostic| {
        let error = Diagnostic::new(
            Code::SelfCheck,
            "the translation of this code does not parse, which is a fault in gadtless",
        );
        let error = cause.place().iter().fold(error, |error, place| error.at_place(place, ""));
        error.help("lay the code out in a more usual way, and please report it")
    };
    first_new_error(&edited, source, before).map_err(broken)?;
    Ok(Arc::new(edited))
}
