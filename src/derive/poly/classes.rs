//! Types whose constructors cannot be seen are reached through their class instances.

use super::{Environment, Operation, Positions, Specialisation, Specialiser, Stop, takes_argument};
use crate::derive::code::{CodeClause, CodeExpr, Function, Reference};
use crate::derive::refusal::{Hindrance, Underivable};
use crate::derive::{known, support};
use crate::syntax::Name;
use crate::types::{Kind, Type};

impl Specialiser<'_> {
    /// `equal` or `zip` at a closed type that is built from library types alone.
    pub(super) fn by_equality(&mut self, op: Operation, ty: &Type) -> Option<CodeExpr> {
        let is_own = |name: Name| {
            self.project.home_of(name).is_some()
                && self.project.data_type(name).is_some_and(|data| self.host.sees_constructors(&data))
        };
        let has_own = ty.any(&mut |part| matches!(part, Type::Con(name) if is_own(*name)));
        if has_own { None } else { self.through_eq(op, ty) }
    }

    fn through_eq(&mut self, op: Operation, ty: &Type) -> Option<CodeExpr> {
        if !matches!(op, Operation::Equal | Operation::Zip)
            || !ty.free_variables().is_empty()
            || self.unproved(known::eq(), ty, &Environment::default()).is_some()
        {
            return None;
        }
        match op {
            Operation::Equal => Some(CodeExpr::global(known::equals())),
            _ => self.for_class(op, known::eq()).ok(),
        }
    }

    /// The operation in the last argument of `ty`, which is either there or missing.
    pub(super) fn by_class(
        &mut self,
        op: Operation,
        ty: &Type,
        kind: &Kind,
        env: &Environment,
    ) -> Result<CodeExpr, Stop> {
        let classes = match op {
            Operation::Map | Operation::Hmap | Operation::Iso => vec![known::functor()],
            Operation::MapM => vec![known::traversable()],
            Operation::Equal => vec![known::eq1()],
            Operation::Zip => vec![known::eq1(), known::traversable()],
            Operation::Reduce | Operation::Size | Operation::Flatten => vec![known::foldable()],
            _ => return Err(Hindrance::Unknown(ty.head().clone()).into()),
        };
        if let Some(term) = (op == Operation::Hmap).then(|| self.by_hfunctor(ty, kind, env)).flatten() {
            return term;
        }
        if let Some(term) = self.through_eq(op, ty).filter(|_| !env.varies(ty)) {
            return Ok(term);
        }
        let refusal = |class| Hindrance::out_of_reach(ty, class);
        let (container, element) = match (ty, &kind.parameters()[..]) {
            (Type::App(container, element), []) => (&**container, Some(&**element)),
            (_, [missing]) if takes_argument(missing) => (ty, None),
            _ if op.at_constant_type().is_none() => return Err(refusal(known::eq()).into()),
            _ => return Err(refusal(classes[0]).into()),
        };
        // Two values need not agree on a variable, so what is given about it does not help to compare them.
        let is_comparable = op.at_constant_type().is_some() || container.free_variables().is_empty();
        let fails =
            |class: &Name| env.varies(container) || !is_comparable || self.unproved(*class, container, env).is_some();
        let ready_made = self.host.iso_by_class().into_iter().find(|(class, _)| op == Operation::Iso && !fails(class));
        if let Some((_, method)) = ready_made {
            return Ok(method.applied(element.map(|element| self.term_at(op, element, &Kind::Star, env)).transpose()?));
        }
        if let Some(class) = classes.into_iter().find(fails) {
            let lacks = self.unproved(class, container, env).filter(|_| !env.varies(container)).map(Box::new);
            return Err(Underivable { lacks, ..refusal(class).into() }.into());
        }
        let method = match (op, op.monoid()) {
            (Operation::Map | Operation::Hmap, _) => CodeExpr::global(known::fmap()),
            (Operation::MapM, _) => CodeExpr::global(known::map_m()),
            (Operation::Equal, _) => CodeExpr::global(known::lift_eq()),
            (Operation::Zip, _) => CodeExpr::global(support::zip_traversable()),
            (Operation::Flatten, _) => CodeExpr::global(known::concat_map()),
            (_, Some(_)) => self.for_class(op, known::foldable())?,
            (_, None) => self.for_class(op, known::functor())?,
        };
        let element = element.map(|element| self.term_at(op, element, &Kind::Star, env)).transpose()?;
        Ok(method.applied(element))
    }

    fn for_class(&mut self, operation: Operation, class: Name) -> Result<CodeExpr, Stop> {
        let varying = if class == known::eq() { Positions::new() } else { [0].into() };
        let specialisation = self.specialise(Specialisation::new(operation, class, varying))?;
        Ok(CodeExpr::specialised(specialisation).applied(operation.leading_arguments()))
    }

    /// The function that serves every instance of a class.
    pub(super) fn class_function(&self, specialisation: &Specialisation) -> Function {
        let (op, subject) = (specialisation.operation, Type::Var("t".into()));
        let [element, x, y] = ["onA", "x", "y"].map(CodeExpr::local);
        let (patterns, body) = match (op, op.monoid()) {
            (_, Some((unit, operator))) => {
                let step = CodeExpr::call(known::compose(), [operator, element.clone()]);
                (vec![element], CodeExpr::call(known::foldr(), [step, unit]))
            }
            (Operation::Iso, _) => {
                let half = |side| CodeExpr::call(known::fmap(), [CodeExpr::call(side, [element.clone()])]);
                (vec![element.clone()], CodeExpr::tupled(vec![half(known::fst()), half(known::snd())]))
            }
            _ => {
                let same = CodeExpr::call(known::equals(), [x.clone(), y.clone()]);
                let zipped = CodeExpr::call(known::just(), [x.clone()]);
                (vec![x, y], CodeExpr::conditional(same, zipped, CodeExpr::global(known::nothing())))
            }
        };
        let ty = self.signature(specialisation, &subject, &vec![Kind::Star; specialisation.varying.len()], &[]);
        let constraint = Type::app(Type::Con(specialisation.subject), subject);
        Function {
            name: Reference::Specialised(specialisation.clone()),
            summary: op.summary(&format!("an instance of @{}@", specialisation.subject)),
            ty: Type::forall(Vec::new(), vec![constraint], ty),
            clauses: vec![CodeClause { patterns: [op.leading_arguments(), patterns].concat(), body }],
        }
    }

    /// What keeps `ty` from being an instance of `class`, if anything does.
    pub(super) fn unproved(&self, class: Name, ty: &Type, env: &Environment) -> Option<Type> {
        self.entailment().unproved(&env.givens, &Type::app(Type::Con(class), ty.clone()))
    }
}
