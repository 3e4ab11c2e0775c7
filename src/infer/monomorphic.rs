//! Finds the local bindings that a compiler without `MonoLocalBinds` could give another meaning.
//!
//! ```haskell
//! report doubled = (scale (1.5 :: Double), show (scale 3))   -- "6.0", but "6" once `scale` is general
//!   where scale x = if doubled then x * 2 else x
//! ```

use rustc_hash::FxHashMap;

use super::checker::Checker;
use super::groups::{signatures, unsigned_groups};
use super::{Inference, Mode};
use crate::diagnostic::Result;
use crate::project::ProjectModule;
use crate::syntax::visit::Node;
use crate::syntax::{BinderId, Decl, Expr, Ident};
use crate::types::Type;

/// What one check notes about the local bindings that use a lambda-bound variable and have no signature.
#[derive(Default)]
pub(super) struct OpenLocals {
    /// Those that were not generalised, with their types.
    pub monomorphic: Vec<(BinderId, Type)>,
    /// For those that were, the type of each use.
    instances: FxHashMap<BinderId, Vec<Type>>,
}

impl<'p> Inference<'p> {
    /// The local bindings of a top-level declaration whose uses have one type only because they are not generalised.
    pub fn monomorphic_locals(
        &self,
        module: &'p ProjectModule,
        position: usize,
        mode: Mode,
    ) -> Result<Vec<(BinderId, Type)>> {
        let shared = shared_unsigned_locals(&self.project.resolved(module)?[position]);
        if shared.is_empty() {
            return Ok(Vec::new());
        }
        let binds_shared =
            |node: Node| node.binder().and_then(Ident::local).is_some_and(|binder| shared.contains_key(&binder));
        let families = self.project.families(module);
        let check = |mono_local_binds| -> Result<Checker> {
            let mut checker = Checker::new(self, module, &families, mode)?;
            checker.mono_local_binds = mono_local_binds;
            checker.declaration(position, &|nodes| nodes.iter().any(|node| node.any(&binds_shared)))?;
            checker.solve_groups_from(0)?;
            Ok(checker)
        };

        let mut original = check(true)?;
        original.settle()?;
        let mut locals = std::mem::take(&mut original.open_locals.monomorphic);
        locals.retain(|(binder, _)| shared.contains_key(binder));
        if !locals.is_empty()
            && let Ok(general) = check(false)
        {
            locals.retain(|(binder, _)| !general.has_one_instance(&shared[binder]));
        }
        Ok(locals.into_iter().map(|(binder, ty)| (binder, original.metas.zonk(&ty))).collect())
    }
}

impl Checker<'_, '_> {
    pub fn note_instance(&mut self, expr: &Expr, ty: &Type) {
        if let Some(binder) = expr.without_parens().as_name().and_then(Ident::local)
            && self.generalised_open.iter().any(|(open, _)| *open == binder)
        {
            self.open_locals.instances.entry(binder).or_default().push(ty.clone());
        }
    }

    /// Whether the uses of a group of bindings are all of one name, and their places give them one type before any
    /// default is chosen.
    fn has_one_instance(&self, group: &[BinderId]) -> bool {
        let mut used = group.iter().filter_map(|binder| self.open_locals.instances.get(binder));
        let mut types = used.next().into_iter().flatten().map(|ty| self.metas.zonk(ty));
        let first = types.next();
        used.next().is_none() && types.all(|ty| Some(ty) == first)
    }
}

/// The local bindings without a signature whose group is used more than once from outside, each with that group.
fn shared_unsigned_locals(top: &Decl) -> FxHashMap<BinderId, Vec<BinderId>> {
    let mut shared = FxHashMap::default();
    for block in Node::Decl(top).descendants().flat_map(Node::local_declarations) {
        let signatures = signatures(block);
        for group in unsigned_groups(block, &signatures) {
            let decls = || group.iter().map(|&position| &block[position]);
            let unsigned = decls().flat_map(Decl::binders).filter(|name| !signatures.contains_key(&name.target));
            let binders: Vec<BinderId> = unsigned.filter_map(Ident::local).collect();
            let is_outer_use = |used: &&Ident| {
                used.local().is_some_and(|binder| binders.contains(&binder))
                    && !decls().any(|decl| decl.span.contains(used.span))
            };
            if Node::Decl(top).uses().filter(is_outer_use).nth(1).is_some() {
                shared.extend(binders.iter().map(|&binder| (binder, binders.clone())));
            }
        }
    }
    shared
}
