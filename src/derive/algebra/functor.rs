//! The higher-order base functor of a type, in the form of a left Kan extension: each refined index
//! becomes existentials and an equality. With it come its map and its fixed point.

use super::kinds::{parameter_kinds, whole_kind};
use super::{Group, types_of};
use crate::derive::code::{Clause, Data, DataConstructor, Declaration, Expr, Function, Kinds, Reference, or_absurd};
use crate::derive::poly::Specialiser;
use crate::derive::refusal::{Refusal, Site};
use crate::syntax::Name;
use crate::types::{Binder, Constructor, DataType, Equation, Field, Type};

/// What one constructor gives rise to.
struct Layer {
    constructor: DataConstructor,
    map: Clause,
    /// The same value, built by the original constructor and by the base functor's.
    rolled: Expr,
    unrolled: Expr,
}

impl Group<'_> {
    pub fn functor_package(&self, specialiser: &mut Specialiser) -> Result<Vec<Declaration>, Refusal> {
        let carriers = self.carriers(&mut self.variables(), "r");
        let carrier_kinds: Vec<_> =
            self.members.iter().map(|each| whole_kind(&parameter_kinds(self.project, each))).collect();
        let mut declarations = Vec::new();
        if self.constructors().any(|constructor| constructor.refines()) {
            declarations.push(Declaration::Equality);
        }
        for member in &self.members {
            let layers = member.constructors.iter().map(|constructor| self.layer(specialiser, constructor, &carriers));
            let layers = layers.collect::<Result<Vec<_>, _>>()?;
            let functions = [self.hfmap(member, &layers)].into_iter().chain(self.roll_and_unroll(member, &layers));
            let functions: Vec<_> = functions.map(Declaration::Function).collect();
            let fields = || layers.iter().flat_map(|layer| &layer.constructor.fields);
            let is_used = |carrier: &Binder| fields().any(|field| field.ty.contains(&carrier.to_type()));
            declarations.push(Declaration::Data(Data {
                name: self.name("", member.name, "F"),
                summary: format!("One layer of @{}@, with its recursion left open.", Type::Con(member.name)),
                is_newtype: false,
                parameters: [&carriers[..], &member.parameters].concat(),
                kinds: Kinds {
                    parameters: [carrier_kinds.clone(), parameter_kinds(self.project, member)].concat(),
                    are_needed: self.has_higher_kinds()
                        || !carriers.iter().all(is_used) && !member.parameters.is_empty(),
                },
                constructors: layers.into_iter().map(|layer| layer.constructor).collect(),
            }));
            declarations.extend(functions);
            declarations.extend(self.fixed_point(member));
        }
        Ok(declarations)
    }

    /// The arguments of `hfmap`, one for each member.
    fn transformations(&self) -> Vec<Expr> {
        if self.members.len() == 1 { vec![Expr::local("onR")] } else { Expr::locals("onR", self.members.len()) }
    }

    /// The base functor of `member` at these carriers and arguments.
    fn base(&self, member: &DataType, carriers: impl IntoIterator<Item = Type>, arguments: &[Binder]) -> Type {
        Type::Con(self.name("", member.name, "F")).applied(carriers).applied(types_of(arguments))
    }

    fn layer(
        &self,
        specialiser: &mut Specialiser,
        original: &Constructor,
        carriers: &[Binder],
    ) -> Result<Layer, Refusal> {
        let name = self.name("", original.name, "F");
        let witness = |equation: &Equation| Field {
            label: None,
            ty: Type::Con(Name::new(&self.module, "Eql")).applied([equation.left.clone(), equation.right.clone()]),
            is_strict: false,
        };
        let mut fields: Vec<Field> = original.equations.iter().map(witness).collect();
        let (proofs, values) = (Expr::locals("p", fields.len()), Expr::locals("x", original.fields.len()));
        let (transformations, environment) = (self.transformations(), self.environment(original));
        let mut mapped = Expr::call(name, proofs.clone());
        for (position, (field, value)) in original.fields.iter().zip(&values).enumerate() {
            let (holes, occurrences) = self.holes(&field.ty);
            let terms = occurrences.iter().map(|each| (transformations[each.member].clone(), each.missing)).collect();
            let site = Site { constructor: original.name, field: Some(position) };
            mapped =
                mapped.apply(self.map_field(specialiser, site, (&holes, terms), &environment)?.apply(value.clone()));
            let opened: Vec<Type> =
                occurrences.into_iter().map(|each| carriers[each.member].to_type().applied(each.arguments)).collect();
            fields.push(Field { label: None, ty: holes.filled(&opened), is_strict: field.is_strict });
        }
        let reflexive = vec![Expr::global(Name::new(&self.module, "Refl")); proofs.len()];
        let pattern = Expr::call(name, proofs).applied(values.clone());
        let (existentials, context) = (original.existentials.clone(), original.context.clone());
        Ok(Layer {
            constructor: DataConstructor { name, existentials, context, fields },
            map: Clause { patterns: [transformations, vec![pattern]].concat(), body: mapped },
            rolled: Expr::call(original.name, values.clone()),
            unrolled: Expr::call(name, reflexive).applied(values),
        })
    }

    fn hfmap(&self, member: &DataType, layers: &[Layer]) -> Function {
        let mut variables = self.variables();
        let [from, to] = ["r", "s"].map(|stem| types_of(&self.carriers(&mut variables, stem)));
        let transformations = self.members.iter().zip(from.iter().zip(&to)).map(|(each, (from, to))| {
            let indices = self.indices(&mut variables.clone(), each);
            let at = |carrier: &Type| carrier.clone().applied(types_of(&indices));
            Type::forall(indices.clone(), self.functor_context(&types_of(&indices)), Type::function(at(from), at(to)))
        });
        let mut parameters: Vec<Type> = transformations.collect();
        parameters.push(self.base(member, from, &member.parameters));
        let ty = Type::curried(parameters.into_iter(), self.base(member, to, &member.parameters));
        Function {
            name: Reference::Global(self.name("hfmap", member.name, "")),
            summary: format!(
                "Maps a natural transformation over the recursive positions of '{}'.",
                self.name("", member.name, "F")
            ),
            ty: Type::forall(Vec::new(), self.functor_context(&types_of(&member.parameters)), ty),
            clauses: or_absurd(layers.iter().map(|layer| layer.map.clone()).collect(), self.transformations()),
        }
    }

    fn roll_and_unroll(&self, member: &DataType, layers: &[Layer]) -> [Function; 2] {
        let subject = Type::Con(member.name);
        let whole = subject.clone().applied(types_of(&member.parameters));
        let layer = self.base(member, self.members.iter().map(|each| Type::Con(each.name)), &member.parameters);
        let [roll, unroll] = ["roll", "unroll"].map(|prefix| self.name(prefix, member.name, ""));
        let clause = |from: &Expr, to: &Expr| Clause { patterns: vec![from.clone()], body: to.clone() };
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

    fn fixed_point(&self, member: &DataType) -> [Declaration; 3] {
        let name = |prefix: &str| self.name(prefix, member.name, "");
        let of_each = |prefix| self.members.iter().map(move |each| self.name(prefix, each.name, ""));
        let (subject, arguments, x) = (Type::Con(member.name), types_of(&member.parameters), Expr::local("x"));
        let [whole, fixed] = [member.name, name("Fix")].map(|head| Type::Con(head).applied(arguments.clone()));
        let conversion = |from: &Type, to: &Type| {
            Type::forall(Vec::new(), self.functor_context(&arguments), Type::function(from.clone(), to.clone()))
        };
        let inside = |prefix, layer: Expr| Expr::call(name("hfmap"), of_each(prefix).map(Expr::global)).apply(layer);
        [
            Declaration::Data(Data::newtype(
                name("Fix"),
                format!("@{subject}@ again, as the fixed point of its base functor."),
                &member.parameters,
                self.base(member, of_each("Fix").map(Type::Con), &member.parameters),
                self.newtype_kinds(member),
            )),
            Declaration::Function(Function::simple(
                name("toFix"),
                format!("From @{subject}@ to the fixed point. Its inverse is '{}'.", name("fromFix")),
                conversion(&whole, &fixed),
                vec![x.clone()],
                Expr::call(name("Fix"), [inside("toFix", Expr::call(name("unroll"), [x.clone()]))]),
            )),
            Declaration::Function(Function::simple(
                name("fromFix"),
                format!("From the fixed point to @{subject}@. Its inverse is '{}'.", name("toFix")),
                conversion(&fixed, &whole),
                vec![Expr::call(name("Fix"), [x.clone()])],
                Expr::call(name("roll"), [inside("fromFix", x)]),
            )),
        ]
    }
}
