use std::fmt;

/// The kind of a message. Numbers are part of the interface: never reuse or change one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, serde::Serialize, serde::Deserialize)]
pub enum Code {
    Io = 1,
    Usage = 2,
    Encoding = 3,
    Syntax = 10,
    Unsupported = 11,
    Limit = 12,
    Preprocessor = 13,
    Package = 14,
    UnknownImport = 20,
    NotInScope = 21,
    ImportCycle = 22,
    DuplicateModule = 23,
    Type = 30,
    NeedsDecomposition = 40,
    NotDecomposable = 41,
    NotLiftable = 42,
    NotOnTarget = 43,
    PairsPileUp = 44,
    NotFirstOrder = 60,
    NoPlaceForApply = 61,
    NotDerivable = 70,
    NotMappable = 71,
    SelfCheck = 90,
    Verify = 91,
    Unchecked = 92,
    ChangedMeaning = 93,
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "G{:03}", *self as u16)
    }
}
