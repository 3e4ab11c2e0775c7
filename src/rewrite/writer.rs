//! Writes proofs, casts and witness types for one module, and collects what they need there.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Target;
use super::encoding::Choice;
use super::pairs::{self, PairTerms};
use super::plan::Plan;
use super::shapes::Helper;
use super::support::SupportModule;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::emit::{Code, Imports, Text, text};
use crate::infer::{Cast, Facts};
use crate::proof::{Rule, View, Witness};
use crate::source::{Extension, Word};
use crate::syntax::{Name, Namespace, NodeId};

pub struct ProofWriter<'a> {
    pub plan: &'a Plan<'a>,
    pub choice: &'a Choice,
    pub facts: &'a Facts,
    pub imports: Imports<'a>,
    /// The variable that each witness in use is bound to, by its pattern and position.
    pub witness_names: FxHashMap<(NodeId, usize), Word>,
    /// Declarations to add to the module, and the name by which each is used.
    pub helpers: IndexMap<Helper, (Word, String)>,
    pub pair_terms: PairTerms<'a>,
    pub pair_names: pairs::Names,
    pub extensions: BTreeSet<Extension>,
}

/// One side of a witness's type.
pub struct Side {
    pub text: Text,
    pub tightness: crate::types::Precedence,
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
            witness_names: FxHashMap::default(),
            helpers: IndexMap::new(),
            pair_terms: PairTerms::new(view, &choice.holders),
            pair_names: pairs::Names::default(),
            extensions: BTreeSet::new(),
        }
    }

    /// All that has to be added to the module for what has been written.
    pub fn declarations(&mut self) -> Vec<String> {
        let functions = self.pair_functions();
        self.helpers.values().map(|(_, declaration)| declaration.clone()).chain(functions).collect()
    }

    pub fn target(&self) -> Target {
        self.plan.options.target
    }

    pub fn support(&mut self, module: SupportModule, function: &str) -> Code {
        let module = module.name();
        Code::atom(self.imports.name(Namespace::Value, Name::new(module, function), module, None))
    }

    /// A constructor of the type that says whether a moved pattern has matched.
    pub fn outcome(&mut self, constructor: &str) -> String {
        let module = SupportModule::Match.name();
        self.imports.name(Namespace::Value, Name::new(module, constructor), module, Some("Outcome"))
    }

    /// A function that `GHC.Base` defines and `exporter` exports, on Hugs too.
    pub fn standard(&mut self, function: &str, exporter: &str) -> Code {
        Code::atom(self.imports.name(Namespace::Value, Name::new("GHC.Base", function), exporter, None))
    }

    /// A function of the Prelude, whatever the module hides or binds.
    pub fn prelude(&mut self, function: &str) -> Code {
        Code::atom(self.imports.function(function))
    }

    /// The function that performs a cast.
    pub fn cast(&mut self, cast: &Cast) -> Result<Code> {
        self.refuse_if_unportable(cast)?;
        let (function, proof) = match &*cast.proof.rule {
            Rule::Symm(reversed) => ("from", reversed),
            _ => ("to", &cast.proof),
        };
        if self.choice.is_pair(proof) {
            let pair = self.pair(proof, cast).map_err(|error| placed(error, cast.span))?;
            return Ok(self.support(SupportModule::Pair, &format!("{function}EQ")).applied_to([pair]));
        }
        self.leibniz_cast(function, proof).map_err(|error| placed(error, cast.span))
    }

    /// The witness for an equation of `holder`, a constructor or synonym: the given proof, or else reflexivity.
    pub fn witness(&mut self, holder: Name, proof: Option<&Cast>) -> Result<Code> {
        proof.into_iter().try_for_each(|cast| self.refuse_if_unportable(cast))?;
        match (proof, self.choice.holds_pairs(holder)) {
            (Some(cast), true) => self.pair(&cast.proof, cast).map_err(|error| placed(error, cast.span)),
            (Some(cast), false) => self.leibniz(&cast.proof).map_err(|error| placed(error, cast.span)),
            (None, true) => Ok(self.support(SupportModule::Pair, "reflEQ")),
            (None, false) => Ok(self.support(SupportModule::Equality, "refl")),
        }
    }

    fn refuse_if_unportable(&self, cast: &Cast) -> Result<()> {
        match self.target() {
            Target::Ghc => Ok(()),
            Target::Hugs => super::hugs::refuse_lifting_through_plain_monad(self.plan.project, cast),
        }
    }

    /// The type of a witness that `holder` holds, without parentheses.
    pub fn witness_type(&mut self, holder: Name, left: Side, right: Side) -> Text {
        use crate::types::Precedence;
        let at = |side: Side, needed| side.text.parenthesised_if(side.tightness < needed);
        if self.choice.holds_pairs(holder) {
            let pair = pairs::pair_type_name();
            let pair = self.imports.name(Namespace::Type, pair, &pair.module, None);
            return text![pair, " ", at(left, Precedence::Argument), " ", at(right, Precedence::Argument)];
        }
        let equality = self.equality_name();
        match self.target() {
            Target::Ghc => {
                text![at(left, Precedence::Operand), format!(" {equality} "), at(right, Precedence::Operand)]
            }
            Target::Hugs => text![equality, " ", at(left, Precedence::Argument), " ", at(right, Precedence::Argument)],
        }
    }

    pub fn equality_name(&mut self) -> String {
        self.extensions.extend((self.target() == Target::Ghc).then_some(Extension::TypeOperators));
        let module = SupportModule::Equality.name();
        self.imports.name(Namespace::Type, Name::new(module, self.choice.dialect.equality()), module, None)
    }

    /// The variable that a match has bound the witness to.
    pub fn witness_variable(&self, witness: &Witness) -> Result<Code> {
        let unbound = || crate::diagnostic::unsupported("using an equation from this pattern", witness.span);
        self.witness_names
            .get(&(witness.pattern, witness.index))
            .map(|name| Code::atom(name.as_str()))
            .ok_or_else(unbound)
    }
}

fn placed(error: Diagnostic, span: Span) -> Diagnostic {
    error.at(span, "the cast is needed here")
}
