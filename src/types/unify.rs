//! Unknowns, and unification that can be undone. This is the only unifier.

use super::{Equations, MAX_TYPE_SIZE, MetaId, Skolem, Substitution, Type};
use crate::source::Word;

#[derive(Clone)]
struct Meta {
    solution: Option<Type>,
    level: usize,
}

#[derive(Default)]
pub struct Metas {
    all: Vec<Meta>,
    /// Each change, with what it replaced.
    trail: Vec<(MetaId, Meta)>,
    /// Whether a solution has grown past the limit on the size of types.
    pub overflowed: bool,
    /// Unknowns of a lower level than this are not solved. GHC calls them untouchable: they come from outside
    /// a match that refines a type, where more than one solution would do.
    pub touchable_from: usize,
    /// Nor are these, whatever their level.
    pub untouchable: Vec<MetaId>,
    /// Whether no unknown may stand for a type with a `forall` in it.
    pub is_predicative: bool,
    skolems: usize,
}

#[derive(Clone, Copy)]
pub struct Snapshot(usize);

impl Metas {
    pub fn fresh(&mut self, level: usize) -> Type {
        self.all.push(Meta { solution: None, level });
        Type::Meta(MetaId(self.all.len() - 1))
    }

    /// Its number is higher than that of every skolem made before it, here or by counting from zero.
    pub fn fresh_skolem(&mut self, name: Word, level: usize) -> Skolem {
        self.skolems += 1;
        Skolem { id: usize::MAX / 2 + self.skolems, name, level }
    }

    pub fn level(&self, meta: MetaId) -> usize {
        self.all[meta.0].level
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.trail.len())
    }

    pub fn changed_since(&self, snapshot: Snapshot) -> bool {
        self.trail.len() > snapshot.0
    }

    pub fn roll_back(&mut self, snapshot: Snapshot) {
        for (meta, before) in self.trail.drain(snapshot.0..).rev() {
            self.all[meta.0] = before;
        }
    }

    fn update(&mut self, meta: MetaId, solution: Option<Type>, level: usize) {
        self.trail.push((meta, std::mem::replace(&mut self.all[meta.0], Meta { solution, level })));
    }

    /// Solves an unknown with no checks, for generalisation and defaulting.
    pub fn set(&mut self, meta: MetaId, solution: Type) {
        self.update(meta, Some(solution), self.level(meta));
    }

    pub fn lower(&mut self, meta: MetaId, level: usize) {
        if self.level(meta) > level {
            self.update(meta, None, level);
        }
    }

    /// Looks through solved unknowns at the top of the type.
    pub fn resolve<'t>(&'t self, mut ty: &'t Type) -> &'t Type {
        while let Type::Meta(meta) = ty
            && let Some(solution) = &self.all[meta.0].solution
        {
            ty = solution;
        }
        ty
    }

    /// Replaces every solved unknown. A type that grows past the limit is left half done.
    pub fn zonk(&self, ty: &Type) -> Type {
        self.zonk_within(ty, &mut (2 * MAX_TYPE_SIZE)).unwrap_or_else(|| ty.clone())
    }

    fn zonk_within(&self, ty: &Type, budget: &mut usize) -> Option<Type> {
        *budget = budget.checked_sub(1)?;
        let resolved = self.resolve(ty);
        let changed = resolved.change_children(|child| self.zonk_within(child, budget));
        changed.or_else(|| (!std::ptr::eq(resolved, ty)).then(|| resolved.clone()))
    }

    /// The unsolved unknowns in a type, from the left, once each.
    pub fn unsolved_in(&self, ty: &Type) -> Vec<MetaId> {
        let mut found = indexmap::IndexSet::with_hasher(rustc_hash::FxBuildHasher);
        self.zonk(ty).visit(|part| {
            if let Type::Meta(meta) = part {
                found.insert(*meta);
            }
        });
        found.into_iter().collect()
    }

    /// Makes the types equal under the equations, or else changes nothing.
    pub fn unify(&mut self, left: &Type, right: &Type, equations: &Equations) -> bool {
        let before = self.snapshot();
        let unified = self.unify_partly(left, right, equations);
        if !unified {
            self.roll_back(before);
        }
        unified
    }

    /// As [`Metas::unify`], but keeps what it learns from the parts that do agree.
    pub fn unify_partly(&mut self, left: &Type, right: &Type, equations: &Equations) -> bool {
        self.unify_leaving(left, right, equations).is_empty()
    }

    /// As [`Metas::unify_partly`], and returns the parts that do not agree, or not yet.
    pub fn unify_leaving(&mut self, left: &Type, right: &Type, equations: &Equations) -> Vec<(Type, Type)> {
        let mut left_over = Vec::new();
        self.unify_into(left, right, equations, &mut left_over);
        left_over
    }

    fn unify_into(&mut self, left: &Type, right: &Type, equations: &Equations, left_over: &mut Vec<(Type, Type)>) {
        // A solution lives in `self`, which is about to change.
        let solution = |ty: &Type| matches!(ty, Type::Meta(_)).then(|| self.resolve(ty).clone());
        let solutions = (solution(left), solution(right));
        let (left, right) = (solutions.0.as_ref().unwrap_or(left), solutions.1.as_ref().unwrap_or(right));
        let agree = match (left, right) {
            _ if self.overflowed => false,
            (Type::App(f, a), Type::App(g, b)) => {
                let of_functions = self.unify_leaving(f, g, equations);
                let before = left_over.len();
                self.unify_into(a, b, equations, left_over);
                // The argument may tell what a family in the function is applied to.
                if !of_functions.is_empty() && left_over.len() == before && (f.has_families() || g.has_families()) {
                    self.unify_into(f, g, equations, left_over);
                } else {
                    left_over.extend(of_functions);
                }
                true
            }
            _ if left == right => true,
            (Type::Meta(meta), other) | (other, Type::Meta(meta)) if self.is_touchable(*meta) => {
                let has_other_forms = !equations.is_empty() || other.has_families();
                self.solve(*meta, other) || has_other_forms && self.solve_normalised(*meta, other, equations)
            }
            (Type::Meta(_), Type::Meta(meta)) if self.is_touchable(*meta) => self.solve(*meta, left),
            (Type::Forall(this), Type::Forall(that))
                if this.binders.len() == that.binders.len() && this.context.len() == that.context.len() =>
            {
                // These skolems are deeper than every unknown, so none can escape.
                let skolem = |binder: &super::Binder| Type::Skolem(self.fresh_skolem(binder.name, usize::MAX));
                let skolems: Vec<Type> = this.binders.iter().map(skolem).collect();
                let these = Substitution::of(&this.binders, skolems.clone());
                let those = Substitution::of(&that.binders, skolems);
                for (a, b) in this.context.iter().zip(&that.context).chain([(&this.body, &that.body)]) {
                    self.unify_into(&these.apply(a), &those.apply(b), equations, left_over);
                }
                true
            }
            _ => match (self.step(left, right, equations), self.step(right, left, equations)) {
                (None, None) => self.zonk(left) == self.zonk(right),
                (new_left, new_right) => {
                    let (left, right) = (new_left.as_ref().unwrap_or(left), new_right.as_ref().unwrap_or(right));
                    return self.unify_into(left, right, equations, left_over);
                }
            },
        };
        if !agree {
            left_over.push((left.clone(), right.clone()));
        }
    }

    pub fn is_touchable(&self, meta: MetaId) -> bool {
        self.level(meta) >= self.touchable_from && !self.untouchable.contains(&meta)
    }

    /// What the equations turn a variable or a family into, if anything.
    fn step(&self, ty: &Type, other: &Type, equations: &Equations) -> Option<Type> {
        match ty {
            _ if equations.gave_up() => None,
            Type::Skolem(_) => equations.expand(ty).cloned(),
            Type::Meta(meta) if !self.is_touchable(*meta) => equations.expand(ty).cloned(),
            Type::Family(..) => {
                let ty = self.zonk(ty);
                let normal = Some(self.zonk(&equations.normalise(&ty))).filter(|normal| *normal != ty);
                normal.or_else(|| equations.reduce_by_kind(&ty, &self.zonk(other)))
            }
            _ => None,
        }
    }

    /// The type has a skolem that the unknown must not see; an equation may give it another form.
    fn solve_normalised(&mut self, meta: MetaId, ty: &Type, equations: &Equations) -> bool {
        let normal = equations.normalise(&self.zonk(ty));
        if normal == Type::Meta(meta) || self.solve(meta, &normal) {
            return true;
        }
        let level = self.level(meta);
        let abstracted = normal.replace(&mut |part| {
            let is_inner = part.any(&mut |inner| matches!(inner, Type::Skolem(skolem) if skolem.level > level));
            equations
                .names_for(part)
                .find(|name| matches!(name, Type::Skolem(skolem) if is_inner && skolem.level <= level))
                .cloned()
        });
        self.solve(meta, &abstracted)
    }

    fn solve(&mut self, meta: MetaId, ty: &Type) -> bool {
        let (ty, level) = (self.zonk(ty), self.level(meta));
        self.overflowed |= ty.is_larger_than(MAX_TYPE_SIZE);
        let mut deeper = Vec::new();
        let is_forbidden = self.overflowed
            || ty.any(&mut |part| match part {
                Type::Meta(other) => {
                    if self.level(*other) > level {
                        deeper.push(*other);
                    }
                    *other == meta
                }
                Type::Skolem(skolem) => skolem.level > level,
                Type::Forall(_) => self.is_predicative,
                _ => false,
            });
        if !is_forbidden {
            deeper.into_iter().for_each(|other| self.lower(other, level));
            self.set(meta, ty);
        }
        !is_forbidden
    }
}

/// Whether each pair can be made equal at once, if the parts for which `is_open` holds may stand for any type.
/// If so, gives the function that puts the most general such types in their place.
///
/// An infinite type is not ruled out, as a family can loop.
pub fn may_unify<'t>(
    pairs: impl IntoIterator<Item = (&'t Type, &'t Type)>,
    is_open: impl Fn(&Type) -> bool,
) -> Option<impl FnMut(&Type) -> Type> {
    let (mut metas, mut open) = (Metas::default(), super::TypeSet::default());
    let mut opened = move |ty: &Type, metas: &mut Metas| {
        ty.replace(&mut |part| {
            // Unknowns of the caller's mean nothing to `metas`, so they are always replaced.
            if !is_open(part) && !matches!(part, Type::Meta(_)) {
                return None;
            }
            let (position, is_new) = open.insert_full(part.clone());
            // At the deepest level, an unknown may stand for any skolem that stays.
            Some(if is_new { metas.fresh(usize::MAX) } else { Type::Meta(MetaId(position)) })
        })
    };
    for (left, right) in pairs {
        let (left, right) = (opened(left, &mut metas), opened(right, &mut metas));
        let is_infinite = |pair: &(Type, Type)| matches!(pair, (Type::Meta(_), _) | (_, Type::Meta(_)));
        if !metas.unify_leaving(&left, &right, &Equations::none()).iter().all(is_infinite) && !metas.overflowed {
            return None;
        }
    }
    Some(move |ty: &Type| {
        let ty = opened(ty, &mut metas);
        metas.zonk(&ty)
    })
}
