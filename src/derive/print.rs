//! Lays generated code out as text.

use pretty::RcDoc;

use super::code::{Clause, Expr, Function};
use super::known;
use super::poly::Instance;
use crate::syntax::{Name, Namespace, builtin, is_operator};
use crate::types::{Precedence, Type};

pub const WIDTH: usize = 100;

/// How the module that receives the code writes names.
pub trait Spelling {
    /// With a qualifier if it needs one, and without parentheses. Built-in syntax is never asked for.
    fn name(&mut self, namespace: Namespace, name: Name) -> String;

    fn instance(&mut self, instance: &Instance) -> String;

    /// A chance to rename a variable that would shadow another. Different names must stay different.
    fn local(&mut self, name: &str) -> String {
        name.to_owned()
    }
}

pub(super) type Doc = RcDoc<'static, ()>;

pub struct Printer<'s>(pub &'s mut dyn Spelling);

impl Printer<'_> {
    /// The Haddock line, the signature and the clauses, each line with its `\n`.
    pub fn function(&mut self, function: &Function) -> String {
        let name = self.expression(&function.name, Precedence::Argument);
        let mut text = format!("-- | {}\n{}\n", function.summary, self.signature(&name, &function.ty));
        for clause in &function.clauses {
            text += &format!("{}\n", self.clause(&name, clause).pretty(WIDTH));
        }
        text
    }

    /// On one line, unless it holds a `case`.
    pub fn expression(&mut self, expr: &Expr, at: Precedence) -> String {
        self.doc(expr, at).group().pretty(isize::MAX as usize).to_string()
    }

    pub fn ty(&mut self, ty: &Type, at: Precedence) -> String {
        ty.print(at, &mut |name| {
            // `print` does not say which of the two it means, and one name can be both.
            let as_type = ty.contains(&Type::Con(name)) || !ty.contains(&Type::Promoted(name));
            let as_value = ty.contains(&Type::Promoted(name)).then(|| self.0.name(Namespace::Value, name));
            as_type.then(|| self.0.name(Namespace::Type, name)).or(as_value).unwrap_or_default()
        })
    }

    /// The constraints with their `=> `, or nothing.
    pub fn context(&mut self, context: &[Type]) -> String {
        match context {
            [] => String::new(),
            [only] => format!("{} => ", self.ty(only, Precedence::Operand)),
            _ => format!("{} => ", self.ty(&Type::tuple(context.to_vec()), Precedence::Top)),
        }
    }

    fn signature(&mut self, name: &str, ty: &Type) -> String {
        let (_, context, body) = ty.split_forall();
        let outer = Type::forall(Vec::new(), context.to_vec(), body.clone());
        format!(
            "{}",
            Doc::text(format!("{name} ::"))
                .append(Doc::line())
                .append(self.type_doc(&outer))
                .nest(2)
                .group()
                .pretty(WIDTH)
        )
    }

    /// A type that takes a line for each parameter if it does not fit on one, and so on inwards.
    pub(super) fn type_doc(&mut self, ty: &Type) -> Doc {
        let (binders, context, mut rest) = ty.split_forall();
        let mut lines = Vec::new();
        if !binders.is_empty() {
            let names: Vec<&str> = binders.iter().map(|binder| binder.name.as_str()).collect();
            lines.push(Doc::text(format!("forall {}.", names.join(" "))));
        }
        if !context.is_empty() {
            lines.push(Doc::text(self.context(context).trim_end().to_owned()));
        }
        while let Some((parameter, result)) = rest.as_function() {
            let doc = match parameter {
                Type::Forall(_) => parenthesised(self.type_doc(parameter).group()),
                _ => Doc::text(self.ty(parameter, Precedence::Operand)),
            };
            lines.push(doc.append(" ->"));
            rest = result;
        }
        lines.push(Doc::text(self.ty(rest, Precedence::Top)));
        Doc::intersperse(lines, Doc::line())
    }

    fn clause(&mut self, name: &str, Clause { patterns, body }: &Clause) -> Doc {
        let left = patterns.iter().map(|pattern| self.pattern(pattern, &[body], Precedence::Argument));
        let left = Doc::intersperse([Doc::text(name.to_owned())].into_iter().chain(left), " ");
        hanging(left.append(" ="), self.doc(body, Precedence::Top))
    }

    fn pattern(&mut self, pattern: &Expr, scope: &[&Expr], at: Precedence) -> Doc {
        fn without_unused(pattern: &Expr, scope: &[&Expr]) -> Expr {
            match pattern {
                Expr::Local(_) if !scope.iter().any(|part| part.contains(pattern)) => Expr::wildcard(),
                Expr::App(head, parts) => {
                    Expr::App(head.clone(), parts.iter().map(|part| without_unused(part, scope)).collect())
                }
                _ => pattern.clone(),
            }
        }
        Doc::text(self.expression(&without_unused(pattern, scope), at))
    }

    fn value_name(&mut self, name: Name) -> String {
        if name.module == builtin::MODULE { name.base.to_string() } else { self.0.name(Namespace::Value, name) }
    }

    fn doc(&mut self, expr: &Expr, at: Precedence) -> Doc {
        use Precedence::*;
        let (doc, tightness) = match expr {
            Expr::Local(name) => (Doc::text(self.0.local(name)), Argument),
            Expr::Verbatim(text) => (Doc::text(text.clone()), Argument),
            Expr::Global(name) if is_operator(&name.base) => {
                (Doc::text(format!("({})", self.value_name(*name))), Argument)
            }
            Expr::Global(name) => (Doc::text(self.value_name(*name)), Argument),
            Expr::Instance(instance) => (Doc::text(self.0.instance(instance)), Argument),
            Expr::App(head, arguments) => self.application(head, arguments),
            Expr::Lambda(parameters, body) => {
                let parameters: Vec<Doc> = parameters.iter().map(|p| self.pattern(p, &[body], Argument)).collect();
                let left = Doc::text("\\").append(Doc::intersperse(parameters, " ")).append(" -> ");
                (left.append(self.doc(body, Top)), Top)
            }
            Expr::Case(subject, branches) => {
                let mut doc = Doc::text("case ").append(self.doc(subject, Top)).append(" of");
                for (pattern, body) in branches {
                    let branch = hanging(self.pattern(pattern, &[body], Top).append(" ->"), self.doc(body, Top));
                    doc = doc.append(Doc::hardline().append(branch).nest(2));
                }
                (doc, Top)
            }
            Expr::Do(steps, last) => {
                let mut lines = Vec::new();
                for (pattern, action) in steps {
                    lines.push(self.doc(pattern, Top).append(" <- ").append(self.doc(action, Top).nest(2)));
                }
                lines.push(self.doc(last, Top));
                let body = Doc::intersperse(lines, Doc::text(";").append(Doc::line())).nest(5);
                (Doc::text("do { ").append(body).append(" }").group(), Top)
            }
            Expr::If(parts) => {
                let parts = ["if ", " then ", " else "].into_iter().zip(parts.iter());
                (Doc::concat(parts.map(|(word, part)| Doc::text(word).append(self.doc(part, Top)))), Top)
            }
        };
        if tightness < at { parenthesised(doc) } else { doc }
    }

    fn application(&mut self, head: &Expr, arguments: &[Expr]) -> (Doc, Precedence) {
        use Precedence::*;
        match (head, arguments) {
            (Expr::Global(name), _) if builtin::tuple_size(*name) == Some(arguments.len()) => {
                let components: Vec<Doc> = arguments.iter().map(|part| self.doc(part, Top)).collect();
                (parenthesised(Doc::intersperse(components, Doc::text(",").append(Doc::line()))).group(), Argument)
            }
            (Expr::Global(name), [left, right]) if is_operator(&name.base) => {
                let is_associative = [known::and(), known::append(), known::plus()].contains(name);
                let continues = is_associative && matches!(right, Expr::App(next, _) if **next == *head);
                let operator = Doc::line().append(self.value_name(*name)).append(" ");
                let right = self.doc(right, if continues { Top } else { Operand });
                (self.doc(left, Operand).append(operator).append(right).group(), Top)
            }
            _ => {
                let mut doc = self.doc(head, Operand);
                for argument in arguments {
                    doc = doc.append(Doc::line().append(self.doc(argument, Argument)).nest(2));
                }
                (doc.group(), Operand)
            }
        }
    }
}

fn parenthesised(doc: Doc) -> Doc {
    Doc::text("(").append(doc.nest(1)).append(")")
}

/// `right` after `left`, or indented under it.
pub(super) fn hanging(left: Doc, right: Doc) -> Doc {
    left.append(Doc::line().append(right).nest(2)).group()
}
