//! Turns a junction that unification could not close into a cast, or into the reason why there is none.

use super::checker::{Checker, Context, Junction, Site, Wanted};
use super::facts::Cast;
use super::solve::GroupEquations;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::proof::Prover;
use crate::types::{MAX_TYPE_SIZE, Type};

impl Checker<'_, '_> {
    pub fn prove_junction(&mut self, junction: &Junction, givens: &GroupEquations, prover: &mut Prover) -> Result<()> {
        let span = junction.span;
        let too_large = || {
            let message = format!("a type here never stops reducing, or has more than {MAX_TYPE_SIZE} parts");
            Diagnostic::new(Code::Limit, message)
                .at(span, "")
                .help("look for a type family that loops or a type that doubles")
        };
        if self.metas.overflowed {
            return Err(too_large());
        }
        let (actual, expected) = (self.metas.zonk(&junction.actual), self.metas.zonk(&junction.expected));
        let reduced = |ty: &Type, other: &Type| givens.native.reduce_by_kind(ty, other).unwrap_or_else(|| ty.clone());
        let (actual, expected) = (reduced(&actual, &expected), reduced(&expected, &actual));
        let proof = prover.prove(&actual, &expected);
        // Only the compiler can combine a witness with an equation that it still knows, such as one on a family.
        let needs_compiler = match proof {
            Some(_) => junction.site == Site::Constraint,
            None => !givens.native.is_empty() || junction.site == Site::Constraint,
        };
        if needs_compiler && self.supply_equality(&actual, &expected, junction.outermost, span, givens) {
            return Ok(());
        }
        let Some(proof) = proof else {
            // A family that the witnesses have no bearing on may still reduce, once more unknowns are solved.
            let is_unaffected = |ty: &Type| givens.all.normalise(ty) == givens.native.normalise(ty);
            let has_families = actual.has_families() || expected.has_families();
            return match has_families && is_unaffected(&actual) && is_unaffected(&expected) {
                _ if givens.all.gave_up() || givens.native.gave_up() => Err(too_large()),
                true => {
                    let context =
                        Context { assumptions: junction.assumptions, bound: junction.bound, ..self.here.clone() };
                    let constraint = Type::equality(actual, expected);
                    self.residual.push(Wanted { constraint, node: Default::default(), span, context });
                    Ok(())
                }
                false => Err(mismatch(&actual, &expected, junction, givens)),
            };
        };
        if proof.is_refl() || givens.native.is_contradictory() {
            return Ok(());
        }
        let assumed = self.assumptions_from(junction.assumptions).flat_map(|assumed| &assumed.dictionaries);
        let dictionaries = assumed.map(|dictionary| givens.native.normalise(&self.metas.zonk(dictionary))).collect();
        let proof = self.pin_under_families(&proof, junction.bound, givens, span)?;
        let cast = Cast { proof, span, givens: dictionaries };
        match junction.site {
            Site::Expression(node) => drop(self.facts.casts.insert(node, cast)),
            Site::Pattern(node) => drop(self.facts.pattern_casts.insert(node, cast)),
            Site::Witness(node, index, holder) => drop(self.facts.witnesses.insert((node, index), (holder, cast))),
            Site::Hint => {}
            Site::Rigid | Site::Constraint => return Err(no_room_for_cast(&actual, &expected, junction)),
        }
        Ok(())
    }
}

fn mismatch(actual: &Type, expected: &Type, junction: &Junction, givens: &GroupEquations) -> Diagnostic {
    if givens.all.are_equal(actual, expected) {
        let error = Diagnostic::new(Code::NotLiftable, format!("no cast can turn `{actual}` into `{expected}`"));
        return match actual.any(&mut |part| matches!(part, Type::Forall(_))) {
            true => error
                .at(junction.span, "the types differ under a `forall`")
                .help("wrap the polymorphic part in a newtype, or apply the function to its arguments here"),
            false => error
                .at(junction.span, "the proof would have to combine a witness with an equality constraint on a family")
                .help("leave the type as it is, with `--skip`"),
        };
    }
    let mut error =
        Diagnostic::new(Code::Type, format!("`{actual}` does not match `{expected}`")).at(junction.span, "");
    if actual.to_string() == expected.to_string() {
        error = error.note("they look alike, but have different variables or types of one name in them");
    }
    for (witness, left, right) in &givens.witnesses {
        error = error.at(witness.span, format!("this gives `{left} = {right}`"));
    }
    error.help("a type signature here may help")
}

fn no_room_for_cast(actual: &Type, expected: &Type, junction: &Junction) -> Diagnostic {
    let message = format!("`{actual}` must be `{expected}` at a place that cannot hold a cast");
    Diagnostic::new(Code::Unsupported, message)
        .at(junction.span, "only an equation makes them equal")
        .help("match with `case` instead of a lazy pattern, or write the annotation or constraint at the refined type")
}
