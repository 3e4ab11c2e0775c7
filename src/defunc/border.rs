//! The border with libraries, which take and give real functions.

use super::signature::{CallSignature, first_order, has_functions, match_loosely};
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
    /// In a parameter of this polymorphic type, which cannot go through a composition.
    Polymorphic(Type),
    /// Where no conversion can reach them.
    Buried(Type),
}

impl Shape {
    pub fn of(ty: &Type) -> Self {
        match (ty, ty.as_function()) {
            _ if !has_functions(ty) => Shape::Plain,
            (Type::Forall(scheme), _) => Self::of(&scheme.body),
            (_, Some((parameter @ Type::Forall(_), result))) if has_functions(parameter) => {
                Shape::Function(Shape::Polymorphic(parameter.clone()).into(), Self::of(result).into())
            }
            (_, Some((parameter, result))) => Shape::Function(Self::of(parameter).into(), Self::of(result).into()),
            (Type::App(functor, element), _) if !has_functions(functor) => Shape::Inside(Self::of(element).into()),
            _ => Shape::Buried(ty.clone()),
        }
    }

    /// A real function whose parameters and result hold none.
    pub fn plain_function(arity: usize) -> Self {
        Shape::Plain.after_plain(arity)
    }

    /// The function that gives this after so many plain arguments.
    pub fn after_plain(self, arguments: usize) -> Self {
        (0..arguments).fold(self, |result, _| Shape::Function(Shape::Plain.into(), result.into()))
    }

    /// The shape of an argument for this parameter.
    pub fn instantiated(&self) -> Self {
        match self {
            Shape::Polymorphic(ty) => Self::of(ty),
            _ => self.clone(),
        }
    }

    /// Takes off at most `arity` parameters.
    pub fn split(&self, arity: usize) -> (Vec<Shape>, Shape) {
        let (mut parameters, mut rest) = (Vec::new(), self);
        while let (Shape::Function(parameter, result), true) = (rest, parameters.len() < arity) {
            parameters.push(Shape::clone(parameter));
            rest = result;
        }
        (parameters, rest.clone())
    }

    /// How many arguments a function in this place can be given without a closure in between.
    pub fn direct_arity(&self) -> usize {
        let parameters = self.split(usize::MAX).0;
        if parameters.iter().any(|parameter| matches!(parameter, Shape::Polymorphic(_))) { 0 } else { parameters.len() }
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
///
/// `is_for_closures` says of a class whether its instance for functions is the program's own.
pub fn signature_at(scheme: &Type, instance: &Type, is_for_closures: impl Fn(&Type) -> bool) -> CallSignature {
    let general = CallSignature::split(scheme, 0);
    let (types, mut chosen) = (match_loosely(&general.result, instance), Substitution::default());
    let (own, others): (Vec<&Type>, Vec<&Type>) = general.context.iter().partition(|class| is_for_closures(class));
    for (constraints, convert) in [(others, real_at_the_top as fn(&Type) -> Type), (own, first_order)] {
        let constrained = constraints.into_iter().flat_map(Type::free_variables);
        chosen.extend(constrained.filter_map(|name| Some((name, convert(types.get(name)?)))).collect::<Substitution>());
    }
    CallSignature::split(&chosen.apply(&general.result), usize::MAX)
}

/// The type of a library's function, with a real function for the variable in its result if `asked` has one there.
/// That needs no closure, provided that the library only passes such values on:
///
/// ```haskell
/// (<$>) :: (a -> b) -> f a -> f b
/// Pair <$> left <*> right   -- `b` is a real function, as `<*>` wants it
/// ```
pub fn with_real_result(signature: &CallSignature, asked: &Shape) -> Type {
    let (mut result, mut asked) = (&signature.result, asked.split(signature.parameters.len()).1);
    while let (Type::App(_, element), Shape::Inside(inner)) = (result, &asked) {
        (result, asked) = (element, Shape::clone(inner));
    }
    let only_gives_it = |parameter: &Type| *parameter == signature.result || gives_only(parameter, result);
    match (result, asked.plain_arity()) {
        (Type::Var(variable), Some(arity @ 1..)) if signature.parameters.iter().all(only_gives_it) => {
            let unit = Type::tuple(Vec::new());
            let function = Type::curried(std::iter::repeat_n(unit.clone(), arity), unit);
            Substitution::from_iter([(*variable, function)]).apply(&signature.body())
        }
        _ => signature.body(),
    }
}

/// Whether the variable is nowhere in the type but as the result of real functions.
fn gives_only(ty: &Type, variable: &Type) -> bool {
    match (ty, ty.as_function()) {
        _ if ty == variable || !ty.contains(variable) => true,
        (_, Some((parameter, result))) => !parameter.contains(variable) && gives_only(result, variable),
        (Type::App(functor, element), _) => {
            element.as_function().is_some() && !functor.contains(variable) && gives_only(element, variable)
        }
        _ => false,
    }
}

/// The constraint of its own class that a method needs at one use.
pub fn class_at(method: &Type, instance: &Type) -> Option<Type> {
    let general = CallSignature::split(method, 0);
    Some(match_loosely(&general.result, instance).apply(general.context.first()?))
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
