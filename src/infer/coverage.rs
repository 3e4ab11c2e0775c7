//! Finds the matches that leave out only impossible cases. Without GADTs they look incomplete.

use std::borrow::Borrow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checker, fresh_skolem};
use crate::diagnostic::Span;
use crate::project::Project;
use crate::proof::Equations;
use crate::syntax::{Clause, Name, NodeId, Pat, PatKind, builtin};
use crate::types::{Constructor, DataType, Substitution, Type, match_type};

/// How many cases are looked at in one match. There can be exponentially many.
const MAX_CASES: usize = 20_000;

pub(super) struct Match<'p> {
    clauses: &'p [Clause],
    parameters: Vec<Type>,
    result: Type,
    assumptions: usize,
    span: Span,
}

/// A pattern, reduced to what decides whether it matches.
#[derive(Clone)]
enum Shape {
    Any,
    Constructor(Arc<Constructor>, Vec<Shape>),
    /// A literal, a view or a synonym, which is not counted on to match.
    Opaque,
}

impl<'p> Checker<'_, 'p> {
    pub fn note_match(&mut self, clauses: &'p [Clause], parameters: &[Type], result: &Type, span: Span) {
        let span = clauses.last().map_or(span, |last| last.span);
        let (parameters, result) = (parameters.to_vec(), result.clone());
        self.matches.push(Match { clauses, parameters, result, assumptions: self.here.assumptions, span });
    }

    pub fn find_complete_matches(&mut self) {
        let coverage = Coverage { project: self.project, ignored: &FxHashSet::default() };
        let is_gadt = |data: Option<Arc<DataType>>| {
            data.is_some_and(|data| data.constructors.iter().any(|c| self.is_witnessed(c.name)))
        };
        let is_of_gadt = |pattern: &Pat| {
            let constructor = pattern.constructor().and_then(|name| self.project.constructor(name.global()?));
            is_gadt(constructor.and_then(|found| self.project.data_type(found.data_type)))
        };
        let is_complete = |Match { clauses, parameters, assumptions, .. }: &&Match| {
            let mut patterns = clauses.iter().flat_map(|clause| &clause.patterns).flat_map(Pat::descendants);
            if !clauses.is_empty() && !patterns.any(is_of_gadt) {
                return false;
            }
            let total = clauses.iter().filter(|clause| clause.rhs.always_succeeds());
            if coverage.lists_every_constructor(total.clone().map(|clause| &clause.patterns[..])) {
                return true;
            }
            let types: Vec<Type> = parameters.iter().map(|ty| self.metas.zonk(ty)).collect();
            let equations = self.givens(*assumptions).all;
            if let ([], [ty]) = (clauses, &types[..]) {
                let data = equations.normalise(ty).head_name().and_then(|name| self.project.data_type(name));
                let mut constructors = data.iter().flat_map(|data| &data.constructors);
                return constructors.all(|constructor| refine(constructor, ty, &equations).1.is_contradictory())
                    && is_gadt(data);
            }
            let rows: Vec<Vec<Shape>> =
                total.map(|clause| clause.patterns.iter().map(|pattern| coverage.shape(pattern)).collect()).collect();
            coverage.covers(&rows, &types, Some(&equations), &mut { MAX_CASES })
        };
        self.facts.complete_matches = self.matches.iter().filter(is_complete).map(|found| found.span).collect();
        let is_beyond_variables = |found: &&Match| {
            let result = self.metas.zonk(&found.result);
            result.any(&mut |part| matches!(part, Type::Forall(_)))
                || result.head_name().is_some_and(|name| name.base.ends_with('#'))
        };
        self.facts.matches_beyond_variables =
            self.matches.iter().filter(is_beyond_variables).map(|found| found.span).collect();
    }
}

/// Whether the rows match every value, when no equation rules any out. The `ignored` patterns count as wildcards.
pub fn is_exhaustive(project: &Project, rows: &[Vec<&Pat>], ignored: &FxHashSet<NodeId>) -> bool {
    let coverage = Coverage { project, ignored };
    if coverage.lists_every_constructor(rows.iter().map(Vec::as_slice)) {
        return true;
    }
    let rows: Vec<Vec<Shape>> =
        rows.iter().map(|row| row.iter().map(|pattern| coverage.shape(pattern)).collect()).collect();
    let types = vec![Type::tuple(Vec::new()); rows.first().map_or(0, Vec::len)];
    coverage.covers(&rows, &types, None, &mut { MAX_CASES })
}

/// The types of the constructor's fields, and what is known once a value of type `ty` has matched it.
fn refine<'f>(constructor: &Constructor, ty: &Type, equations: &Equations<'f>) -> (Vec<Type>, Equations<'f>) {
    let mut types: Substitution =
        constructor.variables().map(|binder| (binder.name, fresh_skolem(binder.name, 0))).collect();
    let mut known = Substitution::default();
    if match_type(&constructor.result, &equations.normalise(ty), &mut known) {
        types.extend(known);
    }
    let mut refined = equations.clone();
    constructor
        .equations
        .iter()
        .for_each(|equation| refined.assume(&types.apply(&equation.left), &types.apply(&equation.right)));
    (constructor.fields.iter().map(|field| types.apply(&field.ty)).collect(), refined)
}

fn has_catch_all(rows: &[Vec<Shape>]) -> bool {
    rows.iter().any(|row| row.iter().all(|shape| matches!(shape, Shape::Any)))
}

struct Coverage<'c> {
    project: &'c Project,
    ignored: &'c FxHashSet<NodeId>,
}

impl Coverage<'_> {
    /// The usual complete match, which needs no search: a row for each constructor, that tests nothing else.
    fn lists_every_constructor<'r, P: Borrow<Pat> + 'r>(&self, rows: impl Iterator<Item = &'r [P]>) -> bool {
        let only_test = |row: &[P]| {
            let mut tests = row.iter().map(P::borrow).enumerate().filter(|(_, pattern)| !pattern.matches_anything());
            let (column, test) = tests.next().filter(|_| tests.next().is_none())?;
            let PatKind::Con { constructor, arguments, .. } = &test.without_parens().kind else { return None };
            Some((column, constructor.global()?)).filter(|_| arguments.iter().all(Pat::matches_anything))
        };
        let listed: Vec<(usize, Name)> = rows.filter_map(only_test).collect();
        let Some(&(column, first)) = listed.first() else { return false };
        let data = self.project.constructor(first).and_then(|first| self.project.data_type(first.data_type));
        let listed = FxHashSet::from_iter(listed);
        data.is_some_and(|data| data.constructors.iter().all(|sibling| listed.contains(&(column, sibling.name))))
    }

    fn shape(&self, pattern: &Pat) -> Shape {
        let built = |name, parts| {
            self.project.constructor(name).map_or(Shape::Opaque, |found| Shape::Constructor(found, parts))
        };
        let parts = || {
            let mut parts = Vec::new();
            pattern.for_each_child(|part| parts.push(self.shape(part)));
            parts
        };
        match &pattern.kind {
            _ if self.ignored.contains(&pattern.id) => Shape::Any,
            PatKind::Var(_) | PatKind::Wildcard | PatKind::Lazy(_) => Shape::Any,
            PatKind::Paren(inner) | PatKind::As(_, inner) | PatKind::Bang(inner) | PatKind::Typed(inner, _) => {
                self.shape(inner)
            }
            PatKind::Tuple(components) => built(builtin::tuple(components.len()), parts()),
            PatKind::List(_) => parts()
                .into_iter()
                .rfold(built(builtin::list(), Vec::new()), |rest, first| built(builtin::cons(), vec![first, rest])),
            PatKind::Con { constructor, .. } => constructor.global().map_or(Shape::Opaque, |name| built(name, parts())),
            PatKind::Record(constructor, fields) => {
                match constructor.global().and_then(|name| self.project.constructor(name)) {
                    Some(found) => {
                        let written = |label| fields.fields.iter().find(|field| Some(field.name.base) == label);
                        let parts = found
                            .fields
                            .iter()
                            .map(|field| written(field.label).map_or(Shape::Any, |field| self.shape(&field.value)));
                        Shape::Constructor(found.clone(), parts.collect())
                    }
                    None => Shape::Opaque,
                }
            }
            _ => Shape::Opaque,
        }
    }

    /// Whether the type has one constructor, which the equations rule out. GHC sees that without a match.
    fn is_refuted(&self, ty: &Type, equations: &Equations) -> bool {
        let data = equations.normalise(ty).head_name().and_then(|name| self.project.data_type(name));
        data.is_some_and(
            |data| matches!(&data.constructors[..], [only] if refine(only, ty, equations).1.is_contradictory()),
        )
    }

    fn covers(&self, rows: &[Vec<Shape>], types: &[Type], equations: Option<&Equations>, budget: &mut usize) -> bool {
        if equations.is_some_and(Equations::is_contradictory) || has_catch_all(rows) {
            return true;
        }
        if let (Some(equations), []) = (equations, rows) {
            return types.iter().any(|ty| self.is_refuted(ty, equations));
        }
        let (Some((ty, later)), false, 1..) = (types.split_first(), rows.is_empty(), *budget) else { return false };
        *budget -= 1;
        let (mut by_constructor, mut general) = (FxHashMap::<Name, Vec<Vec<Shape>>>::default(), Vec::new());
        let mut matched = None;
        for (first, rest) in rows.iter().filter_map(|row| row.split_first()) {
            match first {
                Shape::Constructor(constructor, parts) => {
                    matched = Some(constructor);
                    by_constructor.entry(constructor.name).or_default().push([parts, rest].concat());
                }
                Shape::Any => general.push(rest.to_vec()),
                Shape::Opaque => {}
            }
        }
        let Some(matched) = matched else { return self.covers(&general, later, equations, budget) };
        let siblings = self
            .project
            .data_type(matched.data_type)
            .map_or_else(|| vec![matched.clone()], |data| data.constructors.clone());
        siblings.iter().all(|constructor| {
            let mut rows = by_constructor.remove(&constructor.name).unwrap_or_default();
            if has_catch_all(&rows) {
                return true;
            }
            rows.extend(general.iter().map(|rest| [&vec![Shape::Any; constructor.fields.len()][..], rest].concat()));
            let (fields, refined) = equations.map(|known| refine(constructor, ty, known)).unzip();
            let fields = fields.unwrap_or_else(|| vec![ty.clone(); constructor.fields.len()]);
            self.covers(&rows, &[&fields, later].concat(), refined.as_ref(), budget)
        })
    }
}
