//! From a constructor's equations back to the form in which its signature is written.

use super::{Binder, Constructor, EquationOrigin, Substitution, Type};

impl Constructor {
    /// Its type as a function.
    pub fn signature(&self) -> Type {
        self.close(Type::curried(self.fields.iter().map(|field| field.ty.clone()), self.result.clone()))
    }

    /// Closes `ty`, which is over the constructor's variables, under its context. Each equation is
    /// substituted away if it can be, and stays in the context if not.
    pub fn close(&self, ty: Type) -> Type {
        let (indices, written): (Vec<_>, Vec<_>) =
            self.equations.iter().partition(|each| matches!(each.origin, EquationOrigin::Index(_)));
        let equalities = written.iter().map(|each| Type::equality(each.right.clone(), each.left.clone()));
        let mut ty = Type::forall(Vec::new(), equalities.chain(self.context.iter().cloned()).collect(), ty);
        for index in indices {
            ty = Substitution::from_iter(index.right.free_variables().pop().zip(Some(index.left.clone()))).apply(&ty);
        }
        while let Some(solved) = without_one_equation(&ty) {
            ty = solved;
        }
        let (_, context, body) = ty.split_forall();
        let own = ty.free_variables().into_iter().filter(|name| self.variables().any(|binder| binder.name == *name));
        Type::forall(own.map(Binder::named).collect(), context.to_vec(), body.clone())
    }
}

/// Substitutes away an equality of the context that has a variable on one side. One with a family
/// stays, since it could leave a variable that nothing determines.
fn without_one_equation(ty: &Type) -> Option<Type> {
    let (_, context, body) = ty.split_forall();
    context.iter().enumerate().find_map(|(position, constraint)| {
        let (left, right) = constraint.as_equality().filter(|_| !constraint.has_families())?;
        let solution = [(left, right), (right, left)].into_iter().find_map(|(variable, value)| match variable {
            Type::Var(name) if variable == value || !value.contains(variable) => Some((*name, value.clone())),
            _ => None,
        })?;
        let rest = [&context[..position], &context[position + 1..]].concat();
        Some(Substitution::from_iter([solution]).apply(&Type::forall(Vec::new(), rest, body.clone())))
    })
}
