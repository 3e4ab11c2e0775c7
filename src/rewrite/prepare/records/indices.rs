//! Keeps what a selector says about the index of its record.
//!
//! ```haskell
//! Scaled :: { factor :: Int } -> Gauge Double
//! factor :: Gauge Double -> Int    -- with a witness, Gauge a -> Int
//! ```
//!
//! So `factor (Fixed 7)` would no longer make 7 a `Double`. An annotation says it instead, unless it is evident.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Editor, Label};
use crate::diagnostic::Result;
use crate::hs::{Hs, Precedence};
use crate::project::Project;
use crate::rewrite::prepare::Subject;
use crate::rewrite::problem::Problem;
use crate::source::{Extension, Word};
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::{Substitution, Type, ValueDefinition, match_type, unused_name};

impl Editor<'_, '_> {
    pub(super) fn fix_indices(&mut self, decl: &Decl) -> Result<()> {
        let records = self.records;
        let selector = |expr: &Expr| {
            let label = records.labels.get(&expr.as_name()?.global()?)?;
            let fixes_index = label.constructor.refined_result() != label.constructor.result;
            (fixes_index && !records.is_flattened(label.gadt)).then_some(label)
        };
        let subject = self.subject;
        let known = std::cell::LazyCell::new(|| WrittenTypes::in_declaration(subject, decl));
        let mut applied = FxHashSet::default();
        for node in Node::Decl(decl).descendants() {
            let Node::Expr(expr) = node else { continue };
            let application = match &expr.kind {
                ExprKind::App(function, argument) => Some((&**function, &**argument)),
                ExprKind::Infix { left, operator, right } if is_dollar(operator) => Some((&**left, &**right)),
                ExprKind::Infix { left, operator, .. } | ExprKind::LeftSection { left, operator } => {
                    Some((&**operator, &**left))
                }
                _ => None,
            };
            if let Some((function, record)) = application
                && let Some(label) = selector(function)
            {
                applied.insert(function.id);
                if !known.has_index(record, label) {
                    self.annotate_record(record, label)?;
                }
            } else if let ExprKind::Typed(inner, _) = &expr.kind {
                applied.insert(inner.id);
            } else if let Some(label) = selector(expr).filter(|_| !applied.contains(&expr.id)) {
                self.annotate_selector(expr, label)?;
            }
        }
        Ok(())
    }

    fn annotate_record(&mut self, record: &Expr, label: &Label) -> Result<()> {
        let ty = label.constructor.refined_result();
        // The parentheses keep the annotation from going to the last part of a lambda or a `case`.
        let value = Hs::of_expr(record).at(Precedence::Argument);
        let annotated = if ty.free_variables().is_empty() {
            value.annotated(self.written_type(&ty)?)
        } else {
            let id = self.imports.function("id");
            let identity = self.apart_from_scope(&Type::function(ty.clone(), ty));
            Hs::from(id).annotated(self.written_type(&identity)?).applied_to([value]).parenthesised()
        };
        self.edits.replace(record.span, annotated);
        Ok(())
    }

    fn annotate_selector(&mut self, selector: &Expr, label: &Label) -> Result<()> {
        let source = self.subject.source;
        let field = label.constructor.refined(label.ty);
        let is_written_prefix =
            selector.as_name().is_some_and(|name| source.slice(selector.span) == name.prefix_form());
        if !is_written_prefix || matches!(field, Type::Forall(_)) {
            return Err(Problem::SelectorLosesType { at: selector.span }.into());
        }
        let ty = self.apart_from_scope(&Type::function(label.constructor.refined_result(), field));
        let annotated = Hs::from(selector.span).annotated(self.written_type(&ty)?);
        self.edits.replace(selector.span, annotated);
        Ok(())
    }

    /// The type with variables that no enclosing signature can have bound.
    fn apart_from_scope(&self, ty: &Type) -> Type {
        let module = self.subject.module;
        if !module.source.extensions.has(Extension::ScopedTypeVariables) {
            return ty.clone();
        }
        let (mut renaming, mut chosen) = (Substitution::default(), Vec::<Word>::new());
        for variable in ty.free_variables() {
            let name = unused_name(&variable, |name| module.outline.words.contains(&name) || chosen.contains(&name));
            renaming.insert(variable, Type::Var(name));
            chosen.push(name);
        }
        renaming.apply(ty)
    }

    /// A type as it can be written here, with the imports and extensions that this takes.
    pub(super) fn written_type(&mut self, ty: &Type) -> Result<Hs> {
        ty.visit(|part| {
            if matches!(part, Type::Promoted(_) | Type::Literal(_)) {
                self.extensions.insert(Extension::DataKinds);
            }
            if let Type::Con(name) | Type::Promoted(name) | Type::Family(name, _) = part
                && is_operator(&name.base)
                && *name != builtin::arrow()
            {
                self.extensions.insert(Extension::TypeOperators);
            }
        });
        let (view, mut hidden) = (self.subject.plan.view(self.subject.module), None);
        let printed = view.with_synonyms(ty).to_hs(&mut |namespace, name| {
            let imported = || Some(self.imports.qualified_apart(name, view.exporter(namespace, name)?));
            view.spell(namespace, name).or_else(imported).unwrap_or_else(|| hidden.get_or_insert(name).base)
        });
        let Some(name) = hidden else { return Ok(printed) };

        Err(Problem::FieldTypeNotExported(name).into())
    }
}

fn is_dollar(operator: &Expr) -> bool {
    operator.as_name().and_then(Ident::global).is_some_and(|name| name.is("GHC.Base", "$"))
}

/// What can be told about the types in one declaration without inference.
pub(super) struct WrittenTypes<'a> {
    project: &'a Project,
    /// The local variables whose types a signature decides in full.
    rigid: FxHashSet<Referent>,
    /// The value of each variable that has neither parameters nor guards.
    values: FxHashMap<Referent, &'a Expr>,
}

impl<'a> WrittenTypes<'a> {
    pub fn in_declaration(subject: &'a Subject, top_level: &'a Decl) -> Self {
        let mut evidence =
            Self { project: subject.plan.project, rigid: FxHashSet::default(), values: FxHashMap::default() };
        for decl in subject.decls().iter().chain(Node::Decl(top_level).descendants().filter_map(Node::as_decl)) {
            if let DeclKind::Function(name, clauses) = &decl.kind
                && let [Clause { patterns, rhs, .. }] = &clauses[..]
                && let ([], [only]) = (&patterns[..], &rhs.branches[..])
            {
                evidence.values.insert(name.target, &only.body);
            }
        }
        let mut signed = FxHashSet::default();
        for decl in Node::Decl(top_level).descendants().filter_map(Node::as_decl) {
            if let DeclKind::Signature(names, ty) = &decl.kind
                && !ty.descendants().any(|part| matches!(part.kind, TypeKind::Wildcard))
            {
                signed.extend(names.iter().map(|name| name.target));
                evidence.rigid.extend(names.iter().filter(|_| ty.free_variables().is_empty()).map(|name| name.target));
            }
        }
        for node in Node::Decl(top_level).descendants() {
            let clauses = match node {
                Node::Decl(Decl { kind: DeclKind::Function(name, clauses), .. })
                    if signed.contains(&name.target) || evidence.signature(name).is_some() =>
                {
                    clauses
                }
                Node::Expr(Expr { kind: ExprKind::Case(scrutinee, clauses), .. }) if evidence.is_rigid(scrutinee) => {
                    clauses
                }
                _ => continue,
            };
            let patterns = clauses.iter().flat_map(|clause| &clause.patterns);
            // What a view gives has the type that is inferred for it.
            let plain = patterns.filter(|p| !p.descendants().iter().any(|part| matches!(part.kind, PatKind::View(..))));
            evidence.rigid.extend(plain.flat_map(Pat::binders).map(|name| name.target));
        }
        evidence
    }

    fn signature(&self, name: &Ident) -> Option<Type> {
        match self.project.value(name.global()?).ok()? {
            ValueDefinition::Typed(ty) if ty.is_closed() => Some(ty),
            _ => None,
        }
    }

    fn is_rigid(&self, expr: &Expr) -> bool {
        match &expr.without_parens().kind {
            ExprKind::Name(name) if self.rigid.contains(&name.target) => true,
            ExprKind::Tuple(parts) => parts.iter().all(|part| part.as_ref().is_some_and(|part| self.is_rigid(part))),
            _ => self.declared_type(expr).is_some_and(|ty| ty.free_variables().is_empty()),
        }
    }

    /// The type of the expression, up to the variables in the signature of its head.
    fn declared_type(&self, expr: &Expr) -> Option<Type> {
        let of_constructor = |name: &Ident| self.project.constructor(name.global()?);
        match &expr.without_parens().kind {
            ExprKind::Name(name) => match of_constructor(name) {
                Some(found) => {
                    Some(found.refined(&Type::curried(found.fields.iter().map(|f| f.ty.clone()), found.result.clone())))
                }
                None => Some(self.signature(name)?.split_forall().2.clone()),
            },
            ExprKind::App(function, _) => Some(self.declared_type(function)?.as_function()?.1.clone()),
            ExprKind::Infix { operator, .. } => {
                Some(self.declared_type(operator)?.as_function()?.1.as_function()?.1.clone())
            }
            ExprKind::Record(head, _) => Some(of_constructor(head.as_constructor()?)?.refined_result()),
            _ => None,
        }
    }

    /// Whether the record has the index that the field asks for, with no help from the field.
    pub fn has_index(&self, record: &Expr, label: &Label) -> bool {
        match &record.without_parens().kind {
            ExprKind::Typed(_, ty) if ty.free_variables().is_empty() => true,
            ExprKind::Record(head, _) if head.as_constructor().is_none() => self.has_index(head, label),
            _ => {
                let is_instance =
                    |ty: Type| match_type(&label.constructor.refined_result(), &ty, &mut Substitution::default());
                let value = record.without_parens().as_name().and_then(|name| self.values.get(&name.target).copied());
                self.is_rigid(record)
                    || [record].into_iter().chain(value).filter_map(|e| self.declared_type(e)).any(is_instance)
            }
        }
    }
}
