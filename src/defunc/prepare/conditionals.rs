//! Settles the CPP conditionals inside code that may move to the top level. Only the branch that is taken can move.

use crate::defunc::arity::lambda_clauses;
use crate::diagnostic::{Result, Span};
use crate::emit::Edits;
use crate::project::{Project, ProjectModule};
use crate::source::Source;
use crate::syntax::visit::Node;

pub fn settled(project: &Project, module: &ProjectModule) -> Result<Option<Source>> {
    let source = &*module.source;
    if source.directives().is_empty() {
        return Ok(None);
    }
    let mut movable = Vec::new();
    for node in project.resolved(module)?.iter().flat_map(|decl| Node::Decl(decl).descendants()) {
        movable.extend(node.local_declarations().into_iter().flatten().map(|decl| decl.span));
        if matches!(node, Node::Expr(expr) if lambda_clauses(expr).is_some()) {
            movable.push(node.span());
        }
    }
    let mut edits = Edits::default();
    for directives in conditionals(source) {
        let (Some(&first), Some(&last)) = (directives.first(), directives.last()) else { continue };
        if !directives.iter().any(|&directive| movable.iter().any(|code| code.contains(directive))) {
            continue;
        }
        // Each deletion starts with the line ending before its directive.
        let from = |directive: Span| source.line_end(source.line_start(directive.start.saturating_sub(1)));
        match directives.windows(2).find(|pair| source.tokens(pair[0].gap_to(pair[1])).next().is_some()) {
            Some(taken) => {
                edits.delete(Span::new(from(first), taken[0].end));
                edits.delete(Span::new(from(taken[1]), last.end));
            }
            None => edits.delete(Span::new(from(first), last.end)),
        }
    }
    (!edits.is_empty()).then(|| edits.apply(source)).transpose()
}

/// The directives from each `#if` to its `#endif`, unless a macro is defined or a file is included between them.
fn conditionals(source: &Source) -> Vec<Vec<Span>> {
    let (mut open, mut closed) = (Vec::<Option<Vec<Span>>>::new(), Vec::new());
    for &directive in source.directives() {
        let keyword = source.text()[directive.range()].trim_start_matches(['#', ' ', '\t']);
        if keyword.starts_with("if") {
            open.push(Some(Vec::new()));
        } else if !keyword.starts_with("el") && !keyword.starts_with("endif") {
            open.fill(None);
        }
        if let Some(Some(innermost)) = open.last_mut() {
            innermost.push(directive);
        }
        if keyword.starts_with("endif") {
            closed.extend(open.pop().flatten());
        }
    }
    closed
}
