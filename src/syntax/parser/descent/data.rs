//! `data` and `newtype`, in both syntaxes.

use super::{LexemeKind, Parsed, Parser, Prefix, Unreadable, build};
use crate::syntax::{ConstructorDecl, DataDecl, FieldDecl, Strategy, TypeExpr};

impl Parser<'_> {
    /// What follows the keywords.
    pub(super) fn data(&mut self, is_newtype: bool, is_instance: bool) -> Parsed<DataDecl> {
        self.forall()?;
        let context = self.context(|kind| {
            matches!(kind, LexemeKind::Equals | LexemeKind::Where | LexemeKind::DoubleColon | LexemeKind::Deriving)
        })?;
        let (head, instance_of) = build::data_head(self.type_chain()?, is_instance)?;
        let kind = self.behind(LexemeKind::DoubleColon, Self::ty)?;
        let gadt_where = self.expect(LexemeKind::Where).ok();
        let constructors = match gadt_where {
            Some(_) => self.block(Self::gadt_constructor)?,
            None => self
                .behind(LexemeKind::Equals, |this| this.separated(LexemeKind::Bar, Self::constructor))?
                .unwrap_or_default(),
        };
        let (mut deriving, first_clause) = (Vec::new(), (self.peek() == LexemeKind::Deriving).then(|| self.here()));
        while self.eat(LexemeKind::Deriving) {
            let (before, classes) = (self.deriving_strategy()?, self.atomic_type()?);
            deriving.extend(build::derived(&classes, self.deriving_strategy()?.or(before)));
        }
        let deriving_span = first_clause.map(|first| self.since(first));
        Ok(DataDecl { is_newtype, context, head, instance_of, kind, gadt_where, constructors, deriving, deriving_span })
    }

    pub(super) fn deriving_strategy(&mut self) -> Parsed<Option<Strategy>> {
        if self.eat_word("via") {
            return Ok(Some(Strategy::Via(self.kinded_type()?)));
        }
        let strategy = build::strategy(self.text());
        self.at += usize::from(strategy.is_some());
        Ok(strategy)
    }

    /// A constructor with its `forall` and context, and nothing else yet.
    fn quantified_constructor(&mut self, ends_context: impl Fn(LexemeKind) -> bool) -> Parsed<ConstructorDecl> {
        Ok(build::bare_constructor(self.here(), self.forall()?, self.context(ends_context)?))
    }

    fn constructor(&mut self) -> Parsed<ConstructorDecl> {
        let is_beyond = |kind| matches!(kind, LexemeKind::Bar | LexemeKind::Deriving | LexemeKind::OpenBrace);
        let mut constructor = self.quantified_constructor(is_beyond)?;
        let mut own = self.outermost().take_while(|&(_, kind)| !is_beyond(kind));
        constructor.is_infix =
            own.any(|(index, _)| matches!(self.operator_at(index), Some((LexemeKind::ConstructorOperator, _))));
        drop(own);
        if constructor.is_infix {
            constructor.fields.push(self.field(Self::applied_type)?);
            constructor.names.push(self.operator().ok_or_else(|| self.unexpected())?);
            constructor.fields.push(self.field(Self::applied_type)?);
        } else {
            let name = self.name()?;
            if !name.is_constructor() {
                return Err(Unreadable::At(name.span));
            }
            constructor.names.push(name);
            self.record_fields(&mut constructor)?;
            while constructor.braces.is_none() && (self.is_at_atomic_type() || self.is_at_strictness()) {
                constructor.fields.push(self.field(Self::atomic_type)?);
            }
        }
        Ok(ConstructorDecl { span: self.since(constructor.span), ..constructor })
    }

    fn gadt_constructor(&mut self) -> Parsed<ConstructorDecl> {
        let (first, names) = (self.here(), self.separated(LexemeKind::Comma, Self::name)?);
        if let Some(variable) = names.iter().find(|name| !name.is_constructor()) {
            return Err(Unreadable::At(variable.span));
        }
        self.expect(LexemeKind::DoubleColon)?;
        let mut constructor =
            self.quantified_constructor(|kind| matches!(kind, LexemeKind::Arrow | LexemeKind::Deriving))?;
        self.record_fields(&mut constructor)?;
        if constructor.braces.is_some() {
            self.expect(LexemeKind::Arrow)?;
        }
        let mut last = self.field(Self::type_chain)?;
        while self.eat_function_arrow()? {
            constructor.fields.push(std::mem::replace(&mut last, self.field(Self::type_chain)?));
        }
        // A strictness mark goes on an atom.
        if let Some(marked) = constructor
            .fields
            .iter()
            .find(|field| field.names.is_empty() && field.span != field.ty.span && !field.ty.is_atomic())
        {
            return Err(Unreadable::At(marked.span));
        }
        Ok(build::with_result(ConstructorDecl { span: self.since(first), names, ..constructor }, last.ty))
    }

    /// Reads the braces here, if there are any.
    fn record_fields(&mut self, constructor: &mut ConstructorDecl) -> Parsed<()> {
        let field = |this: &mut Self| {
            let names = this.separated(LexemeKind::Comma, Self::name)?;
            this.multiplicity()?;
            this.expect(LexemeKind::DoubleColon)?;
            Ok(FieldDecl { names, ..this.field(Self::ty)? })
        };
        if self.peek() == LexemeKind::OpenBrace {
            let first = self.here();
            constructor.fields = self.in_braces(|this| match this.peek() {
                LexemeKind::CloseBrace => Ok(Vec::new()),
                _ => this.separated(LexemeKind::Comma, field),
            })?;
            constructor.braces = Some(self.since(first));
        }
        Ok(())
    }

    /// Compilers before GHC 9 allow a space after the `!`.
    fn is_at_strictness(&self) -> bool {
        self.peek() == LexemeKind::Prefix(Prefix::Lazy) || self.text() == "!"
    }

    fn field(&mut self, ty: fn(&mut Self) -> Parsed<TypeExpr>) -> Parsed<FieldDecl> {
        let (first, is_strict) = (self.here(), self.text() == "!");
        self.at += usize::from(self.is_at_strictness());
        let ty = ty(self)?;
        Ok(FieldDecl { names: Vec::new(), span: self.since(first), is_strict, ty })
    }
}
