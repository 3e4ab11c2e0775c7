//! What may be assumed at one place in a program.

use super::{Solver, conjuncts};
use crate::source::Extension;
use crate::types::{Equations, Metas, Skolem, Substitution, Type, TypeSet, may_unify};

/// How far superclasses are followed. They can be cyclic, and to stop early only loses givens.
const MAX_SUPERCLASS_DEPTH: usize = 64;
const MAX_DICTIONARIES: usize = 5_000;

#[derive(Clone)]
pub struct Givens<'f> {
    pub equations: Equations<'f>,
    /// Closed under superclasses.
    dictionaries: TypeSet,
    /// The variables that a pattern or an instance head binds. An instance is chosen as if no type could replace them.
    pub opaque: Vec<Skolem>,
}

impl<'f> Givens<'f> {
    pub fn new(equations: Equations<'f>) -> Self {
        Self { equations, dictionaries: TypeSet::default(), opaque: Vec::new() }
    }

    pub fn dictionaries(&self) -> impl Iterator<Item = &Type> {
        self.dictionaries.iter()
    }

    /// The constraint must be in its normal form.
    pub(super) fn has(&self, constraint: &Type, metas: &Metas) -> bool {
        self.dictionaries.contains(constraint) || self.rivals_of(constraint, metas).any(|given| given == *constraint)
    }

    /// The normal forms of the dictionaries that may be of the same class.
    pub(super) fn rivals_of(&self, constraint: &Type, metas: &Metas) -> impl Iterator<Item = Type> {
        let class = constraint.head_name();
        let candidates =
            self.dictionaries.iter().filter(move |given| given.head_name().is_none_or(|own| Some(own) == class));
        candidates.map(|given| self.equations.normalise(&metas.zonk(given)))
    }
}

impl Solver<'_> {
    /// Adds constraints and all that they imply. Their solved unknowns must have been replaced.
    pub fn assume(&self, givens: &mut Givens, constraints: impl IntoIterator<Item = Type>) {
        let mut waiting: Vec<Type> = constraints.into_iter().collect();
        for _ in 0..MAX_SUPERCLASS_DEPTH {
            let mut has_new_equations = false;
            for constraint in std::mem::take(&mut waiting) {
                let constraint = givens.equations.normalise(&constraint);
                if let Some((left, right)) = constraint.as_equality() {
                    givens.equations.assume(left, right);
                    has_new_equations = true;
                } else if let Some(parts) = conjuncts(&constraint) {
                    waiting.extend(parts);
                } else if constraint.is_implicit_parameter() {
                    givens.dictionaries.retain(|outer| !constraint.rebinds(outer));
                    givens.dictionaries.insert(constraint);
                } else if givens.dictionaries.insert(constraint.clone()) {
                    waiting.extend(self.superclasses(&constraint));
                }
            }
            // An equation may let a family of constraints reduce, or say which class a variable is.
            if has_new_equations {
                let unsettled = givens.dictionaries.iter().filter(|given| given.head_name().is_none());
                waiting.extend(unsettled.cloned());
            }
            if waiting.is_empty() || givens.dictionaries.len() > MAX_DICTIONARIES {
                break;
            }
        }
    }

    /// What a constraint implies directly.
    pub fn superclasses(&self, constraint: &Type) -> Vec<Type> {
        let (binders, context, head) = constraint.split_forall();
        let implied = match head.head_name().and_then(|name| self.project.class(name)) {
            Some(class) => {
                let arguments = Substitution::of(&class.parameters, head.spine().1.into_iter().cloned());
                class.superclasses.iter().map(|superclass| arguments.apply(superclass)).collect()
            }
            None => conjuncts(head).unwrap_or_default(),
        };
        implied.into_iter().map(|implied| Type::forall(binders.to_vec(), context.to_vec(), implied)).collect()
    }

    /// The constraints and all that they imply, equalities included.
    pub fn with_superclasses(&self, constraints: impl IntoIterator<Item = Type>) -> TypeSet {
        self.implications(constraints, &Equations::none())
    }

    /// As [`Solver::with_superclasses`], and what families of constraints reduce to.
    pub fn implications(&self, constraints: impl IntoIterator<Item = Type>, equations: &Equations) -> TypeSet {
        let mut all: TypeSet = constraints.into_iter().collect();
        let mut done = 0;
        for _ in 0..MAX_SUPERCLASS_DEPTH {
            for at in std::mem::replace(&mut done, all.len())..all.len().min(MAX_DICTIONARIES) {
                let normal = equations.normalise(&all[at]);
                let implied = self.superclasses(&normal);
                all.extend([normal].into_iter().chain(implied));
            }
        }
        all
    }

    /// Whether solving unknowns could make the constraint a given. Until that is settled, no instance is used.
    ///
    /// GHC counts a stuck family among the unknowns, unless a given mentions it too:
    ///
    /// ```haskell
    /// instance C a
    /// f :: C b => F a -> b -> String
    /// f x _ = method x   -- rejected, since `F a` may yet be `b`
    /// ```
    pub(super) fn may_become_given(&self, wanted: &Type, givens: &Givens, metas: &Metas) -> bool {
        let is_given = |family: &Type| {
            givens.dictionaries().any(|given| givens.equations.normalise(&metas.zonk(given)).contains(family))
        };
        let is_open = |part: &Type| matches!(part, Type::Family(..)) && (part.has_metas() || !is_given(part));
        let may_match = |given: Type| {
            (wanted.has_metas() || wanted.has_families() || given.has_metas())
                && given.head_name() == wanted.head_name()
                && may_unify([(&given, wanted)], is_open).is_some()
        };
        !self.module.source.extensions.has(Extension::IncoherentInstances)
            && givens.rivals_of(wanted, metas).any(may_match)
    }
}
