//! `RULES` pragmas. Where a rule builds a constructor, that gains its witnesses. Where it matches one, it becomes a
//! comment: it would have to match any proof, and then could not use the equation.

use super::opaque::{self, ident_of};
use super::problem::Problem;
use super::writer::ProofWriter;
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::Edits;
use crate::hs::Hs;
use crate::project::Scope;
use crate::source::{Source, Token, TokenKind};
use crate::syntax::Namespace;

/// Returns a warning for each rule that it leaves out, or changes where the check cannot see.
pub fn rewrite(source: &Source, scope: &Scope, writer: &mut ProofWriter, edits: &mut Edits) -> Result<Vec<Diagnostic>> {
    let (plan, mut warnings) = (writer.plan, Vec::new());
    let constructor = |token: &Token| {
        let name = scope.lookup(Namespace::Value, &ident_of(token)).filter(|_| token.is_name())?;
        plan.constructors.get(&name).filter(|constructor| constructor.refines())
    };
    for pragma in opaque::rules(source) {
        let inside = opaque::inside_pragma(pragma.span);
        let tokens: Vec<Token> = source.tokens(inside).skip(1).collect();
        let starts_rule = |before: &Token, token: &Token| {
            token.text.starts_with('"')
                && (before.text == ";"
                    || starts_line(source, before, token)
                        && source.column(token.span.start) <= source.column(tokens[0].span.start))
        };
        for rule in tokens.chunk_by(|before, token| !starts_rule(before, token)) {
            let span = rule[0].span.to(rule[rule.len() - 1].span);
            // The annotations have been left out of these.
            let code: Vec<&Token> = pragma.tokens.iter().filter(|token| span.contains(token.span)).collect();
            let uses: Vec<_> =
                code.iter().enumerate().filter_map(|(at, token)| Some((at, constructor(token)?))).collect();
            let right_side = code.iter().position(|token| token.text == "=").unwrap_or(code.len());
            let is_plainly_built = |at: usize| {
                let next = code.get(at + 1).map_or("", |next| next.text);
                at > right_side
                    && code[at].kind == TokenKind::Upper
                    && !matches!(next, "{" | "@" | "`")
                    && !may_match(&code[right_side..])
            };
            if let Some(&(at, _)) = uses.iter().find(|(at, _)| !is_plainly_built(*at)) {
                warnings
                    .push(Problem::RuleLeftOut { constructor: code[at].text, at: source.place(code[at].span) }.into());
                edits.wrap("{- ", span, " -}");
                continue;
            }
            if !uses.is_empty() {
                warnings.push(Problem::RuleNotChecked { name: rule[0].text, at: source.place(rule[0].span) }.into());
            }
            for (at, found) in uses {
                let witnesses = found.equations.iter().map(|_| writer.witness(found.name, None));
                let built = Hs::from(code[at].span).applied_to(witnesses.collect::<Result<Vec<_>>>()?);
                edits.replace(code[at].span, built.parenthesised());
            }
        }
    }
    Ok(warnings)
}

fn starts_line(source: &Source, before: &Token, token: &Token) -> bool {
    source.slice(before.span.gap_to(token.span)).contains('\n')
}

/// Whether an expression with these tokens can hold a pattern.
fn may_match(tokens: &[&Token]) -> bool {
    tokens.iter().any(|token| matches!(token.text, "\\" | "case" | "let" | "<-"))
}
