//! Selectors, and building and updating by field.

use std::sync::Arc;

use super::Typer;
use super::literal::rebound;
use super::pattern::PatternType;
use crate::check::fault::{Checks, Fault, FaultKind};
use crate::diagnostic::unsupported;
use crate::source::{Extension, Word};
use crate::syntax::{Expr, Fields, Ident, Name};
use crate::types::{Binder, Constructor, Field, Substitution, Type, ValueDefinition};

pub(super) fn field_of<'c>(constructor: &'c Constructor, label: &Ident) -> Checks<&'c Field> {
    let missing = || FaultKind::NoSuchField { constructor: constructor.name.base, field: label.base }.at(label.span);
    constructor.field_index(label.base).map(|position| &constructor.fields[position]).ok_or_else(missing)
}

/// A field's type and the record's, with each index in its place, unless the field has a variable that the record lacks.
fn visible_field(constructor: &Constructor, label: &Ident) -> Checks<(Type, Type)> {
    let (field, record) = (constructor.refined(&field_of(constructor, label)?.ty), constructor.refined_result());
    let in_record = record.free_variables();
    let is_hidden =
        |binder: &Binder| !in_record.contains(&binder.name) && field.free_variables().contains(&binder.name);
    if constructor.existentials.iter().any(is_hidden) {
        return Err(FaultKind::ExistentialField(label.base).at(label.span));
    }
    Ok((field, record))
}

impl Typer<'_, '_> {
    pub(super) fn selector_type(&self, ident: &Ident, name: Name, constructor: &Constructor) -> Checks<Type> {
        let (field, record) = visible_field(constructor, &Ident { base: name.base, ..*ident })?;
        let binders = record.free_variables().into_iter().map(Binder::named).collect();
        Ok(Type::forall(binders, Vec::new(), Type::function(record, field)))
    }

    /// The type of the field that the dots select from a record of this type.
    pub(super) fn projected(&mut self, dots: &Expr, record: Type) -> Checks<Type> {
        if self.has(Extension::RebindableSyntax) {
            return Err(rebound("getField", dots.span));
        }
        Ok(dots.projected_labels().iter().fold(record, |record, label| {
            let field = self.fresh();
            self.want(Type::has_field(label.base, record, field.clone()), label.span);
            field
        }))
    }

    pub(super) fn construction(&mut self, ident: &Ident, fields: &Fields<Expr>, expected: &Type) -> Checks {
        let declared = self.pattern_type(ident)?;
        let constructor = &declared.constructor;
        let is_written = |label: Word| fields.fields.iter().any(|field| field.name.base == label);
        if constructor.fields.iter().any(|field| field.is_strict && !field.label.is_some_and(is_written)) {
            return Err(FaultKind::MissingStrictField { constructor: ident.base }.at(fields.span));
        }
        let types = self.fresh_for(constructor.variables());
        self.equate(&types.apply(&constructor.result), expected, ident.span);
        for constraint in declared.provided().chain(declared.required.iter().cloned()) {
            self.want(types.apply(&constraint), ident.span);
        }
        for field in &fields.fields {
            self.check(&field.value, &types.apply(&field_of(constructor, &field.name)?.ty))?;
        }
        Ok(())
    }

    /// An update may change the variables that only the updated fields mention.
    ///
    /// ```haskell
    /// data Box a b = Box { tag :: a, item :: b }
    /// relabel :: Box a b -> Box () b
    /// relabel box = box { tag = () }
    /// ```
    pub(super) fn update(&mut self, record: &Expr, fields: &Fields<Expr>, expected: &Type) -> Checks {
        let owners = self.owners(fields)?;
        let Some(first) = owners.first() else { return Ok(()) };
        let is_updated = |field: &Field| fields.fields.iter().any(|written| Some(written.name.base) == field.label);
        let mut fixed: Vec<Word> = Vec::new();
        for owner in &owners {
            let kept = owner.fields.iter().filter(|field| !is_updated(field)).map(|field| field.ty.clone());
            let provided = PatternType { constructor: owner.clone(), required: Vec::new() };
            fixed.extend(kept.chain(provided.provided()).flat_map(|ty| ty.free_variables()));
        }
        let before = self.fresh_for(first.variables());
        let mut after: Substitution = before.clone();
        after.extend(self.fresh_for(first.variables().filter(|binder| !fixed.contains(&binder.name))));
        let result = first.refined_result();
        self.equate(&after.apply(&result), expected, fields.span);
        self.check(record, &before.apply(&result))?;
        for field in &fields.fields {
            self.check(&field.value, &after.apply(&visible_field(first, &field.name)?.0))?;
        }
        Ok(())
    }

    /// The constructors that have all these fields. There is at least one, if there is a field.
    fn owners(&self, fields: &Fields<Expr>) -> Checks<Vec<Arc<Constructor>>> {
        let Some(first) = fields.fields.first() else { return Ok(Vec::new()) };
        let ValueDefinition::Field(owner) = self.definition(&first.name)?.1 else {
            let error = unsupported("an update through a pattern synonym", fields.span);
            return Err(Fault::unreadable(error, fields.span));
        };
        let data = self.project.data_type(owner.data_type);
        let mut owners = data.map_or_else(|| vec![owner.clone()], |data| data.constructors.clone());
        owners.retain(|each| fields.fields.iter().all(|field| each.field_index(field.name.base).is_some()));
        if owners.is_empty() {
            fields.fields.iter().try_for_each(|field| field_of(&owner, &field.name).map(drop))?;
        }
        Ok(owners)
    }
}
