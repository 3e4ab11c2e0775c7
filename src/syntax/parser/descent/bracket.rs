//! Expressions in parentheses and square brackets, and the braces of records.

use super::expr::UNBOXED;
use super::{LexemeKind, Parsed, Parser, build};
use crate::source::Extension;
use crate::syntax::{Expr, ExprKind, Fields, Ident, QUOTE};

impl Parser<'_> {
    pub(super) fn parenthesised(&mut self) -> Parsed<ExprKind> {
        if self.is_at_unboxed() {
            let first = self.here();
            let Some((constructor, parts)) = self.unboxed(Self::expr) else {
                return Ok(ExprKind::Unsupported(UNBOXED));
            };
            let apply =
                |function: ExprKind, part: Expr| ExprKind::App(Box::new(Expr::new(first, function)), Box::new(part));
            return Ok(parts.into_iter().fold(ExprKind::Name(constructor), apply));
        }
        if let Some(what) = self.opaque_parenthesis() {
            self.skip();
            return Ok(ExprKind::Unsupported(what));
        }
        if self.name_ahead().is_some() {
            return self.name().map(ExprKind::Name);
        }
        if let Some(name) = self.tuple_name() {
            return Ok(ExprKind::Name(name));
        }
        self.advance();
        let kind = match self.peek() {
            LexemeKind::CloseParen => ExprKind::Tuple(Vec::new()),
            LexemeKind::Comma => self.tuple(None)?,
            _ if self.is_at_projection() => {
                let labels = std::iter::from_fn(|| self.is_at_projection().then(|| self.projected_label()));
                ExprKind::ProjectionSection(labels.collect())
            }
            first => match (first != LexemeKind::Minus).then(|| self.infix()).flatten() {
                Some(operator) => {
                    ExprKind::RightSection { operator: Box::new(operator), right: Box::new(self.chain()?) }
                }
                None => self.after_first_operand()?,
            },
        };
        self.expect(LexemeKind::CloseParen).map(|_| kind)
    }

    /// What the parenthesis here holds, if that is something that the tree has no form for.
    fn opaque_parenthesis(&self) -> Option<&'static str> {
        let inside = Self { at: self.at + 1, ..*self };
        (self.has(Extension::Arrows) && inside.peek() == LexemeKind::Bar)
            .then_some("a control operator in banana brackets")
    }

    fn after_first_operand(&mut self) -> Parsed<ExprKind> {
        let left = self.chain()?;
        if let Some(operator) = self.infix() {
            return Ok(ExprKind::LeftSection { left: Box::new(left), operator: Box::new(operator) });
        }
        let first = self.completed(left)?;
        if self.peek() == LexemeKind::Comma { self.tuple(Some(first)) } else { Ok(ExprKind::Paren(Box::new(first))) }
    }

    fn tuple(&mut self, first: Option<Expr>) -> Parsed<ExprKind> {
        let mut components = vec![first];
        while self.eat(LexemeKind::Comma) {
            let is_missing = matches!(self.peek(), LexemeKind::Comma | LexemeKind::CloseParen);
            components.push((!is_missing).then(|| self.expr()).transpose()?);
        }
        Ok(ExprKind::Tuple(components))
    }

    pub(super) fn bracketed(&mut self) -> Parsed<ExprKind> {
        if self.is_at_quote() {
            self.skip();
            return Ok(ExprKind::Unsupported(QUOTE));
        }
        self.advance();
        let is_empty = self.peek() == LexemeKind::CloseBracket;
        let mut elements = if is_empty { Vec::new() } else { self.separated(LexemeKind::Comma, Self::expr)? };
        let kind = if elements.len() <= 2 && self.eat(LexemeKind::DotDot) {
            elements.extend((self.peek() != LexemeKind::CloseBracket).then(|| self.expr()).transpose()?);
            ExprKind::Sequence(elements)
        } else if self.peek() == LexemeKind::Bar && elements.len() == 1 {
            let mut branches = Vec::new();
            while self.eat(LexemeKind::Bar) {
                branches.push(self.qualifiers()?);
            }
            build::comprehension(elements.remove(0), branches)
        } else {
            ExprKind::List(elements)
        };
        self.expect(LexemeKind::CloseBracket).map(|_| kind)
    }

    /// `[| e |]`, `[d| x = y |]` and the like. Without the extension, `[d|d<-ds]` is a comprehension.
    fn is_at_quote(&self) -> bool {
        let is_tagged = || {
            self.has(Extension::TemplateHaskellQuotes)
                && matches!(self.text_ahead(1), "e" | "d" | "t" | "p")
                && self.is_tight(self.at + 1)
                && self.text_ahead(2).starts_with('|')
        };
        self.text() == "⟦" || self.is_tight(self.at) && (self.text_ahead(1).starts_with('|') || is_tagged())
    }

    /// Whether the braces here update a field of a field, as in `{ a.b = 1 }`.
    pub(super) fn is_at_nested_update(&self) -> bool {
        let inside = Self { at: self.at + 1, margin: 0, ..*self };
        self.has(Extension::OverloadedRecordDot)
            && inside.outermost().any(|(index, kind)| {
                (index == inside.at || inside.kind_at(index - 1) == LexemeKind::Comma)
                    && kind == LexemeKind::Variable
                    && Self { at: index + 1, ..inside }.is_at_projection()
            })
    }

    /// The braces of a record pattern or expression; `pun` makes the value of a lone field name.
    pub(super) fn fields<T>(
        &mut self,
        value: fn(&mut Self) -> Parsed<T>,
        pun: fn(Ident) -> T,
    ) -> Parsed<Box<Fields<T>>> {
        let (first, mut fields, mut wildcard) = (self.here(), Vec::new(), None);
        self.in_braces(|this| {
            while this.peek() != LexemeKind::CloseBrace {
                if this.peek() == LexemeKind::DotDot {
                    wildcard = Some(this.advance());
                    break;
                }
                let name = this.name()?;
                fields.push(build::field(name, this.behind(LexemeKind::Equals, value)?, pun));
                if !this.eat(LexemeKind::Comma) {
                    break;
                }
            }
            Ok(())
        })?;
        Ok(Box::new(Fields { span: self.since(first), fields, wildcard }))
    }
}
