//! What a place in a generated function can use, and what the matches around it let it assume.

use std::fmt;

use super::types::{Head, Substitution, Type, Variable};

/// `library/Classes.hs` declares the last two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Show,
    Named,
    Guessed,
}

impl Class {
    /// The method that gives a `String`.
    pub fn method(self) -> &'static str {
        match self {
            Class::Show => "show",
            Class::Named => "name",
            Class::Guessed => "guess",
        }
    }
}

#[derive(Clone)]
pub struct Constraint {
    pub class: Class,
    pub ty: Type,
}

impl Constraint {
    pub fn map(&self, change: impl FnOnce(&Type) -> Type) -> Self {
        Self { class: self.class, ty: change(&self.ty) }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}", self.class, self.ty)
    }
}

#[derive(Clone, Default)]
pub struct Scope {
    solved: Substitution,
    /// Variables, and other atomic expressions whose types the compiler knows without help.
    pub values: Vec<(String, Type)>,
    pub givens: Vec<Constraint>,
}

impl Scope {
    pub fn assuming(givens: &[Constraint]) -> Self {
        Self { givens: givens.to_vec(), ..Self::default() }
    }

    pub fn normalise(&self, ty: &Type) -> Type {
        let mut meaning =
            |variable: Variable| self.solved.get(&variable).map_or(Type::Var(variable), |to| self.normalise(to));
        ty.map_variables(&mut meaning)
    }

    /// Returns whether the equation can hold. Neither side may have a family.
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

    pub fn satisfies(&self, constraint: &Constraint) -> bool {
        self.has(constraint.class, &constraint.ty)
    }

    /// Whether GHC is sure to find a dictionary.
    pub fn has(&self, class: Class, ty: &Type) -> bool {
        let ty = self.normalise(ty);
        if class == Class::Guessed
            || self.givens.iter().any(|given| given.class == class && self.normalise(&given.ty) == ty)
        {
            return true;
        }
        let Type::Con(head, arguments) = &ty else { return false };
        match (class, head, &arguments[..]) {
            (_, _, []) => true,
            (Class::Show, ..) => {
                Head::DECOMPOSABLE.contains(head) && arguments.iter().all(|part| self.has(class, part))
            }
            (_, Head::List, [element]) => !element.is_unknown(),
            (_, Head::Maybe, [content]) => self.has(class, content),
            (_, Head::Pair, [Type::Con(Head::Int, _), second]) => self.has(class, second),
            (_, Head::Pair, [first, _]) => !first.is_unknown(),
            _ => false,
        }
    }

    pub fn values_of(&self, ty: &Type) -> Vec<&String> {
        let ty = self.normalise(ty);
        self.values.iter().filter(|(_, own)| self.normalise(own) == ty).map(|(name, _)| name).collect()
    }
}
