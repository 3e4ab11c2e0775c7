//! Turns the unknowns of an inferred type into variables, and the constraints on them into its context.

use indexmap::IndexSet;

use super::solving::Knowledge;
use super::{ScopeId, Typer, Wanted};
use crate::check::fault::{Checks, FaultKind};
use crate::source::{Extension, intern};
use crate::types::{Binder, MetaId, Skolem, Type, TypeSet};

/// What the names of inferred variables start with. They are shown in messages.
const MARK: &str = "τ";

pub(super) fn is_generalised(skolem: &Skolem) -> bool {
    skolem.name.starts_with(MARK)
}

impl Typer<'_, '_> {
    pub(super) fn generalised(&mut self, infer: impl FnOnce(&mut Self) -> Checks<Type>) -> Checks<Type> {
        let types = self.generalise(false, |this| infer(this).map(|ty| vec![ty]))?;
        Ok(types.into_iter().next().unwrap_or_else(|| self.fresh()))
    }

    /// Generalises each of the types that `infer` gives. If `is_restricted`, no constrained unknown is.
    pub(super) fn generalise(
        &mut self,
        is_restricted: bool,
        infer: impl FnOnce(&mut Self) -> Checks<Vec<Type>>,
    ) -> Checks<Vec<Type>> {
        let (outer_level, earlier) = (self.level(), self.wanteds.len());
        let (scope, types) = self.scoped(|this| {
            this.enter(&[]);
            let scope = this.here.scope;
            infer(this).map(|types| (scope, types))
        })?;
        // GHC simplifies these without the givens around the binding, so an instance can pre-empt one of those.
        let own = self.wanteds.split_off(earlier);
        let stuck = self.simplify(own, Some(scope))?;
        let candidates = self.floatable(&stuck, scope);
        for meta in self.monomorphic(&candidates, outer_level, is_restricted) {
            self.metas.lower(meta, outer_level);
        }

        let plans: Vec<_> = types.iter().map(|ty| self.quantifiable(ty, &candidates, outer_level)).collect();
        let mut quantified: IndexSet<MetaId> = IndexSet::new();
        for (metas, context) in &plans {
            quantified.extend(metas);
            context.iter().try_for_each(|wanted| self.may_be_inferred(wanted))?;
        }
        for &meta in &quantified {
            let skolem = self.metas.fresh_skolem(intern(MARK), outer_level + 1);
            self.metas.set(meta, Type::Skolem(skolem));
        }
        let mut schemes = Vec::new();
        for (ty, (metas, context)) in types.iter().zip(plans) {
            let context =
                self.without_implied(context.iter().map(|wanted| self.metas.zonk(&wanted.constraint)).collect());
            schemes.push(self.abstracted(&metas, &context, ty));
            self.scopes[scope.0].givens.extend(context);
        }
        let left = if quantified.is_empty() { stuck } else { self.simplify(stuck, Some(scope))? };
        self.wanteds.extend(left);
        Ok(schemes)
    }

    /// The stuck constraints that depend on no variable or equation of a scope inside this one.
    fn floatable(&self, stuck: &[Wanted], scope: ScopeId) -> Vec<Wanted> {
        let (level, mut knowledge) = (self.scope(scope).level, Knowledge::within(Some(scope)));
        let mut floatable = Vec::new();
        for wanted in stuck {
            let constraint = self.metas.zonk(&wanted.constraint);
            let is_inner = constraint.any(&mut |part| matches!(part, Type::Skolem(skolem) if skolem.level > level));
            if !is_inner && self.known(wanted.scope, &mut knowledge).touchable_from <= level {
                floatable.push(Wanted { constraint, ..*wanted });
            }
        }
        floatable
    }

    /// The unknowns that types from outside determine, or that the monomorphism restriction holds back.
    fn monomorphic(&self, candidates: &[Wanted], outer_level: usize, is_restricted: bool) -> IndexSet<MetaId> {
        let constraints = candidates.iter().map(|wanted| wanted.constraint.clone());
        if is_restricted {
            return constraints.flat_map(|constraint| self.metas.unsolved_in(&constraint)).collect();
        }
        let implications: Vec<_> =
            self.solver.with_superclasses(constraints).iter().flat_map(|each| self.determinations(each)).collect();
        let mut fixed = IndexSet::new();
        loop {
            let known = fixed.len();
            for (from, to) in &implications {
                if from.iter().all(|meta| self.metas.level(*meta) <= outer_level || fixed.contains(meta)) {
                    fixed.extend(to.iter().copied());
                }
            }
            if fixed.len() == known {
                return fixed;
            }
        }
    }

    /// Which unknowns of a constraint determine which others.
    fn determinations(&self, constraint: &Type) -> Vec<(Vec<MetaId>, Vec<MetaId>)> {
        let arguments = constraint.spine().1;
        let dependencies = match constraint.head_name().and_then(|name| self.project.class(name)) {
            _ if constraint.as_equality().is_some() => vec![(vec![0], vec![1]), (vec![1], vec![0])],
            class => class.map(|class| class.dependencies.clone()).unwrap_or_default(),
        };
        let unknowns = |positions: &[usize], read: fn(&Type) -> Type| -> Vec<MetaId> {
            positions
                .iter()
                .filter_map(|&at| arguments.get(at))
                .flat_map(|ty| self.metas.unsolved_in(&read(ty)))
                .collect()
        };
        // The result of a family does not determine its arguments.
        let outside_families =
            |ty: &Type| ty.replace(&mut |part| matches!(part, Type::Family(..)).then(|| Type::tuple(Vec::new())));
        dependencies.iter().map(|(from, to)| (unknowns(from, Type::clone), unknowns(to, outside_families))).collect()
    }

    /// The type's own unknowns, with the constraints that mention them and the further unknowns of those.
    fn quantifiable<'w>(
        &self,
        ty: &Type,
        candidates: &'w [Wanted],
        outer_level: usize,
    ) -> (IndexSet<MetaId>, Vec<&'w Wanted>) {
        let own =
            |ty: &Type| self.metas.unsolved_in(ty).into_iter().filter(|meta| self.metas.level(*meta) > outer_level);
        let may_be_context = |wanted: &&Wanted| {
            let is_family = |side: &Type| matches!(side, Type::Family(..));
            wanted.constraint.as_equality().is_none_or(|(left, right)| is_family(left) || is_family(right))
        };
        let mut metas: IndexSet<MetaId> = own(ty).collect();
        let (mut context, mut rest): (Vec<&Wanted>, Vec<&Wanted>) =
            (Vec::new(), candidates.iter().filter(may_be_context).collect());
        loop {
            let joined: Vec<_> =
                rest.extract_if(.., |wanted| own(&wanted.constraint).any(|meta| metas.contains(&meta))).collect();
            if joined.is_empty() {
                return (metas, context);
            }
            metas.extend(joined.iter().flat_map(|wanted| own(&wanted.constraint)));
            context.extend(joined);
        }
    }

    /// An inferred type must be one that the module could have written.
    fn may_be_inferred(&self, wanted: &Wanted) -> Checks {
        let is_variable = |ty: &&Type| matches!(ty.head(), Type::Meta(_) | Type::Skolem(_));
        let (what, extension) = match wanted.constraint.as_equality() {
            Some(_) if self.module.source.extensions.allows_equalities() => return Ok(()),
            Some(_) => ("an inferred equality", Extension::TypeFamilies),
            None if wanted.constraint.head_name().is_none() || wanted.constraint.spine().1.iter().all(is_variable) => {
                return Ok(());
            }
            None => ("an inferred constraint on a type that is no variable", Extension::FlexibleContexts),
        };
        if self.has(extension) { Ok(()) } else { Err(FaultKind::NeedsExtension { what, extension }.at(wanted.span)) }
    }

    fn without_implied(&self, context: TypeSet) -> Vec<Type> {
        let implied = self.solver.with_superclasses(context.iter().flat_map(|each| self.solver.superclasses(each)));
        context.into_iter().filter(|constraint| !implied.contains(constraint)).collect()
    }

    /// The variables are named by their position, so that two inferences of one type give equal results.
    fn abstracted(&self, metas: &IndexSet<MetaId>, context: &[Type], ty: &Type) -> Type {
        let skolems: Vec<Type> = metas.iter().map(|meta| self.metas.zonk(&Type::Meta(*meta))).collect();
        let binder = |position| Binder { inferred: true, ..Binder::named(intern(&format!("{MARK}{position}"))) };
        let abstracted = |ty: &Type| {
            let variable =
                |part: &Type| skolems.iter().position(|skolem| skolem == part).map(|at| binder(at).to_type());
            self.metas.zonk(ty).replace(&mut { variable })
        };
        Type::forall((0..skolems.len()).map(binder).collect(), context.iter().map(abstracted).collect(), abstracted(ty))
    }
}
