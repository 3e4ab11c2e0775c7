//! Writes pair terms, and the functions that they call, with the names of one module.

use rustc_hash::FxHashMap;

use super::pair_type_name;
use super::term::{PARTS, PairTerm, with_supplied_names};
use crate::derive::poly::Specialisation;
use crate::derive::{CodeExpr, Reference, Speller, Spelling};
use crate::diagnostic::Result;
use crate::emit::Imports;
use crate::hs::Hs;
use crate::infer::Cast;
use crate::proof::{Proof, Rule, View};
use crate::rewrite::Encoding;
use crate::rewrite::encoding::{Direction, Encoder};
use crate::rewrite::support::SupportModule;
use crate::rewrite::writer::ProofWriter;
use crate::source::{Extension, Word, intern};
use crate::syntax::{Name, Namespace};
use crate::types::{Kind, unused_name};

pub struct Pairs;

impl Encoder for Pairs {
    fn encoding(&self) -> Encoding {
        Encoding::Pairs
    }

    fn witness_type(&self, writer: &mut ProofWriter, left: Hs, right: Hs) -> Hs {
        let pair = pair_type_name();
        Hs::from(writer.imports.name(Namespace::Type, pair, &pair.module, None)).applied_to([left, right])
    }

    /// Forcing a pair would free nothing.
    fn has_strict_fields(&self) -> bool {
        false
    }

    fn reflexivity(&self, writer: &mut ProofWriter) -> Hs {
        writer.support(SupportModule::Pair, "reflEQ")
    }

    fn proof(&self, writer: &mut ProofWriter, proof: &Proof, cast: &Cast) -> Result<Hs> {
        writer.pair(proof, cast)
    }

    /// A lifting is specialised as a whole, so only the chains of witnesses at its leaves stand by themselves.
    fn parts<'p>(&self, writer: &ProofWriter, proof: &'p Proof) -> Vec<&'p Proof> {
        let is_link = |step: &Proof| matches!(*step.rule, Rule::Given(_) | Rule::Symm(_) | Rule::Trans(..));
        let chains = |child: &'p Proof| {
            if !writer.choice.holders.needs_pair(child) {
                Vec::new()
            } else if child.steps().all(is_link) && *writer.facts.kind_of(&child.left) == Kind::Star {
                vec![child]
            } else {
                self.parts(writer, child)
            }
        };
        proof.children().flat_map(chains).collect()
    }

    fn lifts_by_classes(&self) -> bool {
        true
    }

    fn conversion(&self, writer: &mut ProofWriter, direction: Direction, proof: &Proof, cast: &Cast) -> Result<Hs> {
        let function = match direction {
            Direction::Forward => "toEQ",
            Direction::Backward => "fromEQ",
        };
        let pair = writer.pair(proof, cast)?;
        Ok(writer.support(SupportModule::Pair, function).applied_to([pair]))
    }
}

/// The names that a module's generated functions have been given.
#[derive(Default)]
pub struct HelperNames {
    liftings: FxHashMap<Specialisation, Word>,
    parts: FxHashMap<Name, Word>,
}

impl ProofWriter<'_> {
    /// Writes `proof`, which is that of `cast` or its reverse, as a pair.
    fn pair(&mut self, proof: &Proof, cast: &Cast) -> Result<Hs> {
        if let Some(name) = self.name_of(proof, Encoding::Pairs) {
            return Ok(name);
        }
        let named = self.shared.iter().filter(|shared| shared.encoding == Encoding::Pairs);
        self.pair_terms.named = named.map(|shared| shared.proof.clone()).collect();
        let term = self.pair_terms.term(proof, cast).map_err(|blocked| blocked.explain(self.plan, cast))?;
        let mut expr = with_supplied_names(term.expr);
        for (number, leaf) in term.leaves.iter().enumerate() {
            expr =
                expr.substitute(&PairTerm::hole(number), &CodeExpr::Name(Reference::Spelled(self.leaf(leaf)?.into())));
        }
        Ok(Speller(&mut self.spelling()).expr(&expr))
    }

    fn leaf(&mut self, proof: &Proof) -> Result<Hs> {
        if let Some(name) = self.name_of(proof, Encoding::Pairs) {
            return Ok(name);
        }
        let written = self.leibniz(proof)?;
        if self.choice.holders.is_pair_step(proof) || matches!(*proof.rule, Rule::Absurd) {
            return Ok(written);
        }
        Ok(self.support(SupportModule::Mixed, "pairOf").applied_to([written]))
    }

    /// The lifting and decomposing functions that the pairs written so far call.
    pub fn pair_functions(&mut self) -> Vec<Hs> {
        if self.pair_terms.rank() > 1 {
            self.extensions.insert(Extension::RankNTypes);
        }
        let mut functions = self.pair_terms.functions();
        for clause in functions.iter_mut().flat_map(|function| &mut function.clauses) {
            clause.body = with_supplied_names(clause.body.clone());
        }
        let mut spelling = self.spelling();
        functions.iter().map(|function| Speller(&mut spelling).function(function)).collect()
    }

    fn spelling(&mut self) -> impl Spelling {
        InModule { view: self.pair_terms.view, imports: &mut self.imports, names: &mut self.pair_names }
    }
}

struct InModule<'a, 'p> {
    view: &'p View<'p>,
    imports: &'a mut Imports<'p>,
    names: &'a mut HelperNames,
}

impl InModule<'_, '_> {
    /// A module that exports everything puts its own name in, so that its importers can have the same function.
    fn new_name(&self, stem: &str) -> Word {
        let own = self.imports.module_word();
        let stem = if own.is_empty() { stem.to_owned() } else { format!("{stem}In{own}") };
        let given = || self.names.liftings.values().chain(self.names.parts.values());
        let separator = if stem.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        let is_taken = |name: Word| given().any(|other| *other == name) || self.imports.unused_top_level(&name) != name;
        let numbered = || unused_name(&format!("{stem}{separator}"), |name| name.ends_with('_') || is_taken(name));
        Some(intern(&stem)).filter(|name| !is_taken(*name)).unwrap_or_else(numbered)
    }
}

impl Spelling for InModule<'_, '_> {
    fn name(&mut self, namespace: Namespace, name: Name) -> Word {
        if name.module == PARTS {
            let given = self.names.parts.get(&name).copied().unwrap_or_else(|| self.new_name(&name.base));
            return *self.names.parts.entry(name).or_insert(given);
        }
        if SupportModule::named(name.module).is_some() {
            return self.imports.name(namespace, name, &name.module, None);
        }
        self.view.spell(namespace, name).unwrap_or_else(|| {
            self.imports.qualified_apart(name, self.view.exporter(namespace, name).unwrap_or(name.module))
        })
    }

    fn specialisation(&mut self, lifting: &Specialisation) -> Word {
        let known = self.names.liftings.get(lifting).copied();
        let given = known.unwrap_or_else(|| self.new_name(&lifting.suggested_name()));
        *self.names.liftings.entry(lifting.clone()).or_insert(given)
    }

    fn local(&mut self, mut name: Word) -> Word {
        let scope = self.view.project.scope(self.view.module);
        while scope.as_ref().is_ok_and(|scope| scope.has(Namespace::Value, name)) {
            name = intern(&format!("{name}_'"));
        }
        name
    }
}
