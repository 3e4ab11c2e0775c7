//! Rewrites a GADT declaration as ordinary constructors with witness fields.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Target;
use super::plan::Gadt;
use super::shapes::Helper;
use super::writer::{ProofWriter, Side};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::emit::{Edits, Text, text};
use crate::project::{HeadKinds, LostKinds};
use crate::source::{Extension, Source};
use crate::syntax::*;
use crate::types::{Constructor, Equation, EquationOrigin, Kind, Precedence, Type};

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
    match rewriter.lost.parameters.first() {
        Some((parameter, kind)) => {
            let message = format!("Hugs has no kind signatures, and no field could say that `{parameter}` is `{kind}`");
            Err(Diagnostic::new(Code::NotOnTarget, message).at(gadt.decl.head.span, "").help("use `--target ghc`"))
        }
        None => Ok(()),
    }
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

    /// Turns a kind signature into parameters, and drops `where` with its braces and semicolons.
    fn head(&mut self, kinds: &HeadKinds) -> Result<()> {
        let decl = self.gadt.decl;
        if !self.keeps_kinds() {
            self.drop_kind_signatures();
        }
        let Some(keyword) = decl.gadt_where else { return Ok(()) };
        for &position in kinds.to_annotate.iter().filter(|_| self.writer.target() == Target::Ghc).collect::<Vec<_>>() {
            if let Some(binder) = decl.head.parameters.get(position).filter(|binder| binder.kind.is_none()) {
                let kind = self.writer.written_kind(&kinds.arguments[position])?;
                self.edits.replace(binder.span, format!("({} :: {kind})", binder.name));
            }
        }
        if self.keeps_kinds() && kinds.needs_signature {
            self.add_kind_signature(kinds)?;
        }
        let parameters = self.implied_parameters(kinds)?;
        let dropped = Span::new(decl.head.span.end, keyword.end);
        let (comments, ends_line) = Text::comments_in(self.source, dropped, 2);
        self.edits
            .replace(dropped, text![parameters, comments, if ends_line { Text::line(0) } else { Text::default() }]);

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

    fn add_kind_signature(&mut self, kinds: &HeadKinds) -> Result<()> {
        let decl = self.gadt.decl;
        let mut signature = text![format!("type {} :: ", decl.head.name.prefix_form())];
        for (position, (binder, kind)) in decl.head.parameters.iter().zip(&kinds.arguments).enumerate() {
            let is_mentioned = |later: &Kind| later.to_type().contains(&Type::Var(binder.name));
            let written = self.writer.written_kind(kind)?;
            signature.push(match kinds.arguments[position + 1..].iter().any(is_mentioned) {
                true => format!("forall ({} :: {written}) -> ", binder.name),
                false if kind.parameters().is_empty() => format!("{written} -> "),
                false => format!("({written}) -> "),
            });
        }
        decl.kind.iter().for_each(|rest| signature.push(rest.span));
        let in_braces = self.gadt.module.interface_syntax()?.in_braces;
        let keyword = self.source.tokens(self.gadt.span).next().map_or(decl.head.span, |token| token.span);
        self.edits.wrap(text![signature, if in_braces { ";" } else { "" }, Text::line(0)], keyword, "");
        Ok(())
    }

    fn drop_kind_signatures(&mut self) {
        let head = &self.gadt.decl.head;
        for binder in head.parameters.iter().filter(|binder| binder.kind.is_some()) {
            self.edits.replace(binder.span, binder.name.as_str());
        }
        for decl in self.gadt.module.interface_declarations(Namespace::Type, head.name.base).into_iter().flatten() {
            if matches!(decl.kind, DeclKind::KindSignature(..)) {
                self.edits.delete(decl.span);
            }
        }
    }

    /// The parameters that only the kind signature gives, each with its kind if that says something.
    fn implied_parameters(&mut self, kinds: &HeadKinds) -> Result<Text> {
        let (decl, all) = (self.gadt.decl, &self.gadt.data.parameters);
        let converter = self.writer.plan.project.converter(self.gadt.module)?;
        let count = decl.kind.as_ref().map_or(0, |kind| converter.kind(kind).parameters().len());
        let (written, has_poly_kinds) = (decl.implied_parameters(), self.source.extensions.has(Extension::PolyKinds));
        let mut parameters = Text::default();
        for (position, parameter) in all[all.len() - count..].iter().enumerate() {
            let inferred = (kinds.arguments.len() + position).checked_sub(count).map(|at| &kinds.arguments[at]);
            let kind = match (written.get(position).map(|(_, kind)| *kind), inferred) {
                _ if !self.keeps_kinds() => None,
                (Some(Some(kind)), _) if matches!(kind.kind, TypeKind::Star) && !has_poly_kinds => None,
                (Some(kind), _) => kind.map(|kind| text![kind.without_parens().span]),
                // A synonym stands for the rest of the kind.
                (None, Some(Kind::Star)) if !has_poly_kinds => None,
                (None, Some(kind)) => Some(text![self.writer.written_kind(kind)?]),
                (None, None) => None,
            };
            parameters.push(match kind {
                Some(kind) => text![format!(" ({} :: ", parameter.name), kind, ")"],
                None => text![format!(" {}", parameter.name)],
            });
        }
        Ok(parameters)
    }

    /// Has one field mention the variables whose kinds Hugs would not infer, through a synonym that ignores them.
    fn fix_kinds(
        &mut self,
        written: &ConstructorDecl,
        constructor: &Constructor,
        witness: Option<&mut Text>,
    ) -> Result<()> {
        let field = written.fields.iter().zip(&constructor.fields).find(|(_, field)| field.ty.forall_depth() == 0);
        if witness.is_none() && field.is_none() {
            return Ok(());
        }
        let position = self.gadt.data.constructors.iter().position(|other| other.name == constructor.name);
        let mut lost = std::mem::take(&mut self.lost.parameters);
        lost.extend(position.and_then(|position| self.lost.existentials.get(position)).into_iter().flatten().cloned());
        if lost.is_empty() {
            return Ok(());
        }
        let uses = self.writer.uses_at_kinds(lost.iter().map(|(name, kind)| (name.as_str(), kind)))?;
        let synonym = self.writer.helper(Helper::KindsOf)?;
        match (witness, field) {
            (Some(witness), _) => *witness = text![format!("{synonym} ("), witness.clone(), format!(") {uses}")],
            (None, Some((field, _))) => {
                self.edits.wrap(format!("({synonym} ("), field.ty.span, format!(") {uses})"));
            }
            (None, None) => {}
        }
        Ok(())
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
        Ok(self.writer.witness_type(constructor.name, left, right))
    }
}
