//! The declarations that a rewrite is about.

use std::sync::Arc;

use crate::diagnostic::{Result, Span};
use crate::project::{Project, ProjectModule};
use crate::syntax::{DataDecl, Decl, DeclKind, Name, Namespace};
use crate::types::DataType;

/// A declaration in GADT syntax, or one with an equation in a constructor's context.
pub struct Gadt<'p> {
    pub module: &'p ProjectModule,
    pub span: Span,
    pub decl: &'p DataDecl,
    pub data: Arc<DataType>,
}

/// The GADT declarations of a module, with the name of each type and the place of the declaration.
pub fn declared_gadts<'p>(project: &Project, module: &'p ProjectModule) -> Result<Vec<(Name, Span, &'p DataDecl)>> {
    if !module.outline.may_declare_gadt {
        return Ok(Vec::new());
    }
    let (decls, scope) = (&module.interface_syntax()?.decls, project.scope(module)?);
    let gadts = decls.iter().flat_map(Decl::with_members).filter_map(|decl| match &decl.kind {
        DeclKind::Data(data) if data.is_gadt() => {
            let name = data.instance_of.as_ref().and_then(|_| scope.lookup(Namespace::Type, &data.head.name));
            Some((name.unwrap_or(module.name_of(data.head.name.base)), decl.span, &**data))
        }
        _ => None,
    });
    Ok(gadts.collect())
}
