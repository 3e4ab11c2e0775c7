//! Generated code whose names stay abstract until it is spelled, so that it can go into any module.

use super::known;
use super::poly::Specialisation;
use crate::hs::Hs;
use crate::source::{Word, intern};
use crate::syntax::{Name, builtin, is_operator};
use crate::types::{Binder, Field, Type};

/// An expression or a pattern.
pub type Expr = Hs<Reference>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reference {
    /// As a pattern, it is spelled `_` if nothing uses it.
    Local(Word),
    Global(Name),
    Specialised(Specialisation),
    /// Code that is already spelled for its module.
    Spelled(Box<Hs>),
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub patterns: Vec<Expr>,
    pub body: Expr,
}

/// A top-level binding.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Reference,
    /// One line of Haddock.
    pub summary: String,
    pub ty: Type,
    pub clauses: Vec<Clause>,
}

impl Expr {
    pub fn local(name: &str) -> Self {
        Expr::Name(Reference::Local(intern(name)))
    }

    pub fn global(name: Name) -> Self {
        Expr::Name(Reference::Global(name))
    }

    pub fn specialised(specialisation: Specialisation) -> Self {
        Expr::Name(Reference::Specialised(specialisation))
    }

    /// `x1` to `xn`, for the stem `x`.
    pub fn locals(stem: &str, count: usize) -> Vec<Self> {
        (1..=count).map(|number| Expr::local(&format!("{stem}{number}"))).collect()
    }

    pub fn call(function: Name, arguments: impl IntoIterator<Item = Expr>) -> Self {
        Expr::global(function).applied(arguments)
    }

    pub fn tupled(components: Vec<Expr>) -> Self {
        Expr::call(builtin::tuple(components.len()), components)
    }

    pub fn abstraction(parameter: Expr, body: Expr) -> Self {
        match body {
            Expr::Lambda(later, body) => Expr::Lambda([vec![parameter], later].concat(), body),
            _ => Expr::Lambda(vec![parameter], Box::new(body)),
        }
    }

    pub fn applied(self, arguments: impl IntoIterator<Item = Expr>) -> Self {
        arguments.into_iter().fold(self, Expr::apply)
    }

    /// Applies, and simplifies what a person would not write: `id x`, `fst (f, g)`, a lambda's redex.
    /// The variables of generated lambdas are all different, so none is captured.
    pub fn apply(self, argument: Expr) -> Self {
        match self {
            Expr::Name(Reference::Global(name)) if name == known::id() => argument,
            Expr::Name(Reference::Global(name)) if name == known::fst() || name == known::snd() => match argument {
                Expr::App(head, mut pair) if *head == Expr::global(builtin::tuple(2)) && pair.len() == 2 => {
                    pair.swap_remove(usize::from(name == known::snd()))
                }
                _ => Expr::App(Box::new(self), vec![argument]),
            },
            Expr::App(head, mut first) if *head == Expr::global(known::constant()) && first.len() == 1 => {
                first.swap_remove(0)
            }
            Expr::App(head, pair) if *head == Expr::global(known::compose()) && pair.len() == 2 => {
                pair.into_iter().rfold(argument, |value, function| function.apply(value))
            }
            Expr::App(head, mut earlier) => {
                earlier.push(argument);
                Expr::App(head, earlier)
            }
            Expr::Lambda(mut parameters, body)
                if matches!(parameters.first(), Some(Expr::Name(Reference::Local(_)))) =>
            {
                let body = body.substitute(&parameters.remove(0), &argument);
                parameters.into_iter().rfold(body, |body, parameter| Expr::abstraction(parameter, body))
            }
            _ => Expr::App(Box::new(self), vec![argument]),
        }
    }

    /// Puts `value` wherever `variable`, which may be any expression, occurs outside a pattern.
    pub fn substitute(self, variable: &Expr, value: &Expr) -> Expr {
        let inside = |part: Expr| part.substitute(variable, value);
        let right_sides = |pairs: Vec<(Expr, Expr)>| pairs.into_iter().map(|(l, r)| (l, inside(r))).collect();
        match self {
            _ if self == *variable => value.clone(),
            Expr::App(head, arguments) => inside(*head).applied(arguments.into_iter().map(inside)),
            Expr::Lambda(parameters, body) => Expr::Lambda(parameters, Box::new(inside(*body))),
            Expr::Case(subject, branches) => Expr::Case(Box::new(inside(*subject)), right_sides(branches)),
            Expr::Do(steps, last) => Expr::Do(right_sides(steps), Box::new(inside(*last))),
            Expr::Joined(precedence, parts) => Expr::Joined(precedence, parts.into_iter().map(inside).collect()),
            _ => self,
        }
    }
}

impl Function {
    /// A function of one clause.
    pub fn simple(name: Name, summary: String, ty: Type, patterns: Vec<Expr>, body: Expr) -> Self {
        Self { name: Reference::Global(name), summary, ty, clauses: vec![Clause { patterns, body }] }
    }

    pub fn visit<'a>(&'a self, action: &mut impl FnMut(&'a Expr)) {
        let parts = self.clauses.iter().flat_map(|clause| clause.patterns.iter().chain([&clause.body]));
        parts.for_each(|part| part.visit(action));
    }
}

/// What a function does with a value of a type that has no constructors. Haskell 98 has no empty `case`.
pub fn absurd(value: Expr) -> Expr {
    Expr::call(known::seq(), [value, Expr::global(known::undefined())])
}

/// The clauses; or if there are none, the one for an empty type, after these `arguments`.
pub fn or_absurd(mut clauses: Vec<Clause>, arguments: Vec<Expr>) -> Vec<Clause> {
    if clauses.is_empty() {
        let x = Expr::local("x");
        clauses.push(Clause { patterns: [arguments, vec![x.clone()]].concat(), body: absurd(x) });
    }
    clauses
}

/// A type or constructor as part of an identifier: `Tree`, `List`, `Tuple2`, and `Plus` for `:+:`.
pub fn word_for(name: Name) -> String {
    match builtin::tuple_size(name) {
        Some(0) => "Unit".to_owned(),
        Some(size) => format!("Tuple{size}"),
        None if name == builtin::list() => "List".to_owned(),
        None if name == builtin::arrow() => "Function".to_owned(),
        None if is_operator(&name.base) => {
            let symbols = Some(name.base.trim_matches(':')).filter(|inner| !inner.is_empty()).unwrap_or(&name.base);
            symbols.chars().map(word_for_symbol).collect()
        }
        None => name.base.replace('#', "Hash"),
    }
}

fn word_for_symbol(symbol: char) -> &'static str {
    const WORDS: &str = "+Plus -Minus *Times /Slash \\Backslash |Bar &And =Equal <Less >Greater .Dot :Colon \
                         !Bang ?Query @At #Hash $Dollar %Percent ^Caret ~Tilde";
    WORDS.split(' ').find_map(|entry| entry.strip_prefix(symbol)).unwrap_or("Symbol")
}

pub fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// What the module `M.Derived` is made of.
pub enum Declaration {
    Function(Function),
    Data(Data),
    Fusion(Box<Fusion>),
    /// The type `Eql` and its constructor `Refl`.
    Equality,
}

pub struct Data {
    pub name: Name,
    pub summary: String,
    pub is_newtype: bool,
    pub parameters: Vec<Binder>,
    pub constructors: Vec<DataConstructor>,
    pub kinds: Kinds,
}

/// The kinds of the parameters of a generated type, as far as they can be named.
pub struct Kinds {
    pub parameters: Vec<Option<Type>>,
    /// Whether they are needed even where a kind that nothing constrains is `*`.
    pub are_needed: bool,
}

pub struct DataConstructor {
    pub name: Name,
    pub existentials: Vec<Binder>,
    pub context: Vec<Type>,
    pub fields: Vec<Field>,
}

impl Data {
    /// A newtype whose constructor has the same name.
    pub fn newtype(name: Name, summary: String, parameters: &[Binder], ty: Type, kinds: Kinds) -> Self {
        let fields = vec![Field { label: None, ty, is_strict: false }];
        let constructors = vec![DataConstructor { name, existentials: Vec::new(), context: Vec::new(), fields }];
        Self { name, summary, is_newtype: true, parameters: parameters.to_vec(), constructors, kinds }
    }
}

/// The rule that rewrites `fold handlers (build ...)`, with the pragmas that give it time to fire.
pub struct Fusion {
    pub fold: Name,
    pub build: Name,
    /// The polymorphic ones have their types.
    pub variables: Vec<(Expr, Option<Type>)>,
    pub left: Expr,
    pub right: Expr,
    /// The type of both sides, if GHC would not infer it.
    pub ty: Option<Type>,
}
