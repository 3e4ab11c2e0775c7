//! The built-in parser says what each tree must be. These tests add that the grammar is what read it.

use super::Gap;
use crate::mutate::fixtures;
use crate::source::{Dialect, ParserChoice, Source};
use crate::syntax::{Module, compare_parsers};

/// The tree that both parsers give, and the line and reason of each item that falls back.
fn read(source: &Source) -> (Option<Module>, Vec<(usize, Gap)>) {
    let comparison = compare_parsers(source);
    assert!(comparison.difference.is_none(), "{}\n{:#?}", source.text(), comparison.difference);
    let line = |offset| source.text()[..offset].matches('\n').count() + 1;
    (comparison.module.ok(), comparison.fallbacks.iter().map(|each| (line(each.at.start), each.gap)).collect())
}

fn source(text: &str) -> Source {
    Source::generated("A.hs", text.to_owned())
}

fn fallbacks_of_valid(text: &str) -> Vec<(usize, Gap)> {
    let source = source(text);
    let (module, fallbacks) = read(&source);
    assert_eq!(module.unwrap().syntax_errors(&source).count(), 0, "{text}");
    fallbacks
}

#[test]
fn the_parsers_agree_on_every_fixture_and_few_items_fall_back() {
    let (mut items, mut fallen) = (0, 0);
    for suffix in [".hs", ".lhs"] {
        for bytes in fixtures(&[suffix]) {
            let Ok(source) = Source::decode(format!("A{suffix}").into(), &bytes, &Dialect::default()) else { continue };
            let (module, fallbacks) = read(&source);
            items += module.map_or(0, |module| module.items.len());
            fallen += fallbacks.len();
        }
    }
    assert!(items > 3000 && fallen * 40 < items, "{fallen} of {items}");
}

#[test]
fn the_grammar_reads_the_input_and_never_the_output() {
    let input = Source::decode("A.hs".into(), b"a = 1", &Dialect::default()).unwrap();
    assert_eq!(input.parser(), ParserChoice::TreeSitter);
    assert_eq!(input.edited("a = 2".into(), Default::default()).parser(), ParserChoice::Builtin);
    assert_eq!(source("a = 1").parser(), ParserChoice::Builtin);
}

#[test]
fn masks_close_the_gaps_of_the_grammar() {
    let texts = [
        "f =\tdo\ta\n  \t\tb",
        "f = do é <- {- ∀ -} a; do b\n                          c",
        "f = [z|z<-zs]",
        "f = return.Just$g.h",
        "f = post!v < post!w",
        "f = (##) M.. a M.:+ M.B",
        "f = ['\\n','\\t','\\'']",
        "f = do\n  rec <- mdo\n  {-# SCC b #-} rec",
        "pattern x = x",
        "f :: forall a.a",
        "{-# LANGUAGE NoStarIsType #-}\ntype T = F a * b",
        "{-# LANGUAGE NegativeLiterals #-}\nf = g -1",
        "{-# LANGUAGE QuasiQuotes #-}\nf = [text|(\"\n|]",
        "module A (a) where { import B; a = 1\n; b = do { a } }",
        "  a = 1; b = 2\n  c = let d = 3; e = 4 in d",
    ];
    for text in texts {
        assert_eq!(fallbacks_of_valid(text), [], "{text}");
    }
}

#[test]
fn an_item_that_the_grammar_cannot_read_falls_back_alone() {
    let cases = [
        ("import safe A", Gap::Error),
        ("class C a | -> a", Gap::Error),
        ("f (n + 1) = n", Gap::Error),
        ("f = (# a, b #)", Gap::Opaque),
        ("f = [| a |]", Gap::Opaque),
        ("f = ''T", Gap::Tokens),
        ("f | let a = b = a", Gap::Layout),
        ("type T = (a * b)", Gap::Shape),
    ];
    for (item, gap) in cases {
        let text = format!("{{-# LANGUAGE UnboxedTuples, TemplateHaskell #-}}\nimport B\n{item}\nb = 2");
        assert_eq!(fallbacks_of_valid(&text), [(3, gap)], "{item}");
    }
}

#[test]
fn invalid_code_that_the_grammar_accepts_is_an_error() {
    let texts = [
        "f x",
        "f = id \\x -> x",
        "f = [a,]",
        "f = - - a",
        "f = do",
        "f = C { .., a }",
        "f (g x) = 1",
        "f = g where g = (a,\n          b)",
        "f :: T where",
        "data T = C { a :: Int, }",
        "type family F a = r | case -> a",
    ];
    for text in texts {
        let source = source(text);
        assert_eq!(read(&source).0.unwrap().syntax_errors(&source).count(), 1, "{text}");
    }
}

#[test]
fn the_grammar_is_never_shown_what_is_long_or_deep() {
    let nested = |open: &str, close: &str, depth| format!("f = {}x{}", open.repeat(depth), close.repeat(depth));
    let check = move || {
        for (open, close) in [("(", ")"), ("do ", ""), ("[x | x <- ", "]"), ("let f | ", " = x in x")] {
            assert_eq!(fallbacks_of_valid(&nested(open, close, 20)), [], "{open}");
            assert_eq!(fallbacks_of_valid(&nested(open, close, 200)), [(1, Gap::Size)], "{open}");
        }
        assert_eq!(fallbacks_of_valid(&nested("x + ", "", 1000)), []);
        assert_eq!(fallbacks_of_valid(&nested("x + ", "", 2000)), [(1, Gap::Size)]);
        assert_eq!(fallbacks_of_valid(&format!("f = {} do x", " ".repeat(2000))), [(1, Gap::Size)]);
    };
    std::thread::Builder::new().stack_size(1 << 28).spawn(check).unwrap().join().unwrap();
}
