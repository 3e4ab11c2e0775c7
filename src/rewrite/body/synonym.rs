//! Pattern synonyms. Their patterns have no right side to move into, so casts become view patterns.

use super::BodyRewriter;
use super::clauses::Form;
use super::pattern::WITNESS_NAMES;
use crate::diagnostic::{Result, Span, unsupported};
use crate::emit::{Code, Text, text};
use crate::proof::Rule;
use crate::rewrite::declaration::{class_context, equality_sides};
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
            return Err(unsupported("this form of signature", signature.span));
        };
        let mut replacement = class_context(Some(provided)).unwrap_or_default();
        let sides: Vec<_> = provided.constraints().into_iter().filter_map(equality_sides).collect();
        if Some(sides.len()) != self.plan.constructors.get(&name).map(|synonym| synonym.equations.len()) {
            return Err(unsupported("an equality behind a constraint synonym", provided.span));
        }
        for (left, right) in sides {
            replacement.push(text!["(", self.writer.witness_type(name, left, right), ") -> "]);
        }
        self.edits.replace(Span::new(provided.span.start, body.span.start), replacement);
        Ok(())
    }

    pub(super) fn synonym(&mut self, synonym: &'a PatternSynonym) -> Result<()> {
        let declared = self.plan.witnessed_constructor(&synonym.name);
        if let Some(declared) = declared {
            if synonym.is_record {
                return Err(unsupported("a record pattern synonym that provides an equation", synonym.head));
            }
            let provided = self.provide_witnesses(synonym, declared)?;
            let parameters = provided.into_iter().chain(synonym.parameters.iter().map(Ident::prefix_form));
            self.edits.replace(
                synonym.head,
                format!("{} {}", synonym.name.prefix_form(), parameters.collect::<Vec<_>>().join(" ")),
            );
        }
        self.with_views(std::slice::from_ref(&synonym.pattern), false)?;
        self.names.release(0);
        for (clause, name) in synonym.builder.iter().zip(&synonym.builder_names) {
            let count = declared.map_or(0, |declared| declared.equations.len());
            let witnesses: String =
                (0..count).map(|index| format!(" {}", self.witness_binder(clause.builder_id(), index))).collect();
            let arguments = clause
                .patterns
                .iter()
                .map(|part| text![" ", text![part.span].parenthesised_if(!part.can_be_argument(self.source))]);
            if count > 0 {
                let left_side = Span::new(clause.span.start, self.left_side_end(clause));
                self.edits.replace(left_side, text![name.prefix_form(), witnesses, Text::separated(arguments, "")]);
            }
        }
        self.clauses(&synonym.builder, Form::Function(&synonym.name))
    }

    /// Arranges for the pattern to bind each provided witness, and returns their names.
    fn provide_witnesses(&mut self, synonym: &'a PatternSynonym, declared: &Constructor) -> Result<Vec<String>> {
        let slots_of = |part: &Pat| {
            let count = part
                .constructor()
                .and_then(|name| self.plan.witnessed_constructor(name))
                .map_or(0, |found| found.equations.len());
            let id = part.id;
            (0..count).map(move |index| (id, index))
        };
        let slots: Vec<_> = synonym.pattern.descendants().into_iter().flat_map(slots_of).collect();
        let mut used: Vec<_> =
            self.facts.witnesses.iter().filter(|((node, _), _)| *node == synonym.pattern.id).collect();
        used.sort_by_key(|(key, _)| **key);
        for witness in used.iter().flat_map(|(_, (_, cast))| cast.proof.witnesses()) {
            self.witness_binder(witness.pattern, witness.index);
        }
        let (mut names, mut computed): (Vec<String>, Vec<(String, Code)>) = Default::default();
        for index in 0..declared.equations.len() {
            let cast = self.facts.witnesses.get(&(synonym.pattern.id, index)).map(|(_, cast)| cast);
            let witness = self.writer.witness(declared.name, cast)?;
            let is_bound = cast.is_some_and(|cast| matches!(*cast.proof.rule, Rule::Given(_)))
                && witness.as_argument() == witness.to_string();
            if is_bound && !names.contains(&witness.to_string()) {
                names.push(witness.to_string());
            } else {
                let name = self.names.take(WITNESS_NAMES).to_string();
                names.push(name.clone());
                computed.push((name, witness));
            }
        }
        if computed.is_empty() {
            return Ok(names);
        }
        // A view pattern sees the variables to its left, so the last witness is where all are in scope.
        self.writer.extensions.insert(Extension::ViewPatterns);
        let joined =
            |parts: Vec<String>| if parts.len() == 1 { parts.join("") } else { format!("({})", parts.join(", ")) };
        let (variables, proofs): (Vec<_>, Vec<_>) =
            computed.into_iter().map(|(name, proof)| (name, proof.to_string())).unzip();
        let (variables, proofs) = (joined(variables), joined(proofs));
        match slots.last() {
            Some(&last) => {
                self.used.insert(last);
                self.slot_suffixes.insert(last, format!("(\\_ -> {proofs}) -> {variables}"));
            }
            None => self.edits.wrap(format!("((,) ({proofs}) -> ({variables}, "), synonym.pattern.span, "))"),
        }
        Ok(names)
    }
}
