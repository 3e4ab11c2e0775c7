//! Transforms a functor that is the argument of an `HFunctor`, as `r` is in `h r a`.

use super::{Environment, Operation, Specialiser, Stop, natural_kind};
use crate::derive::code::Expr;
use crate::derive::refusal::{Cause, Refusal};
use crate::derive::{known, support};
use crate::types::{Kind, Type};

impl Specialiser<'_> {
    /// `None` unless `ty` has that form, with its index or without, and only the last two arguments vary.
    pub(super) fn by_hfunctor(&mut self, ty: &Type, kind: &Kind, env: &Environment) -> Option<Result<Expr, Stop>> {
        let (applied, index) = match (ty, kind.parameters().len()) {
            (Type::App(applied, index), 0) => (&**applied, Some(&**index)),
            (_, 1) => (ty, None),
            _ => return None,
        };
        let Type::App(layer, functor) = applied else { return None };
        let lacks_one = |kind: &Kind| kind.parameters().len() == functor.spine().1.len() + 1;
        if env.varies(layer) || !env.varies(functor) || !env.kind_of(functor.head()).is_none_or(lacks_one) {
            return None;
        }
        let transformation = self.term_at(Operation::Hmap, functor, &natural_kind(1), env).ok()?;
        let require = |class, argument: &Type| match self.unproved(class, argument, env) {
            Some(lacking) => Err(Refusal { lacks: Some(lacking), ..Cause::out_of_reach(ty, class).into() }),
            None => Ok(Expr::call(support::hfmap(), [transformation.clone()])),
        };
        let outer = require(support::hfunctor(), layer);
        let Some(index) = index.filter(|index| env.varies(index)) else { return Some(outer.map_err(Stop::from)) };
        Some(outer.and(require(known::functor(), applied)).map_err(Stop::from).and_then(|outer| {
            let inner = Expr::call(known::fmap(), [self.term_at(Operation::Hmap, index, &Kind::Star, env)?]);
            Ok(Expr::call(known::compose(), [outer, inner]))
        }))
    }
}
