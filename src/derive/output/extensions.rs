//! The pragmas that generated declarations need.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::derive::code::{CodeExpr, Declaration, Reference};
use crate::derive::{known, support};
use crate::project::Project;
use crate::source::Word;
use crate::syntax::{Name, Notation, builtin, is_operator};
use crate::types::{Binder, Type};

#[derive(Default)]
pub struct Pragmas {
    pub extensions: BTreeSet<&'static str>,
    /// The warnings that the code cannot help.
    pub options: BTreeSet<&'static str>,
}

/// Whether it is about types of any kind. `generated` are the modules that are still being written.
pub fn needs_poly_kinds(project: &Project, declaration: &Declaration, generated: &FxHashSet<Word>) -> bool {
    let is_poly_kinded = |name: Name| {
        let is_own = generated.contains(&name.module) || support::FILES.iter().any(|file| name.module == file.name);
        !is_own
            && name != known::proof()
            && project.data_type(name).is_some()
            && !project.kind_of(name).to_type().free_variables().is_empty()
    };
    let has_variable = |binder: &Binder| binder.kind.iter().any(|kind| !kind.to_type().free_variables().is_empty());
    declaration.types().iter().any(|ty| {
        ty.any(&mut |part| {
            matches!(part, Type::Con(name) if is_poly_kinded(*name)) || part.split_forall().0.iter().any(has_variable)
        })
    })
}

impl Pragmas {
    pub fn add(&mut self, project: &Project, declaration: &Declaration, generated: &FxHashSet<Word>) {
        declaration.visit(&mut |part| {
            if let CodeExpr::Name(Reference::Global(name)) = part
                && !generated.contains(&name.module)
            {
                self.add_if(project.constructor(*name).is_some_and(|constructor| constructor.refines()), "GADTs");
                self.add_if(name.base.ends_with('#'), "MagicHash");
            }
        });
        match declaration {
            Declaration::Function(function) => {
                self.outermost(&function.ty);
                // Where the indices are the same, two different constructors may be impossible.
                if matches!(&function.name, Reference::Specialised(each) if each.shares_parameters()) {
                    self.options.insert("-Wno-overlapping-patterns");
                }
            }
            Declaration::Data(data) => {
                data.parameters.iter().for_each(|binder| self.binder(binder));
                for constructor in &data.constructors {
                    let hides = !constructor.existentials.is_empty() || !constructor.context.is_empty();
                    self.add_if(hides, "ExistentialQuantification");
                    constructor.existentials.iter().for_each(|binder| self.binder(binder));
                    constructor.context.iter().for_each(|constraint| self.constraint(constraint));
                    constructor.fields.iter().for_each(|field| self.ty(&field.ty));
                }
            }
            Declaration::Instance(instance) => {
                self.outermost(&Type::forall(Vec::new(), instance.context.clone(), instance.head.clone()));
                let is_small =
                    |each: &Type| matches!(each, Type::App(_, argument) if matches!(**argument, Type::Var(_)));
                self.add_if(!instance.context.iter().all(is_small), "UndecidableInstances");
                if instance.method != support::hfmap() {
                    self.options.insert("-Wno-orphans");
                }
            }
            Declaration::Fusion(_) => declaration.types().iter().for_each(|ty| self.ty(ty)),
            Declaration::Equality => {}
        }
    }

    fn add_if(&mut self, is_needed: bool, extension: &'static str) {
        if is_needed {
            self.extensions.insert(extension);
        }
    }

    /// A type whose quantifier is not written.
    fn outermost(&mut self, ty: &Type) {
        let (_, context, body) = ty.split_forall();
        context.iter().for_each(|constraint| self.constraint(constraint));
        self.ty(body);
    }

    fn constraint(&mut self, constraint: &Type) {
        let (head, arguments) = constraint.split_forall().2.spine();
        self.add_if(matches!(constraint, Type::Forall(_)), "QuantifiedConstraints");
        self.add_if(!arguments.iter().all(|argument| matches!(argument.head(), Type::Var(_))), "FlexibleContexts");
        self.add_if(!matches!(head, Type::Con(_)), "ConstraintKinds");
        self.ty(constraint);
    }

    fn binder(&mut self, binder: &Binder) {
        let Some(kind) = binder.kind.as_ref().map(|kind| kind.to_type()) else { return };
        let is_promoted = |part: &Type| matches!(part, Type::Con(name) if !part.is_star() && *name != builtin::arrow());
        self.extensions.insert("KindSignatures");
        self.add_if(kind.any(&mut { is_promoted }), "DataKinds");
        self.add_if(!kind.free_variables().is_empty(), "PolyKinds");
        self.ty(&kind);
    }

    fn ty(&mut self, ty: &Type) {
        ty.visit(|part| match part {
            Type::Forall(scheme) => {
                self.extensions.insert("RankNTypes");
                scheme.binders.iter().for_each(|binder| self.binder(binder));
                scheme.context.iter().for_each(|constraint| self.constraint(constraint));
            }
            Type::Con(name) if *name == builtin::equality() => self.extensions.extend(["GADTs", "TypeOperators"]),
            Type::Con(name) if let Some(notation) = Notation::of(*name) => {
                self.add_if(matches!(notation, Notation::UnboxedTuple(_)), "UnboxedTuples");
                self.add_if(matches!(notation, Notation::UnboxedSum(_)), "UnboxedSums");
            }
            Type::Con(name) | Type::Family(name, _) | Type::Promoted(name) if *name != builtin::arrow() => {
                self.add_if(matches!(part, Type::Promoted(_)), "DataKinds");
                self.add_if(is_operator(&name.base), "TypeOperators");
                self.add_if(name.base.ends_with('#'), "MagicHash");
            }
            Type::Literal(_) => _ = self.extensions.insert("DataKinds"),
            _ => {}
        });
    }
}
