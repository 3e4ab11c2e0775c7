//! What is known about the variables of a type, where a term for it is made.

use std::cell::Cell;
use std::rc::Rc;

use super::Stop;
use super::indexed::Agreement;
use crate::derive::code::CodeExpr;
use crate::derive::refusal::Hindrance;
use crate::source::Word;
use crate::types::{Binder, Constructor, Kind, Substitution, Type};

#[derive(Clone, Default)]
pub struct Environment {
    bindings: Vec<Binding>,
    /// Constraints that hold, such as `Functor f`.
    pub givens: Vec<Type>,
    /// The parameters that the function in the making has no argument for, with their positions.
    pub(super) held: Vec<(Word, usize)>,
    /// The parameters that it could require two values to have in common.
    pub(super) shareable: Vec<(Word, usize)>,
    /// The parameters whose arguments it could take for indices.
    pub(super) indexable: Vec<(Word, usize)>,
    /// Whether a `Functor` instance may stand in for a map that cannot be derived.
    pub trusts_instances: bool,
    /// The parameters that it could put constraints on.
    pub(super) constrainable: Vec<Word>,
    /// Whether the parameters that vary may be refined indices.
    pub(super) has_indices: bool,
    pub(super) agreement: Agreement,
    /// The type and the value of each field of the constructor at hand.
    pub(super) neighbours: Vec<(Type, CodeExpr)>,
    /// How many wrappers have been opened around this place.
    pub(super) opened: usize,
    /// Counts the lambdas of one clause, so that their variables all differ.
    lambdas: Rc<Cell<usize>>,
}

#[derive(Clone)]
struct Binding {
    variable: Type,
    kind: Kind,
    term: CodeExpr,
    /// What a map uses in a negative position.
    inverse: Option<CodeExpr>,
    /// False if the term is only for where the variable stands alone.
    varies: bool,
}

impl Environment {
    /// Makes `variable` vary, with `term` as the operation at it. It may be a skolem.
    pub fn bind(&mut self, variable: Type, kind: Kind, term: CodeExpr) {
        self.bindings.push(Binding { variable, kind, term, inverse: None, varies: true });
    }

    /// For a map: `variable` has kind `*`, and may stand on either side of an arrow.
    pub fn bind_invertible(&mut self, variable: Type, term: CodeExpr, inverse: CodeExpr) {
        self.bindings.push(Binding { variable, kind: Kind::Star, term, inverse: Some(inverse), varies: true });
    }

    /// Gives the term at a variable that does not count as varying.
    pub(super) fn bind_index(&mut self, variable: Type, kind: Kind, term: CodeExpr) {
        self.bindings.push(Binding { variable, kind, term, inverse: None, varies: false });
    }

    /// The first variable of `ty` that varies.
    pub(super) fn varying_in(&self, ty: &Type) -> Option<&Type> {
        let free = ty.free_variables();
        let varying = self.bindings.iter().filter(|binding| binding.varies);
        varying.map(|binding| &binding.variable).find(|variable| match variable {
            Type::Var(name) => free.contains(name),
            _ => ty.contains(variable),
        })
    }

    pub(super) fn varies(&self, ty: &Type) -> bool {
        self.varying_in(ty).is_some()
    }

    /// The same, with the numbering of lambdas started again.
    pub(super) fn for_new_clause(&self) -> Self {
        Self { lambdas: Rc::default(), ..self.clone() }
    }

    /// For a function that takes a value of `original` apart and builds none: the constructor with what its equations
    /// say put into its fields, and what holds under it. Two such values have the `shared` parameters in common.
    pub(super) fn inside(&self, original: &Constructor, shared: impl Iterator<Item = Word>) -> (Constructor, Self) {
        let (mut constructor, mut env) = (original.clone(), self.for_new_clause());
        let mut equalities: Vec<Type> =
            original.equations.iter().map(|each| Type::equality(each.right.clone(), each.left.clone())).collect();
        env.givens.extend(equalities.iter().chain(&original.context).cloned());
        while let Some(solution) = equalities.iter().find_map(|equality| self.solution(original, equality)) {
            constructor.fields.iter_mut().for_each(|field| field.ty = solution.apply(&field.ty));
            equalities = equalities.iter().map(|equality| solution.apply(equality)).collect();
        }
        env.agreement = Agreement::new(&original.equations, shared);
        let values = CodeExpr::locals("x", constructor.fields.len());
        env.neighbours = constructor.fields.iter().map(|field| field.ty.clone()).zip(values).collect();
        (constructor, env)
    }

    /// Replaces a variable that has no term of its own, and an existential rather than a parameter.
    fn solution(&self, constructor: &Constructor, equality: &Type) -> Option<Substitution> {
        let (left, right) = equality.as_equality().filter(|_| !equality.has_families())?;
        let mut variables = constructor.existentials.iter().chain(&constructor.universals);
        variables.find_map(|binder| {
            let variable = binder.to_type();
            let (_, value) = [(left, right), (right, left)].into_iter().find(|(side, _)| **side == variable)?;
            let is_free = self.binding(&variable).is_none() && !value.contains(&variable);
            is_free.then(|| Substitution::of([binder], [value.clone()]))
        })
    }

    /// The same under a `forall` with these binders.
    pub(super) fn under(&self, binders: &[Binder]) -> Self {
        let mut inner = self.clone();
        inner.bindings.retain(|binding| binders.iter().all(|binder| binder.to_type() != binding.variable));
        for parameters in [&mut inner.held, &mut inner.indexable] {
            parameters.retain(|(name, _)| binders.iter().all(|binder| binder.name != *name));
        }
        inner
    }

    /// The same with the inverse in the place of the term, for each variable of `ty`.
    pub(super) fn reversed_in(&self, ty: &Type) -> Result<Self, Hindrance> {
        let mut reversed = self.clone();
        for binding in reversed.bindings.iter_mut().filter(|binding| ty.contains(&binding.variable)) {
            let inverse = binding.inverse.take().ok_or_else(|| Hindrance::Negative(binding.variable.clone()))?;
            binding.inverse = Some(std::mem::replace(&mut binding.term, inverse));
        }
        Ok(reversed)
    }

    /// Two values can be compared at `ty` only if it is the same in both.
    pub(super) fn require_agreement(&self, ty: &Type) -> Result<(), Stop> {
        self.agreement.first_open(ty).map_or(Ok(()), |variable| Err(Stop::Unsettled(variable)))
    }

    pub(super) fn term_of(&self, variable: &Type) -> Option<(CodeExpr, &Kind)> {
        self.binding(variable).map(|binding| (binding.term.clone(), &binding.kind))
    }

    pub(super) fn kind_of(&self, variable: &Type) -> Option<&Kind> {
        self.binding(variable).map(|binding| &binding.kind)
    }

    fn binding(&self, variable: &Type) -> Option<&Binding> {
        self.bindings.iter().rev().find(|binding| binding.variable == *variable)
    }

    pub(super) fn lambda_number(&self) -> usize {
        self.lambdas.replace(self.lambdas.get() + 1) + 1
    }
}
