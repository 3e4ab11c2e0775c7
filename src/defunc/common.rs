//! What the translations of all modules share.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::KnownFunction;
use super::names::Names;
use crate::project::Project;
use crate::source::Word;
use crate::syntax::Name;
use crate::types::Type;

/// The choices that hold for the whole program. Each changes only if a translation shows that it must.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct ProgramPlan {
    pub placement: Placement,
    /// The library's instances for functions that `Arrow` needs too.
    pub instances: BTreeSet<FunctionClass>,
    /// The functions that have been seen to put a dictionary into a closure.
    pub dictionary_holders: FxHashSet<Name>,
    /// Set once the result with specialised copies has been refused. They are only there for speed.
    pub makes_no_copies: bool,
}

/// Where `Arrow` and `apply` are declared.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Placement {
    /// In the only module that has function values. Its closures are the constructors of `Arrow`.
    #[default]
    InModule,
    /// In a new module. Each of the others has a type for its own closures, which `Arrow` wraps.
    Apart,
}

/// A class of the Prelude that has an instance for functions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::EnumString, strum::IntoStaticStr)]
pub enum FunctionClass {
    Semigroup,
    Monoid,
    Functor,
    Applicative,
    Monad,
}

impl FunctionClass {
    pub fn of(class: Name) -> Option<Self> {
        class.base.parse().ok().filter(|found: &Self| found.name() == class)
    }

    pub fn name(self) -> Name {
        Name::new("GHC.Base", self.into())
    }

    pub fn with_superclasses(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |class| match class {
            Self::Monoid => Some(Self::Semigroup),
            Self::Monad => Some(Self::Applicative),
            Self::Applicative => Some(Self::Functor),
            Self::Semigroup | Self::Functor => None,
        })
    }
}

#[derive(Clone)]
pub struct Common<'p> {
    pub names: Names<'p>,
    pub plan: ProgramPlan,
    /// The most arguments that a closure is applied to at once.
    pub longest_application: usize,
    pub has_opaque: bool,
    pub has_copies: bool,
    /// For a function that only builds a closure, the code of that closure. It takes the arguments of both.
    pub workers: FxHashMap<Name, KnownFunction>,
    /// By the polymorphic type that each holds.
    pub wrappers: IndexMap<Type, Wrapper>,
    /// By module, what others have come to need from it.
    pub exports: BTreeMap<usize, IndexMap<Word, Exported>>,
}

/// A newtype that makes a polymorphic type fit to be an argument of `Arrow`.
#[derive(Clone, Copy)]
pub struct Wrapper {
    /// Of both the type and its constructor.
    pub name: Name,
    pub selector: Name,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exported {
    Alone,
    WithChildren,
}

impl<'p> Common<'p> {
    pub fn new(project: &'p Project, plan: ProgramPlan) -> Self {
        Self {
            names: Names::new(project),
            longest_application: 1,
            has_opaque: !plan.instances.is_empty(),
            has_copies: false,
            plan,
            workers: FxHashMap::default(),
            wrappers: IndexMap::new(),
            exports: BTreeMap::new(),
        }
    }
}
