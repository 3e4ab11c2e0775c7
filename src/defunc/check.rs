//! Types the first stage's result, so that a program that it has broken is refused.

use rustc_hash::FxHashSet;

use super::Refusable;
use super::program::Program;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::project::{Project, ProjectModule};
use crate::source::Word;
use crate::types::Type;

pub fn still_typed(original: &Program, result: &Project) -> Refusable<()> {
    let ill_typed = |error: Diagnostic| match error.code {
        Code::Type => {
            let reason = error.message.clone();
            let mut error =
                error.note(reason).help("look for a real function inside a library's type, or add signatures");
            (error.code, error.message) = (Code::NotFirstOrder, "with closures as data, this has no type".to_owned());
            error
        }
        _ => error,
    };
    let typed =
        Program::new(result, original.target).map_err(|all| all.into_iter().map(ill_typed).collect::<Vec<_>>())?;
    // Some classes are solved by the compiler in ways that the checker does not know.
    let excused: FxHashSet<_> = unmet(original).filter_map(|(_, _, constraint)| class_of(constraint)).collect();
    let mut seen = FxHashSet::default();
    let refusals: Vec<_> = unmet(&typed)
        .filter(|(_, _, constraint)| class_of(constraint).is_some_and(|class| !excused.contains(&class)))
        .filter(|(module, span, _)| seen.insert((module.index, *span)))
        .map(|(module, span, constraint)| {
            Diagnostic::new(Code::NotFirstOrder, format!("with closures as data, this needs `{constraint}`"))
                .at_place(&module.source.place(span), "no instance or context provides that")
                .note(format!("the translation has `{}`", module.source.place(span).source_line().trim()))
                .help("if a class is used at a function type, wrap the function in a newtype with its own instance")
        })
        .collect();
    if refusals.is_empty() { Ok(()) } else { Err(refusals) }
}

fn unmet<'a>(program: &'a Program) -> impl Iterator<Item = (&'a ProjectModule, Span, &'a Type)> {
    program.modules().into_iter().flat_map(|module| {
        let all = program.typing(module).into_iter().flat_map(|typing| &typing.unmet);
        all.map(move |(span, constraint)| (module, *span, constraint))
    })
}

/// By its bare name, since a class can move to another module.
fn class_of(constraint: &Type) -> Option<Word> {
    constraint.head_name().map(|class| class.base)
}
