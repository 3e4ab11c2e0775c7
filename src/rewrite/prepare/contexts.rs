//! Contexts that the target cannot have as they are.

use super::Subject;
use crate::diagnostic::Span;
use crate::emit::{Edits, edit_extensions};
use crate::hs::{Hs, hs};
use crate::source::{Extension, Word, intern};
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::target::Ability;
use crate::types::unused_name;

/// Hugs allows a constructor a context only if it has an existential. An equation `() ~ b` supplies one.
pub(super) fn add_existentials_for_hugs(subject: &Subject, edits: &mut Edits) {
    let own = subject.plan.gadts_of(subject.module).iter();
    for gadt in own.filter(|_| subject.plan.lacks(Ability::BareContexts)) {
        for written in &gadt.decl.constructors {
            let constructor =
                gadt.data.constructors.iter().find(|constructor| constructor.name.base == written.names[0].base);
            let (Some(constructor), Some(context)) = (constructor, &written.context) else { continue };
            if constructor.context.is_empty() || !constructor.used_existentials().is_empty() {
                continue;
            }
            let variable =
                unused_name("unit", |name| subject.source.tokens(gadt.span).any(|token| token.text == name.as_str()));
            let constraints = context.constraints().into_iter().map(|constraint| Hs::from(constraint.span));
            let extended = Hs::listed(constraints.chain([hs!["() ~ ", variable]]));
            match written.forall.as_ref().and_then(|binders| binders.last()) {
                Some(last) => edits.wrap("", last.span, hs![" ", variable]),
                None if written.result.is_none() => edits.wrap(Hs::quantifier([variable.into()]), context.span, ""),
                None => {}
            }
            edits.replace(context.span, extended);
        }
    }
}

/// Without `GADTs` or `TypeFamilies` a signature cannot have `a ~ t`, but it can have `t` for `a`.
/// Returns the constraints that it removes.
pub(super) fn substitute_equalities(subject: &Subject, edits: &mut Edits) -> Vec<Span> {
    let (extensions, mut removed) = (&subject.source.extensions, Vec::new());
    if !subject.module.outline.words.contains(&intern("~")) {
        return removed;
    }
    let mut is_flexible = false;
    for decl in subject.decls() {
        // The instance then no longer fixes the type at a use. The check refuses a use that needs that.
        if let DeclKind::Instance(instance) = &decl.kind
            && subject.plan.lacks(Ability::TypeFamilies)
        {
            let members = instance.members.iter().flat_map(|member| Node::Decl(member).descendants());
            let scoped = members.flat_map(Node::types).filter(|_| extensions.has(Extension::ScopedTypeVariables));
            substitute_in(&instance.ty, &[], scoped.collect(), &mut removed, edits);
        }
        let DeclKind::Class(class) = &decl.kind else { continue };
        for signature in class
            .members
            .iter()
            .filter(|member| matches!(member.kind, DeclKind::Signature(..)))
            .flat_map(|member| Node::Decl(member).types())
        {
            is_flexible |= substitute_in(signature, &class.head.parameters, Vec::new(), &mut removed, edits);
        }
    }
    let mut blocks = vec![subject.decls()];
    for node in subject.decls().iter().flat_map(|decl| Node::Decl(decl).descendants()) {
        blocks.extend(node.local_declarations());
    }
    for (block, decl) in blocks.into_iter().flat_map(|block| block.iter().map(move |decl| (block, decl))) {
        let DeclKind::Signature(names, signature) = &decl.kind else { continue };
        let is_top_level = std::ptr::eq(block, subject.decls());
        let is_explicit = matches!(signature.kind, TypeKind::Forall(..));
        // Under ScopedTypeVariables, a variable that an inner signature does not bind may be an outer one.
        if is_top_level || is_explicit || !extensions.has(Extension::ScopedTypeVariables) {
            let bodies = block
                .iter()
                .filter(|other| other.binders().iter().any(|bound| names.iter().any(|name| name.base == bound.base)));
            let is_scoped = is_explicit && extensions.has(Extension::ScopedTypeVariables);
            let inner =
                bodies.filter(|_| is_scoped).flat_map(|body| Node::Decl(body).descendants()).flat_map(Node::types);
            is_flexible |= substitute_in(signature, &[], inner.collect(), &mut removed, edits);
        }
    }
    if is_flexible && subject.plan.has(Ability::Pragmas) {
        // Without MonoLocalBinds, which GADTs implied, GHC warns of a context that an instance could simplify.
        let needed = [
            (!extensions.has(Extension::FlexibleContexts)).then_some("FlexibleContexts"),
            (!subject.source.names_extension("MonoLocalBinds") && extensions.has(Extension::MonoLocalBinds))
                .then_some("MonoLocalBinds"),
        ];
        edit_extensions(
            edits,
            subject.source,
            &[],
            &needed.into_iter().flatten().map(String::from).collect::<Vec<_>>(),
        );
    }
    removed
}

/// `outer` are the variables that the signature does not bind; `inner`, the types in which its own are in scope.
/// Returns whether a variable of a class constraint is replaced.
fn substitute_in(
    signature: &TypeExpr,
    outer: &[TypeBinder],
    inner: Vec<&TypeExpr>,
    removed: &mut Vec<Span>,
    edits: &mut Edits,
) -> bool {
    let (binders, qualified) = match &signature.kind {
        TypeKind::Forall(binders, body) => (&binders[..], &**body),
        _ => (&[][..], signature),
    };
    let TypeKind::Qualified(context, body) = &qualified.kind else { return false };
    let binds = |binders: &[TypeBinder], name: Word| binders.iter().any(|binder| binder.name == name);
    let is_own = |name: Word| if binders.is_empty() { !binds(outer, name) } else { binds(binders, name) };
    let (mut solved, mut kept): (Vec<(Word, Span, bool)>, Vec<Hs>) = Default::default();
    for constraint in context.constraints() {
        let variables = constraint.free_variables();
        let solution =
            constraint.as_equality().into_iter().flat_map(|(left, right)| [(left, right), (right, left)]).find_map(
                |(this, other)| {
                    let (name, _) = variables.iter().find(|(_, span)| *span == this)?;
                    // The replacement must not lead back to the variable, directly or through an earlier one.
                    let leads_back = variables.iter().any(|(v, span)| {
                        other.contains(*span) && (v == name || solved.iter().any(|(earlier, ..)| earlier == v))
                    });
                    let is_atomic = constraint.descendants().any(|part| part.span == other && part.is_atomic());
                    (is_own(*name) && !leads_back && solved.iter().all(|(earlier, ..)| earlier != name))
                        .then_some((*name, other, is_atomic))
                },
            );
        match solution {
            Some(solution) => {
                solved.push(solution);
                removed.extend(constraint.descendants().map(|part| part.span));
            }
            None => kept.push(constraint.span.into()),
        }
    }
    if solved.is_empty() {
        return false;
    }
    let remaining: Vec<Hs> =
        binders.iter().filter(|b| solved.iter().all(|(name, ..)| *name != b.name)).map(|b| b.span.into()).collect();
    let context = if kept.is_empty() { Hs::default() } else { hs![Hs::listed(kept), " => "] };
    edits.replace(Span::new(signature.span.start, body.span.start), hs![Hs::quantifier(remaining), context]);
    let types: Vec<&TypeExpr> = inner.into_iter().chain([qualified]).collect();
    let is_in_replacement =
        |(_, span): &(Word, Span)| solved.iter().any(|(_, replacement, _)| replacement.contains(*span));
    let moved: Vec<Word> =
        qualified.free_variables().into_iter().filter(is_in_replacement).map(|(name, _)| name).collect();
    avoid_capture(&types, &moved, edits);
    for (variable, span) in types.iter().copied().flat_map(TypeExpr::free_variables) {
        if let Some((_, replacement, is_atomic)) = solved.iter().find(|(name, ..)| *name == variable) {
            edits.replace(span, Hs::from(*replacement).parenthesised_if(!is_atomic));
        }
    }
    let constraints = types.into_iter().flat_map(TypeExpr::descendants).flat_map(|part| match &part.kind {
        TypeKind::Qualified(context, _) => context.constraints(),
        _ => Vec::new(),
    });
    constraints
        .filter(|constraint| constraint.as_equality().is_none())
        .flat_map(TypeExpr::free_variables)
        .any(|(variable, _)| solved.iter().any(|(name, ..)| *name == variable))
}

/// Renames the inner binders that would capture a variable that is about to be moved under them.
fn avoid_capture(types: &[&TypeExpr], moved: &[Word], edits: &mut Edits) {
    let parts = || types.iter().flat_map(|ty| ty.descendants());
    for part in parts() {
        let TypeKind::Forall(binders, body) = &part.kind else { continue };
        for binder in binders.iter().filter(|binder| moved.contains(&binder.name)) {
            let name = unused_name(&binder.name, |name| {
                parts().any(|other| matches!(other.kind, TypeKind::Var(used) if used == name))
            });
            edits.replace(
                binder.span,
                binder.kind.as_ref().map_or(name.into(), |kind| Hs::from(name).annotated(kind.span.into())),
            );
            for (_, span) in body.free_variables().into_iter().filter(|(variable, _)| *variable == binder.name) {
                edits.replace(span, name.as_str());
            }
        }
    }
}
