//! From an expression to a typed term.

use super::classes::num;
use super::{Elaborator, ill_typed};
use crate::diagnostic::{Code, Diagnostic, Place, Result, Span};
use crate::hs::Precedence;
use crate::mappable::arguments::plain_right_side;
use crate::mappable::bounded::{LEVEL, resolve, unify};
use crate::mappable::report::Naming;
use crate::mappable::term::{Term, TermForm, characters};
use crate::project::ProjectModule;
use crate::source::Source;
use crate::syntax::{Expr, ExprKind, Fields, Ident, Literal, Name, Namespace, Pat, PatKind, Referent, builtin};
use crate::types::{Type, ValueDefinition};

/// Named values are written out, and each can double the term.
const MAX_PARTS: usize = 200_000;

impl Elaborator<'_> {
    pub fn term(&mut self, source: &Source, expr: &Expr) -> Result<Term> {
        self.applied(source, expr, expr, Vec::new())
    }

    /// `head` applied to `arguments`, which is what `whole` comes to.
    fn applied<'e>(
        &mut self,
        source: &Source,
        whole: &Expr,
        head: &'e Expr,
        mut arguments: Vec<&'e Expr>,
    ) -> Result<Term> {
        let place = source.place(whole.span);
        if self.parts > MAX_PARTS {
            let error = Diagnostic::new(Code::Limit, format!("the term has more than {MAX_PARTS} parts"));
            return Err(error.at_place(&place, ""));
        }
        let mut continue_with = |this: &mut Self, head, first: &[&'e Expr]| {
            arguments.splice(0..0, first.iter().copied());
            this.applied(source, whole, head, std::mem::take(&mut arguments))
        };
        let function = match &head.kind {
            ExprKind::Paren(inner) if std::ptr::eq(whole, head) => return self.term(source, inner),
            ExprKind::Paren(inner) => return continue_with(self, inner, &[]),
            ExprKind::App(function, argument) => return continue_with(self, function, &[argument]),
            ExprKind::Infix { left, operator, right } => {
                let is_dollar = operator.as_name().and_then(Ident::global).is_some_and(|name| name.is("GHC.Base", "$"));
                return if is_dollar {
                    continue_with(self, left, &[right])
                } else {
                    continue_with(self, operator, &[left, right])
                };
            }
            ExprKind::LeftSection { left, operator } => return continue_with(self, operator, &[left]),
            ExprKind::Name(ident) => match ident.global().and_then(|name| self.project.constructor(name)) {
                Some(constructor) if constructor.fields.len() == arguments.len() => {
                    let arguments = self.terms(source, arguments)?;
                    return self.constructed(constructor.name, arguments, &place);
                }
                _ => self.variable(source, head, ident)?,
            },
            _ => self.unapplied(source, head)?,
        };
        if arguments.is_empty() {
            return Ok(function);
        }
        let arguments = self.terms(source, arguments)?;
        let ty = self.result_type(&function.ty, &arguments, &function.place)?;
        Ok(self.opaque(source, whole, ty))
    }

    fn terms<'e>(&mut self, source: &Source, expressions: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Term>> {
        expressions.into_iter().map(|expression| self.term(source, expression)).collect()
    }

    fn unapplied(&mut self, source: &Source, expr: &Expr) -> Result<Term> {
        let place = source.place(expr.span);
        let base = |name| Type::Con(Name::new("GHC.Types", name));
        let ty = match &expr.kind {
            ExprKind::Literal(Literal::Integer) => self.instance_of(num(), &place),
            ExprKind::Literal(Literal::Fraction) => self.instance_of(Name::new("GHC.Real", "Fractional"), &place),
            ExprKind::Literal(Literal::Char) => base("Char"),
            ExprKind::Literal(Literal::String) => {
                let element = |text| self.part(base("Char"), &place, TermForm::Opaque(text, Precedence::Argument));
                let elements = characters(source.slice(expr.span)).into_iter().map(element).collect();
                return self.list(elements, base("Char"), &place);
            }
            ExprKind::List(elements) => {
                let (elements, element) = (self.terms(source, elements)?, self.metas.fresh(LEVEL));
                return self.list(elements, element, &place);
            }
            ExprKind::Tuple(components) if components.iter().all(Option::is_some) => {
                let components = self.terms(source, components.iter().flatten())?;
                return self.constructed(builtin::tuple(components.len()), components, &place);
            }
            ExprKind::Record(head, fields) if head.as_constructor().is_some() => {
                return self.record(source, head, fields, &place);
            }
            ExprKind::Typed(inner, written) => {
                let converter = self.project.converter(self.current_module())?;
                let annotation =
                    converter.signature(written, |_| false).map_err(|error| error.in_file(&source.file))?;
                let (term, annotation) = (self.term(source, inner)?, self.instantiate(&annotation, &place)?);
                self.expect(&annotation, &term.ty, &term.place)?;
                return Ok(term);
            }
            ExprKind::Negate(operand) => {
                let number = self.instance_of(num(), &place);
                self.check_each(source, [&**operand], number)?
            }
            ExprKind::Sequence(bounds) => {
                let element = self.instance_of(Name::new("GHC.Enum", "Enum"), &place);
                Type::list(self.check_each(source, bounds, element)?)
            }
            ExprKind::If(parts) => {
                self.check_each(source, &parts[..1], base("Bool"))?;
                let result = self.metas.fresh(LEVEL);
                self.check_each(source, &parts[1..], result)?
            }
            ExprKind::RightSection { operator, right } => {
                let (left, operator) = (self.metas.fresh(LEVEL), self.term(source, operator)?);
                let arguments = [self.opaque(source, expr, left.clone()), self.term(source, right)?];
                Type::function(left, self.result_type(&operator.ty, &arguments, &operator.place)?)
            }
            ExprKind::Lambda(clause) if clause.rhs.branches.len() == 1 => {
                let parameters = clause.patterns.iter().map(|pattern| self.pattern(source, pattern));
                let parameters = parameters.collect::<Result<Vec<_>>>()?;
                Type::curried(parameters.into_iter(), self.term(source, &clause.rhs.branches[0].body)?.ty)
            }
            _ => return Err(too_rich(source, expr.span)),
        };
        Ok(self.opaque(source, expr, ty))
    }

    fn pattern(&mut self, source: &Source, pattern: &Pat) -> Result<Type> {
        match &pattern.kind {
            PatKind::Paren(inner) => self.pattern(source, inner),
            PatKind::Wildcard => Ok(self.metas.fresh(LEVEL)),
            PatKind::Var(Ident { target: Referent::Local(id), .. }) => {
                let ty = self.metas.fresh(LEVEL);
                self.locals.insert(*id, ty.clone());
                Ok(ty)
            }
            PatKind::Tuple(parts) => {
                Ok(Type::tuple(parts.iter().map(|part| self.pattern(source, part)).collect::<Result<_>>()?))
            }
            _ => Err(too_rich(source, pattern.span)),
        }
    }

    fn variable(&mut self, source: &Source, expr: &Expr, ident: &Ident) -> Result<Term> {
        let place = source.place(expr.span);
        let name = match ident.target {
            Referent::Global(name) => name,
            Referent::Local(id) => {
                let ty = self.locals.get(&id).cloned().ok_or_else(|| too_rich(source, expr.span))?;
                return Ok(self.opaque(source, expr, ty));
            }
            Referent::Unknown => return Err(self.not_in_scope(ident, &place)),
        };
        let declared = match self.project.value(name)? {
            ValueDefinition::Typed(ty) | ValueDefinition::PatternSynonym(Some(ty)) => Some(ty),
            ValueDefinition::Constructor(constructor) => Some(constructor.signature()),
            ValueDefinition::Field(constructor) => constructor.field_index(name.base).map(|position| {
                constructor.close(Type::function(constructor.result.clone(), constructor.fields[position].ty.clone()))
            }),
            ValueDefinition::Unsigned | ValueDefinition::PatternSynonym(None) => None,
        };
        let Some(declared) = declared else {
            let error = Diagnostic::new(Code::Unsupported, format!("the type of `{name}` is not known"));
            return self.unfolded(name)?.ok_or_else(|| error.at_place(&place, "").help("give it a signature"));
        };
        let ty = self.instantiate(&declared, &place)?;
        // With a signature to go by, a definition that cannot be read only makes the value opaque.
        let before = (self.metas.snapshot(), self.wanted.len());
        match self.unfolded(name) {
            Ok(Some(term)) if unify(&mut self.metas, &term.ty, &ty)? => return Ok(term),
            Err(error) if error.code == Code::Limit => return Err(error),
            _ => {}
        }
        self.metas.roll_back(before.0);
        self.wanted.truncate(before.1);
        Ok(self.opaque(source, expr, ty))
    }

    /// The definition of a top-level value of the project, if it is a plain one and not recursive.
    fn unfolded(&mut self, name: Name) -> Result<Option<Term>> {
        let Some(home) = self.project.home_of(name).filter(|_| !self.unfolding.contains(&name)) else {
            return Ok(None);
        };
        let decls = self.project.resolved(home)?;
        let mut definitions = home.declarations_of(Namespace::Value, name.base).iter().map(|&at| &decls[at]);
        let Some(body) = definitions.find_map(plain_right_side) else { return Ok(None) };
        let outer = std::mem::take(&mut self.locals);
        self.unfolding.push(name);
        let term = self.term(&home.source, body);
        self.unfolding.pop();
        self.locals = outer;
        Ok(Some(term?).map(|term| match term.form {
            TermForm::Opaque(..) => Term { form: TermForm::Opaque(name.to_string(), Precedence::Argument), ..term },
            TermForm::Constructed(..) => term,
        }))
    }

    fn record(&mut self, source: &Source, head: &Expr, fields: &Fields<Expr>, place: &Place) -> Result<Term> {
        let Some(ident) = head.as_constructor() else { return Err(too_rich(source, head.span)) };
        let constructor = ident.global().and_then(|name| self.project.constructor(name));
        let constructor = constructor.ok_or_else(|| self.not_in_scope(ident, &source.place(head.span)))?;
        let value_of = |label| fields.fields.iter().find(|field| Some(field.name.base) == label);
        let values: Option<Vec<&Expr>> = constructor.fields.iter().map(|f| Some(&value_of(f.label)?.value)).collect();
        let values = values.filter(|values| values.len() == fields.fields.len());
        let values = values.ok_or_else(|| ill_typed(place, format!("this must give each field of `{ident}` once")))?;
        let arguments = self.terms(source, values)?;
        self.constructed(constructor.name, arguments, place)
    }

    fn list(&mut self, elements: Vec<Term>, element: Type, place: &Place) -> Result<Term> {
        elements.iter().try_for_each(|each| self.expect(&element, &each.ty, &each.place))?;
        let nil = self.constructed(builtin::list(), Vec::new(), place)?;
        self.expect(&Type::list(element), &nil.ty, place)?;
        elements.into_iter().try_rfold(nil, |tail, head| self.constructed(builtin::cons(), vec![head, tail], place))
    }

    fn constructed(&mut self, name: Name, arguments: Vec<Term>, place: &Place) -> Result<Term> {
        let constructor = self.project.constructor(name);
        let constructor = constructor.ok_or_else(|| ill_typed(place, format!("`{name}` is no constructor")))?;
        let ty = self.instantiate(&constructor.signature(), place)?;
        let ty = self.result_type(&ty, &arguments, place)?;
        Ok(self.part(ty, place, TermForm::Constructed(constructor, arguments)))
    }

    fn result_type(&mut self, function: &Type, arguments: &[Term], place: &Place) -> Result<Type> {
        let mut ty = function.clone();
        for argument in arguments {
            let (parameter, result) = (self.metas.fresh(LEVEL), self.metas.fresh(LEVEL));
            if !unify(&mut self.metas, &Type::function(parameter.clone(), result.clone()), &ty)? {
                let whole = Naming::default().apply(&resolve(&self.metas, function)?);
                return Err(ill_typed(&argument.place, "this is one argument too many".to_owned())
                    .at_place(place, format!("this has the type `{whole}`")));
            }
            self.expect(&parameter, &argument.ty, &argument.place)?;
            ty = self.instantiate(&resolve(&self.metas, &result)?, place)?;
        }
        Ok(ty)
    }

    fn check_each<'e>(&mut self, source: &Source, parts: impl IntoIterator<Item = &'e Expr>, ty: Type) -> Result<Type> {
        self.terms(source, parts)?.iter().try_for_each(|part| self.expect(&ty, &part.ty, &part.place))?;
        Ok(ty)
    }

    fn instance_of(&mut self, class: Name, place: &Place) -> Type {
        let ty = self.metas.fresh(LEVEL);
        self.wanted.push((Type::app(Type::Con(class), ty.clone()), place.clone()));
        ty
    }

    fn opaque(&mut self, source: &Source, expr: &Expr, ty: Type) -> Term {
        let text = source.slice(expr.span).lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let tightness = if expr.is_atomic() { Precedence::Argument } else { Precedence::Top };
        self.part(ty, &source.place(expr.span), TermForm::Opaque(text, tightness))
    }

    fn part(&mut self, ty: Type, place: &Place, form: TermForm) -> Term {
        self.parts += 1;
        Term { id: self.parts, ty, place: place.clone(), form }
    }

    /// The module that the expression at hand is written in.
    fn current_module(&self) -> &ProjectModule {
        self.unfolding.last().and_then(|&name| self.project.home_of(name)).unwrap_or(self.module)
    }

    fn not_in_scope(&self, ident: &Ident, place: &Place) -> Diagnostic {
        let message = format!("`{ident}` is not in scope in `{}`", self.current_module().outline.name);
        Diagnostic::new(Code::NotInScope, message).at_place(place, "")
    }
}

fn too_rich(source: &Source, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, "this kind of expression is not supported in a term")
        .at_place(&source.place(span), "")
        .help("bind it at the top level of the module, with a signature, and use its name")
}
