//! Writes proofs, casts and witness types for one module, and collects what they need there.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::encoding::{Choice, Direction};
use super::leibniz::Helper;
use super::pairs::{self, PairTerms};
use super::plan::Plan;
use super::support::SupportModule;
use super::{Encoding, hugs};
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::Imports;
use crate::hs::Hs;
use crate::infer::{Cast, Facts};
use crate::proof::{Pin, Proof, Rule, View, Witness};
use crate::source::{Extension, Word};
use crate::syntax::{Name, Namespace, NodeId};
use crate::target::Ability;

/// A place that gets a variable if a proof refers to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// One of the witnesses of a constructor pattern.
    Equation { pattern: NodeId, index: usize },
    /// A `_` or a constructor pattern whose type a proof has to name.
    Pattern(NodeId),
    /// The type that the place of an expression has.
    OwnType(NodeId),
}

impl Slot {
    /// The one that this step of a proof refers to.
    pub fn of(step: &Proof) -> Option<Self> {
        match *step.rule {
            Rule::Given(witness) => Some(witness.into()),
            Rule::Pinned(Pin::TypeOfWildcard(pattern) | Pin::TypeOfMatched(pattern)) => Some(Self::Pattern(pattern)),
            Rule::Pinned(Pin::TypeOfResult(expr)) => Some(Self::OwnType(expr)),
            _ => None,
        }
    }

    pub fn equations(pattern: NodeId, count: usize) -> impl Iterator<Item = Self> {
        (0..count).map(move |index| Self::Equation { pattern, index })
    }
}

impl From<Witness> for Slot {
    fn from(Witness { pattern, index, .. }: Witness) -> Self {
        Self::Equation { pattern, index }
    }
}

/// A proof that a local binding stands for.
pub struct SharedProof {
    pub proof: Proof,
    pub encoding: Encoding,
    pub name: Word,
}

pub struct ProofWriter<'a> {
    pub plan: &'a Plan<'a>,
    pub choice: &'a Choice,
    pub facts: &'a Facts,
    pub imports: Imports<'a>,
    pub slot_names: FxHashMap<Slot, Word>,
    /// Those in scope.
    pub shared: Vec<SharedProof>,
    /// Declarations to add to the module, and the name by which each is used.
    pub helpers: IndexMap<Helper, (Word, Hs)>,
    pub pair_terms: PairTerms<'a>,
    pub pair_names: pairs::HelperNames,
    pub extensions: BTreeSet<Extension>,
}

impl<'a> ProofWriter<'a> {
    pub fn new(
        plan: &'a Plan<'a>,
        choice: &'a Choice,
        view: &'a View<'a>,
        facts: &'a Facts,
        imports: Imports<'a>,
    ) -> Self {
        Self {
            plan,
            choice,
            facts,
            imports,
            slot_names: FxHashMap::default(),
            shared: Vec::new(),
            helpers: IndexMap::new(),
            pair_terms: PairTerms::new(view, &choice.holders),
            pair_names: pairs::HelperNames::default(),
            extensions: BTreeSet::new(),
        }
    }

    /// All that has to be added to the module for what has been written.
    pub fn declarations(&mut self) -> Vec<Hs> {
        let functions = self.pair_functions();
        self.helpers.values().map(|(_, declaration)| declaration.clone()).chain(functions).collect()
    }

    pub fn support(&mut self, module: SupportModule, function: &str) -> Hs {
        let module = module.name();
        self.imports.name(Namespace::Value, Name::new(module, function), module, None).into()
    }

    /// A constructor of the type that says whether a moved pattern has matched.
    pub fn outcome(&mut self, constructor: &str) -> Hs {
        let module = SupportModule::Match.name();
        self.imports.name(Namespace::Value, Name::new(module, constructor), module, Some("Outcome")).into()
    }

    /// A function that `GHC.Base` defines and `exporter` exports, on Hugs too.
    pub fn standard(&mut self, function: &str, exporter: &str) -> Hs {
        self.imports.name(Namespace::Value, Name::new("GHC.Base", function), exporter, None).into()
    }

    /// A function of the Prelude, whatever the module hides or binds.
    pub fn prelude(&mut self, function: &str) -> Hs {
        self.imports.function(function).into()
    }

    pub fn name_of(&self, proof: &Proof, encoding: Encoding) -> Option<Hs> {
        let mut shared = self.shared.iter();
        shared
            .find(|shared| shared.encoding == encoding && shared.proof.is_same(proof))
            .map(|shared| shared.name.into())
    }

    /// The function that performs a cast.
    pub fn cast(&mut self, cast: &Cast) -> Result<Hs> {
        self.refuse_if_unportable(cast)?;
        let (direction, proof) = match &*cast.proof.rule {
            Rule::Symm(reversed) => (Direction::Backward, reversed),
            _ => (Direction::Forward, &cast.proof),
        };
        let written = self.choice.encoder_for(proof).conversion(self, direction, proof, cast);
        self.traced("a cast", written, cast)
    }

    /// The witness for an equation of `holder`, a constructor or synonym: the given proof, or else reflexivity.
    pub fn witness(&mut self, holder: Name, proof: Option<&Cast>) -> Result<Hs> {
        let encoder = self.choice.encoder_of(holder);
        let Some(cast) = proof else { return Ok(encoder.reflexivity(self)) };
        self.refuse_if_unportable(cast)?;
        let written = encoder.proof(self, &cast.proof, cast);
        self.traced("a witness", written, cast)
    }

    fn traced(&self, what: &str, written: Result<Hs>, cast: &Cast) -> Result<Hs> {
        let written = written.map_err(|error: Diagnostic| error.at(cast.span, "the cast is needed here"))?;
        let (source, Proof { left, right, .. }) = (&self.imports.module().source, &cast.proof);
        let premises = || {
            let premises = cast.proof.steps().filter_map(|step| match *step.rule {
                Rule::Given(Witness { constructor, span, .. }) => {
                    Some(format!("`{} = {}` from `{constructor}` at {}", step.left, step.right, source.place(span)))
                }
                _ => None,
            });
            premises.collect::<Vec<_>>().join(", ")
        };
        tracing::debug!(
            "{}: {what}, `{written}`, since `{left}` is used as `{right}`; it rests on {}",
            source.place(cast.span),
            premises()
        );
        Ok(written)
    }

    fn refuse_if_unportable(&self, cast: &Cast) -> Result<()> {
        if self.plan.lacks(Ability::CurrentLibraries) {
            hugs::refuse_lifting_through_plain_monad(self.plan.project, cast)?;
        }
        Ok(())
    }

    /// The type of a witness that `holder` holds.
    pub fn witness_type(&mut self, holder: Name, left: Hs, right: Hs) -> Hs {
        self.choice.encoder_of(holder).witness_type(self, left, right)
    }
}
