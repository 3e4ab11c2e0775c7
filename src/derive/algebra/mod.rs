//! Initial algebra packages, after "Foundations for Structured Programming with GADTs" by Patricia Johann
//! and Neil Ghani.

mod context;
mod fold;
mod functor;
mod hfunctor;
mod holes;
mod nested;

use std::sync::Arc;

use indexmap::IndexSet;

use self::holes::Holes;
use super::code::{CodeExpr, word_for};
use super::naming::Namer;
use super::poly::{Environment, Specialiser, Variables};
use super::refusal::{Hindrance, RefusalSite, Underivable};
use super::unseen;
use crate::project::{GroupKinds, Project};
use crate::source::Word;
use crate::syntax::Name;
use crate::types::{Binder, Constructor, DataType, Kind, Type};

/// Data types that are defined in terms of each other. Most groups have one member.
pub struct RecursiveGroup<'p> {
    project: &'p Project,
    /// In the order of their declarations.
    pub members: Vec<Arc<DataType>>,
    kinds: GroupKinds,
    namer: &'p Namer<'p>,
    /// What the recursion needs in order to pass under parameters, as in `f (Rose f a)`. It is over those of the first
    /// member.
    context: Vec<Type>,
    /// How many leading parameters the carriers do not take.
    fixed: usize,
}

/// A member with its arguments. It may lack some, as in `Lan S Fin n`.
struct Occurrence {
    member: usize,
    arguments: Vec<Type>,
    missing: usize,
}

impl<'p> RecursiveGroup<'p> {
    pub fn of(project: &'p Project, subject: Name, namer: &'p Namer) -> Result<Self, Underivable> {
        let members = members_with(project, subject);
        let kinds = project.group_kinds(&members)?;
        for constructor in members.iter().flat_map(|member| &member.constructors) {
            (0..constructor.fields.len())
                .try_for_each(|at| unseen::check_writable(project, RefusalSite::field(constructor.name, at)))?;
        }
        Ok(Self { project, members, kinds, namer, context: Vec::new(), fixed: 0 })
    }

    fn constructors(&self) -> impl Iterator<Item = &Arc<Constructor>> {
        self.members.iter().flat_map(|member| &member.constructors)
    }

    /// A generated name, such as `foldTree`.
    fn name(&self, prefix: &str, subject: Name, suffix: &str) -> Name {
        self.namer.name(&format!("{prefix}{}{suffix}", word_for(subject)))
    }

    fn occurrence(&self, ty: &Type) -> Option<Occurrence> {
        let member = self.members.iter().position(|member| ty.head_name() == Some(member.name))?;
        let arguments: Vec<Type> = ty.spine().1.into_iter().cloned().collect();
        let missing = self.members[member].parameters.len().checked_sub(arguments.len())?;
        Some(Occurrence { member, arguments, missing })
    }

    fn mentions_member(&self, ty: &Type) -> bool {
        self.members.iter().any(|member| ty.contains(&Type::Con(member.name)))
    }

    /// The outermost occurrences.
    fn holes(&self, ty: &Type) -> (Holes, Vec<Occurrence>) {
        self.holes_outside(ty, |_| false)
    }

    /// Those that can be opened with no map but `hfmap`: in `h (T h) (T h a)`, the second stays as an index.
    fn holes_of_layer(&self, ty: &Type) -> (Holes, Vec<Occurrence>) {
        let is_partial = |argument: &Type| self.occurrence(argument).is_some_and(|each| each.missing > 0);
        self.holes_outside(ty, |function| {
            matches!(function.head(), Type::Var(_)) && function.spine().1.into_iter().any(is_partial)
        })
    }

    fn holes_outside(&self, ty: &Type, takes_index: impl Fn(&Type) -> bool) -> (Holes, Vec<Occurrence>) {
        let holes = Holes::in_type(ty, &|part| self.occurrence(part).is_some(), &takes_index);
        let occurrences = holes.parts().filter_map(|part| self.occurrence(part)).collect();
        (holes, occurrences)
    }

    /// Whether every constructor, and every recursive occurrence, leaves this parameter as it is.
    fn is_uniform(&self, position: usize) -> bool {
        self.members.iter().all(|member| position < member.parameters.len())
            && self.constructors().all(|constructor| {
                let parameter = constructor.universals[position].to_type();
                let mut occurrences = constructor.fields.iter().flat_map(|field| self.holes(&field.ty).1);
                constructor.equations.iter().all(|equation| ![&equation.left, &equation.right].contains(&&parameter))
                    && occurrences.all(|occurrence| occurrence.arguments.get(position) == Some(&parameter))
            })
    }

    /// The parameters of a member, with their kinds.
    fn parameters(&self, member: usize) -> Vec<Binder> {
        let kinded = self.members[member].parameters.iter().zip(self.kinds.types[member].parameters());
        kinded.map(|(parameter, kind)| Binder::of_kind(parameter.name, kind.clone())).collect()
    }

    /// The variables that a constructor hides, with their kinds.
    fn existentials(&self, constructor: &Constructor) -> Vec<Binder> {
        let is_own = |binder: &&Binder| constructor.universals.iter().all(|parameter| parameter.name != binder.name);
        self.kinds.constructors[&constructor.name].iter().filter(is_own).cloned().collect()
    }

    /// The kind of a member that has its first `given` arguments.
    fn kind_after(&self, member: usize, given: usize) -> Kind {
        Kind::function(self.kinds.types[member].parameters().into_iter().skip(given).cloned(), Kind::Star)
    }

    /// A supply of type variables that no declaration of the group uses.
    fn variables(&self) -> Variables {
        let parameters = self.members.iter().flat_map(|member| &member.parameters);
        let binders = parameters.chain(self.constructors().flat_map(|each| &self.kinds.constructors[&each.name]));
        let mut taken: Vec<Word> = binders.map(|binder| binder.name).chain(self.kinds.variables.clone()).collect();
        for field in self.constructors().flat_map(|constructor| &constructor.fields) {
            field.ty.visit(|part| taken.extend(part.split_forall().0.iter().map(|binder| binder.name)));
        }
        // Numbered copies are made of what is handed out, so `r1` takes `r` too.
        let stems: Vec<Word> = taken.iter().map(|name| name.trim_end_matches(char::is_numeric).into()).collect();
        Variables::avoiding(taken.into_iter().chain(stems))
    }

    /// A variable for each member: `r`, or `r1` and `r2`.
    fn carriers(&self, variables: &mut Variables, preferred: &str) -> Vec<Binder> {
        let stem = variables.fresh(preferred, &Kind::arrow(Kind::Star, Kind::Star));
        let name = |member: usize| if self.members.len() == 1 { stem } else { format!("{stem}{}", member + 1).into() };
        (0..self.members.len()).map(|at| Binder::of_kind(name(at), self.kind_after(at, self.fixed))).collect()
    }

    /// The carrier in the place of a member at these arguments.
    fn carried(&self, carrier: &Binder, arguments: &[Type]) -> Type {
        carrier.to_type().applied(arguments.iter().skip(self.fixed).cloned())
    }

    /// New variables for the parameters of `member` that its carrier takes.
    fn indices(&self, variables: &mut Variables, member: usize) -> Vec<Binder> {
        let kinds = self.kinds.types[member].parameters().into_iter().skip(self.fixed);
        kinds.map(|kind| Binder::of_kind(variables.fresh("", kind), kind.clone())).collect()
    }

    /// The function on a field that applies `terms` to its recursive occurrences.
    fn map_field(
        &self,
        specialiser: &mut Specialiser,
        site: RefusalSite,
        (holes, terms): (&Holes, Vec<(CodeExpr, usize)>),
        environment: &Environment,
    ) -> Result<CodeExpr, Underivable> {
        holes.map(specialiser, terms, environment).map_err(|refusal| {
            // The user can change this field, but perhaps not the type that the recursion passes through.
            let cause = match (refusal.site, holes.parts().next().cloned().map(Box::new), refusal.cause) {
                (Some(inner), Some(occurrence), cause) => {
                    Hindrance::PassesThrough { occurrence, site: inner.describe(self.project), cause: Box::new(cause) }
                }
                (None, Some(occurrence), Hindrance::Unknown(variable)) => {
                    Hindrance::UnderUnknown { occurrence, variable }
                }
                (_, _, cause) => cause,
            };
            Underivable {
                site: Some(site),
                lacks: refusal.lacks.map(|each| Box::new(holes.restored(&each))),
                ..cause.into()
            }
        })
    }
}

fn types_of(binders: &[Binder]) -> Vec<Type> {
    binders.iter().map(Binder::to_type).collect()
}

/// The data types that are recursive with `name`, and that one, in the order of their declarations.
pub fn members_with(project: &Project, name: Name) -> Vec<Arc<DataType>> {
    let mut names = reachable(project, name);
    names.retain(|&other| reachable(project, other).contains(&name));
    names.sort_by_cached_key(|&name| super::place_of_type(project, name).map(|place| place.span.start));
    names.into_iter().filter_map(|name| project.data_type(name)).collect()
}

/// `start`, and the data types of its module that its fields lead to.
fn reachable(project: &Project, start: Name) -> IndexSet<Name> {
    let mut found = IndexSet::from([start]);
    let mut next = 0;
    while let Some(&name) = found.get_index(next) {
        next += 1;
        for constructor in project.data_type(name).iter().flat_map(|data| &data.constructors) {
            for field in &constructor.fields {
                field.ty.visit(|part| match part {
                    Type::Con(other) if other.module == start.module => drop(found.insert(*other)),
                    _ => {}
                });
            }
        }
    }
    found
}
