//! Text of a module that the tree does not show, and that no pass can edit.

use super::problem::Problem;
use crate::diagnostic::{Diagnostic, Span};
use crate::source::{Source, Token, TokenKind, intern};
use crate::syntax::visit::Node;
use crate::syntax::*;

pub(super) struct Opaque<'s> {
    /// What it is, to follow "is used in".
    pub what: String,
    /// Where it stands; for a macro, where it is used.
    pub span: Span,
    /// With the words inside a quasi-quote.
    pub tokens: Vec<Token<'s>>,
}

/// What the node is, if the tree has no form for it.
pub(super) fn unsupported_part(node: Node) -> Option<&'static str> {
    match node {
        Node::Decl(Decl { kind: DeclKind::Unsupported(what), .. })
        | Node::Expr(Expr { kind: ExprKind::Unsupported(what), .. })
        | Node::Pat(Pat { kind: PatKind::Unsupported(what), .. }) => {
            Some(what).filter(|what| !what.contains("role")).copied()
        }
        _ => None,
    }
}

/// All of it, but for the branches that CPP leaves out.
pub(super) fn all_in<'s>(source: &'s Source, decls: &[Decl]) -> Vec<Opaque<'s>> {
    let mut found = Vec::new();
    for node in decls.iter().flat_map(|decl| Node::Decl(decl).descendants()) {
        let what = match node {
            Node::Decl(Decl { kind: DeclKind::Unreadable(_), .. }) => Some("a declaration that cannot be read"),
            _ => unsupported_part(node),
        };
        if let Some(what) = what {
            found.push(Opaque { what: what.to_owned(), span: node.span(), tokens: source.tokens_within(node.span()) });
        }
    }
    found.extend(rules(source));
    found.extend(macros(source));
    found
}

pub(super) fn inside_pragma(pragma: Span) -> Span {
    Span::new(pragma.start + "{-#".len(), pragma.end - "#-}".len())
}

pub(super) fn rules(source: &Source) -> Vec<Opaque<'_>> {
    if !source.code().contains("RULES") {
        return Vec::new();
    }
    let pragmas =
        source.lex(source.span()).filter(|token| token.kind == TokenKind::Pragma && token.text.contains("RULES"));
    let opaque = |pragma: Token| {
        let tokens = outside_annotations(source.tokens(inside_pragma(pragma.span))).collect();
        Opaque { what: "a RULES pragma".to_owned(), span: pragma.span, tokens }
    };
    pragmas.map(opaque).collect()
}

pub(super) fn macros(source: &Source) -> Vec<Opaque<'_>> {
    if source.macros().is_empty() {
        return Vec::new();
    }
    let uses = source.tokens(source.span()).filter(|token| source.macros().contains_key(token.text));
    let opaque = |used: Token| Opaque {
        what: format!("the macro `{}`", used.text),
        span: used.span,
        tokens: source.macro_tokens(&used),
    };
    uses.map(opaque).collect()
}

/// Leaves out the type in each `(x :: type)`, where a name like `Int` is not the constructor.
fn outside_annotations<'s>(tokens: impl Iterator<Item = Token<'s>>) -> impl Iterator<Item = Token<'s>> {
    let (mut depth, mut annotation) = (0_isize, None);
    tokens.filter(move |token| {
        match token.text {
            "(" => depth += 1,
            ")" => depth -= 1,
            "::" if depth > 0 => annotation = annotation.or(Some(depth)),
            _ => {}
        }
        annotation = annotation.filter(|&start| depth >= start);
        annotation.is_none()
    })
}

impl Opaque<'_> {
    pub fn refusal(&self, token: &Token) -> Diagnostic {
        hidden_in(&self.what, token)
    }
}

pub(super) fn hidden_in(what: &str, token: &Token) -> Diagnostic {
    Problem::UsedOutOfSight { name: token.text, inside: what, at: token.span }.into()
}

pub(super) fn ident_of(token: &Token) -> Ident {
    let qualifier = token.qualifier().map(intern);
    Ident { qualifier, base: token.name(), span: token.span, target: Referent::Unknown }
}
