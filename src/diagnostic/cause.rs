//! Who or what is at fault for a refusal.

use super::{Code, Diagnostic};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Program,
    /// Only a compiler can tell.
    ProgramOrTool,
    Haskell98,
    Target,
    Tool,
}

impl Cause {
    /// `None` where the message says it, or the translation is not what failed.
    fn usual(code: Code) -> Option<Self> {
        match code {
            Code::ImportCycle | Code::DuplicateModule => Some(Self::Program),
            Code::Syntax | Code::NotInScope | Code::Type => Some(Self::ProgramOrTool),
            Code::NeedsDecomposition | Code::NotDecomposable => Some(Self::Haskell98),
            Code::NotOnTarget => Some(Self::Target),
            Code::Unsupported | Code::NotLiftable | Code::Unchecked | Code::ChangedMeaning => Some(Self::Tool),
            _ => None,
        }
    }

    fn note(self) -> &'static str {
        match self {
            Self::Program => "this is an error in the program",
            Self::ProgramOrTool => "if GHC accepts this module, the fault is in gadtless; please report it",
            Self::Haskell98 => "this is a limit of Haskell 98",
            Self::Target => "this is a limit of the target compiler",
            Self::Tool => "this is a limit of gadtless",
        }
    }
}

impl Diagnostic {
    pub fn because_of(mut self, cause: Cause) -> Self {
        self.cause = Some(cause);
        self
    }

    /// With a note that says whose fault it is.
    pub fn with_cause_told(self) -> Self {
        self.cause.or(Cause::usual(self.code)).into_iter().fold(self, |error, cause| error.note(cause.note()))
    }
}
