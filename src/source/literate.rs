//! Blanks out what surrounds the code: literate prose, Bird tracks, a shebang, a byte-order mark.

use std::borrow::Cow;

use super::BYTE_ORDER_MARK;
use super::cpp::is_directive;

/// The code of `text` at the same offsets, and whether it is written with Bird tracks.
pub fn code_of(text: &str, is_literate: bool, uses_cpp: bool) -> (Cow<'_, str>, bool) {
    if !is_literate && !text.starts_with([BYTE_ORDER_MARK, '#']) {
        return (text.into(), false);
    }
    let mut code = String::with_capacity(text.len());
    let body = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    blank(&mut code, &text[..text.len() - body.len()]);
    let (mut in_code_block, mut bird_tracks) = (false, false);
    for (index, line) in body.split_inclusive('\n').enumerate() {
        in_code_block &= !line.starts_with("\\end{code}");
        if index == 0 && line.starts_with("#!") {
            blank(&mut code, line);
        } else if !is_literate || in_code_block || uses_cpp && is_directive(line) {
            code.push_str(line);
        } else if let Some(rest) = line.strip_prefix('>') {
            bird_tracks = true;
            code.push(' ');
            code.push_str(rest);
        } else {
            in_code_block = line.trim() == "\\begin{code}";
            blank(&mut code, line);
        }
    }
    (code.into(), bird_tracks)
}

pub fn blank(code: &mut String, text: &str) {
    code.extend(text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_styles_keep_their_offsets() {
        assert_eq!(code_of("é\n\n> x = 1\n", true, false), ("  \n\n  x = 1\n".into(), true));
        let (code, bird_tracks) = code_of("\\begin{code}\nx\n\\end{code}\ny", true, false);
        assert_eq!((&*code, bird_tracks), ("            \nx\n          \n ", false));
    }
}
