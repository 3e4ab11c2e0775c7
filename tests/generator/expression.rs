//! Expressions of a wanted type. They use a variable wherever the equations in scope allow it.
//! All that is returned here is fit to be an argument, but for right sides and reports.

use std::collections::BTreeMap;

use super::pattern::{filled, shapes};
use super::types::{Head, Scope, Type};
use super::{Generator, maybe};

impl Generator {
    /// The part of a clause after its patterns. `result` is a `String` beside a `Maybe`.
    pub(super) fn right_side(&mut self, result: &Type, scope: &Scope) -> String {
        let (mut scope, mut local) = (scope.clone(), String::new());
        if let Some((name, ty)) = self.rng.choice(&scope.variables).cloned().filter(|_| self.chance(25)) {
            let pair = Type::Con(Head::Pair, vec![ty.clone(), ty]);
            local = format!("\n where {} = ({name}, {name})", self.bind(&pair, &mut scope));
        }
        self.guarded(result, &scope) + &local
    }

    fn guarded(&mut self, result: &Type, scope: &Scope) -> String {
        let guard = self.rng.choice(scope.variables_of(&Type::base(Head::Bool))).filter(|_| self.chance(50));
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
        let is_gadt = |ty: &Type| matches!(scope.normalise(ty), Type::Con(Head::Gadt(_), _));
        self.rng.choice(scope.variables.iter().filter(|(_, ty)| is_gadt(ty)).collect::<Vec<_>>()).cloned()
    }

    fn outcome(&mut self, result: &Type, scope: &Scope) -> String {
        let Type::Con(_, parts) = result else { unreachable!() };
        let Type::Con(_, wanted) = &parts[1] else { unreachable!() };
        let (mut inner, mut statement) = (scope.clone(), None);
        if let Some((name, ty)) = self.any_match(scope).filter(|_| self.chance(25)) {
            statement = Some(format!("{} <- Just {name}", self.pattern(&ty, &mut inner, 1)));
        }
        let value = match (self.expression(&wanted[0], &inner, 3), statement) {
            (None, _) => "Nothing".to_owned(),
            (Some(value), None) => format!("Just {value}"),
            (Some(value), Some(statement)) => format!("do {{ {statement}; return {value} }}"),
        };
        let label = format!("clause {}", self.next());
        format!("({}, {value})", self.report(&label, scope))
    }

    /// A `String` that shows the last few variables in scope, and what an earlier function makes of some.
    pub(super) fn report(&mut self, label: &str, scope: &Scope) -> String {
        let mut parts = vec![format!("{label:?}")];
        parts.extend(scope.variables.iter().rev().take(3).map(|(name, ty)| self.render(name, ty, scope)));
        parts.extend(self.call(scope).map(|(call, ty)| self.render(&call, &ty, scope)));
        format!("unwords [{}]", parts.join(", "))
    }

    /// A `String` for `value`, whose type the compiler must know without help.
    pub(super) fn render(&mut self, value: &str, ty: &Type, scope: &Scope) -> String {
        let ty = scope.normalise(ty);
        match &ty {
            Type::Con(Head::Int, _) if self.chance(40) => format!("(show ({value} + 1))"),
            _ if scope.can_show(&ty) => format!("(show {value})"),
            Type::Var(_) => "\"?\"".to_owned(),
            Type::Con(Head::Gadt(number), _) => format!("(describe{number} {value})"),
            Type::Con(Head::Function, sides) => match self.expression(&sides[0], scope, 1) {
                Some(argument) => self.render(&format!("({value} {argument})"), &sides[1], scope),
                None => "\"function\"".to_owned(),
            },
            Type::Con(Head::List, element) if self.chance(60) => {
                let name = format!("v{}", self.next());
                let shown = self.render(&name, &element[0], scope);
                match self.chance(50) {
                    true => format!("(concatMap (\\{name} -> {shown}) {value})"),
                    false => format!("(concat [{shown} | {name} <- {value}])"),
                }
            }
            Type::Con(..) => {
                let branches = shapes(&ty).into_iter().take(2).map(|(shape, parts)| {
                    let names: Vec<String> = parts.iter().map(|_| format!("v{}", self.next())).collect();
                    let shown = names.iter().zip(&parts).filter(|(_, part)| **part != ty);
                    let shown: String = shown.map(|(name, part)| self.render(name, part, scope) + " ++ ").collect();
                    format!("{} -> {shown}{shape:?}", filled(shape, names))
                });
                format!("(case {value} of {{ {} }})", branches.collect::<Vec<_>>().join("; "))
            }
        }
    }

    /// A call of an earlier function on variables, which leave none of its types open, and its type.
    fn call(&mut self, scope: &Scope) -> Option<(String, Type)> {
        let function = self.rng.choice(&self.functions)?.clone();
        let (mut found, mut call) = (BTreeMap::new(), function.name);
        for parameter in &function.parameters {
            let (name, extended) = scope.variables.iter().find_map(|(name, ty)| {
                let mut extended = found.clone();
                parameter.matches(&scope.normalise(ty), &mut extended).then_some((name, extended))
            })?;
            (found, call) = (extended, format!("{call} {name}"));
        }
        let at = |ty: &Type| ty.map_variables(&mut |variable| found[&variable].clone());
        function.shown.iter().all(|ty| scope.can_show(&at(ty))).then(|| (format!("({call})"), at(&function.result)))
    }

    pub(super) fn expression(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<String> {
        let ty = scope.normalise(ty);
        let variable = self.rng.choice(scope.variables_of(&ty)).cloned();
        if variable.is_some() && (depth == 0 || self.chance(70)) {
            return variable;
        }
        let combined = if depth > 0 && self.chance(40) { self.combination(&ty, scope, depth - 1) } else { None };
        combined.or_else(|| self.construction(&ty, scope, depth)).or(variable)
    }

    /// A form of expression that can have any type.
    fn combination(&mut self, ty: &Type, scope: &Scope, depth: usize) -> Option<String> {
        let value = self.expression(ty, scope, depth)?;
        Some(match self.rng.usize(..10) {
            0 => {
                let condition = self.expression(&Type::base(Head::Bool), scope, depth)?;
                format!("(if {condition} then {value} else {})", self.expression(ty, scope, depth)?)
            }
            1 => format!("(last [{value}, {}])", self.expression(ty, scope, depth)?),
            2 => format!("(maybe {value} id {})", self.expression(&maybe(ty.clone()), scope, depth)?),
            3 => format!("(fst ({value}, undefined))"),
            4..=8 => return self.elimination(value, ty, scope, depth),
            _ => {
                let (name, bound) = self.rng.choice(&scope.variables)?;
                let mut inner = scope.clone();
                let alias = self.bind(bound, &mut inner);
                format!("(let {{ {alias} = {name} }} in {})", self.expression(ty, &inner, depth)?)
            }
        })
    }

    /// Takes a variable apart, with a `case` or with a function of the Prelude. `value` has the wanted type.
    fn elimination(&mut self, value: String, ty: &Type, scope: &Scope, depth: usize) -> Option<String> {
        let (name, own) = self.rng.choice(&scope.variables)?;
        let (own, uses_case) = (scope.normalise(own), self.chance(30));
        let Type::Con(head, arguments) = &own else { return Some(format!("(const {value} $ {name})")) };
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
            Type::Con(Head::Int, _) => return Some(format!("({} :: Int)", self.rng.u8(..10))),
            Type::Con(Head::Function, sides) => {
                let mut inner = scope.clone();
                let name = self.bind(&sides[0], &mut inner);
                return Some(format!("(\\{name} -> {})", self.expression(&sides[1], &inner, depth)?));
            }
            Type::Con(Head::Gadt(_), _) => self.constructors_of(ty, scope),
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

    fn constructors_of(&mut self, ty: &Type, scope: &Scope) -> Vec<(String, Vec<Type>)> {
        let hidden = self.base_type();
        let possible = self.constructors.iter().filter_map(|constructor| {
            let mut found = BTreeMap::new();
            let fits = constructor.result.matches(ty, &mut found);
            let at = |ty: &Type| ty.map_variables(&mut |variable| found.get(&variable).unwrap_or(&hidden).clone());
            let shape = format!("({}{})", constructor.name, " #".repeat(constructor.fields.len()));
            (fits && constructor.shown.iter().all(|shown| scope.can_show(&at(shown))))
                .then(|| (shape, constructor.fields.iter().map(at).collect()))
        });
        possible.collect()
    }
}
