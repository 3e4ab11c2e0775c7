//! A warning as it is kept between runs.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Code, Contents, Diagnostic, File, Label, Severity, Span};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredWarning {
    code: Code,
    message: String,
    labels: Vec<StoredLabel>,
    notes: Vec<String>,
    help: Option<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct StoredLabel {
    file: usize,
    span: Range<usize>,
    text: String,
}

impl StoredWarning {
    /// `None` if it points into a file that has no number.
    pub fn of(warning: &Diagnostic, number_of: impl Fn(&Arc<File>) -> Option<usize>) -> Option<Self> {
        let labels = warning.places().map(|(place, text)| {
            Some(StoredLabel { file: number_of(&place.file)?, span: place.span.range(), text: text.to_owned() })
        });
        let labels = labels.collect::<Option<_>>()?;
        let Contents { code, message, notes, help, .. } = Contents::clone(warning);
        Some(Self { code, message, labels, notes, help })
    }

    /// The number of the file that it is about.
    pub fn file(&self) -> Option<usize> {
        self.labels.first().map(|label| label.file)
    }

    pub fn restore(&self, file_of: impl Fn(usize) -> Option<Arc<File>>) -> Diagnostic {
        let Self { code, message, labels, notes, help } = self.clone();
        let label = |StoredLabel { file, span, text }| Label {
            file: file_of(file),
            span: Span::new(span.start, span.end),
            text,
        };
        let labels = labels.into_iter().map(label).collect();
        Diagnostic(Box::new(Contents { severity: Severity::Warning, code, message, cause: None, labels, notes, help }))
    }
}
