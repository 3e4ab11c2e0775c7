//! Putting types in the place of variables, and finding what to put there.

use super::{Binder, Scheme, Type};
use crate::source::{Word, intern};

/// A later entry for a variable hides an earlier one.
#[derive(Clone, Debug, Default)]
pub struct Substitution(Vec<(Word, Type)>);

impl FromIterator<(Word, Type)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Word, Type)>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

impl Substitution {
    pub fn of<'a>(binders: impl IntoIterator<Item = &'a Binder>, types: impl IntoIterator<Item = Type>) -> Self {
        binders.into_iter().map(|binder| binder.name).zip(types).collect()
    }

    pub fn get(&self, variable: Word) -> Option<&Type> {
        self.0.iter().rev().find(|(name, _)| *name == variable).map(|(_, ty)| ty)
    }

    pub fn insert(&mut self, variable: Word, ty: Type) {
        self.0.push((variable, ty));
    }

    pub fn extend(&mut self, more: Substitution) {
        self.0.extend(more.0);
    }

    pub fn apply(&self, ty: &Type) -> Type {
        if self.0.is_empty() {
            return ty.clone();
        }
        ty.replace(&mut |part| match part {
            Type::Var(name) => self.get(*name).cloned(),
            Type::Forall(scheme) => Some(self.apply_under_binders(part, scheme)),
            _ => None,
        })
    }

    fn apply_under_binders(&self, ty: &Type, scheme: &Scheme) -> Type {
        let free: Vec<Word> =
            ty.free_variables().into_iter().flat_map(|v| self.apply(&Type::Var(v)).free_variables()).collect();
        let mut inner = self.clone();
        let mut binders = scheme.binders.clone();
        for binder in &mut binders {
            let name = binder.name;
            if free.contains(&name) {
                binder.name = unused_name(&name, |new| free.contains(&new) || ty.contains(&Type::Var(new)));
            }
            inner.insert(name, binder.to_type());
        }
        let context = scheme.context.iter().map(|constraint| inner.apply(constraint)).collect();
        Type::forall(binders, context, inner.apply(&scheme.body))
    }
}

/// `stem` itself, or with the lowest number after it that is not taken.
pub fn unused_name(stem: &str, is_taken: impl Fn(Word) -> bool) -> Word {
    let (mut name, mut number) = (intern(stem), 0);
    while is_taken(name) {
        number += 1;
        name = intern(&format!("{stem}{number}"));
    }
    name
}

/// Extends `found` so that it turns the variables of `pattern` into `ty`.
pub fn match_type(pattern: &Type, ty: &Type, found: &mut Substitution) -> bool {
    match (pattern, ty) {
        (Type::Var(name), _) => match found.get(*name) {
            Some(earlier) => earlier == ty,
            None => {
                found.insert(*name, ty.clone());
                true
            }
        },
        (Type::App(f, a), Type::App(g, b)) => match_type(f, g, found) && match_type(a, b, found),
        _ => pattern == ty,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_binder_steps_aside_for_a_variable_that_is_put_under_it() {
        let [a, b] = [intern("a"), intern("b")];
        let ty = Type::forall(vec![Binder::named(b)], Vec::new(), Type::function(Type::Var(a), Type::Var(b)));
        let result = Substitution::from_iter([(a, Type::Var(b))]).apply(&ty);
        assert_eq!(result.to_string(), "forall b1. b -> b1");
    }
}
