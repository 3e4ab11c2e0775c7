//! Where new text meets old: whether the two would be read as something else than they are apart.

use crate::source::{Extension, Extensions, is_symbol_char};

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'')
}

/// Whether a space is needed between `before` and text that starts with `next`.
pub(super) fn would_fuse(before: &str, next: char, extensions: &Extensions) -> bool {
    let Some(last) = before.chars().next_back() else { return false };
    let has = |extension| extensions.has(extension);
    match (last, next) {
        _ if is_symbol_char(last) && is_symbol_char(next) => true,
        // A tick on its own promotes what follows it.
        ('\'', _) if last_word(before) == "'" => false,
        _ if is_word_char(last) && is_word_char(next) => true,
        // A qualified name.
        (_, '.') => last_word(before).starts_with(char::is_uppercase),
        ('.', _) if next.is_alphabetic() || next == '_' => {
            last_word(&before[..before.len() - 1]).starts_with(char::is_uppercase)
        }
        // A comment.
        ('{', '-') | ('-', '}') => true,
        ('(', '#') | ('#', ')') => has(Extension::UnboxedTuples) || has(Extension::UnboxedSums),
        (_, '#') => has(Extension::MagicHash) && (is_word_char(last) || last == '"'),
        ('#', _) if is_word_char(next) && has(Extension::MagicHash) => {
            !last_word(before.trim_end_matches('#')).is_empty()
        }
        ('(', '|') | ('|', ')') => has(Extension::Arrows),
        // A quote or a quasi-quote.
        (_, '|') => {
            (has(Extension::QuasiQuotes) || has(Extension::TemplateHaskellQuotes))
                && before.trim_end_matches(|c| is_word_char(c) || c == '.').ends_with('[')
        }
        _ => false,
    }
}

/// Whether the operator at the end of `before` would become a prefix, if `new` took the place of `old` after it.
///
/// ```haskell
/// f $\x -> x         -- an application
/// f $to p (\x -> x)  -- a splice
/// ```
pub(super) fn would_become_prefix(before: &str, old: char, new: char) -> bool {
    let opens = |c: char| is_word_char(c) || matches!(c, '(' | '[' | '"');
    let operator = &before[before.trim_end_matches(is_symbol_char).len()..];
    match operator {
        "!" | "~" | "@" | "$" | "$$" | "%" | "-" => opens(new) && !opens(old),
        // An implicit parameter, or a label.
        "?" | "#" => is_word_char(new) && !is_word_char(old),
        _ => false,
    }
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_word_char).len()..]
}
