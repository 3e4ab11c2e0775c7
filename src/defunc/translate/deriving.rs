//! What the compiler works out from a type's fields: derived instances, and roles. `Functor` is written out by now.

use super::Translator;
use crate::defunc::common::FunctionClass;
use crate::defunc::obstacle::Obstacle;
use crate::defunc::signature::{CallSignature, has_functions};
use crate::diagnostic::{Result, Span};
use crate::project::library::Library;
use crate::source::Extension;
use crate::syntax::{Decl, DeclKind, Ident, Name, Namespace, Strategy};
use crate::target::Ability;
use crate::types::Type;

/// Deriving these asks nothing of a function, or asks for an instance, which the check looks for.
const INDIFFERENT: [&str; 8] = ["Eq", "Ord", "Show", "Read", "Typeable", "Generic", "Foldable", "Traversable"];

impl Translator<'_, '_> {
    pub(super) fn derived(&mut self, class: Name, strategy: &Option<Strategy>, subject: Name, at: Span) -> Result<()> {
        let Some(data) = self.program.project.data_type(subject) else { return Ok(()) };
        if let Some(Strategy::Via(via)) = strategy {
            // The two types have to change alike. A library's does not, and the one after `via` is left as written.
            let via = self.converter.ty(via)?;
            if self.program.holds_functions(&Type::Con(subject))
                && (has_functions(&via) || !self.program.holds_functions(&via))
            {
                return Err(Obstacle::DerivedThroughFunction { class, subject }.at(at));
            }
        }
        if !self.program.is_library(class) {
            let coerces = match strategy {
                Some(strategy) => matches!(strategy, Strategy::Newtype | Strategy::Via(_)),
                None => data.is_newtype && !self.has(Extension::DeriveAnyClass),
            };
            return if coerces {
                self.refuse_coerced_closures(class, at)
            } else {
                self.refuse_generic_defaults(class, subject, &[], at)
            };
        }
        if !self.has_function_field(subject)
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

    fn has_function_field(&self, subject: Name) -> bool {
        let data = self.program.project.data_type(subject).filter(|_| !self.program.is_library(subject));
        let constructors = data.iter().flat_map(|data| &data.constructors);
        constructors.flat_map(|constructor| &constructor.fields).any(|field| has_functions(&field.ty))
    }

    /// A default that goes through `Generic` asks its class of each field, and the check does not follow it there.
    pub(super) fn refuse_generic_defaults(&self, class: Name, subject: Name, defined: &[Decl], at: Span) -> Result<()> {
        let is_defined = |method: &Ident| defined.iter().flat_map(Decl::binders).any(|own| own.base == method.base);
        let is_left_out = |member: &Decl| match &member.kind {
            DeclKind::DefaultSignature(methods, _) => !methods.iter().all(is_defined),
            _ => false,
        };
        let may_use_one = match self.program.project.home_of(class) {
            Some(home) => {
                let positions = home.declarations_of(Namespace::Type, class.base);
                positions.iter().flat_map(|&position| self.program.decls(home)[position].members()).any(is_left_out)
            }
            // Interfaces do not show default signatures. The common libraries have none.
            None => defined.is_empty() && !Library::is_embedded(class.module),
        };
        if may_use_one && self.has_function_field(subject) && !self.program.has_own_function_instance(class) {
            return Err(Obstacle::DerivedThroughFunction { class, subject }.at(at));
        }
        Ok(())
    }

    /// Both parameters of `Arrow` are nominal, since its constructors refine them.
    fn refuse_coerced_closures(&self, class: Name, at: Span) -> Result<()> {
        let Some(definition) = self.program.project.class(class) else { return Ok(()) };
        let Some(variable) = definition.parameters.last().map(|parameter| parameter.to_type()) else { return Ok(()) };
        for (method, ty) in &definition.methods {
            let signature = CallSignature::split(ty, self.program.arity(Name { base: *method, ..class }).unwrap_or(0));
            if signature.parameters.iter().chain([&signature.result]).any(|ty| self.has_under_closure(ty, &variable)) {
                return Err(Obstacle::DerivedByCoercion { class, method: *method }.at(at));
            }
        }
        Ok(())
    }

    /// Whether the variable is among the arguments of a part of `ty` that can hold a closure.
    fn has_under_closure(&self, ty: &Type, variable: &Type) -> bool {
        let holds_closure = |head| self.program.holds_functions(&Type::Con(head));
        ty.any(&mut |part| part.contains(variable) && part.head_name().is_some_and(holds_closure))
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
                constructor.fields.iter().any(|field| self.has_under_closure(&field.ty, &parameter))
            });
            if is_under_closure {
                self.edits.replace(role.span, "nominal");
            }
        }
    }
}
