//! What a result owes to the libraries, so that a later run can tell whether they still say the same.

use std::sync::PoisonError;

use xxhash_rust::xxh3::xxh3_128;

use super::Library;
use crate::source::Word;

impl Library {
    /// The modules that have been asked for, found or not.
    pub fn consulted(&self) -> Vec<Word> {
        self.loaded.read().unwrap_or_else(PoisonError::into_inner).keys().copied().collect()
    }

    /// Of the module's interface, or else of the reason why there is none, which messages quote.
    pub fn fingerprint(&self, name: Word) -> u128 {
        xxh3_128(self.text(&name).unwrap_or_else(|| self.why_missing(name).into()).as_bytes())
    }
}
