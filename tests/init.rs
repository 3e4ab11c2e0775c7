//! `gadtless init` and `gadtless.toml`, with the cabal and GHC that are on the PATH.

#![cfg(test)]

mod common;

use std::collections::BTreeMap;

use common::packages::{MAIN, SETTING, USUAL, description};
use common::{Run, Scratch, files_in, repository};

fn three_packages() -> Scratch {
    Scratch::copy_of(repository("fixtures/cabal/three-packages"))
}

fn one_package(main: &str) -> Scratch {
    let package = description("app", &["executable app; main-is: Main.hs; other-modules: Setting, Usual"]);
    Scratch::with(&[("app.cabal", &package), ("Setting.hs", SETTING), ("Usual.hs", USUAL), ("Main.hs", main)])
}

/// A program that needs the injectivity lemma.
const DECOMPOSING: &str = "{-# LANGUAGE GADTs #-}\nimport Data.IORef\nimport Setting\nimport Usual\n\
                           data Same a b where\n  Same :: Same a a\n\
                           inside :: Same (IORef a) (IORef b) -> a -> b\ninside Same x = x\n\
                           main :: IO ()\nmain = print (inside Same (usual Depth))\n";

/// Hidden files, links and empty folders too.
fn everything_in(project: &Scratch) -> BTreeMap<String, Option<Vec<u8>>> {
    let entries = walkdir::WalkDir::new(project.path()).into_iter().flatten();
    entries.map(|entry| (entry.path().display().to_string(), std::fs::read(entry.path()).ok())).collect()
}

/// How GHC has compiled the constructor `Number`.
fn compiled_number(project: &Scratch) -> String {
    let built = walkdir::WalkDir::new(project.join("dist-newstyle")).into_iter().flatten();
    let interface = built.into_iter().find(|entry| entry.file_name() == "Term.hi").unwrap();
    let shown = Run::of(project.command("ghc").args(["-dppr-cols=999", "--show-iface"]).arg(interface.path()));
    let shown = shown.succeeds().stdout;
    shown[shown.find("data Term").unwrap()..].split("Add").next().unwrap().to_owned()
}

fn builds_tests_and_runs(route: &str) {
    let project = three_packages();
    project.gadtless(&format!("init --route {route}")).succeeds();
    project.cabal("build all").succeeds();
    assert!(project.cabal("test all").succeeds().stdout.contains("1 of 1 test suites"));
    project.cabal("run calc").prints("42");
    let number = compiled_number(&project);
    assert!(number.contains(":=:") && !number.contains('~'), "{number}");

    project.edit("eval/src/Calc/Value.hs", "value x + value y", "value x - value y");
    project.cabal("run calc").prints("38");

    // Only the settings change, and the constructor does with them.
    project.write("gadtless.toml", "encoding = \"pairs\"\n");
    project.cabal("run calc").prints("38");
    assert!(compiled_number(&project).contains("Gadtless.Pair.EQ"));

    // The flag adds a constructor to one package, and a match on it to another.
    project.cabal("build all -fnegation").succeeds();
}

#[test]
fn three_packages_by_the_preprocessor() {
    builds_tests_and_runs("preprocessor");
}

#[test]
fn three_packages_by_the_pre_build_step() {
    builds_tests_and_runs("pre-build");
}

#[test]
fn a_lone_package_gets_a_project_and_can_be_installed() {
    let package = one_package(DECOMPOSING);
    package.gadtless("init --assume-injective").succeeds();
    assert_eq!(package.read("cabal.project"), "packages:\n  ./\n  gadtless-support\n");
    package.cabal("install app --installdir=bin").succeeds();
    Run::of(&mut std::process::Command::new(package.join("bin/app"))).prints("3");
}

#[test]
fn the_patch_is_what_init_does() {
    let (shown, done) = (three_packages(), three_packages());
    let before = everything_in(&shown);
    let patch = shown.gadtless("init --diff").succeeds().stdout;
    assert_eq!(everything_in(&shown), before);
    shown.write(".patch", patch);
    Run::of(shown.command("git").args(["apply", ".patch"])).succeeds();
    done.gadtless("init").succeeds();
    assert_eq!(files_in(shown.path()), files_in(done.path()));
    let descriptions = files_in(done.path()).into_iter().filter(|(path, _)| path.contains("cabal"));
    let listing: String = descriptions.map(|(path, text)| format!("==> {path}\n{text}")).collect();
    assert!(listing.contains("    -- The terms.\n") && listing.contains("-- The calculator and its parts.\n"));
    assert_eq!(listing.matches("-F -pgmF gadtless-pp").count(), 5, "{listing}");
}

#[test]
fn a_second_run_changes_nothing_and_undo_gives_back_every_byte() {
    for routes in [&["preprocessor"][..], &["pre-build"], &["preprocessor", "pre-build", "preprocessor"]] {
        let project = three_packages();
        project.write("cli/cli.cabal", project.read("cli/cli.cabal").replace('\n', "\r\n").trim_end());
        let original = everything_in(&project);
        for route in routes {
            project.gadtless(&format!("init --route {route}")).succeeds();
            let set_up = everything_in(&project);
            project.gadtless("init").succeeds().says("Changed 0 files");
            assert_eq!(everything_in(&project), set_up);
        }
        project.gadtless("init --undo").succeeds();
        assert_eq!(everything_in(&project), original, "{routes:?}");
        project.gadtless("init --undo").exits(2).says("nothing to undo");
    }
}

#[test]
fn undo_keeps_what_the_user_has_written_since() {
    let project = three_packages();
    let expected = project.read("cli/cli.cabal").replace("base,", "base, containers,") + "-- Mine.\n";
    project.gadtless("init --route pre-build").succeeds();
    project.write("cli/cli.cabal", project.read("cli/cli.cabal").replace("base,", "base, containers,") + "-- Mine.\n");
    project.write("gadtless.toml", "encoding = \"pairs\"\n");
    project.gadtless("init --undo").succeeds().says("gadtless.toml stays");
    assert_eq!(project.read("cli/cli.cabal"), expected);
    assert_eq!(project.read("gadtless.toml"), "encoding = \"pairs\"\n");
    assert!(!project.join("gadtless-support").exists());
}

#[test]
fn a_project_that_needs_a_flag_is_told_which_and_left_alone() {
    let kind_indexed = "{-# LANGUAGE GADTs, PolyKinds #-}\n\
                        data Rep (a :: k) where\n  OfInt :: Rep Int\n  OfMaybe :: Rep Maybe\n\
                        main :: IO ()\nmain = return ()\n";
    let cases =
        [(DECOMPOSING, "--assume-injective", "assume-injective = true"), (kind_indexed, "--skip Main.Rep", "skip")];
    for (main, flags, key) in cases {
        let package = one_package(main);
        let before = everything_in(&package);
        package.gadtless("init").exits(1).says("nothing was written").says(&format!("`gadtless init {flags}`"));
        assert_eq!(everything_in(&package), before);
        package.gadtless(&format!("init {flags}")).succeeds();
        assert!(package.read("gadtless.toml").lines().any(|line| line.starts_with(key)));
        package.gadtless("check .").succeeds();
    }
}

#[test]
fn nothing_is_written_unless_all_can_be() {
    let project = three_packages();
    let mut permissions = std::fs::metadata(project.join("cabal.project")).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(project.join("cabal.project"), permissions).unwrap();
    let before = everything_in(&project);
    project.gadtless("init").exits(2).says("read-only");
    assert_eq!(everything_in(&project), before);

    let package = one_package(MAIN);
    package.write("gadtless-support/src/Gadtless/Pair.hs", "-- Mine.\n");
    package.gadtless("init").exits(2).says("would be overwritten");
    Scratch::new().gadtless("init").exits(2).says("there is no Cabal package");
}

#[test]
fn each_route_names_the_other_for_what_it_cannot_do() {
    let package = one_package(MAIN);
    package.write("Usual.hs", format!("{{-# OPTIONS_GHC -F -pgmF other #-}}\n{USUAL}"));
    package.gadtless("init").exits(1).says("GHC runs only one").says("--route pre-build");

    package.write("Usual.hs", USUAL);
    package.edit("app.cabal", "Setting, Usual", "Setting, Usual, Grammar");
    package.write("Grammar.y", "{\nmodule Grammar where\nimport Setting\n}\n%%\nsetting : 'd' { Depth }\n");
    package.gadtless("init --route pre-build").exits(1).says("Grammar.y:6").says("--route preprocessor");
}

#[test]
fn the_pre_build_step_stops_when_the_project_has_outgrown_it() {
    let package = one_package(MAIN);
    package.gadtless("init --route pre-build").succeeds();
    package.gadtless("pre-build").succeeds();

    package.write("Extra/Part.hs", "module Extra.Part where\n");
    package.edit("app.cabal", "Setting, Usual", "Setting, Usual, Extra.Part");
    package.gadtless("pre-build").exits(1).says("does not watch ../Extra/**/*.hs");
    package.gadtless("init").succeeds();

    package.write("app.cabal", package.read("app.cabal") + "\nexecutable second\n  main-is: Main.hs\n");
    package.gadtless("pre-build").exits(1).says("a component of app.cabal is not set up");
    package.gadtless("init").succeeds();
    package.gadtless("pre-build").succeeds();
}

#[test]
fn the_pre_build_step_waits_for_the_dependencies_of_what_it_translates() {
    let sections = [
        "library; hs-source-dirs: src; exposed-modules: Setting, Usual; build-depends: for-library, containers",
        "test-suite translated; hs-source-dirs: one; main-is: Main.hs; build-depends: app, for-translated",
        "test-suite untouched; hs-source-dirs: two; main-is: Main.hs; build-depends: for-untouched",
    ];
    let package = Scratch::with(&[("src/Setting.hs", SETTING), ("src/Usual.hs", USUAL), ("one/Main.hs", MAIN)]);
    package.write("two/Main.hs", "main = return ()\n");
    package.write("app.cabal", description("app", &sections));
    package.gadtless("init --route pre-build").succeeds();
    assert!(package.read("gadtless-support/gadtless-support.cabal").contains(" base, for-library, for-translated\n"));
}

#[test]
fn the_files_of_hpack_and_stack_are_edited_too() {
    let yaml = "name: app # Mine.\ndependencies:\n- base\nlibrary:\n  source-dirs: src\n";
    let generated = format!(
        "-- This file has been generated from package.yaml by hpack.\n-- hash: 00\n{}",
        description("app", &["library; hs-source-dirs: src; exposed-modules: Setting"])
    );
    let package = Scratch::with(&[("package.yaml", yaml), ("app.cabal", &generated), ("src/Setting.hs", SETTING)]);
    package.write("stack.yaml", "resolver: lts-19.33\n");
    let before = everything_in(&package);
    package.gadtless("init").succeeds().says("hpack --force");
    let added =
        "  dependencies: gadtless-support\n  ghc-options: -F -pgmF gadtless-pp\nextra-source-files: gadtless.toml\n";
    assert_eq!(package.read("package.yaml"), format!("{yaml}{added}"));
    assert_eq!(package.read("stack.yaml"), "resolver: lts-19.33\npackages: [., gadtless-support]\n");
    assert!(package.read("app.cabal").contains("-F -pgmF gadtless-pp"));
    package.gadtless("init --undo").succeeds();
    assert_eq!(everything_in(&package), before);
}

#[test]
fn every_command_reads_the_settings_and_flags_override_them() {
    let project = Scratch::with(&[("src/Setting.hs", SETTING), ("src/Usual.hs", USUAL), ("src/Main.hs", DECOMPOSING)]);
    project.gadtless("check src").exits(1);
    project.write("gadtless.toml", "assume-injective = true\nskip = [\"Setting\"]\n");
    assert!(project.gadtless("check src").succeeds().stdout.contains("skipped"));
    project.gadtless("rewrite src --diff --assume-injective=false").exits(1);
    project.gadtless("support --out out").succeeds();
    assert!(project.join("out/Gadtless/Injectivity.hs").exists());
    Run::of(project.command("gadtless-pp").args(["src/Main.hs", "src/Main.hs", "out/Main.hs"])).succeeds();
    assert!(project.read("out/Main.hs").contains("Gadtless.Injectivity"));

    let commands = ["rewrite src", "check src", "defunc src", "derive src --type Setting --with fold", "init"];
    for (text, cause) in [
        ("\nskipp = []\n", "there is no key `skipp`"),
        ("\nencoding = 1\n", "cannot be used"),
        ("\nskip = [", "cannot be used"),
    ] {
        project.write("gadtless.toml", text);
        for command in commands.iter().chain(&["mappable src/Setting.hs --term Depth --spec a", "support --out out"]) {
            project.gadtless(command).exits(2).says(cause).says("gadtless.toml:2:");
        }
    }
}

#[test]
fn a_safe_module_gets_support_that_says_it_is_safe_and_a_warning_is_no_error() {
    let main = "{-# LANGUAGE Haskell2010, GADTs, Safe #-}\n{-# OPTIONS_GHC -Winferred-safe-imports -Werror #-}\n\
                import Data.Type.Equality\ndata T a where\n  N :: T Int\n\
                f :: T a -> (a :~~: b) -> b\nf N HRefl = 1\nmain = print (f N HRefl)\n";
    let by_hand = Scratch::with(&[("src/Main.hs", main)]);
    by_hand.gadtless("rewrite src --out out --verify").succeeds();
    let project = one_package(main);
    project.gadtless("init").succeeds();
    // Before GHC 9.4, the match on `HRefl` draws a warning.
    let build = project.cabal("build all").succeeds();
    assert!(!build.stderr.contains("error"), "{}", build.stderr);
}
