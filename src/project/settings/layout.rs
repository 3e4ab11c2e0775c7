//! The fields and sections of a `.cabal` file or of `cabal.project`, nested by indentation or by braces.

use crate::diagnostic::{Code, Diagnostic, Result, Span};

/// Real files nest a handful of conditionals.
pub const MAX_DEPTH: usize = 100;

/// A piece of the file's text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Excerpt<'a> {
    pub text: &'a str,
    pub start: usize,
}

#[derive(Clone)]
pub enum CabalItem<'a> {
    Field(CabalField<'a>),
    Section(Section<'a>),
}

#[derive(Clone)]
pub struct CabalField<'a> {
    /// In lower case.
    pub name: String,
    pub span: Span,
    /// A piece for each line that has some of the value.
    pub value: Vec<Excerpt<'a>>,
}

#[derive(Clone, Default)]
pub struct Section<'a> {
    /// In lower case.
    pub keyword: String,
    pub heading: Span,
    pub argument: Excerpt<'a>,
    pub items: Vec<CabalItem<'a>>,
    /// Where its `}` is, if it has one.
    pub closing_brace: Option<usize>,
}

impl<'a> CabalItem<'a> {
    pub fn as_field(&self) -> Option<&CabalField<'a>> {
        if let CabalItem::Field(field) = self { Some(field) } else { None }
    }

    pub fn as_section(&self) -> Option<&Section<'a>> {
        if let CabalItem::Section(section) = self { Some(section) } else { None }
    }
}

/// The fields of this name, other than those inside sections.
pub fn fields<'i, 'a>(items: &'i [CabalItem<'a>], name: &str) -> impl Iterator<Item = &'i CabalField<'a>> {
    items.iter().filter_map(CabalItem::as_field).filter(move |field| field.name == name)
}

pub fn first_word<'a>(items: &[CabalItem<'a>], field: &str) -> Option<&'a str> {
    fields(items, field).flat_map(CabalField::words).next().map(|word| word.text)
}

impl<'a> CabalField<'a> {
    /// The value, parted at spaces.
    pub fn words(&self) -> Vec<Excerpt<'a>> {
        self.value.iter().flat_map(|line| line.words(&[])).collect()
    }

    /// The value, parted at spaces and commas.
    pub fn list(&self) -> Vec<Excerpt<'a>> {
        self.value.iter().flat_map(|line| line.words(&[','])).collect()
    }

    /// The value, parted at the commas that no bracket holds. An entry can span lines.
    pub fn entries(&self) -> Vec<String> {
        let joined = self.value.iter().map(|line| line.text).collect::<Vec<_>>().join(" ");
        let mut depth = 0_isize;
        let entries = joined.split(|c| {
            depth += isize::from("({".contains(c)) - isize::from(")}".contains(c));
            c == ',' && depth == 0
        });
        entries.map(str::trim).filter(|entry| !entry.is_empty()).map(String::from).collect()
    }
}

impl<'a> Excerpt<'a> {
    pub fn span(self) -> Span {
        Span::new(self.start, self.start + self.text.len())
    }

    pub fn split_at(self, offset: usize) -> (Self, Self) {
        let (before, after) = self.text.split_at(offset);
        (Self { text: before, start: self.start }, Self { text: after, start: self.start + offset })
    }

    pub fn trim(self, extra: &[char]) -> Self {
        let is_blank = |c: char| c.is_whitespace() || extra.contains(&c);
        let rest = self.text.trim_start_matches(is_blank);
        Self { text: rest.trim_end_matches(is_blank), start: self.start + self.text.len() - rest.len() }
    }

    /// The entries of a list, which spaces or `separators` part. An entry may be in quotes.
    fn words(mut self, separators: &[char]) -> Vec<Excerpt<'a>> {
        let mut words = Vec::new();
        loop {
            self = self.trim(separators);
            let mut in_braces = false;
            let length = match self.text.strip_prefix('"') {
                Some(quoted) => quoted.find('"').map(|close| close + 2),
                None => self.text.find(|c: char| {
                    in_braces = c == '{' || in_braces && c != '}';
                    c.is_whitespace() || separators.contains(&c) && !in_braces
                }),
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

pub fn parse(text: &str) -> Result<Vec<CabalItem<'_>>> {
    let mut parser = Parser { rest: Excerpt { text, start: 0 }, indent: 0, starts_line: true };
    parser.take_while(|c| c == '\u{feff}');
    let items = parser.items(0, 0)?;
    match parser.rest.text {
        "" => Ok(items),
        _ => Err(parser.error("this `}` closes nothing")),
    }
}

#[derive(Clone, Copy)]
struct Parser<'a> {
    rest: Excerpt<'a>,
    /// That of the line which `rest` starts in.
    indent: usize,
    /// Whether only that indentation comes before `rest`.
    starts_line: bool,
}

impl<'a> Parser<'a> {
    fn items(&mut self, least_indent: usize, depth: usize) -> Result<Vec<CabalItem<'a>>> {
        if depth > MAX_DEPTH {
            return Err(self.error("the sections are nested too deeply"));
        }
        let mut items = Vec::new();
        loop {
            self.skip_filler();
            let has_ended = self.rest.text.is_empty() || self.rest.text.starts_with('}');
            if has_ended || self.starts_line && self.indent < least_indent {
                return Ok(items);
            }
            let start = *self;
            let name = self.take_while(|c| c.is_alphanumeric() || c == '-' || c == '_').text.to_lowercase();
            self.take_while(|c| c == ' ' || c == '\t');
            items.push(match self.eat(':') {
                true => CabalItem::Field(self.field(name, start)),
                false => CabalItem::Section(self.section(name, start, depth)?),
            });
        }
    }

    fn field(&mut self, name: String, start: Self) -> CabalField<'a> {
        let mut end = self.rest.start;
        self.take_while(|c| c == ' ' || c == '\t');
        let is_braced = self.eat('{');
        let mut value = Vec::new();
        loop {
            // A field that does not start its line is inside braces, and ends with them.
            let ends_at_brace = is_braced || !start.starts_line;
            let line = self.take_while(|c| c != '\n' && !(ends_at_brace && c == '}')).trim(&[]);
            if !line.text.is_empty() {
                end = line.span().end;
                value.push(line);
            }
            self.skip_filler();
            let is_closed = is_braced && self.eat('}');
            let is_continued = is_braced || start.starts_line && self.indent > start.indent;
            if is_closed || !is_continued || self.rest.text.is_empty() {
                return CabalField {
                    name,
                    span: Span::new(start.rest.start, if is_closed { self.rest.start } else { end }),
                    value,
                };
            }
        }
    }

    fn section(&mut self, keyword: String, start: Self, depth: usize) -> Result<Section<'a>> {
        let line = self.rest.text.split(['\n', '{', '}']).next().unwrap_or_default();
        let argument = self.take(if line.starts_with("--") { 0 } else { line.find(" --").unwrap_or(line.len()) });
        let heading = start.rest.split_at(self.rest.start - start.rest.start).0.trim(&[]).span();
        let mut section = Section { keyword, heading, argument: argument.trim(&['"']), ..Section::default() };
        self.skip_filler();
        let opening = *self;
        if !self.eat('{') {
            section.items = self.items(start.indent + 1, depth + 1)?;
            return Ok(section);
        }
        section.items = self.items(0, depth + 1)?;
        section.closing_brace = Some(self.rest.start);
        if self.eat('}') { Ok(section) } else { Err(opening.error("this `{` is never closed")) }
    }

    /// Passes over white space and comments.
    fn skip_filler(&mut self) {
        loop {
            let starts_line = self.starts_line;
            let space = self.take_while(char::is_whitespace).text;
            self.starts_line = starts_line || space.contains('\n');
            match space.rsplit_once('\n') {
                Some((_, indentation)) => self.indent = indentation.chars().count(),
                None if starts_line => self.indent += space.chars().count(),
                None => {}
            }
            if !self.rest.text.starts_with("--") {
                return;
            }
            self.take_while(|c| c != '\n');
        }
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.rest.text.starts_with(wanted) && !self.take(wanted.len_utf8()).text.is_empty()
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> Excerpt<'a> {
        self.take(self.rest.text.find(|c| !is_wanted(c)).unwrap_or(self.rest.text.len()))
    }

    fn take(&mut self, length: usize) -> Excerpt<'a> {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.starts_line &= taken.text.trim_start_matches('\u{feff}').is_empty();
        taken
    }

    fn error(&self, message: &str) -> Diagnostic {
        Diagnostic::new(Code::Package, message).at(Span::new(self.rest.start, self.rest.start + 1), "")
    }
}
