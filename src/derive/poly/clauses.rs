//! The definition of a specialisation: a clause for each constructor.

use super::indexed::Agreement;
use super::{Environment, Operation, Specialisation, Specialiser, Stop, takes_argument};
use crate::derive::code::{CodeClause, CodeExpr, Function, Reference, absurd, capitalised};
use crate::derive::refusal::{Hindrance, RefusalSite};
use crate::derive::{known, unseen};
use crate::project::KindObstacle;
use crate::source::{Word, intern};
use crate::syntax::{Name, builtin};
use crate::types::{Constructor, DataType, Kind, Type, TypeDefinition, unused_name};

/// A constructor, with the operation at each of its fields.
pub(super) struct Alternative {
    pub constructor: Name,
    pub terms: Vec<CodeExpr>,
}

impl Specialiser<'_> {
    pub(super) fn function(&mut self, specialisation: &Specialisation) -> Result<Function, Stop> {
        let (op, subject) = (specialisation.operation, specialisation.subject);
        let kinds = self.parameter_kinds(op, subject);
        if self.project.dependent_parameters(subject).iter().any(|position| specialisation.varying.contains(position)) {
            return Err(KindObstacle::Dependent(subject).into());
        }
        let unreadable = |error: crate::diagnostic::Diagnostic| Hindrance::Unreadable(error.message.clone());
        let definition = (subject != builtin::arrow()).then(|| self.project.type_definition(subject));
        let definition = definition.transpose().map_err(unreadable)?;
        let mut names: Vec<Word> = match &definition {
            Some(TypeDefinition::Data(data))
                if matches!(op, Operation::ToSum | Operation::FromSum | Operation::OpenSum) =>
            {
                return super::sums::conversion(self.project, specialisation, data).map_err(Stop::from);
            }
            Some(TypeDefinition::Data(data))
                if let Operation::Indexed(relation) | Operation::AtIndex(relation) = op =>
            {
                return self.indexed_function(specialisation, relation, data);
            }
            Some(TypeDefinition::Class(_)) => return Ok(self.class_function(specialisation)),
            Some(TypeDefinition::Data(data)) => data.parameters.iter().map(|binder| binder.name).collect(),
            Some(TypeDefinition::Synonym(synonym)) => synonym.parameters.iter().map(|binder| binder.name).collect(),
            Some(TypeDefinition::Family(_)) => return Err(Hindrance::Family(subject).into()),
            None => vec![intern("a"), intern("b")],
        };
        let written = names.len();
        while names.len() < kinds.len() {
            names.push(unused_name("a", |name| names.contains(&name)));
        }

        let (mut env, mut arguments) = (Environment::default(), op.leading_arguments());
        for (position, (&name, kind)) in names.iter().zip(&kinds).enumerate() {
            if specialisation.varying.contains(&position) {
                let argument = CodeExpr::local(&format!("on{}", capitalised(&name)));
                match specialisation.is_only_for_fields(position) {
                    true => env.bind_index(Type::Var(name), kind.clone(), argument.clone()),
                    false => env.bind(Type::Var(name), kind.clone(), argument.clone()),
                }
                arguments.push(argument);
                if op == Operation::Equal && kind.parameters().into_iter().any(takes_argument) {
                    env.indexable.push((name, position));
                }
            } else if self.generic(op).is_none() || !self.is_in_equation(subject, position) {
                env.held.push((name, position));
            }
            if op == Operation::Equal && !env.varies(&Type::Var(name)) && !specialisation.shared.contains(&position) {
                env.shareable.push((name, position));
            }
        }
        env.has_indices = !specialisation.indices.is_empty();
        let mut clauses = match &definition {
            Some(TypeDefinition::Data(data)) => self.data_clauses(specialisation, data, &env)?,
            Some(TypeDefinition::Synonym(synonym)) => {
                env.agreement = Agreement::new(&[], specialisation.shared.iter().map(|&position| names[position]));
                let body = synonym.body.clone().applied(names[written..].iter().map(|&name| Type::Var(name)));
                vec![CodeClause { patterns: Vec::new(), body: self.term_at(op, &body, &Kind::Star, &env)? }]
            }
            _ => vec![CodeClause { patterns: Vec::new(), body: iso_of_function(specialisation) }],
        };
        for clause in &mut clauses {
            clause.patterns.splice(0..0, arguments.iter().cloned());
        }
        Ok(Function {
            name: Reference::Specialised(specialisation.clone()),
            summary: op.summary(&format!("@{}@", Type::Con(subject))),
            ty: self.signature(specialisation, &Type::Con(subject), &kinds, &names),
            clauses,
        })
    }

    fn data_clauses(
        &mut self,
        wanted: &Specialisation,
        data: &DataType,
        env: &Environment,
    ) -> Result<Vec<CodeClause>, Stop> {
        let op = wanted.operation;
        let constructors: Vec<_> = data.constructors.iter().map(|original| self.host.constructor(original)).collect();
        // A refined index is the deeper reason, so it is found before any field is looked at.
        for constructor in &constructors {
            if let Some(cause) = super::indices::obstacle(wanted, constructor, env) {
                return Err(Stop::from(cause)
                    .within(self.project, RefusalSite::whole(constructor.name))
                    .under(constructor, wanted));
            }
        }
        if op == Operation::Equal {
            let clauses = constructors
                .iter()
                .map(|each| self.equating(wanted, each, env).map_err(|stop| stop.under(each, wanted)));
            return Ok(completed(op, clauses.collect::<Result<_, _>>()?));
        }
        let alternatives = constructors
            .iter()
            .map(|constructor| self.alternative(op, constructor, env).map_err(|stop| stop.under(constructor, wanted)));
        let alternatives = alternatives.collect::<Result<Vec<_>, _>>()?;
        match self.generic(op) {
            Some(generic) => Ok(vec![self.generic_clause(generic, data, alternatives)?]),
            None => Ok(clauses_for(op, &alternatives)),
        }
    }

    fn equating(
        &mut self,
        wanted: &Specialisation,
        original: &Constructor,
        env: &Environment,
    ) -> Result<CodeClause, Stop> {
        let (constructor, env) = env.inside(original, wanted.shared.iter().map(|&at| original.universals[at].name));
        let patterns =
            ["x", "y"].map(|stem| CodeExpr::call(original.name, CodeExpr::locals(stem, original.fields.len())));
        Ok(CodeClause { patterns: patterns.into(), body: self.comparison(Operation::Equal, &constructor, env)? })
    }

    fn alternative(&mut self, op: Operation, original: &Constructor, env: &Environment) -> Result<Alternative, Stop> {
        let (constructor, env) = if op.monoid().is_some() {
            env.inside(original, std::iter::empty())
        } else {
            let mut env = env.for_new_clause();
            env.givens.extend(original.context.iter().cloned());
            (original.clone(), env)
        };
        let mut terms = Vec::new();
        for (position, field) in constructor.fields.iter().enumerate() {
            let site = RefusalSite::field(constructor.name, position);
            if self.generic(op).is_some() {
                unseen::check_writable(self.project, site)?;
            } else if op.rebuilds() && env.varies(&field.ty) {
                unseen::check_not_linear(self.project, site)?;
            }
            let term = match field.ty {
                Type::Forall(_) if op == Operation::Iso => self.under_forall(op, &field.ty, &env),
                _ => self.term_at(op, &field.ty, &Kind::Star, &env),
            };
            terms.push(term.map_err(|stop| stop.within(self.project, site))?);
        }
        Ok(Alternative { constructor: constructor.name, terms })
    }
}

impl Alternative {
    fn pattern(&self, stem: &str) -> CodeExpr {
        CodeExpr::call(self.constructor, CodeExpr::locals(stem, self.terms.len()))
    }

    /// Each term, applied to its field in each of the patterns with these stems.
    fn results(&self, stems: &[&str]) -> Vec<CodeExpr> {
        let at = |(position, term): (usize, &CodeExpr)| {
            term.clone().applied(stems.iter().map(|stem| CodeExpr::local(&format!("{stem}{}", position + 1))))
        };
        self.terms.iter().enumerate().map(at).collect()
    }

    /// Runs the actions from the left, and builds the constructor from their results.
    fn sequenced(&self, actions: Vec<CodeExpr>, finish: Name) -> CodeExpr {
        let (mut steps, mut fields) = (Vec::new(), Vec::new());
        for (action, result) in actions.into_iter().zip(CodeExpr::locals("z", self.terms.len())) {
            match action {
                CodeExpr::App(head, value) if *head == CodeExpr::global(known::return_value()) => fields.extend(value),
                _ => {
                    fields.push(result.clone());
                    steps.push((result, action));
                }
            }
        }
        let last = CodeExpr::call(finish, [CodeExpr::call(self.constructor, fields)]);
        if steps.is_empty() { last } else { CodeExpr::Do(steps, Box::new(last)) }
    }

    fn clause(&self, op: Operation) -> CodeClause {
        let stems: &[&str] = if op == Operation::Zip { &["x", "y"] } else { &["x"] };
        let mut results = self.results(stems);
        let body = match (op, op.monoid()) {
            (_, Some((unit, operator))) => {
                // Only `reduce` may be given an operator for which the unit is not neutral.
                results.retain(|result| op == Operation::Reduce || *result != unit);
                joined(results, &operator, unit)
            }
            (Operation::Zip, _) => self.sequenced(results, known::just()),
            (Operation::MapM, _) => self.sequenced(results, known::return_value()),
            _ => CodeExpr::call(self.constructor, results),
        };
        CodeClause { patterns: stems.iter().map(|stem| self.pattern(stem)).collect(), body }
    }
}

/// The operands, nested to the right.
pub(super) fn joined(operands: Vec<CodeExpr>, operator: &CodeExpr, unit: CodeExpr) -> CodeExpr {
    operands.into_iter().rev().reduce(|right, left| operator.clone().applied([left, right])).unwrap_or(unit)
}

fn clauses_for(op: Operation, alternatives: &[Alternative]) -> Vec<CodeClause> {
    let x = CodeExpr::local("x");
    if op == Operation::Iso {
        let halves =
            [known::fst(), known::snd()].map(|side| CodeExpr::abstraction(x.clone(), iso_half(side, alternatives, &x)));
        return vec![CodeClause { patterns: Vec::new(), body: CodeExpr::tupled(halves.into()) }];
    }
    completed(op, alternatives.iter().map(|alternative| alternative.clause(op)).collect())
}

/// The clause for each constructor, and one for what those leave open.
fn completed(op: Operation, mut clauses: Vec<CodeClause>) -> Vec<CodeClause> {
    let x = CodeExpr::local("x");
    let mismatch = match op {
        Operation::Equal => Some(known::false_value()),
        Operation::Zip => Some(known::nothing()),
        _ => None,
    };
    match (clauses.len(), mismatch) {
        (0, None) => clauses.push(CodeClause { patterns: vec![x.clone()], body: absurd(x) }),
        (0, Some(_)) => clauses.push(CodeClause { patterns: vec![x.clone(), CodeExpr::wildcard()], body: absurd(x) }),
        (2.., Some(result)) => {
            clauses.push(CodeClause { patterns: vec![CodeExpr::wildcard(); 2], body: CodeExpr::global(result) })
        }
        _ => {}
    }
    clauses
}

fn iso_half(side: Name, alternatives: &[Alternative], subject: &CodeExpr) -> CodeExpr {
    if alternatives.is_empty() {
        return absurd(subject.clone());
    }
    let branch = |Alternative { constructor, terms }: &Alternative| {
        let terms = terms.iter().map(|term| CodeExpr::call(side, [term.clone()])).collect();
        let half = Alternative { constructor: *constructor, terms };
        (half.pattern("x"), CodeExpr::call(*constructor, half.results(&["x"])))
    };
    CodeExpr::Case(Box::new(subject.clone()), alternatives.iter().map(branch).collect())
}

/// The `seq` keeps an undefined function undefined, where a bare lambda would be a value.
fn iso_of_function(specialisation: &Specialisation) -> CodeExpr {
    let [function, value] = ["g", "v"].map(CodeExpr::local);
    let at = |position: usize, name: &str, side: Name| match specialisation.varying.contains(&position) {
        true => CodeExpr::call(side, [CodeExpr::local(name)]),
        false => CodeExpr::global(known::id()),
    };
    let half = |towards: Name, against: Name| {
        let result = at(1, "onB", towards).apply(function.clone().apply(at(0, "onA", against).apply(value.clone())));
        let wrapped = CodeExpr::abstraction(value.clone(), result);
        CodeExpr::abstraction(function.clone(), CodeExpr::call(known::seq(), [function.clone(), wrapped]))
    };
    CodeExpr::tupled(vec![half(known::fst(), known::snd()), half(known::snd(), known::fst())])
}
