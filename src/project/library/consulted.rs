//! What a result owes to the libraries, so that a later run can tell whether they still say the same.

use std::sync::PoisonError;

use xxhash_rust::xxh3::{xxh3_64, xxh3_128_with_seed};

use super::Library;
use crate::source::Word;

impl Library {
    /// The modules that have been asked for, found or not.
    pub fn consulted(&self) -> Vec<Word> {
        let loaded = self.loaded.read().unwrap_or_else(PoisonError::into_inner);
        let renamed = self.original_names.read().unwrap_or_else(PoisonError::into_inner);
        loaded.keys().chain(renamed.keys()).copied().collect()
    }

    /// Of the module's original name and its interface, or else the reason why there is none, which messages quote.
    pub fn fingerprint(&self, name: Word) -> u128 {
        let text = self.text(&name).unwrap_or_else(|| self.why_missing(name).into());
        xxh3_128_with_seed(text.as_bytes(), xxh3_64(self.original_name(name).as_bytes()))
    }
}
