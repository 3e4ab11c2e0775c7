//! The functions that carry a value across the border with a library. `None` is the identity.

use super::{Translator, refusal};
use crate::defunc::border::Shape;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::hs::{Hs, Precedence, hs};
use crate::source::Word;
use crate::syntax::{Name, Namespace};

pub(super) fn converted(value: Hs, conversion: Option<Hs>) -> Hs {
    match conversion {
        Some(function) => function.applied_to([value]),
        None => value,
    }
}

impl Translator<'_, '_> {
    /// From closures to real functions.
    pub(super) fn outward(&mut self, shape: &Shape, at: Span) -> Result<Option<Hs>> {
        match (shape, shape.plain_arity()) {
            (Shape::Function(..), Some(arity)) => Ok(Some(self.applier(arity).into())),
            (Shape::Function(parameter, result), None) => {
                let (before, after) = (self.inward(parameter, at)?, self.outward(result, at)?);
                let mut steps = self.around(before, after);
                steps.push(self.applier(1).into());
                Ok(Some(self.composed(steps)))
            }
            _ => self.inside(shape, at, Self::outward),
        }
    }

    /// From real functions to closures.
    pub(super) fn inward(&mut self, shape: &Shape, at: Span) -> Result<Option<Hs>> {
        let Shape::Function(parameter, result) = shape else { return self.inside(shape, at, Self::inward) };
        if !self.binding.may_be_opaque {
            let help = "only a method of a library's class may hold one; give the function all its arguments, or define it in the program";
            return Err(refusal("a library hands over a real function here, which cannot become data", at, help));
        }
        self.report_opaque(at);
        let (before, after) = (self.outward(parameter, at)?, self.inward(result, at)?);
        let mut steps = vec![self.names.opaque.into()];
        steps.extend(self.around(before, after));
        Ok(Some(self.composed(steps)))
    }

    fn report_opaque(&mut self, at: Span) {
        self.closures.has_opaque = true;
        let place = self.source.place(at);
        if self.warnings.iter().all(|known| known.place().is_none_or(|known| known.span != place.original().span)) {
            let message = format!("a real function is held in `{}`", self.names.opaque);
            let warning = Diagnostic::new(Code::NotFirstOrder, message);
            self.warnings.push(warning.at_place(&place, "a library's class fixes this type").into_warning());
        }
    }

    fn inside(
        &mut self,
        shape: &Shape,
        at: Span,
        convert: fn(&mut Self, &Shape, Span) -> Result<Option<Hs>>,
    ) -> Result<Option<Hs>> {
        match (shape, &self.program.circular_fmap) {
            (Shape::Buried(ty), _) => {
                let message = format!("no conversion can reach the functions inside `{ty}`");
                Err(refusal(message, at, "define the library's function in the program"))
            }
            (Shape::Inside(_), Some(fmap)) => {
                let message = "the functions here are converted with `fmap`, which is itself defined by `<*>`";
                Err(refusal(message, at, "define `fmap` directly, or as `liftM`").at_place(fmap, "this would loop"))
            }
            (Shape::Inside(element), None) => {
                let fmap = Hs::from(self.prelude("fmap"));
                Ok(convert(self, element, at)?.map(|each| fmap.applied_to([each])))
            }
            _ => Ok(None),
        }
    }

    /// The sections that put one conversion before a real function, and another after it.
    fn around(&mut self, before: Option<Hs>, after: Option<Hs>) -> Vec<Hs> {
        let mut sections = Vec::new();
        if let Some(after) = after {
            sections.push(hs![after.at(Precedence::Operand), " ", Hs::operator(self.prelude("."))].parenthesised());
        }
        if let Some(before) = before {
            sections.push(hs![Hs::operator(self.prelude(".")), " ", before.at(Precedence::Operand)].parenthesised());
        }
        sections
    }

    fn composed(&mut self, steps: Vec<Hs>) -> Hs {
        match &steps[..] {
            [only] => only.clone(),
            _ => Hs::infix(self.prelude("."), steps),
        }
    }

    fn prelude(&mut self, base: &str) -> Word {
        self.imports.name(Namespace::Value, Name::new("GHC.Base", base), "Prelude", None)
    }
}
