//! Maps over the places where chosen types occur in a field, as a fold does with its recursive calls.

use crate::derive::code::CodeExpr;
use crate::derive::poly::{Environment, Operation, Specialiser, natural_kind};
use crate::derive::refusal::Underivable;
use crate::hs::Precedence;
use crate::source::intern;
use crate::types::{Kind, Type};

type Test<'t> = &'t dyn Fn(&Type) -> bool;

/// A type with some of its parts cut out.
pub struct Holes {
    /// The type, with a variable in the place of each part.
    pub shape: Type,
    /// Each variable with its part.
    holes: Vec<(Type, Type)>,
}

impl Holes {
    /// Cuts out the outermost parts that are wanted, but none from the argument of a function that `takes_index`.
    pub fn in_type(ty: &Type, is_wanted: Test, takes_index: Test) -> Self {
        let mut holes = Self { shape: ty.clone(), holes: Vec::new() };
        holes.shape = holes.cut(ty, is_wanted, takes_index);
        holes
    }

    fn cut(&mut self, ty: &Type, is_wanted: Test, takes_index: Test) -> Type {
        ty.replace(&mut |part| match part {
            _ if is_wanted(part) => Some(self.hole_for(part)),
            Type::App(function, index) if takes_index(function) => {
                Some(Type::app(self.cut(function, is_wanted, takes_index), Type::clone(index)))
            }
            _ => None,
        })
    }

    /// The variable is named by the part's own text, so that a refusal reads as the source does.
    fn hole_for(&mut self, part: &Type) -> Type {
        let mut name = part.unqualified().at(Precedence::Argument).to_string();
        while self.holes.iter().any(|(hole, other)| *hole == Type::Var(intern(&name)) && other != part) {
            name.push(' ');
        }
        self.holes.push((Type::Var(intern(&name)), part.clone()));
        Type::Var(intern(&name))
    }

    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        self.holes.iter().map(|(_, part)| part)
    }

    /// The type with something else in each hole. A `forall` around a hole binds variables of its filling.
    pub fn filled(&self, fillings: &[Type]) -> Type {
        let filling = |part: &Type| self.holes.iter().zip(fillings).find(|((hole, _), _)| hole == part);
        self.shape.replace(&mut |part| filling(part).map(|(_, filling)| filling.clone()))
    }

    /// Any type, with the parts back in their holes.
    pub fn restored(&self, ty: &Type) -> Type {
        ty.replace(&mut |part| self.holes.iter().find(|(hole, _)| hole == part).map(|(_, part)| part.clone()))
    }

    /// The function on the whole that applies one of `terms` at each hole. With each term comes the number
    /// of arguments that its part lacks; if there are any, the term is a natural transformation.
    pub fn map(
        &self,
        specialiser: &mut Specialiser,
        terms: Vec<(CodeExpr, usize)>,
        outer: &Environment,
    ) -> Result<CodeExpr, Underivable> {
        let operation = if terms.iter().all(|(_, missing)| *missing == 0) { Operation::Map } else { Operation::Hmap };
        let mut environment = outer.clone();
        for ((hole, part), (term, missing)) in self.holes.iter().zip(terms) {
            environment.bind(hole.clone(), natural_kind(missing), term);
            environment.givens.push(Type::equality(hole.clone(), part.clone()));
        }
        specialiser.term(operation, &self.shape, &Kind::Star, &environment)
    }
}
