//! Keeps messages, ours and GHC's, pointing at the lines of the file that the user wrote.

use std::path::Path;
use std::sync::Arc;

use crate::cli::input::relative_to;
use crate::diagnostic::{File, OffsetMap, Span};
use crate::source::{Source, Token, TokenKind};

fn line_spans(text: &str) -> Vec<Span> {
    let mut start = 0;
    let span_of = |line: &str| {
        start += line.len();
        Span::new(start - line.len(), start)
    };
    text.split_inclusive('\n').map(span_of).collect()
}

/// The line number and the quoted file of `# 12 "A.hs" 2`, `#line 12 "A.hs"` or `{-# LINE 12 "A.hs" #-}`.
fn marker(line: &str) -> Option<(usize, &str)> {
    let is_pragma = line.trim_end().ends_with("\" #-}");
    let rest =
        ["# ", "#line "].iter().chain(is_pragma.then_some(&"{-# LINE ")).find_map(|start| line.strip_prefix(start))?;
    let (number, file) = rest.split_once(" \"")?;
    Some((number.parse().ok()?, file.rsplit_once('"')?.0))
}

/// GHC's input with the line markers of unlit and cpp taken out, and turned into its origin.
pub fn without_markers(input: &str, original: &Arc<File>) -> File {
    let original_lines = line_spans(&original.text);
    let (mut text, mut map) = (String::new(), OffsetMap::default());
    // A marker on the first line names the original. Other files are headers that it includes.
    let own_name = input.lines().next().and_then(marker).map(|(_, file)| file);
    let mut next_line = Some(1);
    for line in input.split_inclusive('\n') {
        if let Some((number, file)) = marker(line).filter(|_| own_name.is_some()) {
            next_line = (Some(file) == own_name || Path::new(file) == original.path).then_some(number);
            continue;
        }
        if let Some(span) = next_line.and_then(|number| original_lines.get(number.checked_sub(1)?)) {
            map.record(text.len(), Span::new(span.start, span.end.min(span.start + line.len())));
        }
        next_line = next_line.map(|number| number.saturating_add(1));
        text.push_str(line);
    }
    // The text is no longer literate, whatever the original is.
    let is_boot = original.path.to_string_lossy().ends_with("-boot");
    let path = original.path.with_extension(if is_boot { "hs-boot" } else { "hs" });
    File { path, text, origin: Some((original.clone(), map)) }
}

/// The text of `source`, with a `LINE` pragma wherever its lines fall out of step with the original's.
pub fn with_pragmas(source: &Source, original: &File) -> String {
    let (original_lines, name) = (line_spans(&original.text), quoted(&original.path));
    let pragma = |number: usize| format!("{{-# LINE {number} \"{name}\" #-}}\n");
    let tokens: Vec<Token> = source.lex(source.span()).collect();
    let (mut text, mut counted) = (pragma(1), 1);
    for line in line_spans(source.text()) {
        let next = tokens.partition_point(|token| token.span.end <= line.start);
        let starts_token = tokens.get(next).is_some_and(|token| line.range().contains(&token.span.start));
        let content = source.text()[line.range()].trim_end();
        let end = line.start + content.len();
        let copied = source.place(Span::new(end - content.trim_start().len(), end)).original();
        let number = original_lines.partition_point(|span| span.start <= copied.span.start);
        // A pragma between two comment lines would cut a Haddock comment in two.
        let is_comment = |index: usize| tokens.get(index).is_some_and(|token| token.kind == TokenKind::Comment);
        let splits_comment = is_comment(next) && next.checked_sub(1).is_some_and(is_comment);
        if number != counted && !copied.span.is_empty() && starts_token && !splits_comment {
            text += &pragma(number);
            counted = number;
        }
        text += source.text()[line.range()].trim_start_matches('\u{feff}');
        counted += 1;
    }
    text
}

/// GHC compiles a module again when a file that a `LINE` pragma names has changed. It overlooks those under its
/// temporary folder, unless the path is relative.
pub fn dependence_on(real_file: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    format!("{{-# LINE 1 \"{}\" #-}}\n", quoted(&relative_to(&here, real_file)))
}

/// The pragma has only the escape `\`, and takes only what is printable.
fn quoted(path: &Path) -> String {
    let escape = |c: char| match c {
        '\\' | '"' => format!("\\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ => "?".to_owned(),
    };
    path.to_string_lossy().chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mutate::fuzz;
    use crate::source::Dialect;

    const INPUT: &str = "# 1 \"A.hs\"\n# 1 \"a.h\" 1\nh = 0\n# 3 \"A.hs\" 2\nx = 1\n{-\n# 9 \"A.hs\"\n-}\ny = 2\n";

    fn round_trip(input: &str, name: &str) -> String {
        let original = Arc::new(File { path: name.into(), text: "é line\n".repeat(20), origin: None });
        with_pragmas(&Source::new(without_markers(input, &original), &Dialect::default()), &original)
    }

    #[test]
    fn markers_become_pragmas_between_tokens() {
        let pragma = |line| format!("{{-# LINE {line} \"A.hs\" #-}}\n");
        assert_eq!(
            round_trip(INPUT, "A.hs"),
            format!("{}h = 0\n{}x = 1\n{{-\n-}}\n{}y = 2\n", pragma(1), pragma(3), pragma(10))
        );
    }

    #[test]
    fn a_file_name_stays_text() {
        assert_eq!(round_trip("", "a\\\" #-}\nb.hs"), "{-# LINE 1 \"a\\\\\\\" #-}?b.hs\" #-}\n");
    }

    #[test]
    fn mutated_input_still_starts_at_the_original() {
        fuzz(&[INPUT.into()], |bytes| {
            assert!(round_trip(&String::from_utf8_lossy(bytes), "A.hs").starts_with("{-# LINE 1 "))
        });
    }
}
