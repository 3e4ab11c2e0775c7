//! Finds the form in which a constraint gets the dictionary that it had in the original.
//!
//! An equation does not carry a dictionary along with it, and the choice of an instance can hang on it:
//!
//! ```haskell
//! instance Cell a
//! instance {-# INCOHERENT #-} Cell Int
//! render Count n = cell n   -- with `a = Int` from the match, `Cell a` holds but is the wrong instance
//! ```

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::classes::Assumable;
use crate::solver::{self, Answer, Lookup, Solver};
use crate::source::intern;
use crate::syntax::builtin;
use crate::types::{Instance, MetaId, Metas, Substitution, Type, match_type};

/// How many constraints are looked at for the sake of one.
const MAX_VISITS: usize = 5_000;

pub(super) struct Forms<'c, 'f> {
    solver: Solver<'c>,
    metas: &'c mut Metas,
    known: &'c Assumable<'f>,
    /// What the output may assume, with the families that have been unfolded.
    output: Cow<'c, solver::Givens<'f>>,
    level: usize,
    /// `None` also while the search for that constraint is under way.
    found: FxHashMap<Type, Option<Type>>,
    visits: usize,
}

/// How a constraint gets its dictionary in the output.
#[derive(Default)]
pub(super) struct Provision {
    /// The dictionaries to carry across an equation: from which form, to which. Each may rest on those before it.
    pub carried: Vec<(Type, Type)>,
    /// The parts that wait for an unknown.
    pub open: Vec<Type>,
}

impl<'c, 'f> Forms<'c, 'f> {
    pub fn new(solver: Solver<'c>, metas: &'c mut Metas, known: &'c Assumable<'f>, level: usize) -> Self {
        let output = Cow::Borrowed(&known.output);
        Self { solver, metas, known, output, level, found: FxHashMap::default(), visits: 0 }
    }

    /// If the constraint will not do as it stands, a form of it, equal by the witnesses, that is more likely to.
    pub fn other_form(&mut self, constraint: &Type) -> Option<Type> {
        // This is the `c` of a `Dict c`. No cast goes through a tuple of constraints, so its parts are carried.
        if conjuncts(&self.metas.zonk(constraint)).is_some() {
            return None;
        }
        let constraint = self.as_in_output(constraint);
        let form = self.form(&constraint).or_else(|| self.unfold_families().then(|| self.form(&constraint))?);
        Some(form.unwrap_or_else(|| self.as_in_original(&constraint))).filter(|form| *form != constraint)
    }

    /// Fails with the part that nothing provides.
    pub fn provision(&mut self, constraint: &Type) -> Result<Provision, Type> {
        let (constraint, mut provision) = (self.as_in_output(constraint), Provision::default());
        if self.form(&constraint).is_none() && self.unfold_families() {
            provision.carried.extend(self.known.families.iter().cloned());
        }
        self.provide(&constraint, &mut provision)?;
        Ok(provision)
    }

    /// Whether the output gets the dictionary that the original got. Where the solver is stuck, the
    /// compiler must be left with a question that it has answered for the original.
    pub fn holds(&mut self, constraint: &Type) -> bool {
        let after = match self.solver.probe(constraint, &self.output, self.metas) {
            Answer::Solved(evidence) if !evidence.has_rivals() => return true,
            Answer::Solved(evidence) | Answer::Stuck(evidence) => evidence,
            Answer::GaveUp => return false,
        };
        let (Answer::Solved(before) | Answer::Stuck(before)) = self.original(constraint) else { return false };
        let questions: Vec<Type> = before.pending().into_iter().map(without_unknowns).collect();
        let was_asked = |part: &Type| match part.has_metas() {
            true => questions.contains(&without_unknowns(&self.as_in_original(part))),
            false => questions.contains(part),
        };
        after.pending().into_iter().all(was_asked) && before.chooses_as(&after)
    }

    fn original(&mut self, constraint: &Type) -> Answer {
        self.solver.probe(constraint, &self.known.original, self.metas)
    }

    fn as_in_output(&self, constraint: &Type) -> Type {
        self.output.equations.normalise(&self.metas.zonk(constraint))
    }

    fn as_in_original(&self, constraint: &Type) -> Type {
        self.known.original.equations.normalise(&self.metas.zonk(constraint))
    }

    /// Assumes what the given families of constraints reduce to. Returns whether there are any.
    fn unfold_families(&mut self) -> bool {
        if self.known.families.is_empty() {
            return false;
        }
        self.solver.assume(self.output.to_mut(), self.known.families.iter().map(|(_, refined)| refined.clone()));
        self.found.clear();
        true
    }

    /// The nearest form that holds.
    fn form(&mut self, constraint: &Type) -> Option<Type> {
        if let Some(known) = self.found.get(constraint) {
            return known.clone();
        }
        if self.holds(constraint) {
            return Some(constraint.clone());
        }
        if self.found.len() > MAX_VISITS || matches!(self.original(constraint), Answer::GaveUp) {
            return None;
        }
        self.found.insert(constraint.clone(), None);
        let form = self.search_form(constraint);
        self.found.insert(constraint.clone(), form.clone());
        form
    }

    fn search_form(&mut self, constraint: &Type) -> Option<Type> {
        let normal = self.as_in_original(constraint);
        if let Some(given) = self.output.dictionaries().find(|given| self.as_in_original(given) == normal) {
            return Some(self.as_in_output(given));
        }
        if let Some(parts) = conjuncts(constraint) {
            return parts.into_iter().map(|part| self.form(part)).collect::<Option<_>>().map(Type::tuple);
        }
        if let Some(instance) = self.original_instance(&normal) {
            for start in [constraint, &normal] {
                if let Some(form) = self.form_by_instance(&instance, start).filter(|form| self.holds(form)) {
                    return Some(form);
                }
            }
        }
        let refined = self.with_refined_arguments(constraint);
        self.holds(&refined).then_some(refined)
    }

    /// The instance's head, at the types in which the parts of its context hold.
    fn form_by_instance(&mut self, instance: &Instance, constraint: &Type) -> Option<Type> {
        let (mut types, mut chosen) = (matched(instance, constraint)?, Substitution::default());
        for part in &instance.context {
            if part.free_variables().into_iter().all(|variable| types.get(variable).is_some()) {
                let form = self.form(&types.apply(part))?;
                match_type(part, &form, &mut chosen).then_some(())?;
            }
        }
        types.extend(chosen);
        Some(types.apply(&instance.head))
    }

    /// The normal form, but that a family of constraints is not reduced.
    fn with_refined_arguments(&self, constraint: &Type) -> Type {
        match constraint {
            Type::Family(..) => constraint.map_children(|argument| self.as_in_original(argument)),
            _ => self.as_in_original(constraint),
        }
    }

    fn original_instance(&self, normal: &Type) -> Option<Instance> {
        match self.solver.lookup(normal, &self.known.original) {
            Lookup::Found { instance, .. } => Some(instance),
            _ => typeable_application(normal),
        }
    }

    fn provide(&mut self, constraint: &Type, provision: &mut Provision) -> Result<(), Type> {
        let constraint = &self.as_in_output(constraint);
        self.visits += 1;
        if self.holds(constraint) {
            if let Answer::Stuck(evidence) = self.solver.solve(constraint, &self.output, self.metas, self.level) {
                provision.open.extend(evidence.pending().into_iter().filter(|part| part.has_metas()).cloned());
            }
            return Ok(());
        }
        if let Some(parts) = conjuncts(constraint) {
            return parts.into_iter().try_for_each(|part| self.provide(part, provision));
        }
        // A dictionary is carried at a type that has to be named, and an equality is not carried at all.
        let can_be_carried = !constraint.has_metas() && constraint.as_equality().is_none();
        if can_be_carried && let Some(form) = self.form(constraint) {
            provision.carried.push((form, constraint.clone()));
            return Ok(());
        }
        if self.visits > MAX_VISITS || matches!(self.original(constraint), Answer::GaveUp) {
            return Err(constraint.clone());
        }
        let refined = self.with_refined_arguments(constraint);
        let instance = self.original_instance(&refined);
        if let Some(context) = instance.as_ref().and_then(|instance| self.context_in_output(instance, constraint)) {
            return context.iter().try_for_each(|part| self.provide(part, provision));
        }
        if constraint.has_metas() {
            provision.open.push(constraint.clone());
            return Ok(());
        }
        if !can_be_carried || refined == *constraint {
            return Err(constraint.clone());
        }
        self.provide(&refined, provision)?;
        provision.carried.push((refined, constraint.clone()));
        Ok(())
    }

    /// The context of the instance, if the output chooses it too and no equality of that context needs a witness.
    fn context_in_output(&mut self, instance: &Instance, constraint: &Type) -> Option<Vec<Type>> {
        let mut types = matched(instance, constraint)?;
        let is_chosen = match self.solver.lookup(constraint, &self.output) {
            Lookup::Found { instance: chosen, .. } => chosen.head == instance.head,
            _ => typeable_application(constraint).is_some(),
        };
        for variable in instance.context.iter().flat_map(Type::free_variables) {
            if types.get(variable).is_none() {
                types.insert(variable, self.metas.fresh(self.level));
            }
        }
        let context: Vec<Type> = instance.context.iter().map(|part| types.apply(part)).collect();
        if !is_chosen || !context.iter().all(|part| part.as_equality().is_none() || self.holds(part)) {
            return None;
        }
        // This finds the types that only the context has.
        self.solver.solve(&Type::tuple(context.clone()), &self.known.original, self.metas, self.level);
        Some(context)
    }
}

fn matched(instance: &Instance, constraint: &Type) -> Option<Substitution> {
    let mut types = Substitution::default();
    match_type(&instance.head, constraint, &mut types).then_some(types)
}

fn conjuncts(constraint: &Type) -> Option<Vec<&Type>> {
    constraint.head_name().and_then(builtin::tuple_size).map(|_| constraint.spine().1)
}

/// Two searches give different numbers to the unknowns that they make.
fn without_unknowns(ty: &Type) -> Type {
    ty.replace(&mut |part| matches!(part, Type::Meta(_)).then_some(Type::Meta(MetaId(0))))
}

/// The compiler builds `Typeable (f a)` as if there were such an instance.
fn typeable_application(constraint: &Type) -> Option<Instance> {
    let Type::App(class, subject) = constraint else { return None };
    if !class.head_name()?.is("Data.Typeable.Internal", "Typeable") || !matches!(**subject, Type::App(..)) {
        return None;
    }
    let [function, argument] = ["f", "a"].map(|name| Type::Var(intern(name)));
    let of = |ty| Type::app(Type::clone(class), ty);
    let context = vec![of(function.clone()), of(argument.clone())];
    Some(Instance {
        context,
        head: of(Type::app(function, argument)),
        kinds: Vec::new(),
        overlap: Default::default(),
        inferred_in: None,
    })
}
