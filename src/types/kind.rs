use std::fmt;

/// As much of a kind as the translation depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Star,
    Arrow(Box<Kind>, Box<Kind>),
    /// `Constraint`, or a promoted data type.
    Named,
    /// A kind variable.
    Poly,
}

impl Kind {
    pub fn arrow(parameter: Kind, result: Kind) -> Self {
        Kind::Arrow(Box::new(parameter), Box::new(result))
    }

    pub fn function(parameters: impl DoubleEndedIterator<Item = Kind>, result: Kind) -> Self {
        parameters.rfold(result, |result, parameter| Kind::arrow(parameter, result))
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
            Kind::Named | Kind::Poly => false,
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
            Kind::Named | Kind::Poly => f.write_str("k"),
        }
    }
}
