//! Hugs loses the type of a `do` block or a comprehension if a statement matches a constructor with a
//! context and later code uses an instance. The same match in a `case` is typed correctly, so it is moved to one.

use crate::diagnostic::{Result, Span};
use crate::emit::{Edits, Imports, LocalNames};
use crate::hs::{Hs, hs};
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
            let vacated = self.edits.replace(pattern.span, variable);
            let block = hs![open, first.span.to(last.span), close];
            let failure = Hs::from(fail).applied_to([Hs::string("pattern match failure in do expression")]);
            // The block's lines are measured from the start of the edit, where its statements were.
            let alternatives = [(Hs::moved(pattern.span, vacated), block.parenthesised()), (Hs::wildcard(), failure)];
            self.edits.replace(first.span.to(last.span), Hs::closed_case(variable.into(), alternatives));
        }
    }

    fn in_comprehension(&mut self, whole: Span, head: &Expr, stmts: &[Stmt]) {
        if stmts.iter().any(|stmt| self.troublesome(stmt).is_some()) {
            let nested = self.comprehension(head, stmts);
            self.edits.replace(whole, nested);
        }
    }

    /// `[e | a, C x <- xs, b]` becomes `[r | a, v <- xs, r <- case v of { C x -> [e | b]; _ -> [] }]`.
    fn comprehension(&mut self, head: &Expr, stmts: &[Stmt]) -> Hs {
        let Some((first, last)) = stmts.first().zip(stmts.last()) else { return Hs::from(head.span).bracketed() };
        let found = stmts.iter().enumerate().find_map(|(position, stmt)| Some((position, self.troublesome(stmt)?)));
        let Some((position, (pattern, value))) = found else {
            return hs![closed(head), " | ", first.span.to(last.span)].bracketed();
        };
        let (variable, element) = (self.names.take(&["v", "w", "u"]), self.names.take(&["r", "element"]));
        let inner = self.comprehension(head, &stmts[position + 1..]);
        let alternatives = [(pattern.span.into(), inner), (Hs::wildcard(), Hs::default().bracketed())];
        let earlier = position.checked_sub(1).map(|previous| Hs::from(first.span.to(stmts[previous].span)));
        let added = [
            hs![variable, " <- ", closed(value)],
            hs![element, " <- ", Hs::closed_case(variable.into(), alternatives)],
        ];
        hs![element, " | ", Hs::separated(earlier.into_iter().chain(added), ", ")].bracketed()
    }
}

/// A block or an annotation at its end could run into what now follows it.
fn closed(expr: &Expr) -> Hs {
    Hs::from(expr.span).parenthesised_if(expr.ends_in_block())
}

/// What makes a block of the statements that follow `stmt`, unless they mix layout and semicolons.
fn block_around(source: &Source, stmt: &Stmt, rest: &[Stmt]) -> Option<(Hs, &'static str)> {
    let earlier = std::iter::once(stmt).chain(rest);
    let mut semicolons =
        earlier.zip(rest).map(|(this, next)| source.tokens(this.span.gap_to(next.span)).next().is_some());
    match semicolons.next()? {
        false => Some((hs!["do", Hs::line(0)], "")),
        true => semicolons.all(|is_there| is_there).then(|| (hs!["do { "], " }")),
    }
}
