//! Interns the words of sources without making threads wait for each other.

use std::cell::Cell;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use ustr::{Ustr, ustr};

const SLOTS: usize = 4096;

thread_local! {
    static RECENT: [Cell<Option<Ustr>>; SLOTS] = const { [const { Cell::new(None) }; SLOTS] };
}

/// As `ustr`, which takes a lock each time. Most words have been seen a moment ago.
pub fn intern(word: &str) -> Ustr {
    RECENT.with(|recent| {
        let slot = &recent[FxBuildHasher.hash_one(word.as_bytes()) as usize % SLOTS];
        let interned = slot.get().filter(|known| *known == word).unwrap_or_else(|| ustr(word));
        slot.set(Some(interned));
        interned
    })
}
