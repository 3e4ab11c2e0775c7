//! Writes the type of a module's closures, and the function that calls them.

use super::Translator;
use crate::defunc::arrow::{ARROW_SUMMARY, companions, dispatch_signature, opaque_clause};
use crate::defunc::border::Shape;
use crate::defunc::closures::{ClosureFamily, KnownFunction};
use crate::defunc::common::Placement;
use crate::defunc::names::uncapitalised;
use crate::defunc::signature::CallSignature;
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, hs};
use crate::source::{Extension, Word};
use crate::syntax::{Name, Namespace};
use crate::types::unused_name;

/// A type of closures and its function, as far as they are written.
struct Dispatch {
    ty: Word,
    function: Word,
    constructors: Vec<Hs>,
    clauses: Vec<Hs>,
}

impl Dispatch {
    fn declarations(self, summary: &str) -> [Hs; 2] {
        let keyword = if self.constructors.is_empty() { "" } else { " where" };
        let data = hs!["data ", self.ty, " a b", keyword, Hs::block(2, self.constructors)].documented(summary);
        [data, Hs::lines([dispatch_signature(self.function, self.ty)].into_iter().chain(self.clauses))]
    }
}

impl Translator<'_, '_> {
    pub(super) fn declares_gadt(&self) -> bool {
        match self.common.plan.placement {
            Placement::InModule => self.uses_arrow,
            Placement::Apart => !self.closures.families.is_empty(),
        }
    }

    /// The declarations for the end of the module.
    pub(super) fn dispatch(&mut self) -> Result<Vec<Hs>> {
        let mut declarations = match self.common.plan.placement {
            _ if !self.declares_gadt() => Vec::new(),
            Placement::InModule => self.arrow_and_apply()?,
            Placement::Apart => self.own_closures()?,
        };
        declarations.append(&mut self.lifted);
        declarations.append(&mut self.wrappers);
        Ok(declarations)
    }

    fn arrow_and_apply(&mut self) -> Result<Vec<Hs>> {
        let (arrow, apply, is_strict) = (self.arrow(), self.common.names.apply, self.has(Extension::Strict));
        let mut dispatch = self.cases(arrow, apply)?;
        if self.common.has_opaque {
            let field = hs!["a -> b"];
            let ty = Hs::function_type([field.lazy_if(self.has(Extension::StrictData))], hs![arrow, " a b"]);
            dispatch.constructors.push(Hs::signature(self.common.names.opaque, ty));
            dispatch.clauses.push(opaque_clause(self.common, is_strict));
        }
        if dispatch.clauses.is_empty() {
            let undefined = self.imports.name(Namespace::Value, Name::new("GHC.Err", "undefined"), "Prelude", None);
            dispatch.clauses.push(Hs::clause(hs![apply, " _ _"], undefined.into()));
        }
        let mut spell = |namespace, name| self.imports.name(namespace, name, "Prelude", None);
        let companions = companions(self.common, is_strict, &mut spell);
        Ok(dispatch.declarations(ARROW_SUMMARY).into_iter().chain(companions).collect())
    }

    fn own_closures(&mut self) -> Result<Vec<Hs>> {
        let stem = self.module.outline.name.rsplit('.').next().unwrap_or_default();
        let ty = self.common.names.fresh(&[stem, "Closure"].concat());
        let function = self.common.names.fresh(&uncapitalised(&["Apply", stem].concat()));
        let method = Hs::clause(self.common.names.enter.into(), function.into());
        let instance = Hs::instance(hs![self.common.names.class, " ", ty], [method]);
        let [data, dispatch] = self.cases(ty, function)?.declarations("The function values that this module builds.");
        Ok(vec![data, instance, dispatch])
    }

    fn cases(&mut self, ty: Word, function: Word) -> Result<Dispatch> {
        let mut dispatch = Dispatch { ty, function, constructors: Vec::new(), clauses: Vec::new() };
        for (known, family) in self.closures.families.clone() {
            for held in family.fewest_held..family.constructors.len() {
                self.case(&mut dispatch, &known, &family, held)?;
            }
        }
        Ok(dispatch)
    }

    fn case(
        &mut self,
        dispatch: &mut Dispatch,
        function: &KnownFunction,
        family: &ClosureFamily,
        held: usize,
    ) -> Result<()> {
        let (constructor, at) = (Hs::from(family.constructors[held]), family.first_use);
        let fields = function.captured.unwrap_or(0) + held;
        let ty = self.constructor_type(&function.signature.holding(fields), dispatch.ty, at)?;
        dispatch.constructors.push(Hs::signature(constructor.clone(), ty));

        let variable = |number| Hs::from(unused_name(&format!("x{number}"), |name| name == function.base));
        let (mut values, argument): (Vec<Hs>, _) = ((1..=fields).map(variable).collect(), variable(fields + 1));
        let left = [constructor.applied_to(values.clone()), self.lazy_parameter(argument.clone())];
        values.push(self.unwrapped(argument, &function.signature.parameters[fields], at)?);
        let result = match family.constructors.get(held + 1) {
            Some(&next) => self.in_arrow(Hs::from(next).applied_to(values), 0),
            None => self.full_call(function, values, at)?,
        };
        dispatch.clauses.push(Hs::clause(Hs::from(dispatch.function).applied_to(left), result));
        Ok(())
    }

    /// `signature` gives an `Arrow`, in whose place `closures` goes.
    fn constructor_type(&mut self, signature: &CallSignature, closures: Word, at: Span) -> Result<Hs> {
        let CallSignature { context, parameters, result } = signature;
        let context = context.iter().map(|constraint| self.spelled(constraint, at)).collect::<Result<_>>()?;
        let is_strict = self.has(Extension::StrictData);
        let mut fields = Vec::new();
        for parameter in parameters {
            self.needs_rank_n_types |= parameter.forall_depth() > 0;
            fields.push(self.spelled(parameter, at)?.lazy_if(is_strict));
        }
        let result = self.with_wrappers(result, at)?;
        let indices = result.spine().1.into_iter().map(|index| self.spelled(index, at)).collect::<Result<Vec<_>>>()?;
        Ok(hs![Hs::context(context), Hs::function_type(fields, Hs::from(closures).applied_to(indices))])
    }

    fn full_call(&mut self, function: &KnownFunction, values: Vec<Hs>, at: Span) -> Result<Hs> {
        let mut call = Hs::from(function.spelling);
        for (value, parameter) in values.into_iter().zip(&function.signature.parameters) {
            call = call.applied_to([self.converted(value, &Shape::Plain, &Shape::of(parameter), at)?]);
        }
        self.converted(call, &Shape::of(&function.signature.result), &Shape::Plain, at)
    }
}
