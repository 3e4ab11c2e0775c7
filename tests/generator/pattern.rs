//! Patterns, which extend the scope from left to right, and values that match them.

use std::collections::BTreeMap;
use std::fmt;

use super::Generator;
use super::types::{Head, Scope, Type};

pub struct Pattern {
    ty: Type,
    form: Form,
}

enum Form {
    Variable(String),
    /// A constructor or literal, with `#` in the place of each part.
    Shape(String, Vec<Pattern>),
    As(String, Box<Pattern>),
}

pub fn filled(shape: &str, parts: impl IntoIterator<Item = String>) -> String {
    let mut parts = parts.into_iter();
    shape.split('#').map(|piece| piece.to_owned() + &parts.next().unwrap_or_default()).collect()
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Variable(name) => f.write_str(name),
            Form::Shape(shape, parts) => f.write_str(&filled(shape, parts.iter().map(Pattern::to_string))),
            Form::As(name, inner) => write!(f, "{name}@{inner}"),
        }
    }
}

/// The ways to build or match a value of an ordinary type, each with the types of its parts.
pub fn shapes(ty: &Type) -> Vec<(&'static str, Vec<Type>)> {
    let Type::Con(head, arguments) = ty else { return Vec::new() };
    let (at, int) = (|position: usize| arguments[position].clone(), Type::base(Head::Int));
    let constants = |all: &[&'static str]| all.iter().map(|constant| (*constant, Vec::new())).collect();
    match head {
        Head::Int => constants(&["0", "1", "7"]),
        Head::Bool => constants(&["True", "False"]),
        Head::Char => constants(&["'x'", "'y'"]),
        Head::List => vec![("[]", vec![]), ("(# : #)", vec![at(0), ty.clone()]), ("[#]", vec![at(0)])],
        Head::Maybe => vec![("Nothing", vec![]), ("(Just #)", vec![at(0)])],
        Head::Tree => vec![("Leaf", vec![]), ("(Node # # #)", vec![ty.clone(), int, at(0)])],
        Head::Pair => vec![("(#, #)", vec![at(0), at(1)])],
        Head::Either => vec![("(Left #)", vec![at(0)]), ("(Right #)", vec![at(1)])],
        Head::Phantom => vec![("(Phantom #)", vec![int])],
        Head::Function | Head::Gadt(_) => Vec::new(),
    }
}

impl Generator {
    pub(super) fn bind(&mut self, ty: &Type, scope: &mut Scope) -> String {
        let name = format!("v{}", self.next());
        scope.variables.push((name.clone(), ty.clone()));
        name
    }

    pub(super) fn pattern(&mut self, ty: &Type, scope: &mut Scope, depth: usize) -> Pattern {
        let normal = scope.normalise(ty);
        let shape = match &normal {
            _ if depth == 0 => None,
            Type::Con(Head::Gadt(_), _) if self.chance(90) => self.open(&normal, scope),
            _ if self.chance(40) => self.rng.choice(shapes(&normal)).map(|(shape, parts)| (shape.to_owned(), parts)),
            _ => None,
        };
        let Some((shape, parts)) = shape else {
            return Pattern { ty: ty.clone(), form: Form::Variable(self.bind(ty, scope)) };
        };
        let parts = parts.iter().map(|part| self.pattern(part, scope, depth - 1)).collect();
        let pattern = Pattern { ty: ty.clone(), form: Form::Shape(shape, parts) };
        match self.chance(15) {
            true => Pattern { ty: ty.clone(), form: Form::As(self.bind(ty, scope), Box::new(pattern)) },
            false => pattern,
        }
    }

    /// Assumes that a value of `ty` is built by one of the constructors that can build it.
    fn open(&mut self, ty: &Type, scope: &mut Scope) -> Option<(String, Vec<Type>)> {
        let mut candidates = self.constructors.clone();
        candidates.retain(|constructor| !constructor.name.starts_with("None"));
        self.rng.shuffle(&mut candidates);
        candidates.into_iter().find_map(|constructor| {
            let (mut fresh, mut refined) = (BTreeMap::new(), scope.clone());
            let mut rename = |ty: &Type| {
                ty.map_variables(&mut |variable| Type::Var(*fresh.entry(variable).or_insert_with(|| self.next())))
            };
            if !refined.assume(&rename(&constructor.result), ty) {
                return None;
            }
            refined.shown.extend(constructor.shown.iter().map(&mut rename));
            *scope = refined;
            let shape = format!("({}{})", constructor.name, " #".repeat(constructor.fields.len()));
            Some((shape, constructor.fields.iter().map(rename).collect()))
        })
    }

    /// A value that matches. `ground` gives each type of the pattern without variables.
    pub(super) fn example(&mut self, pattern: &Pattern, ground: &mut impl FnMut(&Type) -> Type) -> Option<String> {
        let ty = ground(&pattern.ty);
        let value = match &pattern.form {
            Form::Variable(_) => self.expression(&ty, &Scope::default(), 2)?,
            Form::Shape(shape, parts) => {
                filled(shape, parts.iter().map(|part| self.example(part, ground)).collect::<Option<Vec<_>>>()?)
            }
            Form::As(_, inner) => return self.example(inner, ground),
        };
        Some(format!("({value} :: {ty})"))
    }
}
