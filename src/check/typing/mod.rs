//! A type checker that follows GHC: one walk states equalities and constraints, and the solver meets them or does not.

mod application;
mod binding;
mod clause;
mod command;
mod declaration;
mod expr;
mod generalise;
mod literal;
mod module;
mod name;
mod pattern;
mod record;
mod solving;
mod statement;
mod synonym;
mod written;

use rustc_hash::FxHashMap;

pub(super) use module::check_module;
pub(super) use pattern::PatternType;

use super::Checked;
use super::fault::{Checks, Fault};
use super::kinds::Instantiations;
use crate::diagnostic::Span;
use crate::project::{Converter, Project, ProjectModule};
use crate::solver::Solver;
use crate::source::{Extension, Source, Word};
use crate::syntax::{Decl, Referent};
use crate::types::{Binder, Equations, Families, Metas, Skolem, Substitution, Type};

struct Typer<'a, 'p> {
    checked: &'a Checked<'p>,
    project: &'p Project,
    module: &'p ProjectModule,
    /// The text that spans point into: the module's, or that of a macro.
    source: &'a Source,
    decls: &'p [Decl],
    converter: Converter<'p>,
    solver: Solver<'p>,
    families: &'a dyn Families,
    metas: Metas,
    scopes: Vec<Scope>,
    here: Position,
    /// Local variables, and the module's own top-level ones that have no signature.
    variables: FxHashMap<Referent, Variable>,
    /// The module's pattern synonyms that have no signature. `None` while one is being inferred, or if that failed.
    synonyms: FxHashMap<Word, Option<PatternType>>,
    /// The macros that are being expanded.
    open_macros: Vec<Word>,
    wanteds: Vec<Wanted>,
    origins: Vec<Origin>,
    instantiations: Instantiations,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct ScopeId(usize);

/// The part of the code in which some variables are bound and some constraints given.
struct Scope {
    parent: Option<ScopeId>,
    level: usize,
    givens: Vec<Type>,
    /// See [`crate::solver::Givens::opaque`].
    opaque: Vec<Skolem>,
    /// The level of the innermost scope whose givens may hold an equation. See [`Metas::touchable_from`].
    touchable_from: usize,
}

/// Where the walk stands.
#[derive(Clone)]
struct Position {
    scope: ScopeId,
    type_variables: Substitution,
}

#[derive(Clone)]
struct Variable {
    ty: Type,
    /// Whether a binding that uses it may be generalised under `MonoLocalBinds`.
    is_closed: bool,
}

/// A constraint that is not solved yet.
#[derive(Clone)]
struct Wanted {
    constraint: Type,
    scope: ScopeId,
    span: Span,
    /// The class constraint of the code that it was reduced from.
    origin: Option<OriginId>,
}

#[derive(Clone, Copy)]
struct OriginId(usize);

/// A class constraint as it arose.
struct Origin {
    constraint: Type,
    scope: ScopeId,
    span: Span,
    contested: Vec<Type>,
}

const TOP_LEVEL: ScopeId = ScopeId(0);

impl<'a, 'p> Typer<'a, 'p> {
    fn new(checked: &'a Checked<'p>, module: &'p ProjectModule, families: &'a dyn Families) -> Checks<Self> {
        let project = checked.project;
        let unreadable = |error| Fault::unreadable(error, module.source.span());
        let mut metas = Metas::default();
        metas.is_predicative = !module.source.extensions.has(Extension::ImpredicativeTypes);
        Ok(Self {
            checked,
            project,
            module,
            source: &module.source,
            decls: project.resolved(module).map_err(unreadable)?,
            converter: project.converter(module).map_err(unreadable)?,
            solver: Solver::new(project, module),
            families,
            metas,
            scopes: vec![Scope { parent: None, level: 0, givens: Vec::new(), opaque: Vec::new(), touchable_from: 0 }],
            here: Position::top_level(),
            variables: FxHashMap::default(),
            synonyms: FxHashMap::default(),
            open_macros: Vec::new(),
            wanteds: Vec::new(),
            origins: Vec::new(),
            instantiations: Instantiations::default(),
        })
    }

    fn has(&self, extension: Extension) -> bool {
        self.module.source.extensions.has(extension)
    }

    fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0]
    }

    fn level(&self) -> usize {
        self.scope(self.here.scope).level
    }

    fn fresh(&mut self) -> Type {
        self.metas.fresh(self.level())
    }

    fn fresh_for<'b>(&mut self, binders: impl IntoIterator<Item = &'b Binder>) -> Substitution {
        binders.into_iter().map(|binder| (binder.name, self.fresh())).collect()
    }

    /// Runs `inside`, and then leaves the scopes that it has entered.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.here.clone();
        let result = inside(self);
        self.here = outside;
        result
    }

    /// Enters a scope that binds these variables, and gives what they stand for.
    fn enter(&mut self, binders: &[Binder]) -> Substitution {
        let parent = self.scope(self.here.scope);
        let (level, touchable_from) = (parent.level + 1, parent.touchable_from);
        let parent = Some(self.here.scope);
        self.scopes.push(Scope { parent, level, givens: Vec::new(), opaque: Vec::new(), touchable_from });
        self.here.scope = ScopeId(self.scopes.len() - 1);
        binders.iter().map(|binder| (binder.name, Type::Skolem(self.metas.fresh_skolem(binder.name, level)))).collect()
    }

    /// As [`Typer::enter`], for the variables of a pattern or an instance head.
    fn enter_opaque(&mut self, binders: &[Binder]) -> Substitution {
        let skolems = self.enter(binders);
        for binder in binders {
            if let Some(Type::Skolem(skolem)) = skolems.get(binder.name) {
                self.scopes[self.here.scope.0].opaque.push(*skolem);
            }
        }
        skolems
    }

    /// Adds givens to the scope that was just entered.
    fn assume(&mut self, givens: Vec<Type>) {
        let may_be_equation = |given: &Type| given.as_equality().is_some() || solving::is_irreducible(given);
        let may_refine = self.solver.with_superclasses(givens.iter().cloned()).iter().any(may_be_equation);
        let scope = &mut self.scopes[self.here.scope.0];
        scope.givens.extend(givens);
        if may_refine {
            scope.touchable_from = scope.level;
        }
    }

    /// Unifies what can be without the givens, and leaves the rest to the solver.
    fn equate(&mut self, actual: &Type, expected: &Type, span: Span) {
        self.metas.touchable_from = self.scope(self.here.scope).touchable_from;
        for (left, right) in self.metas.unify_leaving(actual, expected, &Equations::new(self.families)) {
            let constraint = Type::equality(left, right);
            self.wanteds.push(Wanted { constraint, scope: self.here.scope, span, origin: None });
        }
    }

    fn want(&mut self, constraint: Type, span: Span) {
        if let Some((left, right)) = constraint.as_equality() {
            return self.equate(left, right, span);
        }
        let (scope, origin) = (self.here.scope, Some(OriginId(self.origins.len())));
        self.origins.push(Origin { constraint: constraint.clone(), scope, span, contested: Vec::new() });
        self.wanteds.push(Wanted { constraint, scope, span, origin });
    }

    /// Replaces the outer `forall`s by unknowns, and wants their contexts.
    fn instantiate(&mut self, ty: &Type, span: Span) -> Type {
        let mut ty = self.metas.resolve(ty).clone();
        while let Type::Forall(scheme) = &ty {
            let types = self.fresh_for(&scheme.binders);
            self.instantiations.record(span, scheme.binders.iter().map(|binder| binder.name), &types);
            for constraint in &scheme.context {
                self.want(types.apply(constraint), span);
            }
            ty = types.apply(&scheme.body);
        }
        ty
    }

    /// Enters the outer `forall`s and assumes their contexts. The variables in `scoped` can then be written in types.
    fn skolemise(&mut self, ty: &Type, scoped: &[Word]) -> Type {
        let mut ty = self.metas.resolve(ty).clone();
        while let Type::Forall(scheme) = &ty {
            let skolems = self.enter(&scheme.binders);
            self.assume(scheme.context.iter().map(|constraint| skolems.apply(constraint)).collect());
            self.bring_into_scope(scoped.iter().copied(), &skolems);
            ty = skolems.apply(&scheme.body);
        }
        ty
    }

    fn bring_into_scope(&mut self, names: impl IntoIterator<Item = Word>, types: &Substitution) {
        for name in names {
            if let Some(ty) = types.get(name) {
                self.here.type_variables.insert(name, ty.clone());
            }
        }
    }

    /// Checks that `actual` is at least as polymorphic as `expected`.
    fn subsume(&mut self, actual: &Type, expected: &Type, span: Span) {
        self.scoped(|this| {
            let expected = this.skolemise(expected, &[]);
            let actual = this.instantiate(actual, span);
            this.equate(&actual, &expected, span);
        });
    }

    /// The parameter and result of a type that has to be a function.
    fn split_function(&mut self, ty: &Type, span: Span) -> (Type, Type) {
        if let Some((parameter, result)) = self.metas.resolve(ty).as_function() {
            return (parameter.clone(), result.clone());
        }
        let (parameter, result) = (self.fresh(), self.fresh());
        self.equate(&Type::function(parameter.clone(), result.clone()), ty, span);
        (parameter, result)
    }
}

impl Position {
    fn top_level() -> Self {
        Self { scope: TOP_LEVEL, type_variables: Substitution::default() }
    }
}
