//! Unknown kinds, and the kinds of types whose synonyms are expanded.

use std::fmt::Display;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::scheme::{KindScheme, Parameter, constraint, star, without_dependency};
use super::{KindFinding, Kinding};
use crate::diagnostic::Span;
use crate::project::{Project, ProjectModule};
use crate::source::{Word, intern};
use crate::syntax::{Name, builtin};
use crate::types::{Binder, Equations, Kind, MetaId, Metas, Substitution, Type, unused_name};

/// A type variable, as kinds see it.
#[derive(Clone)]
pub(super) struct KindedVariable {
    pub name: Word,
    /// What stands for it where a kind mentions it.
    pub value: Type,
    /// `None` if its kind has a `forall`, and so can differ at each use.
    pub kind: Option<Type>,
}

/// Learns the kinds of variables from the types that it is shown, and says whether those fit together.
pub struct KindInference<'p> {
    pub(super) project: &'p Project,
    /// The module whose family instances are visible.
    pub(super) module: Option<&'p ProjectModule>,
    pub(super) metas: Metas,
    /// The innermost is last.
    pub(super) scope: Vec<KindedVariable>,
    /// The skolems, unknowns and unbound variables of the types that it was shown.
    free: IndexMap<Type, KindedVariable, FxBuildHasher>,
    /// The type constructors whose kinds are being inferred.
    pub(super) assumed: FxHashMap<Name, Type>,
    /// Whether a match may have made a kind variable equal to another kind.
    pub(super) may_have_equations: bool,
    /// Each argument that it has met, with its kind there, if that is wanted.
    pub(super) arguments: Option<Vec<(Type, Type)>>,
    pub(super) place: Span,
    clash: Option<KindFinding>,
    doubt: Option<KindFinding>,
}

impl<'p> KindInference<'p> {
    pub fn new(project: &'p Project) -> Self {
        Self {
            project,
            module: None,
            metas: Metas::default(),
            scope: Vec::new(),
            free: IndexMap::default(),
            assumed: FxHashMap::default(),
            may_have_equations: false,
            arguments: None,
            place: Span::default(),
            clash: None,
            doubt: None,
        }
    }

    /// Learns the kinds of the variables in `ty` from how it uses them, and from its kind if that is known.
    /// A variable in `kind` stands for any kind.
    pub fn observe(&mut self, ty: &Type, kind: Option<&Kind>) {
        let expected = kind.map(|kind| self.instance_of(kind)).unwrap_or_else(|| self.fresh());
        self.check(ty, &expected);
    }

    /// As [`KindInference::observe`], for a type that has values, lifted or not.
    pub fn observe_value(&mut self, ty: &Type) {
        let expected = self.kind_of_some_values();
        self.check(ty, &expected);
    }

    /// Learns that the two types have the same kind.
    pub fn observe_equal(&mut self, left: &Type, right: &Type) {
        let kind = self.infer(left);
        self.check(right, &kind);
    }

    /// A part that nothing has constrained so far is `*`.
    pub fn kind_of(&mut self, ty: &Type) -> Kind {
        let kind = self.infer(ty);
        self.defaulted(&kind)
    }

    /// A part that nothing has constrained so far is a variable.
    pub fn general_kind_of(&mut self, ty: &Type) -> Kind {
        let kind = self.infer(ty);
        let scheme = self.generalise(&kind, &[], true);
        Kind::of(&without_dependency(&scheme.kind))
    }

    /// The answer for all that has been observed.
    pub fn verdict(&self) -> Kinding {
        match (&self.clash, &self.doubt) {
            (Some(clash), _) => Kinding::Ill(clash.clone()),
            (None, Some(doubt)) => Kinding::Undecided(doubt.clone()),
            (None, None) => Kinding::Well,
        }
    }

    pub(super) fn reject(&mut self, message: impl Display) {
        self.clash.get_or_insert_with(|| KindFinding { span: self.place, message: message.to_string() });
    }

    /// Gives an unknown kind for something that cannot be followed.
    pub(super) fn give_up(&mut self, what: impl Display) -> Type {
        self.doubt.get_or_insert_with(|| KindFinding { span: self.place, message: format!("{what} is not known") });
        self.fresh()
    }

    pub(super) fn has_doubt(&self) -> bool {
        self.doubt.is_some()
    }

    pub(super) fn fresh(&mut self) -> Type {
        self.metas.fresh(0)
    }

    pub(super) fn rigid(&mut self, name: Word) -> Type {
        Type::Skolem(self.metas.fresh_skolem(name, 0))
    }

    pub(super) fn kind_of_some_values(&mut self) -> Type {
        Type::kind_of_values(self.fresh())
    }

    pub(super) fn is(&self, kind: &Type, wanted: &Type) -> bool {
        self.metas.resolve(kind) == wanted
    }

    /// Makes the kind of `subject`, which is `actual`, the one that its place needs.
    pub(super) fn unify(&mut self, subject: impl Display, actual: &Type, expected: &Type) {
        // Most often both are `Type`.
        if self.metas.resolve(actual) == self.metas.resolve(expected) && !self.metas.overflowed {
            return;
        }
        let before = self.metas.snapshot();
        let left_over = match self.module {
            Some(module) => self.metas.unify_leaving(actual, expected, &Equations::new(&self.project.families(module))),
            None => self.metas.unify_leaving(actual, expected, &Equations::none()),
        };
        if left_over.is_empty() {
            return;
        }
        let may_be_equal = |side: &Type| {
            let side = self.metas.zonk(side);
            side.has_families() || self.may_have_equations && matches!(side.head(), Type::Skolem(_))
        };
        let is_open = left_over.iter().all(|(left, right)| may_be_equal(left) || may_be_equal(right));
        self.metas.roll_back(before);
        let (actual, expected) = (self.shown(actual), self.shown(expected));
        if is_open || self.metas.overflowed {
            self.give_up(format_args!("whether the kind `{actual}` is `{expected}`"));
        } else {
            self.reject(format_args!("`{subject}` has kind `{actual}`, where `{expected}` is needed"));
        }
    }

    pub(super) fn shown(&self, kind: &Type) -> Kind {
        let kind = without_dependency(&self.metas.zonk(kind));
        Kind::of(&kind.replace(&mut |part| matches!(part.representation(), Some(Type::Meta(_))).then(star)))
    }

    /// Splits the kind of something that is applied.
    pub(super) fn parameter_of(&mut self, subject: impl Display, function: &Type) -> (Parameter, Type) {
        if let Some((parameter, result)) = self.metas.resolve(function).as_function() {
            return (Parameter::of(parameter), result.clone());
        }
        let (kind, result) = (self.fresh(), self.fresh());
        self.unify(subject, function, &Type::function(kind.clone(), result.clone()));
        (Parameter { variable: None, kind }, result)
    }

    pub(super) fn instantiate(&mut self, subject: impl Display, scheme: &KindScheme) -> Type {
        if !scheme.gaps.is_empty() {
            self.give_up(format_args!("the kind of `{subject}`"));
        }
        let variables = scheme.kind.free_variables().into_iter();
        variables.map(|name| (name, self.fresh())).collect::<Substitution>().apply(&scheme.kind)
    }

    pub(super) fn instance_of(&mut self, kind: &Kind) -> Type {
        let kind = kind.to_type();
        let outer = self.scope.len();
        for name in kind.free_variables() {
            let value = self.fresh();
            self.scope.push(KindedVariable { name, value, kind: None });
        }
        let instance = self.as_kind(&kind);
        self.scope.truncate(outer);
        instance
    }

    pub(super) fn constructor(&mut self, name: Name) -> Type {
        match self.assumed.get(&name) {
            Some(kind) => kind.clone(),
            None => self.instantiate(name, &self.project.kind_scheme(name)),
        }
    }

    pub(super) fn promoted(&mut self, name: Name) -> Type {
        self.instantiate(name, &self.project.promoted_kind(name))
    }

    pub(super) fn literal(text: Word) -> Type {
        let base = match text.chars().next() {
            Some('"') => "Symbol",
            Some('\'') => "Char",
            _ => "Nat",
        };
        Type::Con(Name::new("GHC.Types", base))
    }

    pub(super) fn in_scope(&self, name: Word) -> Option<&KindedVariable> {
        self.scope.iter().rfind(|variable| variable.name == name)
    }

    fn variable(&mut self, ty: &Type) -> KindedVariable {
        let name = match ty {
            Type::Var(name) => *name,
            Type::Skolem(skolem) => skolem.name,
            _ => intern("k"),
        };
        let bound = matches!(ty, Type::Var(_)).then(|| self.in_scope(name)).flatten();
        if let Some(known) = bound.or_else(|| self.free.get(ty)) {
            return known.clone();
        }
        let variable = KindedVariable { name, value: self.fresh(), kind: Some(self.fresh()) };
        self.free.insert(ty.clone(), variable.clone());
        variable
    }

    pub(super) fn free_variables(&self) -> Vec<KindedVariable> {
        self.free.values().cloned().collect()
    }

    pub(super) fn kind_of_variable(&mut self, ty: &Type) -> Type {
        let variable = self.variable(ty);
        variable.kind.unwrap_or_else(|| self.give_up(format_args!("the kind of `{}` at this use", variable.name)))
    }

    /// A type in the form that kinds have here.
    pub(super) fn as_kind(&mut self, ty: &Type) -> Type {
        ty.replace(&mut |part| match part {
            Type::Var(_) | Type::Skolem(_) | Type::Meta(_) => Some(self.variable(part).value),
            Type::Con(_) if part.is_star() => Some(star()),
            // Since GHC 9.2 the two are one.
            Type::Con(name) if name.is("GHC.Num.Natural", "Natural") => Some(Self::literal(intern("0"))),
            _ if part.head_name().is_some_and(Name::is_unknown) => {
                Some(self.give_up(format_args!("the kind `{part}`")))
            }
            Type::Forall(_) => Some(self.give_up("the instance of a kind with a `forall`")),
            _ => None,
        })
    }

    pub(super) fn infer(&mut self, ty: &Type) -> Type {
        let kind = self.fresh();
        self.check(ty, &kind);
        kind
    }

    pub(super) fn check(&mut self, ty: &Type, expected: &Type) {
        if let Type::Forall(scheme) = ty {
            let outer = self.scope.len();
            scheme.binders.iter().for_each(|binder| self.bind(binder));
            scheme.context.iter().for_each(|part| self.check(part, &constraint()));
            if scheme.context.is_empty() || self.is(expected, &constraint()) {
                self.check(&scheme.body, expected);
            } else {
                self.infer(&scheme.body);
            }
            self.scope.truncate(outer);
            return;
        }
        let (head, mut arguments) = ty.spine();
        let mut kind = match head {
            Type::Con(name) if builtin::tuple_size(*name) == Some(arguments.len()) => {
                // Tuples of types and of constraints look alike.
                arguments.iter().for_each(|component| self.check_argument(component, expected));
                if self.is(expected, &constraint()) { constraint() } else { self.tuple_kind(expected) }
            }
            Type::Con(name) => self.constructor(*name),
            Type::Family(name, own) => {
                arguments.splice(0..0, own.iter());
                self.constructor(*name)
            }
            Type::Promoted(name) => self.promoted(*name),
            Type::Literal(text) => Self::literal(*text),
            Type::Forall(_) | Type::App(..) => self.infer(head),
            Type::Var(_) | Type::Skolem(_) | Type::Meta(_) => self.kind_of_variable(head),
        };
        if head.head_name().and_then(builtin::tuple_size) != Some(arguments.len()) {
            for argument in arguments {
                kind = self.apply(head, &kind, argument);
            }
        }
        self.unify(ty, &without_dependency(&kind), expected);
    }

    /// `()` alone does not say which it is.
    fn tuple_kind(&self, expected: &Type) -> Type {
        if matches!(self.metas.resolve(expected), Type::Meta(_)) { expected.clone() } else { star() }
    }

    pub(super) fn apply(&mut self, head: impl Display, function: &Type, argument: &Type) -> Type {
        let (parameter, result) = self.parameter_of(head, function);
        self.check_argument(argument, &parameter.kind);
        if let Some(variable) = parameter.variable {
            let value = self.as_kind(argument);
            self.unify(argument, &value, &variable);
        }
        result
    }

    fn check_argument(&mut self, argument: &Type, kind: &Type) {
        self.check(argument, kind);
        if let Some(arguments) = &mut self.arguments {
            arguments.push((argument.clone(), kind.clone()));
        }
    }

    pub(super) fn bind(&mut self, binder: &Binder) {
        let kind = binder.kind.as_ref().map(|kind| self.instance_of(kind)).unwrap_or_else(|| self.fresh());
        let value = self.fresh();
        self.scope.push(KindedVariable { name: binder.name, value, kind: Some(kind) });
    }

    /// The unknowns in a kind, each with whether it is the `r` of a `TYPE r`.
    pub(super) fn unknowns_in(&self, kind: &Type) -> Vec<(MetaId, bool)> {
        let kind = self.metas.zonk(kind);
        let is_representation = |meta| kind.any(&mut |part| part.representation() == Some(&Type::Meta(meta)));
        self.metas.unsolved_in(&kind).into_iter().map(|meta| (meta, is_representation(meta))).collect()
    }

    /// The kind with `*` for what is unknown, which stays unknown.
    pub(super) fn defaulted(&self, kind: &Type) -> Kind {
        Kind::of(&without_dependency(&self.metas.zonk(kind)).replace(&mut |part| match part {
            Type::Skolem(skolem) => Some(Type::Var(skolem.name)),
            _ if matches!(part, Type::Meta(_)) || matches!(part.representation(), Some(Type::Meta(_))) => Some(star()),
            _ => None,
        }))
    }

    /// Quantifies over the unknowns that stand for one of `variables`. Any other becomes a variable too under
    /// `PolyKinds`, and `*` without; but a representation always becomes the lifted one.
    pub(super) fn generalise(&mut self, kind: &Type, variables: &[KindedVariable], has_poly_kinds: bool) -> KindScheme {
        let (mut names, mut gaps) = (Vec::<(MetaId, Word)>::new(), Vec::new());
        for (meta, is_representation) in self.unknowns_in(kind) {
            let written = variables.iter().find(|variable| self.is(&variable.value, &Type::Meta(meta)));
            let is_used = |name: Word| names.iter().any(|(_, used)| *used == name);
            match written {
                Some(variable) => names.push((meta, unused_name(&variable.name, is_used))),
                None if is_representation => self.metas.set(meta, Type::lifted_representation()),
                None if has_poly_kinds || self.has_doubt() => {
                    let name = unused_name("k", |name| is_used(name) || variables.iter().any(|v| v.name == name));
                    names.push((meta, name));
                    if self.has_doubt() {
                        gaps.push(name);
                    }
                }
                None => self.metas.set(meta, star()),
            }
        }
        KindScheme { kind: self.named(kind, &names), gaps }
    }

    /// The kind with variables in the place of these unknowns, and of all skolems.
    pub(super) fn named(&self, kind: &Type, names: &[(MetaId, Word)]) -> Type {
        self.metas.zonk(kind).replace(&mut |part| match part {
            Type::Meta(meta) => names.iter().find(|(named, _)| named == meta).map(|(_, name)| Type::Var(*name)),
            Type::Skolem(skolem) => Some(Type::Var(skolem.name)),
            _ => None,
        })
    }
}
