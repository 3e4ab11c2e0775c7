//! Reduces a GADT to a nested type over `Lan`, with the isomorphism between the two.
//!
//! ```haskell
//! data Fin n where Fs :: Fin n -> Fin (S n)
//! data NestedFin n = NestedFs (Lan S NestedFin n)
//! ```

use super::{RecursiveGroup, types_of};
use crate::derive::code::{CodeClause, CodeExpr, Data, DataConstructor, Declaration, Function, Reference, or_absurd};
use crate::derive::poly::Specialiser;
use crate::derive::refusal::{RefusalSite, Underivable};
use crate::derive::support;
use crate::source::Word;
use crate::types::{Binder, Constructor, Equation, EquationOrigin, Field, Type};

/// What one constructor gives rise to.
struct Reduced {
    constructor: DataConstructor,
    /// The type that holds its fields under `Lan`, if one is needed.
    contents: Option<Data>,
    to: CodeClause,
    from: CodeClause,
}

/// The equation `along variable ~ index`.
struct KanIndex<'c> {
    position: usize,
    along: &'c Type,
    variable: Word,
    index: &'c Type,
}

impl RecursiveGroup<'_> {
    pub fn nested_package(&mut self, specialiser: &mut Specialiser) -> Result<Vec<Declaration>, Underivable> {
        self.with_context(|group| {
            let mut declarations = vec![Declaration::Equality];
            for (member, data) in group.members.iter().enumerate() {
                let reduced = data.constructors.iter().map(|constructor| group.reduced(specialiser, constructor));
                declarations.extend(group.nested_type(member, reduced.collect::<Result<_, _>>()?));
            }
            Ok(declarations)
        })
    }

    fn nested_type(&self, member: usize, reduced: Vec<Reduced>) -> Vec<Declaration> {
        let (subject, parameters) = (self.members[member].name, self.parameters(member));
        let [name, to, from] = ["Nested", "toNested", "fromNested"].map(|prefix| self.name(prefix, subject, ""));
        let (shown, arguments) = (Type::Con(subject), types_of(&parameters));
        let conversion = |name, summary, [source, target]: [_; 2], clauses| {
            let [source, target] = [source, target].map(|head| Type::Con(head).applied(arguments.clone()));
            let ty = self.constrained(&arguments, Type::function(source, target));
            let clauses = or_absurd(clauses, Vec::new());
            Declaration::Function(Function { name: Reference::Global(name), summary, ty, clauses })
        };
        let (there, back) = reduced.iter().map(|each| (each.to.clone(), each.from.clone())).unzip();
        let conversions = [
            conversion(
                to,
                format!("From @{shown}@ to the nested type. Its inverse is '{from}'."),
                [subject, name],
                there,
            ),
            conversion(
                from,
                format!("From the nested type to @{shown}@. Its inverse is '{to}'."),
                [name, subject],
                back,
            ),
        ];
        let (constructors, contents): (_, Vec<_>) =
            reduced.into_iter().map(|each| (each.constructor, each.contents)).unzip();
        let summary = format!("@{shown}@ as a nested type, whose constructors refine nothing.");
        let nested = Data { name, summary, is_newtype: false, parameters, constructors };
        [nested].into_iter().chain(contents.into_iter().flatten()).map(Declaration::Data).chain(conversions).collect()
    }

    fn reduced(&self, specialiser: &mut Specialiser, original: &Constructor) -> Result<Reduced, Underivable> {
        let values = CodeExpr::locals("x", original.fields.len());
        let (mut fields, mut there, mut back) = (Vec::new(), Vec::new(), Vec::new());
        for (position, (field, value)) in original.fields.iter().zip(&values).enumerate() {
            let (holes, occurrences) = self.holes_of_layer(&field.ty);
            let name = |prefix, member: usize| self.name(prefix, self.members[member].name, "");
            for (prefix, results) in [("toNested", &mut there), ("fromNested", &mut back)] {
                let terms = occurrences.iter().map(|each| (CodeExpr::global(name(prefix, each.member)), each.missing));
                let (site, environment) = (RefusalSite::field(original.name, position), self.environment(original));
                let term = self.map_field(specialiser, site, (&holes, terms.collect()), &environment)?;
                results.push(term.apply(value.clone()));
            }
            let nested =
                occurrences.into_iter().map(|each| Type::Con(name("Nested", each.member)).applied(each.arguments));
            fields.push(Field { label: None, ty: holes.filled(&nested.collect::<Vec<_>>()), ..field.clone() });
        }

        let name = self.name("Nested", original.name, "");
        let extension = self.extension(original);
        let is_witnessed = |position: &usize| extension.as_ref().is_none_or(|each| each.position != *position);
        let equations = original.equations.iter().enumerate().filter(|(position, _)| is_witnessed(position));
        let witnesses: Vec<Field> = equations.map(|(_, equation)| super::functor::witness(equation)).collect();
        let head = CodeExpr::call(name, vec![CodeExpr::global(support::refl()); witnesses.len()]);
        let mut constructor = DataConstructor {
            name,
            existentials: self.existentials(original),
            context: original.context.clone(),
            fields: witnesses,
        };
        let mut contents = None;
        match &extension {
            Some(extension) => contents = self.extend(original, extension, &mut constructor, fields),
            None => constructor.fields.extend(fields),
        }
        let built = |values: Vec<CodeExpr>| match (&extension, &contents) {
            (None, _) => head.clone().applied(values),
            (Some(_), None) => head.clone().apply(CodeExpr::call(support::lan(), values)),
            (Some(_), Some(Data { name, .. })) => {
                head.clone().apply(CodeExpr::call(support::lan(), [CodeExpr::call(*name, values)]))
            }
        };
        let to = CodeClause { patterns: vec![CodeExpr::call(original.name, values.clone())], body: built(there) };
        let from = CodeClause { patterns: vec![built(values)], body: CodeExpr::call(original.name, back) };
        Ok(Reduced { constructor, contents, to, from })
    }

    /// The last index that applies something to a hidden variable which no other part of the result mentions.
    fn extension<'c>(&self, constructor: &'c Constructor) -> Option<KanIndex<'c>> {
        let existentials = self.existentials(constructor);
        let mentions = |variable: &Type| {
            let mut count = 0;
            for Equation { left, right, .. } in &constructor.equations {
                [left, right].into_iter().for_each(|side| side.visit(|part| count += usize::from(part == variable)));
            }
            count
        };
        // A kind that the constructor hides would have to vary in the recursion between the two new types.
        let mut kinds =
            existentials.iter().flat_map(|binder| &binder.kind).flat_map(|kind| kind.to_type().free_variables());
        if kinds.any(|name| !self.kinds.variables.contains(&name)) {
            return None;
        }
        constructor.equations.iter().enumerate().rev().find_map(|(position, equation)| {
            let (Type::App(along, last), EquationOrigin::Index(_)) = (&equation.left, equation.origin) else {
                return None;
            };
            let variable = existentials.iter().find(|binder| binder.to_type() == **last && mentions(last) == 1)?.name;
            Some(KanIndex { position, along, variable, index: &equation.right })
        })
    }

    /// Gives `constructor` one field for all of `fields`. Unless that is a single type applied to the variable, they
    /// need a type of their own.
    fn extend(
        &self,
        original: &Constructor,
        &KanIndex { along, variable, index, .. }: &KanIndex,
        constructor: &mut DataConstructor,
        fields: Vec<Field>,
    ) -> Option<Data> {
        let (context, bound) = (std::mem::take(&mut constructor.context), Type::Var(variable));
        constructor.existentials.retain(|binder| binder.name != variable);
        let mut add = |contents: Type| {
            let ty = Type::Con(support::lan()).applied([along.clone(), contents, index.clone()]);
            constructor.fields.push(Field { label: None, ty, is_strict: false });
        };
        if let ([Field { ty: Type::App(contents, last), is_strict: false, .. }], []) = (&fields[..], &context[..])
            && **last == bound
            && !contents.contains(&bound)
            && contents.forall_depth() == 0
        {
            add(Type::clone(contents));
            return None;
        }
        let used =
            Type::tuple(fields.iter().map(|field| field.ty.clone()).chain(context.clone()).collect()).free_variables();
        let (last, mut parameters): (Vec<Binder>, Vec<Binder>) =
            self.kinds.constructors[&original.name].iter().cloned().partition(|binder| binder.name == variable);
        parameters.retain(|binder| used.contains(&binder.name));
        let name = self.name("", original.name, "Fields");
        add(Type::Con(name).applied(types_of(&parameters)));
        Some(Data {
            name,
            summary: format!("The fields of '{}', at the index that it hides.", constructor.name),
            is_newtype: false,
            parameters: [parameters, last].concat(),
            constructors: vec![DataConstructor { name, existentials: Vec::new(), context, fields }],
        })
    }
}
