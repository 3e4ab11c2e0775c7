//! Rewrites a GADT declaration as ordinary constructors with witness fields.

mod head;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::gadt::Gadt;
use super::leibniz::not_in_scope;
use super::writer::ProofWriter;
use crate::diagnostic::{Result, Span};
use crate::emit::Edits;
use crate::hs::{Hs, Precedence, hs};
use crate::project::LostKinds;
use crate::source::{Source, Token, TokenKind};
use crate::syntax::*;
use crate::target::Ability;
use crate::types::{Constructor, Equation, EquationOrigin, Type};

/// How far a constructor's further lines are indented.
const CONTINUATION: usize = 4;

/// `stuck` are the constructors that need a context for the sake of Hugs.
pub fn rewrite(gadt: &Gadt, stuck: &FxHashSet<Name>, writer: &mut ProofWriter, edits: &mut Edits) -> Result<()> {
    let project = writer.plan.project;
    let kinds = project.converter(gadt.module)?.head_kinds(gadt.decl);
    super::kinds::refuse(gadt, &kinds, writer)?;
    let lost = if writer.plan.has(Ability::Kinds) {
        LostKinds::default()
    } else {
        project.kinds_lost_without_signatures(&gadt.data)
    };
    let mut rewriter = DeclarationRewriter { gadt, stuck, source: &gadt.module.source, lost, writer, edits };
    rewriter.head(&kinds)?;
    let mut constructors = gadt.data.constructors.as_slice();
    for (position, written) in gadt.decl.constructors.iter().enumerate() {
        let (own, later) = constructors.split_at(written.names.len());
        constructors = later;
        if written.result.is_some() || own.iter().any(|constructor| constructor.refines()) {
            rewriter.signature(written, own, position == 0)?;
        }
    }
    rewriter.fix_kinds_by_context()
}

/// A written type as one side of a witness's type.
fn written_side(ty: &TypeExpr) -> Hs {
    match ty.without_parens() {
        TypeExpr { kind: TypeKind::Kinded(..), .. } => Hs::of_type(ty),
        bare => Hs::of_type(bare),
    }
}

/// The two sides of a written `a ~ b`.
pub fn equality_sides(constraint: &TypeExpr) -> Option<(Hs, Hs)> {
    let (left, right) = constraint.as_equality()?;
    let side = |span: Span| {
        let operand = constraint.without_parens().children().into_iter().find(|part| part.span == span);
        operand.map_or(Hs::from(span).with_precedence(Precedence::Top), written_side)
    };
    Some((side(left), side(right)))
}

/// The constraints of a context other than its equalities, with their `=> `.
pub fn class_context(context: &TypeExpr) -> Hs {
    let all = context.constraints();
    let kept: Vec<&TypeExpr> = all.iter().copied().filter(|constraint| constraint.as_equality().is_none()).collect();
    if !kept.is_empty() && kept.len() == all.len() {
        return hs![context.span, " => "];
    }
    let constraint = |constraint: &TypeExpr| match constraint.kind {
        TypeKind::Forall(..) | TypeKind::Qualified(..) => Hs::of_type(constraint),
        _ => constraint.span.into(),
    };
    Hs::context(kept.into_iter().map(constraint).collect())
}

fn documents_what_follows(token: &Token) -> bool {
    token.kind == TokenKind::Comment && token.text[2..].trim_start().starts_with('|')
}

struct DeclarationRewriter<'a, 'w> {
    gadt: &'a Gadt<'a>,
    stuck: &'a FxHashSet<Name>,
    source: &'a Source,
    /// The kinds that no field has been made to fix yet.
    lost: LostKinds,
    writer: &'a mut ProofWriter<'w>,
    edits: &'a mut Edits,
}

impl DeclarationRewriter<'_, '_> {
    fn keeps_kinds(&self) -> bool {
        self.writer.plan.has(Ability::Kinds)
    }

    fn signature(
        &mut self,
        written: &ConstructorDecl,
        constructors: &[Arc<Constructor>],
        is_first: bool,
    ) -> Result<()> {
        let mut whole = Hs::default();
        for (position, (name, constructor)) in written.names.iter().zip(constructors).enumerate() {
            if written.result.is_some() {
                let bar = if is_first && position == 0 { "= " } else { "| " };
                let separator = if self.source.starts_line(written.span.start) { Hs::line(0) } else { hs![" "] };
                whole.push(if position == 0 { hs![bar] } else { hs![separator, bar] });
            }
            whole.push(self.constructor(written, name, constructor, position + 1 == constructors.len())?);
        }
        self.edits.replace(written.span, whole);
        if let Some(constructor) = constructors.first() {
            self.rename_variables(written, constructor);
        }
        Ok(())
    }

    fn rename_variables(&mut self, written: &ConstructorDecl, constructor: &Constructor) {
        let kinds = written.forall.iter().flatten().filter_map(|binder| binder.kind.as_ref());
        let types =
            written.fields.iter().map(|field| &field.ty).chain(&written.context).chain(&written.result).chain(kinds);
        for (variable, span) in types.flat_map(TypeExpr::free_variables) {
            if let Some((_, name)) =
                constructor.written_variables.iter().find(|(from, to)| *from == variable && from != to)
            {
                let is_backquoted = self.source.slice(span).starts_with('`');
                self.edits.replace(span, if is_backquoted { Hs::operator(*name) } else { Hs::from(*name) });
            }
        }
    }

    /// Of the constructors that share a signature, the last keeps the comments inside it.
    fn constructor(
        &mut self,
        written: &ConstructorDecl,
        name: &Ident,
        constructor: &Constructor,
        keeps_comments: bool,
    ) -> Result<Hs> {
        let witnesses = constructor.equations.iter().map(|equation| self.witness_type(written, constructor, equation));
        let mut witnesses = witnesses.collect::<Result<Vec<Hs>>>()?;
        if !self.keeps_kinds() {
            self.fix_kinds(written, constructor, witnesses.first_mut())?;
        }
        if self.writer.choice.encoder_of(constructor.name).has_strict_fields() {
            witnesses = witnesses.into_iter().map(Hs::strict).collect();
        }
        let mut out =
            hs![self.quantifier(written, constructor), written.context.as_ref().map(class_context).unwrap_or_default()];
        if self.stuck.contains(&constructor.name) {
            out.push(super::hugs::trivial_context(&mut self.writer.imports));
        }

        let source = self.source;
        let copied: Vec<Span> = witnesses.iter().chain([&out]).flat_map(Hs::spans).collect();
        let between = |from: usize, to: usize| match keeps_comments {
            true => Hs::separator_outside(source, Span::new(from, to), &copied, CONTINUATION),
            false => " ".into(),
        };
        let comments =
            |from: usize, to: usize| Hs::comments_outside(source, Span::new(from, to), &copied, CONTINUATION);
        let argument = |field: &FieldDecl| Hs::from(field.span).parenthesised_if(!field.ty.is_atomic());
        let mut done = written.span.start;
        match (written.braces, &written.fields[..]) {
            (Some(braces), [_, ..]) => {
                out.push(hs![name, between(done, braces.start), self.record(written, constructor, braces, witnesses)]);
                done = braces.end;
            }
            (None, [left, right]) if witnesses.is_empty() && self.shows_infix(name) => {
                if !comments(done, left.span.start).0.is_empty() {
                    out.push(between(done, left.span.start));
                }
                let gap = between(left.span.end, right.span.start);
                out.push(hs![argument(left), " ", Hs::operator(name.base), gap, argument(right)]);
                done = right.span.end;
            }
            _ => {
                out.push(Hs::from(name).applied_to(witnesses));
                for field in &written.fields {
                    out.push(hs![between(done, field.span.start), argument(field)]);
                    done = field.span.end;
                }
            }
        }
        if keeps_comments {
            let (comments, ends_line) = comments(done, written.span.end);
            let rest_of_line = source.slice(Span::new(written.span.end, source.line_end(written.span.end)));
            out.push(comments);
            if ends_line && !rest_of_line.trim().is_empty() {
                out.push(Hs::line(CONTINUATION));
            }
        }
        Ok(out)
    }

    /// The braces, with the witnesses before the first field and its Haddock.
    fn record(&self, written: &ConstructorDecl, constructor: &Constructor, braces: Span, witnesses: Vec<Hs>) -> Hs {
        let mut inside = self.source.lex(braces).skip(1);
        let first = inside.find(|token| !token.is_trivia() || documents_what_follows(token));
        let start = first.map_or(braces.end, |token| token.span.start);
        let separator = self.field_separator(written, braces, start);
        let labels = self.writer.plan.witness_labels.get(&constructor.name).into_iter().flatten();
        let added = labels.zip(witnesses).map(|(&label, ty)| Hs::signature(label, ty).then(separator.clone()));
        hs![Span::new(braces.start, start), Hs::separated(added, "").aligned(), Span::new(start, braces.end)]
    }

    /// What goes between an added field and the record's first one, in the style of the record.
    fn field_separator(&self, written: &ConstructorDecl, braces: Span, start: usize) -> Hs {
        let second = written.fields.get(1).and_then(|field| field.names.first());
        let first = Span::new(start, second.map_or(braces.end, |second| second.span.start));
        let last_comma =
            self.source.tokens(first).filter(|token| token.text == ",").last().filter(|_| second.is_some());
        let has_leading_commas =
            last_comma.map_or(!self.source.starts_line(start), |comma| self.source.starts_line(comma.span.start));
        if !self.source.slice(first).contains('\n') {
            ", ".into()
        } else if has_leading_commas && self.source.code()[..start].ends_with("{ ") {
            hs![Hs::outdented_line(2), ", "]
        } else {
            hs![",", Hs::line(0)]
        }
    }

    /// In GADT syntax an operator is shown infix if it has a fixity declaration; `deriving Show` must go on seeing that.
    fn shows_infix(&self, name: &Ident) -> bool {
        is_operator(&name.base) && self.gadt.module.declares_fixity(name.base)
    }

    fn quantifier(&mut self, written: &ConstructorDecl, constructor: &Constructor) -> Hs {
        let explicit = written.forall.as_deref().unwrap_or_default();
        let written_kind = |name| {
            let (from, _) = constructor.written_variables.iter().find(|(_, to)| *to == name)?;
            explicit.iter().find(|binder| binder.name == *from)?.kind.as_ref().filter(|_| self.keeps_kinds())
        };
        let used = constructor.used_existentials();
        let in_kinds: Vec<_> =
            used.iter().filter_map(|name| written_kind(*name)).flat_map(TypeExpr::free_variables).collect();
        let is_in_kinds = |name| {
            constructor
                .written_variables
                .iter()
                .any(|(from, to)| *to == name && in_kinds.iter().any(|(v, _)| v == from))
        };
        let names = constructor
            .existentials
            .iter()
            .map(|binder| binder.name)
            .filter(|name| used.contains(name) || is_in_kinds(*name));
        Hs::quantifier(names.map(|name| match written_kind(name) {
            Some(kind) => Hs::from(name).annotated(kind.span.into()),
            None => name.into(),
        }))
    }

    fn witness_type(
        &mut self,
        written: &ConstructorDecl,
        constructor: &Constructor,
        equation: &Equation,
    ) -> Result<Hs> {
        let printed = |ty: &Type| self.writer.imports.ty(ty).map_err(not_in_scope);
        let as_written = match equation.origin {
            EquationOrigin::Index(position) => {
                let (head, indices) = written.result.as_ref().map(TypeExpr::spine).unzip();
                let own_name = self.gadt.data.name.base;
                let is_direct =
                    head.is_some_and(|head| matches!(&head.kind, TypeKind::Con(name) if name.base == own_name));
                let index = indices
                    .filter(|_| is_direct && self.gadt.decl.instance_of.is_none())
                    .and_then(|all| all.get(position).copied());
                index.map(written_side).zip(printed(&equation.right).ok())
            }
            EquationOrigin::Context(position) => {
                let constraints = written.context.as_ref().map(TypeExpr::constraints).unwrap_or_default();
                constraints.get(position).and_then(|constraint| equality_sides(constraint))
            }
        };
        let (left, right) = match as_written {
            Some(sides) => sides,
            None => (printed(&equation.left)?, printed(&equation.right)?),
        };
        let left = self.with_kind_of_tuples(left, equation)?;
        Ok(self.writer.witness_type(constructor.name, left, right))
    }
}
