//! Pattern synonyms.

use std::sync::Arc;

use super::pattern::PatternType;
use super::written::Signature;
use super::{Position, TOP_LEVEL, Typer};
use crate::check::fault::{Checks, Fault, FaultKind};
use crate::diagnostic::{Span, unsupported};
use crate::source::Extension;
use crate::syntax::{DeclKind, Name, PatternSynonym};
use crate::types::{Constructor, Field, Type};

impl Typer<'_, '_> {
    pub(super) fn synonym_type(&mut self, name: Name, signature: Option<&Type>, span: Span) -> Checks<PatternType> {
        if let Some(signature) = signature {
            let declared = crate::infer::synonym_type(self.project, name, signature);
            return Ok(PatternType { constructor: Arc::new(declared.constructor), required: declared.required });
        }
        let inferred = match self.project.home_of(name) {
            Some(home) if home.index != self.module.index => {
                self.checked.interface_of(home).synonyms.get(&name.base).cloned()
            }
            _ => self.own_synonym(name)?,
        };
        inferred.ok_or_else(|| FaultKind::TypeNotKnown(name.base).at(span))
    }

    fn own_synonym(&mut self, name: Name) -> Checks<Option<PatternType>> {
        if let Some(known) = self.synonyms.get(&name.base) {
            return Ok(known.clone());
        }
        self.synonyms.insert(name.base, None);
        let definition = self.decls.iter().find_map(|decl| match &decl.kind {
            DeclKind::PatternSynonym(synonym) if synonym.name.base == name.base => Some(synonym),
            _ => None,
        });
        let Some(definition) = definition else { return Ok(None) };
        let inferred = self.scoped(|this| {
            this.here = Position::top_level();
            this.infer_synonym(name, definition)
        })?;
        self.synonyms.insert(name.base, Some(inferred.clone()));
        Ok(Some(inferred))
    }

    fn infer_synonym(&mut self, name: Name, synonym: &PatternSynonym) -> Checks<PatternType> {
        let scheme = self.generalised(|this| {
            let (outer, result) = (this.here.scope, this.fresh());
            this.pattern(&synonym.pattern, &result)?;
            if this.here.scope != outer {
                let error =
                    unsupported("a pattern synonym that provides a context, and has no signature,", synonym.head);
                return Err(Fault::unreadable(error, synonym.head));
            }
            let fields =
                synonym.parameters.iter().map(|parameter| this.type_of(parameter)).collect::<Checks<Vec<_>>>()?;
            Ok(Type::curried(fields.into_iter(), result))
        })?;
        let (universals, required, mut result) = scheme.split_forall();
        let mut fields = Vec::new();
        for parameter in &synonym.parameters {
            if let Some((ty, rest)) = result.as_function() {
                fields.push(Field {
                    label: synonym.is_record.then_some(parameter.base),
                    ty: ty.clone(),
                    is_strict: false,
                });
                result = rest;
            }
        }
        let declared = crate::infer::synonym_type(self.project, name, result).constructor;
        let constructor = Constructor { universals: universals.to_vec(), fields, result: result.clone(), ..declared };
        Ok(PatternType { constructor: Arc::new(constructor), required: required.to_vec() })
    }

    pub(super) fn check_synonym(&mut self, synonym: &PatternSynonym) -> Checks {
        debug_assert_eq!(self.here.scope, TOP_LEVEL);
        let declared = self.pattern_type(&synonym.name)?;
        let (constructor, span) = (&declared.constructor, synonym.head);
        let scoped: Vec<_> = match self.has(Extension::ScopedTypeVariables) {
            true => constructor.variables().map(|binder| binder.name).collect(),
            false => Vec::new(),
        };
        self.scoped(|this| {
            let mut types = this.enter(&constructor.universals);
            this.bring_into_scope(scoped.iter().copied(), &types);
            this.assume(declared.required.iter().map(|constraint| types.apply(constraint)).collect());
            this.pattern(&synonym.pattern, &types.apply(&constructor.result))?;
            types.extend(this.fresh_for(&constructor.existentials));
            for (parameter, field) in synonym.parameters.iter().zip(&constructor.fields) {
                let bound = this.type_of(parameter)?;
                this.subsume(&bound, &types.apply(&field.ty), parameter.span);
            }
            declared.provided().for_each(|constraint| this.want(types.apply(&constraint), span));
            Ok(())
        })?;
        if synonym.builder.is_empty() {
            return Ok(());
        }
        self.check_signed(&synonym.builder, &Signature { ty: declared.builder(), scoped }, span)
    }
}
