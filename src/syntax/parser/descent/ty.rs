//! Types and kinds, and the heads of declarations, which are first read as types.

use super::build::{self, binder_of, head_of, is_star, named};
use super::expr::UNBOXED;
use super::{LexemeKind, Parsed, Parser, Prefix};
use crate::source::{Extension, intern};
use crate::syntax::{ChainItem, SPLICE, TypeBinder, TypeExpr, TypeHead, TypeKind};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<TypeExpr> {
        self.nested(|this| {
            let first = this.here();
            let kind = if let Some(binders) = this.forall()? {
                let is_visible = this.kind_at(this.at - 1) == LexemeKind::Arrow;
                let body = Box::new(this.ty()?);
                if is_visible { TypeKind::VisibleForall(binders, body) } else { TypeKind::Forall(binders, body) }
            } else if this.eat(LexemeKind::Prefix(Prefix::ImplicitParameter)) {
                let name = this.name()?;
                this.expect(LexemeKind::DoubleColon)?;
                TypeKind::ImplicitParameter(name.base, Box::new(this.ty()?))
            } else {
                let left = this.type_chain()?;
                if this.eat_function_arrow()? {
                    TypeKind::Function(Box::new(left), Box::new(this.ty()?))
                } else if this.eat(LexemeKind::DoubleArrow) {
                    TypeKind::Qualified(Box::new(left), Box::new(this.ty()?))
                } else {
                    return Ok(left);
                }
            };
            Ok(TypeExpr { span: this.since(first), kind })
        })
    }

    /// A type where it may have a kind without parentheses of its own.
    pub(super) fn kinded_type(&mut self) -> Parsed<TypeExpr> {
        let ty = self.ty()?;
        Ok(match self.behind(LexemeKind::DoubleColon, Self::ty)? {
            Some(kind) => TypeExpr { span: self.since(ty.span), kind: TypeKind::Kinded(Box::new(ty), Box::new(kind)) },
            None => ty,
        })
    }

    /// Moves past `%m`, if that is here.
    pub(super) fn multiplicity(&mut self) -> Parsed<bool> {
        Ok(self.behind(LexemeKind::Prefix(Prefix::Multiplicity), Self::atomic_type)?.is_some())
    }

    /// A linear arrow counts as a plain one.
    pub(super) fn eat_function_arrow(&mut self) -> Parsed<bool> {
        if self.multiplicity()? {
            return self.expect(LexemeKind::Arrow).map(|_| true);
        }
        Ok(self.eat(LexemeKind::Arrow) || self.eat_word("⊸"))
    }

    pub(super) fn forall(&mut self) -> Parsed<Option<Vec<TypeBinder>>> {
        if !matches!(self.text(), "forall" | "∀") {
            return Ok(None);
        }
        self.advance();
        let mut binders = Vec::new();
        while !self.eat_word(".") && !self.eat(LexemeKind::Arrow) {
            let first = self.here();
            binders.push(match self.peek() {
                LexemeKind::OpenBrace => {
                    let binder = binder_of(self.in_braces(Self::kinded_type)?)?;
                    TypeBinder { span: self.since(first), inferred: true, ..binder }
                }
                _ => binder_of(self.atomic_type()?)?,
            });
        }
        Ok(Some(binders))
    }

    /// What stands before `=>`, if that comes before any token that `ends` the search.
    pub(super) fn context(&mut self, ends: impl Fn(LexemeKind) -> bool) -> Parsed<Option<TypeExpr>> {
        if !self.comes_first(LexemeKind::DoubleArrow, ends) {
            return Ok(None);
        }
        let context = self.type_chain()?;
        self.expect(LexemeKind::DoubleArrow).map(|_| Some(context))
    }

    pub(super) fn type_chain(&mut self) -> Parsed<TypeExpr> {
        let (first, mut items, mut row) = (self.here(), Vec::new(), self.start_row());
        loop {
            let operand = self.applied_type()?;
            let operator = self.type_operator();
            if operator.is_none() && items.is_empty() {
                return self.end_row(row).map(|()| operand);
            }
            items.push(ChainItem::Operand(operand));
            let Some(operator) = operator else { break };
            items.push(ChainItem::Operator(operator));
            self.extend_row(&mut row)?;
        }
        self.end_row(row)?;
        Ok(TypeExpr { span: self.since(first), kind: TypeKind::Chain(items) })
    }

    fn type_operator(&mut self) -> Option<TypeExpr> {
        let first = self.here();
        let kind = match self.peek() {
            LexemeKind::Tick if self.operator_at(self.at + 1).is_some() => {
                self.advance();
                TypeKind::Promoted(self.operator()?)
            }
            LexemeKind::Prefix(Prefix::Lazy) => named(self.token_as_name(false)),
            LexemeKind::Operator if self.text() == "⊸" => return None,
            _ => named(self.operator()?),
        };
        Some(TypeExpr { span: self.since(first), kind })
    }

    pub(super) fn applied_type(&mut self) -> Parsed<TypeExpr> {
        let mut row = self.start_row();
        let mut function = self.atomic_type()?;
        loop {
            if let Some(kind) = self.behind(LexemeKind::Prefix(Prefix::TypeArgument), Self::atomic_type)? {
                function = build::kind_application(function, kind, self.is_at_atomic_type());
            } else if self.is_at_atomic_type() {
                let argument = Box::new(self.atomic_type()?);
                function =
                    TypeExpr { span: self.since(function.span), kind: TypeKind::App(Box::new(function), argument) };
                self.extend_row(&mut row)?;
            } else {
                return self.end_row(row).map(|()| function);
            }
        }
    }

    pub(super) fn is_at_atomic_type(&self) -> bool {
        use LexemeKind::*;
        match self.peek() {
            Variable | Constructor | Literal(_) | OpenParen | OpenBracket | Underscore | QuasiQuote => true,
            Prefix(prefix) => prefix == self::Prefix::Splice,
            Tick => self.operator_at(self.at + 1).is_none(),
            Operator => self.has(Extension::StarIsType) && is_star(self.text()),
            _ => false,
        }
    }

    pub(super) fn atomic_type(&mut self) -> Parsed<TypeExpr> {
        let first = self.here();
        let kind = match self.peek() {
            LexemeKind::Variable | LexemeKind::Constructor => named(self.token_as_name(false)),
            LexemeKind::OpenParen => self.parenthesised_type()?,
            LexemeKind::OpenBracket if self.ahead(1) == LexemeKind::CloseBracket => {
                TypeKind::Con(self.built_in_name("[]"))
            }
            LexemeKind::OpenBracket => match self.types_in_brackets(LexemeKind::CloseBracket)? {
                mut one if one.len() == 1 => TypeKind::List(Box::new(one.remove(0))),
                elements => TypeKind::PromotedList(elements),
            },
            LexemeKind::Tick => {
                self.advance();
                self.promoted()?
            }
            kind => {
                let simple = match kind {
                    LexemeKind::Literal(_) => TypeKind::Literal(intern(self.text())),
                    LexemeKind::Underscore => TypeKind::Wildcard,
                    LexemeKind::Operator if is_star(self.text()) => TypeKind::Star,
                    LexemeKind::QuasiQuote | LexemeKind::Prefix(Prefix::Splice) => TypeKind::Unsupported(SPLICE),
                    _ => return Err(self.unexpected()),
                };
                self.eat(LexemeKind::Prefix(Prefix::Splice));
                self.skip_operand().map(|()| simple)?
            }
        };
        Ok(TypeExpr { span: self.since(first), kind })
    }

    fn parenthesised_type(&mut self) -> Parsed<TypeKind> {
        let inside = self.ahead(1);
        let is_star = self.has(Extension::StarIsType) && is_star(self.text_ahead(1));
        if self.is_at_unboxed() {
            let first = self.here();
            let Some((head, parts)) = self.unboxed(Self::kinded_type) else {
                return Ok(TypeKind::Unsupported(UNBOXED));
            };
            let apply = |kind, part| TypeKind::App(Box::new(TypeExpr { span: first, kind }), Box::new(part));
            return Ok(parts.into_iter().fold(TypeKind::Con(head), apply));
        }
        if self.ahead(2) == LexemeKind::CloseParen && (inside == LexemeKind::Arrow || inside.is_symbol() && !is_star) {
            return Ok(TypeKind::Con(self.token_as_name(true)));
        }
        if let Some(name) = self.tuple_name() {
            return Ok(TypeKind::Con(name));
        }
        Ok(match self.types_in_brackets(LexemeKind::CloseParen)? {
            mut one if one.len() == 1 => TypeKind::Paren(Box::new(one.remove(0))),
            components => TypeKind::Tuple(components),
        })
    }

    fn promoted(&mut self) -> Parsed<TypeKind> {
        if let Some(name) = self.tuple_name() {
            return Ok(TypeKind::Promoted(name));
        }
        Ok(match self.peek() {
            LexemeKind::OpenBracket => TypeKind::PromotedList(self.types_in_brackets(LexemeKind::CloseBracket)?),
            LexemeKind::OpenParen if self.name_ahead().is_none() => {
                TypeKind::PromotedTuple(self.types_in_brackets(LexemeKind::CloseParen)?)
            }
            _ => TypeKind::Promoted(self.name()?),
        })
    }

    fn types_in_brackets(&mut self, close: LexemeKind) -> Parsed<Vec<TypeExpr>> {
        self.advance();
        self.listed(close, Self::kinded_type)
    }

    pub(super) fn type_head(&mut self) -> Parsed<TypeHead> {
        head_of(self.type_chain()?)
    }
}
