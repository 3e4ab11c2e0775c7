//! Proofs that two types are equal, and how to find them from the equations in scope.

mod decompose;
mod route;
mod search;
mod simplify;
mod view;

use std::sync::Arc;

pub use crate::types::Equations;
pub use decompose::{Decomposition, Template, is_decomposable};
pub use route::{Filler, NoRoute, Route, Step};
pub use search::Prover;
pub use view::View;

use crate::diagnostic::Span;
use crate::source::Word;
use crate::syntax::{Name, NodeId};
use crate::types::Type;

/// A proof of `left = right`.
#[derive(Clone, Debug)]
pub struct Proof {
    pub left: Type,
    pub right: Type,
    pub rule: Arc<Rule>,
}

#[derive(Debug)]
pub enum Rule {
    Refl,
    /// Reflexivity that also says which type it is about, for where nothing else would.
    Pinned(Pin),
    Given(Witness),
    Symm(Proof),
    Trans(Proof, Proof),
    /// From `f = g` and `a = b`, `f a = g b`.
    App(Proof, Proof),
    /// From its arguments, the equality of two applications of a type family.
    Family(Name, Vec<Proof>),
    /// Decomposition: from `f a = g b`, `a = b`.
    Argument(Proof),
    /// Decomposition: from `f a = g b`, `f = g`.
    Function(Proof),
    /// Anything at all, in code that contradictory equations make unreachable.
    Absurd,
}

/// One equation of a constructor that a pattern matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Witness {
    pub pattern: NodeId,
    pub index: usize,
    pub constructor: Name,
    /// The pattern's place.
    pub span: Span,
}

/// A way to refer to a type from an expression.
#[derive(Clone, Debug)]
pub enum Pin {
    /// Write the type out: all its variables are in scope.
    Written,
    TypeOfVariable(Word),
    /// The `_` is given a name.
    TypeOfWildcard(NodeId),
    /// The constructor pattern is given a name, with `@`.
    TypeOfMatched(NodeId),
    /// The type that the place of an enclosing expression has.
    TypeOfResult(NodeId),
    /// The left side of a proof.
    LeftOf(Proof),
    /// Of the application that a pinned proof is about.
    ArgumentOf(Proof),
    FunctionOf(Proof),
}

impl Proof {
    pub fn new(left: Type, right: Type, rule: Rule) -> Self {
        Self { left, right, rule: Arc::new(rule) }
    }

    pub fn refl(ty: Type) -> Self {
        Self::new(ty.clone(), ty, Rule::Refl)
    }

    pub fn is_refl(&self) -> bool {
        matches!(*self.rule, Rule::Refl)
    }

    pub fn symm(&self) -> Self {
        match &*self.rule {
            Rule::Refl | Rule::Pinned(_) => self.clone(),
            Rule::Symm(inner) => inner.clone(),
            _ => Self::new(self.right.clone(), self.left.clone(), Rule::Symm(self.clone())),
        }
    }

    /// The proof of the converse, with symmetry pushed in as far as it goes.
    fn reversed(&self) -> Self {
        match &*self.rule {
            Rule::Trans(first, second) => second.reversed().trans(&first.reversed()),
            Rule::App(function, argument) => Self::app(function.reversed(), argument.reversed()),
            _ => self.symm(),
        }
    }

    /// A cast takes one outer symmetry for free: `from (cong1 p)` is shorter than `to (cong1 (symm p))`.
    pub fn with_fewest_symmetries(self) -> Self {
        let count = |proof: &Proof| proof.steps().filter(|step| matches!(*step.rule, Rule::Symm(_))).count();
        let reversed = self.reversed();
        if count(&reversed) < count(&self) { reversed.symm() } else { self }
    }

    pub fn trans(&self, next: &Proof) -> Self {
        match (&*self.rule, &*next.rule) {
            (Rule::Refl, _) => next.clone(),
            (_, Rule::Refl) => self.clone(),
            _ => Self::new(self.left.clone(), next.right.clone(), Rule::Trans(self.clone(), next.clone())),
        }
    }

    pub fn app(function: Proof, argument: Proof) -> Self {
        let left = Type::app(function.left.clone(), argument.left.clone());
        if function.is_refl() && argument.is_refl() {
            return Self::refl(left);
        }
        Self::new(left, Type::app(function.right.clone(), argument.right.clone()), Rule::App(function, argument))
    }

    /// The proof for the head of an application, and those for the arguments that follow it.
    /// A head that does not change takes in the leading arguments that do not change either.
    pub fn spine(&self) -> (&Proof, Vec<&Proof>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Rule::App(function, argument) = &*head.rule {
            arguments.insert(0, argument);
            head = function;
        }
        (head, arguments)
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Proof> {
        let (first, rest) = match &*self.rule {
            Rule::Refl
            | Rule::Given(_)
            | Rule::Absurd
            | Rule::Pinned(
                Pin::Written
                | Pin::TypeOfVariable(_)
                | Pin::TypeOfWildcard(_)
                | Pin::TypeOfMatched(_)
                | Pin::TypeOfResult(_),
            ) => (None, &[][..]),
            Rule::Symm(inner)
            | Rule::Argument(inner)
            | Rule::Function(inner)
            | Rule::Pinned(Pin::LeftOf(inner) | Pin::ArgumentOf(inner) | Pin::FunctionOf(inner)) => {
                (Some(inner), &[][..])
            }
            Rule::Trans(first, second) | Rule::App(first, second) => (Some(first), std::slice::from_ref(second)),
            Rule::Family(_, arguments) => (None, &arguments[..]),
        };
        first.into_iter().chain(rest)
    }

    /// This proof and all inside it, outermost first.
    pub fn steps(&self) -> impl Iterator<Item = &Proof> {
        let mut pending = Vec::new();
        std::iter::successors(Some(self), move |step| {
            let mut children = step.children();
            let first = children.next();
            pending.extend(children.rev());
            first.or_else(|| pending.pop())
        })
    }

    pub fn witnesses(&self) -> impl Iterator<Item = Witness> {
        self.steps().filter_map(|step| match *step.rule {
            Rule::Given(witness) => Some(witness),
            _ => None,
        })
    }

    pub fn decomposes(&self) -> bool {
        matches!(*self.rule, Rule::Argument(_) | Rule::Function(_))
    }

    /// The same step, from other proofs of what its parts prove.
    pub fn try_map_children<E>(&self, mut change: impl FnMut(&Proof) -> Result<Proof, E>) -> Result<Proof, E> {
        let rule = match &*self.rule {
            Rule::Symm(inner) => Rule::Symm(change(inner)?),
            Rule::Argument(inner) => Rule::Argument(change(inner)?),
            Rule::Function(inner) => Rule::Function(change(inner)?),
            Rule::Trans(first, second) => Rule::Trans(change(first)?, change(second)?),
            Rule::App(function, argument) => Rule::App(change(function)?, change(argument)?),
            Rule::Family(name, arguments) => {
                Rule::Family(*name, arguments.iter().map(change).collect::<Result<_, E>>()?)
            }
            Rule::Refl | Rule::Pinned(_) | Rule::Given(_) | Rule::Absurd => return Ok(self.clone()),
        };
        Ok(Proof::new(self.left.clone(), self.right.clone(), rule))
    }
}
