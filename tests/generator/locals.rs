//! Local bindings without signatures, whose types depend on where they are generalised and defaulted.

use super::Generator;
use super::scope::Scope;
use super::types::{Head, Type};

/// Zero as an `Int` of any width, and not as an `Integer`.
const HUGE: &str = "(2 ^ 64)";

impl Generator {
    fn local_name(&mut self) -> String {
        format!("g{}", self.next())
    }

    /// An expression of type `ty`, as `value` is.
    pub(super) fn through_local(&mut self, value: &str, ty: &Type, scope: &Scope, depth: usize) -> Option<String> {
        let (local, (outer, outer_type)) = (self.local_name(), self.rng.choice(&scope.values)?);
        Some(match (self.rng.usize(..5), ty, scope.normalise(outer_type)) {
            (0 | 1, Type::Con(Head::Int, _), _) => format!("(let {{ {local} = 2 + 1 }} in {local})"),
            (0 | 1, _, Type::Con(Head::Pair, parts)) => {
                let mut inner = scope.clone();
                let [first, second] = [&parts[0], &parts[1]].map(|part| self.bind(part, &mut inner));
                format!("(let {{ ({first}, {second}) = {outer} }} in {})", self.expression(ty, &inner, depth)?)
            }
            // This one is closed, and is used at two types.
            (2, ..) => format!("(let {{ {local} y = (y, y) }} in const (fst ({local} {value})) ({local} {outer}))"),
            (3, ..) => format!("(let {{ {local} = {value} }} in last [{local}, {local}])"),
            _ => {
                let other = self.expression(ty, scope, depth)?;
                format!("(let {{ {local} y = const y {outer} }} in last [{local} {other}, {local} {value}])")
            }
        })
    }

    /// A `String` for an `Int`, which also shows the type that some other number was given.
    pub(super) fn render_number(&mut self, value: &str, scope: &Scope) -> String {
        let local = self.local_name();
        match (self.rng.usize(..5), self.rng.choice(&scope.values)) {
            (0 | 1, Some((outer, _))) => {
                format!("(let {{ {local} y = const y {outer} }} in show ({local} {value}) ++ show ({local} {HUGE}))")
            }
            (2, _) => format!("(let {{ {local} y = y + 1 }} in show ({local} {value}) ++ show ({local} {HUGE}))"),
            (3, _) => format!("(let {{ {local} = {HUGE} }} in show {local} ++ show ({value} + {local}))"),
            _ => format!("(show (fromIntegral {value} + {HUGE}))"),
        }
    }

    /// A `where` for a clause. Its bindings have their types from their definitions alone.
    pub(super) fn local_block(&mut self, scope: &mut Scope) -> Option<String> {
        let (outer, ty) = self.rng.choice(&scope.values).cloned()?;
        if self.uses(super::Feature::Locals, 50) {
            let local = self.local_name();
            scope.values.push((format!("({local} {outer})"), Type::list(ty)));
            return Some(format!("\n where {local} y = [y, {outer}]"));
        }
        Some(format!("\n where {} = ({outer}, {outer})", self.bind(&Type::pair(ty.clone(), ty), scope)))
    }
}
