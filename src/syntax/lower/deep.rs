//! Brackets that nest more deeply than the grammar can follow.
//!
//! Its scanner keeps about 125 open brackets and blocks. So it is shown deep brackets as empty, and
//! what is inside them is parsed apart, once lowering knows whether it is an expression, a pattern
//! or a type.

use super::*;
use crate::source::Token;
use crate::syntax::parse::run_grammar;

/// The depth at which brackets are emptied. It leaves the scanner room for blocks.
const CUT_DEPTH: usize = 32;
/// Brackets that hold less nesting than this stay: they may be part of a name or a binder.
const LEAST_NESTING: usize = 4;

/// The tokens to show the grammar, and the spans of the brackets that were emptied.
pub fn without_deep_brackets<'t>(tokens: &[Token<'t>]) -> (Vec<Token<'t>>, Vec<Span>) {
    let (mut shown, mut holes) = (Vec::<Token>::new(), Vec::new());
    let (mut depth, mut rest) = (0_usize, tokens);
    while let Some(token) = rest.split_off_first() {
        let is_promoted = shown.last().is_some_and(|before| before.text == "'");
        shown.push(*token);
        depth = (depth + usize::from(token.opens_bracket())).saturating_sub(usize::from(token.closes_bracket()));
        if depth >= CUT_DEPTH
            && matches!(token.text, "(" | "[")
            && !is_promoted
            && let Some(close) = end_of_nested_group(rest)
        {
            holes.push(token.span.to(rest[close].span));
            rest = &rest[close..];
        }
    }
    (shown, holes)
}

/// The index of the bracket that closes the group that `inside` starts in, if enough is nested there.
fn end_of_nested_group(inside: &[Token]) -> Option<usize> {
    let (mut depth, mut deepest) = (1, 1);
    let close = inside.iter().position(|token| {
        depth = depth + usize::from(token.opens_bracket()) - usize::from(token.closes_bracket());
        deepest = deepest.max(depth);
        depth == 0
    });
    close.filter(|_| deepest > LEAST_NESTING)
}

/// A declaration to parse a bracket in: the text before it, and the text after it.
pub(super) const AS_EXPRESSION: [&str; 2] = ["x =", ""];
pub(super) const AS_PATTERN: [&str; 2] = ["x", " = x"];
pub(super) const AS_TYPE: [&str; 2] = ["x ::", ""];

impl Lower<'_> {
    /// If `node` is an emptied bracket, lowers what the source has there.
    pub(super) fn refilled<T>(
        &self,
        node: Node,
        frame: [&str; 2],
        lower: impl FnOnce(&Lower, Node) -> Lowered<T>,
    ) -> Option<Lowered<T>> {
        let mut holes = Some(self.holes.borrow_mut()).filter(|holes| !holes.is_empty())?;
        let span = holes.take(&self.span(node))?;
        drop(holes);
        let (tokens, holes) = without_deep_brackets(&self.source.tokens(span).collect::<Vec<_>>());
        let parseable = Parseable::framed(self.source, &tokens, frame);
        let inner = Lower { depth: self.depth.clone(), ..Lower::new(self.source, &parseable, holes) };
        Some(run_grammar(&inner, &parseable, &tokens).and_then(|tree| {
            let start = parseable.text.find(['(', '[']).unwrap_or_default();
            let bracket = tree.root_node().named_descendant_for_byte_range(start, start + 1);
            let lowered = lower(&inner, bracket.ok_or(Unreadable::At(span))?)?;
            inner.check_holes().map(|()| lowered)
        }))
    }

    /// An emptied bracket that lowering did not come to must not pass for an empty one.
    pub(super) fn check_holes(&self) -> Lowered<()> {
        self.holes.borrow().first().map_or(Ok(()), |&hole| Err(Unreadable::TooDeep(hole)))
    }
}
