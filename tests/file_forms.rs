//! Files as people save them, and the settings that come from outside a file.

#![cfg(test)]

mod common;

use common::{Scratch, run_ghc, run_ghc_with};

const PROGRAM: &str = "\
{-# LANGUAGE GADTs #-}
data Term a where
  Number :: Int -> Term Int
  Not :: Term Bool -> Term Bool

value :: Term a -> a
value term = case term of
  Number n -> n + 1
  Not b -> not (value b)

main :: IO ()
main = print (value (Number 1))
";

/// Translates one file, checks that it still prints 2, and gives its bytes.
fn translated(name: &str, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let scratch = Scratch::new();
    scratch.write(format!("src/{name}"), bytes);
    scratch.gadtless("rewrite src --out out").succeeds();
    assert!(!scratch.read(format!("out/{name}")).contains("GADTs"));
    assert_eq!(run_ghc(scratch.join("out")).succeeds().stdout, "2\n");
    std::fs::read(scratch.join("out").join(name)).unwrap()
}

#[test]
fn crlf_a_byte_order_mark_and_latin_1_are_kept() {
    let out = translated(
        "Main.hs",
        ["\u{feff}".as_bytes(), PROGRAM.replace('\n', "\r\n").as_bytes(), b"-- caf\xe9\r\n"].concat(),
    );
    assert!(out.starts_with("\u{feff}".as_bytes()) && out.ends_with(b"-- caf\xe9\r\n"));
    assert!(!String::from_utf8_lossy(&out).replace("\r\n", "").contains('\n'));
}

#[test]
fn tabs_and_a_shebang_are_kept() {
    let text = format!("#!/usr/bin/env runghc\n{}", PROGRAM.replace("\n  ", "\n\t").replace(" -> n", "\t-> n"));
    let out = String::from_utf8(translated("Main.hs", text)).unwrap();
    assert!(
        out.starts_with("#!/usr/bin/env runghc\n") && out.contains("\n\tNumber ") && out.contains("\t-> "),
        "{out}"
    );
}

#[test]
fn literate_files_keep_their_style_and_prose() {
    let bird: String = PROGRAM.lines().map(|line| format!("> {line}\n")).collect();
    for text in [format!("A Number.\n\n{bird}"), format!("A Number.\n\n\\begin{{code}}\n{PROGRAM}\\end{{code}}\n")] {
        assert!(translated("Main.lhs", text).starts_with(b"A Number.\n\n"));
    }
}

#[test]
fn utf_16_is_named() {
    let scratch = Scratch::new();
    scratch
        .write("Main.hs", format!("\u{feff}{PROGRAM}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    scratch.gadtless("rewrite .").exits(2).says("Main.hs is saved as UTF-16");
}

#[test]
fn boot_files_break_cycles() {
    let scratch = Scratch::with(&[
        ("src/Main.hs", "import Term\nmain = print (value (Number 1))\n"),
        ("src/Term.hs-boot", "module Term where\nstep :: Int\n"),
        ("src/Next.hs", "module Next where\nimport {-# SOURCE #-} Term\nnext :: Int -> Int\nnext = (+ step)\n"),
    ]);
    let term =
        PROGRAM.replace("data", "module Term (Term (..), value, step) where\nimport Next\nstep :: Int\nstep = 1\ndata");
    scratch.write("src/Term.hs", term.replace("n + 1", "next n"));
    scratch.gadtless("rewrite src/Main.hs --out out").succeeds();
    assert_eq!(run_ghc(scratch.join("out")).succeeds().stdout, "2\n");
}

fn with_two_branches() -> Scratch {
    let branches = "#include \"level.h\"\n#if LEVEL > 1 || defined(FORCE)\nmain = print (value (Number 1))\n#else\nmain = print (value (Number 9))\n#endif\n";
    let text = PROGRAM.replace("GADTs", "CPP, GADTs").replace("main = print (value (Number 1))\n", branches);
    Scratch::with(&[("src/Main.hs", &text), ("headers/level.h", "#define LEVEL 1\n")])
}

#[test]
fn cpp_directives_are_kept_and_headers_choose_the_branch() {
    let scratch = with_two_branches();
    scratch.gadtless("rewrite src --out out -I headers").succeeds();
    assert_eq!(run_ghc_with(scratch.join("out"), &["-I../headers"]).succeeds().stdout, "10\n");
    scratch.gadtless("rewrite src --out out -I headers -DFORCE --verify").succeeds();
    assert_eq!(run_ghc_with(scratch.join("out"), &["-I../headers", "-DFORCE"]).succeeds().stdout, "2\n");
    scratch.gadtless("rewrite src --out out").exits(1).says("`level.h` cannot be read");
}

#[test]
fn a_package_gives_its_settings_and_is_told_what_to_change() {
    let scratch = with_two_branches();
    scratch
        .write("src/Main.hs", scratch.read("src/Main.hs").replace("{-# LANGUAGE CPP, GADTs #-}", "module Main where"));
    scratch.write("notes/Draft.hs", "import Draft.Too\n#if\n");
    let settings = "  default-extensions: CPP, GADTs\n  cpp-options: -DFORCE\n  include-dirs: headers\n";
    scratch.write(
        "p.cabal",
        format!("name: p\ncommon all\n{settings}executable p\n  import: all\n  hs-source-dirs: src\n"),
    );

    let run = scratch.gadtless("rewrite . --out out --verify").succeeds();
    run.says("p.cabal:3:28").says("drop this").says("add to `other-modules` here: Gadtless.Equality");
    assert_eq!(scratch.read("out/notes/Draft.hs"), scratch.read("notes/Draft.hs"));
    assert_eq!(run_ghc_with(scratch.join("out/src"), &["-XCPP", "-I../headers", "-DFORCE"]).succeeds().stdout, "2\n");

    scratch.gadtless("rewrite p.cabal --out flat").succeeds();
    assert_eq!(common::files_in(scratch.join("flat")), common::files_in(scratch.join("out/src")));
}

#[test]
fn other_packages_are_read_once_from_ghc() {
    let text = PROGRAM.replace("data", "import Control.DeepSeq (force)\ndata").replace("n + 1", "force n + 1");
    let scratch = Scratch::with(&[("src/Main.hs", &text)]);
    let run = |arguments: &[&str]| {
        let mut command = common::gadtless_command(scratch.path());
        common::Run::of(
            command
                .env("GADTLESS_CACHE", scratch.join("cache"))
                .args(["rewrite", "src", "--out", "out"])
                .args(arguments),
        )
    };
    run(&["--ghc", "absent/ghc"]).exits(1).says("Control.DeepSeq");
    run(&[]).succeeds();
    assert_eq!(run_ghc(scratch.join("out")).succeeds().stdout, "2\n");

    // An emptied cache entry shows whether the next run reads it.
    common::files_in(scratch.join("cache")).keys().for_each(|entry| scratch.write(format!("cache/{entry}"), ""));
    run(&[]).exits(1).says("force");
}

#[cfg(unix)]
#[test]
fn for_common_libraries_ghc_is_asked_only_its_version() {
    let text = PROGRAM.replace("data", "import Data.Map ()\nimport Control.Monad.State ()\ndata");
    let scratch = Scratch::with(&[("Main.hs", &text)]);
    scratch.write_script("bin/ghc", "echo $@ >>asked; echo 9.0.2");
    assert!(scratch.gadtless("rewrite . --diff --ghc bin/ghc").succeeds().stdout.contains("Gadtless"));
    assert_eq!(scratch.read("asked"), "--numeric-version\n");
}

#[test]
fn branches_that_cpp_leaves_out_are_translated_under_their_own_conditions() {
    let module = "{-# LANGUAGE CPP, GADTs #-}\nimport Data.Char\n\
                  data T a where\n  N :: Int -> T Int\n#ifdef TEXT\n  S :: String -> T String\n#endif\n\
                  f :: T a -> a -> a\n\
                  #ifdef TEXT\nf (S s) t = map toUpper (s ++ t)\n#endif\n\
                  f (N n) _ =\n#if LEVEL > 1\n  n * n\n#elif LEVEL > 0\n  n + n\n#else\n  n\n#endif\n\
                  main = do\n  print (f (N 3) 0)\n#ifdef TEXT\n  putStrLn (f (S \"a\") \"b\")\n#endif\n\
                  #ifdef ELSEWHERE\n  print (unknown (N 1))\n#endif\n";
    let project = Scratch::with(&[("src/Main.hs", module)]);
    let run = project.gadtless("rewrite src --out out").succeeds().says("unknown (N 1)");
    assert_eq!(run.stderr.matches("CPP leaves out").count(), 1, "{}", run.stderr);
    for (macros, expected) in [("", "3\n"), ("-DLEVEL=1", "6\n"), ("-DLEVEL=2 -DTEXT", "9\nAB\n")] {
        let mut ghc = std::process::Command::new("runghc");
        ghc.current_dir(project.join("out")).args(macros.split_whitespace()).arg("Main.hs");
        assert_eq!(common::Run::of(&mut ghc).succeeds().stdout, expected, "{macros}");
    }
}
