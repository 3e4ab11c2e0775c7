//! One step of reduction for a type family.

use std::cmp::Ordering;

use super::{Kind, Substitution, Type, TypeSet, match_type, may_unify};
use crate::source::{Word, intern};
use crate::syntax::Name;

#[derive(Clone, Debug)]
pub struct FamilyRule {
    pub arguments: Vec<Type>,
    pub result: Type,
    /// The kinds that its left side writes for its variables.
    pub kinds: Vec<(Word, Kind)>,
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
        if let Some(result) = rule.result_at(arguments) {
            let is_harmless = |earlier: &FamilyRule| is_apart(earlier, arguments) || is_compatible(earlier, rule);
            // Instances of an open family that disagree are told apart by kinds, which a `Type` does not have.
            let rivals = if is_closed { &rules[..position] } else { &rules[..] };
            if rivals.iter().all(is_harmless) {
                return (results_by_kind(&rules[position..], is_closed, arguments).len() == 1).then_some(result);
            }
        }
    }
    None
}

/// For rules that differ only in kinds, which types do not show: the one result that has the head of `other`.
///
/// ```haskell
/// type instance Sing x = SNat x
/// type instance Sing x = SBool x   -- a `Sing x` that meets an `SBool y` is this one
/// ```
pub fn reduce_by_kind(families: &dyn Families, family: Name, arguments: &[Type], other: &Type) -> Option<Type> {
    let (rules, is_closed) = families.rules(family, arguments);
    let mut results = results_by_kind(&rules, is_closed, arguments);
    if is_closed && results.len() < 2 {
        return None;
    }
    results.retain(|result| result.head() == other.head());
    results.pop().filter(|_| results.is_empty())
}

/// The results of the first rule that matches, and of the later ones that only a kind can tell from it.
fn results_by_kind(rules: &[FamilyRule], is_closed: bool, arguments: &[Type]) -> TypeSet {
    let mut matching = rules.iter().filter_map(|rule| Some((rule, rule.result_at(arguments)?)));
    let Some((first, result)) = matching.next() else { return TypeSet::default() };
    let rivals = matching.filter(|(later, _)| !is_closed || first.result_at(&later.arguments).is_some());
    [result].into_iter().chain(rivals.map(|(_, result)| result)).collect()
}

impl FamilyRule {
    fn result_at(&self, arguments: &[Type]) -> Option<Type> {
        let mut found = Substitution::default();
        let matches = self.arguments.iter().zip(arguments).all(|(pattern, ty)| match_type(pattern, ty, &mut found));
        matches.then(|| found.apply(&self.result))
    }
}

/// Whether the rule cannot match, whatever the variables and stuck families turn out to be.
fn is_apart(rule: &FamilyRule, arguments: &[Type]) -> bool {
    let patterns: Vec<Type> = rule.arguments.iter().map(renamed_apart).collect();
    may_unify(patterns.iter().zip(arguments), is_open).is_none()
}

/// Whether two rules agree wherever both apply.
fn is_compatible(first: &FamilyRule, second: &FamilyRule) -> bool {
    let theirs: Vec<Type> = second.arguments.iter().map(renamed_apart).collect();
    may_unify(first.arguments.iter().zip(&theirs), |ty| matches!(ty, Type::Var(_)))
        .is_none_or(|mut unified| unified(&first.result) == unified(&renamed_apart(&second.result)))
}

/// Everything but a constructor may stand for any type.
fn is_open(ty: &Type) -> bool {
    matches!(ty, Type::Var(_) | Type::Skolem(_) | Type::Meta(_) | Type::Family(..))
}

/// With variables that no other type has.
pub fn renamed_apart(ty: &Type) -> Type {
    ty.replace(&mut |part| match part {
        Type::Var(name) => Some(Type::Var(intern(&format!("{name}#")))),
        _ => None,
    })
}

/// The text of a symbol that has no escapes.
fn symbol(ty: &Type) -> Option<&'static str> {
    let Type::Literal(text) = ty else { return None };
    text.as_str().strip_prefix('"')?.strip_suffix('"').filter(|inside| !inside.contains('\\'))
}

/// The families on numbers and symbols that have no equations, since the compiler computes them.
fn arithmetic(family: Name, arguments: &[Type]) -> Option<Type> {
    let [left, right] = arguments else { return None };
    let number = |ty: &Type| match ty {
        Type::Literal(digits) => digits.parse::<u128>().ok(),
        _ => None,
    };
    let promoted = |base| Some(Type::Promoted(Name::new("GHC.Types", base)));
    let ordering = |order| match order {
        Ordering::Less => promoted("LT"),
        Ordering::Equal => promoted("EQ"),
        Ordering::Greater => promoted("GT"),
    };
    // Newer versions of `base` declare some of them in an `Internal` module.
    let module = family.module.trim_end_matches(".Internal");
    let is_comparison = family.is("Data.Type.Ord", "Compare");
    if is_comparison && let Some((a, b)) = number(left).zip(number(right)) {
        return ordering(a.cmp(&b));
    }
    if module == "GHC.TypeLits" && family.base == "CmpSymbol" || is_comparison && symbol(left).is_some() {
        return ordering(if left == right { Ordering::Equal } else { symbol(left)?.cmp(symbol(right)?) });
    }
    if family.is("GHC.TypeLits", "AppendSymbol") {
        return Some(Type::Literal(intern(&format!("\"{}{}\"", symbol(left)?, symbol(right)?))));
    }
    if module != "GHC.TypeNats" {
        return None;
    }
    let result = match (family.base.as_str(), number(left), number(right)) {
        ("<=?", Some(0), _) => return promoted("True"),
        ("<=?", ..) if left == right => return promoted("True"),
        ("<=?", a, b) => return promoted(if a? <= b? { "True" } else { "False" }),
        ("CmpNat", ..) if left == right => return ordering(Ordering::Equal),
        ("CmpNat", a, b) => return ordering(a?.cmp(&b?)),
        ("*", Some(0), _) | ("*", _, Some(0)) => Some(0),
        ("^", a, b) => a?.checked_pow(b?.try_into().ok()?),
        ("Div", a, b) => a?.checked_div(b?),
        ("Mod", a, b) => a?.checked_rem(b?),
        ("+" | "-", _, Some(0)) | ("*", _, Some(1)) => return Some(left.clone()),
        ("+", Some(0), _) | ("*", Some(1), _) => return Some(right.clone()),
        ("+", a, b) => a?.checked_add(b?),
        ("-", a, b) => a?.checked_sub(b?),
        ("*", a, b) => a?.checked_mul(b?),
        _ => None,
    };
    Some(Type::Literal(intern(&result?.to_string())))
}
