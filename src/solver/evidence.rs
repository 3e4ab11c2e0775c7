//! What the solver answers.

use crate::types::{Instance, Type};

#[derive(Clone, Debug)]
pub enum Answer {
    Solved(Evidence),
    /// The evidence has [`Evidence::Pending`] in it. If what is pending has no unknowns, the constraint does not hold.
    Stuck(Evidence),
    /// The search passed a limit.
    GaveUp,
}

/// Where a dictionary comes from.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// This given, or superclass of one, in its normal form.
    Given(Type),
    Instance {
        instance: Instance,
        /// Whether another instance could serve a constraint that this one matches.
        has_rivals: bool,
        context: Vec<Evidence>,
    },
    /// The compiler makes it up, from these: `Typeable`, `KnownNat`, `Coercible`.
    BuiltIn(Vec<Evidence>),
    /// The two sides of an equality are one type.
    Equal,
    /// It is the dictionary that is being built further out.
    Cycle,
    All(Vec<Evidence>),
    /// Nothing solves this, or not yet.
    Pending(Type),
}

impl Answer {
    pub fn is_solved(&self) -> bool {
        matches!(self, Answer::Solved(_))
    }
}

impl Evidence {
    /// This evidence and all that it is made from, outermost first.
    pub fn parts(&self) -> Vec<&Evidence> {
        let (mut found, mut waiting) = (Vec::new(), vec![self]);
        while let Some(next) = waiting.pop() {
            found.push(next);
            if let Evidence::Instance { context: inner, .. } | Evidence::BuiltIn(inner) | Evidence::All(inner) = next {
                waiting.extend(inner.iter().rev());
            }
        }
        found
    }

    /// Whether it uses an instance that other types, or less knowledge of them, could exchange for another.
    pub fn has_rivals(&self) -> bool {
        self.parts().into_iter().any(|part| matches!(part, Evidence::Instance { has_rivals: true, .. }))
    }

    /// Whether both give the same dictionary. Where no instance has a rival, every way to it does.
    pub fn chooses_as(&self, other: &Evidence) -> bool {
        let agree = |these: &[Evidence], those: &[Evidence]| {
            these.len() == those.len() && these.iter().zip(those).all(|(this, that)| this.chooses_as(that))
        };
        match (self, other) {
            (
                Evidence::Instance { instance, context, .. },
                Evidence::Instance { instance: theirs, context: those, .. },
            ) => instance.head == theirs.head && agree(context, those),
            (Evidence::All(these), Evidence::All(those)) if agree(these, those) => true,
            (Evidence::Cycle, _) | (_, Evidence::Cycle) => true,
            _ => !self.has_rivals() && !other.has_rivals(),
        }
    }

    /// The constraints that are still to be solved.
    pub fn pending(&self) -> Vec<&Type> {
        let constraints = self.parts().into_iter().filter_map(|part| match part {
            Evidence::Pending(constraint) => Some(constraint),
            _ => None,
        });
        constraints.collect()
    }
}
