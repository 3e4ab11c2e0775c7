//! One step of reduction for a type family.

use super::{Substitution, Type, match_type};
use crate::source::intern;
use crate::syntax::Name;

#[derive(Clone, Debug)]
pub struct FamilyRule {
    pub arguments: Vec<Type>,
    pub result: Type,
}

/// Whatever knows the equations of families.
pub trait Families {
    /// The rules that may apply to these arguments, and whether they are tried in order.
    fn rules(&self, family: Name, arguments: &[Type]) -> (Vec<FamilyRule>, bool);
}

/// What the application reduces to in one step. The arguments must be reduced already.
pub fn reduce(families: &dyn Families, family: Name, arguments: &[Type]) -> Option<Type> {
    if let Some(result) = arithmetic(family, arguments) {
        return Some(result);
    }
    let (rules, is_closed) = families.rules(family, arguments);
    for (position, rule) in rules.iter().enumerate() {
        let mut found = Substitution::default();
        if rule.arguments.iter().zip(arguments).all(|(pattern, ty)| match_type(pattern, ty, &mut found)) {
            let result = found.apply(&rule.result);
            let is_harmless = |earlier: &FamilyRule| is_apart(earlier, arguments) || is_compatible(earlier, rule);
            if !is_closed || rules[..position].iter().all(is_harmless) {
                return Some(result);
            }
        }
    }
    None
}

/// Whether the rule cannot match, whatever the variables and stuck families turn out to be.
fn is_apart(rule: &FamilyRule, arguments: &[Type]) -> bool {
    let mut unifier = Unifier::default();
    !rule.arguments.iter().zip(arguments).all(|(pattern, ty)| unifier.unify(pattern, ty))
}

/// Whether two rules agree wherever both apply.
fn is_compatible(first: &FamilyRule, second: &FamilyRule) -> bool {
    let renamed = |ty: &Type| {
        ty.replace(&mut |part| match part {
            Type::Var(name) => Some(Type::Var(intern(&format!("{name}#")))),
            _ => None,
        })
    };
    let mut unifier = Unifier::default();
    let overlap = first.arguments.iter().zip(&second.arguments).all(|(a, b)| unifier.unify(a, &renamed(b)));
    !overlap || unifier.apply(&first.result) == unifier.apply(&renamed(&second.result))
}

/// Unification in which everything but a constructor may stand for any type.
#[derive(Default)]
struct Unifier(Vec<(Type, Type)>);

impl Unifier {
    fn apply(&self, ty: &Type) -> Type {
        ty.replace(&mut |part| self.0.iter().find(|(from, _)| from == part).map(|(_, to)| self.apply(to)))
    }

    fn unify(&mut self, left: &Type, right: &Type) -> bool {
        let is_open = |ty: &Type| matches!(ty, Type::Var(_) | Type::Skolem(_) | Type::Meta(_) | Type::Family(..));
        match (self.apply(left), self.apply(right)) {
            (Type::App(f, a), Type::App(g, b)) => self.unify(&f, &g) && self.unify(&a, &b),
            (open, other) | (other, open) if is_open(&open) => {
                // An infinite type is not ruled out, as a family can loop.
                if !other.contains(&open) {
                    self.0.push((open, other));
                }
                true
            }
            (left, right) => left == right,
        }
    }
}

/// The families on natural numbers that have no equations, since the compiler computes them.
fn arithmetic(family: Name, arguments: &[Type]) -> Option<Type> {
    let [left, right] = arguments else { return None };
    let number = |ty: &Type| match ty {
        Type::Literal(digits) if family.module == "GHC.TypeNats" => digits.parse::<u128>().ok(),
        _ => None,
    };
    let result = match (family.base.as_str(), number(left), number(right)) {
        ("+" | "-", _, Some(0)) | ("*", _, Some(1)) => return Some(left.clone()),
        ("+", Some(0), _) | ("*", Some(1), _) => return Some(right.clone()),
        ("+", a, b) => a?.checked_add(b?),
        ("-", a, b) => a?.checked_sub(b?),
        ("*", a, b) => a?.checked_mul(b?),
        _ => None,
    };
    Some(Type::Literal(intern(&result?.to_string())))
}
