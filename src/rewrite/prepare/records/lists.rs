//! In an import or export list, a selector function no longer comes with its type.

use super::Editor;
use crate::diagnostic::Span;
use crate::hs::{Hs, hs};
use crate::syntax::*;

impl Editor<'_, '_> {
    pub(super) fn lists(&mut self) {
        for listed in self.subject.syntax.listed_items() {
            match listed.item.namespace {
                Namespace::Type => self.listed_type(&listed),
                Namespace::Value => self.listed_selector(&listed),
            }
        }
    }

    fn listed_selector(&mut self, listed: &ListedItem) {
        let written = &listed.item.name;
        let candidates = self.subject.scope.candidates(Namespace::Value, &listed.qualify(written));
        let function = candidates
            .iter()
            .find_map(|name| self.records.functions.get(name).filter(|_| self.lists_it(listed, *name)));
        if let Some(&function) = function.filter(|function| **function != written.base && !listed.is_hidden) {
            self.edits.replace(written.span, &Ident { base: function, ..*written });
        }
    }

    /// Whether the list is in a position to mean this field: an import can only bring what its module exports.
    fn lists_it(&self, listed: &ListedItem, field: Name) -> bool {
        let (project, subject) = (self.records.project, self.subject);
        match subject.syntax.imports.iter().find(|import| import.span.contains(listed.item.span)) {
            Some(import) => {
                let exporter = subject.module.imported.get(&import.module).map(|&index| &project.modules[index]);
                exporter.is_some_and(|exporter| project.is_exported(exporter, Namespace::Value, field))
            }
            None => subject.scope.contains(Namespace::Value, field),
        }
    }

    fn listed_type(&mut self, listed: &ListedItem) {
        let (records, subject, item) = (self.records, self.subject, listed.item);
        let meant = subject.scope.lookup(Namespace::Type, &listed.qualify(&item.name));
        let is_meant = |ty: Name| if listed.is_hidden { ty.base == item.name.base } else { meant == Some(ty) };
        let gadts = records.flattened.iter().filter(|gadt| is_meant(gadt.data.name));
        let fields: Vec<Name> = gadts.flat_map(|gadt| records.fields_of(gadt)).map(|(name, _)| name).collect();
        let fields: Vec<Name> = fields.into_iter().filter(|&field| self.lists_it(listed, field)).collect();
        let mut added = Hs::default();
        for field in &fields {
            let is_listed = item.all_children || item.children.iter().any(|child| child.base == field.base);
            let is_wanted =
                listed.is_passed_on || listed.is_hidden || subject.module.outline.words.contains(&field.base);
            if let Some(&function) = records.functions.get(field).filter(|_| is_listed && is_wanted) {
                added.push(hs![", ", &Ident { base: function, ..item.name }]);
            }
        }
        let is_field = |child: &Ident| fields.iter().any(|field| field.base == child.base);
        if item.children.iter().any(is_field) {
            let kept = item.children.iter().filter(|child| !is_field(child)).map(|child| Hs::from(child.span));
            let head = Span::new(item.span.start, item.name.span.end);
            self.edits.replace(item.span, hs![head, " ", Hs::listed(kept), added]);
        } else if !added.is_empty() {
            self.edits.wrap("", item.span, added);
        }
    }
}
