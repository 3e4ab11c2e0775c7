//! The names that generated code defines.

use std::cell::RefCell;

use indexmap::IndexSet;

use crate::project::Scope;
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace};

pub struct Namer<'s> {
    /// The module that the code goes into.
    pub module: Word,
    /// What the user's code can see there, if there is any.
    scope: Option<&'s Scope>,
    /// Each name that was taken, with the one that is used instead.
    replaced: RefCell<IndexSet<(Word, Word)>>,
}

impl<'s> Namer<'s> {
    pub fn new(module: Word, scope: Option<&'s Scope>) -> Self {
        Self { module, scope, replaced: RefCell::default() }
    }

    /// With as many primes as it takes to leave the user's names alone.
    pub fn name(&self, usual: &str) -> Name {
        let is_taken = |base: Word| {
            self.scope.is_some_and(|scope| scope.has(Namespace::Value, base) || scope.has(Namespace::Type, base))
        };
        // `foldT'` is no substitute if there is a type `T'`, whose own fold that would be.
        let is_anothers = |base: Word| {
            base != usual && base.match_indices(char::is_uppercase).any(|(at, _)| is_taken(intern(&base[at..])))
        };
        let mut base = intern(usual);
        while is_taken(base) || is_anothers(base) {
            base = intern(&format!("{base}'"));
        }
        if base != usual {
            self.replaced.borrow_mut().insert((intern(usual), base));
        }
        Name { module: self.module, base }
    }

    pub fn into_replaced(self) -> IndexSet<(Word, Word)> {
        self.replaced.into_inner()
    }
}
