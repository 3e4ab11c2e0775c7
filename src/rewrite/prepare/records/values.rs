//! Constructions, updates and selections of a flattened record.

use indexmap::IndexMap;

use super::indices::WrittenTypes;
use super::{Editor, Label, labelled};
use crate::diagnostic::{Result, Span};
use crate::emit::LocalNames;
use crate::hs::Hs;
use crate::rewrite::prepare::literals::RecordError;
use crate::rewrite::problem::{Construct, Problem};
use crate::source::Word;
use crate::syntax::*;
use crate::types::{Constructor, Type};

impl Editor<'_, '_> {
    pub(super) fn selector(&mut self, written: &Ident) -> Result<()> {
        self.refuse_if_undecided(written)?;
        let function = written.global().and_then(|name| self.records.functions.get(&name));
        let Some(&function) = function.filter(|function| **function != written.base) else { return Ok(()) };
        let source = self.subject.source;
        if is_operator(&written.base) || source.slice(written.span).starts_with('`') {
            return Err(Construct::SharedInfixSelector.at(written.span).into());
        }
        self.edits.replace(written.span, &Ident { base: function, ..*written });
        Ok(())
    }

    pub(super) fn construction(&mut self, span: Span, name: &Ident, fields: &Fields<Expr>) -> Result<()> {
        let Some(constructor) = self.records.flat_record(name.global()) else { return Ok(()) };
        let arguments = labelled(constructor).map(|(label, _)| {
            let missing = RecordError::Construction { label: &label, at: span };
            self.given(fields, label).unwrap_or_else(|| missing.thrown(self.subject.source, self.imports))
        });
        let flat = Hs::from(name.span).applied_to(arguments).then(self.comments(fields, |value| value.span));
        self.edits.replace(span, flat.parenthesised_if(self.needs_parentheses(span)));
        Ok(())
    }

    /// The value that the braces give to a field, as an argument.
    fn given(&self, fields: &Fields<Expr>, label: Word) -> Option<Hs> {
        let field = fields.fields.iter().find(|field| field.name.base == label)?;
        let record = match &field.value.kind {
            ExprKind::Record(head, _) => head.as_constructor(),
            _ => None,
        };
        Some(match field.form {
            FieldForm::Explicit => self.as_argument(field.value.span, field.value.is_atomic(), record),
            _ => label.into(),
        })
    }

    pub(super) fn update(&mut self, decl: &Decl, span: Span, head: &Expr, fields: &Fields<Expr>) -> Result<()> {
        fields.fields.iter().try_for_each(|field| self.refuse_if_undecided(&field.name))?;
        let (records, subject) = (self.records, self.subject);
        let label = fields.fields.first().and_then(|field| records.labels.get(&field.name.global()?));
        let Some(label) = label.filter(|label| records.is_flattened(label.gadt)) else { return Ok(()) };
        let updated = || label.gadt.data.constructors.iter().filter(|constructor| has_all(constructor, fields));
        let mut names = LocalNames::new(subject.module, subject.scope, decl.span);
        // An update keeps the index that the record has, which a rebuilt constructor would not say.
        let is_index_evident = WrittenTypes::in_declaration(subject, decl).has_index(head, label);
        let loses_index = |constructor: &Constructor| {
            constructor.mentions_existential(&constructor.refined_result())
                || constructor.refines() && !is_index_evident
        };
        let is_tied = updated().any(|constructor| loses_index(constructor) && keeps_type(constructor, fields));
        let record = is_tied.then(|| names.take(&["record"]));
        // There the new values stay outside the match, whose equation would get in the way of their types.
        let mut outside = IndexMap::<Word, (Hs, Word)>::new();
        for (field, ty) in updated().filter(|_| record.is_some()).flat_map(|constructor| labelled(constructor)) {
            if let Some(value) = self.given(fields, field).filter(|_| !matches!(ty, Type::Forall(_))) {
                outside.entry(field).or_insert_with(|| (value, names.take(&["new"])));
            }
        }
        let mut alternatives = Vec::new();
        for constructor in updated() {
            let new = |field| outside.get(&field).map(|(_, name)| Hs::from(*name)).or(self.given(fields, field));
            alternatives.push(self.rebuilding(constructor, &mut names, new)?);
        }
        alternatives.extend(self.failure(label, span, fields));
        if let Some((_, last)) = alternatives.last_mut() {
            last.push(self.comments(fields, |value| value.span));
        }
        let Some(record) = record.map(Hs::from) else {
            self.edits.replace(span, Hs::closed_case(head.span.into(), alternatives).parenthesised());
            return Ok(());
        };
        let same = self.imports.name(Namespace::Value, Name::new("GHC.Base", "asTypeOf"), "Prelude", None);
        let (mut values, mut variables) = (vec![Hs::from(head.span)], vec![record.clone()]);
        for (value, name) in outside.into_values() {
            values.push(value);
            variables.push(name.into());
        }
        let inner = Hs::from(same).applied_to([Hs::closed_case(record.clone(), alternatives), record]);
        self.edits.replace(span, Hs::closed_case(Hs::listed(values), [(Hs::listed(variables), inner)]).parenthesised());
        Ok(())
    }

    /// The alternative that builds one constructor again, with the fields that are `new`.
    fn rebuilding(
        &self,
        constructor: &Constructor,
        names: &mut LocalNames,
        new: impl Fn(Word) -> Option<Hs>,
    ) -> Result<(Hs, Hs)> {
        let name = self
            .subject
            .scope
            .spell(Namespace::Value, constructor.name)
            .ok_or(Problem::UpdatedNotInScope(constructor.name))?;
        let mark = names.mark();
        let (mut patterns, mut values) = (Vec::new(), Vec::new());
        for (label, _) in labelled(constructor) {
            let (pattern, value) = match new(label) {
                Some(value) => (Hs::wildcard(), value),
                None => {
                    let kept = names.take(&["x", "y", "z"]);
                    (kept.into(), kept.into())
                }
            };
            patterns.push(pattern);
            values.push(value);
        }
        names.release(mark);
        Ok((Hs::from(name).applied_to(patterns), Hs::from(name).applied_to(values)))
    }

    /// The alternative for the constructors that lack a field, if there are any.
    fn failure(&mut self, label: &Label, at: Span, fields: &Fields<Expr>) -> Option<(Hs, Hs)> {
        let mut constructors = label.gadt.data.constructors.iter();
        let can_fail = constructors.any(|other| !has_all(other, fields));
        can_fail.then(|| (Hs::wildcard(), RecordError::Update { at }.thrown(self.subject.source, self.imports)))
    }
}

fn has_all(constructor: &Constructor, fields: &Fields<Expr>) -> bool {
    fields.fields.iter().all(|field| constructor.field_index(field.name.base).is_some())
}

/// Whether the new values cannot change a parameter of the record's type.
fn keeps_type(constructor: &Constructor, updated: &Fields<Expr>) -> bool {
    let is_updated = |label: Word| updated.fields.iter().any(|field| field.name.base == label);
    let mut variables =
        labelled(constructor).filter(|(label, _)| is_updated(*label)).flat_map(|(_, ty)| ty.free_variables());
    variables.all(|variable| constructor.mentions_existential(&Type::Var(variable)))
}
