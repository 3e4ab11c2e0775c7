//! `--in-place`, `--check` and `--diff`: the outputs that speak of the user's own files.

#![cfg(test)]

mod common;

use std::fs;
use std::process::Command;

use common::{Run, Scratch, files_in, repository, run_ghc};

fn project() -> Scratch {
    Scratch::copy_of(repository("fixtures/cabal/preprocessor/src"))
}

/// What `--out` makes of the same folder.
fn translation_of(project: &Scratch) -> std::collections::BTreeMap<String, String> {
    let out = Scratch::new();
    common::gadtless(out.path(), ["rewrite".as_ref(), project.path()]).succeeds();
    files_in(out.join("dist-gadtless"))
}

fn hidden_files(project: &Scratch) -> Vec<String> {
    let entries = walkdir::WalkDir::new(project.path()).min_depth(1).into_iter().flatten();
    entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).filter(|name| name.starts_with('.')).collect()
}

#[test]
fn check_finds_differences_until_the_sources_are_rewritten() {
    let project = project();
    let (before, expected) = (files_in(project.path()), translation_of(&project));
    assert!(project.gadtless("rewrite . --check").exits(1).stdout.contains("Calc/Value.hs\n"));
    assert_eq!(files_in(project.path()), before);

    project.gadtless("rewrite . --in-place").succeeds();
    assert_eq!(files_in(project.path()), expected);
    assert_eq!(hidden_files(&project), [""; 0]);
    assert_eq!(run_ghc(project.path()).succeeds().stdout, "42\n");
    assert_eq!(project.gadtless("rewrite . --check").succeeds().stdout, "");
}

#[test]
fn git_applies_the_diff() {
    let project = project();
    fs::rename(project.join("Main.hs"), project.join("my \"main\" é.hs")).unwrap();
    let value = project.read("Calc/Value.hs").trim_end().replace('\n', "\r\n");
    project.write("Calc/Value.hs", [value.as_bytes(), b" -- caf\xe9 \x1b[0m \r x"].concat());
    let expected = translation_of(&project);

    let patch = Scratch::new();
    let mut diff = common::gadtless_command(project.path());
    Run::of(diff.args(["rewrite", ".", "--diff"]).stdout(fs::File::create(patch.join("p")).unwrap())).succeeds();
    Run::of(Command::new("git").current_dir(project.path()).arg("apply").arg(patch.join("p"))).succeeds();
    assert_eq!(files_in(project.path()), expected);
}

#[test]
fn a_refusal_changes_nothing() {
    let project = project();
    project.write("Broken.hs", "module Broken where\nimport Calc.Term\nf (Number n) = (n\n");
    let before = files_in(project.path());
    project.gadtless("rewrite . --in-place").exits(1).says("Broken.hs:3:");
    assert_eq!(files_in(project.path()), before);
}

#[test]
fn a_file_that_was_not_named_is_not_changed() {
    let project = project();
    let before = files_in(project.path());
    project.gadtless("rewrite Main.hs --in-place").exits(2).says("is not among the paths");
    assert_eq!(files_in(project.path()), before);
}

#[test]
fn a_write_that_fails_changes_nothing() {
    let project = project();
    let before = files_in(project.path());
    // The last file cannot be staged, as if the disk had filled up.
    fs::create_dir(project.join(".Main.hs.gadtless-new")).unwrap();
    project.gadtless("rewrite . --in-place").exits(2).says("cannot write");
    assert_eq!(files_in(project.path()), before);
    assert_eq!(hidden_files(&project), [".Main.hs.gadtless-new"]);
}

/// The state after a kill between two renames: every file but `Main.hs` is in place.
fn interrupted() -> Scratch {
    let project = project();
    let original = project.read("Main.hs");
    project.gadtless("rewrite . --in-place").succeeds();
    fs::rename(project.join("Main.hs"), project.join(".Main.hs.gadtless-new")).unwrap();
    project.write("Main.hs", &original);
    let fingerprint = format!("{:032x}", xxhash_rust::xxh3::xxh3_128(original.as_bytes()));
    project.write(".gadtless-journal", serde_json::json!([(std::ffi::OsStr::new("Main.hs"), fingerprint)]).to_string());
    project
}

#[test]
fn repeating_an_interrupted_run_finishes_it() {
    let half_done = interrupted();
    half_done.gadtless("rewrite . --diff").exits(2).says("was interrupted");
    half_done.gadtless("rewrite . --in-place").succeeds().says("Finished an interrupted run");
    assert_eq!(files_in(half_done.path()), translation_of(&project()));
    assert_eq!(hidden_files(&half_done), [""; 0]);
}

#[test]
fn an_edit_after_the_interruption_is_kept() {
    let half_done = interrupted();
    half_done.write("Main.hs", "main = return ()\n");
    half_done.gadtless("rewrite . --in-place").exits(2).says("Main.hs has changed");
    assert_eq!(half_done.read("Main.hs"), "main = return ()\n");
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_respected() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (project, elsewhere) = (project(), Scratch::new());
    fs::copy(project.join("Calc/Term.hs"), elsewhere.join("Term.hs")).unwrap();
    fs::remove_file(project.join("Calc/Term.hs")).unwrap();
    symlink(elsewhere.join("Term.hs"), project.join("Calc/Term.hs")).unwrap();
    let set_mode = |mode| fs::set_permissions(project.join("Main.hs"), fs::Permissions::from_mode(mode)).unwrap();

    set_mode(0o444);
    let before = files_in(project.path());
    project.gadtless("rewrite . --in-place").exits(2).says("read-only");
    assert_eq!(files_in(project.path()), before);

    set_mode(0o750);
    project.gadtless("rewrite . --in-place").succeeds();
    assert_eq!(fs::metadata(project.join("Main.hs")).unwrap().permissions().mode() & 0o777, 0o750);
    assert!(project.join("Calc/Term.hs").is_symlink() && !elsewhere.read("Term.hs").contains("GADTs"));
}

/// A project with a compiler, `.bin/ghc`, that runs `script` and then rejects any tree with a support module.
#[cfg(unix)]
fn with_fussy_compiler(script: &str) -> Scratch {
    use std::os::unix::fs::PermissionsExt;
    let project = project();
    project.write(
        ".bin/ghc",
        format!("#!/bin/sh\n{script}\nif [ -d Gadtless ]; then echo 'no proofs here' >&2; exit 1; fi\n"),
    );
    fs::set_permissions(project.join(".bin/ghc"), fs::Permissions::from_mode(0o755)).unwrap();
    project
}

#[cfg(unix)]
#[test]
fn a_result_that_the_compiler_rejects_is_not_written() {
    let project = with_fussy_compiler("");
    let before = files_in(project.path());
    project.gadtless("rewrite . --in-place --ghc .bin/ghc").exits(1).says("G091").says("no proofs here");
    assert_eq!(files_in(project.path()), before);

    let run = project.gadtless("rewrite . --in-place --ghc .bin/ghc --no-verify").succeeds();
    assert!(!run.stderr.contains("G091") && files_in(project.path()) != before, "{}", run.stderr);
}

#[cfg(unix)]
#[test]
fn a_script_that_never_compiled_hides_no_fault() {
    let project = with_fussy_compiler("case \"$*\" in *Script.hs*) exit 1;; esac");
    project.write("Script.hs", "module Script where\n");
    project.gadtless("rewrite . --in-place --ghc .bin/ghc").exits(1).says("no proofs here");
}

#[test]
fn one_line_says_when_the_result_was_not_compiled() {
    let remarks = |run: Run| run.succeeds().stderr.lines().filter(|line| line.contains("not compiled")).count();
    assert_eq!(remarks(project().gadtless("rewrite . --in-place")), 0);

    let without_compiler = project();
    assert_eq!(remarks(without_compiler.gadtless("rewrite . --in-place --ghc absent/ghc")), 1);
    assert_eq!(files_in(without_compiler.path()), translation_of(&project()));

    let ill_typed = project();
    ill_typed.write("Wrong.hs", "module Wrong where\nx :: Int\nx = 'x'\n");
    ill_typed.gadtless("rewrite . --in-place --verify").exits(1);
    assert_eq!(remarks(ill_typed.gadtless("rewrite . --in-place").says("does not accept the original")), 1);
}
