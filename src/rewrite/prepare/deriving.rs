//! Writes out the derived instances of a GADT. The compiler would derive them for the witnesses too.

use super::Subject;
use super::methods::{Methods, StockClass};
use crate::diagnostic::Span;
use crate::emit::{Edits, Imports, LocalNames};
use crate::hs::{Hs, hs};
use crate::rewrite::gadt::Gadt;
use crate::rewrite::problem::Problem;
use crate::rewrite::{Refusable, gather};
use crate::syntax::*;
use crate::target::Ability;
use crate::types::{Substitution, Type, match_type};

pub(super) fn write_out_instances(subject: &Subject, imports: &mut Imports, edits: &mut Edits) -> Refusable<()> {
    let standalone = subject.syntax.decls.iter().map(|decl| match &decl.kind {
        DeclKind::Instance(instance) if instance.is_derived => standalone(subject, decl.span, instance, imports, edits),
        _ => Ok(()),
    });
    gather(standalone).map(drop)
}

/// `None` for a class whose instance does not look at the constructors.
fn derived_class(subject: &Subject, class: Name, gadt: &Gadt, at: Span) -> Refusable<Option<StockClass>> {
    let is_stock =
        ["Read", "Enum", "Bounded", "Ix", "Data", "Generic", "Generic1", "Lift"].contains(&class.base.as_str());
    match class.base.parse().ok() {
        _ if subject.plan.project.home_of(class).is_some() => Ok(None),
        None if is_stock => Err(subject.refusal(Problem::UnderivableClass { class, at }.into(), vec![gadt.data.name])),
        known => Ok(known),
    }
}

fn standalone(
    subject: &Subject,
    span: Span,
    instance: &InstanceDecl,
    imports: &mut Imports,
    edits: &mut Edits,
) -> Refusable<()> {
    let Ok(Type::App(class, ty)) =
        subject.plan.project.converter(subject.module).and_then(|types| types.ty(instance.head()))
    else {
        return Ok(());
    };
    let is_subject = |gadt: &&Gadt| {
        // Of the instances of a data family, the one whose head fits.
        let fits = |result: &Type| {
            result.spine().1.into_iter().zip(ty.spine().1).all(|(a, b)| match_type(a, b, &mut Substitution::default()))
        };
        Some(gadt.data.name) == ty.head_name()
            && gadt.data.constructors.first().is_some_and(|constructor| fits(&constructor.result))
            && has_kinds_of(subject, instance, gadt)
    };
    let (Some(gadt), Some(class)) = (subject.plan.gadts.iter().find(is_subject), class.head_name()) else {
        return Ok(());
    };
    let is_stock = matches!(instance.strategy, None | Some(Strategy::Stock));
    if !is_stock || !gadt.data.refines() && subject.plan.has(Ability::StandaloneDeriving) {
        return Ok(());
    }
    let Some(class) = derived_class(subject, class, gadt, span)? else { return Ok(()) };
    if instance
        .ty
        .descendants()
        .any(|part| matches!(part.kind, TypeKind::Wildcard) && !instance.head().span.contains(part.span))
    {
        return Err(subject.refusal(Problem::WildcardContext { instance: span }.into(), vec![gadt.data.name]));
    }
    let methods = methods(subject, gadt, class, span, imports)?;
    let keyword = subject.source.tokens(span).find(|token| token.text == "instance");
    let start = keyword.map_or(span.start, |keyword| keyword.span.start);
    let (comments, _) = Hs::comments_in(subject.source, Span::new(span.start, start), 0);
    edits.replace(span, hs![Span::new(start, span.end), " where", comments, body(subject, methods)]);
    Ok(())
}

/// Instances of a data family can differ in nothing but a kind.
fn has_kinds_of(subject: &Subject, instance: &InstanceDecl, gadt: &Gadt) -> bool {
    let project = subject.plan.project;
    match (project.converter(subject.module), project.converter(gadt.module), &gadt.decl.instance_of) {
        (Ok(own), Ok(home), Some(_)) => own.is_for_instance(instance, (home, gadt.decl)),
        _ => true,
    }
}

fn methods(subject: &Subject, gadt: &Gadt, class: StockClass, at: Span, imports: &mut Imports) -> Refusable<Vec<Hs>> {
    let names = LocalNames::new(subject.module, subject.scope, Span::default());
    let mut methods = Methods {
        project: subject.plan.project,
        scope: subject.scope,
        source: subject.source,
        target: subject.plan.options.target,
        gadt,
        imports,
        names,
    };
    methods
        .of(class)
        .map_err(|error| subject.refusal(error.at(at, "the instance is derived here"), vec![gadt.data.name]))
}

fn body(subject: &Subject, methods: Vec<Hs>) -> Hs {
    if !subject.syntax.in_braces {
        return Hs::block(2, methods);
    }
    let lead = |position| if position == 0 { "{ " } else { "; " };
    let items = methods.into_iter().enumerate().map(|(position, method)| hs![lead(position), method.aligned()]);
    Hs::block(2, items.chain(["}".into()]))
}
