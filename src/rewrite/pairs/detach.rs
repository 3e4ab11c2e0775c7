//! Lets a pair be lifted through a constructor that holds something no conversion can change.
//!
//! `Lit :: Show a => a -> Expr a` cannot be rebuilt at another type, for want of a dictionary. But
//! `Lit :: (Show a, a ~ index) => a -> Expr index` means the same, and there only the witness changes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Obstruction;
use crate::diagnostic::Result;
use crate::emit::{Edits, checked};
use crate::hs::{Hs, hs};
use crate::rewrite::gadt::Gadt;
use crate::rewrite::plan::Plan;
use crate::source::Source;
use crate::syntax::visit::Node;
use crate::syntax::{ConstructorDecl, Decl, DeclKind, Name, Pat, PatKind, TypeKind};
use crate::types::{Constructor, Kind, unused_name};

/// Constructors, each with the position of a parameter that it is to reach only through an equation.
#[derive(Default)]
pub struct Detachments(BTreeSet<(Name, usize)>);

impl Detachments {
    /// Adds those that would remove the obstruction.
    pub(super) fn add_for(&mut self, plan: &Plan, obstruction: &Obstruction) {
        let Obstruction::Lift { refusal, .. } = obstruction else { return };
        for (name, varying) in &refusal.trail {
            let Some(data_type) = plan.constructors.get(name).map(|constructor| constructor.data_type) else {
                continue;
            };
            let kind = plan.project.kind_of(data_type);
            let has_values = |position: &&usize| kind.parameters().get(**position) == Some(&&Kind::Star);
            // Each attempt infers the project again, so the constructors that would fail next go now.
            for sibling in plan.constructors.values().filter(|sibling| sibling.data_type == data_type) {
                let positions = varying.iter().filter(has_values);
                let needed = positions.filter(|&&position| sibling.name == *name || constrains(sibling, position));
                self.0.extend(needed.map(|&position| (sibling.name, position)));
            }
            return;
        }
    }

    /// Those that put the contexts of these constructors on existentials.
    pub fn for_contexts(plan: &Plan, names: impl Iterator<Item = Name>) -> Self {
        let constructors = names.filter_map(|name| plan.constructors.get(&name));
        let constrained = constructors.flat_map(|constructor| {
            let kind = plan.project.kind_of(constructor.data_type);
            let is_needed = move |position: &usize| {
                constrains(constructor, *position) && kind.parameters().get(*position) == Some(&&Kind::Star)
            };
            (0..constructor.universals.len()).filter(is_needed).map(|position| (constructor.name, position))
        });
        Self(constrained.collect())
    }

    pub fn first(&self) -> Option<Name> {
        self.0.first().map(|(name, _)| *name)
    }

    /// Returns whether any of them is new.
    pub fn extend(&mut self, more: Self) -> bool {
        let known = self.0.len();
        self.0.extend(more.0);
        self.0.len() > known
    }

    /// The sources that change, by index.
    pub fn apply(&self, plan: &Plan) -> Result<BTreeMap<usize, Arc<Source>>> {
        if self.0.is_empty() {
            return Ok(BTreeMap::new());
        }
        let mut edits: BTreeMap<usize, Edits> = BTreeMap::new();
        let lazy = matched_lazily(plan);
        for gadt in &plan.gadts {
            for written in &gadt.decl.constructors {
                let is_meant = |name: &Name| written.names.iter().any(|own| gadt.module.name_of(own.base) == *name);
                // A field of an existential type would lose its selector.
                if lazy.iter().any(is_meant) || written.braces.is_some() {
                    continue;
                }
                let positions = self.0.iter().filter(|(name, _)| is_meant(name)).map(|(_, position)| *position);
                detach(gadt, written, &positions.collect(), edits.entry(gadt.module.index).or_default());
            }
        }
        let edited = edits.into_iter().filter(|(_, edits)| !edits.is_empty()).map(|(index, edits)| {
            let module = &plan.project.modules[index];
            Ok((index, checked(&module.source, module.syntax()?, edits)?))
        });
        edited.collect()
    }
}

/// The constructors in lazy patterns, which cannot bring an existential into scope.
fn matched_lazily(plan: &Plan) -> BTreeSet<Name> {
    let decls = plan.affected.iter().flat_map(|module| plan.project.resolved(module).unwrap_or_default());
    let lazy = decls.flat_map(|decl| Node::Decl(decl).descendants()).filter_map(|node| match node {
        Node::Decl(Decl { kind: DeclKind::PatternBinding(pattern, _), .. }) => Some(pattern),
        Node::Pat(pattern) => matches!(pattern.kind, PatKind::Lazy(_)).then_some(pattern),
        _ => None,
    });
    lazy.flat_map(Pat::descendants).filter_map(|pattern| pattern.constructor()?.global()).collect()
}

fn constrains(constructor: &Constructor, position: usize) -> bool {
    let parameter = constructor.universals.get(position).map(|binder| binder.to_type());
    parameter.is_some_and(|parameter| constructor.context.iter().any(|constraint| constraint.contains(&parameter)))
}

fn detach(gadt: &Gadt, written: &ConstructorDecl, positions: &BTreeSet<usize>, edits: &mut Edits) {
    let Some(result) = &written.result else { return };
    let (head, indices) = result.spine();
    let is_direct = matches!(&head.kind, TypeKind::Con(head) if head.base == gadt.data.name.base);
    let allows_existentials = !gadt.data.is_newtype && gadt.decl.deriving_span.is_none();
    if !is_direct || !allows_existentials || gadt.decl.instance_of.is_some() {
        return;
    }
    let constraints = written.context.iter().flat_map(|context| context.constraints());
    let classes = constraints.clone().filter(|constraint| constraint.as_equality().is_none());
    let held = classes.chain(written.fields.iter().map(|field| &field.ty)).flat_map(|ty| ty.free_variables());
    let held: Vec<_> = held.map(|(variable, _)| variable).collect();
    let (mut context, mut added): (Vec<Hs>, Vec<_>) = (constraints.map(|c| c.span.into()).collect(), Vec::new());
    for index in positions.iter().filter_map(|&position| indices.get(position)) {
        if let TypeKind::Var(variable) = index.without_parens().kind
            && held.contains(&variable)
        {
            let is_taken = |name| added.contains(&name) || gadt.module.outline.words.contains(&name);
            let fresh = unused_name("index", is_taken);
            edits.replace(index.span, fresh);
            context.push(hs![variable, " ~ ", fresh]);
            added.push(fresh);
        }
    }
    if added.is_empty() {
        return;
    }
    if let Some(last) = written.forall.as_ref().and_then(|binders| binders.last()) {
        edits.wrap("", last.span, Hs::each_after(" ", added.iter().map(|&name| name.into())));
    }
    let context = Hs::listed(context);
    match (&written.context, written.fields.first()) {
        (Some(old), _) => drop(edits.replace(old.span, context)),
        (None, Some(first)) => drop(edits.replace(first.span, hs![context, " => ", first.span])),
        (None, None) => {}
    }
}
