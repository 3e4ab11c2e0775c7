//! Haskell that the grammar misreads unless `source::repair` steps in.

use super::*;
use crate::source::Source;

fn parse(text: &str) -> (Source, Vec<Decl>) {
    let source = Source::generated("A.hs", text.to_owned());
    let module = parse_module(&source).unwrap();
    let errors: Vec<_> = module.syntax_errors(&source).map(|(span, _)| source.slice(span)).collect();
    assert!(errors.is_empty(), "{errors:#?}");
    (source, module.decls)
}

fn body(decl: &Decl) -> &Expr {
    let DeclKind::Function(_, clauses) = &decl.kind else { panic!("{decl:?}") };
    &clauses[0].rhs.branches[0].body
}

#[test]
fn unusual_forms_are_read() {
    assert!(parse(include_str!("../../fixtures/grammar/Layout.hs")).1.len() > 100);
    assert_eq!(parse(include_str!("../../fixtures/grammar/Braces.hs")).1.len(), 9);
}

#[test]
fn a_tight_comprehension_keeps_the_layout_after_it() {
    let (source, decls) = parse("f = [x|x<-xs] `seq` do a\n                       b\n                        c");
    let ExprKind::Chain(items) = &body(&decls[0]).kind else { panic!() };
    let [ChainItem::Operand(list), _, ChainItem::Operand(block)] = &items[..] else { panic!() };
    assert!(matches!(list.kind, ExprKind::Comprehension(..)) && source.slice(list.span) == "[x|x<-xs]");
    assert!(matches!(&block.kind, ExprKind::Do(statements) if statements.len() == 2));
}

#[test]
fn shortened_literals_keep_their_spans() {
    let (source, decls) = parse("f = ['[','\\NUL','é',\"a\\\n  \\b\",\"long text\"]");
    let ExprKind::List(items) = &body(&decls[0]).kind else { panic!() };
    let texts: Vec<_> = items.iter().map(|item| source.slice(item.span)).collect();
    assert_eq!(texts, ["'['", "'\\NUL'", "'é'", "\"a\\\n  \\b\"", "\"long text\""]);
}

#[test]
fn inserted_text_leaves_no_trace() {
    let (source, decls) = parse("class C a | -> a\ninstance K T where\n  type a + b = Int\n  type F a = a");
    assert!(matches!(&decls[0].kind, DeclKind::Class(class) if class.dependencies == [(vec![], vec!["a".into()])]));
    let [DeclKind::FamilyInstance(infix), _] = [0, 1].map(|at| &decls[1].members()[at].kind) else { panic!() };
    assert_eq!(source.slice(infix.left.span), "a + b");
}

#[test]
fn an_operator_can_name_a_field() {
    let (_, decls) = parse("data D = D { (>:>), (%%) :: Int }\nf D{(%%) = x} = D{(>:>) = x}");
    let DeclKind::Data(data) = &decls[0].kind else { panic!() };
    assert_eq!(data.constructors[0].fields[0].names.iter().map(|name| name.base).collect::<Vec<_>>(), [">:>", "%%"]);
}

#[test]
fn arrow_notation_is_not_taken_for_a_lambda() {
    let (_, decls) = parse("{-# LANGUAGE Arrows #-}\nf = proc x -> g -< x");
    assert!(matches!(body(&decls[0]).kind, ExprKind::Unsupported("arrow notation")));
}

#[test]
fn brackets_nest_beyond_the_grammars_reach() {
    let nested = |open: &str, inside: &str, close: &str| format!("{}{inside}{}", open.repeat(150), close.repeat(150));
    let (ty, pattern) = (nested("[", "a", "]"), nested("(S ", "n", ")"));
    let expression = nested("(f\n ", "[do a\n     b]", ")");
    let deep_stack = std::thread::Builder::new().stack_size(1 << 28);
    let (source, decls) =
        deep_stack.spawn(move || parse(&format!("f :: {ty}\nf {pattern} = {expression}"))).unwrap().join().unwrap();

    let DeclKind::Signature(_, ty) = &decls[0].kind else { panic!() };
    assert_eq!(std::iter::successors(Some(ty), |ty| ty.children().pop()).count(), 151);
    let DeclKind::Function(_, clauses) = &decls[1].kind else { panic!() };
    assert_eq!(clauses[0].patterns[0].binders()[0].base, "n");
    let mut inner = body(&decls[1]);
    while let ExprKind::Paren(next) | ExprKind::App(_, next) = &inner.kind {
        inner = next;
    }
    assert_eq!(source.slice(inner.span), "[do a\n     b]");
    assert!(
        matches!(&inner.kind, ExprKind::List(items) if matches!(&items[0].kind, ExprKind::Do(lines) if lines.len() == 2))
    );
}

#[test]
fn too_much_nesting_is_a_limit_and_no_syntax_error() {
    for (open, close, depth) in [("do ", "", 200), ("do ", "", 50_000), ("(", ")", 50_000)] {
        let text = format!("f = {}x{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(parse_module(&Source::generated("A.hs", text)).unwrap_err().code, crate::diagnostic::Code::Limit);
    }
}
