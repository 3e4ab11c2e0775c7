//! Writes `Arrow` and `apply`.

use super::Translator;
use super::convert::converted;
use crate::defunc::border::Shape;
use crate::defunc::closures::{Family, Known};
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, hs};
use crate::source::Word;
use crate::syntax::{Name, Namespace};
use crate::types::unused_name;

/// A constructor of `Arrow`, and its clause of `apply`.
struct Case {
    constructor: Word,
    ty: Hs,
    clause: Hs,
}

pub fn arrow_declaration(arrow: Word, constructors: Vec<Hs>) -> Hs {
    let keyword = if constructors.is_empty() { "" } else { " where" };
    hs!["data ", arrow, " a b", keyword, Hs::block(2, constructors)].documented("The function values of the program.")
}

pub fn apply_signature(apply: Word, arrow: Word) -> Hs {
    Hs::signature(apply, hs![arrow, " a b -> a -> b"])
}

impl Translator<'_, '_> {
    pub(super) fn arrow_and_apply(&mut self) -> Result<Vec<Hs>> {
        self.binding = Default::default();
        let (arrow, apply) = (self.names.arrow, self.applier(1));
        let mut cases = Vec::new();
        for (function, family) in std::mem::take(&mut self.closures.families) {
            for held in family.fewest_held..family.constructors.len() {
                cases.push(self.case(&function, &family, held)?);
            }
        }
        if let Some(constructor) = self.closures.section {
            let ty = hs![arrow, " a (", arrow, " b c) -> b -> ", arrow, " a c"];
            let clause = Hs::clause(hs![apply, " (", constructor, " f y) x"], hs![apply, " (", apply, " f x) y"]);
            cases.push(Case { constructor, ty, clause });
        }
        if self.closures.has_opaque {
            let constructor = self.names.opaque;
            let clause = Hs::clause(hs![apply, " (", constructor, " f) x"], "f x".into());
            cases.push(Case { constructor, ty: hs!["(a -> b) -> ", arrow, " a b"], clause });
        }
        let (mut constructors, mut dispatch) = (Vec::new(), vec![apply_signature(apply, arrow)]);
        if cases.is_empty() {
            let undefined = self.imports.name(Namespace::Value, Name::new("GHC.Err", "undefined"), "Prelude", None);
            dispatch.push(Hs::clause(hs![apply, " _ _"], undefined.into()));
        }
        for Case { constructor, ty, clause } in cases {
            constructors.push(Hs::signature(constructor, ty));
            dispatch.push(clause);
        }
        let mut declarations = vec![arrow_declaration(arrow, constructors), Hs::lines(dispatch)];
        let several: Vec<usize> = self.closures.applications.iter().copied().filter(|&count| count > 1).collect();
        declarations.extend(several.into_iter().map(|count| self.apply_to_several(count)));
        Ok(declarations)
    }

    fn case(&mut self, function: &Known, family: &Family, held: usize) -> Result<Case> {
        let (constructor, at) = (family.constructors[held], family.first_use);
        let fields = function.captured.unwrap_or(0) + held;
        let ty = self.spelled(&function.signature.holding(fields).to_type(), at)?;
        let variable = |number| unused_name(&format!("x{number}"), |name| name == function.base);
        let variables: Vec<Hs> = (1..=fields + 1).map(|number| variable(number).into()).collect();
        let result = match family.constructors.get(held + 1) {
            Some(&next) => Hs::from(next).applied_to(variables.clone()),
            None => self.full_call(function, &variables, at)?,
        };
        let pattern = Hs::from(constructor).applied_to(variables[..fields].to_vec());
        let left = Hs::from(self.applier(1)).applied_to([pattern, variables[fields].clone()]);
        Ok(Case { constructor, ty, clause: Hs::clause(left, result) })
    }

    fn full_call(&mut self, function: &Known, variables: &[Hs], at: Span) -> Result<Hs> {
        let mut call = Hs::from(function.spelling);
        for (variable, parameter) in variables.iter().zip(&function.signature.parameters) {
            call = call.applied_to([converted(variable.clone(), self.outward(&Shape::of(parameter), at)?)]);
        }
        Ok(converted(call, self.inward(&Shape::of(&function.signature.result), at)?))
    }

    fn apply_to_several(&mut self, count: usize) -> Hs {
        let (name, apply, arrow) = (self.applier(count), self.applier(1), self.names.arrow);
        let (types, values, [b, f]) = (Hs::numbered("a", count), Hs::numbered("x", count), ["b", "f"].map(Hs::named));
        let closure = types.iter().rfold(b.clone(), |rest, next| Hs::from(arrow).applied_to([next.clone(), rest]));
        let left = Hs::from(name).applied_to([f.clone()]).applied_to(values.clone());
        let right = values.into_iter().fold(f, |done, next| Hs::from(apply).applied_to([done, next]));
        let ty = Hs::function_type([closure].into_iter().chain(types), b);
        Hs::lines([Hs::signature(name, ty), Hs::clause(left, right)])
    }
}
