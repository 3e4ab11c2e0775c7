//! Why a program cannot be made first-order, and the words for it.

use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::source::Word;
use crate::syntax::Name;
use crate::types::Type;

pub enum Obstacle {
    /// A library's type holds functions where neither `fmap` nor composition gets at them.
    Buried(Type),
    CircularFmap {
        definition: Place,
    },
    /// A polymorphic type that no newtype can stand for.
    HigherRank,
    Unlifted(Name),
    LibraryPattern {
        constructor: Word,
    },
    DerivedThroughFunction {
        class: Name,
        subject: Name,
    },
    DerivedByCoercion {
        class: Name,
        method: Word,
    },
    NoInstance(Type),
    Reflected(Type),
    Coerced,
    UnreadableInclude {
        file: String,
    },
    UnexpandedMacro,
}

impl Obstacle {
    pub fn at(self, span: Span) -> Diagnostic {
        let (message, help) = match &self {
            Self::Buried(ty) => (
                format!("no conversion can reach the functions inside `{ty}`"),
                "define the library's function in the program",
            ),
            Self::CircularFmap { .. } => (
                "the functions here are converted with `fmap`, which is itself defined by `<*>`".to_owned(),
                "define `fmap` directly, or as `liftM`",
            ),
            Self::HigherRank => (
                "a closure cannot have a polymorphic result, or an argument that is itself of a higher rank".to_owned(),
                "wrap the polymorphic type in a newtype",
            ),
            Self::Unlifted(name) => {
                (format!("a closure cannot take or give the unlifted type `{name}`"), "box the value")
            }
            Self::LibraryPattern { constructor } => (
                format!("this pattern for the library's `{constructor}` needs a local variable for the function"),
                "use the field's selector",
            ),
            Self::DerivedThroughFunction { class, subject } => (
                format!("`{subject}` holds a function, and `{class}` cannot be derived for a closure"),
                "write the instance out",
            ),
            Self::DerivedByCoercion { class, method } => (
                format!("deriving `{class}` would coerce a closure in the type of `{method}`"),
                "write the instance out",
            ),
            Self::NoInstance(constraint) => (
                format!("with closures as data, this needs `{constraint}`"),
                "wrap the function in a newtype with its own instance",
            ),
            Self::Reflected(constraint) => (
                format!("with `{constraint}`, the program could tell a closure from a function"),
                "wrap the function in a newtype",
            ),
            Self::Coerced => ("a closure cannot be coerced".to_owned(), "convert with the newtype's constructor"),
            Self::UnreadableInclude { file } => {
                (format!("`{file}` cannot be read, and may hold code"), "add the folder that holds it with `-I`")
            }
            Self::UnexpandedMacro => {
                ("this macro cannot be expanded once and for all".to_owned(), "write out what it stands for")
            }
        };
        let code = match self {
            Self::UnreadableInclude { .. } | Self::UnexpandedMacro => Code::Preprocessor,
            _ => Code::NotFirstOrder,
        };
        let diagnostic = Diagnostic::new(code, message).at(span, "").help(help);
        match &self {
            Self::CircularFmap { definition } => diagnostic.at_place(definition, "this would loop"),
            _ => diagnostic,
        }
    }
}
