//! Patterns on a flattened record.

use super::{Editor, labelled};
use crate::diagnostic::{Result, Span};
use crate::emit::LocalNames;
use crate::hs::{Hs, hs};
use crate::rewrite::opaque;
use crate::rewrite::problem::Problem;
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::target::Ability;
use crate::types::{Constructor, Type};

/// A field that a pattern writes, with its position in the declaration.
type Placed<'a> = (usize, &'a FieldBinding<Pat>);

impl Editor<'_, '_> {
    pub(super) fn pattern(&mut self, decl: &Decl, span: Span, name: &Ident, fields: &Fields<Pat>) -> Result<()> {
        let Some(constructor) = self.records.flat_record(name.global()) else { return Ok(()) };
        let written: Vec<Placed> =
            fields.fields.iter().filter_map(|field| Some((constructor.field_index(field.name.base)?, field))).collect();
        let mut arguments: Vec<Hs> = labelled(constructor).map(|_| Hs::wildcard()).collect();
        for (position, field) in &written {
            arguments[*position] = self.argument(decl, field);
        }
        if let Some((position, field)) = first_overtaken(constructor, &written) {
            if self.subject.plan.lacks(Ability::Pragmas) {
                return Err(Problem::FieldsOutOfOrder {
                    at: field.value.span,
                    is_for_its_type: is_opaque(constructor, position),
                }
                .into());
            }
            self.match_in_written_order(decl, &written, &mut arguments);
        }
        let flat = hs![Hs::from(name.span).applied_to(arguments), self.comments(fields, |value| value.span)];
        self.edits.replace(span, flat.parenthesised_if(self.needs_parentheses(span)));
        Ok(())
    }

    fn argument(&self, decl: &Decl, field: &FieldBinding<Pat>) -> Hs {
        let (value, source) = (&field.value, self.subject.source);
        if field.form == FieldForm::Explicit {
            let record = value.constructor().filter(|_| matches!(value.kind, PatKind::Record(..)));
            return self.as_argument(value.span, value.can_be_argument(source), record);
        }
        let is_named_out_of_sight = || {
            let texts = opaque::all_in(source, std::slice::from_ref(decl));
            let mut tokens = texts.iter().filter(|text| decl.span.contains(text.span)).flat_map(|text| &text.tokens);
            tokens.any(|token| token.text == field.name.base.as_str() || token.text == "..")
        };
        let is_parameter = matches!(decl.kind, DeclKind::PatternSynonym(_));
        let is_used = Node::Decl(decl).uses().any(|used| Some(used.target) == value.binder().map(|name| name.target));
        if is_used || is_parameter || is_named_out_of_sight() { field.name.base.into() } else { Hs::wildcard() }
    }

    /// Binds the fields to variables, and matches them once the last is reached:
    ///
    /// ```haskell
    /// C { second = 0, first = [] }    -- becomes
    /// C v ((\w -> (w, v)) -> (0, []))
    /// ```
    fn match_in_written_order(&mut self, decl: &Decl, written: &[Placed], arguments: &mut [Hs]) {
        let subject = self.subject;
        let Some(last) = written.iter().map(|(position, _)| *position).max() else { return };
        let mut names = LocalNames::new(subject.module, subject.scope, decl.span);
        let (mut variables, mut patterns) = (Vec::new(), Vec::new());
        for (position, field) in written.iter().filter(|(at, field)| *at == last || !field.value.matches_anything()) {
            // Another pattern of the same clause may need variables too.
            let variable = names.take(&[&format!("field{}", self.variables + variables.len() + 1)]);
            let pattern = std::mem::replace(&mut arguments[*position], variable.into());
            patterns.push(if field.form == FieldForm::Explicit { field.value.span.into() } else { pattern });
            variables.push(Hs::from(variable));
        }
        self.variables += variables.len();
        let parameter = arguments[last].clone();
        let parameter = if subject.source.extensions.has(Extension::Strict) { parameter.lazy() } else { parameter };
        arguments[last] = Hs::view(Hs::lambda(vec![parameter], Hs::listed(variables)), Hs::listed(patterns));
        self.extensions.insert(Extension::ViewPatterns);
    }
}

/// Arguments are matched in the order of the declaration, and fields in the order in which they are written.
/// This finds a field that would be matched too early, if that can be observed.
fn first_overtaken<'a>(record: &Constructor, written: &[Placed<'a>]) -> Option<Placed<'a>> {
    let may_diverge = |(position, field): &Placed| {
        let pattern = field.value.without_parens();
        let is_shallow =
            !matches!(pattern.kind, PatKind::View(..)) && pattern.children().iter().all(|p| p.matches_anything());
        !(pattern.matches_anything() || record.fields[*position].is_strict && is_shallow)
    };
    let has_view = |pattern: &Pat| pattern.descendants().iter().any(|part| matches!(part.kind, PatKind::View(..)));
    let overtakes = |earlier: &Placed, later: &Placed| {
        let (first, second) = (&earlier.1.value, &later.1.value);
        may_fail(first) && may_diverge(later)
            || may_fail(second) && may_diverge(earlier)
            || has_view(second) && !first.binders().is_empty()
            || !first.matches_anything() && !second.matches_anything() && is_opaque(record, later.0)
    };
    written.iter().enumerate().find_map(|(count, later)| {
        written[..count].iter().any(|earlier| earlier.0 > later.0 && overtakes(earlier, later)).then_some(*later)
    })
}

fn may_fail(pattern: &Pat) -> bool {
    use PatKind::*;
    match &pattern.kind {
        Var(_) | Wildcard | Lazy(_) => false,
        Paren(_) | As(..) | Bang(_) | Typed(..) | View(..) | Tuple(_) => pattern.children().into_iter().any(may_fail),
        _ => true,
    }
}

/// Whether only a match on another field can tell the type of this one.
fn is_opaque(record: &Constructor, position: usize) -> bool {
    let ty = &record.fields[position].ty;
    matches!(ty, Type::Var(_)) && record.mentions_existential(ty)
}
