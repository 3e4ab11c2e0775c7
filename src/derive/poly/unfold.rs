//! Transforms a wrapper of third order, such as `VK HProd Prod g a`, by opening it where it is used.
//!
//! A function for `VK` itself would have to be told how to map over every argument of `HProd`, its
//! indices too. Once `HProd` stands in the fields, only `g` has to change.

use super::{Environment, Operation, Specialiser, Stop};
use crate::derive::code::CodeExpr;
use crate::derive::refusal::Hindrance;
use crate::source::intern;
use crate::types::{Kind, Substitution, Type};

/// A wrapper that is recursive would be opened without end.
const MAX_OPENED: usize = 8;

impl Specialiser<'_> {
    /// `None` unless `ty` is a data type with a fixed argument that itself takes a type constructor.
    pub(super) fn unfolded(&mut self, ty: &Type, env: &Environment) -> Option<Result<CodeExpr, Stop>> {
        let (data, arguments) = (self.project.data_type(ty.head_name()?)?, ty.spine().1);
        let kind = self.project.kind_of(data.name);
        let takes_constructor = |kind: &Kind| kind.parameters().iter().any(|own| !own.parameters().is_empty());
        let mut parameters = kind.parameters().into_iter().zip(&arguments);
        let is_wrapper = parameters.any(|(kind, argument)| takes_constructor(kind) && !env.varies(argument));
        if !is_wrapper || arguments.len() != data.parameters.len() || env.opened == MAX_OPENED {
            return None;
        }
        let (number, mut env) = (env.lambda_number(), env.clone());
        env.opened += 1;
        let alternatives = data.constructors.iter().map(|constructor| {
            let mut types = Substitution::of(&constructor.universals, arguments.iter().copied().cloned());
            for binder in &constructor.existentials {
                types.insert(binder.name, Type::Var(intern(&format!("{}'{number}", binder.name))));
            }
            let equations = constructor.equations.iter().flat_map(|equation| [&equation.left, &equation.right]);
            if let Some(fixed) =
                equations.chain(&constructor.context).map(|ty| types.apply(ty)).find(|ty| env.varies(ty))
            {
                return Err(Hindrance::Refined(fixed).into());
            }
            let fields = CodeExpr::locals(&format!("w{number}_"), constructor.fields.len());
            let mapped = constructor.fields.iter().zip(fields.clone()).map(|(field, value)| {
                Ok(self.term_at(Operation::Hmap, &types.apply(&field.ty), &Kind::Star, &env)?.apply(value))
            });
            let mapped = mapped.collect::<Result<Vec<_>, Stop>>()?;
            Ok((CodeExpr::call(constructor.name, fields), CodeExpr::call(constructor.name, mapped)))
        });
        let value = CodeExpr::local(&format!("v{number}"));
        let alternatives = alternatives.collect::<Result<Vec<_>, Stop>>();
        Some(
            alternatives.map(|alternatives| {
                CodeExpr::abstraction(value.clone(), CodeExpr::Case(Box::new(value), alternatives))
            }),
        )
    }
}
