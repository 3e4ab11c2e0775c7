//! Calls. With too few arguments a known function becomes a constructor; extra ones go through `apply`.

use super::Translator;
use super::convert::converted;
use crate::defunc::border::{Shape, signature_at};
use crate::defunc::closures::Known;
use crate::defunc::lifting::{arity, local};
use crate::defunc::signature::{Signature, first_order};
use crate::defunc::spine::{Argument, Spine};
use crate::diagnostic::{Result, Span, unsupported};
use crate::hs::{Hs, Precedence, hs};
use crate::source::Word;
use crate::syntax::{Expr, ExprKind, Ident, builtin};
use crate::types::Type;

/// What stands at the head of a call.
pub(super) enum Callee {
    /// A closure.
    Value,
    /// A local function that stays where it is. All its uses are calls.
    Local {
        arity: usize,
    },
    TopLevel(Known),
    /// With the variables to pass first.
    Lifted(Known, Vec<Word>),
}

impl Callee {
    fn arity(&self) -> usize {
        match self {
            Callee::Value => 0,
            Callee::Local { arity } => *arity,
            Callee::TopLevel(known) => known.signature.parameters.len(),
            Callee::Lifted(known, captured) => known.signature.parameters.len() - captured.len(),
        }
    }
}

impl<'p> Translator<'_, 'p> {
    pub(super) fn call(&mut self, expr: &'p Expr) -> Result<Hs> {
        let spine = Spine::of(expr);
        let callee = spine.name().map_or(Ok(Callee::Value), |(head, name)| self.callee(head, name))?;
        let arity = callee.arity();
        let (own, extra) = spine.arguments.split_at(arity.min(spine.arguments.len()));
        let type_arguments = spine.head.type_applications().1;
        if !type_arguments.is_empty() && (own.len() < arity || matches!(callee, Callee::Lifted(..))) {
            return Err(unsupported("a type application of a function that becomes a closure", spine.head.span));
        }
        type_arguments.into_iter().try_for_each(|ty| self.written_type(ty, 0, Precedence::Argument))?;
        let result = match callee {
            Callee::Value => self.value(&spine)?,
            Callee::Local { .. } => self.direct_call(&spine, own, &[])?,
            Callee::TopLevel(known) if own.len() == arity => {
                let call = self.direct_call(&spine, own, &known.signature.parameters)?;
                converted(call, self.inward(&Shape::of(&known.signature.result), spine.head.span)?)
            }
            Callee::TopLevel(known) => {
                let constructor = self.constructor(known, own.len(), spine.head.span);
                self.with_arguments(Hs::from(constructor), spine.head.span, own, &[])?
            }
            Callee::Lifted(known, captured) => {
                let head = if own.len() < arity { self.constructor(known, own.len(), expr.span) } else { known.base };
                let head = Hs::from(head).applied_to(captured.into_iter().map(Hs::from));
                self.with_arguments(head, spine.head.span, own, &[])?
            }
        };
        if extra.is_empty() {
            return Ok(result);
        }
        let applied = Hs::from(self.applier(extra.len())).applied_to([result]);
        self.with_arguments(applied, own.last().map_or(spine.head.span, |last| last.expr.span), extra, &[])
    }

    pub(super) fn callee(&mut self, head: &Expr, name: &Ident) -> Result<Callee> {
        if let Some(binder) = local(name) {
            return Ok(match (self.binding.lifted.get(&binder), self.binding.lifting.functions.get(&binder)) {
                (Some(lifted), _) => Callee::Lifted(lifted.known.clone(), lifted.captured.clone()),
                (None, Some((_, clauses))) => Callee::Local { arity: arity(clauses) },
                (None, None) => Callee::Value,
            });
        }
        let unknown = || unsupported(format!("`{name}`, whose type is not known,"), name.span);
        let global = name.global().ok_or_else(unknown)?;
        let scheme = self.program.scheme(global)?.ok_or_else(unknown)?;
        let signature = match self.program.arity(global) {
            Some(arity) => Signature::split(&scheme, arity).map(first_order),
            None => {
                let used = self.typing.uses.get(&head.id).ok_or_else(unknown)?;
                let own = self.binding.own_method.as_ref();
                if let Some(recursive) = own.and_then(|own| own.called_by(global, &scheme, &used.ty)) {
                    return Ok(recursive);
                }
                self.given(signature_at(&scheme, &used.ty), &used.surroundings)
            }
        };
        let signature = self.for_target(signature).generalised(&[], &[]);
        Ok(Callee::TopLevel(Known { spelling: name.spelling(), base: name.base, signature, captured: None }))
    }

    /// The head of a call that is no known function.
    fn value(&mut self, spine: &Spine<'p>) -> Result<Hs> {
        let Some((head, name)) = spine.name() else {
            return match spine.head.kind {
                ExprKind::TypeApp(..) => Err(unsupported("this type application", spine.head.span)),
                _ => self.expr(spine.head),
            };
        };
        Ok(match local(name).and_then(|binder| self.binding.renamed.get(&binder)) {
            Some(&new) if head.id == spine.head.id => Hs::from(new),
            Some(_) => {
                self.rename(name);
                Hs::of_expr(spine.head)
            }
            None => self.prefix(spine),
        })
    }

    /// The name at the head, in the form that it needs in front of its arguments.
    fn prefix(&self, spine: &Spine) -> Hs {
        match spine.head.as_name() {
            Some(name) if !spine.arguments.is_empty() => name.into(),
            _ => Hs::of_expr(spine.head),
        }
    }

    pub(super) fn operator_as_value(&mut self, operator: &'p Expr) -> Result<Hs> {
        let code = self.expr(operator)?;
        Ok(operator.as_name().filter(|_| code == Hs::of_expr(operator)).map_or(code, Hs::from))
    }

    pub(super) fn right_section(&mut self, function: Hs, second: &'p Expr) -> Result<Hs> {
        let section = *self.closures.section.get_or_insert_with(|| self.names.fresh("RightSection"));
        Ok(Hs::from(section).applied_to([function, self.expr(second)?]))
    }

    /// `(a, b,)` applies the tuple's constructor to too little, and `(, b)` is a right section of it.
    pub(super) fn tuple_section(&mut self, parts: &'p [Option<Expr>], span: Span) -> Result<Hs> {
        let (name, leading) = (builtin::tuple(parts.len()), parts.iter().map_while(Option::as_ref));
        let scheme = self.program.scheme(name)?.ok_or_else(|| unsupported("this tuple", span))?;
        let signature = Signature::split(&scheme, parts.len());
        let known = Known { spelling: name.base, base: name.base, signature, captured: None };
        let held: Vec<Hs> = leading.map(|part| self.expr(part)).collect::<Result<_>>()?;
        let later: Vec<&Expr> = parts[held.len()..].iter().flatten().collect();
        let (next, partial) = (parts.get(held.len() + 1), self.constructor(known, held.len(), span));
        let partial = Hs::from(partial).applied_to(held);
        match (&later[..], next) {
            ([], _) => Ok(partial),
            ([only], Some(Some(_))) => self.right_section(partial, only),
            _ => Err(unsupported("a tuple section with gaps like these", span)),
        }
    }

    /// A call with exactly its arguments keeps the form in which it is written.
    fn direct_call(&mut self, spine: &Spine<'p>, arguments: &[Argument<'p>], parameters: &[Type]) -> Result<Hs> {
        let Some(call) = arguments.last().and_then(|last| last.application) else {
            return self.with_arguments(self.prefix(spine), spine.head.span, arguments, parameters);
        };
        for (position, argument) in arguments.iter().enumerate() {
            let code = self.argument(argument.expr, parameters.get(position))?;
            let room = if argument.is_operand { Precedence::Operand } else { Precedence::Argument };
            self.place(argument.expr, code, room);
        }
        Ok(Hs::of_expr(call))
    }

    fn argument(&mut self, expr: &'p Expr, parameter: Option<&Type>) -> Result<Hs> {
        let conversion = self.outward(&parameter.map_or(Shape::Plain, Shape::of), expr.span)?;
        Ok(converted(self.expr(expr)?, conversion))
    }

    /// Writes a prefix call. `previous` is what stood before the first of these arguments.
    fn with_arguments(
        &mut self,
        mut call: Hs,
        mut previous: Span,
        arguments: &[Argument<'p>],
        parameters: &[Type],
    ) -> Result<Hs> {
        for (position, &Argument { expr, .. }) in arguments.iter().enumerate() {
            let code = self.argument(expr, parameters.get(position))?;
            self.place(expr, code.at(Precedence::Argument), Precedence::Argument);
            let separator = self.separator(previous.gap_to(expr.span));
            call = hs![call.at(Precedence::Operand), separator, expr.span].with_precedence(Precedence::Operand);
            previous = expr.span;
        }
        Ok(call)
    }

    /// The line breaks and comments of a gap, without the operator or the parentheses in it.
    fn separator(&self, gap: Span) -> Hs {
        let (mut kept, mut start) = (Hs::default(), gap.start);
        for dropped in self.source.tokens(gap).map(|token| token.span).chain([Span::empty_at(gap.end)]) {
            let between = Span::new(start, dropped.start);
            if self.source.slice(between).contains(|letter| letter != ' ') {
                kept.push(between);
                if !dropped.is_empty() {
                    kept.push(Hs::indent_as(dropped));
                }
            }
            start = dropped.end;
        }
        if kept.is_empty() { " ".into() } else { kept }
    }
}
