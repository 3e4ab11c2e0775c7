//! The declarations that may be local: signatures, fixities, function clauses and pattern bindings.

use super::build::{self, ClauseHead, group_clauses};
use super::pattern::starts_pattern;
use super::{LexemeKind, Parsed, Parser, Prefix};
use crate::syntax::{Decl, DeclKind, Fixity, Ident, Literal, TypeExpr};

impl Parser<'_> {
    pub(super) fn local_decls(&mut self) -> Parsed<Vec<Decl>> {
        self.decls(Self::binding)
    }

    pub(super) fn decls(&mut self, kind: fn(&mut Self) -> Parsed<DeclKind>) -> Parsed<Vec<Decl>> {
        self.block(|this| this.decl(kind)).map(group_clauses)
    }

    pub(super) fn decl(&mut self, kind: fn(&mut Self) -> Parsed<DeclKind>) -> Parsed<Decl> {
        let (first, kind) = (self.here(), kind(self)?);
        Ok(Decl { span: self.since(first), kind })
    }

    pub(super) fn binding(&mut self) -> Parsed<DeclKind> {
        let first = self.here();
        if self.peek() == LexemeKind::Infix {
            return self.fixity();
        }
        if self.eat(LexemeKind::Prefix(Prefix::ImplicitParameter)) {
            return Ok(DeclKind::ImplicitBinding(self.name()?.base, self.rhs(LexemeKind::Equals)?));
        }
        if self.multiplicity()? {
            return Ok(DeclKind::PatternBinding(self.pattern()?, self.rhs(LexemeKind::Equals)?));
        }
        if self.is_at_signature() {
            let before = *self;
            let (names, ty) = self.signature()?;
            if !matches!(self.peek(), LexemeKind::Equals | LexemeKind::Bar) {
                return Ok(DeclKind::Signature(names, ty));
            }
            // It was a pattern with a type: `x :: Int = 1`.
            *self = before;
        } else if let Some(head) = self.clause_head()? {
            let rhs = self.rhs(LexemeKind::Equals)?;
            return Ok(head.with_rhs(self.since(first), rhs));
        }
        Ok(DeclKind::PatternBinding(self.pattern()?, self.rhs(LexemeKind::Equals)?))
    }

    pub(super) fn is_at_signature(&self) -> bool {
        matches!(self.name_ahead(), Some((LexemeKind::Variable, length))
            if matches!(self.ahead(length), LexemeKind::DoubleColon | LexemeKind::Comma))
    }

    pub(super) fn signature(&mut self) -> Parsed<(Vec<Ident>, TypeExpr)> {
        let names = self.separated(LexemeKind::Comma, Self::name)?;
        self.expect(LexemeKind::DoubleColon)?;
        Ok((names, self.ty()?))
    }

    /// Reads nothing if the left side is a pattern.
    fn clause_head(&mut self) -> Parsed<Option<ClauseHead>> {
        if self.defines_operator() {
            let left = self.pattern_chain()?;
            let name = self.operator().ok_or_else(|| self.unexpected())?;
            return Ok(Some(ClauseHead { name, patterns: vec![left, self.pattern_chain()?], is_infix: true }));
        }
        let mut head = match self.name_ahead() {
            Some((LexemeKind::Variable, length)) if self.ahead(length) != LexemeKind::At => {
                if self.operator_at(self.at + length).is_some() {
                    return Ok(None);
                }
                ClauseHead { name: self.name()?, patterns: Vec::new(), is_infix: false }
            }
            // `(f . g) x`, but not `(,) x y`
            None if self.peek() == LexemeKind::OpenParen
                && self.ahead(1) != LexemeKind::Comma
                && starts_pattern(self.kind_at(self.after(self.at))) =>
            {
                self.advance();
                let inner = self.nested(Self::clause_head)?.ok_or_else(|| self.unexpected())?;
                self.expect(LexemeKind::CloseParen).map(|_| inner)?
            }
            _ => return Ok(None),
        };
        let later = self.atomic_patterns()?;
        head.patterns = if head.patterns.is_empty() { later } else { [head.patterns, later].concat() };
        Ok(Some(head))
    }

    /// Whether the left side has an operator that is no constructor, and not the sign of a number.
    fn defines_operator(&self) -> bool {
        let mut left_side = self
            .outermost()
            .take_while(|(_, kind)| !matches!(kind, LexemeKind::Equals | LexemeKind::Bar | LexemeKind::DoubleColon));
        left_side.any(|(index, kind)| match self.operator_at(index) {
            Some((LexemeKind::Operator, _)) if kind == LexemeKind::Minus => {
                index > self.at
                    && !matches!(self.kind_at(index - 1), LexemeKind::ConstructorOperator | LexemeKind::Backquote)
            }
            // The closing backquote of one operator may look like the opening one of another.
            Some((LexemeKind::Operator, 3)) => {
                index < 2 || self.operator_at(index - 2) != Some((LexemeKind::ConstructorOperator, 3))
            }
            found => matches!(found, Some((LexemeKind::Operator, _))),
        })
    }

    fn fixity(&mut self) -> Parsed<DeclKind> {
        let associativity = build::associativity(self.text());
        self.advance();
        // GHC prints the fixity of `->` as `infixr -1`.
        let sign =
            if self.ahead(1) == LexemeKind::Literal(Literal::Integer) && self.eat(LexemeKind::Minus) { -1 } else { 1 };
        let written = self.text().parse::<i8>().ok();
        self.eat(LexemeKind::Literal(Literal::Integer));
        let precedence = written.map_or(Fixity::DEFAULT.precedence, |digit| sign * digit);
        self.at += usize::from(matches!(self.peek(), LexemeKind::Type | LexemeKind::Data));
        let names = self.separated(LexemeKind::Comma, |this| this.operator().ok_or_else(|| this.unexpected()))?;
        Ok(DeclKind::Fixity(Fixity { associativity, precedence }, names))
    }
}
