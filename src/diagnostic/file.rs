use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::{OffsetMap, Span};

/// A text that messages can point into.
#[derive(Debug)]
pub struct File {
    pub path: PathBuf,
    pub text: String,
    /// For the output of an earlier pass: its input, which is what the user should be shown.
    pub origin: Option<(Arc<File>, OffsetMap)>,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub file: Arc<File>,
    pub span: Span,
}

impl Place {
    /// The same place in the file that the user wrote.
    pub fn original(&self) -> Place {
        match &self.file.origin {
            Some((file, map)) => Place { file: file.clone(), span: map.original(self.span) }.original(),
            None => {
                let boundary = |offset| self.file.text.floor_char_boundary(offset);
                let span = Span::new(boundary(self.span.start), boundary(self.span.end));
                Place { file: self.file.clone(), span }
            }
        }
    }

    /// Line and column, both counted from one; the column counts characters.
    pub fn line_and_column(&self) -> (usize, usize) {
        let before = &self.file.text[..self.span.start];
        let on_line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, on_line.chars().count() + 1)
    }

    pub fn source_line(&self) -> &str {
        self.file.text.lines().nth(self.line_and_column().0 - 1).unwrap_or_default()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.original();
        let (line, column) = place.line_and_column();
        write!(f, "{}:{line}:{column}", place.file.path.display())
    }
}
