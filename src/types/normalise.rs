//! Decides equality under a set of equations, by giving every type a normal form.

use std::cell::Cell;
use std::hash::BuildHasher;

use super::{Families, MAX_TYPE_SIZE, Skolem, Type, reduce, reduce_by_kind};
use crate::source::intern;

/// How many reductions one normal form may take. Families can loop.
const MAX_REDUCTIONS: usize = 2_000;

/// The name of the variables that [`Equations::break_cycle`] makes.
const STAND_IN: &str = "_rest";

#[derive(Clone)]
pub struct Equations<'f> {
    families: &'f dyn Families,
    /// From a variable or a stuck family to what it equals.
    rules: Vec<(Type, Type)>,
    contradictory: bool,
    gave_up: Cell<bool>,
}

impl Equations<'static> {
    /// No equations at all: not even a family reduces, unless the compiler computes it.
    pub fn none() -> Self {
        struct NoFamilies;
        impl Families for NoFamilies {
            fn rules(&self, _: crate::syntax::Name, _: &[Type]) -> (Vec<super::FamilyRule>, bool) {
                (Vec::new(), false)
            }
        }
        Self::new(&NoFamilies)
    }
}

impl<'f> Equations<'f> {
    pub fn new(families: &'f dyn Families) -> Self {
        Self { families, rules: Vec::new(), contradictory: false, gave_up: Cell::new(false) }
    }

    pub fn families(&self) -> &'f dyn Families {
        self.families
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && !self.contradictory
    }

    /// How many variables and families the equations give another form.
    pub fn refined(&self) -> usize {
        self.rules.len()
    }

    /// The variables and stuck families that the equations give another form.
    pub fn replaced(&self) -> impl Iterator<Item = &Type> {
        self.rules.iter().map(|(from, _)| from)
    }

    pub fn is_contradictory(&self) -> bool {
        self.contradictory
    }

    /// Whether a family has looped, or grown a type past the limit.
    pub fn gave_up(&self) -> bool {
        self.gave_up.get()
    }

    pub fn assume(&mut self, left: &Type, right: &Type) {
        let (left, right) = (self.normalise(left), self.normalise(right));
        match (&left, &right) {
            _ if left == right => {}
            (Type::App(f, a), Type::App(g, b)) => {
                self.assume(f, g);
                self.assume(a, b);
            }
            _ if self.break_cycle(&left, &right) || self.break_cycle(&right, &left) => {}
            _ if replaceability(&left) >= replaceability(&right)
                && !matches!(left, Type::Family(..) if right.contains(&left)) =>
            {
                self.add_rule(left, right);
            }
            _ => self.add_rule(right, left),
        }
    }

    /// Assumes an equation such as `Effects m ~ Tell : Rest (Effects m)`, by giving a name to each family in which
    /// the left side comes back. Returns whether the equation has that form.
    fn break_cycle(&mut self, from: &Type, to: &Type) -> bool {
        let is_stand_in = matches!(from, Type::Skolem(skolem) if skolem.name == STAND_IN);
        if replaceability(from).is_none() || is_stand_in || !matches!(to, Type::App(..)) || !to.contains(from) {
            return false;
        }
        let mut named = Vec::new();
        let finite = to.replace(&mut |part| {
            if part == from || !matches!(part, Type::Family(..)) || !part.contains(from) {
                return None;
            }
            // Every set of equations must come to the same name.
            let id = rustc_hash::FxBuildHasher.hash_one(part) as usize;
            let name = Type::Skolem(Skolem { id, name: intern(STAND_IN), level: 0 });
            named.push((part.clone(), name.clone()));
            Some(name)
        });
        if finite.contains(from) {
            return false;
        }
        self.add_rule(from.clone(), finite);
        named.iter().for_each(|(family, name)| self.assume(family, name));
        true
    }

    /// `ty` with each family reduced whose rule only a kind selects, where `other` shows which it is.
    pub fn reduce_by_kind(&self, ty: &Type, other: &Type) -> Option<Type> {
        match (ty, other) {
            (Type::Family(family, arguments), _) => reduce_by_kind(self.families, *family, arguments, other),
            (Type::App(f, a), Type::App(g, b)) => match (self.reduce_by_kind(f, g), self.reduce_by_kind(a, b)) {
                (None, None) => None,
                (function, argument) => Some(Type::app(
                    function.unwrap_or_else(|| Type::clone(f)),
                    argument.unwrap_or_else(|| Type::clone(a)),
                )),
            },
            _ => None,
        }
    }

    /// As `assume`, but if `variable` is still free, it is the one that is replaced.
    pub fn assume_about(&mut self, variable: &Type, other: &Type) {
        match self.normalise(other) {
            normal if normal != *variable && self.expand(variable).is_none() => self.add_rule(variable.clone(), normal),
            _ => self.assume(variable, other),
        }
    }

    fn add_rule(&mut self, from: Type, to: Type) {
        if replaceability(&from).is_none() || to.contains(&from) {
            self.contradictory |= !from.has_families() && !to.has_families() && !matches!(from, Type::Forall(_));
            return;
        }
        // A family that was stuck on `from` may reduce now.
        let is_unstuck = |(stuck, _): &mut (Type, Type)| stuck.contains(&from);
        let unstuck: Vec<_> = self.rules.extract_if(.., is_unstuck).collect();
        self.rules.push((from, to));
        unstuck.iter().for_each(|(left, right)| self.assume(left, right));
    }

    pub fn normalise(&self, ty: &Type) -> Type {
        if self.rules.is_empty() && !ty.has_families() {
            return ty.clone();
        }
        self.normalise_within(ty, &mut { MAX_REDUCTIONS }).unwrap_or_else(|| ty.clone())
    }

    pub fn are_equal(&self, left: &Type, right: &Type) -> bool {
        left == right || self.normalise(left) == self.normalise(right)
    }

    /// What a rule says that a variable equals, not normalised any further.
    pub fn expand(&self, ty: &Type) -> Option<&Type> {
        self.rules.iter().find(|(from, _)| from == ty).map(|(_, to)| to)
    }

    /// The variables and families whose normal form is `normal`.
    pub fn names_for(&self, normal: &Type) -> impl Iterator<Item = &Type> {
        self.rules.iter().filter(move |(_, to)| self.normalise(to) == *normal).map(|(from, _)| from)
    }

    /// `None` if the type stays as it is.
    fn normalise_within(&self, ty: &Type, fuel: &mut usize) -> Option<Type> {
        if self.gave_up() {
            return None;
        }
        let changed = ty.change_children(|child| self.normalise_within(child, fuel));
        let ty = changed.as_ref().unwrap_or(ty);
        let next = self.expand(ty).cloned().or_else(|| match ty {
            Type::Family(family, arguments) if !self.gave_up() => reduce(self.families, *family, arguments),
            _ => None,
        });
        let Some(next) = next else { return changed };
        if *fuel == 0 || next.is_larger_than(MAX_TYPE_SIZE) {
            self.gave_up.set(true);
            return changed;
        }
        *fuel -= 1;
        self.normalise_within(&next, fuel).or(Some(next))
    }
}

/// Of two sides, the higher is replaced by the lower: a family by a variable, an inner variable by an outer one.
fn replaceability(ty: &Type) -> Option<(u8, usize)> {
    match ty {
        Type::Skolem(skolem) if skolem.name == STAND_IN => Some((0, usize::MAX)),
        Type::Skolem(skolem) => Some((0, skolem.id)),
        Type::Meta(meta) => Some((1, meta.0)),
        Type::Family(..) => Some((2, 0)),
        _ => None,
    }
}
