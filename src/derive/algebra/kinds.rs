//! The kinds of a type's parameters, in a form that can be written. A generated type needs them where its
//! own fields say less about its kinds than the original declaration does.

use crate::derive::known;
use crate::project::Project;
use crate::syntax::{DeclKind, Name, Namespace, TypeExpr, builtin};
use crate::types::{DataType, EquationOrigin, Kind, Type};

/// One for each parameter; None if it cannot be named.
pub fn parameter_kinds(project: &Project, data: &DataType) -> Vec<Option<Type>> {
    let written = written_kinds(project, data.name).unwrap_or_default();
    let kind = project.kind_of(data.name);
    let of_parameter = |(position, kind): (usize, &Kind)| match written.get(position) {
        Some(Some(written)) if !kind.is_haskell98() => Some(written.clone()),
        _ => from_inferred(kind).or_else(|| from_promoted_index(project, data, position)),
    };
    kind.parameters().into_iter().enumerate().map(of_parameter).collect()
}

/// The kind of a type with these parameters.
pub fn whole_kind(parameters: &[Option<Type>]) -> Option<Type> {
    let parameters: Vec<Type> = parameters.iter().cloned().collect::<Option<_>>()?;
    Some(Type::curried(parameters.into_iter(), Type::Con(known::star())))
}

fn from_inferred(kind: &Kind) -> Option<Type> {
    match kind {
        Kind::Star => Some(Type::Con(known::star())),
        Kind::Arrow(parameter, result) => Some(Type::function(from_inferred(parameter)?, from_inferred(result)?)),
        Kind::Variable(_) => Some(Type::Var("kind".into())),
        Kind::Named(_) => None,
    }
}

/// `Nat`, if a constructor has `'Z` at this position.
fn from_promoted_index(project: &Project, data: &DataType, position: usize) -> Option<Type> {
    let equations = data.constructors.iter().flat_map(|constructor| &constructor.equations);
    equations.filter(|equation| equation.origin == EquationOrigin::Index(position)).find_map(|equation| {
        let Type::Promoted(name) = equation.left.spine().0 else { return None };
        let kind = project.constructor(*name)?.result.clone();
        kind.free_variables().is_empty().then_some(kind)
    })
}

fn written_kinds(project: &Project, name: Name) -> Option<Vec<Option<Type>>> {
    let home = project.home_of(name)?;
    let (converter, decls) = (project.converter(home).ok()?, &home.syntax().ok()?.decls);
    let star = Type::Con(Name::new(builtin::MODULE, "*"));
    let convert = |written: &TypeExpr| {
        Some(converter.ty(written).ok()?.replace(&mut |part| (*part == star).then(|| Type::Con(known::star()))))
    };
    let parameters_of = |whole: Option<Type>| {
        let (mut parameters, mut rest) = (Vec::new(), whole.as_ref().map(|whole| whole.split_forall().2));
        while let Some((parameter, result)) = rest.and_then(Type::as_function) {
            parameters.push(Some(parameter.clone()));
            rest = Some(result);
        }
        parameters
    };
    let mut found = None;
    for &position in home.declarations_of(Namespace::Type, name.base) {
        match &decls[position].kind {
            DeclKind::KindSignature(_, whole) => return Some(parameters_of(convert(whole))),
            DeclKind::Data(data) => {
                let named = data.head.parameters.iter().map(|binder| binder.kind.as_ref().and_then(convert));
                found = Some(named.chain(parameters_of(data.kind.as_ref().and_then(convert))).collect());
            }
            _ => {}
        }
    }
    found
}
