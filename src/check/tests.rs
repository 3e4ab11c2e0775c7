use std::sync::Arc;

use super::*;
use crate::project::library::Library;
use crate::source::Source;

const PROOFS: &str = "{-# LANGUAGE RankNTypes, ExistentialQuantification #-}
newtype Equal a b = Proof (forall f. f a -> f b)
refl :: Equal a a
refl = Proof id
to :: Equal a b -> a -> b
to = undefined
data Term a = Lit (Equal Int a) Int | forall b. Fst (Term (a, b))
";

fn project(source: &str) -> Project {
    let source = Arc::new(Source::generated("M.hs", format!("{source}\n")));
    Project::new(vec![source], Arc::new(Library::embedded())).unwrap()
}

/// `expected` is `ok`, or the start of `rejected: ...` or `undecided: ...` for the first fault.
#[track_caller]
fn check(source: &str, expected: &str) {
    let project = project(source);
    let checked = Checked::new(&project);
    let found = match checked.report(&project.modules[0]).by_declaration().flatten().next() {
        None => "ok".to_owned(),
        Some(fault) if fault.is_undecided() => format!("undecided: {fault}"),
        Some(fault) => format!("rejected: {fault}"),
    };
    assert!(found.starts_with(expected), "expected {expected}, found {found}");
}

#[test]
fn only_stated_equations_are_known() {
    check(&format!("{PROOFS}eval :: Term a -> a\neval (Lit p n) = to p n\neval (Fst t) = fst (eval t)"), "ok");
    check(&format!("{PROOFS}eval :: Term a -> a\neval (Lit p n) = n"), "rejected: `Int` is not known to be `a`");
    let gadt = "data T a where { I :: T Int }\nf :: T a -> a\nf I = 1";
    check(&format!("{{-# LANGUAGE GADTs #-}}\n{gadt}"), "ok");
    check(
        &format!("{{-# LANGUAGE GADTSyntax #-}}\n{gadt}"),
        "rejected: a match on a constructor with an equation needs",
    );
}

#[test]
fn a_result_type_is_not_guessed_under_an_equation() {
    let gadt = "{-# LANGUAGE GADTs #-}\ndata T a where { I :: T Int }\n";
    check(&format!("{gadt}f :: T a -> String\nf t = show (case t of I -> True)"), "rejected");
    check(&format!("{gadt}f :: T a -> Bool\nf t = not (case t of I -> True)"), "ok");
}

#[test]
fn an_existential_does_not_escape() {
    check(&format!("{PROOFS}f t = case t of Fst u -> u"), "rejected");
    check(&format!("{PROOFS}f ~(Fst _) = ()"), "rejected: the existential `Fst` is matched lazily");
}

#[test]
fn polymorphic_arguments_need_a_signature() {
    let rank2 = "{-# LANGUAGE RankNTypes #-}\nboth :: (forall a. a -> a) -> (Int, Bool)\nboth f = (f 1, f True)\n";
    check(&format!("{rank2}x = both $ \\y -> y\nsame = both"), "ok");
    check(&format!("{rank2}x = both not"), "rejected");
    check(&format!("{rank2}x = id both"), "rejected");
    check("both f = (f 'a', f True)", "rejected");
}

#[test]
fn local_bindings_are_generalised_as_the_extensions_say() {
    let open = "f x = let g y = (x, y) in (g 'a', g True)";
    check(open, "ok");
    check(&format!("{{-# LANGUAGE MonoLocalBinds #-}}\n{open}"), "rejected");
    check("{-# LANGUAGE MonoLocalBinds #-}\nf x = let g y = y in (g 'a', g True)", "ok");
    let given = "f :: Eq [a] => [a] -> Bool\nf x = let g _ = x == x in g ()";
    check(&format!("{{-# LANGUAGE FlexibleContexts #-}}\n{given}"), "rejected: nothing gives `Eq a`");
    check(&format!("{{-# LANGUAGE FlexibleContexts, MonoLocalBinds #-}}\n{given}"), "ok");
}

#[test]
fn the_monomorphism_restriction_waits_for_the_whole_module() {
    check("n = 1\nf :: Int\nf = n", "ok");
    check("n = 1\nf :: Int\nf = n\ng :: Double\ng = n", "rejected");
    check("{-# LANGUAGE NoMonomorphismRestriction #-}\nn = 1\nf :: Int\nf = n\ng :: Double\ng = n", "ok");
    check("main = return ()", "ok");
    check("s = show (read \"1\")", "rejected: nothing gives");
}

#[test]
fn instances_need_their_superclasses_and_the_types_of_their_methods() {
    check("data T = T\ninstance Ord T where compare _ _ = EQ", "rejected: nothing gives `Eq T`");
    check("data T a = T a\ninstance Eq (T a) where T a == T b = a == b", "rejected: nothing gives `Eq a`");
    check("data T = T\ninstance Eq T where same = undefined", "rejected: `same` is no method");
    check(&format!("{PROOFS}data U a = U (Equal Int a) deriving Show"), "rejected: nothing gives `Show (Equal Int a)`");
}

#[test]
fn records_are_built_selected_and_updated() {
    let record = "data R a b = R { x :: a, y :: !b }\n";
    check(&format!("{record}f :: R a b -> R () b\nf r = r {{ x = () }}"), "ok");
    check(&format!("{record}f :: R a b -> R () ()\nf r = r {{ x = () }}"), "rejected");
    check(&format!("{record}r = R {{ x = 'a' }}"), "rejected: a strict field of `R` is left out");
}

#[test]
fn a_pattern_that_can_fail_needs_a_monad_that_can() {
    check(
        "f :: Monad m => m (Maybe a) -> m a\nf m = do { Just x <- m; return x }",
        "rejected: nothing gives `MonadFail m`",
    );
    check("f :: Monad m => m (a, b) -> m a\nf m = do { (x, _) <- m; return x }", "ok");
}

#[test]
fn a_wildcard_in_a_signature_is_inferred() {
    check("f :: _ -> Bool\nf x = not x\ng = h 'a' where { h :: _ => a -> String; h x = show x }", "ok");
    check("f :: _ -> Int\nf x = not x", "rejected");
}

#[test]
fn an_implicit_parameter_has_to_be_given() {
    let needs = "{-# LANGUAGE ImplicitParams #-}\nf :: (?x :: Int) => Int\nf = 1\n";
    check(&format!("{needs}g :: (?x :: Int) => Int\ng = f"), "ok");
    check(&format!("{needs}g :: Int\ng = f"), "rejected: nothing gives");
}

#[test]
fn what_cannot_be_read_is_undecided() {
    check("import Nowhere\nf :: Int\nf = g", "undecided");
    check("f :: Int\nf = g", "rejected: `g` is not in scope");
    check("{-# LANGUAGE Arrows #-}\nf = proc x -> (| id (id -< x) |)", "undecided");
}

/// The codes of what stands against putting `new` in the place of each `old`.
fn edited(source: &str, old: &str, new: &str) -> Vec<String> {
    let original = project(source);
    let source = &original.modules[0].source;
    let mut edits = crate::emit::Edits::default();
    for (at, _) in source.text().match_indices(old) {
        edits.replace(crate::diagnostic::Span::new(at, at + old.len()), crate::hs::Hs::verbatim(new.to_owned()));
    }
    let changed = [(0, Arc::new(edits.apply(source).unwrap()))].into();
    let (before, result) = (Checked::new(&original), original.with_sources(&changed, &[]).unwrap());
    let findings = compare(&before, &before.translated(&result), 0, &|token| token.base == "to");
    findings.iter().map(|finding| format!("{:?} {}", finding.diagnostic.severity, finding.diagnostic.code)).collect()
}

#[test]
fn a_change_of_instance_default_or_type_is_refused() {
    assert_eq!(edited("s :: String\ns = show (1 :: Int)", " :: Int", ""), ["Error G093"]);
    assert_eq!(edited("f x = x `seq` x", "`seq`", "`mappend`"), ["Error G093"]);
    assert_eq!(edited("f x = not x", "not", "id"), ["Warning G093"]);
    let overlap = "class C a where { c :: a -> () }\ninstance C a\ninstance {-# INCOHERENT #-} C Int\n\
                   f :: a -> Int -> ()\nf left right = c (left)";
    assert_eq!(edited(overlap, "(left)", "(right)"), ["Error G093"]);
    let nested = overlap.replace("Int\n", "[a]\n").replace("Int ->", "[a] ->").replace("C [a]", "C a => C [a]");
    assert_eq!(edited(&nested.replace("(left)", "(right)"), "(right)", "(left)"), ["Error G093"]);
}

#[test]
fn a_constraint_that_the_original_needs_in_the_same_form_is_taken_to_hold() {
    let source = format!("{PROOFS}class C a where {{ c :: a -> a }}\nf :: Bool -> Char -> ()\nf x y = c (x) `seq` ()");
    assert!(edited(&source, "(x)", "(to refl x)").is_empty());
    assert_eq!(edited(&source, "(x)", "(to refl y)"), ["Error G092"]);
}

#[test]
fn undecided_code_passes_only_if_it_gains_no_cast() {
    let source = format!(
        "{}f :: Int\nf = unknown 1\ng :: Int\ng = unknown 2",
        PROOFS.replace("newtype", "import Nowhere\nnewtype")
    );
    assert_eq!(edited(&source, "unknown 1", "unknown refl 1"), ["Warning G092"]);
    assert_eq!(edited(&source, "unknown 1", "unknown (to refl 1)"), ["Error G092"]);
    assert_eq!(edited(&source, "refl = Proof id", "refl = Proof not"), ["Error G090"]);
}

#[test]
fn written_types_and_instantiations_are_well_kinded() {
    check("x :: Maybe Maybe\nx = undefined", "rejected: `Maybe` has kind `* -> *`");
    let lifting = "newtype Wrap f = Wrap (f Int)\nsame :: f a -> f a\nsame x = x\nw = same (Wrap [1])";
    check(lifting, "rejected: `Wrap` has kind `(* -> *) -> *`");
    check(&format!("{{-# LANGUAGE PolyKinds #-}}\n{lifting}"), "ok");
    check("{-# LANGUAGE MagicHash #-}\nimport GHC.Exts\nn = I# (id 1#)", "rejected: `Int#` has kind");
}

#[test]
fn a_change_of_kind_or_a_lost_extension_is_refused() {
    let source = "{-# LANGUAGE KindSignatures #-}\ndata T (m :: * -> *) = T";
    assert_eq!(edited(source, "(m :: * -> *)", "m"), ["Error G093"]);
    assert_eq!(edited(source, "KindSignatures", "EmptyCase"), ["Error G090"]);
    assert_eq!(edited("{-# LANGUAGE PolyKinds #-}\ndata T a = T", "= T", "= T a"), ["Warning G093"]);
    // The compiler may have it on by default.
    assert_eq!(edited("data T (m :: * -> *) = T", "= T", "= T Int"), [""; 0]);
}
