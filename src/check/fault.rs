//! Why a declaration does not pass, and the words for it.

use std::fmt;

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::source::{Extension, Word};
use crate::types::Type;

#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Span,
    pub kind: Box<FaultKind>,
}

#[derive(Clone, Debug)]
pub enum FaultKind {
    /// A name, type or piece of syntax that the tool cannot see into.
    Unreadable(Diagnostic),
    /// It uses a binding without a signature whose own check did not end well.
    TypeNotKnown(Word),
    GaveUp(Type),
    KindNotKnown(String),

    IllKinded(String),
    NotInScope(Word),
    Mismatch {
        left: Type,
        right: Type,
    },
    NoInstance(Type),
    Arity {
        constructor: Word,
        fields: usize,
        patterns: usize,
    },
    UnevenClauses,
    NoSuchField {
        constructor: Word,
        field: Word,
    },
    MissingStrictField {
        constructor: Word,
    },
    ExistentialField(Word),
    ExistentialInLazyPattern(Word),
    NotAMethod(Word),
    NotPolymorphic(Type),
    NeedsExtension {
        what: &'static str,
        extension: Extension,
    },
    NotDerivable {
        constructor: Word,
    },
    NotANewtype {
        constructor: Word,
    },
}

pub type Checks<T = ()> = Result<T, Fault>;

impl FaultKind {
    pub fn at(self, span: Span) -> Fault {
        Fault { span, kind: Box::new(self) }
    }
}

impl Fault {
    /// For an error in reading a name or a type.
    pub fn unreadable(error: Diagnostic, span: Span) -> Self {
        FaultKind::Unreadable(error).at(span)
    }

    /// Whether the check does not know, as opposed to knowing that a compiler would reject the code.
    pub fn is_undecided(&self) -> bool {
        let is_from_unread_module =
            |ty: &Type| ty.any(&mut |part| matches!(part, Type::Con(name) | Type::Promoted(name) if name.is_unknown()));
        match &*self.kind {
            FaultKind::Unreadable(error) => !matches!(error.code, Code::NotInScope | Code::Syntax),
            FaultKind::TypeNotKnown(_) | FaultKind::GaveUp(_) | FaultKind::KindNotKnown(_) => true,
            FaultKind::Mismatch { left, right } => is_from_unread_module(left) || is_from_unread_module(right),
            FaultKind::NoInstance(constraint) => is_from_unread_module(constraint),
            _ => false,
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use FaultKind::*;
        match &*self.kind {
            Unreadable(error) => f.write_str(&error.message),
            TypeNotKnown(name) => write!(f, "the type of `{name}` is not known"),
            GaveUp(constraint) => match constraint.head_name() {
                Some(class) => write!(f, "the search for `{class}` does not end"),
                None => f.write_str("a type grows past the limit"),
            },
            KindNotKnown(message) | IllKinded(message) => f.write_str(message),
            NotInScope(name) => write!(f, "`{name}` is not in scope"),
            Mismatch { left, right } => write!(f, "`{left}` is not known to be `{right}`"),
            NoInstance(constraint) => write!(f, "nothing gives `{constraint}`"),
            Arity { constructor, fields, patterns } => write!(f, "`{constructor}` has {fields} fields, not {patterns}"),
            UnevenClauses => f.write_str("the clauses have different numbers of arguments"),
            NoSuchField { constructor, field } => write!(f, "`{constructor}` has no field `{field}`"),
            MissingStrictField { constructor } => write!(f, "a strict field of `{constructor}` is left out"),
            ExistentialField(field) => write!(f, "the type of the field `{field}` is existential"),
            ExistentialInLazyPattern(constructor) => write!(f, "the existential `{constructor}` is matched lazily"),
            NotAMethod(name) => write!(f, "`{name}` is no method of the class"),
            NotPolymorphic(ty) => write!(f, "`{ty}` takes no type argument"),
            NeedsExtension { what, extension } => write!(f, "{what} needs `{extension}`"),
            NotDerivable { constructor } => write!(f, "a `deriving` clause cannot handle `{constructor}`"),
            NotANewtype { constructor } => write!(f, "`{constructor}` cannot be the constructor of a newtype"),
        }
    }
}
