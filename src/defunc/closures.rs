//! The constructors that one module needs for its closures.

use indexmap::IndexMap;

use super::names::{Names, capitalised};
use super::signature::CallSignature;
use crate::diagnostic::Span;
use crate::source::Word;

/// A function that can be called by name from the top level.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct KnownFunction {
    /// With its qualifier, if it needs one.
    pub spelling: Word,
    pub base: Word,
    pub signature: CallSignature,
    /// For lifted code, the number of leading parameters that are variables it has captured.
    pub captured: Option<usize>,
}

/// The constructors for one function: one for each number of arguments that is too few for a call.
#[derive(Clone)]
pub struct ClosureFamily {
    /// By the number of arguments held, not counting captured variables.
    pub constructors: Vec<Word>,
    /// Only the constructors from this one on are ever built.
    pub fewest_held: usize,
    pub first_use: Span,
}

#[derive(Default)]
pub struct Closures {
    pub families: IndexMap<KnownFunction, ClosureFamily>,
}

impl Closures {
    pub fn constructor(&mut self, function: KnownFunction, fields: usize, at: Span, names: &mut Names) -> Word {
        let held = fields - function.captured.unwrap_or(0);
        let family = self.families.entry(function).or_insert_with_key(|function| {
            let suffix =
                |held| if held == 0 && function.captured.is_some() { String::new() } else { format!("_{held}") };
            let arity = function.signature.parameters.len() - function.captured.unwrap_or(0);
            let suffixes: Vec<String> = (0..arity.max(held + 1)).map(suffix).collect();
            let constructors = names.fresh_family(&capitalised(&function.base), &suffixes);
            ClosureFamily { constructors, fewest_held: held, first_use: at }
        });
        family.fewest_held = family.fewest_held.min(held);
        family.constructors[held]
    }
}
