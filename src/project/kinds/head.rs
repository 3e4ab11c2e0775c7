//! How the constructors of a declaration in GADT syntax relate to the kinds in its head.
//!
//! ```haskell
//! data T (a :: k) where
//!   Same    :: Proxy (b :: j) -> T b   -- `j` is the head's `k`
//!   Refined :: T Maybe                 -- says that `k` is `Type -> Type`, which no witness can
//! ```

use super::KindFinding;
use super::declaration::constructor_types;
use super::inference::KindedVariable;
use super::scheme::{star, without_dependency};
use super::written::KindChecker;
use crate::project::Converter;
use crate::source::{Extension, Word};
use crate::syntax::*;
use crate::types::{Kind, MetaId, Type, unused_name};

#[derive(Default)]
pub struct HeadKinds {
    /// The kind of each argument of the constructors' result type.
    pub arguments: Vec<Kind>,
    /// What is left after the last argument.
    pub result: Option<Kind>,
    /// The variables in those kinds, other than parameters.
    pub variables: Vec<Word>,
    /// The arguments whose kinds the head must state once the constructors have no result types.
    pub to_annotate: Vec<usize>,
    /// Those of `variables` that a type application to such a constructor fills, in order.
    pub specified: Vec<Word>,
    /// Whether a `forall` in its kind lets it use itself at other kinds, which after a head with parameters only a
    /// standalone kind signature would. Turning those on turns off the older rule that annotations are enough.
    pub needs_signature: bool,
    /// One for each signature.
    pub constructors: Vec<ConstructorKinds>,
}

#[derive(Default)]
pub struct ConstructorKinds {
    /// Its variables, each after those that its kind mentions.
    pub variables: Vec<Word>,
    /// Those that occur in a kind.
    pub in_kinds: Vec<Word>,
    /// Those that are kind variables of the head, with their names there.
    pub of_head: Vec<(Word, Word)>,
    /// Where it says more about a kind than the head does.
    pub refinement: Option<KindFinding>,
}

/// A head whose kind variables are unknowns, for a constructor to solve.
struct OpenHead {
    name: Option<Name>,
    /// That of the type constructor, before any argument.
    kind: Type,
    variables: Vec<(MetaId, Word)>,
    written: Vec<KindedVariable>,
}

impl Converter<'_> {
    pub fn head_kinds(&self, data: &DataDecl) -> HeadKinds {
        let mut checker = KindChecker::new(*self);
        let head = checker.open_data(data);
        let kind = Kind::of(&without_dependency(&checker.inference.named(&head.kind, &head.variables)));
        let is_parameter = |name: &Word| match &data.instance_of {
            Some(applied) => self.ty(applied).is_ok_and(|ty| ty.free_variables().contains(name)),
            None => data.parameter_names().contains(name),
        };
        let mut kinds = HeadKinds {
            arguments: kind.parameters().into_iter().cloned().collect(),
            result: Some(kind.result().clone()),
            variables: head.variables.iter().map(|(_, name)| *name).filter(|name| !is_parameter(name)).collect(),
            ..HeadKinds::default()
        };
        for written in &data.constructors {
            let is_plain = head.variables.is_empty() && !checker.has(Extension::PolyKinds);
            let own = || KindChecker::new(*self).constructor_kinds(data, written);
            kinds.constructors.push(if is_plain { ConstructorKinds::default() } else { own() });
        }
        let is_written = |name: Word| head.written.iter().any(|variable| variable.name == name);
        let signature = head.name.and_then(|name| self.project.declared(name)?.signature);
        let signature = signature.filter(|_| data.instance_of.is_none());
        for (position, kind) in kinds.arguments.iter().enumerate() {
            let is_named_below = |name: Word| {
                let mut named = kinds.constructors.iter().flat_map(|constructor| &constructor.of_head);
                !is_written(name) && named.any(|(_, of_head)| *of_head == name)
            };
            let is_default = *kind == Kind::Star && !checker.has(Extension::PolyKinds);
            let loses_annotation = signature.is_none()
                && data.instance_of.is_none()
                && !is_default
                && data.constructors.iter().any(|written| annotates(written, position));
            if loses_annotation || kind.to_type().free_variables().into_iter().any(is_named_below) {
                kinds.to_annotate.push(position);
            }
        }
        let is_forall = |part: &TypeExpr| matches!(part.kind, TypeKind::Forall(..) | TypeKind::VisibleForall(..));
        kinds.needs_signature = signature.is_none()
            && data.instance_of.is_none()
            && checker.has(Extension::StandaloneKindSignatures)
            && data.kind.iter().flat_map(TypeExpr::descendants).any(is_forall);
        kinds.specified = match &signature {
            Some(signature) => checker.specified_by(signature, &head),
            None => {
                let annotated = kinds.to_annotate.iter().map(|&position| kinds.arguments[position].to_type());
                let annotated: Vec<Word> = annotated.flat_map(|kind| kind.free_variables()).collect();
                kinds.variables.iter().copied().filter(|name| is_written(*name) || annotated.contains(name)).collect()
            }
        };
        kinds
    }

    /// Whether the type that an instance is for has the kinds of this `data instance`.
    pub fn is_for_instance(&self, instance: &InstanceDecl, (home, data): (Converter, &DataDecl)) -> bool {
        let kinds = home.head_kinds(data);
        let mut checker = KindChecker::new(*self);
        let body = checker.open_quantifier(&instance.ty);
        checker.infer(body);
        checker.default_variables();
        let arguments = instance.head().spine().1.last().map(|subject| subject.spine().1).unwrap_or_default();
        for (argument, kind) in arguments.into_iter().zip(&kinds.arguments) {
            let expected = checker.inference.instance_of(kind);
            checker.check(argument, &expected);
        }
        !matches!(checker.inference.verdict(), super::Kinding::Ill(_))
    }
}

/// Whether the argument at this position of the result is a variable whose kind the constructor writes.
fn annotates(written: &ConstructorDecl, position: usize) -> bool {
    let arguments = written.result.as_ref().map(|result| result.spine().1).unwrap_or_default();
    let Some(argument) = arguments.get(position) else { return false };
    let (TypeExpr { kind: TypeKind::Var(name), .. }, applied_to) = argument.spine() else { return false };
    let in_forall = written.forall.iter().flatten().any(|binder| binder.name == *name && binder.kind.is_some());
    applied_to.is_empty() && (in_forall || matches!(argument.without_parens().kind, TypeKind::Kinded(..)))
}

impl KindChecker<'_> {
    fn open_data(&mut self, data: &DataDecl) -> OpenHead {
        let name = match data.instance_of {
            Some(_) => self.converter.lookup(Namespace::Type, &data.head.name),
            None => Some(Name { module: self.converter.module, base: data.head.name.base }),
        };
        let kind = name.map(|name| self.inference.constructor(name)).unwrap_or_else(|| self.inference.fresh());
        match &data.instance_of {
            Some(applied) => {
                self.bind_implicit([applied].into_iter().chain(&data.kind), &[]);
                let rest = self.apply_result(name, &kind, applied);
                if let Some(written) = &data.kind {
                    let declared = self.declared_kind(written);
                    self.unify(written.span, &without_dependency(&rest), &without_dependency(&declared));
                } else {
                    let of_values = self.inference.kind_of_some_values();
                    self.unify(applied.span, &rest, &of_values);
                }
            }
            None => {
                let head = self.open_head(&data.head, data.kind.as_ref());
                self.fit_head(&data.head, &head, &kind);
            }
        }
        let written = self.inference.scope.clone();
        let mut variables: Vec<(MetaId, Word)> = Vec::new();
        for (meta, is_representation) in self.inference.unknowns_in(&kind) {
            let variable = written.iter().find(|variable| self.inference.is(&variable.value, &Type::Meta(meta)));
            let is_taken = |name: Word| {
                written.iter().any(|variable| variable.name == name) || variables.iter().any(|(_, used)| *used == name)
            };
            match variable {
                Some(variable) => variables.push((meta, variable.name)),
                None if is_representation && data.instance_of.is_some() => {
                    self.inference.metas.set(meta, Type::lifted_representation());
                }
                None if self.has(Extension::PolyKinds) => variables.push((meta, unused_name("k", is_taken))),
                None if is_representation => self.inference.metas.set(meta, Type::lifted_representation()),
                None => self.inference.metas.set(meta, star()),
            }
        }
        OpenHead { name, kind, variables, written }
    }

    /// Gives the arguments of `result` to the very instance of the type constructor's kind that is `kind`.
    fn apply_result(&mut self, name: Option<Name>, kind: &Type, result: &TypeExpr) -> Type {
        let (head, arguments) = result.spine();
        if matches!(&head.kind, TypeKind::Con(ident) if self.converter.lookup(Namespace::Type, ident) == name) {
            return arguments.into_iter().fold(kind.clone(), |kind, argument| self.apply(head.span, &kind, argument));
        }
        // A synonym stands for it.
        let Ok(expanded) = self.converter.ty(result) else { return self.inference.fresh() };
        let (head, arguments) = expanded.spine();
        arguments.into_iter().fold(kind.clone(), |kind, argument| self.inference.apply(head, &kind, argument))
    }

    /// The names that the variables of a standalone kind signature have in the head.
    fn specified_by(&mut self, signature: &TypeExpr, head: &OpenHead) -> Vec<Word> {
        self.apart(|this| {
            this.bind_implicit([signature], &[]);
            let kind = this.declared_kind(signature);
            this.unify(signature.span, &without_dependency(&kind), &without_dependency(&head.kind));
            let binders = signature.descendants().flat_map(|part| match &part.kind {
                TypeKind::Forall(binders, _) => binders.iter().filter(|binder| binder.inferred).collect(),
                TypeKind::VisibleForall(binders, _) => binders.iter().collect(),
                _ => Vec::new(),
            });
            let skipped: Vec<Word> = binders.map(|binder| binder.name).collect();
            let specified = this.inference.scope.iter().filter(|variable| !skipped.contains(&variable.name));
            specified.filter_map(|variable| this.name_in_head(variable, head)).collect()
        })
    }

    fn name_in_head(&self, variable: &KindedVariable, head: &OpenHead) -> Option<Word> {
        let value = self.inference.metas.resolve(&variable.value);
        head.variables.iter().find(|(meta, _)| self.inference.is(&Type::Meta(*meta), value)).map(|(_, name)| *name)
    }

    fn constructor_kinds(mut self, data: &DataDecl, written: &ConstructorDecl) -> ConstructorKinds {
        let head = self.open_data(data);
        if written.result.is_some() {
            self.inference.scope.clear();
        }
        let outer = self.inference.scope.len();
        self.open_constructor(written);
        written.fields.iter().for_each(|field| self.check_value(&field.ty));
        if let Some(result) = &written.result {
            self.check_value(result);
            self.apply_result(head.name, &head.kind, result);
        }
        let equated = self.equate_sides(written, &head);
        let own = self.inference.scope[outer..].to_vec();
        let mentions = |variable: &KindedVariable, other: &KindedVariable| {
            let value = self.inference.metas.zonk(&other.value);
            variable.kind.as_ref().is_some_and(|kind| self.inference.metas.zonk(kind).contains(&value))
        };
        let mut sorted: Vec<&KindedVariable> = Vec::new();
        for variable in &own {
            let first_user = sorted.iter().position(|earlier| mentions(earlier, variable));
            sorted.insert(first_user.unwrap_or(sorted.len()), variable);
        }
        let annotations =
            constructor_types(written).flat_map(TypeExpr::descendants).filter_map(|part| match &part.kind {
                TypeKind::Kinded(_, kind) => Some(&**kind),
                _ => None,
            });
        let annotated: Vec<Word> = annotations.flat_map(TypeExpr::free_variables).map(|(name, _)| name).collect();
        let is_in_kind =
            |v: &&KindedVariable| annotated.contains(&v.name) || own.iter().any(|other| mentions(other, v));
        ConstructorKinds {
            variables: sorted.iter().map(|variable| variable.name).collect(),
            in_kinds: own.iter().filter(is_in_kind).map(|variable| variable.name).collect(),
            of_head: own.iter().filter_map(|v| Some((v.name, self.name_in_head(v, &head)?))).collect(),
            refinement: equated.or_else(|| self.refinement(written, &head)),
        }
    }

    /// A witness for `a ~~ b` needs one kind on both sides. Finds an equation about a kind variable itself.
    fn equate_sides(&mut self, written: &ConstructorDecl, head: &OpenHead) -> Option<KindFinding> {
        let context = written.context.as_ref()?;
        for constraint in self.converter.context(Some(context)).ok()? {
            let Some((left, right)) = constraint.as_equality() else { continue };
            self.inference.observe_equal(left, right);
            for (side, other) in [(left, right), (right, left)] {
                let Type::Var(name) = side else { continue };
                if self.inference.in_scope(*name).is_some_and(|variable| self.name_in_head(variable, head).is_some()) {
                    return Some(KindFinding {
                        span: context.span,
                        message: format!("the kind `{name}` is `{other}` here"),
                    });
                }
            }
        }
        None
    }

    /// The head's kind variables must have stayed variables, and apart.
    fn refinement(&self, written: &ConstructorDecl, head: &OpenHead) -> Option<KindFinding> {
        let span = written.result.as_ref().or(written.context.as_ref()).map_or(written.span, |ty| ty.span);
        let solution = |meta: MetaId| self.inference.metas.zonk(&Type::Meta(meta));
        for (position, &(meta, name)) in head.variables.iter().enumerate() {
            let twin = head.variables[..position].iter().find(|(other, _)| solution(*other) == solution(meta));
            let message = match (solution(meta), twin) {
                (Type::Meta(_), None) => continue,
                (Type::Meta(_), Some((_, other))) => format!("the kinds `{other}` and `{name}` are the same here"),
                (kind, _) => format!("the kind `{name}` is `{}` here", self.inference.shown(&kind)),
            };
            return Some(KindFinding { span, message });
        }
        self.kind_argument(written.result.as_ref()?, head)
    }

    /// `T @Bool a` can refine a kind that nothing else mentions.
    fn kind_argument(&self, result: &TypeExpr, head: &OpenHead) -> Option<KindFinding> {
        let source = &self.inference.module.filter(|_| !head.variables.is_empty())?.source;
        let (name, arguments) = result.spine();
        let outside = |span: crate::diagnostic::Span| arguments.iter().all(|argument| !argument.span.contains(span));
        let TypeKind::Con(ident) = &name.kind else { return None };
        let mut tokens =
            source.tokens(result.span).filter(|token| token.span.start >= ident.span.end && outside(token.span));
        let constant = tokens.find(|token| token.kind == crate::source::TokenKind::Upper || token.text == "*")?;
        Some(KindFinding { span: result.span, message: format!("a kind argument mentions `{}` here", constant.text) })
    }
}
