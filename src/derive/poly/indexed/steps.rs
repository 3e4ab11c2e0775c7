//! Puts the comparisons of a constructor's fields in an order in which each finds its two types equal.

use super::relation::{Relation, orderings};
use crate::derive::code::CodeExpr;
use crate::derive::poly::{Environment, Operation, Specialiser, Stop};
use crate::derive::refusal::{Hindrance, RefusalSite};
use crate::derive::{known, support};
use crate::source::Word;
use crate::types::{Constructor, Kind, Type};

enum Step {
    /// A `Bool` or an `Ordering`, for the field at this position.
    Plain(usize, CodeExpr),
    /// What `geq` or `gcompare` gives.
    Proving(CodeExpr),
    /// The types of the two values of this field.
    Types(usize),
}

/// The comparison of `C x1 x2 ...` with `C y1 y2 ...`.
pub(in crate::derive::poly) struct Comparison<'c, 'p> {
    specialiser: &'c mut Specialiser<'p>,
    operation: Operation,
    constructor: &'c Constructor,
    env: Environment,
    steps: Vec<Step>,
    /// The fields that `geq` or `gcompare` has compared.
    proved: Vec<usize>,
    /// The fields that wait for another to settle a variable.
    waiting: Vec<usize>,
}

impl<'p> Specialiser<'p> {
    /// The right side of the clause. `operation` is `equal`, `geq` or `gcompare`.
    pub(in crate::derive::poly) fn comparison(
        &mut self,
        operation: Operation,
        constructor: &Constructor,
        env: Environment,
    ) -> Result<CodeExpr, Stop> {
        let project = self.project;
        let (steps, proved, waiting) = Default::default();
        let mut comparison = Comparison { specialiser: self, operation, constructor, env, steps, proved, waiting };
        for position in 0..constructor.fields.len() {
            comparison
                .field(position)
                .map_err(|stop| stop.within(project, RefusalSite::field(constructor.name, position)))?;
        }
        if let (Operation::Indexed(_), Type::App(_, index)) = (operation, constructor.refined_result()) {
            while let Some(variable) = comparison.env.agreement.first_open(&index) {
                comparison
                    .settle(variable)
                    .map_err(|stop| stop.within(project, RefusalSite::whole(constructor.name)))?;
            }
        }
        Ok(comparison.into_expr())
    }
}

impl Comparison<'_, '_> {
    fn relation(&self) -> Relation {
        if let Operation::Indexed(relation) = self.operation { relation } else { Relation::Eq }
    }

    fn field(&mut self, position: usize) -> Result<(), Stop> {
        let ty = &self.constructor.fields[position].ty;
        while !self.proved.contains(&position) {
            let is_plain = self.operation == Operation::Equal
                || self.env.agreement.first_open(ty).is_none()
                    && self.specialiser.unproved(self.relation().plain().class, ty, &self.env).is_none();
            if !is_plain && self.prove_by(position)? {
                break;
            }
            let term = match self.operation {
                Operation::Equal => self.specialiser.term_at(Operation::Equal, ty, &Kind::Star, &self.env),
                _ => self.specialiser.related(self.relation(), ty, &self.env),
            };
            match term {
                Err(Stop::Unsettled(variable)) => self.settle(variable)?,
                term => {
                    self.steps.push(Step::Plain(position, term?.applied(values(position))));
                    break;
                }
            }
        }
        Ok(())
    }

    /// Compares a field with `geq` or `gcompare`, if its type has those.
    fn prove_by(&mut self, position: usize) -> Result<bool, Stop> {
        let Type::App(family, index) = &self.constructor.fields[position].ty else { return Ok(false) };
        if self.proved.contains(&position) || self.waiting.contains(&position) {
            return Ok(false);
        }
        loop {
            match self.specialiser.across_indices(self.relation(), family, &self.env) {
                Ok(term) => {
                    self.steps.retain(|step| !matches!(step, Step::Plain(earlier, _) if *earlier == position));
                    self.steps.push(Step::Proving(term.applied(values(position))));
                    self.proved.push(position);
                    self.env.agreement.learn(index);
                    return Ok(true);
                }
                Err(Stop::Unsettled(variable)) => {
                    self.waiting.push(position);
                    let settled = self.settle(variable);
                    self.waiting.pop();
                    match settled {
                        Err(Stop::Refused(_)) => return Ok(false),
                        settled => settled?,
                    }
                }
                Err(Stop::Refused(_)) => return Ok(false),
                Err(stop) => return Err(stop),
            }
        }
    }

    /// Makes `variable` the same in both values: by a field that is a GADT, by `Typeable`, or else by the signature.
    fn settle(&mut self, variable: Word) -> Result<(), Stop> {
        let fields = || self.constructor.fields.iter().map(|field| &field.ty).enumerate();
        for (position, ty) in fields() {
            if let Type::App(_, index) = ty
                && self.env.agreement.is_settled_by(variable, index)
                && (self.prove_by(position)? || self.env.agreement.has(variable))
            {
                return Ok(());
            }
        }
        let is_typeable = |ty: &Type| self.specialiser.unproved(known::typeable(), ty, &self.env).is_none();
        if let Some((position, ty)) =
            fields().find(|(_, ty)| self.env.agreement.is_settled_by(variable, ty) && is_typeable(ty))
        {
            self.steps.push(Step::Types(position));
            self.env.agreement.learn(ty);
            return Ok(());
        }
        let settles = |(name, _): &&(Word, usize)| self.env.agreement.is_settled_by(variable, &Type::Var(*name));
        match self.env.shareable.iter().find(settles) {
            Some(&(_, position)) => Err(Stop::Shares(position)),
            None => Err(Hindrance::MayDiffer(Type::Var(variable)).into()),
        }
    }

    fn into_expr(self) -> CodeExpr {
        let case = |subject, alternatives| CodeExpr::Case(Box::new(subject), alternatives);
        let (proved, nothing) = (
            CodeExpr::call(known::just(), [CodeExpr::global(known::proof_value())]),
            CodeExpr::global(known::nothing()),
        );
        let same_types = |position| CodeExpr::call(support::same_type_as(), values(position));
        let steps = self.steps.into_iter();
        if self.operation == Operation::Indexed(Relation::Ord) {
            let [less, equal, greater] = orderings(self.specialiser.project).map(CodeExpr::global);
            let outcomes = |patterns: [CodeExpr; 3], rest| {
                let [below, same, above] = patterns;
                vec![(below, less.clone()), (above, greater.clone()), (same, rest)]
            };
            return steps.rfold(equal.clone(), |rest, step| match step {
                Step::Plain(_, test) => case(test, outcomes(known::orderings().map(CodeExpr::global), rest)),
                Step::Proving(test) => case(test, outcomes([less.clone(), equal.clone(), greater.clone()], rest)),
                Step::Types(position) => {
                    let precedes = CodeExpr::call(support::type_precedes(), values(position));
                    let apart = CodeExpr::conditional(precedes, less.clone(), greater.clone());
                    case(same_types(position), vec![(nothing.clone(), apart), (proved.clone(), rest)])
                }
            });
        }
        let (success, failure) = match self.operation {
            Operation::Equal => (CodeExpr::global(known::true_value()), CodeExpr::global(known::false_value())),
            _ => (proved.clone(), nothing.clone()),
        };
        let if_proved = |test, rest| case(test, vec![(nothing.clone(), failure.clone()), (proved.clone(), rest)]);
        steps.rfold(success.clone(), |rest, step| match step {
            Step::Plain(_, test) if self.operation != Operation::Equal => case(
                test,
                vec![
                    (CodeExpr::global(known::false_value()), failure.clone()),
                    (CodeExpr::global(known::true_value()), rest),
                ],
            ),
            Step::Plain(_, test) if rest == success => test,
            Step::Plain(_, test) => CodeExpr::call(known::and(), [test, rest]),
            Step::Proving(test) => if_proved(test, rest),
            Step::Types(position) => if_proved(same_types(position), rest),
        })
    }
}

fn values(position: usize) -> [CodeExpr; 2] {
    ["x", "y"].map(|stem| CodeExpr::local(&format!("{stem}{}", position + 1)))
}
