//! Under `LinearTypes`, plain syntax makes every field linear, a witness too, and a cast is no linear function.
//!
//! ```haskell
//! data Shared a where Shared :: a -> Shared a
//! twice :: Shared a %1 -> (a, a)
//! twice (Shared x) = (x, x)     -- rejected for `data Shared a = Shared a`
//! ```

use super::plan::Plan;
use super::problem::Problem;
use super::{Refusable, Refusal, gather};
use crate::diagnostic::Span;
use crate::project::ProjectModule;
use crate::project::library::Library;
use crate::source::{Extension, Source};
use crate::syntax::visit::Node;
use crate::syntax::{Decl, DeclKind, Name, Namespace, Pat};

/// Refuses a match on a constructor whose fields change, in code that may be checked for linearity.
pub(super) fn check(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Refusable<()> {
    if !plan.project.modules.iter().any(has_linear_types) {
        return Ok(());
    }
    let refusal = |decl: &Decl| {
        let matched = Node::Decl(decl).patterns().filter_map(Pat::constructor);
        let mut rewritten = matched.filter_map(|ident| Some((ident, plan.constructors.get(&ident.global()?)?)));
        let (ident, constructor) =
            rewritten.find(|(_, found)| found.refines() || has_unrestricted_field(plan, found.name))?;
        let gadt = constructor.data_type;
        let error = Problem::MayBeLinear { constructor: ident, gadt }.worded();
        may_be_linear(plan, module, decl).then(|| vec![Refusal::in_module(module, error, vec![gadt])])
    };
    gather(decls.iter().filter_map(refusal).map(Err::<(), _>)).map(drop)
}

fn has_linear_types(module: &ProjectModule) -> bool {
    module.source.extensions.has(Extension::LinearTypes)
}

fn has_linear_arrow(source: &Source, span: Span) -> bool {
    source.extensions.has(Extension::LinearTypes) && source.tokens(span).any(|token| matches!(token.text, "%" | "⊸"))
}

fn has_unrestricted_field(plan: &Plan, constructor: Name) -> bool {
    let Some(home) = plan.project.home_of(constructor).filter(|home| has_linear_types(home)) else { return false };
    let signatures = plan.gadts_of(home).iter().flat_map(|gadt| &gadt.decl.constructors);
    signatures.filter(|written| written.names.iter().any(|name| name.base == constructor.base)).any(|written| {
        // The fields of a record are linear in either syntax, unless they have a multiplicity.
        if let Some(braces) = written.braces {
            return has_linear_arrow(&home.source, braces);
        }
        let Some(result) = &written.result else { return false };
        let next = written.fields.iter().skip(1).map(|field| field.span).chain([result.span]);
        written.fields.iter().zip(next).any(|(field, next)| {
            !home.source.tokens(field.span.gap_to(next)).any(|token| matches!(token.text, "1" | "One" | "⊸"))
        })
    })
}

/// Whether it has a linear arrow, or defines or uses something whose type may have one.
fn may_be_linear(plan: &Plan, module: &ProjectModule, decl: &Decl) -> bool {
    let project = plan.project;
    let is_linear = |namespace, name: Name| match project.home_of(name) {
        Some(home) => home.interface_declarations(namespace, name.base).into_iter().flatten().any(|decl| {
            let is_gadt = matches!(&decl.kind, DeclKind::Data(data) if data.is_gadt());
            !is_gadt && has_linear_arrow(&home.source, decl.span)
        }),
        None => {
            has_linear_types(module)
                && !Library::is_embedded(name.module)
                && name.module != crate::syntax::builtin::MODULE
        }
    };
    // A synonym can hide an arrow, and a class can ask for one.
    let names_linear_type = |source_decl: &Decl| {
        let types = Node::Decl(source_decl).descendants().flat_map(Node::types).flat_map(|ty| ty.descendants());
        types.into_iter().any(|part| match (&part.kind, project.scope(module)) {
            (crate::syntax::TypeKind::Con(ident), Ok(scope)) => {
                scope.lookup(Namespace::Type, ident).is_some_and(|name| is_linear(Namespace::Type, name))
            }
            _ => false,
        })
    };
    let defined = decl.binders().into_iter().map(|ident| ident.base);
    let signatures =
        defined.flat_map(|base| module.interface_declarations(Namespace::Value, base).into_iter().flatten());
    signatures.chain([decl]).any(|own| has_linear_arrow(&module.source, own.span) || names_linear_type(own))
        || Node::Decl(decl).uses().filter_map(|ident| ident.global()).any(|name| is_linear(Namespace::Value, name))
}
