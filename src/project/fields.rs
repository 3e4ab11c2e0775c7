//! Chooses among fields of one name, by the rules of `DuplicateRecordFields`.
//!
//! GHC infers nothing for this. It looks only at a type that is written on the record, or pushed in from outside:
//!
//! ```haskell
//! size (box :: Box)
//! emptied :: Box -> Box
//! emptied box = box { size = 0 }
//! ```

use rustc_hash::FxHashMap;

use super::{Converter, Project, Scope};
use crate::diagnostic::Span;
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::{Substitution, Type, ValueDefinition, match_type};

/// The field that is meant, by the place of each label that its spelling alone does not decide.
pub(super) type FieldChoices = FxHashMap<Span, Name>;

/// `decl` is a top-level declaration with all its other names resolved.
pub(super) fn choose(project: &Project, scope: &Scope, converter: &Converter, decl: &Decl) -> FieldChoices {
    let mut chooser =
        Chooser { project, scope, converter, signatures: FxHashMap::default(), choices: FieldChoices::default() };
    for inner in Node::Decl(decl).descendants().filter_map(Node::as_decl) {
        if let DeclKind::Signature(names, written) = &inner.kind
            && let Ok(ty) = converter.ty(written)
        {
            chooser.signatures.extend(names.iter().map(|name| (name.target, ty.clone())));
        }
    }
    if let DeclKind::Instance(instance) = &decl.kind {
        chooser.add_method_signatures(instance);
    }
    Node::Decl(decl).descendants().for_each(|node| chooser.visit(node));
    chooser.choices
}

struct Chooser<'a> {
    project: &'a Project,
    scope: &'a Scope,
    converter: &'a Converter<'a>,
    /// Those of the declaration's local bindings and methods.
    signatures: FxHashMap<Referent, Type>,
    choices: FieldChoices,
}

impl Chooser<'_> {
    fn add_method_signatures(&mut self, instance: &InstanceDecl) {
        let Ok(head) = self.converter.ty(instance.head()) else { return };
        let Some((name, class)) = head.head_name().and_then(|name| Some((name, self.project.class(name)?))) else {
            return;
        };
        let parameters = class.parameters.iter().map(|parameter| parameter.name);
        let arguments: Substitution = parameters.zip(head.spine().1.into_iter().cloned()).collect();
        for (base, ty) in &class.methods {
            self.signatures
                .entry(Referent::Global(Name { base: *base, ..name }))
                .or_insert_with(|| arguments.apply(ty));
        }
    }

    fn declared_type(&self, name: &Ident) -> Option<Type> {
        if let Some(ty) = self.signatures.get(&name.target) {
            return Some(ty.clone());
        }
        match self.project.value(name.global()?).ok()? {
            ValueDefinition::Typed(ty) | ValueDefinition::PatternSynonym(Some(ty)) => Some(ty),
            ValueDefinition::Constructor(constructor) => {
                let fields = constructor.fields.iter().map(|field| field.ty.clone());
                Some(Type::curried(fields, constructor.result.clone()))
            }
            ValueDefinition::Field(constructor) => {
                let field = &constructor.fields[constructor.field_index(name.base)?];
                Some(Type::function(constructor.result.clone(), field.ty.clone()))
            }
            _ => None,
        }
    }

    /// The type that a signature gives to a name, or to what is left of it after some arguments.
    fn evident_type(&self, expr: &Expr) -> Option<Type> {
        match &expr.kind {
            ExprKind::Name(name) => self.declared_type(name),
            ExprKind::Paren(inner) | ExprKind::TypeApp(inner, _) => self.evident_type(inner),
            ExprKind::Typed(_, written) => self.converter.ty(written).ok(),
            ExprKind::App(function, _) => after_parameters(&self.evident_type(function)?, 1).cloned(),
            _ => None,
        }
    }

    fn visit(&mut self, node: Node) {
        match node {
            Node::Decl(Decl { kind: DeclKind::Function(name, clauses), .. }) => {
                if let Some(ty) = self.declared_type(name) {
                    self.push_into_clauses(clauses, &ty);
                }
            }
            Node::Expr(expr) => self.visit_expr(expr),
            _ => {}
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Typed(inner, written) => {
                if let Ok(ty) = self.converter.ty(written) {
                    self.push(inner, &ty);
                }
            }
            ExprKind::App(function, argument) => self.application(function, &[argument]),
            ExprKind::Infix { left, operator, right } if is_dollar(operator) => self.application(left, &[right]),
            ExprKind::Infix { left, operator, right } => self.application(operator, &[left, right]),
            ExprKind::Record(head, fields) => {
                if let Some(record) = self.annotation(head) {
                    fields.fields.iter().for_each(|field| self.select(&field.name, &record));
                }
                for field in &fields.fields {
                    let selector = self.declared_type(&field.name);
                    if let Some(ty) = selector.as_ref().and_then(|selector| after_parameters(selector, 1)) {
                        self.push(&field.value, ty);
                    }
                }
            }
            _ => {}
        }
    }

    fn annotation(&self, expr: &Expr) -> Option<Type> {
        let ExprKind::Typed(_, written) = &expr.without_parens().kind else { return None };
        self.converter.ty(written).ok()
    }

    fn application(&mut self, function: &Expr, arguments: &[&Expr]) {
        if let Some(label) = function.without_parens().as_name()
            && let Some(record) = arguments.first().and_then(|first| self.annotation(first))
        {
            self.select(label, &record);
        }
        let Some(ty) = self.evident_type(function) else { return };
        for (position, argument) in arguments.iter().enumerate() {
            if let Some(parameter) = after_parameters(&ty, position).and_then(first_parameter) {
                self.push(argument, parameter);
            }
        }
    }

    /// Follows a known type to the parts of the expression that have it too.
    fn push(&mut self, expr: &Expr, ty: &Type) {
        use ExprKind::*;
        let ty = ty.split_forall().2;
        match &expr.kind {
            Name(label) => first_parameter(ty).into_iter().for_each(|record| self.select(label, record)),
            Record(_, fields) => fields.fields.iter().for_each(|field| self.select(&field.name, ty)),
            Paren(inner) | Let(_, inner) => self.push(inner, ty),
            If(parts) => parts[1..].iter().for_each(|branch| self.push(branch, ty)),
            MultiIf(branches) => branches.iter().for_each(|branch| self.push(&branch.body, ty)),
            Case(_, clauses) => {
                clauses.iter().flat_map(|clause| &clause.rhs.branches).for_each(|branch| self.push(&branch.body, ty));
            }
            Lambda(clause) => self.push_into_clauses(std::slice::from_ref(clause), ty),
            LambdaCase(clauses) => self.push_into_clauses(clauses, ty),
            Do(stmts) => {
                if let Some(Stmt { kind: StmtKind::Expr(last), .. }) = stmts.last() {
                    self.push(last, ty);
                }
            }
            Tuple(parts) => {
                parts.iter().flatten().zip(ty.spine().1).for_each(|(part, component)| self.push(part, component));
            }
            List(elements) => {
                if let Type::App(_, element_type) = ty {
                    elements.iter().for_each(|element| self.push(element, element_type));
                }
            }
            _ => {}
        }
    }

    fn push_into_clauses(&mut self, clauses: &[Clause], ty: &Type) {
        for clause in clauses {
            if let Some(result) = after_parameters(ty, clause.patterns.len()) {
                clause.rhs.branches.iter().for_each(|branch| self.push(&branch.body, result));
            }
        }
    }

    fn select(&mut self, label: &Ident, record: &Type) {
        if label.target != Referent::Unknown {
            return;
        }
        let mut fitting = Vec::new();
        for field in self.scope.candidates(Namespace::Value, label) {
            if let Ok(ValueDefinition::Field(constructor)) = self.project.value(field)
                && Some(constructor.data_type) == record.head_name()
            {
                fitting.push((field, constructor));
            }
        }
        // The instances of a data family share its name.
        if fitting.len() > 1 {
            fitting.retain(|(_, constructor)| match_type(&constructor.result, record, &mut Substitution::default()));
        }
        if let [(field, _)] = fitting[..] {
            self.choices.insert(label.span, field);
        }
    }
}

fn is_dollar(operator: &Expr) -> bool {
    operator.as_name().and_then(Ident::global).is_some_and(|name| name.is("GHC.Base", "$"))
}

fn first_parameter(ty: &Type) -> Option<&Type> {
    Some(ty.split_forall().2.as_function()?.0)
}

fn after_parameters(ty: &Type, count: usize) -> Option<&Type> {
    let result = (0..count).try_fold(ty, |rest, _| Some(rest.split_forall().2.as_function()?.1))?;
    Some(result.split_forall().2)
}
