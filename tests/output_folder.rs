//! What `--out` reads, writes and leaves alone.

mod common;

use std::fs;

use common::{Scratch, files_in, run_ghc, run_hugs};

const MAIN: &str = "import A.B\nmain = print answer\n";
const LIBRARY: &str = "module A.B where\nanswer :: Int\nanswer = 42\n";

fn project() -> Scratch {
    Scratch::with(&[("src/Main.hs", MAIN), ("src/A/B.hs", LIBRARY), ("src/notes.txt", "notes")])
}

#[test]
fn the_whole_tree_is_copied_and_runs() {
    let scratch = project();
    scratch.gadtless("rewrite src").succeeds().says("Wrote 3 files");
    assert_eq!(files_in(scratch.join("dist-gadtless")), files_in(scratch.join("src")));
    assert_eq!(run_ghc(scratch.join("dist-gadtless")).succeeds().stdout, "42\n");
    assert_eq!(run_hugs(scratch.join("dist-gadtless")).succeeds().stdout, "42\n");
}

#[test]
fn a_file_brings_the_modules_that_it_imports() {
    let scratch = project();
    scratch.gadtless("rewrite src/Main.hs --out all").succeeds();
    assert_eq!(files_in(scratch.join("all")).into_keys().collect::<Vec<_>>(), ["A/B.hs", "Main.hs"]);
    scratch.gadtless("rewrite src/A/B.hs --out one").succeeds();
    assert_eq!(files_in(scratch.join("one")).into_keys().collect::<Vec<_>>(), ["A/B.hs"]);
}

#[test]
fn a_second_run_writes_only_what_changed() {
    let scratch = project();
    scratch.gadtless("rewrite src --out gen").succeeds();
    scratch.gadtless("rewrite src --out gen").succeeds().says("up to date");
    scratch.write("src/A/B.hs", LIBRARY.replace("42", "43"));
    let run = scratch.gadtless("rewrite src --out gen --format json").succeeds();
    assert_eq!(run.stdout, "{\"written\":[\"gen/A/B.hs\"],\"removed\":[]}\n");
}

#[test]
fn a_first_run_that_was_killed_can_be_repeated() {
    let scratch = project();
    scratch.write(".gen.gadtless-new/Main.hs", "import A");
    scratch.gadtless("rewrite src --out gen").succeeds();
    assert_eq!(files_in(scratch.join("gen")), files_in(scratch.join("src")));
    assert!(!scratch.join(".gen.gadtless-new").exists());
}

#[test]
fn a_new_folder_can_be_named_in_any_way() {
    let scratch = project();
    for (written, folder) in [("one/", "one"), ("two/deep/down", "two/deep/down"), ("src/../three", "three")] {
        scratch.gadtless(&format!("rewrite src --out {written}")).succeeds().says("Wrote 3 files");
        assert_eq!(files_in(scratch.join(folder)), files_in(scratch.join("src")));
        scratch.gadtless(&format!("rewrite src --out {written}")).succeeds().says("up to date");
    }
}

#[test]
fn only_its_own_unedited_stale_files_are_removed() {
    let scratch = project();
    scratch.gadtless("rewrite src --out gen").succeeds();
    scratch.write("gen/Mine.hs", "mine");
    scratch.write("gen/notes.txt", "edited");
    scratch.write("src/Main.hs", "main = return ()\n");
    fs::remove_dir_all(scratch.join("src/A")).unwrap();
    fs::remove_file(scratch.join("src/notes.txt")).unwrap();
    scratch.gadtless("rewrite src --out gen").succeeds();
    assert_eq!(files_in(scratch.join("gen")).into_keys().collect::<Vec<_>>(), ["Main.hs", "Mine.hs", "notes.txt"]);
    assert!(!scratch.join("gen/A").exists());
}

#[test]
fn a_file_of_the_users_is_never_overwritten() {
    let scratch = project();
    scratch.write("gen/Main.hs", "mine");
    scratch.gadtless("rewrite src --out gen").exits(2).says("gen/Main.hs was not written by gadtless");
    assert_eq!(files_in(scratch.join("gen")), [("Main.hs".into(), "mine".into())].into());

    scratch.gadtless("rewrite src --out other").succeeds();
    scratch.write("other/Main.hs", "edited");
    scratch.gadtless("rewrite src --out other").exits(2).says("has been changed since gadtless wrote it");
}

#[test]
fn the_input_is_no_output_folder() {
    project().gadtless("rewrite src --out src/../src").exits(2).says("--in-place");
}

#[test]
fn input_inside_an_old_output_folder_is_not_stale() {
    let scratch = project();
    scratch.gadtless("rewrite src --out gen").succeeds();
    scratch.gadtless("rewrite gen/A --out gen").succeeds();
    assert_eq!(scratch.read("gen/A/B.hs"), LIBRARY);
}

#[test]
fn output_inside_the_input_is_not_read() {
    let scratch = project();
    scratch.gadtless("rewrite src --out src/gen").succeeds();
    scratch.gadtless("rewrite src --out src/gen").succeeds().says("up to date");
    scratch.gadtless("rewrite src --out elsewhere").succeeds().says("Wrote 3 files");
}

#[test]
fn two_files_cannot_share_a_place() {
    let scratch = Scratch::with(&[("a/Main.hs", "main = return ()"), ("b/Main.hs", "module Other where")]);
    scratch.gadtless("rewrite a b").exits(2).says("a/Main.hs and b/Main.hs would both be written to Main.hs");
}

#[cfg(unix)]
#[test]
fn link_loops_end() {
    let scratch = project();
    for (target, link) in [("..", "src/up"), (".", "src/A/here"), ("A", "src/0"), ("self", "src/self")] {
        std::os::unix::fs::symlink(target, scratch.join(link)).unwrap();
    }
    scratch.gadtless("rewrite src --out gen").succeeds();
    assert_eq!(files_in(scratch.join("gen")).into_keys().collect::<Vec<_>>(), ["A/B.hs", "Main.hs", "notes.txt"]);
}
