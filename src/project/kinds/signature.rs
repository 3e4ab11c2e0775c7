//! Checks whole declarations, and the types at which a value's variables are instantiated.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declaration::head_of;
use super::inference::{KindInference, KindedVariable};
use super::scheme::{KindScheme, constraint, star};
use super::written::KindChecker;
use super::{KindFinding, Kinding};
use crate::diagnostic::Span;
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, Word};
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::Type;

/// The kinds of the variables that the type of a value or a constructor quantifies.
#[derive(Debug)]
pub struct VariableKinds {
    names: Vec<Word>,
    /// For each of `names` the variable itself and then its kind, all in one tuple, since they share variables.
    scheme: KindScheme,
}

impl Project {
    /// Checks the kinds of all the types that are written in a resolved top-level declaration.
    /// The extensions in `assumed` need not be on.
    pub fn check_kinds(&self, module: &ProjectModule, decl: &Decl, assumed: &[Extension]) -> Kinding {
        let Ok(converter) = self.converter(module) else {
            return Kinding::Undecided(KindFinding {
                span: decl.span,
                message: "the module's scope is not known".into(),
            });
        };
        let mut checker = KindChecker::new(converter);
        checker.binds_rigidly = true;
        checker.top_level(module, decl);
        let lacking = checker.lacking.into_iter().find(|(extension, _)| !assumed.contains(extension));
        lacking.map_or_else(|| checker.inference.verdict(), |(extension, finding)| Kinding::Lacks(extension, finding))
    }

    /// `None` if the value has no written type.
    pub fn variable_kinds(&self, value: Name) -> Option<Arc<VariableKinds>> {
        self.definitions.variable_kinds.get_or_compute(value, || {
            let (converter, decls) = self.declarations(Namespace::Value, value).ok()?;
            let mut checker = KindChecker::new(converter);
            let renamed = decls.iter().find_map(|decl| checker.open_value(decl, value))?;
            // An interface writes every kind variable, and leaves out only `Type`.
            let has_poly_kinds = checker.inference.module.is_some() && checker.has(Extension::PolyKinds);
            let variables = checker.inference.scope.clone();
            let mut parts = Vec::new();
            for variable in &variables {
                let kind = variable.kind.clone();
                parts.push(variable.value.clone());
                parts.push(kind.unwrap_or_else(|| checker.inference.give_up("the instance of a kind with a `forall`")));
            }
            let is_generalised = has_poly_kinds || self.home_of(value).is_none() && self.constructor(value).is_some();
            let scheme =
                checker.inference.generalise(&Type::Con(builtin::list()).applied(parts), &variables, is_generalised);
            let name_of = |variable: &KindedVariable| renamed.get(&variable.name).copied().unwrap_or(variable.name);
            Some(Arc::new(VariableKinds { names: variables.iter().map(name_of).collect(), scheme }))
        })
    }
}

impl KindInference<'_> {
    /// Learns that the use of `value` at `place` puts these types in the place of its variables.
    pub fn observe_use(&mut self, value: Name, types: &[(Word, Type)], place: Span) {
        let Some(variables) = self.project.variable_kinds(value) else { return };
        self.place = place;
        let instance = self.instantiate(value, &variables.scheme);
        let parts = instance.spine().1;
        for (name, ty) in types {
            let Some(position) = variables.names.iter().rposition(|known| known == name) else { continue };
            let (variable, kind) = (parts[2 * position], parts[2 * position + 1]);
            self.check(ty, kind);
            // Few variables occur in the kinds of others.
            if parts.iter().skip(1).step_by(2).any(|kind| kind.contains(variable)) {
                let value = self.as_kind(ty);
                self.unify(ty, &value, variable);
            }
        }
    }
}

impl KindChecker<'_> {
    /// Brings the variables of the type of `value` into scope, if this declaration gives that type.
    /// Returns the names that they have in the constructor's equation form.
    fn open_value(&mut self, decl: &Decl, value: Name) -> Option<FxHashMap<Word, Word>> {
        let is_named = |names: &[Ident]| names.iter().any(|name| name.base == value.base);
        match &decl.kind {
            DeclKind::Signature(names, ty) if is_named(names) => self.signature(ty),
            DeclKind::Foreign(_, ty) => self.signature(ty),
            DeclKind::Class(class) => {
                self.open_known_head(&class.head, None);
                return class.members.iter().find_map(|member| self.open_value(member, value));
            }
            DeclKind::Data(data) if data.instance_of.is_none() => {
                let written = data.constructors.iter().find(|written| is_named(&written.names))?;
                if written.result.is_none() {
                    self.open_known_head(&data.head, data.kind.as_ref());
                }
                self.open_constructor(written);
                written.fields.iter().map(|field| &field.ty).chain(&written.result).for_each(|ty| self.check_value(ty));
                let constructor = self.converter.project.constructor(value)?;
                return Some(constructor.written_variables.iter().copied().collect());
            }
            _ => return None,
        }
        Some(FxHashMap::default())
    }

    fn top_level(&mut self, module: &ProjectModule, decl: &Decl) {
        self.inference.place = decl.span;
        if let Some((written, result)) = head_of(decl) {
            let head = self.open_known_head(written, result);
            self.right_side(decl, &head);
        }
        match &decl.kind {
            DeclKind::Data(data) => match &data.instance_of {
                Some(applied) => self.data_instance(data, applied),
                None => self.deriving_clauses(data),
            },
            DeclKind::Class(_) => self.members(decl),
            DeclKind::Instance(instance) => {
                let body = self.open_quantifier(&instance.ty);
                self.check(body, &constraint());
                self.default_variables();
                self.members(decl);
            }
            DeclKind::FamilyInstance(equation) => self.family_equation(equation),
            DeclKind::KindSignature(_, kind) => {
                self.bind_implicit([kind], &[]);
                self.check(kind, &star());
            }
            DeclKind::Signature(_, ty) | DeclKind::PatternSignature(_, ty) | DeclKind::Foreign(_, ty) => {
                self.signature(ty);
            }
            DeclKind::Default(types) => types.iter().for_each(|ty| self.check(ty, &star())),
            DeclKind::Function(name, _) => {
                let decls = module.interface_declarations(Namespace::Value, name.base).into_iter().flatten();
                self.binding(decl, signature_of(name, decls));
            }
            DeclKind::PatternSynonym(synonym) => {
                let decls = module.interface_declarations(Namespace::Value, synonym.name.base).into_iter().flatten();
                self.binding(decl, signature_of(&synonym.name, decls));
            }
            DeclKind::PatternBinding(..) | DeclKind::ImplicitBinding(..) => self.binding(decl, None),
            DeclKind::Unreadable(_) => drop(self.inference.give_up("the kind of what cannot be parsed")),
            DeclKind::Synonym(..) | DeclKind::Family(_) | DeclKind::Fixity(..) => {}
            DeclKind::DefaultSignature(..) | DeclKind::Unsupported(_) => {}
        }
    }

    /// Those of a class or an instance, whose own variables are in scope.
    fn members(&mut self, decl: &Decl) {
        let is_instance = matches!(decl.kind, DeclKind::Instance(_));
        for member in decl.members() {
            match &member.kind {
                DeclKind::Family(family) => {
                    self.scoped(|this| this.open_known_head(&family.head, family.kind.as_ref()));
                }
                DeclKind::FamilyInstance(equation) if is_instance => self.family_equation(equation),
                DeclKind::FamilyInstance(equation) => self.apart(|this| this.family_equation(equation)),
                DeclKind::Data(data) => data.instance_of.iter().for_each(|applied| self.data_instance(data, applied)),
                DeclKind::Signature(_, ty) if is_instance => self.scoped(|this| this.signature(ty)),
                DeclKind::Function(name, _) => {
                    let signature = signature_of(name, decl.members().iter());
                    self.scoped(|this| this.binding(member, signature));
                }
                DeclKind::PatternBinding(..) => self.scoped(|this| this.binding(member, None)),
                _ => {}
            }
        }
    }

    /// The types inside a top-level binding or a method.
    fn binding(&mut self, decl: &Decl, signature: Option<&TypeExpr>) {
        let typed: Vec<Node> = Node::Decl(decl).descendants().skip(1).filter(|node| has_types(*node)).collect();
        if typed.iter().all(|node| node.types().is_empty()) {
            return;
        }
        if !self.has(Extension::ScopedTypeVariables) {
            return self.apart(|this| {
                for ty in typed.iter().flat_map(|node| node.types().into_iter().map(move |ty| (node, ty))) {
                    this.scoped(|this| this.annotation_in(*ty.0, ty.1));
                }
            });
        }
        if let Some(signature) = signature.filter(|signature| is_scoping(signature)) {
            self.signature(signature);
            self.default_variables();
        }
        let had_equations = std::mem::replace(&mut self.inference.may_have_equations, true);
        // The nodes whose variables are in scope, each with the size of the scope outside it.
        let mut open: Vec<(Span, usize)> = Vec::new();
        for &node in &typed {
            while let Some((_, outer)) = open.pop_if(|(span, _)| !span.contains(node.span())) {
                self.inference.scope.truncate(outer);
            }
            let scoping = match node {
                Node::Decl(Decl { kind: DeclKind::Function(name, _), .. }) => {
                    signature_of(name, typed.iter().filter_map(|node| node.as_decl()))
                }
                Node::Expr(Expr { kind: ExprKind::Typed(_, ty), .. }) => Some(&**ty),
                _ => None,
            };
            if let Some(signature) = scoping.filter(|signature| is_scoping(signature)) {
                open.push((node.span(), self.inference.scope.len()));
                self.signature(signature);
            } else {
                node.types().into_iter().for_each(|ty| self.scoped(|this| this.annotation_in(node, ty)));
            }
        }
        self.inference.may_have_equations = had_equations;
    }

    /// A variable that a pattern has bound counts as a new one, since only the types of values tell its kind.
    fn annotation_in(&mut self, node: Node, ty: &TypeExpr) {
        self.flexibly(|this| this.bind_implicit([ty], &[]));
        match node {
            Node::Expr(Expr { kind: ExprKind::TypeApp(..), .. }) | Node::Pat(Pat { kind: PatKind::Con { .. }, .. }) => {
                drop(self.infer(ty))
            }
            _ => self.signature(ty),
        }
    }
}

/// Whether it writes a type, or may have a signature whose variables scope over it.
fn has_types(node: Node) -> bool {
    matches!(node, Node::Decl(Decl { kind: DeclKind::Function(..), .. })) || !node.types().is_empty()
}

fn is_scoping(signature: &TypeExpr) -> bool {
    matches!(signature.kind, TypeKind::Forall(..))
}

fn signature_of<'d>(name: &Ident, mut decls: impl Iterator<Item = &'d Decl>) -> Option<&'d TypeExpr> {
    let is_local = matches!(name.target, Referent::Local(_));
    let is_same = |signed: &Ident| signed.base == name.base && (!is_local || signed.target == name.target);
    decls.find_map(|decl| match &decl.kind {
        DeclKind::Signature(names, ty) | DeclKind::PatternSignature(names, ty) => {
            names.iter().any(is_same).then_some(ty)
        }
        _ => None,
    })
}
