//! The kind of every variable of some data types, for code that has to bind those variables again.
//!
//! ```haskell
//! data Next (n :: j)
//! data Slot (a :: k) n where
//!   Here :: Slot a (Next n)   -- binds `j` and `n :: j`; the `k` of `a :: k` is the whole group's
//! ```

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Kinding;
use super::inference::{KindInference, KindedVariable};
use super::scheme::{constraint, star, without_dependency};
use crate::diagnostic::Span;
use crate::project::Project;
use crate::source::{Extension, Word};
use crate::syntax::visit::Node;
use crate::syntax::{Name, Namespace, TypeExpr, TypeKind, builtin};
use crate::types::{Binder, Constructor, DataType, Kind, MetaId, Type, unused_name};

/// The kinds in a group of data types that use each other at one kind only.
pub struct GroupKinds {
    /// One for each type.
    pub types: Vec<Kind>,
    /// The variables of those kinds.
    pub variables: Vec<Word>,
    /// For each constructor the parameters of its type and then its own variables, each after those that its kind
    /// mentions. A variable that only stands in kinds has none.
    pub constructors: FxHashMap<Name, Vec<Binder>>,
}

#[derive(Clone, Debug)]
pub enum KindObstacle {
    /// The kind of one parameter of this type mentions another.
    Dependent(Name),
    /// The result of this constructor says more about a kind than the head of its type does.
    Refined(Name),
    /// A field of this constructor uses a type of the group at another kind.
    Recursive(Name),
    /// Only an annotation could say what kind this part of a field has.
    Loose(Name, Type),
    Unknown(String),
}

struct GroupInference<'p> {
    inference: KindInference<'p>,
    /// For each type, the unknowns that stand for the variables of its kind.
    heads: Vec<Vec<MetaId>>,
    taken: Vec<Word>,
}

impl Project {
    pub fn group_kinds(&self, group: &[Arc<DataType>]) -> Result<GroupKinds, KindObstacle> {
        let constructors = || group.iter().flat_map(|data| &data.constructors);
        let mut this = GroupInference { inference: KindInference::new(self), heads: Vec::new(), taken: Vec::new() };
        this.inference.module = group.first().and_then(|data| self.home_of(data.name));
        for data in group {
            let kind = this.inference.constructor(data.name);
            if without_dependency(&kind) != kind {
                return Err(KindObstacle::Dependent(data.name));
            }
            this.heads.push(this.inference.unknowns_in(&kind).into_iter().map(|(meta, _)| meta).collect());
            this.inference.assumed.insert(data.name, kind);
            this.taken.extend(data.parameters.iter().map(|binder| binder.name));
        }
        for constructor in constructors() {
            this.taken.extend(constructor.variables().map(|binder| binder.name));
            for field in &constructor.fields {
                field.ty.visit(|part| this.taken.extend(part.split_forall().0.iter().map(|binder| binder.name)));
            }
        }
        let scopes = constructors().map(|each| this.constructor(each)).collect::<Result<Vec<_>, _>>()?;
        if let Kinding::Ill(finding) | Kinding::Undecided(finding) = this.inference.verdict() {
            return Err(KindObstacle::Unknown(finding.message));
        }

        let mut variables = Vec::new();
        for meta in this.head_unknowns() {
            let mut written = scopes.iter().flatten();
            let written = written.find(|variable| this.inference.is(&variable.value, &Type::Meta(meta)));
            variables.push(this.name(meta, written.map(|variable| variable.name)));
        }
        let binders = |scope: &Vec<KindedVariable>| {
            let own = scope.iter().filter(|variable| !variables.contains(&variable.name));
            let kind = |variable: &KindedVariable| variable.kind.as_ref().map(|kind| this.inference.defaulted(kind));
            in_order_of_dependency(own.map(|each| Binder { kind: kind(each), ..Binder::named(each.name) }))
        };
        Ok(GroupKinds {
            types: group.iter().map(|data| this.inference.defaulted(&this.inference.assumed[&data.name])).collect(),
            constructors: constructors().map(|each| each.name).zip(scopes.iter().map(binders)).collect(),
            variables,
        })
    }
}

impl GroupInference<'_> {
    fn constructor(&mut self, constructor: &Constructor) -> Result<Vec<KindedVariable>, KindObstacle> {
        let inference = &mut self.inference;
        constructor.variables().for_each(|binder| inference.bind(&Binder::named(binder.name)));
        let variables: Vec<_> = constructor.variables().map(|binder| (binder.name, binder.to_type())).collect();
        inference.observe_use(constructor.name, &variables, Span::default());
        inference.check(&constructor.result, &star());
        constructor.equations.iter().for_each(|equation| inference.observe_equal(&equation.left, &equation.right));
        if !self.are_heads_general() {
            return Err(KindObstacle::Refined(constructor.name));
        }

        // What is still unknown, and is not the group's, is a kind that the constructor hides.
        let (mut scope, of_heads) = (self.inference.scope.clone(), self.head_unknowns());
        for kind in self.inference.scope.clone().into_iter().filter_map(|variable| variable.kind) {
            for (meta, _) in self.inference.unknowns_in(&kind).into_iter().filter(|(meta, _)| !of_heads.contains(meta))
            {
                let written = scope.iter().find(|variable| self.inference.is(&variable.value, &Type::Meta(meta)));
                let written = written.map(|variable| variable.name);
                let name = self.name(meta, written);
                if written.is_none() {
                    scope.push(KindedVariable { name, value: Type::Meta(meta), kind: None });
                }
            }
        }

        self.inference.arguments = Some(Vec::new());
        constructor.fields.iter().for_each(|field| self.inference.observe_value(&field.ty));
        constructor.context.iter().for_each(|part| self.inference.check(part, &constraint()));
        if !self.are_heads_general() || matches!(self.inference.verdict(), Kinding::Ill(_)) {
            return Err(KindObstacle::Recursive(constructor.name));
        }
        let (of_heads, may_differ) = (self.head_unknowns(), self.may_have_other_defaults(constructor.name));
        for (argument, kind) in self.inference.arguments.take().unwrap_or_default() {
            let is_loose = |(meta, is_representation): &(MetaId, bool)| !is_representation && !of_heads.contains(meta);
            let is_tuple = argument.head_name().and_then(builtin::tuple_size).is_some();
            if !is_tuple
                && (may_differ || argument.is_closed())
                && self.inference.unknowns_in(&kind).iter().any(is_loose)
            {
                return Err(KindObstacle::Loose(constructor.name, argument));
            }
        }
        self.inference.scope.clear();
        Ok(scope)
    }

    /// Whether a variable that a field binds could have another kind than `Type` where nothing but an annotation,
    /// which a [`Type`] does not keep, or `PolyKinds` says so.
    fn may_have_other_defaults(&self, constructor: Name) -> bool {
        let decls = self
            .inference
            .project
            .declarations(Namespace::Value, constructor)
            .map(|(_, decls)| decls)
            .unwrap_or_default();
        let mut written = decls.iter().flat_map(|decl| Node::Decl(decl).all_types()).flat_map(TypeExpr::descendants);
        self.inference.module.is_none_or(|module| module.source.extensions.has(Extension::PolyKinds))
            || written.any(|part| matches!(part.kind, TypeKind::Kinded(..)))
    }

    fn head_unknowns(&self) -> Vec<MetaId> {
        let all = Type::tuple(self.heads.iter().flatten().map(|&meta| Type::Meta(meta)).collect());
        self.inference.unknowns_in(&all).into_iter().map(|(meta, _)| meta).collect()
    }

    /// Whether the variables of each type's kind are still variables, and apart.
    fn are_heads_general(&self) -> bool {
        self.heads.iter().all(|head| {
            let solved: Vec<Type> = head.iter().map(|&meta| self.inference.metas.zonk(&Type::Meta(meta))).collect();
            solved.iter().enumerate().all(|(at, kind)| matches!(kind, Type::Meta(_)) && !solved[..at].contains(kind))
        })
    }

    /// Makes the unknown a variable.
    fn name(&mut self, meta: MetaId, written: Option<Word>) -> Word {
        let name = written.unwrap_or_else(|| unused_name("k", |name| self.taken.contains(&name)));
        self.taken.push(name);
        let variable = self.inference.rigid(name);
        self.inference.metas.set(meta, variable);
        name
    }
}

fn in_order_of_dependency(binders: impl Iterator<Item = Binder>) -> Vec<Binder> {
    let mut sorted: Vec<Binder> = Vec::new();
    for binder in binders {
        let is_user = |earlier: &Binder| earlier.kind.iter().any(|kind| kind.to_type().contains(&binder.to_type()));
        sorted.insert(sorted.iter().position(is_user).unwrap_or(sorted.len()), binder);
    }
    sorted
}
