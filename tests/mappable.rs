//! `gadtless mappable`: the worked examples of Johann and Cagne, cases beyond them, and its refusals.

#![cfg(test)]

mod common;

use common::{Run, Scratch, gadtless, repository, run_ghc};
use serde_json::{Value, json};

const NESTED_PAIRS: &str = "Pair (Pair (Const True) (Const 2)) (Const 5)";
const FEEDBACK: &str = "ProjPair (Inj (Inj [2], Pairing (Inj 2) Base))";
const FEEDBACK_LIST: &str = "ProjPair (Inj (Flat [Base], Pairing (Inj 2) Base))";

fn run(term: &str, specification: &str, flags: &[&str]) -> Run {
    let arguments = ["mappable", "Types.hs", "--term", term, "--spec", specification];
    gadtless(repository("fixtures/mappable"), arguments.iter().chain(flags))
}

fn data(term: &str, specification: &str) -> Value {
    serde_json::from_str(&run(term, specification, &["--format", "json"]).succeeds().stdout).unwrap()
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[track_caller]
fn check(term: &str, specification: &str, function: &str, domains: &[&str], marked: &str) {
    let answer = data(term, specification);
    assert_eq!(answer["function"], function);
    assert_eq!(column(&answer["variables"], "domain"), json!(domains));
    assert_eq!(answer["marked"], marked);
}

#[test]
fn examples_2_1_to_2_5_give_the_papers_functions_and_essential_structure() {
    let marked = "Pair (Pair (Const {True}) (Const {2})) (Const {5})";
    check(NESTED_PAIRS, "Seq b", "(f1 *** f2) *** f3", &["Bool", "Integer", "Integer"], marked);
    check(FEEDBACK, "G b", "f1 *** id", &["[Integer]"], "ProjPair (Inj (Inj {[2]}, Pairing (Inj {2}) Base))");
    check(FEEDBACK_LIST, "G b", "map id *** id", &[], "ProjPair (Inj (Flat [Base], Pairing (Inj {2}) Base))");
    check("[[1, 2], [3]]", "[b]", "f1", &["[Integer]"], "[{[1, 2]}, {[3]}]");
    check("[[1, 2], [3]]", "[[b]]", "map f1", &["Integer"], "[[{1}, {2}], [{3}]]");
}

#[test]
fn examples_4_1_to_4_5_make_the_papers_calls() {
    let terms = |term, specification| column(&data(term, specification)["calls"], "term");
    let pair = "Pair (Const True) (Const 2)";
    assert_eq!(terms(NESTED_PAIRS, "Seq b"), json!([NESTED_PAIRS, pair, "Const True", "Const 2", "Const 5"]));
    let callers = |term| column(&data(term, "G b")["calls"], "caller");
    assert_eq!(callers(FEEDBACK), json!([null, 1, 2, 3, 3, 5, 5]));
    assert_eq!(callers(FEEDBACK_LIST), json!([null, 1, 2, 3, 4, 5, 5, 3, 8, 8]));
    assert_eq!(terms("[[1, 2], [3]]", "[b]"), json!(["[[1, 2], [3]]", "[[3]]", "[]"]));
    let deep = json!(["[[1, 2], [3]]", "[1, 2]", "[2]", "[]", "[[3]]", "[3]", "[]", "[]"]);
    assert_eq!(terms("[[1, 2], [3]]", "[[b]]"), deep);
}

#[test]
fn the_text_gives_function_domains_structure_and_on_request_the_trace() {
    let answer = "\
f = f1 *** id
  f1 :: Char -> x1

Essential structure, with the incidental in braces:
  Pairing (Inj {'c'}) Base :: G (Char, Int)
";
    let trace = "
call 1: Pairing (Inj 'c') Base
  functions      f
  specification  G b
  matching       b ~ (c1_1, c1_2)
  constraint     g1_1 = f
  constraint     h1_1 *** h1_2 = g1_1

call 2, from call 1: Inj 'c'
  functions      h1_1
  specification  G c1_1
  matching       c1_1 ~ c2_1
  constraint     g2_1 = h1_1

call 3, from call 1: Base
  functions      h1_2
  specification  G c1_2
  matching       c1_2 ~ Int
  constraint     g3_1 = h1_2
  constraint     id = g3_1
";
    assert_eq!(run("Pairing (Inj 'c') Base", "G b", &[]).succeeds().stdout, answer);
    assert_eq!(run("Pairing (Inj 'c') Base", "G b", &["--trace"]).succeeds().stdout, format!("{answer}{trace}"));
    let leaf = json!({ "constructor": "Inj", "arguments": [{ "incidental": "[1]" }] });
    assert_eq!(data("Inj [1]", "G b")["structure"], leaf);
}

#[test]
fn nested_types_constrain_nothing() {
    for (term, specification) in [
        ("PNode (PNode (PLeaf ((1, 2), (3, 4))))", "PTree b"),
        ("BCons 1 (BCons (BCons 2 BNil) BNil)", "Bush b"),
        ("RNode [1] [RNode [] [], RNil]", "Rose b"),
    ] {
        assert_eq!(data(term, specification)["function"], "f1", "{term}");
    }
}

#[test]
fn deep_specifications() {
    let bush = "BCons [PNode (PLeaf (1, 2))] BNil";
    check(bush, "Bush [PTree b]", "map (mapPTree f1)", &["Integer"], "BCons [PNode (PLeaf ({1}, {2}))] BNil");
    check("Inj (Pairing Base (Inj 'c'))", "G (G b)", "mapG (id *** f1)", &["Char"], "Inj (Pairing Base (Inj {'c'}))");
    check("Inj (Pairing Base (Inj 'c'))", "G b", "f1", &["G (Int, Char)"], "Inj {Pairing Base (Inj 'c')}");
    check("[Inj 1, Base]", "[G b]", "mapG id", &[], "[Inj {1}, Base]");
    check("Const (Left 'c')", "Seq (Either a [b])", "f1 +++ map f2", &["Char", "a"], "Const (Left {'c'})");
}

#[test]
fn several_indices_and_mutual_recursion() {
    check("Wrap 'c'", "Arrow a b", "(f1, map f1)", &["Char"], "Wrap {'c'}");
    check("Then (Wrap 1.5) Keep", "Arrow a b", "(f1, map f1)", &["Double"], "Then (Wrap {1.5}) Keep");
    let (choice, marked) = ("Choose Keep (Free () True)", "Choose Keep (Free {()} {True})");
    check(choice, "Arrow a b", "(f1 +++ f2, f1)", &["Bool", "()"], marked);
    check("'a' :> Nil", "Vec n b", "(id, f1)", &["Char"], "{'a'} :> Nil");
    check("Grow (Double (Done 'c'))", "Even b", "mapMaybe (f1 *** f1)", &["Char"], "Grow (Double (Done {'c'}))");
}

#[test]
fn terms_may_use_names_records_strings_and_other_expressions() {
    let marked = "Pair (Const {length \"abc\"}) (Const [{'h'}, {'i'}])";
    check("sample", "Seq (a, [b])", "f1 *** map f2", &["Int", "Char"], marked);
    check("Cell { content = Flag, label = \"x\" }", "Cell (Cell b)", "mapCell id", &[], "Cell {\"x\"} Flag");
    check("Const $ \\x -> x / 2", "Seq b", "f1", &["Double -> Double"], "Const {\\x -> x / 2}");
    check("Const\n(-2 :: Int)", "Seq b", "f1", &["Int"], "Const {-2}");
}

#[test]
fn the_first_line_is_haskell() {
    let line = run("Grow (Double (Done (Left 'a')))", "Even (Maybe (Either a b, Either a b))", &[]).succeeds().stdout;
    let program = format!(
        "import Control.Arrow\nmain :: IO ()\nmain = print (f (Just (Left 'a', Right True)))\n  where\n    \
         (f1, f2, mapMaybe) = (succ, not, fmap)\n    {}\n",
        line.lines().next().unwrap()
    );
    assert_eq!(
        run_ghc(Scratch::with(&[("Main.hs", &program)]).path()).succeeds().stdout,
        "Just (Left 'b',Right False)\n"
    );
}

#[test]
fn a_function_may_have_a_variable_in_its_result() {
    let marked = "Beside (Lookup {not}) (Rows {replicate})";
    check("Beside (Lookup not) (Rows replicate)", "Table b", "f1 *** map f2", &["Bool", "Char"], marked);
    check("[not]", "[Bool -> b]", "(f1 .)", &["Bool"], "[{not}]");
}

#[test]
fn the_emitted_map_runs() {
    let cases = [
        (
            NESTED_PAIRS,
            "Seq b",
            "case mapOverSeq not show negate term of Just (Pair (Pair (Const a) (Const b)) (Const c)) -> show (a, b, c)",
        ),
        (NESTED_PAIRS, "Seq b", "show (null (mapOverSeq not show negate (Const ((True, 'a'), 1))))"),
        (
            FEEDBACK,
            "G b",
            "case mapOverG length term of Just (ProjPair (Inj (Inj n, Pairing (Inj m) Base))) -> show (n, m)",
        ),
        ("[[1, 2], [3]]", "[[b]]", "show (mapOverList succ term, mapOverList succ [[1]])"),
        (
            "Choose Keep (Free () True)",
            "Arrow a b",
            "case mapOverArrow show (const 'u') term of Just (Choose Keep (Free a b)) -> show (a, b)",
        ),
        (
            "Then (Wrap 'c') (Free \"d\" True)",
            "Arrow a b",
            "case mapOverArrow succ not term of Just (Then (Wrap a) (Free b c)) -> show (a, b, c)",
        ),
        ("'a' :> Nil", "Vec n b", "case mapOverVec succ term of Just (a :> _) -> show a"),
        (
            "Beside (Lookup not) (Rows replicate)",
            "Table b",
            "case mapOverTable show succ term of Just (Beside (Lookup f) (Rows g)) -> f True ++ g 2 'a'",
        ),
    ];
    let (tree, mut main) = (Scratch::copy_of(repository("fixtures/mappable")), String::new());
    for (number, (term, specification, _)) in cases.iter().enumerate() {
        let module =
            run(term, specification, &["--emit"]).succeeds().stdout.replace("Types.Mapped", &format!("M{number}"));
        tree.write(format!("M{number}.hs"), format!("{{-# OPTIONS_GHC -Wall -Werror #-}}\n{module}"));
        main += &format!("import qualified M{number}\n");
    }
    main += "main = do\n";
    for (number, (term, _, result)) in cases.iter().enumerate() {
        main += &format!(
            "  let term = {term} in putStrLn ({})\n",
            result.replace("mapOver", &format!("M{number}.mapOver"))
        );
    }
    tree.write("Main.hs", format!("{{-# LANGUAGE GADTs #-}}\nimport Types\n{main}"));
    let expected =
        "(False,\"2\",-5)\nTrue\n(1,2)\n(Just [[2,3],[4]],Nothing)\n('u',\"True\")\n('d',\"e\",False)\n'b'\nFalsebb\n";
    assert_eq!(run_ghc(tree.path()).succeeds().stdout, expected);
}

#[test]
fn a_module_that_cannot_be_imported_is_printed_with_the_map_in_it() {
    let program =
        "data Two a = Two a a\nmain = print (fmap (\\(Two a b) -> a + b) (mapOverTwo length (Two \"a\" \"bc\")))\n";
    let tree = Scratch::with(&[("Main.hs", program)]);
    let emitted = gadtless(tree.path(), ["mappable", "Main.hs", "--term", "Two 1 2", "--spec", "Two b", "--emit"]);
    tree.write("Main.hs", emitted.succeeds().stdout);
    assert_eq!(run_ghc(tree.path()).succeeds().stdout, "Just 3\n");
}

#[test]
fn each_refusal_gives_its_place_and_cause() {
    let doubling = format!("{}undefined{}", "PNode (".repeat(40), ")".repeat(40));
    for (term, specification, place, cause) in [
        ("Pair (Const 1) True", "Seq b", "--term:1:16", "the type `Bool`, where `Seq a` is expected"),
        ("[True, 2]", "[b]", "--term:1:8", "needs an instance `Num Bool`"),
        ("Const 1 2", "Seq b", "--term:1:9", "one argument too many"),
        ("Cell { label = \"\" }", "Cell b", "--term:1:1", "each field of `Cell`"),
        ("Konst 1", "Seq b", "--term:1:1", "`Konst` is not in scope"),
        ("Const (1", "Seq b", "--term:1:", "syntax error"),
        ("Const (let x = 1 in x)", "Seq b", "--term:1:8", "not supported in a term"),
        ("Const 1", "Sek b", "--spec:1:1", "`Sek` is not in scope"),
        ("Const 1", "G b", "--spec:1:1", "does not fit the specification `G b`"),
        ("Const 1", "Seq [b]", "--spec:1:1", "does not fit the specification `Seq [b]`"),
        ("Const 1", "b", "--spec:1:1", "must be a data type"),
        ("In Nothing", "Fix f", "--spec:1:1", "`Fix` takes a type constructor"),
        ("[Lam not]", "[Odds b]", "--term:1:2", "to the left of its arrow"),
        ("Later undefined", "Table b", "--term:1:7", "a shape that cannot be seen"),
        ("Shown 1", "Odds b", "--term:1:1", "the constraint `Show a`"),
        ("Deep 1", "Odds b", "--term:1:1", "involves the GADT `Seq`"),
        ("endless", "[b]", "Types.hs:", "not an application of a constructor"),
        (&doubling, "PTree b", "G012", "more than 100000 parts"),
    ] {
        assert_eq!(run(term, specification, &[]).exits(1).says(place).says(cause).stdout, "");
    }
    run(" ", "Seq b", &[]).exits(2).says("`--term` is empty");
}
