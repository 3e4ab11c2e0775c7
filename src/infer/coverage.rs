//! Finds the matches that leave out only impossible cases. Without GADTs they look incomplete.

use std::sync::Arc;

use super::checker::Checker;
use crate::diagnostic::Span;
use crate::proof::Equations;
use crate::syntax::{Clause, Pat, PatKind, builtin};
use crate::types::{Constructor, Substitution, Type, match_type};

/// How many cases are looked at in one match. There can be exponentially many.
const MAX_CASES: usize = 20_000;

pub(super) struct Match<'p> {
    clauses: &'p [Clause],
    parameters: Vec<Type>,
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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Missing {
    Nothing,
    OnlyImpossible,
    Possible,
}

impl<'p> Checker<'_, 'p> {
    pub fn note_match(&mut self, clauses: &'p [Clause], parameters: &[Type], span: Span) {
        let span = clauses.last().map_or(span, |last| last.span);
        self.matches.push(Match { clauses, parameters: parameters.to_vec(), assumptions: self.here.assumptions, span });
    }

    pub fn find_impossible_cases(&mut self) {
        for Match { clauses, parameters, assumptions, span } in std::mem::take(&mut self.matches) {
            let patterns = || clauses.iter().flat_map(|clause| &clause.patterns).flat_map(Pat::descendants);
            let is_witnessed = |pattern: &Pat| pattern.constructor().and_then(|name| name.global()).is_some_and(|name| {
                let siblings = self.project.constructor(name).and_then(|found| self.project.data_type(found.data_type));
                siblings.is_some_and(|data| data.constructors.iter().any(|sibling| self.is_witnessed(sibling.name)))
            });
            if !clauses.is_empty() && !patterns().any(is_witnessed) {
                continue;
            }
            let total = clauses.iter().filter(|clause| clause.rhs.always_succeeds());
            let rows: Vec<Vec<Shape>> = total.map(|clause| clause.patterns.iter().map(|pattern| self.shape(pattern)).collect()).collect();
            let types: Vec<Type> = parameters.iter().map(|ty| self.metas.zonk(ty)).collect();
            let equations = self.givens(assumptions).all;
            let missing = match types.first().filter(|_| clauses.is_empty()) {
                Some(ty) => self.missing_from_empty_case(ty, &equations),
                None => self.missing(&rows, &types, &equations, &mut { MAX_CASES }),
            };
            if missing == Missing::OnlyImpossible {
                self.facts.incomplete_without_equations.push(span);
            }
        }
    }

    fn shape(&self, pattern: &Pat) -> Shape {
        let built = |name, parts| self.project.constructor(name).map_or(Shape::Opaque, |found| Shape::Constructor(found, parts));
        let parts = || pattern.children().into_iter().map(|part| self.shape(part)).collect::<Vec<_>>();
        match &pattern.kind {
            PatKind::Var(_) | PatKind::Wildcard | PatKind::Lazy(_) => Shape::Any,
            PatKind::Paren(inner) | PatKind::As(_, inner) | PatKind::Bang(inner) | PatKind::Typed(inner, _) => self.shape(inner),
            PatKind::Tuple(components) => built(builtin::tuple(components.len()), parts()),
            PatKind::List(_) => {
                parts().into_iter().rfold(built(builtin::list(), Vec::new()), |rest, first| built(builtin::cons(), vec![first, rest]))
            }
            PatKind::Con { constructor, .. } => constructor.global().map_or(Shape::Opaque, |name| built(name, parts())),
            PatKind::Record(constructor, fields) => match constructor.global().and_then(|name| self.project.constructor(name)) {
                Some(found) => {
                    let written = |label| fields.fields.iter().find(|field| Some(field.name.base) == label);
                    let parts = found.fields.iter().map(|field| written(field.label).map_or(Shape::Any, |field| self.shape(&field.value)));
                    Shape::Constructor(found.clone(), parts.collect())
                }
                None => Shape::Opaque,
            },
            _ => Shape::Opaque,
        }
    }

    fn missing_from_empty_case(&mut self, ty: &Type, equations: &Equations) -> Missing {
        let data = equations.normalise(ty).head_name().and_then(|name| self.project.data_type(name));
        let constructors = data.iter().flat_map(|data| &data.constructors);
        let cases = constructors.map(|constructor| match self.refine(constructor, ty, equations).1.is_contradictory() {
            true if self.is_witnessed(constructor.name) => Missing::OnlyImpossible,
            true => Missing::Nothing,
            false => Missing::Possible,
        });
        cases.collect::<Vec<_>>().into_iter().max().unwrap_or(Missing::Nothing)
    }

    /// The types of the constructor's fields, and what is known once a value of type `ty` has matched it.
    fn refine<'f>(&mut self, constructor: &Constructor, ty: &Type, equations: &Equations<'f>) -> (Vec<Type>, Equations<'f>) {
        let mut types = self.skolems_for(&constructor.variables().cloned().collect::<Vec<_>>());
        let mut known = Substitution::default();
        if match_type(&constructor.result, &equations.normalise(ty), &mut known) {
            types.extend(known);
        }
        let mut refined = equations.clone();
        constructor.equations.iter().for_each(|equation| refined.assume(&types.apply(&equation.left), &types.apply(&equation.right)));
        (constructor.fields.iter().map(|field| types.apply(&field.ty)).collect(), refined)
    }

    fn missing(&mut self, rows: &[Vec<Shape>], types: &[Type], equations: &Equations, budget: &mut usize) -> Missing {
        if rows.iter().any(|row| row.iter().all(|shape| matches!(shape, Shape::Any))) {
            return Missing::Nothing;
        }
        let (Some((ty, later)), false, 1..) = (types.split_first(), rows.is_empty(), *budget) else {
            return if equations.is_contradictory() { Missing::OnlyImpossible } else { Missing::Possible };
        };
        *budget -= 1;
        let matched = rows.iter().find_map(|row| match row.first() {
            Some(Shape::Constructor(constructor, _)) => Some(constructor),
            _ => None,
        });
        let Some(matched) = matched else {
            let rest = rows.iter().filter(|row| matches!(row.first(), Some(Shape::Any))).map(|row| row[1..].to_vec());
            return self.missing(&rest.collect::<Vec<_>>(), later, equations, budget);
        };
        let mut worst = Missing::Nothing;
        let siblings = self.project.data_type(matched.data_type).map(|data| data.constructors.clone());
        for constructor in siblings.unwrap_or_else(|| vec![matched.clone()]) {
            let narrowed = rows.iter().filter_map(|row| match row.first()? {
                Shape::Any => Some([&vec![Shape::Any; constructor.fields.len()], &row[1..]].concat()),
                Shape::Constructor(other, parts) if other.name == constructor.name => Some([parts, &row[1..]].concat()),
                _ => None,
            });
            let narrowed: Vec<_> = narrowed.collect();
            let (fields, refined) = self.refine(&constructor, ty, equations);
            worst = worst.max(self.missing(&narrowed, &[&fields, later].concat(), &refined, budget));
            if worst == Missing::Possible {
                break;
            }
        }
        worst
    }
}
