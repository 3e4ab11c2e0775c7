//! `gadtless defunc` on whole programs. Each `expected.txt` is what GHC prints for the original.

#![cfg(test)]

mod common;

use common::{Scratch, files_in, gadtless, repository, run_ghc, run_hugs};

fn translated(fixture: &str, flags: &[&str]) -> Scratch {
    let out = Scratch::new();
    let command = ["defunc", ".", "--out", out.path().to_str().unwrap()];
    gadtless(repository("fixtures/defunc").join(fixture), command.iter().chain(flags)).succeeds();
    out
}

/// The program's own modules, each under its name.
fn listing(tree: &Scratch) -> String {
    let own =
        files_in(tree.path()).into_iter().filter(|(path, _)| path.ends_with("hs") && !path.starts_with("Gadtless/"));
    own.map(|(path, text)| format!("==> {path}\n{text}\n")).collect()
}

fn runs_with_ghc(fixture: &str) {
    let with_gadt = translated(fixture, &["--keep-gadt"]);
    assert_eq!(run_ghc(with_gadt.path()).succeeds().stdout, with_gadt.read("expected.txt"));

    let out = translated(fixture, &[]);
    assert_eq!(run_ghc(out.path()).succeeds().stdout, out.read("expected.txt"));
    let text = listing(&out);
    assert!(!text.contains("GADTs"), "a GADT is left:\n{text}");
    assert!(!text.replace("\\n", "").contains('\\'), "a lambda is left:\n{text}");
    out.gadtless("rewrite . --check").succeeds();
}

fn runs_with_both(fixture: &str) {
    runs_with_ghc(fixture);
    let out = translated(fixture, &["--target", "hugs"]);
    assert_eq!(run_hugs(out.path()).succeeds().stdout, out.read("expected.txt"));
}

macro_rules! programs {
    ($check:ident: $($name:ident),* $(,)?) => {
        $(#[test] fn $name() { $check(&stringify!($name).replace('_', "-")) })*
    };
}

programs!(runs_with_ghc:
    function_instances, ghc_extensions, invariants, library_functions, polymorphic_arguments, pragmas, preprocessor, restricted,
    strict,
);
programs!(runs_with_both:
    class_constraints, combinators, cps_evaluator, difference_lists, direct_calls, functions_in_data, hidden_type,
    higher_rank, laziness, let_polymorphism, library_class_instance, library_monads, literate,
    local_recursive_closures, modules, monads, namesakes, no_closures, overloaded, own_gadt, paper_sets, parser_combinators,
    polymorphic_captures, polymorphic_recursion, prelude_callbacks, qualified_modules, scopes, sets_as_predicates,
    sharing, specialised, tabs_and_braces, type_witnesses,
);

#[test]
fn the_first_stage_is_readable() {
    let fixtures = [
        "direct-calls",
        "invariants",
        "let-polymorphism",
        "library-class-instance",
        "modules",
        "namesakes",
        "overloaded",
        "paper-sets",
        "pragmas",
        "scopes",
        "specialised",
    ];
    for fixture in fixtures {
        insta::assert_snapshot!(format!("{fixture}-with-gadt"), listing(&translated(fixture, &["--keep-gadt"])));
    }
}

#[test]
fn the_second_stage_is_readable() {
    for target in ["ghc", "hugs"] {
        insta::assert_snapshot!(
            format!("paper-sets-{target}"),
            listing(&translated("paper-sets", &["--target", target]))
        );
    }
}

#[test]
fn a_gadt_that_needs_decomposition_gets_pairs() {
    let out = translated("decomposition", &["--target", "hugs"]);
    assert_eq!(run_hugs(out.path()).succeeds().stdout, out.read("expected.txt"));
}

#[test]
fn a_recursive_method_wraps_its_function_once() {
    let program = "data Ask a = Done a | Ask (Int -> Ask a)\n\
                   instance Functor Ask where\n  fmap f (Done x) = Done (f x)\n  fmap f (Ask k) = Ask (\\n -> fmap f (k n))\n";
    let scratch = Scratch::with(&[("src/Ask.hs", &["module Ask where\n", program].concat())]);
    scratch.gadtless("defunc src --out out --keep-gadt").succeeds();
    let text = scratch.read("out/Ask.hs");
    assert!(text.contains("fmapAskLambda f k n = fmapAsk f (apply k n)"), "{text}");
}

#[test]
fn shared_values_are_computed_once() {
    assert_eq!(run_ghc(translated("laziness", &[]).path()).succeeds().stderr, "costly\noperand\n");
}

#[test]
fn work_between_arguments_is_done_once() {
    let run = run_ghc(translated("sharing", &[]).path()).succeeds();
    assert_eq!(run.stderr, "method\nbetween lambdas\noverloaded\noperand\n");
}

#[test]
fn what_ghc_would_compute_outside_a_lambda_is_computed_once() {
    let run = run_ghc(translated("invariants", &[]).path()).succeeds();
    assert_eq!(run.stderr, "lambda\nclosure\nlocal function\nrow\ngrid\nrow\ncomposition\n");
}

#[test]
fn what_goes_straight_to_a_library_needs_no_closure() {
    let text = listing(&translated("direct-calls", &[]));
    assert!(text.contains("map (scaleLambda k) (filter ((> 1) . abs) xs)") && !text.contains("Arrow"), "{text}");
}

#[test]
fn code_from_outside_can_call_and_make_closures() {
    let scratch = Scratch::with(&[
        (
            "src/Gen.hs",
            "module Gen where\nnewtype Gen a = Gen (Int -> a)\ninstance Functor Gen where\n  fmap f (Gen g) = Gen (f . g)\n",
        ),
        (
            "src/Add.hs",
            "module Add where\nadd n = \\m -> n + m :: Int\nsums = map sum :: [[Int]] -> [Int]\ntwice f x = f (f x)\n",
        ),
    ]);
    scratch.gadtless("defunc src --out out").succeeds();
    let client = "import Add\nimport Closures (Arrow (Opaque))\n\
                  main = print (apply (add 1) 2, apply sums [[1, 2]], twice (Opaque succ) 'a')\n";
    std::fs::write(scratch.join("out/Main.hs"), client).unwrap();
    assert_eq!(run_ghc(scratch.join("out")).succeeds().stdout, "(3,[3],'c')\n");
}

#[test]
fn a_first_order_program_stays_as_it_is() {
    let program = "twice :: Int -> Int -- doubles\ntwice n = go n where go m = m + m\nmain = print $ twice 2\n";
    let scratch = Scratch::with(&[("src/Main.hs", program)]);
    scratch.gadtless("defunc src --out out").succeeds();
    assert_eq!(files_in(scratch.join("out")), files_in(scratch.join("src")));
}

#[test]
fn each_real_function_that_is_held_is_reported() {
    let scratch = Scratch::copy_of(repository("fixtures/defunc/monads"));
    let report = scratch.gadtless("defunc . --diff").succeeds().stderr;
    let places: Vec<&str> = report.lines().filter_map(|line| line.split_once("Main.hs:")).map(|(_, at)| at).collect();
    assert_eq!(places, ["11:8", "15:3", "19:9", "33:17"]);
}

#[test]
fn hugs_cannot_keep_the_gadt() {
    Scratch::with(&[("Main.hs", "main = print 1\n")])
        .gadtless("defunc . --keep-gadt --target hugs")
        .exits(2)
        .says("no GADTs");
}

#[test]
fn refusals_give_the_place_and_write_nothing() {
    for folder in common::subfolders(repository("fixtures/defunc/refused")) {
        let scratch = Scratch::copy_of(&folder);
        let (source, run) = (listing(&scratch), scratch.gadtless("defunc . --out out").exits(1));
        assert!(!scratch.join("out").exists());
        let name = folder.file_name().unwrap().to_string_lossy();
        insta::assert_snapshot!(format!("refused-{name}"), format!("{source}{}", run.stderr));
    }
}
