//! Binds witnesses in patterns.

use super::{BodyRewriter, Position};
use crate::diagnostic::{Result, unsupported};
use crate::emit::{Text, text};
use crate::infer::is_base_refl;
use crate::rewrite::Target;
use crate::source::Extension;
use crate::syntax::*;

pub(super) const WITNESS_NAMES: &[&str] = &["p", "q", "r"];

impl<'a> BodyRewriter<'a, '_> {
    /// `needs_atom` says whether an application would need parentheses here.
    pub(super) fn pattern(&mut self, pattern: &'a Pat, needs_atom: bool) -> Result<()> {
        use PatKind::*;
        if self.facts.dictionaries.contains_key(&pattern.id) {
            return Err(unsupported(
                "a pattern that needs a class at two types that an equation makes equal",
                pattern.span,
            ));
        }
        let mut is_prefix = false;
        match &pattern.kind {
            Con { constructor, .. } | Record(constructor, _) if self.is_bridged(constructor) => {
                // Base's `Refl` becomes a variable, which is forced as the match would have forced it.
                self.writer.extensions.insert(Extension::BangPatterns);
                let name = self.witness_binder(pattern.id, 0);
                let follows_symbol = self.source.code()[..pattern.span.start].ends_with(crate::source::is_symbol_char);
                self.edits.replace(pattern.span, text![format!("!{name}")].parenthesised_if(follows_symbol));
            }
            Con { constructor, arguments, is_infix } => {
                let witnesses = self.witness_binders(pattern, constructor);
                is_prefix = !*is_infix || !witnesses.is_empty();
                let witnesses: String = witnesses.iter().flat_map(|witness| [" ", witness]).collect();
                match &arguments[..] {
                    _ if witnesses.is_empty() => {}
                    [left, right] if *is_infix => {
                        let argument = |operand: &Pat| {
                            Text::from(operand.span).parenthesised_if(!operand.can_be_argument(self.source))
                        };
                        let gap = self.without_operator(left.span, constructor.span, right.span);
                        self.edits.replace(
                            pattern.span,
                            text![constructor.prefix_form(), witnesses, " ", argument(left), gap, argument(right)],
                        );
                    }
                    _ => drop(
                        self.edits
                            .replace(constructor.span, text![constructor.span, witnesses].parenthesised_if(needs_atom)),
                    ),
                }
            }
            Record(constructor, fields) => self.record_pattern(pattern, constructor, fields, needs_atom),
            Wildcard if self.used.contains(&(pattern.id, 0)) => {
                let name = self.witness_binder(pattern.id, 0);
                self.edits.replace(pattern.span, name);
            }
            View(view, _) => self.expr(view, Position::Anything)?,
            _ => {}
        }
        let needs_atoms = is_prefix || matches!(pattern.kind, As(..) | Lazy(_) | Bang(_));
        pattern.children().into_iter().try_for_each(|part| self.pattern(part, needs_atoms && part.is_atomic()))
    }

    fn is_bridged(&self, constructor: &Ident) -> bool {
        self.analysis.mode.bridges_refl && constructor.global().is_some_and(is_base_refl)
    }

    fn record_pattern(&mut self, pattern: &Pat, name: &Ident, fields: &Fields<Pat>, needs_atom: bool) {
        let Some(constructor) = name.global().and_then(|name| self.plan.constructors.get(&name)) else { return };
        let witnesses = self.witness_binders(pattern, name);
        // Hugs does not allow even empty braces on a constructor with existentials.
        let needs_arguments = self.writer.target() == Target::Hugs && !constructor.used_existentials().is_empty();
        if self.plan.witness_labels.contains_key(&constructor.name) {
            self.label_witnesses(
                name,
                fields,
                witnesses.into_iter().map(|name| (name != "_").then_some(name)).collect(),
            );
        } else if fields.fields.is_empty() && (needs_arguments || witnesses.iter().any(|name| name != "_")) {
            let arguments: String = witnesses.iter().map(|name| format!(" {name}")).collect();
            let expanded = text![name.span, arguments, " _".repeat(constructor.fields.len())];
            self.edits.replace(pattern.span, expanded.parenthesised_if(needs_atom));
        }
    }

    fn witness_binders(&mut self, pattern: &Pat, constructor: &Ident) -> Vec<String> {
        let count = self.plan.witnessed_constructor(constructor).map_or(0, |constructor| constructor.equations.len());
        (0..count).map(|index| self.witness_binder(pattern.id, index)).collect()
    }

    /// The pattern for a witness: a new variable if a proof uses it, and otherwise `_`.
    pub(super) fn witness_binder(&mut self, pattern: NodeId, index: usize) -> String {
        if !self.used.contains(&(pattern, index)) {
            return "_".to_owned();
        }
        let name = *self.writer.witness_names.entry((pattern, index)).or_insert_with(|| self.names.take(WITNESS_NAMES));
        match self.slot_suffixes.remove(&(pattern, index)) {
            Some(view) => format!("{name}@({view})"),
            None => name.to_string(),
        }
    }
}
