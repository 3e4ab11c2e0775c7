//! The methods that GHC derives for the standard classes, as source text. Each line is one clause.

mod functors;
mod null;
mod phantom;
mod unboxed;

use strum::EnumString;

use super::literals;
use crate::diagnostic::{self, Diagnostic, Result};
use crate::emit::{Code, Imports, LocalNames};
use crate::project::{Project, Scope};
use crate::rewrite::Target;
use crate::rewrite::plan::Gadt;
use crate::source::{Source, Word};
use crate::syntax::{Name, Namespace, builtin, is_operator, prefix_form};
use crate::types::{Constructor, Type};

#[derive(Clone, Copy, PartialEq, EnumString)]
pub(super) enum Class {
    Show,
    Eq,
    Ord,
    Functor,
    Foldable,
    Traversable,
}

pub(super) struct Methods<'a, 'i> {
    pub project: &'a Project,
    pub scope: &'a Scope,
    pub source: &'a Source,
    pub target: Target,
    pub gadt: &'a Gadt<'a>,
    pub imports: &'a mut Imports<'i>,
    pub names: LocalNames<'a>,
}

/// The parameters before the constructor, and the right side.
type Clause = Result<(Vec<Code>, String)>;

/// The precedence of an argument of an application.
const ARGUMENT: i8 = 11;

/// Up to this many constructors, GHC derives `<` and its kin as well as `compare`.
const FEW_CONSTRUCTORS: usize = 6;

impl Methods<'_, '_> {
    pub fn of(&mut self, class: Class) -> Result<Vec<String>> {
        Ok(match class {
            Class::Show => self.each_constructor("showsPrec", Self::show)?,
            Class::Eq => self.equality()?,
            Class::Ord => self.order()?,
            Class::Functor => {
                [self.each_constructor("fmap", Self::fmap)?, self.unless_hugs("<$", Self::replace)?].concat()
            }
            Class::Foldable if self.is_last_parameter_phantom() => self.phantom_fold()?,
            Class::Foldable => [
                self.each_constructor("foldMap", Self::fold_map)?,
                self.each_constructor("foldr", Self::foldr)?,
                self.unless_hugs("null", Self::null)?,
            ]
            .concat(),
            Class::Traversable if self.is_last_parameter_phantom() => self.phantom_traversal()?,
            Class::Traversable => self.each_constructor("traverse", Self::traverse)?,
        })
    }

    /// For a method that the classes of Hugs do not have.
    fn unless_hugs(
        &mut self,
        method: &str,
        clause: fn(&mut Self, &Constructor, &[Code]) -> Clause,
    ) -> Result<Vec<String>> {
        if self.target == Target::Hugs { Ok(Vec::new()) } else { self.each_constructor(method, clause) }
    }

    /// How to write a name from base here.
    fn base(&mut self, name: &str) -> String {
        let (home, exporter, parent) = match name {
            "showsPrec" | "showParen" | "showString" => ("GHC.Show", "Text.Show", None),
            "==" => ("GHC.Classes", "Data.Eq", None),
            "&&" | "not" => ("GHC.Classes", "Data.Bool", None),
            "compare" | "<" | ">" | "<=" | ">=" => ("GHC.Classes", "Data.Ord", None),
            "True" | "False" => ("GHC.Types", "Data.Bool", Some("Bool")),
            "LT" | "EQ" | "GT" => ("GHC.Types", "Data.Ord", Some("Ordering")),
            "fmap" => ("GHC.Base", "Control.Monad", None),
            "<$" => ("GHC.Base", "Data.Functor", None),
            "undefined" => ("GHC.Err", "Prelude", None),
            "pure" | "<*>" | "liftA2" => ("GHC.Base", "Control.Applicative", None),
            "mempty" | "mappend" => ("GHC.Base", "Data.Monoid", None),
            "foldr" | "foldMap" | "null" | "all" => ("Data.Foldable", "Data.Foldable", None),
            "traverse" => ("Data.Traversable", "Data.Traversable", None),
            _ => return self.imports.function(name),
        };
        self.imports.name(Namespace::Value, Name::new(home, name), exporter, parent)
    }

    fn call(&mut self, name: &str, arguments: impl IntoIterator<Item = Code>) -> Code {
        Code::atom(self.base(name)).applied_to(arguments)
    }

    fn variable(&mut self, stem: &str) -> Code {
        Code::atom(self.names.take(&[stem]).as_str())
    }

    fn variables(&mut self, stem: &str, count: usize) -> Vec<Code> {
        (1..=count).map(|number| self.variable(&format!("{stem}{number}"))).collect()
    }

    fn applied(&self, constructor: &Constructor, arguments: impl IntoIterator<Item = Code>) -> Result<Code> {
        let spelled = self.scope.spell(Namespace::Value, constructor.name).ok_or_else(|| {
            Diagnostic::new(
                diagnostic::Code::NotInScope,
                format!("the constructor `{}` is not in scope", constructor.name),
            )
        })?;
        Ok(Code::atom(prefix_form(&spelled)).applied_to(arguments))
    }

    /// A parameter or a field that the right side does not mention becomes `_`.
    fn used_in(body: &str, variable: &Code) -> Code {
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        let outside_strings = body.split('"').step_by(2);
        let is_used =
            outside_strings.flat_map(|code| code.split(|c| !is_word(c))).any(|word| word == variable.to_string());
        if is_used { variable.clone() } else { Code::atom("_") }
    }

    /// One clause for each constructor.
    fn each_constructor(
        &mut self,
        method: &str,
        clause: fn(&mut Self, &Constructor, &[Code]) -> Clause,
    ) -> Result<Vec<String>> {
        // To be defined, a method must be in scope under some name.
        self.base(method);
        let data = self.gadt.data.clone();
        let clauses = data.constructors.iter().map(|constructor| {
            self.names.release(0);
            let fields = self.variables("x", constructor.fields.len());
            let (parameters, body) = clause(self, constructor, &fields)?;
            let pattern = self.applied(constructor, fields.iter().map(|field| Self::used_in(&body, field)))?;
            let parameters = parameters.iter().map(|parameter| Self::used_in(&body, parameter));
            let parameters: Vec<Code> = parameters.chain([pattern]).collect();
            Ok(match &parameters[..] {
                [left, right] if is_operator(method) => format!("{left} {method} {right} = {body}"),
                _ => format!("{} = {body}", Code::atom(method).applied_to(parameters)),
            })
        });
        clauses.collect()
    }

    fn show(&mut self, constructor: &Constructor, fields: &[Code]) -> Clause {
        let (name, context) = (constructor.name.base, self.variable("d"));
        let written =
            self.gadt.decl.constructors.iter().find(|written| written.names.iter().any(|other| other.base == name));
        let labels: Vec<Word> = constructor.fields.iter().filter_map(|field| field.label).collect();
        let is_infix = match written.filter(|written| written.result.is_none()) {
            Some(written) => written.is_infix,
            None => {
                is_operator(&name) && fields.len() == 2 && labels.is_empty() && self.gadt.module.declares_fixity(name)
            }
        };
        // What is shown before each field and after the last, and the precedences inside and outside.
        let (texts, inner, outer): (Vec<String>, _, _) = if is_infix {
            let operator = if is_operator(&name) { format!(" {name} ") } else { format!(" `{name}` ") };
            let precedence = self.project.fixity(constructor.name).precedence + 1;
            (vec![String::new(), operator, String::new()], precedence, precedence)
        } else if labels.is_empty() {
            let lead = |position| if position == 0 { prefix_form(&name) } else { String::new() };
            (
                (0..=fields.len())
                    .map(|position| lead(position) + if position < fields.len() { " " } else { "" })
                    .collect(),
                ARGUMENT,
                ARGUMENT,
            )
        } else {
            let lead = |position| if position == 0 { format!("{} {{", prefix_form(&name)) } else { ", ".to_owned() };
            let before = labels
                .iter()
                .enumerate()
                .map(|(position, label)| format!("{}{} = ", lead(position), prefix_form(label)));
            (before.chain(["}".to_owned()]).collect(), 0, ARGUMENT)
        };
        let mut parts = Vec::new();
        for (position, text) in texts.iter().enumerate() {
            if !text.is_empty() {
                parts.push(self.show_string(text));
            }
            if let Some((value, field)) = fields.get(position).zip(constructor.fields.get(position)) {
                let boxed = self.boxed(&field.ty, value.clone())?;
                let precedence = self.precedence(if boxed.suffix.is_some() { 0 } else { inner });
                parts.push(self.call("showsPrec", [precedence, boxed.value]).to_string());
                parts.extend(boxed.suffix.map(|suffix| self.show_string(suffix)));
            }
        }
        if fields.is_empty() {
            return Ok((vec![context], parts.concat()));
        }
        let outer = self.precedence(outer);
        let (show_paren, at_least, compose) = (self.base("showParen"), self.base(">="), self.base("."));
        Ok((
            vec![context.clone()],
            format!("{show_paren} ({context} {at_least} {outer}) ({})", parts.join(&format!(" {compose} "))),
        ))
    }

    fn show_string(&mut self, text: &str) -> String {
        let literal = literals::string(self.source, self.imports, text);
        self.call("showString", [literal]).to_string()
    }

    fn precedence(&mut self, precedence: i8) -> Code {
        literals::int(self.source, self.imports, precedence.unsigned_abs().into())
    }

    /// One clause for each constructor against itself; `combine` makes the right side from the pairs of fields.
    fn pairwise(
        &mut self,
        left_side: impl Fn(Code, Code) -> String,
        mut combine: impl FnMut(&mut Self, Vec<(Code, Code)>) -> String,
    ) -> Result<Vec<String>> {
        let data = self.gadt.data.clone();
        let clauses = data.constructors.iter().map(|constructor| {
            self.names.release(0);
            let (these, those) =
                (self.variables("x", constructor.fields.len()), self.variables("y", constructor.fields.len()));
            let left_side =
                left_side(self.applied(constructor, these.clone())?, self.applied(constructor, those.clone())?);
            let mut pairs = Vec::new();
            for (field, (this, that)) in constructor.fields.iter().zip(these.into_iter().zip(those)) {
                pairs.push((self.boxed(&field.ty, this)?.value, self.boxed(&field.ty, that)?.value));
            }
            Ok(format!("{left_side} = {}", combine(self, pairs)))
        });
        clauses.collect()
    }

    fn equality(&mut self) -> Result<Vec<String>> {
        let equal = self.base("==");
        let mut clauses = self.pairwise(
            |this, that| format!("{this} == {that}"),
            |this, fields| {
                let tests = fields.iter().map(|(x, y)| format!("{x} {equal} {y}"));
                tests
                    .reduce(|all, test| format!("{all} {} {test}", this.base("&&")))
                    .unwrap_or_else(|| this.base("True"))
            },
        )?;
        clauses.extend((clauses.len() > 1).then(|| format!("_ == _ = {}", self.base("False"))));
        Ok(clauses)
    }

    fn order(&mut self) -> Result<Vec<String>> {
        let compare = self.base("compare");
        let mut clauses = self.pairwise(
            |this, that| Code::atom("compare").applied_to([this, that]).to_string(),
            |this, fields| {
                let (equal, other) = (this.base("EQ"), this.variable("other"));
                let tests =
                    fields.iter().rev().map(|(x, y)| format!("{compare} {} {}", x.as_argument(), y.as_argument()));
                tests
                    .reduce(|rest, test| format!("case {test} of {{ {equal} -> {rest}; {other} -> {other} }}"))
                    .unwrap_or(equal)
            },
        )?;
        let data = self.gadt.data.clone();
        self.names.release(0);
        let [x, y, position] = ["x", "y", "position"].map(|stem| self.variable(stem));
        let has_several = data.constructors.len() > 1;
        if has_several {
            let int = self.imports.name(Namespace::Type, Name::new("GHC.Types", "Int"), "Data.Int", None);
            let numbered = data.constructors.iter().enumerate().map(|(number, constructor)| {
                let pattern = self.applied(constructor, constructor.fields.iter().map(|_| Code::atom("_")))?;
                let annotation = if number == 0 { format!(" :: {int}") } else { String::new() };
                let number = literals::int(self.source, self.imports, number);
                Ok(format!("{} = {number}{annotation}", position.clone().applied_to([pattern])))
            });
            let numbered = numbered.collect::<Result<Vec<_>>>()?.join("; ");
            clauses
                .push(format!("compare {x} {y} = {compare} ({position} {x}) ({position} {y}) where {{ {numbered} }}"));
        }
        // They agree with `compare` unless a field's own do not, as with a NaN.
        let is_lawful = |ty: &Type| {
            !ty.any(&mut |part| match part {
                Type::Con(name) => {
                    !(name.module == builtin::MODULE
                        || *name == data.name
                        || name.module.starts_with("GHC.")
                            && ["Int", "Integer", "Char", "Bool"].contains(&name.base.as_str()))
                }
                _ => false,
            }) && (ty.head_name() == Some(data.name) || ty.free_variables().is_empty())
        };
        if data.constructors.len() > FEW_CONSTRUCTORS
            || data.constructors.iter().flat_map(|c| &c.fields).all(|field| is_lawful(&field.ty))
        {
            return Ok(clauses);
        }
        let [less, not, equals, lt, eq, yes, no, ..] =
            ["<", "not", "==", "LT", "EQ", "True", "False", "<=", ">", ">="].map(|name| self.base(name));
        clauses.extend(self.pairwise(
            |this, that| format!("{this} < {that}"),
            |_, mut fields| {
                let last = fields.pop().map_or(no.clone(), |(x, y)| format!("{x} {less} {y}"));
                fields.iter().rfold(last, |rest, (x, y)| {
                    let (x, y) = (x.as_argument(), y.as_argument());
                    format!("case {compare} {x} {y} of {{ {lt} -> {yes}; {eq} -> {rest}; _ -> {no} }}")
                })
            },
        )?);
        clauses.extend(has_several.then(|| format!("{x} < {y} = {compare} {x} {y} {equals} {lt}")));
        clauses.extend([
            format!("{x} > {y} = {y} {less} {x}"),
            format!("{x} <= {y} = {not} ({y} {less} {x})"),
            format!("{x} >= {y} = {not} ({x} {less} {y})"),
        ]);
        Ok(clauses)
    }
}
