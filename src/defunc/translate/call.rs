//! Calls. A known function takes its arguments directly, and any beyond those go through `apply`.

use super::Translator;
use super::lifted::Captured;
use crate::defunc::border::{Shape, with_real_result};
use crate::defunc::closures::KnownFunction;
use crate::defunc::obstacle::Obstacle;
use crate::defunc::signature::{CallSignature, first_order};
use crate::defunc::spine::{Argument, Spine};
use crate::diagnostic::{Result, Span, unsupported};
use crate::hs::{Hs, Precedence, hs};
use crate::source::is_symbol_char;
use crate::syntax::{Expr, ExprKind, Ident, Name, Namespace, is_operator};
use crate::types::Type;

/// What stands at the head of a call.
pub(super) enum Callee<'p> {
    /// A closure, a local function that stays where it is, or a variable that holds a real function.
    Local(Shape),
    /// A top-level name, as it is written.
    Named(KnownFunction),
    /// Another function, which takes the captured values first.
    Lifted(KnownFunction, Vec<Captured<'p>>),
}

impl Callee<'_> {
    /// The arguments without which it has to become a closure.
    fn arity(&self) -> usize {
        match self {
            Callee::Local(_) => 0,
            Callee::Named(known) => known.signature.parameters.len(),
            Callee::Lifted(known, captured) => known.signature.parameters.len() - captured.len(),
        }
    }

    /// Its own shape, which is as near to the one that is asked of it as its type allows.
    pub(super) fn shape(&self, asked: &Shape) -> Shape {
        match self {
            Callee::Local(shape) => shape.clone(),
            Callee::Named(known) => Shape::of(&with_real_result(&known.signature, asked)),
            Callee::Lifted(..) => Shape::plain_function(self.arity()),
        }
    }
}

impl<'p> Translator<'_, 'p> {
    pub(super) fn call(&mut self, expr: &'p Expr, wanted: &Shape) -> Result<Hs> {
        let spine = Spine::of(expr);
        let given = spine.arguments.len();
        let Some((head, name)) = spine.name() else { return self.call_of_expression(&spine, wanted) };
        let type_arguments = spine.head.type_applications().1;
        let available = given + wanted.direct_arity();
        let mut callee = self.callee(head, name, if type_arguments.is_empty() { available } else { 0 })?;
        if matches!(callee, Callee::Named(_))
            && type_arguments.is_empty()
            && (available < callee.arity() || self.fixed_positions(&spine).is_none())
            && let Some(copy) = self.copy_for_types(head, name)?
        {
            callee = Callee::Lifted(copy, Vec::new());
        }
        if matches!(callee, Callee::Lifted(..)) && !type_arguments.is_empty() {
            return Err(unsupported("a type application of a local function that is lifted", spine.head.span));
        }
        if available < callee.arity() {
            return self.partial_application(expr, &spine, callee, wanted);
        }
        type_arguments.into_iter().try_for_each(|ty| self.written_type(ty, 0, Precedence::Argument))?;

        let (parameters, rest) = callee.shape(&wanted.clone().after_plain(given)).split(given);
        let (own, extra) = spine.arguments.split_at(parameters.len());
        let call = match (callee, self.new_name(name)) {
            (Callee::Named(_), _) if let Some((function, positions)) = self.fixed_positions(&spine) => {
                self.call_of_copy(&spine, own.len(), &function, &positions)?
            }
            (Callee::Lifted(known, captured), _) => {
                let function = Hs::from(known.spelling).applied_to(self.captured_values(&captured)?);
                self.with_arguments(function, spine.head.span, own, &parameters)?
            }
            (_, Some(new)) if head.id == spine.head.id => {
                self.with_arguments(new.into(), spine.head.span, own, &parameters)?
            }
            _ => {
                self.rename(name);
                self.call_as_written(&spine, own, &parameters)?
            }
        };
        if extra.is_empty() {
            return self.converted(call, &rest, wanted, expr.span);
        }
        let mut call = self.applier(extra.len()).applied_to([call]);
        let mut previous = own.last().map_or(spine.head.span, |last| last.expr.span);
        for argument in extra {
            let code = self.argument_of_closure(argument.expr)?;
            call = self.followed_by(call, previous, argument.expr, code);
            previous = argument.expr.span;
        }
        self.converted(call, &Shape::Plain, wanted, expr.span)
    }

    fn call_of_expression(&mut self, spine: &Spine<'p>, wanted: &Shape) -> Result<Hs> {
        if matches!(spine.head.kind, ExprKind::TypeApp(..)) {
            return Err(unsupported("this type application", spine.head.span));
        }
        let function = self.expr_as(spine.head, &wanted.clone().after_plain(spine.arguments.len()))?;
        if function == Hs::of_expr(spine.head) {
            return self.call_as_written(spine, &spine.arguments, &[]);
        }
        self.with_arguments(function, spine.head.span, &spine.arguments, &[])
    }

    /// `available` counts the arguments that are written, and those that a library is going to pass.
    pub(super) fn callee(&mut self, head: &Expr, name: &Ident, available: usize) -> Result<Callee<'p>> {
        if let Some(binder) = name.local() {
            let Self { binding, .. } = self;
            if let Some(fixed) = binding.copy.parameters.get(&binder) {
                return Ok(Callee::Lifted(fixed.known.clone(), fixed.captured.clone()));
            }
            return Ok(match (binding.lifted.get(&binder), binding.lifting.functions.get(&binder)) {
                (Some(lifted), _) => Callee::Lifted(lifted.known.clone(), lifted.captured.clone()),
                (None, Some(function)) => Callee::Local(Shape::plain_function(function.arity)),
                (None, None) => Callee::Local(binding.real.get(&binder).cloned().unwrap_or(Shape::Plain)),
            });
        }
        let unknown = || unsupported(format!("`{name}`, whose type is not known,"), name.span);
        let global = name.global().ok_or_else(unknown)?;
        let scheme = self.program.scheme(global)?.ok_or_else(unknown)?;
        let used = self.used(head).ok_or_else(unknown)?;
        let signature = match self.program.arity(global) {
            Some(arity) => {
                if let Some(worker) = self.common.workers.get(&global).filter(|_| available > arity).cloned() {
                    return Ok(Callee::Lifted(self.imported_worker(worker, global), Vec::new()));
                }
                // A dictionary that a closure holds is one that the compiler cannot specialise for.
                CallSignature::split(&scheme, arity).at_instance(&scheme, &used.ty).map(first_order)
            }
            None if global.module == "Unsafe.Coerce" && self.coerces_functions(&used.ty) => {
                return Err(Obstacle::Coerced.at(name.span));
            }
            None => {
                let own = self.binding.own_method.as_ref();
                if let Some(recursive) = own.and_then(|own| own.called_by(global, &scheme, &used.ty)) {
                    return Ok(recursive);
                }
                self.program.library_signature(global, &scheme, &used.ty)
            }
        };
        let signature = match CallSignature::split(&scheme, usize::MAX).context.is_empty() {
            true => signature,
            false => self.given(signature, &used.surroundings),
        };
        let signature = self.for_target(signature).generalised(&[], &[]);
        Ok(Callee::Named(KnownFunction { spelling: name.spelling(), base: name.base, signature, captured: None }))
    }

    fn coerces_functions(&self, coercion: &Type) -> bool {
        coercion.as_function().is_some_and(|(from, to)| [from, to].iter().any(|ty| self.program.holds_functions(ty)))
    }

    fn imported_worker(&mut self, worker: KnownFunction, function: Name) -> KnownFunction {
        let name = Name { base: worker.base, ..function };
        KnownFunction { spelling: self.import_own(Namespace::Value, name, None), ..worker }
    }

    /// The head, in the form that it needs in front of its arguments.
    fn prefix(&self, head: &Expr) -> Hs {
        let written = self.source.slice(head.span);
        let is_bare = |name: &&Ident| {
            written.starts_with('`') || written == ".." || is_operator(&name.base) && written.ends_with(is_symbol_char)
        };
        head.as_name().filter(is_bare).map_or_else(|| Hs::of_expr(head), Hs::from)
    }

    /// Only the arguments change. Those without a shape in `parameters` are plain.
    fn call_as_written(&mut self, spine: &Spine<'p>, arguments: &[Argument<'p>], parameters: &[Shape]) -> Result<Hs> {
        let Some(call) = arguments.last().and_then(|last| last.application) else {
            return self.with_arguments(self.prefix(spine.head), spine.head.span, arguments, parameters);
        };
        for (position, argument) in arguments.iter().enumerate() {
            let code = self.argument(argument.expr, parameters.get(position))?;
            let room = if argument.is_operand { Precedence::Operand } else { Precedence::Argument };
            self.place(argument.expr, code, room);
        }
        Ok(Hs::of_expr(call))
    }

    pub(super) fn argument(&mut self, expr: &'p Expr, parameter: Option<&Shape>) -> Result<Hs> {
        self.expr_as(expr, &parameter.map_or(Shape::Plain, Shape::instantiated))
    }

    /// Writes a prefix call. `previous` is what stood before the first of these arguments.
    pub(super) fn with_arguments(
        &mut self,
        mut call: Hs,
        mut previous: Span,
        arguments: &[Argument<'p>],
        parameters: &[Shape],
    ) -> Result<Hs> {
        for (position, &Argument { expr, .. }) in arguments.iter().enumerate() {
            let code = self.argument(expr, parameters.get(position))?;
            call = self.followed_by(call, previous, expr, code);
            previous = expr.span;
        }
        Ok(call)
    }

    fn followed_by(&mut self, call: Hs, previous: Span, argument: &Expr, code: Hs) -> Hs {
        let separator = self.separator(previous.gap_to(argument.span));
        hs![call.at(Precedence::Operand), separator, self.as_argument(argument, code)]
            .with_precedence(Precedence::Operand)
    }

    /// The expression where it stands, so that the lines under it follow.
    pub(super) fn as_argument(&mut self, expr: &Expr, code: Hs) -> Hs {
        self.place(expr, code.at(Precedence::Argument), Precedence::Argument);
        expr.span.into()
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
