//! Checks the class constraints of a term, and defaults the types of its numbers.

use rustc_hash::FxHashSet;

use super::{Typing, ill_typed};
use crate::diagnostic::{Place, Result};
use crate::mappable::report::Naming;
use crate::syntax::Name;
use crate::types::{Substitution, Type, match_type};

/// Instance contexts need not shrink, so the search for one has to be cut off.
const MAX_INSTANCE_DEPTH: usize = 200;

impl Typing<'_> {
    pub(super) fn solve_constraints(&mut self) -> Result<()> {
        let open = self.simplified()?;
        for (constraint, _) in &open {
            let Type::App(_, unknown) = constraint else { continue };
            if matches!(self.unifier.resolve(unknown)?, Type::Meta(_)) && self.is_numeric(constraint, 0) {
                let is_about_it = |other: &&Type| matches!(other, Type::App(_, subject) if subject == unknown);
                let needs_fraction = open.iter().map(|(other, _)| other).filter(is_about_it).any(|other| {
                    let Type::App(class, _) = other else { return false };
                    self.instance_context(&Type::app((**class).clone(), integer())).is_none()
                });
                self.unifier.unify(unknown, &if needs_fraction { double() } else { integer() })?;
            }
        }
        self.wanted = open;
        self.simplified().map(drop)
    }

    /// Uses instances until each constraint is on an unknown.
    pub(super) fn simplified(&mut self) -> Result<Vec<(Type, Place)>> {
        let mut pending: Vec<_> =
            std::mem::take(&mut self.wanted).into_iter().rev().map(|wanted| (wanted, 0)).collect();
        let (mut open, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(((constraint, place), depth)) = pending.pop() {
            let constraint = self.unifier.resolve(&constraint)?;
            if !seen.insert(constraint.clone()) {
                continue;
            }
            match self.instance_context(&constraint).filter(|_| depth < MAX_INSTANCE_DEPTH) {
                Some(context) => pending.extend(context.into_iter().map(|needed| ((needed, place.clone()), depth + 1))),
                None if self.may_hold(&constraint) => open.push((constraint, place)),
                None => {
                    let constraint = Naming::default().apply(&constraint);
                    return Err(ill_typed(&place, format!("this needs an instance `{constraint}`, and there is none")));
                }
            }
        }
        Ok(open)
    }

    /// Whether it is on an unknown, or of a class whose instances the compiler makes.
    fn may_hold(&self, constraint: &Type) -> bool {
        const BUILT_IN: [&str; 7] = ["IP", "Typeable", "Coercible", "KnownNat", "KnownSymbol", "HasField", "~"];
        constraint.spine().1.iter().any(|argument| matches!(argument.spine().0, Type::Meta(_)))
            || constraint.head_name().is_none_or(|class| BUILT_IN.contains(&class.base.as_str()))
    }

    fn instance_context(&self, constraint: &Type) -> Option<Vec<Type>> {
        self.project.instances(self.module, constraint).find_map(|instances| {
            instances.iter().find_map(|instance| {
                let mut found = Substitution::default();
                match_type(&instance.head, constraint, &mut found)
                    .then(|| instance.context.iter().map(|needed| found.apply(needed)).collect())
            })
        })
    }

    /// Whether the class is `Num` or below it.
    fn is_numeric(&self, constraint: &Type, depth: usize) -> bool {
        let Some(name) = constraint.head_name().filter(|_| depth < MAX_INSTANCE_DEPTH) else { return false };
        name == num()
            || self
                .project
                .class(name)
                .is_some_and(|class| class.superclasses.iter().any(|c| self.is_numeric(c, depth + 1)))
    }
}

pub(super) fn num() -> Name {
    Name::new("GHC.Num", "Num")
}

fn integer() -> Type {
    Type::Con(Name::new("GHC.Num.Integer", "Integer"))
}

fn double() -> Type {
    Type::Con(Name::new("GHC.Types", "Double"))
}
