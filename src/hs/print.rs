//! Gives a tree its parentheses and its layout blocks.

use std::fmt;

use super::tree::{Hs, Piece, Precedence, hs};
use crate::source::{Word, advance_column, intern};
use crate::syntax::prefix_form;

/// A tree with nothing left to decide but what its spans of the source hold.
#[derive(Debug)]
pub enum Printed {
    Piece(Piece),
    /// Its new lines are measured from the column at which it starts.
    Aligned(Vec<Printed>),
}

impl Hs {
    pub fn print(self) -> Vec<Printed> {
        let mut printed = Vec::new();
        self.print_to(&mut printed);
        printed
    }

    /// A name as it is printed, with its parentheses or backquotes.
    pub fn to_word(&self) -> Word {
        intern(&self.to_string())
    }

    fn print_to(self, printed: &mut Vec<Printed>) {
        match self {
            Hs::Name(name) if name.ends_with(char::is_alphanumeric) => Hs::from(name.as_str()).print_to(printed),
            Hs::Name(name) => Hs::from(intern(&prefix_form(&name)).as_str()).print_to(printed),
            Hs::Piece(piece) => printed.push(Printed::Piece(piece)),
            Hs::App(head, arguments) => application(*head, arguments).print_to(printed),
            Hs::Lambda(parameters, body) => {
                let parameters = parameters.into_iter().map(|parameter| parameter.at(Precedence::Argument));
                hs!["\\", Hs::separated(parameters, " "), " ->", body.hanging()].print_to(printed);
            }
            Hs::Case(..) => case(self).print_to(printed),
            Hs::Do(steps, last) => {
                let steps = steps.into_iter().map(|(pattern, action)| hs![pattern, " <-", action.hanging()]);
                hs!["do", Hs::block(2, steps.chain([*last]))].print_to(printed);
            }
            Hs::Joined(_, parts) => parts.into_iter().for_each(|part| part.print_to(printed)),
            Hs::Aligned(inner) => printed.push(Printed::Aligned(inner.print())),
        }
    }
}

/// If an argument has a block, each gets a line, so that none trails after the block.
fn application(head: Hs, arguments: Vec<Hs>) -> Hs {
    let has_block = |argument: &Hs| {
        let mut found = false;
        argument.visit(&mut |part| found |= part.is_block() && part.is_multiline());
        found
    };
    let is_vertical = arguments.iter().any(has_block);
    let (head, arguments) = (head.at(Precedence::Operand), arguments.into_iter().map(|a| a.at(Precedence::Argument)));
    if is_vertical { head.then(Hs::block(2, arguments)).aligned() } else { head.then(Hs::each_after(" ", arguments)) }
}

fn case(whole: Hs) -> Hs {
    let is_multiline = whole.is_multiline();
    let Hs::Case(subject, alternatives) = whole else { return whole };
    let is_open = subject.is_block();
    let alternatives = alternatives.into_iter().map(|(pattern, body)| hs![pattern, " ->", body.hanging()]);
    let block = if is_multiline { Hs::block(2, alternatives) } else { Hs::each_after(" ", alternatives) };
    hs!["case ", subject.parenthesised_if(is_open), " of", block]
}

/// The text from column zero. It is for trees without spans, which only `Edits` can fill in.
impl fmt::Display for Hs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        write(&self.clone().print(), &mut text);
        f.write_str(&text)
    }
}

fn write(printed: &[Printed], text: &mut String) {
    let start = advance_column(0, text.rsplit('\n').next().unwrap_or_default());
    let new_line = |text: &mut String, column: usize| {
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
        text.extend(std::iter::repeat_n(' ', column));
    };
    for part in printed {
        match part {
            Printed::Aligned(inner) => write(inner, text),
            Printed::Piece(Piece::Token(token)) => text.push_str(token),
            Printed::Piece(Piece::Renamed(_, name)) => text.push_str(name),
            Printed::Piece(Piece::Verbatim(verbatim)) => text.push_str(verbatim),
            Printed::Piece(Piece::Line(indent)) => new_line(text, start.saturating_add_signed(*indent)),
            Printed::Piece(Piece::LineAt(column)) => new_line(text, *column),
            Printed::Piece(Piece::Source(_) | Piece::Moved(..) | Piece::IndentAs(_) | Piece::Follow(_)) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn call(function: &str, arguments: impl IntoIterator<Item = Hs>) -> Hs {
        Hs::named(function).applied_to(arguments)
    }

    fn choice() -> Hs {
        let [x, a, b] = ["x", "a", "b"].map(Hs::named);
        Hs::case(x, vec![(Hs::named("True"), a), (Hs::wildcard(), b)])
    }

    #[test]
    fn parentheses_go_where_precedence_needs_them() {
        let [x, y] = ["x", "y"].map(Hs::named);
        let sum = Hs::infix(intern("+"), [call("f", [x.clone()]), Hs::lambda(vec![y.clone()], y.clone())]);
        assert_eq!(
            call("g", [sum, call("h", []), call("M.*", [x.clone()])]).to_string(),
            "g (f x + (\\y -> y)) h ((M.*) x)"
        );
        assert_eq!(Hs::infix(intern("div"), [x.clone(), y.clone()]).to_string(), "x `div` y");
        let higher = Hs::function_type([Hs::function_type([x.clone()], y.clone())], Hs::function_type([x], y));
        assert_eq!(higher.to_string(), "(x -> y) -> x -> y");
    }

    #[test]
    fn a_block_hangs_under_its_clause_or_alternative() {
        let nested = Hs::case(Hs::named("y"), vec![(Hs::named("Unit"), choice())]);
        let expected = "f = case y of\n  Unit -> case x of\n    True -> a\n    _ -> b";
        assert_eq!(Hs::clause(Hs::named("f"), nested).to_string(), expected);
    }

    #[test]
    fn one_plain_alternative_stays_on_its_line() {
        let only = Hs::case(Hs::named("y"), vec![(call("Box", [Hs::named("z")]), Hs::named("z"))]);
        assert_eq!(call("f", [only]).to_string(), "f (case y of Box z -> z)");
    }

    #[test]
    fn nothing_trails_after_a_block() {
        let clause = Hs::clause(Hs::named("f"), call("g", [choice(), Hs::named("z")]));
        assert_eq!(clause.to_string(), "f =\n  g\n    (case x of\n       True -> a\n       _ -> b)\n    z");
        let pair = Hs::tuple(vec![choice(), Hs::named("z")]);
        assert_eq!(pair.to_string(), "( case x of\n    True -> a\n    _ -> b\n, z\n)");
    }

    #[test]
    fn literals_are_escaped() {
        assert_eq!(
            hs![Hs::string("a\"\\\n"), Hs::character('\''), Hs::character('\u{b}')].to_string(),
            r#""a\"\\\n"'\'''\11'"#
        );
    }
}
