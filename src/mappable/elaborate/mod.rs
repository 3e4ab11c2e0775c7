//! Types a term. Unlike the inference behind `rewrite`, which trusts its input, this rejects one that is
//! ill typed: nothing has compiled what the user puts on the command line.

mod classes;
mod expression;

use rustc_hash::FxHashMap;

use super::arguments::Specification;
use super::bounded::{LEVEL, resolve, unify};
use super::report::Naming;
use super::term::Term;
use crate::diagnostic::{Code, Diagnostic, Place, Result};
use crate::project::{Project, ProjectModule};
use crate::syntax::{BinderId, Name};
use crate::types::{Metas, Substitution, Type};

pub struct Elaborator<'p> {
    project: &'p Project,
    /// The module whose scope and instances the term sees.
    module: &'p ProjectModule,
    metas: Metas,
    /// Class constraints, each with the place that needs it.
    wanted: Vec<(Type, Place)>,
    locals: FxHashMap<BinderId, Type>,
    /// The top-level values whose definitions are being read.
    unfolding: Vec<Name>,
    parts: usize,
}

impl<'p> Elaborator<'p> {
    pub fn new(project: &'p Project, module: &'p ProjectModule) -> Self {
        let (metas, wanted, locals, unfolding) = Default::default();
        Self { project, module, metas, wanted, locals, unfolding, parts: 0 }
    }

    /// Makes the term's type an instance of the specification.
    pub fn fit(&mut self, term: &Term, specification: &Specification) -> Result<()> {
        self.wanted = self.simplified()?;
        let context = self.wanted.iter().map(|(constraint, _)| constraint.clone()).collect();
        let ty = Naming::default().apply(&Type::forall(Vec::new(), context, resolve(&self.metas, &term.ty)?));
        let instance = self.with_unknowns(&specification.ty);
        // A number unifies with any specification, and only its constraint shows that it does not fit.
        if unify(&mut self.metas, &instance, &term.ty)?
            && let Ok(open) = self.simplified()
        {
            self.wanted = open;
            return Ok(());
        }
        let message = format!("the term does not fit the specification `{}`", specification.ty);
        Err(Diagnostic::new(Code::NotMappable, message)
            .at_place(&term.place, format!("this has the type `{ty}`"))
            .at_place(&specification.place, "which is no instance of this"))
    }

    /// Checks the class constraints, and gives the solution to every unknown.
    pub fn finish(mut self) -> Result<Metas> {
        self.solve_constraints()?;
        Ok(self.metas)
    }

    fn with_unknowns(&mut self, ty: &Type) -> Type {
        ty.free_variables().into_iter().map(|name| (name, self.metas.fresh(LEVEL))).collect::<Substitution>().apply(ty)
    }

    fn instantiate(&mut self, ty: &Type, place: &Place) -> Result<Type> {
        let Type::Forall(scheme) = ty else { return Ok(ty.clone()) };
        let unknowns = Substitution::of(&scheme.binders, std::iter::repeat_with(|| self.metas.fresh(LEVEL)));
        for constraint in scheme.context.iter().map(|constraint| unknowns.apply(constraint)) {
            match constraint.as_equality() {
                Some((left, right)) => self.expect(left, right, place)?,
                None => self.wanted.push((constraint, place.clone())),
            }
        }
        self.instantiate(&unknowns.apply(&scheme.body), place)
    }

    fn expect(&mut self, expected: &Type, actual: &Type, place: &Place) -> Result<()> {
        let (expected, actual) = (resolve(&self.metas, expected)?, resolve(&self.metas, actual)?);
        if unify(&mut self.metas, &actual, &expected)? {
            return Ok(());
        }
        if expected.has_families() || actual.has_families() || matches!(expected, Type::Forall(_)) {
            let message = "a type family or a polymorphic argument is outside the class that the analysis covers";
            return Err(Diagnostic::new(Code::NotMappable, message).at_place(place, ""));
        }
        let mut naming = Naming::default();
        let (actual, expected) = (naming.apply(&actual), naming.apply(&expected));
        Err(ill_typed(place, format!("this has the type `{actual}`, where `{expected}` is expected")))
    }
}

fn ill_typed(place: &Place, why: String) -> Diagnostic {
    Diagnostic::new(Code::Type, "the term is ill typed").at_place(place, why)
}
