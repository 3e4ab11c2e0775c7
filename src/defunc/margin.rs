//! Moves a clause from where it stood to the left margin, keeping what its layout means.

use crate::hs::Hs;
use crate::source::{Source, advance_column};

const INDENT: usize = 2;

/// `clause` starts at `column` with the name of its function; its later lines have their own indentation.
pub fn to_margin(clause: &str, column: usize, bird_tracks: bool) -> String {
    let (first, later) = plain_lines(clause, column, bird_tracks);
    let is_code = |line: &&String| !line.trim().is_empty() && !line.trim_start().starts_with("-- ");
    let least = later.iter().filter(is_code).map(|line| indentation(line)).min().unwrap_or(usize::MAX);
    let (removed, added) = if least > column { (column, 0) } else { (least, INDENT) };
    // A block that opens on the first line must move as far as the lines that continue it.
    let first = match first.split_once(' ') {
        Some((name, rest)) if least <= column && opens_block(&first) => {
            format!("{name}{} {rest}", " ".repeat(column + added - removed))
        }
        _ => first,
    };
    shifted(first, &later, removed, added)
}

/// The first line and the others, with spaces for tabs and tracks, and comments for a literate file's prose.
fn plain_lines(text: &str, column: usize, bird_tracks: bool) -> (String, Vec<String>) {
    let mut lines = text.lines();
    let first = without_tabs(lines.next().unwrap_or_default(), column);
    let mut is_in_prose = false;
    let mut untracked = |line: &str| {
        let is_fence = line.starts_with("\\end{code}") || is_in_prose && line.starts_with("\\begin{code}");
        is_in_prose ^= is_fence;
        match line.strip_prefix('>') {
            Some(rest) if bird_tracks => [" ", rest].concat(),
            _ if is_fence || line.trim().is_empty() => String::new(),
            _ if bird_tracks || is_in_prose => Hs::comment(line.trim()).to_string(),
            _ => line.to_owned(),
        }
    };
    (first, lines.map(|line| without_tabs(&untracked(line), 0)).collect())
}

fn shifted(mut text: String, later: &[String], removed: usize, added: usize) -> String {
    for line in later {
        let indent = (indentation(line) + added).saturating_sub(removed);
        text.push('\n');
        text.push_str(format!("{}{}", " ".repeat(indent), line.trim_start_matches(' ')).trim_end());
    }
    text
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

fn without_tabs(line: &str, mut column: usize) -> String {
    let mut expanded = String::new();
    for letter in line.chars() {
        let next = advance_column(column, letter.encode_utf8(&mut [0; 4]));
        match letter {
            '\t' => expanded.push_str(&" ".repeat(next - column)),
            _ => expanded.push(letter),
        }
        column = next;
    }
    expanded
}

fn opens_block(line: &str) -> bool {
    let source = Source::generated("Line.hs", line.to_owned());
    let tokens: Vec<_> = source.tokens(source.span()).collect();
    tokens.windows(2).any(|pair| pair[0].is_layout_keyword() || (pair[0].text, pair[1].text) == ("if", "|"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_under_the_clause_move_with_it() {
        assert_eq!(to_margin("f x | a = 1\n        | b = 2", 4, false), "f x | a = 1\n    | b = 2");
    }

    #[test]
    fn prose_inside_a_clause_becomes_a_comment() {
        assert_eq!(to_margin("f x = a\n\nThen b.\n\n>     + b", 2, true), "f x = a\n\n-- Then b.\n\n    + b");
        let fenced = "f x = a\n\\end{code}\nThen b.\n\\begin{code}\n  + b";
        assert_eq!(to_margin(fenced, 0, false), "f x = a\n\n-- Then b.\n\n  + b");
    }

    #[test]
    fn a_hanging_body_is_indented_afresh() {
        assert_eq!(to_margin("f x = do\n    a\n    b", 20, false), "f x = do\n  a\n  b");
    }

    #[test]
    fn a_block_on_the_first_line_keeps_its_items_aligned() {
        let moved = to_margin("f x = let a = 1\n              b = 2\n   in a", 4, false);
        assert_eq!(moved, "f    x = let a = 1\n             b = 2\n  in a");
    }
}
