//! The two routes, set up by hand.

#![cfg(test)]

mod common;

use common::{Run, Scratch, repository};

#[test]
fn a_pre_build_step_by_hand() {
    let package = Scratch::copy_of(repository("fixtures/cabal/pre-build"));
    let description = package.read("calc.cabal").replace("Custom", "Simple");
    let sections = description.split("\n\n").filter(|section| !section.starts_with("custom-setup"));
    package.write("calc.cabal", sections.collect::<Vec<_>>().join("\n\n"));
    assert!(!package.gadtless("rewrite src --out gen").succeeds().stderr.contains("warning"));
    package.cabal("run calc").prints("42");
}

#[test]
fn a_pre_build_step_in_setup_hs() {
    let package = Scratch::copy_of(repository("fixtures/cabal/pre-build"));
    package.cabal("run calc").prints("42");
    assert!(!package.read("gen/Calc/Term.hs").contains("GADTs"));
    package.write("src/Main.hs", package.read("src/Main.hs").replace("40", "50"));
    package.cabal("run calc").prints("52");
}

fn preprocessed_package() -> Scratch {
    let package = Scratch::copy_of(repository("fixtures/cabal/preprocessor"));
    package.gadtless("support --out src").succeeds();
    package
}

fn ghc(package: &Scratch, arguments: &[&str]) -> Run {
    Run::of(package.command("ghc").args(["-v0", "-F", "-pgmF", "gadtless-pp", "-isrc"]).args(arguments))
}

#[test]
fn the_preprocessor_under_cabal() {
    preprocessed_package().cabal("run calc").prints("42");
}

#[test]
fn the_preprocessor_turns_gadts_off() {
    let package = preprocessed_package();
    let mut command = package.command("gadtless-pp");
    Run::of(command.args(["src/Calc/Term.hs", "src/Calc/Term.hs", "out.hs"])).succeeds();
    assert!(package.read("out.hs").starts_with("{-# LANGUAGE NoGADTs #-}\n{-# LANGUAGE NoGADTSyntax #-}\n"));
    Run::of(command.args(["--encoding", "auto"])).exits(2).says("needs the whole project");
}

#[test]
fn ghc_points_at_the_users_own_line() {
    let package = preprocessed_package();
    let text = package.read("src/Calc/Term.hs").replace("GADTs", "CPP, GADTs")
        + &format!("#if 0\n{}#endif\n", "\n".repeat(20));
    package.write("src/Calc/Term.hs", text + "wrong :: Int\nwrong = 'x'\n");
    ghc(&package, &["-fno-code", "src/Main.hs"]).exits(1).says("src/Calc/Term.hs:33:9: error");
}

#[test]
fn a_literate_file_with_an_odd_name_is_preprocessed() {
    let package = preprocessed_package();
    let name = "src/é #-} x.lhs";
    let code: String = package.read("src/Main.hs").lines().map(|line| format!("> {line}\n")).collect();
    package.write(name, format!("Prose.\n\n{code}"));
    ghc(&package, &["-e", "main", name]).prints("42");
    package.write(name, format!("Prose.\n\n{code}> f (Number n) = (n\n"));
    ghc(&package, &["-fno-code", name]).exits(1).says("G010").says("x.lhs:10:");
}
