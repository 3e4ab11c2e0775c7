//! Patterns, and the variables that they bind.

use super::Translator;
use crate::defunc::border::Shape;
use crate::defunc::obstacle::Obstacle;
use crate::diagnostic::Result;
use crate::hs::{Precedence, hs};
use crate::source::Word;
use crate::syntax::visit::Node;
use crate::syntax::{Decl, FieldForm, Ident, Pat, PatKind};

impl<'p> Translator<'_, 'p> {
    pub(super) fn pattern(&mut self, whole: &'p Pat) -> Result<()> {
        for pattern in whole.descendants() {
            match &pattern.kind {
                PatKind::Var(name) | PatKind::As(name, _) => self.rename(name),
                PatKind::Typed(_, ty) => self.written_type(ty, 0, Precedence::Operand)?,
                PatKind::Con { type_arguments, .. } => {
                    type_arguments.iter().try_for_each(|ty| self.written_type(ty, 0, Precedence::Argument))?
                }
                PatKind::View(view, _) => self.in_place(view, &Shape::plain_function(1))?,
                PatKind::Record(_, fields) => {
                    for field in fields.fields.iter().filter(|field| field.form == FieldForm::Pun) {
                        if field.value.binder().and_then(|name| self.new_name(name)).is_some() {
                            self.edits.wrap(hs![&field.name, " = "], field.name.span, "");
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn new_name(&self, name: &Ident) -> Option<Word> {
        self.binding.renamed.get(&name.local()?).copied()
    }

    pub(super) fn rename(&mut self, name: &Ident) {
        match self.new_name(name) {
            Some(new) if self.source.slice(name.span) == ".." => {
                self.edits.wrap(hs![name.base, " = ", new, ", "], name.span, "");
            }
            Some(new) => drop(self.edits.replace(name.span, new)),
            None => {}
        }
    }

    /// Those that a pattern takes out of a library's type, as the `f` of `Endo f`.
    pub(super) fn find_real_variables(&mut self, decl: &Decl) -> Result<()> {
        for pattern in Node::Decl(decl).patterns() {
            let name = pattern.constructor().and_then(Ident::global).filter(|name| self.program.is_library(*name));
            let Some(constructor) = name.and_then(|name| self.program.project.constructor(name)) else { continue };
            let parts: Vec<(Option<usize>, &Pat)> = match &pattern.kind {
                PatKind::Record(_, fields) => {
                    fields.fields.iter().map(|field| (constructor.field_index(field.name.base), &field.value)).collect()
                }
                _ => (0..).map(Some).zip(pattern.children()).collect(),
            };
            for (position, part) in parts {
                let field = position.and_then(|position| constructor.fields.get(position));
                if field.is_some_and(|field| !self.bind_real(part, &Shape::of(&field.ty))) {
                    return Err(Obstacle::LibraryPattern { constructor: constructor.name.base }.at(pattern.span));
                }
            }
        }
        Ok(())
    }

    /// Returns whether the pattern does no more than give the value local names.
    pub(super) fn bind_real(&mut self, pattern: &Pat, shape: &Shape) -> bool {
        use PatKind::*;
        *shape == Shape::Plain
            || pattern.descendants().into_iter().all(|part| match &part.kind {
                Var(name) | As(name, _) => name.local().map(|id| self.binding.real.insert(id, shape.clone())).is_some(),
                other => matches!(other, Wildcard | Paren(_) | Lazy(_) | Bang(_)),
            })
    }
}
