//! The declarations that stand at the top level, in a class or in an instance.

use std::sync::Arc;

use super::build::{self, FOREIGN_EXPORT, ROLE_ANNOTATION};
use super::{LexemeKind, Parsed, Parser, Unreadable};
use crate::source::{Extension, Word, intern};
use crate::syntax::*;

impl Parser<'_> {
    pub(super) fn top_level(&mut self) -> Parsed<DeclKind> {
        let keyword = self.peek();
        match keyword {
            LexemeKind::Data | LexemeKind::Newtype | LexemeKind::Type | LexemeKind::Class | LexemeKind::Instance => {
                self.advance()
            }
            LexemeKind::Deriving | LexemeKind::Default | LexemeKind::Foreign => self.advance(),
            _ if self.has(Extension::PatternSynonyms) && self.eat_word("pattern") => return self.pattern_synonym(),
            _ => return self.binding_or_splice(),
        };
        Ok(match keyword {
            LexemeKind::Data if self.eat_word("family") => self.family(true)?,
            LexemeKind::Data | LexemeKind::Newtype => {
                let is_instance = self.eat(LexemeKind::Instance);
                DeclKind::Data(Arc::new(self.data(keyword == LexemeKind::Newtype, is_instance)?))
            }
            LexemeKind::Type => self.type_declaration()?,
            LexemeKind::Class => DeclKind::Class(Box::new(self.class()?)),
            LexemeKind::Instance => {
                let (ty, members) = (self.ty()?, self.members(Self::instance_member)?);
                DeclKind::Instance(Box::new(InstanceDecl { ty, members, is_derived: false, strategy: None }))
            }
            LexemeKind::Deriving => {
                let strategy = self.deriving_strategy()?;
                self.expect(LexemeKind::Instance)?;
                DeclKind::Instance(Box::new(InstanceDecl {
                    ty: self.ty()?,
                    members: Vec::new(),
                    is_derived: true,
                    strategy,
                }))
            }
            LexemeKind::Default => {
                self.expect(LexemeKind::OpenParen)?;
                DeclKind::Default(self.listed(LexemeKind::CloseParen, Self::ty)?)
            }
            _ => self.foreign()?,
        })
    }

    /// With Template Haskell, any expression is a declaration.
    fn binding_or_splice(&mut self) -> Parsed<DeclKind> {
        let mut as_splice = *self;
        let binding = self.binding();
        let allows_splice = self.has(Extension::TemplateHaskell) || self.has(Extension::QuasiQuotes);
        if matches!(binding, Err(Unreadable::At(_)))
            && allows_splice
            && as_splice.chain().is_ok()
            && as_splice.is_between_items()
        {
            *self = as_splice;
            return Ok(DeclKind::Unsupported(SPLICE));
        }
        binding
    }

    fn type_declaration(&mut self) -> Parsed<DeclKind> {
        if self.eat_word("family") {
            return self.family(false);
        }
        if self.eat(LexemeKind::Instance) {
            return self.family_instance();
        }
        if self.eat_word("role") {
            return self.applied_type().map(|_| DeclKind::Unsupported(ROLE_ANNOTATION));
        }
        if self.eat(LexemeKind::Data) {
            return Ok(DeclKind::Data(Arc::new(self.data(false, false)?)));
        }
        let head = self.type_head()?;
        if self.eat(LexemeKind::DoubleColon) {
            return Ok(DeclKind::KindSignature(head.name, self.kinded_type()?));
        }
        self.expect(LexemeKind::Equals)?;
        Ok(DeclKind::Synonym(head, self.kinded_type()?))
    }

    fn family(&mut self, is_data: bool) -> Parsed<DeclKind> {
        let head = self.type_head()?;
        let kind = self.behind(LexemeKind::DoubleColon, Self::ty)?;
        // The name of the result, and what it determines.
        let kind =
            self.behind(LexemeKind::Equals, Self::atomic_type)?.as_ref().and_then(build::kind_of_result).or(kind);
        let (_, injective) = self.behind(LexemeKind::Bar, Self::dependency)?.unwrap_or_default();
        let equations = self.behind(LexemeKind::Where, |this| match (this.peek(), this.ahead(1)) {
            // A boot file leaves them out.
            (LexemeKind::DotDot, _) | (LexemeKind::OpenBrace, LexemeKind::DotDot) => {
                this.skip_operand().map(|()| Vec::new())
            }
            _ => this.block(Self::family_equation),
        })?;
        Ok(DeclKind::Family(Box::new(FamilyDecl { head, is_data, kind, injective, equations })))
    }

    fn family_instance(&mut self) -> Parsed<DeclKind> {
        Ok(DeclKind::FamilyInstance(Box::new(self.family_equation()?)))
    }

    fn family_equation(&mut self) -> Parsed<FamilyEquation> {
        self.forall()?;
        let left = self.type_chain()?;
        self.expect(LexemeKind::Equals)?;
        Ok(FamilyEquation { left, right: self.kinded_type()? })
    }

    fn class(&mut self) -> Parsed<ClassDecl> {
        let context = self.context(|kind| kind == LexemeKind::Where)?;
        let head = self.type_head()?;
        let dependencies = self.behind(LexemeKind::Bar, |this| this.separated(LexemeKind::Comma, Self::dependency))?;
        let members = self.members(Self::class_member)?;
        Ok(ClassDecl { context, head, dependencies: dependencies.unwrap_or_default(), members })
    }

    fn dependency(&mut self) -> Parsed<(Vec<Word>, Vec<Word>)> {
        let variables = |this: &mut Self| {
            std::iter::from_fn(|| {
                (this.peek() == LexemeKind::Variable).then(|| intern(this.source.slice(this.advance())))
            })
            .collect()
        };
        let determining = variables(self);
        self.expect(LexemeKind::Arrow)?;
        Ok((determining, variables(self)))
    }

    fn members(&mut self, member: fn(&mut Self) -> Parsed<DeclKind>) -> Parsed<Vec<Decl>> {
        Ok(self.behind(LexemeKind::Where, |this| this.decls(member))?.unwrap_or_default())
    }

    fn class_member(&mut self) -> Parsed<DeclKind> {
        if self.eat(LexemeKind::Default) {
            return self.signature().map(|(names, ty)| DeclKind::DefaultSignature(names, ty));
        }
        if self.eat(LexemeKind::Data) {
            self.eat_word("family");
            return self.family(true);
        }
        if !self.eat(LexemeKind::Type) {
            return self.binding();
        }
        // `type F a = b` gives a default, and `type F a = b | b -> a` declares an injective family.
        let is_default = self.comes_first(LexemeKind::Equals, |kind| kind == LexemeKind::DoubleColon)
            && !self.comes_first(LexemeKind::Bar, |_| false);
        if self.eat_word("family") || !self.eat(LexemeKind::Instance) && !is_default {
            return self.family(false);
        }
        self.family_instance()
    }

    fn instance_member(&mut self) -> Parsed<DeclKind> {
        let keyword = self.peek();
        if !matches!(keyword, LexemeKind::Type | LexemeKind::Data | LexemeKind::Newtype) {
            return self.binding();
        }
        self.advance();
        self.eat(LexemeKind::Instance);
        match keyword {
            LexemeKind::Type => self.family_instance(),
            _ => Ok(DeclKind::Data(Arc::new(self.data(keyword == LexemeKind::Newtype, true)?))),
        }
    }

    fn foreign(&mut self) -> Parsed<DeclKind> {
        let is_import = self.peek() == LexemeKind::Import;
        // The calling convention, the safety and the entity say nothing about types.
        while !self.is_at_signature() {
            self.skip_operand()?;
        }
        let name = self.name()?;
        self.expect(LexemeKind::DoubleColon)?;
        let ty = self.ty()?;
        Ok(if is_import { DeclKind::Foreign(name, ty) } else { DeclKind::Unsupported(FOREIGN_EXPORT) })
    }

    fn pattern_synonym(&mut self) -> Parsed<DeclKind> {
        if self
            .name_ahead()
            .is_some_and(|(_, length)| matches!(self.ahead(length), LexemeKind::DoubleColon | LexemeKind::Comma))
        {
            return self.signature().map(|(names, ty)| DeclKind::PatternSignature(names, ty));
        }
        let head = self.pattern_chain()?;
        let is_implicitly_bidirectional = self.eat(LexemeKind::Equals);
        if !is_implicitly_bidirectional {
            self.expect(LexemeKind::LeftArrow)?;
        }
        let pattern = self.pattern()?;
        let clause = |this: &mut Self| Ok((this.pattern_chain()?, this.rhs(LexemeKind::Equals)?));
        let builder = self.behind(LexemeKind::Where, |this| this.block(clause))?;
        build::pattern_synonym(&head, pattern, is_implicitly_bidirectional, builder.unwrap_or_default())
    }
}
