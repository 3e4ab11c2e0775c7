//! The kinds of types as they are written: with their annotations, their synonyms and their places.

use std::fmt;

use super::KindFinding;
use super::inference::{KindInference, KindedVariable};
use super::scheme::{Parameter, constraint, star, without_dependency};
use crate::diagnostic::Span;
use crate::project::Converter;
use crate::source::{Extension, Source, Word};
use crate::syntax::*;
use crate::types::Type;

/// Reads the types of one module.
pub(super) struct KindChecker<'p> {
    pub inference: KindInference<'p>,
    pub converter: Converter<'p>,
    /// Whether the variables that it binds are equal only to themselves. They are not while the kinds of a
    /// recursive group are inferred, since there one variable can turn out to be another.
    pub binds_rigidly: bool,
    /// The extensions that the types need and the module lacks, each where it is first needed.
    pub lacking: Vec<(Extension, KindFinding)>,
}

/// A written type in a message.
struct Shown<'s>(Option<&'s Source>, Span);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0.and_then(|source| source.code().get(self.1.range())).unwrap_or("_");
        f.write_str(&text.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

impl<'p> KindChecker<'p> {
    pub fn new(converter: Converter<'p>) -> Self {
        let project = converter.project;
        let mut inference = KindInference::new(project);
        inference.module = project.module_with_key(converter.module);
        Self { inference, converter, binds_rigidly: false, lacking: Vec::new() }
    }

    /// An interface may use any extension.
    pub fn has(&self, extension: Extension) -> bool {
        self.inference.module.is_none_or(|module| module.source.extensions.has(extension))
    }

    fn require(&mut self, extension: Extension, what: &str, span: Span) {
        if !self.has(extension) && self.lacking.iter().all(|(known, _)| *known != extension) {
            self.lacking
                .push((extension, KindFinding { span, message: format!("{what} needs the extension {extension}") }));
        }
    }

    fn shown(&self, span: Span) -> Shown<'p> {
        Shown(self.inference.module.map(|module| &*module.source), span)
    }

    pub fn unify(&mut self, span: Span, actual: &Type, expected: &Type) {
        self.inference.place = span;
        self.inference.unify(self.shown(span), actual, expected);
    }

    pub fn parameter_of(&mut self, span: Span, function: &Type) -> (Parameter, Type) {
        self.inference.place = span;
        self.inference.parameter_of(self.shown(span), function)
    }

    /// Runs `action`, and then ends the scope of the variables that it has bound.
    pub fn scoped<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.inference.scope.len();
        let result = action(self);
        self.inference.scope.truncate(outer);
        result
    }

    pub fn flexibly<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.binds_rigidly, false);
        let result = action(self);
        self.binds_rigidly = before;
        result
    }

    fn bind_with(&mut self, name: Word, kind: Option<Type>) -> KindedVariable {
        let value = if self.binds_rigidly { self.inference.rigid(name) } else { self.inference.fresh() };
        let variable = KindedVariable { name, value, kind };
        self.inference.scope.push(variable.clone());
        variable
    }

    pub fn bind(&mut self, binder: &TypeBinder) -> KindedVariable {
        let kind = match &binder.kind {
            Some(written) => self.annotation(written),
            None => Some(self.inference.fresh()),
        };
        self.bind_with(binder.name, kind)
    }

    pub fn bind_all(&mut self, binders: &[TypeBinder]) {
        for binder in binders {
            self.bind(binder);
        }
    }

    /// Binds the variables of these types that are neither in scope nor about to be bound by `later`.
    pub fn bind_implicit<'t>(&mut self, types: impl IntoIterator<Item = &'t TypeExpr>, later: &[TypeBinder]) {
        for (name, _) in types.into_iter().flat_map(TypeExpr::free_variables) {
            if self.inference.in_scope(name).is_none() && later.iter().all(|binder| binder.name != name) {
                let kind = self.inference.fresh();
                self.bind_with(name, Some(kind));
            }
        }
    }

    /// Checks what stands after a `::` in a type.
    pub fn check_kind(&mut self, written: &TypeExpr) {
        self.require(Extension::KindSignatures, "a kind signature", written.span);
        if let Some((_, span)) = written.free_variables().first() {
            self.require(Extension::PolyKinds, "a kind variable", *span);
        }
        self.check(written, &star());
    }

    /// `None` for a kind of higher rank.
    fn annotation(&mut self, written: &TypeExpr) -> Option<Type> {
        self.check_kind(written);
        let ty = self.converter.ty(written).ok().filter(|ty| ty.forall_depth() == 0)?;
        Some(self.inference.as_kind(&ty))
    }

    /// A written type, for a kind to mention.
    pub fn value(&mut self, written: &TypeExpr) -> Type {
        self.inference.place = written.span;
        match self.converter.ty(written) {
            Ok(ty) => self.inference.as_kind(ty.split_forall().2),
            Err(_) => self.inference.give_up(format_args!("the kind `{}`", self.shown(written.span))),
        }
    }

    /// The kind of a declared type. The variables of its `forall`s stay in scope.
    pub fn declared_kind(&mut self, written: &TypeExpr) -> Type {
        match &written.without_parens().kind {
            TypeKind::Function(parameter, result) => {
                let parameter = match self.converter.ty(parameter) {
                    Ok(ty) => self.inference.as_kind(&ty),
                    Err(_) => self.value(parameter),
                };
                Type::function(parameter, self.declared_kind(result))
            }
            TypeKind::Qualified(_, body) => self.declared_kind(body),
            TypeKind::Forall(binders, body) => {
                for binder in binders {
                    self.bind_unchecked(binder);
                }
                self.declared_kind(body)
            }
            TypeKind::VisibleForall(binders, body) => {
                let parameters: Vec<Parameter> = binders.iter().map(|binder| self.bind_unchecked(binder)).collect();
                parameters.into_iter().rfold(self.declared_kind(body), |result, parameter| parameter.before(result))
            }
            _ => self.value(written),
        }
    }

    /// The kind that a signature gives must not wait for the kinds of all that it mentions.
    fn bind_unchecked(&mut self, binder: &TypeBinder) -> Parameter {
        let kind = binder.kind.as_ref().map(|kind| self.value(kind)).unwrap_or_else(|| self.inference.fresh());
        Parameter { variable: Some(self.bind_with(binder.name, Some(kind.clone())).value), kind }
    }

    pub fn infer(&mut self, written: &TypeExpr) -> Type {
        let kind = self.inference.fresh();
        self.check(written, &kind);
        kind
    }

    /// Checks a type that has values, lifted or not.
    pub fn check_value(&mut self, written: &TypeExpr) {
        let kind = self.inference.kind_of_some_values();
        self.check(written, &kind);
    }

    pub fn check(&mut self, written: &TypeExpr, expected: &Type) {
        let actual = match &written.kind {
            TypeKind::Paren(inner) => return self.check(inner, expected),
            TypeKind::Forall(binders, body) | TypeKind::VisibleForall(binders, body) => {
                return self.scoped(|this| {
                    this.bind_all(binders);
                    this.check(body, expected);
                });
            }
            TypeKind::Qualified(context, body) => self.qualified(context, body, expected),
            TypeKind::Tuple(components) => self.tuple(written, components, expected),
            _ => without_dependency(&self.applied(written)),
        };
        self.unify(written.span, &actual, expected);
    }

    fn qualified(&mut self, context: &TypeExpr, body: &TypeExpr, expected: &Type) -> Type {
        self.check(context, &constraint());
        let kind = if self.inference.is(expected, &constraint()) { constraint() } else { self.inference.fresh() };
        self.check(body, &kind);
        if self.inference.is(&kind, &constraint()) {
            return kind;
        }
        let of_values = self.inference.kind_of_some_values();
        self.unify(body.span, &kind, &of_values);
        star()
    }

    /// It holds constraints if its place or a component says so, and otherwise types.
    fn tuple(&mut self, whole: &TypeExpr, components: &[TypeExpr], expected: &Type) -> Type {
        let is_constraint = self.inference.is(expected, &constraint());
        let kind = if is_constraint { constraint() } else { self.inference.fresh() };
        components.iter().for_each(|component| self.check(component, &kind));
        let is_open = matches!(self.inference.metas.resolve(&kind), Type::Meta(_));
        let may_be_constraint = self.inference.is(&kind, &constraint()) || is_open && self.inference.has_doubt();
        if !may_be_constraint {
            self.unify(components.first().unwrap_or(whole).span, &kind, &star());
        }
        kind
    }

    /// The kind, with its dependent arrows, of a type whose kind does not depend on its place.
    fn applied(&mut self, written: &TypeExpr) -> Type {
        self.inference.place = written.span;
        if has_kind_argument(written) {
            self.inference.give_up("the effect of a kind application");
        }
        match &written.kind {
            TypeKind::Paren(inner) => self.applied(inner),
            TypeKind::Var(name) => {
                if self.inference.in_scope(*name).is_none() {
                    self.inference.reject(format_args!("the type variable `{name}` is not in scope"));
                }
                self.inference.kind_of_variable(&Type::Var(*name))
            }
            TypeKind::Con(ident) => self.named(ident, false),
            TypeKind::Promoted(ident) => self.named(ident, true),
            TypeKind::App(function, argument) => {
                let kind = self.applied(function);
                self.apply(function.span, &kind, argument)
            }
            TypeKind::Chain(items) => match resolve_chain(items.clone(), &mut Grouping(self.converter)) {
                Some(grouped) => self.applied(&grouped),
                None => self.inference.give_up("the grouping of these operators"),
            },
            TypeKind::Function(parameter, result) => {
                self.check_value(parameter);
                self.check_value(result);
                star()
            }
            TypeKind::List(element) => {
                self.check(element, &star());
                star()
            }
            TypeKind::PromotedList(elements) => {
                self.require(Extension::DataKinds, "a list of types", written.span);
                let kind = self.inference.fresh();
                elements.iter().for_each(|element| self.check(element, &kind));
                Type::list(kind)
            }
            TypeKind::PromotedTuple(components) => {
                self.require(Extension::DataKinds, "a promoted tuple", written.span);
                Type::tuple(components.iter().map(|component| self.infer(component)).collect())
            }
            TypeKind::Kinded(inner, kind) if inner.span.contains(kind.span) => self.applied(inner),
            TypeKind::Kinded(inner, kind) => {
                let kind = self.annotation(kind);
                let kind = kind.unwrap_or_else(|| self.inference.give_up("the instance of a kind with a `forall`"));
                self.check(inner, &kind);
                kind
            }
            TypeKind::Literal(text) => {
                self.require(Extension::DataKinds, "a literal in a type", written.span);
                KindInference::literal(*text)
            }
            TypeKind::ImplicitParameter(_, ty) => {
                self.check(ty, &star());
                constraint()
            }
            TypeKind::Star => star(),
            TypeKind::Wildcard => self.inference.fresh(),
            TypeKind::Unsupported(what) => self.inference.give_up(format_args!("the kind of {what}")),
            TypeKind::Forall(..) | TypeKind::VisibleForall(..) | TypeKind::Qualified(..) | TypeKind::Tuple(_) => {
                self.infer(written)
            }
        }
    }

    /// The kind that is left when a type of kind `function` gets an argument.
    pub fn apply(&mut self, head: Span, function: &Type, argument: &TypeExpr) -> Type {
        let (parameter, result) = self.parameter_of(head, function);
        self.check(argument, &parameter.kind);
        if let Some(variable) = parameter.variable {
            let value = self.value(argument);
            self.unify(argument.span, &value, &variable);
        }
        result
    }

    fn named(&mut self, ident: &Ident, is_ticked: bool) -> Type {
        if ident.base == "~~" {
            return Type::curried([self.inference.fresh(), self.inference.fresh()].into_iter(), constraint());
        }
        match self.converter.head(ident, is_ticked) {
            Ok(Type::Con(name)) => self.inference.constructor(name),
            Ok(Type::Promoted(name)) => {
                self.require(Extension::DataKinds, "a constructor in a type", ident.span);
                self.inference.promoted(name)
            }
            _ => self.inference.give_up(format_args!("the kind of `{ident}`")),
        }
    }
}

/// The parser leaves `@k` out of the tree, and makes the span of what it follows longer.
fn has_kind_argument(written: &TypeExpr) -> bool {
    match &written.kind {
        TypeKind::Con(Ident { span: last, .. }) => written.span.end > last.end,
        TypeKind::App(_, argument) => written.span.end > argument.span.end,
        TypeKind::Promoted(Ident { span: last, .. }) => written.span.end > last.end,
        _ => false,
    }
}

/// Turns operators into applications.
struct Grouping<'p>(Converter<'p>);

impl Operators<TypeExpr, TypeExpr> for Grouping<'_> {
    fn fixity(&self, operator: &TypeExpr) -> Fixity {
        match self.0.ty(operator) {
            Ok(Type::Con(name) | Type::Promoted(name)) => self.0.project.fixity(name),
            _ => Fixity::DEFAULT,
        }
    }

    fn apply(&mut self, left: TypeExpr, operator: TypeExpr, right: TypeExpr) -> TypeExpr {
        let span = left.span.to(right.span);
        let partial = TypeExpr { span: left.span, kind: TypeKind::App(Box::new(operator), Box::new(left)) };
        TypeExpr { span, kind: TypeKind::App(Box::new(partial), Box::new(right)) }
    }
}
