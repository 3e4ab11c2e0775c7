//! Messages as rustc would print them, and as JSON.

use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::{Diagnostic, Place, Severity};

impl Diagnostic {
    /// The message with colour codes, which the output stream strips where they are unwanted.
    pub fn render(&self) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let places: Vec<_> = self.places().collect();
        let mut group = Group::with_title(level.primary_title(&self.message).id(self.code.to_string()));
        let mut kind = AnnotationKind::Primary;
        for labels in places.chunk_by(|a, b| Arc::ptr_eq(&a.0.file, &b.0.file)) {
            let file = &labels[0].0.file;
            let mut snippet = Snippet::source(&file.text).path(file.path.display().to_string());
            for (place, text) in labels {
                let label = (!text.is_empty()).then_some(*text);
                snippet = snippet.annotation(kind.span(place.span.range()).label(label));
                kind = AnnotationKind::Context;
            }
            group = group.element(snippet);
        }
        let group = group
            .elements(self.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        Renderer::styled().render(&[group])
    }

    /// A warning with its place in words, and no excerpt.
    pub fn summary(&self) -> String {
        let place = self.place().map(|at| format!("at line {} of {}", at.line_and_column().0, at.file.path.display()));
        let details = place.iter().chain(&self.notes).chain(&self.help).map(|detail| format!("\n  {detail}"));
        format!("warning[{}]: {}{}", self.code, self.message, details.collect::<String>())
    }

    /// The place and the message alone.
    pub fn to_line(&self) -> String {
        self.place().map_or(self.message.clone(), |place| format!("{place}: {}", self.message))
    }

    pub fn to_json(&self) -> Value {
        let labels = self.places().map(|(place, text)| json!({ "place": place.to_json(), "text": text }));
        json!({
            "severity": match self.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
            },
            "code": self.code.to_string(),
            "message": self.message,
            "labels": labels.collect::<Vec<_>>(),
            "notes": self.notes,
            "help": self.help,
        })
    }
}

impl Place {
    pub fn to_json(&self) -> Value {
        let place = self.original();
        let (line, column) = place.line_and_column();
        json!({
            "file": place.file.path.display().to_string(),
            "line": line,
            "column": column,
            "source": place.source_line(),
        })
    }
}
