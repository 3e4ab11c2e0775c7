//! The type of a specialisation, which follows from the kind of its subject.

use super::{Operation, Specialisation, Specialiser, takes_argument};
use crate::derive::known;
use crate::source::{Word, intern};
use crate::types::{Binder, Kind, Substitution, Type, unused_name};

/// Hands out the type variables of one signature.
#[derive(Clone, Default)]
pub struct Variables {
    taken: Vec<Word>,
}

impl Variables {
    pub fn avoiding(taken: impl IntoIterator<Item = Word>) -> Self {
        Self { taken: taken.into_iter().collect() }
    }

    /// `preferred` without its number if that is free, and otherwise a letter that suits the kind.
    pub fn fresh(&mut self, preferred: &str, kind: &Kind) -> Word {
        let letters = if kind.parameters().is_empty() { "abcdeuvwxy" } else { "fghkpqst" };
        let preferred = Some(preferred.trim_end_matches(|c: char| c.is_ascii_digit())).filter(|stem| !stem.is_empty());
        let mut candidates = preferred.into_iter().chain(letters.matches(|_| true)).map(intern);
        // The underscore keeps the numbered copies of `t_1` apart from `t_11`.
        let last_resort =
            || unused_name("t_", |name| self.taken.contains(&intern(&format!("{name}_")))).to_string() + "_";
        let name = candidates.find(|name| !self.taken.contains(name)).unwrap_or_else(|| intern(&last_resort()));
        self.taken.push(name);
        name
    }
}

/// An operation's type at kind `*`.
#[derive(Clone)]
pub(super) struct BaseType {
    /// What stands for each copy of the subject in `body`.
    pub copies: Vec<Word>,
    /// Which copies of the subject share their held parameters: for each, the first that it agrees with.
    pub index_sharing: Vec<usize>,
    pub context: Vec<Type>,
    pub leading: Vec<Type>,
    pub body: Type,
}

impl Specialiser<'_> {
    fn base_type(&self, operation: Operation) -> BaseType {
        let copies = ["#1", "#2", "#3"].map(intern);
        let [x, y, result] = copies.map(Type::Var);
        let [z, m] = ["z", "m"].map(|name| Type::Var(intern(name)));
        let (mut context, mut leading) = (Vec::new(), Vec::new());
        if let Some(generic) = self.generic(operation) {
            return generic.base_type.clone();
        }
        let (index_sharing, body) = match operation {
            Operation::Iso => (vec![0, 0], self.host.pair_type(x, y)),
            Operation::MapM => {
                context.push(Type::app(Type::Con(known::monad()), m.clone()));
                (vec![0, 0], Type::function(x, Type::app(m, y)))
            }
            // Two values of a GADT can hide different types, so their indices must be free to differ.
            Operation::Equal => (vec![0, 1], Type::curried([x, y].into_iter(), Type::Con(known::bool()))),
            Operation::Zip => {
                (vec![0, 1, 0], Type::curried([x, y].into_iter(), Type::app(Type::Con(known::maybe()), result)))
            }
            Operation::Reduce => {
                leading = vec![z.clone(), Type::curried([z.clone(), z.clone()].into_iter(), z.clone())];
                (vec![0], Type::function(x, z))
            }
            Operation::Size => (vec![0], Type::function(x, Type::Con(known::int()))),
            Operation::Flatten => (vec![0], Type::function(x, Type::list(z))),
            _ => (vec![0, 0], Type::function(x, y)),
        };
        BaseType { copies: copies[..index_sharing.len()].to_vec(), index_sharing, context, leading, body }
    }

    /// `head` is the subject as a type; `names` are the preferred names of its parameters.
    pub(super) fn signature(
        &self,
        specialisation: &Specialisation,
        head: &Type,
        kinds: &[Kind],
        names: &[Word],
    ) -> Type {
        let base = self.base_type(specialisation.operation);
        let mut variables = Variables::avoiding(base.body.free_variables().into_iter().chain(head.free_variables()));
        let parameters = kinds.iter().enumerate().map(|(position, kind)| Parameter {
            stem: variables.fresh(names.get(position).map_or("", Word::as_str), kind),
            kind,
            varies: specialisation.varying.contains(&position),
            is_shared: specialisation.shared.contains(&position),
        });
        let parameters: Vec<Parameter> = parameters.collect();
        let (_, ty) = base.at(vec![head.clone(); base.copies.len()], &parameters, &variables);
        Type::forall(Vec::new(), base.context.clone(), Type::curried(base.leading.into_iter(), ty))
    }
}

struct Parameter<'k> {
    stem: Word,
    kind: &'k Kind,
    varies: bool,
    /// Whether all copies of the subject have it in common.
    is_shared: bool,
}

impl BaseType {
    /// The type at `heads`, one for each copy, and the variables that it introduces. All quantifiers
    /// are at the front, so that a function fits as an argument under GHC's shallow subsumption.
    fn at(&self, mut heads: Vec<Type>, parameters: &[Parameter], variables: &Variables) -> (Vec<Binder>, Type) {
        let (mut binders, mut arguments) = (Vec::new(), Vec::new());
        for parameter in parameters {
            let numbers = match parameter {
                Parameter { is_shared: true, .. } => vec![0; heads.len()],
                Parameter { varies: true, .. } => (0..heads.len()).collect(),
                _ => self.index_sharing.clone(),
            };
            let is_single = numbers.iter().all(|&number| number == 0);
            let copy = |number: usize| {
                Binder::named(if is_single {
                    parameter.stem
                } else {
                    intern(&format!("{}{}", parameter.stem, number + 1))
                })
            };
            let copies: Vec<Binder> = numbers.into_iter().map(copy).collect();
            if parameter.varies {
                let mut inner = variables.clone();
                let own = parameter.kind.parameters().into_iter();
                let own: Vec<Parameter> = own
                    .map(|kind| Parameter {
                        stem: inner.fresh("", kind),
                        kind,
                        varies: takes_argument(kind),
                        is_shared: false,
                    })
                    .collect();
                let (bound, ty) = self.at(copies.iter().map(Binder::to_type).collect(), &own, &inner);
                arguments.push(Type::forall(bound, Vec::new(), ty));
            }
            for (head, copy) in heads.iter_mut().zip(copies) {
                *head = Type::app(head.clone(), copy.to_type());
                if !binders.contains(&copy) {
                    binders.push(copy);
                }
            }
        }
        let instantiation: Substitution = self.copies.iter().copied().zip(heads).collect();
        (binders, Type::curried(arguments.into_iter(), instantiation.apply(&self.body)))
    }
}
