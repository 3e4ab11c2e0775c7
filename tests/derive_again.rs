//! `gadtless derive` from day to day: for all types at once, more than once, and into the user's own module.

#![cfg(test)]

mod common;

use common::{Scratch, files_in, repository, run_ghc};

const TYPES: &str = "\
module Types where
data Tree a = Leaf a | Fork (Tree a) (Tree a)
data Hoas = Lambda (Hoas -> Hoas)
newtype Box a = Box a
";

const MAIN: &str = "\
import Types
import Types.Derived
main :: IO ()
main = print (sizeTree id (mapTree succ (Fork (Leaf 1) (Leaf 2))), foldBox id (Box 'b'))
";

#[test]
fn without_a_type_each_that_is_left_out_gets_one_line() {
    let project = Scratch::with(&[("src/Types.hs", TYPES)]);
    let run = project.gadtless("derive src --with fold --out out").succeeds();
    let lines: Vec<&str> = run.stderr.lines().collect();
    assert_eq!(lines.len(), 2, "{lines:?}");
    assert!(lines[0].starts_with("src/Types.hs:3:20: cannot derive `fold` for `Hoas`"), "{lines:?}");
    let derived = project.read("out/Types/Derived.hs");
    assert!(derived.contains("\nfoldTree ::") && derived.contains("\nfoldBox ::") && !derived.contains("Hoas"));
}

#[test]
fn a_later_run_keeps_what_an_earlier_one_derived() {
    for (output, tree) in [("--in-place", "src"), ("--out out", "out")] {
        let project = Scratch::with(&[("src/Types.hs", TYPES), ("src/Main.hs", MAIN)]);
        for request in ["Tree --with map", "Box --with fold", "Tree --with size", "Tree --with map"] {
            project.gadtless(&format!("derive src {output} --type {request}")).succeeds();
        }
        assert_eq!(run_ghc(project.join(tree)).succeeds().stdout, "(5,'b')\n");
    }
}

#[test]
fn a_module_without_a_record_is_read_by_its_signatures() {
    let project = Scratch::with(&[("Types.hs", TYPES)]);
    project.gadtless("derive . --in-place --type Tree --with functor,size").succeeds();
    let whole = project.read("Types/Derived.hs");
    project.write("Types/Derived.hs", whole.replace("-- Derived for Tree with functor,size\n", ""));
    project.gadtless("derive . --in-place --type Tree --with size").succeeds();
    assert_eq!(project.read("Types/Derived.hs"), whole);
}

#[test]
fn what_can_no_longer_be_derived_is_dropped_with_a_line() {
    let project = Scratch::with(&[("Types.hs", TYPES)]);
    project.gadtless("derive . --in-place --type Tree Box --with map").succeeds();
    project.write("Types.hs", "module Types where\nnewtype Box a = Box (a -> Int)\ndata New = New\n");
    let run = project.gadtless("derive . --in-place --type New --with fold").succeeds();
    run.says("`map` for `Tree` is dropped").says("cannot derive `map` for `Box`");
    assert!(!project.read("Types/Derived.hs").contains("map"));
}

#[test]
fn a_module_with_nothing_left_is_emptied() {
    let project =
        Scratch::with(&[("Types.hs", TYPES), ("Main.hs", "import Types.Derived\ndata T = T\nmain = print 1\n")]);
    project.gadtless("derive . --in-place --type Tree --with map").succeeds();
    project.write("Types.hs", "module Types where\n");
    project.gadtless("derive . --in-place --type T --with fold").succeeds().says("`map` for `Tree` is dropped");
    run_ghc(project.path()).succeeds();
}

#[test]
fn a_name_that_the_module_has_already_gets_a_prime() {
    let project = Scratch::with(&[("Main.hs", "data T a = T a\nmapT = ()\nmain = mapT' id (T mapT) `seq` print 1\n")]);
    project.gadtless("derive . --in-place --type T --with map").succeeds().says("`mapT'` has a prime");
    project.gadtless("derive . --check --type T --with map").succeeds();
    run_ghc(project.path()).succeeds();
    project.write("Main.hs", "data T a = T a\ndata T' a = T' a\nmapT = ()\nmain = print 1\n");
    project.gadtless("derive . --in-place --type T T' --with map").succeeds().says("`mapT''` has a prime");
}

#[test]
fn a_function_of_the_users_is_not_dropped_for_want_of_its_file() {
    let project = Scratch::with(&[("src/Types.hs", TYPES)]);
    project.write("Render.hs", std::fs::read(repository("fixtures/derive/generic-gadts/Render.hs")).unwrap());
    project.gadtless("derive src --out out --type Tree --generic Render.hs").succeeds();
    let before = files_in(project.join("out"));
    project.gadtless("derive src --out out --type Box --with map").exits(1).says("`render`").says("--generic");
    assert_eq!(files_in(project.join("out")), before);
    project.gadtless("derive src Render.hs --out out --type Box --with map").succeeds();
    assert!(project.read("out/Types/Derived.hs").contains("\nrenderTree ::"));
}

#[test]
fn code_in_the_types_own_module_is_replaced_and_the_rest_kept() {
    let body = "data T a = T a [a]; main = print (sizeT id (mapT succ (T 1 [2])), foldT (:) (T 'a' \"b\"))";
    let lines = body.replace("; ", "\n");
    for (file, text) in [
        ("Main.hs", format!("-- A comment.\n{lines}\n-- The last word.\n")),
        ("Main.hs", format!("module Main (main) where {{ {body} }}\n")),
        ("Main.hs", format!("module Main where\r\n  {}\r\n", body.replace("; ", "\r\n  "))),
        ("Main.lhs", format!("Prose.\n\n> {}\n\nMore prose.\n", body.replace("; ", "\n> "))),
    ] {
        let project = Scratch::with(&[(file, &text)]);
        project.gadtless("derive . --in-place --type T --with map").succeeds();
        project.gadtless("derive . --in-place --type T --with size,fold").succeeds();
        project.gadtless("derive . --check --type T --with map").succeeds();
        assert_eq!(run_ghc(project.path()).succeeds().stdout, "(5,\"ab\")\n", "{text}");
        let after = project.read(file);
        assert!(text.split_whitespace().all(|word| after.contains(word)), "{after}");
    }
}

#[test]
fn a_packages_settings_do_not_change_what_is_derived() {
    let types = "module Types where\nimport Prelude\ndata Tree a = Leaf a | Fork [Tree a]\ndata Tag a = Tag Int\n";
    let project = Scratch::with(&[("Types.hs", types)]);
    let settings = ["-XNoImplicitPrelude", "-XPolyKinds", "-XStrict", "-XOverloadedLists"];
    project
        .gadtless(&format!("derive . --in-place --with fold,functor,flatten,mapM,gshow {}", settings.join(" ")))
        .succeeds();
    let main = "import Prelude\nimport Types\nimport Types.Derived\nmain = print (foldTree id undefined (Leaf 'a'))\n";
    project.write("Main.hs", format!("{{-# LANGUAGE NoStrict #-}}\n{main}"));
    assert_eq!(common::run_ghc_with(project.path(), &settings).succeeds().stdout, "'a'\n");
}
