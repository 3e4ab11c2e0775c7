//! The three things that can be done across indices, and the names that each has.

use crate::derive::{known, support};
use crate::project::Project;
use crate::syntax::{Name, Namespace};
use crate::types::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ord,
    Show,
}

/// A class with its one method.
#[derive(Clone, Copy)]
pub struct Method {
    pub class: Name,
    pub name: Name,
}

impl Relation {
    /// At one type.
    pub(super) fn plain(self) -> Method {
        match self {
            Relation::Eq => Method { class: known::eq(), name: known::equals() },
            Relation::Ord => Method { class: known::ord(), name: known::compare() },
            Relation::Show => Method { class: known::show(), name: known::shows_prec() },
        }
    }

    /// Through a container with one sort of element, and with two.
    pub(super) fn lifted(self) -> [Method; 2] {
        let pairs = match self {
            Relation::Eq => [(known::eq1(), known::lift_eq()), (known::eq2(), known::lift_eq2())],
            Relation::Ord => [(known::ord1(), known::lift_compare()), (known::ord2(), known::lift_compare2())],
            Relation::Show => {
                [(known::show1(), support::shows_inside()), (known::show2(), support::shows_inside_both())]
            }
        };
        pairs.map(|(class, name)| Method { class, name })
    }

    /// Across indices.
    pub fn indexed(self, project: &Project) -> Method {
        let (module, class) = self.indexed_class();
        Method {
            class: support::from_some(project, module, Namespace::Type, class),
            name: support::from_some(project, module, Namespace::Value, self.indexed_word()),
        }
    }

    /// With its module in the package `some`.
    fn indexed_class(self) -> (&'static str, &'static str) {
        match self {
            Relation::Eq => (COMPARE, "GEq"),
            Relation::Ord => (COMPARE, "GCompare"),
            Relation::Show => ("Data.GADT.Show", "GShow"),
        }
    }

    pub(super) fn is_indexed_class(class: Name) -> bool {
        [Relation::Eq, Relation::Ord, Relation::Show].iter().any(|relation| class.base == relation.indexed_class().1)
    }

    pub fn indexed_word(self) -> &'static str {
        match self {
            Relation::Eq => "geq",
            Relation::Ord => "gcompare",
            Relation::Show => "gshowsPrec",
        }
    }

    /// The type of the plain method at `ty`.
    pub(super) fn plain_type(self, ty: Type) -> Type {
        let binary = |result| Type::curried([ty.clone(), ty.clone()].into_iter(), Type::Con(result));
        match self {
            Relation::Eq => binary(known::bool()),
            Relation::Ord => binary(known::ordering()),
            Relation::Show => Type::curried([Type::Con(known::int()), ty].into_iter(), Type::Con(known::shows())),
        }
    }

    /// The type of the indexed method, for `family` at these two indices.
    pub(super) fn indexed_type(self, project: &Project, family: &Type, indices: [Type; 2]) -> Type {
        let values = indices.clone().map(|index| Type::app(family.clone(), index));
        let result = match self {
            Relation::Eq => Type::app(Type::Con(known::maybe()), Type::Con(known::proof()).applied(indices)),
            Relation::Ord => {
                Type::Con(support::from_some(project, COMPARE, Namespace::Type, "GOrdering")).applied(indices)
            }
            Relation::Show => return self.plain_type(values[0].clone()),
        };
        Type::curried(values.into_iter(), result)
    }
}

const COMPARE: &str = "Data.GADT.Compare";

/// `GLT`, `GEQ` and `GGT`.
pub(super) fn orderings(project: &Project) -> [Name; 3] {
    ["GLT", "GEQ", "GGT"].map(|base| support::from_some(project, COMPARE, Namespace::Value, base))
}
