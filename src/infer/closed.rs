//! `MonoLocalBinds`, which `GADTs` implies: only a closed binding is generalised. Finds where that matters.
//!
//! ```haskell
//! limit = 40                 -- its type is open until the end of the module,
//! pair x = (x, limit)        -- so even this top-level binding has only one type
//! ```

use rustc_hash::FxHashSet;

use super::checker::Checker;
use super::groups::signatures;
use crate::diagnostic::Result;
use crate::syntax::visit::Node;
use crate::syntax::{Decl, Ident, Referent};
use crate::types::{Type, ValueDefinition};

impl Checker<'_, '_> {
    /// Whether every variable that the group takes from outside is closed, and it takes no type variable.
    pub fn is_closed(&self, group: &[&Decl]) -> bool {
        let nodes = || group.iter().map(|decl| Node::Decl(decl));
        let inner: FxHashSet<Referent> = nodes().flat_map(Node::binders).map(|name| name.target).collect();
        let mut outer = nodes().flat_map(Node::uses).filter(|name| !inner.contains(&name.target));
        let mut types = nodes().flat_map(Node::descendants).flat_map(Node::types);
        outer.all(|name| self.is_closed_variable(name))
            && types.all(|ty| ty.free_variables().iter().all(|(name, _)| self.type_variable(*name).is_none()))
    }

    fn is_closed_variable(&self, name: &Ident) -> bool {
        match (self.variables.get(&name.target), name.target) {
            (Some(variable), _) => variable.is_closed,
            (None, Referent::Local(_)) => false,
            // A binding whose type cannot be inferred is reported where it is used.
            (None, Referent::Global(global)) if self.is_own_and_unsigned(name) => {
                self.inference.unsigned_variable(global).is_ok_and(|variable| variable.is_closed)
            }
            (None, _) => true,
        }
    }

    fn is_own_and_unsigned(&self, name: &Ident) -> bool {
        let own = name.global().filter(|name| name.module == self.module.key);
        own.is_some_and(|name| matches!(self.project.value(name), Ok(ValueDefinition::Unsigned)))
    }

    pub fn is_closed_type(&self, ty: &Type) -> bool {
        !self.metas.zonk(ty).any(&mut |part| matches!(part, Type::Skolem(_) | Type::Meta(_)))
    }

    /// Checks the declaration as if `MonoLocalBinds` were off, and says whether that could matter.
    pub fn generalises_more(&mut self, position: usize) -> Result<bool> {
        self.mono_local_binds = false;
        let decl = &self.decls[position];
        let is_open_itself = decl.binders().into_iter().any(|name| self.is_own_and_unsigned(name))
            && Node::Decl(decl).uses().any(|name| self.is_own_and_unsigned(name) && !self.is_closed_variable(name));
        self.declaration(position, &|nodes| is_open_itself || nodes.iter().copied().any(has_unsigned_local_binding))?;
        // With one use, a general type is taken at the one instance anyway, unless its context cannot be written.
        let uses = |id| Node::Decl(decl).uses().filter(|name| name.target == Referent::Local(id)).count();
        let is_simple = |constraint: &Type| matches!(constraint.spine().1[..], [Type::Var(_)]);
        Ok(self.generalisation_matters
            || self.generalised_open.iter().any(|(id, ty)| uses(*id) > 1 || !ty.split_forall().1.iter().all(is_simple))
            || self.has_open_binding && self.has_dictionary_beyond_instances())
    }
}

fn has_unsigned_local_binding(node: Node) -> bool {
    let is_local = |name: &&Ident| matches!(name.target, Referent::Local(_));
    if !node.any(&|inner| inner.as_decl().is_some_and(|decl| decl.binders().iter().any(is_local))) {
        return false;
    }
    let decls: Vec<&Decl> = node.descendants().filter_map(Node::as_decl).collect();
    let signed: FxHashSet<Referent> =
        decls.iter().flat_map(|decl| signatures(std::slice::from_ref(*decl)).into_keys()).collect();
    decls.iter().flat_map(|decl| decl.binders()).filter(is_local).any(|name| !signed.contains(&name.target))
}
