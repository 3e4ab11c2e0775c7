//! Decides equality under a set of equations, by giving every type a normal form.

use std::cell::Cell;

use super::{Families, MAX_TYPE_SIZE, Type, reduce};

/// How many reductions one normal form may take. Families can loop.
const MAX_REDUCTIONS: usize = 2_000;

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
            _ if replaceability(&left) >= replaceability(&right)
                && !matches!(left, Type::Family(..) if right.contains(&left)) =>
            {
                self.add_rule(left, right);
            }
            _ => self.add_rule(right, left),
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
        Type::Skolem(skolem) => Some((0, skolem.id)),
        Type::Meta(meta) => Some((1, meta.0)),
        Type::Family(..) => Some((2, 0)),
        _ => None,
    }
}
