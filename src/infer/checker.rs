//! The state of one check: what is in scope, and what has been recorded so far.

use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use super::coverage::Match;
use super::monomorphic::OpenLocals;
use super::typing::Trace;
use super::{Facts, Inference, Mode, is_base_refl};
use crate::diagnostic::{Result, Span};
use crate::project::{Converter, Project, ProjectModule};
use crate::proof::{Equations, Witness};
use crate::source::{Extension, Word};
use crate::syntax::{BinderId, Decl, Expr, Ident, Name, NodeId, Referent, TypeExpr, TypeKind};
use crate::types::Metas;
use crate::types::{Binder, Families, Kind, Skolem, Substitution, Type};

pub(super) struct Checker<'a, 'p> {
    pub inference: &'a Inference<'p>,
    pub project: &'p Project,
    pub module: &'p ProjectModule,
    pub decls: &'p [Decl],
    pub converter: Converter<'p>,
    pub no_equations: Equations<'a>,
    pub mode: Mode,
    pub mono_local_binds: bool,
    /// Whether the monomorphism restriction is on.
    pub is_restricted: bool,
    /// The macros whose bodies are being checked.
    pub open_macros: Vec<Word>,
    pub metas: Metas,
    pub here: Context,
    /// Local variables, and the top-level ones whose group is being inferred.
    pub variables: FxHashMap<Referent, Variable>,
    pub bound: Vec<Bound>,
    pub assumptions: Vec<Assumptions>,
    pub groups: Vec<Group>,
    /// What is left of the constraints of solved groups: parts with unknowns, and equalities that are not proved yet.
    pub residual: Vec<Wanted>,
    /// The variables that patterns and instance heads bind. See [`crate::solver::Givens::opaque`].
    pub opaque: Vec<Skolem>,
    pub matches: Vec<Match<'p>>,
    /// Types in which skolems occur, to infer their kinds from, with the kind where it is known.
    pub kinded: Vec<(Type, Option<Kind>)>,
    /// Local bindings that `MonoLocalBinds` would have kept from generalising, and their types.
    pub generalised_open: Vec<(BinderId, Type)>,
    /// While the groups of a binding are solved for its type: the level outside it.
    pub generalises_above: Option<usize>,
    /// Whether a binding was inferred on its own that `MonoLocalBinds` would have checked in its place.
    pub has_open_binding: bool,
    /// Whether that changed a top-level type, the choice of an instance, or how often a constant is computed.
    pub generalisation_matters: bool,
    pub open_locals: OpenLocals,
    /// The existentials of matched constructors that have no context, each with its constructor.
    pub bare_existentials: FxHashMap<Type, Name>,
    /// For each existential, the first entry of `bound` that can be under its pattern.
    pub existential_scopes: FxHashMap<Type, usize>,
    /// Uses of the standard operators, each with the type of its operands.
    pub operations: Vec<(NodeId, Type)>,
    pub facts: Facts,
    /// Kept only when the types themselves are asked for.
    pub trace: Option<Trace>,
}

/// What depends on the place in the code. Patterns extend it; [`Checker::scoped`] puts it back.
#[derive(Clone, Default)]
pub(super) struct Context {
    pub level: usize,
    pub assumptions: usize,
    pub group: usize,
    /// The innermost entry of [`Checker::bound`].
    pub bound: Option<usize>,
    /// The largest expression around this place that assumes all that is assumed here, and what is
    /// bound there. A dictionary is carried in at that point, when all its uses have their types.
    pub outermost: Option<Receiver>,
}

/// An expression to carry something into.
#[derive(Clone, Copy)]
pub(super) struct Receiver {
    pub expr: NodeId,
    /// The innermost entry of [`Checker::bound`] there.
    pub bound: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub ty: Type,
    /// Whether it depends on no lambda-bound variable, in the sense of `MonoLocalBinds`.
    pub is_closed: bool,
}

/// A variable or a scoped type variable, linked to the one that was bound before it.
pub(super) struct Bound {
    pub name: BoundName,
    pub ty: Type,
    pub outer: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum BoundName {
    Variable(Word),
    TypeVariable(Word),
    Wildcard(NodeId),
    /// A constructor pattern, which can be given a name with `@`.
    Matched(NodeId),
    /// An enclosing expression.
    Result(NodeId),
}

/// What one signature or one constructor pattern lets the code under it assume.
#[derive(Default)]
pub(super) struct Assumptions {
    pub outer: Option<usize>,
    /// The constructor that was matched, if it is not a signature.
    pub constructor: Option<Name>,
    /// With their superclasses.
    pub dictionaries: Vec<Type>,
    /// An equation without a witness stays known to the compiler.
    pub equations: Vec<(Option<Witness>, Type, Type)>,
}

/// The junctions and constraints that arise under one set of equations.
#[derive(Default)]
pub(super) struct Group {
    pub outer: Option<usize>,
    pub assumptions: usize,
    /// Whether junctions are unified at once, since no cast is expected.
    pub is_eager: bool,
    pub junctions: Vec<Junction>,
    pub wanted: Vec<Wanted>,
}

#[derive(Clone)]
pub(super) struct Junction {
    /// See [`Context::outermost`].
    pub outermost: Option<Receiver>,
    pub actual: Type,
    pub expected: Type,
    pub site: Site,
    pub span: Span,
    pub bound: Option<usize>,
    pub assumptions: usize,
}

/// What can be done at a junction if its types are equal only by an equation.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    /// Nothing.
    Rigid,
    /// It is an equality constraint of the user's, which the witnesses can be made to give.
    Constraint,
    Pattern(NodeId),
    Expression(NodeId),
    /// A constructor is given the proof for one of its equations.
    Witness(NodeId, usize, Name),
    /// Nothing needs to be: the junction only helps to choose types.
    Hint,
}

#[derive(Clone)]
pub(super) struct Wanted {
    pub constraint: Type,
    pub node: NodeId,
    pub span: Span,
    pub context: Context,
}

impl<'a, 'p> Checker<'a, 'p> {
    pub fn new(
        inference: &'a Inference<'p>,
        module: &'p ProjectModule,
        families: &'a dyn Families,
        mode: Mode,
    ) -> Result<Self> {
        let project = inference.project;
        Ok(Self {
            inference,
            project,
            module,
            decls: project.resolved(module)?,
            converter: project.converter(module)?,
            no_equations: Equations::new(families),
            mode,
            mono_local_binds: module.source.extensions.has(Extension::MonoLocalBinds),
            is_restricted: module.source.extensions.has(Extension::MonomorphismRestriction),
            open_macros: Vec::new(),
            metas: Metas::default(),
            // Level zero is for the unknowns of other bindings, which no skolem may reach.
            here: Context { level: 1, ..Context::default() },
            variables: FxHashMap::default(),
            bound: Vec::new(),
            assumptions: vec![Assumptions::default()],
            groups: vec![Group { is_eager: true, ..Group::default() }],
            residual: Vec::new(),
            opaque: Vec::new(),
            generalises_above: None,
            has_open_binding: false,
            generalisation_matters: false,
            matches: Vec::new(),
            kinded: Vec::new(),
            generalised_open: Vec::new(),
            open_locals: OpenLocals::default(),
            bare_existentials: FxHashMap::default(),
            existential_scopes: FxHashMap::default(),
            operations: Vec::new(),
            facts: Facts::default(),
            trace: None,
        })
    }

    pub fn has(&self, extension: Extension) -> bool {
        self.module.source.extensions.has(extension)
    }

    pub fn is_witnessed(&self, constructor: Name) -> bool {
        self.inference.witnessed.contains(&constructor) || self.mode.bridges_refl && is_base_refl(constructor)
    }

    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.here.clone();
        let result = inside(self);
        self.here = outer;
        result
    }

    pub fn fresh(&mut self) -> Type {
        self.metas.fresh(self.here.level)
    }

    pub fn fresh_for<'b>(&mut self, binders: impl IntoIterator<Item = &'b Binder>) -> Substitution {
        binders.into_iter().map(|binder| (binder.name, self.fresh())).collect()
    }

    pub fn skolems_for(&mut self, binders: &[Binder]) -> Substitution {
        self.here.outermost = None;
        let skolem = |binder: &Binder| {
            let skolem = fresh_skolem(binder.name, self.here.level);
            self.kinded.extend(binder.kind.clone().map(|kind| (skolem.clone(), Some(kind))));
            (binder.name, skolem)
        };
        binders.iter().map(skolem).collect()
    }

    pub fn make_opaque(&mut self, ty: &Type) {
        ty.visit(|part| {
            if let Type::Skolem(skolem) = part {
                self.opaque.push(*skolem);
            }
        });
    }

    pub fn meet(&mut self, actual: Type, expected: Type, site: Site, span: Span) {
        // A higher-rank type cannot be guessed later, so it is passed on at once.
        let names_higher_rank = || {
            matches!(self.metas.resolve(&expected), Type::Meta(_))
                && self.metas.zonk(&actual).any(&mut |part| matches!(part, Type::Forall(_)))
        };
        let is_eager = self.groups[self.here.group].is_eager || names_higher_rank();
        let group = &mut self.groups[self.here.group];
        if !(is_eager && self.metas.unify(&actual, &expected, &self.no_equations)) {
            group.junctions.push(Junction {
                outermost: self.here.outermost,
                actual,
                expected,
                site,
                span,
                bound: self.here.bound,
                assumptions: self.here.assumptions,
            });
        }
    }

    pub fn meet_at(&mut self, expr: &Expr, actual: Type, expected: &Type) {
        self.meet(actual, expected.clone(), Site::Expression(expr.id), expr.span);
    }

    pub fn want(&mut self, constraint: Type, node: NodeId, span: Span) {
        match constraint.as_equality() {
            Some((left, right)) => self.meet(left.clone(), right.clone(), Site::Constraint, span),
            None => {
                self.groups[self.here.group].wanted.push(Wanted { constraint, node, span, context: self.here.clone() })
            }
        }
    }

    /// Makes constraints and equations available until the end of the enclosing [`Checker::scoped`].
    pub fn assume(&mut self, context: Vec<Type>, mut equations: Vec<(Option<Witness>, Type, Type)>) {
        if context.is_empty() && equations.is_empty() {
            return;
        }
        self.trace_context(&context);
        let context = context.iter().map(|constraint| self.metas.zonk(constraint));
        let mut dictionaries: Vec<Type> = self.solver().implications(context, &self.no_equations).into_iter().collect();
        dictionaries.retain(|constraint| {
            let equality = constraint.as_equality();
            equations.extend(equality.map(|(left, right)| (None, left.clone(), right.clone())));
            equality.is_none()
        });
        self.kinded.extend(dictionaries.iter().map(|constraint| (constraint.clone(), None)));
        self.kinded
            .extend(equations.iter().map(|(_, left, right)| (Type::equality(left.clone(), right.clone()), None)));
        self.here.outermost = None;
        let refines = !equations.is_empty();
        self.assumptions.push(Assumptions {
            outer: Some(self.here.assumptions),
            constructor: None,
            dictionaries,
            equations,
        });
        self.here.assumptions = self.assumptions.len() - 1;
        if refines {
            self.open_group(false);
        }
    }

    pub fn open_group(&mut self, is_eager: bool) {
        let (outer, assumptions) = (Some(self.here.group), self.here.assumptions);
        self.groups.push(Group { outer, assumptions, is_eager, ..Group::default() });
        self.here.group = self.groups.len() - 1;
    }

    /// From the innermost to the outermost.
    pub fn assumptions_from(&self, innermost: usize) -> impl Iterator<Item = &Assumptions> {
        std::iter::successors(self.assumptions.get(innermost), |inner| self.assumptions.get(inner.outer?))
    }

    pub fn bound_from(&self, innermost: Option<usize>) -> impl Iterator<Item = &Bound> {
        std::iter::successors(innermost.map(|at| &self.bound[at]), |inner| self.bound.get(inner.outer?))
    }

    pub fn push_bound(&mut self, name: BoundName, ty: Type) {
        self.bound.push(Bound { name, ty, outer: self.here.bound });
        self.here.bound = Some(self.bound.len() - 1);
    }

    pub fn bind(&mut self, name: &Ident, ty: Type, is_closed: bool) {
        self.push_bound(BoundName::Variable(name.base), ty.clone());
        self.variables.insert(name.target, Variable { ty, is_closed });
    }

    pub fn bind_type_variable(&mut self, name: Word, ty: Type) {
        if self.has(Extension::ScopedTypeVariables) {
            self.push_bound(BoundName::TypeVariable(name), ty);
        }
    }

    pub fn type_variable(&self, name: Word) -> Option<&Type> {
        self.bound_from(self.here.bound)
            .find(|bound| bound.name == BoundName::TypeVariable(name))
            .map(|bound| &bound.ty)
    }

    /// Gives each free variable its scoped meaning, or else a fresh unknown.
    pub fn close(&mut self, ty: &Type) -> Type {
        let meaning = |name| (name, self.type_variable(name).cloned().unwrap_or_else(|| self.fresh()));
        ty.free_variables().into_iter().map(meaning).collect::<Substitution>().apply(ty)
    }

    pub fn signature(&mut self, written: &TypeExpr) -> Result<Type> {
        let ty = self.converter.signature(written, |name| self.type_variable(name).is_some())?;
        Ok(self.close(&ty))
    }

    /// Enters the scope of the type's outer `forall`s and contexts, and returns what is under them.
    pub fn skolemise(&mut self, ty: &Type) -> Type {
        self.skolemise_binding(ty, &[])
    }

    /// As [`Checker::skolemise`]; the variables of an explicit `forall` in `written` come into scope.
    pub fn skolemise_signature(&mut self, ty: &Type, written: Option<&TypeExpr>) -> Type {
        let scoped: Vec<Word> = match written.map(|written| &written.kind) {
            Some(TypeKind::Forall(binders, _)) => binders.iter().map(|binder| binder.name).collect(),
            _ => Vec::new(),
        };
        self.skolemise_binding(ty, &scoped)
    }

    pub fn skolemise_binding(&mut self, ty: &Type, scoped: &[Word]) -> Type {
        let mut ty = self.metas.resolve(ty).clone();
        while let Type::Forall(scheme) = ty {
            self.here.level += 1;
            let skolems = self.skolems_for(&scheme.binders);
            for (&name, skolem) in scoped.iter().filter_map(|name| Some((name, skolems.get(*name)?))) {
                self.bind_type_variable(name, skolem.clone());
            }
            self.assume(scheme.context.iter().map(|constraint| skolems.apply(constraint)).collect(), Vec::new());
            ty = skolems.apply(&scheme.body);
            self.kinded.push((ty.clone(), None));
        }
        ty
    }

    /// Replaces the outer `forall`s by unknowns, and wants their contexts for the given node.
    pub fn instantiate(&mut self, ty: &Type, node: NodeId, span: Span) -> Type {
        let mut ty = self.metas.resolve(ty).clone();
        while let Type::Forall(scheme) = ty {
            let unknowns = self.fresh_for(&scheme.binders);
            scheme.context.iter().for_each(|constraint| self.want(unknowns.apply(constraint), node, span));
            ty = unknowns.apply(&scheme.body);
        }
        ty
    }
}

pub(super) fn fresh_skolem(name: Word, level: usize) -> Type {
    // Unique across checks, because their facts are merged. Only the order within a check matters.
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    Type::Skolem(Skolem { id: NEXT.fetch_add(1, Ordering::Relaxed), name, level })
}

/// The types and classes that Haskell's own syntax refers to.
pub(super) mod known {
    use crate::syntax::Name;
    use crate::types::Type;

    pub fn primitive(base: &str) -> Type {
        Type::Con(Name::new("GHC.Types", base))
    }

    pub fn constraint(module: &str, class: &str, ty: &Type) -> Type {
        Type::app(Type::Con(Name::new(module, class)), ty.clone())
    }
}
