//! Hugs loses the type of a `do` block or a comprehension if a statement matches a constructor with a
//! context and later code uses an instance. The same match in a `case` is typed correctly, so it is moved to one.

use crate::diagnostic::{Result, Span};
use crate::emit::{Edits, Imports, LocalNames, Text, text};
use crate::project::{Project, ProjectModule};
use crate::source::Source;
use crate::syntax::visit::Node;
use crate::syntax::{Expr, ExprKind, Name, Namespace, Pat, Stmt, StmtKind};

struct Mover<'a, 'p> {
    project: &'p Project,
    source: &'p Source,
    names: LocalNames<'p>,
    imports: &'a mut Imports<'p>,
    edits: &'a mut Edits,
}

pub fn move_matches<'p>(
    project: &'p Project,
    module: &'p ProjectModule,
    imports: &mut Imports<'p>,
    edits: &mut Edits,
) -> Result<()> {
    let scope = project.scope(module)?;
    for decl in project.resolved(module)? {
        let names = LocalNames::new(module, scope, decl.span);
        let mut mover = Mover { project, source: &module.source, names, imports, edits };
        for node in Node::Decl(decl).descendants() {
            match node {
                Node::Expr(Expr { kind: ExprKind::Do(stmts), .. }) => mover.in_block(stmts),
                Node::Expr(Expr { kind: ExprKind::Comprehension(head, stmts), span, .. }) => {
                    mover.in_comprehension(*span, head, stmts)
                }
                _ => {}
            }
        }
    }
    Ok(())
}

impl Mover<'_, '_> {
    /// The pattern and the source of a statement that Hugs cannot be left to match.
    fn troublesome<'s>(&self, stmt: &'s Stmt) -> Option<(&'s Pat, &'s Expr)> {
        let StmtKind::Bind(pattern, value) = &stmt.kind else { return None };
        let has_context = |part: &Pat| {
            let constructor = part.constructor().and_then(|name| self.project.constructor(name.global()?));
            constructor.is_some_and(|constructor| !constructor.context.is_empty())
        };
        pattern.descendants().into_iter().any(has_context).then_some((pattern, value))
    }

    fn in_block(&mut self, stmts: &[Stmt]) {
        for (position, stmt) in stmts.iter().enumerate() {
            let rest = &stmts[position + 1..];
            let (Some((pattern, _)), Some(first), Some(last)) = (self.troublesome(stmt), rest.first(), rest.last())
            else {
                continue;
            };
            let Some((open, close)) = block_around(self.source, stmt, rest) else { continue };
            let variable = self.names.take(&["v", "w", "u"]);
            let fail =
                self.imports.name(Namespace::Value, Name::new("Control.Monad.Fail", "fail"), "Control.Monad", None);
            // `do(C x) <- m` needs no space, but a variable does.
            let is_tight = self.source.code()[..pattern.span.start].ends_with(char::is_alphanumeric);
            let vacated = self.edits.replace(pattern.span, format!("{}{variable}", if is_tight { " " } else { "" }));
            self.edits.wrap(
                text![format!("case {variable} of {{ "), Text::moved(pattern.span, vacated), " -> (", open],
                first.span.to(last.span),
                format!("{close}); _ -> {fail} \"pattern match failure in do expression\" }}"),
            );
        }
    }

    fn in_comprehension(&mut self, whole: Span, head: &Expr, stmts: &[Stmt]) {
        if stmts.iter().any(|stmt| self.troublesome(stmt).is_some()) {
            let nested = self.comprehension(head, stmts);
            self.edits.replace(whole, nested);
        }
    }

    /// `[e | a, C x <- xs, b]` becomes `[r | a, v <- xs, r <- case v of { C x -> [e | b]; _ -> [] }]`.
    fn comprehension(&mut self, head: &Expr, stmts: &[Stmt]) -> Text {
        let Some((first, last)) = stmts.first().zip(stmts.last()) else { return text!["[", head.span, "]"] };
        let found = stmts.iter().enumerate().find_map(|(position, stmt)| Some((position, self.troublesome(stmt)?)));
        let Some((position, (pattern, value))) = found else {
            // A block or an annotation at the end of the head could run into what now follows it.
            let head = text![head.span].parenthesised_if(head.ends_in_block());
            return text!["[", head, " | ", first.span.to(last.span), "]"];
        };
        let (variable, element) = (self.names.take(&["v", "w", "u"]), self.names.take(&["r", "element"]));
        let earlier =
            if position == 0 { Text::default() } else { text![first.span.to(stmts[position - 1].span), ", "] };
        let inner = self.comprehension(head, &stmts[position + 1..]);
        text![
            format!("[{element} | "),
            earlier,
            format!("{variable} <- "),
            text![value.span].parenthesised_if(value.ends_in_block()),
            format!(", {element} <- case {variable} of {{ "),
            pattern.span,
            " -> ",
            inner,
            "; _ -> [] }]"
        ]
    }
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
