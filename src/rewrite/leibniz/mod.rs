//! The Leibniz encoding: a proof replaces one type by another in any context, `a :=: b = forall f. f a -> f b`.

mod helpers;

pub use helpers::{Helper, not_in_scope};

use self::helpers::Frame;
use super::Encoding;
use super::encoding::{Direction, Encoder};
use super::support::SupportModule::{self, Bridge, Equality, HigherKinded, Injectivity, Match, Naming};
use super::writer::{ProofWriter, Slot};
use crate::diagnostic::{Diagnostic, Result};
use crate::hs::Hs;
use crate::infer::{Cast, is_base_refl};
use crate::proof::{Pin, Proof, Rule, Witness};
use crate::rewrite::problem::{Construct, Problem};
use crate::source::Extension;
use crate::syntax::{Name, Namespace};
use crate::target::Ability;
use crate::types::Kind;

/// The support module has `cong1` up to this, and the lemma for as many arguments from the end.
const MAX_ARGUMENTS: usize = 3;

pub struct Leibniz;

impl Encoder for Leibniz {
    fn encoding(&self) -> Encoding {
        Encoding::Leibniz
    }

    fn witness_type(&self, writer: &mut ProofWriter, left: Hs, right: Hs) -> Hs {
        writer.equation(left, right)
    }

    /// A lazy proof would keep every proof that it was made from.
    fn has_strict_fields(&self) -> bool {
        true
    }

    fn reflexivity(&self, writer: &mut ProofWriter) -> Hs {
        writer.support(Equality, "refl")
    }

    fn proof(&self, writer: &mut ProofWriter, proof: &Proof, _: &Cast) -> Result<Hs> {
        writer.leibniz(proof)
    }

    fn parts<'p>(&self, writer: &ProofWriter, proof: &'p Proof) -> Vec<&'p Proof> {
        match &*proof.rule {
            Rule::App(..) if writer.has_ready_lifting(proof) => proof.spine().1,
            Rule::App(..) if !writer.choice.dialect.poly_kinded => Vec::new(),
            Rule::Argument(whole) => vec![argument_from_end(whole).0],
            _ => proof.children().collect(),
        }
    }

    fn lifts_by_classes(&self) -> bool {
        false
    }

    /// `to` and `from` take only lifted values, so for any other they cast the result type of an identity function:
    ///
    /// ```haskell
    /// p :: a :=: Int#
    /// to (cong1 p) (\x' -> x') :: a -> Int#
    /// ```
    fn conversion(&self, writer: &mut ProofWriter, direction: Direction, proof: &Proof, _: &Cast) -> Result<Hs> {
        let function = match direction {
            Direction::Forward => "to",
            Direction::Backward => "from",
        };
        if !writer.facts.kind_of(&proof.left).is_unlifted() {
            return writer.call(Equality, function, &[proof]);
        }
        let (lifted, x) = (writer.call(Equality, "cong1", &[proof])?, Hs::named("x'"));
        Ok(writer.support(Equality, function).applied_to([lifted, Hs::lambda(vec![x.clone()], x)]))
    }
}

impl ProofWriter<'_> {
    pub fn leibniz(&mut self, proof: &Proof) -> Result<Hs> {
        if let Some(name) = self.name_of(proof, Encoding::Leibniz) {
            return Ok(name);
        }
        match &*proof.rule {
            Rule::Refl => self.call(Equality, "refl", &[]),
            Rule::Given(witness) if is_base_refl(witness.constructor) => {
                Ok(self.support(Bridge, "fromRefl").applied_to([self.witness_variable(witness)?]))
            }
            Rule::Given(witness) => self.witness_variable(witness),
            Rule::Symm(inner) => self.call(Equality, "symm", &[inner]),
            Rule::Trans(first, second) => self.call(Equality, "trans", &[first, second]),
            Rule::App(function, argument) => self.lift(proof, function, argument),
            Rule::Family(family, arguments) => {
                if let Some(argument) = arguments.iter().chain([proof]).find(|part| !self.is_provable(part)) {
                    return Err(higher_kinded(argument));
                }
                let parameters = self.parameters_at(*family, arguments.iter().map(|argument| &argument.left));
                let arguments = arguments.iter().map(|argument| self.leibniz(argument)).collect::<Result<Vec<_>>>()?;
                Ok(self.helper(Helper::Family(*family, parameters))?.applied_to(arguments))
            }
            Rule::Argument(whole) => self.decompose(proof, whole),
            Rule::Function(whole) if self.choice.dialect.poly_kinded => {
                self.call(Injectivity, "injectiveHead", &[whole])
            }
            Rule::Function(_) => Err(higher_kinded(proof)),
            Rule::Pinned(pin) => self.pinned(proof, pin),
            Rule::Absurd => self.call(Match, "impossible", &[]),
        }
    }

    /// The function that lets its argument assume the equation as a constraint.
    pub fn supplier(&mut self, cast: &Cast) -> Result<Hs> {
        if self.plan.lacks(Ability::TypeFamilies) {
            return Err(Problem::WantedEquality { at: cast.span }.into());
        }
        let equation = self.call(Bridge, "toRefl", &[&cast.proof])?;
        let module = "Data.Type.Equality";
        Ok(Hs::from(self.imports.name(Namespace::Value, Name::new(module, "gcastWith"), module, None))
            .applied_to([equation]))
    }

    /// The type of a proof between two types.
    fn equation(&mut self, left: Hs, right: Hs) -> Hs {
        let module = Equality.name();
        let name = self.imports.name(Namespace::Type, Name::new(module, self.choice.dialect.equality()), module, None);
        if self.plan.lacks(Ability::TypeOperators) {
            return Hs::from(name).applied_to([left, right]);
        }
        self.extensions.insert(Extension::TypeOperators);
        Hs::infix(name, [left, right])
    }

    /// The variable that a match has bound the witness to.
    fn witness_variable(&self, witness: &Witness) -> Result<Hs> {
        let name = self.slot_names.get(&Slot::from(*witness));
        name.map(|&name| name.into()).ok_or_else(|| Construct::UnboundWitness.at(witness.span).into())
    }

    fn call(&mut self, module: SupportModule, function: &str, proofs: &[&Proof]) -> Result<Hs> {
        let arguments = proofs.iter().map(|proof| self.leibniz(proof)).collect::<Result<Vec<_>>>()?;
        Ok(self.support(module, function).applied_to(arguments))
    }

    /// Whether a proof can be about this type.
    fn is_provable(&self, proof: &Proof) -> bool {
        self.choice.dialect.poly_kinded || *self.facts.kind_of(&proof.left) == Kind::Star
    }

    /// Whether one of `cong1` to `cong3` makes this lifting.
    fn has_ready_lifting(&self, proof: &Proof) -> bool {
        let (head, arguments) = proof.spine();
        head.is_refl()
            && arguments.len() <= MAX_ARGUMENTS
            && arguments.iter().all(|argument| self.is_provable(argument))
    }

    fn lift(&mut self, proof: &Proof, function: &Proof, argument: &Proof) -> Result<Hs> {
        if let Some(unknown) = proof.left.head_name().filter(|name| name.is_unknown()) {
            return Err(Problem::UnderUnknownType(unknown).into());
        }
        if self.has_ready_lifting(proof) {
            let arguments = proof.spine().1;
            return self.call(Equality, &format!("cong{}", arguments.len()), &arguments);
        }
        if self.choice.dialect.poly_kinded {
            return self.call(HigherKinded, "apply", &[function, argument]);
        }
        let mut steps = Vec::new();
        self.lift_by_shapes(proof, &mut Vec::new(), &mut steps)?;
        let joined =
            steps.into_iter().reduce(|first, second| self.support(Equality, "trans").applied_to([first, second]));
        joined.map_or_else(|| self.call(Equality, "refl", &[]), Ok)
    }

    /// Without `PolyKinds`, each part of kind `*` that changes is lifted by a function for its position.
    fn lift_by_shapes(&mut self, proof: &Proof, path: &mut Vec<Frame>, steps: &mut Vec<Hs>) -> Result<()> {
        let (head, arguments) = proof.spine();
        if !head.is_refl() {
            return Err(higher_kinded(head));
        }
        for (position, argument) in arguments.iter().enumerate().filter(|(_, argument)| !argument.is_refl()) {
            let kind_of = |proof: &Proof| self.facts.kind_of(&proof.left).clone();
            path.push(Frame {
                hole: kind_of(argument),
                following: arguments[position + 1..].iter().map(|later| kind_of(later)).collect(),
            });
            if self.is_provable(argument) {
                let inner = self.leibniz(argument)?;
                steps.push(self.helper(Helper::Lift(path.clone()))?.applied_to([inner]));
            } else {
                self.lift_by_shapes(argument, path, steps)?;
            }
            path.pop();
        }
        Ok(())
    }

    fn decompose(&mut self, proof: &Proof, whole: &Proof) -> Result<Hs> {
        let (whole, from_end) = argument_from_end(whole);
        let (_, arguments) = whole.left.spine();
        let is_plain =
            arguments.iter().rev().take(from_end).all(|argument| *self.facts.kind_of(argument) == Kind::Star);
        if !is_plain && !self.choice.dialect.poly_kinded {
            return Err(higher_kinded(proof));
        }
        self.call(
            Injectivity,
            &if from_end == 1 { "injective".to_owned() } else { format!("injective{from_end}") },
            &[whole],
        )
    }

    /// The variable that has been bound so that `proof` can name its type.
    fn pinning_variable(&self, slot: Slot, proof: &Proof) -> Result<Hs> {
        self.slot_names.get(&slot).map(|&name| name.into()).ok_or_else(|| Problem::NothingHasType(&proof.left).into())
    }

    fn pinned(&mut self, proof: &Proof, pin: &Pin) -> Result<Hs> {
        match pin {
            Pin::Written => {
                let ty = self.imports.ty(&proof.left).map_err(not_in_scope)?;
                Ok(self.support(Equality, "refl").annotated(self.equation(ty.clone(), ty)))
            }
            Pin::TypeOfVariable(name) => Ok(self.support(Naming, "typeOf").applied_to([Hs::from(*name)])),
            Pin::TypeOfWildcard(pattern) | Pin::TypeOfMatched(pattern) => {
                let variable = self.pinning_variable(Slot::Pattern(*pattern), proof)?;
                Ok(self.support(Naming, "typeOf").applied_to([variable]))
            }
            Pin::TypeOfResult(expr) => self.pinning_variable(Slot::OwnType(*expr), proof),
            Pin::LeftOf(inner) => self.call(Naming, "leftOf", &[inner]),
            Pin::ArgumentOf(inner) => match &*inner.rule {
                Rule::Pinned(Pin::FunctionOf(whole)) => self.call(Naming, "firstArgumentOf", &[whole]),
                _ => self.call(Naming, "argumentOf", &[inner]),
            },
            Pin::FunctionOf(inner) if self.choice.dialect.poly_kinded => {
                self.call(HigherKinded, "functionOf", &[inner])
            }
            Pin::FunctionOf(_) => Err(higher_kinded(proof)),
        }
    }
}

/// For the last argument of this proof: the longer application that one lemma can take it from, and its place from the end.
fn argument_from_end(mut whole: &Proof) -> (&Proof, usize) {
    let mut from_end = 1;
    while let (Rule::Function(outer), true) = (&*whole.rule, from_end < MAX_ARGUMENTS) {
        (whole, from_end) = (outer, from_end + 1);
    }
    (whole, from_end)
}

fn higher_kinded(proof: &Proof) -> Diagnostic {
    Problem::HigherKindedEquation { left: &proof.left, right: &proof.right }.into()
}
