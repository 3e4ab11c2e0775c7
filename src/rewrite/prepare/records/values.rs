//! Constructions, updates and selections of a flattened record.

use indexmap::IndexMap;

use super::indices::Evidence;
use super::{Editor, Label, labelled};
use crate::diagnostic::{Code, Diagnostic, Result, Span, unsupported};
use crate::emit::{LocalNames, Text, text};
use crate::rewrite::prepare::literals::RecordError;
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
            return Err(unsupported(
                "an infix selector that shares its name with another record's field",
                written.span,
            ));
        }
        self.edits.replace(written.span, Ident { base: function, ..*written }.to_string());
        Ok(())
    }

    pub(super) fn construction(&mut self, span: Span, name: &Ident, fields: &Fields<Expr>) -> Result<()> {
        let Some(constructor) = self.records.flat_record(name.global()) else { return Ok(()) };
        let mut flat = text![name.span];
        for (label, _) in labelled(constructor) {
            let missing = RecordError::Construction { label: &label, at: span };
            let value = self.given(fields, label);
            flat.push(text![
                " ",
                value.unwrap_or_else(|| missing.thrown(self.subject.source, self.imports).as_argument().into())
            ]);
        }
        flat.push(self.comments(fields, |value| value.span));
        self.edits.replace(span, flat.parenthesised_if(self.needs_parentheses(span)));
        Ok(())
    }

    /// The value that the braces give to a field, as an argument.
    fn given(&self, fields: &Fields<Expr>, label: Word) -> Option<Text> {
        let field = fields.fields.iter().find(|field| field.name.base == label)?;
        let record = match &field.value.kind {
            ExprKind::Record(head, _) => head.as_constructor(),
            _ => None,
        };
        Some(match field.form {
            FieldForm::Explicit => self.as_argument(field.value.span, field.value.is_atomic(), record),
            _ => text![prefix_form(&label)],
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
        let is_index_evident = Evidence::in_declaration(subject, decl).has_index(head, label);
        let loses_index = |constructor: &Constructor| {
            constructor.mentions_existential(&constructor.refined_result())
                || constructor.refines() && !is_index_evident
        };
        let is_tied = updated().any(|constructor| loses_index(constructor) && keeps_type(constructor, fields));
        let record = is_tied.then(|| names.take(&["record"]));
        // There the new values stay outside the match, whose equation would get in the way of their types.
        let mut outside = IndexMap::<Word, (Text, Word)>::new();
        for (field, ty) in updated().filter(|_| record.is_some()).flat_map(|constructor| labelled(constructor)) {
            if let Some(value) = self.given(fields, field).filter(|_| !matches!(ty, Type::Forall(_))) {
                outside.entry(field).or_insert_with(|| (value, names.take(&["new"])));
            }
        }
        let mut alternatives = Vec::new();
        for constructor in updated() {
            let new = |field| outside.get(&field).map(|(_, name)| name.as_str().into()).or(self.given(fields, field));
            alternatives.push(self.rebuilding(constructor, &mut names, new)?);
        }
        alternatives.extend(self.failure(label, span, fields));
        let comments = self.comments(fields, |value| value.span);
        let alternatives = text![" of { ", Text::separated(alternatives, "; "), comments, " })"];
        let Some(record) = record else {
            self.edits.replace(span, text!["(case ", head.span, alternatives]);
            return Ok(());
        };
        let same = self.imports.name(Namespace::Value, Name::new("GHC.Base", "asTypeOf"), "Prelude", None);
        let (mut values, mut variables) = (text![head.span], text![record.as_str()]);
        for (value, name) in outside.values() {
            values.push(text![", ", value.clone()]);
            variables.push(format!(", {name}"));
        }
        let inner = text![format!("{same} (case {record}"), alternatives, format!(" {record}")];
        self.edits.replace(span, text!["(case (", values, ") of { (", variables, ") -> ", inner, " })"]);
        Ok(())
    }

    /// The alternative that builds one constructor again, with the fields that are `new`.
    fn rebuilding(
        &self,
        constructor: &Constructor,
        names: &mut LocalNames,
        new: impl Fn(Word) -> Option<Text>,
    ) -> Result<Text> {
        let name = self.subject.scope.spell(Namespace::Value, constructor.name).ok_or_else(|| {
            let message = format!("this update has to build `{}`, which is not in scope", constructor.name);
            Diagnostic::new(Code::NotInScope, message).help(format!("import `{}` in this module", constructor.name))
        })?;
        let mark = names.mark();
        let (mut pattern, mut built) = (text![prefix_form(&name)], text![prefix_form(&name)]);
        for (label, _) in labelled(constructor) {
            let (matched, value) = match new(label) {
                Some(value) => ("_", value),
                None => {
                    let kept = names.take(&["x", "y", "z"]).as_str();
                    (kept, text![kept])
                }
            };
            pattern.push(text![" ", matched]);
            built.push(text![" ", value]);
        }
        names.release(mark);
        Ok(text![pattern, " -> ", built])
    }

    /// The alternative for the constructors that lack a field, if there are any.
    fn failure(&mut self, label: &Label, at: Span, fields: &Fields<Expr>) -> Option<Text> {
        let mut constructors = label.gadt.data.constructors.iter();
        let can_fail = constructors.any(|other| !has_all(other, fields));
        can_fail.then(|| text!["_ -> ", RecordError::Update { at }.thrown(self.subject.source, self.imports)])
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
