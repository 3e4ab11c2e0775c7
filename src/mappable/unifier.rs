//! First-order unification.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::types::{MAX_TYPE_SIZE, MetaId, Type};

#[derive(Clone, Default)]
pub struct Unifier {
    solutions: Vec<Option<Type>>,
}

impl Unifier {
    pub fn fresh(&mut self) -> Type {
        self.solutions.push(None);
        Type::Meta(MetaId(self.solutions.len() - 1))
    }

    /// Whether the two could be made equal. Of two unknowns, the left one is solved.
    pub fn unify(&mut self, left: &Type, right: &Type) -> Result<bool> {
        let (left, right) = (self.resolve(left)?, self.resolve(right)?);
        Ok(match (&left, &right) {
            _ if left == right => true,
            (Type::Meta(MetaId(index)), other) | (other, Type::Meta(MetaId(index))) => {
                let is_finite = !other.contains(&Type::Meta(MetaId(*index)));
                if is_finite {
                    self.solutions[*index] = Some(other.clone());
                }
                is_finite
            }
            (Type::App(f, a), Type::App(g, b)) => self.unify(f, g)? && self.unify(a, b)?,
            _ => false,
        })
    }

    /// The type with every solved unknown replaced.
    pub fn resolve(&self, ty: &Type) -> Result<Type> {
        let mut budget = MAX_TYPE_SIZE;
        let resolved = self.resolve_within(ty, &mut budget);
        if budget == 0 { Err(too_large()) } else { Ok(resolved) }
    }

    fn resolve_within<'t>(&'t self, mut ty: &'t Type, budget: &mut usize) -> Type {
        while let Type::Meta(MetaId(index)) = ty
            && let Some(solution) = &self.solutions[*index]
        {
            ty = solution;
        }
        *budget = budget.saturating_sub(1);
        if *budget == 0 { ty.clone() } else { ty.map_children(|child| self.resolve_within(child, budget)) }
    }
}

/// A nested type can double its index with each constructor.
pub fn too_large() -> Diagnostic {
    Diagnostic::new(Code::Limit, format!("a type in the term has more than {MAX_TYPE_SIZE} parts"))
        .help("try a term that is less deeply nested")
}
