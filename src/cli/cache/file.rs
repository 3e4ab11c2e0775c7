//! The cache on disk: a header, a checksum, and the record.

use std::path::Path;

use xxhash_rust::xxh3::xxh3_128;

use super::record::CacheRecord;
use crate::cli::output::atomic;

pub const NAME: &str = ".gadtless-cache";

/// Raise the number whenever `Record` changes.
const HEADER: &[u8] = b"gadtless cache 1\n";

/// `None` if the file is missing, damaged or of another format.
pub fn read(path: &Path) -> Option<CacheRecord> {
    let bytes = atomic::read_if_there(path).ok()??;
    let (checksum, body) = bytes.strip_prefix(HEADER)?.split_first_chunk()?;
    (*checksum == xxh3_128(body).to_le_bytes()).then(|| postcard::from_bytes(body).ok())?
}

pub fn write(path: &Path, record: &CacheRecord) -> Option<()> {
    let body = postcard::to_allocvec(record).ok()?;
    atomic::write(path, &[HEADER, &xxh3_128(&body).to_le_bytes(), &body].concat(), None).ok()
}
