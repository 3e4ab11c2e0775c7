//! Classes, instances and data types.

use super::Typer;
use super::pattern::PatternType;
use super::written::Signature;
use crate::check::fault::{Checks, Fault, FaultKind};
use crate::diagnostic::{Span, unsupported};
use crate::source::{Extension, Word};
use crate::syntax::{Clause, DataDecl, Decl, DeclKind, Derived, Ident, InstanceDecl, Name, Strategy, TypeExpr};
use crate::types::{Binder, DataType, Substitution, Type};

/// The inside of a class or an instance.
struct Head {
    class: Name,
    /// The class applied to its arguments.
    constraint: Type,
    /// What the variables that the head writes stand for.
    variables: Substitution,
    names: Vec<Word>,
}

fn written_signature(members: &[Decl], method: Word, is_default: bool) -> Option<&TypeExpr> {
    members.iter().find_map(|member| match (&member.kind, is_default) {
        (DeclKind::Signature(names, ty), false) | (DeclKind::DefaultSignature(names, ty), true) => {
            names.iter().any(|name| name.base == method).then_some(ty)
        }
        _ => None,
    })
}

impl Typer<'_, '_> {
    /// Enters a class or an instance: its variables, and what its context gives.
    fn enter_head(&mut self, decl: &Decl) -> Checks<Head> {
        let (ty, span) = match &decl.kind {
            DeclKind::Instance(instance) => (self.signature(&instance.ty)?.ty, instance.ty.span),
            DeclKind::Class(class) => {
                let binders = self.converter.binders(&class.head.parameters);
                let own =
                    Type::Con(self.module.name_of(class.head.name.base)).applied(binders.iter().map(Binder::to_type));
                let kinds = class.head.parameters.iter().filter_map(|parameter| parameter.kind.as_ref());
                let in_kinds = kinds.flat_map(TypeExpr::free_variables).map(|(name, _)| Binder::named(name));
                (Type::forall(in_kinds.chain(binders).collect(), vec![own.clone()], own), class.head.span)
            }
            _ => return Err(Fault::unreadable(unsupported("this declaration", decl.span), decl.span)),
        };
        let (mut constraint, mut variables, mut names) = (ty, Substitution::default(), Vec::new());
        while let Type::Forall(scheme) = &constraint {
            let skolems = self.enter_opaque(&scheme.binders);
            self.assume(scheme.context.iter().map(|given| skolems.apply(given)).collect());
            names.extend(scheme.binders.iter().map(|binder| binder.name));
            constraint = skolems.apply(&scheme.body);
            variables.extend(skolems);
        }
        let class = constraint.head_name().ok_or_else(|| Fault::unreadable(unsupported("this head", span), span))?;
        self.project.type_definition(class).map_err(|error| Fault::unreadable(error, span))?;
        Ok(Head { class, constraint, variables, names })
    }

    /// One clause of a method of `decl`, which is a class or an instance.
    pub(super) fn check_method(&mut self, decl: &Decl, name: &Ident, clause: &Clause) -> Checks {
        let head = self.enter_head(decl)?;
        let not_a_method = || FaultKind::NotAMethod(name.base).at(name.span);
        let class = self.project.class(head.class).ok_or_else(not_a_method)?;
        let Some((_, declared)) = class.methods.iter().find(|(method, _)| *method == name.base) else {
            let unreadable =
                self.project.value(Name { base: name.base, ..head.class }).err().filter(|_| name.global().is_some());
            return Err(unreadable.map_or_else(not_a_method, |error| Fault::unreadable(error, name.span)));
        };
        let declared =
            Substitution::of(&class.parameters, head.constraint.spine().1.into_iter().cloned()).apply(declared);

        // The head's variables reach the signatures of its members whatever the extensions.
        let is_class = matches!(decl.kind, DeclKind::Class(_));
        let default = written_signature(decl.members(), name.base, true);
        let written = default.or_else(|| written_signature(decl.members(), name.base, false));
        let signature = self.scoped(|this| {
            this.bring_into_scope(head.names.iter().copied(), &head.variables);
            written.map(|written| this.signature(written)).transpose()
        })?;
        if self.has(Extension::ScopedTypeVariables) {
            self.bring_into_scope(head.names, &head.variables);
        }
        if let Some(own) = signature.as_ref().filter(|_| !is_class) {
            self.subsume(&own.ty, &declared, name.span);
        }
        self.check_signed(std::slice::from_ref(clause), &signature.unwrap_or(Signature::implied(declared)), clause.span)
    }

    /// What an instance needs apart from its methods.
    pub(super) fn check_instance(&mut self, decl: &Decl, instance: &InstanceDecl) -> Checks {
        let (head, span) = (self.enter_head(decl)?, instance.ty.span);
        for superclass in self.solver.superclasses(&head.constraint) {
            self.want(superclass, span);
        }
        let subject = head.constraint.spine().1.last().copied().filter(|_| instance.is_derived);
        if let Some(subject) = subject
            && self.is_structural(head.class, &instance.strategy)
            && let Some(data) = subject.head_name().and_then(|name| self.project.data_type(name))
        {
            self.want_of_fields(head.class, &data, subject, decl.span);
        }
        Ok(())
    }

    /// Whether a derived instance asks the same class of every field.
    fn is_structural(&self, class: Name, strategy: &Option<Strategy>) -> bool {
        matches!(class.base.as_str(), "Eq" | "Ord" | "Show" | "Read")
            && self.project.home_of(class).is_none()
            && !matches!(strategy, Some(Strategy::Anyclass | Strategy::Via(_)))
    }

    fn want_of_fields(&mut self, class: Name, data: &DataType, subject: &Type, span: Span) {
        for constructor in &data.constructors {
            self.scoped(|this| {
                let declared = PatternType { constructor: constructor.clone(), required: Vec::new() };
                let types = this.open_declared(&declared, subject, span);
                // The compiler boxes an unboxed field itself.
                let is_boxed = |ty: &Type| ty.head_name().is_none_or(|name| name.module != "GHC.Prim");
                for field in constructor.fields.iter().filter(|field| is_boxed(&field.ty)) {
                    this.want(Type::app(Type::Con(class), types.apply(&field.ty)), span);
                }
            });
        }
    }

    pub(super) fn check_data(&mut self, written: &DataDecl) -> Checks {
        let unreadable = |error| Fault::unreadable(error, written.head.span);
        let data = self.converter.data_type(written).map_err(unreadable)?;
        let mut structural = Vec::new();
        for Derived { class, strategy } in &written.deriving {
            let name = self.converter.ty(class).map_err(unreadable)?.head_name();
            structural.extend(name.filter(|name| self.is_structural(*name, strategy)).map(|name| (name, class.span)));
        }
        // Even a variable that nothing uses is too much for a newtype.
        let has_forall =
            written.constructors.iter().any(|own| own.result.is_none() && own.forall.iter().flatten().next().is_some());
        for constructor in &data.constructors {
            let name = constructor.name.base;
            let is_plain =
                constructor.used_existentials().is_empty() && constructor.context.is_empty() && !constructor.refines();
            if data.is_newtype
                && !(is_plain && !has_forall && matches!(&constructor.fields[..], [only] if !only.is_strict))
            {
                return Err(FaultKind::NotANewtype { constructor: name }.at(written.head.span));
            }
            if let Some((_, span)) = structural.first().filter(|_| !is_plain) {
                return Err(FaultKind::NotDerivable { constructor: name }.at(*span));
            }
        }
        let Some(first) = data.constructors.first() else { return Ok(()) };
        for (class, span) in structural {
            let earlier = self.wanteds.len();
            self.scoped(|this| {
                let skolems = this.enter_opaque(&data.parameters);
                this.want_of_fields(class, &data, &skolems.apply(&first.result), span);
            });
            // What is asked of a parameter becomes the instance's context.
            let own = self.wanteds.split_off(earlier);
            let mut stuck = self.simplify(own, None)?;
            stuck.retain(|wanted| !wanted.constraint.spine().1.iter().any(|ty| matches!(ty.head(), Type::Skolem(_))));
            self.wanteds.extend(stuck);
        }
        Ok(())
    }
}
