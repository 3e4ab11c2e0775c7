//! Spans, messages with stable codes, and their rendering.

mod cause;
mod code;
mod file;
mod render;
mod span;
mod stored;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

pub use cause::Cause;
pub use code::Code;
pub use file::{File, Place};
pub use span::{OffsetMap, Span};
pub use stored::StoredWarning;

pub type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// One message to the user. Its first label is the place that it is about.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Contents>);

/// Boxed, since nearly every function returns a `Result` that would be as large as this.
#[derive(Clone, Debug)]
pub struct Contents {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// If it is not the usual one for the code.
    cause: Option<Cause>,
    labels: Vec<Label>,
    notes: Vec<String>,
    help: Option<String>,
}

#[derive(Clone, Debug)]
struct Label {
    /// Code that works inside one module leaves this out; see [`Diagnostic::in_file`].
    file: Option<Arc<File>>,
    span: Span,
    text: String,
}

impl Deref for Diagnostic {
    type Target = Contents;

    fn deref(&self) -> &Contents {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Contents {
        &mut self.0
    }
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self(Box::new(Contents {
            severity: Severity::Error,
            code,
            message: message.into(),
            cause: None,
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
        }))
    }

    /// What the user can do about it.
    pub fn advice(&self) -> Option<&str> {
        self.help.as_deref()
    }

    pub fn at(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { file: None, span, text: text.into() });
        self
    }

    pub fn at_place(mut self, place: &Place, text: impl Into<String>) -> Self {
        let file = Some(place.file.clone());
        self.labels.push(Label { file, span: place.span, text: text.into() });
        self
    }

    /// Points at `span` unless the message has a place already.
    pub fn or_at(self, span: Span) -> Self {
        if self.labels.is_empty() { self.at(span, "") } else { self }
    }

    /// Places the labels that have no file yet.
    pub fn in_file(mut self, file: &Arc<File>) -> Self {
        for label in &mut self.labels {
            label.file.get_or_insert_with(|| file.clone());
        }
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn into_warning(mut self) -> Self {
        self.severity = Severity::Warning;
        self
    }

    /// The labels, each at its place in the file that the user wrote.
    fn places(&self) -> impl Iterator<Item = (Place, &str)> {
        self.labels.iter().filter_map(|label| {
            let place = Place { file: label.file.clone()?, span: label.span };
            Some((place.original(), label.text.as_str()))
        })
    }

    pub fn place(&self) -> Option<Place> {
        self.places().next().map(|(place, _)| place)
    }
}

/// The refusal for a construct that the tool does not translate.
pub fn unsupported(what: impl std::fmt::Display, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, format!("{what} is not supported")).at(span, "the translation needs this")
}
