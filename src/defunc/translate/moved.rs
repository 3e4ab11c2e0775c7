//! Writes lifted code at the top level, with its comments and pragmas.

use super::Translator;
use super::lifted::{Body, CaptureOrigin, Lifted};
use crate::defunc::border::Shape;
use crate::defunc::margin::to_margin;
use crate::diagnostic::{Result, Span, unsupported};
use crate::hs::{Hs, hs};
use crate::source::{TokenKind, Word};
use crate::syntax::{Clause, Decl, DeclKind, Expr, ExprKind, Pat};
use crate::types::{Binder, Type};

impl<'p> Translator<'_, 'p> {
    /// `extents` cover the function and its signature, with their comments.
    pub(super) fn lift_function(&mut self, decl: &'p Decl, extents: &[Span]) -> Result<()> {
        let DeclKind::Function(name, _) = &decl.kind else { return Ok(()) };
        let lifted = name.local().and_then(|binder| self.binding.lifted.get(&binder)).cloned();
        lifted.map_or(Ok(()), |lifted| self.declare(&lifted, extents))
    }

    pub(super) fn declare(&mut self, lifted: &Lifted<'p>, extents: &[Span]) -> Result<()> {
        self.has_functions = true;
        // What is lifted out of this code comes after it.
        let slot = self.lifted.len();
        self.lifted.push(Hs::default());
        let (real, operands) = (self.binding.real.clone(), self.binding.operands.clone());
        for captured in &lifted.captured {
            match captured.origin {
                CaptureOrigin::Variable(binder, _) => drop(self.binding.real.remove(&binder)),
                CaptureOrigin::Operand(operand) => drop(self.binding.operands.insert(operand.id, captured.name)),
                CaptureOrigin::Name | CaptureOrigin::TypeVariable(_) => {}
            }
        }
        let lines = self.lines_of(lifted, extents);
        (self.binding.real, self.binding.operands) = (real, operands);
        self.lifted[slot] = Hs::lines(lines?);
        Ok(())
    }

    fn lines_of(&mut self, lifted: &Lifted<'p>, extents: &[Span]) -> Result<Vec<Hs>> {
        let (name, span) = (lifted.known.base, lifted.body.node().span());
        let signature = &lifted.known.signature;
        let scoped = if lifted.has_scoped_types { signature.to_type().free_variables() } else { Vec::new() };
        let ty =
            Type::forall(scoped.into_iter().map(Binder::named).collect(), signature.context.clone(), signature.body());
        let signature = Hs::signature(name, self.spelled(&ty, span)?);
        let parameters = lifted.captured.iter().map(|captured| self.lazy_parameter(captured.name.into()));
        let head = Hs::from(name).applied_to(parameters);

        let mut lines = match lifted.body {
            Body::Value(expr) => vec![signature, self.moved_value(head, expr, lifted.arity())?],
            Body::Clauses(_, clauses) => {
                let (above, between) = self.comments_around(extents, clauses);
                let mut lines: Vec<Hs> = above.into_iter().chain([signature]).collect();
                for (clause, comments) in clauses.iter().zip(between) {
                    lines.extend(comments);
                    lines.push(self.moved_clause(head.clone(), clause, lifted, clauses.len() == 1)?);
                }
                lines
            }
        };
        lines.extend(self.inlining_pragmas(lifted));
        Ok(lines)
    }

    /// The comments that go above the signature, and those that go above each clause.
    fn comments_around(&self, extents: &[Span], clauses: &[Clause]) -> (Vec<Hs>, Vec<Vec<Hs>>) {
        let (mut above, mut between) = (Vec::new(), vec![Vec::new(); clauses.len()]);
        let comments = extents.iter().flat_map(|&extent| self.source.lex(extent));
        for comment in comments.filter(|token| token.kind == TokenKind::Comment) {
            let text = Hs::verbatim(comment.text.trim_end().to_owned());
            match clauses.iter().position(|clause| comment.span.start < clause.span.end) {
                Some(next) if clauses[next].span.contains(comment.span) => {}
                Some(next) if next > 0 => between[next].push(text),
                _ => above.push(text),
            }
        }
        (above, between)
    }

    fn moved_value(&mut self, head: Hs, expr: &'p Expr, arity: usize) -> Result<Hs> {
        self.moved(expr.span, |this| {
            this.edits.replace(expr.span, hs![head, " = ", expr.span]);
            this.in_place(expr, &Shape::plain_function(arity))
        })
    }

    fn moved_clause(&mut self, head: Hs, clause: &'p Clause, lifted: &Lifted, is_alone: bool) -> Result<Hs> {
        let kept = clause.patterns.iter().enumerate().filter(|(position, _)| !lifted.omitted.contains(position));
        let (mut patterns, mut last): (Vec<&Pat>, _) = (kept.map(|(_, pattern)| pattern).collect(), clause);
        while let Some(inner) = self.inner_lambda(last, &patterns, lifted).filter(|_| is_alone) {
            patterns.extend(&inner.patterns);
            last = inner;
        }
        self.moved(clause.span.to(last.span), |this| {
            let left = head.applied_to(patterns.iter().map(|pattern| Hs::of_pattern(pattern, this.source)));
            let before_rhs = this.source.tokens(Span::new(clause.span.start, last.rhs.span.start)).last();
            let end = before_rhs.map_or(last.rhs.span.start, |token| token.span.end);
            let gap = if end == last.rhs.span.start { " " } else { "" };
            this.edits.replace(Span::new(clause.span.start, end), left.then(gap));
            this.edits.delete(Span::new(last.span.end, clause.span.end));
            for branch in &last.rhs.branches {
                this.edits.replace(branch.arrow, if branch.arrow.end == branch.body.span.start { "= " } else { "=" });
            }
            patterns.iter().try_for_each(|pattern| this.pattern(pattern))?;
            this.rhs(&last.rhs, &Shape::plain_function(lifted.arity().saturating_sub(patterns.len())))
        })
    }

    /// The `\y` of `\x -> \y -> ...`, if its patterns can join the `earlier` ones.
    fn inner_lambda(&self, outer: &'p Clause, earlier: &[&Pat], lifted: &Lifted) -> Option<&'p Clause> {
        let body = self.program.bare_body(self.module, std::slice::from_ref(outer))?;
        let ExprKind::Lambda(inner) = &body.kind else { return None };
        let bound = earlier.iter().flat_map(|pattern| pattern.binders()).map(|name| name.base);
        let bound: Vec<Word> = bound.chain(lifted.captured.iter().map(|captured| captured.name)).collect();
        let can_join = outer.rhs.bindings.is_empty()
            && earlier.len() + inner.patterns.len() <= lifted.arity()
            && inner.patterns.iter().flat_map(Pat::binders).all(|name| !bound.contains(&name.base));
        can_join.then_some(inner)
    }

    /// The text of `span` at the left margin, after edits that apply to this copy of it alone.
    fn moved(&mut self, span: Span, edit: impl FnOnce(&mut Self) -> Result<()>) -> Result<Hs> {
        if let Some(&directive) = self.source.directives().iter().find(|directive| span.contains(**directive)) {
            return Err(unsupported("this CPP directive inside a closure", directive));
        }
        let outer = std::mem::take(&mut self.edits);
        self.remove_stranded_pragmas();
        let edited = edit(self);
        let edits = std::mem::replace(&mut self.edits, outer);
        edited?;
        let text = edits.excerpt(self.source, span)?;
        Ok(Hs::verbatim(to_margin(&text, self.source.column(span.start), self.source.bird_tracks)))
    }
}
