//! The embedding-projection generator, used as the pairs encoding uses it: its functions are appended to
//! the user's own module, and must be the identity under GHC and under Hugs.

#![cfg(test)]

mod common;

use std::sync::Arc;

use common::{Scratch, run_ghc, run_hugs};
use gadtless::derive::poly::{Environment, Host, Instance, Operation, Specialiser, with_pair_witnesses};
use gadtless::derive::{Cause, Expr, Printer, Spelling, word_for};
use gadtless::project::library::Library;
use gadtless::project::{Project, Scope};
use gadtless::source::Source;
use gadtless::syntax::{Name, Namespace};
use gadtless::types::{Constructor, DataType, Kind, Precedence, Type, TypeDefinition};

const PROGRAM: &str = include_str!("../fixtures/derive/lifting/Main.hs");
const GADT: &str = "data Term a where { Number :: Int -> Term Int; Both :: Term a -> Term b -> Term (a, b) }\n";
const REWRITTEN: &str = "data Term a = Number (EQ Int a) Int | forall b c. Both (EQ (b, c) a) (Term b) (Term c)\n";

#[derive(Clone, Copy)]
struct InModule<'p>(&'p Scope);

impl Host for InModule<'_> {
    fn sees_constructors(&self, data: &DataType) -> bool {
        data.constructors.iter().all(|constructor| self.0.spell(Namespace::Value, constructor.name).is_some())
    }

    fn constructor(&self, original: &Arc<Constructor>) -> Arc<Constructor> {
        Arc::new(with_pair_witnesses(original))
    }
}

impl Spelling for InModule<'_> {
    fn name(&mut self, namespace: Namespace, name: Name) -> String {
        self.0.spell(namespace, name).unwrap()
    }

    fn instance(&mut self, instance: &Instance) -> String {
        let positions: String = instance.varying.iter().map(|position| format!("_{position}")).collect();
        format!("lift{}{positions}", word_for(instance.subject))
    }
}

fn project() -> Project {
    let source = Source::generated("Main.hs", format!("{PROGRAM}{GADT}"));
    Project::new(vec![Arc::new(source)], Arc::new(Library::embedded())).unwrap()
}

/// Lifts the pair `p` through the body of a synonym, whose parameter is `a`.
fn lift(project: &Project, specialiser: &mut Specialiser, synonym: &str) -> Result<Expr, Cause> {
    let Ok(TypeDefinition::Synonym(synonym)) = project.type_definition(Name::new("Main", synonym)) else { panic!() };
    let mut environment = Environment::default();
    environment.bind(Type::Var("a".into()), Kind::Star, Expr::Verbatim("p".to_owned()));
    specialiser.term(Operation::Iso, &synonym.body, &Kind::Star, &environment).map_err(|refusal| refusal.cause)
}

#[test]
fn lifted_pairs_are_lazy_identities_under_ghc_and_hugs() {
    let project = project();
    let mut host = InModule(project.scope(&project.modules[0]).unwrap());
    let seen = host;
    let mut specialiser = Specialiser::new(&project, &project.modules[0], &seen);
    let mut text = format!("{PROGRAM}{REWRITTEN}");
    let mut printer = Printer(&mut host);
    for synonym in ["Plain", "Nested", "Higher", "Arrow", "Library", "Indexed", "Awkward"] {
        let term = printer.expression(&lift(&project, &mut specialiser, synonym).unwrap(), Precedence::Top);
        text += &format!("via{synonym} :: EQ a b -> EQ ({synonym} a) ({synonym} b)\nvia{synonym} p = {term}\n");
    }
    specialiser.functions().for_each(|(_, function)| text += &printer.function(function));
    assert!(specialiser.functions().all(|(instance, _)| specialiser.rank(instance) <= 2));

    let tree = Scratch::with(&[("Main.hs", &text)]);
    for run in [run_ghc(tree.path()), run_hugs(tree.path())] {
        assert_eq!(run.succeeds().stdout, include_str!("../fixtures/derive/lifting/expected.txt"));
    }
}

#[test]
fn a_refusal_leaves_no_function_behind() {
    let project = project();
    let host = InModule(project.scope(&project.modules[0]).unwrap());
    let mut specialiser = Specialiser::new(&project, &project.modules[0], &host);
    assert!(matches!(lift(&project, &mut specialiser, "Keys"), Err(Cause::Abstract(..))));
    assert!(matches!(lift(&project, &mut specialiser, "Shown"), Err(Cause::Constrained(_))));
    assert_eq!(specialiser.functions().count(), 0);
}
