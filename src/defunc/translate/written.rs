//! Edits the types that are written in the program.

use indexmap::IndexMap;

use super::{Translator, refusal};
use crate::defunc::lifting::{arity, local};
use crate::defunc::signature::{Signature, first_order, has_functions};
use crate::diagnostic::{Diagnostic, Result, Span, unsupported};
use crate::hs::{Hs, Precedence, hs};
use crate::syntax::*;
use crate::types::{Type, TypeDefinition};

impl<'p> Translator<'_, 'p> {
    pub(super) fn type_declaration(&mut self, decl: &'p Decl) -> Result<()> {
        match &decl.kind {
            DeclKind::Signature(names, ty) => self.signature(decl, names, ty),
            DeclKind::Synonym(_, ty) => self.written_type(ty, 0, Precedence::Top),
            DeclKind::Data(data) => self.data(data),
            DeclKind::Family(family) => family.equations.iter().flatten().try_for_each(|rule| self.family_rule(rule)),
            DeclKind::FamilyInstance(rule) => self.family_rule(rule),
            _ => Ok(()),
        }
    }

    fn family_rule(&mut self, rule: &FamilyEquation) -> Result<()> {
        [&rule.left, &rule.right].into_iter().try_for_each(|side| self.written_type(side, 0, Precedence::Top))
    }

    /// The compiler derives `Functor` through a function, but not through an `Arrow`.
    pub(super) fn refuse_deriving(&self, subject: Name, clause: Span) -> Result<()> {
        let data = self.program.project.data_type(subject).filter(|_| !self.program.is_library(subject));
        let mut fields = data.iter().flat_map(|data| &data.constructors).flat_map(|constructor| &constructor.fields);
        if fields.any(|field| has_functions(&field.ty)) {
            let message = format!("`{subject}` holds a function, and an instance is derived for it");
            return Err(refusal(message, clause, "write the instance out"));
        }
        Ok(())
    }

    fn data(&mut self, data: &DataDecl) -> Result<()> {
        if let Some(clause) = data.deriving_span.filter(|_| !data.deriving.is_empty()) {
            self.refuse_deriving(self.module.name_of(data.head.name.base), clause)?;
        }
        for constructor in &data.constructors {
            for field in &constructor.fields {
                let room = match constructor {
                    _ if field.span != field.ty.span => Precedence::Argument,
                    ConstructorDecl { braces: Some(_), .. } => Precedence::Top,
                    ConstructorDecl { result: Some(_), .. } => Precedence::Operand,
                    _ => Precedence::Argument,
                };
                self.written_type(&field.ty, 0, room)?;
            }
            let others = constructor.context.iter().chain(&constructor.result);
            others.into_iter().try_for_each(|ty| self.written_type(ty, 0, Precedence::Top))?;
        }
        data.instance_of.iter().try_for_each(|ty| self.written_type(ty, 0, Precedence::Top))
    }

    /// Names that shared a signature may take different numbers of arguments, or have left the block.
    fn signature(&mut self, decl: &Decl, names: &[Ident], ty: &TypeExpr) -> Result<()> {
        let mut by_arity: IndexMap<usize, Vec<&Ident>> = IndexMap::new();
        for name in names.iter().filter(|name| !self.is_lifted(name)) {
            let of_local = |binder| self.binding.lifting.functions.get(&binder).map(|(_, clauses)| arity(clauses));
            let arity = local(name).and_then(of_local).or_else(|| self.program.arity(name.global()?));
            by_arity.entry(arity.unwrap_or(0)).or_default().push(name);
        }
        if let Some((&arity, _)) = by_arity.first().filter(|(_, together)| together.len() == names.len()) {
            names.iter().for_each(|name| self.rename(name));
            return self.written_type(ty, arity, Precedence::Top);
        }
        let mut lines = Vec::new();
        for (arity, together) in by_arity {
            let outer = std::mem::take(&mut self.edits);
            let translated = self.written_type(ty, arity, Precedence::Top);
            let written = std::mem::replace(&mut self.edits, outer).excerpt(self.source, ty.span)?;
            translated?;
            let spell = |name: &&Ident| {
                let renamed = local(name).and_then(|binder| self.binding.renamed.get(&binder));
                Hs::from(renamed.copied().unwrap_or(name.base))
            };
            lines.push(Hs::signature(Hs::separated(together.iter().map(spell), ", "), Hs::verbatim(written)));
        }
        self.edits.replace(decl.span, Hs::lines(lines));
        Ok(())
    }

    /// Keeps the first `arity` arrows, and turns the others into `Arrow`.
    pub(super) fn written_type(&mut self, ty: &TypeExpr, arity: usize, room: Precedence) -> Result<()> {
        match &ty.kind {
            TypeKind::Forall(_, body) => self.written_type(body, arity, Precedence::Top),
            TypeKind::Qualified(context, body) => {
                self.written_type(context, 0, Precedence::Top)?;
                self.written_type(body, arity, Precedence::Top)
            }
            TypeKind::Function(parameter, result) if arity > 0 => {
                self.written_type(parameter, 0, Precedence::Operand)?;
                self.written_type(result, arity - 1, Precedence::Top)
            }
            TypeKind::Function(parameter, result) => self.closure_type(ty.span, parameter, result, room),
            TypeKind::Paren(inner) => match &inner.kind {
                TypeKind::Function(parameter, result) if arity == 0 => {
                    self.closure_type(ty.span, parameter, result, room)
                }
                _ => self.written_type(inner, arity, Precedence::Top),
            },
            TypeKind::Kinded(inner, _) => self.written_type(inner, arity, Precedence::Operand),
            // A synonym hides arrows that have to show, or a library's has arrows that must go.
            _ if arity > 0 || self.is_headed_by_function(ty) => {
                let expanded = Signature::split(&self.converter.ty(ty)?, arity).map(first_order);
                let written = self.spelled(&expanded.to_type(), ty.span)?;
                self.edits.replace(ty.span, written.at(room));
                Ok(())
            }
            TypeKind::App(function, argument) => {
                self.written_type(function, 0, Precedence::Operand)?;
                self.written_type(argument, 0, Precedence::Argument)
            }
            TypeKind::Unsupported(what) => Err(unsupported(what, ty.span)),
            _ => ty.children().into_iter().try_for_each(|child| self.written_type(child, 0, Precedence::Operand)),
        }
    }

    fn is_headed_by_function(&self, ty: &TypeExpr) -> bool {
        let TypeKind::Con(head) = &ty.spine().0.kind else { return false };
        self.converter.lookup(Namespace::Type, head).is_some_and(|name| {
            match self.program.project.type_definition(name) {
                Ok(TypeDefinition::Synonym(synonym)) => self.program.is_library(name) && has_functions(&synonym.body),
                _ => name == builtin::arrow(),
            }
        })
    }

    fn closure_type(&mut self, whole: Span, parameter: &TypeExpr, result: &TypeExpr, room: Precedence) -> Result<()> {
        let mut operands = Vec::new();
        for operand in [parameter, result] {
            if matches!(self.converter.ty(operand)?, Type::Forall(_)) {
                return Err(higher_rank(whole));
            }
            // A bare arrow gets its parentheses when it is replaced.
            let is_bare = !operand.is_atomic() && !matches!(operand.kind, TypeKind::Function(..));
            self.written_type(operand, 0, if is_bare { Precedence::Top } else { Precedence::Argument })?;
            operands.push(hs![operand.span].parenthesised_if(is_bare));
        }
        let gap = parameter.span.gap_to(result.span);
        let has_comments = self.source.lex(gap).any(|token| token.is_trivia());
        let separator = if has_comments { Hs::separator_for(self.source, gap, 2) } else { " ".into() };
        let closure = hs![self.names.arrow, " ", Hs::separated(operands, separator)];
        self.edits.replace(whole, closure.parenthesised_if(room == Precedence::Argument));
        Ok(())
    }
}

pub(super) fn higher_rank(span: Span) -> Diagnostic {
    let message = "a function with a polymorphic argument or result cannot become a closure";
    refusal(message, span, "wrap the polymorphic type in a newtype, or give the function all its arguments")
}
