//! Types with closures in the place of functions, and the signatures of generated declarations.

use indexmap::{IndexMap, IndexSet};

use crate::source::{Word, intern};
use crate::syntax::{Name, builtin};
use crate::types::{Binder, Substitution, Type, unused_name};

/// Stands for `Arrow`, whatever that comes to be called.
pub fn arrow() -> Name {
    Name::new("<closures>", "Arrow")
}

pub fn closure(parameter: Type, result: Type) -> Type {
    Type::Con(arrow()).applied([parameter, result])
}

/// The type with `Arrow` for every `->`.
pub fn first_order(ty: &Type) -> Type {
    ty.replace(&mut |part| (*part == Type::Con(builtin::arrow())).then(|| Type::Con(arrow())))
}

pub fn has_functions(ty: &Type) -> bool {
    ty.contains(&Type::Con(builtin::arrow()))
}

/// The type of a known function. An arrow inside a parameter or the result is a real function, as a library has it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CallSignature {
    pub context: Vec<Type>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

impl CallSignature {
    /// Takes off at most `arity` parameters, and the quantifiers before them.
    pub fn split(ty: &Type, arity: usize) -> Self {
        let (mut context, mut parameters, mut rest) = (Vec::new(), Vec::new(), ty);
        loop {
            match (rest, rest.as_function()) {
                (Type::Forall(scheme), _) => {
                    context.extend(scheme.context.iter().cloned());
                    rest = &scheme.body;
                }
                (_, Some((parameter, result))) if parameters.len() < arity => {
                    parameters.push(parameter.clone());
                    rest = result;
                }
                _ => return Self { context, parameters, result: rest.clone() },
            }
        }
    }

    pub fn map(&self, mut change: impl FnMut(&Type) -> Type) -> Self {
        let parameters = self.parameters.iter().map(&mut change).collect();
        let result = change(&self.result);
        let context: IndexSet<Type> = self.context.iter().map(change).collect();
        Self { context: context.into_iter().collect(), parameters, result }
    }

    /// Without its context.
    pub fn body(&self) -> Type {
        Type::curried(self.parameters.iter().cloned(), self.result.clone())
    }

    pub fn to_type(&self) -> Type {
        Type::forall(Vec::new(), self.context.clone(), self.body())
    }

    /// The type of the constructor that holds the first `held` parameters.
    pub fn holding(&self, held: usize) -> Self {
        let Self { context, mut parameters, result } = self.map(first_order);
        let result = parameters.split_off(held).into_iter().rfold(result, |rest, next| closure(next, rest));
        Self { context, parameters, result }
    }

    /// With the types that its constrained variables have where `scheme`, which it is from, is used at `instance`.
    pub fn at_instance(&self, scheme: &Type, instance: &Type) -> Self {
        let types = match_loosely(&Self::split(scheme, 0).result, instance);
        let constrained = self.context.iter().flat_map(Type::free_variables);
        let chosen: Substitution = constrained.filter_map(|name| Some((name, types.get(name)?.clone()))).collect();
        self.map(|ty| chosen.apply(ty))
    }

    /// Takes for its context those of the constraints that are about its variables.
    pub fn given(mut self, givens: &[Type], has_dependencies: impl Fn(&Type) -> bool) -> Self {
        let own = variables(&self.body());
        let is_relevant = |given: &&Type| {
            let theirs = variables(given);
            !theirs.is_disjoint(&own) && (theirs.is_subset(&own) || has_dependencies(given))
        };
        self.context = givens.iter().filter(is_relevant).map(first_order).collect();
        self
    }

    /// Turns skolems and unknowns into variables. Those in `fixed` get the names that it gives.
    pub fn generalised(&self, fixed: &[(Word, Type)], avoided: &[Word]) -> Self {
        let mut names: IndexMap<Type, Word> = fixed.iter().map(|(name, ty)| (ty.clone(), *name)).collect();
        let (written, made_up): (Vec<_>, Vec<_>) =
            variables(&self.to_type()).into_iter().partition(|variable| written_name(variable).is_some());
        for variable in written.into_iter().chain(made_up) {
            let is_taken = |name: Word| avoided.contains(&name) || names.values().any(|&other| other == name);
            let letter = || ('a'..='z').map(|letter| intern(&letter.to_string())).find(|&name| !is_taken(name));
            let name = unused_name(&written_name(&variable).or_else(letter).unwrap_or(intern("t")), is_taken);
            names.entry(variable).or_insert(name);
        }
        self.map(|ty| renamed(ty, &names))
    }
}

/// What the variables of `pattern` are in `ty`, as far as the two agree.
pub fn match_loosely(pattern: &Type, ty: &Type) -> Substitution {
    let (mut found, mut pending) = (Substitution::default(), vec![(pattern, ty)]);
    while let Some(pair) = pending.pop() {
        match pair {
            (Type::Var(name), ty) if found.get(*name).is_none() => found.insert(*name, ty.clone()),
            (Type::App(f, a), Type::App(g, b)) => pending.extend([(&**a, &**b), (f, g)]),
            _ => {}
        }
    }
    found
}

pub fn variables(ty: &Type) -> IndexSet<Type> {
    let mut found = IndexSet::new();
    ty.visit(|part| {
        if matches!(part, Type::Var(_) | Type::Skolem(_) | Type::Meta(_)) {
            found.insert(part.clone());
        }
    });
    found
}

/// Inference calls its own variables `t1`, `t2` and so on.
fn written_name(variable: &Type) -> Option<Word> {
    let name = match variable {
        Type::Var(name) => *name,
        Type::Skolem(skolem) => skolem.name,
        _ => return None,
    };
    let is_made_up = name.strip_prefix('t').is_some_and(|rest| rest.parse::<usize>().is_ok());
    (!is_made_up && name.starts_with(char::is_lowercase)).then_some(name)
}

fn renamed(ty: &Type, names: &IndexMap<Type, Word>) -> Type {
    match ty {
        Type::Forall(scheme) => {
            let used = scheme.binders.iter().map(Binder::to_type).filter(|variable| ty.contains(variable));
            let binders = used.filter_map(|variable| names.get(&variable).copied()).map(Binder::named).collect();
            let context = scheme.context.iter().map(|constraint| renamed(constraint, names)).collect();
            Type::forall(binders, context, renamed(&scheme.body, names))
        }
        _ => names.get(ty).map_or_else(|| ty.map_children(|child| renamed(child, names)), |name| Type::Var(*name)),
    }
}
