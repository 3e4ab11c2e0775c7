//! Runs the grammar on one top-level item at a time, so that an error stays inside its item.

use std::cell::RefCell;

use rustc_hash::FxHashSet;
use tree_sitter::{Parser, Tree};

use super::lower::{Lower, MAX_DEPTH, Unreadable, group_clauses, without_deep_brackets};
use super::{Decl, DeclKind, Module};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::source::{Parseable, Source, Token, TokenKind, TopLevel};

/// The grammar's scanner loses its state a little beyond this.
const MAX_OPEN_BLOCKS: usize = 115;

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new({
        let mut parser = Parser::new();
        // Were the grammar's version refused, every item would be reported as unreadable.
        let _ = parser.set_language(&tree_sitter_haskell::LANGUAGE.into());
        parser
    });
}

/// Fails if the module's head cannot be read. Other errors become `DeclKind::Unreadable`.
pub fn parse_module(source: &Source) -> Result<Module> {
    parse_items(source, parse_item, |items| items)
}

/// The module without the code that its importers cannot see: the methods of instances, and the
/// clauses of functions that have a signature. That is most of its text.
pub fn parse_interface(source: &Source) -> Result<Module> {
    parse_items(source, parse_item, |mut items| {
        let is_signature = |item: &[Token]| item.get(1).is_some_and(|second| matches!(second.text, "::" | "," | "∷"));
        let signed: FxHashSet<&str> = items.iter().filter(|item| is_signature(item)).map(|item| item[0].text).collect();
        // `x <+> y = ...` does not define `x`.
        let is_infix = |item: &[Token]| {
            item.get(1).is_some_and(|second| {
                second.text == "`" || second.kind == TokenKind::Operator && !matches!(second.text, "=" | "|")
            })
        };
        items.retain(|item| is_signature(item) || is_infix(item) || !signed.contains(item[0].text));
        for item in items.iter_mut().filter(|item| item[0].text == "instance") {
            if !item.iter().any(|token| matches!(token.text, "type" | "data" | "newtype")) {
                *item = item.split(|token| token.text == "where").next().unwrap_or(item);
            }
        }
        items
    })
}

/// The first syntax error in an item of `edited` that `original` does not have word for word.
pub fn first_new_error(edited: &Source, original: &Source, before: &Module) -> Result<()> {
    let outer = before.header.iter().chain(before.imports.iter().map(|import| &import.span));
    let spans = before.decls.iter().flat_map(|decl| match &decl.kind {
        DeclKind::Function(_, clauses) => clauses.iter().map(|clause| clause.span).collect(),
        _ => vec![decl.span],
    });
    let known: FxHashSet<&str> = spans.chain(outer.copied()).map(|span| original.slice(span)).collect();
    let is_known = |item: &[Token]| known.contains(edited.slice(item[0].span.to(item[item.len() - 1].span)));
    // A long chain of operators can become as many nested applications, which no pass has to read again.
    let is_too_deep = |item: &[Token]| {
        item.len() > MAX_DEPTH / 4
            && unbalanced_bracket(item).is_none()
            && TopLevel::nesting(edited, item) > MAX_DEPTH / 8
    };
    let changed = parse_items(edited, check_item, |items| {
        items.into_iter().filter(|item| !is_known(item) && !is_too_deep(item)).collect()
    })?;
    changed.syntax_errors(edited).next().map_or(Ok(()), |(_, error)| Err(error))
}

/// The tokens of each top-level item. None is empty.
type Items<'t, 's> = Vec<&'t [Token<'s>]>;

fn parse_items(
    source: &Source,
    read: fn(&Source, &[Token], &mut Module) -> std::result::Result<(), Unreadable>,
    select: impl for<'t, 's> FnOnce(Items<'t, 's>) -> Items<'t, 's>,
) -> Result<Module> {
    let tokens: Vec<Token> = source.tokens(source.span()).collect();
    if let Some(token) = tokens.iter().find(|token| token.kind == TokenKind::Unterminated) {
        let what = if token.text.starts_with('"') { "string" } else { "comment" };
        let error = Diagnostic::new(Code::Syntax, format!("this {what} is never closed"));
        return Err(error
            .at(Span::new(token.span.start, token.span.start + 1), "it starts here")
            .in_file(&source.file));
    }
    let top = TopLevel::of(source, &tokens);
    let mut module = Module { header: top.header, in_braces: top.in_braces, ..Module::default() };
    let tokens_of = |item: &Span| {
        let first = tokens.partition_point(|token| token.span.start < item.start);
        &tokens[first..tokens.partition_point(|token| token.span.start < item.end)]
    };
    for tokens in select(top.header.iter().chain(&top.items).map(tokens_of).collect()) {
        let item = tokens[0].span.to(tokens[tokens.len() - 1].span);
        match read(source, tokens, &mut module) {
            Ok(()) => {}
            Err(Unreadable::TooDeep(at)) => {
                let error = Diagnostic::new(Code::Limit, "the code is nested too deeply").at(at, "");
                return Err(error.help("name some of its parts").in_file(&source.file));
            }
            Err(Unreadable::At(at)) if matches!(tokens[0].text, "module" | "import") => {
                return Err(syntax_error(source, at));
            }
            Err(Unreadable::At(at)) => module.decls.push(Decl { span: item, kind: DeclKind::Unreadable(at) }),
        }
    }
    module.decls = group_clauses(module.decls);
    Ok(module)
}

/// The declarations in a text that has no module head.
pub fn parse_declarations(source: &Source) -> Vec<Decl> {
    parse_module(source).map(|module| module.decls).unwrap_or_default()
}

impl Module {
    /// The declarations that the grammar could not read, each with its error.
    pub fn syntax_errors<'a>(&'a self, source: &'a Source) -> impl Iterator<Item = (Span, Diagnostic)> + 'a {
        self.decls.iter().filter_map(|decl| match decl.kind {
            DeclKind::Unreadable(at) => Some((decl.span, syntax_error(source, at))),
            _ => None,
        })
    }
}

pub fn syntax_error(source: &Source, at: Span) -> Diagnostic {
    let on_first_line = Span::new(at.start, at.end.min(source.line_end(at.start)));
    Diagnostic::new(Code::Syntax, "syntax error")
        .at(on_first_line, "this cannot be read as Haskell")
        .help("fix the error; if GHC accepts the code, write it in a more usual way")
        .in_file(&source.file)
}

fn parse_item(source: &Source, tokens: &[Token], module: &mut Module) -> std::result::Result<(), Unreadable> {
    if let Some(stray) = unbalanced_bracket(tokens) {
        return Err(Unreadable::At(stray));
    }
    // Lowering would find this too, but only after a parse that takes very long.
    if tokens.len() > MAX_DEPTH && TopLevel::nesting(source, tokens) > MAX_DEPTH {
        return Err(Unreadable::TooDeep(tokens[0].span));
    }
    let (tokens, holes) = without_deep_brackets(tokens);
    let parseable = Parseable::of(source, &tokens);
    let lower = Lower::new(source, &parseable, holes);
    lower.item(run_grammar(&lower, &parseable, &tokens)?.root_node(), module)
}

/// As `parse_item`, but a short item is only shown to the grammar: its tree is not wanted.
fn check_item(source: &Source, tokens: &[Token], module: &mut Module) -> std::result::Result<(), Unreadable> {
    const SHORT: usize = 500;
    if tokens.len() <= SHORT {
        let parseable = Parseable::of(source, tokens);
        let tree = run_grammar(&Lower::new(source, &parseable, Default::default()), &parseable, tokens);
        // An equation that has lost its right side parses as a splice.
        let is_splice = |tree: &Tree| {
            tree.root_node()
                .named_child(0)
                .and_then(|all| all.named_child(0))
                .is_some_and(|item| item.kind() == "top_splice")
        };
        if tree.is_ok_and(|tree| !is_splice(&tree)) {
            return Ok(());
        }
    }
    parse_item(source, tokens, module)
}

/// The tree of `parseable`, which was made from `tokens`, if it has no error.
pub(super) fn run_grammar(
    lower: &Lower,
    parseable: &Parseable,
    tokens: &[Token],
) -> std::result::Result<Tree, Unreadable> {
    let whole = tokens[0].span.to(tokens[tokens.len() - 1].span);
    let tree = PARSER.with_borrow_mut(|parser| parser.parse(&parseable.text, None)).ok_or(Unreadable::At(whole))?;
    let Some(at) = first_error(&tree).map(|error| lower.span(error)) else { return Ok(tree) };
    if TopLevel::nesting(lower.source, tokens) > MAX_OPEN_BLOCKS {
        return Err(Unreadable::TooDeep(tokens[0].span));
    }
    let at_or_after = tokens.iter().find(|token| token.span.end > at.start).or(tokens.last());
    Err(Unreadable::At(if at.is_empty() { at_or_after.map_or(whole, |token| token.span) } else { at }))
}

fn unbalanced_bracket(tokens: &[Token]) -> Option<Span> {
    let mut open = Vec::new();
    for token in tokens {
        if token.opens_bracket() {
            open.push(token);
        } else if token.closes_bracket() {
            match open.pop() {
                Some(opener) if matches!((opener.text, token.text), ("(", ")") | ("[", "]") | ("{", "}")) => {}
                _ => return Some(token.span),
            }
        }
    }
    open.last().map(|opener| opener.span)
}

fn first_error(tree: &Tree) -> Option<tree_sitter::Node<'_>> {
    let mut node = Some(tree.root_node()).filter(|root| root.has_error())?;
    while let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error()) {
        node = child;
    }
    Some(node)
}
