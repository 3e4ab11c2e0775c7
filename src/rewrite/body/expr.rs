//! Casts and constructions.

use super::clauses::Form;
use super::moves::Block;
use super::{BodyRewriter, Position};
use crate::diagnostic::{Result, Span};
use crate::emit::{Code, Text, text};
use crate::rewrite::Target;
use crate::rewrite::leibniz::RESULT;
use crate::rewrite::support::SupportModule;
use crate::syntax::*;
use crate::types::Constructor;

impl<'a> BodyRewriter<'a, '_> {
    pub(super) fn expr(&mut self, expr: &'a Expr, position: Position) -> Result<()> {
        let position = self.bind_apart(expr, position)?;
        let position = self.name_result(expr, position);
        let position = self.cast(expr, position)?;
        let position = self.carry_dictionaries(expr, position)?;
        self.inside(expr, position)
    }

    /// Gives the proofs inside the expression a name for its type, if they need one.
    fn name_result(&mut self, expr: &Expr, position: Position) -> Position {
        if !self.used.contains(&(expr.id, RESULT)) {
            return position;
        }
        let (function, name) =
            (self.writer.support(SupportModule::Naming, "withOwnType"), self.witness_binder(expr.id, RESULT));
        let wrapped = text![format!("{function} (\\{name} -> "), expr.span, ")"];
        self.edits.replace(expr.span, wrapped.parenthesised_if(position == Position::Atom));
        Position::Anything
    }

    /// Wraps the expression in its cast, if it has one. Returns the position that it then stands in.
    fn cast(&mut self, expr: &Expr, position: Position) -> Result<Position> {
        use ExprKind::*;
        let Some(cast) = self.facts.casts.get(&expr.id) else { return Ok(position) };
        let function = self.writer.cast(cast)?;
        let has_dollar = || {
            let dollar = crate::syntax::Name::new("GHC.Base", "$");
            self.scope.spell(Namespace::Value, dollar).as_deref() == Some("$")
                && !self.analysis.module.may_bind_locally(dollar.base)
        };
        // `$` takes no unlifted argument.
        let is_block = matches!(expr.kind, Lambda(_) | LambdaCase(_) | If(_) | MultiIf(_) | Case(..) | Do(_))
            && !self.facts.kind_of(&cast.proof.left).is_unlifted();
        let (argument, inner) = match expr.is_atomic() || matches!(expr.kind, Record(..)) {
            true => (text![expr.span], Position::Atom),
            false if is_block && position == Position::Anything && has_dollar() => {
                (text!["$ ", expr.span], Position::Anything)
            }
            false => (text!["(", expr.span, ")"], Position::Anything),
        };
        self.edits.replace(expr.span, text![function, " ", argument].parenthesised_if(position == Position::Atom));
        Ok(inner)
    }

    fn carry_dictionaries(&mut self, expr: &Expr, mut position: Position) -> Result<Position> {
        for dictionary in self.facts.dictionaries.get(&expr.id).into_iter().flatten() {
            let (carrier, cast) = self.writer.carrier(dictionary)?;
            let (value, pattern) = match self.writer.target() {
                Target::Ghc => (carrier.clone(), carrier),
                Target::Hugs => (carrier.clone().applied_to([Code::atom("()")]), carrier.applied_to([Code::atom("_")])),
            };
            let carried = self.writer.cast(&cast)?.applied_to([value]);
            let wrapped = text![format!("case {carried} of {{ {pattern} -> "), expr.span, " }"];
            self.edits.replace(expr.span, wrapped.parenthesised_if(position != Position::Anything));
            position = Position::Anything;
        }
        Ok(position)
    }

    fn inside(&mut self, expr: &'a Expr, position: Position) -> Result<()> {
        use ExprKind::*;
        match &expr.kind {
            Name(_) | TypeApp(..) if expr.type_applications().0.as_constructor().is_some() => {
                self.construct(expr, position)?
            }
            Name(_) => self.use_tied(expr, position),
            Literal(_) | Chain(_) | Unsupported(_) => {}
            App(function, argument) => {
                self.expr(function, Position::Application)?;
                self.expr(argument, Position::Atom)?;
            }
            TypeApp(inner, _) | Negate(inner) | Typed(inner, _) => self.expr(inner, Position::Application)?,
            Infix { left, operator, right } if self.changes(operator) => {
                let gap = self.without_operator(left.span, operator.span, right.span);
                self.edits.replace(expr.span, text![operator.span, " ", argument(left), gap, argument(right)]);
                self.prefix_operator(operator, Position::Application)?;
                self.as_argument(left)?;
                self.as_argument(right)?;
            }
            LeftSection { left, operator } if self.changes(operator) => {
                self.edits.replace(left.span.to(operator.span), text![operator.span, " ", argument(left)]);
                self.prefix_operator(operator, Position::Application)?;
                self.as_argument(left)?;
            }
            RightSection { operator, right } if self.changes(operator) => {
                let flip = self.writer.prelude("flip");
                let gap = Text::separator_for(self.source, operator.span.gap_to(right.span), 2);
                self.edits.replace(operator.span.to(right.span), text![flip, " ", operator.span, gap, argument(right)]);
                self.prefix_operator(operator, Position::Atom)?;
                self.as_argument(right)?;
            }
            Infix { left, right, .. } => {
                [left, right].into_iter().try_for_each(|operand| self.expr(operand, Position::Application))?
            }
            LeftSection { left: operand, .. } | RightSection { right: operand, .. } => {
                self.expr(operand, Position::Application)?
            }
            Lambda(clause) => self.clauses(std::slice::from_ref(clause), Form::Lambda)?,
            LambdaCase(clauses) => self.alternatives(expr, clauses)?,
            Case(scrutinee, clauses) => {
                self.expr(scrutinee, Position::Anything)?;
                self.alternatives(expr, clauses)?;
            }
            Let(decls, body) => {
                self.tie_around(expr, decls);
                self.decls(decls)?;
                self.expr(body, Position::Anything)?;
            }
            MultiIf(branches) => self.branches(branches, |_| Position::Anything)?,
            Do(stmts) => self.stmts(stmts, Block::Do)?,
            Comprehension(head, stmts) => {
                self.stmts(stmts, Block::Comprehension)?;
                self.expr(head, Position::Anything)?;
            }
            If(parts) => parts.iter().try_for_each(|part| self.expr(part, Position::Anything))?,
            Tuple(parts) => parts.iter().flatten().try_for_each(|part| self.expr(part, Position::Anything))?,
            List(parts) | Sequence(parts) => parts.iter().try_for_each(|part| self.expr(part, Position::Anything))?,
            Paren(inner) => self.expr(inner, Position::Anything)?,
            Record(head, fields) => self.record(expr, head, fields)?,
        }
        Ok(())
    }

    /// Whether an operator gets a witness or a cast, so that it can no longer stand between its operands.
    fn changes(&self, operator: &Expr) -> bool {
        operator.as_name().is_some_and(|name| self.plan.witnessed_constructor(name).is_some())
            || self.facts.casts.contains_key(&operator.id)
            || self.is_tied(operator)
    }

    fn prefix_operator(&mut self, operator: &'a Expr, position: Position) -> Result<()> {
        self.expr(operator, position)?;
        self.edits.replace(operator.span, operator.as_name().map(Ident::prefix_form).unwrap_or_default());
        Ok(())
    }

    fn as_argument(&mut self, operand: &'a Expr) -> Result<()> {
        self.expr(operand, if operand.is_atomic() { Position::Atom } else { Position::Anything })
    }

    /// What stood between two operands, with their line breaks and comments, less the operator.
    pub(super) fn without_operator(&self, left: Span, operator: Span, right: Span) -> Text {
        let (before, after) = (left.gap_to(operator), operator.gap_to(right));
        let is_plain = |gap: Span| self.source.slice(gap).chars().all(|c| c == ' ' || c == '\t');
        match (is_plain(before), is_plain(after)) {
            (true, true) => text![" "],
            (true, false) => text![after],
            (false, true) => text![before, Text::indent_as(operator)],
            (false, false) => text![before, after],
        }
    }

    fn witnesses(&mut self, head: &Expr, constructor: &Constructor) -> Result<Vec<Code>> {
        let proof = |index| self.facts.witnesses.get(&(head.id, index)).map(|(_, cast)| cast);
        (0..constructor.equations.len()).map(|index| self.writer.witness(constructor.name, proof(index))).collect()
    }

    /// A constructor, with the types that it is applied to.
    fn construct(&mut self, expr: &Expr, position: Position) -> Result<()> {
        let (head, type_arguments) = expr.type_applications();
        let Some(constructor) = head.as_name().and_then(|name| self.plan.constructors.get(&name.global()?)) else {
            return Ok(());
        };
        let witnesses = self.witnesses(head, constructor)?;
        // The variables are now in another order: the parameters of the type come first.
        let given = |name| {
            constructor
                .written_variables
                .iter()
                .zip(&type_arguments)
                .find(|((_, to), _)| *to == name)
                .map(|(_, ty)| *ty)
        };
        let mut reordered: Vec<Option<&TypeExpr>> = Vec::new();
        if !type_arguments.is_empty() {
            reordered.extend(constructor.variables_in_plain_syntax().into_iter().map(given));
            while reordered.pop_if(|last| last.is_none()).is_some() {}
        }
        let is_reordered =
            !reordered.iter().map(|ty| ty.map(|ty| ty.span)).eq(type_arguments.iter().map(|ty| Some(ty.span)));
        let mut applied = text![if is_reordered { head.span } else { expr.span }];
        for ty in reordered.iter().filter(|_| is_reordered) {
            applied.push(ty.map_or(text![" @_"], |ty| text![" @", ty.span]));
        }
        witnesses.iter().for_each(|witness| applied.push(format!(" {}", witness.as_argument())));
        if is_reordered || !witnesses.is_empty() {
            self.edits.replace(expr.span, applied.parenthesised_if(position == Position::Atom));
        }
        Ok(())
    }

    fn record(&mut self, whole: &Expr, head: &'a Expr, fields: &'a Fields<Expr>) -> Result<()> {
        match head.as_name().and_then(|name| Some((name, self.plan.witnessed_constructor(name)?))) {
            Some((name, constructor)) => {
                let witnesses = self.witnesses(head, constructor)?;
                if self.plan.witness_labels.contains_key(&constructor.name) {
                    self.label_witnesses(
                        name,
                        fields,
                        witnesses.iter().map(|witness| Some(witness.to_string())).collect(),
                    );
                } else {
                    let missing =
                        constructor.fields.iter().map(|_| self.writer.support(SupportModule::Match, "impossible"));
                    let missing: Vec<Code> = missing.collect();
                    self.edits.replace(
                        whole.span,
                        Code::atom(name.prefix_form()).applied_to([witnesses, missing].concat()).as_argument(),
                    );
                }
            }
            None if head.as_constructor().is_some() => {}
            None => self.expr(head, Position::Atom)?,
        }
        for field in &fields.fields {
            match (field.form, self.facts.casts.get(&field.value.id)) {
                (FieldForm::Explicit, _) => self.expr(&field.value, Position::Anything)?,
                (_, None) => {}
                (form, Some(cast)) => {
                    let value = self.writer.cast(cast)?.applied_to([Code::atom(field.name.base.as_str())]);
                    match form {
                        FieldForm::Pun => self.edits.wrap("", field.name.span, format!(" = {value}")),
                        _ => self.edits.wrap(format!("{} = {value}, ", field.name.base), field.name.span, ""),
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds witnesses by their labels at the start of a record expression or pattern.
    pub(super) fn label_witnesses<T>(&mut self, constructor: &Ident, fields: &Fields<T>, values: Vec<Option<String>>) {
        let Some((name, labels)) = constructor.global().and_then(|name| self.plan.witness_labels.get_key_value(&name))
        else {
            return;
        };
        let qualifier = constructor.qualifier.map(|qualifier| format!("{qualifier}.")).unwrap_or_default();
        let added: Vec<String> = labels
            .iter()
            .zip(values)
            .filter_map(|(label, value)| Some(format!("{qualifier}{label} = {}", value?)))
            .collect();
        if added.is_empty() {
            return;
        }
        self.labelled.insert(*name);
        if let Some(first) = self.source.tokens(fields.span).nth(1) {
            self.edits.wrap(added.join(", ") + if first.text == "}" { "" } else { ", " }, first.span, "");
        }
    }
}

fn argument(operand: &Expr) -> Text {
    Text::from(operand.span).parenthesised_if(!operand.is_atomic())
}
