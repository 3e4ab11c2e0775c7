//! Adds to the top level of a module: extensions, imports and declarations.

use super::Edits;
use crate::diagnostic::Span;
use crate::hs::{Hs, hs};
use crate::source::{ExtensionPragma, Source, Token, TokenKind};
use crate::syntax::Module;

/// The new extensions take the place of the first one that is removed.
pub fn edit_extensions(edits: &mut Edits, source: &Source, removed: &[&str], added: &[String]) {
    let mut added = (!added.is_empty()).then(|| Hs::separated(added.iter().map(|name| Hs::named(name)), ", "));
    let pragmas = ExtensionPragma::all_in(source.code());
    for pragma in &pragmas {
        let mut gone: Vec<bool> = pragma.entries.iter().map(|(name, _)| removed.contains(name)).collect();
        if let Some(first) = gone.iter().position(|&gone| gone).filter(|_| pragma.is_language)
            && let Some(added) = added.take()
        {
            edits.replace(pragma.entries[first].1, added);
            gone[first] = false;
        }
        let Some(first_kept) = gone.iter().position(|&gone| !gone) else {
            if !gone.is_empty() {
                edits.replace(with_its_line(source, pragma.span), "");
            }
            continue;
        };
        for at in (0..gone.len()).filter(|&at| gone[at]) {
            let (entries, entry) = (&pragma.entries, pragma.entries[at].1);
            let with_separator = match at < first_kept {
                true => Span::new(entry.start, entries[at + 1].1.start),
                false => Span::new(entries[at - 1].1.end, entry.end),
            };
            let has_comment = source.lex(with_separator).any(|token| token.is_trivia());
            match source.tokens(with_separator).find(|token| token.text == ",").filter(|_| has_comment) {
                Some(comma) => [comma.span, entry].into_iter().for_each(|span| edits.delete(span)),
                None => edits.delete(with_separator),
            }
        }
    }
    if let Some(added) = added {
        let first = source.lex(source.span()).next().map_or(0, |token| token.span.start);
        // Before the first directive, a pragma is there whatever the conditions say.
        let at = source.directives().first().map_or(first, |directive| directive.start.min(first));
        edits.insert(at, hs![Hs::pragma("LANGUAGE", added), Hs::line(0)]);
    }
}

/// The whole line, if nothing else is on it.
fn with_its_line(source: &Source, span: Span) -> Span {
    let end = source.line_end(span.end);
    if !source.starts_line(span.start) || !source.slice(Span::new(span.end, end)).trim().is_empty() {
        return span;
    }
    let ending = source.text()[end..].find('\n').map_or(0, |newline| newline + 1);
    Span::new(source.line_start(span.start), end + ending)
}

/// The first import or declaration.
fn first_item(module: &Module) -> Option<Span> {
    module.imports.first().map(|import| import.span).or(module.decls.first().map(|decl| decl.span))
}

/// Starts a line at the module's margin. An empty line of a literate file has no track.
fn top_level_lines<'l>(source: &Source, margin: usize, lines: impl Iterator<Item = &'l str>) -> Hs {
    let indentation = if source.bird_tracks { format!("{:margin$}", ">") } else { " ".repeat(margin) };
    let line =
        |line: &str| format!("{}{}{line}", source.line_ending(), if line.is_empty() { "" } else { &indentation });
    Hs::verbatim(lines.map(line).collect())
}

/// Where the line ends, after any comments that start on it.
pub fn end_of_line_with_comments(source: &Source, mut offset: usize) -> Option<usize> {
    for token in source.lex(Span::new(offset, source.code().len())) {
        if token.span.start > source.line_end(offset) {
            break;
        }
        if !token.is_trivia() {
            return None;
        }
        offset = token.span.end;
    }
    Some(source.line_end(offset))
}

pub fn insert_imports(edits: &mut Edits, source: &Source, module: &Module, imports: Vec<Hs>) {
    let Some(first) = first_item(module).filter(|_| !imports.is_empty()) else { return };
    let margin = source.column(first.start);
    let last_import = module.imports.iter().map(|import| import.span).rfind(|span| !source.is_conditional(span.start));
    let after = |span: Span| end_of_line_with_comments(source, span.end);
    if module.in_braces {
        let separator = hs![";", if source.starts_line(first.start) { Hs::line(0) } else { " ".into() }];
        edits.insert(first.start, Hs::separated(imports, separator.clone()).then(separator));
    } else if let Some(end) = last_import.and_then(after) {
        edits.insert(end, top_level_lines(source, margin, Hs::lines(imports).to_string().lines()));
    } else if let Some(end) = module.header.and_then(after) {
        edits.insert(end, top_level_lines(source, margin, hs![Hs::line(0), Hs::lines(imports)].to_string().lines()));
    } else {
        let gap = if module.header.is_none() && !source.bird_tracks { Hs::line(0) } else { Hs::default() };
        edits.insert(start_with_comments(source, first), hs![Hs::lines(imports), gap, Hs::line(0)]);
    }
}

/// The start of the comments that stand directly above an item, at its column.
fn start_with_comments(source: &Source, item: Span) -> usize {
    let before: Vec<_> = source.lex(Span::new(0, item.start)).collect();
    before
        .iter()
        .rev()
        .try_fold(item.start, |start, token| {
            let is_attached = token.kind == TokenKind::Comment
                && source.slice(Span::new(token.span.end, start)).matches('\n').count() == 1
                && source.column(token.span.start) == source.column(item.start);
            if is_attached { Ok(token.span.start) } else { Err(start) }
        })
        .unwrap_or_else(|start| start)
}

/// Adds declarations after the one at `after`, or at the end. They must hold no spans.
pub fn append_declarations(
    edits: &mut Edits,
    source: &Source,
    module: &Module,
    after: Option<Span>,
    declarations: &[Hs],
) {
    let unconditional = module.decls.iter().map(|decl| decl.span).rfind(|span| !source.is_conditional(span.end));
    let (Some(first), Some(last)) =
        (first_item(module), after.or(unconditional).or(module.decls.last().map(|decl| decl.span)))
    else {
        return;
    };
    if declarations.is_empty() {
        return;
    }
    let margin = source.column(first.start);
    let declarations: Vec<String> = declarations.iter().map(Hs::to_string).collect();
    if module.in_braces {
        // Further left than any block that the declaration before has left open, and than its own blocks.
        let lines = declarations.iter().flat_map(|declaration| declaration.lines());
        let starts_item = |line: &str| line.starts_with(|c: char| !c.is_whitespace()) && !line.starts_with("--");
        let lines: Vec<String> =
            lines.map(|line| format!("{} {line}", if starts_item(line) { ";" } else { " " })).collect();
        edits.insert(
            last.end,
            top_level_lines(source, 2 * usize::from(source.bird_tracks), lines.iter().map(String::as_str)),
        );
    } else {
        let lines = declarations.iter().flat_map(|declaration| [""].into_iter().chain(declaration.lines()));
        let lines = top_level_lines(source, margin, lines);
        edits.insert(end_with_indented_trivia(source, last, margin), lines);
    }
}

/// A comment or a pragma under a declaration and further in belongs to it: the Haddock of its last constructor, or the
/// `INLINE` of its last method.
fn end_with_indented_trivia(source: &Source, decl: Span, margin: usize) -> usize {
    let is_indented = |token: &Token| source.column(token.span.start) > margin;
    let following = |start| source.lex(Span::new(start, source.code().len()));
    // Comments may stand anywhere, but a pragma has to stay in its block.
    let trivia = following(decl.end).take_while(Token::is_trivia);
    let pragmas = trivia.filter(|token| token.kind == TokenKind::Pragma).take_while(is_indented);
    let mut start = pragmas.last().map_or(decl.end, |pragma| pragma.span.end);
    if source.is_conditional(start) && !source.is_conditional(decl.end) {
        let mut ends = source.directives().iter().map(|line| line.end);
        start = ends.find(|&end| end > start && !source.is_conditional(end)).unwrap_or(start);
    }
    let own = following(start).take_while(|token| token.kind == TokenKind::Comment && is_indented(token));
    let end = own.last().map_or(start, |comment| comment.span.end);
    let is_interrupted = source.directives().iter().any(|line| (start..end).contains(&line.start));
    end_of_line_with_comments(source, if is_interrupted { start } else { end }).unwrap_or(start)
}
