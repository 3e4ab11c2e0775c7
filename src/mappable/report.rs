//! The answer, as text and as data.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::adm::{Call, Run};
use super::answer::Mapping;
use super::term::{Term, TermForm};
use crate::derive::word_for;
use crate::hs::Precedence;
use crate::source::intern;
use crate::syntax::builtin;
use crate::types::Type;

/// How much of its term a call shows.
const TERM_WIDTH: usize = 72;

/// Gives unknowns the names `a`, `b` and so on, from the left.
#[derive(Default)]
pub struct Naming(IndexMap<Type, Type>);

impl Naming {
    pub fn apply(&mut self, ty: &Type) -> Type {
        ty.replace(&mut |part| {
            let count = self.0.len();
            let name = || ('a'..='w').nth(count).map_or(format!("t{count}"), String::from);
            matches!(part, Type::Meta(_))
                .then(|| self.0.entry(part.clone()).or_insert_with(|| Type::Var(intern(&name()))).clone())
        })
    }
}

pub struct MappableReport {
    /// The most general function for each argument of the specification.
    functions: Vec<String>,
    /// The domain of `f1`, of `f2` and so on.
    domains: Vec<Type>,
    ty: Type,
    specification: Type,
    marked: String,
    structure: Value,
    calls: Vec<TracedCall>,
    /// The text of a module that has the map, if that was asked for.
    pub module: Option<String>,
}

struct TracedCall {
    caller: Option<usize>,
    term: String,
    functions: Vec<String>,
    specification: String,
    assignments: Vec<(String, String)>,
    constraints: Vec<(String, String)>,
}

impl MappableReport {
    pub(super) fn new(term: &Term, specification: &Type, answer: &Mapping, run: &Run) -> Self {
        let is_essential = |part: &Term| run.essential.contains(&part.id);
        Self {
            functions: answer.function.spine().1.into_iter().map(|each| function_text(each, Precedence::Top)).collect(),
            domains: answer.variables.values().cloned().collect(),
            specification: specification.clone(),
            marked: term.print(&is_essential, usize::MAX),
            structure: structure(term, &is_essential),
            calls: run.calls.iter().map(|call| TracedCall::new(call, run)).collect(),
            ty: answer.domain.clone(),
            module: None,
        }
    }

    pub fn to_text(&self, with_trace: bool) -> String {
        let mut lines = vec![format!("f = {}", tupled(&self.functions))];
        lines.extend(self.domains.iter().zip(1..).map(|(domain, number)| {
            format!("  f{number} :: {}", Type::function(domain.clone(), Type::Var(intern(&format!("x{number}")))))
        }));
        lines.extend([String::new(), "Essential structure, with the incidental in braces:".to_owned()]);
        lines.push(format!("  {} :: {}", self.marked, self.ty));
        for (call, number) in self.calls.iter().zip(1..).filter(|_| with_trace) {
            let caller = call.caller.map(|caller| format!(", from call {caller}")).unwrap_or_default();
            lines.extend([String::new(), format!("call {number}{caller}: {}", call.term)]);
            lines.push(format!("  functions      {}", tupled(&call.functions)));
            lines.push(format!("  specification  {}", call.specification));
            lines.extend(call.assignments.iter().map(|(left, right)| format!("  matching       {left} ~ {right}")));
            lines.extend(call.constraints.iter().map(|(left, right)| format!("  constraint     {left} = {right}")));
        }
        lines.join("\n") + "\n"
    }

    pub fn to_json(&self) -> Value {
        let variable =
            |(domain, number): (&Type, usize)| json!({ "name": format!("f{number}"), "domain": domain.to_string() });
        let call = |(call, number): (&TracedCall, usize)| {
            json!({
                "call": number,
                "caller": call.caller,
                "term": call.term,
                "functions": call.functions,
                "specification": call.specification,
                "matching": call.assignments,
                "constraints": call.constraints,
            })
        };
        let mut object = json!({
            "function": tupled(&self.functions),
            "components": self.functions,
            "variables": self.domains.iter().zip(1..).map(variable).collect::<Value>(),
            "type": self.ty.to_string(),
            "specification": self.specification.to_string(),
            "marked": self.marked,
            "structure": self.structure,
            "calls": self.calls.iter().zip(1..).map(call).collect::<Value>(),
        });
        if let Some(module) = &self.module {
            object["module"] = module.as_str().into();
        }
        object
    }
}

impl TracedCall {
    fn new(call: &Call, run: &Run) -> Self {
        let function = |expression: &Type| {
            let named = expression.replace(&mut |part| run.names.get(part).map(|&name| Type::Var(name)));
            function_text(&named, Precedence::Top)
        };
        let ty = |ty: &Type| {
            let plain = |part: &Type| {
                if let Type::Var(name) = part { Some(Type::Var(intern(&name.replace('#', "_")))) } else { None }
            };
            ty.replace(&mut { plain }).to_string()
        };
        Self {
            caller: call.caller.map(|position| position + 1),
            term: call.term.print(&|_| true, TERM_WIDTH),
            functions: call.functions.iter().map(function).collect(),
            specification: ty(&call.specification),
            assignments: call.assignments.iter().map(|(left, right)| (ty(left), ty(right))).collect(),
            constraints: call.constraints.iter().map(|(left, right)| (function(left), function(right))).collect(),
        }
    }
}

/// Each type constructor stands for its map, which is `id` if it has no arguments.
fn function_text(function: &Type, at: Precedence) -> String {
    let (head, arguments) = function.spine();
    let operator = |symbol: &str| {
        let [left, right] = [0, 1].map(|side| function_text(arguments[side], Precedence::Operand));
        (format!("{left} {symbol} {right}"), Precedence::Top)
    };
    let (text, tightness) = match head {
        Type::Var(name) => return name.to_string(),
        Type::Con(_) if let Some((_, result)) = function.as_function().filter(|_| !function.is_closed()) => {
            (format!("({} .)", function_text(result, Precedence::Operand)), Precedence::Argument)
        }
        Type::Con(name) if arguments.is_empty() || *name == builtin::arrow() => return "id".to_owned(),
        Type::Con(name) if *name == builtin::tuple(2) && arguments.len() == 2 => operator("***"),
        Type::Con(name) if name.is("Data.Either", "Either") && arguments.len() == 2 => operator("+++"),
        Type::Con(name) => {
            let map = if *name == builtin::list() { "map".to_owned() } else { format!("map{}", word_for(*name)) };
            let arguments = arguments.iter().map(|argument| function_text(argument, Precedence::Argument));
            ([map].into_iter().chain(arguments).collect::<Vec<_>>().join(" "), Precedence::Operand)
        }
        _ => return "id".to_owned(),
    };
    if tightness < at { format!("({text})") } else { text }
}

fn tupled(functions: &[String]) -> String {
    if let [only] = functions { only.clone() } else { format!("({})", functions.join(", ")) }
}

fn structure(term: &Term, is_essential: &dyn Fn(&Term) -> bool) -> Value {
    match &term.form {
        TermForm::Constructed(constructor, arguments) if is_essential(term) => {
            // `json!` would copy the arguments, and so the whole tail of a list at each element.
            let arguments = arguments.iter().map(|argument| structure(argument, is_essential)).collect();
            Value::from_iter([("constructor", Value::from(constructor.name.to_string())), ("arguments", arguments)])
        }
        _ => json!({ "incidental": term.print(&|_| true, usize::MAX) }),
    }
}
