//! Methods. Every instance has to take the arguments that the class lays down, in the class's form.

use super::call::Callee;
use super::convert::converted;
use super::{Translator, refusal};
use crate::defunc::border::{Shape, class_at};
use crate::defunc::closures::Known;
use crate::defunc::lifting::arity;
use crate::defunc::names::{capitalised, uncapitalised};
use crate::defunc::signature::{Signature, first_order, has_functions};
use crate::diagnostic::{Result, unsupported};
use crate::hs::{Hs, Precedence};
use crate::syntax::visit::Node;
use crate::syntax::{ClassDecl, Clause, Decl, DeclKind, Ident, InstanceDecl, Name};
use crate::types::{Substitution, Type, match_type};

/// A method whose clauses have gone to the top level. It calls itself there, or each level of a
/// recursion would wrap its functions in `Opaque` once more.
pub(super) struct LiftedMethod {
    name: Name,
    instance: Type,
    known: Known,
}

impl LiftedMethod {
    pub fn called_by(&self, name: Name, scheme: &Type, used_at: &Type) -> Option<Callee> {
        let class = class_at(scheme, used_at).filter(|_| name == self.name)?;
        match_type(&self.instance, &class, &mut Substitution::default())
            .then(|| Callee::Lifted(self.known.clone(), Vec::new()))
    }
}

impl<'p> Translator<'_, 'p> {
    pub(super) fn class(&mut self, class: &'p ClassDecl) -> Result<()> {
        self.members(self.module.name_of(class.head.name.base), "Default", None, &class.members)
    }

    pub(super) fn instance(&mut self, instance: &'p InstanceDecl) -> Result<()> {
        let head = self.converter.ty(instance.head())?;
        let class = head.head_name().ok_or_else(|| unsupported("this instance", instance.ty.span))?;
        if self.program.is_library(class) && head.spine().1.iter().any(|argument| argument.as_function().is_some()) {
            let message = format!("this gives functions an instance of the library's class `{class}`");
            return Err(refusal(message, instance.ty.span, "wrap the function in a newtype"));
        }
        self.written_type(&instance.ty, 0, Precedence::Top)?;
        let subject = head.spine().1.last().and_then(|argument| argument.head_name());
        if let Some(subject) = subject.filter(|_| instance.is_derived) {
            self.refuse_deriving(subject, instance.ty.span)?;
        }
        let subject = subject.map_or("Instance".to_owned(), |name| match name.base.as_str() {
            "[]" => "List".to_owned(),
            "->" => "Function".to_owned(),
            base => capitalised(base),
        });
        self.members(class, &subject, Some(&head), &instance.members)
    }

    fn members(&mut self, class: Name, subject: &str, instance: Option<&Type>, members: &'p [Decl]) -> Result<()> {
        let is_library = self.program.is_library(class);
        for member in members {
            match &member.kind {
                DeclKind::Function(name, clauses) => {
                    self.enter(member, format!("{}{subject}", uncapitalised(&name.base)), is_library)?;
                    let expected = self.method_signature(Name { base: name.base, ..class }, name)?;
                    self.method(member, name, clauses, &expected, instance)?;
                }
                DeclKind::Signature(..) if is_library => {}
                DeclKind::Signature(names, ty) | DeclKind::DefaultSignature(names, ty) => {
                    let arity = names.first().and_then(|name| self.program.arity(Name { base: name.base, ..class }));
                    self.written_type(ty, arity.unwrap_or(0), Precedence::Top)?;
                }
                _ => self.type_declaration(member)?,
            }
        }
        Ok(())
    }

    fn method_signature(&self, method: Name, written: &Ident) -> Result<Signature> {
        let scheme = self.program.scheme(method)?.ok_or_else(|| unsupported("this method", written.span))?;
        Ok(match self.program.arity(method) {
            Some(arity) => Signature::split(&scheme, arity).map(first_order),
            None => Signature::split(&scheme, usize::MAX),
        })
    }

    fn method(
        &mut self,
        decl: &'p Decl,
        name: &Ident,
        clauses: &'p [Clause],
        expected: &Signature,
        instance: Option<&Type>,
    ) -> Result<()> {
        let (taken, left) = expected.parameters.split_at(arity(clauses).min(expected.parameters.len()));
        let rest = Shape::of(&Type::curried(left.iter().cloned(), expected.result.clone()));
        if self.is_synonym(clauses, &rest)? {
            return Ok(());
        }
        if taken.len() == arity(clauses) && !taken.iter().any(has_functions) {
            return clauses.iter().try_for_each(|clause| self.clause(clause, &rest));
        }
        // The clauses go to the top level, where they take closures, and the method only converts.
        let lifted = self.lifted_head("", Node::Decl(decl), clauses)?;
        self.binding.own_method = instance.and_then(|instance| {
            let name = Name { base: name.base, ..instance.head_name()? };
            Some(LiftedMethod { name, instance: instance.clone(), known: lifted.known.clone() })
        });
        self.declare(&lifted, clauses, &[decl.span])?;
        let is_call = taken.len() == arity(clauses);
        let head = if is_call { lifted.known.base } else { self.constructor(lifted.known, taken.len(), name.span) };
        let (variables, mut call) = (Hs::numbered("x", taken.len()), Hs::from(head));
        for ((variable, parameter), pattern) in variables.iter().zip(taken).zip(&clauses[0].patterns) {
            call = call.applied_to([converted(variable.clone(), self.inward(&Shape::of(parameter), pattern.span)?)]);
        }
        let call = converted(call, self.outward(&rest, name.span)?);
        self.edits.replace(decl.span, Hs::clause(Hs::from(name).applied_to(variables), call));
        Ok(())
    }

    /// Whether the method only names a function of the right form, as `fmap = liftM` does.
    fn is_synonym(&mut self, clauses: &[Clause], expected: &Shape) -> Result<bool> {
        let [Clause { patterns, rhs, .. }] = clauses else { return Ok(false) };
        let ([], [branch], []) = (&patterns[..], &rhs.branches[..], &rhs.bindings[..]) else { return Ok(false) };
        let Some(name) = branch.body.as_name().filter(|_| branch.guards.is_empty()) else { return Ok(false) };
        Ok(
            matches!(self.callee(&branch.body, name)?, Callee::TopLevel(known) if Shape::of(&known.signature.body()) == *expected),
        )
    }
}
