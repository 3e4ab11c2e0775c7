//! Copies of a higher-order function for the functions that it is called with, so that those need no closures.
//!
//! ```haskell
//! total f (x : xs) = f x + total f xs
//! main = print (total (\n -> n * k) ns)     -- becomes `totalWithMainLambda k ns`, with:
//! totalWithMainLambda f1 (x : xs) = mainLambda f1 x + totalWithMainLambda f1 xs
//! ```
//!
//! An overloaded function that builds closures is copied for the types that it is called at, as `tokenAtChar`, so that
//! those hold no dictionaries.
//!
//! The compiler does as much by inlining and specialising, but cannot through `apply`. A function is copied only within its module.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::call::Callee;
use super::lifted::{Body, CaptureOrigin, Captured, Lifted};
use super::{Binding, Translator};
use crate::defunc::arity::lambda_clauses;
use crate::defunc::border::Shape;
use crate::defunc::closures::KnownFunction;
use crate::defunc::names::{capitalised, type_word, uncapitalised};
use crate::defunc::signature::{CallSignature, first_order, variables};
use crate::defunc::specialisable::Specialisable;
use crate::defunc::spine::Spine;
use crate::diagnostic::{Result, unsupported};
use crate::emit::LocalNames;
use crate::hs::Hs;
use crate::infer::{Surroundings, Typed};
use crate::source::Word;
use crate::syntax::visit::Node;
use crate::syntax::{BinderId, Expr, Ident, Name};
use crate::types::Type;

/// How many copies may be under way inside one another.
const MAX_DEPTH: usize = 8;

/// Copies may add this much to any module, and a quarter of its size on top.
const BASIC_ALLOWANCE: usize = 500;

/// The functions of a module that can be copied, and the copies so far.
#[derive(Default)]
pub(super) struct Copies<'p> {
    higher_order: FxHashMap<Name, Rc<Specialisable<'p>>>,
    overloaded: FxHashMap<Name, Rc<Specialisable<'p>>>,
    made: FxHashMap<CopyKey, Word>,
    /// What is left of the allowance. Calls that find it spent pass closures.
    room: usize,
}

/// A function that is known by name, with the values that it is to be given first.
#[derive(Clone)]
pub(super) struct Fixed<'p> {
    pub known: KnownFunction,
    pub captured: Vec<Captured<'p>>,
}

/// What tells one copy from another.
#[derive(PartialEq, Eq, Hash)]
struct CopyKey {
    function: Name,
    fixed: Vec<(usize, Word)>,
    signature: CallSignature,
}

/// How the copy that is being written differs from its original.
#[derive(Default)]
pub(super) struct CopyChanges<'p> {
    /// The functions whose copies are under way, this one last.
    open: Vec<Name>,
    pub parameters: BTreeMap<BinderId, Fixed<'p>>,
    /// What each of the original's type variables is here.
    types: Vec<(Type, Type)>,
    /// The constraints that hold at the call.
    givens: Vec<Type>,
}

impl CopyChanges<'_> {
    pub fn ty(&self, ty: &Type) -> Type {
        ty.replace(&mut |part| self.types.iter().find(|(variable, _)| variable == part).map(|(_, ty)| ty.clone()))
    }

    pub fn typed(&self, typed: &Typed) -> Typed {
        let mut surroundings = typed.surroundings.clone();
        surroundings.givens.retain(|given| self.types.iter().all(|(variable, _)| !given.contains(variable)));
        surroundings.givens.splice(0..0, self.givens.iter().cloned());
        Typed { ty: self.ty(&typed.ty), surroundings }
    }
}

impl<'a, 'p> Translator<'a, 'p> {
    pub(super) fn allow_copies(&mut self) {
        let (Self { program, module, .. }, plan) = (&*self, &self.common.plan);
        if plan.makes_no_copies || program.has_incoherent_instances() {
            return;
        }
        let by_name = |functions: Vec<Specialisable<'p>>| {
            let allowed = functions.into_iter().filter(|function| !self.forbids_inlining(function.name.base));
            allowed.map(|function| (function.name, Rc::new(function))).collect()
        };
        let decls = program.decls(module);
        self.copies = Copies {
            higher_order: by_name(decls.iter().filter_map(|decl| program.specialisable(module, decl)).collect()),
            overloaded: by_name(program.overloaded_builders(module, &plan.dictionary_holders)),
            made: FxHashMap::default(),
            room: BASIC_ALLOWANCE + decls.iter().map(Node::Decl).flat_map(Node::descendants).count() / 4,
        };
    }

    /// The copy of an overloaded function for the types that it is used at here, if they have no variables.
    pub(super) fn copy_for_types(&mut self, head: &Expr, name: &Ident) -> Result<Option<KnownFunction>> {
        let function = name.global().and_then(|name| self.copies.overloaded.get(&name)).cloned();
        let Some((function, used)) = function.zip(self.used(head)) else { return Ok(None) };
        let general = self.type_of_original(&function)?;
        let (constrained, mut types) = (variables(&Type::tuple(general.surroundings.givens.clone())), Vec::new());
        match_skolems(&general.ty, &used.ty, &mut types);
        types.retain(|(variable, _)| constrained.contains(variable));
        let is_settled = |variable: &Type| types.iter().any(|(own, ty)| own == variable && variables(ty).is_empty());
        let Some((_, first)) = types.first().filter(|_| constrained.iter().all(is_settled)) else { return Ok(None) };
        let suffix = ["At", &type_word(first)].concat();
        let ty = CopyChanges { types, ..CopyChanges::default() }.ty(&general.ty);
        let used = Typed { ty, surroundings: Surroundings::default() };
        let key = self.copy_key(&function, &[], &used);
        // A recursion that does not come back to the same types may never come back.
        let open = &self.binding.copy.open;
        let can_be_made = open.len() < MAX_DEPTH && !open.contains(&function.name) && function.size <= self.copies.room;
        if !can_be_made && !self.copies.made.contains_key(&key) {
            return Ok(None);
        }
        let (signature, name) = (key.signature.clone(), self.copy(key, &suffix, &function, &[], &used)?);
        Ok(Some(KnownFunction { spelling: name, base: name, signature, captured: Some(0) }))
    }

    /// The function, and the positions of those of its arguments that a copy can have built in.
    pub(super) fn fixed_positions(&self, spine: &Spine<'p>) -> Option<(Rc<Specialisable<'p>>, Vec<usize>)> {
        let (head, name) = spine.name().filter(|(head, _)| head.id == spine.head.id)?;
        let function = self.copies.higher_order.get(&name.global()?)?;
        let (open, used) = (&self.binding.copy.open, self.used(head)?);
        // A recursion must come back to a copy that exists, so it may bring no new function.
        let only_passes_on = function.is_recursive && open.contains(&function.name);
        // A function that is general in a constrained type could be taken at another, now that no parameter fixes it.
        let constrained = variables(&Type::tuple(used.surroundings.givens.clone()));
        let parameters = CallSignature::split(&used.ty, usize::MAX).parameters;
        let can_be_fixed = |&position: &usize| {
            let (Some(argument), Some(ty)) = (spine.arguments.get(position), parameters.get(position)) else {
                return false;
            };
            let is_known = !only_passes_on
                && self.program.lacks(self.module, argument.expr) > 0
                && !self.binding.operands.contains_key(&argument.expr.id);
            (is_known || self.passed_on(argument.expr).is_some()) && variables(ty).is_disjoint(&constrained)
        };
        // A copy without parameters would be a constant, and keep its value for ever.
        let most = self.program.arity(function.name)?.saturating_sub(1);
        let positions: Vec<usize> = function.positions.iter().copied().filter(can_be_fixed).take(most).collect();
        let has_room = open.len() < MAX_DEPTH && (only_passes_on || function.size <= self.copies.room);
        (has_room && !positions.is_empty()).then(|| (function.clone(), positions))
    }

    fn passed_on(&self, argument: &Expr) -> Option<&Fixed<'p>> {
        self.binding.copy.parameters.get(&argument.without_parens().as_name().and_then(Ident::local)?)
    }

    /// Calls a copy with the first `given` arguments, but for those at `positions`.
    pub(super) fn call_of_copy(
        &mut self,
        spine: &Spine<'p>,
        given: usize,
        function: &Specialisable<'p>,
        positions: &[usize],
    ) -> Result<Hs> {
        let mut fixed = Vec::new();
        for &position in positions {
            fixed.push((position, self.fixed(spine.arguments[position].expr.without_parens())?));
        }
        let used = self.used(spine.head).ok_or_else(|| unsupported("this call", spine.head.span))?;
        let suffix = ["With", &capitalised(&fixed[0].1.known.base)].concat();
        let mut call = Hs::from(self.copy(self.copy_key(function, &fixed, &used), &suffix, function, &fixed, &used)?);
        for (_, Fixed { captured, .. }) in &fixed {
            call = call.applied_to(self.captured_values(captured)?);
        }
        let mut previous = spine.head.span;
        for (position, argument) in spine.arguments[..given].iter().enumerate() {
            if !positions.contains(&position) {
                call = self.with_arguments(call, previous, std::slice::from_ref(argument), &[])?;
            }
            previous = argument.expr.span;
        }
        Ok(call)
    }

    /// It must have just the type of the parameter, since the copy may lean on that to settle others.
    fn fixed(&mut self, argument: &'p Expr) -> Result<Fixed<'p>> {
        self.has_functions = true;
        if let Some(fixed) = self.passed_on(argument) {
            return Ok(fixed.clone());
        }
        let lacks = self.program.lacks(self.module, argument);
        if let Some(name) = argument.as_name().filter(|name| self.is_monomorphic(name)) {
            match self.callee(argument, name, lacks)? {
                Callee::Lifted(known, captured) => return Ok(Fixed { known, captured }),
                Callee::Named(known) if Shape::of(&known.signature.body()).plain_arity().is_some() => {
                    return Ok(Fixed { known, captured: Vec::new() });
                }
                _ => {}
            }
        }
        let lifted = match lambda_clauses(argument) {
            Some(clauses) => self.lift("Lambda", Body::Clauses(Node::Expr(argument), clauses), lacks)?,
            None => self.lift("Partial", Body::Value(argument), lacks)?,
        };
        self.declare(&lifted, &[argument.span])?;
        Ok(Fixed { known: lifted.known, captured: lifted.captured })
    }

    fn is_monomorphic(&self, name: &Ident) -> bool {
        let lifted = name.local().and_then(|binder| self.binding.lifted.get(&binder));
        let ty = lifted.map(|lifted| lifted.known.signature.to_type());
        ty.or_else(|| self.program.scheme(name.global()?).ok()?).is_some_and(|ty| variables(&ty).is_empty())
    }

    fn copy_key(&self, function: &Specialisable, fixed: &[(usize, Fixed)], used: &Typed) -> CopyKey {
        let mut signature = CallSignature::split(&used.ty, self.program.arity(function.name).unwrap_or(0));
        for (position, _) in fixed.iter().rev() {
            signature.parameters.remove(*position);
        }
        let held = fixed.iter().flat_map(|(_, fixed)| &fixed.captured);
        signature.parameters.splice(0..0, held.map(|captured| captured.ty.clone()));
        let signature =
            self.for_target(self.given(signature.map(first_order), &used.surroundings)).generalised(&[], &[]);

        let names = fixed.iter().map(|(position, fixed)| (*position, fixed.known.spelling)).collect();
        CopyKey { function: function.name, fixed: names, signature }
    }

    /// Gives its name, and writes it unless that has been done.
    fn copy(
        &mut self,
        key: CopyKey,
        suffix: &str,
        function: &Specialisable<'p>,
        fixed: &[(usize, Fixed<'p>)],
        used: &Typed,
    ) -> Result<Word> {
        if let Some(&name) = self.copies.made.get(&key) {
            return Ok(name);
        }
        let stem = uncapitalised(&function.name.base);
        let (name, signature) = (self.common.names.fresh(&[&stem, suffix].concat()), key.signature.clone());
        self.copies.made.insert(key, name);
        self.copies.room = self.copies.room.saturating_sub(function.size);
        self.common.has_copies = true;

        let (copy, captured) = self.specialisation(function, fixed, used)?;
        let lifted = Lifted {
            known: KnownFunction { spelling: name, base: name, signature, captured: Some(captured.len()) },
            body: Body::Clauses(Node::Decl(function.decl), function.clauses),
            captured,
            omitted: fixed.iter().map(|(position, _)| *position).collect(),
            has_scoped_types: false,
        };
        let (caller, edits) = (std::mem::take(&mut self.binding), std::mem::take(&mut self.edits));
        let written = self.enter(function.decl, Binding { stem, copy, ..Binding::default() });
        let written = written.and_then(|()| self.declare(&lifted, &[]));
        (self.binding, self.edits) = (caller, edits);
        written.map(|()| name)
    }

    fn type_of_original(&self, function: &Specialisable) -> Result<&'a Typed> {
        let typed = function.clauses.first().and_then(|first| self.typing.functions.get(&first.span));
        typed.ok_or_else(|| unsupported("this function", function.decl.span))
    }

    /// With the parameters that take the place of the fixed ones.
    fn specialisation(
        &self,
        function: &Specialisable<'p>,
        fixed: &[(usize, Fixed<'p>)],
        used: &Typed,
    ) -> Result<(CopyChanges<'p>, Vec<Captured<'p>>)> {
        let general = self.type_of_original(function)?;
        let mut copy = CopyChanges {
            open: [&self.binding.copy.open[..], &[function.name]].concat(),
            parameters: BTreeMap::new(),
            types: Vec::new(),
            givens: used.surroundings.givens.clone(),
        };
        match_skolems(&general.ty, &used.ty, &mut copy.types);
        let (mut names, mut all) = (LocalNames::new(self.module, self.scope, function.decl.span), Vec::new());
        for (position, Fixed { known, captured }) in fixed {
            let binders = function.clauses.iter().flat_map(|clause| clause.patterns[*position].binders());
            let stem = binders.clone().next().map_or("f".to_owned(), |binder| uncapitalised(&binder.base));
            let parameter = |captured: &Captured| Captured {
                name: names.take_numbered(&stem),
                ty: captured.ty.clone(),
                origin: CaptureOrigin::Name,
            };
            let fixed = Fixed { known: known.clone(), captured: captured.iter().map(parameter).collect() };
            copy.parameters.extend(binders.filter_map(Ident::local).map(|binder| (binder, fixed.clone())));
            all.extend(fixed.captured);
        }
        Ok((copy, all))
    }
}

/// A function that a variable stands for is a closure in the original, and stays one in the copy.
fn match_skolems(general: &Type, ty: &Type, found: &mut Vec<(Type, Type)>) {
    match (general, ty) {
        (Type::Skolem(_), _) => found.push((general.clone(), first_order(ty))),
        (Type::App(f, a), Type::App(g, b)) => {
            match_skolems(f, g, found);
            match_skolems(a, b, found);
        }
        _ => {}
    }
}
