//! The kinds inside the declarations of types, classes, families and instances.

use super::inference::KindedVariable;
use super::scheme::{Parameter, constraint, star, without_dependency};
use super::written::KindChecker;
use crate::source::Extension;
use crate::syntax::*;
use crate::types::{Substitution, Type};

/// The left side of a declaration.
pub(super) struct Head {
    /// All that are in scope after it.
    pub variables: Vec<KindedVariable>,
    pub parameters: Vec<KindedVariable>,
    /// What remains after the written parameters.
    pub result: Type,
    pub kind: Type,
}

/// The head of a declaration that introduces a type, and the kind that is written after it.
pub(super) fn head_of(decl: &Decl) -> Option<(&TypeHead, Option<&TypeExpr>)> {
    match &decl.kind {
        DeclKind::Data(data) if data.instance_of.is_none() => Some((&data.head, data.kind.as_ref())),
        DeclKind::Synonym(head, _) => Some((head, None)),
        DeclKind::Class(class) => Some((&class.head, None)),
        DeclKind::Family(family) => Some((&family.head, family.kind.as_ref())),
        _ => None,
    }
}

pub(super) fn constructor_types(written: &ConstructorDecl) -> impl Iterator<Item = &TypeExpr> {
    let kinds = written.forall.iter().flatten().filter_map(|binder| binder.kind.as_ref());
    kinds.chain(&written.context).chain(written.fields.iter().map(|field| &field.ty)).chain(&written.result)
}

impl KindChecker<'_> {
    /// Brings the variables of a head into scope. One that is there already belongs to the enclosing class.
    pub fn open_head(&mut self, head: &TypeHead, result: Option<&TypeExpr>) -> Head {
        let annotations = || head.parameters.iter().filter_map(|binder| binder.kind.as_ref()).chain(result);
        let mentioned: Vec<_> = annotations().flat_map(TypeExpr::free_variables).map(|(name, _)| name).collect();
        self.flexibly(|this| {
            let outer = this.inference.scope.clone();
            this.bind_implicit(annotations(), &head.parameters);
            let mut parameters = Vec::new();
            for binder in &head.parameters {
                let variable = this.bind(binder);
                if let Some(of_class) = outer.iter().rfind(|of_class| of_class.name == binder.name) {
                    this.unify(binder.span, &variable.value, &of_class.value);
                    if let (Some(own), Some(kind)) = (&variable.kind, &of_class.kind) {
                        this.unify(binder.span, own, kind);
                    }
                }
                parameters.push(variable);
            }
            let result = match result {
                Some(written) => {
                    this.check_kind(written);
                    this.declared_kind(written)
                }
                None => this.inference.fresh(),
            };
            let kind = parameters.iter().rfold(result.clone(), |rest, parameter| {
                let variable = mentioned.contains(&parameter.name).then(|| parameter.value.clone());
                let kind = parameter.kind.clone();
                let kind = kind.unwrap_or_else(|| this.inference.give_up("the instance of a kind with a `forall`"));
                Parameter { variable, kind }.before(rest)
            });
            Head { variables: this.inference.scope.clone(), parameters, result, kind }
        })
    }

    /// Gives a head the kind that its type is known to have.
    pub fn fit_head(&mut self, written: &TypeHead, head: &Head, known: &Type) {
        let mut rest = known.clone();
        for (binder, variable) in written.parameters.iter().zip(&head.parameters) {
            let (parameter, result) = self.parameter_of(written.name.span, &rest);
            if let Some(kind) = &variable.kind {
                self.unify(binder.span, kind, &parameter.kind);
            }
            if let Some(value) = &parameter.variable {
                self.unify(binder.span, &variable.value, value);
            }
            rest = result;
        }
        // Both may have dependent arrows, whose variables must then be the same.
        let mut own = head.result.clone();
        while own.as_function().is_some() && rest.as_function().is_some() {
            let ((this, own_result), (that, result)) =
                (self.parameter_of(written.span, &own), self.parameter_of(written.span, &rest));
            self.unify(written.span, &this.kind, &that.kind);
            if let (Some(this), Some(that)) = (this.variable, that.variable) {
                self.unify(written.span, &this, &that);
            }
            (own, rest) = (own_result, result);
        }
        self.unify(written.span, &without_dependency(&own), &without_dependency(&rest));
    }

    /// Opens the head of a declaration whose kind has been inferred.
    pub fn open_known_head(&mut self, written: &TypeHead, result: Option<&TypeExpr>) -> Head {
        let is_associated = !self.inference.scope.is_empty();
        let scheme =
            self.converter.project.kind_scheme(Name { module: self.converter.module, base: written.name.base });
        let mut variables = Substitution::default();
        for name in scheme.kind.free_variables() {
            let is_rigid = self.binds_rigidly && !is_associated && !scheme.gaps.contains(&name);
            variables.insert(name, if is_rigid { self.inference.rigid(name) } else { self.inference.fresh() });
        }
        let head = self.open_head(written, result);
        self.fit_head(written, &head, &variables.apply(&scheme.kind));
        head
    }

    /// What a declaration's kind is where its head, and no kind signature, says nothing.
    pub fn apply_defaults(&mut self, decl: &Decl, head: &Head, class: &[TypeBinder]) {
        let Some((written, result)) = head_of(decl) else { return };
        let default = match &decl.kind {
            DeclKind::Data(data) if data.is_newtype => Some(self.inference.kind_of_some_values()),
            DeclKind::Data(_) => Some(star()),
            DeclKind::Class(_) => Some(constraint()),
            DeclKind::Family(family) if family.equations.is_none() => {
                for (binder, variable) in written.parameters.iter().zip(&head.parameters) {
                    let is_of_class = class.iter().any(|of_class| of_class.name == binder.name);
                    if let (Some(kind), None, false) = (&variable.kind, &binder.kind, is_of_class) {
                        self.unify(binder.span, kind, &star());
                    }
                }
                Some(star())
            }
            _ => None,
        };
        if let (Some(default), None) = (default, result) {
            self.unify(written.span, &head.result, &default);
        }
    }

    /// What follows the head of a declaration. Of a class, that is its context and the types of its methods.
    pub fn right_side(&mut self, decl: &Decl, head: &Head) {
        match &decl.kind {
            DeclKind::Data(data) => self.constructors(data, &head.result),
            DeclKind::Synonym(_, body) => {
                // The kind signature of the whole right side may bind variables.
                if let TypeKind::Kinded(_, kind) = &body.without_parens().kind {
                    self.flexibly(|this| this.bind_implicit([&**kind], &[]));
                }
                self.check(body, &head.result);
            }
            DeclKind::Class(class) => {
                class.context.iter().for_each(|context| self.check(context, &constraint()));
                for member in &class.members {
                    if let DeclKind::Signature(_, ty) | DeclKind::DefaultSignature(_, ty) = &member.kind {
                        self.scoped(|this| this.signature(ty));
                    }
                }
            }
            DeclKind::Family(family) => {
                for equation in family.equations.iter().flatten() {
                    self.apart(|this| this.family_equation(equation));
                }
            }
            _ => {}
        }
    }

    /// Runs `action` with no variable in scope.
    pub fn apart<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.inference.scope);
        let result = action(self);
        self.inference.scope = outer;
        result
    }

    fn constructors(&mut self, data: &DataDecl, kind: &Type) {
        data.context.iter().for_each(|context| self.check(context, &constraint()));
        for written in &data.constructors {
            let check = |this: &mut Self| {
                this.open_constructor(written);
                let result = written.result.as_ref().map_or_else(|| kind.clone(), |result| this.infer(result));
                match &written.fields[..] {
                    [field] if data.is_newtype => this.check(&field.ty, &result),
                    fields => fields.iter().for_each(|field| this.check_value(&field.ty)),
                }
                let of_values = this.inference.kind_of_some_values();
                this.unify(written.result.as_ref().map_or(data.head.span, |result| result.span), &result, &of_values);
            };
            if written.result.is_some() { self.apart(check) } else { self.scoped(check) }
        }
    }

    /// Binds the variables of a constructor, and checks its context.
    pub fn open_constructor(&mut self, written: &ConstructorDecl) {
        let explicit = written.forall.as_deref().unwrap_or_default();
        if written.result.is_some() {
            self.bind_implicit(constructor_types(written), explicit);
        }
        self.bind_all(explicit);
        written.context.iter().for_each(|context| self.check(context, &constraint()));
    }

    /// The class of a deriving clause lacks its last argument.
    pub fn deriving_clauses(&mut self, data: &DataDecl) {
        for class in data.deriving.iter().map(|clause| &clause.class) {
            let expected = Type::function(self.inference.fresh(), constraint());
            self.scoped(|this| {
                this.flexibly(|this| this.bind_implicit([class], &[]));
                this.check(class, &expected);
            });
        }
    }

    /// An equation may be for particular kinds.
    pub fn family_equation(&mut self, equation: &FamilyEquation) {
        self.scoped(|this| {
            this.flexibly(|this| this.bind_implicit([&equation.left, &equation.right], &[]));
            let kind = this.infer(&equation.left);
            this.check(&equation.right, &kind);
        });
    }

    pub fn data_instance(&mut self, data: &DataDecl, applied: &TypeExpr) {
        self.scoped(|this| {
            this.flexibly(|this| this.bind_implicit([applied].into_iter().chain(&data.kind), &[]));
            let kind = this.infer(applied);
            if let Some(written) = &data.kind {
                this.check_kind(written);
                let declared = this.flexibly(|this| this.declared_kind(written));
                this.unify(applied.span, &kind, &without_dependency(&declared));
            }
            this.constructors(data, &kind);
            this.deriving_clauses(data);
        });
    }

    /// Binds the variables of a type, those of its outermost `forall` too, and returns the rest of it.
    pub fn open_quantifier<'t>(&mut self, written: &'t TypeExpr) -> &'t TypeExpr {
        self.bind_implicit([written], &[]);
        match &written.kind {
            TypeKind::Forall(binders, body) => {
                self.bind_all(binders);
                body
            }
            _ => written,
        }
    }

    /// The type of a value. Its variables stay in scope.
    pub fn signature(&mut self, written: &TypeExpr) {
        let body = self.open_quantifier(written);
        self.check_value(body);
    }

    /// Ends inference for the variables in scope: without `PolyKinds`, what is still unknown is `*`.
    pub fn default_variables(&mut self) {
        let kinds: Vec<Type> = self.inference.scope.iter().filter_map(|variable| variable.kind.clone()).collect();
        let variables = self.inference.scope.clone();
        kinds.iter().for_each(|kind| drop(self.inference.generalise(kind, &variables, self.has(Extension::PolyKinds))));
    }
}
