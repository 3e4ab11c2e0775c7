//! The types of generated programs, and what a match lets one assume about them.

use std::collections::BTreeMap;
use std::fmt;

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
    Gadt(usize),
}

impl Head {
    pub const BASE: [Head; 3] = [Head::Int, Head::Bool, Head::Char];
    pub const DECOMPOSABLE: [Head; 5] = [Head::List, Head::Maybe, Head::Tree, Head::Pair, Head::Either];

    pub fn arity(self) -> usize {
        match self {
            Head::Int | Head::Bool | Head::Char => 0,
            Head::List | Head::Maybe | Head::Tree | Head::Phantom => 1,
            Head::Pair | Head::Either | Head::Function => 2,
            // Every other GADT has two parameters.
            Head::Gadt(number) => 1 + number % 2,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Var(usize),
    Con(Head, Vec<Type>),
}

impl Type {
    pub fn base(head: Head) -> Self {
        Type::Con(head, Vec::new())
    }

    pub fn variables(&self) -> Vec<usize> {
        match self {
            Type::Var(variable) => vec![*variable],
            Type::Con(_, arguments) => arguments.iter().flat_map(Type::variables).collect(),
        }
    }

    pub fn map_variables(&self, change: &mut impl FnMut(usize) -> Type) -> Type {
        match self {
            Type::Var(variable) => change(*variable),
            Type::Con(head, arguments) => Type::Con(*head, arguments.iter().map(|a| a.map_variables(change)).collect()),
        }
    }

    /// Extends `found` so that it turns this type into `target`.
    pub fn matches(&self, target: &Type, found: &mut BTreeMap<usize, Type>) -> bool {
        match (self, target) {
            (Type::Var(variable), _) => found.entry(*variable).or_insert_with(|| target.clone()) == target,
            (Type::Con(head, these), Type::Con(other, those)) => {
                head == other && these.iter().zip(those).all(|(this, that)| this.matches(that, found))
            }
            _ => false,
        }
    }
}

/// Always fit to be an argument.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (head, arguments) = match self {
            Type::Var(variable) => return write!(f, "t{variable}"),
            Type::Con(head, arguments) => (head, &arguments[..]),
        };
        let listed: String = arguments.iter().map(|argument| format!(" {argument}")).collect();
        match (head, arguments) {
            (_, []) => write!(f, "{head:?}"),
            (Head::List, [a]) => write!(f, "[{a}]"),
            (Head::Pair, [a, b]) => write!(f, "({a}, {b})"),
            (Head::Function, [a, b]) => write!(f, "({a} -> {b})"),
            (Head::Gadt(number), _) => write!(f, "(G{number}{listed})"),
            _ => write!(f, "({head:?}{listed})"),
        }
    }
}

/// What is in scope at a place in a function.
#[derive(Clone, Default)]
pub struct Scope {
    pub solved: BTreeMap<usize, Type>,
    pub variables: Vec<(String, Type)>,
    /// The types with a `Show` dictionary.
    pub shown: Vec<Type>,
}

impl Scope {
    pub fn normalise(&self, ty: &Type) -> Type {
        ty.map_variables(&mut |variable| {
            self.solved.get(&variable).map_or(Type::Var(variable), |to| self.normalise(to))
        })
    }

    /// Returns whether the equation can hold.
    pub fn assume(&mut self, left: &Type, right: &Type) -> bool {
        match (self.normalise(left), self.normalise(right)) {
            (left, right) if left == right => true,
            (Type::Var(variable), other) | (other, Type::Var(variable)) => {
                !other.variables().contains(&variable) && self.solved.insert(variable, other).is_none()
            }
            (Type::Con(head, these), Type::Con(other, those)) => {
                head == other && these.iter().zip(&those).all(|(this, that)| self.assume(this, that))
            }
        }
    }

    pub fn can_show(&self, ty: &Type) -> bool {
        let ty = self.normalise(ty);
        self.shown.iter().any(|given| self.normalise(given) == ty)
            || matches!(&ty, Type::Con(head, arguments)
                if !matches!(head, Head::Function | Head::Phantom | Head::Gadt(_))
                    && arguments.iter().all(|argument| self.can_show(argument)))
    }

    pub fn variables_of(&self, ty: &Type) -> Vec<&String> {
        let ty = self.normalise(ty);
        self.variables.iter().filter(|(_, own)| self.normalise(own) == ty).map(|(name, _)| name).collect()
    }
}
