//! GADTs, and functions that match on them.

use std::collections::BTreeSet;

use super::Generator;
use super::features::Feature;
use super::pattern::Pattern;
use super::scope::{Class, Constraint, Scope};
use super::types::{Head, Kind, Substitution, Type, Variable};

#[derive(Clone)]
pub struct Constructor {
    pub name: String,
    pub context: Vec<Constraint>,
    pub fields: Vec<Type>,
    pub is_record: bool,
    pub result: Type,
}

#[derive(Clone)]
pub struct Signature {
    pub name: String,
    pub context: Vec<Constraint>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

impl Constructor {
    pub fn label(&self, position: usize) -> String {
        format!("{}f{position}", self.name.to_lowercase())
    }

    /// Whether the field's type follows from the result, so that it has a selector.
    pub fn shows_type_of(&self, position: usize) -> bool {
        self.fields[position].variables().iter().all(|variable| self.result.variables().contains(variable))
    }

    fn declaration(&self) -> String {
        let Self { name, context, fields, result, .. } = self;
        if !self.is_record {
            return format!("  {name} :: {}{}\n", written_context(context), arrows(fields, result));
        }
        let fields: Vec<String> =
            fields.iter().enumerate().map(|(at, ty)| format!("{} :: {ty}", self.label(at))).collect();
        format!("  {name} :: {}{{ {} }} -> {result}\n", written_context(context), fields.join(", "))
    }
}

fn written_context(context: &[Constraint]) -> String {
    let constraints: Vec<String> = context.iter().map(Constraint::to_string).collect();
    if context.is_empty() { String::new() } else { format!("({}) => ", constraints.join(", ")) }
}

fn arrows(parameters: &[Type], result: &Type) -> String {
    parameters.iter().map(|parameter| format!("{parameter} -> ")).collect::<String>() + &result.to_string()
}

fn variables_in<'t>(types: impl IntoIterator<Item = &'t Type>) -> Vec<Variable> {
    types.into_iter().flat_map(Type::variables).collect::<BTreeSet<_>>().into_iter().collect()
}

impl Generator {
    /// The declaration, and a function that turns any value of it into a `String`.
    pub(super) fn gadt(&mut self, head: Head) -> (String, String) {
        let Head::Gadt { number, .. } = head else { unreachable!() };
        let parameters: Vec<Variable> = head.parameters().iter().map(|&kind| self.new_variable(kind)).collect();
        let general = Type::Con(head, parameters.iter().copied().map(Type::Var).collect());
        // The first constructor makes sure that the type has a value at every index.
        let (name, result) = (format!("None{number}"), general.clone());
        let mut own = vec![Constructor { name, context: Vec::new(), fields: Vec::new(), is_record: false, result }];
        for position in 0..self.rng.usize(2..=4) {
            own.push(self.constructor(format!("C{number}x{position}"), head));
        }

        let binder = |variable: &Variable| match variable.kind {
            Kind::Star => format!(" {}", Type::Var(*variable)),
            Kind::Nat => format!(" ({} :: Nat)", Type::Var(*variable)),
        };
        let mut declaration = format!("\ndata G{number}{} where\n", parameters.iter().map(binder).collect::<String>());
        declaration.extend(own.iter().map(Constructor::declaration));
        let mut describer = format!("\ndescribe{number} :: {general} -> String\n");
        for constructor in &own {
            let mut scope = Scope::assuming(&constructor.context);
            let binders = constructor.fields.iter().map(|field| self.bind(field, &mut scope));
            let binders: String = binders.map(|binder| format!(" {binder}")).collect();
            let report = self.report(&constructor.name, &scope);
            describer += &format!("describe{number} ({}{binders}) = {report}\n", constructor.name);
        }
        self.constructors.extend(own);
        (declaration, describer)
    }

    fn some_variables(&mut self) -> [Variable; 3] {
        [Kind::Star, Kind::Star, Kind::Nat].map(|kind| self.new_variable(kind))
    }

    fn context(&mut self, variables: &[Variable], percent: u8) -> Vec<Constraint> {
        let mut context = Vec::new();
        for &variable in variables.iter().filter(|variable| variable.kind == Kind::Star) {
            if self.chance(percent) {
                context.push(Constraint { class: Class::Show, ty: Type::Var(variable) });
            }
            if self.uses(Feature::Overlap, 30) {
                let class = self.rng.choice([Class::Named, Class::Guessed]).unwrap();
                context.push(Constraint { class, ty: Type::Var(variable) });
            }
        }
        context
    }

    fn constructor(&mut self, name: String, head: Head) -> Constructor {
        let candidates = self.some_variables();
        let result = self.applied(head, &candidates, 1);
        let (mut variables, mut fields) = (variables_in([&result]), Vec::new());
        // A hidden type has a field to itself, so that building a value leaves nothing ambiguous.
        if self.chance(25) {
            let hidden = self.new_variable(Kind::Star);
            variables.push(hidden);
            fields.push(Type::Var(hidden));
        }
        for _ in 0..self.rng.usize(0..=2) {
            fields.push(if self.chance(45) {
                self.any_gadt(&variables, 1)
            } else {
                self.ty(Kind::Star, &variables, 1)
            });
        }
        fields.extend(self.any_family(&variables, 35));
        let is_record = !fields.is_empty() && self.uses(Feature::Records, 60);
        Constructor { name, context: self.context(&variables, 20), fields, is_record, result }
    }

    fn signature(&mut self, number: usize) -> Signature {
        let variables = self.some_variables();
        let mut parameters = Vec::new();
        for _ in 0..self.rng.usize(1..=3) {
            let depth = usize::from(self.chance(50));
            parameters.push(self.any_gadt(&variables, depth));
        }
        parameters.push(self.ty(Kind::Star, &variables_in(&parameters), 1));
        if self.chance(25) {
            self.rng.shuffle(&mut parameters);
        }
        let known = variables_in(&parameters);
        parameters.extend(self.any_family(&known, 70));
        let result = match self.any_family(&known, 45) {
            Some(family) => family,
            None if self.chance(30) => self.any_gadt(&known, 1),
            None => self.ty(Kind::Star, &known, 1),
        };
        let result = Type::pair(Type::list(Type::base(Head::Char)), Type::maybe(result));
        Signature { name: format!("f{number}"), context: self.context(&known, 15), parameters, result }
    }

    /// Adds to `calls` one for each clause that some arguments can be found for.
    pub(super) fn function(&mut self, number: usize, calls: &mut Vec<String>) -> String {
        let signature = self.signature(number);
        let Signature { name, context, parameters, result } = &signature;
        let mut text = format!("\n{name} :: {}{}\n", written_context(context), arrows(parameters, result));
        for _ in 0..self.rng.usize(2..=3) {
            let mut scope = Scope::assuming(context);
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
        let types = patterns.iter().flat_map(Pattern::types).chain(scope.givens.iter().map(|given| &given.ty));
        let types: Vec<Type> = types.chain([&signature.result]).map(|ty| scope.normalise(ty)).collect();
        let chosen: Substitution =
            variables_in(&types).into_iter().map(|open| (open, self.ground_type(open.kind))).collect();
        let ground = |ty: &Type| scope.normalise(ty).map_variables(&mut |variable| chosen[&variable].clone());

        let empty = Scope::default();
        if !scope.givens.iter().all(|given| empty.satisfies(&given.map(ground))) {
            return None;
        }
        let arguments = patterns.iter().map(|pattern| Some(format!(" {}", self.example(pattern, &ground)?)));
        let call = format!("({}{})", signature.name, arguments.collect::<Option<String>>()?);
        Some(self.render(&call, &ground(&signature.result), &empty))
    }
}
