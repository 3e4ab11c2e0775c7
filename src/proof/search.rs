//! Finds the cheapest proof of an equality: a shortest path between types, where a step is a
//! witness, or a lifting whose parts are found the same way. It decomposes only if it has to.

use rustc_hash::FxHashMap;

use super::{Equations, Proof, Rule, Witness};
use crate::types::{Type, TypeSet};

const WITNESS_COST: usize = 1;
const DECOMPOSITION_COST: usize = 20;
const LEMMA_COST: usize = 200;
const MAX_DEPTH: usize = 500;

#[derive(Clone)]
struct Priced {
    proof: Proof,
    cost: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Decompositions {
    None,
    Possible,
    All,
}

pub struct Prover<'a, 'f> {
    /// The equations that the compiler will still know, which need no proof.
    native: &'a Equations<'f>,
    /// Those, and the witnesses' too.
    all: &'a Equations<'f>,
    /// Whether pairs can perform a decomposition. Those that they cannot are the last resort.
    is_decomposable: &'a dyn Fn(&Proof) -> bool,
    edges: Vec<Priced>,
    /// The families whose reductions are among the edges.
    reduced: Vec<Type>,
    allowed: Decompositions,
    /// `None` also while the search for that pair is under way.
    found: FxHashMap<(Type, Type), Option<Priced>>,
    depth: usize,
}

impl<'a, 'f> Prover<'a, 'f> {
    pub fn new(
        native: &'a Equations<'f>,
        all: &'a Equations<'f>,
        witnesses: &[(Witness, Type, Type)],
        is_decomposable: &'a dyn Fn(&Proof) -> bool,
    ) -> Self {
        let edge = |(witness, left, right): &(Witness, Type, Type)| Priced {
            proof: Proof::new(native.normalise(left), native.normalise(right), Rule::Given(*witness)),
            cost: WITNESS_COST,
        };
        let edges = witnesses.iter().map(edge).collect();
        Self {
            native,
            all,
            is_decomposable,
            edges,
            reduced: Vec::new(),
            allowed: Decompositions::None,
            found: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn prove(&mut self, left: &Type, right: &Type) -> Option<Proof> {
        let (left, right) = (self.native.normalise(left), self.native.normalise(right));
        let mut found = self.search_afresh(&left, &right);
        if found.is_none() && self.all.is_contradictory() {
            return Some(Proof::new(left, right, Rule::Absurd));
        }
        while found.is_none() && self.reduce_once() {
            found = self.search_afresh(&left, &right);
        }
        while found.is_none() && self.allowed != Decompositions::All {
            let is_first = self.allowed == Decompositions::None;
            self.allowed = if is_first { Decompositions::Possible } else { Decompositions::All };
            while self.reduce_once() | self.decompose_once() {}
            found = self.search_afresh(&left, &right);
        }
        found.map(|priced| priced.proof.simplified().with_fewest_symmetries())
    }

    fn search_afresh(&mut self, left: &Type, right: &Type) -> Option<Priced> {
        self.found.retain(|_, result| result.is_some());
        self.search(left, right)
    }

    fn sides(&self) -> Vec<Type> {
        let all = self.edges.iter().flat_map(|edge| [edge.proof.left.clone(), edge.proof.right.clone()]);
        all.collect::<TypeSet>().into_iter().collect()
    }

    /// Adds edges between the parts of applications that are known to be equal. Returns whether it added any.
    fn decompose_once(&mut self) -> bool {
        let mut sides = self.sides();
        let reduced: Vec<Type> =
            sides.clone().iter().flat_map(|side| self.reductions(side)).map(|step| step.proof.right).collect();
        sides.extend(reduced);
        sides.retain(|side| matches!(side, Type::App(..)));
        let known = self.edges.len();
        for (position, left) in sides.iter().enumerate() {
            for right in &sides[position + 1..] {
                if let Some(whole) = self.search_afresh(left, right) {
                    self.add_parts(whole);
                }
            }
        }
        self.edges.len() > known
    }

    fn add_parts(&mut self, whole: Priced) {
        let (Type::App(f, a), Type::App(g, b)) = (&whole.proof.left, &whole.proof.right) else { return };
        let part = |left: &Type, right: &Type, rule| Proof::new(left.clone(), right.clone(), rule);
        if self.search_afresh(a, b).is_none() {
            self.add_part(part(a, b, Rule::Argument(whole.proof.clone())), whole.cost);
        }
        let proof = part(f, g, Rule::Function(whole.proof.clone()));
        if matches!((&**f, &**g), (Type::App(..), Type::App(..))) {
            self.add_parts(Priced { proof, cost: whole.cost });
        } else if self.search_afresh(f, g).is_none() {
            self.add_part(proof, whole.cost);
        }
    }

    fn add_part(&mut self, proof: Proof, cost_of_whole: usize) {
        if (self.is_decomposable)(&proof) {
            self.edges.push(Priced { proof, cost: cost_of_whole + DECOMPOSITION_COST });
        } else if self.allowed == Decompositions::All {
            self.edges.push(Priced { proof, cost: cost_of_whole + LEMMA_COST });
        }
    }

    fn search(&mut self, left: &Type, right: &Type) -> Option<Priced> {
        if left == right {
            return Some(Priced { proof: Proof::refl(left.clone()), cost: 0 });
        }
        if let Some(proof) = self.witness_between(left, right) {
            return Some(Priced { proof, cost: WITNESS_COST });
        }
        let key = (left.clone(), right.clone());
        if let Some(known) = self.found.get(&key) {
            return known.clone();
        }
        if self.depth == MAX_DEPTH || !self.all.is_contradictory() && !self.all.are_equal(left, right) {
            return None;
        }
        self.found.insert(key.clone(), None);
        self.depth += 1;
        let path = self.shortest_path(left, right);
        self.depth -= 1;
        self.found.insert(key, path.clone());
        path
    }

    /// Most proofs are a single witness, and no path is cheaper than that.
    fn witness_between(&self, left: &Type, right: &Type) -> Option<Proof> {
        let find = |left: &Type, right: &Type| {
            let mut witnesses = self.edges.iter().filter(|edge| edge.cost == WITNESS_COST).map(|edge| &edge.proof);
            witnesses.find(|proof| proof.left == *left && proof.right == *right)
        };
        find(left, right).cloned().or_else(|| find(right, left).map(Proof::symm))
    }

    fn shortest_path(&mut self, start: &Type, goal: &Type) -> Option<Priced> {
        let normal = self.all.normalise(start);
        let mut edges = self.edges.clone();
        edges.retain(|edge| self.all.is_contradictory() || self.all.normalise(&edge.proof.left) == normal);
        let sides = |edges: &[Priced]| -> TypeSet {
            let sides = edges.iter().flat_map(|edge| [edge.proof.left.clone(), edge.proof.right.clone()]);
            [start.clone(), goal.clone()].into_iter().chain(sides).collect()
        };
        for node in sides(&edges) {
            edges.extend(self.reductions(&node));
        }
        let mut open = sides(&edges);
        let mut frontier = vec![Priced { proof: Proof::refl(start.clone()), cost: 0 }];
        loop {
            let cheapest = (0..frontier.len()).min_by_key(|&at| frontier[at].cost)?;
            let path = frontier.remove(cheapest);
            let here = &path.proof.right;
            if here == goal {
                return Some(path);
            }
            if !open.shift_remove(here) {
                continue;
            }
            let along = edges.iter().filter(|edge| edge.proof.left == *here).cloned();
            let against = edges.iter().filter(|edge| edge.proof.right == *here);
            let mut steps: Vec<Priced> =
                along.chain(against.map(|edge| Priced { proof: edge.proof.symm(), ..*edge })).collect();
            steps.extend(open.iter().filter_map(|there| self.lift(here, there)));
            frontier.extend(
                steps.iter().map(|step| Priced { proof: path.proof.trans(&step.proof), cost: path.cost + step.cost }),
            );
        }
    }

    fn lift(&mut self, left: &Type, right: &Type) -> Option<Priced> {
        match (left, right) {
            (Type::App(f, a), Type::App(g, b)) => {
                let (function, argument) = (self.search(f, g)?, self.search(a, b)?);
                Some(Priced {
                    cost: function.cost + argument.cost + 1,
                    proof: Proof::app(function.proof, argument.proof),
                })
            }
            (Type::Family(family, these), Type::Family(other, those)) if family == other => {
                let parts: Vec<Priced> =
                    these.iter().zip(those.iter()).map(|(a, b)| self.search(a, b)).collect::<Option<_>>()?;
                let cost = parts.iter().map(|part| part.cost).sum::<usize>() + 2;
                let rule = Rule::Family(*family, parts.into_iter().map(|part| part.proof).collect());
                Some(Priced { proof: Proof::new(left.clone(), self.native.normalise(right), rule), cost })
            }
            _ => None,
        }
    }

    /// The steps by which a family reduces once the witnesses have refined its arguments.
    fn reductions(&mut self, ty: &Type) -> Vec<Priced> {
        let (mut steps, mut current) = (Vec::new(), ty.clone());
        while steps.len() < MAX_DEPTH
            && let Some(step) = self.reduction(&current)
        {
            current = step.proof.right.clone();
            steps.push(step);
        }
        steps
    }

    /// Refines one argument if that is enough, since the proof for another may rest on this very step.
    fn reduction(&mut self, ty: &Type) -> Option<Priced> {
        // Under a given `F a ~ b`, the family goes by the name `b`.
        if let Type::Skolem(_) = ty {
            let families = self.native.names_for(ty).filter(|name| matches!(name, Type::Family(..)));
            let step = families.cloned().collect::<Vec<_>>().iter().find_map(|family| self.reduction(family))?;
            let proof = Proof { left: ty.clone(), ..step.proof };
            return (proof.right != *ty).then_some(Priced { proof, cost: step.cost });
        }
        let Type::Family(family, arguments) = ty else { return None };
        let mut refined = arguments.to_vec();
        for (position, argument) in arguments.iter().enumerate() {
            for form in self.refinements(argument) {
                let alone = Type::family(
                    *family,
                    [&arguments[..position], std::slice::from_ref(&form), &arguments[position + 1..]].concat(),
                );
                if self.native.normalise(&alone) != alone
                    && let Some(step) = self.lift(ty, &alone)
                {
                    return Some(step);
                }
            }
        }
        for argument in &mut refined {
            if let Some(form) =
                self.refinements(argument).into_iter().rfind(|form| self.search(argument, form).is_some())
            {
                *argument = form;
            }
        }
        self.lift(ty, &Type::family(*family, refined)).filter(|step| step.proof.right != *ty)
    }

    /// What a witness says that the type is, and then its normal form, which may take a decomposition to reach.
    fn refinements(&self, ty: &Type) -> Vec<Type> {
        let is_constructed =
            |side: &&Type| matches!(side.spine().0, Type::Con(_) | Type::Promoted(_) | Type::Literal(_));
        let shallow =
            self.edges.iter().filter(|edge| edge.proof.right == *ty).map(|edge| &edge.proof.left).find(is_constructed);
        shallow.cloned().into_iter().chain([self.all.normalise(ty)]).filter(|form| form != ty).collect()
    }

    /// Adds an edge for each reduction of a family that a witness mentions. Returns whether it added any.
    fn reduce_once(&mut self) -> bool {
        let mut families = TypeSet::default();
        self.sides().iter().for_each(|side| {
            side.visit(|part| families.extend(matches!(part, Type::Family(..)).then(|| part.clone())))
        });
        families.retain(|family| !self.reduced.contains(family));
        let known = self.edges.len();
        for family in families {
            self.found.retain(|_, result| result.is_some());
            let steps = self.reductions(&family);
            self.reduced.extend(steps.iter().map(|step| step.proof.left.clone()));
            self.edges.extend(steps);
        }
        self.edges.len() > known && self.edges.len() < MAX_DEPTH
    }
}

#[cfg(test)]
mod tests {
    use crate::source::intern;

    use super::*;
    use crate::syntax::{Name, NodeId};
    use crate::types::{Families, FamilyRule, Skolem};

    struct NoFamilies;

    impl Families for NoFamilies {
        fn rules(&self, _: Name, _: &[Type]) -> (Vec<FamilyRule>, bool) {
            (Vec::new(), false)
        }
    }

    fn variables() -> [Type; 3] {
        [0, 1, 2].map(|id| Type::Skolem(Skolem { id, name: intern("a"), level: 0 }))
    }

    fn prove(givens: &[(Type, Type)], left: &Type, right: &Type) -> Option<Proof> {
        let (native, mut all) = (Equations::new(&NoFamilies), Equations::new(&NoFamilies));
        let mut witnesses = Vec::new();
        for (index, (left, right)) in givens.iter().enumerate() {
            all.assume(left, right);
            let witness =
                Witness { pattern: NodeId(0), index, constructor: Name::new("M", "C"), span: Default::default() };
            witnesses.push((witness, left.clone(), right.clone()));
        }
        let avoids_functions = |step: &Proof| step.steps().all(|inner| inner.left.as_function().is_none());
        Prover::new(&native, &all, &witnesses, &avoids_functions).prove(left, right)
    }

    #[test]
    fn it_decomposes_only_when_nothing_else_will_do() {
        let [t, a, b] = variables();
        let (list_a, list_b) = (Type::list(a.clone()), Type::list(b.clone()));
        let givens = [(list_a.clone(), t.clone()), (list_b.clone(), t.clone())];
        assert!(!prove(&givens, &list_a, &list_b).unwrap().steps().any(Proof::decomposes));
        assert!(prove(&givens, &a, &b).unwrap().decomposes());
        assert!(prove(&givens, &a, &t).is_none());
    }

    #[test]
    fn it_prefers_a_decomposition_that_is_possible() {
        let [t, a, b] = variables();
        let functions = (Type::function(a.clone(), t.clone()), Type::function(b.clone(), t));
        let lists = (Type::list(Type::list(a.clone())), Type::list(Type::list(b.clone())));
        let used = |givens: &[_]| prove(givens, &a, &b).unwrap().witnesses().map(|used| used.index).collect::<Vec<_>>();
        assert_eq!(used(&[functions.clone(), lists]), [1]);
        assert_eq!(used(&[functions]), [0]);
    }

    #[test]
    fn a_lifting_can_stand_between_two_witnesses() {
        let [t, a, b] = variables();
        let givens = [(Type::list(a.clone()), t.clone()), (b.clone(), a)];
        let proof = prove(&givens, &Type::list(b.clone()), &t).unwrap();
        assert_eq!(proof.witnesses().map(|witness| witness.index).collect::<Vec<_>>(), [1, 0]);
    }
}
