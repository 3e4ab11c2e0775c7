//! Keeps the kinds of bound variables only where the compiler would infer others.

use super::draft::DraftEntry;
use crate::derive::code::{Data, Declaration, Fusion};
use crate::project::{Annotator, Project};
use crate::types::{Binder, Kind, Type};

pub fn annotate(project: &Project, has_poly_kinds: bool, entries: &mut [DraftEntry]) {
    let declared = entries.iter().filter_map(|entry| match &entry.declaration {
        Declaration::Data(data) => Some((data.name, None)),
        _ => None,
    });
    let mut annotator = Annotator { project, has_poly_kinds, declared: declared.collect() };
    // A type relies only on the kinds of those before it, so no two rely on each other.
    let types = entries.iter_mut().filter_map(|entry| match &mut entry.declaration {
        Declaration::Data(data) => Some(data),
        _ => None,
    });
    for (position, data) in types.enumerate() {
        let parameters = data.parameters.iter().map(|binder| binder.kind.clone().unwrap_or(Kind::Star));
        let kind = Kind::function(parameters, Kind::Star);
        annotate_data(&annotator, data);
        annotator.declared[position].1 = Some(kind);
    }
    for entry in entries {
        match &mut entry.declaration {
            Declaration::Function(function) => function.ty = annotator.annotated(&function.ty),
            Declaration::Fusion(fusion) => annotate_rule(&annotator, fusion),
            Declaration::Data(_) | Declaration::Instance(_) | Declaration::Equality => {}
        }
    }
}

/// One type that holds all of these, and can be taken apart again.
fn together(types: impl Iterator<Item = Type>) -> Type {
    Type::curried(types.collect::<Vec<_>>().into_iter(), Type::tuple(Vec::new()))
}

fn apart(whole: &Type) -> impl Iterator<Item = &Type> {
    std::iter::successors(whole.as_function(), |(_, rest)| rest.as_function()).map(|(part, _)| part)
}

fn annotate_data(annotator: &Annotator, data: &mut Data) {
    let constructors = data.constructors.iter().map(|constructor| {
        let fields = together(constructor.fields.iter().map(|field| field.ty.clone()));
        Type::forall(constructor.existentials.clone(), constructor.context.clone(), fields)
    });
    let head = Type::Con(data.name).applied(data.parameters.iter().map(Binder::to_type));
    let whole =
        annotator.annotated(&Type::forall(data.parameters.clone(), Vec::new(), together(constructors.chain([head]))));
    let (parameters, _, constructors) = whole.split_forall();
    data.parameters = parameters.to_vec();
    for (constructor, annotated) in data.constructors.iter_mut().zip(apart(constructors)) {
        let (existentials, context, fields) = annotated.split_forall();
        (constructor.existentials, constructor.context) = (existentials.to_vec(), context.to_vec());
        constructor.fields.iter_mut().zip(apart(fields)).for_each(|(field, ty)| field.ty = ty.clone());
    }
}

fn annotate_rule(annotator: &Annotator, fusion: &mut Fusion) {
    let whole = annotator.annotated(&together(fusion.variables.iter().filter_map(|(_, ty)| ty.clone())));
    let typed = fusion.variables.iter_mut().filter_map(|(_, ty)| ty.as_mut());
    typed.zip(apart(&whole)).for_each(|(ty, annotated)| *ty = annotated.clone());
}
