//! Patterns. A constructor with existentials or a context opens a scope, which lasts until the caller leaves it.

use std::sync::Arc;

use super::literal::Sugar;
use super::{Typer, Variable};
use crate::check::fault::{Checks, Fault, FaultKind};
use crate::diagnostic::unsupported;
use crate::source::{Extension, Word};
use crate::syntax::{Ident, Pat, PatKind, builtin};
use crate::types::{Binder, Constructor, Substitution, Type, ValueDefinition};

/// The type of a constructor or a pattern synonym.
#[derive(Clone)]
pub struct PatternType {
    pub constructor: Arc<Constructor>,
    /// What matching needs, as opposed to the constructor's context, which it provides.
    pub required: Vec<Type>,
}

impl PatternType {
    /// The equations and the context.
    pub fn provided(&self) -> impl Iterator<Item = Type> {
        let equations = self.constructor.equations.iter();
        let equations = equations.map(|equation| Type::equality(equation.left.clone(), equation.right.clone()));
        equations.chain(self.constructor.context.iter().cloned())
    }

    /// Its type as an expression, with the variables in the order of type applications.
    pub fn builder(&self) -> Type {
        let constructor = &self.constructor;
        let position = |binder: &Binder| constructor.written_variables.iter().position(|(_, own)| *own == binder.name);
        let mut binders: Vec<Binder> = constructor.variables().cloned().collect();
        let is_only_in_kinds = |name: &Word| constructor.variables().all(|binder| binder.name != *name);
        let written = constructor.written_variables.iter().map(|(_, own)| *own);
        binders.extend(written.filter(is_only_in_kinds).map(Binder::named));
        binders.sort_by_key(position);
        for binder in &mut binders {
            binder.inferred |= position(binder).is_none();
        }
        let fields = constructor.fields.iter().map(|field| field.ty.clone());
        let context = self.provided().chain(self.required.iter().cloned()).collect();
        Type::forall(binders, context, Type::curried(fields, constructor.result.clone()))
    }
}

impl Typer<'_, '_> {
    pub(super) fn pattern_type(&mut self, ident: &Ident) -> Checks<PatternType> {
        match self.definition(ident)? {
            (_, ValueDefinition::Constructor(constructor)) => Ok(PatternType { constructor, required: Vec::new() }),
            (name, ValueDefinition::PatternSynonym(signature)) => {
                self.synonym_type(name, signature.as_ref(), ident.span)
            }
            _ => Err(FaultKind::NotInScope(ident.base).at(ident.span)),
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pat, ty: &Type) -> Checks {
        use PatKind::*;
        let span = pattern.span;
        if let Some(name) = pattern.binder() {
            self.variables.insert(name.target, Variable { ty: ty.clone(), is_closed: false });
        }
        match &pattern.kind {
            Var(_) | Wildcard => Ok(()),
            Paren(inner) | Bang(inner) | As(_, inner) => self.pattern(inner, ty),
            Lazy(inner) => {
                let outer = self.here.scope;
                self.pattern(inner, ty)?;
                match inner.descendants().into_iter().find_map(Pat::constructor).filter(|_| self.here.scope != outer) {
                    Some(constructor) => Err(FaultKind::ExistentialInLazyPattern(constructor.base).at(span)),
                    None => Ok(()),
                }
            }
            Typed(inner, written) => {
                let annotated = self.pattern_signature(written)?;
                self.subsume(ty, &annotated, span);
                self.pattern(inner, &annotated)
            }
            View(view, inner) => {
                let function = self.infer(view)?;
                let (parameter, result) = self.split_function(&function, view.span);
                self.subsume(ty, &parameter, span);
                self.pattern(inner, &result)
            }
            Literal(literal) => {
                let ty = self.instantiate(ty, span);
                let is_overloaded = self.literal(*literal, span, &ty)?;
                if is_overloaded { self.want_sugar(Sugar::EQUAL, &ty, span) } else { Ok(()) }
            }
            Tuple(parts) => {
                let (ty, types) = (self.instantiate(ty, span), parts.iter().map(|_| self.fresh()).collect::<Vec<_>>());
                self.equate(&Type::tuple(types.clone()), &ty, span);
                parts.iter().zip(&types).try_for_each(|(part, ty)| self.pattern(part, ty))
            }
            List(elements) => {
                let ty = self.instantiate(ty, span);
                let element = self.element_of(&ty, span)?;
                elements.iter().try_for_each(|each| self.pattern(each, &element))
            }
            Con { constructor, .. }
                if self.has(Extension::OverloadedLists) && constructor.global() == Some(builtin::list()) =>
            {
                self.element_of(ty, span).map(drop)
            }
            Con { constructor: ident, arguments, .. } => {
                let (constructor, types) = self.open(ident, ty)?;
                if let Some(extra) = pattern.type_arguments().get(constructor.written_variables.len()) {
                    return Err(FaultKind::NotPolymorphic(self.metas.zonk(ty)).at(extra.span));
                }
                for ((_, variable), written) in constructor.written_variables.iter().zip(pattern.type_arguments()) {
                    let actual = types.get(*variable).cloned().unwrap_or_else(|| self.fresh());
                    self.type_abstraction(written, actual)?;
                }
                let (fields, patterns) = (constructor.fields.len(), arguments.len());
                if fields != patterns {
                    return Err(FaultKind::Arity { constructor: ident.base, fields, patterns }.at(span));
                }
                arguments
                    .iter()
                    .zip(&constructor.fields)
                    .try_for_each(|(part, field)| self.pattern(part, &types.apply(&field.ty)))
            }
            Record(ident, fields) => {
                let (constructor, types) = self.open(ident, ty)?;
                fields.fields.iter().try_for_each(|field| {
                    let declared = super::record::field_of(&constructor, &field.name)?;
                    self.pattern(&field.value, &types.apply(&declared.ty))
                })
            }
            Chain(_) => Err(Fault::unreadable(unsupported("this use of operators", span), span)),
            Unsupported(what) => Err(Fault::unreadable(unsupported(what, span), span)),
        }
    }

    fn open(&mut self, ident: &Ident, scrutinee: &Type) -> Checks<(Arc<Constructor>, Substitution)> {
        let declared = self.pattern_type(ident)?;
        if declared.constructor.refines() && !self.module.source.extensions.allows_equalities() {
            let what = "a match on a constructor with an equation";
            return Err(FaultKind::NeedsExtension { what, extension: Extension::Gadts }.at(ident.span));
        }
        let types = self.open_declared(&declared, scrutinee, ident.span);
        Ok((declared.constructor, types))
    }

    /// Matches the constructor against a type, and gives what its variables stand for.
    pub(super) fn open_declared(
        &mut self,
        declared: &PatternType,
        scrutinee: &Type,
        span: crate::diagnostic::Span,
    ) -> Substitution {
        let constructor = &declared.constructor;
        let (scrutinee, mut types) = (self.instantiate(scrutinee, span), self.fresh_for(&constructor.universals));
        self.equate(&types.apply(&constructor.result), &scrutinee, span);
        declared.required.iter().for_each(|constraint| self.want(types.apply(constraint), span));
        if !constructor.existentials.is_empty() || declared.provided().next().is_some() {
            types.extend(self.enter_opaque(&constructor.existentials));
            self.assume(declared.provided().map(|given| types.apply(&given)).collect());
        }
        types
    }

    /// Whether a statement that binds this pattern calls `fail`.
    pub(super) fn can_fail(&self, pattern: &Pat) -> bool {
        let is_alone = |ident: &Ident| {
            let constructor = ident.global().and_then(|name| self.project.constructor(name));
            let data = constructor.map(|constructor| self.project.data_type(constructor.data_type));
            // The constructors of a data instance are not listed under its family.
            data.is_some_and(|data| data.is_none_or(|data| data.constructors.len() == 1))
        };
        match &pattern.kind {
            PatKind::Lazy(_) => false,
            PatKind::Literal(_) | PatKind::List(_) => true,
            _ => {
                pattern.constructor().is_some_and(|ident| !is_alone(ident))
                    || pattern.children().into_iter().any(|child| self.can_fail(child))
            }
        }
    }
}
