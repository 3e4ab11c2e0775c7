//! Writes pair terms, and the functions that they call, with the names of one module.

use rustc_hash::FxHashMap;

use super::term::{PARTS, Term, with_supplied_names};
use crate::derive::poly::Instance;
use crate::derive::{Expr, Printer, Spelling};
use crate::diagnostic::Result;
use crate::emit::{Code, Imports};
use crate::infer::Cast;
use crate::proof::{Proof, Rule, View};
use crate::rewrite::support::SupportModule;
use crate::rewrite::writer::ProofWriter;
use crate::source::{Extension, Word, intern};
use crate::syntax::{Name, Namespace, builtin};
use crate::types::{Precedence, unused_name};

/// The names that a module's generated functions have been given.
#[derive(Default)]
pub struct Names {
    liftings: FxHashMap<Instance, Word>,
    parts: FxHashMap<Name, Word>,
}

impl ProofWriter<'_> {
    /// Writes `proof`, which is that of `cast` or its reverse, as a pair.
    pub fn pair(&mut self, proof: &Proof, cast: &Cast) -> Result<Code> {
        let term = self.pair_terms.term(proof, cast).map_err(|blocked| blocked.explain(self.plan, cast))?;
        let mut expr = with_supplied_names(term.expr);
        for (number, leaf) in term.leaves.iter().enumerate() {
            expr = expr.substitute(&Term::hole(number), &Expr::Verbatim(self.leaf(leaf)?.as_argument()));
        }
        Ok(self.code(&expr))
    }

    fn leaf(&mut self, proof: &Proof) -> Result<Code> {
        let written = self.leibniz(proof)?;
        if self.choice.holders.is_pair_step(proof) || matches!(*proof.rule, Rule::Absurd) {
            return Ok(written);
        }
        Ok(self.support(SupportModule::Mixed, "pairOf").applied_to([written]))
    }

    fn code(&mut self, expr: &Expr) -> Code {
        match expr {
            Expr::App(head, arguments) if **head != Expr::Global(builtin::tuple(2)) => {
                let arguments: Vec<Code> = arguments.iter().map(|argument| self.code(argument)).collect();
                self.code(head).applied_to(arguments)
            }
            _ => Code::atom(Printer(&mut self.speller()).expression(expr, Precedence::Argument)),
        }
    }

    /// The lifting and decomposing functions that the pairs written so far call.
    pub fn pair_functions(&mut self) -> Vec<String> {
        self.extensions.extend((self.pair_terms.rank() > 1).then_some(Extension::RankNTypes));
        let mut functions = self.pair_terms.functions();
        for clause in functions.iter_mut().flat_map(|function| &mut function.clauses) {
            clause.body = with_supplied_names(clause.body.clone());
        }
        let mut speller = self.speller();
        functions.iter().map(|function| Printer(&mut speller).function(function)).collect()
    }

    fn speller(&mut self) -> impl Spelling {
        Speller { view: self.pair_terms.view, imports: &mut self.imports, names: &mut self.pair_names }
    }
}

struct Speller<'a, 'p> {
    view: &'p View<'p>,
    imports: &'a mut Imports<'p>,
    names: &'a mut Names,
}

impl Speller<'_, '_> {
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

impl Spelling for Speller<'_, '_> {
    fn name(&mut self, namespace: Namespace, name: Name) -> String {
        if name.module == PARTS {
            let given = self.names.parts.get(&name).copied().unwrap_or_else(|| self.new_name(&name.base));
            return self.names.parts.entry(name).or_insert(given).to_string();
        }
        if SupportModule::named(name.module).is_some() {
            return self.imports.name(namespace, name, &name.module, None);
        }
        self.view.spell(namespace, name).unwrap_or_else(|| {
            self.imports.qualified_apart(name, self.view.exporter(namespace, name).unwrap_or(name.module))
        })
    }

    fn instance(&mut self, instance: &Instance) -> String {
        let known = self.names.liftings.get(instance).copied();
        let given = known.unwrap_or_else(|| self.new_name(&instance.suggested_name()));
        self.names.liftings.entry(instance.clone()).or_insert(given).to_string()
    }

    fn local(&mut self, name: &str) -> String {
        let scope = self.view.project.scope(self.view.module);
        let mut name = name.to_owned();
        while scope.as_ref().is_ok_and(|scope| scope.has(Namespace::Value, intern(&name))) {
            name += "_'";
        }
        name
    }
}
