//! Writes a proof as a Leibniz proof.

use super::Target;
use super::shapes::{Frame, Helper};
use super::support::SupportModule::{self, Bridge, Equality, HigherKinded, Injectivity, Match, Naming};
use super::writer::ProofWriter;
use crate::diagnostic::{self, Diagnostic, Result};
use crate::emit::Code;
use crate::infer::is_base_refl;
use crate::proof::{Pin, Proof, Rule};
use crate::syntax::{NodeId, prefix_form};
use crate::types::{Kind, Precedence};

/// The support module has `cong1` up to this, and the lemma for as many arguments from the end.
const MAX_ARGUMENTS: usize = 3;

/// Among the names of witnesses, the position that stands for an expression's own type.
pub const RESULT: usize = usize::MAX;

impl ProofWriter<'_> {
    pub fn leibniz(&mut self, proof: &Proof) -> Result<Code> {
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

    /// The function that performs a cast, which is `to` or `from`. Those take only lifted values, so for any
    /// other they cast the result type of an identity function.
    pub fn leibniz_cast(&mut self, function: &str, proof: &Proof) -> Result<Code> {
        if !self.facts.kind_of(&proof.left).is_unlifted() {
            return self.call(Equality, function, &[proof]);
        }
        let lifted = self.call(Equality, "cong1", &[proof])?;
        Ok(self.support(Equality, function).applied_to([lifted, Code::atom("(\\x' -> x')")]))
    }

    fn call(&mut self, module: SupportModule, function: &str, proofs: &[&Proof]) -> Result<Code> {
        let arguments = proofs.iter().map(|proof| self.leibniz(proof)).collect::<Result<Vec<_>>>()?;
        Ok(self.support(module, function).applied_to(arguments))
    }

    /// Whether a proof can be about this type.
    fn is_provable(&self, proof: &Proof) -> bool {
        self.choice.dialect.poly_kinded || *self.facts.kind_of(&proof.left) == Kind::Star
    }

    fn lift(&mut self, proof: &Proof, function: &Proof, argument: &Proof) -> Result<Code> {
        let (head, arguments) = proof.spine();
        if let Some(unknown) = proof.left.head_name().filter(|name| name.is_unknown()) {
            let message = format!("a cast must go under `{unknown}`, which comes from a module that was not found");
            return Err(
                Diagnostic::new(diagnostic::Code::UnknownImport, message).help("add that module's folder to the paths")
            );
        }
        if head.is_refl()
            && arguments.len() <= MAX_ARGUMENTS
            && arguments.iter().all(|argument| self.is_provable(argument))
        {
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
    fn lift_by_shapes(&mut self, proof: &Proof, path: &mut Vec<Frame>, steps: &mut Vec<Code>) -> Result<()> {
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

    fn decompose(&mut self, proof: &Proof, mut whole: &Proof) -> Result<Code> {
        let mut from_end = 1;
        while let (Rule::Function(outer), true) = (&*whole.rule, from_end < MAX_ARGUMENTS) {
            (whole, from_end) = (outer, from_end + 1);
        }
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
    fn pinning_variable(&self, binder: (NodeId, usize), proof: &Proof) -> Result<Code> {
        self.witness_names.get(&binder).map(|name| Code::atom(name.as_str())).ok_or_else(|| {
            Diagnostic::new(diagnostic::Code::NotLiftable, format!("nothing in scope has the type `{}`", proof.left))
        })
    }

    fn pinned(&mut self, proof: &Proof, pin: &Pin) -> Result<Code> {
        match pin {
            Pin::Written => {
                let at = if self.target() == Target::Hugs { Precedence::Argument } else { Precedence::Operand };
                let ty = self.imports.print(&proof.left, at).map_err(super::shapes::not_in_scope)?;
                Ok(Code::atom(format!("({} :: {})", self.support(Equality, "refl"), self.equation(&ty, &ty))))
            }
            Pin::TypeOfVariable(name) => Ok(self.support(Naming, "typeOf").applied_to([Code::atom(prefix_form(name))])),
            Pin::TypeOfWildcard(pattern) => {
                let variable = self.pinning_variable((*pattern, 0), proof)?;
                Ok(self.support(Naming, "typeOf").applied_to([variable]))
            }
            Pin::TypeOfResult(expr) => self.pinning_variable((*expr, RESULT), proof),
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

fn higher_kinded(proof: &Proof) -> Diagnostic {
    let message = format!("`{} = {}` involves a type whose kind is not `*`", proof.left, proof.right);
    Diagnostic::new(diagnostic::Code::NotOnTarget, message).help("use `--target ghc`")
}
