//! Input that is very long, very deep, or that grows without end.

mod common;

use common::{Scratch, run_ghc, translate};

const TERM: &str = "{-# LANGUAGE GADTs #-}\nmodule A where\n\
                    data T a where { N :: Int -> T Int; (:+) :: T Int -> T Int -> T Int }\n";

#[test]
fn long_lists_and_chains_translate() {
    let list = vec!["x, length \"\""; 10_000].join(", ");
    let chain = vec!["N 1"; 5_000].join(" :+ ");
    let module = format!("{TERM}f :: T a -> a -> Int\nf (N _) x = sum [{list}]\nchain = {chain}\n");
    let translated = translate(Scratch::with(&[("A.hs", &module)]).path(), "").read("A.hs");
    assert_eq!(translated.matches("from p x").count(), 10_000);
    assert_eq!(translated.matches(".+ ").count(), 4_999);
}

#[test]
fn types_that_double_at_each_step_are_refused() {
    let bindings: String = (0..60).map(|n| format!("; a{} = (a{n}, a{n})", n + 1)).collect();
    let synonyms: String = (0..60).map(|n| format!("type S{} = (S{n}, S{n})\n", n + 1)).collect();
    for body in
        [format!("let {{ a0 = n{bindings} }} in n"), format!("const n (undefined :: S60)\ntype S0 = ()\n{synonyms}")]
    {
        let module = format!("{TERM}f :: T a -> a\nf (N n) = {body}\n");
        Scratch::with(&[("A.hs", &module)]).gadtless("rewrite .").exits(1).says("more than 100000 parts");
    }
}

#[test]
fn nesting_translates_up_to_the_limit_and_is_refused_past_it() {
    let project = |depth| {
        let (open, close) = ("(".repeat(depth), ")".repeat(depth));
        Scratch::with(&[("A.hs", &format!("{TERM}f :: T a -> a\nf {open}N n{close} = {open}n{close}\n"))])
    };
    let translated = translate(project(9_000).path(), "").read("A.hs");
    assert!(translated.contains("(N p n)") && translated.contains("to p"));
    for parser in ["tree-sitter", "builtin"] {
        project(11_000).gadtless(&format!("rewrite . --parser {parser}")).exits(1).says("nested too deeply");
    }
}

#[test]
fn foralls_nest_up_to_the_limit() {
    let project = |depth| {
        let foralls: String = (0..depth).map(|n| format!("forall b{n}. ")).collect();
        Scratch::with(&[("A.hs", &format!("{TERM}f :: forall a. {foralls}T a -> a\nf (N n) = n\n"))])
    };
    assert!(translate(project(99).path(), "-X RankNTypes").read("A.hs").contains("f (N p n) = to p n"));
    project(3_000).gadtless("rewrite . -X RankNTypes").exits(1).says("more than 100 `forall`s");
}

#[test]
fn matches_refine_variables_up_to_the_limit() {
    let project = |depth: usize| {
        let [open, close, left, right] = ["(S ", ")", "[", "]"].map(|part| part.repeat(depth));
        let data = "data L a where { Z :: L (); S :: L a -> L [a] }";
        let code = format!("f :: L a -> a\nf {open}Z{close} = {left}(){right}\nmain = print (f {open}Z{close})");
        Scratch::with(&[("Main.hs", &format!("{{-# LANGUAGE GADTs #-}}\n{data}\n{code}\n"))])
    };
    let printed = run_ghc(translate(project(30).path(), "").path()).succeeds().stdout;
    assert_eq!(printed, format!("{}(){}\n", "[".repeat(30), "]".repeat(30)));
    project(1_000).gadtless("rewrite .").exits(1).says("refine more than 64 type variables");
}
