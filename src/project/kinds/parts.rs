//! The kinds of the types that a proof goes through or past.

use rustc_hash::FxHashMap;

use super::inference::KindInference;
use super::scheme::constraint;
use crate::source::intern;
use crate::types::{Kind, Type};

/// The kinds of whole types and of arguments, where they are not `*`.
#[derive(Debug, Default)]
pub struct PartKinds {
    kinds: FxHashMap<Type, Kind>,
    /// Whether one was taken for `*` only because nothing said otherwise.
    has_guess: bool,
}

impl PartKinds {
    pub fn of(&self, ty: &Type) -> &Kind {
        self.kinds.get(ty).unwrap_or(&Kind::Star)
    }

    /// Whether all are known to be built from `*` and `->`.
    pub fn are_haskell98(&self) -> bool {
        !self.has_guess && self.kinds.values().all(Kind::is_haskell98)
    }

    pub fn extend(&mut self, more: PartKinds) {
        self.has_guess |= more.has_guess;
        more.kinds.into_iter().for_each(|(ty, kind)| self.insert(ty, kind));
    }

    /// A type such as `Proxy` can have one kind here and another there.
    fn insert(&mut self, ty: Type, kind: Kind) {
        let known = self.kinds.entry(ty).or_insert_with(|| kind.clone());
        if *known != kind {
            *known = Kind::Variable(intern("k"));
        }
    }
}

impl KindInference<'_> {
    /// The kinds in these equations, given what has been observed.
    pub fn kinds_in<'t>(mut self, equations: impl Iterator<Item = (&'t Type, &'t Type)>) -> PartKinds {
        self.arguments = Some(Vec::new());
        let mut wholes = Vec::new();
        for (left, right) in equations {
            let kind = self.infer(left);
            self.check(right, &kind);
            wholes.extend([(left.clone(), kind.clone()), (right.clone(), kind)]);
        }
        // What still lacks arguments is no argument itself, or else is found as one.
        wholes.retain(|(_, kind)| {
            let kind = self.metas.resolve(kind);
            kind.as_function().is_none() && *kind != constraint() && !matches!(kind, Type::Meta(_))
        });
        let mut found = PartKinds::default();
        for (ty, kind) in self.arguments.take().into_iter().flatten().chain(wholes) {
            let is_guess = self.unknowns_in(&kind).iter().any(|(_, is_representation)| !is_representation);
            found.has_guess |= is_guess && !matches!(ty, Type::Meta(_));
            let kind = self.defaulted(&kind);
            if kind != Kind::Star {
                found.insert(ty, kind);
            }
        }
        found
    }
}
