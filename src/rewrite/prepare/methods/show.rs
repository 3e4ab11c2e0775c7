//! `showsPrec`

use super::{Clause, Methods};
use crate::hs::Hs;
use crate::rewrite::prepare::literals;
use crate::syntax::{is_operator, prefix_form};
use crate::types::Constructor;

/// The precedence of an argument of an application.
const ARGUMENT: i8 = 11;

/// How a value is shown.
struct Template {
    /// What stands before each field, and after the last.
    texts: Vec<String>,
    precedence_of_fields: i8,
    /// From this precedence on, the whole needs parentheses.
    precedence: i8,
}

impl Methods<'_, '_> {
    pub(super) fn show(&mut self, constructor: &Constructor, fields: &[Hs]) -> Clause {
        let (template, context) = (self.template(constructor), self.variable("d"));
        let mut parts = Vec::new();
        for (position, text) in template.texts.iter().enumerate() {
            if !text.is_empty() {
                parts.push(self.show_string(text));
            }
            if let Some((value, field)) = fields.get(position).zip(constructor.fields.get(position)) {
                let boxed = self.boxed(&field.ty, value.clone())?;
                let precedence =
                    self.precedence(if boxed.suffix.is_some() { 0 } else { template.precedence_of_fields });
                parts.push(self.call("showsPrec", [precedence, boxed.value]));
                parts.extend(boxed.suffix.map(|suffix| self.show_string(suffix)));
            }
        }
        if fields.is_empty() {
            return Ok((vec![context], parts.swap_remove(0)));
        }
        let is_tight = Hs::infix(self.base(">="), [context.clone(), self.precedence(template.precedence)]);
        let shown = Hs::infix(self.base("."), parts);
        Ok((vec![context], self.call("showParen", [is_tight, shown])))
    }

    fn template(&self, constructor: &Constructor) -> Template {
        let name = constructor.name.base;
        if self.is_shown_infix(constructor) {
            let operator = if is_operator(&name) { format!(" {name} ") } else { format!(" `{name}` ") };
            let precedence = self.project.fixity(constructor.name).precedence + 1;
            let texts = vec![String::new(), operator, String::new()];
            return Template { texts, precedence_of_fields: precedence, precedence };
        }
        let is_record = constructor.fields.iter().any(|field| field.label.is_some());
        let mut texts = Vec::new();
        for field in &constructor.fields {
            let separator = if texts.is_empty() { " {" } else { ", " };
            texts.push(field.label.map_or(" ".to_owned(), |label| format!("{separator}{} = ", prefix_form(&label))));
        }
        texts.push(if is_record { "}" } else { "" }.to_owned());
        texts[0].insert_str(0, &prefix_form(&name));
        Template { texts, precedence_of_fields: if is_record { 0 } else { ARGUMENT }, precedence: ARGUMENT }
    }

    /// In GADT syntax, that is a binary operator with a fixity declaration.
    fn is_shown_infix(&self, constructor: &Constructor) -> bool {
        let name = constructor.name.base;
        let mut declared = self.gadt.decl.constructors.iter();
        match declared.find(|written| written.result.is_none() && written.names.iter().any(|own| own.base == name)) {
            Some(written) => written.is_infix,
            None => {
                is_operator(&name)
                    && matches!(&constructor.fields[..], [first, _] if first.label.is_none())
                    && self.gadt.module.declares_fixity(name)
            }
        }
    }

    fn show_string(&mut self, text: &str) -> Hs {
        let literal = literals::string(self.source, self.imports, text);
        self.call("showString", [literal])
    }

    fn precedence(&mut self, precedence: i8) -> Hs {
        literals::int(self.source, self.imports, precedence.unsigned_abs().into())
    }
}
