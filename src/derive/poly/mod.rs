//! Specialises a polytypic function to types of any kind, after Ralf Hinze's "Polytypic values possess
//! polykinded types". A type constructor becomes a function, and type application becomes application.
//!
//! Nothing here knows where the code goes: a [`Host`] says what can be seen from there, and a
//! [`Spelling`](super::Spelling) how it is written.

mod classes;
mod clauses;
mod environment;
mod generic;
mod hfunctors;
mod indexed;
mod indices;
mod operation;
mod shape;
mod signature;
mod sums;
mod term;
mod unfold;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use environment::Environment;
pub use generic::Generic;
pub use indexed::Relation;
use indexmap::IndexMap;
pub use operation::Operation;
use rustc_hash::{FxHashMap, FxHashSet};
pub(super) use signature::Variables;

use super::code::{CodeExpr, Function, word_for};
use super::entailment::Entailment;
use super::refusal::{Hindrance, RefusalSite, Underivable};
use crate::project::{Project, ProjectModule};
use crate::source::Word;
use crate::syntax::Name;
use crate::types::{Constructor, DataType, Kind, Type};

/// Positions among the parameters of a type.
pub type Positions = BTreeSet<usize>;

/// One generated function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Specialisation {
    pub operation: Operation,
    /// A type constructor; or a class, for a function that serves all its instances.
    pub subject: Name,
    /// The parameters that it takes an argument for. The others are held fixed.
    pub varying: Positions,
    /// Those of them that may be refined indices.
    pub(super) indices: Positions,
    /// The parameters that two compared values must have in common.
    pub(super) shared: Positions,
    /// What it needs of the parameters that it holds fixed.
    pub(super) context: Vec<Type>,
}

impl Specialisation {
    pub fn new(operation: Operation, subject: Name, varying: Positions) -> Self {
        Self { operation, subject, varying, indices: Positions::new(), shared: Positions::new(), context: Vec::new() }
    }

    pub fn shares_parameters(&self) -> bool {
        !self.shared.is_empty()
    }

    /// Such as `mapTree`. Those that differ only in `varying` get the same one.
    pub fn suggested_name(&self) -> String {
        format!("{}{}", self.operation.prefix(), word_for(self.subject))
    }
}

/// What the place that receives the code can see.
pub trait Host {
    /// Whether generated code may match and apply the constructors of `data`.
    fn sees_constructors(&self, data: &DataType) -> bool;

    /// The constructor as it is declared in the output, if that differs: see [`with_pair_witnesses`].
    /// A parameter that one of its `equations` mentions cannot vary.
    fn constructor(&self, original: &Arc<Constructor>) -> Arc<Constructor> {
        original.clone()
    }

    /// How signatures write an embedding-projection pair. It must be a synonym of the default.
    fn pair_type(&self, from: Type, to: Type) -> Type {
        pair_type(from, to)
    }

    /// A function that exists already for this type constructor, and the constructor's kind.
    /// `_varies_first` says whether its first argument may change.
    fn ready_made(&self, _name: Name, _varies_first: bool) -> Option<(CodeExpr, Kind)> {
        None
    }

    /// Functions that exist already for `iso` at the instances of a class, the best first.
    fn iso_by_class(&self) -> Vec<(Name, CodeExpr)> {
        Vec::new()
    }
}

fn pair_type(from: Type, to: Type) -> Type {
    Type::tuple(vec![Type::function(from.clone(), to.clone()), Type::function(to, from)])
}

/// Why a term was not made.
enum Stop {
    Refused(Underivable),
    /// The function in the making needs an argument for this parameter too.
    Needs(usize),
    /// It needs both values to have this parameter in common.
    Shares(usize),
    /// Its argument for this parameter has to serve at all indices, since one of them is hidden.
    Natural(usize),
    /// It needs this constraint on its parameters.
    Assumes(Type),
    /// The comparison of a constructor's fields has to prove first that this variable is the same in both values.
    Unsettled(Word),
}

impl Stop {
    fn within(self, project: &Project, site: RefusalSite) -> Self {
        match self {
            Stop::Refused(refusal) => refusal.within(project, site).into(),
            other => other,
        }
    }

    fn under(mut self, constructor: &Constructor, specialisation: &Specialisation) -> Self {
        if let Stop::Refused(refusal) = &mut self {
            refusal.trail.push((constructor.name, specialisation.varying.clone()));
            refusal.lacks = None;
        }
        self
    }
}

impl<T: Into<Underivable>> From<T> for Stop {
    fn from(refusal: T) -> Self {
        Stop::Refused(refusal.into())
    }
}

pub struct Specialiser<'p> {
    project: &'p Project,
    /// The module whose class instances count.
    pub user: &'p ProjectModule,
    host: &'p dyn Host,
    generics: &'p [Generic],
    /// In the order of first use. An entry is empty while its clauses are being made.
    functions: IndexMap<Specialisation, Option<Function>>,
    /// What came of asking for a specialisation, where that was not the specialisation itself.
    outcomes: FxHashMap<Specialisation, Result<Specialisation, Underivable>>,
    /// The parameters, each with its type, whose arguments `equal` has to take for indices.
    natural: FxHashSet<(Name, usize)>,
    /// The types for which that has been tried with all parameters at once.
    tried_natural: FxHashSet<Name>,
    /// Set if each type is to have one function that varies all it can; this finds out what that is.
    scout: Option<Box<Specialiser<'p>>>,
}

impl<'p> Specialiser<'p> {
    /// Its functions take only the arguments that their uses need.
    pub fn new(project: &'p Project, user: &'p ProjectModule, host: &'p dyn Host) -> Self {
        Self {
            project,
            user,
            host,
            generics: &[],
            functions: IndexMap::new(),
            outcomes: FxHashMap::default(),
            natural: FxHashSet::default(),
            tried_natural: FxHashSet::default(),
            scout: None,
        }
    }

    /// Its functions take an argument for every parameter that can have one.
    pub fn widest(project: &'p Project, user: &'p ProjectModule, host: &'p dyn Host, generics: &'p [Generic]) -> Self {
        let narrow = || Self { generics, ..Self::new(project, user, host) };
        Self { scout: Some(Box::new(narrow())), ..narrow() }
    }

    pub(super) fn entailment(&self) -> Entailment<'p> {
        Entailment { project: self.project, user: self.user }
    }

    /// The operation at `ty`, which has the kind `kind`, given its terms at the parts that vary.
    /// After a refusal, no function has been added.
    pub fn term(
        &mut self,
        operation: Operation,
        ty: &Type,
        kind: &Kind,
        environment: &Environment,
    ) -> Result<CodeExpr, Underivable> {
        let before = self.functions.len();
        self.term_at(operation, ty, kind, environment).map_err(|stop| {
            self.functions.truncate(before);
            match stop {
                Stop::Refused(refusal) => refusal,
                _ => Hindrance::Unknown(ty.clone()).into(),
            }
        })
    }

    /// Generates `wanted` and all that it calls. The result may vary more parameters: to change `a` in
    /// `f a` takes an argument for `f`.
    pub fn specialise(&mut self, wanted: Specialisation) -> Result<Specialisation, Underivable> {
        if self.functions.contains_key(&wanted) {
            return Ok(wanted);
        }
        if let Some(outcome) = self.outcomes.get(&wanted) {
            return self.specialise(outcome.clone()?);
        }
        // A recursive use takes this entry on trust, so all that follows it goes if it fails.
        let position = self.functions.insert_full(wanted.clone(), None).0;
        let stop = match self.function(&wanted) {
            Ok(function) => {
                self.functions[position] = Some(function);
                return Ok(wanted);
            }
            Err(stop) => stop,
        };
        self.functions.truncate(position);
        let natural = self.natural.len();
        let outcome = self.adjusted(wanted.clone(), stop);
        if self.natural.len() == natural {
            return outcome.or_else(|refusal| self.at_all_indices(wanted, refusal));
        }
        // What was an element may be an index now, and need no argument.
        self.functions.truncate(position);
        self.forget_comparisons();
        self.specialise(wanted)
    }

    /// Tries again with what `stop` asks for.
    fn adjusted(&mut self, wanted: Specialisation, stop: Stop) -> Result<Specialisation, Underivable> {
        let mut wider = wanted.clone();
        match stop {
            Stop::Refused(refusal) => return self.redirect(wanted, Err(refusal)),
            Stop::Unsettled(variable) => {
                return self.redirect(wanted, Err(Hindrance::MayDiffer(Type::Var(variable)).into()));
            }
            Stop::Shares(parameter) => _ = wider.shared.insert(parameter),
            Stop::Assumes(constraint) => {
                let entailment = self.entailment();
                wider.context.retain(|old| entailment.unproved(std::slice::from_ref(&constraint), old).is_some());
                wider.context.push(constraint);
            }
            Stop::Natural(parameter) => {
                self.natural.insert((wanted.subject, parameter));
                return self.specialise(wanted);
            }
            Stop::Needs(parameter) => {
                wider.varying.insert(parameter);
                let found = self.redirect(wanted.clone(), Ok(wider.clone()));
                if found.is_ok() || wanted.operation != Operation::Equal {
                    return found;
                }
                // Nothing is built, so a field whose type is a refined index can have an argument all the same.
                wider.indices.insert(parameter);
            }
        }
        self.redirect(wanted, Ok(wider))
    }

    fn redirect(
        &mut self,
        wanted: Specialisation,
        outcome: Result<Specialisation, Underivable>,
    ) -> Result<Specialisation, Underivable> {
        self.outcomes.insert(wanted, outcome.clone());
        self.specialise(outcome?)
    }

    /// The specialisation that varies all it can, and why each other parameter is held.
    pub fn widest_of(&mut self, operation: Operation, subject: Name) -> (Specialisation, Vec<(usize, Underivable)>) {
        let (project, user, host) = (self.project, self.user, self.host);
        let mut temporary = None;
        let scout = match &mut self.scout {
            Some(scout) => &mut **scout,
            None => temporary.insert(Self::new(project, user, host)),
        };
        scout.user = user;
        let (mut varying, mut held) = (Positions::new(), Vec::new());
        for (position, kind) in project.kind_of(subject).parameters().into_iter().enumerate() {
            if takes_argument(kind) {
                match scout.specialise(Specialisation::new(operation, subject, [position].into())) {
                    Ok(found) => varying.extend(&found.varying - &found.indices),
                    Err(refusal) => held.push((position, refusal)),
                }
            }
        }
        (Specialisation::new(operation, subject, varying), held)
    }

    pub fn function_of(&self, specialisation: &Specialisation) -> Option<&Function> {
        self.functions.get(specialisation)?.as_ref()
    }

    /// All that has been generated, in the order of first use.
    pub fn functions(&self) -> impl Iterator<Item = (&Specialisation, &Function)> {
        self.functions.iter().filter_map(|(specialisation, function)| Some((specialisation, function.as_ref()?)))
    }

    /// The rank of the specialisation's type. Hugs stops at 2.
    pub fn rank(&self, specialisation: &Specialisation) -> usize {
        fn order(kind: &Kind) -> usize {
            kind.parameters().into_iter().map(|parameter| order(parameter) + 1).max().unwrap_or(0)
        }
        let kinds = self.parameter_kinds(specialisation.operation, specialisation.subject);
        specialisation.varying.iter().filter_map(|&at| kinds.get(at)).map(|kind| order(kind) + 1).max().unwrap_or(1)
    }
}

/// Whether a parameter of this kind leads to values. One whose kind is a promoted type is only an index.
pub fn takes_argument(kind: &Kind) -> bool {
    match kind {
        Kind::Star | Kind::Variable(_) => true,
        Kind::Arrow(_, result) => takes_argument(result),
        Kind::Named(_) => false,
    }
}

/// The kind of a type constructor whose arguments are all taken for indices. The map at such a kind is a
/// natural transformation.
pub fn natural_kind(arity: usize) -> Kind {
    Kind::function(std::iter::repeat_n(Kind::constraint(), arity), Kind::Star)
}
