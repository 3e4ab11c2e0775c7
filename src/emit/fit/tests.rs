use super::*;

/// Fits generated text.
fn check(width: usize, text: &str, expected: &str) {
    let module = new_module("A.hs", &Hs::verbatim(text.to_owned()), Width(width));
    assert_eq!(module.text().trim_end(), expected, "\n{}", module.text());
}

/// Fits the user's text, after each `old` in it has become `new`.
fn check_edited(width: usize, text: &str, (old, new): (&str, &'static str), expected: &str) {
    let mut edits = Edits::default();
    for (at, _) in text.match_indices(old) {
        edits.replace(Span::new(at, at + old.len()), new);
    }
    let edited = edits.apply(&Source::generated("A.hs", text.to_owned())).unwrap();
    assert_eq!(fitted(Arc::new(edited), Width(width)).text(), expected);
}

#[test]
fn a_clause_breaks_at_its_sign_and_then_among_its_arguments() {
    check(24, "f x y = combine (g x) (h y)", "f x y =\n  combine (g x) (h y)");
    check(18, "f x y = combine (g x) (h y)", "f x y =\n  combine (g x)\n    (h y)");
}

#[test]
fn the_loosest_operator_breaks_first() {
    check(20, "f = one == two && three == four", "f =\n  one == two\n    && three == four");
    check(20, "f = print $ combine one two", "f =\n  print $\n    combine one two");
}

#[test]
fn types_and_declarations_break_at_their_separators() {
    check(20, "f :: Eq a => Maybe a -> [a] -> Bool", "f ::\n  Eq a =>\n  Maybe a ->\n  [a] ->\n  Bool");
    check(20, "data T = One Int | Two Bool", "data T\n  = One Int\n  | Two Bool");
    check(24, "data T = T { a :: Int, b :: Bool }", "data T\n  = T\n      { a :: Int\n      , b :: Bool }");
    check(20, "import Data.List (nub, sort, union)", "import Data.List\n  (nub, sort, union)");
}

#[test]
fn a_block_on_the_line_takes_its_later_items_along() {
    check(
        22,
        "f = combine one $ do first\n                     second",
        "f =\n  combine one $\n    do first\n       second",
    );
}

#[test]
fn a_hanging_block_stays_under_its_keyword() {
    check(
        24,
        "f first second = case first of\n  A -> 1\n  B -> 2\n where g = 1",
        "f first second =\n  case first of\n    A -> 1\n    B -> 2\n where g = 1",
    );
}

#[test]
fn tokens_that_touch_stay_together() {
    check(12, "f whole@(Just !x) = x", "f\n    whole@(Just\n             !x) =\n  x");
}

#[test]
fn pragmas_and_generated_comments_are_split() {
    check(30, "{-# LANGUAGE GADTs, RankNTypes #-}", "{-# LANGUAGE GADTs #-}\n{-# LANGUAGE RankNTypes #-}");
    check(16, "-- | One two three four.\nx = 1", "-- | One two\n-- three four.\nx = 1");
}

#[test]
fn a_line_that_was_too_long_is_left_alone() {
    check_edited(
        16,
        "f = combine one two\ng = two\n",
        ("two", "(to p two two)"),
        "f = combine one (to p two two)\ng =\n  (to p two two)\n",
    );
}

#[test]
fn a_comment_that_no_longer_fits_gets_a_line() {
    check_edited(20, "f = x -- the first\n", ("x", "to p x"), "-- the first\nf = to p x\n");
    check_edited(24, "f = x      -- the first\n", ("x", "to p x"), "f = to p x -- the first\n");
}

#[test]
fn signs_stay_lined_up_where_they_fit() {
    let text = "f A     = 1\nf (B x) = x\nf _     = 12345678\n";
    check_edited(40, text, ("B", "B p"), "f A       = 1\nf (B p x) = x\nf _       = 12345678\n");
    check_edited(18, text, ("B", "B p"), "f A     = 1\nf (B p x) = x\nf _     = 12345678\n");
    check_edited(40, "f A = 1\nf B = 2\n", ("B", "(B p)"), "f A = 1\nf (B p) = 2\n");
}

#[test]
fn arguments_stay_lined_up_too() {
    let text = "f A     (B y) = 1\nf (B x) A     = x\nf _     _     = 3\n";
    check_edited(40, text, ("B", "B p"), "f A       (B p y) = 1\nf (B p x) A       = x\nf _       _       = 3\n");
    check_edited(40, "f A     y = 1\nf (B x) y = x\n", ("A", "(A p)"), "f (A p) y = 1\nf (B x) y = x\n");
    check_edited(40, "f A y = 1\nf B y = 2\n", ("B", "(B p)"), "f A y = 1\nf (B p) y = 2\n");
}

#[test]
fn a_comma_ends_a_block_inside_brackets() {
    check(30, "f = (case x of A y -> y, case z of B w -> w)", "f =\n  (case x of A y -> y,\n   case z of B w -> w)");
}
