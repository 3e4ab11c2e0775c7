//! The declarations other than functions, and the extensions that each needs.

use std::collections::BTreeSet;

use crate::derive::code::{Data, DataConstructor, Declaration, Expr, Fusion, Reference};
use crate::derive::known;
use crate::derive::spelling::Speller;
use crate::hs::{DataKeyword, Hs, Precedence, hs};
use crate::project::Project;
use crate::source::Extension;
use crate::syntax::{Name, builtin, is_operator};
use crate::types::Type;

const EQUALITY: &str = include_str!("../../../haskell/derive/Eql.hs");

impl Speller<'_> {
    /// Under `PolyKinds` every kind is written, lest one be generalised that should not be.
    pub(super) fn declaration(&mut self, declaration: &Declaration, has_poly_kinds: bool) -> Hs {
        match declaration {
            Declaration::Function(function) => self.function(function),
            Declaration::Data(data) => self.data(data, has_poly_kinds || data.kinds.are_needed),
            Declaration::Fusion(fusion) => self.fusion(fusion),
            Declaration::Equality => Hs::verbatim(EQUALITY.trim_end().to_owned()),
        }
    }

    fn data(&mut self, data: &Data, with_kinds: bool) -> Hs {
        let mut head = Hs::from(data.name.base);
        for (parameter, kind) in data.parameters.iter().zip(&data.kinds.parameters) {
            head = head.applied_to([match kind.as_ref().filter(|_| with_kinds) {
                Some(kind) => Hs::from(parameter.name).annotated(self.ty(kind)),
                None => parameter.name.into(),
            }]);
        }
        let keyword = if data.is_newtype { DataKeyword::Newtype } else { DataKeyword::Data };
        let constructors = data.constructors.iter().map(|constructor| self.constructor(constructor)).collect();
        Hs::data(keyword, head, constructors).documented(&data.summary)
    }

    fn constructor(&mut self, constructor: &DataConstructor) -> Hs {
        let quantifier = Hs::quantifier(constructor.existentials.iter().map(|binder| binder.name.into()));
        let context = Hs::context(constructor.context.iter().map(|constraint| self.ty(constraint)).collect());
        let fields = constructor.fields.iter().map(|field| match field.is_strict {
            true => self.ty(&field.ty).strict(),
            false => self.ty(&field.ty),
        });
        hs![quantifier, context, Hs::from(constructor.name.base).applied_to(fields)]
    }

    /// Neither function may be inlined before the rule has had the early phases to itself.
    fn fusion(&mut self, Fusion { fold, build, variables, left, right, ty }: &Fusion) -> Hs {
        let binders = variables.iter().map(|(variable, ty)| match ty {
            Some(ty) => self.expr(variable).annotated(self.ty(ty)),
            None => self.expr(variable),
        });
        let binders = hs![Hs::from("forall").applied_to(binders), "."];
        let (left, mut right) = (self.expr(left), self.expr(right));
        if let Some(ty) = ty {
            right = Hs::signature(right.at(Precedence::Operand), self.ty(ty));
        }
        let title = Hs::string(&format!("{fold}/{build}"));
        Hs::lines([
            Hs::pragma("NOINLINE [0]", fold.base.into()),
            Hs::pragma("INLINE [1]", build.base.into()),
            hs!["{-# RULES ", title, Hs::block(2, [binders, Hs::clause(left, right), "#-}".into()])],
        ])
    }
}

pub fn extensions(project: &Project, declaration: &Declaration) -> BTreeSet<&'static str> {
    let mut found = BTreeSet::new();
    match declaration {
        Declaration::Function(function) => {
            let (_, context, body) = function.ty.split_forall();
            context.iter().for_each(|constraint| for_constraint(constraint, &mut found));
            context.iter().chain([body]).for_each(|ty| for_type(project, ty, &mut found));
            function.visit(&mut |part| {
                if let Expr::Name(Reference::Global(name)) = part {
                    let constructor = project.constructor(*name);
                    found.extend(constructor.filter(|constructor| constructor.refines()).map(|_| "GADTs"));
                    found.extend(name.base.ends_with('#').then_some("MagicHash"));
                }
            });
        }
        Declaration::Data(data) => {
            found.extend(data.kinds.are_needed.then_some("KindSignatures"));
            for kind in data.kinds.parameters.iter().flatten() {
                let is_promoted = |name: Name| name != known::star() && name != builtin::arrow();
                let has_promoted = kind.any(&mut |part| matches!(part, Type::Con(name) if is_promoted(*name)));
                found.extend(has_promoted.then_some("DataKinds"));
                found.extend((!kind.free_variables().is_empty()).then_some("PolyKinds"));
            }
            found.extend(equates_higher_kinds(data).then_some("PolyKinds"));
            for DataConstructor { existentials, context, fields, .. } in &data.constructors {
                found.extend((!existentials.is_empty() || !context.is_empty()).then_some("ExistentialQuantification"));
                context.iter().for_each(|constraint| for_constraint(constraint, &mut found));
                context.iter().chain(fields.iter().map(|f| &f.ty)).for_each(|ty| for_type(project, ty, &mut found));
            }
        }
        Declaration::Equality => found.extend(["GADTs"]),
        // Its types are those of the fold and the build.
        Declaration::Fusion(_) => {}
    }
    found
}

/// Whether a field is an `Eql` on a parameter whose kind is not `*`.
fn equates_higher_kinds(data: &Data) -> bool {
    let star = Some(Type::Con(known::star()));
    let mut higher = data.parameters.iter().zip(&data.kinds.parameters).filter(|(_, kind)| **kind != star);
    higher.any(|(parameter, _)| {
        data.constructors.iter().flat_map(|constructor| &constructor.fields).any(|field| {
            field.ty.head_name() == Some(Name::new(&data.name.module, "Eql"))
                && field.ty.spine().1.contains(&&parameter.to_type())
        })
    })
}

fn for_constraint(constraint: &Type, found: &mut BTreeSet<&'static str>) {
    let is_simple = |argument: &&Type| matches!(argument.spine().0, Type::Var(_));
    found.extend((!constraint.spine().1.iter().all(is_simple)).then_some("FlexibleContexts"));
    found.extend(matches!(constraint.spine().0, Type::Var(_)).then_some("ConstraintKinds"));
}

fn for_type(project: &Project, ty: &Type, found: &mut BTreeSet<&'static str>) {
    ty.visit(|part| match part {
        Type::Forall(scheme) => {
            found.insert("RankNTypes");
            scheme.context.iter().for_each(|constraint| for_constraint(constraint, found));
        }
        Type::Con(name) if *name == builtin::equality() => found.extend(["GADTs", "TypeOperators"]),
        Type::Con(name) | Type::Family(name, _) | Type::Promoted(name) if *name != builtin::arrow() => {
            found.extend(matches!(part, Type::Promoted(_)).then_some("DataKinds"));
            found.extend(is_operator(&name.base).then_some("TypeOperators"));
            found.extend(name.base.ends_with('#').then_some("MagicHash"));
            let may_generalise =
                project.home_of(*name).is_none_or(|home| home.source.extensions.has(Extension::PolyKinds));
            let is_poly_kinded =
                may_generalise && project.data_type(*name).is_some() && !project.kind_of(*name).is_haskell98();
            found.extend(is_poly_kinded.then_some("PolyKinds"));
        }
        Type::Literal(_) => found.extend(["DataKinds"]),
        _ => {}
    });
}
