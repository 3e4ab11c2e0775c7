//! Rewrites a GADT declaration as ordinary constructors with witness fields.

mod head;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Target;
use super::plan::Gadt;
use super::writer::{ProofWriter, Side};
use crate::diagnostic::{Result, Span};
use crate::emit::{Edits, Text, text};
use crate::project::LostKinds;
use crate::source::Source;
use crate::syntax::*;
use crate::types::{Constructor, Equation, EquationOrigin, Precedence, Type};

/// How far a constructor's further lines are indented.
const CONTINUATION: usize = 4;

/// `stuck` are the constructors that need a context for the sake of Hugs.
pub fn rewrite(gadt: &Gadt, stuck: &FxHashSet<Name>, writer: &mut ProofWriter, edits: &mut Edits) -> Result<()> {
    let project = writer.plan.project;
    let kinds = project.converter(gadt.module)?.head_kinds(gadt.decl);
    super::kinds::refuse(gadt, &kinds, writer)?;
    let lost = match writer.target() {
        Target::Ghc => LostKinds::default(),
        Target::Hugs => project.kinds_lost_without_signatures(&gadt.data),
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
pub fn written_side(ty: &TypeExpr) -> Side {
    let ty = match ty.without_parens() {
        TypeExpr { kind: TypeKind::Kinded(..), .. } => ty,
        bare => bare,
    };
    let tightness = match ty.kind {
        _ if ty.is_atomic() => Precedence::Argument,
        TypeKind::App(..) => Precedence::Operand,
        _ => Precedence::Top,
    };
    Side { text: ty.span.into(), tightness }
}

/// The two sides of a written `a ~ b`.
pub fn equality_sides(constraint: &TypeExpr) -> Option<(Side, Side)> {
    let (left, right) = constraint.as_equality()?;
    let side = |span: Span| {
        let operand = constraint.without_parens().children().into_iter().find(|part| part.span == span);
        operand.map_or(Side { text: span.into(), tightness: Precedence::Top }, written_side)
    };
    Some((side(left), side(right)))
}

/// The constraints of a context other than its equalities, with their `=> `.
pub fn class_context(context: Option<&TypeExpr>) -> Option<Text> {
    let context = context?;
    let all = context.constraints();
    let kept: Vec<&TypeExpr> = all.iter().copied().filter(|constraint| constraint.as_equality().is_none()).collect();
    let joined = Text::separated(kept.iter().map(|constraint| constraint.span.into()), ", ");
    match kept[..] {
        [] => None,
        _ if kept.len() == all.len() => Some(text![context.span, " => "]),
        [only] => Some(
            joined.parenthesised_if(matches!(only.kind, TypeKind::Forall(..) | TypeKind::Qualified(..))).then(" => "),
        ),
        _ => Some(text!["(", joined, ") => "]),
    }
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
        self.writer.target() == Target::Ghc
    }

    fn signature(
        &mut self,
        written: &ConstructorDecl,
        constructors: &[Arc<Constructor>],
        is_first: bool,
    ) -> Result<()> {
        let mut whole = Text::default();
        for (position, (name, constructor)) in written.names.iter().zip(constructors).enumerate() {
            if written.result.is_some() {
                let bar = if is_first && position == 0 { "= " } else { "| " };
                let separator = if self.source.starts_line(written.span.start) { Text::line(0) } else { text![" "] };
                whole.push(if position == 0 { text![bar] } else { text![separator, bar] });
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
                self.edits.replace(span, if is_backquoted { format!("`{name}`") } else { name.to_string() });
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
    ) -> Result<Text> {
        let source = self.source;
        let between = |from: usize, to: usize| match keeps_comments {
            true => Text::separator_for(source, Span::new(from, to), CONTINUATION),
            false => text![" "],
        };
        let witnesses = constructor.equations.iter().map(|equation| self.witness_type(written, constructor, equation));
        let mut witnesses = witnesses.collect::<Result<Vec<Text>>>()?;
        if !self.keeps_kinds() {
            self.fix_kinds(written, constructor, witnesses.first_mut())?;
        }
        let mut out =
            text![self.quantifier(written, constructor), class_context(written.context.as_ref()).unwrap_or_default()];
        if self.stuck.contains(&constructor.name) {
            out.push(super::hugs::trivial_context(&mut self.writer.imports));
        }
        let argument = |field: &FieldDecl| Text::from(field.span).parenthesised_if(!field.ty.is_atomic());
        // A lazy Leibniz proof would keep every proof that it was made from. All proofs are total, so forcing
        // one changes no result. Forcing a pair would free nothing.
        let is_strict = !self.writer.choice.holds_pairs(constructor.name);
        let witness_argument = |ty: Text| text![if is_strict { "!(" } else { "(" }, ty, ")"];
        let mut done = written.span.start;
        match (written.braces.filter(|_| !written.fields.is_empty()), &written.fields[..]) {
            (Some(braces), [first, ..]) => {
                let labels = self.writer.plan.witness_labels.get(&constructor.name).into_iter().flatten();
                let first = first.names.first().map_or(first.span, |label| label.span);
                let separator = self.field_separator(written, first);
                let added = labels.zip(witnesses).map(|(label, ty)| {
                    text![format!("{label} :: "), if is_strict { witness_argument(ty) } else { ty }, separator.clone()]
                });
                out.push(text![name.prefix_form(), between(done, braces.start), Span::new(braces.start, first.start)]);
                out.push(Text::separated(added, "").aligned().then(Span::new(first.start, braces.end)));
                done = braces.end;
            }
            (None, [left, right]) if witnesses.is_empty() && self.shows_infix(name) => {
                let (comments, _) = Text::comments_in(source, Span::new(done, left.span.start), CONTINUATION);
                let opening = if comments.is_empty() { comments } else { between(done, left.span.start) };
                out.push(text![
                    opening,
                    argument(left),
                    format!(" {name}"),
                    between(left.span.end, right.span.start),
                    argument(right)
                ]);
                done = right.span.end;
            }
            _ => {
                out.push(name.prefix_form());
                witnesses.into_iter().for_each(|ty| out.push(text![" ", witness_argument(ty)]));
                for field in &written.fields {
                    out.push(text![between(done, field.span.start), argument(field)]);
                    done = field.span.end;
                }
            }
        }
        if keeps_comments {
            let (comments, ends_line) = Text::comments_in(source, Span::new(done, written.span.end), CONTINUATION);
            let is_followed =
                !source.slice(Span::new(written.span.end, source.line_end(written.span.end))).trim().is_empty();
            out.push(comments.then(if ends_line && is_followed { Text::line(CONTINUATION) } else { Text::default() }));
        }
        Ok(out)
    }

    /// What goes between an added field and the record's first one, in the style of the record.
    fn field_separator(&self, written: &ConstructorDecl, first: Span) -> Text {
        let second = written.fields.get(1).and_then(|field| field.names.first());
        let is_vertical = second.is_some_and(|second| self.source.slice(first.gap_to(second.span)).contains('\n'));
        let has_leading_commas = second.is_some_and(|second| !self.source.starts_line(second.span.start));
        match (is_vertical, has_leading_commas) {
            (false, _) => text![", "],
            (true, true) => text![Text::outdented_line(2), ", "],
            (true, false) => text![",", Text::line(0)],
        }
    }

    /// In GADT syntax an operator is shown infix if it has a fixity declaration; `deriving Show` must go on seeing that.
    fn shows_infix(&self, name: &Ident) -> bool {
        is_operator(&name.base) && self.gadt.module.declares_fixity(name.base)
    }

    fn quantifier(&mut self, written: &ConstructorDecl, constructor: &Constructor) -> Text {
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
        let binders: Vec<Text> = names
            .map(|name| {
                written_kind(name).map_or(text![name.as_str()], |kind| text![format!("({name} :: "), kind.span, ")"])
            })
            .collect();
        if binders.is_empty() { Text::default() } else { text!["forall ", Text::separated(binders, " "), ". "] }
    }

    fn witness_type(
        &mut self,
        written: &ConstructorDecl,
        constructor: &Constructor,
        equation: &Equation,
    ) -> Result<Text> {
        let printed = |ty: &Type| -> Result<Side> {
            let text = self.writer.imports.print(ty, Precedence::Argument).map_err(super::shapes::not_in_scope)?;
            Ok(Side { text: text.into(), tightness: Precedence::Argument })
        };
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
        let (left, right) = as_written.map_or_else(|| Ok((printed(&equation.left)?, printed(&equation.right)?)), Ok)?;
        let left = self.with_kind_of_tuples(left, equation)?;
        Ok(self.writer.witness_type(constructor.name, left, right))
    }
}
