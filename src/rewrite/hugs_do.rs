//! Hugs loses the type of a `do` block if a statement matches a constructor with a context and a
//! later one uses an instance. The same match in a `case` is typed correctly, so it is moved to one.

use std::sync::Arc;

use crate::diagnostic::Result;
use crate::emit::{Edits, Imports, LocalNames, Text, Translation, insert_imports, text};
use crate::project::{Project, ProjectModule};
use crate::source::Source;
use crate::syntax::visit::Node;
use crate::syntax::{Expr, ExprKind, Name, Namespace, Pat, Stmt, StmtKind};

/// This works on the translation, where the contexts that were added for Hugs can be seen.
pub fn move_matches(original: &Project, translation: &mut Translation) -> Result<()> {
    let project = original.with_sources(&translation.changed, &translation.added)?;
    for (&index, source) in &mut translation.changed {
        if let Some(edited) = in_module(&project, &project.modules[index])? {
            *source = edited;
        }
    }
    Ok(())
}

fn in_module(project: &Project, module: &ProjectModule) -> Result<Option<Arc<Source>>> {
    let (source, syntax, scope) = (&*module.source, module.syntax()?, project.scope(module)?);
    let (mut edits, mut imports) = (Edits::default(), Imports::new(module, scope));
    let has_context = |pattern: &Pat| {
        let constructor = pattern.constructor().and_then(|name| project.constructor(name.global()?));
        constructor.is_some_and(|constructor| !constructor.context.is_empty())
    };
    for decl in project.resolved(module)? {
        let mut names = LocalNames::new(module, scope, decl.span);
        for node in Node::Decl(decl).descendants() {
            let Node::Expr(Expr { kind: ExprKind::Do(stmts), .. }) = node else { continue };
            for (position, stmt) in stmts.iter().enumerate() {
                if let (StmtKind::Bind(pattern, _), rest @ [first, .., last] | rest @ [first @ last]) =
                    (&stmt.kind, &stmts[position + 1..])
                    && pattern.descendants().into_iter().any(has_context)
                    && let Some((open, close)) = block_around(source, stmt, rest)
                {
                    let variable = names.take(&["v", "w", "u"]);
                    let fail = Name::new("Control.Monad.Fail", "fail");
                    let fail = imports.name(Namespace::Value, fail, "Control.Monad", None);
                    // `do(C x) <- m` needs no space, but a variable does.
                    let is_tight = source.code()[..pattern.span.start].ends_with(char::is_alphanumeric);
                    let vacated = edits.replace(pattern.span, format!("{}{variable}", if is_tight { " " } else { "" }));
                    edits.wrap(
                        text![format!("case {variable} of {{ "), Text::moved(pattern.span, vacated), " -> (", open],
                        first.span.to(last.span),
                        format!("{close}); _ -> {fail} \"pattern match failure in do expression\" }}"),
                    );
                }
            }
        }
    }
    if edits.is_empty() {
        return Ok(None);
    }
    insert_imports(&mut edits, source, syntax, &imports.declarations());
    super::module::checked(source, syntax, edits).map(Some)
}

/// What makes a block of the statements that follow `stmt`, unless they mix layout and semicolons.
fn block_around(source: &Source, stmt: &Stmt, rest: &[Stmt]) -> Option<(Text, &'static str)> {
    let earlier = std::iter::once(stmt).chain(rest);
    let mut semicolons =
        earlier.zip(rest).map(|(this, next)| source.tokens(this.span.gap_to(next.span)).next().is_some());
    match semicolons.next()? {
        false => Some((text!["do", Text::line(0)], "")),
        true => semicolons.all(|is_there| is_there).then(|| (text!["do { "], " }")),
    }
}
