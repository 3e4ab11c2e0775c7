//! What `gadtless derive` refuses or warns of, and where it puts its files.

#![cfg(test)]

mod common;

use std::process::Command;

use common::{Run, Scratch, files_in, isolate};

const TYPES: &str = "\
{-# LANGUAGE AllowAmbiguousTypes, DataKinds, GADTs, PolyKinds, RankNTypes #-}
module Types (Hoas (..), Term (..), Expr (..), Via (..), Pred (..), Keyed (..), Some (..), Under (..), Vague (..),
              Sorted (..), Loose (..), Tree (..), MTree (..), Alias, Shape) where
import Data.Set (Set); import Data.Proxy (Proxy)
data Hoas = Apply Hoas Hoas | Lambda { body :: Hoas -> Hoas }
data Term a where { Number :: Int -> Term Int; Both :: Term a -> Term b -> Term (a, b) }
data Expr v t where { Var :: v -> Expr v t; Truth :: Bool -> Expr v Bool }
data Via = Via Int (Pred Via)
newtype Pred a = Pred (a -> Bool)
newtype Keyed a = Keyed (Set a)
data Some = forall a. Show a => Some a
data Under = forall f. Under (f Under)
data Vague = forall a. Show a => Vague Int
data Sorted :: forall k. k -> * where { Plain :: Sorted Int; Higher :: Sorted Maybe }
newtype Loose = Loose (Proxy ('[] :: [Bool]))
data Tree a = Leaf a Double
newtype MTree a = MTree a
type Alias a = [a]
class Shape a
";

const ODD: &str = "\
{-# LANGUAGE DatatypeContexts, LinearTypes, RankNTypes, UnboxedTuples #-}
module Odd where
import GHC.Stack (HasCallStack)
newtype Once a = Once (Int %1 -> a)
type Use a = Int %1 -> a
newtype Twice a = Twice [Use a]
data Packed a = Packed (# a, Int #)
data Eq a => Bag a = Bag [a]
newtype Bags a = Bags [Bag a]
newtype Traced = Traced (HasCallStack => Int)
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
        ("src/Odd.hs", ODD),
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
        ("Under --with fold", "Types.hs:12:30", "is under `f`, which has no known map"),
        ("Vague --with fold", "Types.hs:13:14", "a type variable is ambiguous"),
        ("Sorted --with functor", "Types.hs:14:41", "a kind is refined, in the constructor `Plain`"),
        ("Loose --with fold", "Types.hs:15:17", "determines its kind"),
        ("Some --with geq", "Types.hs:11:6", "no parameter to be its index"),
        ("Expr --with geq", "Types.hs:7:23", "nothing says that `t` is the same in two values"),
        ("Pred --with gshow", "Types.hs:9:23", "nothing gives `Show (a -> Bool)`"),
        ("Alias --with fold", "Types.hs:18:6", "a synonym has no constructors"),
        ("Term --with map", "Types.hs:6:21", "`gadtless mappable src/Types.hs --term"),
        ("Pred --with map", "Types.hs:9:23", "`a` is in a negative position"),
        ("Pred --with size", "Types.hs:9:23", "cannot be looked into"),
        ("Keyed --with map", "Types.hs:10:25", "no `Functor` instance"),
        ("Some --with equal", "Types.hs:11:38", "nothing is known about the type `a`"),
        ("Tree --with hmap", "Types.hs:16:6", "no parameter that is a functor"),
        ("Shape --with map", "Types.hs:19:1", "it is a class"),
        ("Tree MTree --with map,mapM", "Types.hs:17:9", "both be named `mapMTree`"),
        ("Tree --generic Count.hs", "Types.hs:16:22", "no case `countDouble`"),
        ("Some --generic Count.hs", "Types.hs:11:", "no case `countUnknown`"),
        ("Term --generic Count.hs", "Types.hs:6:", "no case `countInt`"),
        ("Once --with fold", "Odd.hs:4:23", "a linear function"),
        ("Twice --with map", "Odd.hs:6:25", "a linear function"),
        ("Bags --with size", "Odd.hs:9:9", "`Bag` has a datatype context"),
        ("Traced --with fold", "Odd.hs:10:25", "takes a call stack"),
        ("Packed --with map", "Odd.hs:7:24", "`(# a, Int #)` is unlifted"),
        ("Tree --generic Partial.hs", "Partial.hs:2:6", "`countSum` or its signature is missing"),
        ("Tree --generic Empty.hs", "Empty.hs:1:1", "defines no polytypic function"),
    ] {
        project.gadtless(&format!("derive src --out out --type {arguments}")).exits(1).says(place).says(cause);
        assert!(!project.join("out").exists(), "{arguments}");
    }
}

#[test]
fn the_command_that_a_refined_index_suggests_runs() {
    let project = project();
    let refusal = project.gadtless("derive src --type Term --with map").exits(1).stderr;
    let command = refusal.split('`').find_map(|part| part.strip_prefix("gadtless ")).unwrap();
    let mut shell = Command::new("sh");
    isolate(&mut shell).current_dir(project.path()).args([
        "-c",
        &format!("\"$0\" {command}"),
        env!("CARGO_BIN_EXE_gadtless"),
    ]);
    assert!(Run::of(&mut shell).succeeds().stdout.starts_with("f = id *** id\n"), "{command}");
}

#[test]
fn code_that_would_not_compile_is_never_written() {
    let project = project();
    project.write("Count.hs", format!("{COUNT}countDouble :: Double -> Bool\ncountDouble = (> 0)\n"));
    let run = project.gadtless("derive src --out out --type Tree --generic Count.hs").exits(1);
    run.says("G090").says("Types.hs:16:6").says("countDouble");
    assert!(!project.join("out").exists());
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
    assert!(project.read("two/lib/B/C/Derived.hs").contains("module B.C.Derived (mapT, sizeT) where"));

    let own = "module B.C.Derived where\n";
    project.write("two/lib/B/C/Derived.hs", own);
    for path in ["two", "two/lib/B/C.hs"] {
        project.gadtless(&format!("derive {path} --type T --with map --in-place")).exits(1).says("already");
        assert_eq!(project.read("two/lib/B/C/Derived.hs"), own);
    }
}
