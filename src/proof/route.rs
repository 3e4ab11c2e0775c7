//! Decomposability: whether a value can be put into a type and taken out again.
//!
//! A conversion from `T a` to `T b` gives one from `a` to `b` if so. The conversions are the identity
//! on partial values, so whatever else the `T a` holds can be left undefined, unless it is strict.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::View;
use crate::source::Extension;
use crate::syntax::Name;
use crate::types::{Constructor, DataType, Substitution, Type};

/// A nested type leads to ever larger types, so the search ends at these limits.
const MAX_TYPES: usize = 5_000;
const MAX_SIZE: usize = 200;
const MAX_FILLER_DEPTH: usize = 8;

/// The way from a value down to the part of it that is wanted, outermost step first.
pub type Route = Vec<Step>;

#[derive(Clone, Debug)]
pub enum Step {
    /// The result of a constant function.
    Result,
    Field {
        constructor: Name,
        /// What goes in each field, witnesses included. The entry at `position` is not used.
        fields: Vec<Filler>,
        position: usize,
        /// Whether the type has other constructors.
        is_refutable: bool,
    },
}

/// A value for a field beside the route. All but the first can be evaluated.
#[derive(Clone, Debug)]
pub enum Filler {
    Undefined,
    /// The value that is being put in. It is about to be evaluated anyway.
    Subject,
    Number,
    Character,
    Function,
    Constructor(Name, Vec<Filler>),
}

/// Why there is no route. Where there are several reasons, the earliest variant says most.
#[derive(Clone, Debug)]
pub enum NoRoute {
    /// The constructor has a strict field of this type, and no value is at hand for it.
    Strict(Name, Type),
    /// The constructor cannot be applied without a dictionary or an equation.
    Constrained(Name),
    /// The constructors of this type cannot be seen.
    Abstract(Name),
    /// The value would be inside a type variable, a family or a `forall`.
    Opaque(Type),
    /// It would be the argument of a function.
    Negative,
    /// No constructor stores it.
    Phantom,
    /// The type is a promoted constructor, which has no values.
    Promoted(Name),
    /// The part is a type constructor, which has no values.
    HigherKinded,
}

impl NoRoute {
    fn rank(&self) -> usize {
        match self {
            NoRoute::Strict(..) => 0,
            NoRoute::Constrained(_) => 1,
            NoRoute::Abstract(_) => 2,
            NoRoute::Opaque(_) => 3,
            NoRoute::Negative => 4,
            NoRoute::Phantom | NoRoute::Promoted(_) | NoRoute::HigherKinded => 5,
        }
    }
}

/// The shortest route from `whole` to a value of the type `subject`.
pub fn route(view: View, whole: &Type, subject: &Type) -> Result<Route, NoRoute> {
    let mut search = Search { view, subject, obstacle: NoRoute::Phantom, fillers: FxHashMap::default() };
    let (mut pending, mut seen) = (VecDeque::from([(whole.clone(), Route::new())]), FxHashSet::default());
    while let Some((ty, so_far)) = pending.pop_front() {
        if ty == *subject {
            return Ok(so_far);
        }
        if seen.len() < MAX_TYPES && !ty.is_larger_than(MAX_SIZE) && seen.insert(ty.clone()) {
            let steps = search.steps_into(&ty).into_iter();
            pending.extend(steps.map(|(step, inner)| (inner, [&so_far[..], &[step]].concat())));
        }
    }
    Err(search.obstacle)
}

struct Search<'a> {
    view: View<'a>,
    subject: &'a Type,
    obstacle: NoRoute,
    /// By type and by the depth that was allowed.
    fillers: FxHashMap<(Type, usize), Option<Filler>>,
}

impl Search<'_> {
    fn meet(&mut self, obstacle: NoRoute) {
        if obstacle.rank() < self.obstacle.rank() {
            self.obstacle = obstacle;
        }
    }

    /// The parts of `ty` that mention the subject and can be reached.
    fn steps_into(&mut self, ty: &Type) -> Vec<(Step, Type)> {
        if let Some((parameter, result)) = ty.as_function() {
            if parameter.contains(self.subject) {
                self.meet(NoRoute::Negative);
            }
            return Vec::from_iter(result.contains(self.subject).then(|| (Step::Result, result.clone())));
        }
        let Some(data) = self.visible(ty) else {
            self.meet(ty.head_name().map_or_else(|| NoRoute::Opaque(ty.clone()), NoRoute::Abstract));
            return Vec::new();
        };
        let mut steps = Vec::new();
        for constructor in &data.constructors {
            for (position, (field, _)) in self.fields(&data, constructor, ty).into_iter().enumerate() {
                if !field.contains(self.subject) {
                    continue;
                }
                match self.fill(&data, constructor, ty, Some(position), MAX_FILLER_DEPTH) {
                    Ok(fields) => {
                        let (position, is_refutable) =
                            (constructor.equations.len() + position, data.constructors.len() > 1);
                        let step = Step::Field { constructor: constructor.name, fields, position, is_refutable };
                        steps.push((step, field));
                    }
                    Err(obstacle) => self.meet(obstacle),
                }
            }
        }
        steps
    }

    fn visible(&self, ty: &Type) -> Option<Arc<DataType>> {
        self.view.project.data_type(ty.head_name()?).filter(|data| self.view.sees_constructors(data))
    }

    fn has_strict_data(&self, data: &DataType) -> bool {
        self.view.project.home_of(data.name).is_some_and(|home| {
            [Extension::Strict, Extension::StrictData].into_iter().any(|strict| home.source.extensions.has(strict))
        })
    }

    /// The type of each field in a value of `ty`, and whether that value is undefined if the field is.
    fn fields(&self, data: &DataType, constructor: &Constructor, ty: &Type) -> Vec<(Type, bool)> {
        let mut types = Substitution::of(&constructor.universals, ty.spine().1.into_iter().cloned());
        // An existential must not be taken for the subject, whatever its name.
        constructor.existentials.iter().for_each(|binder| types.insert(binder.name, Type::Var("_".into())));
        let are_strict = data.is_newtype || self.has_strict_data(data);
        constructor.fields.iter().map(|field| (types.apply(&field.ty), are_strict || field.is_strict)).collect()
    }

    /// Arguments for the constructor that let it be evaluated, leaving out the field at `open`.
    fn fill(
        &mut self,
        data: &DataType,
        constructor: &Constructor,
        ty: &Type,
        open: Option<usize>,
        depth: usize,
    ) -> Result<Vec<Filler>, NoRoute> {
        let has_lazy_witnesses = self.view.witnessed.contains(&constructor.name) && !self.has_strict_data(data);
        if !constructor.context.is_empty() || constructor.refines() && !has_lazy_witnesses {
            return Err(NoRoute::Constrained(constructor.name));
        }
        let mut fillers = vec![Filler::Undefined; constructor.equations.len()];
        for (position, (field, is_strict)) in self.fields(data, constructor, ty).into_iter().enumerate() {
            fillers.push(match is_strict && open != Some(position) {
                true => self
                    .filler(&field, depth)
                    .ok_or_else(|| NoRoute::Strict(constructor.name, constructor.fields[position].ty.clone()))?,
                false => Filler::Undefined,
            });
        }
        Ok(fillers)
    }

    fn filler(&mut self, ty: &Type, depth: usize) -> Option<Filler> {
        match ty.head_name().filter(|name| self.view.project.home_of(*name).is_none()).and_then(literal_of) {
            _ if ty == self.subject => return Some(Filler::Subject),
            _ if ty.as_function().is_some() => return Some(Filler::Function),
            Some(literal) => return Some(literal),
            None => {}
        }
        let key = (ty.clone(), depth.checked_sub(1).filter(|_| !ty.is_larger_than(MAX_SIZE))?);
        if let Some(known) = self.fillers.get(&key) {
            return known.clone();
        }
        let data = self.visible(ty)?;
        let mut constructors: Vec<_> = data.constructors.iter().collect();
        constructors.sort_by_key(|constructor| constructor.fields.len());
        let found = constructors.into_iter().find_map(|constructor| {
            Some(Filler::Constructor(constructor.name, self.fill(&data, constructor, ty, None, key.1).ok()?))
        });
        self.fillers.insert(key, found.clone());
        found
    }
}

/// The library types that have literals.
fn literal_of(name: Name) -> Option<Filler> {
    match (name.module.as_str(), name.base.as_str()) {
        ("GHC.Types", "Char") => Some(Filler::Character),
        ("GHC.Types", "Int" | "Word" | "Float" | "Double")
        | ("GHC.Int" | "GHC.Word", _)
        | ("GHC.Num.Integer", "Integer")
        | ("GHC.Num.Natural", "Natural") => Some(Filler::Number),
        _ => None,
    }
}
