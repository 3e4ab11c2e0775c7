//! The leaves that stand for the user's own text.

use super::tree::{EditId, Hs, Piece, Precedence, hs};
use crate::diagnostic::Span;
use crate::source::{Source, TokenKind, intern};
use crate::syntax::{Expr, ExprKind, Pat, TypeExpr, TypeKind};

impl Hs {
    pub fn of_expr(expr: &Expr) -> Self {
        let precedence = match expr.kind {
            _ if expr.is_atomic() => Precedence::Argument,
            ExprKind::App(..) | ExprKind::TypeApp(..) | ExprKind::Record(..) => Precedence::Operand,
            _ => Precedence::Top,
        };
        Self::from(expr.span).with_precedence(precedence)
    }

    pub fn of_pattern(pattern: &Pat, source: &Source) -> Self {
        let precedence = if pattern.can_be_argument(source) { Precedence::Argument } else { Precedence::Top };
        Self::from(pattern.span).with_precedence(precedence)
    }

    pub fn of_type(ty: &TypeExpr) -> Self {
        Self::from(ty.span).with_precedence(precedence_of(ty))
    }

    /// The type on one line, without its comments, and without the edits that are made to it.
    pub fn copy_of_type(ty: &TypeExpr, source: &Source) -> Self {
        Self::copy(source, ty.span, |_| true).with_precedence(precedence_of(ty))
    }

    /// The tokens of the span that `keeps` accepts, on one line.
    pub fn copy(source: &Source, span: Span, keeps: impl Fn(Span) -> bool) -> Self {
        let (mut text, mut end) = (String::new(), span.start);
        for token in source.tokens(span).filter(|token| keeps(token.span)) {
            text.push_str(if token.span.start > end { " " } else { "" });
            text.push_str(token.text);
            end = token.span.end;
        }
        intern(&text).as_str().into()
    }

    pub fn moved(span: Span, removed_by: EditId) -> Self {
        Piece::Moved(span, removed_by).into()
    }

    pub fn verbatim(text: String) -> Self {
        Piece::Verbatim(text).into()
    }

    pub fn indent_as(dropped: Span) -> Self {
        Piece::IndentAs(dropped.start).into()
    }

    pub fn follow(source_column: usize) -> Self {
        Piece::Follow(source_column).into()
    }

    /// The comments and pragmas in `span`, each after a space or on a line of its own, as it was,
    /// with any prose and CPP lines. Also returns whether what follows must go on a new line.
    pub fn comments_in(source: &Source, span: Span, indent: usize) -> (Self, bool) {
        Self::comments_outside(source, span, &[], indent)
    }

    /// As `comments_in`, but for those in the parts that are `copied` with their comments.
    pub fn comments_outside(source: &Source, span: Span, copied: &[Span], indent: usize) -> (Self, bool) {
        let (mut kept, mut ends_line) = (Self::default(), false);
        if is_plain_line(source, span) {
            return (kept, ends_line);
        }
        let mut done = span.start;
        for token in source.lex(span).map(Some).chain([None]) {
            let next = token.map_or(Span::empty_at(span.end), |token| token.span);
            if let Some(lines) = source.hidden_lines(Span::new(done, next.start)) {
                kept.push(Self::verbatim(source.text()[lines.range()].to_owned()));
                ends_line = true;
            }
            done = next.end;
            let is_copied = copied.iter().any(|part| part.contains(next));
            let Some(comment) = token.filter(|token| token.is_trivia() && !is_copied) else { continue };
            let is_on_own_line = ends_line || source.starts_line(comment.span.start);
            kept.push(hs![if is_on_own_line { Self::line(indent) } else { " ".into() }, comment.span]);
            ends_line = comment.kind == TokenKind::Comment && comment.text.starts_with("--");
        }
        (kept, ends_line)
    }

    /// As `comments_in`, with the line break that the last comment needs before more code.
    pub fn closed_comments_in(source: &Source, span: Span, indent: usize) -> Self {
        let (comments, ends_line) = Self::comments_in(source, span, indent);
        if ends_line { comments.then(Self::line(indent)) } else { comments }
    }

    /// What to put between two things when the tokens of `span`, which stood there, are dropped.
    pub fn separator_for(source: &Source, span: Span, indent: usize) -> Self {
        Self::separator_outside(source, span, &[], indent)
    }

    pub fn separator_outside(source: &Source, span: Span, copied: &[Span], indent: usize) -> Self {
        if is_plain_line(source, span) {
            return " ".into();
        }
        let (comments, ends_line) = Self::comments_outside(source, span, copied, indent);
        let after_comments =
            source.lex(span).filter(|token| token.is_trivia()).last().map_or(span.start, |last| last.span.end);
        let had_break = source.slice(Span::new(after_comments, span.end)).contains('\n');
        comments.then(if ends_line || had_break { Self::line(indent) } else { " ".into() })
    }
}

fn precedence_of(ty: &TypeExpr) -> Precedence {
    match ty.kind {
        _ if ty.is_atomic() => Precedence::Argument,
        TypeKind::App(..) => Precedence::Operand,
        _ => Precedence::Top,
    }
}

/// Whether the span surely has no comment, pragma or line break.
pub fn is_plain_line(source: &Source, span: Span) -> bool {
    let bytes = source.slice(span).as_bytes();
    !bytes.contains(&b'\n') && !bytes.windows(2).any(|pair| matches!(pair, b"--" | b"{-"))
}
