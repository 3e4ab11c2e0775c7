//! Orders bindings so that each group comes after those that it depends on.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::syntax::visit::Node;
use crate::syntax::{Decl, DeclKind, Referent, TypeExpr};

pub(super) type WrittenSignatures<'d> = FxHashMap<Referent, &'d TypeExpr>;

pub(super) fn signatures(decls: &[Decl]) -> WrittenSignatures<'_> {
    let mut found = WrittenSignatures::default();
    for decl in decls {
        if let DeclKind::Signature(names, ty) = &decl.kind {
            found.extend(names.iter().map(|name| (name.target, ty)));
        }
    }
    found
}

/// Whether the declaration is a binding whose type has to be inferred.
pub(super) fn is_unsigned(decl: &Decl, signatures: &WrittenSignatures) -> bool {
    match &decl.kind {
        DeclKind::Function(name, _) => !signatures.contains_key(&name.target),
        DeclKind::PatternBinding(..) => true,
        _ => false,
    }
}

/// The positions of the unsigned bindings, in groups. Using a binding that has a signature is no dependency.
pub(super) fn unsigned_groups(decls: &[Decl], signatures: &WrittenSignatures) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<usize, ()>::new();
    let mut defined_by: FxHashMap<Referent, NodeIndex> = FxHashMap::default();
    for (position, decl) in decls.iter().enumerate().filter(|(_, decl)| is_unsigned(decl, signatures)) {
        let node = graph.add_node(position);
        let unsigned = decl.binders().into_iter().filter(|name| !signatures.contains_key(&name.target));
        defined_by.extend(unsigned.map(|name| (name.target, node)));
    }
    if graph.node_count() > 1 {
        for node in graph.node_indices() {
            for used in Node::Decl(&decls[graph[node]]).uses().filter_map(|name| defined_by.get(&name.target)) {
                graph.add_edge(node, *used, ());
            }
        }
    }
    tarjan_scc(&graph).into_iter().map(|group| group.into_iter().map(|node| graph[node]).collect()).collect()
}
