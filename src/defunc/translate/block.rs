//! The declarations of a `let` or a `where`, some of which leave for the top level.

use super::Translator;
use crate::defunc::border::Shape;
use crate::defunc::lifting::patterns;
use crate::diagnostic::{Result, Span};
use crate::emit::end_of_line_with_comments;
use crate::hs::{Hs, hs};
use crate::syntax::{Decl, DeclKind, Ident, Name, Namespace, Stmt};

impl<'p> Translator<'_, 'p> {
    /// `start` is before the keyword. Returns whether nothing is left, and the caller has to remove the block.
    pub(super) fn block(&mut self, start: usize, decls: &'p [Decl]) -> Result<bool> {
        let mut leaves: Vec<bool> = decls.iter().map(|decl| self.leaves(decl)).collect();
        if !leaves.contains(&true) {
            return decls.iter().try_for_each(|decl| self.local_declaration(decl)).map(|()| false);
        }
        let extents = self.extents(start, decls);
        for (position, decl) in decls.iter().enumerate() {
            match &decl.kind {
                DeclKind::Function(name, _) if leaves[position] => {
                    let signs = |other: &Decl| names_of(other).first().is_some_and(|n| n.target == name.target);
                    let own = (0..decls.len()).filter(|&other| leaves[other] && signs(&decls[other]));
                    self.lift_function(decl, &own.map(|other| extents[other]).collect::<Vec<_>>())?;
                }
                _ if leaves[position] => {}
                _ => self.local_declaration(decl)?,
            }
        }
        for (position, decl) in decls.iter().enumerate() {
            if let Some(binding) = self.invariants_binding(decl)? {
                self.edits.replace(extents[position], binding);
                leaves[position] = false;
            }
        }
        let Some(first_kept) = leaves.iter().position(|leaves| !leaves) else { return Ok(true) };
        if first_kept > 0 {
            self.edits.delete(Span::new(extents[0].start, extents[first_kept].start));
        }
        for position in (first_kept + 1..decls.len()).filter(|&position| leaves[position]) {
            let (previous, extent) = (extents[position - 1], extents[position]);
            // What follows on the line must not end up in a comment.
            let is_followed = end_of_line_with_comments(self.source, extent.end).is_none();
            let is_after_comment = previous.end != decls[position - 1].span.end;
            self.edits.delete(if is_followed && is_after_comment {
                extent
            } else {
                Span::new(previous.end, extent.end)
            });
        }
        Ok(false)
    }

    /// What stays behind of a lifted function. One binding fits its place whatever the block's layout.
    fn invariants_binding(&mut self, function: &Decl) -> Result<Option<Hs>> {
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for expr in self.binding.lifting.taken_out_of(function.span).collect::<Vec<_>>() {
            let Some(name) = self.binding.operands.remove(&expr.id) else { continue };
            self.in_place(expr, &Shape::Plain)?;
            self.binding.operands.insert(expr.id, name);
            names.push(Hs::from(name));
            values.push(Hs::from(expr.span));
        }
        let (left, right) = match (&names[..], &values[..]) {
            ([], _) => return Ok(None),
            ([name], [value]) => (name.clone(), value.clone()),
            _ => (Hs::listed(names), Hs::listed(values)),
        };
        Ok(Some(hs![self.lazy_parameter(left), " = ", right]))
    }

    pub(super) fn is_lifted(&self, name: &Ident) -> bool {
        name.local().is_some_and(|binder| self.binding.lifted.contains_key(&binder))
    }

    fn leaves(&self, decl: &Decl) -> bool {
        match &decl.kind {
            // The names of a fixity declaration are not resolved.
            DeclKind::Fixity(_, names) => names.iter().all(|name| {
                let mut lifted = self.binding.lifted.keys().map(|binder| self.binding.lifting.functions[binder]);
                lifted.any(|function| function.name.base == name.base)
            }),
            _ => !names_of(decl).is_empty() && names_of(decl).iter().all(|name| self.is_lifted(name)),
        }
    }

    /// Each declaration with the comments above it and, unless it is the last, those at the end of its line.
    fn extents(&self, mut after: usize, decls: &[Decl]) -> Vec<Span> {
        let mut extents = Vec::new();
        for (position, decl) in decls.iter().enumerate() {
            let before: Vec<_> = self.source.lex(Span::new(after, decl.span.start)).collect();
            let comments = before.iter().rev().take_while(|token| token.is_trivia());
            let first = comments.filter(|comment| self.source.starts_line(comment.span.start)).last();
            let end = end_of_line_with_comments(self.source, decl.span.end).filter(|_| position + 1 < decls.len());
            after = end.unwrap_or(decl.span.end);
            extents.push(Span::new(first.map_or(decl.span.start, |comment| comment.span.start), after));
        }
        extents
    }

    pub(super) fn local_declaration(&mut self, decl: &'p Decl) -> Result<()> {
        match &decl.kind {
            DeclKind::Function(name, clauses) => {
                self.rename(name);
                let result = Shape::plain_function(self.arity_of(name) - patterns(clauses));
                clauses.iter().try_for_each(|clause| self.clause(clause, &result))
            }
            DeclKind::PatternBinding(pattern, rhs) => {
                self.pattern(pattern)?;
                self.rhs(rhs, &Shape::Plain)
            }
            _ => self.type_declaration(decl),
        }
    }

    /// The arguments that a definition takes directly.
    pub(super) fn arity_of(&self, name: &Ident) -> usize {
        let of_local = name.local().and_then(|binder| self.program.local_arity(self.module, binder));
        of_local.or_else(|| self.program.arity(name.global()?)).unwrap_or(0)
    }

    pub(super) fn remove_where(&mut self, after_body: usize, end: usize) {
        let ends_line = end_of_line_with_comments(self.source, end).is_some();
        let start = end_of_line_with_comments(self.source, after_body).filter(|_| ends_line).unwrap_or(after_body);
        self.edits.delete(Span::new(start, end));
    }

    /// `next` is the statement after it in a `do`. Elsewhere a condition that holds takes its place.
    pub(super) fn remove_statement(&mut self, stmt: &Stmt, next: Option<&Stmt>) {
        match next {
            Some(next) => {
                let comment = self.source.lex(stmt.span.gap_to(next.span)).find(|token| token.is_trivia());
                self.edits.delete(Span::new(stmt.span.start, comment.map_or(next.span, |first| first.span).start));
            }
            None => {
                let holds =
                    self.imports.name(Namespace::Value, Name::new("GHC.Types", "True"), "Prelude", Some("Bool"));
                self.edits.replace(stmt.span, holds);
            }
        }
    }
}

fn names_of(decl: &Decl) -> &[Ident] {
    match &decl.kind {
        DeclKind::Function(name, _) => std::slice::from_ref(name),
        DeclKind::Signature(names, _) => names,
        _ => &[],
    }
}
