//! The text of the declarations other than functions, and the extensions that each needs.

use std::collections::BTreeSet;

use crate::derive::code::{Data, DataConstructor, Declaration, Expr, Fusion};
use crate::derive::known;
use crate::derive::print::{Doc, Printer, WIDTH, hanging};
use crate::project::Project;
use crate::source::Extension;
use crate::syntax::{Name, builtin, is_operator};
use crate::types::{Precedence, Type};

const EQUALITY: &str = include_str!("../../../haskell/derive/Eql.hs");

impl Printer<'_> {
    /// Under `PolyKinds` every kind is written, lest one be generalised that should not be.
    pub(super) fn declaration(&mut self, declaration: &Declaration, has_poly_kinds: bool) -> String {
        match declaration {
            Declaration::Function(function) => self.function(function),
            Declaration::Data(data) => self.data(data, has_poly_kinds || data.kinds.are_needed),
            Declaration::Fusion(fusion) => self.fusion(fusion),
            Declaration::Equality => EQUALITY.to_owned(),
        }
    }

    fn data(&mut self, data: &Data, with_kinds: bool) -> String {
        let keyword = if data.is_newtype { "newtype" } else { "data" };
        let mut text = format!("-- | {}\n{keyword} {}", data.summary, data.name);
        for (parameter, kind) in data.parameters.iter().zip(&data.kinds.parameters) {
            text += &match kind.as_ref().filter(|_| with_kinds) {
                Some(kind) => format!(" ({} :: {})", parameter.name, self.ty(kind, Precedence::Top)),
                None => format!(" {}", parameter.name),
            };
        }
        for (position, constructor) in data.constructors.iter().enumerate() {
            let line = Doc::text(if position == 0 { "  = " } else { "  | " }).append(self.constructor(constructor));
            text += &format!("\n{}", line.pretty(WIDTH));
        }
        text + "\n"
    }

    fn constructor(&mut self, constructor: &DataConstructor) -> Doc {
        let names: Vec<&str> = constructor.existentials.iter().map(|binder| binder.name.as_str()).collect();
        let forall = if names.is_empty() { String::new() } else { format!("forall {}. ", names.join(" ")) };
        let mut doc = Doc::text(format!("{forall}{}{}", self.context(&constructor.context), constructor.name));
        for field in &constructor.fields {
            let ty = match field.ty {
                Type::Forall(_) => Doc::text("(").append(self.type_doc(&field.ty).nest(1).group()).append(")"),
                _ => Doc::text(self.ty(&field.ty, Precedence::Argument)),
            };
            doc = doc.append(Doc::line().append(if field.is_strict { "!" } else { "" }).append(ty).nest(6));
        }
        doc.group()
    }

    /// Neither function may be inlined before the rule has had the early phases to itself.
    fn fusion(&mut self, Fusion { fold, build, variables, left, right, ty }: &Fusion) -> String {
        let mut binders = Doc::text("forall");
        for (variable, ty) in variables {
            let name = self.expression(variable, Precedence::Argument);
            let binder = match ty {
                Some(ty) => hanging(Doc::text(format!("({name} ::")), self.type_doc(ty).group()).append(")"),
                None => Doc::text(name),
            };
            binders = binders.append(Doc::line().append(binder).nest(2));
        }
        let [left, right] = [left, right].map(|side| Doc::text(self.expression(side, Precedence::Top)));
        let right = right.append(ty.as_ref().map(|ty| format!(" :: {}", self.ty(ty, Precedence::Top))));
        let rule = Doc::text(format!("{{-# RULES \"{fold}/{build}\""))
            .append(Doc::hardline().append(binders.append(".").group()).nest(2))
            .append(Doc::hardline().append(hanging(left.append(" ="), right)).nest(2));
        format!("{{-# NOINLINE [0] {fold} #-}}\n{{-# INLINE [1] {build} #-}}\n{}\n  #-}}\n", rule.pretty(WIDTH))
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
                if let Expr::Global(name) = part {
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
