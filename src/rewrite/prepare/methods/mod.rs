//! The methods that GHC derives for the standard classes.

mod comparisons;
mod functors;
mod null;
mod phantom;
mod show;
mod unboxed;

use strum::EnumString;

use crate::diagnostic::Result;
use crate::emit::{Imports, LocalNames};
use crate::hs::Hs;
use crate::project::{Project, Scope};
use crate::rewrite::gadt::Gadt;
use crate::rewrite::problem::Problem;
use crate::source::{Source, Word, intern};
use crate::syntax::{Name, Namespace, is_operator};
use crate::target::{Ability, Target};
use crate::types::Constructor;

#[derive(Clone, Copy, PartialEq, EnumString)]
pub(super) enum StockClass {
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
type Clause = Result<(Vec<Hs>, Hs)>;

fn method_clause(method: &str, parameters: Vec<Hs>, body: Hs) -> Hs {
    let left = if is_operator(method) {
        Hs::infix(intern(method), parameters)
    } else {
        Hs::named(method).applied_to(parameters)
    };
    Hs::clause(left, body)
}

impl Methods<'_, '_> {
    pub fn of(&mut self, class: StockClass) -> Result<Vec<Hs>> {
        Ok(match class {
            StockClass::Show => self.each_constructor("showsPrec", Self::show)?,
            StockClass::Eq => self.equality()?,
            StockClass::Ord => self.order()?,
            StockClass::Functor => {
                [self.each_constructor("fmap", Self::fmap)?, self.if_it_exists("<$", Self::replace)?].concat()
            }
            StockClass::Foldable if self.is_last_parameter_phantom() => self.phantom_fold()?,
            StockClass::Foldable => [
                self.each_constructor("foldMap", Self::fold_map)?,
                self.each_constructor("foldr", Self::foldr)?,
                self.if_it_exists("null", Self::null)?,
            ]
            .concat(),
            StockClass::Traversable if self.is_last_parameter_phantom() => self.phantom_traversal()?,
            StockClass::Traversable => self.each_constructor("traverse", Self::traverse)?,
        })
    }

    /// For a method that the classes of Hugs do not have.
    fn if_it_exists(&mut self, method: &str, clause: fn(&mut Self, &Constructor, &[Hs]) -> Clause) -> Result<Vec<Hs>> {
        if self.target.has(Ability::CurrentLibraries) { self.each_constructor(method, clause) } else { Ok(Vec::new()) }
    }

    /// How to write a name from base here.
    fn base(&mut self, name: &str) -> Word {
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

    fn call(&mut self, name: &str, arguments: impl IntoIterator<Item = Hs>) -> Hs {
        Hs::from(self.base(name)).applied_to(arguments)
    }

    fn variable(&mut self, stem: &str) -> Hs {
        self.names.take(&[stem]).into()
    }

    fn variables(&mut self, stem: &str, count: usize) -> Vec<Hs> {
        (1..=count).map(|number| self.variable(&format!("{stem}{number}"))).collect()
    }

    fn applied(&self, constructor: &Constructor, arguments: impl IntoIterator<Item = Hs>) -> Result<Hs> {
        let spelled = self
            .scope
            .spell(Namespace::Value, constructor.name)
            .ok_or(Problem::ConstructorNotInScope(constructor.name))?;
        Ok(Hs::from(spelled).applied_to(arguments))
    }

    fn conjunction(&mut self, tests: Vec<Hs>) -> Hs {
        match <[Hs; 1]>::try_from(tests) {
            Ok([only]) => only,
            Err(tests) if tests.is_empty() => self.call("True", []),
            Err(tests) => Hs::infix(self.base("&&"), tests),
        }
    }

    /// One clause for each constructor.
    fn each_constructor(
        &mut self,
        method: &str,
        clause: fn(&mut Self, &Constructor, &[Hs]) -> Clause,
    ) -> Result<Vec<Hs>> {
        // To be defined, a method must be in scope under some name.
        self.base(method);
        let data = self.gadt.data.clone();
        let clauses = data.constructors.iter().map(|constructor| {
            self.names.release(0);
            let fields = self.variables("x", constructor.fields.len());
            let (parameters, body) = clause(self, constructor, &fields)?;
            let pattern = self.applied(constructor, fields.iter().map(|field| field.if_used_in(&body)))?;
            let parameters = parameters.iter().map(|parameter| parameter.if_used_in(&body));
            Ok(method_clause(method, parameters.chain([pattern]).collect(), body))
        });
        clauses.collect()
    }
}
