//! Closures that take a polymorphic argument. `Arrow` cannot be applied to a `forall`, so a newtype stands for it.
//!
//! ```haskell
//! visit :: (forall a. [a] -> Int) -> Int          -- as a value
//! visit :: Arrow (Polymorphic [] Int) Int
//! newtype Polymorphic t1 t2 = Polymorphic { fromPolymorphic :: forall a. Arrow (t1 a) t2 }
//! ```
//!
//! Every part without a bound variable is a parameter, so that a type and its instances get the same newtype.

use super::Translator;
use crate::defunc::border::Shape;
use crate::defunc::common::Wrapper;
use crate::defunc::obstacle::Obstacle;
use crate::defunc::signature::{arrow, closure, first_order};
use crate::diagnostic::{Result, Span};
use crate::hs::{DataKeyword, Hs, hs};
use crate::source::{Word, intern};
use crate::syntax::{Expr, Name, Namespace};
use crate::types::{Binder, Scheme, Type, unused_name};

impl<'p> Translator<'_, 'p> {
    /// The type with a newtype for each polymorphic argument of a closure.
    pub(super) fn with_wrappers(&mut self, ty: &Type, at: Span) -> Result<Type> {
        let mut outcome = Ok(());
        let wrapped = ty.replace(&mut |part| {
            let (true, [parameter, result]) = (part.head_name() == Some(arrow()), &part.spine().1[..]) else {
                return None;
            };
            self.closure_with_wrappers(parameter, result, at).map_err(|error| outcome = Err(error)).ok()
        });
        outcome.map(|()| wrapped)
    }

    fn closure_with_wrappers(&mut self, parameter: &Type, result: &Type, at: Span) -> Result<Type> {
        let is_unlifted = |name: &Name| name.base.ends_with('#') && self.program.is_library(*name);
        if let Some(name) = [parameter, result].iter().filter_map(|ty| ty.head_name()).find(is_unlifted) {
            return Err(Obstacle::Unlifted(name).at(at));
        }
        let parameter = match (parameter, result) {
            (_, Type::Forall(_)) => return Err(Obstacle::HigherRank.at(at)),
            (Type::Forall(scheme), _) => {
                let (wrapper, arguments) = self.wrapper(scheme, at)?;
                Type::Con(wrapper.name).applied(arguments)
            }
            _ => parameter.clone(),
        };
        Ok(closure(self.with_wrappers(&parameter, at)?, self.with_wrappers(result, at)?))
    }

    pub(super) fn argument_of_closure(&mut self, argument: &'p Expr) -> Result<Hs> {
        let code = self.expr(argument)?;
        match self.typing.expected.get(&argument.id) {
            Some(ty) => self.wrapped(code, ty, argument.span),
            None => Ok(code),
        }
    }

    fn wrapped(&mut self, value: Hs, ty: &Type, at: Span) -> Result<Hs> {
        self.through_wrapper(value, ty, at, |wrapper| wrapper.name)
    }

    pub(super) fn unwrapped(&mut self, value: Hs, ty: &Type, at: Span) -> Result<Hs> {
        self.through_wrapper(value, ty, at, |wrapper| wrapper.selector)
    }

    fn through_wrapper(&mut self, value: Hs, ty: &Type, at: Span, member: fn(Wrapper) -> Name) -> Result<Hs> {
        let Type::Forall(scheme) = first_order(ty) else { return Ok(value) };
        let (wrapper, _) = self.wrapper(&scheme, at)?;
        let function = self.import_own(Namespace::Value, member(wrapper), Some(wrapper.name.base));
        Ok(Hs::from(function).applied_to([value]))
    }

    /// Makes a callback of a closure, for a library that passes it a polymorphic function, as `mask` does.
    pub(super) fn polymorphic_applier(&mut self, passed: &Type, at: Span) -> Result<Hs> {
        let name = Hs::from(self.common.names.fresh("applyPolymorphic"));
        let result = Type::Var(unused_name("r", |name| passed.contains(&Type::Var(name))));
        let parameters = [closure(first_order(passed), result.clone()), passed.clone()];
        let ty = self.spelled(&Type::curried(parameters.into_iter(), result), at)?;
        let [f, g] = ["f", "g"].map(Hs::named);
        let held = self.converted(g.clone(), &Shape::of(passed), &Shape::Plain, at)?;
        let call = self.applier(1).applied_to([f.clone(), self.wrapped(held, passed, at)?]);
        let left = name.clone().applied_to([f, g]);
        self.lifted.push(Hs::lines([Hs::signature(name.clone(), ty), Hs::clause(left, call)]));
        Ok(name)
    }

    /// With the arguments that make it stand for this type.
    fn wrapper(&mut self, scheme: &Scheme, at: Span) -> Result<(Wrapper, Vec<Type>)> {
        if scheme.body.forall_depth() > 0 {
            return Err(Obstacle::HigherRank.at(at));
        }
        let (held, arguments) = Abstraction::of(scheme);
        if let Some(&wrapper) = self.common.wrappers.get(&held) {
            return Ok((wrapper, arguments));
        }
        let name = self.common.names.fresh("Polymorphic");
        let selector = self.common.names.fresh(&["from", &name].concat());
        let wrapper = Wrapper { name: self.module.name_of(name), selector: self.module.name_of(selector) };
        let head = Hs::from(name).applied_to(Hs::numbered("t", arguments.len()));
        let constructor = hs![name, " ", Hs::braced([Hs::signature(selector, self.spelled(&held, at)?)])];
        self.wrappers.push(Hs::data(DataKeyword::Newtype, head, vec![constructor]));
        self.needs_rank_n_types = true;
        self.common.wrappers.insert(held, wrapper);
        Ok((wrapper, arguments))
    }
}

/// Gives a polymorphic type the form that it has in its newtype.
struct Abstraction {
    /// In the order in which they occur, with their new names.
    bound: Vec<(Word, Word)>,
    arguments: Vec<Type>,
}

impl Abstraction {
    fn of(scheme: &Scheme) -> (Type, Vec<Type>) {
        let all = Type::tuple([scheme.body.clone()].into_iter().chain(scheme.context.iter().cloned()).collect());
        let used = all.free_variables().into_iter().filter(|name| scheme.binders.iter().any(|b| b.name == *name));
        let new_names = (1..).map(|number| intern(&format!("a{number}")));
        let mut this = Self { bound: used.zip(new_names).collect(), arguments: Vec::new() };
        let body = this.part(&scheme.body);
        let context = scheme.context.iter().map(|constraint| this.under_head(constraint)).collect();
        (Type::forall(this.bound.iter().map(|(_, new)| Binder::named(*new)).collect(), context, body), this.arguments)
    }

    fn under_head(&mut self, ty: &Type) -> Type {
        let (head, arguments) = ty.spine();
        head.clone().applied(arguments.into_iter().map(|argument| self.part(argument)))
    }

    fn part(&mut self, ty: &Type) -> Type {
        match self.bound.iter().find(|(old, _)| ty.contains(&Type::Var(*old))) {
            None => {
                self.arguments.push(ty.clone());
                Type::Var(intern(&format!("t{}", self.arguments.len())))
            }
            Some((_, new)) if matches!(ty, Type::Var(_)) => Type::Var(*new),
            Some(_) if ty.head_name() == Some(arrow()) => self.under_head(ty),
            Some(_) => ty.map_children(|child| self.part(child)),
        }
    }
}
