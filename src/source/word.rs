//! Interned text, which is as cheap to copy, compare and hash as a pointer.
//!
//! The `ustr` crate does this job, but sets up 12 MB of tables first: a tenth of a run on 300 modules.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// An identifier, an operator or a module name. Its order and hash come from its text, so no output depends on
/// which thread saw it first.
#[derive(Clone, Copy)]
pub struct Word(&'static Entry);

struct Entry {
    hash: u64,
    text: &'static str,
}

const SHARDS: usize = 16;
const RECENT_SLOTS: usize = 4096;

static ALL: [Mutex<FxHashMap<&str, Word>>; SHARDS] =
    [const { Mutex::new(FxHashMap::with_hasher(FxBuildHasher)) }; SHARDS];

thread_local! {
    /// Most words have been seen a moment ago, and are found here by their sketch, without a lock.
    static RECENT: [Cell<Option<(u64, Word)>>; RECENT_SLOTS] = const { [const { Cell::new(None) }; RECENT_SLOTS] };
}

/// The word lives as long as the process.
pub fn intern(text: &str) -> Word {
    let sketch = sketch(text.as_bytes());
    RECENT.with(|recent| {
        let slot = &recent[FxBuildHasher.hash_one(sketch) as usize % RECENT_SLOTS];
        let known = slot.get().filter(|(known, word)| *known == sketch && (text.len() < 8 || *word == text));
        let word = known.map_or_else(|| find_or_add(text), |(_, word)| word);
        slot.set(Some((sketch, word)));
        word
    })
}

/// A number that no other text has, if this one is shorter than eight bytes. For a longer one it is a hash.
fn sketch(text: &[u8]) -> u64 {
    let length = text.len();
    let bytes = match (text.first_chunk(), text.last_chunk()) {
        _ if length >= 8 => return FxBuildHasher.hash_one(text) | 1 << 63,
        (Some(&head), Some(&tail)) => {
            u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << (8 * (length - 4))
        }
        _ if length == 0 => 0,
        _ => u64::from_le_bytes([text[0], text[length / 2], text[length - 1], 0, 0, 0, 0, 0]),
    };
    bytes | (length as u64) << 56
}

#[cold]
fn find_or_add(text: &str) -> Word {
    let hash = FxBuildHasher.hash_one(text.as_bytes());
    let mut shard = ALL[(hash >> 32) as usize % SHARDS].lock().unwrap_or_else(PoisonError::into_inner);
    shard.get(text).copied().unwrap_or_else(|| {
        let word = Word(Box::leak(Box::new(Entry { hash, text: text.to_owned().leak() })));
        shard.insert(word.as_str(), word);
        word
    })
}

impl Word {
    pub fn as_str(&self) -> &'static str {
        self.0.text
    }
}

impl Deref for Word {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        intern(text)
    }
}

impl From<String> for Word {
    fn from(text: String) -> Self {
        intern(&text)
    }
}

impl Default for Word {
    fn default() -> Self {
        intern("")
    }
}

impl PartialEq for Word {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Word {}

impl PartialEq<str> for Word {
    fn eq(&self, other: &str) -> bool {
        self.as_str() == other
    }
}

impl PartialEq<&str> for Word {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl Ord for Word {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Word {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Word {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_agree_on_more_words_than_they_remember() {
        let words = || (0..3 * RECENT_SLOTS).map(|number| intern(&format!("w{number}"))).collect::<Vec<_>>();
        let (here, there) = std::thread::scope(|scope| {
            let other = scope.spawn(words);
            (words(), other.join().unwrap())
        });
        assert_eq!(here, there);
        assert!(here.iter().enumerate().all(|(number, word)| *word == *format!("w{number}")));
    }

    #[test]
    fn texts_that_differ_in_one_byte_or_in_length_stay_apart() {
        let spelled = |length: usize, bits: usize| (0..length).map(|at| ['\0', 'a'][bits >> at & 1]).collect();
        let texts: Vec<String> = (0..10).flat_map(|n| (0..1 << n).map(move |bits| spelled(n, bits))).collect();
        let sketches: rustc_hash::FxHashSet<u64> = texts.iter().map(|text| sketch(text.as_bytes())).collect();
        assert_eq!(sketches.len(), texts.len());
        assert!(texts.iter().all(|text| intern(text) == **text));
    }
}
