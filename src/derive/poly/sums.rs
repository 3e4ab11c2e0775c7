//! A data type as a sum of products, both nested to the right. Each equation of a constructor is a proof before its
//! fields.

use super::clauses::joined;
use super::{Operation, Specialisation};
use crate::derive::algebra::members_with;
use crate::derive::code::{CodeClause, CodeExpr, Function, Reference};
use crate::derive::known;
use crate::derive::refusal::Underivable;
use crate::project::Project;
use crate::syntax::{Name, builtin};
use crate::types::{Binder, Constructor, DataType, Equation, Kind, Substitution, Type, unused_name};

pub(super) fn proof_of(Equation { left, right, .. }: &Equation) -> Type {
    Type::Con(known::proof()).applied([left.clone(), right.clone()])
}

/// The function from `data` to its sum of products, or the one back.
pub(super) fn conversion(project: &Project, wanted: &Specialisation, data: &DataType) -> Result<Function, Underivable> {
    let continuation = CodeExpr::local("k");
    let clauses = data.constructors.iter().enumerate().map(|(position, constructor)| {
        let fields = CodeExpr::locals("x", constructor.fields.len());
        let parts =
            [vec![CodeExpr::global(known::proof_value()); constructor.equations.len()], fields.clone()].concat();
        let mut summand = joined(parts, &CodeExpr::global(builtin::tuple(2)), CodeExpr::tupled(Vec::new()));
        if position + 1 < data.constructors.len() {
            summand = CodeExpr::call(known::left(), [summand]);
        }
        let summand = (0..position).fold(summand, |inner, _| CodeExpr::call(known::right(), [inner]));
        let value = CodeExpr::call(constructor.name, fields);
        match wanted.operation {
            Operation::ToSum => CodeClause { patterns: vec![value], body: summand },
            Operation::FromSum => CodeClause { patterns: vec![summand], body: value },
            _ => CodeClause { patterns: vec![value, continuation.clone()], body: continuation.clone().apply(summand) },
        }
    });
    let whole = Type::Con(data.name).applied(data.parameters.iter().map(Binder::to_type));
    let sum = || nested(data.constructors.iter().map(|constructor| product(constructor)), known::either());
    Ok(Function {
        name: Reference::Specialised(wanted.clone()),
        summary: wanted.operation.summary(&format!("@{}@", Type::Con(data.name))),
        ty: match wanted.operation {
            Operation::ToSum => Type::function(whole, sum()),
            Operation::FromSum => Type::function(sum(), whole),
            _ => Type::function(whole, opened_sum(project, data)?),
        },
        clauses: clauses.collect(),
    })
}

/// `(forall existentials. sum -> r) -> r`, with the existentials of all constructors.
fn opened_sum(project: &Project, data: &DataType) -> Result<Type, Underivable> {
    let kinds = project.group_kinds(&members_with(project, data.name))?;
    let outer: Vec<_> = data.parameters.iter().map(|binder| binder.name).chain(kinds.variables).collect();
    let (mut binders, mut products) = (Vec::<Binder>::new(), Vec::new());
    let fresh = |stem: &str, binders: &[Binder]| {
        unused_name(stem, |name| outer.contains(&name) || binders.iter().any(|binder| binder.name == name))
    };
    for constructor in &data.constructors {
        let mut renaming = Substitution::default();
        for binder in kinds.constructors[&constructor.name].iter().filter(|binder| !outer.contains(&binder.name)) {
            let kind = binder.kind.as_ref().map(|kind| Kind::of(&renaming.apply(&kind.to_type())));
            let renamed = Binder { kind, ..Binder::named(fresh(&binder.name, &binders)) };
            renaming.insert(binder.name, renamed.to_type());
            binders.push(renamed);
        }
        products.push(renaming.apply(&product(constructor)));
    }
    let result = Type::Var(fresh("r", &binders));
    let continuation = Type::function(nested(products.into_iter(), known::either()), result.clone());
    Ok(Type::function(Type::forall(binders, Vec::new(), continuation), result))
}

fn product(constructor: &Constructor) -> Type {
    let proofs = constructor.equations.iter().map(proof_of);
    nested(proofs.chain(constructor.fields.iter().map(|field| field.ty.clone())), builtin::tuple(2))
}

fn nested(parts: impl DoubleEndedIterator<Item = Type>, operator: Name) -> Type {
    let joined = parts.rev().reduce(|right, left| Type::Con(operator).applied([left, right]));
    joined.unwrap_or_else(|| Type::tuple(Vec::new()))
}
