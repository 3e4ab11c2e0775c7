//! `(==)`, `compare` or `showsPrec` at the type of a field, from classes, contexts and neighbouring fields.

use super::relation::{Method, Relation, orderings};
use crate::derive::code::CodeExpr;
use crate::derive::earlier::is_generated;
use crate::derive::entailment::modules_with_instance;
use crate::derive::known;
use crate::derive::poly::{Environment, Operation, Positions, Specialisation, Specialiser, Stop};
use crate::derive::refusal::Hindrance;
use crate::source::Word;
use crate::types::{Binder, Kind, Substitution, Type};

/// A context that grows past this comes from recursion at ever larger types.
const MAX_CONSTRAINTS: usize = 32;

impl Specialiser<'_> {
    /// `None` unless an instance, the context or a neighbour gives the relation at the whole of `ty`.
    pub(in crate::derive::poly) fn by_context(
        &mut self,
        relation: Relation,
        ty: &Type,
        env: &Environment,
    ) -> Option<Result<CodeExpr, Stop>> {
        let Method { class, name } = relation.plain();
        let term = match self.unproved(class, ty, env) {
            None => CodeExpr::global(name),
            Some(_) => self.by_witness(relation, ty, env)?,
        };
        Some(if relation == Relation::Show { Ok(term) } else { env.require_agreement(ty).map(|()| term) })
    }

    /// From a field of the type `Rep ty`.
    fn by_witness(&mut self, relation: Relation, ty: &Type, env: &Environment) -> Option<CodeExpr> {
        env.neighbours.iter().find_map(|(field, value)| match field {
            Type::App(family, index) if **index == *ty => {
                Some(self.at_family(Operation::AtIndex(relation), family, env)?.ok()?.apply(value.clone()))
            }
            _ => None,
        })
    }

    pub(super) fn related(&mut self, relation: Relation, ty: &Type, env: &Environment) -> Result<CodeExpr, Stop> {
        let by_context = self.by_context(relation, ty, env);
        if let Some(Ok(term)) = by_context {
            return Ok(term);
        }
        let across = match ty {
            Type::App(family, _) => Some(self.across_indices(relation, family, env)),
            _ => None,
        };
        let failure = match (across, by_context) {
            (Some(Ok(term)), _) => return Ok(self.without_proof(relation, term, env)),
            (_, Some(Err(stop))) => return Err(stop),
            (Some(Err(stop @ (Stop::Unsettled(_) | Stop::Assumes(_)))), _) => return Err(stop),
            (across, _) => across.and_then(Result::err),
        };
        let (head, arguments) = ty.spine();
        for (count, Method { class, name }) in (1..arguments.len() + 1).zip(relation.lifted()).rev() {
            let (fixed, elements) = arguments.split_at(arguments.len() - count);
            let container = head.clone().applied(fixed.iter().copied().cloned());
            if self.unproved(class, &container, env).is_none() {
                if relation != Relation::Show {
                    env.require_agreement(&container)?;
                }
                let terms = elements.iter().map(|element| self.related(relation, element, env));
                return Ok(CodeExpr::call(name, terms.collect::<Result<Vec<_>, _>>()?));
            }
        }
        let by_structure = (relation == Relation::Eq && ty.is_closed())
            .then(|| self.term(Operation::Equal, ty, &Kind::Star, &Environment::default()));
        if let Some(Ok(term)) = by_structure {
            return Ok(term);
        }
        match (self.require(&Type::app(Type::Con(relation.plain().class), ty.clone()), env), failure) {
            // What is wrong inside a type says more than that it has no instance.
            (Err(Stop::Refused(_)), Some(Stop::Refused(inner))) if inner.site.is_some() => Err(inner.into()),
            (required, _) => required.map(|()| CodeExpr::global(relation.plain().name)),
        }
    }

    /// `geq`, `gcompare` or `gshowsPrec` for a type that lacks its last argument.
    pub(super) fn across_indices(
        &mut self,
        relation: Relation,
        family: &Type,
        env: &Environment,
    ) -> Result<CodeExpr, Stop> {
        let Method { class, name } = relation.indexed(self.project);
        // One that an earlier run wrote does not count, so that each run gives the same code.
        let is_derived = |subject| modules_with_instance(self.project, class, subject).any(is_generated);
        let has_instance = self.unproved(class, family, env).is_none() && !family.head_name().is_some_and(is_derived);
        let term = match (!has_instance).then(|| self.at_family(Operation::Indexed(relation), family, env)).flatten() {
            Some(term) => term?,
            None => {
                let constraint = Type::app(Type::Con(class), family.clone());
                self.require(&at_all_indices(constraint, env), env).map(|()| CodeExpr::global(name))?
            }
        };
        if relation == Relation::Show { Ok(term) } else { env.require_agreement(family).map(|()| term) }
    }

    /// `None` unless `family` is a GADT, or a type of the project, whose constructors can be seen.
    fn at_family(&mut self, operation: Operation, family: &Type, env: &Environment) -> Option<Result<CodeExpr, Stop>> {
        let (data, arguments) = (self.project.data_type(family.head_name()?)?, family.spine().1);
        let is_own = data.refines() || self.project.home_of(data.name).is_some();
        if !is_own || !self.host.sees_constructors(&data) || arguments.len() + 1 != data.parameters.len() {
            return None;
        }
        let found = self.specialise(Specialisation::new(operation, data.name, Positions::new()));
        Some(found.map_err(Stop::from).and_then(|found| {
            let arguments = Substitution::of(&data.parameters, arguments.into_iter().cloned());
            found
                .context
                .iter()
                .try_for_each(|constraint| self.require(&at_all_indices(arguments.apply(constraint), env), env))?;
            Ok(CodeExpr::specialised(found))
        }))
    }

    /// The constraint must hold, or be one that the function in the making can ask its callers for.
    fn require(&self, constraint: &Type, env: &Environment) -> Result<(), Stop> {
        let Some(lacking) = self.entailment().unproved(&env.givens, constraint) else { return Ok(()) };
        // The solver gives back only the body of a quantified constraint.
        let lacking = if matches!(constraint, Type::Forall(_)) { constraint.clone() } else { lacking };
        let is_about_variable =
            lacking.split_forall().2.spine().1.iter().any(|argument| matches!(argument.head(), Type::Var(_)));
        let is_outside = lacking.free_variables().iter().all(|name| env.constrainable.contains(name));
        if is_about_variable && is_outside && env.givens.len() < MAX_CONSTRAINTS {
            return Err(Stop::Assumes(lacking));
        }
        Err(Hindrance::NoInstance(lacking).into())
    }

    /// The plain relation from the indexed one.
    fn without_proof(&self, relation: Relation, term: CodeExpr, env: &Environment) -> CodeExpr {
        let outcomes = match relation {
            Relation::Show => return term,
            Relation::Eq => vec![
                (CodeExpr::call(known::just(), [CodeExpr::wildcard()]), known::true_value()),
                (CodeExpr::global(known::nothing()), known::false_value()),
            ],
            Relation::Ord => {
                orderings(self.project).map(CodeExpr::global).into_iter().zip(known::orderings()).collect()
            }
        };
        let number = env.lambda_number();
        let values = ["u", "v"].map(|stem| CodeExpr::local(&format!("{stem}{number}")));
        let outcomes = outcomes.into_iter().map(|(pattern, result)| (pattern, CodeExpr::global(result))).collect();
        CodeExpr::Lambda(values.to_vec(), Box::new(CodeExpr::Case(Box::new(term.applied(values)), outcomes)))
    }
}

/// A constraint on a parameter that is applied to a hidden type can be asked of callers only for all types.
///
/// ```haskell
/// data Path edge a c = forall b. Step (edge a b) (edge b c)    -- needs `forall b. GEq (edge b)`
/// ```
fn at_all_indices(constraint: Type, env: &Environment) -> Type {
    let is_parameter = |name: &Word| env.constrainable.contains(name);
    let Type::App(class, family) = &constraint else { return constraint };
    let is_indexed = class.head_name().is_some_and(Relation::is_indexed_class);
    if !is_indexed || !matches!(family.head(), Type::Var(name) if is_parameter(name)) || family.has_families() {
        return constraint;
    }
    let hidden = family.free_variables().into_iter().filter(|name| !is_parameter(name));
    Type::forall(hidden.map(Binder::named).collect(), Vec::new(), constraint.clone())
}
