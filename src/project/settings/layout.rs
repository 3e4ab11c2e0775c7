//! The fields and sections of a `.cabal` file, nested by their indentation.

use std::iter::Peekable;

use crate::diagnostic::Span;

/// A piece of the file's text.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    pub text: &'a str,
    pub start: usize,
}

pub enum Item<'a> {
    /// The name is in lower case, and the value is a piece for each line.
    Field {
        name: String,
        value: Vec<Piece<'a>>,
    },
    Section {
        keyword: String,
        heading: Span,
        argument: Piece<'a>,
        items: Vec<Item<'a>>,
    },
}

impl<'a> Piece<'a> {
    pub fn span(self) -> Span {
        Span::new(self.start, self.start + self.text.len())
    }

    fn split_at(self, offset: usize) -> (Self, Self) {
        let (before, after) = self.text.split_at(offset);
        (Self { text: before, start: self.start }, Self { text: after, start: self.start + offset })
    }

    fn trim(self, extra: &[char]) -> Self {
        let is_blank = |c: char| c.is_whitespace() || extra.contains(&c);
        let rest = self.text.trim_start_matches(is_blank);
        Self { text: rest.trim_end_matches(is_blank), start: self.start + self.text.len() - rest.len() }
    }

    /// The entries of a list, which spaces or `separators` part. An entry may be in quotes.
    pub fn words(mut self, separators: &[char]) -> Vec<Piece<'a>> {
        let mut words = Vec::new();
        loop {
            self = self.trim(separators);
            let length = match self.text.strip_prefix('"') {
                Some(quoted) => quoted.find('"').map(|close| close + 2),
                None => self.text.find(|c: char| c.is_whitespace() || separators.contains(&c)),
            };
            let (word, rest) = self.split_at(length.unwrap_or(self.text.len()));
            if word.text.is_empty() {
                return words;
            }
            words.push(word.trim(&['"']));
            self = rest;
        }
    }
}

struct Line<'a> {
    indent: usize,
    content: Piece<'a>,
}

pub fn parse(text: &str) -> Vec<Item<'_>> {
    let mut start = 0;
    let lines = text.split_inclusive('\n').filter_map(|text| {
        let content = Piece { text, start }.trim(&['\u{feff}']);
        let indent = text[..content.start - start].trim_start_matches('\u{feff}').len();
        start += text.len();
        let is_filler = content.trim(&['{', '}']).text.is_empty() || content.text.starts_with("--");
        (!is_filler).then_some(Line { indent, content })
    });
    items(&mut lines.peekable(), 0)
}

fn items<'a>(lines: &mut Peekable<impl Iterator<Item = Line<'a>>>, least_indent: usize) -> Vec<Item<'a>> {
    let mut found = Vec::new();
    while let Some(Line { indent, content }) = lines.next_if(|line| line.indent >= least_indent) {
        let (name, rest) = split_name(content.trim(&['}']));
        if rest.text.starts_with(':') {
            let continued = std::iter::from_fn(|| lines.next_if(|line| line.indent > indent)).map(|line| line.content);
            found.push(field(name, rest, continued));
        } else {
            // Braces are read where they agree with the indentation, or hold one field on one line.
            let (argument, inside) = rest.split_at(rest.text.find('{').unwrap_or(rest.text.len()));
            let (argument, _) = argument.split_at(argument.text.find(" --").unwrap_or(argument.text.len()));
            let (inner_name, inner_rest) = split_name(inside.trim(&['{']));
            let mut inner = items(lines, indent + 1);
            inner.extend(inner_rest.text.starts_with(':').then(|| field(inner_name, inner_rest, None)));
            found.push(Item::Section {
                keyword: name,
                heading: content.span(),
                argument: argument.trim(&[]),
                items: inner,
            });
        }
    }
    found
}

fn split_name(line: Piece<'_>) -> (String, Piece<'_>) {
    let length = line.text.find(|c: char| !(c.is_alphanumeric() || c == '-' || c == '_'));
    let (name, rest) = line.split_at(length.unwrap_or(line.text.len()));
    (name.text.to_lowercase(), rest.trim(&[]))
}

fn field<'a>(name: String, from_colon: Piece<'a>, continued: impl IntoIterator<Item = Piece<'a>>) -> Item<'a> {
    Item::Field { name, value: [from_colon.split_at(1).1].into_iter().chain(continued).collect() }
}
