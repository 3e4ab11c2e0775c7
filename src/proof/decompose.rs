//! What a decomposition takes out of what, and whether conversions alone can do that.

use indexmap::IndexSet;

use super::route::{NoRoute, Route, route};
use super::{Proof, Rule, View};
use crate::source::intern;
use crate::syntax::Name;
use crate::types::Type;

/// A part of an equation between types that have values.
pub struct Decomposition {
    pub whole: Proof,
    /// The applications on the way to the part, outermost first. There are several if the way leads
    /// through an argument of a higher kind, as from `Fix (ListF a)` to `a`.
    frames: Vec<Frame>,
    part: (Type, Type),
}

struct Frame {
    head: Name,
    arguments: Vec<(Type, Type)>,
    position: usize,
}

/// The type of a function that decomposes: from `left = right` it gives `a = b`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Template {
    pub left: Type,
    pub right: Type,
}

impl Template {
    pub fn parts() -> (Type, Type) {
        (Type::Var(intern("a")), Type::Var(intern("b")))
    }
}

/// Whether pairs can perform the step, or may be able to with those that follow it.
pub fn is_decomposable(view: View, step: &Proof) -> bool {
    let is_intermediate = step.left.head_name().is_some_and(|head| !is_saturated(view, head, &step.left));
    match is_intermediate {
        true => step.left.head_name() == step.right.head_name(),
        false => Decomposition::of(view, step).is_ok_and(|found| found.solve(view).is_ok()),
    }
}

fn is_saturated(view: View, head: Name, ty: &Type) -> bool {
    view.project.kind_of(head).parameters().len() <= ty.spine().1.len()
}

impl Decomposition {
    /// Follows a step that decomposes back to the nearest equation of kind `*`.
    pub fn of(view: View, step: &Proof) -> Result<Self, NoRoute> {
        let (mut frames, mut current) = (Vec::new(), step.clone());
        loop {
            let (mut whole, mut from_end) = (Self::undo(&current, true).ok_or(NoRoute::HigherKinded)?, 1);
            while let Some(outer) = Self::undo(&whole, false) {
                (whole, from_end) = (outer, from_end + 1);
            }
            let ((left, lefts), (right, rights)) = (whole.left.spine(), whole.right.spine());
            let head = match (left, right) {
                (Type::Con(head), _) if left == right => *head,
                (Type::Promoted(name), _) | (_, Type::Promoted(name)) => return Err(NoRoute::Promoted(*name)),
                (Type::Con(_), _) => return Err(NoRoute::Opaque(whole.right.clone())),
                _ => return Err(NoRoute::Opaque(whole.left.clone())),
            };
            let position = lefts.len().checked_sub(from_end).ok_or(NoRoute::HigherKinded)?;
            let kind = view.project.kind_of(head);
            if frames.is_empty() && kind.parameters().get(position).is_some_and(|own| !own.parameters().is_empty()) {
                return Err(NoRoute::HigherKinded);
            }
            let arguments = lefts.into_iter().cloned().zip(rights.into_iter().cloned()).collect();
            frames.insert(0, Frame { head, arguments, position });
            if is_saturated(view, head, &whole.left) {
                return Ok(Self { whole, frames, part: (step.left.clone(), step.right.clone()) });
            }
            current = whole;
        }
    }

    /// The equation that `step` takes the argument out of, or the function, in the direction of `step`.
    fn undo(step: &Proof, is_argument: bool) -> Option<Proof> {
        match (&*step.rule, is_argument) {
            (Rule::Argument(whole), true) | (Rule::Function(whole), false) => Some(whole.clone()),
            (Rule::Symm(inner), _) => Some(Self::undo(inner, is_argument)?.symm()),
            _ => None,
        }
    }

    /// The type constructor that the part is an argument of, and which argument, from zero.
    pub fn parameter(&self) -> Option<(Name, usize)> {
        self.frames.last().map(|frame| (frame.head, frame.position))
    }

    /// A function for all arguments if there is one. Otherwise one for the arguments at hand, which
    /// may fill a strict field or say what a parameter of a higher kind is.
    pub fn solve(&self, view: View) -> Result<(Template, Route), NoRoute> {
        let attempt = |is_specific| {
            let template = self.template(view, is_specific);
            route(view, &template.left, &Template::parts().0).map(|found| (template, found))
        };
        if let Some(frame) = self.frames.iter().find(|frame| !view.can_write(&Type::Con(frame.head))) {
            return Err(NoRoute::Abstract(frame.head));
        }
        attempt(false).or_else(|_| attempt(true))
    }

    fn template(&self, view: View, is_specific: bool) -> Template {
        let (mut shared, mut count) = (IndexSet::new(), 0);
        let (left, right) = self.frames.iter().rfold(Template::parts(), |inner, frame| {
            let argument = |(position, sides): (usize, &(Type, Type))| match sides {
                _ if position == frame.position => inner.clone(),
                _ if is_specific && *sides == self.part => Template::parts(),
                (left, right) if is_specific && left == right && view.can_write(left) => {
                    let general = left.replace(&mut |part| {
                        matches!(part, Type::Skolem(_) | Type::Meta(_) | Type::Var(_))
                            .then(|| variable("t", shared.insert_full(part.clone()).0 + 1))
                    });
                    (general.clone(), general)
                }
                _ => {
                    count += 1;
                    (variable("x", count), variable("y", count))
                }
            };
            let (lefts, rights): (Vec<_>, Vec<_>) = frame.arguments.iter().enumerate().map(argument).unzip();
            (Type::Con(frame.head).applied(lefts), Type::Con(frame.head).applied(rights))
        });
        Template { left, right }
    }
}

fn variable(stem: &str, number: usize) -> Type {
    Type::Var(intern(&format!("{stem}{number}")))
}
