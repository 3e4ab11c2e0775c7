//! A CPP macro that stands for an expression is typed as if it were a function.

use super::Mode;
use super::checker::Checker;
use crate::diagnostic::{Result, unsupported};
use crate::source::{Macro, Source};
use crate::syntax::{DeclKind, ExprKind, Ident, parse_declarations};
use crate::types::Type;

impl Checker<'_, '_> {
    pub fn macro_type(&mut self, used: &Ident, definition: &Macro) -> Result<Type> {
        let refusal =
            || unsupported(format!("the macro `{used}`, which is not a self-contained expression,"), used.span);
        let parameters =
            definition.parameters.as_ref().map(|names| format!("({})", names.join(", "))).unwrap_or_default();
        let body = definition.body.replace("__FILE__", "\"\"").replace("__LINE__", "0");
        let source = Source::generated("", format!("expansion {parameters} = {body}"));
        let decls = self.project.resolve_in(self.module, parse_declarations(&source))?;
        // Text with an operator at the top would group with its surroundings once it is pasted in.
        let is_unit =
            |kind: &ExprKind| !matches!(kind, ExprKind::Infix { .. } | ExprKind::Negate(_) | ExprKind::Typed(..));
        let (name, decl) = match &decls[..] {
            [decl] => match &decl.kind {
                DeclKind::Function(name, clauses)
                    if clauses.iter().flat_map(|c| &c.rhs.branches).all(|b| is_unit(&b.body.kind)) =>
                {
                    (name, decl)
                }
                _ => return Err(refusal()),
            },
            _ => return Err(refusal()),
        };
        let families = self.project.families(self.module);
        let mut checker = Checker::new(self.inference, self.module, &families, Mode::default())?;
        checker.open_macros = [&self.open_macros[..], &[used.base]].concat();
        checker.is_restricted = false;
        let is_typed =
            !self.open_macros.contains(&used.base) && checker.infer_group(&[decl], &Default::default()).is_ok();
        let ty = checker.variables.get(&name.target).map(|variable| checker.metas.zonk(&variable.ty));
        ty.filter(|ty| is_typed && !ty.has_metas()).ok_or_else(refusal)
    }
}
