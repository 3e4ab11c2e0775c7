//! Ties each name in an expression to its binder, groups operators, and numbers the nodes.

mod statement;

use rustc_hash::FxHashMap;

use super::fields::{self, FieldChoices};
use super::{Project, ProjectModule, Scope};
use crate::diagnostic::{Result, Span};
use crate::source::{Extension, Source, Word};
use crate::syntax::*;
use crate::types::ValueDefinition;

pub(super) fn resolve(project: &Project, module: &ProjectModule, mut decls: Vec<Decl>) -> Result<Vec<Decl>> {
    let scope = project.scope(module)?;
    let mut resolver = Resolver::new(project, scope, &module.source);
    for decl in &mut decls {
        // Types decide between fields of one name, and to find the types all other names must be resolved.
        if module.source.extensions.has(Extension::DuplicateRecordFields) {
            let mut trial = decl.clone();
            resolver.top_level(&mut trial);
            resolver.chosen_fields = fields::choose(project, scope, &project.converter(module)?, &trial);
        }
        resolver.top_level(decl);
    }
    Ok(decls)
}

struct Resolver<'p> {
    project: &'p Project,
    scope: &'p Scope,
    source: &'p Source,
    locals: FxHashMap<Word, Vec<BinderId>>,
    /// The names in `locals`, in the order in which they were bound.
    bound: Vec<Word>,
    local_fixities: FxHashMap<BinderId, Fixity>,
    /// How much of `bound` lies outside the innermost `proc`.
    procedure_start: Option<usize>,
    numbers: usize,
    chosen_fields: FieldChoices,
}

/// What the variables of a pattern are.
#[derive(Clone, Copy, PartialEq)]
enum Binding {
    Local,
    TopLevel,
}

impl<'p> Resolver<'p> {
    fn new(project: &'p Project, scope: &'p Scope, source: &'p Source) -> Self {
        let (locals, bound, local_fixities, procedure_start, numbers, chosen_fields) = Default::default();
        Self { project, scope, source, locals, bound, local_fixities, procedure_start, numbers, chosen_fields }
    }

    fn number(&mut self) -> usize {
        self.numbers += 1;
        self.numbers
    }

    fn bind(&mut self, name: &mut Ident, binding: Binding) {
        if binding == Binding::TopLevel {
            return self.define_globally(name);
        }
        let id = BinderId(self.number());
        name.target = Referent::Local(id);
        self.locals.entry(name.base).or_default().push(id);
        self.bound.push(name.base);
    }

    fn local(&self, base: Word) -> Option<BinderId> {
        self.locals.get(&base)?.last().copied()
    }

    fn refer(&self, name: &mut Ident) {
        match self.local(name.base).filter(|_| name.qualifier.is_none()) {
            Some(id) => name.target = Referent::Local(id),
            None => self.refer_to_value(name),
        }
    }

    /// A top-level variable or constructor, or a field as a selector.
    fn refer_to_value(&self, name: &mut Ident) {
        self.refer_globally(name);
        if !self.source.extensions.has(Extension::DuplicateRecordFields)
            && name.global().is_none_or(|n| self.project.has_selector(n))
        {
            return;
        }
        let mut candidates = self.scope.candidates(Namespace::Value, name);
        candidates.retain(|&candidate| self.project.has_selector(candidate));
        match candidates[..] {
            [only] => name.target = Referent::Global(only),
            _ if candidates.iter().all(|&candidate| self.is_field(candidate)) => name.target = self.chosen_field(name),
            _ => {}
        }
    }

    fn is_field(&self, name: Name) -> bool {
        matches!(self.project.value(name), Ok(ValueDefinition::Field(_)))
    }

    fn chosen_field(&self, label: &Ident) -> Referent {
        self.chosen_fields.get(&label.span).copied().map_or(Referent::Unknown, Referent::Global)
    }

    /// A name that is being defined at the top level, in a class or in an instance.
    fn define_globally(&self, name: &mut Ident) {
        self.refer_globally(name);
        if name.global().is_some_and(|found| found.owner().is_some()) {
            self.refer_to_value(name);
        }
    }

    fn refer_globally(&self, name: &mut Ident) {
        name.target = self.scope.lookup(Namespace::Value, name).map_or(Referent::Unknown, Referent::Global);
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        inside(self);
        for name in self.bound.split_off(outer) {
            self.locals.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn fixity_of(&self, name: &Ident) -> Fixity {
        match name.target {
            Referent::Global(name) => self.project.fixity(name),
            Referent::Local(id) => self.local_fixities.get(&id).copied().unwrap_or(Fixity::DEFAULT),
            Referent::Unknown => Fixity::DEFAULT,
        }
    }

    fn top_level(&mut self, decl: &mut Decl) {
        self.binders(decl, Binding::TopLevel);
        self.definition(decl);
    }

    fn binders(&mut self, decl: &mut Decl, binding: Binding) {
        match &mut decl.kind {
            DeclKind::Function(name, _) => self.bind(name, binding),
            DeclKind::PatternBinding(pattern, _) => self.pattern(pattern, binding),
            _ => {}
        }
    }

    fn definition(&mut self, decl: &mut Decl) {
        match &mut decl.kind {
            DeclKind::Signature(names, _) => names.iter_mut().for_each(|name| self.refer(name)),
            DeclKind::Function(_, clauses) => self.clauses(clauses),
            DeclKind::PatternBinding(_, rhs) | DeclKind::ImplicitBinding(_, rhs) => self.rhs(rhs),
            DeclKind::Class(class) => class.members.iter_mut().for_each(|member| self.top_level(member)),
            DeclKind::Instance(instance) => self.instance(instance),
            DeclKind::PatternSynonym(synonym) => {
                self.refer_globally(&mut synonym.name);
                self.scoped(|this| {
                    this.pattern(&mut synonym.pattern, Binding::Local);
                    synonym.parameters.iter_mut().for_each(|parameter| this.refer(parameter));
                });
                self.clauses(&mut synonym.builder);
            }
            _ => {}
        }
    }

    /// A method is defined by its bare name, even if that means something else here or is in scope only qualified.
    fn instance(&mut self, instance: &mut InstanceDecl) {
        let class = match &instance.head().spine().0.kind {
            TypeKind::Con(class) => self.scope.lookup(Namespace::Type, class),
            _ => None,
        };
        for member in &mut instance.members {
            self.top_level(member);
            let names = match &mut member.kind {
                DeclKind::Function(name, _) => std::slice::from_mut(name),
                DeclKind::Signature(names, _) => names,
                _ => continue,
            };
            for name in names {
                if let Some(method) = class.and_then(|class| self.scope.child(class, name.base)) {
                    name.target = Referent::Global(method);
                }
            }
        }
    }

    fn local_decls(&mut self, decls: &mut [Decl]) {
        self.local_binders(decls);
        decls.iter_mut().for_each(|decl| self.definition(decl));
    }

    fn local_binders(&mut self, decls: &mut [Decl]) {
        decls.iter_mut().for_each(|decl| self.binders(decl, Binding::Local));
        for decl in decls.iter() {
            if let DeclKind::Fixity(fixity, names) = &decl.kind {
                let ids: Vec<_> = names.iter().filter_map(|name| self.local(name.base)).collect();
                self.local_fixities.extend(ids.into_iter().map(|id| (id, *fixity)));
            }
        }
    }

    fn clauses(&mut self, clauses: &mut [Clause]) {
        for clause in clauses {
            self.scoped(|this| {
                clause.patterns.iter_mut().for_each(|pattern| this.pattern(pattern, Binding::Local));
                this.rhs(&mut clause.rhs);
            });
        }
    }

    fn rhs(&mut self, rhs: &mut Rhs) {
        self.scoped(|this| {
            this.local_decls(&mut rhs.bindings);
            this.branches(&mut rhs.branches);
        });
    }

    fn branches(&mut self, branches: &mut [Guarded]) {
        for branch in branches {
            self.scoped(|this| {
                this.stmts(&mut branch.guards);
                this.expr(&mut branch.body);
            });
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        use ExprKind::*;
        expr.id = NodeId(self.number());
        self.group_macro_call(expr);
        match &mut expr.kind {
            Name(name) => self.refer(name),
            Literal(_) | ProjectionSection(_) | Unsupported(_) => {}
            App(a, b) | LeftSection { left: a, operator: b } | RightSection { operator: a, right: b } => {
                self.expr(a);
                self.expr(b);
            }
            TypeApp(inner, _) | Negate(inner) | Paren(inner) | Typed(inner, _) | Projection(inner, _) => {
                self.expr(inner)
            }
            Infix { left, operator, right } => [left, operator, right].into_iter().for_each(|part| self.expr(part)),
            Chain(items) => {
                let mut items = std::mem::take(items);
                for item in &mut items {
                    if let ChainItem::Operand(part) | ChainItem::Operator(part) = item {
                        self.expr(part);
                    }
                }
                expr.kind = resolve_chain(items, self).map_or(Unsupported("this use of operators"), |tree| tree.kind);
            }
            Lambda(clause) => self.clauses(std::slice::from_mut(clause)),
            LambdaCase(clauses) => self.clauses(clauses),
            Let(decls, body) => self.scoped(|this| {
                this.local_decls(decls);
                this.expr(body);
            }),
            If(parts) => parts.iter_mut().for_each(|part| self.expr(part)),
            MultiIf(branches) => self.branches(branches),
            Case(scrutinee, clauses) => {
                self.expr(scrutinee);
                self.clauses(clauses);
            }
            Do(stmts) => self.do_block(stmts),
            Proc(clause) => self.procedure(clause),
            Feed(feed) => self.feed(feed),
            Tuple(parts) => parts.iter_mut().flatten().for_each(|part| self.expr(part)),
            List(parts) | Sequence(parts) => parts.iter_mut().for_each(|part| self.expr(part)),
            Comprehension(head, stmts) => self.scoped(|this| {
                this.stmts(stmts);
                this.expr(head);
            }),
            Record(head, fields) => {
                self.expr(head);
                let variable = |name: Ident| self.local(name.base).map(|_| Expr::new(name.span, Name(name)));
                match head.as_constructor() {
                    Some(constructor) => self.complete_fields(constructor, fields, variable),
                    None => self.resolve_update(fields),
                }
                fields.fields.iter_mut().for_each(|field| self.expr(&mut field.value));
            }
        }
    }

    /// In `f M(x)`, a macro with parameters takes its arguments before `f` does.
    fn group_macro_call(&self, expr: &mut Expr) {
        let takes_arguments =
            |name: &Ident| self.source.macros().get(name.base.as_str()).is_some_and(|found| found.parameters.is_some());
        if let ExprKind::App(outer, arguments) = &mut expr.kind
            && let ExprKind::App(function, called) = &outer.kind
            && called.as_name().is_some_and(takes_arguments)
        {
            **arguments = Expr::new(called.span.to(arguments.span), ExprKind::App(called.clone(), arguments.clone()));
            *outer = function.clone();
        }
    }

    /// Resolves the labels, and adds the fields that `..` stands for.
    fn complete_fields<T>(&self, head: &Ident, fields: &mut Fields<T>, value: impl Fn(Ident) -> Option<T>) {
        let labels = head.global().map(|constructor| self.project.fields_of(constructor)).unwrap_or_default();
        for field in &mut fields.fields {
            match labels.iter().find(|label| label.base == field.name.base) {
                Some(label) => field.name.target = Referent::Global(*label),
                None => self.refer_globally(&mut field.name),
            }
        }
        let Some(span) = fields.wildcard else { return };
        for name in labels.into_iter().filter(|&label| self.scope.contains(Namespace::Value, label)) {
            let label = Ident { qualifier: None, base: name.base, span, target: Referent::Global(name) };
            if fields.fields.iter().all(|field| field.name.base != name.base) {
                fields.fields.extend(value(label).map(|value| FieldBinding {
                    name: label,
                    value,
                    form: FieldForm::Wildcard,
                }));
            }
        }
    }

    /// An update is of the only record that has all its fields, or else of the one that a type points to.
    fn resolve_update(&self, fields: &mut Fields<Expr>) {
        let record = |field: Name| match self.project.value(field) {
            Ok(ValueDefinition::Field(constructor)) => Some(constructor.result.clone()),
            _ => None,
        };
        let candidates: Vec<Vec<Name>> =
            fields.fields.iter().map(|field| self.scope.candidates(Namespace::Value, &field.name)).collect();
        let has_all = |field: Name| {
            let own = record(field);
            own.is_some() && candidates.iter().all(|others| others.iter().any(|&other| record(other) == own))
        };
        for (field, own) in fields.fields.iter_mut().zip(&candidates) {
            let fitting: Vec<Name> = own.iter().copied().filter(|&name| own.len() == 1 || has_all(name)).collect();
            field.name.target = match fitting[..] {
                [only] => Referent::Global(only),
                _ => self.chosen_field(&field.name),
            };
        }
    }

    fn pattern(&mut self, pattern: &mut Pat, binding: Binding) {
        use PatKind::*;
        pattern.id = NodeId(self.number());
        match &mut pattern.kind {
            Var(name) => self.bind(name, binding),
            Wildcard | Literal(_) | Unsupported(_) => {}
            Con { constructor, arguments, .. } => {
                self.refer_globally(constructor);
                arguments.iter_mut().for_each(|argument| self.pattern(argument, binding));
            }
            Chain(items) => {
                let mut items = std::mem::take(items);
                for item in &mut items {
                    match item {
                        ChainItem::Operand(operand) => self.pattern(operand, binding),
                        ChainItem::Operator(operator) => self.refer_globally(operator),
                        ChainItem::Minus(_) => {}
                    }
                }
                let tree = resolve_chain(items, self);
                pattern.kind = tree.map_or(Unsupported("this use of operators"), |tree: Pat| tree.kind);
            }
            Record(constructor, fields) => {
                self.refer_globally(constructor);
                self.complete_fields(constructor, fields, |name| Some(Pat::new(name.span, Var(name))));
                fields.fields.iter_mut().for_each(|field| self.pattern(&mut field.value, binding));
            }
            Tuple(parts) | List(parts) => parts.iter_mut().for_each(|part| self.pattern(part, binding)),
            As(name, inner) => {
                self.bind(name, binding);
                self.pattern(inner, binding);
            }
            Paren(inner) | Lazy(inner) | Bang(inner) | Typed(inner, _) => self.pattern(inner, binding),
            View(view, inner) => {
                self.expr(view);
                self.pattern(inner, binding);
            }
        }
    }
}

impl Operators<Expr, Expr> for Resolver<'_> {
    fn fixity(&self, operator: &Expr) -> Fixity {
        operator.as_name().map_or(Fixity::DEFAULT, |name| self.fixity_of(name))
    }

    fn apply(&mut self, left: Expr, operator: Expr, right: Expr) -> Expr {
        let span = left.span.to(right.span);
        let kind = ExprKind::Infix { left: Box::new(left), operator: Box::new(operator), right: Box::new(right) };
        Expr { id: NodeId(self.number()), span, kind }
    }

    fn negate(&mut self, start: usize, operand: Expr) -> Expr {
        let span = Span::new(start, operand.span.end);
        Expr { id: NodeId(self.number()), span, kind: ExprKind::Negate(Box::new(operand)) }
    }
}

impl Operators<Pat, Ident> for Resolver<'_> {
    fn fixity(&self, operator: &Ident) -> Fixity {
        self.fixity_of(operator)
    }

    fn apply(&mut self, left: Pat, constructor: Ident, right: Pat) -> Pat {
        let span = left.span.to(right.span);
        let kind =
            PatKind::Con { constructor, type_arguments: Box::default(), arguments: vec![left, right], is_infix: true };
        Pat { id: NodeId(self.number()), span, kind }
    }
}
