//! Chooses an instance, by GHC's rules for overlap and incoherence.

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

    /// As [`Solver::lookup`], but the context of a derived instance is not inferred yet.
    pub(super) fn choose(&self, wanted: &Type, givens: &Givens) -> Lookup {
        let mut visible: Vec<_> = self.project.instances(self.module, wanted).collect();
        let is_overlapped = |instance: &Instance| instance.overlap != Overlap::None || is_for_any_type(instance);
        let may_have_rivals = visible
            .iter()
            .flat_map(|all| all.iter())
            .any(|instance| matches(instance, wanted) && is_overlapped(instance));
        // A rival for some other type lives in that type's module, which the constraint does not lead to.
        if let Some(class) = wanted.head_name().filter(|_| may_have_rivals) {
            for more in self.project.instances_in_reach(self.module, class) {
                if !visible.iter().any(|known| std::sync::Arc::ptr_eq(known, &more)) {
                    visible.push(more);
                }
            }
        }
        let (mut matching, others): (Vec<&Instance>, Vec<&Instance>) =
            visible.iter().flat_map(|all| all.iter()).partition(|instance| matches(instance, wanted));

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
        let is_rival = |other: &&Instance| overlaps(other, &chosen.head, |part| matches!(part, Type::Var(_)));
        let has_rivals = matching.len() > 1 || may_have_rivals && others.iter().any(is_rival);
        let mut types = Substitution::default();
        match_type(&chosen.head, wanted, &mut types);
        Lookup::Found { instance: chosen.clone(), types, has_rivals }
    }
}

fn matches(instance: &Instance, constraint: &Type) -> bool {
    match_type(&instance.head, constraint, &mut Substitution::default())
}

fn overlaps(instance: &Instance, constraint: &Type, is_open: impl Fn(&Type) -> bool) -> bool {
    may_unify([(&renamed_apart(&instance.head), constraint)], is_open).is_some()
}

/// Whether an argument of its head is a bare variable, or a list or the like of one: what others tend to overlap.
fn is_for_any_type(instance: &Instance) -> bool {
    let is_general = |argument: &&Type| match argument.head() {
        Type::Con(name) => name.module == crate::syntax::builtin::MODULE && !argument.is_closed(),
        other => matches!(other, Type::Var(_)),
    };
    instance.head.spine().1.iter().any(is_general)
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
