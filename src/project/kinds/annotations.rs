//! Which of the kinds in a generated type have to be written.

use super::inference::KindInference;
use crate::project::Project;
use crate::source::intern;
use crate::syntax::Name;
use crate::types::{Binder, Kind, Substitution, Type};

/// The module that receives a type.
pub struct Annotator<'p> {
    pub project: &'p Project,
    /// Whether a kind that nothing determines becomes a variable there, rather than `Type`.
    pub has_poly_kinds: bool,
    /// The types that it declares, each with its kind if that can be relied on.
    pub declared: Vec<(Name, Option<Kind>)>,
}

impl Annotator<'_> {
    /// Drops the kind of each bound variable for which the compiler would infer it.
    pub fn annotated(&self, ty: &Type) -> Type {
        let mut inference = KindInference::new(self.project);
        for (name, _) in &self.declared {
            let unknown = inference.fresh();
            inference.assumed.insert(*name, unknown);
        }
        let mut binders = Vec::new();
        // Each use of a type has an instance of its kind to itself.
        let opened = opened(ty, &mut binders).replace(&mut |part| {
            let (name, kind) = self.declared.iter().find(|(name, _)| *part == Type::Con(*name))?;
            let copy = Name { base: intern(&format!("{name}#{}", inference.assumed.len())), ..*name };
            let instance = inference.instance_of(kind.as_ref()?);
            inference.assumed.insert(copy, instance);
            Some(Type::Con(copy))
        });
        inference.observe_value(&opened);
        let free: Vec<Type> = ty.free_variables().into_iter().map(|name| inference.infer(&Type::Var(name))).collect();
        let is_needed = |binder: Binder| {
            let inferred = inference.infer(&binder.to_type());
            let unknowns = inference.unknowns_in(&inferred);
            let outer = inference.unknowns_in(&Type::tuple(free.clone()));
            let is_loose = unknowns.iter().any(|unknown| !outer.contains(unknown));
            let wanted = match binder.kind {
                Some(kind) => kind,
                None if is_loose && opened.contains(&binder.to_type()) => inference.defaulted(&inferred),
                None => return None,
            };
            let is_inferred = unknowns.iter().all(|(_, is_representation)| *is_representation)
                || !self.has_poly_kinds && inference.defaulted(&inferred) == wanted;
            if is_inferred {
                return None;
            }
            for variable in wanted.to_type().free_variables() {
                let value = inference.as_kind(&Type::Var(variable));
                if let Type::Meta(meta) = inference.metas.zonk(&value) {
                    let rigid = inference.rigid(variable);
                    inference.metas.set(meta, rigid);
                }
            }
            let written = inference.as_kind(&wanted.to_type());
            inference.unify(binder.name, &inferred, &written);
            Some(wanted)
        };
        let kinds: Vec<Option<Kind>> = binders.into_iter().map(is_needed).collect();
        with_kinds(ty, &mut kinds.into_iter())
    }
}

/// The type with its bound variables free and all different. `binders` gets them from the outside in.
fn opened(ty: &Type, binders: &mut Vec<Binder>) -> Type {
    let Type::Forall(scheme) = ty else { return ty.map_children(|child| opened(child, binders)) };
    let mut renaming = Substitution::default();
    for binder in &scheme.binders {
        let name = intern(&format!("{}#{}", binder.name, binders.len()));
        renaming.insert(binder.name, Type::Var(name));
        binders.push(Binder { name, ..binder.clone() });
    }
    let context = scheme.context.iter().map(|constraint| opened(&renaming.apply(constraint), binders)).collect();
    Type::forall(Vec::new(), context, opened(&renaming.apply(&scheme.body), binders))
}

/// `kinds` are in the order that [`opened`] gives.
fn with_kinds(ty: &Type, kinds: &mut impl Iterator<Item = Option<Kind>>) -> Type {
    let Type::Forall(scheme) = ty else { return ty.map_children(|child| with_kinds(child, kinds)) };
    let binders = scheme.binders.iter().map(|binder| Binder { kind: kinds.next().flatten(), ..binder.clone() });
    let binders = binders.collect();
    let context = scheme.context.iter().map(|constraint| with_kinds(constraint, kinds)).collect();
    Type::forall(binders, context, with_kinds(&scheme.body, kinds))
}
