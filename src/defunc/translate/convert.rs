//! The functions that carry a value across the border with a library. `None` is the identity.

use super::{Translator, refusal};
use crate::defunc::border::Shape;
use crate::diagnostic::{self, Diagnostic, Result, Span};
use crate::emit::Code;
use crate::syntax::{Name, Namespace};

impl Translator<'_, '_> {
    /// From closures to real functions.
    pub(super) fn outward(&mut self, shape: &Shape, at: Span) -> Result<Option<Code>> {
        match (shape, shape.plain_arity()) {
            (Shape::Function(..), Some(arity)) => Ok(Some(Code::atom(self.applier(arity).as_str()))),
            (Shape::Function(parameter, result), None) => {
                let (before, after) = (self.inward(parameter, at)?, self.outward(result, at)?);
                let mut steps = self.around(before, after);
                steps.push(Code::atom(self.applier(1).as_str()));
                Ok(Some(self.composed(steps)))
            }
            _ => self.inside(shape, at, Self::outward),
        }
    }

    /// From real functions to closures.
    pub(super) fn inward(&mut self, shape: &Shape, at: Span) -> Result<Option<Code>> {
        let Shape::Function(parameter, result) = shape else { return self.inside(shape, at, Self::inward) };
        if !self.binding.may_be_opaque {
            let help = "only a method of a library's class may hold one; give the function all its arguments, or define it in the program";
            return Err(refusal("a library hands over a real function here, which cannot become data", at, help));
        }
        self.report_opaque(at);
        let (before, after) = (self.outward(parameter, at)?, self.inward(result, at)?);
        let mut steps = vec![Code::atom(self.names.opaque.as_str())];
        steps.extend(self.around(before, after));
        Ok(Some(self.composed(steps)))
    }

    fn report_opaque(&mut self, at: Span) {
        self.closures.has_opaque = true;
        let place = self.source.place(at);
        if self.warnings.iter().all(|known| known.place().is_none_or(|known| known.span != place.original().span)) {
            let message = format!("a real function is held in `{}`", self.names.opaque);
            let warning = Diagnostic::new(diagnostic::Code::NotFirstOrder, message);
            self.warnings.push(warning.at_place(&place, "a library's class fixes this type").into_warning());
        }
    }

    fn inside(
        &mut self,
        shape: &Shape,
        at: Span,
        convert: fn(&mut Self, &Shape, Span) -> Result<Option<Code>>,
    ) -> Result<Option<Code>> {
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
                let fmap = Code::atom(self.prelude("fmap"));
                Ok(convert(self, element, at)?.map(|each| fmap.applied_to([each])))
            }
            _ => Ok(None),
        }
    }

    /// The sections that put one conversion before a real function, and another after it.
    fn around(&mut self, before: Option<Code>, after: Option<Code>) -> Vec<Code> {
        let after = after.map(|after| Code::atom(format!("({after} {})", self.prelude("."))));
        after.into_iter().chain(before.map(|before| Code::atom(format!("({} {before})", self.prelude("."))))).collect()
    }

    fn composed(&mut self, steps: Vec<Code>) -> Code {
        if let [only] = &steps[..] {
            return only.clone();
        }
        let steps: Vec<String> = steps.iter().map(Code::to_string).collect();
        Code::atom(format!("({})", steps.join(&format!(" {} ", self.prelude(".")))))
    }

    fn prelude(&mut self, base: &str) -> String {
        self.imports.name(Namespace::Value, Name::new("GHC.Base", base), "Prelude", None)
    }
}
