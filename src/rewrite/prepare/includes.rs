//! Puts included code in the place of its `#include`, where the rewrite has to see it or to change it.

use std::sync::Arc;

use super::Changes;
use crate::diagnostic::{Diagnostic, Span};
use crate::emit::Edits;
use crate::hs::Hs;
use crate::project::ProjectModule;
use crate::rewrite::opaque::ident_of;
use crate::rewrite::plan::Plan;
use crate::rewrite::problem::Problem;
use crate::rewrite::{Refusable, Refusal, gather};
use crate::source::{Extension, Include, Source, Token, TokenKind};
use crate::syntax::Namespace;

pub(super) fn paste(plan: &Plan) -> Refusable<Changes> {
    let is_candidate = |module: &&ProjectModule| {
        !module.source.includes().is_empty()
            && !plan.exclusions.has_module(module)
            && (plan.options.asks_for(module) || module.outline.may_declare_gadt)
    };
    let pasted = plan.project.modules.iter().filter(is_candidate).map(|module| {
        let source = paste_in(plan, module).map_err(|error| vec![Refusal::in_module(module, error, Vec::new())])?;
        Ok(source.map(|source| (module.index, Arc::new(source))))
    });
    Ok(gather(pasted)?.into_iter().flatten().collect())
}

fn paste_in(plan: &Plan, module: &ProjectModule) -> Result<Option<Source>, Diagnostic> {
    let source = &*module.source;
    let is_affected = plan.affected.iter().any(|affected| affected.index == module.index);
    let sees_gadts = || plan.project.reachable_from(module).iter().any(|home| !plan.gadts_of(home).is_empty());
    let mut edits = Edits::default();
    for include in source.includes() {
        let Some(contents) = &include.contents else {
            if !include.is_system_header() && (is_affected || sees_gadts()) {
                return Err(Problem::UnreadableInclude { file: &include.name, at: include.directive }.into());
            }
            continue;
        };
        let code = Source::generated("", contents.code.clone());
        let tokens: Vec<Token> = code.lex(code.span()).filter(|token| token.kind != TokenKind::Comment).collect();
        let names_gadts = tokens.iter().any(|token| token.kind == TokenKind::Pragma && token.text.contains("GADT"));
        let is_concerned = is_affected || source.extensions.has(Extension::Gadts) || sees_gadts();
        if names_gadts || is_concerned && !stands_apart(plan, module, include, &code, &tokens) {
            let text = contents.text.trim_end().replace("\r\n", "\n").replace('\n', source.line_ending());
            edits.replace(include.directive, Hs::verbatim(text));
        }
    }
    (!edits.is_empty()).then(|| edits.apply(source)).transpose()
}

/// Whether the code is whole declarations that the rewrite neither changes nor needs to read.
fn stands_apart(plan: &Plan, module: &ProjectModule, include: &Include, code: &Source, tokens: &[Token]) -> bool {
    let (Some(first), source) = (tokens.first(), &module.source) else { return true };
    let next = source.tokens(Span::new(include.directive.end, source.code().len())).next();
    let is_between_declarations = code.column(first.span.start) == 0
        && next.is_none_or(|next| source.column(next.span.start) == 0)
        && module.syntax().is_ok_and(|syntax| syntax.decls.iter().all(|decl| !decl.span.contains(include.directive)));
    let is_used_outside = |token: &Token| {
        code.column(token.span.start) == 0 && source.tokens(source.span()).any(|used| used.base == token.text)
    };
    let is_label = |word| {
        plan.constructors.values().flat_map(|constructor| &constructor.fields).any(|field| field.label == Some(word))
    };
    // A constructor in a pattern may be another package's GADT; a declaration or an import says what names mean.
    let matters = |token: &Token| {
        matches!(token.text, "data" | "newtype" | "type" | "class" | "instance" | "import" | "module" | "~")
            || token.kind == TokenKind::Pragma && token.text.contains("LANGUAGE")
            || token.is_name()
                && (plan.words.contains(&token.name()) || is_label(token.name()) || is_used_outside(token))
            || token.kind == TokenKind::Upper && may_refine(plan, module, token)
    };
    is_between_declarations && !tokens.iter().any(matters)
}

fn may_refine(plan: &Plan, module: &ProjectModule, token: &Token) -> bool {
    let Ok(scope) = plan.project.scope(module) else { return true };
    let ident = ident_of(token);
    match scope.lookup(Namespace::Value, &ident) {
        Some(name) => plan.project.constructor(name).is_none_or(|constructor| constructor.refines()),
        None => scope.lookup(Namespace::Type, &ident).is_none(),
    }
}
