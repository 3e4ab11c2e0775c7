//! What the lifting generator is told about the module, and the functions that it need not generate.

use std::sync::Arc;

use super::{call, pair_type, pair_type_name};
use crate::derive::poly::Host;
use crate::derive::{CodeExpr, known};
use crate::proof::View;
use crate::syntax::{Name, Namespace, builtin};
use crate::types::{Constructor, DataType, Field, Kind, Type};

impl Host for View<'_> {
    fn sees_constructors(&self, data: &DataType) -> bool {
        View::sees_constructors(self, data)
    }

    /// Every witness is taken for a pair. One that is not is only copied: a type whose equations
    /// are lifted through is given pairs.
    fn constructor(&self, original: &Arc<Constructor>) -> Arc<Constructor> {
        if !self.witnessed.contains(&original.name) {
            return original.clone();
        }
        let witnesses = original.equations.iter().map(|equation| Field {
            label: None,
            ty: pair_type(equation.left.clone(), equation.right.clone()),
            is_strict: false,
        });
        let fields = witnesses.chain(original.fields.iter().cloned()).collect();
        Arc::new(Constructor { equations: Vec::new(), fields, ..(**original).clone() })
    }

    fn pair_type(&self, from: Type, to: Type) -> Type {
        pair_type(from, to)
    }

    fn ready_made(&self, name: Name, varies_first: bool) -> Option<(CodeExpr, Kind)> {
        let [keys, values] = ["keys", "values"].map(CodeExpr::local);
        // The identity keeps the order of keys, so the maps that take no `Ord` will do.
        let on_keys = |function| {
            let function = Name::new(&name.module, function);
            let half = |cast| CodeExpr::call(function, [call(cast, [keys.clone()])]);
            (varies_first && self.reaches(Namespace::Value, function))
                .then(|| CodeExpr::tupled(vec![half("toEQ"), half("fromEQ")]))
        };
        let (term, arity) = match (name.module.as_str(), name.base.as_str()) {
            _ if name == builtin::arrow() => (call("isoFunction", []), 2),
            _ if name == pair_type_name() => (call("isoEQ", []), 2),
            ("Data.Set.Internal", "Set") => (CodeExpr::abstraction(keys.clone(), on_keys("mapMonotonic")?), 1),
            ("Data.Map.Internal", "Map") => {
                let both = call("transEQ", [on_keys("mapKeysMonotonic")?, call("isoFunctor", [values.clone()])]);
                (CodeExpr::abstraction(keys.clone(), CodeExpr::abstraction(values, both)), 2)
            }
            _ => return None,
        };
        Some((term, Kind::function(std::iter::repeat_n(Kind::Star, arity), Kind::Star)))
    }

    fn iso_by_class(&self) -> Vec<(Name, CodeExpr)> {
        // In Hugs a monad need not be a functor.
        let monad = self.is_portable.then(|| (known::monad(), call("isoMonad", [])));
        monad.into_iter().chain([(known::functor(), call("isoFunctor", []))]).collect()
    }
}
