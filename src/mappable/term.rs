//! A typed term, as constructors around expressions that are not looked into.

use std::sync::Arc;

use crate::diagnostic::Place;
use crate::hs::Precedence;
use crate::syntax::{builtin, is_operator};
use crate::types::{Constructor, Type};

#[derive(Clone)]
pub struct Term {
    /// Tells apart the parts of one term.
    pub id: usize,
    pub ty: Type,
    /// Where it is written; for the tail of a list in brackets, the whole list.
    pub place: Place,
    pub form: TermForm,
}

#[derive(Clone)]
pub enum TermForm {
    Constructed(Arc<Constructor>, Vec<Term>),
    /// Its text, with the tightness of that.
    Opaque(String, Precedence),
}

impl Term {
    /// In Haskell's syntax, with braces around each outermost part that `is_essential` does not hold of.
    /// Once the text is longer than `limit`, the rest is left out.
    pub fn print(&self, is_essential: &dyn Fn(&Term) -> bool, limit: usize) -> String {
        let mut writer = Writer { text: String::new(), limit };
        writer.term(self, Precedence::Top, is_essential);
        match writer.text.char_indices().nth(limit) {
            Some((end, _)) => format!("{}...", &writer.text[..end]),
            None => writer.text,
        }
    }

    /// The elements, if this is a list whose spine is written out and essential to its end.
    fn elements(&self, is_essential: &dyn Fn(&Term) -> bool, limit: usize) -> Option<Vec<&Term>> {
        let (mut elements, mut rest) = (Vec::new(), self);
        while elements.len() <= limit {
            match &rest.form {
                TermForm::Constructed(constructor, parts)
                    if constructor.data_type == builtin::list() && is_essential(rest) =>
                {
                    let [element, tail] = &parts[..] else { break };
                    elements.push(element);
                    rest = tail;
                }
                _ => return None,
            }
        }
        Some(elements)
    }
}

struct Writer {
    text: String,
    limit: usize,
}

impl Writer {
    fn term(&mut self, term: &Term, at: Precedence, is_essential: &dyn Fn(&Term) -> bool) {
        use Precedence::*;
        // A character takes at most four bytes.
        if self.text.len() / 4 > self.limit {
            return;
        }
        if !is_essential(term) {
            return self.joined(["{", "", "}"], [term], Top, &|_| true);
        }
        let (constructor, arguments) = match &term.form {
            TermForm::Opaque(text, tightness) if *tightness < at => return self.text += &format!("({text})"),
            TermForm::Opaque(text, _) => return self.text += text,
            TermForm::Constructed(constructor, arguments) => (constructor.name, arguments),
        };
        let around = |tightness| if tightness < at { ["(", ")"] } else { ["", ""] };
        if let Some(elements) = term.elements(is_essential, self.limit) {
            let is_string = |element: &&Term| is_essential(element) && character(element).is_some();
            match !elements.is_empty() && elements.iter().all(is_string) {
                true => self.text += &format!("\"{}\"", String::from_iter(elements.into_iter().filter_map(character))),
                false => self.joined(["[", ", ", "]"], elements, Top, is_essential),
            }
        } else if builtin::tuple_size(constructor).is_some() {
            self.joined(["(", ", ", ")"], arguments, Top, is_essential);
        } else if is_operator(&constructor.base) && arguments.len() == 2 {
            let [open, close] = around(Top);
            self.joined([open, &format!(" {constructor} "), close], arguments, Operand, is_essential);
        } else {
            let name =
                if is_operator(&constructor.base) { format!("({constructor})") } else { constructor.to_string() };
            if arguments.is_empty() {
                return self.text += &name;
            }
            let [open, close] = around(Operand);
            self.joined([&format!("{open}{name} "), " ", close], arguments, Argument, is_essential);
        }
    }

    fn joined<'t>(
        &mut self,
        [open, between, close]: [&str; 3],
        terms: impl IntoIterator<Item = &'t Term>,
        at: Precedence,
        is_essential: &dyn Fn(&Term) -> bool,
    ) {
        self.text += open;
        for (position, term) in terms.into_iter().enumerate() {
            self.text += if position == 0 { "" } else { between };
            self.term(term, at, is_essential);
        }
        self.text += close;
    }
}

/// The character of a literal that needs no escape in a string.
fn character(term: &Term) -> Option<char> {
    let TermForm::Opaque(text, _) = &term.form else { return None };
    text.strip_prefix('\'')?.strip_suffix('\'')?.parse().ok().filter(|&only| only != '"')
}

/// The characters of a string literal, each as a character literal.
pub fn characters(literal: &str) -> Vec<String> {
    let mut rest = literal.get(1..literal.len().saturating_sub(1)).unwrap_or_default();
    let mut found = Vec::new();
    while let Some(first) = rest.chars().next() {
        let length = if first == '\\' { 1 + escape_length(&rest[1..]) } else { first.len_utf8() };
        let (one, after) = rest.split_at_checked(length).unwrap_or((rest, ""));
        match one {
            "'" => found.push("'\\''".to_owned()),
            _ if one == "\\&" || one.starts_with('\\') && one[1..].starts_with(char::is_whitespace) => {}
            _ => found.push(format!("'{one}'")),
        }
        rest = after;
    }
    found
}

/// The length of the escape or gap that `text` starts with, after its backslash.
fn escape_length(text: &str) -> usize {
    const LONG_NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK BEL DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN SUB ESC DEL";
    let digits = |skip: usize, radix| skip + text[skip..].chars().take_while(|c| c.is_digit(radix)).count();
    match text.chars().next() {
        Some('x') => digits(1, 16),
        Some('o') => digits(1, 8),
        Some('0'..='9') => digits(0, 10),
        Some('A'..='Z') if LONG_NAMES.split(' ').any(|name| text.starts_with(name)) => 3,
        Some('A'..='Z' | '^') => 2,
        Some(space) if space.is_whitespace() => text.find('\\').map_or(text.len(), |end| end + 1),
        other => other.map_or(0, char::len_utf8),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_string_splits_at_its_escapes() {
        let split = super::characters(r#""é'\n\12\&3\SOH\SO\^A\  \z""#);
        assert_eq!(split.join(" "), r"'é' '\'' '\n' '\12' '3' '\SOH' '\SO' '\^A' 'z'");
    }
}
