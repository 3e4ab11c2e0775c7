//! Expressions of a wanted type. They use a variable wherever the equations in scope allow it.
//! All that is returned here is fit to be an argument, but for right sides and reports.

use super::Generator;
use super::declaration::Constructor;
use super::features::Feature;
use super::pattern::{filled, shapes};
use super::scope::Scope;
use super::types::{Head, Kind, Substitution, Type};

impl Generator {
    /// The part of a clause after its patterns. `result` is a `String` beside a `Maybe`.
    pub(super) fn right_side(&mut self, result: &Type, scope: &Scope) -> String {
        let mut scope = scope.clone();
        let local = if self.chance(25) { self.local_block(&mut scope).unwrap_or_default() } else { String::new() };
        self.guarded(result, &scope) + &local
    }

    fn guarded(&mut self, result: &Type, scope: &Scope) -> String {
        let guard = self.rng.choice(scope.values_of(&Type::base(Head::Bool))).filter(|_| self.chance(50));
        let start = guard.map_or(" = ".to_owned(), |guard| format!(" | {guard} = "));
        let Some((name, ty)) = self.any_match(scope).filter(|_| self.chance(40)) else {
            return start + &self.outcome(result, scope);
        };
        let mut inner = scope.clone();
        let pattern = self.pattern(&ty, &mut inner, 2);
        let (matched, otherwise) = (self.outcome(result, &inner), self.outcome(result, scope));
        format!("{start}case {name} of\n  {pattern} -> {matched}\n  _ -> {otherwise}")
    }

    /// A variable that a constructor of a GADT can match.
    fn any_match(&mut self, scope: &Scope) -> Option<(String, Type)> {
        self.rng
            .choice(scope.values.iter().filter(|(_, ty)| scope.normalise(ty).is_gadt()).collect::<Vec<_>>())
            .cloned()
    }

    fn outcome(&mut self, result: &Type, scope: &Scope) -> String {
        let Type::Con(_, parts) = result else { unreachable!() };
        let Type::Con(_, wanted) = &parts[1] else { unreachable!() };
        let (mut inner, mut statement) = (scope.clone(), None);
        if let Some((name, ty)) = self.any_match(scope).filter(|_| self.chance(25)) {
            statement = Some((self.pattern(&ty, &mut inner, 1), name));
        }
        let value = match (self.expression(&wanted[0], &inner, 3), statement) {
            (None, _) => "Nothing".to_owned(),
            (Some(value), None) => format!("Just {value}"),
            (Some(value), Some((pattern, name))) if self.uses(Feature::Transformers, 60) => {
                format!("evalStateT (do {{ {pattern} <- lift (Just {name}); modify not; return {value} }}) True")
            }
            (Some(value), Some((pattern, name))) if self.chance(30) => {
                format!("last (Nothing : [Just {value} | {pattern} <- [{name}]])")
            }
            (Some(value), Some((pattern, name))) => format!("do {{ {pattern} <- Just {name}; return {value} }}"),
        };
        let label = format!("clause {}", self.next());
        format!("({}, {value})", self.report(&label, scope))
    }

    pub(super) fn expression(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<String> {
        let ty = scope.normalise(ty);
        let variable = self.rng.choice(scope.values_of(&ty)).cloned();
        if variable.is_some() && (depth == 0 || self.chance(70)) {
            return variable;
        }
        let combined = if depth > 0 && self.chance(40) { self.combination(&ty, scope, depth - 1) } else { None };
        combined.or_else(|| self.construction(&ty, scope, depth)).or(variable)
    }

    /// A form of expression that can have any type.
    fn combination(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<String> {
        let value = self.expression(ty, scope, depth)?;
        if self.uses(Feature::Locals, 45) {
            return self.through_local(&value, ty, scope, depth);
        }
        Some(match self.rng.usize(..10) {
            0 => {
                let condition = self.expression(&Type::base(Head::Bool), scope, depth)?;
                format!("(if {condition} then {value} else {})", self.expression(ty, scope, depth)?)
            }
            1 => format!("(last [{value}, {}])", self.expression(ty, scope, depth)?),
            2 => format!("(maybe {value} id {})", self.expression(&Type::maybe(ty.clone()), scope, depth)?),
            3 => format!("(fst ({value}, undefined))"),
            4..=8 => {
                let subject = self.rng.choice(&scope.values)?;
                return self.elimination(subject, value, ty, scope, depth);
            }
            _ => {
                let (name, bound) = self.rng.choice(&scope.values)?;
                let mut inner = scope.clone();
                let alias = self.bind(bound, &mut inner);
                format!("(let {{ {alias} = {name} }} in {})", self.expression(ty, &inner, depth)?)
            }
        })
    }

    /// Takes something apart, with a `case` or with a function of the Prelude. `value` has the wanted type.
    fn elimination(
        &mut self,
        (name, own): &(String, Type),
        value: String,
        ty: &Type,
        scope: &Scope,
        depth: usize,
    ) -> Option<String> {
        let (own, uses_case) = (scope.normalise(own), self.chance(30));
        let Type::Con(head, arguments) = &own else { return Some(format!("(const {value} $ {name})")) };
        if matches!(head, Head::StateT | Head::Reader) {
            let outcome = self.run(name, &own, scope)?;
            return self.elimination(&outcome, value, ty, scope, depth);
        }
        let mut under = |parts: &[Type]| {
            let mut inner = scope.clone();
            let names: Vec<String> = parts.iter().map(|part| self.bind(part, &mut inner)).collect();
            Some((names, self.expression(ty, &inner, depth)?))
        };
        if let Some((shape, parts)) = shapes(&own).pop().filter(|_| uses_case) {
            let (names, body) = under(&parts)?;
            return Some(format!("(case {name} of {{ {} -> {body}; _ -> {value} }})", filled(shape, names)));
        }
        let mut lambda =
            |parts: &[Type]| under(parts).map(|(names, body)| format!("(\\{} -> {body})", names.join(" ")));
        Some(match (head, &arguments[..]) {
            (Head::List, [a]) => format!("(foldr {} {value} {name})", lambda(&[a.clone(), ty.clone()])?),
            (Head::Maybe, [_]) => format!("(maybe {value} id . fmap {} $ {name})", lambda(arguments)?),
            (Head::Pair, _) => format!("(uncurry {} {name})", lambda(arguments)?),
            (Head::Either, _) => format!("(either {} {} {name})", lambda(&arguments[..1])?, lambda(&arguments[1..])?),
            (Head::Int | Head::Bool | Head::Char, _) => {
                let (other, otherwise) = (self.expression(&own, scope, 0)?, self.expression(ty, scope, depth)?);
                format!("(if {name} <= {other} then {value} else {otherwise})")
            }
            _ => format!("({name} `seq` {value})"),
        })
    }

    fn construction(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<String> {
        let mut ways: Vec<(String, Vec<Type>)> = match ty {
            Type::Con(Head::Int, _) if self.uses(Feature::Locals, 50) => return Some(self.rng.u8(..10).to_string()),
            Type::Con(head @ (Head::StateT | Head::Reader), parts) => return self.action(*head, parts, scope, depth),
            Type::Con(Head::Int, _) => return Some(format!("({} :: Int)", self.rng.u8(..10))),
            Type::Con(Head::Function, sides) => {
                let mut inner = scope.clone();
                let name = self.bind(&sides[0], &mut inner);
                return Some(format!("(\\{name} -> {})", self.expression(&sides[1], &inner, depth)?));
            }
            Type::Con(Head::Gadt { .. }, _) => self.constructors_of(ty, scope),
            _ => shapes(ty).into_iter().map(|(shape, parts)| (shape.to_owned(), parts)).collect(),
        };
        self.rng.shuffle(&mut ways);
        // A constant is the last choice while there is depth to spare, and the only one after that.
        ways.sort_by_key(|(_, parts)| parts.is_empty() == (depth > 0));
        ways.into_iter().find_map(|(shape, parts)| {
            let parts = parts.iter().map(|part| self.expression(part, scope, depth.saturating_sub(1)));
            Some(filled(&shape, parts.collect::<Option<Vec<_>>>()?))
        })
    }

    /// A computation of `StateT` or `Reader`, whose `parts` are the types of its state or environment and of its result.
    fn action(&mut self, head: Head, parts: &[Type], scope: &Scope, depth: usize) -> Option<String> {
        let mut inner = scope.clone();
        let input = self.bind(&parts[0], &mut inner);
        let [changed, result] =
            [&parts[0], &parts[1]].map(|part| self.expression(part, &inner, depth.saturating_sub(1)));
        let (changed, result) = (changed?, result?);
        Some(match (head, self.chance(50)) {
            (Head::StateT, true) => format!("(do {{ {input} <- get; put {changed}; return {result} }})"),
            (Head::StateT, false) => format!("(get >>= \\{input} -> lift (Just {result}))"),
            (_, true) => format!("(do {{ {input} <- ask; local (const {changed}) (return {result}) }})"),
            (_, false) => format!("(asks (\\{input} -> {result}))"),
        })
    }

    fn constructors_of(&mut self, ty: &Type, scope: &Scope) -> Vec<(String, Vec<Type>)> {
        let (hidden, mut ways) = (self.ground_type(Kind::Star), Vec::new());
        for general in self.constructors.clone() {
            let mut found = Substitution::new();
            if !general.result.matches(ty, &mut found) {
                continue;
            }
            let at = |ty: &Type| ty.map_variables(&mut |variable| found.get(&variable).unwrap_or(&hidden).clone());
            if general.context.iter().all(|needed| scope.satisfies(&needed.map(at))) {
                let is_hidden =
                    |position| matches!(general.fields[position], Type::Var(_)) && !general.shows_type_of(position);
                let place = |position| if is_hidden(position) { format!("(# :: {hidden})") } else { "#".to_owned() };
                let fields = general.fields.iter().map(at).collect();
                ways.push(self.shape_of(&Constructor { fields, ..general.clone() }, place));
            }
        }
        ways
    }
}
