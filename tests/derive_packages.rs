//! What `gadtless derive` leaves of a Cabal package builds.

#![cfg(test)]

mod common;

use common::Scratch;
use common::packages::{SETTING, description};

#[test]
fn a_derived_module_is_listed_as_openly_as_its_types_module() {
    let library = "library; hs-source-dirs: lib; exposed-modules: Setting; other-modules: Inner";
    let program = "executable run; hs-source-dirs: app; main-is: Main.hs; build-depends: p";
    let text = description("p", &[library, program]);
    let main = "import Gadtless.Indexed\nimport Setting\nimport Setting.Derived ()\n\
                data Own a = Own (Setting Int)\nmain = putStrLn (gshowsPrec 0 Depth (gshowsPrecOwn 0 (Own Depth) \"\"))\n";
    let inner = "module Inner where\ndata Inner a = Inner\n";
    let package = Scratch::with(&[
        ("p.cabal", &text),
        ("lib/Setting.hs", SETTING),
        ("lib/Inner.hs", inner),
        ("app/Main.hs", main),
    ]);
    let offer = package.gadtless("derive . --with gshow --diff").succeeds();
    offer.says("add to `exposed-modules` here: Setting.Derived").says("add to `other-modules` here: Inner.Derived");

    package.gadtless("derive . --with gshow --in-place --edit-cabal").succeeds();
    let listed =
        text.replace("Setting", "Setting, Setting.Derived, Gadtless.Indexed").replace("Inner", "Inner, Inner.Derived");
    assert_eq!(package.read("p.cabal"), listed);
    package.cabal("run -v0 run").succeeds().prints("DepthOwn Depth");
    package.gadtless("derive . --with gshow --check --edit-cabal").succeeds();
}

#[test]
fn generated_code_imports_only_what_its_component_can_see() {
    let library = "library; hs-source-dirs: lib; exposed-modules: Api; other-modules: Hidden; \
                   build-depends: containers";
    let program = "executable run; hs-source-dirs: app; main-is: Main.hs; other-modules: Own; build-depends: p";
    let package = Scratch::with(&[
        ("p.cabal", &description("p", &[library, program])),
        ("lib/Hidden.hs", "module Hidden where\ndata Two a = Two a a\n"),
        (
            "lib/Api.hs",
            "module Api (Two (..), Seq, Table) where\nimport Hidden\nimport Data.Map (Map)\nimport Data.Sequence (Seq)\ntype Table = Map Int\n",
        ),
        (
            "app/Own.hs",
            "module Own where\nimport Api\ndata Own a = Own (Two a) (Seq a)\nnewtype Out = Out (Table Int)\n",
        ),
        ("app/Main.hs", "import Own.Derived\nmain = return ()\n"),
    ]);
    let run = package.gadtless("derive . --with map,fold --in-place --edit-cabal").succeeds();
    run.says("cannot derive `fold` for `Out`: it needs `Map`");
    assert!(package.read("app/Own/Derived.hs").contains("import Api (Seq, Two (Two))"));
    package.cabal("build all").succeeds();
}

#[test]
fn another_package_is_read_and_not_written() {
    let project = Scratch::with(&[
        ("cabal.project", "packages: */*.cabal\n"),
        ("low/low.cabal", &description("low", &["library; exposed-modules: Low"])),
        ("low/Low.hs", "module Low where\ndata Two a = Two a a\n"),
        ("high/high.cabal", &description("high", &["library; exposed-modules: High; build-depends: low"])),
        ("high/High.hs", "module High where\nimport Low\nnewtype Four a = Four (Two (Two a))\n"),
    ]);
    project.gadtless("derive high --type Four --with map --in-place --edit-cabal").succeeds();
    assert!(!project.join("low/Low").exists());
    project.cabal("build all").succeeds();
}

#[test]
fn modules_with_one_name_each_get_their_own() {
    let package = Scratch::new();
    let section = |name: &str| {
        package.write(format!("{name}/Types.hs"), format!("module Types where\ndata T a = T_{name} [a]\n"));
        package
            .write(format!("{name}/Main.hs"), "import Types.Derived\nmain = mapT id `seq` sizeT id `seq` return ()\n");
        format!("executable {name}; hs-source-dirs: {name}; main-is: Main.hs; other-modules: Types")
    };
    package.write("p.cabal", description("p", &[&section("left"), &section("right")]));
    package.gadtless("derive . --with map --in-place --edit-cabal").succeeds();
    package.gadtless("derive . --with size --in-place --edit-cabal").succeeds();
    package.cabal("build all").succeeds();
}

#[test]
fn init_may_come_before_or_after() {
    let program = "executable run; main-is: Main.hs; other-modules: Setting";
    let main = "import Setting\nimport Setting.Derived\n\
                main = putStrLn (gshowsPrecSetting 0 (rollSetting (unrollSetting Depth)) \"\")\n";
    let package = Scratch::with(&[("p.cabal", &description("p", &[program])), ("Setting.hs", SETTING)]);
    package.write("Main.hs", "main = return ()\n");
    package.gadtless("derive . --with functor --in-place --edit-cabal").succeeds();
    package.gadtless("init").succeeds();
    assert!(package.read("p.cabal").contains("Gadtless.HFunctor"));
    package.gadtless("derive . --with gshow --in-place --edit-cabal").succeeds();
    package.gadtless("init").succeeds();
    package.write("Main.hs", main);
    package.cabal("run -v0 run").succeeds().prints("Depth");
}
