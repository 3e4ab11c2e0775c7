//! The map that was found, as a Haskell function on the terms that have the same essential structure.

use super::adm::Run;
use super::answer::Mapping;
use super::bounded::resolve;
use super::term::{Term, TermForm};
use crate::derive::poly::{Environment, Operation, Specialiser};
use crate::derive::{CodeClause, CodeExpr, Function, Reference, known, word_for};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::{Word, intern};
use crate::syntax::Name;
use crate::types::{Kind, Substitution, Type};

struct Mapper<'m, 's> {
    specialiser: &'m mut Specialiser<'s>,
    run: &'m Run<'m>,
    answer: &'m Mapping,
    environment: Environment,
    /// How many variables the pattern has so far.
    leaves: usize,
}

pub fn function(
    specialiser: &mut Specialiser,
    module: Word,
    term: &Term,
    run: &Run,
    answer: &Mapping,
) -> Result<Function> {
    let numbers = || 1..=answer.variables.len();
    let variable = |stem: &str, number: usize| Type::Var(intern(&format!("{stem}{number}")));
    let arguments = CodeExpr::locals("f", answer.variables.len());
    let mut environment = Environment::default();
    for (number, argument) in numbers().zip(&arguments) {
        environment.bind(variable("f", number), Kind::Star, argument.clone());
    }
    let (pattern, mapped) = Mapper { specialiser, run, answer, environment, leaves: 0 }.both_sides(term)?;
    let mut clauses = vec![CodeClause {
        patterns: [arguments.clone(), vec![pattern]].concat(),
        body: CodeExpr::call(known::just(), [mapped]),
    }];
    if run.calls.iter().any(|call| call.has_alternatives) {
        clauses.push(CodeClause {
            patterns: vec![CodeExpr::wildcard(); arguments.len() + 1],
            body: CodeExpr::global(known::nothing()),
        });
    }
    let at = |stem| {
        let renaming = numbers().map(|number| (intern(&format!("f{number}")), variable(stem, number)));
        renaming.collect::<Substitution>().apply(&answer.function)
    };
    let functions = numbers().map(|number| Type::function(variable("a", number), variable("b", number)));
    let subject = answer.function.head_name().map(word_for).unwrap_or_default();
    Ok(Function {
        name: Reference::Global(Name::new(&module, &format!("mapOver{subject}"))),
        summary: "Maps over a term that has this essential structure, and over no other.".to_owned(),
        ty: Type::curried(functions.chain([at("a")]), Type::app(Type::Con(known::maybe()), at("b"))),
        clauses,
    })
}

impl Mapper<'_, '_> {
    /// The pattern for a part of the term, and the same part after the map.
    fn both_sides(&mut self, term: &Term) -> Result<(CodeExpr, CodeExpr)> {
        if let TermForm::Constructed(constructor, arguments) = &term.form
            && self.run.essential.contains(&term.id)
        {
            let parts = arguments.iter().map(|argument| self.both_sides(argument)).collect::<Result<Vec<_>>>()?;
            let (patterns, mapped): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
            return Ok((CodeExpr::call(constructor.name, patterns), CodeExpr::call(constructor.name, mapped)));
        }
        self.leaves += 1;
        let value = CodeExpr::local(&format!("x{}", self.leaves));
        let Some(function) = self.run.incidental.get(&term.id) else { return Ok((value.clone(), value)) };
        // An unknown that the answer does not mention is for a hidden type, which may as well stay.
        let function = resolve(&self.run.solution, function)?.replace(&mut |part| {
            let position = self.answer.variables.get_index_of(part)?;
            Some(Type::Var(intern(&format!("f{}", position + 1))))
        });
        let map =
            self.specialiser.term(Operation::Map, &function, &Kind::Star, &self.environment).map_err(|refusal| {
                let message = format!("cannot write the map over this part: {}", refusal.reason());
                Diagnostic::new(Code::NotMappable, message).at_place(&term.place, "")
            })?;
        Ok((value.clone(), map.apply(value)))
    }
}
