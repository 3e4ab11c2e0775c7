use std::sync::Arc;

use super::*;
use crate::project::library::Library;
use crate::source::Source;
use crate::syntax::{Name, Namespace};
use crate::types::{Equations, ValueDefinition};

/// The source ends in `goal :: givens => wanted`. Its variables are rigid, but those that start with `u` are unknowns.
/// Those that start with `o` are opaque.
fn check(source: &str, expected: &str) {
    check_with(&[], source, expected);
}

fn check_with(other_modules: &[&str], source: &str, expected: &str) {
    let sources = [&source].into_iter().chain(other_modules);
    let sources = sources.map(|text| Arc::new(Source::generated("M.hs", format!("{text}\n"))));
    let project = Project::new(sources.collect(), Arc::new(Library::embedded())).unwrap();
    let module = &project.modules[0];
    assert!(!module.declarations_of(Namespace::Value, crate::source::intern("goal")).is_empty());
    let Ok(ValueDefinition::Typed(goal)) = project.value(Name::new("Main", "goal")) else { panic!("no goal") };
    let (binders, context, wanted) = goal.split_forall();
    let (solver, mut metas, mut unknowns) = (Solver::new(&project, module), Metas::default(), Vec::new());
    let mut types = Substitution::default();
    for binder in binders {
        if binder.name.starts_with('u') {
            unknowns.push((binder.name, metas.fresh(1)));
            types.insert(binder.name, unknowns.last().unwrap().1.clone());
        } else {
            types.insert(binder.name, Type::Skolem(metas.fresh_skolem(binder.name, 1)));
        }
    }
    let families = project.families(module);
    let mut givens = Givens::new(Equations::new(&families));
    for binder in binders.iter().filter(|binder| binder.name.starts_with('o')) {
        if let Type::Skolem(skolem) = types.apply(&binder.to_type()) {
            givens.opaque.push(skolem);
        }
    }
    solver.assume(&mut givens, context.iter().map(|given| types.apply(given)));
    let mut found = match solver.solve(&types.apply(wanted), &givens, &mut metas, 1) {
        Answer::Solved(evidence) => describe(&evidence),
        Answer::GaveUp => "gave up".to_owned(),
        Answer::Stuck(evidence) => {
            let stuck: Vec<Type> = evidence.pending().into_iter().cloned().collect();
            for (meta, ty) in solver.defaults(&stuck, &mut metas) {
                metas.set(meta, ty);
            }
            "stuck".to_owned()
        }
    };
    for (name, unknown) in unknowns.iter().filter(|(_, unknown)| !metas.zonk(unknown).has_metas()) {
        found += &format!("; {name} = {}", metas.zonk(unknown));
    }
    assert_eq!(found, expected);
}

fn describe(evidence: &Evidence) -> String {
    let steps = evidence.parts().into_iter().filter_map(|part| match part {
        Evidence::Given(given) => Some(format!("given {given}")),
        Evidence::Instance { instance, .. } => Some(instance.head.to_string()),
        Evidence::BuiltIn(parts) if parts.is_empty() => Some("built in".to_owned()),
        Evidence::Equal => Some("equal".to_owned()),
        Evidence::Cycle => Some("cycle".to_owned()),
        _ => None,
    });
    steps.collect::<Vec<_>>().join(", ")
}

#[test]
fn givens_and_their_superclasses_go_before_instances() {
    check("goal :: Ord a => Eq [a]", "Eq [a], given Eq a");
    check("goal :: Eq [a] => Eq [a]", "given Eq [a]");
    check("goal :: Eq a => Ord a", "stuck");
    check("goal :: (a ~ [b], Show a) => Show [b]", "given Show [b]");
}

#[test]
fn an_unknown_is_never_a_yes() {
    check("goal :: Show u", "stuck");
    check("class C a\ninstance C [a]\ngoal :: C [b] => C [u]", "stuck");
}

#[test]
fn the_most_specific_instance_wins_once_no_other_can() {
    let instances = "class C a\ninstance {-# OVERLAPPABLE #-} C [a]\ninstance C [Int]\n";
    check(&format!("{instances}goal :: C [Int]"), "C [Int]");
    check(&format!("{instances}goal :: C [Bool]"), "C [a]");
    check(&format!("{instances}goal :: C [b]"), "stuck");
    check("class C a\ninstance C [a]\ninstance C [Int]\ngoal :: C [Int]", "stuck");
}

#[test]
fn an_opaque_variable_is_a_type_like_no_other() {
    let instances = "class C a b\ninstance C a b\ninstance {-# OVERLAPPING #-} C a a\n";
    check(&format!("{instances}goal :: C a Int"), "stuck");
    check(&format!("{instances}goal :: C o Int"), "C a b");
    check(&format!("{instances}goal :: C [o] (Maybe a)"), "C a b");
    check(&format!("{instances}goal :: C [o] [a]"), "stuck");
}

#[test]
fn an_incoherent_instance_does_not_hold_up_the_choice() {
    check("class C a\ninstance C [a]\ninstance {-# INCOHERENT #-} C [Int]\ngoal :: C [b]", "C [a]");
    check("{-# LANGUAGE IncoherentInstances #-}\nclass C a\ninstance C a\ninstance C Int\ngoal :: C Int", "C Int");
}

#[test]
fn dependencies_and_equalities_solve_unknowns() {
    let class = "class C a b | a -> b\ninstance C Int Bool\ninstance C a b => C [a] [b]\n";
    check(&format!("{class}goal :: C [Int] u"), "C [a] [b], C Int Bool; u = [Bool]");
    check(&format!("{class}goal :: C a Char => C a u"), "given C a Char; u = Char");
    check("class C a\ninstance a ~ Char => C [a]\ngoal :: C [u]", "C [a], equal; u = Char");
    check("class C a\ninstance a ~ Char => C [a]\ngoal :: C [b]", "stuck");
}

#[test]
fn synonyms_and_families_of_constraints_unfold() {
    let all = "type family All ts where\n  All '[] = ()\n  All (t : ts) = (Eq t, All ts)\n";
    check(&format!("{all}goal :: All '[Int, Char]"), "Eq Int, Eq Char");
    check(&format!("{all}goal :: (All ts, ts ~ '[a]) => Eq a"), "given Eq a");
    check(&format!("{all}goal :: All ts"), "stuck");
    check("type Both a = (Eq a, Show a)\ngoal :: Both a => Show a", "given Show a");
}

#[test]
fn a_long_search_ends_and_an_endless_one_gives_up() {
    let nested = format!("{}Int{}", "[".repeat(30), "]".repeat(30));
    check(&format!("goal :: Eq {nested}"), &format!("{}Eq Int", "Eq [a], ".repeat(30)));
    check("class C a\ninstance C a => C a\ngoal :: C Int", "C a, cycle");
    let endless = || check("class C a\ninstance C [a] => C a\ngoal :: C Int", "gave up");
    std::thread::Builder::new().stack_size(1 << 26).spawn(endless).unwrap().join().unwrap();
}

#[test]
fn quantified_constraints_are_used_and_proved() {
    check("goal :: (forall a. Eq a => Ord (f a)) => Eq (f Int)", "Eq Int, given forall a. Eq a => Eq (f a)");
    check("class (forall a. Eq a => Eq (f a)) => C f\ngoal :: C f => Eq (f (Int -> Int))", "stuck");
}

#[test]
fn the_compiler_makes_up_some_instances() {
    check("import Data.Typeable\ngoal :: Typeable a => Typeable [a]", "built in, given Typeable a");
    check("import GHC.Records\ndata R a = R { x :: [a] }\ngoal :: HasField \"x\" (R Int) u", "equal; u = [Int]");
    check("import GHC.TypeLits\ngoal :: KnownNat (2 + 3)", "built in");
    check("import Data.Coerce\nnewtype N = N Int\ngoal :: Coercible [N] [Int]", "built in");
    check("import Data.Coerce\nnewtype N = N Int\ngoal :: Coercible (f N) (f Int)", "stuck");
}

#[test]
fn only_standard_classes_with_a_numeric_one_are_defaulted() {
    check("goal :: (Show u, Num u)", "stuck; u = Integer");
    check("goal :: (Num u, Fractional u)", "stuck; u = Double");
    check("default (Int)\ngoal :: Num u", "stuck; u = Int");
    check("class C a\ninstance C Integer\ngoal :: (C u, Num u)", "stuck");
    check("{-# LANGUAGE ExtendedDefaultRules #-}\ngoal :: Show u", "stuck; u = ()");
}

#[test]
fn a_derived_instance_asks_for_what_its_fields_need() {
    check(
        "data T a b = T [a] (P b) deriving Eq\ndata P b = P deriving Eq\ngoal :: Eq a => Eq (T a b)",
        "Eq (T a b), given Eq a",
    );
    check("data T a = T [a] deriving Eq\ngoal :: Eq [a] => Eq (T a)", "stuck");
    check("import Data.Ratio\ndata T a = T (Ratio a) deriving (Eq, Ord)\ngoal :: Ord a => Ord (T a)", "stuck");
    let nested = "data A a b = A a (B b [a]) deriving Show\ndata B a b = End | B (A a b) deriving Show\n";
    check(&format!("{nested}goal :: Show (B Int Char)"), "Show (B a b), Show Int, Show Char");
    check(
        "data T f g a = T (Int -> f (g a, a)) deriving Functor\ngoal :: Functor (T [] Maybe)",
        "Functor (T f g), Functor [], Functor Maybe",
    );
    check(
        "import Data.Data\ndata T a = T deriving (Typeable, Data)\ngoal :: Data a => Data (T a)",
        "Data (T a), given Data a",
    );
    check("import GHC.Generics\ndata T a = T a deriving Generic\ngoal :: Generic (T a)", "Generic (T a)");
    check("data family D a\ndata instance D [a] = D a deriving Eq\ngoal :: Eq (D [Int])", "Eq (D [a]), Eq Int");
    check("data T a = T a\nderiving instance _ => Eq (T a)\ngoal :: Eq (T Int)", "Eq (T a), Eq Int");
}

#[test]
fn each_strategy_has_its_own_context() {
    let state = "import Control.Monad.State\nnewtype M m a = M (StateT Int m a) deriving (Functor, Applicative, Monad, MonadState Int)\n";
    check(&format!("{state}goal :: Monad m => MonadState u (M m)"), "MonadState Int (M m), given Monad m; u = Int");
    check(&format!("{state}goal :: Applicative m => Applicative (M m)"), "stuck");
    let class = "class C a where\n  c :: a -> String\n  default c :: Show a => a -> String\ninstance Eq a => C [a]\n";
    check(
        &format!("{class}newtype T a = T a deriving stock Show deriving anyclass C\ngoal :: C (T Int)"),
        "C (T a), Show Int",
    );
    check(&format!("{class}newtype T a = T [a] deriving C\ngoal :: C (T Int)"), "C (T a), Eq Int");
    check(&format!("{class}newtype T a = T [a] deriving C via [a]\ngoal :: C (T Int)"), "C (T a), Eq Int");
}

#[test]
fn an_associated_type_comes_from_a_default_or_a_newtype() {
    let class =
        "class C a where\n  type F a b\n  type F x y = (y, x)\ninstance C [b]\ninstance C Int where type F Int b = b\n";
    check(&format!("{class}goal :: F [Int] Char ~ u"), "equal; u = (Char, [Int])");
    check(&format!("{class}newtype N a = N a deriving C\ngoal :: F (N Int) Char ~ u"), "equal; u = Char");
    check(
        &format!("{class}newtype N a = N a\nderiving newtype instance C (N Int)\ngoal :: F (N Int) () ~ u"),
        "equal; u = ()",
    );
    check(&format!("{class}data D = D deriving C\ngoal :: F D () ~ u"), "equal; u = ((), D)");
}

#[test]
fn only_an_injective_family_tells_its_arguments() {
    let family = "type family F a = r | r -> a\ntype instance F Int = Bool\ntype instance F [a] = [F a]\n";
    check(&format!("{family}goal :: F u ~ [[Bool]]"), "equal; u = [[Int]]");
    check(&format!("{family}goal :: F a ~ Char => F u ~ Char"), "equal; u = a");
    check("type family F a\ntype instance F Int = Bool\ngoal :: F u ~ Bool", "stuck");
}

#[test]
fn an_orphan_is_seen_through_any_chain_of_imports() {
    let others = [
        "module Class where\nimport Text.Show.Functions ()\nclass C a b | a -> b\nclass D a",
        "module Orphans where\nimport Class\ndata T\ninstance C Int T\ninstance Show a => D a",
        "module Between (module Class) where\nimport Class\nimport Orphans ()",
    ];
    check_with(&others, "import Between\ngoal :: C Int u", "C Int T; u = T");
    check_with(&others, "import Between\ngoal :: D (a -> b)", "D a, Show (a -> b)");
    check_with(&others, "import Class\ngoal :: D Int", "stuck");
}

#[test]
fn a_derived_generic_has_its_representation() {
    let class = "import GHC.Generics\nclass G f\ninstance G f => G (M1 i c f)\ninstance (G f, G g) => G (f :*: g)\n\
        instance Eq a => G (K1 i a)\nclass C a where\n  c :: a\n  default c :: G (Rep a) => a\n";
    check(&format!("{class}data T a b = T [a] Int deriving (Generic, C)\ngoal :: C (T () b)"), "C (T a b), Eq ()");
    let three = "import GHC.Generics\ndata T a = A | B | C a deriving Generic1\n";
    check(&format!("{three}goal :: Rep1 T ~ D1 x1 (x2 :+: (x3 :+: C1 x4 (S1 x5 u)))"), "stuck; u = Par1");
}

#[test]
fn rules_that_differ_only_in_kinds_are_not_guessed_between() {
    let family = "data A x\ndata B x\ntype family S x\ntype instance S x = A x\ntype instance S x = B x\n";
    check(&format!("{family}goal :: S a ~ B u"), "equal; u = a");
    check(&format!("{family}class C t\ninstance C (A x)\ngoal :: C (S a)"), "stuck");
}

#[test]
fn a_given_equation_may_come_back_under_a_family() {
    let families = "type family F m\ntype family Rest l where Rest (x : l) = l\nclass C l\ninstance C (Int : l)\n";
    check(&format!("{families}goal :: F m ~ (Int : Rest (F m)) => C (F m)"), "C (Int ': l)");
    check(&format!("{families}goal :: F m ~ (Int : Rest (F m)) => F m ~ (Int : Rest (F m))"), "equal");
}

#[test]
fn a_stuck_family_may_yet_be_a_given() {
    let declarations = "type family F a\nclass C a\ninstance C a\n";
    check(&format!("{declarations}goal :: C (F a)"), "C a");
    check(&format!("{declarations}goal :: C b => C (F a)"), "stuck");
    check(&format!("{declarations}goal :: (C b, Show (F a)) => C (F a)"), "C a");
}
