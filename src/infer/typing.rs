//! Checks every binding of a module, and keeps the types that the search for casts throws away.

use std::sync::PoisonError;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{BoundName, Checker, Context, Variable, Wanted};
use super::groups::{is_unsigned, signatures, unsigned_groups};
use super::{Inference, Mode};
use crate::diagnostic::{Result, Span};
use crate::project::ProjectModule;
use crate::source::Word;
use crate::syntax::visit::Node;
use crate::syntax::{BinderId, Clause, Decl, Expr, Ident, Name, NodeId, Referent};
use crate::types::Type;

/// The types of one module. An unknown that is left in them can be any type.
#[derive(Default)]
pub struct Typing {
    /// Each function, method and lambda, by the span of its first clause.
    pub functions: FxHashMap<Span, Typed>,
    /// The instance at which each top-level name is used.
    pub uses: FxHashMap<NodeId, Typed>,
    /// Each other expression that is a function.
    pub values: FxHashMap<NodeId, Typed>,
    /// What is asked of each expression but the head of an application. It may be polymorphic.
    pub expected: FxHashMap<NodeId, Type>,
    /// The top-level bindings that have no signature.
    pub inferred: FxHashMap<Name, Type>,
    /// Those of them whose types were settled only by their uses, or by defaults.
    pub restricted: FxHashSet<Name>,
    locals: FxHashMap<BinderId, Type>,
    /// The declarations that a local binding is inferred with, and the one type that it has there.
    within_group: FxHashMap<BinderId, (Vec<Span>, Type)>,
}

pub struct Typed {
    pub ty: Type,
    pub surroundings: Surroundings,
}

/// What is known at one place in the code.
#[derive(Clone, Default)]
pub struct Surroundings {
    /// The class constraints on type variables that hold, without their superclasses.
    pub givens: Vec<Type>,
    /// The scoped type variables, the innermost first.
    pub type_variables: Vec<(Word, Type)>,
    /// What the enclosing matches on GADTs say that type variables are.
    refinements: Vec<(Type, Type)>,
}

impl Typing {
    /// The type of a local variable as the code in `user` sees it.
    pub fn local(&self, binder: BinderId, user: Span) -> Option<&Type> {
        let inside = self.within_group.get(&binder).filter(|(group, _)| group.iter().any(|decl| decl.contains(user)));
        inside.map(|(_, ty)| ty).or(self.locals.get(&binder))
    }
}

impl Surroundings {
    pub fn refine(&self, ty: &Type) -> Type {
        ty.replace(&mut |part| self.refinements.iter().find(|(from, _)| from == part).map(|(_, to)| to.clone()))
    }
}

/// What the checker notes on its way, while types are still unknown.
#[derive(Default)]
pub(super) struct Trace {
    functions: Vec<(Span, Type, Context)>,
    uses: Vec<(NodeId, Span, Type, Context)>,
    values: Vec<(NodeId, Span, Type, Context)>,
    expected: FxHashMap<NodeId, Type>,
    /// By index into the checker's assumptions.
    contexts: FxHashMap<usize, Vec<Type>>,
    groups: Vec<InferredGroup>,
    restricted: FxHashSet<Name>,
}

struct InferredGroup {
    decls: Vec<Span>,
    members: Vec<(Referent, Type)>,
    constraints: Vec<Type>,
}

/// The context that was inferred for a group of declarations.
type InferredContext = (Vec<Span>, Vec<Type>);

impl<'p> Inference<'p> {
    /// Modules should be typed after those that they import: only a whole module settles the types
    /// that the monomorphism restriction leaves open.
    pub fn typing(&self, module: &'p ProjectModule) -> Result<Typing> {
        let families = self.project.families(module);
        let mut checker = Checker::new(self, module, &families, Mode::default())?;
        checker.trace = Some(Trace::default());
        checker.whole_module().map_err(|error| error.in_file(&module.source.file))?;
        let typing = checker.into_typing();
        let settled = typing.inferred.iter().filter(|(_, ty)| !ty.has_metas());
        let mut known = self.unsigned.lock().unwrap_or_else(PoisonError::into_inner);
        known.extend(settled.map(|(name, ty)| (*name, Ok(Variable { ty: ty.clone(), is_closed: true }))));
        Ok(typing)
    }
}

impl Checker<'_, '_> {
    pub fn trace_function(&mut self, clauses: &[Clause], ty: &Type) {
        if let (Some(trace), Some(first)) = (&mut self.trace, clauses.first()) {
            trace.functions.push((first.span, ty.clone(), self.here.clone()));
        }
    }

    pub fn trace_use(&mut self, expr: &Expr, ty: &Type) {
        let head = expr.without_parens().type_applications().0;
        if let (Some(trace), Some(_)) = (&mut self.trace, head.as_name().and_then(Ident::global)) {
            trace.uses.push((head.id, head.span, ty.clone(), self.here.clone()));
        }
    }

    pub fn trace_value(&mut self, expr: &Expr, ty: &Type) {
        if let Some(trace) = &mut self.trace {
            trace.values.push((expr.id, expr.span, ty.clone(), self.here.clone()));
        }
    }

    pub fn trace_expected(&mut self, expr: &Expr, ty: &Type) {
        if let Some(trace) = &mut self.trace {
            trace.expected.entry(expr.id).or_insert_with(|| ty.clone());
        }
    }

    /// The context of the assumptions that are about to be added.
    pub fn trace_context(&mut self, context: &[Type]) {
        if let Some(trace) = &mut self.trace {
            trace.contexts.insert(self.assumptions.len(), context.to_vec());
        }
    }

    pub fn trace_group(&mut self, group: &[&Decl], names: &[&Ident], types: &[Type], constraints: &[Wanted]) {
        if let Some(trace) = &mut self.trace {
            trace.groups.push(InferredGroup {
                decls: group.iter().map(|decl| decl.span).collect(),
                members: names.iter().map(|name| name.target).zip(types.iter().cloned()).collect(),
                constraints: constraints.iter().map(|wanted| wanted.constraint.clone()).collect(),
            });
        }
    }

    fn whole_module(&mut self) -> Result<()> {
        let signatures = signatures(self.decls);
        for group in unsigned_groups(self.decls, &signatures) {
            let types = group.first().map(|&position| self.unsigned_group(position)).transpose()?;
            let is_open = |(_, ty): &(Name, Type)| self.metas.zonk(ty).has_metas();
            if let Some(trace) = &mut self.trace {
                trace.restricted.extend(types.into_iter().flatten().filter(is_open).map(|(name, _)| name));
            }
        }
        for (position, decl) in self.decls.iter().enumerate() {
            if !is_unsigned(decl, &signatures) {
                self.declaration(position, &|nodes| !matches!(nodes, [Node::Decl(decl)] if !has_code(decl)))?;
            }
        }
        self.solve_groups_from(0)?;
        self.settle()
    }

    fn into_typing(mut self) -> Typing {
        let trace = self.trace.take().unwrap_or_default();
        let inferred: Vec<_> = trace.groups.iter().filter_map(|group| self.inferred_context(group)).collect();
        let values = trace.values.iter().filter(|(_, _, ty, _)| self.metas.zonk(ty).as_function().is_some());
        let typed = |span: Span, ty: &Type, at: &Context| {
            let surroundings = self.surroundings(span, at, &trace, &inferred);
            Typed { ty: surroundings.refine(&self.metas.zonk(ty)), surroundings }
        };
        let mut typing = Typing {
            functions: trace.functions.iter().map(|(span, ty, at)| (*span, typed(*span, ty, at))).collect(),
            uses: trace.uses.iter().map(|(node, span, ty, at)| (*node, typed(*span, ty, at))).collect(),
            values: values.map(|(node, span, ty, at)| (*node, typed(*span, ty, at))).collect(),
            expected: trace.expected.iter().map(|(node, ty)| (*node, self.metas.zonk(ty))).collect(),
            restricted: trace.restricted.clone(),
            ..Typing::default()
        };
        for (target, variable) in &self.variables {
            let ty = self.metas.zonk(&variable.ty);
            match *target {
                Referent::Local(binder) => drop(typing.locals.insert(binder, ty)),
                Referent::Global(name) => drop(typing.inferred.insert(name, ty)),
                Referent::Unknown => {}
            }
        }
        for group in &trace.groups {
            for (target, ty) in &group.members {
                if let Referent::Local(binder) = target {
                    typing.within_group.insert(*binder, (group.decls.clone(), self.metas.zonk(ty)));
                }
            }
        }
        typing
    }

    /// The constraints that went into the group's types, on the skolems that stand for their variables.
    fn inferred_context(&self, group: &InferredGroup) -> Option<InferredContext> {
        let binders = self.variables.get(&group.members.first()?.0)?.ty.split_forall().0;
        let is_own = |part: &Type| matches!(part, Type::Skolem(own) if binders.iter().any(|b| b.name == own.name));
        let own = group.constraints.iter().map(|c| self.metas.zonk(c)).filter(|c| c.any(&mut |part| is_own(part)));
        let context = Vec::from_iter(own.collect::<IndexSet<_>>());
        (!context.is_empty()).then(|| (group.decls.clone(), context))
    }

    fn surroundings(&self, span: Span, at: &Context, trace: &Trace, inferred: &[InferredContext]) -> Surroundings {
        let equations = self.givens(at.assumptions).all;
        let mut found = Surroundings::default();
        for (_, left, right) in self.assumptions_from(at.assumptions).flat_map(|assumed| &assumed.equations) {
            self.metas.zonk(&Type::equality(left.clone(), right.clone())).visit(|part| {
                if matches!(part, Type::Skolem(_)) {
                    found.refinements.push((part.clone(), equations.normalise(part)));
                }
            });
        }
        let enclosing = std::iter::successors(Some(at.assumptions), |&inner| self.assumptions[inner].outer);
        let mut written: Vec<_> = enclosing.filter_map(|index| trace.contexts.get(&index)).collect();
        written.reverse();
        let mut givens = IndexSet::new();
        for given in written.into_iter().flatten().chain(inferred_at(span, inferred)) {
            let given = self.metas.zonk(given);
            let refined = found.refine(&given);
            // `Show a` under `a ~ [b]` says nothing of `b`.
            let is_kept = is_on_variables(&refined) || !is_on_variables(&given) && !self.has_instance(&refined);
            givens.extend((is_kept && refined.as_equality().is_none()).then_some(refined));
        }
        found.givens = givens.into_iter().collect();
        let scoped = self.bound_from(at.bound).filter_map(|bound| match bound.name {
            BoundName::TypeVariable(name) => Some((name, found.refine(&self.metas.zonk(&bound.ty)))),
            _ => None,
        });
        found.type_variables = scoped.collect();
        found
    }
}

/// Signatures and fixities are members of a class too.
fn has_code(decl: &Decl) -> bool {
    use crate::syntax::DeclKind::*;
    matches!(decl.kind, Function(..) | PatternBinding(..) | Class(_) | Instance(_))
}

fn inferred_at(span: Span, inferred: &[InferredContext]) -> impl Iterator<Item = &Type> {
    let enclosing = inferred.iter().filter(move |(decls, _)| decls.iter().any(|decl| decl.contains(span)));
    enclosing.flat_map(|(_, context)| context)
}

fn is_on_variables(constraint: &Type) -> bool {
    constraint.spine().1.iter().all(|argument| argument.head_name().is_none())
}
