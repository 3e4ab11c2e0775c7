//! Class constraints. An equation does not carry a dictionary along with it: given `Show a` and
//! `a = [b]`, the output has no `Show [b]`. So each constraint must hold in the very form that it has.

use super::checker::{Checker, Wanted, known};
use super::solve::Givens;
use crate::source::intern;
use crate::syntax::{DeclKind, Name};
use crate::types::{Instance, MetaId, Substitution, Type, TypeSet, match_type};

/// How far instance contexts and superclasses are followed. They can be cyclic.
const MAX_DEPTH: usize = 12;

/// What is known where a constraint is wanted.
struct Evidence<'g, 'f> {
    dictionaries: Vec<Type>,
    givens: &'g Givens<'f>,
}

impl Checker<'_, '_> {
    pub fn with_superclasses(&self, context: Vec<Type>) -> Vec<Type> {
        let mut all: TypeSet = context.into_iter().collect();
        let mut done = 0;
        for _ in 0..MAX_DEPTH {
            for at in std::mem::replace(&mut done, all.len())..all.len() {
                let constraint = self.no_equations.normalise(&all[at]);
                let parts = constraint.spine().1.into_iter().cloned();
                all.insert(constraint.clone());
                match constraint
                    .head_name()
                    .map(|name| (crate::syntax::builtin::tuple_size(name), self.project.class(name)))
                {
                    Some((Some(_), _)) => all.extend(parts),
                    Some((_, Some(class))) => {
                        let arguments = Substitution::of(&class.parameters, parts);
                        all.extend(class.superclasses.iter().map(|superclass| arguments.apply(superclass)));
                    }
                    _ => {}
                }
            }
        }
        all.into_iter().collect()
    }

    fn evidence<'g, 'f>(&self, wanted: &Wanted, givens: &'g Givens<'f>) -> Evidence<'g, 'f> {
        let assumed = self.assumptions_from(wanted.context.assumptions).flat_map(|assumed| &assumed.dictionaries);
        let dictionaries = assumed.map(|dictionary| givens.native.normalise(&self.metas.zonk(dictionary)));
        Evidence { dictionaries: dictionaries.collect(), givens }
    }

    /// The constraint as it stands, unless it surely has a dictionary without the witnesses.
    fn doubtful<'g, 'f>(&self, wanted: &Wanted, givens: &'g Givens<'f>) -> Option<(Type, Evidence<'g, 'f>)> {
        if givens.witnesses.is_empty() {
            return None;
        }
        let constraint = givens.native.normalise(&self.metas.zonk(&wanted.constraint));
        let evidence = self.evidence(wanted, givens);
        let is_closed = !constraint.any(&mut |part| matches!(part, Type::Skolem(_)));
        let is_plain =
            is_closed && evidence.dictionaries.iter().all(|given| given.head_name() != constraint.head_name());
        (!is_plain && !self.holds(&constraint, &evidence, MAX_DEPTH)).then_some((constraint, evidence))
    }

    /// If the constraint has no dictionary as it stands, a form of it, equal by the witnesses, that has.
    pub fn other_form(&self, wanted: &Wanted, givens: &Givens) -> Option<Type> {
        let (constraint, mut evidence) = self.doubtful(wanted, givens)?;
        let form = self.form_that_holds(&constraint, &evidence, MAX_DEPTH).or_else(|| {
            self.unfold_families(wanted, &mut evidence);
            self.form_that_holds(&constraint, &evidence, MAX_DEPTH)
        });
        Some(form.unwrap_or_else(|| givens.all.normalise(&constraint))).filter(|form| *form != constraint)
    }

    /// The dictionaries to carry across an equation so that the constraint holds: from which form, to which.
    pub fn missing_dictionaries(&self, wanted: &Wanted, givens: &Givens) -> Vec<(Type, Type)> {
        let Some((constraint, evidence)) = self.doubtful(wanted, givens) else { return Vec::new() };
        let (mut missing, mut evidence) = (Vec::new(), evidence);
        if self.form_that_holds(&constraint, &evidence, MAX_DEPTH).is_none() {
            missing = self.unfold_families(wanted, &mut evidence);
        }
        let mut pending = vec![(constraint, MAX_DEPTH)];
        while let Some((constraint, depth @ 1..)) = pending.pop() {
            if self.holds(&constraint, &evidence, depth) {
                continue;
            }
            match (self.matching_instance(&constraint), self.form_that_holds(&constraint, &evidence, depth)) {
                (_, Some(form)) => missing.push((form, constraint)),
                (Some((instance, types)), None) => {
                    pending.extend(instance.context.iter().map(|part| (types.apply(part), depth - 1)))
                }
                (None, None) => {
                    let normal = givens.all.normalise(&constraint);
                    let is_closed = !normal.any(&mut |part| matches!(part, Type::Skolem(_)));
                    missing.extend((is_closed && normal != constraint).then_some((normal, constraint)));
                }
            }
        }
        missing
    }

    /// The given families of constraints that reduce once their arguments are refined, each with that form.
    pub fn refined_families(&self, assumptions: usize, givens: &Givens) -> Vec<(Type, Type)> {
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

    /// Adds what those families reduce to, and returns them.
    fn unfold_families(&self, wanted: &Wanted, evidence: &mut Evidence) -> Vec<(Type, Type)> {
        let native = &evidence.givens.native;
        let unfolded = self.refined_families(wanted.context.assumptions, evidence.givens);
        let implied = self.with_superclasses(unfolded.iter().map(|(_, refined)| refined.clone()).collect());
        evidence.dictionaries.extend(implied.iter().map(|constraint| native.normalise(constraint)));
        unfolded
    }

    /// Whether a dictionary was assumed that an instance matches, but could not have built.
    pub fn has_dictionary_beyond_instances(&self) -> bool {
        let assumed = self.assumptions.iter().flat_map(|assumed| &assumed.dictionaries);
        let all: TypeSet = assumed.map(|dictionary| self.metas.zonk(dictionary)).collect();
        let (matched, dictionaries): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|dictionary| self.matching_instance(dictionary).is_some());
        let givens = self.givens(0);
        let evidence = Evidence { dictionaries, givens: &givens };
        matched.iter().any(|dictionary| !self.holds(dictionary, &evidence, MAX_DEPTH))
    }

    /// The matched constructors whose contexts the constraint needs, though not alone.
    pub fn partial_contexts(&self, wanted: &Wanted, givens: &Givens) -> Vec<Name> {
        let (constraint, all) = (self.metas.zonk(&wanted.constraint), self.evidence(wanted, givens).dictionaries);
        let holds_with = |dictionaries| self.holds(&constraint, &Evidence { dictionaries, givens }, MAX_DEPTH);
        let partial = self.assumptions_from(wanted.context.assumptions).filter_map(|assumed| {
            let constructor = assumed.constructor?;
            let own: Vec<Type> = assumed.dictionaries.iter().map(|dictionary| self.metas.zonk(dictionary)).collect();
            let others = all.iter().filter(|dictionary| !own.contains(dictionary)).cloned().collect();
            (!holds_with(others) && !holds_with(own) && holds_with(all.clone())).then_some(constructor)
        });
        partial.collect()
    }

    fn holds(&self, constraint: &Type, evidence: &Evidence, depth: usize) -> bool {
        let constraint = evidence.givens.native.normalise(constraint);
        let (head, arguments) = constraint.spine();
        if depth == 0
            || evidence.dictionaries.contains(&constraint)
            || arguments.iter().any(|ty| matches!(ty.spine().0, Type::Meta(_)))
        {
            return true;
        }
        if let Some((left, right)) = constraint.as_equality() {
            return left == right || constraint.has_metas();
        }
        if head.head_name().and_then(crate::syntax::builtin::tuple_size).is_some() {
            return arguments.into_iter().all(|part| self.holds(part, evidence, depth - 1));
        }
        self.matching_instance(&constraint).is_some_and(|(instance, types)| {
            let mut context = instance.context.iter().map(|part| types.apply(part));
            // A variable that only a functional dependency determines is left to the compiler.
            context.all(|part| !part.free_variables().is_empty() || self.holds(&part, evidence, depth - 1))
        })
    }

    fn form_that_holds(&self, constraint: &Type, evidence: &Evidence, depth: usize) -> Option<Type> {
        if self.holds(constraint, evidence, depth) {
            return Some(constraint.clone());
        }
        let all = &evidence.givens.all;
        if let Some(given) = evidence.dictionaries.iter().find(|given| all.are_equal(given, constraint)) {
            return Some(given.clone());
        }
        if let Type::Family(..) = constraint {
            let refined = constraint.map_children(|argument| all.normalise(argument));
            return self.holds(&refined, evidence, depth).then_some(refined);
        }
        let (instance, types) =
            self.matching_instance(constraint).or_else(|| self.matching_instance(&all.normalise(constraint)))?;
        let mut chosen = Substitution::default();
        for part in instance.context.iter().filter(|part| types.apply(part).free_variables().is_empty()) {
            let form = self.form_that_holds(&types.apply(part), evidence, depth - 1)?;
            match_type(part, &form, &mut chosen).then_some(())?;
        }
        let mut types = types;
        types.extend(chosen);
        Some(types.apply(&instance.head))
    }

    pub fn matching_instance(&self, constraint: &Type) -> Option<(Instance, Substitution)> {
        let matching = |instance: &Instance| {
            let mut types = Substitution::default();
            match_type(&instance.head, constraint, &mut types).then(|| (instance.clone(), types))
        };
        match structural_instance(constraint) {
            Some(instance) => matching(&instance),
            None => {
                let givens = crate::solver::Givens::new(self.no_equations.clone());
                match crate::solver::Solver::new(self.project, self.module).lookup(constraint, &givens) {
                    crate::solver::Lookup::Found { instance, types, .. } => Some((instance, types)),
                    _ => self.project.instances(self.module, constraint).find_map(|all| all.iter().find_map(matching)),
                }
            }
        }
    }

    /// Applies the class's functional dependencies. Returns whether there is nothing more to learn.
    pub fn improve(&mut self, wanted: &Wanted, givens: &Givens) -> bool {
        let class = wanted.constraint.head_name().and_then(|name| self.project.class(name));
        if class.is_none_or(|class| class.dependencies.is_empty()) {
            return true;
        }
        let evidence = self.evidence(wanted, givens);
        self.improve_constraint(&wanted.constraint, &evidence, wanted.context.level, MAX_DEPTH)
    }

    fn improve_constraint(&mut self, constraint: &Type, evidence: &Evidence, level: usize, depth: usize) -> bool {
        let all = &evidence.givens.all;
        let Some(class) = constraint.head_name().and_then(|name| self.project.class(name)).filter(|_| depth > 0) else {
            return true;
        };
        let normal = all.normalise(&self.metas.zonk(constraint));
        let arguments = normal.spine().1;
        let determines = |candidate: &Type, from: &[usize], types: &mut Substitution| {
            let theirs = candidate.spine().1;
            let agrees = |at: &usize| {
                theirs.get(*at).zip(arguments.get(*at)).is_some_and(|(a, b)| match_type(&all.normalise(a), b, types))
            };
            candidate.head_name() == normal.head_name() && from.iter().all(agrees)
        };
        for (from, _) in &class.dependencies {
            if let Some(given) =
                evidence.dictionaries.iter().find(|given| determines(given, from, &mut Substitution::default()))
            {
                self.metas.unify(constraint, given, all);
                return true;
            }
            let instances: Vec<_> = self.project.instances(self.module, &normal).collect();
            for instance in instances.iter().flat_map(|instances| instances.iter()) {
                let mut types = Substitution::default();
                if determines(&instance.head, from, &mut types) {
                    for variable in instance.context.iter().chain([&instance.head]).flat_map(Type::free_variables) {
                        if types.get(variable).is_none() {
                            types.insert(variable, self.metas.fresh(level));
                        }
                    }
                    self.metas.unify(constraint, &types.apply(&instance.head), all);
                    for part in &instance.context {
                        self.improve_constraint(&types.apply(part), evidence, level, depth - 1);
                    }
                    return true;
                }
            }
        }
        false
    }

    /// Gives the numeric unknowns that nothing has determined their default types.
    pub fn default_unknowns(&mut self) {
        let constraints =
            self.with_superclasses(self.residual.iter().map(|constraint| self.metas.zonk(constraint)).collect());
        let candidates = std::cell::LazyCell::new(|| {
            let declared = self.decls.iter().find_map(|decl| match &decl.kind {
                DeclKind::Default(types) => Some(types.iter().filter_map(|ty| self.converter.ty(ty).ok()).collect()),
                _ => None,
            });
            declared
                .unwrap_or_else(|| vec![Type::Con(Name::new("GHC.Num.Integer", "Integer")), known::primitive("Double")])
        });
        let mut classes = indexmap::IndexMap::<MetaId, Vec<Name>>::new();
        for constraint in &constraints {
            if let (Type::Con(class), [Type::Meta(meta)]) = (constraint.spine().0, &constraint.spine().1[..]) {
                classes.entry(*meta).or_default().push(*class);
            }
        }
        classes.retain(|meta, classes| {
            self.metas.level(*meta) > 0 && classes.iter().any(|class| class.is("GHC.Num", "Num"))
        });
        let choose = |(meta, classes): (MetaId, Vec<Name>)| {
            let fits = |ty: &&Type| {
                classes
                    .iter()
                    .all(|&class| self.matching_instance(&Type::app(Type::Con(class), (*ty).clone())).is_some())
            };
            Some((meta, candidates.iter().find(fits)?.clone()))
        };
        let chosen: Vec<_> = classes.into_iter().filter_map(choose).collect();
        chosen.into_iter().for_each(|(meta, ty)| self.metas.set(meta, ty));
    }
}

/// The instances of `Typeable` and the like, which the compiler makes up.
fn structural_instance(constraint: &Type) -> Option<Instance> {
    let Type::App(class, argument) = constraint else { return None };
    let context = match (class.head_name()?.base.as_str(), &**argument) {
        ("Typeable", Type::App(..)) => {
            let [function, argument] = ["f", "a"].map(|name| Type::Var(intern(name)));
            let of = |ty| Type::app((**class).clone(), ty);
            return Some(Instance {
                context: vec![of(function.clone()), of(argument.clone())],
                head: of(Type::app(function, argument)),
                kinds: Vec::new(),
                overlap: Default::default(),
                inferred_in: None,
            });
        }
        ("Typeable", Type::Con(_) | Type::Promoted(_))
        | ("Typeable" | "KnownNat" | "KnownSymbol", Type::Literal(_)) => Vec::new(),
        _ => return None,
    };
    Some(Instance {
        context,
        head: constraint.clone(),
        kinds: Vec::new(),
        overlap: Default::default(),
        inferred_in: None,
    })
}
