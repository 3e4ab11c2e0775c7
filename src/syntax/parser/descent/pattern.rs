//! Patterns.

use super::expr::{REQUIRED_TYPE, UNBOXED};
use super::{LexemeKind, Parsed, Parser, Prefix};
use crate::syntax::{ChainItem, Literal, Notation, Pat, PatKind, SPLICE, TypeExpr};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pat> {
        self.pattern_with_type(Self::ty)
    }

    /// `ty` reads the signature, if the pattern has one.
    pub(super) fn pattern_with_type(&mut self, ty: fn(&mut Self) -> Parsed<TypeExpr>) -> Parsed<Pat> {
        let pattern = self.pattern_chain()?;
        Ok(match self.behind(LexemeKind::DoubleColon, ty)? {
            Some(ty) => Pat::new(pattern.span.to(ty.span), PatKind::Typed(Box::new(pattern), Box::new(ty))),
            None => pattern,
        })
    }

    /// A pattern where brackets or commas delimit it, so that it may have a view.
    fn delimited_pattern(&mut self) -> Parsed<Pat> {
        let first = self.here();
        if self.behind(LexemeKind::Type, Self::ty)?.is_some() {
            return Ok(Pat::new(self.since(first), PatKind::Unsupported(REQUIRED_TYPE)));
        }
        if !self.comes_first(LexemeKind::Arrow, |kind| matches!(kind, LexemeKind::Comma | LexemeKind::DoubleColon)) {
            return self.pattern();
        }
        let view = self.expr()?;
        self.expect(LexemeKind::Arrow)?;
        let inner = self.nested(Self::delimited_pattern)?;
        Ok(Pat::new(self.since(view.span), PatKind::View(Box::new(view), Box::new(inner))))
    }

    /// Patterns between constructor operators.
    pub(super) fn pattern_chain(&mut self) -> Parsed<Pat> {
        let (first, mut items, mut row) = (self.here(), Vec::new(), self.start_row());
        loop {
            let operand = self.nested(Self::applied_pattern)?;
            let is_infix = matches!(self.operator_at(self.at), Some((LexemeKind::ConstructorOperator, _)));
            if !is_infix && items.is_empty() {
                return self.end_row(row).map(|()| operand);
            }
            items.push(ChainItem::Operand(operand));
            let Some(operator) = is_infix.then(|| self.operator()).flatten() else { break };
            items.push(ChainItem::Operator(operator));
            self.extend_row(&mut row)?;
        }
        self.end_row(row)?;
        Ok(Pat::new(self.since(first), PatKind::Chain(items)))
    }

    fn applied_pattern(&mut self) -> Parsed<Pat> {
        let first = self.here();
        if let (LexemeKind::Minus, LexemeKind::Literal(literal)) = (self.peek(), self.ahead(1)) {
            self.at += 2;
            return Ok(Pat::new(self.since(first), PatKind::Literal(literal)));
        }
        if self.is_at_successor() {
            let arguments = vec![self.atomic_pattern()?];
            let constructor = Notation::Successor.at(self.here());
            self.at += 2;
            let kind = PatKind::Con { constructor, type_arguments: Box::default(), arguments, is_infix: true };
            return Ok(Pat::new(self.since(first), kind));
        }
        let head = self.atomic_pattern()?;
        let kind = match head.kind {
            PatKind::Con { ref arguments, .. } if !arguments.is_empty() => return Ok(head),
            PatKind::Con { constructor, .. } => {
                let mut types = Vec::new();
                while self.eat(LexemeKind::Prefix(Prefix::TypeArgument)) {
                    types.push(self.atomic_type()?);
                }
                let arguments = self.atomic_patterns()?;
                PatKind::Con { constructor, type_arguments: types.into(), arguments, is_infix: false }
            }
            PatKind::Unsupported(UNBOXED) => self.atomic_patterns().map(|_| head.kind)?,
            _ => return Ok(head),
        };
        Ok(Pat::new(self.since(first), kind))
    }

    /// Before `=` or a guard, `n + 1` is the head of a clause of `+`.
    fn is_at_successor(&self) -> bool {
        self.ahead(2) == LexemeKind::Literal(Literal::Integer)
            && self.peek() == LexemeKind::Variable
            && self.text_ahead(1) == "+"
            && !matches!(self.ahead(3), LexemeKind::Equals | LexemeKind::Bar | LexemeKind::ConstructorOperator)
    }

    pub(super) fn atomic_patterns(&mut self) -> Parsed<Vec<Pat>> {
        // The trees of a project take much of its memory, so the room is measured first.
        let mut patterns = Vec::with_capacity(self.outermost().take_while(|&(_, kind)| starts_pattern(kind)).count());
        while starts_pattern(self.peek()) {
            patterns.push(self.atomic_pattern()?);
        }
        Ok(patterns)
    }

    pub(super) fn atomic_pattern(&mut self) -> Parsed<Pat> {
        let first = self.here();
        let kind = self.atomic_pattern_kind()?;
        Ok(Pat::new(self.since(first), kind))
    }

    fn atomic_pattern_kind(&mut self) -> Parsed<PatKind> {
        if self.peek() == LexemeKind::OpenParen && self.is_at_unboxed() {
            return Ok(match self.unboxed(Self::delimited_pattern) {
                Some((constructor, arguments)) => PatKind::prefix(constructor, arguments),
                None => PatKind::Unsupported(UNBOXED),
            });
        }
        if self.name_ahead().is_some() {
            return self.named_pattern();
        }
        if let Some(constructor) = self.tuple_name() {
            return Ok(PatKind::prefix(constructor, Vec::new()));
        }
        let kind = self.peek();
        if !starts_pattern(kind) {
            return Err(self.unexpected());
        }
        self.advance();
        Ok(match kind {
            LexemeKind::Underscore => PatKind::Wildcard,
            LexemeKind::Literal(literal) => PatKind::Literal(literal),
            LexemeKind::OpenParen => match self.listed(LexemeKind::CloseParen, Self::delimited_pattern)? {
                mut one if one.len() == 1 => PatKind::Paren(Box::new(one.remove(0))),
                components => PatKind::Tuple(components),
            },
            LexemeKind::OpenBracket => PatKind::List(self.listed(LexemeKind::CloseBracket, Self::delimited_pattern)?),
            LexemeKind::Prefix(Prefix::Bang) => PatKind::Bang(self.inner_pattern()?),
            LexemeKind::Prefix(Prefix::Lazy) => PatKind::Lazy(self.inner_pattern()?),
            LexemeKind::Prefix(Prefix::TypeArgument) => {
                self.atomic_type().map(|_| PatKind::Unsupported(TYPE_ARGUMENT))?
            }
            LexemeKind::Prefix(_) => self.skip_operand().map(|()| PatKind::Unsupported(SPLICE))?,
            _ => PatKind::Unsupported(SPLICE),
        })
    }

    fn named_pattern(&mut self) -> Parsed<PatKind> {
        let name = self.name()?;
        Ok(match (name.is_constructor(), self.peek()) {
            (true, LexemeKind::OpenBrace) => {
                let fields = self.fields(Self::delimited_pattern, |name| Pat::new(name.span, PatKind::Var(name)))?;
                PatKind::Record(name, fields)
            }
            (true, _) => PatKind::prefix(name, Vec::new()),
            (false, LexemeKind::At) => {
                self.advance();
                PatKind::As(name, self.inner_pattern()?)
            }
            (false, _) => PatKind::Var(name),
        })
    }

    fn inner_pattern(&mut self) -> Parsed<Box<Pat>> {
        self.nested(Self::atomic_pattern).map(Box::new)
    }
}

const TYPE_ARGUMENT: &str = "a type abstraction outside a constructor's pattern";

pub(super) fn starts_pattern(kind: LexemeKind) -> bool {
    use self::Prefix::{Bang, Lazy, Splice, TypeArgument};
    use LexemeKind::*;
    matches!(kind, Variable | Constructor | Literal(_) | OpenParen | OpenBracket | Underscore | QuasiQuote)
        || matches!(kind, Prefix(Bang | Lazy | Splice | TypeArgument))
}
