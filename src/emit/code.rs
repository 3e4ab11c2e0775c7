use std::fmt;

/// A generated expression on one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    text: String,
    is_atomic: bool,
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_atomic: true }
    }

    /// An expression that needs parentheses as an argument.
    pub fn compound(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_atomic: false }
    }

    pub fn applied_to(self, arguments: impl IntoIterator<Item = Code>) -> Self {
        arguments.into_iter().fold(self, |Self { mut text, .. }, argument| {
            let [open, close] = if argument.is_atomic { [" ", ""] } else { [" (", ")"] };
            text.extend([open, &argument.text, close]);
            Self { text, is_atomic: false }
        })
    }

    pub fn as_argument(&self) -> String {
        if self.is_atomic { self.text.clone() } else { format!("({self})") }
    }
}

impl From<Code> for String {
    fn from(code: Code) -> Self {
        code.text
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
