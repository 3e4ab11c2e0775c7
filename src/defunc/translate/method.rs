//! Methods. Every instance has to take the arguments that the class lays down, in the class's form.

use super::call::Callee;
use super::lifted::{Body, Lifted};
use super::{Binding, Translator};
use crate::defunc::border::{Shape, class_at};
use crate::defunc::lifting::patterns;
use crate::defunc::names::{type_word, uncapitalised};
use crate::defunc::signature::{CallSignature, first_order};
use crate::diagnostic::{Result, unsupported};
use crate::hs::{Hs, Precedence};
use crate::syntax::visit::Node;
use crate::syntax::{ClassDecl, Clause, Decl, DeclKind, Ident, InstanceDecl, Name};
use crate::types::{Substitution, Type, match_type};

/// A method whose clauses have gone to the top level. It calls itself there, or each level of a
/// recursion would wrap its functions in `Opaque` once more.
pub(super) struct LiftedMethod<'p> {
    name: Name,
    instance: Type,
    lifted: Lifted<'p>,
}

impl<'p> LiftedMethod<'p> {
    pub fn called_by(&self, name: Name, scheme: &Type, used_at: &Type) -> Option<Callee<'p>> {
        let class = class_at(scheme, used_at).filter(|_| name == self.name && self.lifted.captured.is_empty())?;
        match_type(&self.instance, &class, &mut Substitution::default())
            .then(|| Callee::Lifted(self.lifted.known.clone(), Vec::new()))
    }
}

/// One definition in a class or an instance.
#[derive(Clone, Copy)]
struct Method<'m, 'p> {
    decl: &'p Decl,
    name: &'p Ident,
    clauses: &'p [Clause],
    stem: &'m str,
    /// As the class has it.
    shape: &'m Shape,
}

impl<'p> Translator<'_, 'p> {
    pub(super) fn class(&mut self, class: &'p ClassDecl) -> Result<()> {
        self.members(self.module.name_of(class.head.name.base), "Default", None, &class.members)
    }

    pub(super) fn instance(&mut self, instance: &'p InstanceDecl) -> Result<()> {
        let head = self.converter.ty(instance.head())?;
        let class = head.head_name().ok_or_else(|| unsupported("this instance", instance.ty.span))?;
        self.written_type(&instance.ty, 0, Precedence::Top)?;
        let subject = head.spine().1.last().and_then(|argument| argument.head_name());
        match subject {
            Some(subject) if instance.is_derived => {
                self.derived(class, &instance.strategy, subject, instance.ty.span)?
            }
            Some(subject) => self.refuse_generic_defaults(class, subject, &instance.members, instance.ty.span)?,
            None => {}
        }
        let subject = head.spine().1.last().map_or("Instance".to_owned(), |subject| type_word(subject));
        self.members(class, &subject, Some(&head), &instance.members)
    }

    fn members(&mut self, class: Name, subject: &str, instance: Option<&Type>, members: &'p [Decl]) -> Result<()> {
        for decl in members {
            match &decl.kind {
                DeclKind::Function(name, clauses) => {
                    let stem = &[&uncapitalised(&name.base), subject].concat();
                    let shape = &self.method_shape(Name { base: name.base, ..class }, name)?;
                    self.method(Method { decl, name, clauses, stem, shape }, instance)?;
                }
                DeclKind::Signature(..) if self.program.is_library(class) => {}
                DeclKind::Signature(names, ty) | DeclKind::DefaultSignature(names, ty) => {
                    let arity = |name: &Ident| self.program.arity(Name { base: name.base, ..class }).unwrap_or(0);
                    let arities: Vec<(&Ident, usize)> = names.iter().map(|name| (name, arity(name))).collect();
                    self.signature(decl, &arities, ty)?;
                }
                _ => self.type_declaration(decl)?,
            }
        }
        Ok(())
    }

    fn method_shape(&self, method: Name, written: &Ident) -> Result<Shape> {
        let scheme = self.program.scheme(method)?.ok_or_else(|| unsupported("this method", written.span))?;
        Ok(Shape::of(&match self.program.arity(method) {
            Some(arity) => CallSignature::split(&scheme, arity).map(first_order).body(),
            None => scheme,
        }))
    }

    fn method(&mut self, method: Method<'_, 'p>, instance: Option<&Type>) -> Result<()> {
        let (parameters, _) = method.shape.split(patterns(method.clauses));
        let takes_functions = parameters.iter().any(|parameter| *parameter != Shape::Plain);
        if parameters.len() < patterns(method.clauses) || takes_functions && !self.can_stay(method) {
            return self.lifted_method(method, instance);
        }
        // Code from outside may want to hand its own functions to the rest of such a program.
        self.common.has_opaque |= takes_functions;
        self.method_in_place(method).map(drop)
    }

    /// Whether it only calls the real functions that it is given, or hands them to a library. A trial shows that.
    fn can_stay(&self, method: Method<'_, 'p>) -> bool {
        let mut common = self.common.clone();
        common.has_opaque = false;
        let is_translated = Translator::new(self.program, self.module, &mut common)
            .and_then(|mut trial| trial.method_in_place(method))
            .unwrap_or(false);
        is_translated && !common.has_opaque
    }

    /// Returns whether its patterns can match real functions.
    fn method_in_place(&mut self, method: Method<'_, 'p>) -> Result<bool> {
        self.enter(method.decl, Binding::named(method.stem))?;
        let (parameters, result) = method.shape.split(patterns(method.clauses));
        for clause in method.clauses {
            let mut given = clause.patterns.iter().zip(&parameters);
            if !given.all(|(pattern, shape)| self.bind_real(pattern, &shape.instantiated())) {
                return Ok(false);
            }
            self.clause(clause, &result)?;
        }
        Ok(true)
    }

    /// The clauses go to the top level, where they take closures, and the method only converts.
    fn lifted_method(&mut self, method: Method<'_, 'p>, instance: Option<&Type>) -> Result<()> {
        let Method { decl, name, clauses, stem, shape } = method;
        self.enter(decl, Binding { is_lifted: true, ..Binding::named(stem) })?;
        let lifted = self.lift("", Body::Clauses(Node::Decl(decl), clauses), patterns(clauses))?;
        self.binding.own_method = instance.and_then(|instance| {
            let name = Name { base: name.base, ..instance.head_name()? };
            Some(LiftedMethod { name, instance: instance.clone(), lifted: lifted.clone() })
        });
        self.declare(&lifted, &[decl.span])?;

        let (parameters, result) = shape.split(patterns(clauses));
        let (variables, mut arguments) = (Hs::numbered("x", parameters.len()), self.captured_values(&lifted.captured)?);
        for ((variable, parameter), pattern) in variables.iter().zip(&parameters).zip(&clauses[0].patterns) {
            arguments.push(self.converted(variable.clone(), &parameter.instantiated(), &Shape::Plain, pattern.span)?);
        }
        let call = if parameters.len() == lifted.arity() {
            self.converted(Hs::from(lifted.known.base).applied_to(arguments), &Shape::Plain, &result, name.span)?
        } else {
            let constructor = self.constructor(lifted.known, arguments.len(), name.span);
            self.in_arrow(constructor.applied_to(arguments), 0)
        };
        let left = Hs::from(name).applied_to(variables.into_iter().map(|variable| self.lazy_parameter(variable)));
        self.edits.replace(decl.span, Hs::clause(left, call));
        Ok(())
    }
}
