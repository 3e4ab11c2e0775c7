//! What becomes of a declaration's kinds under a compiler that has no kind signatures, and takes `*` for any
//! kind that the fields do not decide.

use indexmap::IndexSet;

use super::inference::KindInference;
use super::scheme::{constraint, star};
use crate::project::Project;
use crate::source::Word;
use crate::syntax::Name;
use crate::types::{Binder, Constructor, DataType, Kind, Type};

/// The variables that would get another kind, each with the one that it has.
#[derive(Default)]
pub struct LostKinds {
    pub parameters: Vec<(Word, Kind)>,
    /// For each constructor.
    pub existentials: Vec<Vec<(Word, Kind)>>,
}

impl Project {
    pub fn kinds_lost_without_signatures(&self, data: &DataType) -> LostKinds {
        let (mut declared, mut inferred) = (KindInference::new(self), KindInference::new(self));
        let head = Type::Con(data.name).applied(data.parameters.iter().map(Binder::to_type));
        // The others of its recursive group could have their kinds from the very signatures that go.
        let group = self.recursive_with(data.name);
        let own = inferred.fresh();
        inferred.assumed.insert(data.name, own);
        for inference in [&mut declared, &mut inferred] {
            inference.check(&head, &star());
        }
        // Those of different constructors are kept apart by their numbers.
        let existential =
            |position: usize, binder: &Binder| crate::source::intern(&format!("{}#{position}", binder.name));
        for (position, constructor) in data.constructors.iter().enumerate() {
            let renaming: crate::types::Substitution =
                constructor.existentials.iter().map(|b| (b.name, Type::Var(existential(position, b)))).collect();
            for binder in &constructor.existentials {
                declared.observe(&Type::Var(existential(position, binder)), binder.kind.as_ref());
            }
            for (ty, kind) in kinded_parts(constructor) {
                let ty = renaming.apply(&ty);
                declared.check(&ty, &kind);
                let hidden = ty.replace(&mut |part| {
                    matches!(part, Type::Con(name) if group.contains(name))
                        .then(|| Type::Con(Name::unknown(data.name.base)))
                });
                inferred.check(&hidden, &kind);
            }
        }
        let mut lost = |name: Word, variable: Word| {
            let kind = declared.kind_of(&Type::Var(variable));
            (kind != inferred.kind_of(&Type::Var(variable))).then_some((name, kind))
        };
        let parameters = data.parameters.iter().filter_map(|binder| lost(binder.name, binder.name)).collect();
        let existentials = data.constructors.iter().enumerate().map(|(position, constructor)| {
            let used = constructor.used_existentials();
            let binders = constructor.existentials.iter().filter(|binder| used.contains(&binder.name));
            binders.filter_map(|binder| lost(binder.name, existential(position, binder))).collect()
        });
        LostKinds { parameters, existentials: existentials.collect() }
    }

    /// The other types that `name` mentions and that mention it, directly or not.
    fn recursive_with(&self, name: Name) -> Vec<Name> {
        let reached_from = |start: Name| {
            let (mut reached, mut done) = (IndexSet::from([start]), 0);
            while let Some(&next) = reached.get_index(done) {
                reached.extend(self.declared(next).map(|declared| declared.uses()).unwrap_or_default());
                done += 1;
            }
            reached
        };
        reached_from(name).into_iter().filter(|&other| other != name && reached_from(other).contains(&name)).collect()
    }
}

fn kinded_parts(constructor: &Constructor) -> impl Iterator<Item = (Type, Type)> {
    let fields = constructor.fields.iter().map(|field| (field.ty.clone(), star()));
    let equations = constructor.equations.iter().map(|each| Type::equality(each.left.clone(), each.right.clone()));
    fields.chain(equations.chain(constructor.context.iter().cloned()).map(|part| (part, constraint())))
}
