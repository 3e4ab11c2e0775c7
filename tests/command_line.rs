//! Exit codes, formats, colour, and the commands that translate nothing.

#![cfg(test)]

mod common;

use std::process::Stdio;

use common::{Run, Scratch, gadtless_command, repository};
use serde_json::Value;

fn project() -> Scratch {
    Scratch::copy_of(repository("fixtures/cabal/preprocessor/src"))
}

#[test]
fn wrong_usage_and_unreadable_files_exit_with_2() {
    let scratch = Scratch::with(&[("docs/notes.txt", ""), ("A.hs", "module A where")]);
    scratch.gadtless("rewrite . --diff --check").exits(2).says("cannot be used with");
    scratch.gadtless("rewrite . --jobs 0").exits(2).says("--jobs");
    scratch.gadtless("rewrite absent").exits(2).says("cannot read absent");
    scratch.gadtless("rewrite docs").exits(2).says("there is no Haskell source in docs");
    scratch.gadtless("check docs/notes.txt").exits(2).says("is not a folder, a Haskell file or a .cabal file");
    scratch.gadtless("check . --package-db absent").exits(2).says("package database absent");
    scratch.gadtless("rewrite A.hs --out docs/notes.txt").exits(2).says("docs/notes.txt");
}

#[test]
fn a_file_past_the_size_limit_is_refused() {
    let scratch = Scratch::new();
    std::fs::File::create(scratch.join("Huge.hs")).unwrap().set_len(1 << 30).unwrap();
    scratch.gadtless("check .").exits(1).says("Huge.hs is larger than the limit of 16 MiB");
}

#[test]
fn check_prints_a_table_or_json() {
    let project = project();
    let table = project.gadtless("check Calc").succeeds().stdout;
    let row: Vec<&str> = table.lines().nth(1).unwrap().split_whitespace().take(3).collect();
    assert_eq!([row[0], row[2]], ["Term", "leibniz"]);
    assert!(row[1].starts_with("Calc/Term.hs:5:"), "{table}");

    let json: Value =
        serde_json::from_str(&project.gadtless("check . --format json --encoding pairs").succeeds().stdout).unwrap();
    assert_eq!([&json["gadts"][0]["module"], &json["gadts"][0]["encoding"]], ["Calc.Term", "pairs"]);
    assert!(json["gadts"][0]["casts"].as_u64().unwrap() > 0);
}

#[test]
fn diagnostics_can_be_json() {
    let scratch = Scratch::with(&[("A.hs", "module A where\nimport B"), ("B.hs", "module B where\nimport A")]);
    let error: Value = serde_json::from_str(&scratch.gadtless("rewrite . --format json").exits(1).stderr).unwrap();
    assert_eq!(error["code"], "G022");
    assert_eq!(error["labels"][0]["place"]["line"], 2);
}

#[test]
fn colour_follows_the_flag_and_no_color() {
    let project = project();
    let is_coloured = |flag: &str, variables: &[(&str, &str)]| {
        let run = |path| {
            Run::of(gadtless_command(project.path()).args(["rewrite", path, "--diff", flag]).envs(variables.to_vec()))
        };
        let in_diff = run(".").stdout.contains('\x1b');
        assert_eq!(run("absent").stderr.contains('\x1b'), in_diff);
        in_diff
    };
    assert!(!is_coloured("--color=auto", &[]));
    assert!(is_coloured("--color=always", &[]));
    assert!(is_coloured("--color=auto", &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured("--color=auto", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn quiet_says_nothing_and_threads_change_nothing() {
    let project = project();
    assert_eq!(project.gadtless("rewrite . --quiet").succeeds().stderr, "");
    let diff = |jobs| project.gadtless(&format!("rewrite . --diff --jobs {jobs}")).succeeds().stdout;
    assert_eq!(diff(1), diff(4));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (project, (reader, writer)) = (project(), std::io::pipe().unwrap());
    drop(reader);
    let mut command = gadtless_command(project.path());
    assert_eq!(Run::of(command.args(["rewrite", ".", "--diff"]).stdout(Stdio::from(writer))).succeeds().stderr, "");
}

#[test]
fn verify_asks_the_target_compiler() {
    let project = project();
    std::fs::rename(project.join("Main.hs"), project.join("-main.hs")).unwrap();
    project.write("Other.hs", "main = print ()\n");
    for target in ["ghc", "hugs"] {
        project.gadtless(&format!("rewrite . --verify --target {target} --diff")).succeeds();
    }
    project.write("Wrong.hs", "module Wrong where\nx :: Int\nx = 'x'\n");
    for target in ["ghc", "hugs"] {
        project.gadtless(&format!("rewrite . --verify --target {target}")).exits(1).says("G091").says("Wrong.hs");
    }
    project.gadtless("rewrite . --verify --ghc absent/ghc").exits(2).says("needs the target compiler");
    assert!(!project.join("dist-gadtless").exists());
}

#[test]
fn codes_are_explained() {
    let scratch = Scratch::new();
    assert!(scratch.gadtless("explain g41").succeeds().stdout.contains("--assume-injective"));
    assert!(scratch.gadtless("explain").succeeds().stdout.starts_with("G001  "));
    scratch.gadtless("explain G999").exits(2).says("there is no code `G999`");
}

#[test]
fn help_completions_and_man_pages_know_the_commands() {
    let scratch = Scratch::new();
    for command in ["rewrite --help", "completions bash", "completions zsh", "completions fish"] {
        assert!(scratch.gadtless(command).succeeds().stdout.contains("assume-injective"), "{command}");
    }
    assert!(scratch.gadtless("man").succeeds().stdout.contains(".TH gadtless 1"));
    scratch.gadtless("man --out man1").succeeds();
    assert!(
        scratch.read("man1/gadtless-rewrite.1").contains("Examples") && scratch.join("man1/gadtless-pp.1").exists()
    );
}
