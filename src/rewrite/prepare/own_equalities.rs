//! An equality that owes nothing to a rewritten GADT stays as it is. `TypeFamilies` allows it as `GADTs` did.
//!
//! ```haskell
//! instance a ~ String => IsString (Template a)    -- in a context
//! share :: 1 <= n => Proxy n -> Integer           -- behind a synonym
//! case eqTypeRep this that of Just HRefl -> ...   -- from another package's GADT
//! ```

use super::{Subject, contexts};
use crate::diagnostic::Span;
use crate::emit::{Edits, edit_extensions};
use crate::infer::is_base_refl;
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::{DeclKind, Pat, TypeExpr, TypeKind};
use crate::target::Ability;

/// Substitutes the equalities away if that removes them all, and otherwise leaves all as they are written.
pub(super) fn substitute_or_allow(subject: &Subject, edits: &mut Edits) {
    let are_free = subject.source.extensions.has_free_equalities && subject.plan.has(Ability::TypeFamilies);
    if are_free || !subject.source.extensions.loses_equations() {
        return;
    }
    let solvable = contexts::substitute_equalities(subject, &mut Edits::default());
    let is_needed =
        || has_other_equality(subject, &solvable) || has_hidden_equality(subject) || matches_foreign_gadt(subject);
    if subject.plan.has(Ability::TypeFamilies) && !subject.plan.keeps_a_gadt_in(subject.module) && is_needed() {
        edit_extensions(edits, subject.source, &[], &[Extension::TypeFamilies.to_string()]);
    } else {
        contexts::substitute_equalities(subject, edits);
    }
}

fn has_other_equality(subject: &Subject, solvable: &[Span]) -> bool {
    subject.plan.own_equalities(subject.module, subject.decls()).any(|equality| !solvable.contains(&equality))
}

/// A match on base's `Refl` is bridged, and needs no extension.
fn matches_foreign_gadt(subject: &Subject) -> bool {
    let mut matched = subject.plan.unwitnessed_matches(subject.decls());
    matched.any(|(constructor, _)| !constructor.global().is_some_and(is_base_refl))
}

fn has_hidden_equality(subject: &Subject) -> bool {
    let project = subject.plan.project;
    let Ok(converter) = project.converter(subject.module) else { return false };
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
    subject.decls().iter().any(|decl| Node::Decl(decl).any(&needs_it))
}
