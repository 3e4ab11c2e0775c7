//! Whatever the bytes, the front end keeps them, gives spans that lie in the text, and does not panic.
//! The two parsers agree on them, valid or not.

use super::*;
use crate::diagnostic::{Diagnostic, Span};
use crate::mutate::{fixtures, fuzz, fuzz_with};
use crate::source::{Dialect, Outline, Source};

fn show(error: &Diagnostic) {
    assert!(error.render().contains(&error.code.to_string()) && error.to_json().is_object());
}

fn check(name: &str, bytes: &[u8], dialect: &Dialect) {
    let source = match Source::decode(name.into(), bytes, dialect) {
        Ok(source) => source,
        Err(error) => return show(&error),
    };
    assert_eq!(source.to_bytes(), bytes);
    assert_eq!(source.code().len(), source.text().len());
    let is_in_text =
        |span: Span| source.text().get(span.range()).is_some() && source.code().get(span.range()).is_some();
    assert!(source.lex(source.span()).all(|token| is_in_text(token.span)));
    assert!(source.inactive_mentions(|_| true).into_iter().all(|(_, span)| is_in_text(span)));
    assert!(Outline::of(&source).imports.iter().all(|import| is_in_text(import.span)));
    source.warnings().for_each(|warning| show(&warning));
    let comparison = compare_parsers(&source);
    assert!(comparison.difference.is_none(), "{:#?}", comparison.difference);
    match comparison.module {
        Ok(module) => {
            assert!(module.decls.iter().flat_map(Decl::with_members).all(|decl| is_in_text(decl.span)));
            module.syntax_errors(&source).take(3).for_each(|(_, error)| show(&error));
        }
        Err(error) => show(&error),
    }
}

#[test]
fn mutated_modules() {
    fuzz(&fixtures(&[".hs"]), |bytes| check("A.hs", bytes, &Dialect::default()));
}

#[test]
fn mutated_literate_and_cpp_modules() {
    let mut dialect = Dialect::default();
    dialect.extensions.set("CPP");
    fuzz(&fixtures(&[".lhs", "Conditionals.hs"]), |bytes| {
        ["A.hs", "A.lhs"].iter().for_each(|name| check(name, bytes, &dialect))
    });
}

#[test]
fn mutated_tokens() {
    fuzz_with(&fixtures(&[".hs"]), mutate_token, |bytes| check("A.hs", bytes, &Dialect::default()));
}

/// Drops, replaces or moves a token, or puts another before it. That leaves code which is nearly right.
fn mutate_token(bytes: &mut Vec<u8>, rng: &mut fastrand::Rng) {
    let mut text = String::from_utf8_lossy(bytes).into_owned();
    let source = Source::generated("A.hs", text.clone());
    let tokens: Vec<_> = source.tokens(source.span()).collect();
    let (Some(token), Some(other)) = (rng.choice(&tokens), rng.choice(&tokens)) else { return };
    let new = match rng.u8(..4) {
        0 => String::new(),
        1 => other.text.to_owned(),
        2 => format!("{} {}", other.text, token.text),
        _ => format!("\n{}{}", " ".repeat(rng.usize(1..12)), token.text),
    };
    text.replace_range(token.span.range(), &new);
    *bytes = text.into_bytes();
}
