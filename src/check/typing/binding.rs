//! Blocks of bindings: their order, their signatures, and which of them are generalised.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::written::{Signature, is_partial};
use super::{Typer, Variable};
use crate::check::fault::{Checks, Fault};
use crate::diagnostic::unsupported;
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::{Decl, DeclKind, Ident, Referent, TypeExpr};
use crate::types::Type;

/// Those of one block.
#[derive(Clone, Default)]
pub(super) struct Signatures<'d> {
    pub complete: FxHashMap<Referent, Signature>,
    /// Those with wildcards.
    pub partial: FxHashMap<Referent, &'d TypeExpr>,
}

/// The bindings whose types have to be inferred, in groups that use one another, each after those that it uses.
pub(super) fn inference_order(decls: &[Decl], is_signed: impl Fn(&Ident) -> bool) -> Vec<Vec<usize>> {
    let is_inferred = |decl: &Decl| match &decl.kind {
        DeclKind::Function(name, _) => !is_signed(name),
        other => matches!(other, DeclKind::PatternBinding(..)),
    };
    let mut graph = DiGraph::<usize, ()>::new();
    let mut homes = FxHashMap::<Referent, NodeIndex>::default();
    for (position, decl) in decls.iter().enumerate().filter(|(_, decl)| is_inferred(decl)) {
        let node = graph.add_node(position);
        homes.extend(decl.binders().into_iter().filter(|name| !is_signed(name)).map(|name| (name.target, node)));
    }
    for node in graph.node_indices() {
        for used in Node::Decl(&decls[graph[node]]).uses().filter_map(|name| homes.get(&name.target)) {
            graph.update_edge(node, *used, ());
        }
    }
    let positions = |mut group: Vec<NodeIndex>| {
        group.sort();
        group.into_iter().map(|node| graph[node]).collect()
    };
    tarjan_scc(&graph).into_iter().map(positions).collect()
}

impl Typer<'_, '_> {
    /// The bindings of a `let` or a `where`.
    pub(super) fn bindings(&mut self, decls: &[Decl]) -> Checks {
        if decls.is_empty() {
            return Ok(());
        }
        let (mut signatures, mut implicit) = (Signatures::default(), Vec::new());
        for decl in decls {
            match &decl.kind {
                DeclKind::ImplicitBinding(name, rhs) => {
                    let ty = self.fresh();
                    self.check_rhs(rhs, &ty)?;
                    implicit.push(Type::implicit_parameter(*name, ty));
                }
                DeclKind::Signature(names, written) if is_partial(written) => {
                    signatures.partial.extend(names.iter().map(|name| (name.target, written)));
                }
                DeclKind::Signature(names, written) => {
                    let signature = self.signature(written)?;
                    for name in names {
                        self.define(name.target, signature.ty.clone(), true);
                        signatures.complete.insert(name.target, signature.clone());
                    }
                }
                DeclKind::Unsupported(what) => return Err(Fault::unreadable(unsupported(what, decl.span), decl.span)),
                _ => {}
            }
        }
        if !implicit.is_empty() {
            self.enter(&[]);
            self.assume(implicit);
        }
        for group in inference_order(decls, |name| signatures.complete.contains_key(&name.target)) {
            self.infer_group(&group.iter().map(|&position| &decls[position]).collect::<Vec<_>>(), &signatures)?;
        }
        for decl in decls {
            if let DeclKind::Function(name, clauses) = &decl.kind
                && let Some(signature) = signatures.complete.get(&name.target)
            {
                self.check_signed(clauses, signature, decl.span)?;
            }
        }
        Ok(())
    }

    fn define(&mut self, target: Referent, ty: Type, may_be_closed: bool) {
        let has_variables = self.metas.zonk(&ty).any(&mut |part| matches!(part, Type::Skolem(_) | Type::Meta(_)));
        self.variables.insert(target, Variable { ty, is_closed: may_be_closed && !has_variables });
    }

    /// Only the variables of pattern bindings can have complete signatures here.
    pub(super) fn infer_group(&mut self, group: &[&Decl], signatures: &Signatures) -> Checks {
        let is_closed = group.iter().all(|decl| self.is_closed(decl));
        let binders: Vec<&Ident> = group.iter().flat_map(|decl| decl.binders()).collect();
        let infer = |this: &mut Self| this.infer_monomorphically(group, &binders, signatures);
        let types = if self.has(Extension::MonoLocalBinds) && !is_closed {
            infer(self)?
        } else {
            let has_no_arguments = |decl: &&Decl| match &decl.kind {
                DeclKind::Function(_, clauses) => clauses.iter().all(|clause| clause.patterns.is_empty()),
                _ => true,
            };
            let is_restricted = self.has(Extension::MonomorphismRestriction) && group.iter().any(has_no_arguments);
            self.generalise(is_restricted, infer)?
        };
        for (name, ty) in binders.into_iter().zip(types) {
            match signatures.complete.get(&name.target) {
                Some(signature) => {
                    self.subsume(&ty, &signature.ty, name.span);
                    self.define(name.target, signature.ty.clone(), true);
                }
                None => self.define(name.target, ty, is_closed),
            }
        }
        Ok(())
    }

    /// Whether all the variables that it takes from outside are closed, those of types included.
    fn is_closed(&self, decl: &Decl) -> bool {
        !Node::Decl(decl).any(&|node| {
            let used = if let Node::Expr(expr) = node { expr.as_name() } else { None };
            let mut type_variables = node.types().into_iter().flat_map(|ty| ty.free_variables());
            used.and_then(|name| self.variables.get(&name.target)).is_some_and(|variable| !variable.is_closed)
                || type_variables.any(|(name, _)| self.here.type_variables.get(name).is_some())
        })
    }

    /// The types of `binders`, each of which has one type throughout the group.
    fn infer_monomorphically(
        &mut self,
        group: &[&Decl],
        binders: &[&Ident],
        signatures: &Signatures,
    ) -> Checks<Vec<Type>> {
        if let [decl @ Decl { kind: DeclKind::Function(name, clauses), .. }] = group
            && !signatures.partial.contains_key(&name.target)
            && !Node::Decl(decl).uses().any(|used| used.target == name.target)
        {
            return Ok(vec![self.infer_function(clauses)?]);
        }
        let mut types = FxHashMap::default();
        for name in binders {
            let signed = match signatures.partial.get(&name.target) {
                Some(written) => Some(self.partial_signature(written)?),
                None => signatures.complete.get(&name.target).map(|signature| signature.ty.clone()),
            };
            let ty = signed.filter(|ty| !matches!(ty, Type::Forall(_))).unwrap_or_else(|| self.fresh());
            types.insert(name.target, ty);
        }
        // All left sides go first, since each right side may use them.
        let mut expected = Vec::new();
        for decl in group {
            expected.push(match &decl.kind {
                DeclKind::PatternBinding(pattern, _) => self.bind_lazily(pattern, &types)?,
                _ => decl
                    .binders()
                    .first()
                    .and_then(|name| types.get(&name.target).cloned())
                    .unwrap_or_else(|| self.fresh()),
            });
        }
        for (target, ty) in &types {
            let ty = signatures.complete.get(target).map_or(ty, |signature| &signature.ty).clone();
            self.define(*target, ty, signatures.complete.contains_key(target));
        }
        for (decl, ty) in group.iter().zip(&expected) {
            match &decl.kind {
                DeclKind::Function(_, clauses) => self.check_function(clauses, 0, ty, decl.span)?,
                DeclKind::PatternBinding(_, rhs) => self.check_rhs(rhs, ty)?,
                _ => {}
            }
        }
        Ok(binders.iter().filter_map(|name| types.get(&name.target).cloned()).collect())
    }

    /// Gives the type of a pattern binding. Its variables have types from outside the pattern, so no existential escapes.
    fn bind_lazily(&mut self, pattern: &crate::syntax::Pat, types: &FxHashMap<Referent, Type>) -> Checks<Type> {
        let whole = self.fresh();
        self.scoped(|this| {
            this.pattern(pattern, &whole)?;
            for name in pattern.binders() {
                if let Some((inside, outside)) = this.variables.get(&name.target).cloned().zip(types.get(&name.target))
                {
                    this.subsume(&inside.ty, outside, name.span);
                }
            }
            Ok(whole)
        })
    }
}
