//! The types of variables, constructors, selectors and macros.

use super::Typer;
use crate::check::fault::{Checks, Fault, FaultKind};
use crate::diagnostic::unsupported;
use crate::source::{Macro, Source};
use crate::syntax::{DeclKind, ExprKind, Ident, Name, Referent, parse_declarations};
use crate::types::{Type, ValueDefinition};

impl<'p> Typer<'_, 'p> {
    pub(super) fn type_of(&mut self, ident: &Ident) -> Checks<Type> {
        if let Some(definition) = self.module.source.macros().get(ident.base.as_str())
            && ident.qualifier.is_none()
            && !self.open_macros.contains(&ident.base)
        {
            return self.macro_type(ident, definition);
        }
        if let Some(variable) = self.variables.get(&ident.target) {
            return Ok(variable.ty.clone());
        }
        let not_known = || FaultKind::TypeNotKnown(ident.base).at(ident.span);
        if let Referent::Local(_) = ident.target {
            return Err(not_known());
        }
        let (name, definition) = self.definition(ident)?;
        self.instantiations.open(name, ident.span);
        match definition {
            ValueDefinition::Typed(ty) if ty.is_closed() || self.project.home_of(name).is_none() => Ok(ty),
            ValueDefinition::Constructor(_) | ValueDefinition::PatternSynonym(_) => {
                Ok(self.pattern_type(ident)?.builder())
            }
            ValueDefinition::Field(constructor) => self.selector_type(ident, name, &constructor),
            // A signature with a wildcard leaves the type to inference too.
            ValueDefinition::Unsigned | ValueDefinition::Typed(_) => {
                let home = self.project.home_of(name).filter(|home| home.index != self.module.index);
                let ty = home.and_then(|home| self.checked.interface_of(home).inferred.get(&name.base));
                ty.filter(|ty| !ty.has_metas()).cloned().ok_or_else(not_known)
            }
        }
    }

    pub(super) fn definition(&self, ident: &Ident) -> Checks<(Name, ValueDefinition)> {
        let name = ident.global().ok_or_else(|| self.not_found(ident))?;
        Ok((name, self.project.value(name).map_err(|error| Fault::unreadable(error, ident.span))?))
    }

    pub(super) fn not_found(&self, ident: &Ident) -> Fault {
        let error = self.project.scope(self.module).map_or_else(|error| error, |scope| scope.not_found(ident));
        // A splice or a declaration that cannot be read may define it.
        let hides_names =
            |decl: &crate::syntax::Decl| matches!(decl.kind, DeclKind::Unsupported(_) | DeclKind::Unreadable(_));
        if error.code == crate::diagnostic::Code::NotInScope && self.decls.iter().any(hides_names) {
            return FaultKind::TypeNotKnown(ident.base).at(ident.span);
        }
        Fault::unreadable(error, ident.span)
    }

    /// A macro that stands for an expression is typed as the function `\(parameters) -> body`, anew at each use.
    fn macro_type(&mut self, used: &Ident, definition: &Macro) -> Checks<Type> {
        let unreadable = || Fault::unreadable(unsupported(format!("the macro `{used}`"), used.span), used.span);
        let parameters = definition.parameters.as_ref().map(|names| format!("({})", names.join(", ")));
        let body = definition.body.replace("__FILE__", "\"\"").replace("__LINE__", "0");
        let source = Source::generated("", format!("expansion {} = {body}", parameters.unwrap_or_default()));
        let decls = self.project.resolve_in(self.module, parse_declarations(&source)).map_err(|_| unreadable())?;
        let [decl] = &decls[..] else { return Err(unreadable()) };
        let DeclKind::Function(_, clauses) = &decl.kind else { return Err(unreadable()) };
        // Text with an operator at the top would group with its surroundings once it is pasted in.
        let is_loose =
            |kind: &ExprKind| matches!(kind, ExprKind::Infix { .. } | ExprKind::Negate(_) | ExprKind::Typed(..));
        if clauses.iter().flat_map(|clause| &clause.rhs.branches).any(|branch| is_loose(&branch.body.kind)) {
            return Err(unreadable());
        }
        let mut inner = Typer::new(self.checked, self.module, self.families)?;
        inner.source = &source;
        inner.open_macros = [&self.open_macros[..], &[used.base]].concat();
        let ty = inner.generalised(|inner| inner.infer_function(clauses)).map_err(|_| unreadable())?;
        if inner.wanteds.is_empty() && !ty.has_metas() { Ok(ty) } else { Err(unreadable()) }
    }
}
