//! The uses of macros in code, and what GHC's preprocessor, which runs in traditional mode, makes of them.

use super::condition::is_word_char;
use super::macros::{Macro, Macros};
use crate::diagnostic::Span;

/// Macros can double at each step.
const MAX_EXPANSIONS: usize = 10_000;
const MAX_DEPTH: usize = 100;

#[derive(Debug)]
pub struct MacroUse {
    /// The name, with any arguments.
    pub span: Span,
    /// `None` if it does not end, or has the wrong number of arguments.
    pub expansion: Option<String>,
}

/// A use that has not been scanned again for further macros.
struct Call {
    span: Span,
    replacement: Option<String>,
}

/// The uses in `code` from `start` on.
pub(super) fn uses_in(code: &str, mut start: usize, macros: &Macros) -> Vec<MacroUse> {
    let mut found = Vec::new();
    while let Some(Call { span, replacement }) = next_call(code, start, macros) {
        let expansion = replacement.and_then(|text| expanded(&text, macros, 0, &mut { MAX_EXPANSIONS }));
        found.push(MacroUse { span, expansion });
        start = span.end;
    }
    found
}

fn expanded(text: &str, macros: &Macros, depth: usize, budget: &mut usize) -> Option<String> {
    let (mut result, mut done) = (String::new(), 0);
    while let Some(Call { span, replacement }) = next_call(text, done, macros) {
        *budget = budget.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        result.push_str(&text[done..span.start]);
        result.push_str(&expanded(&replacement?, macros, depth + 1, budget)?);
        done = span.end;
    }
    Some(result + &text[done..])
}

fn next_call(code: &str, mut at: usize, macros: &Macros) -> Option<Call> {
    loop {
        let (start, token) = (at, first_token(&code[at..])?);
        at += token.len();
        match macros.get(token) {
            Some(Macro { parameters: None, body }) => {
                return Some(Call { span: Span::new(start, at), replacement: Some(body.trim().to_owned()) });
            }
            Some(Macro { parameters: Some(parameters), body }) => {
                let Some((arguments, length)) = arguments(&code[at..]) else { continue };
                let replacement = (arguments.len() == parameters.len()).then(|| filled(body, parameters, &arguments));
                return Some(Call { span: Span::new(start, at + length), replacement });
            }
            None => {
                if let Some(value) = macros.predefined(token) {
                    return Some(Call { span: Span::new(start, at), replacement: Some(value.to_string()) });
                }
            }
        }
    }
}

/// A word, a quotation, or one character. A quotation that is not closed, such as a prime, ends with its line.
fn first_token(text: &str) -> Option<&str> {
    let first = text.chars().next()?;
    let length = match first {
        '"' | '\'' => {
            let mut is_escaped = false;
            let is_end = |c: char| {
                let was_escaped = std::mem::replace(&mut is_escaped, false);
                is_escaped = c == '\\' && !was_escaped;
                !was_escaped && (c == first || c == '\n')
            };
            text[1..].find(is_end).map_or(text.len(), |end| end + 2)
        }
        _ if is_word_char(first) => text.find(|c| !is_word_char(c)).unwrap_or(text.len()),
        _ => first.len_utf8(),
    };
    Some(&text[..length])
}

/// The `(a, b)` at the front of the text, and its length.
fn arguments(text: &str) -> Option<(Vec<&str>, usize)> {
    let mut at = text.len() - text.trim_start().strip_prefix('(')?.len();
    let (mut found, mut start, mut depth) = (Vec::new(), at, 1);
    while depth > 0 {
        let token = first_token(&text[at..])?;
        depth += i32::from(token == "(") - i32::from(token == ")");
        if depth == 0 || depth == 1 && token == "," {
            found.push(&text[start..at]);
            start = at + 1;
        }
        at += token.len();
    }
    Some((found, at))
}

/// Parameters are replaced inside quotations too.
fn filled(body: &str, parameters: &[String], arguments: &[&str]) -> String {
    let (mut result, mut rest) = (String::new(), body.trim());
    while let Some(first) = rest.chars().next() {
        let length = if is_word_char(first) { rest.find(|c| !is_word_char(c)) } else { Some(first.len_utf8()) };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        match parameters.iter().position(|parameter| parameter == token) {
            Some(position) => result.push_str(&arguments[position].replace(['\r', '\n'], " ")),
            None => result.push_str(token),
        }
        rest = after;
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expansion(definitions: &[&str], code: &str) -> Option<String> {
        let mut macros = Macros::new(None);
        definitions.iter().for_each(|definition| macros.define(definition));
        expanded(code, &macros, 0, &mut { MAX_EXPANSIONS })
    }

    #[test]
    fn arguments_are_filled_in_and_scanned_again() {
        let definitions = ["ONE 1", "ADD(a,b) (a + b)"];
        assert_eq!(expansion(&definitions, "ADD(f (x,y),ADD(ONE,2)) ADD").unwrap(), "(f (x,y) + (1 + 2)) ADD");
    }

    #[test]
    fn quotations_hide_macros_to_the_end_of_their_line() {
        assert_eq!(expansion(&["N 1"], "\"\\\"N\" N x' N\nN NN").unwrap(), "\"\\\"N\" 1 x' N\n1 NN");
    }

    #[test]
    fn a_macro_that_does_not_end_has_no_expansion() {
        assert_eq!(expansion(&["A (B B)", "B A"], "A"), None);
        assert_eq!(expansion(&["F(x) x"], "F(1,2)"), None);
    }
}
