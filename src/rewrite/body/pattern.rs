//! Binds witnesses in patterns.

use super::BodyRewriter;
use super::expr::reordered_types;
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, Precedence, hs};
use crate::infer::is_base_refl;
use crate::rewrite::problem::Construct;
use crate::rewrite::writer::Slot;
use crate::source::Extension;
use crate::syntax::*;
use crate::target::Ability;

impl<'a> BodyRewriter<'a, '_> {
    /// `needs_atom` says whether an application would need parentheses here.
    pub(super) fn pattern(&mut self, pattern: &'a Pat, needs_atom: bool) -> Result<()> {
        use PatKind::*;
        if self.facts.dictionaries.contains_key(&pattern.id) {
            return Err(Construct::PatternWithDictionary.at(pattern.span).into());
        }
        let is_named = pattern.constructor().is_some() && self.used.contains(&Slot::Pattern(pattern.id));
        if is_named {
            let name = self.witness_binder(Slot::Pattern(pattern.id));
            self.edits.replace(pattern.span, hs![name, "@", Hs::from(pattern.span).parenthesised()]);
        }
        let (needs_atom, mut is_prefix) = (needs_atom && !is_named, false);
        match &pattern.kind {
            Con { constructor, .. } | Record(constructor, _) if self.is_bridged(constructor) => {
                // Base's `Refl` becomes a variable, which is forced as the match would have forced it.
                self.writer.extensions.insert(Extension::BangPatterns);
                let name = self.witness_binder(Slot::Equation { pattern: pattern.id, index: 0 });
                let follows_symbol = self.source.code()[..pattern.span.start].ends_with(crate::source::is_symbol_char);
                self.edits.replace(pattern.span, name.strict().parenthesised_if(follows_symbol));
            }
            Con { constructor, type_arguments, .. } if !type_arguments.is_empty() => {
                is_prefix = true;
                self.constructor_with_types(pattern, constructor);
            }
            Con { constructor, arguments, is_infix, .. } => {
                let witnesses = self.witness_binders(pattern.id, self.equations_of(constructor));
                is_prefix = !*is_infix || !witnesses.is_empty();
                match &arguments[..] {
                    _ if witnesses.is_empty() => {}
                    [left, right] if *is_infix => {
                        let argument = |operand: &Pat| Hs::of_pattern(operand, self.source).at(Precedence::Argument);
                        let gap = self.without_operator(left.span, constructor.span, right.span);
                        let head = Hs::from(constructor).applied_to(witnesses);
                        self.edits.replace(pattern.span, hs![head, " ", argument(left), gap, argument(right)]);
                    }
                    _ => {
                        let head = Hs::from(constructor.span).applied_to(witnesses);
                        self.edits.replace(constructor.span, head.parenthesised_if(needs_atom));
                    }
                }
            }
            Record(constructor, fields) => self.record_pattern(pattern, constructor, fields, needs_atom),
            Wildcard if self.used.contains(&Slot::Pattern(pattern.id)) => {
                let name = self.witness_binder(Slot::Pattern(pattern.id));
                self.edits.replace(pattern.span, name);
            }
            View(view, _) => self.expr(view, Precedence::Top)?,
            _ => {}
        }
        let needs_atoms = is_prefix || matches!(pattern.kind, As(..) | Lazy(_) | Bang(_));
        pattern.children().into_iter().try_for_each(|part| self.pattern(part, needs_atoms && part.is_atomic()))
    }

    /// The witnesses go after the types.
    fn constructor_with_types(&mut self, pattern: &Pat, name: &Ident) {
        let types: Vec<Span> = pattern.type_arguments().iter().map(|ty| ty.span).collect();
        let whole = types.last().map_or(name.span, |last| name.span.to(*last));
        let constructor = name.global().and_then(|name| self.plan.constructors.get(&name));
        let reordered = constructor.and_then(|constructor| reordered_types(name.span, constructor, &types));
        let witnesses = self.witness_binders(pattern.id, self.equations_of(name));
        if reordered.is_some() || !witnesses.is_empty() {
            let head = reordered.unwrap_or(hs![whole]).with_precedence(Precedence::Operand);
            self.edits.replace(whole, head.applied_to(witnesses));
        }
    }

    fn is_bridged(&self, constructor: &Ident) -> bool {
        self.analysis.mode.bridges_refl && constructor.global().is_some_and(is_base_refl)
    }

    fn record_pattern(&mut self, pattern: &Pat, name: &Ident, fields: &Fields<Pat>, needs_atom: bool) {
        let Some(constructor) = name.global().and_then(|name| self.plan.constructors.get(&name)) else { return };
        let witnesses = self.witness_binders(pattern.id, self.equations_of(name));
        // Hugs does not allow even empty braces on a constructor with existentials.
        let needs_arguments =
            self.plan.lacks(Ability::ExistentialRecords) && !constructor.used_existentials().is_empty();
        if self.plan.witness_labels.contains_key(&constructor.name) {
            self.label_witnesses(name, fields, witnesses);
        } else if fields.fields.is_empty() && (needs_arguments || witnesses.iter().any(|name| *name != Hs::wildcard()))
        {
            let ignored = vec![Hs::wildcard(); constructor.fields.len()];
            let expanded = Hs::from(name.span).applied_to(witnesses).applied_to(ignored);
            self.edits.replace(pattern.span, expanded.parenthesised_if(needs_atom));
        }
    }
}
