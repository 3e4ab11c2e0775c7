//! Expressions that turn values into strings, so that a run shows what was computed.

use super::Generator;
use super::features::Feature;
use super::pattern::{filled, shapes};
use super::scope::{Class, Scope};
use super::types::{Head, Substitution, Type};

impl Generator {
    /// A `String` that shows the last few variables in scope, and what an earlier function makes of some.
    pub(super) fn report(&mut self, label: &str, scope: &Scope) -> String {
        let mut parts = vec![format!("{label:?}")];
        parts.extend(scope.values.iter().rev().take(3).map(|(name, ty)| self.render(name, ty, scope)));
        parts.extend(self.call(scope).map(|(call, ty)| self.render(&call, &ty, scope)));
        format!("unwords [{}]", parts.join(", "))
    }

    /// A `String` for `value`, whose type the compiler must know without help.
    pub(super) fn render(&mut self, value: &str, ty: &Type, scope: &Scope) -> String {
        let ty = scope.normalise(ty);
        match &ty {
            // GHC chooses no instance for a family that a given constraint might come to match.
            _ if !ty.has_family() && self.uses(Feature::Overlap, 45) => {
                let class = if scope.has(Class::Named, &ty) && self.chance(65) { Class::Named } else { Class::Guessed };
                format!("({} {value})", class.method())
            }
            Type::Con(Head::Int, _) if self.uses(Feature::Locals, 60) => self.render_number(value, scope),
            Type::Con(Head::Int, _) if self.chance(40) => format!("(show ({value} + 1))"),
            _ if scope.has(Class::Show, &ty) => format!("({} {value})", Class::Show.method()),
            Type::Var(_) | Type::Con(Head::Part | Head::Key, _) => "\"?\"".to_owned(),
            Type::Con(Head::Gadt { number, .. }, _) => format!("(describe{number} {value})"),
            Type::Con(Head::Function | Head::Reader | Head::StateT, _) => match self.run(value, &ty, scope) {
                Some((call, result)) => self.render(&call, &result, scope),
                None => "\"action\"".to_owned(),
            },
            Type::Con(Head::Box, content) if self.chance(50) => {
                self.render(&format!("(content {value})"), &content[0], scope)
            }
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

    /// Gives a function its argument, or an action its environment or state. Returns that call and its type.
    pub(super) fn run(&mut self, value: &str, ty: &Type, scope: &Scope) -> Option<(String, Type)> {
        let Type::Con(head, parts) = ty else { return None };
        let (input, output) = (&parts[0], parts[1].clone());
        let argument = self.expression(input, scope, 0)?;
        Some(match head {
            Head::StateT => (format!("(runStateT {value} {argument})"), Type::maybe(Type::pair(output, input.clone()))),
            Head::Reader => (format!("(runReader {value} {argument})"), output),
            _ => (format!("({value} {argument})"), output),
        })
    }

    /// A call of an earlier function on variables, which leave none of its types open, and its type.
    fn call(&mut self, scope: &Scope) -> Option<(String, Type)> {
        let function = self.rng.choice(&self.functions)?.clone();
        let (mut found, mut call) = (Substitution::new(), function.name);
        for parameter in &function.parameters {
            let (name, extended) = scope.values.iter().find_map(|(name, ty)| {
                let mut extended = found.clone();
                parameter.matches(&scope.normalise(ty), &mut extended).then_some((name, extended))
            })?;
            (found, call) = (extended, format!("{call} {name}"));
        }
        let at = |ty: &Type| ty.map_variables(&mut |variable| found[&variable].clone());
        function
            .context
            .iter()
            .all(|needed| scope.satisfies(&needed.map(at)))
            .then(|| (format!("({call})"), at(&function.result)))
    }
}
