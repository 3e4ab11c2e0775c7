//! Decoding that loses nothing. GHC allows any bytes in comments, so they must survive.

use std::path::Path;

use crate::diagnostic::{Code, Diagnostic, Result};

/// A byte that is not UTF-8 is held as this code point plus its value, in a private-use plane.
const RAW_BYTE_BASE: u32 = 0x10_FF00;

pub fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    if is_utf16(bytes) {
        let message = format!("{} is saved as UTF-16", path.display());
        return Err(Diagnostic::new(Code::Encoding, message).help("save it as UTF-8, which is what GHC reads"));
    }
    if let Ok(text) = str::from_utf8(bytes)
        && !may_hold_raw_bytes(text)
    {
        return Ok(text.to_owned());
    }
    let escape = |byte: u8| char::from_u32(RAW_BYTE_BASE + u32::from(byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            // A file's own use of the escape range is escaped in turn.
            match raw_byte(c) {
                Some(_) => text.extend(c.to_string().bytes().filter_map(escape)),
                None => text.push(c),
            }
        }
        text.extend(chunk.invalid().iter().copied().filter_map(escape));
    }
    Ok(text)
}

pub fn encode(text: &str) -> Vec<u8> {
    if !may_hold_raw_bytes(text) {
        return text.into();
    }
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match raw_byte(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

/// In UTF-8, only the last plane starts with this byte.
fn may_hold_raw_bytes(text: &str) -> bool {
    text.as_bytes().contains(&0xF4)
}

fn raw_byte(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(RAW_BYTE_BASE)?).ok()
}

fn is_utf16(bytes: &[u8]) -> bool {
    matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=255, 0, 1..=255, 0, ..] | [0, 1..=255, 0, 1..=255, ..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_come_back_unchanged() {
        let bytes = [b"-- caf\xe9 ", "λ \u{10ffe9}".as_bytes(), b"\xff"].concat();
        assert_eq!(encode(&decode(Path::new("A.hs"), &bytes).unwrap()), bytes);
    }
}
