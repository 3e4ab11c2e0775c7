//! Gives generated code the names that one module has for things.

use super::code::{CodeClause, CodeExpr, Function, Reference};
use super::known;
use super::poly::Specialisation;
use crate::hs::Hs;
use crate::source::Word;
use crate::syntax::{Name, Namespace, builtin, is_operator};
use crate::types::{Binder, Type};

/// How the module that receives the code writes names.
pub trait Spelling {
    /// With a qualifier if it needs one. Built-in syntax is never asked for.
    fn name(&mut self, namespace: Namespace, name: Name) -> Word;

    fn specialisation(&mut self, specialisation: &Specialisation) -> Word;

    /// A chance to rename a variable that would shadow another. Different names must stay different.
    fn local(&mut self, name: Word) -> Word {
        name
    }
}

pub struct Speller<'s>(pub &'s mut dyn Spelling);

impl Speller<'_> {
    /// The Haddock line, the signature and the clauses.
    pub fn function(&mut self, function: &Function) -> Hs {
        let name = self.reference(&function.name);
        let (_, context, body) = function.ty.split_forall();
        let ty = self.ty(&Type::forall(Vec::new(), context.to_vec(), body.clone()));
        let clauses = self.clauses(&name, &function.clauses);
        Hs::lines([Hs::signature(name, ty)].into_iter().chain(clauses)).documented(&function.summary)
    }

    pub fn ty(&mut self, ty: &Type) -> Hs {
        ty.to_hs_with_kinds(&mut |namespace, name| self.0.name(namespace, name))
    }

    pub(super) fn binder(&mut self, binder: &Binder) -> Hs {
        binder.to_hs(&mut |namespace, name| self.0.name(namespace, name))
    }

    /// The clauses of the function that is spelled `name`.
    pub(super) fn clauses(&mut self, name: &Hs, clauses: &[CodeClause]) -> Vec<Hs> {
        let clause = |CodeClause { patterns, body }: &CodeClause| {
            let left = name.clone().applied_to(patterns.iter().map(|pattern| self.pattern(pattern, body)));
            Hs::clause(left, self.expr(body))
        };
        clauses.iter().map(clause).collect()
    }

    pub fn expr(&mut self, expr: &CodeExpr) -> Hs {
        match expr {
            CodeExpr::Name(reference) => self.reference(reference),
            CodeExpr::Piece(piece) => piece.clone().into(),
            CodeExpr::App(head, arguments) => self.application(head, arguments),
            CodeExpr::Lambda(parameters, body) => {
                Hs::lambda(parameters.iter().map(|parameter| self.pattern(parameter, body)).collect(), self.expr(body))
            }
            CodeExpr::Case(subject, alternatives) => {
                let subject = self.expr(subject);
                let spelled = alternatives.iter().map(|(pattern, body)| (self.pattern(pattern, body), self.expr(body)));
                Hs::case(subject, spelled.collect())
            }
            CodeExpr::Do(steps, last) => {
                let steps = steps.iter().map(|(pattern, action)| (self.expr(pattern), self.expr(action))).collect();
                Hs::Do(steps, Box::new(self.expr(last)))
            }
            CodeExpr::Joined(precedence, parts) => Hs::Joined(*precedence, self.all(parts)),
            CodeExpr::Aligned(inner) => self.expr(inner).aligned(),
        }
    }

    fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e CodeExpr>) -> Vec<Hs> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn pattern(&mut self, pattern: &CodeExpr, scope: &CodeExpr) -> Hs {
        fn without_unused(pattern: &CodeExpr, scope: &CodeExpr) -> CodeExpr {
            match pattern {
                CodeExpr::Name(Reference::Local(_)) if !scope.contains(pattern) => CodeExpr::wildcard(),
                CodeExpr::App(head, parts) => {
                    CodeExpr::App(head.clone(), parts.iter().map(|part| without_unused(part, scope)).collect())
                }
                _ => pattern.clone(),
            }
        }
        self.expr(&without_unused(pattern, scope))
    }

    fn reference(&mut self, reference: &Reference) -> Hs {
        match reference {
            Reference::Local(name) => self.0.local(*name).into(),
            Reference::Global(name) => self.value(*name).into(),
            Reference::Specialised(specialisation) => self.0.specialisation(specialisation).into(),
            Reference::Spelled(code) => Hs::clone(code),
        }
    }

    fn value(&mut self, name: Name) -> Word {
        if name.module == builtin::MODULE { name.base } else { self.0.name(Namespace::Value, name) }
    }

    /// Tuples and operators get their own syntax.
    fn application(&mut self, head: &CodeExpr, arguments: &[CodeExpr]) -> Hs {
        let CodeExpr::Name(Reference::Global(name)) = head else {
            return self.expr(head).applied_to(self.all(arguments));
        };
        match arguments {
            _ if builtin::tuple_size(*name) == Some(arguments.len()) => Hs::tuple(self.all(arguments)),
            [left, right] if is_operator(&name.base) => {
                let is_associative = [known::and(), known::append(), known::plus()].contains(name);
                let (mut operands, mut last) = (vec![left], right);
                while let CodeExpr::App(next, pair) = last
                    && let ([left, right], true) = (&pair[..], is_associative && **next == *head)
                {
                    operands.push(left);
                    last = right;
                }
                Hs::infix(self.value(*name), self.all(operands.into_iter().chain([last])))
            }
            _ => self.expr(head).applied_to(self.all(arguments)),
        }
    }
}
