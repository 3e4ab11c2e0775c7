//! A change as a patch that `git apply` takes.

use std::ops::Range;
use std::path::{Component, Path};

use anstyle::{AnsiColor, Style};
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use super::{Change, FileKind};

const CONTEXT_LINES: usize = 3;

pub fn patch(change: &Change, colored: bool) -> Vec<u8> {
    let mut out = Vec::new();
    let mut print = |style: Style, prefix: &str, text: &[u8]| {
        let style = if colored { style } else { Style::new() };
        out.extend([format!("{style}{prefix}").as_bytes(), text, format!("{style:#}\n").as_bytes()].concat());
    };
    let path = path_in_patch(change);
    let (old_name, new_name) = (quoted("a/", &path), quoted("b/", &path));
    let bold = Style::new().bold();
    print(bold, &format!("diff --git {old_name} {new_name}"), b"");
    let mode: &[u8] = if change.kind == FileKind::Link { b"120000" } else { b"100644" };
    if change.old.is_none() {
        print(bold, "new file mode ", mode);
    } else if change.new.is_none() {
        print(bold, "deleted file mode ", mode);
    }
    print(bold, "--- ", if change.old.is_none() { b"/dev/null" } else { old_name.as_bytes() });
    print(bold, "+++ ", if change.new.is_none() { b"/dev/null" } else { new_name.as_bytes() });

    // Only a line feed ends a line of a patch, and the text need not be UTF-8.
    let lines = |text| <[u8]>::split_inclusive(text, |&byte| byte == b'\n').collect::<Vec<_>>();
    let (old, new) =
        (lines(change.old.as_deref().unwrap_or_default()), lines(change.new.as_deref().unwrap_or_default()));
    for hunk in group_diff_ops(capture_diff_slices(Algorithm::Patience, &old, &new), CONTEXT_LINES) {
        let Some(first) = hunk.first() else { continue };
        let old_lines = hunk.iter().map(|op| op.old_range().len()).sum::<usize>();
        let new_lines = hunk.iter().map(|op| op.new_range().len()).sum::<usize>();
        let (from, to) = (first.old_range().start, first.new_range().start);
        let heading = format!("@@ -{} +{} @@", extent(from..from + old_lines), extent(to..to + new_lines));
        print(AnsiColor::Cyan.on_default(), &heading, b"");
        for line in hunk.iter().flat_map(|op| op.iter_changes(&old, &new)) {
            let (style, sign) = match line.tag() {
                ChangeTag::Equal => (Style::new(), " "),
                ChangeTag::Delete => (AnsiColor::Red.on_default(), "-"),
                ChangeTag::Insert => (AnsiColor::Green.on_default(), "+"),
            };
            let text: &[u8] = line.value();
            print(style, sign, text.strip_suffix(b"\n").unwrap_or(text));
            if !text.ends_with(b"\n") {
                print(Style::new(), "\\ No newline at end of file", b"");
            }
        }
    }
    out
}

fn extent(lines: Range<usize>) -> String {
    format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len())
}

/// From the current folder. A patch cannot lead out of that, so other files are named from their root.
fn path_in_patch(change: &Change) -> Vec<u8> {
    let (path, here) = (change.entry.path(), std::env::current_dir().unwrap_or_default());
    let path: &Path = path.strip_prefix(here).unwrap_or(&path);
    let is_inside = path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    let parts =
        if is_inside { path } else { &change.entry.relative }.components().filter(|part| *part != Component::CurDir);
    parts.map(|part| part.as_os_str().as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

/// An unusual name goes in quotes, with octal escapes, as git writes it.
fn quoted(prefix: &str, path: &[u8]) -> String {
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !b"\"\\".contains(&byte);
    let escape = |&byte: &u8| {
        if is_plain(byte) || byte == b' ' { char::from(byte).to_string() } else { format!("\\{byte:03o}") }
    };
    let text: String = path.iter().map(escape).collect();
    if path.iter().all(|&byte| is_plain(byte)) { format!("{prefix}{text}") } else { format!("\"{prefix}{text}\"") }
}
