//! `Functor`, `Foldable` and `Traversable`, which follow the last parameter through each field's type.

use super::{Clause, Methods};
use crate::diagnostic::{Diagnostic, Result};
use crate::hs::Hs;
use crate::rewrite::problem::Problem;
use crate::syntax::builtin;
use crate::types::{Constructor, Type};

/// How the last parameter occurs in a type.
pub(super) enum Occurrence<'t> {
    Absent,
    Itself,
    Tuple(Vec<&'t Type>),
    Function(&'t Type, &'t Type),
    /// In the last argument of some other type.
    Under(&'t Type),
}

/// The variable in the last place of the constructor's result type, and the function to apply there.
pub(super) struct Element {
    variable: Option<Type>,
    function: Hs,
    /// Whether `function` is no function, but the value that takes the place of each element.
    is_constant: bool,
}

impl Element {
    pub(super) fn in_type<'t>(&self, ty: &'t Type) -> Result<Occurrence<'t>> {
        let Some(variable) = self.variable.as_ref().filter(|variable| ty.contains(variable)) else {
            return Ok(Occurrence::Absent);
        };
        Ok(match (ty, ty.as_function()) {
            (Type::Forall(scheme), _) => return self.in_type(&scheme.body),
            (Type::Var(_), _) => Occurrence::Itself,
            (_, Some((parameter, result))) => Occurrence::Function(parameter, result),
            _ if ty.head_name().and_then(builtin::tuple_size).is_some() => Occurrence::Tuple(ty.spine().1),
            (Type::App(head, argument), _) if !head.contains(variable) => Occurrence::Under(argument),
            _ => return Err(cannot_follow(ty)),
        })
    }
}

pub(super) fn cannot_follow(ty: &Type) -> Diagnostic {
    Problem::UnderivableField { ty }.into()
}

pub(super) fn fields<'c>(constructor: &'c Constructor, values: &[Hs]) -> Vec<(&'c Type, Hs)> {
    constructor.fields.iter().map(|field| &field.ty).zip(values.iter().cloned()).collect()
}

impl Methods<'_, '_> {
    pub(super) fn element(&mut self, constructor: &Constructor) -> Element {
        let last = constructor.refined_result().spine().1.pop().cloned();
        Element {
            variable: last.filter(|last| matches!(last, Type::Var(_))),
            function: self.variable("f"),
            is_constant: false,
        }
    }

    /// Takes a tuple apart for `body`, which is given its components.
    pub(super) fn on_tuple(
        &mut self,
        types: Vec<&Type>,
        value: Hs,
        body: impl FnOnce(&mut Self, Vec<(&Type, Hs)>) -> Result<Hs>,
    ) -> Result<Hs> {
        let parts: Vec<Hs> = types.iter().map(|_| self.variable("y")).collect();
        let body = body(self, types.into_iter().zip(parts.clone()).collect())?;
        let pattern = Hs::listed(parts.iter().map(|part| part.if_used_in(&body)));
        Ok(Hs::case(value, vec![(pattern, body)]))
    }

    /// The function that does `action` to a value of type `ty`.
    fn action_on(
        &mut self,
        element: &Element,
        ty: &Type,
        action: impl FnOnce(&mut Self, Hs) -> Result<Hs>,
    ) -> Result<Hs> {
        if let Occurrence::Itself = element.in_type(ty)? {
            return Ok(element.function.clone());
        }
        let value = self.variable("y");
        Ok(match action(self, value.clone())? {
            Hs::Lambda(later, body) => Hs::Lambda([vec![value], later].concat(), body),
            body => Hs::lambda(vec![value], body),
        })
    }

    pub(super) fn present<'t>(element: &Element, parts: Vec<(&'t Type, Hs)>) -> Vec<(&'t Type, Hs)> {
        parts.into_iter().filter(|(ty, _)| !matches!(element.in_type(ty), Ok(Occurrence::Absent))).collect()
    }

    pub(super) fn fmap(&mut self, constructor: &Constructor, values: &[Hs]) -> Clause {
        let element = self.element(constructor);
        let mapped = fields(constructor, values).into_iter().map(|(ty, value)| self.mapped(&element, ty, value));
        let mapped = mapped.collect::<Result<Vec<_>>>()?;
        Ok((vec![element.function], self.applied(constructor, mapped)?))
    }

    /// The right side of `z <$ value`.
    pub(super) fn replace(&mut self, constructor: &Constructor, values: &[Hs]) -> Clause {
        let element = Element { is_constant: true, function: self.variable("z"), ..self.element(constructor) };
        let mapped = fields(constructor, values).into_iter().map(|(ty, value)| self.mapped(&element, ty, value));
        let mapped = mapped.collect::<Result<Vec<_>>>()?;
        Ok((vec![element.function], self.applied(constructor, mapped)?))
    }

    fn mapped(&mut self, element: &Element, ty: &Type, value: Hs) -> Result<Hs> {
        match element.in_type(ty)? {
            Occurrence::Absent => Ok(value),
            Occurrence::Itself if element.is_constant => Ok(element.function.clone()),
            Occurrence::Itself => Ok(element.function.clone().applied_to([value])),
            Occurrence::Under(inner)
                if element.is_constant && matches!(element.in_type(inner)?, Occurrence::Itself) =>
            {
                Ok(Hs::infix(self.base("<$"), [element.function.clone(), value]))
            }
            Occurrence::Tuple(types) => self.on_tuple(types, value, |this, parts| {
                Ok(Hs::tuple(
                    parts.into_iter().map(|(ty, part)| this.mapped(element, ty, part)).collect::<Result<Vec<_>>>()?,
                ))
            }),
            Occurrence::Function(parameter, result) => {
                let argument = self.variable("y");
                let call = value.applied_to([self.mapped(element, parameter, argument.clone())?]);
                let body = self.mapped(element, result, call)?;
                Ok(Hs::lambda(vec![argument.if_used_in(&body)], body))
            }
            Occurrence::Under(inner) => {
                let function = self.action_on(element, inner, |this, value| this.mapped(element, inner, value))?;
                Ok(self.call("fmap", [function, value]))
            }
        }
    }

    pub(super) fn fold_map(&mut self, constructor: &Constructor, values: &[Hs]) -> Clause {
        let element = self.element(constructor);
        let body = self.combined(&element, fields(constructor, values))?;
        Ok((vec![element.function], body))
    }

    fn combined(&mut self, element: &Element, parts: Vec<(&Type, Hs)>) -> Result<Hs> {
        let mut summaries = Vec::new();
        for (ty, value) in Self::present(element, parts) {
            summaries.push(match element.in_type(ty)? {
                Occurrence::Itself => element.function.clone().applied_to([value]),
                Occurrence::Tuple(types) => self.on_tuple(types, value, |this, parts| this.combined(element, parts))?,
                Occurrence::Under(inner) => {
                    let function =
                        self.action_on(element, inner, |this, value| this.combined(element, vec![(inner, value)]))?;
                    self.call("foldMap", [function, value])
                }
                Occurrence::Absent | Occurrence::Function(..) => return Err(cannot_follow(ty)),
            });
        }
        let joined = summaries.into_iter().rev().reduce(|rest, first| self.call("mappend", [first, rest]));
        Ok(joined.unwrap_or_else(|| self.call("mempty", [])))
    }

    pub(super) fn foldr(&mut self, constructor: &Constructor, values: &[Hs]) -> Clause {
        let (element, end) = (self.element(constructor), self.variable("z"));
        let body = self.folded(&element, fields(constructor, values), end.clone())?;
        Ok((vec![element.function, end], body))
    }

    fn folded(&mut self, element: &Element, parts: Vec<(&Type, Hs)>, end: Hs) -> Result<Hs> {
        Self::present(element, parts).into_iter().try_rfold(end, |rest, (ty, value)| match element.in_type(ty)? {
            Occurrence::Itself => Ok(element.function.clone().applied_to([value, rest])),
            Occurrence::Tuple(types) => self.on_tuple(types, value, |this, parts| this.folded(element, parts, rest)),
            Occurrence::Under(inner) => {
                let function = self.action_on(element, inner, |this, value| {
                    let later = this.variable("z");
                    Ok(Hs::lambda(vec![later.clone()], this.folded(element, vec![(inner, value)], later.clone())?))
                })?;
                Ok(self.call("foldr", [function, rest, value]))
            }
            Occurrence::Absent | Occurrence::Function(..) => Err(cannot_follow(ty)),
        })
    }

    pub(super) fn traverse(&mut self, constructor: &Constructor, values: &[Hs]) -> Clause {
        let element = self.element(constructor);
        let body =
            self.rebuilt(&element, fields(constructor, values), |this, parts| this.applied(constructor, parts))?;
        Ok((vec![element.function], body))
    }

    /// Runs the effects of the parts from the left, and passes the results to `build`.
    fn rebuilt(
        &mut self,
        element: &Element,
        parts: Vec<(&Type, Hs)>,
        build: impl FnOnce(&mut Self, Vec<Hs>) -> Result<Hs>,
    ) -> Result<Hs> {
        let (mut arguments, mut results, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        for (ty, value) in parts {
            if matches!(element.in_type(ty)?, Occurrence::Absent) {
                arguments.push(value);
            } else {
                results.push(self.variable("r"));
                arguments.extend(results.last().cloned());
                effects.push(self.traversed(element, ty, value)?);
            }
        }
        let built = build(self, arguments)?;
        let Some((first, later)) = effects.split_first() else { return Ok(self.call("pure", [built])) };
        let (start, later) = match later {
            [] => (self.call("fmap", [Hs::lambda(results, built), first.clone()]), later),
            [second, rest @ ..] => {
                (self.call("liftA2", [Hs::lambda(results, built), first.clone(), second.clone()]), rest)
            }
        };
        if later.is_empty() {
            return Ok(start);
        }
        Ok(Hs::infix(self.base("<*>"), [start].into_iter().chain(later.iter().cloned())))
    }

    fn traversed(&mut self, element: &Element, ty: &Type, value: Hs) -> Result<Hs> {
        match element.in_type(ty)? {
            Occurrence::Itself => Ok(element.function.clone().applied_to([value])),
            Occurrence::Tuple(types) => {
                self.on_tuple(types, value, |this, parts| this.rebuilt(element, parts, |_, parts| Ok(Hs::tuple(parts))))
            }
            Occurrence::Under(inner) => {
                let function = self.action_on(element, inner, |this, value| this.traversed(element, inner, value))?;
                Ok(self.call("traverse", [function, value]))
            }
            Occurrence::Absent | Occurrence::Function(..) => Err(cannot_follow(ty)),
        }
    }
}
