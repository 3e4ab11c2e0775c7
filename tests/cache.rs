//! The cache in the output folder saves work, and never changes the result.

mod common;

use std::fs;
use std::process::Command;

use common::{Run, Scratch, files_in, name_of, repository, subfolders};

const CACHE: &str = "out/.gadtless-cache";

const TERM: &str = "\
data Term a where { Lit :: Int -> Term Int; Pair :: Term a -> Term b -> Term (a, b) }
";
const EVAL: &str = "\
import Term
eval :: Term a -> a
eval (Lit n) = n
eval (Pair a b) = (eval a, eval b)
";
const SIZE: &str = "\
import Term
size :: Term a -> Int
size (Lit _) = 1
size (Pair a b) = size a + size b
";
const DECOMPOSES: &str = "\
first :: Term (a, b) -> a -> Int
first (Pair (Lit n) _) m = n + m
first _ _ = 0
";
const FLAG: &str = "\
data Flag a where { Flag :: { isSet :: Bool } -> Flag Bool }
value :: Flag a -> a
value (Flag set) = set
";

struct Project {
    scratch: Scratch,
    flags: &'static str,
}

impl Project {
    /// `Eval` and `Size` import `Term`, `Main` imports `Eval`, and `Flag` stands alone.
    fn new(flags: &'static str) -> Self {
        let project = Self { scratch: Scratch::new(), flags };
        for (name, body) in [("Term", TERM), ("Eval", EVAL), ("Size", SIZE), ("Flag", FLAG)] {
            project.module(name, body);
        }
        project.scratch.write("src/Main.hs", "import Eval\nmain = return ()\n");
        project
    }

    fn module(&self, name: &str, body: &str) {
        self.module_with("GADTs", name, body);
    }

    fn module_with(&self, extensions: &str, name: &str, body: &str) {
        let text = format!("{{-# LANGUAGE {extensions} #-}}\nmodule {name} where\n{body}");
        self.scratch.write(format!("src/{name}.hs"), text);
    }

    fn append(&self, file: &str, text: &str) {
        let path = format!("src/{file}");
        self.scratch.write(&path, self.scratch.read(&path) + text);
    }

    /// Rewrites into `out`, which must then be what a new folder gets. Gives the number of modules that were reused.
    #[track_caller]
    fn reused(&self) -> usize {
        let _ = fs::remove_dir_all(self.scratch.join("fresh"));
        let [kept, fresh] =
            ["out", "fresh"].map(|folder| self.scratch.gadtless(&format!("rewrite src --out {folder} {}", self.flags)));
        let messages = |run: &Run| -> Vec<String> {
            let is_status = |line: &&str| line.starts_with("Reused ") || line.starts_with("Translated ");
            run.stderr.lines().filter(|line| !is_status(line)).map(str::to_owned).collect()
        };
        assert_eq!((kept.code, messages(&kept)), (fresh.code, messages(&fresh)));
        if fresh.code == Some(0) {
            assert_eq!(files_in(self.scratch.join("out")), files_in(self.scratch.join("fresh")));
        }
        let number = kept.stderr.strip_prefix("Reused the last result for ").and_then(|rest| rest.split(' ').next());
        number.and_then(|number| number.parse().ok()).unwrap_or(0)
    }

    fn output(&self, file: &str) -> String {
        self.scratch.read(format!("out/{file}"))
    }
}

#[test]
fn an_edit_redoes_its_importers_and_every_user_of_a_gadt_that_they_see() {
    let project = Project::new("");
    project.scratch.write("src/Util.hs", "module Util where\n");
    for name in ["Left", "Right"] {
        project.module(name, &format!("import Util\n{TERM}"));
    }
    assert_eq!((project.reused(), project.reused()), (0, 8));
    for (file, reused) in [("Flag.hs", 7), ("Left.hs", 6), ("Util.hs", 5), ("Size.hs", 4), ("Term.hs", 4)] {
        project.append(file, "-- edited\n");
        assert_eq!((project.reused(), project.reused()), (reused, 8), "{file}");
    }
}

#[test]
fn an_edit_changes_the_other_users_of_a_type_that_it_forces_into_pairs() {
    let project = Project::new("");
    project.module("Other", TERM);
    project.reused();
    let with_leibniz_proofs = project.output("Eval.hs");
    project.append("Size.hs", "left :: Term (a, b) -> Term a\nleft (Pair (Lit n) _) = Lit n\n");
    project.reused();
    assert_ne!(project.output("Eval.hs"), with_leibniz_proofs);
    project.append("Eval.hs", "-- edited\n");
    assert_eq!(project.reused(), 2);
    assert!(project.output("Eval.hs").contains("toEQ"));
    project.module("Size", "");
    project.module("Eval", EVAL);
    project.reused();
    assert_eq!(project.output("Eval.hs"), with_leibniz_proofs);
}

#[test]
fn the_uses_of_a_constructor_are_counted_over_all_its_users() {
    let project = Project::new("");
    project.append("Eval.hs", "two = [Lit 1, Lit 2]\n");
    project.module("Flag", "import Prelude hiding (Left)\n");
    project.module("Side", "data Side a where { Left :: Side Int }\n");
    project.reused();
    project.append("Size.hs", "more = [Lit 3, Lit 4]\n");
    project.append("Side.hs", "four = [Side.Left, Side.Left, Side.Left, Side.Left]\n");
    assert_eq!(project.reused(), 1);
    assert!(project.output("Eval.hs").contains("mkLit") && project.output("Side.hs").contains("mkLeft"));
    project.append("Flag.hs", "mkLit = ()\n");
    assert!(project.reused() == 0 && project.output("Eval.hs").contains("makeLit"));
}

#[test]
fn support_modules_come_and_go_with_their_last_user() {
    let project = Project::new("");
    project.reused();
    project.append("Size.hs", DECOMPOSES);
    project.reused();
    assert!(project.scratch.join("out/Gadtless/Pair.hs").exists());
    project.append("Flag.hs", "-- edited\n");
    assert_eq!(project.reused(), 4);
    project.module("Size", SIZE);
    project.reused();
    assert!(!project.scratch.join("out/Gadtless/Pair.hs").exists());
}

#[test]
fn one_module_can_make_every_proof_poly_kinded() {
    let project = Project::new("");
    let is_poly_kinded = || project.output("Gadtless/Equality.hs").contains("PolyKinds");
    project.reused();
    project.module_with("GADTs, DataKinds", "Flag", "");
    assert!(project.reused() == 0 && is_poly_kinded());
    project.append("Size.hs", "-- edited\n");
    assert_eq!(project.reused(), 1);
    project.module("Flag", "");
    assert!(project.reused() == 0 && !is_poly_kinded());
}

#[test]
fn a_new_field_avoids_the_words_of_unrelated_modules() {
    let project = Project::new("");
    project.reused();
    project.append("Size.hs", "flagProof = ()\n");
    project.reused();
    project.append("Flag.hs", "-- edited\n");
    assert_eq!(project.reused(), 4);
    assert!(project.output("Flag.hs").contains("flagProof1"));
}

#[test]
fn warnings_and_refusals_are_those_of_a_first_run() {
    let project = Project::new("--keep-going --encoding leibniz");
    project.append("Size.hs", DECOMPOSES);
    assert_eq!((project.reused(), project.reused()), (0, 5));
    project.scratch.gadtless(&format!("rewrite src --out out {}", project.flags)).says("`Term` is left as it is");
    for (name, body) in
        [("Eval", format!("\n{EVAL}")), ("Size", format!("\n{SIZE}{DECOMPOSES}")), ("Size", SIZE.into())]
    {
        project.module(name, &body);
        project.reused();
    }
    let project = Project { flags: "--encoding leibniz", ..project };
    project.reused();
    project.append("Size.hs", DECOMPOSES);
    assert_eq!(project.reused(), 0);
    project.scratch.gadtless("rewrite src --out out --encoding leibniz").exits(1);
}

#[test]
fn other_flags_or_files_start_afresh() {
    let mut project = Project::new("");
    for flags in ["", "--encoding pairs", "--target hugs", "-X OverloadedStrings", "--skip Flag"] {
        project.flags = flags;
        assert_eq!((project.reused(), project.reused()), (0, 5), "{flags}");
    }
    project.module("Another", "");
    assert_eq!(project.reused(), 0);
}

#[test]
fn a_header_counts_as_part_of_its_module() {
    let project = Project::new("");
    let signatures = "#if WANTED\nsize :: Term a -> a\n#else\nsize :: Term a -> Int\n#endif";
    let body = format!("import Term\n#include \"size.h\"\n{signatures}\nsize (Lit n) = n\n");
    project.module_with("GADTs, CPP", "Size", &body);
    project.scratch.write("src/size.h", "#define WANTED 1\n");
    project.reused();
    project.scratch.write("src/size.h", "#define WANTED 0\n");
    assert_eq!(project.reused(), 1);
}

#[test]
fn a_library_that_changes_is_noticed() {
    let project = Project::new("--package-db db");
    project.module("Size", "import Term\nimport Shapes\nsize :: Term a -> a\nsize (Lit n) = pass n\n");
    let run = |program: &str, arguments: &str| {
        Run::of(Command::new(program).current_dir(project.scratch.path()).args(arguments.split(' '))).succeeds();
    };
    let description = "name: shapes\nversion: 1\nid: shapes\nkey: shapes\nexposed: True\nexposed-modules: Shapes\n";
    project.scratch.write("shapes.conf", format!("{description}import-dirs: {:?}\n", project.scratch.join("lib")));
    let build = |definition: &str| {
        project.scratch.write("lib/Shapes.hs", format!("module Shapes where\n{definition}\n"));
        run("ghc", "-c -fforce-recomp -this-unit-id shapes lib/Shapes.hs");
    };
    build("pass :: Int -> Int\npass n = n");
    run("ghc-pkg", "init db");
    run("ghc-pkg", "register --package-db db shapes.conf");
    assert_eq!((project.reused(), project.reused()), (0, 5));
    let with_cast = project.output("Size.hs");
    build("pass :: Int -> a\npass _ = undefined");
    assert_eq!(project.reused(), 0);
    assert_ne!(project.output("Size.hs"), with_cast);
}

#[test]
fn a_damaged_or_stale_cache_changes_nothing() {
    let project = Project::new("");
    project.reused();
    let intact = fs::read(project.scratch.join(CACHE)).unwrap();
    for at in (0..intact.len()).step_by(intact.len() / 6) {
        let mut flipped = intact.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped, &intact[..at]] {
            project.scratch.write(CACHE, damaged);
            assert_eq!(project.reused(), 0);
        }
    }
    project.append("Size.hs", "more = Lit 2\n");
    project.reused();
    project.scratch.write(CACHE, &intact);
    assert_eq!(project.reused(), 1);

    fs::remove_file(project.scratch.join("out/Eval.hs")).unwrap();
    assert_eq!(project.reused(), 5);
    fs::remove_file(project.scratch.join(CACHE)).unwrap();
    fs::create_dir(project.scratch.join(CACHE)).unwrap();
    assert_eq!(project.reused(), 0);
}

#[test]
fn a_part_of_each_fixture_translates_as_it_does_in_the_whole() {
    let groups = ["portable", "ghc"].map(|group| subfolders(repository("fixtures").join(group)));
    for fixture in groups.concat() {
        let mut modules = files_in(&fixture);
        modules.retain(|file, _| file.ends_with(".hs"));
        if modules.len() < 2 {
            continue;
        }
        let project = Project { scratch: Scratch::new(), flags: "" };
        modules.iter().for_each(|(file, text)| project.scratch.write(format!("src/{file}"), text));
        project.module("Unrelated", FLAG);
        project.reused();
        for file in modules.keys() {
            project.append(file, "-- edited\n");
            assert!(project.reused() >= 1, "{}: {file}", name_of(&fixture));
        }
    }
}
