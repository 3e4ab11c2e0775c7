//! The head of a rewritten declaration, and all else that keeps its kinds as they were.

use super::DeclarationRewriter;
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, Precedence, hs};
use crate::project::HeadKinds;
use crate::rewrite::kinds::equation_kinds;
use crate::rewrite::leibniz::Helper;
use crate::source::{Extension, Word};
use crate::syntax::*;
use crate::types::{Constructor, Equation, Kind, Type};

impl DeclarationRewriter<'_, '_> {
    /// Turns a kind signature into parameters, and drops `where` with its braces and semicolons.
    pub(super) fn head(&mut self, kinds: &HeadKinds) -> Result<()> {
        let decl = self.gadt.decl;
        if !self.keeps_kinds() {
            self.drop_kind_signatures();
        }
        let Some(keyword) = decl.gadt_where else { return Ok(()) };
        let to_annotate = if self.keeps_kinds() { &kinds.to_annotate[..] } else { &[] };
        for &position in to_annotate {
            if let Some((name, span)) = unannotated_argument(decl, position)
                && let Some(kind) = self.kind_for(name, &kinds.arguments[position])?
            {
                self.edits.replace(span, Hs::from(name).annotated(kind));
            }
        }
        if self.keeps_kinds() && kinds.needs_signature {
            self.add_kind_signature(kinds)?;
        }
        let parameters = self.implied_parameters(kinds)?;
        let dropped = Span::new(decl.head.span.end, keyword.end);
        let (comments, ends_line) = Hs::comments_in(self.source, dropped, 2);
        self.edits.replace(dropped, hs![parameters, comments, if ends_line { Hs::line(0) } else { Hs::default() }]);

        let body = Span::new(keyword.end, decl.deriving_span.map_or(self.gadt.span.end, |deriving| deriving.start));
        let is_in_constructor = |span: Span| {
            let next = decl.constructors.partition_point(|constructor| constructor.span.end <= span.start);
            decl.constructors.get(next).is_some_and(|constructor| constructor.span.contains(span))
        };
        for token in self.source.tokens(body).filter(|token| !is_in_constructor(token.span)) {
            let spaces_before = self.source.code()[..token.span.start].trim_end_matches(' ').len();
            let start = if self.source.starts_line(token.span.start) { token.span.start } else { spaces_before };
            self.edits.replace(
                Span::new(start, token.span.end),
                if start == token.span.start && token.text != "}" { " " } else { "" },
            );
        }
        Ok(())
    }

    /// `None` for a kind that has no name in this module, if the fields decide it anyway.
    fn kind_for(&mut self, parameter: Word, kind: &Kind) -> Result<Option<Hs>> {
        self.writer.written_kind(kind).map(Some).or_else(|error| {
            let lost = self.writer.plan.project.kinds_lost_without_signatures(&self.gadt.data);
            if lost.parameters.iter().any(|(name, _)| *name == parameter) { Err(error) } else { Ok(None) }
        })
    }

    fn add_kind_signature(&mut self, kinds: &HeadKinds) -> Result<()> {
        let decl = self.gadt.decl;
        let mut signature = hs!["type ", &decl.head.name, " :: "];
        for (position, (binder, kind)) in decl.head.parameters.iter().zip(&kinds.arguments).enumerate() {
            let is_mentioned = |later: &Kind| later.to_type().contains(&Type::Var(binder.name));
            let written = self.writer.written_kind(kind)?;
            signature.push(match kinds.arguments[position + 1..].iter().any(is_mentioned) {
                true => hs!["forall ", Hs::from(binder.name).annotated(written), " -> "],
                false => hs![written.at(Precedence::Operand), " -> "],
            });
        }
        decl.kind.iter().for_each(|rest| signature.push(rest.span));
        let in_braces = self.gadt.module.interface_syntax()?.in_braces;
        let keyword = self.source.tokens(self.gadt.span).next().map_or(decl.head.span, |token| token.span);
        self.edits.wrap(hs![signature, if in_braces { ";" } else { "" }, Hs::line(0)], keyword, "");
        Ok(())
    }

    fn drop_kind_signatures(&mut self) {
        let head = &self.gadt.decl.head;
        for binder in head.parameters.iter().filter(|binder| binder.kind.is_some()) {
            self.edits.replace(binder.span, binder.name);
        }
        for decl in self.gadt.module.interface_declarations(Namespace::Type, head.name.base).into_iter().flatten() {
            if matches!(decl.kind, DeclKind::KindSignature(..)) {
                self.edits.delete(decl.span);
            }
        }
    }

    /// The parameters that only the kind signature gives, each with its kind if that says something.
    fn implied_parameters(&mut self, kinds: &HeadKinds) -> Result<Hs> {
        let (decl, all) = (self.gadt.decl, &self.gadt.data.parameters);
        let converter = self.writer.plan.project.converter(self.gadt.module)?;
        let count = decl.kind.as_ref().map_or(0, |kind| converter.kind(kind).parameters().len());
        let (written, has_poly_kinds) = (decl.implied_parameters(), self.source.extensions.has(Extension::PolyKinds));
        let mut parameters = Hs::default();
        for (position, parameter) in all[all.len() - count..].iter().enumerate() {
            let inferred = (kinds.arguments.len() + position).checked_sub(count).map(|at| &kinds.arguments[at]);
            let kind = match (written.get(position).map(|(_, kind)| *kind), inferred) {
                _ if !self.keeps_kinds() => None,
                (Some(Some(kind)), _) if matches!(kind.kind, TypeKind::Star) && !has_poly_kinds => None,
                (Some(kind), _) => kind.map(|kind| hs![kind.without_parens().span]),
                // A synonym stands for the rest of the kind.
                (None, Some(Kind::Star)) if !has_poly_kinds => None,
                (None, Some(kind)) => self.kind_for(parameter.name, kind)?,
                (None, None) => None,
            };
            parameters.push(match kind {
                Some(kind) => hs![" ", Hs::from(parameter.name).annotated(kind)],
                None => hs![" ", parameter.name],
            });
        }
        Ok(parameters)
    }

    /// Has one field mention the variables whose kinds Hugs would not infer, through a synonym that ignores them.
    pub(super) fn fix_kinds(
        &mut self,
        written: &ConstructorDecl,
        constructor: &Constructor,
        witness: Option<&mut Hs>,
    ) -> Result<()> {
        let field = written.fields.iter().zip(&constructor.fields).find(|(_, field)| field.ty.forall_depth() == 0);
        // Hugs does not see through that synonym when it derives an instance.
        if witness.is_none() && field.is_none() || !self.gadt.decl.deriving.is_empty() {
            return Ok(());
        }
        let position = self.gadt.data.constructors.iter().position(|other| other.name == constructor.name);
        let mut lost = std::mem::take(&mut self.lost.parameters);
        lost.extend(position.and_then(|position| self.lost.existentials.get(position)).into_iter().flatten().cloned());
        if lost.is_empty() {
            return Ok(());
        }
        let uses = self.writer.uses_at_kinds(lost.iter().map(|(name, kind)| (Hs::from(*name), kind)))?;
        let synonym = self.writer.helper(Helper::KindsOf)?;
        match (witness, field) {
            (Some(witness), _) => *witness = synonym.applied_to([witness.clone(), uses]),
            (None, Some((field, _))) => {
                self.edits.replace(field.ty.span, synonym.applied_to([Hs::of_type(&field.ty), uses]).parenthesised());
            }
            (None, None) => {}
        }
        Ok(())
    }

    /// With no field to do it, a context that always holds mentions the parameters.
    pub(super) fn fix_kinds_by_context(&mut self) -> Result<()> {
        if self.lost.parameters.is_empty() {
            return Ok(());
        }
        let uses =
            self.writer.uses_at_kinds(self.lost.parameters.iter().map(|(name, kind)| (Hs::from(*name), kind)))?;
        let class = self.writer.imports.name(Namespace::Type, Name::new("GHC.Classes", "Eq"), "Data.Eq", None);
        let synonym = self.writer.helper(Helper::KindsOf)?;
        self.writer.extensions.extend([Extension::DatatypeContexts, Extension::FlexibleContexts]);
        let constraint = Hs::from(class).applied_to([synonym.applied_to([Hs::listed([]), uses])]);
        self.edits.wrap(Hs::context(vec![constraint]), self.gadt.decl.head.span, "");
        Ok(())
    }

    /// A tuple holds constraints only if its place says so, and nothing stands before a witness's left side.
    pub(super) fn with_kind_of_tuples(&mut self, left: Hs, equation: &Equation) -> Result<Hs> {
        let is_tuple = |part: &Type| matches!(part, Type::Con(name) if builtin::tuple_size(*name).is_some());
        if !self.keeps_kinds() || !equation.left.any(&mut { is_tuple }) {
            return Ok(left);
        }
        let mut kinds = equation_kinds(self.writer.plan.project, &self.gadt.data);
        match kinds.find(|(own, _)| std::ptr::eq(*own, equation)) {
            Some((_, kind)) if kind.to_type().contains(&Kind::constraint().to_type()) && kind.to_type().is_closed() => {
                Ok(left.annotated(self.writer.written_kind(&kind)?))
            }
            _ => Ok(left),
        }
    }
}

/// The variable at this position of the head, unless it has a kind there.
fn unannotated_argument(decl: &DataDecl, position: usize) -> Option<(Word, Span)> {
    let Some(applied) = &decl.instance_of else {
        let binder = decl.head.parameters.get(position).filter(|binder| binder.kind.is_none())?;
        return Some((binder.name, binder.span));
    };
    match applied.spine().1.get(position)? {
        TypeExpr { kind: TypeKind::Var(name), span } => Some((*name, *span)),
        _ => None,
    }
}
