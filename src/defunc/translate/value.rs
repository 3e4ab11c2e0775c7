//! Functions as values: lambdas, sections and partial applications.
//!
//! One that is handed to a library with all that it lacks stays a function. Any other becomes a constructor, which
//! takes as many further arguments as the library passes.

use super::Translator;
use super::call::Callee;
use super::convert::Conversion;
use super::lifted::{Body, Lifted};
use crate::defunc::border::Shape;
use crate::defunc::closures::KnownFunction;
use crate::defunc::common::Placement;
use crate::defunc::spine::Spine;
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, Precedence};
use crate::syntax::visit::Node;
use crate::syntax::{Clause, Expr};

impl<'p> Translator<'_, 'p> {
    pub(super) fn lambda(&mut self, expr: &'p Expr, clauses: &'p [Clause], wanted: &Shape) -> Result<Hs> {
        let arity = self.program.lacks(self.module, expr).max(wanted.direct_arity());
        let lifted = self.lift("Lambda", Body::Clauses(Node::Expr(expr), clauses), arity)?;
        self.declared_value(&lifted, wanted)
    }

    pub(super) fn partial_application(
        &mut self,
        expr: &'p Expr,
        spine: &Spine<'p>,
        callee: Callee<'p>,
        wanted: &Shape,
    ) -> Result<Hs> {
        let (known, captured) = match callee {
            Callee::Lifted(known, captured) => (known, captured),
            Callee::Named(known) if !self.needs_own_function(spine, &known) => (known, Vec::new()),
            _ => return self.lifted_value("Partial", expr, wanted),
        };
        let fields = captured.len() + spine.arguments.len() + wanted.direct_arity();
        let constructor = self.constructor(known, fields, spine.head.span);
        let constructor = constructor.applied_to(self.captured_values(&captured)?);
        let built = self.with_arguments(constructor, spine.head.span, &spine.arguments, &[])?;
        self.as_closure(built, wanted, expr.span)
    }

    /// A constructor for `map` could hold the `(* 2)` of `map (* 2)` only as a closure, and a type argument not at all.
    fn needs_own_function(&self, spine: &Spine, function: &KnownFunction) -> bool {
        let mut given = spine.arguments.iter().zip(&function.signature.parameters);
        !spine.head.type_applications().1.is_empty()
            || given.any(|(argument, parameter)| {
                Shape::of(parameter) != Shape::Plain && self.program.lacks(self.module, argument.expr) > 0
            })
    }

    pub(super) fn right_section(
        &mut self,
        expr: &'p Expr,
        operator: &'p Expr,
        right: &'p Expr,
        wanted: &Shape,
    ) -> Result<Hs> {
        let lacks = self.program.lacks(self.module, expr);
        let (Shape::Function(left, result), true) = (wanted, wanted.direct_arity() >= lacks) else {
            return self.lifted_value("Section", expr, wanted);
        };
        let asked = Shape::Function(left.clone(), Shape::clone(result).after_plain(1).into());
        if let Some(name) = operator.as_name().filter(|_| !self.binding.operands.contains_key(&operator.id))
            && let callee @ Callee::Named(_) = self.callee(operator, name, asked.direct_arity())?
            && let (parameters, rest) = callee.shape(&asked).split(2)
            && let [first, second] = &parameters[..]
        {
            let code = self.argument(right, Some(second))?;
            self.place(right, code, Precedence::Operand);
            let own = Shape::Function(first.clone().into(), rest.into());
            return self.converted(Hs::of_expr(expr), &own, wanted, expr.span);
        }
        let (function, second) = (self.expr_as(operator, &asked)?, self.expr(right)?);
        Ok(Hs::from(self.imports.function("flip")).applied_to([function, self.as_argument(right, second)]))
    }

    pub(super) fn tuple_section(&mut self, expr: &'p Expr, parts: &'p [Option<Expr>], wanted: &Shape) -> Result<Hs> {
        let lacks = self.program.lacks(self.module, expr);
        if wanted.direct_arity() < lacks {
            return self.lifted_value("Section", expr, wanted);
        }
        self.all_in_place(parts.iter().flatten(), &Shape::Plain)?;
        self.converted(Hs::of_expr(expr), &Shape::plain_function(lacks), wanted, expr.span)
    }

    fn lifted_value(&mut self, suffix: &str, expr: &'p Expr, wanted: &Shape) -> Result<Hs> {
        let lifted = self.lift(suffix, Body::Value(expr), self.program.lacks(self.module, expr))?;
        self.declared_value(&lifted, wanted)
    }

    /// Declares the code at the top level, and gives what takes its place.
    pub(super) fn declared_value(&mut self, lifted: &Lifted<'p>, wanted: &Shape) -> Result<Hs> {
        let (span, captured) = (lifted.body.node().span(), self.captured_values(&lifted.captured)?);
        self.declare(lifted, &[span])?;
        if wanted.direct_arity() >= lifted.arity() {
            let function = Hs::from(lifted.known.base).applied_to(captured);
            return self.converted(function, &Shape::plain_function(lifted.arity()), wanted, span);
        }
        let constructor = self.constructor(lifted.known.clone(), captured.len() + wanted.direct_arity(), span);
        self.as_closure(constructor.applied_to(captured), wanted, span)
    }

    pub(super) fn constructor(&mut self, function: KnownFunction, fields: usize, at: Span) -> Hs {
        self.uses_arrow = true;
        self.binding.holds_dictionary |= !function.signature.context.is_empty();
        self.closures.constructor(function, fields, at, &mut self.common.names).into()
    }

    /// `built` is a constructor that still lacks the arguments which `wanted` passes directly.
    pub(super) fn as_closure(&mut self, built: Hs, wanted: &Shape, at: Span) -> Result<Hs> {
        let lacks = wanted.direct_arity();
        let wrapped = self.in_arrow(built, lacks);
        self.converted(wrapped, &Shape::plain_function(lacks), wanted, at)
    }

    /// Makes an `Arrow` of a module's own closure, once that has been given `lacks` more arguments.
    pub(super) fn in_arrow(&mut self, built: Hs, lacks: usize) -> Hs {
        match self.common.plan.placement {
            Placement::InModule => built,
            Placement::Apart => {
                let wrap = (0..lacks).fold(Conversion::call(self.arrow().into()), |inner, _| inner.on_result());
                self.applied(wrap, built)
            }
        }
    }
}
