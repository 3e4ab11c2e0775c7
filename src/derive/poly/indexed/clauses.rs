//! The functions that take no argument for a parameter: `geq`, `gcompare`, `gshowsPrec`, and those that read a type off
//! a value.

use super::relation::{Relation, orderings};
use crate::derive::code::{CodeClause, CodeExpr, Function, Reference, or_absurd};
use crate::derive::poly::{Environment, Operation, Specialisation, Specialiser, Stop, Variables};
use crate::derive::refusal::{Hindrance, RefusalSite};
use crate::derive::{known, support};
use crate::syntax::prefix_form;
use crate::types::{Binder, Constructor, DataType, Kind, Type};

impl Specialiser<'_> {
    pub(in crate::derive::poly) fn indexed_function(
        &mut self,
        wanted: &Specialisation,
        relation: Relation,
        data: &DataType,
    ) -> Result<Function, Stop> {
        let Some((last, fixed)) = data.parameters.split_last() else { return Err(Hindrance::NoIndex.into()) };
        let is_at_index = wanted.operation == Operation::AtIndex(relation);
        let kind = self.project.kind_of(data.name);
        if is_at_index && kind.parameters().last() != Some(&&Kind::Star) {
            return Err(Hindrance::NoValues(kind).into());
        }
        if relation != Relation::Show {
            // A proof needs both sides to have one kind.
            self.check_kinds_are_shown(data)?;
        }
        let mut outer = Environment::default();
        outer.constrainable = fixed.iter().map(|binder| binder.name).collect();
        outer.givens = wanted.context.clone();
        let mut clauses = Vec::new();
        for (position, original) in data.constructors.iter().enumerate() {
            let (constructor, env) = outer.inside(original, outer.constrainable.iter().copied());
            let made = match relation {
                _ if is_at_index => self.at_index(relation, &constructor, env).map(|clause| vec![clause]),
                Relation::Show => self.showing(&constructor, &env).map(|clause| vec![clause]),
                _ => self.comparing(relation, &constructor, env, position + 1 == data.constructors.len()),
            };
            clauses.extend(made.map_err(|stop| stop.under(original, wanted))?);
        }
        if relation == Relation::Eq && !is_at_index && data.constructors.len() > 1 {
            let body = CodeExpr::global(known::nothing());
            clauses.push(CodeClause { patterns: vec![CodeExpr::wildcard(); 2], body });
        }
        let takes_precedence = relation == Relation::Show && !is_at_index;
        let clauses = or_absurd(clauses, Vec::from_iter(takes_precedence.then(CodeExpr::wildcard)));

        let family = Type::Con(data.name).applied(fixed.iter().map(Binder::to_type));
        // A quantified constraint must not shadow an index.
        let quantified = wanted.context.iter().flat_map(|constraint| constraint.split_forall().0);
        let mut variables = Variables::avoiding(fixed.iter().chain(quantified).map(|binder| binder.name));
        let [index, other] = [last.name.as_str(), ""].map(|name| Type::Var(variables.fresh(name, &Kind::Star)));
        let ty = match is_at_index {
            true => Type::function(Type::app(family, index.clone()), relation.plain_type(index)),
            false => relation.indexed_type(self.project, &family, [index, other]),
        };
        Ok(Function {
            name: Reference::Specialised(wanted.clone()),
            summary: wanted.operation.summary(&format!("@{}@", Type::Con(data.name))),
            ty: Type::forall(Vec::new(), wanted.context.clone(), ty),
            clauses,
        })
    }

    /// Refuses a constructor that hides a kind.
    fn check_kinds_are_shown(&self, data: &DataType) -> Result<(), Stop> {
        let Ok(kinds) = self.project.group_kinds(&crate::derive::algebra::members_with(self.project, data.name)) else {
            return Ok(());
        };
        for constructor in &data.constructors {
            let of_variables = kinds.constructors[&constructor.name].iter().flat_map(|binder| &binder.kind);
            let mut variables = of_variables.flat_map(|kind| kind.to_type().free_variables());
            if let Some(hidden) = variables.find(|name| !kinds.variables.contains(name)) {
                return Err(Stop::from(Hindrance::MayDiffer(Type::Var(hidden)))
                    .within(self.project, RefusalSite::whole(constructor.name)));
            }
        }
        Ok(())
    }

    /// The constructors are ordered as they are declared.
    fn comparing(
        &mut self,
        relation: Relation,
        constructor: &Constructor,
        env: Environment,
        is_last: bool,
    ) -> Result<Vec<CodeClause>, Stop> {
        let body = self.comparison(Operation::Indexed(relation), constructor, env)?;
        let mut clauses =
            vec![CodeClause { patterns: vec![pattern(constructor, "x"), pattern(constructor, "y")], body }];
        if relation == Relation::Ord && !is_last {
            let [less, _, greater] = orderings(self.project).map(CodeExpr::global);
            clauses.push(CodeClause { patterns: vec![pattern(constructor, "x"), CodeExpr::wildcard()], body: less });
            clauses.push(CodeClause { patterns: vec![CodeExpr::wildcard(), pattern(constructor, "y")], body: greater });
        }
        Ok(clauses)
    }

    fn showing(&mut self, constructor: &Constructor, env: &Environment) -> Result<CodeClause, Stop> {
        const OF_ARGUMENTS: usize = 11;
        let mut fields = Vec::new();
        for (position, (ty, value)) in env.neighbours.iter().enumerate() {
            let term = self.related(Relation::Show, ty, env);
            let term =
                term.map_err(|stop| stop.within(self.project, RefusalSite::field(constructor.name, position)))?;
            fields.push(term.applied([CodeExpr::number(OF_ARGUMENTS), value.clone()]));
        }
        let (precedence, name) = (CodeExpr::local("d"), CodeExpr::string(&prefix_form(&constructor.name.base)));
        let body = CodeExpr::call(support::shows_application(), [precedence.clone(), name, CodeExpr::list(fields)]);
        Ok(CodeClause { patterns: vec![precedence, pattern(constructor, "x")], body })
    }

    /// The relation at the index that the constructor gives. There is only one value, so all its variables agree.
    fn at_index(
        &mut self,
        relation: Relation,
        constructor: &Constructor,
        mut env: Environment,
    ) -> Result<CodeClause, Stop> {
        env.agreement.learn(&Type::tuple(constructor.variables().map(Binder::to_type).collect()));
        let Type::App(_, index) = constructor.refined_result() else { return Err(Hindrance::NoIndex.into()) };
        let body = self.related(relation, &index, &env);
        let body = body.map_err(|stop| stop.within(self.project, RefusalSite::whole(constructor.name)))?;
        Ok(CodeClause { patterns: vec![pattern(constructor, "x")], body })
    }
}

fn pattern(constructor: &Constructor, stem: &str) -> CodeExpr {
    CodeExpr::call(constructor.name, CodeExpr::locals(stem, constructor.fields.len()))
}
