//! The language of GHC 9.2 and later. `cargo xtask fixtures` runs these programs where there is such a compiler.

#![cfg(test)]
#![cfg(unix)]

mod common;

use common::{Scratch, listing, repository};

/// A compiler that tells its version and one macro. The built-in interfaces stand in for its libraries.
fn with_compiler(project: Scratch, version: &str) -> Scratch {
    let answers = format!(
        "case $1 in\n\
         --numeric-version) echo {version} ;;\n\
         -E) echo '#define __OF_THIS_COMPILER__ 1' >\"$6\" ;;\n\
         *) exit 1 ;;\n\
         esac"
    );
    project.write_script(".bin/ghc", &answers);
    project.write("gadtless.toml", "ghc = \".bin/ghc\"\n");
    project
}

fn fixture(name: &str, version: &str) -> Scratch {
    with_compiler(Scratch::copy_of(repository("fixtures/newer-ghc").join(name)), version)
}

#[test]
fn newer_programs_are_translated() {
    for name in ["default-edition", "equality-without-extension", "record-dots", "type-abstractions"] {
        let project = fixture(name, "9.6.6");
        assert!(
            !project
                .gadtless("rewrite . --in-place --no-verify --assume-injective")
                .succeeds()
                .stderr
                .contains("warning")
        );
        project.gadtless("rewrite . --check --assume-injective").succeeds();
        std::fs::remove_file(project.join("gadtless.toml")).unwrap();
        insta::assert_snapshot!(name, listing(project.path()));
    }
}

#[test]
fn an_equality_needs_an_extension_before_9_4_and_on_hugs() {
    fixture("equality-without-extension", "9.2.8").gadtless("rewrite . --diff").succeeds().says("gains `TypeFamilies`");
    fixture("equality-without-extension", "9.6.6")
        .gadtless("rewrite . --diff --target hugs")
        .exits(1)
        .says("needs the GADTs extension");
}

#[test]
fn the_predefined_macros_are_the_compilers() {
    let module = "{-# LANGUAGE CPP, GADTs #-}\nmodule A where\ndata T a where\n  C :: T Int\nf :: T a -> a\n\
                  #if defined(__OF_THIS_COMPILER__) && __GLASGOW_HASKELL__ == 908\nf C = 1\n#else\nf _ = undefined\n#endif\n";
    let project = with_compiler(Scratch::with(&[("A.hs", module)]), "9.8.4");
    assert!(project.gadtless("rewrite . --diff").succeeds().stdout.contains("+f (C p) = to p 1"));
}

#[test]
fn a_kind_is_written_as_type_where_a_star_draws_a_warning() {
    let module = "{-# LANGUAGE GADTs #-}\nmodule A where\nimport Kinds\ndata T :: Effect where\n  C :: T m ()\n";
    let kinds = "module Kinds where\nimport Data.Kind\ntype Effect = (Type -> Type) -> Type -> Type\n";
    for (version, head) in [("9.2.8", "(m :: * -> *)"), ("9.4.8", "(m :: Type -> Type)")] {
        let project = with_compiler(Scratch::with(&[("A.hs", module), ("Kinds.hs", kinds)]), version);
        let patch = project.gadtless("rewrite . --diff").succeeds().stdout;
        assert!(patch.contains(head), "{patch}");
    }
}

#[test]
fn a_dot_on_a_record_of_unknown_type_is_refused() {
    let project = fixture("record-dots", "9.6.6");
    project.edit("Main.hs", "main :: IO ()", "ownerOf anything = anything.owner\n\nmain :: IO ()");
    project.gadtless("rewrite . --diff --assume-injective").exits(1).says("has no instance of `HasField`");
}
