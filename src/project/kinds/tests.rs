use std::sync::Arc;

use super::{KindInference, Kinding};
use crate::diagnostic::Span;
use crate::project::Project;
use crate::project::library::Library;
use crate::source::{Source, intern};
use crate::syntax::{DeclKind, Name};
use crate::types::{Type, ValueDefinition};

/// The first line of `source` lists its extensions. `expected` is what is wrong with the module, or else the kind of
/// each type that it declares, and what a constructor refines. A signature `use :: f a b` says that the function `f`
/// is used with its variables at `a` and `b`.
fn check(source: &str, expected: &str) {
    let (extensions, code) = source.split_once('\n').unwrap();
    let pragmas: String = extensions.split_whitespace().map(|name| format!("{{-# LANGUAGE {name} #-}}\n")).collect();
    let imports =
        "import Data.Kind\nimport Data.Proxy\nimport Data.Type.Equality\nimport GHC.Exts\nimport GHC.TypeLits";
    let source = Arc::new(Source::generated("Main.hs", format!("{pragmas}{imports}\n{code}\n")));
    let project = Project::new(vec![source.clone()], Arc::new(Library::embedded())).unwrap();
    let module = &project.modules[0];
    let mut lines = Vec::new();
    let mut report = |verdict| match verdict {
        Kinding::Well => {}
        Kinding::Ill(finding) | Kinding::Lacks(_, finding) => {
            lines.push(format!("at `{}`: {}", source.slice(finding.span), finding.message))
        }
        Kinding::Undecided(finding) => lines.push(format!("undecided: {}", finding.message)),
    };
    let decls = project.resolved(module).unwrap();
    for decl in decls {
        match &decl.kind {
            DeclKind::Signature(names, _) if names[0].base == "use" => report(verdict_on_use(&project)),
            _ => report(project.check_kinds(module, decl, &[])),
        }
    }
    for decl in decls.iter().flat_map(|decl| decl.with_members()).filter({
        let is_well = lines.is_empty();
        move |_| is_well
    }) {
        if let Some(name) = decl.declared_type() {
            lines.push(format!("{name} :: {}", project.kind_of(module.name_of(name.base))));
        }
        if let DeclKind::Data(data) = &decl.kind {
            let kinds = project.converter(module).unwrap().head_kinds(data);
            lines.extend(kinds.constructors.into_iter().filter_map(|own| Some(own.refinement?.message)));
        }
    }
    assert_eq!(lines.join("; "), expected, "{code}");
}

fn verdict_on_use(project: &Project) -> Kinding {
    let Ok(ValueDefinition::Typed(ty)) = project.value(Name::new("Main", "use")) else { panic!("no use") };
    let (Type::Var(function), types) = ty.split_forall().2.spine() else { panic!("no function") };
    let types: Vec<_> = ["a", "b"].map(intern).into_iter().zip(types.into_iter().cloned()).collect();
    let mut inference = KindInference::new(project);
    inference.observe_use(Name::new("Main", function), &types, Span::default());
    inference.verdict()
}

#[test]
fn haskell_98_infers_by_groups_and_then_takes_star() {
    check("\ndata T f a = T (f a)\ndata P a = P", "T :: (* -> *) -> * -> *; P :: * -> *");
    check("\ndata A f = A B\ndata B = B (A Maybe)", "A :: (* -> *) -> *; B :: *");
    check("\ndata A f = A\ndata B = B (A Maybe)", "at `Maybe`: `Maybe` has kind `* -> *`, where `*` is needed");
    check("\nclass C f where { m :: f a -> g f -> a }", "C :: (* -> *) -> Constraint");
    check("\ntype Const a b = a\ndata T m = T (Const Int (m ()))", "Const :: * -> * -> *; T :: (* -> *) -> *");
    check("\ndata T a = T (a a)", "at `a`: `a` has kind `* -> *`, where `*` is needed");
}

#[test]
fn poly_kinds_generalises_what_is_left() {
    check("PolyKinds\ndata T f a = T (f a)", "T :: (k -> *) -> k -> *");
    check("PolyKinds\nnewtype I a = I a\ntype F a b = a -> b", "I :: * -> *; F :: * -> * -> *");
    check("PolyKinds\ndata T a = T (T Maybe)", "T :: (* -> *) -> *");
    check("PolyKinds\ndata T (a :: k) = T (T Maybe) (T Int)", "T :: k -> *");
    check("PolyKinds\ndata T (a :: k) = T [a]", "at `a`: `a` has kind `k`, where `*` is needed");
    check("\ntype P a = Proxy a", "P :: * -> *");
}

#[test]
fn named_kinds_differ() {
    check("DataKinds\ntype T = '[ '(1, 'True)]\ntype U = Just \"x\"", "T :: [(Nat, Bool)]; U :: Maybe Symbol");
    check(
        "DataKinds KindSignatures\ndata T (n :: Nat)\nx :: T 'True",
        "at `'True`: `'True` has kind `Bool`, where `Nat` is needed",
    );
    check("\nx :: Maybe (Show Int)", "at `Show Int`: `Show Int` has kind `Constraint`, where `*` is needed");
    check("DataKinds TypeOperators\ntype T a b = a ': Int ': b", "T :: * -> [Type] -> [Type]");
    check("ConstraintKinds\ntype C a = (Show a, Eq a)\ntype P a = (a, a)", "C :: * -> Constraint; P :: * -> *");
    check("\ninstance Functor Int", "at `Int`: `Int` has kind `*`, where `* -> *` is needed");
}

#[test]
fn synonyms_signatures_and_families_give_kinds() {
    check("KindSignatures\ntype K = Type -> Type\ndata T :: K -> K", "K :: *; T :: (* -> *) -> * -> *");
    check("StandaloneKindSignatures DataKinds\ntype T :: Bool -> Type\ndata T a = T", "T :: Bool -> *");
    check(
        "TypeFamilies\ntype family F a\nclass C m where { type G m a; c :: m a }",
        "F :: * -> *; G :: (* -> *) -> * -> *; C :: (* -> *) -> Constraint",
    );
    check("TypeFamilies DataKinds\ntype family F a where { F 'True = 1 }", "F :: Bool -> Nat");
    check(
        "TypeFamilies\ntype family F a\ntype instance F Int = Maybe",
        "at `Maybe`: `Maybe` has kind `* -> *`, where `*` is needed",
    );
    check(
        "TypeFamilies DataKinds\ntype family K a\ntype instance K Int = Bool\ndata T (a :: K Int)\nx :: T 'True",
        "K :: * -> *; T :: K Int -> *",
    );
}

#[test]
fn a_kind_can_depend_on_an_argument() {
    let declared = "PolyKinds DataKinds\ndata T k (a :: k) = T\n";
    check(&format!("{declared}x :: T Bool 'True"), "T :: * -> k -> *");
    check(&format!("{declared}x :: T Bool Int"), "at `Int`: `Int` has kind `*`, where `Bool` is needed");
    let signed =
        "PolyKinds DataKinds RankNTypes StandaloneKindSignatures\ntype T :: forall k -> k -> Type\ndata T k a\n";
    check(&format!("{signed}x :: T Nat Int"), "at `Int`: `Int` has kind `*`, where `Nat` is needed");
}

#[test]
fn unlifted_types_are_arguments_of_arrows_only() {
    check("MagicHash\ndata T = T Int# (Int# -> Double#)", "T :: *");
    check("MagicHash\nx :: [Int#]", "at `Int#`: `Int#` has kind `TYPE 'IntRep`, where `*` is needed");
    check("MagicHash UnliftedNewtypes\nnewtype N = N Int#", "N :: TYPE 'IntRep");
}

#[test]
fn extensions_are_needed() {
    check("\ndata T (a :: *)", "at `*`: a kind signature needs the extension KindSignatures");
    check("KindSignatures\ndata T (a :: k)", "at `k`: a kind variable needs the extension PolyKinds");
    check("\ntype T = 'True", "at `True`: a constructor in a type needs the extension DataKinds");
}

#[test]
fn scoped_variables_keep_their_kinds() {
    check("\ndata T a = T b", "at `b`: the type variable `b` is not in scope");
    let function = "f :: forall m. m Int -> ()\nf _ = let { y :: m; y = y } in ()";
    check(&format!("ScopedTypeVariables\n{function}"), "at `m`: `m` has kind `* -> *`, where `*` is needed");
    check(&format!("RankNTypes\n{function}"), "");
    check(
        "ScopedTypeVariables\nf :: forall m. m Int -> ()\nf _ = () where { g :: forall m. m -> m; g x = x :: m }",
        "",
    );
}

#[test]
fn what_cannot_be_followed_is_undecided() {
    check("\nimport Elsewhere\nx :: Far Maybe", "undecided: the kind of `Far` is not known");
    check("\nimport Elsewhere\nx :: Far [Maybe]", "at `Maybe`: `Maybe` has kind `* -> *`, where `*` is needed");
    check(
        "PolyKinds RankNTypes\nx :: forall (f :: forall k. k -> Type). f Int -> f Maybe",
        "undecided: the kind of `f` at this use is not known",
    );
}

#[test]
fn a_constructor_can_refine_a_kind() {
    let head = "GADTs PolyKinds DataKinds TypeOperators\ndata T (a :: j) (b :: k) where C :: ";
    check(&format!("{head}Proxy (x :: i) -> T x (f y)"), "T :: j -> k -> *");
    check(&format!("{head}T a Maybe"), "T :: j -> k -> *; the kind `k` is `* -> *` here");
    check(&format!("{head}a -> T a b"), "T :: j -> k -> *; the kind `j` is `*` here");
    check(&format!("{head}T '[] b"), "T :: j -> k -> *; the kind `j` is `[_]` here");
    check(&format!("{head}a ~~ b => T a b"), "T :: j -> k -> *; the kinds `j` and `k` are the same here");
    check("GADTs PolyKinds\ndata T a where C :: T Maybe", "T :: (* -> *) -> *");
}

#[test]
fn a_use_must_have_the_kinds_of_the_signature() {
    check("\nf :: a b -> ()\nuse :: f Maybe Int", "");
    check("\nf :: a b -> ()\nuse :: f x Maybe", "at ``: `Maybe` has kind `* -> *`, where `*` is needed");
    check("PolyKinds\nf :: a b -> ()\nuse :: f x Maybe", "");
    check("PolyKinds\nf :: a b -> ()\nuse :: f Maybe Maybe", "at ``: `Maybe` has kind `* -> *`, where `*` is needed");
    check("MagicHash\nf :: a -> a\nuse :: f Int#", "at ``: `Int#` has kind `TYPE 'IntRep`, where `*` is needed");
}
