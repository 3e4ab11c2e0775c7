use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Span;
use crate::project::PartKinds;
use crate::proof::Proof;
use crate::syntax::{Name, NodeId};
use crate::types::{Kind, Type};

/// Where a piece of code uses the equations of the constructors that it matches.
#[derive(Debug, Default)]
pub struct Facts {
    /// From an expression's type to the type that its place needs.
    pub casts: FxHashMap<NodeId, Cast>,
    /// From the type of what is matched to the type of the pattern.
    pub pattern_casts: FxHashMap<NodeId, Cast>,
    /// For a use of a constructor, by equation: the witnesses that are not `refl`. For the pattern
    /// of a synonym, the witnesses that it provides.
    pub witnesses: FxHashMap<(NodeId, usize), (Name, Cast)>,
    /// The dictionaries that an expression needs at another type than the one at which they exist.
    pub dictionaries: FxHashMap<NodeId, Vec<Dictionary>>,
    /// The witnesses that the compiler has to know as equations inside an expression.
    pub supplied: FxHashMap<NodeId, Vec<Cast>>,
    /// The matches on GADTs that leave out no possible case, by the place of the last clause, or
    /// of the `case` if there is none.
    pub complete_matches: FxHashSet<Span>,
    /// The matches, by the same places, whose result is polymorphic or unlifted, so that no type variable stands for it.
    pub matches_beyond_variables: FxHashSet<Span>,
    /// The constructors without a context whose existentials a class constraint mentions.
    pub constrained_existentials: FxHashSet<Name>,
    /// The constructors with a context on a parameter that solves only a part of some constraint.
    pub partial_contexts: FxHashSet<Name>,
    /// For an expression right under an existential pattern, the constraints in it that mention the
    /// existential and whose class has a functional dependency.
    pub dependent_expressions: FxHashMap<NodeId, Vec<Type>>,
    /// The expressions like `x + y` on `Int`, which make no tail call to other code.
    pub primitive_operations: FxHashSet<NodeId>,
    /// The kinds of the types that proofs lift through or past, where they are not `*`.
    pub kinds: PartKinds,
    /// Whether a match brings a dictionary such as `Show [a]`. A local binding that is generalised
    /// would pass it over for the instance, and then lack `Show a`.
    pub hides_instances: bool,
}

#[derive(Clone, Debug)]
pub struct Cast {
    pub proof: Proof,
    pub span: Span,
    /// The class constraints that hold there. A pair is lifted through a variable by its `Functor`.
    pub givens: Vec<Type>,
}

#[derive(Clone, Debug)]
pub struct Dictionary {
    pub class: Name,
    /// From the constraint that holds to the one that is needed.
    pub cast: Cast,
}

impl Facts {
    pub fn extend(&mut self, more: Facts) {
        self.casts.extend(more.casts);
        self.pattern_casts.extend(more.pattern_casts);
        self.witnesses.extend(more.witnesses);
        self.dictionaries.extend(more.dictionaries);
        self.supplied.extend(more.supplied);
        self.complete_matches.extend(more.complete_matches);
        self.matches_beyond_variables.extend(more.matches_beyond_variables);
        self.constrained_existentials.extend(more.constrained_existentials);
        self.partial_contexts.extend(more.partial_contexts);
        self.dependent_expressions.extend(more.dependent_expressions);
        self.primitive_operations.extend(more.primitive_operations);
        self.kinds.extend(more.kinds);
        self.hides_instances |= more.hides_instances;
    }

    /// Every proof, in the order of the text, each with the constructor that is to hold it, if one is.
    pub fn proofs(&self) -> Vec<(&Cast, Option<Name>)> {
        let dictionaries = self.dictionaries.values().flatten().map(|dictionary| &dictionary.cast);
        let casts = self
            .casts
            .values()
            .chain(self.pattern_casts.values())
            .chain(dictionaries.chain(self.supplied.values().flatten()))
            .map(|cast| (cast, None));
        let mut all: Vec<_> =
            casts.chain(self.witnesses.values().map(|(holder, cast)| (cast, Some(*holder)))).collect();
        all.sort_by_key(|(cast, _)| cast.span);
        all
    }

    /// Whether it is for a dictionary or an equality constraint, and not for a value.
    pub fn is_for_constraint(&self, cast: &Cast) -> bool {
        let dictionaries = self.dictionaries.values().flatten().map(|dictionary| &dictionary.cast);
        dictionaries.chain(self.supplied.values().flatten()).any(|own| std::ptr::eq(own, cast))
    }

    pub fn kind_of(&self, ty: &Type) -> &Kind {
        self.kinds.of(ty)
    }
}
