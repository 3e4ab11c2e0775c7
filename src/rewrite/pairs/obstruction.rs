//! What pairs cannot do, and how to tell the user.

use super::Wording;
use crate::derive::{Hindrance, Underivable, place_of_type};
use crate::diagnostic::{Code, Diagnostic};
use crate::infer::Cast;
use crate::proof::{NoRoute, Proof};
use crate::rewrite::Encoding;
use crate::rewrite::plan::Plan;
use crate::syntax::{Name, builtin};
use crate::types::Kind;

pub enum Obstruction {
    /// `parameter` is the type that is taken apart, and which of its arguments is wanted.
    Decompose {
        step: Proof,
        parameter: Option<(Name, usize)>,
        obstacle: NoRoute,
    },
    Lift {
        step: Proof,
        refusal: Underivable,
    },
    Family(Proof),
    /// The lifting needs a type of rank 3.
    Rank(Proof),
    Dictionary(Name),
    /// The type would have to hold a pair for an index of this kind.
    Kind(Name, Kind),
}

impl Obstruction {
    pub fn explain(&self, plan: &Plan, cast: &Cast) -> Diagnostic {
        let wording = Wording::new(cast);
        let lifting = |step: &Proof, reason: String| {
            let message = format!("a pair of conversions cannot prove {}", wording.equation(step));
            wording.at_matches(Diagnostic::new(Code::NotLiftable, message), &cast.proof).note(reason)
        };
        let error = match self {
            Self::Decompose { step, parameter, obstacle } => {
                let error = wording.decomposition(Code::NotDecomposable, step).note(reason(*parameter, obstacle));
                match parameter.and_then(|(name, _)| place_of_type(plan.project, name)) {
                    Some(place) => error.at_place(&place, "this type cannot be decomposed"),
                    None => error,
                }
            }
            Self::Lift { step, refusal } => {
                let error = lifting(step, lifting_reason(refusal));
                match refusal.site.and_then(|site| site.place(plan.project)) {
                    Some(place) => error.at_place(&place, "the conversion stops here"),
                    None => error,
                }
            }
            Self::Family(step) => lifting(step, "nothing maps over a type family".to_owned()),
            Self::Rank(step) => lifting(step, "that takes a type of rank 3, and Hugs stops at 2".to_owned()),
            Self::Dictionary(class) => {
                lifting(&cast.proof, format!("a pair converts values, and cannot carry a dictionary of `{class}`"))
            }
            Self::Kind(name, kind) => lifting(&cast.proof, has_no_values(*name, kind)),
        };
        error.help(advice(plan))
    }
}

/// What to do about anything that pairs cannot do.
pub fn advice(plan: &Plan) -> &'static str {
    match plan.options.encoding {
        Encoding::Pairs => "pass `--encoding leibniz`, with `--assume-injective` if equations are decomposed",
        _ => "pass `--assume-injective` to use Leibniz proofs and the injectivity lemma",
    }
}

pub fn has_no_values(name: Name, kind: &Kind) -> String {
    let kind = if kind.is_haskell98() { format!("the kind `{kind}`") } else { "a kind other than `*`".to_owned() };
    format!("`{name}` refines an index of {kind}, which has no values to convert")
}

fn reason(parameter: Option<(Name, usize)>, obstacle: &NoRoute) -> String {
    let why = match obstacle {
        NoRoute::Strict(constructor, ty) => {
            format!("`{constructor}` has a strict field of type `{ty}`, and there is no value to put in it")
        }
        NoRoute::Constrained(constructor) => format!("`{constructor}` cannot be applied unless its context holds"),
        NoRoute::Abstract(name) => format!("`{name}` is abstract, as its constructors are not visible here"),
        NoRoute::Opaque(ty) => format!("nothing is known about the values of `{ty}`"),
        NoRoute::Negative => "it is only ever to the left of an arrow, where no value can be taken out".to_owned(),
        NoRoute::Phantom => "it is a phantom, which no constructor stores".to_owned(),
        NoRoute::Promoted(name) => format!("`'{name}` is a promoted constructor, which has no values"),
        NoRoute::HigherKinded => "only types of kind `*` have values to convert".to_owned(),
    };
    match parameter {
        Some((name, 0)) if name == builtin::arrow() => {
            "the argument of a function type cannot be decomposed: no value can be taken out of it".to_owned()
        }
        Some((name, position)) => format!("parameter {} of `{name}` cannot be decomposed: {why}", position + 1),
        None => why,
    }
}

fn lifting_reason(refusal: &Underivable) -> String {
    match &refusal.cause {
        Hindrance::Unknown(ty) => format!("`{ty}` is not known to be a `Functor` here"),
        Hindrance::Abstract(ty, _) => {
            let name = ty.spine().0;
            format!("`{name}` is abstract, as its constructors are not visible here, and no map reaches this argument")
        }
        Hindrance::Refined(index) => format!("`{index}` is the index of a type that holds no pairs"),
        _ => refusal.reason(),
    }
}
