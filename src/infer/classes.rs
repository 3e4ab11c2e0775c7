//! What is known where a class constraint is wanted, before the rewrite and after it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::checker::{Checker, Wanted};
use super::solve::GroupEquations;
use crate::solver::{self, Answer, Evidence, Lookup, Solver};
use crate::syntax::Name;
use crate::types::{Equations, Type, TypeSet};

/// Each round solves an unknown, but an instance can bring new ones for ever.
pub(super) const MAX_IMPROVEMENTS: usize = 500;

/// What one place may assume.
pub(super) struct Assumable<'f> {
    pub equations: GroupEquations<'f>,
    /// The dictionaries under all equations, as the compiler has them in the original.
    pub original: solver::Givens<'f>,
    /// The dictionaries under the equations that the compiler will still know.
    pub output: solver::Givens<'f>,
    /// See [`Checker::refined_families`].
    pub families: Vec<(Type, Type)>,
}

pub(super) struct Asked<'f> {
    pub wanted: Wanted,
    pub known: Rc<Assumable<'f>>,
}

impl<'a, 'p> Checker<'a, 'p> {
    pub fn solver(&self) -> Solver<'p> {
        Solver::new(self.project, self.module)
    }

    pub fn solver_givens(&self, equations: &Equations<'a>, dictionaries: Vec<Type>) -> solver::Givens<'a> {
        let mut givens = solver::Givens::new(equations.clone());
        givens.opaque = self.opaque.clone();
        self.solver().assume(&mut givens, dictionaries);
        givens
    }

    pub fn dictionaries_at(&self, assumptions: usize) -> Vec<Type> {
        let assumed = self.assumptions_from(assumptions).flat_map(|assumed| &assumed.dictionaries);
        let mut visible: Vec<Type> = Vec::new();
        for dictionary in assumed {
            if !dictionary.is_implicit_parameter() || !visible.iter().any(|inner| inner.rebinds(dictionary)) {
                visible.push(self.metas.zonk(dictionary));
            }
        }
        visible
    }

    pub fn with_what_is_known(&self, wanted: Vec<Wanted>) -> Vec<Asked<'a>> {
        let mut by_place = FxHashMap::default();
        let asked = |wanted: Wanted| {
            let place = wanted.context.assumptions;
            let known = by_place.entry(place).or_insert_with(|| Rc::new(self.known(place)));
            Asked { wanted, known: Rc::clone(known) }
        };
        wanted.into_iter().map(asked).collect()
    }

    fn known(&self, assumptions: usize) -> Assumable<'a> {
        let plain = self.givens(assumptions);
        let equations = self.reveal_equations(assumptions, &plain).unwrap_or(plain);
        let dictionaries = self.dictionaries_at(assumptions);
        Assumable {
            original: self.solver_givens(&equations.all, dictionaries.clone()),
            output: self.solver_givens(&equations.native, dictionaries),
            families: self.refined_families(assumptions, &equations),
            equations,
        }
    }

    /// Solves the unknowns that the constraints determine, and leaves of each what may determine more later.
    pub fn improve(&mut self, constraints: &mut Vec<(Type, &Asked)>) {
        let solver = self.solver();
        for (constraint, asked) in std::mem::take(constraints) {
            let (constraint, level) = (self.metas.zonk(&constraint), asked.wanted.context.level);
            if !constraint.has_metas() {
                continue;
            }
            // An answer that needs no witness leaves the types in a form that needs no cast.
            let start = self.metas.snapshot();
            if !asked.known.equations.witnesses.is_empty() {
                match solver.solve(&constraint, &asked.known.output, &mut self.metas, level) {
                    Answer::Solved(evidence) if !evidence.has_rivals() => continue,
                    _ => self.metas.roll_back(start),
                }
            }
            if let Answer::Stuck(evidence) = solver.solve(&constraint, &asked.known.original, &mut self.metas, level) {
                constraints.extend(evidence.pending().into_iter().map(|part| (part.clone(), asked)));
            }
        }
        if let [(_, first), _, ..] = constraints[..] {
            let stuck = constraints.iter().map(|(constraint, _)| constraint.clone());
            solver.improve_together(stuck, &first.known.original, &mut self.metas);
        }
    }

    /// What is left of a constraint once givens and instances have been used.
    pub fn simplified(&mut self, constraint: &Type, givens: &solver::Givens, level: usize) -> Vec<Type> {
        match self.solver().solve(constraint, givens, &mut self.metas, level) {
            Answer::Solved(_) => Vec::new(),
            Answer::Stuck(evidence) => evidence.pending().into_iter().map(|part| self.metas.zonk(part)).collect(),
            Answer::GaveUp => vec![self.metas.zonk(constraint)],
        }
    }

    /// The given families of constraints that reduce once their arguments are refined, each with that form.
    pub fn refined_families(&self, assumptions: usize, givens: &GroupEquations) -> Vec<(Type, Type)> {
        let given = self.assumptions_from(assumptions).flat_map(|assumed| &assumed.dictionaries);
        let stuck = given.filter(|given| !givens.witnesses.is_empty() && matches!(given, Type::Family(..)));
        let refined = stuck.map(|given| self.metas.zonk(given)).map(|given| {
            let refined = given.map_children(|argument| givens.all.normalise(argument));
            (given, refined)
        });
        let reduces =
            |ty: &Type| givens.native.normalise(ty) != ty.map_children(|argument| givens.native.normalise(argument));
        refined.filter(|(given, refined)| !reduces(given) && reduces(refined)).collect()
    }

    pub fn note_constrained_existentials(&mut self, constraint: &Type) {
        let constraint = self.metas.zonk(constraint);
        constraint.visit(|part| self.facts.constrained_existentials.extend(self.bare_existentials.get(part)));
    }

    pub fn has_instance(&self, constraint: &Type) -> bool {
        let givens = self.solver_givens(&self.no_equations, Vec::new());
        matches!(self.solver().lookup(constraint, &givens), Lookup::Found { .. })
    }

    /// Whether a dictionary was assumed that an instance matches, but need not have built.
    pub fn has_dictionary_beyond_instances(&mut self) -> bool {
        (0..self.assumptions.len()).any(|scope| self.assumes_beyond_instances(scope))
    }

    /// Only what is assumed around this scope could have built its dictionaries, not what other clauses assume.
    fn assumes_beyond_instances(&mut self, scope: usize) -> bool {
        let own = self.assumptions[scope].dictionaries.iter().map(|dictionary| self.metas.zonk(dictionary));
        let mut matched: Vec<Type> = own.collect();
        matched.retain(|dictionary| self.has_instance(dictionary));
        if matched.is_empty() {
            return false;
        }
        let assumed = self.assumptions_from(scope).flat_map(|assumed| &assumed.dictionaries);
        let all: TypeSet = assumed.map(|dictionary| self.metas.zonk(dictionary)).collect();
        let others = all.into_iter().filter(|dictionary| !self.has_instance(dictionary)).collect();
        let givens = self.solver_givens(&self.no_equations, others);
        matched.iter().any(|dictionary| match self.probe(dictionary, &givens) {
            Answer::Solved(evidence) => evidence.has_rivals(),
            _ => true,
        })
    }

    /// The matched constructors whose contexts the constraint needs, though not alone.
    pub fn partial_contexts(&mut self, Asked { wanted, known }: &Asked<'a>) -> Vec<Name> {
        let (Answer::Solved(evidence) | Answer::Stuck(evidence)) = self.probe(&wanted.constraint, &known.output) else {
            return Vec::new();
        };
        let is_used = |dictionary: &Type| {
            let dictionary = known.equations.native.normalise(dictionary);
            evidence.parts().into_iter().any(|part| matches!(part, Evidence::Given(given) if *given == dictionary))
        };
        let all = self.dictionaries_at(wanted.context.assumptions);
        let contexts = self.assumptions_from(wanted.context.assumptions).filter_map(|assumed| {
            let own: Vec<Type> = assumed.dictionaries.iter().map(|dictionary| self.metas.zonk(dictionary)).collect();
            assumed.constructor.filter(|_| own.iter().any(is_used)).map(|constructor| (constructor, own))
        });
        let mut partial = Vec::new();
        for (constructor, own) in contexts.collect::<Vec<_>>() {
            let others = all.iter().filter(|dictionary| !own.contains(dictionary)).cloned().collect();
            let mut suffices = |dictionaries| {
                match self.probe(&wanted.constraint, &self.solver_givens(&known.equations.native, dictionaries)) {
                    Answer::Solved(_) => true,
                    // No context can provide for an unknown.
                    Answer::Stuck(evidence) => evidence.pending().into_iter().all(Type::has_metas),
                    Answer::GaveUp => false,
                }
            };
            if !suffices(others) && !suffices(own) && suffices(all.clone()) {
                partial.push(constructor);
            }
        }
        partial
    }

    /// Asks the solver, and keeps nothing of what it learns.
    pub fn probe(&mut self, constraint: &Type, givens: &solver::Givens) -> Answer {
        self.solver().probe(constraint, givens, &mut self.metas)
    }
}
