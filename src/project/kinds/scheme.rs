//! The kinds of type constructors and of promoted constructors.

use std::cell::RefCell;
use std::sync::LazyLock;

use super::inference::KindInference;
use crate::project::Project;
use crate::source::{Word, intern};
use crate::syntax::{Name, builtin};
use crate::types::{Kind, Substitution, Type};

/// A kind that is quantified over all its free variables.
#[derive(Clone, Debug)]
pub struct KindScheme {
    pub(super) kind: Type,
    /// The variables that only stand for what could not be worked out.
    pub(super) gaps: Vec<Word>,
}

/// One arrow of a kind.
pub(super) struct Parameter {
    /// In `forall k -> k -> Type`, the `k` that the argument replaces in the rest.
    pub variable: Option<Type>,
    pub kind: Type,
}

thread_local! {
    /// Valid declarations never come back to themselves through this, but others must not loop.
    static INFERRING: RefCell<Vec<Name>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn star() -> Type {
    thread_local!(static STAR: Type = Type::kind_of_values(Type::lifted_representation()));
    STAR.with(Type::clone)
}

pub(super) fn constraint() -> Type {
    Kind::constraint().to_type()
}

fn dependency_mark() -> Name {
    static MARK: LazyLock<Name> = LazyLock::new(|| Name::new(builtin::MODULE, "::"));
    *MARK
}

impl Parameter {
    /// A dependent one is written `(variable :: kind) -> result`.
    pub fn before(self, result: Type) -> Type {
        match self.variable {
            Some(variable) => Type::function(Type::Con(dependency_mark()).applied([variable, self.kind]), result),
            None => Type::function(self.kind, result),
        }
    }

    pub fn of(left_of_arrow: &Type) -> Self {
        match left_of_arrow.as_binary(dependency_mark()) {
            Some((variable, kind)) => Self { variable: Some(variable.clone()), kind: kind.clone() },
            None => Self { variable: None, kind: left_of_arrow.clone() },
        }
    }
}

/// The kind with plain arrows for the dependent ones.
pub(super) fn without_dependency(kind: &Type) -> Type {
    let mark = dependency_mark();
    kind.replace(&mut |part| part.as_binary(mark).map(|(_, kind)| kind.clone()))
}

impl KindScheme {
    pub(super) fn certain(kind: Type) -> Self {
        Self { kind, gaps: Vec::new() }
    }

    pub(super) fn unknown() -> Self {
        Self { kind: Type::Var(intern("k")), gaps: vec![intern("k")] }
    }
}

impl Project {
    /// A part that cannot be worked out is given as `*`.
    pub fn kind_of(&self, name: Name) -> Kind {
        let scheme = self.kind_scheme(name);
        let gaps: Substitution = scheme.gaps.iter().map(|&gap| (gap, star())).collect();
        Kind::of(&without_dependency(&gaps.apply(&scheme.kind)))
    }

    /// The positions of the parameters that are the kinds of others, and of those others.
    pub fn dependent_parameters(&self, name: Name) -> Vec<usize> {
        let kind = self.kind_scheme(name).kind;
        let arrows = std::iter::successors(kind.as_function(), |(_, rest)| rest.as_function());
        let parameters: Vec<Parameter> = arrows.map(|(left, _)| Parameter::of(left)).collect();
        let is_dependent = |own: &Parameter| {
            own.variable.is_some()
                || parameters.iter().flat_map(|other| &other.variable).any(|it| own.kind.contains(it))
        };
        (0..parameters.len()).filter(|&position| is_dependent(&parameters[position])).collect()
    }

    pub(super) fn kind_scheme(&self, name: Name) -> KindScheme {
        if let Some(known) = self.definitions.kinds.get(&name) {
            return known;
        }
        if INFERRING.with_borrow(|names| names.contains(&name)) {
            return KindScheme::unknown();
        }
        self.definitions.kinds.get_or_compute(name, || {
            INFERRING.with_borrow_mut(|names| names.push(name));
            let scheme = built_in(name)
                .or_else(|| crate::project::notation::kind(name))
                .map(KindScheme::certain)
                .or_else(|| self.infer_kind(name));
            INFERRING.with_borrow_mut(Vec::pop);
            scheme.unwrap_or_else(KindScheme::unknown)
        })
    }

    /// The constructor's type, read as a kind.
    pub(super) fn promoted_kind(&self, name: Name) -> KindScheme {
        let marked = Name { base: intern(&format!("'{}", name.base)), ..name };
        if INFERRING.with_borrow(|names| names.contains(&marked)) {
            return KindScheme::unknown();
        }
        self.definitions.kinds.get_or_compute(marked, || {
            INFERRING.with_borrow_mut(|names| names.push(marked));
            let constructor = self.constructor(name);
            INFERRING.with_borrow_mut(Vec::pop);
            let Some(constructor) = constructor else { return KindScheme::unknown() };
            let fields = constructor.fields.iter().map(|field| field.ty.clone());
            let mut inference = KindInference::new(self);
            let kind = inference.as_kind(&Type::curried(fields, constructor.refined_result()));
            inference.generalise(&kind, &inference.free_variables(), true)
        })
    }
}

fn built_in(name: Name) -> Option<Type> {
    let variable = |name: &str| Type::Var(intern(name));
    let function = |parameters: Vec<Type>, result| Type::curried(parameters.into_iter(), result);
    Some(match name {
        _ if Type::Con(name).is_star() => star(),
        _ if name == builtin::arrow() => {
            function(vec![Type::kind_of_values(variable("q")), Type::kind_of_values(variable("r"))], star())
        }
        _ if name == builtin::equality() => function(vec![variable("k"), variable("k")], constraint()),
        _ if name == builtin::list() => function(vec![star()], star()),
        _ => function(vec![star(); builtin::tuple_size(name)?], star()),
    })
}
