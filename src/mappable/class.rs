//! The class of types that the analysis covers. Only constructors in the essential structure are held to it.

use rustc_hash::FxHashSet;

use super::arguments::Specification;
use crate::diagnostic::{Code, Diagnostic, Place, Result};
use crate::project::Project;
use crate::source::Word;
use crate::types::{Constructor, Kind, Type};

/// A constructor as `forall variables. fields -> T indices`.
pub struct ConstructorShape {
    pub variables: Vec<Word>,
    pub fields: Vec<Type>,
    pub result: Type,
}

impl ConstructorShape {
    /// `place` is a use of the constructor.
    pub fn of(project: &Project, constructor: &Constructor, place: &Place) -> Result<Self> {
        let fields = Type::tuple(constructor.fields.iter().map(|field| field.ty.clone()).collect());
        let closed = constructor.close(Type::tuple(vec![fields, constructor.result.clone()]));
        let (binders, context, both) = closed.split_forall();
        let both = both.spine().1;
        let signature = Self {
            variables: binders.iter().map(|binder| binder.name).collect(),
            fields: both[0].spine().1.into_iter().cloned().collect(),
            result: both[1].clone(),
        };
        let constraint = context.iter().find(|constraint| !constraint.free_variables().is_empty());
        let obstacle = constraint
            .map(|constraint| format!("it has the constraint `{constraint}`"))
            .or_else(|| signature.fields.iter().chain([&signature.result]).find_map(|ty| obstacle_in(project, ty)))
            .or_else(|| signature.result.spine().1.into_iter().find_map(|index| gadt_in(project, index)));
        match obstacle {
            Some(why) => Err(outside(&format!("the constructor `{}`", constructor.name), &why, place)),
            None => Ok(signature),
        }
    }
}

pub fn check_specification(project: &Project, Specification { ty, place }: &Specification) -> Result<()> {
    let data = ty.head_name().and_then(|name| project.data_type(name));
    let obstacle = match data {
        None => Some("it must be a data type applied to its arguments, such as `[b]`".to_owned()),
        Some(data) if data.parameters.is_empty() => Some(format!("`{ty}` has no parameter to map over")),
        Some(_) => obstacle_in(project, ty),
    };
    obstacle.map_or(Ok(()), |why| Err(outside("the specification", &why, place)))
}

/// The results of a function cannot be seen, so their type must be one that every function can be mapped over.
pub fn check_results(project: &Project, function: &Type, place: &Place) -> Result<()> {
    let (mut waiting, mut seen) = (vec![function.clone()], FxHashSet::default());
    while let Some(ty) = waiting.pop() {
        if ty.free_variables().is_empty() {
            continue;
        }
        let mut obstacle = obstacle_in(project, &ty);
        waiting.extend(ty.spine().1.into_iter().cloned());
        let data = ty.head_name().filter(|&name| seen.insert(name)).and_then(|name| project.data_type(name));
        for constructor in data.iter().flat_map(|data| &data.constructors) {
            if constructor.refines() || !constructor.context.is_empty() {
                obstacle = Some(format!("what can be mapped over `{ty}` depends on a shape that cannot be seen"));
            }
            waiting.extend(constructor.fields.iter().map(|field| field.ty.clone()));
        }
        if let Some(why) = obstacle {
            return Err(outside("the result of this function", &why, place));
        }
    }
    Ok(())
}

fn outside(what: &str, why: &str, place: &Place) -> Diagnostic {
    let message = format!("{what} is outside the class that the analysis covers: {why}");
    Diagnostic::new(Code::NotMappable, message).at_place(place, "")
}

/// A closed type is never looked into, so it can be anything.
fn obstacle_in(project: &Project, ty: &Type) -> Option<String> {
    if ty.free_variables().is_empty() {
        return None;
    }
    let (head, arguments) = ty.spine();
    let is_higher_order = |kind: Kind| kind.parameters().iter().any(|parameter| !parameter.parameters().is_empty());
    match head {
        _ if ty.as_function().is_some_and(|(parameter, _)| !parameter.free_variables().is_empty()) => {
            Some(format!("`{ty}` has a variable to the left of its arrow"))
        }
        Type::Var(name) if !arguments.is_empty() => Some(format!("the variable `{name}` is a type constructor")),
        Type::Forall(_) => Some(format!("`{ty}` is polymorphic")),
        Type::Family(name, _) => Some(format!("`{name}` is a type family")),
        Type::Con(name) if is_higher_order(project.kind_of(*name)) => {
            Some(format!("`{name}` takes a type constructor"))
        }
        _ => arguments.into_iter().find_map(|argument| obstacle_in(project, argument)),
    }
}

fn gadt_in(project: &Project, index: &Type) -> Option<String> {
    let mut found = None;
    index.visit(|part| match part {
        Type::Con(name) if project.data_type(*name).is_some_and(|data| data.refines()) => found = Some(*name),
        _ => {}
    });
    found.map(|name| format!("its index `{index}` involves the GADT `{name}`"))
}
