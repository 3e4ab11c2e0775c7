//! Infers the kinds of declarations, a group of mutually recursive ones at a time.

use std::borrow::Cow;

use indexmap::IndexMap;
use petgraph::graph::{DiGraph, NodeIndex};

use super::declaration::{Head, constructor_types, head_of};
use super::scheme::KindScheme;
use super::written::KindChecker;
use crate::project::{Converter, Project};
use crate::source::{Extension, Word};
use crate::syntax::*;

/// What a module says about one type name.
pub(super) struct Declared<'p> {
    pub converter: Converter<'p>,
    /// For an associated type, its class.
    pub decl: Cow<'p, Decl>,
    pub signature: Option<TypeExpr>,
}

impl Project {
    pub(super) fn declared(&self, name: Name) -> Option<Declared<'_>> {
        let (converter, decls) = self.declarations(Namespace::Type, name).ok()?;
        let signature = decls.iter().find_map(|decl| match &decl.kind {
            DeclKind::KindSignature(signed, kind) if signed.base == name.base => Some(kind.clone()),
            _ => None,
        });
        // An interface may have a signature for a declaration that cannot be read.
        let position = decls.iter().position(|decl| head_of(decl).is_some()).unwrap_or_default();
        Some(Declared { converter, decl: decls.into_iter().nth(position)?, signature })
    }

    pub(super) fn infer_kind(&self, name: Name) -> Option<KindScheme> {
        let declared = self.declared(name)?;
        if let Some(signature) = &declared.signature {
            let mut checker = KindChecker::new(declared.converter);
            checker.bind_implicit([signature], &[]);
            let kind = checker.declared_kind(signature);
            let variables = checker.inference.scope.clone();
            return Some(checker.inference.generalise(&kind, &variables, false));
        }
        let (converter, owner) = (declared.converter, declared.decl.declared_type()?.base);
        if declared.is_complete() {
            self.infer_group(converter, &[owner], false);
        } else {
            for group in self.groups_from(converter, owner) {
                self.infer_group(converter, &group, true);
            }
        }
        self.definitions.kinds.get(&name)
    }

    /// The groups that `root` depends on and whose kinds are not known yet, each after those that it needs.
    fn groups_from(&self, converter: Converter, root: Word) -> Vec<Vec<Word>> {
        let name_of = |base| Name { module: converter.module, base };
        let has_poly_kinds = KindChecker::new(converter).has(Extension::PolyKinds);
        let mut graph = DiGraph::<Word, ()>::new();
        let mut nodes: IndexMap<Word, NodeIndex> = IndexMap::from([(root, graph.add_node(root))]);
        let mut done = 0;
        while let Some((&base, &node)) = nodes.get_index(done) {
            done += 1;
            let Some(declared) = self.declared(name_of(base)) else { continue };
            for used in declared.uses() {
                let Some(used) = self.declared(used) else { continue };
                let Some(owner) = used.decl.declared_type().map(|owner| owner.base) else { continue };
                // Without `PolyKinds` even a type with no parameters is in its group: in `data A f = A B` with
                // `data B = B (A Maybe)`, it decides the kind of `f`.
                let stands_alone = used.signature.is_some() && used.decl.members().is_empty()
                    || used.is_complete() && (has_poly_kinds || used.signature.is_some());
                let is_inferred = !used.is_complete() && used.names().all(|name| self.has_kind(name));
                if !stands_alone && !is_inferred {
                    let target = *nodes.entry(owner).or_insert_with(|| graph.add_node(owner));
                    graph.update_edge(node, target, ());
                }
            }
        }
        let groups = petgraph::algo::kosaraju_scc(&graph).into_iter().map(|group| {
            // The order inside a group must not depend on which member was asked for.
            let mut group: Vec<Word> = group.into_iter().map(|node| graph[node]).collect();
            group.sort_by_key(|base| base.as_str());
            group
        });
        let is_open = |base: &Word| self.declared(name_of(*base)).is_some_and(|declared| !declared.is_complete());
        groups.filter(|group| group.iter().any(is_open)).collect()
    }

    fn has_kind(&self, name: Name) -> bool {
        self.definitions.kinds.get(&name).is_some()
    }

    /// A clash is passed over here. Checking the declaration finds it again.
    fn infer_group(&self, converter: Converter, group: &[Word], needs_right_sides: bool) {
        let name_of = |base| Name { module: converter.module, base };
        let members: Vec<Declared> = group.iter().filter_map(|&base| self.declared(name_of(base))).collect();
        let mut checker = KindChecker::new(converter);
        let mut heads: Vec<(Name, &Decl, Head)> = Vec::new();
        for member in &members {
            let Some((written, result)) = head_of(&member.decl) else { continue };
            checker.inference.scope.clear();
            let head = match member.signature {
                Some(_) => checker.open_known_head(written, result),
                None => {
                    let head = checker.open_head(written, result);
                    checker.apply_defaults(&member.decl, &head, &[]);
                    head
                }
            };
            for family in member.decl.members() {
                let Some((own, result)) = head_of(family) else { continue };
                let head = checker.scoped(|checker| checker.open_head(own, result));
                checker.apply_defaults(family, &head, &written.parameters);
                heads.push((name_of(own.name.base), family, head));
            }
            heads.push((name_of(written.name.base), &member.decl, head));
        }
        let is_signed = |decl: &Decl| members.iter().any(|m| std::ptr::eq(&*m.decl, decl) && m.signature.is_some());
        let unsigned = || heads.iter().filter(|(_, decl, _)| !is_signed(decl));
        checker.inference.assumed = unsigned().map(|(name, _, head)| (*name, head.kind.clone())).collect();
        for (_, decl, head) in heads.iter().filter(|_| needs_right_sides) {
            checker.inference.scope.clone_from(&head.variables);
            checker.right_side(decl, head);
        }
        let has_poly_kinds = checker.has(Extension::PolyKinds);
        for (name, _, head) in unsigned() {
            let scheme = checker.inference.generalise(&head.kind, &head.variables, has_poly_kinds);
            self.definitions.kinds.get_or_compute(*name, || scheme);
        }
    }
}

impl Declared<'_> {
    /// Whether its head says all that there is to know about its kind, and those of its associated types.
    fn is_complete(&self) -> bool {
        let Some((head, result)) = head_of(&self.decl) else { return true };
        let is_annotated = head.parameters.iter().all(|binder| binder.kind.is_some());
        match &self.decl.kind {
            _ if self.signature.is_some() => true,
            DeclKind::Family(family) => family.equations.is_none() || is_annotated && result.is_some(),
            DeclKind::Synonym(..) => false,
            // Its field says whether it is lifted.
            DeclKind::Data(data) if data.is_newtype && result.is_none() => {
                is_annotated && !KindChecker::new(self.converter).has(Extension::UnliftedNewtypes)
            }
            _ => is_annotated,
        }
    }

    fn names(&self) -> impl Iterator<Item = Name> {
        let declared = self.decl.with_members().filter_map(Decl::declared_type);
        declared.map(|name| Name { module: self.converter.module, base: name.base })
    }

    /// The types of its own module that it mentions.
    pub fn uses(&self) -> Vec<Name> {
        let mut types: Vec<&TypeExpr> = Vec::new();
        for decl in self.decl.with_members() {
            if let Some((head, result)) = head_of(decl) {
                types.extend(head.parameters.iter().filter_map(|binder| binder.kind.as_ref()).chain(result));
            }
            match &decl.kind {
                DeclKind::Data(data) => {
                    types.extend(data.constructors.iter().flat_map(constructor_types).chain(&data.context))
                }
                DeclKind::Family(family) => {
                    types.extend(family.equations.iter().flatten().flat_map(|rule| [&rule.left, &rule.right]));
                }
                _ => types.extend(visit::Node::Decl(decl).types()),
            }
        }
        let names = types.into_iter().flat_map(TypeExpr::descendants).filter_map(|part| match &part.kind {
            TypeKind::Con(ident) => self.converter.lookup(Namespace::Type, ident),
            _ => None,
        });
        let own = names.filter(|name| name.module == self.converter.module);
        own.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }
}
