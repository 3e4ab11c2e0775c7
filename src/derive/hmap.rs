//! The map of a higher-order functor, which takes a natural transformation for each parameter that is a
//! type constructor.

use super::code::{CodeExpr, Function, capitalised, word_for};
use super::known;
use super::naming::Namer;
use super::poly::{Environment, Operation, Specialisation, Specialiser, Variables, takes_argument};
use super::refusal::{Hindrance, Underivable};
use crate::project::Project;
use crate::source::intern;
use crate::syntax::Name;
use crate::types::{Binder, Kind, Substitution, Type, TypeDefinition};

pub enum Hmap {
    /// Nothing has to be mapped under a transformed parameter, so those need not be functors: they may be GADTs.
    Direct(Specialisation),
    ThroughMap(Function),
}

/// A parameter that is transformed.
struct Transformed {
    position: usize,
    kind: Kind,
    transformation: CodeExpr,
}

pub fn hmap(
    project: &Project,
    specialiser: &mut Specialiser,
    subject: Name,
    namer: &Namer,
) -> Result<Hmap, Underivable> {
    let name = namer.name(&format!("hmap{}", word_for(subject)));
    let kind = project.kind_of(subject);
    let data = project.data_type(subject);
    let is_first_order = |kind: &Kind| kind.parameters().iter().all(|own| own.parameters().is_empty());
    let (mut variables, mut transformed) = (Variables::default(), Vec::new());
    let stems: Vec<_> = (kind.parameters().into_iter().enumerate())
        .map(|(position, kind)| {
            let written = data.as_ref().and_then(|data| data.parameters.get(position));
            let stem = variables.fresh(written.map_or("", |binder| binder.name.as_str()), kind);
            if !kind.parameters().is_empty() && is_first_order(kind) && takes_argument(kind) {
                let transformation = CodeExpr::local(&format!("on{}", capitalised(&stem)));
                transformed.push(Transformed { position, kind: kind.clone(), transformation });
            }
            stem
        })
        .collect();
    if transformed.is_empty() {
        return Err(Hindrance::NoFunctor(kind).into());
    }
    let varying = transformed.iter().map(|each| each.position).collect();
    let wanted = Specialisation::new(Operation::Hmap, subject, varying);
    if specialiser.specialise(wanted.clone()).is_ok_and(|found| found == wanted) {
        return Ok(Hmap::Direct(wanted));
    }

    let mut from: Vec<Type> = stems.iter().map(|&stem| Type::Var(stem)).collect();
    let (mut to, mut parameters) = (from.clone(), Vec::new());
    for Transformed { position, kind, .. } in &transformed {
        [from[*position], to[*position]] = [1, 2].map(|copy| Type::Var(intern(&format!("{}{copy}", stems[*position]))));
        let mut inner = variables.clone();
        let binders: Vec<_> = kind.parameters().iter().map(|kind| Binder::named(inner.fresh("", kind))).collect();
        let at = |head: &Type| head.clone().applied(binders.iter().map(Binder::to_type));
        parameters.push(Type::forall(
            binders.clone(),
            Vec::new(),
            Type::function(at(&from[*position]), at(&to[*position])),
        ));
    }

    let transformations: Vec<CodeExpr> = transformed.iter().map(|each| each.transformation.clone()).collect();
    let body = through_map(project, specialiser, subject, &from, &transformed)?;
    let functor = |each: &Transformed| Type::app(Type::Con(known::functor()), from[each.position].clone());
    let context = transformed.iter().map(functor).collect();
    parameters.push(Type::Con(subject).applied(from));
    let summary = format!("Maps natural transformations over @{}@.", Type::Con(subject));
    let ty = Type::forall(Vec::new(), context, Type::curried(parameters.into_iter(), Type::Con(subject).applied(to)));
    Ok(Hmap::ThroughMap(Function::simple(name, summary, ty, transformations, body)))
}

/// The polykinded map, given `\k -> transformation . fmap k` for each transformed parameter.
fn through_map(
    project: &Project,
    specialiser: &mut Specialiser,
    subject: Name,
    arguments: &[Type],
    transformed: &[Transformed],
) -> Result<CodeExpr, Underivable> {
    let mut environment = Environment::default();
    for Transformed { position, kind, transformation } in transformed {
        if kind.parameters().len() != 1 || !kind.parameters().into_iter().all(takes_argument) {
            return Err(Hindrance::NotAFunctor(kind.clone()).into());
        }
        let inner = CodeExpr::local("k");
        let body =
            CodeExpr::call(known::compose(), [transformation.clone(), CodeExpr::call(known::fmap(), [inner.clone()])]);
        environment.bind(arguments[*position].clone(), kind.clone(), CodeExpr::abstraction(inner, body));
    }
    let ty = match project.type_definition(subject) {
        Ok(TypeDefinition::Synonym(synonym)) => {
            let (own, rest) = arguments.split_at(synonym.parameters.len().min(arguments.len()));
            let body = Substitution::of(&synonym.parameters, own.to_vec()).apply(&synonym.body);
            body.applied(rest.to_vec())
        }
        _ => Type::Con(subject).applied(arguments.to_vec()),
    };
    specialiser.term(Operation::Map, &ty, &Kind::Star, &environment)
}
