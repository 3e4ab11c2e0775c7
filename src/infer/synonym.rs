//! Pattern synonyms. One that provides equations holds witnesses, as a constructor does.

use super::checker::{Checker, Site};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::project::Project;
use crate::proof::Witness;
use crate::syntax::visit::Node;
use crate::syntax::{DeclKind, Ident, Name, Namespace, PatternSynonym, TypeExpr, TypeKind};
use crate::types::{Binder, Constructor, Equation, EquationOrigin, Field, Type};

pub struct SynonymType {
    pub constructor: Constructor,
    /// The constraints that matching needs; those that it provides are the constructor's.
    pub required: Vec<Type>,
}

/// Splits `forall universals. required => forall existentials. provided => fields -> result`.
pub fn synonym_type(project: &Project, name: Name, signature: &Type) -> SynonymType {
    let decls = project.declarations(Namespace::Value, name).map(|(_, decls)| decls).unwrap_or_default();
    let (mut definition, mut requires_nothing) = (None, false);
    for decl in &decls {
        match &decl.kind {
            DeclKind::PatternSynonym(synonym) if synonym.name.base == name.base => definition = Some(synonym),
            DeclKind::PatternSignature(names, ty) if names.iter().any(|signed| signed.base == name.base) => {
                requires_nothing = has_empty_context(ty);
            }
            _ => {}
        }
    }
    let (outer, mut required, rest) = signature.split_forall();
    let (inner, mut provided, mut result) = rest.split_forall();
    // In a `Type`, an empty first context has left no trace.
    if requires_nothing && provided.is_empty() {
        std::mem::swap(&mut required, &mut provided);
    }
    let mut fields = Vec::new();
    while definition.is_none_or(|synonym| fields.len() < synonym.parameters.len())
        && let Some((ty, rest)) = result.as_function()
    {
        let label = definition.filter(|synonym| synonym.is_record).map(|synonym| synonym.parameters[fields.len()].base);
        fields.push(Field { label, ty: ty.clone(), is_strict: false });
        result = rest;
    }
    let is_universal = |binder: &&Binder| required.iter().chain([result]).any(|ty| ty.contains(&binder.to_type()));
    let (universals, existentials): (Vec<&Binder>, Vec<&Binder>) = outer.iter().chain(inner).partition(is_universal);
    let equations = provided.iter().enumerate().filter_map(|(position, constraint)| {
        let (left, right) = constraint.as_equality()?;
        Some(Equation { left: left.clone(), right: right.clone(), origin: EquationOrigin::Context(position) })
    });
    let constructor = Constructor {
        name,
        data_type: name,
        written_variables: universals.iter().chain(&existentials).map(|binder| (binder.name, binder.name)).collect(),
        universals: universals.into_iter().cloned().collect(),
        kind_variables: Vec::new(),
        existentials: existentials.into_iter().cloned().collect(),
        equations: equations.collect(),
        context: provided.iter().filter(|constraint| constraint.as_equality().is_none()).cloned().collect(),
        fields,
        result: result.clone(),
    };
    SynonymType { constructor, required: required.to_vec() }
}

fn has_empty_context(signature: &TypeExpr) -> bool {
    match &signature.kind {
        TypeKind::Forall(_, inner) => has_empty_context(inner),
        TypeKind::Qualified(context, _) => context.constraints().is_empty(),
        _ => false,
    }
}

impl<'p> Checker<'_, 'p> {
    pub fn check_synonym(&mut self, synonym: &'p PatternSynonym) -> Result<()> {
        if self.written_signature(synonym.name.base).is_none() {
            let message = format!("the pattern synonym `{}` needs a signature", synonym.name);
            return Err(Diagnostic::new(Code::Unsupported, message)
                .at(synonym.head, "its type says which equations it passes on")
                .help("add the signature that `-Wmissing-pattern-synonym-signatures` prints"));
        }
        let (declared, required) = self.constructor_of(&synonym.name)?;
        self.here.level += 1;
        let universals = self.skolems_for(&declared.universals);
        for binder in &declared.universals {
            self.bind_type_variable(binder.name, universals.apply(&binder.to_type()));
        }
        self.assume(required.iter().map(|constraint| universals.apply(constraint)).collect(), Vec::new());
        let result = universals.apply(&declared.result);
        self.scoped(|this| {
            this.pattern(&synonym.pattern, &result)?;
            let mut types = universals.clone();
            types.extend(this.fresh_for(&declared.existentials));
            for (parameter, field) in synonym.parameters.iter().zip(&declared.fields) {
                let binds = |pattern: &&crate::syntax::Pat| {
                    pattern.binder().is_some_and(|name| name.target == parameter.target)
                };
                let binder = synonym.pattern.descendants().into_iter().find(binds);
                if let Some((binder, variable)) = binder.zip(this.variables.get(&parameter.target).cloned()) {
                    this.meet(variable.ty, types.apply(&field.ty), Site::Pattern(binder.id), binder.span);
                }
            }
            for (index, equation) in declared.equations.iter().enumerate() {
                let site = Site::Witness(synonym.pattern.id, index, declared.name);
                this.meet(types.apply(&equation.left), types.apply(&equation.right), site, synonym.head);
            }
            Ok(())
        })?;
        synonym.builder.iter().try_for_each(|clause| {
            self.scoped(|this| {
                this.here.level += 1;
                let mut types = universals.clone();
                types.extend(this.skolems_for(&declared.existentials));
                let equations = declared.equations.iter().enumerate().map(|(index, equation)| {
                    let witness =
                        Witness { pattern: clause.builder_id(), index, constructor: declared.name, span: clause.span };
                    (
                        this.is_witnessed(declared.name).then_some(witness),
                        types.apply(&equation.left),
                        types.apply(&equation.right),
                    )
                });
                this.assume(
                    declared.context.iter().map(|constraint| types.apply(constraint)).collect(),
                    equations.collect(),
                );
                let parameters: Vec<Type> = declared.fields.iter().map(|field| types.apply(&field.ty)).collect();
                this.clause(clause, &parameters, &result)
            })
        })
    }

    /// The type of a synonym without a signature, and those of its fields if it is a record.
    pub fn infer_synonym(&mut self, synonym: &'p PatternSynonym) -> Result<Vec<(Name, Type)>> {
        let itself = Node::Pat(&synonym.pattern).patterns().filter_map(|pattern| pattern.constructor());
        if itself.map(|name| name.target).any(|target| target == synonym.name.target) {
            return Err(
                Diagnostic::new(Code::Type, "a pattern synonym is defined in terms of itself").at(synonym.head, "")
            );
        }
        let (matched, fields) = self.scoped(|this| {
            this.here.level += 1;
            let matched = this.fresh();
            this.lazy_pattern(&synonym.pattern, &matched)?;
            let type_of = |name: &Ident| this.variables.get(&name.target).map(|variable| variable.ty.clone());
            Ok((matched, synonym.parameters.iter().filter_map(type_of).collect::<Vec<_>>()))
        })?;
        self.solve_groups_from(0)?;
        let mut types = vec![Type::curried(fields.iter().cloned(), matched.clone())];
        types.extend(
            fields.into_iter().filter(|_| synonym.is_record).map(|field| Type::function(matched.clone(), field)),
        );
        let names = [&synonym.name].into_iter().chain(&synonym.parameters).map(|name| self.module.name_of(name.base));
        let (names, constraints): (Vec<Name>, _) = (names.collect(), std::mem::take(&mut self.residual));
        Ok(names.into_iter().zip(self.generalise(&types, constraints, false)).collect())
    }
}
