//! Names, applications and records: the places where types are instantiated.

use std::sync::Arc;

use super::checker::{Checker, Site};
use super::synonym::synonym_type;
use super::top_level::RESTRICTED;
use crate::diagnostic::{Code, Diagnostic, Result, Span, unsupported};
use crate::syntax::{Expr, ExprKind, Fields, Ident, Name, Referent, TypeExpr};
use crate::types::{Constructor, EquationOrigin, Substitution, Type, ValueDefinition};

impl<'p> Checker<'_, 'p> {
    /// The type of a name or an application, instantiated.
    pub fn application(&mut self, expr: &'p Expr) -> Result<Type> {
        let ty = self.polymorphic_type(expr)?;
        let ty = self.instantiate(&ty, expr.id, expr.span);
        self.trace_use(expr, &ty);
        self.note_instance(expr, &ty);
        Ok(ty)
    }

    fn polymorphic_type(&mut self, expr: &'p Expr) -> Result<Type> {
        if let Some((name, definition)) =
            expr.as_name().and_then(|name| Some((name, self.module.source.macros().get(name.base.as_str())?)))
        {
            return self.macro_type(name, definition);
        }
        match &expr.kind {
            ExprKind::Name(name) if name.is_constructor() => self.construct(expr, name, &[]),
            ExprKind::Name(name) => self.variable(name),
            ExprKind::Paren(inner) => self.polymorphic_type(inner),
            ExprKind::App(function, argument) => self.apply(function, argument),
            ExprKind::TypeApp(function, argument) => match expr.type_applications() {
                (head @ Expr { kind: ExprKind::Name(name), .. }, arguments) if name.is_constructor() => {
                    self.construct(head, name, &arguments)
                }
                _ => {
                    let ty = self.polymorphic_type(function)?;
                    self.apply_to_type(&ty, argument, expr)
                }
            },
            // As in GHC, `f $ x` is typed as `f x`, so that `x` may be polymorphic.
            ExprKind::Infix { left, operator, right } if is_dollar(operator) => self.apply(left, right),
            ExprKind::Infix { left, operator, right } => {
                let (parameters, result) = self.operator(operator, 2)?;
                self.note_operation(expr, operator, &parameters[0]);
                self.check(left, &parameters[0])?;
                self.check(right, &parameters[1])?;
                Ok(result)
            }
            ExprKind::Typed(inner, written) => {
                let ty = self.signature(written)?;
                self.scoped(|this| {
                    let body = this.skolemise_signature(&ty, Some(written));
                    this.check(inner, &body)
                })?;
                Ok(ty)
            }
            _ => self.infer(expr),
        }
    }

    fn apply(&mut self, function: &'p Expr, argument: &'p Expr) -> Result<Type> {
        let ty = self.application(function)?;
        let (parameter, result) = self.split_function(&ty, Site::Expression(function.id), function.span);
        self.check(argument, &parameter)?;
        Ok(result)
    }

    pub fn split_function(&mut self, ty: &Type, site: Site, span: Span) -> (Type, Type) {
        let ty = if ty.as_function().is_some() { ty.clone() } else { self.metas.zonk(ty) };
        if let Some((parameter, result)) = ty.as_function() {
            return (parameter.clone(), result.clone());
        }
        let (parameter, result) = (self.fresh(), self.fresh());
        self.meet(ty, Type::function(parameter.clone(), result.clone()), site, span);
        (parameter, result)
    }

    /// The parameters and result of an operator. If it needs a cast, that goes on the operator alone.
    pub fn operator(&mut self, operator: &'p Expr, arity: usize) -> Result<(Vec<Type>, Type)> {
        let (mut parameters, mut rest) = (Vec::new(), self.application(operator)?);
        while parameters.len() < arity
            && let Some((parameter, result)) = self.instantiate(&rest, operator.id, operator.span).as_function()
        {
            parameters.push(parameter.clone());
            rest = result.clone();
        }
        if parameters.len() < arity {
            let actual = Type::curried(parameters.iter().cloned(), rest);
            parameters.resize_with(arity, || self.fresh());
            rest = self.fresh();
            self.meet_at(operator, actual, &Type::curried(parameters.iter().cloned(), rest.clone()));
        }
        Ok((parameters, rest))
    }

    fn apply_to_type(&mut self, ty: &Type, argument: &TypeExpr, whole: &Expr) -> Result<Type> {
        let mut ty = self.metas.resolve(ty).clone();
        while let Type::Forall(scheme) = &ty {
            let position = scheme.binders.iter().position(|binder| !binder.inferred);
            let (taken, rest) = scheme.binders.split_at(position.map_or(scheme.binders.len(), |at| at + 1));
            let mut chosen = self.fresh_for(taken);
            if let (Some(_), Some(binder)) = (position, taken.last()) {
                chosen.insert(binder.name, self.type_argument(argument)?);
                return Ok(chosen.apply(&Type::forall(rest.to_vec(), scheme.context.clone(), scheme.body.clone())));
            }
            scheme.context.iter().for_each(|constraint| self.want(chosen.apply(constraint), whole.id, whole.span));
            ty = chosen.apply(&scheme.body);
        }
        Err(Diagnostic::new(Code::Type, format!("a value of type `{ty}` takes no type argument")).at(argument.span, ""))
    }

    fn type_argument(&mut self, written: &TypeExpr) -> Result<Type> {
        let ty = self.converter.ty(written)?;
        Ok(self.close(&ty))
    }

    pub fn definition(&self, ident: &Ident) -> Result<(Name, ValueDefinition)> {
        let Referent::Global(name) = ident.target else {
            return Err(self.project.scope(self.module)?.not_found(ident));
        };
        let needed = |error: Diagnostic| error.at(ident.span, format!("the translation needs the type of `{ident}`"));
        Ok((name, self.project.value(name).map_err(needed)?))
    }

    pub fn variable(&mut self, ident: &Ident) -> Result<Type> {
        if let Some(variable) = self.variables.get(&ident.target) {
            return Ok(variable.ty.clone());
        }
        match self.definition(ident)? {
            // A partial signature leaves variables free.
            (_, ValueDefinition::Typed(ty)) if ty.is_closed() => Ok(ty),
            (_, ValueDefinition::Typed(_)) => Err(unsupported("a function with a partial type signature", ident.span)),
            (name, ValueDefinition::Field(constructor)) => Ok(self.selector(name, &constructor, ident.span)),
            (name, _) => self.unsigned(name, ident),
        }
    }

    /// What the monomorphism restriction leaves open is one type for the whole program.
    pub fn unsigned(&mut self, name: Name, used: &Ident) -> Result<Type> {
        let needed = |error: Diagnostic| error.at(used.span, format!("the translation needs the type of `{used}`"));
        let ty = self.inference.unsigned_variable(name).map_err(needed)?.ty;
        let open = ty.free_variables().into_iter().filter(|variable| variable.starts_with(RESTRICTED));
        Ok(open.map(|variable| (variable, self.metas.fresh(0))).collect::<Substitution>().apply(&ty))
    }

    fn selector(&mut self, label: Name, constructor: &Constructor, span: Span) -> Type {
        let unknowns = self.fresh_for(constructor.variables());
        let field = constructor.field_index(label.base).map(|at| &constructor.fields[at].ty);
        // Once its constructor holds witnesses, a selector no longer insists on the index. It never did on a `~`.
        let is_general =
            self.is_witnessed(constructor.name) && !field.is_some_and(|ty| constructor.mentions_existential(ty));
        for equation in constructor.equations.iter().filter(|it| matches!(it.origin, EquationOrigin::Index(_))) {
            let site = if is_general { Site::Hint } else { Site::Rigid };
            self.meet(unknowns.apply(&equation.left), unknowns.apply(&equation.right), site, span);
        }
        unknowns.apply(&Type::function(
            constructor.result.clone(),
            field.cloned().unwrap_or_else(|| Type::tuple(Vec::new())),
        ))
    }

    /// A constructor or a pattern synonym in equation form, and the constraints that matching on it needs.
    pub fn constructor_of(&mut self, ident: &Ident) -> Result<(Arc<Constructor>, Vec<Type>)> {
        let (name, ty) = match self.definition(ident)? {
            (_, ValueDefinition::Constructor(constructor)) => return Ok((constructor, Vec::new())),
            (name, ValueDefinition::PatternSynonym(Some(ty))) => (name, ty),
            (name, _) => (name, self.unsigned(name, ident)?),
        };
        let synonym = synonym_type(self.project, name, &ty);
        Ok((Arc::new(synonym.constructor), synonym.required))
    }

    /// Instantiates a constructor where it builds a value. Returns the types of its fields and of the result.
    fn instantiate_constructor(
        &mut self,
        expr: &Expr,
        ident: &Ident,
        type_arguments: &[&TypeExpr],
    ) -> Result<(Arc<Constructor>, Substitution)> {
        let (constructor, required) = self.constructor_of(ident)?;
        let mut unknowns = self.fresh_for(constructor.variables());
        for ((_, variable), argument) in constructor.written_variables.iter().zip(type_arguments) {
            unknowns.insert(*variable, self.type_argument(argument)?);
        }
        for (index, equation) in constructor.equations.iter().enumerate() {
            let holds_witness = self.inference.witnessed.contains(&constructor.name);
            let site = if holds_witness { Site::Witness(expr.id, index, constructor.name) } else { Site::Constraint };
            self.meet(unknowns.apply(&equation.left), unknowns.apply(&equation.right), site, expr.span);
        }
        required
            .iter()
            .chain(&constructor.context)
            .for_each(|constraint| self.want(unknowns.apply(constraint), expr.id, expr.span));
        Ok((constructor, unknowns))
    }

    fn construct(&mut self, expr: &Expr, ident: &Ident, type_arguments: &[&TypeExpr]) -> Result<Type> {
        let (constructor, unknowns) = self.instantiate_constructor(expr, ident, type_arguments)?;
        let fields = constructor.fields.iter().map(|field| unknowns.apply(&field.ty));
        Ok(Type::curried(fields, unknowns.apply(&constructor.result)))
    }

    pub fn record(&mut self, whole: &'p Expr, head: &'p Expr, fields: &'p Fields<Expr>) -> Result<Type> {
        let (constructor, unknowns) = match head.as_constructor() {
            Some(ident) => self.instantiate_constructor(head, ident, &[])?,
            None => self.update(whole, head, fields)?,
        };
        for field in &fields.fields {
            let ty = field_type(&constructor, &field.name)?;
            self.check(&field.value, &unknowns.apply(ty))?;
        }
        Ok(unknowns.apply(&constructor.result))
    }

    /// Checks the record that is updated. A variable may change if only the new fields mention it.
    fn update(
        &mut self,
        whole: &Expr,
        record: &'p Expr,
        fields: &Fields<Expr>,
    ) -> Result<(Arc<Constructor>, Substitution)> {
        let first = fields.fields.first().map(|field| self.definition(&field.name)).transpose()?;
        let Some((_, ValueDefinition::Field(first))) = first else {
            return Err(unsupported("this record update", whole.span));
        };
        let has_all = |constructor: &Arc<Constructor>| {
            fields.fields.iter().all(|field| constructor.field_index(field.name.base).is_some())
        };
        let siblings =
            self.project.data_type(first.data_type).map(|data| data.constructors.clone()).unwrap_or_default();
        let mut updated: Vec<_> = siblings.into_iter().filter(has_all).collect();
        updated.extend(updated.is_empty().then_some(first));
        let constructor = updated[0].clone();
        let is_kept = |label: Option<_>| fields.fields.iter().all(|field| Some(field.name.base) != label);
        let (before, mut after) = (self.fresh_for(constructor.variables()), Substitution::default());
        for variable in constructor.variables().map(|binder| binder.to_type()) {
            let is_fixed = updated.iter().any(|constructor| {
                let kept = constructor.fields.iter().filter(|field| is_kept(field.label)).map(|field| &field.ty);
                let equations = constructor.equations.iter().flat_map(|equation| [&equation.left, &equation.right]);
                kept.chain(equations).chain(&constructor.context).any(|ty| ty.contains(&variable))
            });
            if let Type::Var(name) = variable {
                after.insert(name, if is_fixed { before.apply(&variable) } else { self.fresh() });
            }
        }
        for equation in &constructor.equations {
            let site = if self.is_witnessed(constructor.name) { Site::Hint } else { Site::Rigid };
            self.meet(before.apply(&equation.left), before.apply(&equation.right), site, whole.span);
        }
        self.check(record, &before.apply(&constructor.result))?;
        Ok((constructor, after))
    }
}

pub(super) fn field_type<'c>(constructor: &'c Constructor, label: &Ident) -> Result<&'c Type> {
    let missing =
        || Diagnostic::new(Code::Type, format!("`{}` has no field `{label}`", constructor.name)).at(label.span, "");
    constructor.field_index(label.base).map(|at| &constructor.fields[at].ty).ok_or_else(missing)
}

fn is_dollar(operator: &Expr) -> bool {
    operator.as_name().and_then(Ident::global).is_some_and(|name| name.is("GHC.Base", "$"))
}
