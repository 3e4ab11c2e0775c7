//! Turns a proof into a term whose value is a pair, and collects the functions that the terms call.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{Obstruction, call, part};
use crate::derive::poly::{Environment, Operation, Specialisation, Specialiser};
use crate::derive::{CodeExpr, Function, known, word_for};
use crate::hs::Precedence;
use crate::infer::Cast;
use crate::proof::{Decomposition, NoRoute, Proof, Route, Rule, Template, View};
use crate::source::intern;
use crate::syntax::{Name, builtin};
use crate::types::{Kind, Skolem, Type, unused_name};

/// The `Name::module` of the decomposing functions, which get their real names when they are written.
pub(super) const PARTS: &str = "<parts>";

/// The constructors and pattern synonyms whose witnesses are pairs.
#[derive(Default)]
pub struct Holders(pub FxHashSet<Name>);

impl Holders {
    /// Whether the step cannot be made on Leibniz proofs.
    pub fn is_pair_step(&self, step: &Proof) -> bool {
        step.decomposes() || matches!(&*step.rule, Rule::Given(witness) if self.0.contains(&witness.constructor))
    }

    pub fn needs_pair(&self, proof: &Proof) -> bool {
        proof.steps().any(|step| self.is_pair_step(step))
    }

    /// A lifting as two: first of the parts that have Leibniz proofs, which go through any type at
    /// no cost, and then of the others.
    fn split(&self, proof: &Proof) -> (Proof, Proof) {
        match &*proof.rule {
            _ if !self.needs_pair(proof) => (proof.clone(), Proof::refl(proof.right.clone())),
            Rule::App(function, argument) => {
                let (function, argument) = (self.split(function), self.split(argument));
                (Proof::app(function.0, argument.0), Proof::app(function.1, argument.1))
            }
            _ => (Proof::refl(proof.left.clone()), proof.clone()),
        }
    }
}

/// A pair, with `Term::hole(n)` for `leaves[n]`: a witness that is a pair, or else a Leibniz proof.
pub struct PairTerm {
    pub expr: CodeExpr,
    pub leaves: Vec<Proof>,
}

impl PairTerm {
    pub fn hole(number: usize) -> CodeExpr {
        CodeExpr::local(&format!("#{number}"))
    }
}

/// The terms of one module.
pub struct PairTerms<'p> {
    pub view: &'p View<'p>,
    /// The pairs that have names, and so are leaves.
    pub named: Vec<Proof>,
    holders: &'p Holders,
    specialiser: Specialiser<'p>,
    parts: IndexMap<Template, (Name, Route)>,
    /// For the term in the making: its leaves, and the constraints that hold where it stands.
    leaves: Vec<Proof>,
    givens: Vec<Type>,
}

type Result<T> = std::result::Result<T, Box<Obstruction>>;

impl<'p> PairTerms<'p> {
    pub fn new(view: &'p View<'p>, holders: &'p Holders) -> Self {
        let specialiser = Specialiser::new(view.project, view.module, view);
        Self {
            view,
            named: Vec::new(),
            holders,
            specialiser,
            parts: IndexMap::new(),
            leaves: Vec::new(),
            givens: Vec::new(),
        }
    }

    /// The term for `proof`, which is that of `cast` or its reverse.
    pub fn term(&mut self, proof: &Proof, cast: &Cast) -> Result<PairTerm> {
        self.leaves.clear();
        self.givens.clone_from(&cast.givens);
        Ok(PairTerm { expr: self.pair(proof)?, leaves: std::mem::take(&mut self.leaves) })
    }

    /// The lifting functions so far, in the order of first use.
    pub fn liftings(&self) -> impl Iterator<Item = &Specialisation> {
        self.specialiser.functions().map(|(lifting, _)| lifting)
    }

    pub fn rank(&self) -> usize {
        self.liftings().map(|lifting| self.specialiser.rank(lifting)).max().unwrap_or(1)
    }

    pub fn functions(&self) -> Vec<Function> {
        let parts = self.parts.iter().map(|(template, (name, route))| part::function(*name, template, route));
        parts.chain(self.specialiser.functions().map(|(_, function)| function.clone())).collect()
    }

    fn pair(&mut self, proof: &Proof) -> Result<CodeExpr> {
        match &*proof.rule {
            Rule::Refl => Ok(call("reflEQ", [])),
            _ if self.named.iter().any(|named| named.is_same(proof)) => Ok(self.leaf(proof)),
            Rule::Symm(inner) if self.holders.needs_pair(inner) => Ok(call("symmEQ", [self.pair(inner)?])),
            Rule::Trans(first, second) if self.holders.needs_pair(proof) => self.join(first, second),
            Rule::App(..) if self.holders.needs_pair(proof) => match self.holders.split(proof) {
                (first, second) if first.is_refl() => self.lift(&second),
                (first, second) => self.join(&first, &second),
            },
            Rule::Family(..) if self.holders.needs_pair(proof) => Err(Obstruction::Family(proof.clone()).into()),
            Rule::Argument(_) | Rule::Function(_) => self.decompose(proof),
            // What is left needs no pair, or is a witness that is one.
            _ => Ok(self.leaf(proof)),
        }
    }

    fn leaf(&mut self, proof: &Proof) -> CodeExpr {
        self.leaves.push(proof.clone());
        PairTerm::hole(self.leaves.len() - 1)
    }

    fn join(&mut self, first: &Proof, second: &Proof) -> Result<CodeExpr> {
        Ok(call("transEQ", [self.pair(first)?, self.pair(second)?]))
    }

    fn decompose(&mut self, step: &Proof) -> Result<CodeExpr> {
        let blocked = |parameter, obstacle| Obstruction::Decompose { step: step.clone(), parameter, obstacle };
        let found = Decomposition::of(*self.view, step).map_err(|obstacle| blocked(None, obstacle))?;
        let (template, route) = found.solve(*self.view).map_err(|obstacle| blocked(found.parameter(), obstacle))?;
        let stem = found.parameter().map(|(head, position)| self.part_name(head, position)).unwrap_or_default();
        let base = unused_name(&stem, |base| self.parts.values().any(|(name, _)| name.base == base));
        let name = self.parts.entry(template).or_insert((Name::new(PARTS, &base), route)).0;
        Ok(CodeExpr::call(name, [self.pair(&found.whole)?]))
    }

    /// Such as `secondOfEither`.
    fn part_name(&self, head: Name, position: usize) -> String {
        let ordinal = match self.view.project.kind_of(head).parameters().len() {
            1 => "inside".to_owned(),
            _ if head == builtin::arrow() => "resultOf".to_owned(),
            _ => ["first", "second", "third"]
                .get(position)
                .map_or_else(|| format!("argument{}Of", position + 1), |word| format!("{word}Of")),
        };
        ordinal + &word_for(head)
    }

    fn lift(&mut self, proof: &Proof) -> Result<CodeExpr> {
        let mut environment = Environment::default();
        environment.givens.clone_from(&self.givens);
        let mut bound = 0;
        let shape = self.shape(proof, &Kind::Star, &mut environment, &mut bound)?;
        let known = self.liftings().count();
        let term = self.specialiser.term(Operation::Iso, &shape, &Kind::Star, &environment);
        let term = term.map_err(|refusal| Obstruction::Lift { step: proof.clone(), refusal })?;
        if self.view.is_portable && self.liftings().skip(known).any(|new| self.specialiser.rank(new) > 2) {
            return Err(Obstruction::Rank(proof.clone()).into());
        }
        Ok(term)
    }

    /// The type that is lifted through, with a variable of the environment for each part that changes.
    fn shape(&mut self, proof: &Proof, kind: &Kind, environment: &mut Environment, bound: &mut usize) -> Result<Type> {
        match (&*proof.rule, &proof.left, &proof.right) {
            (_, left, right) if left == right => Ok(left.clone()),
            (Rule::App(function, argument), ..) => {
                let own = self.argument_kind(&function.left);
                let function = self.shape(function, &Kind::arrow(own.clone(), kind.clone()), environment, bound)?;
                Ok(Type::app(function, self.shape(argument, &own, environment, bound)?))
            }
            _ if kind.parameters().is_empty() => {
                // No skolem of inference has such a number, and a message shows it as the type it stands for.
                *bound += 1;
                let name = intern(&proof.left.unqualified().at(Precedence::Argument).to_string());
                let variable = Type::Skolem(Skolem { id: usize::MAX - *bound, name, level: 0 });
                environment.bind(variable.clone(), Kind::Star, self.pair(proof)?);
                Ok(variable)
            }
            // A pair cannot be about `ListF a`, but it can be about the `a`.
            (_, Type::App(f, a), Type::App(g, b)) => {
                let function = Proof::new((**f).clone(), (**g).clone(), Rule::Function(proof.clone()));
                let argument = Proof::new((**a).clone(), (**b).clone(), Rule::Argument(proof.clone()));
                self.shape(&Proof::app(function, argument), kind, environment, bound)
            }
            _ => {
                let obstacle = NoRoute::HigherKinded;
                Err(Obstruction::Decompose { step: proof.clone(), parameter: None, obstacle }.into())
            }
        }
    }

    /// The kind of the next argument of `function`.
    fn argument_kind(&self, function: &Type) -> Kind {
        let kind = function.head_name().map(|head| self.view.project.kind_of(head));
        kind.and_then(|kind| kind.parameters().get(function.spine().1.len()).copied().cloned()).unwrap_or(Kind::Star)
    }
}

/// The terms that the generator writes with the Prelude, and that the support module has names for.
pub(super) fn with_supplied_names(expr: CodeExpr) -> CodeExpr {
    let id = CodeExpr::global(known::id());
    expr.substitute(&CodeExpr::tupled(vec![id.clone(), id]), &call("reflEQ", []))
        .substitute(&CodeExpr::global(known::fst()), &call("toEQ", []))
        .substitute(&CodeExpr::global(known::snd()), &call("fromEQ", []))
}
