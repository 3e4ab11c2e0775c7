//! All that a rewrite can refuse or warn of, but for what pairs cannot do, which is an `Obstruction`.

mod wording;

use crate::diagnostic::{Place, Span};
use crate::source::Word;
use crate::syntax::{Ident, Name};
use crate::types::{Kind, Type};

pub enum Problem<'a> {
    // Declarations.
    UnknownSkip { written: &'a str },
    DeclaredTwice { name: &'a Ident, other: Span },
    RefinesKind { gadt: Name, at: Span, how: &'a str },
    Unlifted { gadt: Name, kind: Span },
    UnderivableClass { class: Name, at: Span },
    WildcardContext { instance: Span },
    UnderivableField { ty: &'a Type },
    UnboxedField { ty: &'a Type, needs_magic_hash: bool },
    Unsupported { construct: Construct, at: Span },

    // Code that cannot be edited.
    UsedOutOfSight { name: &'a str, inside: &'a str, at: Span },
    Promoted { constructor: &'a str, gadt: Name, at: Span },
    RuleLeftOut { constructor: &'a str, at: Place },
    RuleNotChecked { name: &'a str, at: Place },
    LeftOutByCpp { constructor: &'a str, at: Place },
    UnreadableInclude { file: &'a str, at: Span },
    SpliceFindsConstructors { first: Name, at: Span },
    MayBeLinear { constructor: &'a Ident, gadt: Name },

    // The `GADTs` pragma.
    ForeignGadt { constructor: &'a Ident, gadt: Name },
    EqualityNeedsGadts { at: Span },
    MayBeMatched { constructor: &'a str, inside: &'a str, at: Span },
    SpliceMayNeedGadts { at: Span },
    GainsTypeFamilies { module: Word, at: Place },

    // Names that generated code needs.
    TypeNotInScope(Name),
    KindNotInScope(Name),
    ConstructorNotInScope(Name),
    UpdatedNotInScope(Name),
    FieldTypeNotExported(Name),
    UnderUnknownType(Name),
    NothingHasType(&'a Type),

    // Records.
    SelectorLosesType { at: Span },
    LosesHasField { field: Name, at: Span },
    FieldsOutOfOrder { at: Span, is_for_its_type: bool },

    // What the target lacks.
    IndexOfOtherKind { gadt: Name, kind: &'a Kind, at: Span },
    KindBeyondHaskell98(&'a Kind),
    HigherKindedEquation { left: &'a Type, right: &'a Type },
    WouldGeneralise(&'a Ident),
    HiddenDependency { constraint: &'a Type, cast: Span },
    PartialContext { constructor: Name, at: Span },
    PlainMonad { monad: &'a str, left: &'a Type, right: &'a Type, cast: Span },
    WantedEquality { at: Span },
    NeedsDataKind { at: Span },
}

/// What has no translation.
#[derive(Clone, Copy, strum::Display)]
pub enum Construct {
    #[strum(
        to_string = "a pattern synonym that provides equations and matches both a skipped GADT and a rewritten one"
    )]
    MixedSynonym,
    #[strum(to_string = "a record pattern synonym that provides an equation")]
    RecordSynonym,
    #[strum(to_string = "this form of signature")]
    SynonymSignature,
    #[strum(to_string = "an equality behind a constraint synonym")]
    HiddenProvidedEquality,
    #[strum(to_string = "a pattern that needs a class at two types that an equation makes equal")]
    PatternWithDictionary,
    #[strum(to_string = "using an equation from this pattern")]
    UnboundWitness,
    #[strum(to_string = "an infix selector that shares its name with another record's field")]
    SharedInfixSelector,
}

impl Construct {
    pub fn at(self, at: Span) -> Problem<'static> {
        Problem::Unsupported { construct: self, at }
    }
}
