//! Unknowns, and unification that can be undone.

use crate::proof::Equations;
use crate::types::{MAX_TYPE_SIZE, MetaId, Skolem, Substitution, Type};

#[derive(Clone)]
struct Meta {
    solution: Option<Type>,
    level: usize,
}

#[derive(Default)]
pub(super) struct Metas {
    all: Vec<Meta>,
    /// Each change, with what it replaced.
    trail: Vec<(MetaId, Meta)>,
    /// Whether a solution has grown past the limit on the size of types.
    pub overflowed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Snapshot(usize);

impl Metas {
    pub fn fresh(&mut self, level: usize) -> Type {
        self.all.push(Meta { solution: None, level });
        Type::Meta(MetaId(self.all.len() - 1))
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
        // A solution lives in `self`, which is about to change.
        let solution = |ty: &Type| matches!(ty, Type::Meta(_)).then(|| self.resolve(ty).clone());
        let solutions = (solution(left), solution(right));
        let (left, right) = (solutions.0.as_ref().unwrap_or(left), solutions.1.as_ref().unwrap_or(right));
        match (left, right) {
            _ if self.overflowed => false,
            (Type::App(f, a), Type::App(g, b)) => {
                // The second part may tell what a family in the first one is applied to.
                let (function, argument) = (self.unify_partly(f, g, equations), self.unify_partly(a, b, equations));
                argument && (function || f.has_families() | g.has_families() && self.unify_partly(f, g, equations))
            }
            _ if left == right => true,
            (Type::Meta(meta), other) | (other, Type::Meta(meta)) => {
                self.solve(*meta, other)
                    || !equations.is_empty() | other.has_families() && self.solve_normalised(*meta, other, equations)
            }
            (Type::Forall(this), Type::Forall(that)) if this.binders.len() == that.binders.len() => {
                // These skolems are deeper than every unknown, so none can escape.
                let (id, level) = (usize::MAX / 2 + self.all.len(), usize::MAX);
                let skolems = || {
                    this.binders
                        .iter()
                        .enumerate()
                        .map(|(at, binder)| Type::Skolem(Skolem { id: id + at, name: binder.name, level }))
                };
                let (these, those) =
                    (Substitution::of(&this.binders, skolems()), Substitution::of(&that.binders, skolems()));
                let mut parts = this.context.iter().zip(&that.context).chain([(&this.body, &that.body)]);
                parts.all(|(a, b)| self.unify_partly(&these.apply(a), &those.apply(b), equations))
            }
            _ => match (self.step(left, equations), self.step(right, equations)) {
                (None, None) => self.zonk(left) == self.zonk(right),
                (new_left, new_right) => {
                    self.unify_partly(new_left.as_ref().unwrap_or(left), new_right.as_ref().unwrap_or(right), equations)
                }
            },
        }
    }

    /// What the equations turn a variable or a family into, if anything.
    fn step(&self, ty: &Type, equations: &Equations) -> Option<Type> {
        match ty {
            _ if equations.gave_up() => None,
            Type::Skolem(_) => equations.expand(ty).cloned(),
            Type::Family(..) => {
                let ty = self.zonk(ty);
                Some(self.zonk(&equations.normalise(&ty))).filter(|normal| *normal != ty)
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
        let mut inner = Vec::new();
        let is_forbidden = self.overflowed
            || ty.any(&mut |part| match part {
                Type::Meta(other) => {
                    inner.push(*other);
                    *other == meta
                }
                Type::Skolem(skolem) => skolem.level > level,
                _ => false,
            });
        if !is_forbidden {
            inner.into_iter().for_each(|other| self.lower(other, level));
            self.set(meta, ty);
        }
        !is_forbidden
    }
}
