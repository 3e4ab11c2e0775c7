//! The equations that no witness will stand for, and that the compiler must go on knowing.

use std::sync::Arc;

use super::plan::Plan;
use crate::diagnostic::Span;
use crate::infer::synonym_type;
use crate::project::ProjectModule;
use crate::source::intern;
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::ValueDefinition;

impl Plan<'_> {
    /// Whether the module needs `GADTs` to declare or to match one of the project that is left as it is.
    pub fn keeps_a_gadt_in(&self, module: &ProjectModule) -> bool {
        let matches_one = || {
            let decls = self.project.resolved(module).unwrap_or_default();
            self.unwitnessed_matches(decls).any(|(_, gadt)| self.stays(gadt))
        };
        self.excluded.iter().any(|(_, place)| Arc::ptr_eq(&place.file, &module.source.file))
            || self.exclusions.gadts.keys().any(|name| name.module == module.key)
            || !self.exclusions.gadts.is_empty() && module.source.extensions.loses_equations() && matches_one()
    }

    /// Each matched constructor or synonym that has such equations, with its type or itself.
    pub fn unwitnessed_matches<'d>(&self, decls: &'d [Decl]) -> impl Iterator<Item = (&'d Ident, Name)> {
        let matched = decls.iter().flat_map(|decl| Node::Decl(decl).patterns()).filter_map(Pat::constructor);
        matched.filter_map(|ident| Some((ident, self.unwitnessed_gadt(ident.global()?)?)))
    }

    fn unwitnessed_gadt(&self, name: Name) -> Option<Name> {
        if self.constructors.contains_key(&name) {
            return None;
        }
        match self.project.value(name).ok()? {
            ValueDefinition::Constructor(constructor) => constructor.refines().then_some(constructor.data_type),
            ValueDefinition::PatternSynonym(Some(ty)) => {
                synonym_type(self.project, name, &ty).constructor.refines().then_some(name)
            }
            _ => None,
        }
    }

    /// Each `~` that is written outside the context of a constructor or a synonym with witnesses.
    pub fn own_equalities(&self, module: &ProjectModule, decls: &[Decl]) -> impl Iterator<Item = Span> {
        let has_any = module.outline.words.contains(&intern("~"));
        let nodes = decls.iter().filter(move |_| has_any).flat_map(|decl| Node::Decl(decl).descendants());
        let types = nodes.flat_map(|node| match node.as_decl().map(|decl| &decl.kind) {
            Some(DeclKind::PatternSignature(names, _))
                if names.iter().all(|name| self.witnessed.contains(&module.name_of(name.base))) =>
            {
                Vec::new()
            }
            Some(DeclKind::Data(data)) => {
                data.constructors.iter().flat_map(|constructor| &constructor.fields).map(|field| &field.ty).collect()
            }
            _ => node.types(),
        });
        let is_equality = |ty: &&TypeExpr| ty.as_equality().is_some() && !matches!(ty.kind, TypeKind::Paren(_));
        types.flat_map(TypeExpr::descendants).filter(is_equality).map(|equality| equality.span)
    }
}
