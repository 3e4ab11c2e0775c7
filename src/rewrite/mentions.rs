//! Looks for what the rewrite would miss: uses of a rewritten name in places that it cannot edit.

use super::opaque::{self, Opaque, hidden_in, ident_of, unsupported_part};
use super::plan::Plan;
use super::problem::Problem;
use super::{Refusable, Refusal, gather};
use crate::diagnostic::{Diagnostic, Span};
use crate::project::{ProjectModule, Scope};
use crate::source::{Source, Token, TokenKind};
use crate::syntax::visit::Node;
use crate::syntax::*;

/// A use that cannot be rewritten, and the GADT to blame for it, if there is one.
type Miss = (Diagnostic, Option<Name>);

/// Returns warnings about the code that is passed through unread.
pub(super) fn check(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Refusable<Vec<Diagnostic>> {
    let source = &*module.source;
    let Ok(scope) = plan.project.scope(module) else { return Ok(Vec::new()) };
    let mentions = Mentions { plan, scope, source };
    let misses =
        decls.iter().filter_map(|decl| mentions.in_declaration(decl)).chain(mentions.in_any(opaque::macros(source)));
    let refusal = |(error, gadt): Miss| Refusal::in_module(module, error, gadt.into_iter().collect());
    gather(misses.map(|miss| Err::<(), _>(vec![refusal(miss)])))?;
    let unread = module.syntax().into_iter().flat_map(|syntax| syntax.syntax_errors(source));
    let unread = unread.map(|(_, error)| {
        error.into_warning().note("the declaration uses no rewritten constructor, and is left as it is")
    });
    Ok(unread.collect())
}

/// An unreadable declaration is passed through if an extension could explain it: the parser may lag
/// behind GHC. In plain Haskell it is a syntax error.
fn is_harmless(source: &Source, decl: Span) -> bool {
    let words: Vec<&str> = source.tokens(decl).map(|token| token.text).collect();
    let may_be_gadt = matches!(words.first(), Some(&("data" | "newtype"))) && words.contains(&"where");
    source.may_extend_syntax() && !may_be_gadt
}

/// The constructors that the node itself names, as values.
fn names_in<'a>(node: Node<'a>) -> Box<dyn Iterator<Item = &'a Ident> + 'a> {
    match node {
        Node::Expr(expr) => Box::new(expr.as_name().into_iter()),
        Node::Pat(pattern) => Box::new(pattern.constructor().into_iter()),
        Node::Decl(decl) => match &decl.kind {
            DeclKind::Data(data) => Box::new(data.constructors.iter().flat_map(|constructor| &constructor.names)),
            DeclKind::Fixity(_, names) | DeclKind::PatternSignature(names, _) => Box::new(names.iter()),
            DeclKind::PatternSynonym(synonym) => Box::new(synonym.builder_names.iter().chain([&synonym.name])),
            _ => Box::new(std::iter::empty()),
        },
    }
}

struct Mentions<'a> {
    plan: &'a Plan<'a>,
    scope: &'a Scope,
    source: &'a Source,
}

impl Mentions<'_> {
    fn in_declaration(&self, decl: &Decl) -> Option<Miss> {
        if let DeclKind::Unreadable(at) = decl.kind {
            let error = syntax_error(self.source, at);
            return match self.first_constructor(self.source.tokens(decl.span)) {
                Some((token, gadt)) => Some((error.at(token.span, "this use has to be rewritten"), Some(gadt))),
                None => (!is_harmless(self.source, decl.span)).then_some((error, None)),
            };
        }
        // Plain code has no place for a name but its expressions and patterns.
        let is_more_than_code = |node: Node| match node {
            Node::Decl(decl) => !matches!(decl.kind, DeclKind::Function(..) | DeclKind::PatternBinding(..)),
            _ => unsupported_part(node).is_some() || !node.types().is_empty(),
        };
        if !Node::Decl(decl).any(&is_more_than_code) {
            return None;
        }
        let (mut understood, mut opaque) = (Vec::new(), Vec::new());
        for node in Node::Decl(decl).descendants() {
            understood.extend(names_in(node).map(|name| name.span));
            opaque.extend(unsupported_part(node).map(|what| (node.span(), what)));
        }
        understood.sort();
        let is_understood = |token: Span| {
            understood
                .get(understood.partition_point(|name| name.end < token.end))
                .is_some_and(|name| name.contains(token))
        };
        let mut previous = "";
        self.source.tokens_within(decl.span).into_iter().find_map(|token| {
            let is_ticked = std::mem::replace(&mut previous, token.text) == "'";
            if let Some((_, what)) = opaque.iter().find(|(span, _)| span.contains(token.span)) {
                // A splice that is given the type can do anything with its constructors.
                let gadt = self
                    .constructor(&token)
                    .or_else(|| self.gadt(&token).filter(|_| what.contains("Template Haskell")))?;
                return Some((hidden_in(what, &token), Some(gadt)));
            }
            if is_understood(token.span) {
                return None;
            }
            let gadt = self.constructor(&token)?;

            let error = Problem::Promoted { constructor: token.text, gadt, at: token.span }.worded();
            (is_ticked || self.scope.lookup(Namespace::Type, &ident_of(&token)).is_none())
                .then_some((error, Some(gadt)))
        })
    }

    fn in_any(&self, texts: Vec<Opaque>) -> Option<Miss> {
        texts.iter().find_map(|text| {
            let (token, gadt) = self.first_constructor(text.tokens.iter().copied())?;
            Some((text.refusal(&token), Some(gadt)))
        })
    }

    fn first_constructor<'t>(&self, mut tokens: impl Iterator<Item = Token<'t>>) -> Option<(Token<'t>, Name)> {
        tokens.find_map(|token| Some((token, self.constructor(&token)?)))
    }

    fn lookup(&self, namespace: Namespace, token: &Token) -> Option<Name> {
        let is_candidate =
            matches!(token.kind, TokenKind::Upper | TokenKind::Operator) && self.plan.words.contains(&token.name());
        is_candidate.then(|| self.scope.lookup(namespace, &ident_of(token)))?
    }

    /// If the token can be a constructor with witnesses, its type.
    fn constructor(&self, token: &Token) -> Option<Name> {
        let constructor = self.plan.constructors.get(&self.lookup(Namespace::Value, token)?)?;
        constructor.refines().then_some(constructor.data_type)
    }

    fn gadt(&self, token: &Token) -> Option<Name> {
        self.lookup(Namespace::Type, token)
            .filter(|name| self.plan.gadts.iter().any(|gadt| gadt.data.name == *name && gadt.data.refines()))
    }
}

/// Why the module may need `GADTs` for something that the tool cannot see.
pub(super) fn hidden_need_for_gadts(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Option<Diagnostic> {
    let scope = plan.project.scope(module).ok()?;
    let patterns = decls.iter().flat_map(|decl| Node::Decl(decl).patterns());
    for constructor in patterns.filter_map(Pat::constructor) {
        let reason = match constructor.global() {
            None if module.source.macros().contains_key(constructor.base.as_str()) => continue,
            None => scope.not_found(constructor),
            Some(name) => match plan.project.value(name) {
                Ok(_) => continue,
                Err(error) => error.at(constructor.span, ""),
            },
        };
        return Some(reason.note(format!("`{constructor}` may be a constructor of a GADT")));
    }
    // The code in a quote is checked where it is spliced.
    for text in opaque::all_in(&module.source, decls).into_iter().filter(|text| text.what != QUOTE) {
        let needs_extension = |token: &&Token| {
            let name = scope.lookup(Namespace::Value, &ident_of(token)).filter(|_| token.is_name());
            let constructor = name.and_then(|name| plan.project.constructor(name));
            constructor.is_some_and(|found| found.refines() && !plan.witnessed.contains(&found.name))
        };
        if let Some(token) = text.tokens.iter().find(needs_extension) {
            return Some(Problem::MayBeMatched { constructor: token.text, inside: &text.what, at: token.span }.into());
        }
    }
    let splice = super::splices::first_that_may_need_gadts(plan, module, decls)?;
    Some(Problem::SpliceMayNeedGadts { at: splice }.into())
}
