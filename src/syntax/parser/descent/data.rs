//! `data` and `newtype`, in both syntaxes.

use super::ty::head_of;
use super::{Kind, Parsed, Parser, Prefix, Unreadable};
use crate::syntax::{ConstructorDecl, DataDecl, Derived, FieldDecl, Strategy, TypeExpr, TypeHead, TypeKind};

impl Parser<'_> {
    /// What follows the keywords.
    pub(super) fn data(&mut self, is_newtype: bool, is_instance: bool) -> Parsed<DataDecl> {
        self.forall()?;
        let context =
            self.context(|kind| matches!(kind, Kind::Equals | Kind::Where | Kind::DoubleColon | Kind::Deriving))?;
        let written = self.type_chain()?;
        let (head, instance_of) = match written.spine().0 {
            _ if !is_instance => (head_of(written)?, None),
            &TypeExpr { kind: TypeKind::Con(name), .. } => {
                (TypeHead { span: written.span, name, parameters: Vec::new() }, Some(written))
            }
            other => return Err(Unreadable::At(other.span)),
        };
        let kind = self.behind(Kind::DoubleColon, Self::ty)?;
        let gadt_where = self.expect(Kind::Where).ok();
        let constructors = match gadt_where {
            Some(_) => self.block(Self::gadt_constructor)?,
            None => self.behind(Kind::Equals, |this| this.separated(Kind::Bar, Self::constructor))?.unwrap_or_default(),
        };
        let (mut deriving, first_clause) = (Vec::new(), (self.peek() == Kind::Deriving).then(|| self.here()));
        while self.eat(Kind::Deriving) {
            let (before, classes) = (self.deriving_strategy()?, self.atomic_type()?);
            let strategy = self.deriving_strategy()?.or(before);
            for class in classes.constraints() {
                deriving.push(Derived { class: class.clone(), strategy: strategy.clone() });
            }
        }
        let deriving_span = first_clause.map(|first| self.since(first));
        Ok(DataDecl { is_newtype, context, head, instance_of, kind, gadt_where, constructors, deriving, deriving_span })
    }

    pub(super) fn deriving_strategy(&mut self) -> Parsed<Option<Strategy>> {
        if self.eat_word("via") {
            return Ok(Some(Strategy::Via(self.kinded_type()?)));
        }
        let strategy = match self.text() {
            "stock" => Strategy::Stock,
            "newtype" => Strategy::Newtype,
            "anyclass" => Strategy::Anyclass,
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(strategy))
    }

    /// A constructor with its `forall` and context, and nothing else yet.
    fn quantified_constructor(&mut self, ends_context: impl Fn(Kind) -> bool) -> Parsed<ConstructorDecl> {
        Ok(ConstructorDecl {
            span: self.here(),
            names: Vec::new(),
            forall: self.forall()?,
            context: self.context(ends_context)?,
            fields: Vec::new(),
            braces: None,
            is_infix: false,
            result: None,
        })
    }

    fn constructor(&mut self) -> Parsed<ConstructorDecl> {
        let is_beyond = |kind| matches!(kind, Kind::Bar | Kind::Deriving | Kind::OpenBrace);
        let mut constructor = self.quantified_constructor(is_beyond)?;
        let mut own = self.outermost().take_while(|&(_, kind)| !is_beyond(kind));
        constructor.is_infix =
            own.any(|(index, _)| matches!(self.operator_at(index), Some((Kind::ConstructorOperator, _))));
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
        let (first, names) = (self.here(), self.separated(Kind::Comma, Self::name)?);
        if let Some(variable) = names.iter().find(|name| !name.is_constructor()) {
            return Err(Unreadable::At(variable.span));
        }
        self.expect(Kind::DoubleColon)?;
        let mut constructor = self.quantified_constructor(|kind| matches!(kind, Kind::Arrow | Kind::Deriving))?;
        self.record_fields(&mut constructor)?;
        if constructor.braces.is_some() {
            self.expect(Kind::Arrow)?;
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
        // `A -> (B -> T)` has two fields.
        let mut result = last.ty;
        while let TypeKind::Function(parameter, rest) = &result.without_parens().kind {
            let ty = TypeExpr::clone(parameter);
            constructor.fields.push(FieldDecl { names: Vec::new(), span: ty.span, is_strict: false, ty });
            result = TypeExpr::clone(rest);
        }
        constructor.fields.shrink_to_fit();
        Ok(ConstructorDecl { span: self.since(first), names, result: Some(result), ..constructor })
    }

    /// Reads the braces here, if there are any.
    fn record_fields(&mut self, constructor: &mut ConstructorDecl) -> Parsed<()> {
        let field = |this: &mut Self| {
            let names = this.separated(Kind::Comma, Self::name)?;
            this.expect(Kind::DoubleColon)?;
            Ok(FieldDecl { names, ..this.field(Self::ty)? })
        };
        if self.peek() == Kind::OpenBrace {
            let first = self.here();
            constructor.fields = self.in_braces(|this| match this.peek() {
                Kind::CloseBrace => Ok(Vec::new()),
                _ => this.separated(Kind::Comma, field),
            })?;
            constructor.braces = Some(self.since(first));
        }
        Ok(())
    }

    /// Compilers before GHC 9 allow a space after the `!`.
    fn is_at_strictness(&self) -> bool {
        self.peek() == Kind::Prefix(Prefix::Lazy) || self.text() == "!"
    }

    fn field(&mut self, ty: fn(&mut Self) -> Parsed<TypeExpr>) -> Parsed<FieldDecl> {
        let (first, is_strict) = (self.here(), self.text() == "!");
        self.at += usize::from(self.is_at_strictness());
        let ty = ty(self)?;
        Ok(FieldDecl { names: Vec::new(), span: self.since(first), is_strict, ty })
    }
}
