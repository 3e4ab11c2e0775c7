//! Patterns, which extend the scope from left to right, and values that match them.

use std::fmt;

use super::Generator;
use super::declaration::Constructor;
use super::scope::Scope;
use super::types::{Head, Substitution, Type};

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

impl Pattern {
    /// Its own type, and those of all its parts.
    pub fn types(&self) -> Vec<&Type> {
        let parts = match &self.form {
            Form::Variable(_) => Vec::new(),
            Form::Shape(_, parts) => parts.iter().flat_map(Pattern::types).collect(),
            Form::As(_, inner) => inner.types(),
        };
        [vec![&self.ty], parts].concat()
    }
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
        Head::Box => vec![("(Box { content = #, size = # })", vec![at(0), int])],
        Head::Sized => vec![("(Sized #)", vec![at(1)])],
        _ => Vec::new(),
    }
}

impl Generator {
    pub(super) fn bind(&mut self, ty: &Type, scope: &mut Scope) -> String {
        let name = format!("v{}", self.next());
        scope.values.push((name.clone(), ty.clone()));
        name
    }

    pub(super) fn pattern(&mut self, ty: &Type, scope: &mut Scope, depth: usize) -> Pattern {
        let normal = scope.normalise(ty);
        let constructor =
            if depth > 0 && normal.is_gadt() && self.chance(90) { self.open(&normal, scope) } else { None };
        let shape = match &constructor {
            Some(constructor) => Some(self.shape_of(constructor, |_| "#".to_owned())),
            None if depth > 0 && self.chance(40) => {
                self.rng.choice(shapes(&normal)).map(|(shape, parts)| (shape.to_owned(), parts))
            }
            None => None,
        };
        let Some((shape, parts)) = shape else {
            return Pattern { ty: ty.clone(), form: Form::Variable(self.bind(ty, scope)) };
        };
        let parts = parts.iter().map(|part| self.pattern(part, scope, depth - 1)).collect();
        let pattern = Pattern { ty: ty.clone(), form: Form::Shape(shape, parts) };
        let record = constructor.filter(|constructor| constructor.is_record);
        if !self.chance(if record.is_some() { 45 } else { 15 }) {
            return pattern;
        }
        let whole = self.bind(ty, scope);
        if let Some(record) = record {
            self.offer_field(&whole, &record, scope);
        }
        Pattern { ty: ty.clone(), form: Form::As(whole, Box::new(pattern)) }
    }

    /// Lets later code select or update a field of `whole`, which `record` is known to have built.
    fn offer_field(&mut self, whole: &str, record: &Constructor, scope: &mut Scope) {
        let position = self.rng.usize(..record.fields.len());
        if !record.shows_type_of(position) {
            return;
        }
        let label = record.label(position);
        scope.values.push((format!("({label} {whole})"), record.fields[position].clone()));
        // GHC updates no field whose type mentions a variable that an equation introduces.
        let Type::Con(_, indices) = &record.result else { return };
        let is_universal = |variable| indices.contains(&Type::Var(variable));
        if record.fields[position].variables().into_iter().all(is_universal) && self.chance(60) {
            let updated = format!("({whole} {{ {label} = {label} {whole} }} `asTypeOf` {whole})");
            scope.values.push((updated, record.result.clone()));
        }
    }

    /// The constructor with `place(position)` for each field, and the types of the fields in the order written.
    pub(super) fn shape_of(
        &mut self,
        constructor: &Constructor,
        place: impl Fn(usize) -> String,
    ) -> (String, Vec<Type>) {
        let mut order: Vec<usize> = (0..constructor.fields.len()).collect();
        let arguments = if constructor.is_record && self.chance(70) {
            if self.chance(15) {
                order.reverse();
            }
            let fields: Vec<String> =
                order.iter().map(|&at| format!("{} = {}", constructor.label(at), place(at))).collect();
            format!(" {{ {} }}", fields.join(", "))
        } else {
            order.iter().map(|&at| format!(" {}", place(at))).collect()
        };
        (format!("({}{arguments})", constructor.name), order.iter().map(|&at| constructor.fields[at].clone()).collect())
    }

    /// Assumes that a value of `ty` is built by one of the constructors that can build it, and gives that with new variables.
    fn open(&mut self, ty: &Type, scope: &mut Scope) -> Option<Constructor> {
        let mut candidates = self.constructors.clone();
        candidates.retain(|constructor| !constructor.name.starts_with("None"));
        self.rng.shuffle(&mut candidates);
        candidates.into_iter().find_map(|constructor| {
            let (mut fresh, mut refined) = (Substitution::new(), scope.clone());
            let mut rename = |ty: &Type| {
                ty.map_variables(&mut |old| {
                    fresh.entry(old).or_insert_with(|| Type::Var(self.new_variable(old.kind))).clone()
                })
            };
            let result = rename(&constructor.result);
            if !refined.assume(&result, ty) {
                return None;
            }
            refined.givens.extend(constructor.context.iter().map(|constraint| constraint.map(&mut rename)));
            *scope = refined;
            Some(Constructor { fields: constructor.fields.iter().map(rename).collect(), result, ..constructor })
        })
    }

    /// A value that matches. `ground` gives each type of the pattern without variables.
    pub(super) fn example(&mut self, pattern: &Pattern, ground: &impl Fn(&Type) -> Type) -> Option<String> {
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
