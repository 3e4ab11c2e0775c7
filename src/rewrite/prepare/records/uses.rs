//! Finds how the project uses the fields of its GADTs.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Editor, Records};
use crate::diagnostic::Result;
use crate::project::{ProjectModule, Scope};
use crate::rewrite::opaque::{self, ident_of};
use crate::rewrite::plan::Plan;
use crate::rewrite::problem::Problem;
use crate::source::{Extension, Token, TokenKind, intern};
use crate::syntax::visit::Node;
use crate::syntax::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    /// As a function, or on its own in an import or export list.
    Selected,
    Updated,
}

pub(super) struct Uses(FxHashSet<(Name, Use)>);

impl Uses {
    pub fn in_modules(plan: &Plan, records: &Records, modules: &[&ProjectModule]) -> Self {
        let all = modules.par_iter().flat_map_iter(|module| uses_in(plan, records, module));
        Self(all.filter(|(name, _)| records.labels.contains_key(name)).collect())
    }

    pub fn is_selected(&self, field: Name) -> bool {
        self.0.contains(&(field, Use::Selected))
    }

    pub fn is_used(&self, field: Name) -> bool {
        self.is_selected(field) || self.0.contains(&(field, Use::Updated))
    }
}

fn uses_in(plan: &Plan, records: &Records, module: &ProjectModule) -> Vec<(Name, Use)> {
    let (Ok(syntax), Ok(scope)) = (module.syntax(), plan.project.scope(module)) else { return Vec::new() };
    let decls = plan.project.resolved(module).unwrap_or_default();
    let mut found = Vec::new();
    let mut add = |written: &Ident, usage| found.extend(meanings(scope, written).into_iter().map(|name| (name, usage)));
    for node in decls.iter().flat_map(|decl| Node::Decl(decl).descendants()) {
        match node {
            Node::Expr(Expr { kind: ExprKind::Name(name), .. }) => add(name, Use::Selected),
            Node::Expr(Expr { kind: ExprKind::Record(head, fields), .. }) if head.as_constructor().is_none() => {
                fields.fields.iter().for_each(|field| add(&field.name, Use::Updated));
            }
            _ => {}
        }
    }
    for listed in syntax.listed_items() {
        add(&listed.qualify(&listed.item.name), Use::Selected);
    }
    for text in opaque::all_in(&module.source, decls) {
        text.tokens.iter().filter(|token| token.is_name()).for_each(|token| add(&ident_of(token), Use::Selected));
    }
    found.extend(by_has_field(records, module, scope).into_iter().map(|(name, _)| (name, Use::Selected)));
    found
}

/// What a name refers to or, if that is not known, all that it may refer to.
fn meanings(scope: &Scope, written: &Ident) -> Vec<Name> {
    match written.target {
        Referent::Global(name) => vec![name],
        Referent::Local(_) => Vec::new(),
        Referent::Unknown => scope.candidates(Namespace::Value, written),
    }
}

/// The fields that may be reached through the class `HasField`: `r.x`, `getField @"x"` and `#x`.
fn by_has_field<'m>(records: &Records, module: &'m ProjectModule, scope: &Scope) -> Vec<(Name, Token<'m>)> {
    let source = &module.source;
    let has_dots = source.extensions.has(Extension::OverloadedRecordDot);
    let has_labels = source.extensions.has(Extension::OverloadedLabels);
    let has_symbols =
        source.extensions.has(Extension::DataKinds)
            && records.project.reachable_from(module).iter().any(|reached| {
                ["getField", "HasField"].iter().any(|word| reached.outline.words.contains(&intern(word)))
            });
    if !has_dots && !has_labels && !has_symbols {
        return Vec::new();
    }
    let mut found = Vec::new();
    for token in source.tokens(source.span()) {
        let before = &source.code()[..token.span.start];
        let label = match token.kind {
            TokenKind::Literal if has_symbols && token.text.starts_with('"') => token.text.trim_matches('"'),
            TokenKind::Lower if has_dots && before.ends_with('.') || has_labels && before.ends_with('#') => token.text,
            _ => continue,
        };
        let fields =
            records.labels.keys().filter(|name| name.base == label && scope.contains(Namespace::Value, **name));
        found.extend(fields.map(|name| (*name, token)));
    }
    found
}

impl Editor<'_, '_> {
    /// A flattened record can be used out of sight only by way of a selector that keeps its name.
    pub(super) fn refuse_uses_out_of_sight(&self) -> Result<()> {
        let (records, subject) = (self.records, self.subject);
        if records.flattened.is_empty() {
            return Ok(());
        }
        let is_flat = |name: &Name| records.labels.get(name).is_some_and(|label| records.is_flattened(label.gadt));
        let is_in_tree = |token: &Token| {
            let has_it = |node: Node| match node {
                Node::Expr(expr) => expr.projected_labels().iter().any(|label| label.span == token.span),
                _ => false,
            };
            subject.decls().iter().any(|decl| decl.span.contains(token.span) && Node::Decl(decl).any(&has_it))
        };
        let reached = by_has_field(records, subject.module, subject.scope);
        if let Some((name, token)) = reached.iter().find(|(name, token)| is_flat(name) && !is_in_tree(token)) {
            return Err(Problem::LosesHasField { field: *name, at: token.span }.into());
        }
        for text in opaque::all_in(subject.source, subject.decls()) {
            for (position, token) in text.tokens.iter().enumerate().filter(|(_, token)| token.is_name()) {
                let next = text.tokens.get(position + 1).map_or("", |next| next.text);
                let is_in_braces = is_label_in_braces(&text.tokens[..position], next);
                let has_to_change = |name: Name| {
                    next == "{" && records.flat_record(Some(name)).is_some()
                        || is_flat(&name)
                            && (is_in_braces || records.functions.get(&name).is_some_and(|f| *f != name.base))
                };
                if subject.scope.candidates(Namespace::Value, &ident_of(token)).into_iter().any(has_to_change) {
                    return Err(text.refusal(token));
                }
            }
        }
        Ok(())
    }

    /// Refuses a label that may be a GADT's field or another record's.
    pub(super) fn refuse_if_undecided(&self, label: &Ident) -> Result<()> {
        let is_ours = |name: &Name| {
            self.records
                .labels
                .get(name)
                .is_some_and(|ours| ours.constructor.refines() || self.records.is_flattened(ours.gadt))
        };
        if label.target == Referent::Unknown && meanings(self.subject.scope, label).iter().any(is_ours) {
            return Err(self.subject.scope.not_found(label));
        }
        Ok(())
    }
}

fn is_label_in_braces(before: &[Token], next: &str) -> bool {
    let mut depth = 0;
    let innermost = before.iter().rev().find(|token| {
        depth += isize::from(matches!(token.text, ")" | "]" | "}")) - isize::from(token.opens_bracket());
        depth < 0
    });
    innermost.is_some_and(|bracket| bracket.text == "{")
        && before.last().is_some_and(|last| matches!(last.text, "{" | ","))
        && matches!(next, "=" | "," | "}")
}
