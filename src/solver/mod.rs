//! Decides class constraints and equalities as GHC does, and says how each was decided.
//!
//! An answer is never a guess. A constraint that an unknown could still send another way is stuck, and a search that
//! does not end gives up.

mod built_in;
mod coercible;
mod defaulting;
mod dependencies;
mod derived;
mod evidence;
mod givens;
mod injectivity;
mod instances;
#[cfg(test)]
mod tests;

pub use evidence::{Answer, Evidence};
pub use givens::Givens;
pub use instances::Lookup;

use crate::project::{Project, ProjectModule};
use crate::syntax::builtin;
use crate::types::{Instance, MAX_TYPE_SIZE, Metas, Scheme, Substitution, Type, match_type};

/// How many constraints may each be needed for the one before. This is GHC's limit.
const MAX_DEPTH: usize = 200;
/// How many constraints one search may visit. Instance contexts can double them at each step.
const MAX_STEPS: usize = 50_000;

/// Solves constraints with the instances that one module sees.
#[derive(Clone, Copy)]
pub struct Solver<'p> {
    project: &'p Project,
    module: &'p ProjectModule,
}

impl<'p> Solver<'p> {
    pub fn new(project: &'p Project, module: &'p ProjectModule) -> Self {
        Self { project, module }
    }

    /// Solves unknowns only where an equality or a functional dependency leaves no choice, and keeps those solutions
    /// whatever the answer. New unknowns are made at `level`.
    pub fn solve(&self, wanted: &Type, givens: &Givens, metas: &mut Metas, level: usize) -> Answer {
        match Search::new(*self, metas, level).solve(wanted, givens) {
            Err(GaveUp) => Answer::GaveUp,
            Ok(evidence) if evidence.pending().is_empty() => Answer::Solved(evidence),
            Ok(evidence) => Answer::Stuck(evidence),
        }
    }

    /// As [`Solver::solve`], but keeps no solution.
    pub fn probe(&self, wanted: &Type, givens: &Givens, metas: &mut Metas) -> Answer {
        let start = metas.snapshot();
        let answer = self.solve(wanted, givens, metas, usize::MAX / 2);
        metas.roll_back(start);
        answer
    }
}

struct GaveUp;

struct Search<'p, 'm> {
    solver: Solver<'p>,
    metas: &'m mut Metas,
    level: usize,
    /// The constraints that wait for the present one.
    path: Vec<Type>,
    steps: usize,
    /// Present while the contexts of derived instances are inferred.
    drafts: Option<&'m mut derived::Drafts>,
}

impl<'p, 'm> Search<'p, 'm> {
    fn new(solver: Solver<'p>, metas: &'m mut Metas, level: usize) -> Self {
        Self { solver, metas, level, path: Vec::new(), steps: 0, drafts: None }
    }

    fn solve(&mut self, wanted: &Type, givens: &Givens) -> Result<Evidence, GaveUp> {
        let wanted = givens.equations.normalise(&self.metas.zonk(wanted));
        self.steps += 1;
        let is_too_long = self.path.len() > MAX_DEPTH || self.steps > MAX_STEPS;
        if is_too_long || givens.equations.gave_up() || self.metas.overflowed || wanted.is_larger_than(MAX_TYPE_SIZE) {
            return Err(GaveUp);
        }
        if let Some((left, right)) = wanted.as_equality() {
            return Ok(self.equality(left, right, givens));
        }
        if let Some(parts) = conjuncts(&wanted) {
            return self.solve_all(parts, givens).map(Evidence::All);
        }
        if givens.has(&wanted, self.metas) {
            return Ok(Evidence::Given(wanted));
        }
        // A dictionary may be built from itself, as that of `Eq (Fix f)` is.
        if self.path.contains(&wanted) && !coercible::is_coercible(&wanted) {
            return Ok(Evidence::Cycle);
        }
        self.path.push(wanted.clone());
        let evidence = self.dictionary(&wanted, givens);
        self.path.pop();
        evidence
    }

    /// A later constraint may determine an unknown of an earlier one, so those that are stuck are tried again.
    fn solve_all(&mut self, wanteds: Vec<Type>, givens: &Givens) -> Result<Vec<Evidence>, GaveUp> {
        let mut all = Vec::new();
        let before = self.metas.snapshot();
        for wanted in &wanteds {
            all.push(self.solve(wanted, givens)?);
        }
        if self.metas.changed_since(before) {
            for evidence in &mut all {
                if let Evidence::Pending(wanted) = evidence {
                    *evidence = self.solve(&wanted.clone(), givens)?;
                }
            }
        }
        Ok(all)
    }

    fn equality(&mut self, left: &Type, right: &Type, givens: &Givens) -> Evidence {
        let mut left_over = self.metas.unify_leaving(left, right, &givens.equations);
        for _ in 0..MAX_DEPTH {
            let before = self.metas.snapshot();
            for (left, right) in &left_over {
                let [left, right] = [left, right].map(|side| givens.equations.normalise(&self.metas.zonk(side)));
                self.solver.improve_by_injectivity(&left, &right, givens, self.metas, self.level);
                self.metas.improve_by_arithmetic(&left, &right, &givens.equations);
            }
            if !self.metas.changed_since(before) {
                break;
            }
            left_over = self.metas.unify_leaving(left, right, &givens.equations);
        }
        // Code under a contradiction is never reached.
        if left_over.is_empty() || givens.equations.is_contradictory() {
            return Evidence::Equal;
        }
        let pending = left_over.into_iter().map(|(left, right)| Evidence::Pending(Type::equality(left, right)));
        Evidence::All(pending.collect())
    }

    fn dictionary(&mut self, wanted: &Type, givens: &Givens) -> Result<Evidence, GaveUp> {
        if let Type::Forall(scheme) = wanted {
            return self.quantified(wanted, scheme, givens);
        }
        if let Some(evidence) = self.by_quantified_given(wanted, givens)? {
            return Ok(evidence);
        }
        if let Some(evidence) = self.built_in(wanted, givens)? {
            return Ok(evidence);
        }
        // An instance that matches goes before what the dependencies of the others would say.
        let is_settled = wanted.has_metas()
            && givens.rivals_of(wanted, self.metas).next().is_none()
            && matches!(self.solver.choose(wanted, givens), Lookup::Found { .. });
        if !is_settled {
            self.solver.improve(wanted, givens, self.metas, self.level);
        }
        let wanted = givens.equations.normalise(&self.metas.zonk(wanted));
        if givens.has(&wanted, self.metas) {
            return Ok(Evidence::Given(wanted));
        }
        if self.solver.may_become_given(&wanted, givens, self.metas) {
            return Ok(Evidence::Pending(wanted));
        }
        match self.solver.choose(&wanted, givens) {
            Lookup::Found { instance, types, has_rivals } => {
                let instance = self.solver.with_inferred_context(instance, self.drafts.as_deref_mut());
                let context = self.context_of(&instance, types);
                let context = self.solve_all(context, givens)?;
                Ok(Evidence::Instance { instance, has_rivals, context })
            }
            Lookup::None | Lookup::Unsure => Ok(Evidence::Pending(wanted)),
        }
    }

    /// A variable of the context that the head lacks becomes an unknown.
    fn context_of(&mut self, instance: &Instance, mut types: Substitution) -> Vec<Type> {
        for variable in instance.context.iter().flat_map(Type::free_variables) {
            if types.get(variable).is_none() {
                types.insert(variable, self.metas.fresh(self.level));
            }
        }
        instance.context.iter().map(|constraint| types.apply(constraint)).collect()
    }

    /// A wanted `forall a. Eq a => Eq (f a)`.
    fn quantified(&mut self, wanted: &Type, scheme: &Scheme, givens: &Givens) -> Result<Evidence, GaveUp> {
        self.level += 1;
        let skolems =
            scheme.binders.iter().map(|binder| Type::Skolem(self.metas.fresh_skolem(binder.name, self.level)));
        let types = Substitution::of(&scheme.binders, skolems);
        let mut inner = givens.clone();
        self.solver.assume(&mut inner, scheme.context.iter().map(|constraint| types.apply(constraint)));
        let evidence = self.solve(&types.apply(&scheme.body), &inner);
        self.level -= 1;
        // What is stuck inside would lose its givens, so the whole is stuck.
        evidence
            .map(|evidence| if evidence.pending().is_empty() { evidence } else { Evidence::Pending(wanted.clone()) })
    }

    /// A given `forall a. Eq a => Eq (f a)` is an instance that goes before all others.
    fn by_quantified_given(&mut self, wanted: &Type, givens: &Givens) -> Result<Option<Evidence>, GaveUp> {
        for given in givens.dictionaries() {
            let Type::Forall(_) = given else { continue };
            let given = givens.equations.normalise(&self.metas.zonk(given));
            let (_, context, head) = given.split_forall();
            let mut types = Substitution::default();
            if match_type(head, wanted, &mut types) {
                let instance = Instance {
                    context: context.to_vec(),
                    head: head.clone(),
                    kinds: Vec::new(),
                    overlap: Default::default(),
                    inferred_in: None,
                };
                let context = self.context_of(&instance, types);
                let mut parts = self.solve_all(context, givens)?;
                parts.push(Evidence::Given(given));
                return Ok(Some(Evidence::All(parts)));
            }
        }
        Ok(None)
    }
}

/// The parts of a tuple of constraints.
fn conjuncts(constraint: &Type) -> Option<Vec<Type>> {
    constraint.head_name().and_then(builtin::tuple_size)?;
    Some(constraint.spine().1.into_iter().cloned().collect())
}
