use std::sync::Arc;

use super::*;
use crate::project::library::Library;
use crate::source::Source;
use crate::syntax::{Name, Namespace};
use crate::types::{Equations, ValueDefinition};

/// The source ends in `goal :: givens => wanted`. Its variables are rigid, but those that start with `u` are unknowns.
fn check(source: &str, expected: &str) {
    let source = Arc::new(Source::generated("M.hs", format!("{source}\n")));
    let project = Project::new(vec![source], Arc::new(Library::embedded())).unwrap();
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
