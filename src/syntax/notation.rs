//! Syntax that is typed as a name would be, and so is read as one. Its name is in brackets, as a tuple's is.

use super::{Ident, Name, Referent, builtin};
use crate::diagnostic::Span;
use crate::source::{Word, intern};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `?name`
    ImplicitParameter(Word),
    /// `#name`
    Label(Word),
    /// The `+ k` of a pattern `n + k`.
    Successor,
    /// The type or the constructor `(# , #)`, with this many components.
    UnboxedTuple(usize),
    /// The type `(# | #)`, with this many alternatives.
    UnboxedSum(usize),
    /// One of its constructors.
    Alternative { chosen: usize, of: usize },
}

impl Notation {
    pub fn name(self) -> Name {
        let base = match self {
            Self::ImplicitParameter(name) => format!("(?{name})"),
            Self::Label(name) => format!("(#{name})"),
            Self::Successor => "(n+k)".to_owned(),
            Self::UnboxedTuple(size) => format!("(#{}#)", vec!["_"; size].join(",")),
            Self::UnboxedSum(size) => format!("(#{}#)", vec!["_"; size].join("|")),
            Self::Alternative { chosen, of } => format!("(#{}_{}#)", "|".repeat(chosen), "|".repeat(of - chosen - 1)),
        };
        Name::new(builtin::MODULE, &base)
    }

    pub fn at(self, span: Span) -> Ident {
        Ident { qualifier: None, base: self.name().base, span, target: Referent::Unknown }
    }

    pub fn of(name: Name) -> Option<Self> {
        let inner = name.base.strip_prefix('(')?.strip_suffix(')').filter(|_| name.module == builtin::MODULE)?;
        if let Some(inner) = inner.strip_prefix('#').and_then(|inner| inner.strip_suffix('#')) {
            return Some(match (inner.matches('_').count(), inner.matches('|').count()) {
                (size, 0) => Self::UnboxedTuple(size),
                (1, bars) => Self::Alternative { chosen: inner.find('_')?, of: bars + 1 },
                (size, _) => Self::UnboxedSum(size),
            });
        }
        match inner.split_at_checked(1)? {
            ("?", name) => Some(Self::ImplicitParameter(intern(name))),
            ("#", name) => Some(Self::Label(intern(name))),
            _ => (inner == "n+k").then_some(Self::Successor),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Notation::*;
    use super::*;

    #[test]
    fn each_is_known_again_by_its_name() {
        let unboxed =
            [UnboxedTuple(0), UnboxedTuple(1), UnboxedTuple(3), UnboxedSum(2), Alternative { chosen: 1, of: 3 }];
        for notation in unboxed.into_iter().chain([ImplicitParameter(intern("x")), Label(intern("x")), Successor]) {
            assert_eq!(Notation::of(notation.name()), Some(notation));
            assert_eq!(builtin::tuple_size(notation.name()), None);
        }
    }
}
