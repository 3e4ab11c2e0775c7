//! The name, the parameters and the signature that code gets at the top level.

use indexmap::IndexMap;

use super::{Binding, Translator};
use crate::defunc::arity::{lambda_clauses, operands};
use crate::defunc::border::Shape;
use crate::defunc::closures::KnownFunction;
use crate::defunc::lifting::{Invariant, patterns};
use crate::defunc::names::{capitalised, uncapitalised};
use crate::defunc::signature::{CallSignature, first_order, variables};
use crate::diagnostic::{Diagnostic, Result, Span, unsupported};
use crate::emit::LocalNames;
use crate::hs::Hs;
use crate::infer::Typed;
use crate::source::{Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::{BinderId, Clause, Decl, DeclKind, Expr, ExprKind, Ident, Name, Namespace, PatKind, TypeExpr};
use crate::types::Type;

#[derive(Clone, Copy)]
pub(super) enum Body<'p> {
    /// A lambda, a local function or a method.
    Clauses(Node<'p>, &'p [Clause]),
    /// A section or a partial application.
    Value(&'p Expr),
}

#[derive(Clone)]
pub(super) struct Lifted<'p> {
    pub known: KnownFunction,
    pub body: Body<'p>,
    pub captured: Vec<Captured<'p>>,
    /// The positions of the patterns that a specialised copy does without.
    pub omitted: Vec<usize>,
    /// Whether the code mentions type variables that its new signature has to bring into scope.
    pub has_scoped_types: bool,
}

/// A parameter for something that the code had from its surroundings.
#[derive(Clone)]
pub(super) struct Captured<'p> {
    pub name: Word,
    pub ty: Type,
    pub origin: CaptureOrigin<'p>,
}

#[derive(Clone, Copy)]
pub(super) enum CaptureOrigin<'p> {
    Variable(BinderId, Span),
    /// An overloaded constant, or a parameter of a specialised copy.
    Name,
    /// The `expensive y` of `(+ expensive y)` or of `\x -> x + expensive y`, which is computed once for all calls.
    Operand(&'p Expr),
    /// A scoped type variable that the type of nothing else mentions. It comes as a `Proxy`.
    TypeVariable(Word),
}

impl<'p> Body<'p> {
    pub fn node(self) -> Node<'p> {
        match self {
            Body::Clauses(node, _) => node,
            Body::Value(expr) => Node::Expr(expr),
        }
    }
}

impl Lifted<'_> {
    /// Not counting what it captures.
    pub fn arity(&self) -> usize {
        self.known.signature.parameters.len() - self.captured.len()
    }
}

fn untyped(span: Span) -> Diagnostic {
    unsupported("this form of function", span)
}

fn proxy() -> Name {
    Name::new("Data.Proxy", "Proxy")
}

impl<'p> Translator<'_, 'p> {
    /// A function can be used before its definition is reached.
    pub(super) fn name_lifted_functions(&mut self) -> Result<()> {
        for binder in self.binding.lifting.lifted.keys().copied().collect::<Vec<_>>() {
            let function = self.binding.lifting.functions[&binder];
            let body = Body::Clauses(Node::Decl(function.decl), function.clauses);
            let lifted = self.lift(&capitalised(&function.name.base), body, function.arity)?;
            self.binding.lifted.insert(binder, lifted);
        }
        Ok(())
    }

    /// That of a local function gets a binding in the function's place. That of a lambda is only an argument.
    pub(super) fn name_invariants(&mut self) {
        let mut names = LocalNames::new(self.module, self.scope, self.binding.span);
        let Binding { lifting, invariants, operands, .. } = &mut self.binding;
        for Invariant { expr, home } in &lifting.invariants {
            let name = names.take_numbered("shared");
            invariants.insert(expr.id, name);
            if lifting.functions.values().any(|function| function.decl.span == *home) {
                operands.insert(expr.id, name);
            }
        }
    }

    /// A worker can be used before its definition too. A function goes without one if its closure would not take exactly its parameters.
    pub(super) fn name_worker(&mut self, decl: &'p Decl) {
        let Some((function, body, ..)) = self.worker_parts(decl) else { return };
        let suffix = if matches!(body, Body::Value(_)) { "Worker" } else { "Lambda" };
        let name = self.common.names.fresh(&[&uncapitalised(&function.base), suffix].concat());
        if let Ok(Some(worker)) = self.worker_named(decl, name) {
            self.common.workers.insert(function, worker.known);
        }
    }

    pub(super) fn worker_of(&mut self, decl: &'p Decl) -> Result<Option<Lifted<'p>>> {
        let function = decl.binders().first().and_then(|name| name.global());
        let Some(known) = function.and_then(|name| self.common.workers.get(&name)) else { return Ok(None) };
        self.worker_named(decl, known.base)
    }

    fn worker_named(&self, decl: &'p Decl, name: Word) -> Result<Option<Lifted<'p>>> {
        let Some((_, body, parameters, arity)) = self.worker_parts(decl) else { return Ok(None) };
        let worker = self.lifted_as(name, body, arity, self.variables(body, &parameters)?)?;
        Ok((worker.captured.len() == parameters.len()).then_some(worker))
    }

    /// The function, the closure that it builds, its parameters, and how many more the closure takes.
    fn worker_parts(&self, decl: &'p Decl) -> Option<(Name, Body<'p>, Vec<&'p Ident>, usize)> {
        let DeclKind::Function(name, clauses) = &decl.kind else { return None };
        let taken = self.program.arities.with_worker.get(&name.global()?)?;
        let closure = self.program.bare_body(self.module, clauses)?;
        // A closure that held an unused parameter would keep it alive.
        let parameters = clauses.first()?.patterns.iter().map(|pattern| match &pattern.kind {
            PatKind::Var(name) if Node::Decl(decl).uses().any(|used| used.target == name.target) => Some(name),
            _ => None,
        });
        let body = lambda_clauses(closure).map_or(Body::Value(closure), |own| Body::Clauses(Node::Expr(closure), own));
        Some((name.global()?, body, parameters.collect::<Option<_>>()?, taken - patterns(clauses)))
    }

    /// `arity` does not count what the code captures.
    pub(super) fn lift(&mut self, suffix: &str, body: Body<'p>, arity: usize) -> Result<Lifted<'p>> {
        let costly = match body {
            Body::Value(expr) => self.costly_operands(expr),
            Body::Clauses(..) => Vec::new(),
        };
        let outside: Vec<Span> = costly.iter().map(|operand| operand.span).collect();
        let (variables, invariants) = self.binding.lifting.captured_by(body.node(), &outside);
        let mut captured = self.variables(body, &variables)?;
        let mut names = LocalNames::new(self.module, self.scope, self.binding.span);
        for operand in invariants.into_iter().chain(costly) {
            let name = self.binding.invariants.get(&operand.id).copied();
            let ty = self.typing.expected.get(&operand.id).or(self.typing.uses.get(&operand.id).map(|used| &used.ty));
            let ty = self.seen_from(body, ty)?;
            let name = name.unwrap_or_else(|| names.take_numbered("operand"));
            captured.push(Captured { name, ty, origin: CaptureOrigin::Operand(operand) });
        }
        if let Body::Clauses(lambda @ Node::Expr(_), _) = body {
            captured.extend(self.overloaded_constants(lambda, &self.typed(body)?));
        }
        let name = self.common.names.fresh(&[&self.binding.stem, suffix].concat());
        self.lifted_as(name, body, arity, captured)
    }

    fn typed(&self, body: Body) -> Result<Typed> {
        let typed = match body {
            Body::Clauses(_, clauses) => clauses.first().and_then(|first| self.typing.functions.get(&first.span)),
            Body::Value(expr) => self.typing.values.get(&expr.id),
        };
        typed.map(|typed| self.binding.copy.typed(typed)).ok_or_else(|| untyped(body.node().span()))
    }

    /// The type of something from outside, as the code sees it.
    fn seen_from(&self, body: Body, ty: Option<&Type>) -> Result<Type> {
        let ty = ty.ok_or_else(|| untyped(body.node().span()))?;
        Ok(self.binding.copy.ty(&self.typed(body)?.surroundings.refine(ty)))
    }

    fn variables(&self, body: Body, variables: &[&Ident]) -> Result<Vec<Captured<'p>>> {
        let mut captured = Vec::new();
        for (variable, binder) in variables.iter().filter_map(|variable| Some((variable, variable.local()?))) {
            if let Some(fixed) = self.binding.copy.parameters.get(&binder) {
                captured.extend(fixed.captured.iter().cloned());
                continue;
            }
            let ty = self.seen_from(body, self.typing.local(binder, body.node().span()))?;
            let name = self.new_name(variable).unwrap_or(variable.base);
            captured.push(Captured { name, ty, origin: CaptureOrigin::Variable(binder, variable.span) });
        }
        Ok(captured)
    }

    /// The parts of a function value that are evaluated once, however often it is called.
    fn costly_operands(&self, value: &'p Expr) -> Vec<&'p Expr> {
        let within = |operand: &'p Expr| match self.program.lacks(self.module, operand) {
            0 if self.program.is_cheap(self.module, operand) => Vec::new(),
            0 => vec![operand],
            _ => self.costly_operands(operand.without_parens()),
        };
        let invariants = self.binding.lifting.taken_out_of(value.span);
        invariants.chain(operands(value).into_iter().flat_map(within)).collect()
    }

    /// The compiler would float these out of the lambda. It cannot once they take their dictionary from a closure.
    ///
    /// ```haskell
    /// fibs :: Num a => [a]
    /// pick = map (\i -> fibs !! i)   -- becomes `map (pickLambda fibs)`
    /// ```
    fn overloaded_constants(&self, lambda: Node, typed: &Typed) -> Vec<Captured<'p>> {
        let mut types: IndexMap<Word, Vec<Option<Type>>> = IndexMap::new();
        for node in lambda.descendants() {
            let Node::Expr(expr) = node else { continue };
            let Some((name, used)) = expr.as_name().zip(self.used(expr)) else { continue };
            let is_constant = |global| self.program.arity(global) == Some(0) && !name.is_constructor();
            if name.global().is_some_and(is_constant)
                && self.program.lacks(self.module, expr) == 0
                && self.program.is_overloaded(self.module, name)
            {
                let can_be_shadowed = name.qualifier.is_none() && !self.module.may_bind_locally(name.base);
                let is_alike_outside = used.surroundings.givens == typed.surroundings.givens;
                types.entry(name.base).or_default().push((can_be_shadowed && is_alike_outside).then_some(used.ty));
            }
        }
        let constrained = variables(&Type::tuple(typed.surroundings.givens.clone()));
        let has_type_application =
            lambda.any(&|node| matches!(node, Node::Expr(Expr { kind: ExprKind::TypeApp(..), .. })));
        let captured = |(name, types): (Word, Vec<Option<Type>>)| {
            let ty =
                types[0].as_ref().filter(|_| types.iter().all(|other| *other == types[0]) && !has_type_application)?;
            let own = variables(ty);
            (!own.is_empty() && own.is_subset(&constrained)).then(|| Captured {
                name,
                ty: ty.clone(),
                origin: CaptureOrigin::Name,
            })
        };
        types.into_iter().filter_map(captured).collect()
    }

    fn lifted_as(
        &self,
        name: Word,
        body: Body<'p>,
        arity: usize,
        mut captured: Vec<Captured<'p>>,
    ) -> Result<Lifted<'p>> {
        let typed = self.typed(body)?;
        let mut signature = CallSignature::split(&typed.ty, arity);
        if signature.parameters.len() < arity {
            return Err(untyped(body.node().span()));
        }
        signature.parameters.splice(0..0, captured.iter().map(|captured| captured.ty.clone()));

        let written = body.node().descendants().flat_map(Node::types).flat_map(TypeExpr::free_variables);
        let (mut scoped, mentioned): (_, Vec<Word>) = (Vec::new(), written.map(|(name, _)| name).collect());
        for &variable in &mentioned {
            let Some((_, ty)) = typed.surroundings.type_variables.iter().find(|(bound, _)| *bound == variable) else {
                continue;
            };
            if !matches!(ty, Type::Skolem(_)) {
                return Err(unsupported(
                    format!("a closure that mentions `{variable}`, which stands for `{ty}`,"),
                    body.node().span(),
                ));
            }
            if !signature.body().contains(ty) {
                let ty = Type::app(Type::Con(proxy()), ty.clone());
                signature.parameters.insert(captured.len(), ty.clone());
                captured.push(Captured { name: intern("_"), ty, origin: CaptureOrigin::TypeVariable(variable) });
            }
            scoped.push((variable, ty.clone()));
        }
        let signature = self.for_target(self.given(signature.map(first_order), &typed.surroundings));
        let signature = signature.generalised(&scoped, if scoped.is_empty() { &[] } else { &mentioned });
        let known = KnownFunction { spelling: name, base: name, signature, captured: Some(captured.len()) };
        Ok(Lifted { known, body, captured, omitted: Vec::new(), has_scoped_types: !scoped.is_empty() })
    }

    /// The arguments for lifted code, at a place where it is used.
    pub(super) fn captured_values(&mut self, captured: &[Captured<'p>]) -> Result<Vec<Hs>> {
        let value = |captured: &Captured<'p>| match captured.origin {
            CaptureOrigin::Variable(binder, at) => {
                let shape = self.binding.real.get(&binder).cloned().unwrap_or(Shape::Plain);
                self.converted(captured.name.into(), &shape, &Shape::Plain, at)
            }
            CaptureOrigin::Name => Ok(captured.name.into()),
            CaptureOrigin::Operand(expr) => match self.binding.operands.get(&expr.id) {
                Some(&name) => Ok(name.into()),
                None => self.expr(expr).map(|code| self.as_argument(expr, code)),
            },
            CaptureOrigin::TypeVariable(variable) => {
                let value = self.imports.name(Namespace::Value, proxy(), "Data.Proxy", Some("Proxy"));
                let ty = self.imports.name(Namespace::Type, proxy(), "Data.Proxy", None);
                Ok(Hs::from(value).annotated(Hs::from(ty).applied_to([variable.into()])))
            }
        };
        captured.iter().map(value).collect()
    }
}
