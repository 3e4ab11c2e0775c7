//! Writes `Arrow` and `apply`.

use super::Translator;
use crate::defunc::border::Shape;
use crate::defunc::closures::{Family, Known};
use crate::diagnostic::{Result, Span};
use crate::emit::Code;
use crate::source::Word;
use crate::syntax::{Name, Namespace};
use crate::types::{Precedence, unused_name};

/// A constructor of `Arrow`, and its clause of `apply`.
struct Case {
    constructor: Word,
    ty: String,
    clause: String,
}

pub fn arrow_head(arrow: Word) -> String {
    format!("-- | The function values of the program.\ndata {arrow} a b")
}

impl Translator<'_, '_> {
    pub(super) fn arrow_and_apply(&mut self) -> Result<Vec<String>> {
        self.binding = Default::default();
        let (arrow, apply) = (self.names.arrow, self.applier(1));
        let mut cases = Vec::new();
        for (function, family) in std::mem::take(&mut self.closures.families) {
            for held in family.fewest_held..family.constructors.len() {
                cases.push(self.case(&function, &family, held)?);
            }
        }
        if let Some(constructor) = self.closures.section {
            let ty = format!("{arrow} a ({arrow} b c) -> b -> {arrow} a c");
            let clause = format!("{apply} ({constructor} f y) x = {apply} ({apply} f x) y");
            cases.push(Case { constructor, ty, clause });
        }
        if self.closures.has_opaque {
            let constructor = self.names.opaque;
            let clause = format!("{apply} ({constructor} f) x = f x");
            cases.push(Case { constructor, ty: format!("(a -> b) -> {arrow} a b"), clause });
        }
        let mut data = arrow_head(arrow);
        let mut dispatch = format!("{apply} :: {arrow} a b -> a -> b");
        if cases.is_empty() {
            let undefined = self.imports.name(Namespace::Value, Name::new("GHC.Err", "undefined"), "Prelude", None);
            dispatch.push_str(&format!("\n{apply} _ _ = {undefined}"));
        } else {
            data.push_str(" where");
        }
        for Case { constructor, ty, clause } in cases {
            data.push_str(&format!("\n  {constructor} :: {ty}"));
            dispatch.push_str(&format!("\n{clause}"));
        }
        let several: Vec<usize> = self.closures.applications.iter().copied().filter(|&count| count > 1).collect();
        Ok([data, dispatch].into_iter().chain(several.into_iter().map(|count| self.apply_to_several(count))).collect())
    }

    fn case(&mut self, function: &Known, family: &Family, held: usize) -> Result<Case> {
        let (constructor, at) = (family.constructors[held], family.first_use);
        let fields = function.captured.unwrap_or(0) + held;
        let ty = self.print(&function.signature.holding(fields).to_type(), Precedence::Top, at)?;
        let variable = |number| unused_name(&format!("x{number}"), |name| name == function.base);
        let variables: Vec<Code> = (1..=fields + 1).map(|number| Code::atom(variable(number).as_str())).collect();
        let result = match family.constructors.get(held + 1) {
            Some(next) => Code::atom(next.as_str()).applied_to(variables.clone()),
            None => self.full_call(function, &variables, at)?,
        };
        let pattern = Code::atom(constructor.as_str()).applied_to(variables[..fields].to_vec());
        let left = Code::atom(self.applier(1).as_str()).applied_to([pattern, variables[fields].clone()]);
        Ok(Case { constructor, ty, clause: format!("{left} = {result}") })
    }

    fn full_call(&mut self, function: &Known, variables: &[Code], at: Span) -> Result<Code> {
        let converted = |conversion: Option<Code>, value: Code| match conversion {
            Some(conversion) => conversion.applied_to([value]),
            None => value,
        };
        let mut call = Code::atom(&function.spelling);
        for (variable, parameter) in variables.iter().zip(&function.signature.parameters) {
            call = call.applied_to([converted(self.outward(&Shape::of(parameter), at)?, variable.clone())]);
        }
        Ok(converted(self.inward(&Shape::of(&function.signature.result), at)?, call))
    }

    fn apply_to_several(&mut self, count: usize) -> String {
        let (name, apply, arrow) = (self.applier(count), self.applier(1), self.names.arrow);
        let numbered = |letter: char| (1..=count).map(move |number| Code::atom(format!("{letter}{number}")));
        let closure =
            numbered('a').rfold(Code::atom("b"), |rest, next| Code::atom(arrow.as_str()).applied_to([next, rest]));
        let parameters: String = numbered('a').map(|parameter| format!("{parameter} -> ")).collect();
        let left = Code::atom(name.as_str()).applied_to([Code::atom("f")]).applied_to(numbered('x'));
        let right =
            numbered('x').fold(Code::atom("f"), |done, next| Code::atom(apply.as_str()).applied_to([done, next]));
        format!("{name} :: {closure} -> {parameters}b\n{left} = {right}")
    }
}
