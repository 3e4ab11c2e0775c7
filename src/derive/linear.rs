//! A [`Type`](crate::types::Type) has no multiplicities, so generated code would write a linear arrow as a plain one.

use rustc_hash::FxHashSet;

use super::refusal::{Cause, Refusal, Site};
use crate::diagnostic::Span;
use crate::project::{Project, ProjectModule};
use crate::source::Extension;
use crate::syntax::{DeclKind, Name, Namespace, TypeExpr, TypeKind};

/// Refuses a field whose type has a linear arrow, if only behind a synonym.
pub fn check_field(project: &Project, site: Site) -> Result<(), Refusal> {
    let has_linear_types = |module: &ProjectModule| module.source.extensions.has(Extension::LinearTypes);
    let is_linear = project.modules.iter().any(has_linear_types)
        && site
            .field_decl(project)
            .is_some_and(|(home, field)| has_linear_arrow(project, home, &field.ty, &mut FxHashSet::default()));
    if is_linear { Err(Refusal::from(Cause::Linear).within(project, site)) } else { Ok(()) }
}

fn has_linear_arrow(project: &Project, module: &ProjectModule, ty: &TypeExpr, seen: &mut FxHashSet<Name>) -> bool {
    let is_marked = |span: Span| module.source.tokens(span).any(|token| matches!(token.text, "%" | "⊸"));
    if module.source.extensions.has(Extension::LinearTypes) && is_marked(ty.span) {
        return true;
    }
    ty.descendants().any(|part| {
        let (TypeKind::Con(ident), Ok(scope)) = (&part.kind, project.scope(module)) else { return false };
        let name = scope.lookup(Namespace::Type, ident).filter(|&name| seen.insert(name));
        let Some((name, home)) = name.and_then(|name| Some((name, project.home_of(name)?))) else { return false };
        home.interface_declarations(Namespace::Type, name.base)
            .into_iter()
            .flatten()
            .any(|decl| matches!(&decl.kind, DeclKind::Synonym(_, body) if has_linear_arrow(project, home, body, seen)))
    })
}
