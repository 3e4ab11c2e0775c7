//! Checks patterns. What they bind and assume lasts until the enclosing scope ends.

use super::application::field_type;
use super::checker::{BoundName, Checker, Site, known};
use crate::diagnostic::{Code, Diagnostic, Result, unsupported};
use crate::proof::Witness;
use crate::syntax::{Ident, Literal, Name, Pat, PatKind, TypeExpr, TypeKind};
use crate::types::{Kind, Substitution, Type};

#[derive(Clone, Copy, PartialEq)]
enum Strictness {
    Strict,
    /// Under `~` or on the left of a binding. It assumes nothing, and no part of it can be moved out.
    Lazy,
}

impl<'p> Checker<'_, 'p> {
    pub fn pattern(&mut self, pattern: &'p Pat, matched: &Type) -> Result<()> {
        self.pattern_with(pattern, matched, Strictness::Strict)
    }

    pub fn lazy_pattern(&mut self, pattern: &'p Pat, matched: &Type) -> Result<()> {
        self.pattern_with(pattern, matched, Strictness::Lazy)
    }

    fn pattern_with(&mut self, pattern: &'p Pat, matched: &Type, strictness: Strictness) -> Result<()> {
        let site = if strictness == Strictness::Lazy { Site::Rigid } else { Site::Pattern(pattern.id) };
        let has_type = |this: &mut Self, ty: Type| {
            let matched = this.instantiate(matched, pattern.id, pattern.span);
            this.meet(matched, ty, site, pattern.span);
        };
        match &pattern.kind {
            PatKind::Wildcard if strictness == Strictness::Strict => {
                self.push_bound(BoundName::Wildcard(pattern.id), matched.clone())
            }
            PatKind::Wildcard => {}
            PatKind::Var(name) => self.pattern_variable(name, matched, strictness),
            PatKind::As(name, inner) => {
                self.pattern_variable(name, matched, strictness);
                self.pattern_with(inner, matched, strictness)?;
            }
            PatKind::Paren(inner) | PatKind::Bang(inner) => self.pattern_with(inner, matched, strictness)?,
            PatKind::Lazy(inner) => {
                let ty = self.fresh();
                has_type(self, ty.clone());
                self.lazy_pattern(inner, &ty)?;
            }
            PatKind::Literal(literal) => {
                let ty = self.literal(*literal, pattern.id, pattern.span)?;
                if !matches!(literal, Literal::Char) && !self.module.source.slice(pattern.span).ends_with('#') {
                    self.want(known::constraint("GHC.Classes", "Eq", &ty), pattern.id, pattern.span);
                }
                has_type(self, ty);
            }
            PatKind::Tuple(parts) => {
                let types: Vec<Type> = parts.iter().map(|_| self.fresh()).collect();
                has_type(self, Type::tuple(types.clone()));
                parts.iter().zip(&types).try_for_each(|(part, ty)| self.pattern_with(part, ty, strictness))?;
            }
            PatKind::List(elements) => {
                let (list, element) = self.list_and_element(pattern.id, pattern.span);
                has_type(self, list);
                elements.iter().try_for_each(|part| self.pattern_with(part, &element, strictness))?;
            }
            PatKind::Typed(inner, written) => {
                let ty = self.converter.ty(written)?;
                for name in ty.free_variables() {
                    if self.type_variable(name).is_none() {
                        let unknown = self.fresh();
                        self.bind_type_variable(name, unknown);
                    }
                }
                let ty = self.close(&ty);
                match ty {
                    Type::Forall(_) => self.meet(matched.clone(), ty.clone(), site, pattern.span),
                    _ => has_type(self, ty.clone()),
                }
                self.pattern_with(inner, &ty, strictness)?;
            }
            PatKind::View(view, inner) => {
                let (matched, viewed) = (self.instantiate(matched, pattern.id, pattern.span), self.fresh());
                self.check(view, &Type::function(matched, viewed.clone()))?;
                self.pattern_with(inner, &viewed, strictness)?;
            }
            PatKind::Con { constructor, .. } if self.is_overloaded_nil(constructor) => {
                let (list, _) = self.list_and_element(pattern.id, pattern.span);
                has_type(self, list);
            }
            PatKind::Con { constructor: ident, .. } | PatKind::Record(ident, _) => {
                let (constructor, required) = self.constructor_of(ident)?;
                let mut types = self.fresh_for(&constructor.universals);
                if strictness == Strictness::Strict && self.is_witnessed(constructor.name) {
                    self.push_bound(BoundName::Matched(pattern.id), types.apply(&constructor.result));
                }
                has_type(self, types.apply(&constructor.result));
                required.iter().for_each(|constraint| self.want(types.apply(constraint), pattern.id, pattern.span));
                if strictness == Strictness::Strict {
                    self.open_constructor(pattern, &constructor, &mut types);
                } else {
                    types.extend(self.fresh_for(&constructor.existentials));
                }
                for ((_, variable), written) in constructor.written_variables.iter().zip(pattern.type_arguments()) {
                    let actual = types.get(*variable).cloned().unwrap_or_else(|| self.fresh());
                    self.type_abstraction(written, actual)?;
                }
                let parts: Vec<(&Pat, &Type)> = match &pattern.kind {
                    PatKind::Record(_, fields) => {
                        let typed = fields
                            .fields
                            .iter()
                            .map(|field| Ok((&field.value, field_type(&constructor, &field.name)?)));
                        typed.collect::<Result<_>>()?
                    }
                    PatKind::Con { arguments, .. } if arguments.len() == constructor.fields.len() => {
                        arguments.iter().zip(constructor.fields.iter().map(|field| &field.ty)).collect()
                    }
                    _ => {
                        let (wanted, given) = (constructor.fields.len(), pattern.children().len());
                        let message =
                            format!("the number of fields of `{ident}` is {wanted}, but this pattern has {given}");
                        return Err(Diagnostic::new(Code::Type, message).at(pattern.span, ""));
                    }
                };
                parts.into_iter().try_for_each(|(part, ty)| self.pattern_with(part, &types.apply(ty), strictness))?;
            }
            PatKind::Chain(_) => return Err(unsupported("this use of operators", pattern.span)),
            PatKind::Unsupported(what) => return Err(unsupported(what, pattern.span)),
        }
        Ok(())
    }

    /// The `@t` of a constructor's pattern. No cast can go there.
    fn type_abstraction(&mut self, written: &TypeExpr, actual: Type) -> Result<()> {
        if let TypeKind::Var(name) = written.kind {
            self.push_bound(BoundName::TypeVariable(name), actual);
            return Ok(());
        }
        for (name, _) in written.free_variables() {
            let unknown = self.fresh();
            self.push_bound(BoundName::TypeVariable(name), unknown);
        }
        let shape = self.converter.ty(written)?;
        let shape = self.close(&shape);
        self.meet(actual, shape, Site::Rigid, written.span);
        Ok(())
    }

    /// Whether a `do` block that binds the pattern needs `fail`.
    pub fn can_fail(&self, pattern: &Pat) -> bool {
        let is_only_constructor = |name: Name| {
            let data = self.project.constructor(name).and_then(|found| self.project.data_type(found.data_type));
            data.is_some_and(|data| data.constructors.len() == 1)
        };
        let fails_itself = match &pattern.kind {
            PatKind::Lazy(_) => return false,
            PatKind::Literal(_) | PatKind::List(_) => true,
            _ => pattern.constructor().is_some_and(|name| !name.global().is_some_and(is_only_constructor)),
        };
        fails_itself || pattern.children().into_iter().any(|part| self.can_fail(part))
    }

    /// The variables of a binding have their types before its pattern is checked.
    fn pattern_variable(&mut self, name: &Ident, matched: &Type, strictness: Strictness) {
        match self.variables.get(&name.target).filter(|_| strictness == Strictness::Lazy).map(|known| known.ty.clone())
        {
            Some(ty) => {
                let ty = self.instantiate(&ty, Default::default(), name.span);
                self.meet(matched.clone(), ty, Site::Rigid, name.span);
            }
            None => self.bind(name, matched.clone(), false),
        }
    }

    /// Brings a constructor's existentials, context and equations into scope.
    fn open_constructor(&mut self, pattern: &Pat, constructor: &crate::types::Constructor, types: &mut Substitution) {
        if !constructor.existentials.is_empty() {
            self.here.level += 1;
            types.extend(self.skolems_for(&constructor.existentials));
            let hidden = constructor.existentials.iter().map(|binder| types.apply(&binder.to_type()));
            self.existential_scopes.extend(hidden.map(|ty| (ty, self.bound.len())));
            constructor.existentials.iter().for_each(|binder| self.make_opaque(&types.apply(&binder.to_type())));
            let bare = constructor.existentials.iter().filter(|_| constructor.context.is_empty());
            self.bare_existentials.extend(bare.map(|binder| (types.apply(&binder.to_type()), constructor.name)));
            self.kinded
                .extend(constructor.fields.iter().map(|field| (types.apply(&field.ty), Some(Kind::of_some_values()))));
        }
        let equations = constructor.equations.iter().enumerate().map(|(index, equation)| {
            let witness = Witness { pattern: pattern.id, index, constructor: constructor.name, span: pattern.span };
            (
                self.is_witnessed(constructor.name).then_some(witness),
                types.apply(&equation.left),
                types.apply(&equation.right),
            )
        });
        self.assume(
            constructor.context.iter().map(|constraint| types.apply(constraint)).collect(),
            equations.collect(),
        );
        if !constructor.context.is_empty() {
            self.assumptions[self.here.assumptions].constructor = Some(constructor.name);
        }
    }
}
