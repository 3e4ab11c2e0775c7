//! Transforms a functor that is the argument of an `HFunctor`, as `r` is in `h r a`, or of an `HFunctor2`.

use super::{Environment, Operation, Specialiser, Stop, natural_kind};
use crate::derive::code::CodeExpr;
use crate::derive::refusal::{Hindrance, Underivable};
use crate::derive::{known, support};
use crate::syntax::Name;
use crate::types::{Kind, Type};

impl Specialiser<'_> {
    /// `None` unless `ty` has such a form, with its indices or without, and only the functor and the last index vary.
    pub(super) fn by_hfunctor(&mut self, ty: &Type, kind: &Kind, env: &Environment) -> Option<Result<CodeExpr, Stop>> {
        let (arguments, missing) = (ty.spine().1, kind.parameters().len());
        let position = arguments.iter().position(|argument| env.varies(argument))?;
        let (functor, indices) = (arguments[position], &arguments[position + 1..]);
        let arity = indices.len() + missing;
        let (class, method) = *support::hfunctors().get(arity.checked_sub(1)?)?;
        let lacks_indices = |kind: &Kind| kind.parameters().len() == functor.spine().1.len() + arity;
        let fixed = &indices[..indices.len() - usize::from(missing == 0)];
        if !env.kind_of(functor.head()).is_none_or(lacks_indices) || fixed.iter().any(|index| env.varies(index)) {
            return None;
        }
        let outer = CodeExpr::call(method, [self.term_at(Operation::Hmap, functor, &natural_kind(arity), env).ok()?]);
        let layer = ty.head().clone().applied(arguments[..position].iter().copied().cloned());
        Some(self.require_instance(class, &layer, ty, env).and_then(|()| match ty {
            Type::App(container, index) if missing == 0 && env.varies(index) => {
                self.require_instance(known::functor(), container, ty, env)?;
                let inner = CodeExpr::call(known::fmap(), [self.term_at(Operation::Hmap, index, &Kind::Star, env)?]);
                Ok(CodeExpr::call(known::compose(), [outer, inner]))
            }
            _ => Ok(outer),
        }))
    }

    /// `part` is the start of `whole`.
    fn require_instance(&self, class: Name, part: &Type, whole: &Type, env: &Environment) -> Result<(), Stop> {
        match self.unproved(class, part, env).map(Box::new) {
            None => Ok(()),
            lacks => Err(Underivable { lacks, ..Hindrance::out_of_reach(whole, class).into() }.into()),
        }
    }
}
