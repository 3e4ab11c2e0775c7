//! An equality behind a constraint synonym, such as `1 <= n`, stays as it is. `TypeFamilies` allows it as `GADTs` did.

use super::Subject;
use crate::emit::{Edits, edit_extensions};
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::{DeclKind, Pat, TypeExpr, TypeKind};
use crate::target::Ability;

pub(super) fn keep_allowed(subject: &Subject, edits: &mut Edits) {
    let (project, extensions) = (subject.plan.project, &subject.source.extensions);
    let loses_equalities = extensions.has(Extension::Gadts) && !extensions.has(Extension::TypeFamilies);
    let Ok(converter) = project.converter(subject.module) else { return };
    if !loses_equalities || subject.plan.lacks(Ability::TypeFamilies) {
        return;
    }
    let hides_equality = |context: &TypeExpr| {
        context.constraints().into_iter().filter(|written| written.as_equality().is_none()).any(|written| {
            converter.context(Some(written)).is_ok_and(|all| all.iter().any(|part| part.as_equality().is_some()))
        })
    };
    let has_such_context = |ty: &TypeExpr| {
        ty.descendants().any(|part| matches!(&part.kind, TypeKind::Qualified(context, _) if hides_equality(context)))
    };
    let brings_equality = |pattern: &Pat| {
        let constructor = pattern.constructor().and_then(|ident| project.constructor(ident.global()?));
        constructor.is_some_and(|found| found.context.iter().any(|constraint| constraint.as_equality().is_some()))
    };
    let needs_it = |node: Node| match node {
        Node::Pat(pattern) if brings_equality(pattern) => true,
        Node::Decl(decl) if let DeclKind::Data(data) = &decl.kind => data.constructors.iter().any(|written| {
            written.context.iter().any(hides_equality) || written.fields.iter().any(|field| has_such_context(&field.ty))
        }),
        Node::Decl(decl) if let DeclKind::Class(class) = &decl.kind => class.context.iter().any(hides_equality),
        _ => node.types().into_iter().any(has_such_context),
    };
    if subject.decls().iter().any(|decl| Node::Decl(decl).any(&needs_it)) {
        edit_extensions(edits, subject.source, &[], &[Extension::TypeFamilies.to_string()]);
    }
}
