//! The border with libraries, which take and give real functions.

use super::signature::{Signature, first_order, has_functions};
use crate::syntax::builtin;
use crate::types::{Substitution, Type};

/// Where the real functions are in a value that crosses the border.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Nowhere: the value crosses as it is.
    Plain,
    Function(Box<Shape>, Box<Shape>),
    /// In the elements of a functor.
    Inside(Box<Shape>),
    /// Where no conversion can reach them.
    Buried(Type),
}

impl Shape {
    pub fn of(ty: &Type) -> Self {
        match (ty, ty.as_function()) {
            _ if !has_functions(ty) => Shape::Plain,
            (Type::Forall(scheme), _) => Self::of(&scheme.body),
            (_, Some((parameter, result))) => Shape::Function(Self::of(parameter).into(), Self::of(result).into()),
            (Type::App(functor, element), _) if !has_functions(functor) => Shape::Inside(Self::of(element).into()),
            _ => Shape::Buried(ty.clone()),
        }
    }

    /// The number of its parameters, if neither they nor the result hold a function.
    pub fn plain_arity(&self) -> Option<usize> {
        match self {
            Shape::Plain => Some(0),
            Shape::Function(parameter, result) if **parameter == Shape::Plain => Some(result.plain_arity()? + 1),
            _ => None,
        }
    }
}

/// The signature of a library's name at one use. Its plain variables can stand for closures as for
/// anything else. Those under a class take the types that they have at the use: the class may have
/// an instance for real functions, and it may be another class, or none, in the target's library.
pub fn signature_at(scheme: &Type, instance: &Type) -> Signature {
    let general = Signature::split(scheme, 0);
    let mut types = Substitution::default();
    match_loosely(&general.result, instance, &mut types);
    let constrained = general.context.iter().flat_map(Type::free_variables);
    let chosen: Substitution = constrained.filter_map(|name| Some((name, real_at_the_top(types.get(name)?)))).collect();
    Signature::split(&chosen.apply(&general.result), usize::MAX)
}

/// The constraint of its own class that a method needs at one use.
pub fn class_at(method: &Type, instance: &Type) -> Option<Type> {
    let general = Signature::split(method, 0);
    let mut types = Substitution::default();
    match_loosely(&general.result, instance, &mut types);
    Some(types.apply(general.context.first()?))
}

/// A class's instance for `a -> b` may ask the same of `b`, but asks nothing of `a`.
fn real_at_the_top(ty: &Type) -> Type {
    match (ty.as_function(), ty) {
        (Some((parameter, result)), _) => Type::function(first_order(parameter), real_at_the_top(result)),
        (_, Type::App(head, parameter)) if **head == Type::Con(builtin::arrow()) => {
            Type::app((**head).clone(), first_order(parameter))
        }
        (_, Type::Con(_)) => ty.clone(),
        _ => first_order(ty),
    }
}

fn match_loosely(pattern: &Type, ty: &Type, found: &mut Substitution) {
    match (pattern, ty) {
        (Type::Var(name), _) if found.get(*name).is_none() => found.insert(*name, ty.clone()),
        (Type::App(f, a), Type::App(g, b)) => {
            match_loosely(f, g, found);
            match_loosely(a, b, found);
        }
        _ => {}
    }
}
