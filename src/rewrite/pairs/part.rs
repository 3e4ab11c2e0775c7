//! The function that decomposes: it puts a value into the whole, converts that, and takes the value out.

use super::{call, pair_type};
use crate::derive::{CodeExpr, Function, known};
use crate::proof::{Filler, Step, Template};
use crate::syntax::Name;
use crate::types::Type;

pub fn function(name: Name, template: &Template, route: &[Step]) -> Function {
    let ((a, b), proof) = (Template::parts(), CodeExpr::local("p"));
    let half = |cast| {
        let converted = call(cast, [proof.clone(), inject(route)]);
        CodeExpr::abstraction(subject(), project(converted, route, 1))
    };
    Function::simple(
        name,
        format!("Takes @{a} = {b}@ out of @{} = {}@.", template.left, template.right),
        Type::function(pair_type(template.left.clone(), template.right.clone()), pair_type(a, b)),
        vec![proof.clone()],
        CodeExpr::tupled(vec![half("toEQ"), half("fromEQ")]),
    )
}

fn subject() -> CodeExpr {
    CodeExpr::local("x")
}

fn undefined() -> CodeExpr {
    CodeExpr::global(known::undefined())
}

/// Under the `Strict` extension a lambda would evaluate its argument.
fn constant(result: CodeExpr) -> CodeExpr {
    CodeExpr::call(known::constant(), [result])
}

fn inject(route: &[Step]) -> CodeExpr {
    route.iter().rfold(subject(), |inner, step| match step {
        Step::Result => constant(inner),
        Step::Field { constructor, fields, position, .. } => {
            let argument = |(at, field)| if at == *position { inner.clone() } else { fill(field) };
            CodeExpr::call(*constructor, fields.iter().enumerate().map(argument))
        }
    })
}

fn fill(filler: &Filler) -> CodeExpr {
    match filler {
        Filler::Undefined => undefined(),
        Filler::Subject => subject(),
        Filler::Number => CodeExpr::number(0),
        Filler::Character => CodeExpr::character('0'),
        Filler::Function => constant(undefined()),
        Filler::Constructor(constructor, fields) => CodeExpr::call(*constructor, fields.iter().map(fill)),
    }
}

/// One `case` for each run of constructors between functions. `depth` keeps their variables apart.
fn project(value: CodeExpr, route: &[Step], depth: usize) -> CodeExpr {
    let run = route.iter().take_while(|step| matches!(step, Step::Field { .. })).count();
    match route.split_at(run) {
        ([], []) => value,
        ([], [_, rest @ ..]) => project(value.apply(undefined()), rest, depth),
        (constructors, rest) => {
            let found = CodeExpr::local(&format!("z{depth}"));
            let (mut pattern, mut may_fail) = (found.clone(), false);
            for step in constructors.iter().rev() {
                if let Step::Field { constructor, fields, position, is_refutable } = step {
                    let argument = |at| if at == *position { pattern.clone() } else { CodeExpr::wildcard() };
                    pattern = CodeExpr::call(*constructor, (0..fields.len()).map(argument));
                    may_fail |= is_refutable;
                }
            }
            let mut branches = vec![(pattern, project(found, rest, depth + 1))];
            branches.extend(may_fail.then(|| (CodeExpr::wildcard(), undefined())));
            CodeExpr::Case(Box::new(value), branches)
        }
    }
}
