//! Why a command stopped, and the exit status that says so.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use crate::diagnostic::{Code, Diagnostic};

pub type Result<T> = std::result::Result<T, Failure>;

/// The messages that are still to be shown. There are none where the result has said it all.
#[derive(Debug, Default)]
pub struct Failure(pub Vec<Diagnostic>);

impl Failure {
    /// Gives the first message that has this code the advice of a caller that knows better.
    pub fn with_help_for(mut self, code: Code, help: &str) -> Self {
        if let Some(diagnostic) = self.0.iter_mut().find(|diagnostic| diagnostic.code == code) {
            *diagnostic = diagnostic.clone().help(help);
        }
        self
    }

    pub fn exit_code(&self) -> ExitCode {
        let is_refusal = |diagnostic: &Diagnostic| !matches!(diagnostic.code, Code::Io | Code::Usage | Code::Encoding);
        ExitCode::from(if self.0.iter().all(is_refusal) { 1 } else { 2 })
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self(diagnostics)
    }
}

/// For `map_err`: says what could not be done to `path`, and why.
pub fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl FnOnce(io::Error) -> Diagnostic + 'a {
    move |error| Diagnostic::new(Code::Io, format!("cannot {verb} {}: {error}", path.display()))
}
