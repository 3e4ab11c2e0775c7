//! `Eq` and `Ord`

use super::{Methods, method_clause};
use crate::diagnostic::Result;
use crate::hs::{Hs, Precedence, hs};
use crate::rewrite::prepare::literals;
use crate::syntax::{Name, Namespace, builtin};
use crate::types::Type;

/// Up to this many constructors, GHC derives `<` and its kin as well as `compare`.
const FEW_CONSTRUCTORS: usize = 6;

impl Methods<'_, '_> {
    /// One clause for each constructor against itself; `combine` makes the right side from the pairs of fields.
    fn pairwise(&mut self, method: &str, combine: impl Fn(&mut Self, Vec<[Hs; 2]>) -> Hs) -> Result<Vec<Hs>> {
        // To be defined, a method must be in scope under some name.
        self.base(method);
        let mut clauses = Vec::new();
        for constructor in &self.gadt.data.constructors {
            self.names.release(0);
            let [these, those] = ["x", "y"].map(|stem| self.variables(stem, constructor.fields.len()));
            let patterns = vec![self.applied(constructor, these.clone())?, self.applied(constructor, those.clone())?];
            let mut pairs = Vec::new();
            for (field, (this, that)) in constructor.fields.iter().zip(these.into_iter().zip(those)) {
                pairs.push([self.boxed(&field.ty, this)?.value, self.boxed(&field.ty, that)?.value]);
            }
            clauses.push(method_clause(method, patterns, combine(self, pairs)));
        }
        Ok(clauses)
    }

    pub(super) fn equality(&mut self) -> Result<Vec<Hs>> {
        let mut clauses = self.pairwise("==", |this, fields| {
            let equal = this.base("==");
            // `==` binds more tightly than `&&`.
            let tests = fields.into_iter().map(|pair| Hs::infix(equal, pair).with_precedence(Precedence::Operand));
            this.conjunction(tests.collect())
        })?;
        if clauses.len() > 1 {
            clauses.push(method_clause("==", vec![Hs::wildcard(); 2], self.call("False", [])));
        }
        Ok(clauses)
    }

    pub(super) fn order(&mut self) -> Result<Vec<Hs>> {
        let mut clauses = self.pairwise("compare", |this, mut fields| {
            let Some(last) = fields.pop() else { return this.call("EQ", []) };
            let other = this.variable("other");
            fields.into_iter().rfold(this.call("compare", last), |rest, pair| {
                Hs::case(this.call("compare", pair), vec![(this.call("EQ", []), rest), (other.clone(), other.clone())])
            })
        })?;
        let constructors = &self.gadt.data.constructors;
        if constructors.len() > 1 {
            clauses.push(self.by_position()?);
        }
        let mut fields = constructors.iter().flat_map(|constructor| &constructor.fields);
        if constructors.len() <= FEW_CONSTRUCTORS && !fields.all(|field| self.is_lawfully_ordered(&field.ty)) {
            clauses.extend(self.inequalities()?);
        }
        Ok(clauses)
    }

    /// The clause that compares two different constructors.
    fn by_position(&mut self) -> Result<Hs> {
        self.names.release(0);
        let [x, y, position] = ["x", "y", "position"].map(|stem| self.variable(stem));
        let position_of = |value: Hs| position.clone().applied_to([value]);
        let int = self.imports.name(Namespace::Type, Name::new("GHC.Types", "Int"), "Data.Int", None);
        let mut numbered = Vec::new();
        for (number, constructor) in self.gadt.data.constructors.iter().enumerate() {
            let pattern = self.applied(constructor, constructor.fields.iter().map(|_| Hs::wildcard()))?;
            let literal = literals::int(self.source, self.imports, number);
            numbered
                .push(Hs::clause(position_of(pattern), if number == 0 { hs![literal, " :: ", int] } else { literal }));
        }
        let body = self.call("compare", [position_of(x.clone()), position_of(y.clone())]);
        Ok(method_clause("compare", vec![x, y], body).with_bindings(numbered))
    }

    /// Whether its `<` surely agrees with its `compare`. That of `Double` does not, on a NaN.
    fn is_lawfully_ordered(&self, ty: &Type) -> bool {
        let own = self.gadt.data.name;
        let is_known = |name: Name| {
            name == own
                || name.module == builtin::MODULE
                || name.module.starts_with("GHC.") && ["Int", "Integer", "Char", "Bool"].contains(&name.base.as_str())
        };
        !ty.any(&mut |part| matches!(part, Type::Con(name) if !is_known(*name)))
            && (ty.head_name() == Some(own) || ty.free_variables().is_empty())
    }

    fn inequalities(&mut self) -> Result<Vec<Hs>> {
        let mut clauses = self.pairwise("<", |this, mut fields| {
            let Some(last) = fields.pop() else { return this.call("False", []) };
            fields.into_iter().rfold(Hs::infix(this.base("<"), last), |rest, pair| {
                let [less, equal, yes, no] = ["LT", "EQ", "True", "False"].map(|name| this.call(name, []));
                Hs::case(this.call("compare", pair), vec![(less, yes), (equal, rest), (Hs::wildcard(), no)])
            })
        })?;
        self.names.release(0);
        let [x, y] = ["x", "y"].map(|stem| self.variable(stem));
        let (forward, backward) = ([x.clone(), y.clone()], [y, x]);
        if clauses.len() > 1 {
            let operands = [self.call("compare", forward.clone()), self.call("LT", [])];
            clauses.push(method_clause("<", forward.to_vec(), Hs::infix(self.base("=="), operands)));
        }
        let [less, greater] = [forward.clone(), backward].map(|operands| Hs::infix(self.base("<"), operands));
        let derived = [(">", greater.clone()), ("<=", self.call("not", [greater])), (">=", self.call("not", [less]))];
        for (method, body) in derived {
            self.base(method);
            clauses.push(method_clause(method, forward.to_vec(), body));
        }
        Ok(clauses)
    }
}
