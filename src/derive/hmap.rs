//! The map of a higher-order functor, which takes a natural transformation for each parameter that is a
//! type constructor.

use ustr::ustr;

use super::code::{Clause, Expr, Function, capitalised, or_absurd, word_for};
use super::holes::Holes;
use super::known;
use super::poly::{Environment, Operation, Specialiser, Variables, takes_argument};
use super::refusal::{Cause, Refusal};
use crate::project::Project;
use crate::syntax::Name;
use crate::types::{Binder, DataType, Kind, Substitution, Type, TypeDefinition};

/// A parameter that is transformed.
struct Transformed {
    position: usize,
    kind: Kind,
    transformation: Expr,
}

/// `module` is the one that the function goes into.
pub fn hmap(
    project: &Project,
    specialiser: &mut Specialiser,
    subject: Name,
    module: &str,
) -> Result<Function, Refusal> {
    let name = Name::new(module, &format!("hmap{}", word_for(subject)));
    let kind = project.kind_of(subject);
    let data = project.data_type(subject);
    let is_first_order = |kind: &Kind| kind.parameters().iter().all(|own| own.parameters().is_empty());
    let (mut variables, mut transformed) = (Variables::default(), Vec::new());
    let stems: Vec<_> = (kind.parameters().into_iter().enumerate())
        .map(|(position, kind)| {
            let written = data.as_ref().and_then(|data| data.parameters.get(position));
            let stem = variables.fresh(written.map_or("", |binder| binder.name.as_str()), kind);
            if !kind.parameters().is_empty() && is_first_order(kind) && takes_argument(kind) {
                let transformation = Expr::local(&format!("on{}", capitalised(&stem)));
                transformed.push(Transformed { position, kind: kind.clone(), transformation });
            }
            stem
        })
        .collect();
    if transformed.is_empty() {
        return Err(Cause::Unsupported(format!("its kind, `{kind}`, has no parameter that is a functor")).into());
    }

    let mut from: Vec<Type> = stems.iter().map(|&stem| Type::Var(stem)).collect();
    let (mut to, mut parameters) = (from.clone(), Vec::new());
    for Transformed { position, kind, .. } in &transformed {
        [from[*position], to[*position]] = [1, 2].map(|copy| Type::Var(ustr(&format!("{}{copy}", stems[*position]))));
        let mut inner = variables.clone();
        let binders: Vec<_> = kind.parameters().iter().map(|kind| Binder::named(inner.fresh("", kind))).collect();
        let at = |head: &Type| head.clone().applied(binders.iter().map(Binder::to_type));
        parameters.push(Type::forall(
            binders.clone(),
            Vec::new(),
            Type::function(at(&from[*position]), at(&to[*position])),
        ));
    }

    let transformations: Vec<Expr> = transformed.iter().map(|each| each.transformation.clone()).collect();
    let itself = Expr::call(name, transformations.clone());
    let direct = data.and_then(|data| direct_clauses(specialiser, &data, &transformed, &itself));
    let mut context = Vec::new();
    let mut clauses = match direct {
        Some(clauses) => clauses,
        None => {
            context.extend(
                transformed.iter().map(|each| Type::app(Type::Con(known::functor()), from[each.position].clone())),
            );
            vec![Clause {
                patterns: Vec::new(),
                body: through_map(project, specialiser, subject, &from, &transformed)?,
            }]
        }
    };
    for clause in &mut clauses {
        clause.patterns.splice(0..0, transformations.clone());
    }
    parameters.push(Type::Con(subject).applied(from));
    Ok(Function {
        name: Expr::Global(name),
        summary: format!("Maps natural transformations over @{}@.", Type::Con(subject)),
        ty: Type::forall(Vec::new(), context, Type::curried(parameters.into_iter(), Type::Con(subject).applied(to))),
        clauses,
    })
}

/// If no transformed parameter occurs inside another, nothing needs to be mapped under one, and they
/// need not be functors: they may be GADTs.
fn direct_clauses(
    specialiser: &mut Specialiser,
    data: &DataType,
    transformed: &[Transformed],
    itself: &Expr,
) -> Option<Vec<Clause>> {
    let variable = |each: &Transformed| data.parameters[each.position].to_type();
    let mentions_any = |ty: &Type| transformed.iter().any(|each| ty.contains(&variable(each)));
    let term_for = |ty: &Type| {
        let (head, arguments) = ty.spine();
        if let Some(each) = transformed.iter().find(|each| variable(each) == *head) {
            let fits = arguments.len() == each.kind.parameters().len() && !arguments.into_iter().any(mentions_any);
            return fits.then(|| each.transformation.clone());
        }
        let is_uniform = |(position, argument): (usize, &&Type)| {
            let each = transformed.iter().find(|each| each.position == position);
            each.map_or(!mentions_any(argument), |each| **argument == variable(each))
        };
        let is_recursive = *head == Type::Con(data.name) && arguments.len() == data.parameters.len();
        (is_recursive && arguments.iter().enumerate().all(is_uniform)).then(|| itself.clone())
    };
    let mut clauses = Vec::new();
    for constructor in &data.constructors {
        let sides = constructor.equations.iter().flat_map(|equation| [&equation.left, &equation.right]);
        if sides.chain(&constructor.context).any(mentions_any) {
            return None;
        }
        let mut environment = Environment::default();
        environment.givens.clone_from(&constructor.context);
        let (values, mut results) = (Expr::numbered("x", constructor.fields.len()), Vec::new());
        for (field, value) in constructor.fields.iter().zip(&values) {
            let holes = Holes::in_type(&field.ty, |part| term_for(part).is_some());
            if mentions_any(&holes.shape) {
                return None;
            }
            let terms = holes.parts().filter_map(term_for).collect();
            results.push(holes.map(specialiser, terms, &environment).ok()?.apply(value.clone()));
        }
        let pattern = Expr::call(constructor.name, values);
        clauses.push(Clause { patterns: vec![pattern], body: Expr::call(constructor.name, results) });
    }
    Some(or_absurd(clauses, Vec::new()))
}

/// The polykinded map, given `\k -> transformation . fmap k` for each transformed parameter.
fn through_map(
    project: &Project,
    specialiser: &mut Specialiser,
    subject: Name,
    arguments: &[Type],
    transformed: &[Transformed],
) -> Result<Expr, Refusal> {
    let mut environment = Environment::default();
    for Transformed { position, kind, transformation } in transformed {
        if kind.parameters().len() != 1 || !kind.parameters().into_iter().all(takes_argument) {
            let reason = format!("it would have to map under a parameter of the kind `{kind}`, which is no `Functor`");
            return Err(Cause::Unsupported(reason).into());
        }
        let inner = Expr::local("k");
        let body = Expr::call(known::compose(), [transformation.clone(), Expr::call(known::fmap(), [inner.clone()])]);
        environment.bind(arguments[*position].clone(), kind.clone(), Expr::lambda(inner, body));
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
