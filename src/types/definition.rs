//! What a declaration says, in the form that inference uses.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Binder, FamilyRule, Kind, Type};
use crate::source::Word;
use crate::syntax::Name;

#[derive(Clone, Debug)]
pub enum TypeDefinition {
    Data(Arc<DataType>),
    Synonym(Arc<Synonym>),
    Class(Arc<Class>),
    Family(Arc<Family>),
}

#[derive(Clone, Debug)]
pub enum ValueDefinition {
    /// A variable or method with a signature.
    Typed(Type),
    /// A binding whose type has to be inferred.
    Unsigned,
    Constructor(Arc<Constructor>),
    /// A record field, with the first constructor that has it.
    Field(Arc<Constructor>),
    /// A pattern synonym, with its signature if it has one.
    PatternSynonym(Option<Type>),
}

#[derive(Debug)]
pub struct DataType {
    /// For a `data instance`, the name of the family.
    pub name: Name,
    /// All of them, those that only a kind signature implies included.
    pub parameters: Vec<Binder>,
    pub is_newtype: bool,
    pub constructors: Vec<Arc<Constructor>>,
    /// For each constructor and field label, the first constructor that is or has it.
    owners: FxHashMap<Word, usize>,
}

/// A constructor in equation form: `forall existentials. (equations, context) => fields -> result`.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub data_type: Name,
    /// The parameters of its data type, and then any kind variable of that type that a field or a context applies.
    pub universals: Vec<Binder>,
    pub existentials: Vec<Binder>,
    /// The kind variables of its data type that a type application fills, and the existentials that kinds mention.
    pub kind_variables: Vec<Word>,
    pub equations: Vec<Equation>,
    pub context: Vec<Type>,
    pub fields: Vec<Field>,
    /// The data type, applied to the universals.
    pub result: Type,
    /// Each variable as it is written, in the order of type applications, and its name here.
    pub written_variables: Vec<(Word, Word)>,
}

#[derive(Clone, Debug)]
pub struct Equation {
    /// The index as the constructor writes it, or the left side of a `~`.
    pub left: Type,
    pub right: Type,
    pub origin: EquationOrigin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EquationOrigin {
    /// The result type refines the parameter at this position.
    Index(usize),
    /// The constraint at this position of the written context.
    Context(usize),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub label: Option<Word>,
    pub ty: Type,
    pub is_strict: bool,
}

#[derive(Debug)]
pub struct Synonym {
    pub parameters: Vec<Binder>,
    pub body: Type,
}

#[derive(Debug)]
pub struct Class {
    pub parameters: Vec<Binder>,
    pub superclasses: Vec<Type>,
    /// The positions of the parameters on each side of a functional dependency.
    pub dependencies: Vec<(Vec<usize>, Vec<usize>)>,
    /// In these types the class's parameters are free.
    pub methods: Vec<(Word, Type)>,
}

#[derive(Debug)]
pub struct Family {
    /// The positions of the parameters that the result determines.
    pub injective: Vec<usize>,
    /// The equations of a closed family.
    pub rules: Option<Vec<FamilyRule>>,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub context: Vec<Type>,
    pub head: Type,
    /// The kinds that it writes for its variables.
    pub kinds: Vec<(Word, Kind)>,
    pub overlap: Overlap,
    /// The module that derives it, if the compiler infers its context. Until the solver has simplified that context,
    /// it is what the derived code needs: `Eq [a]` rather than `Eq a`.
    pub inferred_in: Option<Word>,
}

/// What an instance's pragma, or else its module's extensions, allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Overlap {
    #[default]
    None,
    Overlappable,
    Overlapping,
    /// Both of those.
    Overlaps,
    Incoherent,
}

impl Overlap {
    /// By the word in its pragma, in capitals.
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "OVERLAPPABLE" => Some(Overlap::Overlappable),
            "OVERLAPPING" => Some(Overlap::Overlapping),
            "OVERLAPS" => Some(Overlap::Overlaps),
            "INCOHERENT" => Some(Overlap::Incoherent),
            _ => None,
        }
    }
}

impl DataType {
    pub fn new(name: Name, parameters: Vec<Binder>, is_newtype: bool, constructors: Vec<Arc<Constructor>>) -> Self {
        let members = constructors.iter().enumerate().rev().flat_map(|(position, constructor)| {
            let labels = constructor.fields.iter().filter_map(|field| field.label);
            labels.chain([constructor.name.base]).map(move |member| (member, position))
        });
        Self { name, parameters, is_newtype, owners: members.collect(), constructors }
    }

    /// The constructor or field that is called `base`.
    pub fn member(&self, base: Word) -> Option<ValueDefinition> {
        let owner = self.constructors[*self.owners.get(&base)?].clone();
        Some(if owner.name.base == base { ValueDefinition::Constructor(owner) } else { ValueDefinition::Field(owner) })
    }

    pub fn refines(&self) -> bool {
        self.constructors.iter().any(|constructor| constructor.refines())
    }
}

impl Constructor {
    pub fn refines(&self) -> bool {
        !self.equations.is_empty()
    }

    pub fn variables(&self) -> impl Iterator<Item = &Binder> {
        self.universals.iter().chain(&self.existentials)
    }

    pub fn field_index(&self, label: Word) -> Option<usize> {
        self.fields.iter().position(|field| field.label == Some(label))
    }

    pub fn mentions_existential(&self, ty: &Type) -> bool {
        ty.free_variables().iter().any(|name| self.existentials.iter().any(|binder| binder.name == *name))
    }

    /// The existentials that a field, an equation, a constraint or a kind mentions.
    pub fn used_existentials(&self) -> Vec<Word> {
        let equations = self.equations.iter().flat_map(|equation| [&equation.left, &equation.right]);
        let types = self.fields.iter().map(|field| &field.ty).chain(equations).chain(&self.context);
        let used = std::cell::LazyCell::new(|| types.flat_map(Type::free_variables).collect::<Vec<_>>());
        let is_used = |name: &Word| self.kind_variables.contains(name) || used.contains(name);
        self.existentials.iter().map(|binder| binder.name).filter(is_used).collect()
    }

    /// The variables that type applications fill, in order, once the constructor is not in GADT syntax.
    pub fn variables_in_plain_syntax(&self) -> Vec<Word> {
        let is_existential = |name: &Word| self.existentials.iter().any(|binder| binder.name == *name);
        let of_head = self.kind_variables.iter().copied().filter(|name| !is_existential(name));
        let parameters = self.universals.iter().map(|binder| binder.name);
        let parameters = parameters.filter(|name| self.result.contains(&Type::Var(*name)));
        of_head.chain(parameters).chain(self.used_existentials()).collect()
    }

    /// Type arguments that were written for GADT syntax, in their new places. `None` stands for `@_`.
    pub fn in_plain_order<'t, T>(&self, written: &'t [T]) -> Vec<Option<&'t T>> {
        let given = |name| self.written_variables.iter().zip(written).find(|((_, own), _)| *own == name);
        let mut reordered: Vec<_> =
            self.variables_in_plain_syntax().into_iter().map(|name| Some(given(name)?.1)).collect();
        while reordered.pop_if(|last| last.is_none()).is_some() {}
        reordered
    }

    /// The result type as GADT syntax writes it, with each index in its place.
    pub fn refined_result(&self) -> Type {
        self.refined(&self.result)
    }

    /// A type over the universals, with each index in the place of its parameter.
    pub fn refined(&self, ty: &Type) -> Type {
        let indices = self.equations.iter().filter_map(|equation| match equation.origin {
            EquationOrigin::Index(position) => Some((self.universals.get(position)?.name, equation.left.clone())),
            EquationOrigin::Context(_) => None,
        });
        indices.collect::<super::Substitution>().apply(ty)
    }
}
