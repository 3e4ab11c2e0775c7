//! Infers the contexts of derived instances. Types refer to each other, so it starts from empty contexts and
//! simplifies what each instance needs until nothing changes.
//!
//! ```haskell
//! data Nest a b = Nil | Cons a (Nest b [a]) deriving Eq
//! -- needs (Eq a, Eq (Nest b [a])); the rounds give Eq a, then (Eq a, Eq b)
//! ```

use indexmap::IndexMap;

use super::{Givens, Search, Solver};
use crate::source::{Word, intern};
use crate::types::{Equations, Instance, Metas, Type, TypeSet};

/// A context that the compiler accepts is complete long before this.
const MAX_ROUNDS: usize = 100;

/// The instances whose contexts are being inferred together, by module and head.
#[derive(Default)]
pub(super) struct Drafts(IndexMap<(Word, Type), Draft>);

struct Draft {
    needs: Vec<Type>,
    context: Vec<Type>,
}

impl Solver<'_> {
    /// The instance with the context that the compiler gives it, or with the present draft of that.
    pub(super) fn with_inferred_context(&self, instance: Instance, drafts: Option<&mut Drafts>) -> Instance {
        let Some(module) = instance.inferred_in else { return instance };
        let key = (module, instance.head.clone());
        let draft = Draft { needs: instance.context.clone(), context: Vec::new() };
        let context = match (self.project.derived_context(module, &instance.head), drafts) {
            _ if instance.head.is_closed() => Vec::new(),
            (Some(known), _) => known.to_vec(),
            (None, Some(drafts)) => drafts.0.entry(key).or_insert(draft).context.clone(),
            (None, None) => {
                self.complete(Drafts(IndexMap::from([(key, draft)])));
                self.project.derived_context(module, &instance.head).map_or(instance.context, |known| known.to_vec())
            }
        };
        Instance { context, inferred_in: None, ..instance }
    }

    /// If it gives up, nothing is remembered, and each instance asks for all that its code needs.
    fn complete(&self, mut drafts: Drafts) -> Option<()> {
        for _ in 0..MAX_ROUNDS {
            let (mut has_changed, mut at) = (false, 0);
            while let Some(((module, _), draft)) = drafts.0.get_index(at) {
                let solver = Solver::new(self.project, self.project.module_with_key(*module)?);
                let context = solver.simplified(draft.needs.clone(), &mut drafts)?;
                has_changed |= context != drafts.0[at].context;
                drafts.0[at].context = context;
                at += 1;
            }
            if !has_changed {
                for ((module, head), draft) in drafts.0 {
                    self.project.remember_derived_context(module, head, draft.context);
                }
                return Some(());
            }
        }
        None
    }

    fn simplified(&self, mut needs: Vec<Type>, drafts: &mut Drafts) -> Option<Vec<Type>> {
        // The compiler has accepted the declaration, so what has no variable in it holds.
        needs.retain(|constraint| !constraint.is_closed());
        let (families, mut metas) = (self.project.families(self.module), Metas::default());
        let mut search = Search::new(*self, &mut metas, 0);
        search.drafts = Some(drafts);
        let evidence = search.solve_all(needs, &Givens::new(Equations::new(&families))).ok()?;
        let named = |constraint: &Type| {
            metas.zonk(constraint).replace(&mut |part| match part {
                Type::Meta(meta) => Some(Type::Var(intern(&format!("t#{}", meta.0)))),
                _ => None,
            })
        };
        let pending: TypeSet = evidence.iter().flat_map(|evidence| evidence.pending()).map(named).collect();
        let implied = self.with_superclasses(pending.iter().flat_map(|constraint| self.superclasses(constraint)));
        let mut context: Vec<Type> =
            pending.into_iter().filter(|constraint| !constraint.is_closed() && !implied.contains(constraint)).collect();
        // Which instance was asked for first must not show in the result.
        context.sort_by_cached_key(Type::to_string);
        Some(context)
    }
}
