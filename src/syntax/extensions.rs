//! What GHC rejects for lack of an extension, although the parser reads it.

use super::visit::Node;
use super::*;
use crate::diagnostic::Span;
use crate::source::Extension::{self, *};
use crate::source::Extensions;

/// Each construct in the declarations that needs an extension which is off.
///
/// `is_class` tells a class from a constraint synonym or family, whose arguments may be anything.
pub fn missing_extensions(
    decls: &[Decl],
    extensions: &Extensions,
    is_class: &dyn Fn(&Ident) -> bool,
) -> Vec<(Span, Extension)> {
    let mut audit = Audit { extensions, is_class, missing: Vec::new() };
    for node in decls.iter().flat_map(|decl| Node::Decl(decl).descendants()) {
        match node {
            Node::Decl(decl) => audit.decl(decl),
            Node::Expr(expr) => audit.expr(expr),
            Node::Pat(pattern) => audit.pattern(pattern),
        }
        for part in node.all_types().into_iter().flat_map(TypeExpr::descendants) {
            audit.part_of_type(part);
        }
    }
    audit.missing
}

struct Audit<'a> {
    extensions: &'a Extensions,
    is_class: &'a dyn Fn(&Ident) -> bool,
    missing: Vec<(Span, Extension)>,
}

impl Audit<'_> {
    fn require(&mut self, extension: Extension, at: Span) {
        self.require_any(&[extension], at);
    }

    /// The first is the one that is reported.
    fn require_any(&mut self, extensions: &[Extension], at: Span) {
        if !extensions.iter().any(|&extension| self.extensions.has(extension)) {
            self.missing.push((at, extensions[0]));
        }
    }

    fn expr(&mut self, expr: &Expr) {
        if expr.is_empty_case() {
            self.require(EmptyCase, expr.span);
        }
        match &expr.kind {
            ExprKind::LambdaCase(_) => self.require(LambdaCase, expr.span),
            ExprKind::MultiIf(_) => self.require(MultiWayIf, expr.span),
            ExprKind::Tuple(parts) if parts.iter().any(Option::is_none) => self.require(TupleSections, expr.span),
            ExprKind::TypeApp(_, ty) => self.require(TypeApplications, ty.span),
            ExprKind::Typed(_, ty) => self.signature(ty),
            ExprKind::Record(_, fields) => self.fields(fields),
            _ => {}
        }
    }

    fn pattern(&mut self, pattern: &Pat) {
        match &pattern.kind {
            PatKind::Bang(_) => self.require(BangPatterns, pattern.span),
            PatKind::View(..) => self.require(ViewPatterns, pattern.span),
            PatKind::Typed(_, ty) => {
                self.require(ScopedTypeVariables, ty.span);
                self.monotype(ty);
            }
            PatKind::Record(_, fields) => self.fields(fields),
            PatKind::Con { type_arguments, .. } => {
                type_arguments.iter().for_each(|ty| self.require(TypeApplications, ty.span))
            }
            _ => {}
        }
    }

    fn fields<T>(&mut self, fields: &Fields<T>) {
        if let Some(dots) = fields.wildcard {
            self.require(RecordWildCards, dots);
        }
        for pun in fields.fields.iter().filter(|field| field.form == FieldForm::Pun) {
            self.require(NamedFieldPuns, pun.name.span);
        }
    }

    fn decl(&mut self, decl: &Decl) {
        match &decl.kind {
            DeclKind::Signature(_, ty) | DeclKind::PatternSignature(_, ty) | DeclKind::Foreign(_, ty) => {
                self.signature(ty)
            }
            DeclKind::DefaultSignature(_, ty) => {
                self.require(DefaultSignatures, decl.span);
                self.signature(ty);
            }
            DeclKind::Data(data) => self.data(data, decl.span),
            DeclKind::Synonym(head, body) => {
                self.head(head);
                if let Some(quantified) = body.descendants().find(|part| is_quantified(part)) {
                    self.require_any(&[RankNTypes, LiberalTypeSynonyms, QuantifiedConstraints], quantified.span);
                }
            }
            DeclKind::KindSignature(..) => self.require(StandaloneKindSignatures, decl.span),
            DeclKind::Family(family) => {
                self.require(TypeFamilies, decl.span);
                self.head(&family.head);
            }
            DeclKind::FamilyInstance(_) => self.require(TypeFamilies, decl.span),
            DeclKind::Class(class) => self.class(class),
            DeclKind::Instance(instance) => self.instance(instance, decl.span),
            _ => {}
        }
    }

    fn head(&mut self, head: &TypeHead) {
        if is_operator(&head.name.base) {
            self.require(TypeOperators, head.name.span);
        }
        self.binders(&head.parameters);
    }

    fn binders(&mut self, binders: &[TypeBinder]) {
        for binder in binders.iter().filter(|binder| binder.kind.is_some()) {
            self.require(KindSignatures, binder.span);
        }
    }

    fn data(&mut self, data: &DataDecl, span: Span) {
        match data.instance_of {
            Some(_) => self.require(TypeFamilies, span),
            None => self.head(&data.head),
        }
        if let Some(kind) = &data.kind {
            self.require(KindSignatures, kind.span);
        }
        if let Some(keyword) = data.gadt_where {
            self.require(GadtSyntax, keyword);
        }
        for constructor in &data.constructors {
            if goes_beyond_haskell_98(constructor, data) {
                self.require_any(&[ExistentialQuantification, Gadts], constructor.span);
            }
            if constructor.forall.is_some() && constructor.result.is_some() {
                self.require(ExplicitForAll, constructor.span);
            }
            self.binders(constructor.forall.as_deref().unwrap_or_default());
            constructor.context.iter().for_each(|context| self.context(context, &[FlexibleContexts]));
            constructor.fields.iter().for_each(|field| self.monotype(&field.ty));
        }
    }

    fn class(&mut self, class: &ClassDecl) {
        self.head(&class.head);
        if class.head.parameters.len() != 1 {
            self.require(MultiParamTypeClasses, class.head.span);
        }
        if !class.dependencies.is_empty() {
            self.require(FunctionalDependencies, class.head.span);
        }
        class.context.iter().for_each(|context| self.context(context, &[FlexibleContexts]));
    }

    fn instance(&mut self, instance: &InstanceDecl, span: Span) {
        if instance.is_derived {
            self.require(StandaloneDeriving, span);
        }
        for context in quantifiers(&instance.ty).0 {
            self.context(context, &[FlexibleContexts, UndecidableInstances]);
        }
        let arguments = instance.head().spine().1;
        if arguments.len() > 1 {
            self.require(MultiParamTypeClasses, instance.head().span);
        }
        for flexible in arguments.into_iter().filter(|argument| !is_constructor_of_variables(argument)) {
            self.require(FlexibleInstances, flexible.span);
        }
        for signature in instance.members.iter().filter(|member| matches!(member.kind, DeclKind::Signature(..))) {
            self.require(InstanceSigs, signature.span);
        }
    }

    /// A type that may have a `forall` and a context at its top.
    fn signature(&mut self, ty: &TypeExpr) {
        let (contexts, body) = quantifiers(ty);
        contexts.into_iter().for_each(|context| self.context(context, &[FlexibleContexts]));
        self.monotype(body);
    }

    fn monotype(&mut self, ty: &TypeExpr) {
        match &ty.kind {
            _ if is_quantified(ty) => {
                self.require(RankNTypes, ty.span);
                self.signature(ty);
            }
            TypeKind::Kinded(inner, _) => self.monotype(inner),
            _ => ty.for_each_child(|child| self.monotype(child)),
        }
    }

    /// `lenient` are the extensions that allow a class on more than a variable.
    fn context(&mut self, context: &TypeExpr, lenient: &[Extension]) {
        for constraint in context.constraints() {
            let (head, arguments) = constraint.spine();
            if is_quantified(constraint) {
                self.require(QuantifiedConstraints, constraint.span);
            } else if constraint.as_equality().is_some() {
                if !self.extensions.allows_equalities() {
                    self.require(TypeFamilies, constraint.span);
                }
            } else if matches!(head.kind, TypeKind::Var(_)) {
                self.require(ConstraintKinds, constraint.span);
            } else if matches!(&head.kind, TypeKind::Con(class) if (self.is_class)(class))
                && !arguments.iter().all(|argument| matches!(argument.spine().0.kind, TypeKind::Var(_)))
            {
                self.require_any(lenient, constraint.span);
            }
        }
    }

    fn part_of_type(&mut self, ty: &TypeExpr) {
        match &ty.kind {
            TypeKind::Forall(binders, _) => {
                self.require(ExplicitForAll, ty.span);
                self.binders(binders);
            }
            // The tree has one form for `t :: k` and `t @k`.
            TypeKind::Kinded(..) => self.require_any(&[KindSignatures, TypeApplications], ty.span),
            TypeKind::Promoted(_) | TypeKind::PromotedList(_) | TypeKind::PromotedTuple(_) | TypeKind::Literal(_) => {
                self.require(DataKinds, ty.span);
            }
            TypeKind::Chain(items) => {
                for item in items {
                    if let ChainItem::Operator(operator) = item
                        && !matches!(&operator.kind, TypeKind::Con(name) if name.base == "~")
                    {
                        self.require(TypeOperators, operator.span);
                    }
                }
            }
            _ => {}
        }
    }
}

fn is_quantified(ty: &TypeExpr) -> bool {
    matches!(ty.kind, TypeKind::Forall(..) | TypeKind::Qualified(..))
}

/// The contexts at the top of a type, and what is left of it.
fn quantifiers(mut ty: &TypeExpr) -> (Vec<&TypeExpr>, &TypeExpr) {
    let mut contexts = Vec::new();
    loop {
        ty = match &ty.kind {
            TypeKind::Forall(_, inner) | TypeKind::Paren(inner) => inner,
            TypeKind::Qualified(context, inner) => {
                contexts.push(&**context);
                inner
            }
            _ => return (contexts, ty),
        };
    }
}

fn are_distinct_variables(types: &[&TypeExpr]) -> bool {
    let mut seen = Vec::new();
    types.iter().all(|ty| match ty.spine() {
        (TypeExpr { kind: TypeKind::Var(name), .. }, arguments) if arguments.is_empty() && !seen.contains(&name) => {
            seen.push(name);
            true
        }
        _ => false,
    })
}

/// `T a b`, `[a]`, `(a, b)` or `a -> b`.
fn is_constructor_of_variables(ty: &TypeExpr) -> bool {
    let (head, arguments) = ty.spine();
    match &head.kind {
        TypeKind::Var(_) => false,
        TypeKind::Con(_) | TypeKind::Promoted(_) => are_distinct_variables(&arguments),
        _ => are_distinct_variables(&head.children()),
    }
}

/// Whether it has an existential, a context or a refined result.
fn goes_beyond_haskell_98(constructor: &ConstructorDecl, data: &DataDecl) -> bool {
    if constructor.context.as_ref().is_some_and(|context| !context.constraints().is_empty()) {
        return true;
    }
    let Some(result) = &constructor.result else {
        return constructor.forall.as_ref().is_some_and(|binders| !binders.is_empty());
    };
    let in_result = result.free_variables();
    let mut in_fields = constructor.fields.iter().flat_map(|field| field.ty.free_variables());
    let has_existential = in_fields.any(|(name, _)| in_result.iter().all(|(other, _)| *other != name));
    has_existential || data.instance_of.is_none() && !are_distinct_variables(&result.spine().1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Source;

    fn missing(pragma: &str, code: &str) -> Vec<String> {
        let source = Source::generated("A.hs", format!("{{-# LANGUAGE {pragma} #-}}\n{code}\n"));
        let decls = parse_module(&source).unwrap().decls;
        assert!(decls.iter().all(|decl| !matches!(decl.kind, DeclKind::Unreadable(_))), "{code}");
        let found = missing_extensions(&decls, &source.extensions, &|name| name.base != "Synonym");
        found.into_iter().map(|(_, extension)| extension.to_string()).collect()
    }

    #[test]
    fn each_construct_needs_its_extension_and_no_other() {
        let cases = [
            ("LambdaCase", "f = \\case x -> x"),
            ("EmptyCase", "f x = case x of {}"),
            ("MultiWayIf", "f = if | a -> b"),
            ("TupleSections", "f = (, 1)"),
            ("TypeApplications", "f = g @Int"),
            ("BangPatterns", "f !x = x"),
            ("ViewPatterns", "f (g -> x) = x"),
            ("ScopedTypeVariables", "f (x :: Int) = x"),
            ("RecordWildCards", "f C {..} = x"),
            ("NamedFieldPuns", "f = C { x }"),
            ("GADTSyntax", "data T a where { C :: a -> T a }"),
            ("ExistentialQuantification", "data T = forall a. C a"),
            ("ExistentialQuantification", "data T a = Show a => C a"),
            ("ExplicitForAll", "f :: forall a. a"),
            ("KindSignatures", "data T (a :: *) = C"),
            ("TypeOperators", "data T a = C (Int :=: a)"),
            ("TypeOperators", "f :: a `Either` b"),
            ("TypeFamilies", "f :: a ~ Int => a"),
            ("DataKinds", "f :: T 'Z"),
            ("DataKinds", "f :: T 1"),
            ("StandaloneDeriving", "deriving instance Show (T a)"),
            ("InstanceSigs", "instance C T where { m :: T }"),
            ("FlexibleContexts", "f :: Show [a] => a"),
            ("FlexibleContexts", "data T = C\nf = (g :: Eq () => a)"),
            ("ConstraintKinds", "f :: c a => a"),
            ("FlexibleInstances", "instance C (T Int)"),
            ("FlexibleInstances", "instance C (a, a)"),
            ("MultiParamTypeClasses", "class C a b"),
            ("RankNTypes", "f :: (Show a => a) -> a"),
        ];
        for (extension, code) in cases {
            assert_eq!(missing("Haskell2010", code), [extension], "{code}");
            assert_eq!(missing(extension, code), [""; 0], "{code}");
        }
    }

    #[test]
    fn one_extension_may_allow_what_another_does() {
        assert_eq!(missing("GADTs", "data T = forall a. a ~ Int => C a\ndata U a where { D :: U Int }"), [""; 0]);
        assert_eq!(missing("GADTSyntax", "data U a where { D :: U Int }"), ["ExistentialQuantification"]);
        assert_eq!(missing("ExistentialQuantification", "data T = C (forall a. a)"), ["RankNTypes"]);
        assert_eq!(missing("Rank2Types", "data T = C (forall a. a)"), [""; 0]);
    }

    #[test]
    fn plain_haskell_needs_nothing() {
        let code = "instance (Show (f a), Eq a) => C (a -> b)\nf :: Synonym [a] => a\nf = g $ \\x -> (do x) (,)";
        assert_eq!(missing("Haskell2010", code), [""; 0]);
    }
}
