//! Casts and constructions.

use super::BodyRewriter;
use super::clauses::MatchForm;
use super::moves::BlockKind;
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, Piece, Precedence, hs, qualified};
use crate::rewrite::support::SupportModule;
use crate::rewrite::writer::Slot;
use crate::source::Word;
use crate::syntax::*;
use crate::target::Ability;
use crate::types::Constructor;

impl<'a> BodyRewriter<'a, '_> {
    pub(super) fn expr(&mut self, expr: &'a Expr, position: Precedence) -> Result<()> {
        let position = self.bind_apart(expr, position)?;
        let position = self.name_result(expr, position);
        let position = self.supply_equations(expr, position)?;
        let position = self.cast(expr, position)?;
        let position = self.carry_dictionaries(expr, position)?;
        self.inside(expr, position)
    }

    /// Gives the proofs inside the expression a name for its type, if they need one.
    fn name_result(&mut self, expr: &Expr, position: Precedence) -> Precedence {
        let slot = Slot::OwnType(expr.id);
        if !self.used.contains(&slot) {
            return position;
        }
        let named = Hs::lambda(vec![self.witness_binder(slot)], expr.span.into());
        let function = self.writer.support(SupportModule::Naming, "withOwnType");
        self.edits.replace(expr.span, function.applied_to([named]).at(position));
        Precedence::Top
    }

    /// Wraps the expression in its cast, if it has one. Returns the position that it then stands in.
    fn cast(&mut self, expr: &Expr, position: Precedence) -> Result<Precedence> {
        use ExprKind::*;
        let Some(cast) = self.facts.casts.get(&expr.id) else { return Ok(position) };
        let function = self.writer.cast(cast)?;
        let can_use = |operator: &str| {
            let name = crate::syntax::Name::new("GHC.Base", operator);
            position == Precedence::Top
                && self.scope.spell(Namespace::Value, name) == Some(name.base)
                && !self.analysis.module.may_bind_locally(name.base)
        };
        // `$` takes no unlifted argument.
        let is_block = matches!(expr.kind, Lambda(_) | LambdaCase(_) | If(_) | MultiIf(_) | Case(..) | Do(_))
            && !self.facts.kind_of(&cast.proof.left).is_unlifted();
        let (argument, inner) = match expr.is_atomic() || matches!(expr.kind, Record(..)) {
            true => (hs![expr.span], Precedence::Argument),
            // This saves a thunk. Anything else may be a tail call, which forcing would make take stack.
            false if self.facts.primitive_operations.contains(&expr.id) && can_use("$!") => {
                (hs!["$! ", expr.span], Precedence::Top)
            }
            false if is_block && can_use("$") => (hs!["$ ", expr.span], Precedence::Top),
            false => (hs!["(", expr.span, ")"], Precedence::Top),
        };
        self.edits.replace(expr.span, hs![function, " ", argument].parenthesised_if(position == Precedence::Argument));
        Ok(inner)
    }

    fn supply_equations(&mut self, expr: &Expr, mut position: Precedence) -> Result<Precedence> {
        for cast in self.facts.supplied.get(&expr.id).into_iter().flatten() {
            let under_equation = self.writer.supplier(cast)?;
            self.edits
                .replace(expr.span, under_equation.applied_to([Hs::from(expr.span).parenthesised()]).at(position));
            position = Precedence::Top;
        }
        Ok(position)
    }

    fn carry_dictionaries(&mut self, expr: &Expr, mut position: Precedence) -> Result<Precedence> {
        for dictionary in self.facts.dictionaries.get(&expr.id).into_iter().flatten() {
            let (carrier, cast) = self.writer.carrier(dictionary)?;
            let (value, pattern) = if self.plan.has(Ability::BareContexts) {
                (carrier.clone(), carrier)
            } else {
                (carrier.clone().applied_to([Hs::listed([])]), carrier.applied_to([Hs::wildcard()]))
            };
            let carried = self.writer.cast(&cast)?.applied_to([value]);
            self.edits.replace(expr.span, Hs::closed_case(carried, [(pattern, expr.span.into())]).at(position));
            position = Precedence::Top;
        }
        Ok(position)
    }

    fn inside(&mut self, expr: &'a Expr, position: Precedence) -> Result<()> {
        use ExprKind::*;
        match &expr.kind {
            Name(_) | TypeApp(..) if expr.type_applications().0.as_constructor().is_some() => {
                self.construct(expr, position)?
            }
            Name(_) => self.use_tied(expr, position),
            Literal(_) | Chain(_) | ProjectionSection(_) | Unsupported(_) => {}
            Projection(record, _) => self.expr(record, Precedence::Argument)?,
            App(function, argument) => {
                self.expr(function, Precedence::Operand)?;
                self.expr(argument, Precedence::Argument)?;
            }
            TypeApp(inner, _) | Negate(inner) | Typed(inner, _) => self.expr(inner, Precedence::Operand)?,
            Infix { left, operator, right } if self.changes(operator) => {
                let gap = self.without_operator(left.span, operator.span, right.span);
                self.edits.replace(expr.span, hs![operator.span, " ", argument(left), gap, argument(right)]);
                self.prefix_operator(operator, Precedence::Operand)?;
                self.as_argument(left)?;
                self.as_argument(right)?;
            }
            LeftSection { left, operator } if self.changes(operator) => {
                self.edits.replace(left.span.to(operator.span), hs![operator.span, " ", argument(left)]);
                self.prefix_operator(operator, Precedence::Operand)?;
                self.as_argument(left)?;
            }
            RightSection { operator, right } if self.changes(operator) => {
                let flip = self.writer.prelude("flip");
                let gap = Hs::separator_for(self.source, operator.span.gap_to(right.span), 2);
                self.edits.replace(operator.span.to(right.span), hs![flip, " ", operator.span, gap, argument(right)]);
                self.prefix_operator(operator, Precedence::Argument)?;
                self.as_argument(right)?;
            }
            Infix { left, operator, right } => {
                self.keep_infix(operator);
                [left, right].into_iter().try_for_each(|operand| self.expr(operand, Precedence::Operand))?
            }
            LeftSection { left: operand, operator } | RightSection { operator, right: operand } => {
                self.keep_infix(operator);
                self.expr(operand, Precedence::Operand)?
            }
            Feed(feed) => {
                [&feed.arrow, &feed.input].into_iter().try_for_each(|part| self.expr(part, Precedence::Operand))?
            }
            Lambda(clause) | Proc(clause) => self.clauses(std::slice::from_ref(clause), MatchForm::Lambda)?,
            LambdaCase(clauses) => self.alternatives(expr, clauses)?,
            Case(scrutinee, clauses) => {
                self.expr(scrutinee, Precedence::Top)?;
                self.alternatives(expr, clauses)?;
            }
            Let(decls, body) => {
                self.tie_around(expr, decls);
                self.decls(decls)?;
                self.expr(body, Precedence::Top)?;
            }
            MultiIf(branches) => self.branches(branches, |_| Precedence::Top)?,
            Do(stmts) => self.stmts(stmts, BlockKind::Do)?,
            Comprehension(head, stmts) => {
                self.stmts(stmts, BlockKind::Comprehension)?;
                self.expr(head, Precedence::Top)?;
            }
            If(parts) => parts.iter().try_for_each(|part| self.expr(part, Precedence::Top))?,
            Tuple(parts) => parts.iter().flatten().try_for_each(|part| self.expr(part, Precedence::Top))?,
            List(parts) | Sequence(parts) => parts.iter().try_for_each(|part| self.expr(part, Precedence::Top))?,
            Paren(inner) => self.expr(inner, Precedence::Top)?,
            Record(head, fields) => self.record(expr, head, fields)?,
        }
        Ok(())
    }

    /// Whether an operator gets a witness or a cast, so that it can no longer stand between its operands.
    fn changes(&self, operator: &Expr) -> bool {
        let gets_witness = operator.as_name().is_some_and(|name| self.plan.witnessed_constructor(name).is_some());
        gets_witness && self.builder_for(operator).is_none()
            || self.facts.casts.contains_key(&operator.id)
            || self.is_tied(operator)
    }

    /// The smart constructor that takes the place of this use of a constructor, as it is spelled here.
    fn builder_for(&self, constructor: &Expr) -> Option<Word> {
        let builder = self.builders.at(self.analysis.module, constructor.id)?;
        Some(constructor.as_name()?.qualifier.map_or(builder, |qualifier| qualified(qualifier, builder)))
    }

    fn keep_infix(&mut self, operator: &Expr) {
        if let Some(builder) = self.builder_for(operator) {
            self.edits.replace(operator.span, Piece::Renamed(operator.span, Hs::operator(builder).to_word()));
        }
    }

    fn prefix_operator(&mut self, operator: &'a Expr, position: Precedence) -> Result<()> {
        self.expr(operator, position)?;
        self.edits.replace(operator.span, operator.as_name().map(Hs::from).unwrap_or_default());
        Ok(())
    }

    fn as_argument(&mut self, operand: &'a Expr) -> Result<()> {
        self.expr(operand, if operand.is_atomic() { Precedence::Argument } else { Precedence::Top })
    }

    /// What stood between two operands, with their line breaks and comments, less the operator.
    pub(super) fn without_operator(&self, left: Span, operator: Span, right: Span) -> Hs {
        let (before, after) = (left.gap_to(operator), operator.gap_to(right));
        let is_plain = |gap: Span| self.source.slice(gap).chars().all(|c| c == ' ' || c == '\t');
        match (is_plain(before), is_plain(after)) {
            (true, true) => hs![" "],
            (true, false) => hs![after],
            (false, true) => hs![before, Hs::indent_as(operator)],
            (false, false) => hs![before, after],
        }
    }

    fn witnesses(&mut self, head: &Expr, constructor: &Constructor) -> Result<Vec<Hs>> {
        let proof = |index| self.facts.witnesses.get(&(head.id, index)).map(|(_, cast)| cast);
        (0..constructor.equations.len()).map(|index| self.writer.witness(constructor.name, proof(index))).collect()
    }

    /// A constructor, with the types that it is applied to.
    fn construct(&mut self, expr: &Expr, position: Precedence) -> Result<()> {
        let (head, type_arguments) = expr.type_applications();
        let Some(constructor) = head.as_name().and_then(|name| self.plan.constructors.get(&name.global()?)) else {
            return Ok(());
        };
        if let Some(builder) = self.builder_for(head) {
            self.edits.replace(head.span, Piece::Renamed(head.span, Hs::from(builder).to_word()));
            return Ok(());
        }
        let witnesses = self.witnesses(head, constructor)?;
        let type_arguments: Vec<Span> = type_arguments.iter().map(|ty| ty.span).collect();
        let reordered = reordered_types(head.span, constructor, &type_arguments);
        if reordered.is_some() || !witnesses.is_empty() {
            let applied = reordered.unwrap_or(hs![expr.span]);
            self.edits
                .replace(expr.span, applied.with_precedence(Precedence::Operand).applied_to(witnesses).at(position));
        }
        Ok(())
    }

    fn record(&mut self, whole: &Expr, head: &'a Expr, fields: &'a Fields<Expr>) -> Result<()> {
        match head.as_name().and_then(|name| Some((name, self.plan.witnessed_constructor(name)?))) {
            Some((name, constructor)) => {
                let witnesses = self.witnesses(head, constructor)?;
                if self.plan.witness_labels.contains_key(&constructor.name) {
                    self.label_witnesses(name, fields, witnesses);
                } else {
                    let missing =
                        constructor.fields.iter().map(|_| self.writer.support(SupportModule::Match, "impossible"));
                    let arguments: Vec<Hs> = witnesses.into_iter().chain(missing).collect();
                    self.edits.replace(whole.span, Hs::from(name).applied_to(arguments).at(Precedence::Argument));
                }
            }
            None if head.as_constructor().is_some() => {}
            None => self.expr(head, Precedence::Argument)?,
        }
        for field in &fields.fields {
            match (field.form, self.facts.casts.get(&field.value.id)) {
                (FieldForm::Explicit, _) => self.expr(&field.value, Precedence::Top)?,
                (_, None) => {}
                (form, Some(cast)) => {
                    let value = self.writer.cast(cast)?.applied_to([field.name.base.into()]);
                    match form {
                        FieldForm::Pun => self.edits.wrap("", field.name.span, hs![" = ", value]),
                        _ => self.edits.wrap(hs![field.name.base, " = ", value, ", "], field.name.span, ""),
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds witnesses by their labels at the start of a record expression or pattern. A `_` is left out.
    pub(super) fn label_witnesses<T>(&mut self, constructor: &Ident, fields: &Fields<T>, values: Vec<Hs>) {
        let Some((name, labels)) = constructor.global().and_then(|name| self.plan.witness_labels.get_key_value(&name))
        else {
            return;
        };
        let needed = labels.iter().zip(values).filter(|(_, value)| *value != Hs::wildcard());
        let added: Vec<Hs> = needed.map(|(&base, value)| hs![&Ident { base, ..*constructor }, " = ", value]).collect();
        if added.is_empty() {
            return;
        }
        self.labelled.insert(*name);
        if let Some(first) = self.source.tokens(fields.span).nth(1) {
            self.edits.wrap(Hs::separated(added, ", ").then(if first.text == "}" { "" } else { ", " }), first.span, "");
        }
    }
}

/// A constructor with its type arguments, if they have to move: the parameters of its type now come first.
pub(super) fn reordered_types(name: Span, constructor: &Constructor, written: &[Span]) -> Option<Hs> {
    let reordered = if written.is_empty() { Vec::new() } else { constructor.in_plain_order(written) };
    if reordered.iter().copied().eq(written.iter().map(Some)) {
        return None;
    }
    let mut applied = hs![name];
    for ty in reordered {
        applied.push(ty.map_or(hs![" @_"], |ty| hs![" @", *ty]));
    }
    Some(applied)
}

fn argument(operand: &Expr) -> Hs {
    Hs::from(operand.span).parenthesised_if(!operand.is_atomic())
}
