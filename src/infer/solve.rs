//! Solves the junctions of each group, in the order that leaves the fewest for casts.

use super::checker::{Checker, Junction, Site};
use super::classes::{Asked, MAX_IMPROVEMENTS};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::proof::{Equations, Proof, Prover, View, Witness, is_decomposable};
use crate::solver;
use crate::types::{MetaId, Type, TypeSet};

/// The equations of one group.
#[derive(Clone)]
pub(super) struct GroupEquations<'f> {
    /// Those that the compiler will still know.
    pub native: Equations<'f>,
    pub all: Equations<'f>,
    pub witnesses: Vec<(Witness, Type, Type)>,
}

/// One way to solve a group.
struct Attempt {
    /// The junctions that come first get to choose types. Those that come later get the casts.
    order: Vec<usize>,
    /// For a wanted constraint, the form in which it has a dictionary.
    pins: Vec<(Type, Type)>,
    /// The junctions that need a proof.
    open: Vec<usize>,
    cost: usize,
}

/// The search for fewer casts stops once it has unified this many junctions in one group.
const SEARCH_BUDGET: usize = 3_000;
/// The search for a proof takes time in the fourth power of this.
const MAX_REFINED: usize = 64;
const CAST_COST: usize = 4;
const CARRY_COST: usize = 50;

/// All that one group has to solve.
struct Problem<'g, 'f> {
    junctions: &'g [Junction],
    wanted: &'g [Asked<'f>],
    givens: &'g GroupEquations<'f>,
    /// See [`Checker::constrained_outside`].
    inherited: TypeSet,
}

impl<'a, 'p> Checker<'a, 'p> {
    pub fn view(&self) -> View<'p> {
        View { project: self.project, module: self.module, witnessed: self.inference.witnessed, is_portable: false }
    }

    pub fn solve_groups_from(&mut self, first: usize) -> Result<()> {
        (first..self.groups.len()).try_for_each(|group| self.solve_group(group))
    }

    /// Solves what has been recorded so far around this place, so that its equations are known.
    pub fn solve_enclosing_groups(&mut self) -> Result<()> {
        let enclosing: Vec<usize> =
            std::iter::successors(Some(self.here.group), |&group| self.groups[group].outer).collect();
        let refined =
            enclosing.iter().rposition(|&group| !self.groups[group].is_eager).map_or(0, |outermost| outermost + 1);
        enclosing[..refined].iter().rev().try_for_each(|&group| self.solve_group(group))
    }

    pub fn givens(&self, assumptions: usize) -> GroupEquations<'a> {
        let mut givens =
            GroupEquations { native: self.no_equations.clone(), all: self.no_equations.clone(), witnesses: Vec::new() };
        let nested: Vec<_> = self.assumptions_from(assumptions).collect();
        for (witness, left, right) in nested.into_iter().rev().flat_map(|assumed| &assumed.equations) {
            let (left, right) = (self.metas.zonk(left), self.metas.zonk(right));
            self.assume_keeping_unknowns(&mut givens.all, &left, &right);
            match witness {
                Some(witness) => givens.witnesses.push((*witness, left, right)),
                None => givens.native.assume(&left, &right),
            }
        }
        givens
    }

    /// An unknown from outside the match cannot stand for an existential, so it is the existential that is replaced.
    fn assume_keeping_unknowns(&self, equations: &mut Equations, left: &Type, right: &Type) {
        match (left, right) {
            (Type::Skolem(inner), Type::Meta(outer)) if inner.level > self.metas.level(*outer) => {
                equations.assume_about(left, right);
            }
            (Type::App(f, a), Type::App(g, b)) if right.has_metas() => {
                self.assume_keeping_unknowns(equations, f, g);
                self.assume_keeping_unknowns(equations, a, b);
            }
            _ => equations.assume(left, right),
        }
    }

    fn solve_group(&mut self, group: usize) -> Result<()> {
        let junctions = std::mem::take(&mut self.groups[group].junctions);
        let wanted = std::mem::take(&mut self.groups[group].wanted);
        if junctions.is_empty() && wanted.is_empty() {
            return Ok(());
        }
        let plain = self.givens(self.groups[group].assumptions);
        if plain.all.refined() > MAX_REFINED
            && let Some((innermost, ..)) = plain.witnesses.last()
        {
            let message = format!("the matches around this place refine more than {MAX_REFINED} type variables");
            return Err(Diagnostic::new(Code::Limit, message)
                .at(innermost.span, "")
                .help("move the inner matches into a function of their own"));
        }
        let revealed = self.reveal_equations(self.groups[group].assumptions, &plain);
        let givens = revealed.as_ref().unwrap_or(&plain);
        let wanted = self.with_what_is_known(wanted);
        let inherited =
            if givens.witnesses.is_empty() { TypeSet::default() } else { self.constrained_outside(&junctions) };
        self.metas.untouchable = self.refined_unknowns(givens);
        let best = self.cheapest_attempt(&Problem { junctions: &junctions, wanted: &wanted, givens, inherited });
        // The code under a match can be what settles the type of its scrutinee.
        let is_settled = |side: &Type| self.metas.zonk(side) != *side;
        let is_outdated = revealed.is_none() && plain.witnesses.iter().any(|(_, _, scrutinee)| is_settled(scrutinee));
        let updated = is_outdated.then(|| self.givens(self.groups[group].assumptions));
        let givens = updated.as_ref().unwrap_or(givens);
        if revealed.is_some() {
            self.carry_families(&junctions, &plain)?;
        }
        let view = self.view();
        let suits_pairs = |step: &Proof| is_decomposable(view, step);
        let mut prover = Prover::new(&givens.native, &givens.all, &givens.witnesses, &suits_pairs);
        best.open.iter().try_for_each(|&at| self.prove_junction(&junctions[at], givens, &mut prover))?;
        for asked in &wanted {
            self.discharge(asked)?;
            let constraint = self.metas.zonk(&asked.wanted.constraint);
            self.note_constrained_existentials(&constraint);
            if self.mode.checks_existentials {
                self.note_dependency(&asked.wanted, &constraint);
                let partial = self.partial_contexts(asked);
                self.facts.partial_contexts.extend(partial);
            }
        }
        self.metas.untouchable.clear();
        Ok(())
    }

    /// The unknowns that a match refines and that a binding is about to be generalised over. No branch may solve them.
    ///
    /// ```haskell
    /// size t x = case t of { Whole -> x :: Int; Other -> weigh t x }   -- for any `x`, and not only for an `Int`
    /// ```
    fn refined_unknowns(&self, givens: &GroupEquations) -> Vec<MetaId> {
        let sides = givens.witnesses.iter().flat_map(|(_, left, right)| [left, right]);
        let unknowns = sides.flat_map(|side| self.metas.unsolved_in(side));
        unknowns.filter(|&meta| self.generalises_above.is_some_and(|level| self.metas.level(meta) > level)).collect()
    }

    /// The unknowns of these junctions that a constraint outside the match waits for. The compiler gives such a one
    /// its default, so it must become the refined type and never the variable.
    ///
    /// ```haskell
    /// let step = 1 in case ty of Whole -> x + step   -- `step` is an `Integer`, not an `a`
    /// ```
    fn constrained_outside(&self, junctions: &[Junction]) -> TypeSet {
        let unknowns = |ty| self.metas.unsolved_in(ty).into_iter().map(Type::Meta);
        let waiting: TypeSet = self.residual.iter().flat_map(|wanted| unknowns(&wanted.constraint)).collect();
        if waiting.is_empty() {
            return waiting;
        }
        let sides = junctions.iter().flat_map(|junction| [&junction.actual, &junction.expected]);
        sides.flat_map(unknowns).filter(|unknown| waiting.contains(unknown)).collect()
    }

    /// Tries the leaves of expressions first, then their roots, then moves each cast's junction to the front in turn.
    fn cheapest_attempt(&mut self, problem: &Problem<'_, 'a>) -> Attempt {
        let Problem { junctions, givens, .. } = *problem;
        let start = self.metas.snapshot();
        let mut best = self.attempt((0..junctions.len()).collect(), problem);
        if best.cost <= CAST_COST + 1 || givens.witnesses.is_empty() {
            return best;
        }
        let (mut tried, mut next) = (Vec::new(), Some((0..junctions.len()).rev().collect()));
        while let Some(order) = next {
            self.metas.roll_back(start);
            let other = self.attempt(order, problem);
            if other.cost < best.cost {
                best = other;
            }
            let is_worthwhile = best.cost > CAST_COST + 1 && tried.len() * junctions.len() < SEARCH_BUDGET;
            let promoted = best.open.iter().copied().find(|at| is_worthwhile && !tried.contains(at));
            tried.extend(promoted);
            next = promoted
                .map(|first| [first].into_iter().chain(best.order.iter().copied().filter(|&at| at != first)).collect());
        }
        self.metas.roll_back(start);
        best.open = self.unify_all(&best.order, &best.pins, problem);
        best
    }

    /// Unifies in one order. Where that leaves an overloaded name without a dictionary, it fixes
    /// that name's type first and starts again.
    fn attempt(&mut self, order: Vec<usize>, problem: &Problem<'_, 'a>) -> Attempt {
        let Problem { junctions, wanted, givens, .. } = *problem;
        let start = self.metas.snapshot();
        let (mut pins, mut pinned) = (Vec::<(Type, Type)>::new(), vec![false; wanted.len()]);
        loop {
            let open = self.unify_all(&order, &pins, problem);
            let (known, mut carried) = (pins.len(), 0);
            for unknown in &problem.inherited {
                let chosen = self.metas.zonk(unknown);
                let refined = givens.all.normalise(&chosen);
                if refined != chosen && pins.iter().all(|(pinned, _)| pinned != unknown) {
                    pins.push((unknown.clone(), refined));
                }
            }
            for (asked, pinned) in wanted.iter().zip(&mut pinned) {
                let constraint = &asked.wanted.constraint;
                match self.is_at_stake(asked).then(|| self.forms(asked).other_form(constraint)).flatten() {
                    Some(_) if *pinned => carried += 1,
                    Some(form) => {
                        pins.push((constraint.clone(), form));
                        *pinned = true;
                    }
                    None => {}
                }
            }
            if pins.len() == known {
                let cost = open.iter().map(|&at| self.cost(&junctions[at])).sum::<usize>() + carried * CARRY_COST;
                return Attempt { order, pins, open, cost };
            }
            self.metas.roll_back(start);
        }
    }

    /// Returns the junctions whose sides are not the same in the end.
    fn unify_all(&mut self, order: &[usize], pins: &[(Type, Type)], problem: &Problem<'_, 'a>) -> Vec<usize> {
        let Problem { junctions, wanted, givens, .. } = *problem;
        let mut open = order.to_vec();
        open.sort_by_key(|&at| match junctions[at].site {
            Site::Rigid | Site::Constraint => 0,
            Site::Pattern(_) => 1,
            Site::Expression(_) => 2,
            Site::Witness(..) | Site::Hint => 3,
        });
        let differs = |this: &mut Self, at: usize| {
            !this.metas.unify(&junctions[at].actual, &junctions[at].expected, &givens.native)
        };
        let mut flexible =
            open.split_off(open.partition_point(|&at| matches!(junctions[at].site, Site::Rigid | Site::Constraint)));
        open.retain(|&at| differs(self, at));
        for (constraint, form) in pins {
            self.metas.unify(constraint, form, &givens.native);
        }
        flexible.retain(|&at| differs(self, at));
        open.extend(flexible);

        // What is still unknown takes its type from the other side, seen through the equations.
        let mut improvable = wanted.iter().map(|asked| (asked.wanted.constraint.clone(), asked)).collect();
        let mut looks_under_families = false;
        for _ in 0..MAX_IMPROVEMENTS {
            let before = self.metas.snapshot();
            self.improve(&mut improvable);
            for &at in &open {
                let Junction { actual, expected, site, .. } = &junctions[at];
                if *site != Site::Hint
                    && !self.metas.unify_partly(actual, expected, &givens.all)
                    && looks_under_families
                {
                    self.unify_under_families(actual, expected, givens);
                }
            }
            if !self.metas.changed_since(before) {
                if looks_under_families || open.is_empty() {
                    break;
                }
                looks_under_families = true;
            }
        }
        open.retain(|&at| junctions[at].site != Site::Hint && differs(self, at));
        open
    }

    /// What the arguments of an injective family or of a sum must be: without the witnesses, if that will do.
    fn unify_under_families(&mut self, left: &Type, right: &Type, givens: &GroupEquations) {
        let (equality, start) = (self.metas.zonk(&Type::equality(left.clone(), right.clone())), self.metas.snapshot());
        let Some(level) = self.metas.unsolved_in(&equality).into_iter().map(|meta| self.metas.level(meta)).max() else {
            return;
        };
        for equations in [&givens.native, &givens.all] {
            self.metas.roll_back(start);
            if self
                .solver()
                .solve(&equality, &solver::Givens::new(equations.clone()), &mut self.metas, level)
                .is_solved()
            {
                return;
            }
        }
    }

    /// A measure of how much a cast disturbs the code: lifting costs more, and moving a pattern most.
    fn cost(&self, junction: &Junction) -> usize {
        fn distance(left: &Type, right: &Type) -> usize {
            match (left, right) {
                _ if left == right => 0,
                (Type::App(f, a), Type::App(g, b)) => 2 + distance(f, g) + distance(a, b),
                (Type::Family(..), _) | (_, Type::Family(..)) => 3,
                _ => 1,
            }
        }
        let base = match junction.site {
            Site::Witness(..) | Site::Hint => 0,
            Site::Expression(_) => CAST_COST,
            Site::Pattern(_) => 4 * CAST_COST,
            Site::Rigid | Site::Constraint => 10 * CARRY_COST,
        };
        base + distance(&self.metas.zonk(&junction.actual), &self.metas.zonk(&junction.expected))
    }
}
