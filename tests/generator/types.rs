//! The types of generated programs.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Star,
    Nat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable {
    pub number: usize,
    pub kind: Kind,
}

/// The modules under `library` declare those that are neither the Prelude's nor mtl's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Int,
    Bool,
    Char,
    List,
    Maybe,
    Tree,
    Pair,
    Either,
    Function,
    Phantom,
    Box,
    /// Over `Maybe`.
    StateT,
    Reader,
    Zero,
    Succ,
    Sized,
    Part,
    Key,
    Gadt {
        number: usize,
        is_sized: bool,
    },
}

impl Head {
    pub const BASE: [Head; 3] = [Head::Int, Head::Bool, Head::Char];
    pub const DECOMPOSABLE: [Head; 5] = [Head::List, Head::Maybe, Head::Tree, Head::Pair, Head::Either];
    pub const FAMILIES: [Head; 2] = [Head::Part, Head::Key];

    pub fn parameters(self) -> &'static [Kind] {
        use Kind::{Nat, Star};
        match self {
            Head::Int | Head::Bool | Head::Char | Head::Zero => &[],
            Head::List | Head::Maybe | Head::Tree | Head::Phantom | Head::Box | Head::Part | Head::Key => &[Star],
            Head::Pair | Head::Either | Head::Function | Head::StateT | Head::Reader => &[Star, Star],
            Head::Succ => &[Nat],
            Head::Sized | Head::Gadt { is_sized: true, .. } => &[Nat, Star],
            Head::Gadt { number, .. } if number % 2 == 1 => &[Star, Star],
            Head::Gadt { .. } => &[Star],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Var(Variable),
    Con(Head, Vec<Type>),
}

pub type Substitution = BTreeMap<Variable, Type>;

impl Type {
    pub fn base(head: Head) -> Self {
        Type::Con(head, Vec::new())
    }

    pub fn maybe(ty: Type) -> Self {
        Type::Con(Head::Maybe, vec![ty])
    }

    pub fn list(ty: Type) -> Self {
        Type::Con(Head::List, vec![ty])
    }

    pub fn pair(first: Type, second: Type) -> Self {
        Type::Con(Head::Pair, vec![first, second])
    }

    pub fn is_gadt(&self) -> bool {
        matches!(self, Type::Con(Head::Gadt { .. }, _))
    }

    pub fn is_family(&self) -> bool {
        matches!(self, Type::Con(Head::Part | Head::Key, _))
    }

    pub fn has_family(&self) -> bool {
        self.is_family() || matches!(self, Type::Con(_, arguments) if arguments.iter().any(Type::has_family))
    }

    /// Whether it could still turn out to have any head.
    pub fn is_unknown(&self) -> bool {
        matches!(self, Type::Var(_)) || self.is_family()
    }

    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Type::Var(variable) => vec![*variable],
            Type::Con(_, arguments) => arguments.iter().flat_map(Type::variables).collect(),
        }
    }

    /// The families in the result are reduced as far as they go.
    pub fn map_variables(&self, change: &mut impl FnMut(Variable) -> Type) -> Type {
        match self {
            Type::Var(variable) => change(*variable),
            Type::Con(head, arguments) => reduced(*head, arguments.iter().map(|a| a.map_variables(change)).collect()),
        }
    }

    /// Extends `found` so that it turns this type into `target`. A family determines none of its variables.
    pub fn matches(&self, target: &Type, found: &mut Substitution) -> bool {
        match (self, target) {
            (Type::Var(variable), _) => found.entry(*variable).or_insert_with(|| target.clone()) == target,
            _ if self.is_family() => {
                self.variables().iter().all(|variable| found.contains_key(variable))
                    && self.map_variables(&mut |variable| found[&variable].clone()) == *target
            }
            (Type::Con(head, these), Type::Con(other, those)) => {
                head == other && these.iter().zip(those).all(|(this, that)| this.matches(that, found))
            }
            _ => false,
        }
    }
}

/// Applies the equations of `library/Families.hs`.
fn reduced(head: Head, arguments: Vec<Type>) -> Type {
    let [argument @ Type::Con(inner, parts)] = &arguments[..] else { return Type::Con(head, arguments) };
    let key = |ty: &Type| reduced(Head::Key, vec![ty.clone()]);
    match (head, inner) {
        (Head::Part, Head::List) => parts[0].clone(),
        (Head::Part, Head::Maybe) => Type::list(parts[0].clone()),
        (Head::Part, Head::Pair) => parts[1].clone(),
        (Head::Part, Head::Int) => Type::base(Head::Bool),
        (Head::Part, _) if !argument.is_family() => Type::base(Head::Char),
        (Head::Key, Head::Int) => Type::base(Head::Char),
        (Head::Key, Head::Bool) => Type::base(Head::Int),
        (Head::Key, Head::Char) => Type::list(Type::base(Head::Bool)),
        (Head::Key, Head::List) => Type::maybe(key(&parts[0])),
        (Head::Key, Head::Pair) => Type::pair(key(&parts[0]), parts[1].clone()),
        _ => Type::Con(head, arguments),
    }
}

/// Always fit to be an argument.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (head, arguments) = match self {
            Type::Var(Variable { number, kind: Kind::Star }) => return write!(f, "t{number}"),
            Type::Var(Variable { number, kind: Kind::Nat }) => return write!(f, "n{number}"),
            Type::Con(head, arguments) => (head, &arguments[..]),
        };
        let listed: String = arguments.iter().map(|argument| format!(" {argument}")).collect();
        match (head, arguments) {
            (Head::Zero | Head::Succ, _) => write!(f, "('{head:?}{listed})"),
            (_, []) => write!(f, "{head:?}"),
            (Head::List, [a]) => write!(f, "[{a}]"),
            (Head::Pair, [a, b]) => write!(f, "({a}, {b})"),
            (Head::Function, [a, b]) => write!(f, "({a} -> {b})"),
            (Head::StateT, [state, a]) => write!(f, "(StateT {state} Maybe {a})"),
            (Head::Gadt { number, .. }, _) => write!(f, "(G{number}{listed})"),
            _ => write!(f, "({head:?}{listed})"),
        }
    }
}
