//! Expressions, but for those in brackets.

use super::{LexemeKind, Parsed, Parser, Prefix, build};
use crate::source::{Extension, intern};
use crate::syntax::{ChainItem, Clause, Expr, ExprKind, Feed, Ident, Notation, QUOTE, SPLICE};

pub(super) const REQUIRED_TYPE: &str = "a required type argument";
pub(super) const UNBOXED: &str = "an unboxed tuple or sum";

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        let chain = self.chain()?;
        self.completed(chain)
    }

    /// A chain with what binds less tightly than any operator: a signature, or the tail of an arrow.
    pub(super) fn completed(&mut self, expr: Expr) -> Parsed<Expr> {
        if self.peek() == LexemeKind::Tail {
            let (tail, first) = (self.text(), expr.span);
            let is_higher_order = matches!(tail, "-<<" | ">>-" | "⤛" | "⤜");
            let arrow_is_first = matches!(tail, "-<" | "-<<" | "⤙" | "⤛");
            self.advance();
            let other = self.nested(Self::expr)?;
            let (arrow, input) = if arrow_is_first { (expr, other) } else { (other, expr) };
            return Ok(Expr::new(self.since(first), ExprKind::Feed(Box::new(Feed { arrow, input, is_higher_order }))));
        }
        Ok(match self.behind(LexemeKind::DoubleColon, Self::ty)? {
            Some(ty) => Expr::new(expr.span.to(ty.span), ExprKind::Typed(Box::new(expr), Box::new(ty))),
            None => expr,
        })
    }

    /// Operands and operators in a flat row. It leaves an operator that ends a section.
    pub(super) fn chain(&mut self) -> Parsed<Expr> {
        let (first, mut items, mut row) = (self.here(), Vec::new(), self.start_row());
        loop {
            if self.peek() == LexemeKind::Minus {
                items.push(ChainItem::Minus(self.advance().start));
            }
            let operand = self.nested(Self::application)?;
            let operator = self.infix_length().filter(|&length| self.ahead(length) != LexemeKind::CloseParen);
            if operator.is_none() && items.is_empty() {
                return self.end_row(row).map(|()| operand);
            }
            items.push(ChainItem::Operand(operand));
            let Some(operator) = operator.and_then(|_| self.infix()) else { break };
            items.push(ChainItem::Operator(operator));
            self.extend_row(&mut row)?;
        }
        self.end_row(row)?;
        Ok(Expr::new(self.since(first), ExprKind::Chain(items)))
    }

    /// The number of tokens in the operator here. Hugs reads `array !index` as one, and GHC has no other use for it.
    pub(super) fn infix_length(&self) -> Option<usize> {
        match self.peek() {
            LexemeKind::Prefix(Prefix::Bang | Prefix::Lazy | Prefix::Multiplicity) | LexemeKind::At => Some(1),
            _ => self.operator_at(self.at).map(|(_, length)| length),
        }
    }

    pub(super) fn infix(&mut self) -> Option<Expr> {
        self.infix_length()?;
        let name = self.operator().unwrap_or_else(|| self.token_as_name(false));
        Some(Expr::new(name.span, ExprKind::Name(name)))
    }

    fn application(&mut self) -> Parsed<Expr> {
        let mut row = self.start_row();
        // What ends a block by its indentation is otherwise taken for an argument.
        let takes_arguments = self.has(Extension::BlockArguments) || !starts_block(self.peek());
        let mut function = self.argument()?;
        while takes_arguments && self.is_at_argument() {
            let first = function.span;
            let kind = match self.behind(LexemeKind::Prefix(Prefix::TypeArgument), Self::atomic_type)? {
                Some(ty) => ExprKind::TypeApp(Box::new(function), Box::new(ty)),
                None => ExprKind::App(Box::new(function), Box::new(self.argument()?)),
            };
            function = Expr::new(self.since(first), kind);
            self.extend_row(&mut row)?;
        }
        self.end_row(row).map(|()| function)
    }

    fn is_at_argument(&self) -> bool {
        let kind = self.peek();
        starts_atom(kind)
            || kind == LexemeKind::Prefix(Prefix::TypeArgument)
            || starts_block(kind) && self.has(Extension::BlockArguments)
    }

    /// An atom or a block, with the record updates and projections that follow it.
    fn argument(&mut self) -> Parsed<Expr> {
        let (first, mut row) = (self.here(), self.start_row());
        let mut kind = if starts_block(self.peek()) { self.block_expression()? } else { self.atom()? };
        loop {
            let expr = Expr::new(self.since(first), kind);
            if self.peek() == LexemeKind::OpenBrace && self.is_at_nested_update() {
                self.skip();
                kind = ExprKind::Unsupported("an update of a field inside a field");
            } else if self.peek() == LexemeKind::OpenBrace {
                let fields = self.fields(Self::expr, |name| Expr::new(name.span, ExprKind::Name(name)))?;
                kind = ExprKind::Record(Box::new(expr), fields);
            } else if self.is_at_projection() && self.is_tight(self.at - 1) {
                kind = ExprKind::Projection(Box::new(expr), Box::new(self.projected_label()));
            } else {
                return self.end_row(row).map(|()| expr);
            }
            self.extend_row(&mut row)?;
        }
    }

    pub(super) fn is_at_projection(&self) -> bool {
        self.has(Extension::OverloadedRecordDot)
            && self.text() == "."
            && self.is_tight(self.at)
            && self.ahead(1) == LexemeKind::Variable
    }

    /// Reads a dot and the label after it.
    pub(super) fn projected_label(&mut self) -> Ident {
        self.advance();
        self.token_as_name(false)
    }

    fn atom(&mut self) -> Parsed<ExprKind> {
        let unsupported = match self.peek() {
            LexemeKind::Variable | LexemeKind::Constructor | LexemeKind::Underscore => {
                return Ok(ExprKind::Name(self.token_as_name(false)));
            }
            LexemeKind::Literal(literal) => {
                self.advance();
                return Ok(ExprKind::Literal(literal));
            }
            LexemeKind::OpenParen => return self.parenthesised(),
            LexemeKind::OpenBracket => return self.bracketed(),
            LexemeKind::QuasiQuote => SPLICE,
            LexemeKind::Type => {
                self.advance();
                return self.ty().map(|_| ExprKind::Unsupported(REQUIRED_TYPE));
            }
            LexemeKind::Tick => {
                self.advance();
                self.eat(LexemeKind::Tick);
                QUOTE
            }
            LexemeKind::Prefix(prefix @ (Prefix::ImplicitParameter | Prefix::Label))
                if self.ahead(1) == LexemeKind::Variable && self.text_ahead(1) != "callStack" =>
            {
                let (first, name) = (self.advance(), intern(self.text()));
                let notation =
                    if prefix == Prefix::Label { Notation::Label(name) } else { Notation::ImplicitParameter(name) };
                return Ok(ExprKind::Name(notation.at(first.to(self.advance()))));
            }
            LexemeKind::Prefix(prefix @ (Prefix::Splice | Prefix::ImplicitParameter | Prefix::Label)) => {
                self.advance();
                match prefix {
                    Prefix::Splice => SPLICE,
                    Prefix::Label => "an overloaded label",
                    _ => "an implicit parameter",
                }
            }
            _ => return Err(self.unexpected()),
        };
        self.skip_operand().map(|()| ExprKind::Unsupported(unsupported))
    }

    /// Moves past the token or bracket that a prefix applies to.
    pub(super) fn skip_operand(&mut self) -> Parsed<()> {
        if self.peek() == LexemeKind::End || self.peek().closes_bracket() {
            return Err(self.unexpected());
        }
        self.skip();
        Ok(())
    }

    fn block_expression(&mut self) -> Parsed<ExprKind> {
        let keyword = self.peek();
        if keyword == LexemeKind::Backslash && !self.is_at_lambda_case() {
            return self.lambda();
        }
        let (written, first) = (self.text(), self.advance());
        Ok(match keyword {
            LexemeKind::Backslash if self.eat(LexemeKind::Case) => ExprKind::LambdaCase(self.block(Self::alternative)?),
            LexemeKind::Backslash => {
                self.advance();
                ExprKind::LambdaCase(self.block_of_cases()?)
            }
            LexemeKind::Let => {
                let decls = self.local_decls()?;
                self.expect(LexemeKind::In)?;
                ExprKind::Let(decls, Box::new(self.expr()?))
            }
            LexemeKind::If => self.conditional()?,
            LexemeKind::Case => {
                let scrutinee = self.expr()?;
                self.expect(LexemeKind::Of)?;
                ExprKind::Case(Box::new(scrutinee), self.block(Self::alternative)?)
            }
            LexemeKind::Do => ExprKind::Do(self.statements()?),
            LexemeKind::Proc => {
                let (pattern, arrow, command) = (self.pattern()?, self.expect(LexemeKind::Arrow)?, self.expr()?);
                ExprKind::Proc(build::abstraction(self.since(first), vec![pattern], arrow, command))
            }
            _ => self.other_do(written)?,
        })
    }

    fn is_at_lambda_case(&self) -> bool {
        self.ahead(1) == LexemeKind::Case
            || self.has(Extension::LambdaCase) && self.text_ahead(1) == "cases" && self.ahead(2) != LexemeKind::Arrow
    }

    fn lambda(&mut self) -> Parsed<ExprKind> {
        let first = self.advance();
        let mut patterns = vec![self.atomic_pattern()?];
        patterns.extend(self.atomic_patterns()?);
        let (arrow, body) = (self.expect(LexemeKind::Arrow)?, self.expr()?);
        Ok(build::lambda(self.since(first), patterns, arrow, body))
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        let guards = |this: &mut Self| this.guarded_branches(LexemeKind::Arrow);
        match self.peek() {
            // The bars may stand in one column, and none of them ends an item.
            LexemeKind::Bar => return self.with_margin(self.column() - 1, guards).map(ExprKind::MultiIf),
            LexemeKind::OpenBrace => return self.in_braces(guards).map(ExprKind::MultiIf),
            _ => {}
        }
        let condition = self.expr()?;
        self.expect_after_separator(LexemeKind::Then)?;
        let yes = self.expr()?;
        self.expect_after_separator(LexemeKind::Else)?;
        Ok(ExprKind::If(Box::new([condition, yes, self.expr()?])))
    }

    fn alternative(&mut self) -> Parsed<Clause> {
        let pattern = self.pattern_with_type(Self::type_chain)?;
        let rhs = self.rhs(LexemeKind::Arrow)?;
        Ok(Clause { span: self.since(pattern.span), patterns: vec![pattern], is_infix: false, rhs })
    }

    fn block_of_cases(&mut self) -> Parsed<Vec<Clause>> {
        let alternative = |this: &mut Self| {
            let (first, patterns, rhs) = (this.here(), this.atomic_patterns()?, this.rhs(LexemeKind::Arrow)?);
            Ok(Clause { span: this.since(first), patterns, is_infix: false, rhs })
        };
        // With no pattern, an alternative starts in a way that would end any other block.
        if self.peek() == LexemeKind::Bar { Ok(vec![alternative(self)?]) } else { self.block(alternative) }
    }
}

/// Whether an expression that runs as far as it can starts with this token.
pub(super) fn starts_block(kind: LexemeKind) -> bool {
    matches!(
        kind,
        LexemeKind::Backslash
            | LexemeKind::Let
            | LexemeKind::If
            | LexemeKind::Case
            | LexemeKind::Do
            | LexemeKind::OtherDo
            | LexemeKind::Proc
    )
}

fn starts_atom(kind: LexemeKind) -> bool {
    use self::Prefix::{ImplicitParameter, Label, Splice};
    use LexemeKind::*;
    matches!(kind, Variable | Constructor | Literal(_) | OpenParen | OpenBracket | Underscore | QuasiQuote | Tick)
        || matches!(kind, Prefix(Splice | ImplicitParameter | Label))
}
