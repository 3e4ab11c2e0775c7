//! Maps over the places where chosen types occur in a field, as a fold does with its recursive calls.

use ustr::ustr;

use super::code::Expr;
use super::poly::{Environment, Operation, Specialiser};
use super::refusal::Refusal;
use crate::types::{Kind, Precedence, Type};

/// A type with some of its parts cut out.
pub struct Holes {
    /// The type, with a variable in the place of each part.
    pub shape: Type,
    /// Each variable with its part.
    holes: Vec<(Type, Type)>,
}

impl Holes {
    /// Cuts out the outermost parts that are wanted.
    pub fn in_type(ty: &Type, is_wanted: impl Fn(&Type) -> bool) -> Self {
        let mut holes: Vec<(Type, Type)> = Vec::new();
        let shape = ty.replace(&mut |part| {
            is_wanted(part).then(|| {
                // The variable is named by the part's own text, so that a refusal reads as the source does.
                let mut name = part.print(Precedence::Argument, &mut |name| name.to_string());
                while holes.iter().any(|(hole, other)| *hole == Type::Var(ustr(&name)) && other != part) {
                    name.push(' ');
                }
                holes.push((Type::Var(ustr(&name)), part.clone()));
                Type::Var(ustr(&name))
            })
        });
        Self { shape, holes }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        self.holes.iter().map(|(_, part)| part)
    }

    /// The type with something else in each hole. A `forall` around a hole binds variables of its filling.
    pub fn filled(&self, fillings: &[Type]) -> Type {
        let filling = |part: &Type| self.holes.iter().zip(fillings).find(|((hole, _), _)| hole == part);
        self.shape.replace(&mut |part| filling(part).map(|(_, filling)| filling.clone()))
    }

    /// The function on the whole that applies one of `terms` at each hole.
    pub fn map(&self, specialiser: &mut Specialiser, terms: Vec<Expr>, outer: &Environment) -> Result<Expr, Refusal> {
        let mut environment = outer.clone();
        for ((hole, _), term) in self.holes.iter().zip(terms) {
            environment.bind(hole.clone(), Kind::Star, term);
        }
        specialiser.term(Operation::Map, &self.shape, &Kind::Star, &environment)
    }
}
