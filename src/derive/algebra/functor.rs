//! The higher-order base functor of a type, in the form of a left Kan extension: each refined index
//! becomes existentials and an equality. With it come its map and its fixed point.

use super::{RecursiveGroup, types_of};
use crate::derive::code::{CodeClause, CodeExpr, Data, DataConstructor, Declaration, Function, Reference, or_absurd};
use crate::derive::poly::Specialiser;
use crate::derive::refusal::{RefusalSite, Underivable};
use crate::derive::support;
use crate::syntax::Name;
use crate::types::{Binder, Constructor, Equation, Field, Type};

/// What one constructor gives rise to.
struct Layer {
    constructor: DataConstructor,
    map: CodeClause,
    /// The same value, built by the original constructor and by the base functor's.
    rolled: CodeExpr,
    unrolled: CodeExpr,
}

impl RecursiveGroup<'_> {
    pub fn functor_package(&mut self, specialiser: &mut Specialiser) -> Result<Vec<Declaration>, Underivable> {
        self.with_context(|group| group.base_functors(specialiser))
    }

    fn base_functors(&self, specialiser: &mut Specialiser) -> Result<Vec<Declaration>, Underivable> {
        let carriers = self.carriers(&mut self.variables(), "r");
        let mut declarations = Vec::new();
        if self.constructors().any(|constructor| constructor.refines()) {
            declarations.push(Declaration::Equality);
        }
        for (member, data) in self.members.iter().enumerate() {
            let layers = data.constructors.iter().map(|constructor| self.layer(specialiser, constructor, &carriers));
            let layers = layers.collect::<Result<Vec<_>, _>>()?;
            let functions = [self.hfmap(member, &layers)].into_iter().chain(self.roll_and_unroll(member, &layers));
            let mut parameters = self.parameters(member);
            parameters.splice(self.fixed..self.fixed, carriers.clone());
            declarations.push(Declaration::Data(Data {
                name: self.name("", data.name, "F"),
                summary: format!("One layer of @{}@, with its recursion left open.", Type::Con(data.name)),
                is_newtype: false,
                parameters,
                constructors: layers.into_iter().map(|layer| layer.constructor).collect(),
            }));
            declarations.extend(functions.map(Declaration::Function));
        }
        declarations.extend((0..self.members.len()).flat_map(|member| self.fixed_point(member)));
        declarations.extend(self.hfunctor());
        Ok(declarations)
    }

    /// The arguments of `hfmap`, one for each member.
    fn transformations(&self) -> Vec<CodeExpr> {
        if self.members.len() == 1 { vec![CodeExpr::local("onR")] } else { CodeExpr::locals("onR", self.members.len()) }
    }

    /// The base functor of `member` at these carriers and arguments.
    pub(super) fn base(&self, member: usize, carriers: impl IntoIterator<Item = Type>, arguments: &[Type]) -> Type {
        let (fixed, indices) = arguments.split_at(self.fixed);
        let functor = Type::Con(self.name("", self.members[member].name, "F"));
        functor.applied(fixed.to_vec()).applied(carriers).applied(indices.to_vec())
    }

    fn layer(
        &self,
        specialiser: &mut Specialiser,
        original: &Constructor,
        carriers: &[Binder],
    ) -> Result<Layer, Underivable> {
        let name = self.name("", original.name, "F");
        let mut fields: Vec<Field> = original.equations.iter().map(witness).collect();
        let (proofs, values) = (CodeExpr::locals("p", fields.len()), CodeExpr::locals("x", original.fields.len()));
        let (transformations, environment) = (self.transformations(), self.environment(original));
        let mut mapped = CodeExpr::call(name, proofs.clone());
        for (position, (field, value)) in original.fields.iter().zip(&values).enumerate() {
            let (holes, occurrences) = self.holes_of_layer(&field.ty);
            let terms = occurrences.iter().map(|each| (transformations[each.member].clone(), each.missing)).collect();
            let site = RefusalSite::field(original.name, position);
            mapped =
                mapped.apply(self.map_field(specialiser, site, (&holes, terms), &environment)?.apply(value.clone()));
            let opened: Vec<Type> =
                occurrences.into_iter().map(|each| self.carried(&carriers[each.member], &each.arguments)).collect();
            fields.push(Field { label: None, ty: holes.filled(&opened), is_strict: field.is_strict });
        }
        let reflexive = vec![CodeExpr::global(support::refl()); proofs.len()];
        let pattern = CodeExpr::call(name, proofs).applied(values.clone());
        let (existentials, context) = (self.existentials(original), original.context.clone());
        Ok(Layer {
            constructor: DataConstructor { name, existentials, context, fields },
            map: CodeClause { patterns: [transformations, vec![pattern]].concat(), body: mapped },
            rolled: CodeExpr::call(original.name, values.clone()),
            unrolled: CodeExpr::call(name, reflexive).applied(values),
        })
    }

    fn hfmap(&self, member: usize, layers: &[Layer]) -> Function {
        let (subject, arguments) = (self.members[member].name, types_of(&self.parameters(member)));
        let mut variables = self.variables();
        let [from, to] = ["r", "s"].map(|stem| types_of(&self.carriers(&mut variables, stem)));
        let transformations = from.iter().zip(&to).enumerate().map(|(each, (from, to))| {
            let indices = self.indices(&mut variables.clone(), each);
            let at = |carrier: &Type| carrier.clone().applied(types_of(&indices));
            let mut context = self.context_at(&[&arguments[..self.fixed], &types_of(&indices)].concat());
            context.retain(|constraint| indices.iter().any(|index| constraint.contains(&index.to_type())));
            Type::forall(indices.clone(), context, Type::function(at(from), at(to)))
        });
        let mut parameters: Vec<Type> = transformations.collect();
        parameters.push(self.base(member, from, &arguments));
        let functor = self.name("", subject, "F");
        Function {
            name: Reference::Global(self.name("hfmap", subject, "")),
            summary: format!("Maps a natural transformation over the recursive positions of '{functor}'."),
            ty: self.constrained(&arguments, Type::curried(parameters.into_iter(), self.base(member, to, &arguments))),
            clauses: or_absurd(layers.iter().map(|layer| layer.map.clone()).collect(), self.transformations()),
        }
    }

    /// For each member, the type that `head` gives for it, at the arguments that the carriers do not take.
    fn closed(&self, head: impl Fn(Name) -> Name, arguments: &[Type]) -> Vec<Type> {
        self.members.iter().map(|each| Type::Con(head(each.name)).applied(arguments[..self.fixed].to_vec())).collect()
    }

    fn roll_and_unroll(&self, position: usize, layers: &[Layer]) -> [Function; 2] {
        let member = &self.members[position];
        let (subject, arguments) = (Type::Con(member.name), types_of(&member.parameters));
        let whole = subject.clone().applied(arguments.clone());
        let layer = self.base(position, self.closed(|name| name, &arguments), &arguments);
        let [roll, unroll] = ["roll", "unroll"].map(|prefix| self.name(prefix, member.name, ""));
        let clause = |from: &CodeExpr, to: &CodeExpr| CodeClause { patterns: vec![from.clone()], body: to.clone() };
        [
            Function {
                name: Reference::Global(roll),
                summary: format!("The initial algebra: makes @{subject}@ of one layer. Its inverse is '{unroll}'."),
                ty: Type::function(layer.clone(), whole.clone()),
                clauses: or_absurd(
                    layers.iter().map(|each| clause(&each.unrolled, &each.rolled)).collect(),
                    Vec::new(),
                ),
            },
            Function {
                name: Reference::Global(unroll),
                summary: format!("The outermost layer of @{subject}@. Its inverse is '{roll}'."),
                ty: Type::function(whole, layer),
                clauses: or_absurd(
                    layers.iter().map(|each| clause(&each.rolled, &each.unrolled)).collect(),
                    Vec::new(),
                ),
            },
        ]
    }

    fn fixed_point(&self, position: usize) -> [Declaration; 3] {
        let member = &self.members[position];
        let name = |prefix: &str| self.name(prefix, member.name, "");
        let of_each = |prefix| self.members.iter().map(move |each| self.name(prefix, each.name, ""));
        let (subject, arguments, x) = (Type::Con(member.name), types_of(&member.parameters), CodeExpr::local("x"));
        let [whole, fixed] = [member.name, name("Fix")].map(|head| Type::Con(head).applied(arguments.clone()));
        let conversion =
            |from: &Type, to: &Type| self.constrained(&arguments, Type::function(from.clone(), to.clone()));
        let inside =
            |prefix, layer: CodeExpr| CodeExpr::call(name("hfmap"), of_each(prefix).map(CodeExpr::global)).apply(layer);
        [
            Declaration::Data(Data::newtype(
                name("Fix"),
                format!("@{subject}@ again, as the fixed point of its base functor."),
                &self.parameters(position),
                self.base(position, self.closed(|each| self.name("Fix", each, ""), &arguments), &arguments),
            )),
            Declaration::Function(Function::simple(
                name("toFix"),
                format!("From @{subject}@ to the fixed point. Its inverse is '{}'.", name("fromFix")),
                conversion(&whole, &fixed),
                vec![x.clone()],
                CodeExpr::call(name("Fix"), [inside("toFix", CodeExpr::call(name("unroll"), [x.clone()]))]),
            )),
            Declaration::Function(Function::simple(
                name("fromFix"),
                format!("From the fixed point to @{subject}@. Its inverse is '{}'.", name("toFix")),
                conversion(&fixed, &whole),
                vec![CodeExpr::call(name("Fix"), [x.clone()])],
                CodeExpr::call(name("roll"), [inside("fromFix", x)]),
            )),
        ]
    }
}

pub(super) fn witness(Equation { left, right, .. }: &Equation) -> Field {
    Field { label: None, ty: Type::Con(support::eql()).applied([left.clone(), right.clone()]), is_strict: false }
}
