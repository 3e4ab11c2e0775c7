//! Types in Haskell's syntax.

use std::fmt;

use super::Type;
use crate::syntax::{Name, builtin, is_operator};

/// Where a type stands, which decides whether it needs parentheses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Top,
    /// Beside an arrow or another operator.
    Operand,
    Argument,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.print(Precedence::Top, &mut |name| name.base.to_string()))
    }
}

impl Type {
    /// `spell` gives the way to write each declared name, with its qualifier if it needs one.
    pub fn print(&self, at: Precedence, spell: &mut dyn FnMut(Name) -> String) -> String {
        let (text, tightness) = self.print_bare(spell);
        if tightness < at { format!("({text})") } else { text }
    }

    fn print_bare(&self, spell: &mut dyn FnMut(Name) -> String) -> (String, Precedence) {
        use Precedence::*;
        if let Some((parameter, result)) = self.as_function() {
            return (format!("{} -> {}", parameter.print(Operand, spell), result.print(Top, spell)), Top);
        }
        let (head, mut arguments) = self.spine();
        let (tick, name) = match head {
            Type::Con(name) => ("", *name),
            Type::Promoted(name) => ("'", *name),
            Type::Family(name, own) => {
                arguments.splice(0..0, own.iter());
                ("", *name)
            }
            Type::Literal(text) | Type::Var(text) => return applied(text.to_string(), &arguments, spell),
            Type::Skolem(skolem) => return applied(skolem.name.to_string(), &arguments, spell),
            Type::Meta(_) | Type::App(..) => return applied("_".to_owned(), &arguments, spell),
            Type::Forall(scheme) => {
                let names: Vec<&str> = scheme.binders.iter().map(|binder| binder.name.as_str()).collect();
                let forall = if names.is_empty() { String::new() } else { format!("forall {}. ", names.join(" ")) };
                let context = Type::print_context(&scheme.context, spell);
                return (format!("{forall}{context}{}", scheme.body.print(Top, spell)), Top);
            }
        };
        let spelled = if name.module == builtin::MODULE { name.base.to_string() } else { spell(name) };
        match arguments[..] {
            [element] if name == builtin::list() => (format!("[{}]", element.print(Top, spell)), Argument),
            _ if builtin::tuple_size(name) == Some(arguments.len()) => {
                let components: Vec<String> = arguments.iter().map(|part| part.print(Top, spell)).collect();
                (format!("{tick}({})", components.join(", ")), Argument)
            }
            [left, right] if is_operator(&name.base) => {
                (format!("{} {tick}{spelled} {}", left.print(Operand, spell), right.print(Operand, spell)), Top)
            }
            _ if is_operator(&name.base) => applied(format!("{tick}({spelled})"), &arguments, spell),
            _ => applied(format!("{tick}{spelled}"), &arguments, spell),
        }
    }

    /// The constraints with their `=> `, or nothing if there are none.
    pub fn print_context(context: &[Type], spell: &mut dyn FnMut(Name) -> String) -> String {
        match context {
            [] => String::new(),
            [only] => format!("{} => ", only.print(Precedence::Operand, spell)),
            _ => {
                let constraints: Vec<String> = context.iter().map(|c| c.print(Precedence::Top, spell)).collect();
                format!("({}) => ", constraints.join(", "))
            }
        }
    }
}

fn applied(mut text: String, arguments: &[&Type], spell: &mut dyn FnMut(Name) -> String) -> (String, Precedence) {
    for argument in arguments {
        text.push(' ');
        text.push_str(&argument.print(Precedence::Argument, spell));
    }
    (text, if arguments.is_empty() { Precedence::Argument } else { Precedence::Operand })
}
