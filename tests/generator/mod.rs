//! Generates well-typed modules with GADTs. Each exports `results :: [String]`, which runs every clause.

mod expression;
mod pattern;
mod types;

use std::collections::BTreeMap;

use fastrand::Rng;

use self::pattern::Pattern;
use self::types::{Head, Scope, Type};

const PREAMBLE: &str = "\
data Tree a = Leaf | Node (Tree a) !Int a deriving Show

newtype Phantom a = Phantom Int
";

#[derive(Clone)]
struct Constructor {
    name: String,
    /// The variables that have a `Show` constraint.
    shown: Vec<Type>,
    fields: Vec<Type>,
    result: Type,
}

#[derive(Clone)]
struct Signature {
    name: String,
    shown: Vec<Type>,
    parameters: Vec<Type>,
    result: Type,
}

struct Generator {
    rng: Rng,
    /// Whether types may have parts that pairs cannot decompose.
    is_wild: bool,
    gadts: usize,
    constructors: Vec<Constructor>,
    functions: Vec<Signature>,
    /// Numbers variables of types and of terms.
    counter: usize,
}

pub fn module(name: &str, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (is_wild, gadts) = (seed.is_multiple_of(3), rng.usize(2..=3));
    let mut generator = Generator { rng, is_wild, gadts, constructors: Vec::new(), functions: Vec::new(), counter: 0 };
    let mut text = format!("{{-# LANGUAGE GADTs #-}}\nmodule {name} (results) where\n\n{PREAMBLE}");
    text.extend((0..gadts).map(|number| generator.gadt(number)));
    let mut calls = Vec::new();
    text.extend((0..5).map(|number| generator.function(number, &mut calls)));
    text + &format!("\nresults :: [String]\nresults =\n  [ {}\n  ]\n", calls.join("\n  , "))
}

fn context(shown: &[Type]) -> String {
    let constraints: Vec<String> = shown.iter().map(|ty| format!("Show {ty}")).collect();
    if shown.is_empty() { String::new() } else { format!("({}) => ", constraints.join(", ")) }
}

fn arrows(parameters: &[Type], result: &Type) -> String {
    parameters.iter().map(|parameter| format!("{parameter} -> ")).collect::<String>() + &result.to_string()
}

fn variables_in<'t>(types: impl IntoIterator<Item = &'t Type>) -> Vec<Type> {
    let numbers: std::collections::BTreeSet<usize> = types.into_iter().flat_map(Type::variables).collect();
    numbers.into_iter().map(Type::Var).collect()
}

impl Generator {
    fn next(&mut self) -> usize {
        self.counter += 1;
        self.counter
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn base_type(&mut self) -> Type {
        Type::base(self.rng.choice(Head::BASE).unwrap())
    }

    fn ty(&mut self, variables: &[Type], depth: usize) -> Type {
        if depth == 0 || self.chance(35) {
            let variable = self.rng.choice(variables).cloned().filter(|_| self.chance(85));
            return variable.unwrap_or_else(|| self.base_type());
        }
        let head = match self.is_wild && self.chance(35) {
            true => self.rng.choice([Head::Function, Head::Phantom]),
            false => self.rng.choice(Head::DECOMPOSABLE),
        };
        self.applied(head.unwrap(), variables, depth - 1)
    }

    fn applied(&mut self, head: Head, variables: &[Type], depth: usize) -> Type {
        Type::Con(head, (0..head.arity()).map(|_| self.ty(variables, depth)).collect())
    }

    fn any_gadt(&mut self, variables: &[Type], depth: usize) -> Type {
        let head = Head::Gadt(self.rng.usize(..self.gadts));
        self.applied(head, variables, depth)
    }

    fn gadt(&mut self, number: usize) -> String {
        let head = Head::Gadt(number);
        let parameters: Vec<Type> = (0..head.arity()).map(Type::Var).collect();
        let listed: String = parameters.iter().map(|parameter| format!(" {parameter}")).collect();
        // The first constructor makes sure that the type has a value at every index.
        let result = Type::Con(head, parameters);
        let mut own =
            vec![Constructor { name: format!("None{number}"), shown: Vec::new(), fields: Vec::new(), result }];
        for position in 0..self.rng.usize(3..=4) {
            own.push(self.constructor(format!("C{number}x{position}"), head));
        }
        let mut text = format!("\ndata G{number}{listed} where\n");
        for Constructor { name, shown, fields, result } in &own {
            text += &format!("  {name} :: {}{}\n", context(shown), arrows(fields, result));
        }
        text += &format!("\ndescribe{number} :: G{number}{listed} -> String\n");
        for constructor in &own {
            let mut scope = Scope { shown: constructor.shown.clone(), ..Scope::default() };
            let binders = constructor.fields.iter().map(|field| self.bind(field, &mut scope));
            let binders: String = binders.map(|binder| format!(" {binder}")).collect();
            let report = self.report(&constructor.name, &scope);
            text += &format!("describe{number} ({}{binders}) = {report}\n", constructor.name);
        }
        self.constructors.extend(own);
        text
    }

    fn constructor(&mut self, name: String, head: Head) -> Constructor {
        let result = self.applied(head, &[Type::Var(0), Type::Var(1)], 1);
        let (mut variables, mut fields) = (variables_in([&result]), Vec::new());
        // A hidden type has a field to itself, so that building a value leaves nothing ambiguous.
        if self.chance(25) {
            variables.push(Type::Var(2));
            fields.push(Type::Var(2));
        }
        for _ in 0..self.rng.usize(0..=2) {
            fields.push(if self.chance(45) { self.any_gadt(&variables, 1) } else { self.ty(&variables, 1) });
        }
        variables.retain(|_| self.rng.u8(..100) < 20);
        Constructor { name, shown: variables, fields, result }
    }

    fn function(&mut self, number: usize, calls: &mut Vec<String>) -> String {
        let variables = [Type::Var(self.next() + 2), Type::Var(self.next() + 2)];
        self.counter += 2;
        let mut parameters = Vec::new();
        for _ in 0..self.rng.usize(1..=3) {
            let depth = usize::from(self.chance(55));
            parameters.push(self.any_gadt(&variables, depth));
        }
        parameters.push(self.ty(&variables, 1));
        if self.chance(25) {
            self.rng.shuffle(&mut parameters);
        }
        let known = variables_in(&parameters);
        let result = if self.chance(30) { self.any_gadt(&known, 1) } else { self.ty(&known, 1) };
        let shown = known.into_iter().filter(|_| self.rng.u8(..100) < 15).collect();
        let result = Type::Con(Head::Pair, vec![Type::Con(Head::List, vec![Type::base(Head::Char)]), maybe(result)]);
        let signature = Signature { name: format!("f{number}"), shown, parameters, result };

        let Signature { name, shown, parameters, result } = &signature;
        let mut text = format!("\n{name} :: {}{}\n", context(shown), arrows(parameters, result));
        for _ in 0..self.rng.usize(2..=4) {
            let mut scope = Scope { shown: shown.clone(), ..Scope::default() };
            let patterns: Vec<Pattern> = parameters.iter().map(|ty| self.pattern(ty, &mut scope, 2)).collect();
            let listed: String = patterns.iter().map(|pattern| format!(" {pattern}")).collect();
            text += &format!("{name}{listed}{}\n", self.right_side(result, &scope));
            calls.extend(self.call_matching(&signature, &patterns, &scope));
        }
        text += &format!("{name}{} = (\"no match\", Nothing)\n", " _".repeat(parameters.len()));
        self.functions.push(signature);
        text
    }

    /// A call with arguments that match the patterns, as a `String`.
    fn call_matching(&mut self, signature: &Signature, patterns: &[Pattern], scope: &Scope) -> Option<String> {
        let (mut chosen, mut rng) = (BTreeMap::new(), self.rng.fork());
        let mut ground = |ty: &Type| {
            scope.normalise(ty).map_variables(&mut |variable| {
                chosen.entry(variable).or_insert_with(|| Type::base(rng.choice(Head::BASE).unwrap())).clone()
            })
        };
        let empty = Scope::default();
        if !scope.shown.iter().all(|ty| empty.can_show(&ground(ty))) {
            return None;
        }
        let arguments = patterns.iter().map(|pattern| Some(format!(" {}", self.example(pattern, &mut ground)?)));
        let call = format!("({}{})", signature.name, arguments.collect::<Option<String>>()?);
        Some(self.render(&call, &ground(&signature.result), &empty))
    }
}

fn maybe(ty: Type) -> Type {
    Type::Con(Head::Maybe, vec![ty])
}
