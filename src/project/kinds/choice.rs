//! Instances and family equations that only kinds tell apart.
//!
//! ```haskell
//! type family Value (a :: k) where
//!   Value (a :: Type) = a
//!   Value (a :: Bool) = String
//! ```

use super::Kinding;
use super::inference::KindInference;
use crate::project::{Converter, Project};
use crate::source::Word;
use crate::syntax::{TypeExpr, TypeKind};
use crate::types::{FamilyRule, Instance, Kind, Substitution, Type, match_type};

#[derive(PartialEq)]
enum Fit {
    Yes,
    No,
    /// It depends on the kind of a variable, which a type does not carry.
    Perhaps,
}

impl Converter<'_> {
    /// The variables that a pattern gives a kind, other than a mere kind variable.
    pub fn annotated_variables(&self, pattern: &TypeExpr) -> Vec<(Word, Kind)> {
        let mut found = Vec::new();
        for part in pattern.descendants() {
            match &part.kind {
                TypeKind::Kinded(inner, kind) if !inner.span.contains(kind.span) => {
                    if let Ok(Type::Var(name)) = self.ty(inner) {
                        found.push((name, self.kind(kind)));
                    }
                }
                TypeKind::Forall(binders, _) => {
                    found.extend(self.binders(binders).into_iter().filter_map(|own| Some((own.name, own.kind?))));
                }
                _ => {}
            }
        }
        found.retain(|(_, kind)| !matches!(kind, Kind::Variable(_)));
        found
    }
}

impl Project {
    /// Whether the head of an instance, which matches the constraint, could also have its kinds.
    pub fn may_have_kinds_of(&self, instance: &Instance, constraint: &Type) -> bool {
        let mut types = Substitution::default();
        instance.kinds.is_empty()
            || !match_type(&instance.head, constraint, &mut types)
            || self.fit(&instance.kinds, &types) != Fit::No
    }

    /// Leaves out the rules that are for other kinds than these arguments have, or may have.
    pub(in crate::project) fn rules_at_kinds(
        &self,
        rules: Vec<FamilyRule>,
        arguments: &[Type],
        is_closed: bool,
    ) -> Vec<FamilyRule> {
        if rules.iter().all(|rule| rule.kinds.is_empty()) {
            return rules;
        }
        let fit = |rule: &FamilyRule| {
            let mut types = Substitution::default();
            let matches = rule.arguments.iter().zip(arguments).all(|(pattern, ty)| match_type(pattern, ty, &mut types));
            matches.then(|| self.fit(&rule.kinds, &types))
        };
        let mut fitting: Vec<(Option<Fit>, FamilyRule)> = rules.into_iter().map(|rule| (fit(&rule), rule)).collect();
        fitting.retain(|(fit, _)| *fit != Some(Fit::No));
        // A kind that is written only to be explicit has no rival.
        let has_rivals = fitting.iter().filter(|(fit, _)| fit.is_some()).count() > 1;
        let is_usable = |(fit, _): &(Option<Fit>, FamilyRule)| !has_rivals || *fit != Some(Fit::Perhaps);
        if is_closed {
            fitting.into_iter().take_while(is_usable).map(|(_, rule)| rule).collect()
        } else {
            fitting.into_iter().filter(is_usable).map(|(_, rule)| rule).collect()
        }
    }

    fn fit(&self, kinds: &[(Word, Kind)], types: &Substitution) -> Fit {
        let mut inference = KindInference::new(self);
        let mut is_known = true;
        for (ty, kind) in kinds.iter().filter_map(|(name, kind)| Some((types.get(*name)?, kind))) {
            is_known &= !matches!(inference.general_kind_of(ty), Kind::Variable(_));
            inference.observe(ty, Some(kind));
        }
        match inference.verdict() {
            Kinding::Ill(_) => Fit::No,
            _ if is_known => Fit::Yes,
            _ => Fit::Perhaps,
        }
    }
}
