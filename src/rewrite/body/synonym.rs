//! Pattern synonyms. Their patterns have no right side to move into, so casts become view patterns.

use super::BodyRewriter;
use super::clauses::MatchForm;
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, hs};
use crate::proof::Rule;
use crate::rewrite::declaration::{class_context, equality_sides};
use crate::rewrite::problem::Construct;
use crate::rewrite::writer::Slot;
use crate::source::Extension;
use crate::syntax::*;
use crate::types::Constructor;

impl<'a> BodyRewriter<'a, '_> {
    /// Turns the provided equalities into the first arguments.
    pub(super) fn synonym_signature(&mut self, names: &[Ident], signature: &TypeExpr) -> Result<()> {
        let name = names.first().map(|name| self.analysis.module.name_of(name.base));
        let Some(name) = name.filter(|name| self.plan.witnessed.contains(name)) else { return Ok(()) };
        let mut nested = std::iter::successors(Some(signature), |ty| match &ty.kind {
            TypeKind::Forall(_, inner) | TypeKind::Qualified(_, inner) => Some(inner),
            _ => None,
        })
        .filter_map(|ty| match &ty.kind {
            TypeKind::Qualified(context, body) => Some((&**context, &**body)),
            _ => None,
        });
        let Some((provided, body)) = nested.nth(1) else {
            return Err(Construct::SynonymSignature.at(signature.span).into());
        };
        let mut replacement = class_context(provided);
        let sides: Vec<_> = provided.constraints().into_iter().filter_map(equality_sides).collect();
        if Some(sides.len()) != self.plan.constructors.get(&name).map(|synonym| synonym.equations.len()) {
            return Err(Construct::HiddenProvidedEquality.at(provided.span).into());
        }
        for (left, right) in sides {
            replacement.push(hs![self.writer.witness_type(name, left, right).parenthesised(), " -> "]);
        }
        self.edits.replace(Span::new(provided.span.start, body.span.start), replacement);
        Ok(())
    }

    pub(super) fn synonym(&mut self, synonym: &'a PatternSynonym) -> Result<()> {
        let declared = self.plan.witnessed_constructor(&synonym.name);
        if let Some(declared) = declared {
            if synonym.is_record {
                return Err(Construct::RecordSynonym.at(synonym.head).into());
            }
            let provided = self.provide_witnesses(synonym, declared)?;
            let parameters = provided.into_iter().chain(synonym.parameters.iter().map(Hs::from));
            self.edits.replace(synonym.head, Hs::from(&synonym.name).applied_to(parameters));
        }
        self.with_views(std::slice::from_ref(&synonym.pattern), false)?;
        self.names.release(0);
        for (clause, name) in synonym.builder.iter().zip(&synonym.builder_names) {
            let count = declared.map_or(0, |declared| declared.equations.len());
            if count > 0 {
                let witnesses = self.witness_binders(clause.builder_id(), count);
                let arguments = clause.patterns.iter().map(|part| Hs::of_pattern(part, self.source));
                let left_side = Span::new(clause.span.start, self.left_side_end(clause));
                self.edits.replace(left_side, Hs::from(name).applied_to(witnesses).applied_to(arguments));
            }
        }
        self.clauses(&synonym.builder, MatchForm::Function(&synonym.name))
    }

    /// Arranges for the pattern to bind each provided witness, and returns their names.
    fn provide_witnesses(&mut self, synonym: &'a PatternSynonym, declared: &Constructor) -> Result<Vec<Hs>> {
        let slots_of =
            |part: &Pat| Slot::equations(part.id, part.constructor().map_or(0, |name| self.equations_of(name)));
        let slots: Vec<_> = synonym.pattern.descendants().into_iter().flat_map(slots_of).collect();
        let mut used: Vec<_> =
            self.facts.witnesses.iter().filter(|((node, _), _)| *node == synonym.pattern.id).collect();
        used.sort_by_key(|(key, _)| **key);
        for witness in used.iter().flat_map(|(_, (_, cast))| cast.proof.witnesses()) {
            self.witness_binder(witness.into());
        }
        let (mut names, mut computed): (Vec<Hs>, Vec<(Hs, Hs)>) = Default::default();
        for index in 0..declared.equations.len() {
            let cast = self.facts.witnesses.get(&(synonym.pattern.id, index)).map(|(_, cast)| cast);
            let witness = self.writer.witness(declared.name, cast)?;
            let is_bound =
                cast.is_some_and(|cast| matches!(*cast.proof.rule, Rule::Given(_))) && matches!(witness, Hs::Name(_));
            if is_bound && !names.contains(&witness) {
                names.push(witness);
            } else {
                let name = Hs::from(self.new_witness_name());
                names.push(name.clone());
                computed.push((name, witness));
            }
        }
        if computed.is_empty() {
            return Ok(names);
        }
        // A view pattern sees the variables to its left, so the last witness is where all are in scope.
        self.writer.extensions.insert(Extension::ViewPatterns);
        let (variables, proofs) = computed.into_iter().unzip();
        let (variables, proofs) = (Hs::tuple(variables), Hs::tuple(proofs));
        match slots.last() {
            Some(&last) => {
                self.used.insert(last);
                self.slot_suffixes.insert(last, Hs::view(Hs::lambda(vec![Hs::wildcard()], proofs), variables));
            }
            None => {
                let (paired, pattern) = (Hs::from(builtin::tuple(2).base).applied_to([proofs]), synonym.pattern.span);
                self.edits.replace(pattern, Hs::view(paired, Hs::listed([variables, pattern.into()])));
            }
        }
        Ok(names)
    }
}
