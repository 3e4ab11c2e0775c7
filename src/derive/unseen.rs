//! What a declaration can say that its [`Type`](crate::types::Type)s do not keep. Generated code would leave it out, and
//! the check would not notice.

use rustc_hash::FxHashSet;

use super::refusal::{Hindrance, RefusalSite, Underivable};
use crate::project::{Project, ProjectModule};
use crate::source::Extension;
use crate::syntax::{DeclKind, Name, Namespace, TypeExpr, TypeKind};

type Test<'t> = &'t dyn Fn(&ProjectModule, &TypeExpr) -> bool;

/// Refuses a field whose type cannot be written again.
pub fn check_writable(project: &Project, site: RefusalSite) -> Result<(), Underivable> {
    let takes_call_stack = |_: &ProjectModule, ty: &TypeExpr| {
        ty.descendants().any(|part| match &part.kind {
            TypeKind::ImplicitParameter(name, _) => *name == "callStack",
            TypeKind::Con(ident) => ident.base == "HasCallStack",
            _ => false,
        })
    };
    check_not_linear(project, site)?;
    refuse_if(project, site, &takes_call_stack, Hindrance::CallStack)
}

/// Refuses a field that no plain lambda can be put into.
pub fn check_not_linear(project: &Project, site: RefusalSite) -> Result<(), Underivable> {
    let has_linear_types = |module: &ProjectModule| module.source.extensions.has(Extension::LinearTypes);
    let has_linear_arrow = |module: &ProjectModule, ty: &TypeExpr| {
        has_linear_types(module) && module.source.tokens(ty.span).any(|token| matches!(token.text, "%" | "⊸"))
    };
    if project.modules.iter().any(has_linear_types) {
        refuse_if(project, site, &has_linear_arrow, Hindrance::Linear)
    } else {
        Ok(())
    }
}

fn refuse_if(project: &Project, site: RefusalSite, test: Test, cause: Hindrance) -> Result<(), Underivable> {
    match site.field_decl(project) {
        Some((home, field)) if holds_through_synonyms(project, home, &field.ty, test, &mut FxHashSet::default()) => {
            Err(Underivable::from(cause).within(project, site))
        }
        _ => Ok(()),
    }
}

fn holds_through_synonyms(
    project: &Project,
    module: &ProjectModule,
    ty: &TypeExpr,
    test: Test,
    seen: &mut FxHashSet<Name>,
) -> bool {
    test(module, ty)
        || ty.descendants().any(|part| {
            let (TypeKind::Con(ident), Ok(scope)) = (&part.kind, project.scope(module)) else { return false };
            let name = scope.lookup(Namespace::Type, ident).filter(|&name| seen.insert(name));
            let Some((name, home)) = name.and_then(|name| Some((name, project.home_of(name)?))) else { return false };
            home.interface_declarations(Namespace::Type, name.base).into_iter().flatten().any(|decl| {
            matches!(&decl.kind, DeclKind::Synonym(_, body) if holds_through_synonyms(project, home, body, test, seen))
        })
        })
}

/// The type of the constructor, if that is declared as in `data Eq a => Set a = ...`.
pub fn type_with_context(project: &Project, constructor: Name) -> Option<Name> {
    let mut decls = project.home_of(constructor)?.interface_declarations(Namespace::Value, constructor.base).ok()?;
    let has_context = decls.any(|decl| matches!(&decl.kind, DeclKind::Data(data) if data.context.is_some()));
    Some(project.constructor(constructor).filter(|_| has_context)?.data_type)
}
