//! Chooses an instance, by GHC's rules for overlap and incoherence.

use std::sync::Arc;

use super::{Givens, Solver};
use crate::types::{Instance, Overlap, Substitution, Type, match_type, may_unify, renamed_apart};

pub enum Lookup {
    Found {
        instance: Instance,
        /// What the variables of its head stand for.
        types: Substitution,
        /// Whether another instance could serve a constraint that this one matches.
        has_rivals: bool,
    },
    /// No instance matches.
    None,
    /// Several match, or another would once more is known about the types.
    Unsure,
}

impl Solver<'_> {
    /// The constraint must be in its normal form.
    pub fn lookup(&self, wanted: &Type, givens: &Givens) -> Lookup {
        match self.choose(wanted, givens) {
            Lookup::Found { instance, types, has_rivals } => {
                Lookup::Found { instance: self.with_inferred_context(instance, None), types, has_rivals }
            }
            other => other,
        }
    }

    /// Whether some choice of its unknowns may lead a stuck constraint to an instance.
    pub fn may_hold_later(&self, stuck: &Type) -> bool {
        let is_open = |ty: &Type| matches!(ty.head(), Type::Meta(_) | Type::Family(..)) && ty.has_metas();
        let Some(class) = stuck.head_name().filter(|_| !stuck.spine().1.into_iter().any(is_open)) else {
            return stuck.has_metas();
        };
        let mut all: Vec<_> = self.project.instances(self.module, stuck).collect();
        all.extend(self.project.instances_in_reach(self.module, class).iter().cloned());
        stuck.has_metas() && all.iter().flat_map(|all| all.iter()).any(|instance| overlaps(instance, stuck, is_open))
    }

    /// As [`Solver::lookup`], but the context of a derived instance is not inferred yet.
    pub(super) fn choose(&self, wanted: &Type, givens: &Givens) -> Lookup {
        let mut visible: Vec<_> = self.project.instances(self.module, wanted).collect();
        // A rival for some other type lives in that type's module, which the constraint does not lead to.
        let may_have_rivals =
            near(&visible, wanted).any(|instance| matches(instance, wanted) && !instance.head.is_closed());
        if let Some(class) = wanted.head_name().filter(|_| may_have_rivals) {
            let nearest = visible.len();
            for more in self.project.instances_in_reach(self.module, class).iter() {
                if !visible[..nearest].iter().any(|known| Arc::ptr_eq(known, more)) {
                    visible.push(more.clone());
                }
            }
        }
        let (mut matching, others): (Vec<&Instance>, Vec<&Instance>) =
            near(&visible, wanted).partition(|instance| matches(instance, wanted));

        if matching.len() > 1 {
            matching.retain(|instance| self.project.may_have_kinds_of(instance, wanted));
        }
        let best: Vec<&Instance> =
            matching.iter().copied().filter(|this| !matching.iter().any(|other| overrides(other, this))).collect();
        let coherent: Vec<&Instance> = best.iter().copied().filter(|instance| is_coherent(instance)).collect();
        let chosen = match (&coherent[..], &best[..]) {
            // Incoherent instances promise that any of them will do.
            ([only], _) | ([], [only, ..]) => *only,
            (_, []) => return Lookup::None,
            _ => return Lookup::Unsure,
        };

        let is_open = |part: &Type| match part {
            Type::Skolem(skolem) => !givens.opaque.contains(skolem),
            _ => matches!(part, Type::Var(_) | Type::Family(..)),
        };
        let may_match_later = |other: &&Instance| is_coherent(other) && overlaps(other, wanted, is_open);
        if is_coherent(chosen)
            && wanted.any(&mut |part| is_open(part) || part.has_metas())
            && others.iter().any(may_match_later)
        {
            return Lookup::Unsure;
        }
        let is_rival = |other: &Instance| {
            !matches(other, wanted) && overlaps(other, &chosen.head, |part| matches!(part, Type::Var(_)))
        };
        let has_rivals = matching.len() > 1 || may_have_rivals && near(&visible, &chosen.head).any(is_rival);
        let mut types = Substitution::default();
        match_type(&chosen.head, wanted, &mut types);
        Lookup::Found { instance: chosen.clone(), types, has_rivals }
    }
}

/// The instances that the outermost constructor of the last argument does not rule out. For `Show [a]` that is one
/// in a hundred.
fn near<'i>(instances: &'i [Arc<[Instance]>], constraint: &Type) -> impl Iterator<Item = &'i Instance> + use<'i> {
    let last_constructor = |ty: &Type| if let Type::App(_, last) = ty { last.head_name() } else { None };
    let wanted = last_constructor(constraint);
    let may_fit = move |instance: &&Instance| {
        wanted.is_none_or(|wanted| last_constructor(&instance.head).is_none_or(|own| own == wanted))
    };
    instances.iter().flat_map(|all| all.iter()).filter(may_fit)
}

fn matches(instance: &Instance, constraint: &Type) -> bool {
    match_type(&instance.head, constraint, &mut Substitution::default())
}

fn overlaps(instance: &Instance, constraint: &Type, is_open: impl Fn(&Type) -> bool) -> bool {
    !clashes(&instance.head, constraint) && may_unify([(&renamed_apart(&instance.head), constraint)], is_open).is_some()
}

/// A quick test that rules out most instances: some place has two different constructors.
fn clashes(this: &Type, that: &Type) -> bool {
    match (this, that) {
        (Type::App(f, a), Type::App(g, b)) => clashes(f, g) || clashes(a, b),
        (Type::Con(_) | Type::Promoted(_) | Type::App(..), Type::Con(_) | Type::Promoted(_) | Type::App(..)) => {
            this != that
        }
        _ => false,
    }
}

fn is_coherent(instance: &Instance) -> bool {
    instance.overlap != Overlap::Incoherent
}

/// Whether `specific` takes the place of `general` where both match.
fn overrides(specific: &Instance, general: &Instance) -> bool {
    use Overlap::*;
    let is_allowed = matches!(general.overlap, Overlappable | Overlaps | Incoherent)
        || matches!(specific.overlap, Overlapping | Overlaps | Incoherent);
    is_allowed && matches(general, &specific.head) && !matches(specific, &general.head)
}
