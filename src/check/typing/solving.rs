//! Hands the wanted constraints to the solver, each with the givens of its scope, until nothing more is learnt.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::generalise::is_generalised;
use super::{Origin, ScopeId, Typer, Wanted};
use crate::check::fault::{Checks, Fault, FaultKind};
use crate::check::report::{MetConstraint, Need};
use crate::solver::{Answer, Evidence, Givens};
use crate::types::{Equations, Type};

/// Each round solves an unknown, but functional dependencies can make new ones for ever.
const MAX_ROUNDS: usize = 200;

/// All that is given in one scope.
pub(super) struct GivenInScope<'f> {
    pub givens: Givens<'f>,
    pub touchable_from: usize,
}

/// What is known in each scope, as far as unknowns were solved when it was first asked for.
pub(super) struct Knowledge<'f> {
    /// The givens outside this scope are left out.
    horizon: Option<ScopeId>,
    scopes: FxHashMap<ScopeId, Rc<GivenInScope<'f>>>,
}

impl Knowledge<'_> {
    pub fn within(horizon: Option<ScopeId>) -> Self {
        Self { horizon, scopes: FxHashMap::default() }
    }
}

/// Whether a constraint is a variable or a stuck family, which could turn out to be an equation.
pub(super) fn is_irreducible(constraint: &Type) -> bool {
    matches!(constraint.head(), Type::Skolem(_) | Type::Meta(_) | Type::Family(..))
}

impl<'a> Typer<'a, '_> {
    pub(super) fn known(&self, id: ScopeId, knowledge: &mut Knowledge<'a>) -> Rc<GivenInScope<'a>> {
        if let Some(known) = knowledge.scopes.get(&id) {
            return known.clone();
        }
        let scope = self.scope(id);
        let outer = match scope.parent.filter(|_| knowledge.horizon != Some(id)) {
            Some(parent) => self.known(parent, knowledge),
            None => {
                let givens = Givens::new(Equations::new(self.families));
                Rc::new(GivenInScope { givens, touchable_from: scope.touchable_from })
            }
        };
        let known = if scope.givens.is_empty() && scope.opaque.is_empty() {
            outer
        } else {
            let mut givens = outer.givens.clone();
            givens.opaque.extend(&scope.opaque);
            self.solver.assume(&mut givens, scope.givens.iter().map(|given| self.metas.zonk(given)));
            let touchable_from =
                if refines(&outer.givens, &givens, scope.level) { scope.level } else { outer.touchable_from };
            Rc::new(GivenInScope { givens, touchable_from })
        };
        knowledge.scopes.insert(id, known.clone());
        known
    }

    /// Gives those that are stuck, in their simplest form.
    pub(super) fn simplify(&mut self, mut wanteds: Vec<Wanted>, horizon: Option<ScopeId>) -> Checks<Vec<Wanted>> {
        for _ in 0..MAX_ROUNDS {
            let (before, mut knowledge) = (self.metas.snapshot(), Knowledge::within(horizon));
            // As in GHC, equalities go first: an incoherent instance would not wait for them.
            let (equalities, dictionaries): (Vec<_>, Vec<_>) =
                std::mem::take(&mut wanteds).into_iter().partition(|wanted| wanted.constraint.as_equality().is_some());
            for batch in [equalities, dictionaries] {
                if self.metas.changed_since(before) {
                    wanteds.extend(batch);
                    continue;
                }
                for wanted in batch {
                    let known = self.known(wanted.scope, &mut knowledge);
                    wanteds.extend(self.solve(wanted, &known)?);
                }
            }
            if !self.metas.changed_since(before) {
                self.improve_together(&wanteds, &mut knowledge);
            }
            if wanteds.is_empty() || !self.metas.changed_since(before) {
                return Ok(wanteds);
            }
        }
        wanteds.first().map_or(Ok(Vec::new()), |first| Err(FaultKind::GaveUp(first.constraint.clone()).at(first.span)))
    }

    fn solve(&mut self, wanted: Wanted, known: &GivenInScope) -> Checks<Vec<Wanted>> {
        self.metas.touchable_from = known.touchable_from;
        let level = self.scope(wanted.scope).level;
        let evidence = match self.solver.solve(&wanted.constraint, &known.givens, &mut self.metas, level) {
            Answer::Solved(evidence) | Answer::Stuck(evidence) => evidence,
            Answer::GaveUp => return Err(FaultKind::GaveUp(wanted.constraint).at(wanted.span)),
        };
        let mut stuck = Vec::new();
        for part in evidence.parts() {
            match (part, wanted.origin) {
                (Evidence::Pending(constraint), _) => stuck.push(Wanted { constraint: constraint.clone(), ..wanted }),
                (Evidence::Instance { instance, has_rivals: true, .. }, Some(origin)) => {
                    self.origins[origin.0].contested.push(instance.head.clone());
                }
                _ => {}
            }
        }
        Ok(stuck)
    }

    /// Constraints meet those of their own scope, and of the scopes around it.
    fn improve_together(&mut self, wanteds: &[Wanted], knowledge: &mut Knowledge<'a>) {
        let mut by_scope = IndexMap::<ScopeId, Vec<Type>>::new();
        for wanted in wanteds {
            by_scope.entry(wanted.scope).or_default().push(wanted.constraint.clone());
        }
        for &scope in by_scope.keys() {
            let around = std::iter::successors(Some(scope), |&inner| self.scope(inner).parent);
            let together: Vec<Type> = around.filter_map(|each| by_scope.get(&each)).flatten().cloned().collect();
            let known = self.known(scope, knowledge);
            self.metas.touchable_from = known.touchable_from;
            self.solver.improve_together(together, &known.givens, &mut self.metas);
        }
    }

    /// Gives the unknowns that have a default their default. Returns whether there were any.
    pub(super) fn apply_defaults(&mut self, stuck: &[Wanted]) -> bool {
        let constraints: Vec<Type> = stuck.iter().map(|wanted| wanted.constraint.clone()).collect();
        let defaults = self.solver.defaults(&constraints, &mut self.metas);
        for (meta, ty) in &defaults {
            self.metas.set(*meta, ty.clone());
        }
        !defaults.is_empty()
    }

    /// A mismatch goes first: it is often why a dictionary is missing.
    pub(super) fn fault_among(&self, stuck: &[Wanted]) -> Option<Fault> {
        let faults = stuck.iter().map(|wanted| {
            let constraint = self.metas.zonk(&wanted.constraint);
            match constraint.as_equality() {
                Some((left, right)) => FaultKind::Mismatch { left: left.clone(), right: right.clone() },
                None => FaultKind::NoInstance(constraint),
            }
            .at(wanted.span)
        });
        faults.min_by_key(|fault| (!fault.is_undecided(), matches!(*fault.kind, FaultKind::NoInstance(_))))
    }

    /// A stuck constraint with its variables by name, if neither an unknown nor an equation could bear on it.
    pub(super) fn free_standing(&self, wanted: &Wanted) -> Option<Type> {
        let constraint = self.metas.zonk(&wanted.constraint);
        let named = constraint.replace(&mut |part| match part {
            Type::Skolem(skolem) => Some(Type::Var(skolem.name)),
            _ => None,
        });
        let is_under_equations = self.scope(wanted.scope).touchable_from > 0;
        (!constraint.has_metas() && (named == constraint || !is_under_equations)).then_some(named)
    }

    pub(super) fn dictionary(&self, origin: &Origin, knowledge: &mut Knowledge<'a>) -> Option<MetConstraint> {
        let equations = &self.known(origin.scope, knowledge).givens.equations;
        let constraint = equations.normalise(&self.metas.zonk(&origin.constraint));
        let class = constraint.head_name()?;
        let record = match constraint.spine().1[..] {
            [_, record, _] if class.is("GHC.Records", "HasField") => record.head_name(),
            _ => None,
        };
        let is_open = |part: &Type| match part {
            Type::Skolem(skolem) => is_generalised(skolem),
            _ => matches!(part, Type::Meta(_)),
        };
        let need = if equations.is_contradictory() || constraint.any(&mut { is_open }) {
            Need::Open
        } else if constraint.any(&mut |part| matches!(part, Type::Skolem(_))) {
            Need::Rigid(constraint)
        } else {
            Need::Closed(constraint)
        };
        Some(MetConstraint { span: origin.span, class, need, record, contested: origin.contested.clone() })
    }
}

/// Whether a scope's own givens say something about a type from further out. `b ~ Int` for its own `b` does not.
fn refines(outer: &Givens, inner: &Givens, level: usize) -> bool {
    let is_own = |ty: &Type| matches!(ty, Type::Skolem(skolem) if skolem.level == level);
    let is_new_equation = |ty: &Type| !is_own(ty) && !outer.equations.replaced().any(|known| known == ty);
    let mut new_dictionaries = inner.dictionaries().skip(outer.dictionaries().count());
    inner.equations.replaced().any(is_new_equation)
        || new_dictionaries.any(|given| is_irreducible(&inner.equations.normalise(given)))
}
