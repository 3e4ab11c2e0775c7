//! Edits the types that are written in the program.

use indexmap::IndexMap;

use super::Translator;
use crate::defunc::program::is_role_annotation;
use crate::defunc::signature::{CallSignature, first_order, has_functions};
use crate::diagnostic::{Result, Span, unsupported};
use crate::hs::{Hs, Precedence, hs};
use crate::syntax::*;
use crate::types::{Type, TypeDefinition};

impl<'p> Translator<'_, 'p> {
    pub(super) fn type_declaration(&mut self, decl: &'p Decl) -> Result<()> {
        match &decl.kind {
            DeclKind::Signature(names, ty) => {
                let arities: Vec<_> = names.iter().map(|name| (name, self.arity_of(name))).collect();
                self.signature(decl, &arities, ty)
            }
            DeclKind::Unsupported(_) if is_role_annotation(self.source, decl) => {
                self.role_annotation(decl.span);
                Ok(())
            }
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

    fn data(&mut self, data: &DataDecl) -> Result<()> {
        for derived in &data.deriving {
            if let Some(class) = self.converter.ty(&derived.class)?.head_name() {
                self.derived(class, &derived.strategy, self.module.name_of(data.head.name.base), derived.class.span)?;
            }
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
    pub(super) fn signature(&mut self, decl: &Decl, names: &[(&Ident, usize)], ty: &TypeExpr) -> Result<()> {
        let mut by_arity: IndexMap<usize, Vec<&Ident>> = IndexMap::new();
        for &(name, arity) in names.iter().filter(|(name, _)| !self.is_lifted(name)) {
            by_arity.entry(arity).or_default().push(name);
        }
        if let Some((&arity, _)) = by_arity.first().filter(|(_, together)| together.len() == names.len()) {
            names.iter().for_each(|(name, _)| self.rename(name));
            return self.written_type(ty, arity, Precedence::Top);
        }
        let mut lines = Vec::new();
        for (arity, together) in by_arity {
            let outer = std::mem::take(&mut self.edits);
            let translated = self.written_type(ty, arity, Precedence::Top);
            let written = std::mem::replace(&mut self.edits, outer).excerpt(self.source, ty.span)?;
            translated?;
            let spell = |name: &&Ident| Hs::from(self.new_name(name).unwrap_or(name.base));
            lines.push(Hs::signature(Hs::separated(together.iter().map(spell), ", "), Hs::verbatim(written)));
        }
        self.edits.replace(decl.span, Hs::lines(lines));
        Ok(())
    }

    /// The monomorphism restriction leaves some types to the uses, and a use under a match on a GADT settles nothing.
    pub(super) fn sign_restricted_bindings(&mut self) -> Result<()> {
        let separator = if self.module.syntax()?.in_braces { hs![";", Hs::line(0)] } else { Hs::line(0) };
        for decl in self.program.decls(self.module) {
            for name in decl.binders() {
                let restricted = name.global().filter(|name| self.typing.restricted.contains(name));
                let ty = restricted.and_then(|name| self.typing.inferred.get(&name));
                if let Some(ty) = ty.filter(|ty| !ty.has_metas()) {
                    let signature =
                        CallSignature::split(ty, self.arity_of(name)).map(first_order).generalised(&[], &[]);
                    let ty = self.spelled(&self.for_target(signature).to_type(), name.span)?;
                    self.edits.insert(decl.span.start, hs![Hs::signature(name, ty), separator.clone()]);
                }
            }
        }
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
                self.respell(ty.span, &self.converter.ty(ty)?, arity, room)
            }
            TypeKind::App(function, argument) => {
                self.written_type(function, 0, Precedence::Operand)?;
                self.written_type(argument, 0, Precedence::Argument)
            }
            TypeKind::Unsupported(what) => Err(unsupported(what, ty.span)),
            _ => ty.children().into_iter().try_for_each(|child| self.written_type(child, 0, Precedence::Operand)),
        }
    }

    fn respell(&mut self, span: Span, ty: &Type, arity: usize, room: Precedence) -> Result<()> {
        let written = self.spelled(&CallSignature::split(ty, arity).map(first_order).to_type(), span)?;
        self.edits.replace(span, written.at(room));
        Ok(())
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
        let ty = Type::function(self.converter.ty(parameter)?, self.converter.ty(result)?);
        if self.with_wrappers(&first_order(&ty), whole)? != first_order(&ty) {
            return self.respell(whole, &ty, 0, room);
        }
        let mut operands = Vec::new();
        for operand in [parameter, result] {
            // A bare arrow gets its parentheses when it is replaced.
            let is_bare = !operand.is_atomic() && !matches!(operand.kind, TypeKind::Function(..));
            self.written_type(operand, 0, if is_bare { Precedence::Top } else { Precedence::Argument })?;
            operands.push(hs![operand.span].parenthesised_if(is_bare));
        }
        let gap = parameter.span.gap_to(result.span);
        let has_comments = self.source.lex(gap).any(|token| token.is_trivia());
        let separator = if has_comments { Hs::separator_for(self.source, gap, 2) } else { " ".into() };
        let closure = hs![self.arrow(), " ", Hs::separated(operands, separator)];
        self.edits.replace(whole, closure.parenthesised_if(room == Precedence::Argument));
        Ok(())
    }
}
