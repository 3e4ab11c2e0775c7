//! Kinds, with their arrows at hand. A kind is a type, and the two forms convert to each other.

use std::fmt;
use std::sync::{Arc, LazyLock};

use super::Type;
use crate::source::Word;
use crate::syntax::{Name, builtin};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `Type`, the kind of lifted types.
    Star,
    Arrow(Box<Kind>, Box<Kind>),
    /// Any other constant: `Constraint`, `Nat`, `[Type]`, `TYPE 'IntRep`.
    Named(Type),
    Variable(Word),
}

impl Kind {
    pub fn arrow(parameter: Kind, result: Kind) -> Self {
        Kind::Arrow(Box::new(parameter), Box::new(result))
    }

    pub fn function(parameters: impl DoubleEndedIterator<Item = Kind>, result: Kind) -> Self {
        parameters.rfold(result, |result, parameter| Kind::arrow(parameter, result))
    }

    pub fn constraint() -> Self {
        static CONSTRAINT: LazyLock<Name> = LazyLock::new(|| Name::new("GHC.Types", "Constraint"));
        Kind::Named(Type::Con(*CONSTRAINT))
    }

    /// `TYPE r`
    pub fn of_some_values() -> Self {
        Kind::Named(Type::kind_of_values(Type::Var("r".into())))
    }

    /// A `forall` is left out, so that its variables are free.
    pub fn of(ty: &Type) -> Self {
        match (ty.as_function(), ty) {
            (Some((parameter, result)), _) => Kind::arrow(Kind::of(parameter), Kind::of(result)),
            (_, Type::Forall(scheme)) => Kind::of(&scheme.body),
            (_, Type::Var(name)) => Kind::Variable(*name),
            _ if ty.is_star() => Kind::Star,
            _ => Kind::Named(ty.replace(&mut |part| part.is_star().then(|| Kind::Star.to_type()))),
        }
    }

    pub fn to_type(&self) -> Type {
        static TYPE: LazyLock<Name> = LazyLock::new(|| Name::new("GHC.Types", "Type"));
        match self {
            Kind::Star => Type::Con(*TYPE),
            Kind::Arrow(parameter, result) => Type::function(parameter.to_type(), result.to_type()),
            Kind::Named(ty) => ty.clone(),
            Kind::Variable(name) => Type::Var(*name),
        }
    }

    /// The kinds of the arguments that a type of this kind takes.
    pub fn parameters(&self) -> Vec<&Kind> {
        let (mut parameters, mut rest) = (Vec::new(), self);
        while let Kind::Arrow(parameter, result) = rest {
            parameters.push(&**parameter);
            rest = result;
        }
        parameters
    }

    pub fn result(&self) -> &Kind {
        match self {
            Kind::Arrow(_, result) => result.result(),
            _ => self,
        }
    }

    /// Whether it is built from `*` and `->` alone.
    pub fn is_haskell98(&self) -> bool {
        match self {
            Kind::Star => true,
            Kind::Arrow(parameter, result) => parameter.is_haskell98() && result.is_haskell98(),
            Kind::Named(_) | Kind::Variable(_) => false,
        }
    }

    /// Whether types of this kind have values that are not, or may not be, pointers to thunks.
    pub fn is_unlifted(&self) -> bool {
        matches!(self, Kind::Named(ty) if ty.representation().is_some())
    }
}

impl Type {
    /// `TYPE representation`, the kind of the types whose values are held in that way.
    pub fn kind_of_values(representation: Type) -> Type {
        thread_local!(static TYPE: Arc<Type> = Arc::new(Type::Con(Name::new("GHC.Prim", "TYPE"))));
        Type::App(TYPE.with(Arc::clone), Arc::new(representation))
    }

    pub fn lifted_representation() -> Type {
        static LIFTED: LazyLock<Name> = LazyLock::new(|| Name::new("GHC.Types", "LiftedRep"));
        Type::Promoted(*LIFTED)
    }

    /// The `r` of `TYPE r`.
    pub fn representation(&self) -> Option<&Type> {
        match self {
            Type::App(head, argument) if matches!(**head, Type::Con(name) if name.is("GHC.Prim", "TYPE")) => {
                Some(argument)
            }
            _ => None,
        }
    }

    /// Whether it is `*`, `Type` or `TYPE 'LiftedRep`.
    pub fn is_star(&self) -> bool {
        match self {
            Type::Con(name) => name.is("GHC.Types", "Type") || name.is(builtin::MODULE, "*"),
            _ => self.representation() == Some(&Type::lifted_representation()),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Star => f.write_str("*"),
            Kind::Arrow(parameter, result) if matches!(**parameter, Kind::Arrow(..)) => {
                write!(f, "({parameter}) -> {result}")
            }
            Kind::Arrow(parameter, result) => write!(f, "{parameter} -> {result}"),
            Kind::Named(ty) => ty.fmt(f),
            Kind::Variable(name) => name.fmt(f),
        }
    }
}
