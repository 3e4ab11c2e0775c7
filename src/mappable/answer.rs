//! The most general function, read off the solution of the constraints.

use indexmap::IndexMap;

use super::adm::Run;
use super::bounded::resolve;
use crate::diagnostic::Result;
use crate::source::intern;
use crate::types::Type;

pub struct Mapping {
    /// The type of the term.
    pub domain: Type,
    /// The same type constructor, applied to function expressions over `f1`, `f2` and so on.
    pub function: Type,
    /// The unknowns that those variables stand for, each with its domain.
    pub variables: IndexMap<Type, Type>,
}

impl Mapping {
    pub fn new(domain: Type, run: &Run) -> Result<Self> {
        let (mut variables, mut function) = (IndexMap::new(), domain.head().clone());
        for (argument, part) in run.functions.iter().zip(domain.spine().1) {
            function = Type::app(function, number_variables(&resolve(&run.solution, argument)?, part, &mut variables));
        }
        Ok(Self { domain, function, variables })
    }
}

/// Names the unknowns of a function expression `f1`, `f2` and so on from the left, and notes the part of
/// `domain` that each stands over.
fn number_variables(function: &Type, domain: &Type, variables: &mut IndexMap<Type, Type>) -> Type {
    match (function, domain) {
        _ if is_promoted(domain) => domain.clone(),
        (Type::Meta(_), _) => {
            let position = variables.insert_full(function.clone(), domain.clone()).0;
            Type::Var(intern(&format!("f{}", position + 1)))
        }
        (Type::App(f, a), Type::App(g, b)) => {
            Type::app(number_variables(f, g, variables), number_variables(a, b, variables))
        }
        _ => function.clone(),
    }
}

/// A type of a promoted kind has no values, and so no function but the identity.
fn is_promoted(ty: &Type) -> bool {
    matches!(ty.spine().0, Type::Promoted(_) | Type::Literal(_))
}
