//! Record dot syntax on a flattened record, which has no instance of `HasField`: `box.items` becomes `items box`.

use super::Editor;
use crate::diagnostic::Result;
use crate::emit::LocalNames;
use crate::hs::{Hs, Precedence, hs, qualified};
use crate::rewrite::problem::Problem;
use crate::source::Word;
use crate::syntax::*;

impl Editor<'_, '_> {
    pub(super) fn projection(&mut self, whole: &Expr, record: &Expr, label: &Ident) -> Result<()> {
        let Some(function) = self.function_for(label)? else { return Ok(()) };
        let constructor = if let ExprKind::Record(head, _) = &record.kind { head.as_constructor() } else { None };
        let argument = self.as_argument(record.span, record.is_atomic(), constructor);
        let call = Hs::from(function).applied_to([argument]);
        self.edits.replace(whole.span, call.parenthesised_if(self.needs_parentheses(whole.span)));
        Ok(())
    }

    pub(super) fn projection_section(&mut self, decl: &Decl, whole: &Expr, labels: &[Ident]) -> Result<()> {
        let functions = labels.iter().map(|label| self.function_for(label)).collect::<Result<Vec<_>>>()?;
        if let [Some(only)] = functions[..] {
            self.edits.replace(whole.span, only);
        } else if functions.iter().any(Option::is_some) {
            let record =
                Hs::from(LocalNames::new(self.subject.module, self.subject.scope, decl.span).take(&["record"]));
            let select = |record: Hs, (label, function): (&Ident, Option<Word>)| match function {
                Some(function) => Hs::from(function).applied_to([record]),
                None => hs![record.at(Precedence::Argument), ".", label.base].with_precedence(Precedence::Argument),
            };
            let body = labels.iter().zip(functions).fold(record.clone(), select);
            self.edits.replace(whole.span, Hs::lambda(vec![record], body).parenthesised());
        }
        Ok(())
    }

    /// How to call the function that stands for the field. `None` if the record keeps its fields.
    fn function_for(&mut self, label: &Ident) -> Result<Option<Word>> {
        let (records, subject) = (self.records, self.subject);
        let mut candidates = records.labels.iter().filter(|(name, field)| {
            name.base == label.base
                && records.is_flattened(field.gadt)
                && subject.scope.contains(Namespace::Value, **name)
        });
        let Some((&first, _)) = candidates.clone().next() else { return Ok(None) };
        let refusal = |field| Problem::LosesHasField { field, at: label.span };
        let record = records.checked.report(subject.module).record_at(label.span).ok_or(refusal(first))?;
        let Some((&field, found)) = candidates.find(|(_, field)| field.gadt.data.name == record) else {
            return Ok(None);
        };
        let function = *records.functions.get(&field).ok_or(refusal(field))?;
        // A local variable often has the name of the field that it was taken from.
        let is_shadowed = subject.module.may_bind_locally(function);
        if is_shadowed {
            self.flags.insert("-Wno-name-shadowing");
        }
        let is_plain = subject.scope.spell(Namespace::Value, field) == Some(field.base);
        let home = found.gadt.module;
        Ok(Some(if is_plain && !is_shadowed {
            function
        } else if home.index == subject.module.index {
            qualified(home.outline.name, function)
        } else {
            self.imports.qualified_apart(Name { base: function, ..field }, home.outline.name)
        }))
    }
}
