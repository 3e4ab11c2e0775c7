//! The term for an operation at a type expression.

use super::shape::have_one_shape;
use super::{Environment, Operation, Positions, Relation, Specialisation, Specialiser, Stop, takes_argument};
use crate::derive::code::CodeExpr;
use crate::derive::known;
use crate::derive::refusal::Hindrance;
use crate::syntax::{Name, Notation, builtin};
use crate::types::{Kind, Type};

impl Specialiser<'_> {
    pub(super) fn term_at(
        &mut self,
        op: Operation,
        ty: &Type,
        kind: &Kind,
        env: &Environment,
    ) -> Result<CodeExpr, Stop> {
        if kind.parameters().is_empty()
            && !env.varies(ty)
            && let Some(term) = op.at_constant_type().or_else(|| self.by_equality(op, ty))
        {
            return Ok(term);
        }
        let (head, arguments) = ty.spine();
        if let Some((term, own_kind)) = env.term_of(head) {
            let left_over = own_kind.parameters().split_off(arguments.len().min(own_kind.parameters().len()));
            let applied = match have_one_shape(&left_over, &kind.parameters()) {
                true => self.apply_term(op, term, own_kind, &arguments, env),
                false => Err(Hindrance::OtherKind(ty.clone(), Box::new(own_kind.clone())).into()),
            };
            let indexable = env.indexable.iter().find(|(name, _)| *head == Type::Var(*name));
            return match (applied, indexable) {
                (Err(Stop::Refused(refusal)), Some(&(_, position))) if refusal.site.is_none() => match refusal.cause {
                    Hindrance::Unknown(_) => Err(Stop::Natural(position)),
                    Hindrance::OtherKind(..) if !kind.parameters().into_iter().all(takes_argument) => {
                        Err(Stop::Natural(position))
                    }
                    _ => Err(refusal.into()),
                },
                (applied, _) => applied,
            };
        }
        if op == Operation::Equal
            && kind.parameters().is_empty()
            && !env.varies(ty)
            && !ty.head_name().is_some_and(|name| self.has_clauses(op, name))
            && let Some(term) = self.by_context(Relation::Eq, ty, env)
        {
            return term;
        }
        let varies_first = arguments.first().is_none_or(|first| env.varies(first));
        if let Some((term, kind)) = ty.head_name().and_then(|name| self.host.ready_made(name, varies_first)) {
            return self.apply_term(op, term, &kind, &arguments, env);
        }
        if let (Some(generic), Type::Con(name)) = (self.generic(op), head) {
            if let Some(case) = generic.case_for_string(ty) {
                return Ok(CodeExpr::global(case));
            }
            if let Some(case) = generic.case_for(self.project, *name) {
                return self.apply_term(op, CodeExpr::global(case), &self.project.kind_of(*name), &arguments, env);
            }
            if !self.has_clauses(op, *name) {
                return Err(generic.missing_case(*name).into());
            }
        }
        match head {
            Type::Con(name)
                if *name == builtin::arrow() && op.is_map() && kind.parameters().into_iter().all(takes_argument) =>
            {
                self.map_function(op, &arguments, env)
            }
            Type::Con(name) if self.has_clauses(op, *name) => match self.call(op, *name, ty, kind, env) {
                Err(Stop::Refused(refusal)) => self.without_call(op, ty, kind, env).unwrap_or(Err(refusal.into())),
                called => called,
            },
            Type::Con(name) if *name == builtin::arrow() => Err(Hindrance::Function(ty.clone()).into()),
            Type::Con(_) => self.by_class(op, ty, kind, env),
            Type::Forall(_) if op.is_map() => self.under_forall(op, ty, env),
            Type::Forall(_) => Err(Hindrance::Polymorphic(ty.clone()).into()),
            Type::Promoted(_) => Err(Hindrance::Index(ty.clone()).into()),
            Type::Family(name, _) => Err(Hindrance::Family(*name).into()),
            _ => match (env.held.iter().find(|(name, _)| *head == Type::Var(*name)), self.generic(op)) {
                (Some(&(_, position)), _) => Err(Stop::Needs(position)),
                (None, Some(generic)) => Ok(CodeExpr::global(generic.case_for_unknown(self.project, ty)?)),
                (None, None) => self.by_class(op, ty, kind, env),
            },
        }
    }

    /// For a data type that can have no function of its own: an instance that the user wrote, or the type opened here.
    fn without_call(
        &mut self,
        op: Operation,
        ty: &Type,
        kind: &Kind,
        env: &Environment,
    ) -> Option<Result<CodeExpr, Stop>> {
        if op == Operation::Equal && kind.parameters().is_empty() && !env.varies(ty) {
            return self.by_context(Relation::Eq, ty, env);
        }
        // A constraint that the opened wrapper lacks is one that the caller can supply.
        let is_of_use = |outcome: &Result<CodeExpr, Stop>| match outcome {
            Err(Stop::Refused(refusal)) => refusal.lacks.is_some(),
            outcome => outcome.is_ok(),
        };
        let opened = (op == Operation::Hmap).then(|| self.unfolded(ty, env)).flatten().filter(is_of_use);
        opened.or_else(|| {
            (op.is_map() && env.trusts_instances).then(|| self.by_class(op, ty, kind, env)).filter(Result::is_ok)
        })
    }

    /// Applies the term for a type of the kind `kind` to the terms for its arguments.
    fn apply_term(
        &mut self,
        op: Operation,
        mut term: CodeExpr,
        kind: &Kind,
        arguments: &[&Type],
        env: &Environment,
    ) -> Result<CodeExpr, Stop> {
        for (position, &argument) in arguments.iter().enumerate() {
            let kind = kind.parameters().get(position).map_or(Kind::Star, |&kind| kind.clone());
            if takes_argument(&kind) {
                term = term.apply(self.term_at(op, argument, &kind, env)?);
            } else if env.varies(argument) {
                return Err(Hindrance::Refined(argument.clone()).into());
            }
        }
        Ok(term)
    }

    /// The term at the body of a polymorphic type. It is as polymorphic, so it serves for the whole.
    pub(super) fn under_forall(&mut self, op: Operation, ty: &Type, env: &Environment) -> Result<CodeExpr, Stop> {
        let (binders, context, body) = ty.split_forall();
        let mut inner = env.under(binders);
        if let Some(constraint) = context.iter().find(|constraint| inner.varies(constraint)) {
            return Err(Hindrance::Constrained(constraint.clone()).into());
        }
        inner.givens.extend(context.iter().cloned());
        self.term_at(op, body, &Kind::Star, &inner)
    }

    fn has_clauses(&self, op: Operation, name: Name) -> bool {
        if name == builtin::arrow() {
            return op == Operation::Iso;
        }
        // Everyone knows `fmap` at these two, and every Haskell has it.
        let is_plain_fmap = op.is_map() && (name == builtin::list() || name == known::maybe());
        let Some(data) = self.project.data_type(name).filter(|_| !is_plain_fmap) else { return false };
        // `IO` and `ST` stay abstract, though some module may import their constructors.
        let mut fields = data.constructors.iter().flat_map(|constructor| &constructor.fields);
        let is_primitive =
            self.project.home_of(name).is_none() && fields.any(|field| field.ty.any(&mut is_unboxed_tuple));
        !is_primitive && (name.module == builtin::MODULE || self.host.sees_constructors(&data))
    }

    fn is_unlifted(&self, ty: &Type) -> bool {
        ty.head_name().is_some_and(|name| self.project.kind_of(name).result().is_unlifted())
    }

    /// A call of the function for `subject`, the head of `ty`.
    fn call(
        &mut self,
        op: Operation,
        subject: Name,
        ty: &Type,
        kind: &Kind,
        env: &Environment,
    ) -> Result<CodeExpr, Stop> {
        let (arguments, missing, kinds) = (ty.spine().1, kind.parameters(), self.parameter_kinds(op, subject));
        if kinds.len() != arguments.len() + missing.len() {
            return Err(Hindrance::OtherKind(ty.clone(), Box::new(kind.clone())).into());
        }
        if let Some(&polymorphic) = arguments.iter().find(|argument| argument.forall_depth() > 0) {
            return Err(Hindrance::Polymorphic(polymorphic.clone()).into());
        }
        if let Some(unlifted) = arguments.iter().copied().chain([ty]).find(|part| self.is_unlifted(part)) {
            return Err(Hindrance::Unlifted(unlifted.clone()).into());
        }
        let needs = arguments.iter().map(|given| env.varies(given)).chain(missing.into_iter().map(takes_argument));
        let needed: Positions = needs.enumerate().filter_map(|(at, is_needed)| is_needed.then_some(at)).collect();
        if op == Operation::Hmap {
            // With no type constructor to transform, the ordinary map does.
            let operation = if needed.iter().all(|&at| kinds[at] == Kind::Star) { Operation::Map } else { op };
            return self.call_exactly(op, Specialisation::new(operation, subject, needed), &arguments, kind, env);
        }
        if self.scout.is_some() {
            let (widest, _) = self.widest_of(op, subject);
            // An argument for a parameter of any kind would pin that kind to `*`.
            let is_harmless = |at: &usize| needed.contains(at) || kinds[*at].is_haskell98();
            if widest.varying.is_superset(&needed) && widest.varying.iter().all(is_harmless) {
                let before = self.functions.len();
                match self.call_exactly(op, widest, &arguments, kind, env) {
                    Ok(term) => return Ok(term),
                    Err(_) => self.functions.truncate(before),
                }
            }
        }
        let mut wanted = Specialisation::new(op, subject, needed);
        if op.monoid().is_some() && self.specialise(wanted.clone()).is_err() {
            wanted = self.around_indices(wanted, &arguments, env);
        }
        self.call_exactly(op, wanted, &arguments, kind, env)
    }

    fn call_exactly(
        &mut self,
        op: Operation,
        wanted: Specialisation,
        arguments: &[&Type],
        kind: &Kind,
        env: &Environment,
    ) -> Result<CodeExpr, Stop> {
        let specialisation = self.specialise(wanted)?;
        let kinds = self.parameter_kinds(specialisation.operation, specialisation.subject);
        for &position in &specialisation.shared {
            env.require_agreement(
                arguments.get(position).ok_or(Hindrance::Unknown(Type::Con(specialisation.subject)))?,
            )?;
        }
        if let Some(&position) = specialisation.indices.range(arguments.len()..).next() {
            return Err(
                Hindrance::OtherKind(Type::Con(specialisation.subject), Box::new(kinds[position].clone())).into()
            );
        }
        for &position in specialisation.varying.range(arguments.len()..) {
            let (own, expected) = (&kinds[position], kind.parameters()[position - arguments.len()]);
            if takes_argument(own) && !have_one_shape(&[own], &[expected]) {
                return Err(Hindrance::OtherKind(Type::Con(specialisation.subject), Box::new(own.clone())).into());
            }
        }
        let mut terms = specialisation.operation.leading_arguments();
        for &position in specialisation.varying.range(..arguments.len()) {
            terms.push(self.term_at(op, arguments[position], &kinds[position], env)?);
        }
        Ok(CodeExpr::specialised(specialisation).applied(terms))
    }

    /// A map over the arrow, applied to `arguments`.
    fn map_function(&mut self, op: Operation, arguments: &[&Type], env: &Environment) -> Result<CodeExpr, Stop> {
        match arguments {
            [parameter, result] => {
                let (number, before) = (env.lambda_number(), self.map_backwards(op, parameter, env)?);
                Ok(around(before, self.term_at(op, result, &Kind::Star, env)?, number))
            }
            [parameter] => {
                let number = env.lambda_number();
                let after = CodeExpr::local(&format!("k{number}"));
                Ok(CodeExpr::abstraction(after.clone(), around(self.map_backwards(op, parameter, env)?, after, number)))
            }
            _ => Err(Hindrance::Negative(Type::Con(builtin::arrow())).into()),
        }
    }

    /// The map from the new type to the old, for a type to the left of an arrow.
    fn map_backwards(&mut self, op: Operation, ty: &Type, env: &Environment) -> Result<CodeExpr, Stop> {
        if !env.varies(ty) {
            return Ok(CodeExpr::global(known::id()));
        }
        if let Type::Forall(scheme) = ty
            && !scheme.context.iter().any(|constraint| env.varies(constraint))
        {
            let mut inner = env.under(&scheme.binders);
            inner.givens.extend(scheme.context.iter().cloned());
            return self.map_backwards(op, &scheme.body, &inner);
        }
        if let Some((parameter, result)) = ty.as_function() {
            let before = self.term_at(op, parameter, &Kind::Star, env)?;
            return Ok(around(before, self.map_backwards(op, result, env)?, env.lambda_number()));
        }
        self.term_at(op, ty, &Kind::Star, &env.reversed_in(ty)?)
    }
}

fn is_unboxed_tuple(ty: &Type) -> bool {
    matches!(ty, Type::Con(name) if matches!(Notation::of(*name), Some(Notation::UnboxedTuple(_))))
}

/// `\g v -> after (g (before v))`
fn around(before: CodeExpr, after: CodeExpr, number: usize) -> CodeExpr {
    let [function, value] = ["g", "v"].map(|stem| CodeExpr::local(&format!("{stem}{number}")));
    let body = after.apply(function.clone().apply(before.apply(value.clone())));
    CodeExpr::abstraction(function, CodeExpr::abstraction(value, body))
}
