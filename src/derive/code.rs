//! Generated code whose names stay abstract until it is spelled, so that it can go into any module.

use super::known;
use super::poly::Specialisation;
use crate::hs::Hs;
use crate::source::{Word, intern};
use crate::syntax::{Name, builtin, is_operator};
use crate::types::{Binder, Field, Type};

/// An expression or a pattern.
pub type CodeExpr = Hs<Reference>;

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
pub struct CodeClause {
    pub patterns: Vec<CodeExpr>,
    pub body: CodeExpr,
}

/// A top-level binding.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Reference,
    /// One line of Haddock.
    pub summary: String,
    pub ty: Type,
    pub clauses: Vec<CodeClause>,
}

impl CodeExpr {
    pub fn local(name: &str) -> Self {
        CodeExpr::Name(Reference::Local(intern(name)))
    }

    pub fn global(name: Name) -> Self {
        CodeExpr::Name(Reference::Global(name))
    }

    pub fn specialised(specialisation: Specialisation) -> Self {
        CodeExpr::Name(Reference::Specialised(specialisation))
    }

    /// `x1` to `xn`, for the stem `x`.
    pub fn locals(stem: &str, count: usize) -> Vec<Self> {
        (1..=count).map(|number| CodeExpr::local(&format!("{stem}{number}"))).collect()
    }

    pub fn call(function: Name, arguments: impl IntoIterator<Item = CodeExpr>) -> Self {
        CodeExpr::global(function).applied(arguments)
    }

    pub fn tupled(components: Vec<CodeExpr>) -> Self {
        CodeExpr::call(builtin::tuple(components.len()), components)
    }

    pub fn abstraction(parameter: CodeExpr, body: CodeExpr) -> Self {
        match body {
            CodeExpr::Lambda(later, body) => CodeExpr::Lambda([vec![parameter], later].concat(), body),
            _ => CodeExpr::Lambda(vec![parameter], Box::new(body)),
        }
    }

    pub fn applied(self, arguments: impl IntoIterator<Item = CodeExpr>) -> Self {
        arguments.into_iter().fold(self, CodeExpr::apply)
    }

    /// Applies, and simplifies what a person would not write: `id x`, `fst (f, g)`, a lambda's redex.
    /// The variables of generated lambdas are all different, so none is captured.
    pub fn apply(self, argument: CodeExpr) -> Self {
        match self {
            CodeExpr::Name(Reference::Global(name)) if name == known::id() => argument,
            CodeExpr::Name(Reference::Global(name)) if name == known::fst() || name == known::snd() => match argument {
                CodeExpr::App(head, mut pair) if *head == CodeExpr::global(builtin::tuple(2)) && pair.len() == 2 => {
                    pair.swap_remove(usize::from(name == known::snd()))
                }
                _ => CodeExpr::App(Box::new(self), vec![argument]),
            },
            CodeExpr::App(head, mut first) if *head == CodeExpr::global(known::constant()) && first.len() == 1 => {
                first.swap_remove(0)
            }
            CodeExpr::App(head, pair) if *head == CodeExpr::global(known::compose()) && pair.len() == 2 => {
                pair.into_iter().rfold(argument, |value, function| function.apply(value))
            }
            CodeExpr::App(head, mut earlier) => {
                earlier.push(argument);
                CodeExpr::App(head, earlier)
            }
            CodeExpr::Lambda(mut parameters, body)
                if matches!(parameters.first(), Some(CodeExpr::Name(Reference::Local(_)))) =>
            {
                let body = body.substitute(&parameters.remove(0), &argument);
                parameters.into_iter().rfold(body, |body, parameter| CodeExpr::abstraction(parameter, body))
            }
            _ => CodeExpr::App(Box::new(self), vec![argument]),
        }
    }

    /// Puts `value` wherever `variable`, which may be any expression, occurs outside a pattern.
    pub fn substitute(self, variable: &CodeExpr, value: &CodeExpr) -> CodeExpr {
        let inside = |part: CodeExpr| part.substitute(variable, value);
        let right_sides = |pairs: Vec<(CodeExpr, CodeExpr)>| pairs.into_iter().map(|(l, r)| (l, inside(r))).collect();
        match self {
            _ if self == *variable => value.clone(),
            CodeExpr::App(head, arguments) => inside(*head).applied(arguments.into_iter().map(inside)),
            CodeExpr::Lambda(parameters, body) => CodeExpr::Lambda(parameters, Box::new(inside(*body))),
            CodeExpr::Case(subject, branches) => CodeExpr::Case(Box::new(inside(*subject)), right_sides(branches)),
            CodeExpr::Do(steps, last) => CodeExpr::Do(right_sides(steps), Box::new(inside(*last))),
            CodeExpr::Joined(precedence, parts) => {
                CodeExpr::Joined(precedence, parts.into_iter().map(inside).collect())
            }
            _ => self,
        }
    }
}

impl Function {
    /// A function of one clause.
    pub fn simple(name: Name, summary: String, ty: Type, patterns: Vec<CodeExpr>, body: CodeExpr) -> Self {
        Self { name: Reference::Global(name), summary, ty, clauses: vec![CodeClause { patterns, body }] }
    }
}

/// What a function does with a value of a type that has no constructors. Haskell 98 has no empty `case`.
pub fn absurd(value: CodeExpr) -> CodeExpr {
    CodeExpr::call(known::seq(), [value, CodeExpr::global(known::undefined())])
}

/// The clauses; or if there are none, the one for an empty type, after these `arguments`.
pub fn or_absurd(mut clauses: Vec<CodeClause>, arguments: Vec<CodeExpr>) -> Vec<CodeClause> {
    if clauses.is_empty() {
        let x = CodeExpr::local("x");
        clauses.push(CodeClause { patterns: [arguments, vec![x.clone()]].concat(), body: absurd(x) });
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
    Instance(ClassInstance),
    /// Passes on the type `Eql` and its constructor `Refl`.
    Equality,
}

impl Declaration {
    /// Calls `action` on every part of its patterns and expressions.
    pub fn visit<'a>(&'a self, action: &mut impl FnMut(&'a CodeExpr)) {
        let clauses = match self {
            Declaration::Function(function) => &function.clauses[..],
            Declaration::Instance(instance) => &instance.clauses,
            Declaration::Data(_) | Declaration::Fusion(_) | Declaration::Equality => &[],
        };
        let parts = clauses.iter().flat_map(|clause| clause.patterns.iter().chain([&clause.body]));
        parts.for_each(|part| part.visit(action));
    }

    /// The types that it writes. The binders of a data type are given as `forall`s.
    pub fn types(&self) -> Vec<Type> {
        match self {
            Declaration::Function(function) => vec![function.ty.clone()],
            Declaration::Data(data) => {
                let constructors =
                    data.constructors.iter().map(|DataConstructor { existentials, context, fields, .. }| {
                        let fields = Type::tuple(fields.iter().map(|field| field.ty.clone()).collect());
                        Type::forall(existentials.clone(), context.clone(), fields)
                    });
                vec![Type::forall(data.parameters.clone(), Vec::new(), Type::tuple(constructors.collect()))]
            }
            Declaration::Fusion(fusion) => {
                fusion.variables.iter().flat_map(|(_, ty)| ty).chain(&fusion.ty).cloned().collect()
            }
            Declaration::Instance(instance) => instance.context.iter().chain([&instance.head]).cloned().collect(),
            Declaration::Equality => Vec::new(),
        }
    }
}

pub struct Data {
    pub name: Name,
    pub summary: String,
    pub is_newtype: bool,
    /// Every binder here has its kind. Those that the compiler would infer are dropped when it is printed.
    pub parameters: Vec<Binder>,
    pub constructors: Vec<DataConstructor>,
}

pub struct DataConstructor {
    pub name: Name,
    pub existentials: Vec<Binder>,
    pub context: Vec<Type>,
    pub fields: Vec<Field>,
}

impl DataConstructor {
    pub fn lazy(
        name: Name,
        existentials: Vec<Binder>,
        context: Vec<Type>,
        types: impl IntoIterator<Item = Type>,
    ) -> Self {
        let fields = types.into_iter().map(|ty| Field { label: None, ty, is_strict: false }).collect();
        Self { name, existentials, context, fields }
    }
}

impl Data {
    /// A newtype whose constructor has the same name.
    pub fn newtype(name: Name, summary: String, parameters: &[Binder], ty: Type) -> Self {
        let constructors = vec![DataConstructor::lazy(name, Vec::new(), Vec::new(), [ty])];
        Self { name, summary, is_newtype: true, parameters: parameters.to_vec(), constructors }
    }
}

/// An instance of a class with one method.
pub struct ClassInstance {
    pub context: Vec<Type>,
    pub head: Type,
    pub method: Name,
    pub clauses: Vec<CodeClause>,
}

/// The rule that rewrites `fold handlers (build ...)`, with the pragmas that give it time to fire.
pub struct Fusion {
    pub fold: Name,
    pub build: Name,
    /// The polymorphic ones have their types.
    pub variables: Vec<(CodeExpr, Option<Type>)>,
    pub left: CodeExpr,
    pub right: CodeExpr,
    /// The type of both sides, if GHC would not infer it.
    pub ty: Option<Type>,
}
