//! Carries a value across the border with a library, from one shape to another.

use super::Translator;
use crate::defunc::border::Shape;
use crate::defunc::obstacle::Obstacle;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::hs::{Hs, Precedence, hs};
use crate::syntax::{Name, Namespace};

/// Steps that are taken one after another. None at all is the identity.
#[derive(Default)]
pub(super) struct Conversion(Vec<Step>);

enum Step {
    Call(Hs),
    /// Of a real function.
    OnArgument(Conversion),
    OnResult(Conversion),
}

impl Conversion {
    pub(super) fn call(function: Hs) -> Self {
        Self(vec![Step::Call(function)])
    }

    pub(super) fn on_result(self) -> Self {
        if self.0.is_empty() { self } else { Self(vec![Step::OnResult(self)]) }
    }

    fn on_argument(self) -> Self {
        if self.0.is_empty() { self } else { Self(vec![Step::OnArgument(self)]) }
    }

    fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
    }
}

impl Translator<'_, '_> {
    pub(super) fn converted(&mut self, value: Hs, from: &Shape, to: &Shape, at: Span) -> Result<Hs> {
        let conversion = self.conversion(from, to, at)?;
        Ok(self.applied(conversion, value))
    }

    fn conversion(&mut self, from: &Shape, to: &Shape, at: Span) -> Result<Conversion> {
        use Shape::*;
        let closure = Shape::plain_function(1);
        Ok(match (from, to) {
            _ if from == to => Conversion::default(),
            (Plain, Function(parameter, result)) => match (&**parameter, to.plain_arity()) {
                (Polymorphic(ty), _) if **result == Plain => Conversion::call(self.polymorphic_applier(ty, at)?),
                (_, Some(arity)) => Conversion::call(self.applier(arity)),
                _ => Conversion::call(self.applier(1)).then(self.conversion(&closure, to, at)?),
            },
            (Function(..), Plain) => self.conversion(from, &closure, at)?.then(Conversion::call(self.opaque(at))),
            (Function(taken, given), Function(passed, expected)) => {
                let before = self.conversion(passed, taken, at)?.on_argument();
                before.then(self.conversion(given, expected, at)?.on_result())
            }
            (Inside(from), Inside(to)) => self.on_elements(from, to, at)?,
            (Inside(from), Plain) => self.on_elements(from, &Plain, at)?,
            (Plain, Inside(to)) => self.on_elements(&Plain, to, at)?,
            (Buried(ty) | Polymorphic(ty), _) | (_, Buried(ty) | Polymorphic(ty)) => {
                return Err(Obstacle::Buried(ty.clone()).at(at));
            }
            // One side knows that the functor is that of functions, and the other does not.
            (Inside(_), Function(..)) | (Function(..), Inside(_)) => {
                self.conversion(from, &Plain, at)?.then(self.conversion(&Plain, to, at)?)
            }
            (Plain, Plain) => Conversion::default(),
        })
    }

    fn on_elements(&mut self, from: &Shape, to: &Shape, at: Span) -> Result<Conversion> {
        if let Some(definition) = self.program.circular_fmap.clone() {
            return Err(Obstacle::CircularFmap { definition }.at(at));
        }
        let each = self.conversion(from, to, at)?;
        let fmap = Hs::from(self.imports.name(Namespace::Value, Name::new("GHC.Base", "fmap"), "Prelude", None));
        Ok(Conversion::call(fmap.applied_to([self.as_function(each)])))
    }

    /// The constructor that holds a real function.
    pub(super) fn opaque(&mut self, at: Span) -> Hs {
        (self.common.has_opaque, self.uses_arrow) = (true, true);
        let place = self.source.place(at);
        if self.warnings.iter().all(|known| known.place().is_none_or(|known| known.span != place.original().span)) {
            let message = format!("a real function is held in `{}`", self.common.names.opaque);
            let warning = Diagnostic::new(Code::NotFirstOrder, message);
            self.warnings.push(warning.at_place(&place, "a library fixes this type").into_warning());
        }
        self.common.names.opaque.into()
    }

    pub(super) fn applied(&mut self, conversion: Conversion, value: Hs) -> Hs {
        conversion.0.into_iter().fold(value, |value, step| match step {
            Step::Call(function) => function.applied_to([value]),
            Step::OnArgument(first) => Hs::infix(self.imports.function("."), [value, self.as_function(first)]),
            Step::OnResult(last) => Hs::infix(self.imports.function("."), [self.as_function(last), value]),
        })
    }

    fn as_function(&mut self, conversion: Conversion) -> Hs {
        let mut functions = Vec::new();
        for step in conversion.0.into_iter().rev() {
            functions.push(match step {
                Step::Call(function) => function,
                Step::OnArgument(first) => {
                    let first = self.as_function(first).at(Precedence::Operand);
                    hs![Hs::operator(self.imports.function(".")), " ", first].parenthesised()
                }
                Step::OnResult(last) => {
                    let last = self.as_function(last).at(Precedence::Operand);
                    hs![last, " ", Hs::operator(self.imports.function("."))].parenthesised()
                }
            });
        }
        match &functions[..] {
            [only] => only.clone(),
            _ => Hs::infix(self.imports.function("."), functions),
        }
    }
}
