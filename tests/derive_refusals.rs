//! What `gadtless derive` refuses or warns of, and where it puts its files.

#![cfg(test)]

mod common;

use common::{Scratch, files_in};

const TYPES: &str = "\
{-# LANGUAGE GADTs #-}
module Types (Hoas (..), Term (..), Expr (..), Via (..), Pred (..), Keyed (..), Some (..), HFix (..), Abstract,
              Leaky (..), Tree (..), MTree (..), Alias, Shape) where
import Data.Set (Set)
data Hoas = Apply Hoas Hoas | Lambda { body :: Hoas -> Hoas }
data Term a where { Number :: Int -> Term Int; Both :: Term a -> Term b -> Term (a, b) }
data Expr v t where { Var :: v -> Expr v t; Truth :: Bool -> Expr v Bool }
data Via = Via Int (Pred Via)
newtype Pred a = Pred (a -> Bool)
newtype Keyed a = Keyed (Set a)
data Some = forall a. Show a => Some a
newtype HFix h a = HIn (h (HFix h) a)
data Abstract a = Hidden a
data Secret = Secret
newtype Leaky = Leaky Secret
data Tree a = Leaf a Double
newtype MTree a = MTree a
type Alias a = [a]
class Shape a
";

const COUNT: &str = "\
module Count where
type Count a = a -> Int
countUnit :: Count ()
countUnit _ = 0
countSum :: Count a -> Count b -> Count (Either a b)
countSum = either
countProduct :: Count a -> Count b -> Count (a, b)
countProduct f g (a, b) = f a + g b
";

fn project() -> Scratch {
    Scratch::with(&[
        ("src/Types.hs", TYPES),
        ("src/Main.hs", "data Local a = Local a\nmain = return ()\n"),
        ("Count.hs", COUNT),
        ("Partial.hs", &COUNT.replace("module Count", "module Partial").replace("countSum", "countChoice")),
        ("Empty.hs", "module Empty where\n"),
    ])
}

#[test]
fn each_refusal_gives_its_place_and_cause_and_writes_nothing() {
    let project = project();
    for (arguments, place, cause) in [
        (
            "Hoas --with fold",
            "Types.hs:5:48",
            "negative position, to the left of an arrow, in the field `body` of `Lambda`",
        ),
        ("Hoas --with functor", "Types.hs:5:48", "the field `body` of `Lambda`"),
        ("Via --with fold", "Types.hs:8:20", "passes through field 1 of `Pred`"),
        ("HFix --with fold", "Types.hs:12:24", "is under `h`, which has no known map"),
        ("Alias --with fold", "Types.hs:18:6", "a synonym has no constructors"),
        ("Term --with map", "Types.hs:6:21", "`gadtless mappable`"),
        ("Pred --with map", "Types.hs:9:23", "`a` is in a negative position"),
        ("Pred --with size", "Types.hs:9:23", "cannot be looked into"),
        ("Keyed --with map", "Types.hs:10:25", "no `Functor` instance"),
        ("Some --with equal", "Types.hs:11:38", "nothing is known about the type `a`"),
        ("Tree --with hmap", "Types.hs:16:6", "no parameter that is a functor"),
        ("Abstract --with map", "Types.hs:13:6", "does not export all its constructors"),
        ("Leaky --with fold", "Types.hs:2:1", "needs `Secret`, which `Types` does not export"),
        ("Shape --with map", "Types.hs:19:1", "it is a class"),
        ("Local --with map", "Main.hs:1:6", "`Main` cannot be imported"),
        ("Tree MTree --with map,mapM", "Types.hs:2:1", "both be named `mapMTree`"),
        ("Tree --generic Count.hs", "Types.hs:16:22", "no case `countDouble`"),
        ("Some --generic Count.hs", "Types.hs:11:", "of `Some`"),
        ("Tree --generic Partial.hs", "Partial.hs:2:6", "`countSum` or its signature is missing"),
        ("Tree --generic Empty.hs", "Empty.hs:1:1", "defines no polytypic function"),
    ] {
        project.gadtless(&format!("derive src --out out --type {arguments}")).exits(1).says(place).says(cause);
        assert!(!project.join("out").exists(), "{arguments}");
    }
}

#[test]
fn wrong_usage_exits_with_2() {
    let project = project();
    project.gadtless("derive src --type Missing --with map").exits(2).says("declares a type `Missing`");
    project.gadtless("derive src --type Tree").exits(2).says("--with");
    project.gadtless("derive src --type Tree --with traverse").exits(2).says("mapM");
    project.gadtless("derive src --type Tree --generic Absent.hs").exits(2).says("Absent.hs");
    project.write("src/Other.hs", "module Other where\ndata Tree = Tree\n");
    project.gadtless("derive src --type Tree --with map").exits(2).says("--type Other.Tree");
}

#[test]
fn a_refined_index_is_held_fixed_with_a_warning() {
    let project = project();
    project.gadtless("derive src --out out --type Expr --with map").succeeds().says("no argument for parameter 2");
    assert!(project.read("out/Types/Derived.hs").contains("mapExpr :: (v1 -> v2) -> Expr v1 t -> Expr v2 t\n"));
}

#[test]
fn the_module_goes_beside_its_types_and_replaces_only_a_generated_one() {
    let project =
        Scratch::with(&[("one/A.hs", "module A where\n"), ("two/lib/B/C.hs", "module B.C where\ndata T a = T a\n")]);
    project.gadtless("derive one two --type T --with map --in-place").succeeds();
    assert_eq!(
        Vec::from_iter(files_in(project.path()).into_keys()),
        ["one/A.hs", "two/lib/B/C.hs", "two/lib/B/C/Derived.hs"]
    );
    project.gadtless("derive one two --type T --with map --check").succeeds();
    project.gadtless("derive one two --type T --with size --in-place").succeeds();
    assert!(project.read("two/lib/B/C/Derived.hs").contains("module B.C.Derived (sizeT) where"));

    let own = "module B.C.Derived where\n";
    project.write("two/lib/B/C/Derived.hs", own);
    for path in ["two", "two/lib/B/C.hs"] {
        project.gadtless(&format!("derive {path} --type T --with map --in-place")).exits(1).says("already");
        assert_eq!(project.read("two/lib/B/C/Derived.hs"), own);
    }
}
