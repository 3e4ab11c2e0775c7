//! A function with its arguments, which may be types.

use super::Typer;
use crate::check::fault::{Checks, FaultKind};
use crate::diagnostic::Span;
use crate::syntax::{Expr, ExprKind, Ident, TypeExpr};
use crate::types::{Substitution, Type};

enum Argument<'e> {
    Value(&'e Expr),
    Type(&'e TypeExpr),
}

/// The head, and the arguments from last to first.
fn spine(mut expr: &Expr) -> (&Expr, Vec<Argument<'_>>) {
    let mut arguments = Vec::new();
    loop {
        expr = match &expr.kind {
            ExprKind::Paren(inner) => inner,
            ExprKind::App(function, argument) | ExprKind::LeftSection { operator: function, left: argument } => {
                arguments.push(Argument::Value(argument));
                function
            }
            ExprKind::TypeApp(function, argument) => {
                arguments.push(Argument::Type(argument));
                function
            }
            ExprKind::Infix { left, operator, right } => {
                arguments.push(Argument::Value(right));
                // GHC types `runST $ x` as `runST x`.
                if operator.as_name().and_then(Ident::global).is_some_and(|name| name.is("GHC.Base", "$")) {
                    left
                } else {
                    arguments.push(Argument::Value(left));
                    operator
                }
            }
            _ => return (expr, arguments),
        };
    }
}

impl Typer<'_, '_> {
    /// Gives the type of the result, with no `forall` at the top.
    pub(super) fn application(&mut self, expr: &Expr, expected: Option<&Type>) -> Checks<Type> {
        let (head, arguments) = spine(expr);
        let mut ty = match &head.kind {
            ExprKind::Name(name) => self.type_of(name)?,
            ExprKind::Typed(inner, written) => {
                let signature = self.signature(written)?;
                self.scoped(|this| {
                    let ty = this.skolemise(&signature.ty, &signature.scoped);
                    this.check_instantiated(inner, &ty)
                })?;
                signature.ty
            }
            _ => self.infer(head)?,
        };
        let mut values = Vec::new();
        for argument in arguments.into_iter().rev() {
            match argument {
                Argument::Type(written) => ty = self.apply_to_type(ty, written, head.span)?,
                Argument::Value(value) => {
                    let function = self.instantiate(&ty, head.span);
                    let (parameter, result) = self.split_function(&function, expr.span);
                    values.push((value, parameter));
                    ty = result;
                }
            }
        }
        let result = self.instantiate(&ty, head.span);
        if let Some(expected) = expected {
            self.equate(&result, expected, expr.span);
        }
        for (value, parameter) in values {
            self.check(value, &parameter)?;
        }
        Ok(result)
    }

    /// The argument goes to the first variable that was written, rather than inferred.
    fn apply_to_type(&mut self, mut ty: Type, written: &TypeExpr, span: Span) -> Checks<Type> {
        let argument = self.type_argument(written)?;
        while let Type::Forall(scheme) = self.metas.resolve(&ty).clone() {
            if let Some(position) = scheme.binders.iter().position(|binder| !binder.inferred) {
                let mut types: Substitution = self.fresh_for(&scheme.binders[..position]);
                types.insert(scheme.binders[position].name, argument);
                self.instantiations.record(span, scheme.binders.iter().map(|binder| binder.name), &types);
                let rest = scheme.binders[position + 1..].to_vec();
                return Ok(types.apply(&Type::forall(rest, scheme.context.clone(), scheme.body.clone())));
            }
            let types = self.fresh_for(&scheme.binders);
            scheme.context.iter().for_each(|constraint| self.want(types.apply(constraint), span));
            ty = types.apply(&scheme.body);
        }
        Err(FaultKind::NotPolymorphic(self.metas.zonk(&ty)).at(written.span))
    }

    pub(super) fn right_section(&mut self, operator: &Expr, right: &Expr) -> Checks<Type> {
        let function = self.infer(operator)?;
        let (first, rest) = self.split_function(&function, operator.span);
        let rest = self.instantiate(&rest, operator.span);
        let (second, result) = self.split_function(&rest, operator.span);
        self.check(right, &second)?;
        Ok(Type::function(first, result))
    }
}
