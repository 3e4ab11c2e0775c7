//! Initial algebra packages, after "Foundations for Structured Programming with GADTs" by Patricia Johann
//! and Neil Ghani.

mod fold;
mod functor;
mod holes;
mod kinds;

use std::sync::Arc;

use indexmap::IndexSet;

use self::holes::Holes;
use super::code::{Expr, Kinds, word_for};
use super::known;
use super::poly::{Environment, Specialiser, Variables};
use super::refusal::{Cause, Refusal, Site};
use crate::project::Project;
use crate::source::Word;
use crate::syntax::Name;
use crate::types::{Binder, Constructor, DataType, Kind, Type};

/// Data types that are defined in terms of each other. Most groups have one member.
pub struct Group<'p> {
    project: &'p Project,
    /// In the order of their declarations.
    pub members: Vec<Arc<DataType>>,
    /// The module that the generated code goes into.
    module: Word,
    /// The positions of parameters that the recursion passes under, as in `f (Rose f a)`.
    functors: Vec<usize>,
}

/// A member with its arguments. It may lack some, as in `Lan S Fin n`.
struct Occurrence {
    member: usize,
    arguments: Vec<Type>,
    missing: usize,
}

impl<'p> Group<'p> {
    pub fn of(project: &'p Project, data: &DataType, module: Word) -> Self {
        let mut names = reachable(project, data.name);
        names.retain(|&name| reachable(project, name).contains(&data.name));
        names.sort_by_cached_key(|&name| super::place_of_type(project, name).map(|place| place.span.start));
        let members = names.into_iter().filter_map(|name| project.data_type(name)).collect();
        let mut group = Self { project, members, module, functors: Vec::new() };
        group.functors = (0..data.parameters.len()).filter(|&position| group.recurses_under(position)).collect();
        group
    }

    fn constructors(&self) -> impl Iterator<Item = &Arc<Constructor>> {
        self.members.iter().flat_map(|member| &member.constructors)
    }

    /// A generated name, such as `foldTree`.
    fn name(&self, prefix: &str, subject: Name, suffix: &str) -> Name {
        Name::new(&self.module, &format!("{prefix}{}{suffix}", word_for(subject)))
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

    fn holes(&self, ty: &Type) -> (Holes, Vec<Occurrence>) {
        let holes = Holes::in_type(ty, |part| self.occurrence(part).is_some());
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

    fn recurses_under(&self, position: usize) -> bool {
        let unary = Kind::arrow(Kind::Star, Kind::Star);
        let is_unary = |member: &Arc<DataType>| self.kinds(member).get(position) == Some(&unary);
        self.is_uniform(position)
            && self.members.iter().all(is_unary)
            && self.constructors().any(|constructor| {
                let parameter = constructor.universals[position].to_type();
                let mut is_around_recursion = |part: &Type| match part {
                    Type::App(head, argument) => {
                        let is_passed_on = matches!(&**head, Type::App(_, earlier) if **earlier == parameter)
                            && self.occurrence(part).is_none();
                        (**head == parameter || is_passed_on) && self.mentions_member(argument)
                    }
                    _ => false,
                };
                constructor.fields.iter().any(|field| field.ty.any(&mut is_around_recursion))
            })
    }

    /// The `Functor` constraints that a traversal of a member at these arguments needs.
    fn functor_context(&self, arguments: &[Type]) -> Vec<Type> {
        let constraint = |&position: &usize| Type::app(Type::Con(known::functor()), arguments[position].clone());
        self.functors.iter().map(constraint).collect()
    }

    fn environment(&self, constructor: &Constructor) -> Environment {
        let mut environment = Environment::default();
        environment.givens = self.functor_context(&types_of(&constructor.universals));
        environment.givens.extend(constructor.context.iter().cloned());
        environment
    }

    fn kinds(&self, member: &DataType) -> Vec<Kind> {
        self.project.kind_of(member.name).parameters().into_iter().cloned().collect()
    }

    fn has_higher_kinds(&self) -> bool {
        self.members.iter().flat_map(|member| self.kinds(member)).any(|kind| kind != Kind::Star)
    }

    /// For a newtype with the parameters of `member`, whose field ties their kinds as the member's fields do.
    fn newtype_kinds(&self, member: &DataType) -> Kinds {
        let mut parameters = self.members.iter().flat_map(|each| &each.parameters);
        let is_annotated = parameters.any(|parameter| parameter.kind.is_some());
        let are_needed = self.has_higher_kinds() && is_annotated;
        Kinds { parameters: kinds::parameter_kinds(self.project, member), are_needed }
    }

    /// A supply of type variables that no declaration of the group uses.
    fn variables(&self) -> Variables {
        let parameters = self.members.iter().flat_map(|member| &member.parameters);
        let mut taken: Vec<Word> =
            parameters.chain(self.constructors().flat_map(|c| &c.existentials)).map(|binder| binder.name).collect();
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
        match self.members.len() {
            1 => vec![Binder::named(stem)],
            count => (1..=count).map(|number| Binder::named(format!("{stem}{number}").into())).collect(),
        }
    }

    /// Variables for the parameters of `member`.
    fn indices(&self, variables: &mut Variables, member: &DataType) -> Vec<Binder> {
        self.kinds(member).iter().map(|kind| Binder::named(variables.fresh("", kind))).collect()
    }

    /// The function on a field that applies `terms` to its recursive occurrences.
    fn map_field(
        &self,
        specialiser: &mut Specialiser,
        site: Site,
        (holes, terms): (&Holes, Vec<(Expr, usize)>),
        environment: &Environment,
    ) -> Result<Expr, Refusal> {
        holes.map(specialiser, terms, environment).map_err(|refusal| {
            // The user can change this field, but perhaps not the type that the recursion passes through.
            let cause = match (refusal.site, holes.parts().next()) {
                (Some(inner), Some(part)) => Cause::Unsupported(format!(
                    "the recursion on `{part}` passes through {}, where {}",
                    inner.describe(self.project),
                    refusal.reason()
                )),
                (None, Some(part)) if let Cause::Unknown(variable) = &refusal.cause => Cause::Unsupported(format!(
                    "the recursion on `{part}` is under `{variable}`, which has no known map"
                )),
                _ => refusal.cause,
            };
            Refusal { site: Some(site), ..cause.into() }
        })
    }
}

fn types_of(binders: &[Binder]) -> Vec<Type> {
    binders.iter().map(Binder::to_type).collect()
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
