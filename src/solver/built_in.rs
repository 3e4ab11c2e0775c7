//! The classes whose instances the compiler makes up.

use super::coercible::is_coercible;
use super::{Evidence, GaveUp, Givens, Search};
use crate::syntax::Name;
use crate::types::{Substitution, Type, ValueDefinition, match_type};

impl Search<'_, '_> {
    /// `None` if the class is not one of them.
    pub(super) fn built_in(&mut self, wanted: &Type, givens: &Givens) -> Result<Option<Evidence>, GaveUp> {
        let Some(class) = wanted.head_name() else { return Ok(None) };
        let made_up = Some(Evidence::BuiltIn(Vec::new()));
        let is_typeable = class.is("Data.Typeable.Internal", "Typeable");
        let is_known = class.is("GHC.TypeNats", "KnownNat") || class.is("GHC.TypeLits", "KnownSymbol");
        Ok(match wanted.spine().1[..] {
            [left, right] if is_coercible(wanted) => Some(self.coercible(wanted, left, right, givens)?),
            [Type::Literal(label), record, field] if class.is("GHC.Records", "HasField") => {
                let declared = self.field_type(label.trim_matches('"'), record);
                declared.map(|ty| Evidence::BuiltIn(vec![self.equality(&ty, field, givens)]))
            }
            [Type::Literal(_)] if is_typeable || is_known => made_up,
            [Type::Con(_) | Type::Promoted(_)] if is_typeable => made_up,
            [number @ Type::Skolem(_)] if is_typeable => {
                let known = [("GHC.TypeNats", "KnownNat"), ("GHC.TypeLits", "KnownSymbol")];
                let known = known.map(|(module, base)| Type::app(Type::Con(Name::new(module, base)), number.clone()));
                let given = known.into_iter().find(|constraint| givens.has(constraint, self.metas));
                given.map(|given| Evidence::BuiltIn(vec![Evidence::Given(given)]))
            }
            [Type::App(function, argument)] if is_typeable => {
                let parts = [function, argument].map(|part| Type::app(Type::Con(class), Type::clone(part)));
                Some(Evidence::BuiltIn(self.solve_all(parts.into(), givens)?))
            }
            _ => None,
        })
    }

    /// The type of a field that has a selector.
    fn field_type(&self, label: &str, record: &Type) -> Option<Type> {
        let data = self.solver.project.data_type(record.head_name()?)?;
        let ValueDefinition::Field(owner) = data.member(crate::source::intern(label))? else { return None };
        let field = owner.refined(&owner.fields.iter().find(|field| field.label.is_some_and(|own| own == label))?.ty);
        let mut types = Substitution::default();
        let fits = match_type(&owner.refined_result(), record, &mut types);
        (fits && field.free_variables().iter().all(|name| types.get(*name).is_some())).then(|| types.apply(&field))
    }
}
