//! What must hold for a part of a file to reach the compiler.

use crate::diagnostic::Span;

/// The text from one conditional directive to the next.
#[derive(Clone, Debug)]
pub struct Branch {
    /// The `#if`, `#elif`, `#else` or `#endif` in front of it.
    pub directive: Span,
    pub is_taken: bool,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    /// As it would stand after `#if`.
    pub test: String,
    pub holds: bool,
}

impl Condition {
    /// The one under which a directive's own branch is taken.
    pub(super) fn of(directive: &str, argument: &str) -> Option<Self> {
        let words: Vec<&str> = argument.split_whitespace().collect();
        let test = match directive {
            "if" | "elif" => words.join(" "),
            "ifdef" | "ifndef" => format!("defined({})", words.first()?),
            _ => return None,
        };
        Some(Self { test, holds: directive != "ifndef" })
    }
}

impl Branch {
    /// Whether it is switched off for good, as by `#if 0`.
    pub fn is_dead(&self) -> bool {
        self.conditions.iter().any(|it| it.test.parse::<u64>().is_ok_and(|value| (value != 0) != it.holds))
    }

    /// One directive that opens a branch under the same conditions.
    pub fn guard(&self) -> String {
        let written = |it: &Condition| match (it.holds, self.conditions.len()) {
            (true, 1) => it.test.clone(),
            (true, _) => format!("({})", it.test),
            (false, _) => format!("!({})", it.test),
        };
        format!("#if {}", self.conditions.iter().map(written).collect::<Vec<_>>().join(" && "))
    }
}
