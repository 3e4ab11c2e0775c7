//! Each test states the tree that it expects as the same code with its structure written out.

use super::oracle::BothReadings;
use super::*;
use crate::syntax::visit::Node;
use crate::syntax::*;

fn source(text: &str) -> Source {
    Source::generated("A.hs", text.to_owned())
}

fn parse(text: &str) -> (Source, Vec<Decl>) {
    let source = source(text);
    let BothReadings { module, difference, .. } = compare_parsers(&source);
    assert!(difference.is_none(), "{difference:#?}");
    let module = module.unwrap();
    let errors: Vec<_> = module.syntax_errors(&source).map(|(span, _)| source.slice(span)).collect();
    assert!(errors.is_empty(), "{errors:#?}");
    (source, module.decls)
}

/// The tree without its spans.
fn shape(text: &str) -> String {
    format!("{:?}", parse(text).1)
        .split("Span {")
        .map(|part| part.split_once('}').map_or(part, |(_, rest)| rest))
        .collect()
}

fn assert_alike(pairs: &[(&str, &str)]) {
    for (text, explicit) in pairs {
        assert_eq!(shape(text), shape(explicit), "{text}");
    }
}

/// The text of each unreadable item, and of the token at which it fails.
fn errors(text: &str) -> Vec<[String; 2]> {
    let source = source(text);
    let unreadable = parse_module(&source).unwrap().decls.into_iter().filter_map(|decl| match decl.kind {
        DeclKind::Unreadable(at) => Some([decl.span, at].map(|span| source.slice(span).to_owned())),
        _ => None,
    });
    unreadable.collect()
}

fn body(decl: &Decl) -> &Expr {
    let DeclKind::Function(_, clauses) = &decl.kind else { panic!("{decl:?}") };
    &clauses[0].rhs.branches[0].body
}

#[test]
fn unusual_forms_are_read() {
    assert!(parse(include_str!("../../../fixtures/grammar/Layout.hs")).1.len() > 100);
    assert_eq!(parse(include_str!("../../../fixtures/grammar/Braces.hs")).1.len(), 9);
}

#[test]
fn indentation_ends_blocks_and_items() {
    assert_ne!(shape("f = do { a; b }"), shape("f = do { a b }"));
    assert_alike(&[
        ("f = do a\n       b\n        c", "f = do { a; b c }"),
        ("f = do\ta\n\tb", "f = do { a; b }"),
        ("f = do é <- a; do b\n                  c", "f = do { é <- a; do { b; c } }"),
        (
            "f = case x of\n  A -> y\n    where y = 1\n  B -> z\n where z = 2",
            "f = case x of { A -> y where { y = 1 }; B -> z } where { z = 2 }",
        ),
        ("f = do\n a $ do\n b\n c", "f = do { a $ do { b; c } }"),
        ("f = do\n  if a\n  then b\n  else c\n  d", "f = do { if a then b else c; d }"),
        ("f = do\n  a\n  {-# SCC b #-} b", "f = do { a; b }"),
        ("f = do\n  r {\n x = 1 }\n  b", "f = do { r { x = 1 }; b }"),
        (
            "f = if | a -> if | b -> 1\n                 | c -> 2\n       | d -> 3",
            "f = if { | a -> if { | b -> 1 | c -> 2 } | d -> 3 }",
        ),
        ("class C a where\nf = 1", "class C a where {}; f = 1"),
    ]);
}

#[test]
fn a_token_that_cannot_go_on_ends_a_block() {
    assert_alike(&[
        ("f = let a = 1; b = 2 in a", "f = let { a = 1; b = 2 } in a"),
        ("f = (do a, case b of C -> d)", "f = (do { a }, case b of { C -> d })"),
        ("f = [a | let a = 1, b]", "f = [a | let { a = 1 }, b]"),
        ("f | let = a", "f | let {} = a"),
        ("f = do\n  a\n  where a = b", "f = do { a } where { a = b }"),
        ("f = do\n  a\n  `catch` b", "f = do { a } `catch` b"),
        ("f = \\case A -> 1; B -> 2", "f = \\case { A -> 1; B -> 2 }"),
        ("data T where\n  A :: T\n  deriving Eq", "data T where { A :: T } deriving Eq"),
    ]);
}

#[test]
fn spacing_and_extensions_decide_what_a_symbol_is() {
    assert_alike(&[
        ("f = [x|x<-xs]", "f = [ x | x <- xs ]"),
        ("f = return.Just$g.h", "f = return . Just $ g . h"),
        ("f = post!v < post!w", "f = post ! v < post ! w"),
        ("a!i = (#) a i", "a ! i = ( # ) a i"),
        ("f ∷ ∀ a. C a ⇒ a → a", "f :: forall a. C a => a -> a"),
        ("{-# LANGUAGE LinearTypes #-}\nf :: a %1 -> b ⊸ c", "f :: a -> b -> c"),
    ]);
    assert_ne!(shape("f !x = 1"), shape("f ! x = 1"));
    assert_ne!(shape("type T = F a * b"), shape("{-# LANGUAGE NoStarIsType #-}\ntype T = F a * b"));
}

#[test]
fn a_left_side_defines_what_ghc_says() {
    let cases = [
        ("f x y = 1", "f"),
        ("(x:xs) +++ ys = 1", "+++"),
        ("A a `op` b `B` c = 1", "op"),
        ("a `B` b `C` c = 1", "a b c"),
        ("(f . g) x = 1", "."),
        ("(+) a b = 1", "+"),
        ("n + 1 = 1", "+"),
        ("x : -1 : y = z", "x y"),
        ("all@(a, b) = 1", "all a b"),
        ("!x = 1", "x"),
        ("(,) a b = c", "a b"),
        ("a `B` -1 = c", "a"),
        ("ǅ a = b", "a"),
        ("x :: Int = 1", "x"),
    ];
    for (text, expected) in cases {
        let names: Vec<_> = parse(text).1[0].binders().iter().map(|name| name.base.as_str()).collect();
        assert_eq!(names.join(" "), expected, "{text}");
    }
}

#[test]
fn a_look_ahead_tells_patterns_from_expressions() {
    let (source, decls) = parse("f (g x -> A b, c :: d -> e) = do\n  h :: i -> j <- k\n  l $ \\m -> do n <- o; p\n  q");
    let patterns: Vec<_> = Node::Decl(&decls[0]).patterns().flat_map(Pat::binders).map(|name| name.span).collect();
    let names: std::collections::BTreeSet<_> = patterns.into_iter().map(|span| source.slice(span)).collect();
    assert_eq!(Vec::from_iter(names), ["b", "c", "h", "m", "n"]);
}

#[test]
fn heads_of_declarations_may_be_infix_or_in_parentheses() {
    let (source, decls) = parse("class C a | -> a\ninstance (K T) where\n  type a + b = Int\n  type (F a) = a");
    assert!(matches!(&decls[0].kind, DeclKind::Class(class) if class.dependencies == [(vec![], vec!["a".into()])]));
    let DeclKind::Instance(instance) = &decls[1].kind else { panic!() };
    let equations = instance.members.iter().map(|member| match &member.kind {
        DeclKind::FamilyInstance(equation) => &equation.left,
        other => panic!("{other:?}"),
    });
    let heads = [instance.head()].into_iter().chain(equations).map(TypeExpr::spine);
    let heads: Vec<_> = heads.map(|(head, arguments)| (source.slice(head.span), arguments.len())).collect();
    assert_eq!(heads, [("K", 1), ("+", 2), ("F", 1)]);
}

#[test]
fn an_operator_can_name_a_field() {
    let (_, decls) = parse("data D = D { (>:>), (%%) :: Int }\nf D{(%%) = x} = D{(>:>) = x}");
    let DeclKind::Data(data) = &decls[0].kind else { panic!() };
    assert_eq!(data.constructors[0].fields[0].names.iter().map(|name| name.base).collect::<Vec<_>>(), [">:>", "%%"]);
}

#[test]
fn what_the_tree_has_no_form_for_is_named() {
    let cases = [
        ("Arrows", "(| f (g -< x) |)", "a control operator in banana brackets"),
        ("TemplateHaskell", "[d| a = 1 |]", "a Template Haskell quote"),
        ("TemplateHaskell", "$(g ''T)", "a Template Haskell splice"),
        ("QuasiQuotes", "[text|(\"|]", "a Template Haskell splice"),
        ("UnboxedTuples, MagicHash", "(# 1#, #)", "an unboxed tuple or sum"),
        ("OverloadedRecordDot", "r { a.b = 1 }", "an update of a field inside a field"),
        ("RecursiveDo, QualifiedDo", "M.mdo a", "a qualified `do` that is recursive or applicative"),
        ("ImplicitParams", "?callStack", "an implicit parameter"),
    ];
    for (extensions, text, expected) in cases {
        let (source, decls) = parse(&format!("{{-# LANGUAGE {extensions} #-}}\nf = {text}"));
        assert!(matches!(body(&decls[0]).kind, ExprKind::Unsupported(what) if what == expected), "{text}");
        assert_eq!(source.slice(body(&decls[0]).span), text);
    }
}

#[test]
fn a_block_is_an_argument_only_with_its_extension() {
    assert_eq!(errors("f = id \\x -> x\ng = h do a"), [["f = id \\x -> x", "\\"], ["g = h do a", "do"]]);
    let decls = parse("{-# LANGUAGE BlockArguments #-}\nf = id \\x -> x").1;
    assert!(matches!(body(&decls[0]).kind, ExprKind::App(..)));
}

#[test]
fn a_clause_can_bind_a_required_type_argument() {
    let DeclKind::Function(_, clauses) = &parse("f (type t) x = g (type [t]) x").1[0].kind else { panic!() };
    assert!(matches!(clauses[0].patterns[0].without_parens().kind, PatKind::Unsupported("a required type argument")));
}

#[test]
fn a_binding_and_a_field_can_have_a_multiplicity() {
    let linear = |code| format!("{{-# LANGUAGE LinearTypes #-}}\n{code}");
    assert_alike(&[
        (&linear("f = let %1 (a, b) = c; %Many !d = e in a"), "f = let (a, b) = c; !d = e in a"),
        (&linear("data T = C { a, b %'Many :: Int, c %1 :: Int }"), "data T = C { a, b :: Int, c :: Int }"),
    ]);
}

#[test]
fn an_error_stays_inside_its_item() {
    assert_eq!(
        errors("a = 1\nb = if x else y\nc x\nd = (1]\ne = 2"),
        [["b = if x else y", "else"], ["c x", "x"], ["d = (1]", "]"]]
    );
    assert_eq!(errors("{ a = 1; b = = 2; c = 3 }"), [["b = = 2", "="]]);
}

#[test]
fn broken_layout_is_an_error() {
    assert_eq!(errors("f = do a\n      b")[0][1], "b");
    assert_eq!(errors("f = case x of A -> 1\n               B -> 2")[0][1], "->");
    assert_eq!(errors("f = g where g = (a,\n          b)")[0][1], "b");
}

#[test]
fn an_interface_has_all_that_the_module_defines() {
    let text =
        "f, g :: T\nf 1 = a\nf 2 = b\nx :: T\nx <+> y = c\nh = d\ninstance C T where m = e\nk :: T\nk = 1; l = 2";
    let source = source(text);
    let kept: Vec<_> = parse_interface(&source).unwrap().decls.iter().map(|decl| source.slice(decl.span)).collect();
    assert_eq!(kept, ["f, g :: T", "x :: T", "x <+> y = c", "h = d", "instance C T", "k :: T", "k = 1", "l = 2"]);
}

#[test]
fn nesting_up_to_the_limit_is_read_and_more_is_no_syntax_error() {
    let forms = [
        ("f = ", "do ", "x", ""),
        ("f = ", "(", "x", ")"),
        ("f = ", "g (", "x", ")"),
        ("f = ", "", "g", " x"),
        ("f = ", "x + ", "x", ""),
        ("f = ", "", "r", " { a = 1 }"),
        ("f = ", "\\x -> ", "x", ""),
        ("f = x", " where x = x", "", ""),
        ("f = \\", "(S ", "n", ")"),
        ("f :: ", "[", "a", "]"),
        ("f :: ", "a -> ", "a", ""),
    ];
    let check = move || {
        for (start, open, inside, close) in forms {
            let end = if start.ends_with('\\') { " -> n" } else { "" };
            let text = |depth| format!("{start}{}{inside}{}{end}", open.repeat(depth), close.repeat(depth));
            assert_eq!(parse(&text(4_000)).1.len(), 1);
            assert_eq!(parse_module(&source(&text(50_000))).unwrap_err().code, Code::Limit, "{open}{close}");
        }
    };
    std::thread::Builder::new().stack_size(1 << 30).spawn(check).unwrap().join().unwrap();
}
