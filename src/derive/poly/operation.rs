//! The polytypic functions, and what each is at kind `*`.

use super::Relation;
use crate::derive::code::CodeExpr;
use crate::derive::known;
use crate::source::Word;
use crate::syntax::builtin;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Map,
    /// A map whose argument for a type constructor is a natural transformation.
    Hmap,
    /// The embedding-projection map. Given identities it is the identity, on partial values too.
    Iso,
    MapM,
    Equal,
    Zip,
    Reduce,
    Size,
    Flatten,
    /// A user's own function, by the prefix of its cases.
    Generic(Word),
    /// From a type to its sum of products, which is what a user's function is defined on.
    ToSum,
    FromSum,
    /// As `ToSum`, for a continuation that works whatever the constructor hides.
    OpenSum,
    /// `geq`, `gcompare` or `gshowsPrec`.
    Indexed(Relation),
    /// `(==)`, `compare` or `showsPrec`, at the type that is the index of a value.
    AtIndex(Relation),
}

impl Operation {
    pub fn prefix(self) -> &'static str {
        match self {
            Operation::Map => "map",
            Operation::Hmap => "hmap",
            Operation::Iso => "iso",
            Operation::MapM => "mapM",
            Operation::Equal => "equal",
            Operation::Zip => "zip",
            Operation::Reduce => "reduce",
            Operation::Size => "size",
            Operation::Flatten => "flatten",
            Operation::Generic(prefix) => prefix.as_str(),
            Operation::ToSum => "sumOf",
            Operation::FromSum => "fromSumOf",
            Operation::OpenSum => "withSumOf",
            Operation::Indexed(relation) => relation.indexed_word(),
            Operation::AtIndex(Relation::Eq) => "equalAt",
            Operation::AtIndex(Relation::Ord) => "compareAt",
            Operation::AtIndex(Relation::Show) => "showsPrecAt",
        }
    }

    pub(super) fn is_map(self) -> bool {
        matches!(self, Operation::Map | Operation::Hmap)
    }

    /// Whether it applies constructors at a new type, and so must satisfy their contexts.
    pub fn rebuilds(self) -> bool {
        self.is_map() || matches!(self, Operation::Iso | Operation::MapM | Operation::Zip)
    }

    /// The arguments that come before those for the parameters.
    pub(super) fn leading_arguments(self) -> Vec<CodeExpr> {
        if self == Operation::Reduce { vec![CodeExpr::local("unit"), CodeExpr::local("op")] } else { Vec::new() }
    }

    /// The unit and the operator of a reduction.
    pub(super) fn monoid(self) -> Option<(CodeExpr, CodeExpr)> {
        match self {
            Operation::Reduce => Some((CodeExpr::local("unit"), CodeExpr::local("op"))),
            Operation::Size => Some((CodeExpr::number(0), CodeExpr::global(known::plus()))),
            Operation::Flatten => Some((CodeExpr::global(builtin::list()), CodeExpr::global(known::append()))),
            _ => None,
        }
    }

    /// The term at a type in which nothing varies, if it is the same for all of them.
    pub(super) fn at_constant_type(self) -> Option<CodeExpr> {
        let id = || CodeExpr::global(known::id());
        match self {
            Operation::Map | Operation::Hmap => Some(id()),
            Operation::Iso => Some(CodeExpr::tupled(vec![id(), id()])),
            Operation::MapM => Some(CodeExpr::global(known::return_value())),
            _ => self.monoid().map(|(unit, _)| CodeExpr::call(known::constant(), [unit])),
        }
    }

    /// The Haddock line of the function for `subject`.
    pub(super) fn summary(self, subject: &str) -> String {
        match self {
            Operation::Map => format!("Maps over {subject}, keeping its shape."),
            Operation::Hmap => format!("Maps natural transformations over {subject}."),
            Operation::Iso => format!("Lifts conversions in both directions to {subject}."),
            Operation::MapM => format!("Maps over {subject} with effects, which run from left to right."),
            Operation::Equal => format!("Whether two values of {subject} have one shape and related elements."),
            Operation::Zip => format!("Combines two values of {subject}, if they have one shape."),
            Operation::Reduce => format!("Collapses {subject} with a unit and an operator."),
            Operation::Size => format!("Adds up the sizes of the elements of {subject}."),
            Operation::Flatten => format!("Joins the lists for the elements of {subject}, from left to right."),
            Operation::Generic(prefix) => format!("The polytypic @{prefix}@, specialised to {subject}."),
            Operation::ToSum => format!("One layer of {subject} as a sum of products."),
            Operation::FromSum => format!("Builds one layer of {subject} from a sum of products."),
            Operation::OpenSum => format!("Passes on one layer of {subject} as a sum of products."),
            Operation::Indexed(Relation::Eq) => {
                format!("If two values of {subject} are equal, proves their indices so.")
            }
            Operation::Indexed(Relation::Ord) => format!("Orders values of {subject}, and proves equal indices."),
            Operation::Indexed(Relation::Show) => format!("Shows {subject} at any index, in prefix form."),
            Operation::AtIndex(Relation::Show) => format!("Shows the type that a value of {subject} stands for."),
            Operation::AtIndex(_) => format!("Compares at the type that a value of {subject} stands for."),
        }
    }
}
