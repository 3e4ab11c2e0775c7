//! Translates each fixture, compares the result with its snapshot, and runs it beside the original.

#![allow(clippy::unwrap_used)]

mod common;

use std::path::Path;

use common::{Scratch, files_in, listing, name_of, repository, run_ghc, run_hugs, subfolders, translate};
use rayon::prelude::*;

/// Checks the translation for GHC, and returns what the original prints.
fn check_on_ghc(group: &str, fixture: &Path, flags: &str) -> String {
    let expected = run_ghc(fixture).succeeds().stdout;
    let out = translate(fixture, flags);
    let translated = listing(out.path());
    assert!(!translated.lines().any(|line| line.contains("LANGUAGE") && line.contains("GADT")), "{translated}");
    assert_eq!(run_ghc(out.path()).succeeds().stdout, expected, "{fixture:?}");
    assert_eq!(files_in(translate(out.path(), flags).path()), files_in(out.path()), "a second run changes {fixture:?}");
    insta::assert_snapshot!(format!("{group}-{}", name_of(fixture)), translated);
    expected
}

#[test]
fn portable_programs_print_the_same_under_ghc_and_hugs() {
    subfolders(repository("fixtures/portable")).par_iter().for_each(|fixture| {
        let expected = check_on_ghc("portable", fixture, "--encoding leibniz");
        let out = translate(fixture, "--encoding leibniz --target hugs");
        assert_eq!(run_hugs(out.path()).succeeds().stdout, expected, "{fixture:?}");
    });
}

#[test]
fn programs_with_extensions_print_the_same_under_ghc() {
    subfolders(repository("fixtures/ghc")).par_iter().for_each(|fixture| {
        check_on_ghc("ghc", fixture, "--assume-injective");
    });
}

#[test]
fn the_output_for_hugs_has_no_type_operator_and_no_existential_record() {
    let out = translate(&repository("fixtures/portable/records"), "--target hugs");
    insta::assert_snapshot!("hugs-records", listing(out.path()));
}

#[test]
fn refusals_say_where_and_why_and_write_nothing() {
    for fixture in subfolders(repository("fixtures/errors")) {
        let copy = Scratch::copy_of(&fixture);
        let refusal = copy.gadtless("rewrite . --encoding leibniz").exits(1);
        assert_eq!(files_in(copy.path()), files_in(&fixture));
        insta::assert_snapshot!(format!("error-{}", name_of(&fixture)), refusal.stderr);
    }
}

#[test]
fn an_unknown_import_that_no_cast_depends_on_blocks_nothing() {
    let module = "{-# LANGUAGE GADTs #-}\nmodule A where\nimport Elsewhere\n\
                  data T a where\n  C :: Text -> Int -> T Int\n\
                  size :: T a -> a\nsize (C _ n) = n\nmade = C (pack \"x\") 1\n";
    let project = Scratch::with(&[("A.hs", module)]);
    project.gadtless("rewrite . --in-place").succeeds();
    let translated = project.read("A.hs");
    // The unknown module could export any name, so the new ones are qualified.
    assert!(translated.contains("size (C p _ n) = G.to p n\nmade = C G.refl (pack"), "{translated}");
}

#[test]
fn local_bindings_stay_monomorphic_where_that_decides_a_type() {
    let module = "{-# LANGUAGE GADTs #-}\nmain = print (sizes 2)\n\
                  sizes :: Int -> (Int, String)\nsizes n = (big 0, show (big 1))\n  \
                  where big k = if n > 0 then 2 ^ 64 + k else k\n";
    let project = Scratch::with(&[("Main.hs", module)]);
    let out = translate(project.path(), "");
    assert!(out.read("Main.hs").starts_with("{-# LANGUAGE MonoLocalBinds #-}"));
    assert_eq!(run_ghc(out.path()).succeeds().stdout, run_ghc(project.path()).succeeds().stdout);
}

#[test]
fn a_clause_that_falls_through_keeps_the_dictionary_of_its_own_match() {
    let module = "{-# LANGUAGE GADTs #-}\ndata T a where { Shown :: Show a => T a; Flag :: T Bool }\n\
                  f :: T [a] -> T a -> [a] -> T b -> b -> String\nf Shown _ xs Flag True = show xs\n\
                  f _ Shown xs _ _ = concatMap show xs\nf _ _ _ _ _ = \"\"\n\
                  main = putStrLn (f Shown Shown \"ab\" Flag True)\n";
    let out = translate(Scratch::with(&[("Main.hs", module)]).path(), "");
    assert_eq!(run_ghc(out.path()).succeeds().stdout, "\"ab\"\n");
}

#[test]
fn a_new_pragma_goes_above_a_new_import() {
    let module = "data T a where { C :: T Int }\nf :: T a -> a\nf C = 1\nmain = print (f C)\n";
    let project = Scratch::with(&[("Main.hs", module)]);
    assert_eq!(run_ghc(translate(project.path(), "-X GADTs").path()).succeeds().stdout, "1\n");
}

#[test]
fn an_equality_in_the_context_of_an_instance_stays_or_is_substituted() {
    let module = "{-# LANGUAGE GADTs #-}\ndata T a where { C :: T Int }\nclass K a where { k :: a -> Int }\n\
                  instance a ~ Int => K [a] where { k = sum }\nf :: T a -> a\nf C = k [1, 2 :: Int]\nmain = print (f C)\n";
    let project = Scratch::with(&[("Main.hs", module)]);
    project.gadtless("rewrite . --diff").succeeds().says("gains `TypeFamilies` in place of `GADTs`");
    assert_eq!(run_ghc(translate(project.path(), "").path()).succeeds().stdout, "3\n");
    assert_eq!(run_hugs(translate(project.path(), "--target hugs").path()).succeeds().stdout, "3\n");
    // Without the equality, nothing would say that these are `Int`.
    project.write("Main.hs", module.replace(" :: Int]", "]"));
    project.gadtless("rewrite . --target hugs --diff").exits(1);
}

#[test]
fn the_kind_of_a_kind_variable_of_the_head_is_no_existential() {
    let module = "{-# LANGUAGE DataKinds, GADTs, PolyKinds, RankNTypes #-}\nimport Data.Kind\nimport Data.Proxy\n\
                  newtype W :: forall k (a :: k). Proxy a -> Type where\n  \
                  W :: forall k (a :: k) (p :: Proxy a). Proxy a -> W p\nmain = case W Proxy of W p -> print p\n";
    assert_eq!(
        run_ghc(translate(Scratch::with(&[("Main.hs", module)]).path(), "").path()).succeeds().stdout,
        "Proxy\n"
    );
}

#[test]
fn a_pattern_synonym_of_a_skipped_gadt_keeps_its_equations() {
    let module = "{-# LANGUAGE GADTs, PatternSynonyms #-}\ndata T a where { N :: Int -> T Int }\n\
                  pattern Zero :: () => a ~ Int => T a\npattern Zero = N 0\n\
                  pattern Nought :: () => a ~ Int => T a\npattern Nought = Zero\n\
                  f :: T a -> a\nf Nought = 1\nmain = print (f Zero)\n";
    let project = Scratch::with(&[("Main.hs", module)]);
    assert_eq!(run_ghc(translate(project.path(), "--skip T").path()).succeeds().stdout, "1\n");
}

#[test]
fn hugs_cannot_take_the_type_of_a_field_from_a_later_one() {
    let module = "{-# LANGUAGE GADTs #-}\nmodule A where\ndata R a where { Text :: R String }\n\
                  data D where { D :: { value :: a, rep :: R a } -> D }\n\
                  f :: D -> Int\nf D { rep = Text, value = [] } = 0\n";
    Scratch::with(&[("A.hs", module)]).gadtless("rewrite . --target hugs").exits(1).says("declared after it");
}

#[test]
fn a_field_with_a_kind_argument_gets_parentheses() {
    let module = "{-# LANGUAGE GADTs, PolyKinds, TypeFamilies, TypeApplications #-}\nimport Data.Kind\n\
                  type family Size :: k where { Size = Int }\n\
                  data T a where { C :: Size @Type -> T Int }\nf :: T a -> a\nf (C n) = n\nmain = print (f (C 1))\n";
    let out = translate(Scratch::with(&[("Main.hs", module)]).path(), "");
    assert_eq!(run_ghc(out.path()).succeeds().stdout, "1\n");
}

#[test]
fn a_module_keeps_its_pragma_for_what_cannot_be_seen() {
    let uses = [
        ("", "next :: Ty a -> a -> a\nnext TInt n = n + 1", "`TInt` may be a constructor of a GADT"),
        (", TemplateHaskell", "singletons ''Bool", "this splice may declare or match a GADT"),
        (", Arrows", "f g = proc p -> (| g (case p of Refl -> g -< ()) |)", "`Refl` is a constructor of a GADT"),
    ];
    for (extensions, code, warning) in uses {
        let module = format!(
            "{{-# LANGUAGE GADTs{extensions} #-}}\nmodule A where\nimport Data.Type.Equality\nimport Ty\n{code}\n"
        );
        let project = Scratch::with(&[("A.hs", &module)]);
        project.gadtless("rewrite . --in-place").succeeds().says(warning).says("keeps its GADTs pragma");
        assert_eq!(project.read("A.hs"), module);
    }
}

#[test]
fn hugs_cannot_match_fields_out_of_order() {
    let module = "{-# LANGUAGE GADTs #-}\nmodule A where\ndata T a where { C :: { x :: [b], y :: Int } -> T [b] }\n\
                  f :: T a -> Int\nf C { y = 0, x = [] } = 0\n";
    Scratch::with(&[("A.hs", module)]).gadtless("rewrite . --target hugs").exits(1).says("declared after it");
}

#[test]
fn check_ends_with_what_would_unblock_the_most() {
    let module = "{-# LANGUAGE DataKinds, GADTs #-}\nmodule A where\ndata S n\ndata N n where { S :: N n -> N (S n) }\n\
                  down :: N (S n) -> N n\ndown (S n) = n\ndata T a where { C :: T Int }\ntype Promoted = 'C\n";
    let table = Scratch::with(&[("A.hs", module)]).gadtless("check .").exits(1).stdout;
    assert!(table.ends_with("of 1 of the 2 blocked types.\nTo translate the rest, pass --skip T.\n"), "{table}");
}
