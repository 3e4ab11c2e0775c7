//! Binding groups and generalisation.

use super::checker::{Checker, Wanted};
use super::groups::{WrittenSignatures, is_unsigned, signatures, unsigned_groups};
use crate::diagnostic::{Result, unsupported};
use crate::solver::Answer;
use crate::source::intern;
use crate::syntax::{Clause, Decl, DeclKind, Ident, TypeExpr};
use crate::types::{Binder, MetaId, Type};

impl<'p> Checker<'_, 'p> {
    pub fn local_bindings(&mut self, decls: &'p [Decl]) -> Result<()> {
        if decls.is_empty() {
            return Ok(());
        }
        if decls.iter().any(|decl| matches!(decl.kind, DeclKind::ImplicitBinding(..))) {
            return self.implicit_bindings(decls);
        }
        let signatures = signatures(decls);
        for decl in decls {
            if let DeclKind::Unsupported(what) = decl.kind {
                return Err(unsupported(what, decl.span));
            }
            for name in decl.binders() {
                if let Some(written) = signatures.get(&name.target) {
                    let ty = self.signature(written)?;
                    let is_closed = self.is_closed_type(&ty);
                    self.bind(name, ty, is_closed);
                }
            }
        }
        for group in unsigned_groups(decls, &signatures) {
            let group: Vec<&Decl> = group.into_iter().map(|position| &decls[position]).collect();
            self.infer_group(&group, &signatures)?;
        }
        for decl in decls.iter().filter(|decl| !is_unsigned(decl, &signatures)) {
            if let DeclKind::Function(name, _) = &decl.kind
                && let Some(variable) = self.variables.get(&name.target).cloned()
            {
                self.signed_function(decl, &variable.ty, signatures.get(&name.target).copied(), |_| true)?;
            }
        }
        Ok(())
    }

    fn implicit_bindings(&mut self, decls: &'p [Decl]) -> Result<()> {
        let mut givens = Vec::new();
        for decl in decls {
            let DeclKind::ImplicitBinding(name, rhs) = &decl.kind else { continue };
            let ty = self.fresh();
            self.rhs(rhs, &ty)?;
            givens.push(Type::implicit_parameter(*name, ty));
        }
        self.assume(givens, Vec::new());
        Ok(())
    }

    pub fn signed_function(
        &mut self,
        decl: &'p Decl,
        ty: &Type,
        written: Option<&TypeExpr>,
        is_needed: impl Fn(&Clause) -> bool,
    ) -> Result<()> {
        let DeclKind::Function(_, clauses) = &decl.kind else {
            return Err(unsupported("this form of binding", decl.span));
        };
        self.scoped(|this| {
            let body = this.skolemise_signature(ty, written);
            this.function(
                clauses,
                clauses.first().map_or(0, |clause| clause.patterns.len()),
                &body,
                decl.span,
                is_needed,
            )
        })
    }

    /// Infers bindings that depend on each other, and binds their variables.
    pub fn infer_group(&mut self, group: &[&'p Decl], signatures: &WrittenSignatures) -> Result<()> {
        let names: Vec<&Ident> = group
            .iter()
            .flat_map(|decl| decl.binders())
            .filter(|name| !signatures.contains_key(&name.target))
            .collect();
        let is_closed = self.is_closed(group);
        if !is_closed && self.mono_local_binds {
            let types = self.monomorphic_group(group, &names)?;
            let typed = names.into_iter().zip(types).filter_map(|(name, ty)| Some((name.local()?, ty)));
            self.open_locals.monomorphic.extend(typed);
            return Ok(());
        }
        if !is_closed {
            self.solve_enclosing_groups()?;
        }
        let (first_group, first_residual) = (self.groups.len(), self.residual.len());
        let types = self.scoped(|this| {
            this.here.level += 1;
            this.open_group(true);
            this.monomorphic_group(group, &names)
        })?;
        self.has_open_binding |= !is_closed;
        self.simplify_without_givens(first_group, is_closed);
        self.generalises_above = Some(self.here.level);
        self.solve_groups_from(first_group)?;
        self.generalises_above = None;
        let waiting = self.residual.split_off(first_residual);
        let constraints = self.with_what_is_known(waiting);
        self.improve(&mut constraints.iter().map(|asked| (asked.wanted.constraint.clone(), asked)).collect());
        constraints.iter().try_for_each(|asked| self.discharge(asked))?;
        let constraints = self.residual.split_off(first_residual);
        self.trace_group(group, &names, &types, &constraints);
        let is_constant = |decl: &&Decl| match &decl.kind {
            DeclKind::Function(_, clauses) => clauses.iter().all(|clause| clause.patterns.is_empty()),
            _ => true,
        };
        let has_constant = group.iter().any(is_constant);
        let schemes = self.generalise(&types, constraints, self.is_restricted && has_constant);
        for (name, ty) in names.into_iter().zip(schemes) {
            if let (Type::Forall(scheme), false) = (&ty, is_closed) {
                self.generalisation_matters |= name.global().is_some() || has_constant && !scheme.context.is_empty();
                self.generalised_open.extend(name.local().map(|binder| (binder, ty.clone())));
            }
            let is_closed = is_closed && self.is_closed_type(&ty);
            self.bind(name, ty, is_closed);
        }
        Ok(())
    }

    /// The compiler infers a binding's type without the givens around it, so there an instance goes before a given.
    fn simplify_without_givens(&mut self, first_group: usize, is_closed: bool) {
        let nothing = self.solver_givens(&self.no_equations, Vec::new());
        for group in first_group..self.groups.len() {
            for wanted in std::mem::take(&mut self.groups[group].wanted) {
                self.note_constrained_existentials(&wanted.constraint);
                if !is_closed
                    && let Answer::Solved(found) | Answer::Stuck(found) = self.probe(&wanted.constraint, &nothing)
                {
                    self.generalisation_matters |= found.has_rivals();
                }
                let parts = match wanted.context.assumptions == self.here.assumptions {
                    true => self.simplified(&wanted.constraint, &nothing, wanted.context.level),
                    false => vec![wanted.constraint.clone()],
                };
                let parts = parts.into_iter().map(|constraint| Wanted { constraint, ..wanted.clone() });
                self.groups[group].wanted.extend(parts);
            }
        }
    }

    fn monomorphic_group(&mut self, group: &[&'p Decl], names: &[&Ident]) -> Result<Vec<Type>> {
        let types: Vec<Type> = names.iter().map(|_| self.fresh()).collect();
        names.iter().zip(&types).for_each(|(name, ty)| self.bind(name, ty.clone(), false));
        for decl in group {
            match &decl.kind {
                DeclKind::PatternBinding(pattern, rhs) => {
                    let ty = self.fresh();
                    self.lazy_pattern(pattern, &ty)?;
                    self.rhs(rhs, &ty)?;
                }
                DeclKind::Function(name, _) => {
                    let ty =
                        self.variables.get(&name.target).map(|known| known.ty.clone()).unwrap_or_else(|| self.fresh());
                    self.signed_function(decl, &ty, None, |_| true)?;
                }
                _ => {}
            }
        }
        Ok(types)
    }

    /// Quantifies over the unknowns that belong to the group, and the constraints on them. Any other constraint
    /// must hold at the type that the uses of the group give it:
    ///
    /// ```haskell
    /// initial Retries = attempts where attempts = 3   -- `Num Int` holds, and `Num a` does not
    /// ```
    pub fn generalise(&mut self, types: &[Type], constraints: Vec<Wanted>, is_restricted: bool) -> Vec<Type> {
        let level = self.here.level;
        let own = |this: &Self, ty: &Type| -> Vec<MetaId> {
            this.metas.unsolved_in(ty).into_iter().filter(|&meta| this.metas.level(meta) > level).collect()
        };
        if is_restricted {
            let constrained: Vec<MetaId> =
                constraints.iter().flat_map(|wanted| own(self, &wanted.constraint)).collect();
            constrained.into_iter().for_each(|meta| self.metas.lower(meta, level));
        }
        let mut quantified: indexmap::IndexSet<MetaId> = types.iter().flat_map(|ty| own(self, ty)).collect();
        let (mut context, mut others) = (indexmap::IndexSet::new(), constraints);
        // A constraint brings in its other unknowns, which a functional dependency may determine.
        while let Some(at) =
            others.iter().position(|wanted| own(self, &wanted.constraint).iter().any(|meta| quantified.contains(meta)))
        {
            let constraint = self.metas.zonk(&others.remove(at).constraint);
            quantified.extend(own(self, &constraint));
            context.insert(constraint);
        }
        self.groups[self.here.group].wanted.extend(others);
        let binders: Vec<Binder> = quantified
            .iter()
            .map(|meta| Binder { name: intern(&format!("t{}", meta.0)), kind: None, inferred: true })
            .collect();
        let abstracted = |ty: &Type| {
            self.metas.zonk(ty).replace(&mut |part| match part {
                Type::Meta(meta) => quantified.get_index_of(meta).map(|at| binders[at].to_type()),
                _ => None,
            })
        };
        let context: Vec<Type> = context.iter().map(abstracted).collect();
        let schemes = types.iter().map(|ty| Type::forall(binders.clone(), context.clone(), abstracted(ty))).collect();
        for (meta, binder) in quantified.into_iter().zip(&binders) {
            let skolem = self.skolems_for(std::slice::from_ref(binder)).apply(&binder.to_type());
            self.metas.set(meta, skolem);
        }
        schemes
    }
}
