//! What the compiler works out from a type's fields: derived instances, and roles. `Functor` is written out by now.

use super::Translator;
use crate::defunc::common::FunctionClass;
use crate::defunc::obstacle::Obstacle;
use crate::defunc::signature::{Signature, has_functions};
use crate::diagnostic::{Result, Span};
use crate::source::Extension;
use crate::syntax::{Name, Namespace, Strategy};
use crate::target::Ability;
use crate::types::Type;

/// Deriving these asks nothing of a function, or asks for an instance, which the check looks for.
const INDIFFERENT: [&str; 8] = ["Eq", "Ord", "Show", "Read", "Typeable", "Generic", "Foldable", "Traversable"];

impl Translator<'_, '_> {
    pub(super) fn derived(&mut self, class: Name, strategy: &Option<Strategy>, subject: Name, at: Span) -> Result<()> {
        let Some(data) = self.program.project.data_type(subject) else { return Ok(()) };
        if !self.program.is_library(class) {
            let coerces = match strategy {
                Some(strategy) => matches!(strategy, Strategy::Newtype | Strategy::Via(_)),
                None => data.is_newtype && !self.has(Extension::DeriveAnyClass),
            };
            return if coerces { self.refuse_coerced_closures(class, at) } else { Ok(()) };
        }
        let mut fields = data.constructors.iter().flat_map(|constructor| &constructor.fields);
        if self.program.is_library(subject)
            || !fields.any(|field| has_functions(&field.ty))
            || INDIFFERENT.contains(&class.base.as_str())
            || self.program.has_own_function_instance(class)
        {
            return Ok(());
        }
        match FunctionClass::of(class) {
            Some(class) if self.program.target.has(Ability::CurrentLibraries) => {
                self.common.plan.instances.extend(class.with_superclasses());
                self.common.has_opaque = true;
                Ok(())
            }
            _ => Err(Obstacle::DerivedThroughFunction { class, subject }.at(at)),
        }
    }

    /// Both parameters of `Arrow` are nominal, since its constructors refine them.
    fn refuse_coerced_closures(&self, class: Name, at: Span) -> Result<()> {
        let Some(definition) = self.program.project.class(class) else { return Ok(()) };
        let Some(variable) = definition.parameters.last().map(|parameter| parameter.to_type()) else { return Ok(()) };
        let is_coerced = |part: &Type| {
            part.contains(&variable)
                && part.head_name().is_some_and(|head| self.program.holds_functions(&Type::Con(head)))
        };
        for (method, ty) in &definition.methods {
            let signature = Signature::split(ty, self.program.arity(Name { base: *method, ..class }).unwrap_or(0));
            if signature.parameters.iter().chain([&signature.result]).any(|ty| ty.any(&mut { is_coerced })) {
                return Err(Obstacle::DerivedByCoercion { class, method: *method }.at(at));
            }
        }
        Ok(())
    }

    /// A parameter that a closure's type mentions can only be nominal.
    pub(super) fn role_annotation(&mut self, annotation: Span) {
        let tokens: Vec<_> =
            self.source.tokens(annotation).skip(2).filter(|token| token.is_name() || token.text == "_").collect();
        let Some((subject, roles)) = tokens.split_first() else { return };
        let is_own = !self.module.declarations_of(Namespace::Type, subject.name()).is_empty();
        let Some(data) = self.program.project.data_type(self.module.name_of(subject.name())).filter(|_| is_own) else {
            return;
        };
        for (position, role) in roles.iter().enumerate().filter(|(_, role)| !matches!(role.text, "nominal" | "_")) {
            let is_under_closure = data.constructors.iter().any(|constructor| {
                let Some(parameter) = constructor.universals.get(position).map(|own| own.to_type()) else {
                    return false;
                };
                let mut holds_it = |part: &Type| {
                    part.contains(&parameter)
                        && part.head_name().is_some_and(|head| self.program.holds_functions(&Type::Con(head)))
                };
                constructor.fields.iter().any(|field| field.ty.any(&mut holds_it))
            });
            if is_under_closure {
                self.edits.replace(role.span, "nominal");
            }
        }
    }
}
