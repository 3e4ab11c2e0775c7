//! The types of the names that stand for syntax.

use std::sync::Arc;

use crate::source::intern;
use crate::syntax::{Name, Notation};
use crate::types::{Binder, Constructor, DataType, Field, Type, ValueDefinition};

/// A built-in type with this many parameters. `constructors` gives the names and fields from them and the whole type.
pub(super) fn plain_data_type(
    name: Name,
    size: usize,
    constructors: impl FnOnce(&[Type], &Type) -> Vec<(Name, Vec<Type>)>,
) -> DataType {
    let parameters: Vec<Binder> = (1..=size).map(|number| Binder::named(intern(&format!("a{number}")))).collect();
    let variables: Vec<Type> = parameters.iter().map(Binder::to_type).collect();
    let result = Type::Con(name).applied(variables.clone());
    let constructors = constructors(&variables, &result).into_iter().map(|(constructor, fields)| {
        Arc::new(Constructor {
            name: constructor,
            data_type: name,
            universals: parameters.clone(),
            existentials: Vec::new(),
            kind_variables: Vec::new(),
            equations: Vec::new(),
            context: Vec::new(),
            fields: fields.into_iter().map(|ty| Field { label: None, ty, is_strict: false }).collect(),
            result: result.clone(),
            written_variables: parameters.iter().map(|parameter| (parameter.name, parameter.name)).collect(),
        })
    });
    let constructors = constructors.collect();
    DataType::new(name, parameters, false, constructors)
}

pub(super) fn data_type(name: Name) -> Option<DataType> {
    match Notation::of(name)? {
        Notation::UnboxedTuple(size) => Some(plain_data_type(name, size, |parts, _| vec![(name, parts.to_vec())])),
        Notation::UnboxedSum(of) => Some(plain_data_type(name, of, |parts, _| {
            let alternative =
                |(chosen, part): (usize, &Type)| (Notation::Alternative { chosen, of }.name(), vec![part.clone()]);
            parts.iter().enumerate().map(alternative).collect()
        })),
        _ => None,
    }
}

pub(super) fn value(name: Name) -> Option<ValueDefinition> {
    let binder = Binder::named(intern("a"));
    let a = binder.to_type();
    let overloaded = |module, class, label: Option<&str>, ty| {
        let label = label.map(|label| Type::Literal(intern(&format!("\"{label}\""))));
        let constraint = Type::Con(Name::new(module, class)).applied(label.into_iter().chain([a.clone()]));
        Type::forall(vec![binder.clone()], vec![constraint], ty)
    };
    match Notation::of(name)? {
        Notation::ImplicitParameter(name) => {
            Some(ValueDefinition::Typed(overloaded("GHC.Classes", "IP", Some(&name), a.clone())))
        }
        Notation::Label(name) => {
            Some(ValueDefinition::Typed(overloaded("GHC.OverloadedLabels", "IsLabel", Some(&name), a.clone())))
        }
        Notation::Successor => {
            let ty = overloaded("GHC.Real", "Integral", None, Type::function(a.clone(), a.clone()));
            Some(ValueDefinition::PatternSynonym(Some(ty)))
        }
        Notation::UnboxedTuple(_) => data_type(name)?.member(name.base),
        Notation::Alternative { of, .. } => data_type(Notation::UnboxedSum(of).name())?.member(name.base),
        Notation::UnboxedSum(_) => None,
    }
}

/// `TYPE r1 -> TYPE r2 -> TYPE (TupleRep [r1, r2])`
pub(super) fn kind(name: Name) -> Option<Type> {
    let (size, representation) = match Notation::of(name)? {
        Notation::UnboxedTuple(size) => (size, "TupleRep"),
        Notation::UnboxedSum(size) => (size, "SumRep"),
        _ => return None,
    };
    let parts: Vec<Type> = (1..=size).map(|number| Type::Var(intern(&format!("r{number}")))).collect();
    let (nil, cons) = (Type::Promoted(crate::syntax::builtin::list()), Type::Promoted(crate::syntax::builtin::cons()));
    let list = parts.iter().rfold(nil, |rest, part| cons.clone().applied([part.clone(), rest]));
    let whole = Type::app(Type::Promoted(Name::new("GHC.Types", representation)), list);
    Some(Type::curried(parts.into_iter().map(Type::kind_of_values), Type::kind_of_values(whole)))
}
