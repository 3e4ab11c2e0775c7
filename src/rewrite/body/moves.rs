//! Takes apart a match in which a pattern needs a cast: `size (RPair a b) (x, y)`.
//!
//! Such a pattern is replaced by a variable, and matched later against that variable, cast. All the
//! patterns after it go too, so that values are still looked at in the same order.

use super::BodyRewriter;
use crate::diagnostic::{Result, Span};
use crate::hs::{Hs, Precedence, hs};
use crate::infer::{Cast, Facts};
use crate::source::Word;
use crate::syntax::*;

/// A pattern that has to leave its place.
#[derive(Clone, Copy)]
pub(super) struct Hole<'a> {
    /// All that is replaced: the pattern with its parentheses, and with its `x@`.
    pub whole: &'a Pat,
    pub pattern: &'a Pat,
    /// The variable of an as-pattern, which saves making one up.
    pub variable: Option<&'a Ident>,
    pub cast: Option<&'a Cast>,
}

/// Patterns that can be matched together, as a tuple.
pub(super) struct Stage<'a> {
    pub holes: Vec<Hole<'a>>,
    pub variables: Vec<Word>,
    pub patterns: Vec<Hs>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BlockKind {
    Do,
    Comprehension,
    Guards,
}

/// The outermost patterns that have to move, in the order in which they are matched.
pub(super) fn holes<'a>(facts: &'a Facts, patterns: impl IntoIterator<Item = &'a Pat>) -> Vec<Hole<'a>> {
    let mut found = Vec::new();
    if facts.pattern_casts.is_empty() {
        return found;
    }
    let mut pending: Vec<&Pat> = patterns.into_iter().collect();
    pending.reverse();
    while let Some(whole) = pending.pop() {
        let (variable, pattern) = match &whole.without_parens().kind {
            PatKind::As(name, inner) => (Some(name), inner.without_parens()),
            _ => (None, whole.without_parens()),
        };
        let cast = facts.pattern_casts.get(&pattern.id);
        if cast.is_some() || !found.is_empty() && !pattern.matches_anything() {
            found.push(Hole { whole, pattern, variable, cast });
        } else {
            pending.extend(pattern.children().into_iter().rev());
        }
    }
    found
}

impl Hole<'_> {
    /// Whether it can only be matched once `earlier` has been.
    fn depends_on(&self, earlier: &Hole) -> bool {
        let inside = |span: Span| earlier.whole.span.contains(span);
        inside(self.whole.span)
            || self.cast.is_some_and(|cast| cast.proof.witnesses().any(|witness| inside(witness.span)))
    }
}

/// The holes, with those inside them, grouped into stages.
pub(super) fn staged<'a>(facts: &'a Facts, mut pending: Vec<Hole<'a>>) -> Vec<Vec<Hole<'a>>> {
    let mut stages: Vec<Vec<Hole>> = Vec::new();
    pending.reverse();
    while let Some(hole) = pending.pop() {
        pending.extend(holes(facts, hole.pattern.children()).into_iter().rev());
        match stages.last_mut().filter(|stage| !stage.iter().any(|earlier| hole.depends_on(earlier))) {
            Some(stage) => stage.push(hole),
            None => stages.push(vec![hole]),
        }
    }
    stages
}

impl<'a> BodyRewriter<'a, '_> {
    /// Puts variables in the places of the holes. This comes before other edits to the patterns.
    pub(super) fn vacate(&mut self, holes: Vec<Hole<'a>>) -> Stage<'a> {
        let (mut variables, mut patterns) = (Vec::new(), Vec::new());
        for hole in &holes {
            let variable = hole.variable.map_or_else(|| self.names.take(&["v", "w", "u"]), |name| name.base);
            let edit = self.edits.replace(hole.whole.span, variable);
            variables.push(variable);
            patterns.push(Hs::moved(hole.pattern.span, edit).parenthesised_if(hole.pattern.needs_parentheses()));
        }
        Stage { holes, variables, patterns }
    }

    /// What a stage's patterns are matched against. The witnesses must have their names by now.
    pub(super) fn scrutinees(&mut self, stage: &Stage) -> Result<Vec<Hs>> {
        let scrutinee = |(hole, variable): (&Hole, &Word)| {
            let variable = Hs::from(*variable);
            hole.cast.map_or(Ok(variable.clone()), |cast| Ok(self.writer.cast(cast)?.applied_to([variable])))
        };
        stage.holes.iter().zip(&stage.variables).map(scrutinee).collect()
    }

    pub(super) fn stmts(&mut self, stmts: &'a [Stmt], block: BlockKind) -> Result<()> {
        for stmt in stmts {
            match &stmt.kind {
                StmtKind::Let(decls) => {
                    for (variable, unused) in self.tie(decls) {
                        let binding = self.binding(variable, unused, block);
                        let separator = if block == BlockKind::Do { "; " } else { ", " };
                        self.edits.wrap(hs![binding, separator], stmt.span, "");
                    }
                    self.decls(decls)?
                }
                StmtKind::Expr(expr) => self.expr(expr, Precedence::Top)?,
                StmtKind::Bind(pattern, value) => self.bind(stmt, pattern, value, block)?,
                StmtKind::Group(grouping, inner) => {
                    self.stmts(inner, block)?;
                    if let Grouping::Transformed(transform) = grouping {
                        self.expr(&transform.using, Precedence::Top)?;
                        transform.key.iter().try_for_each(|key| self.expr(key, Precedence::Top))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A statement that matches one value.
    fn binding(&mut self, pattern: Hs, value: Hs, block: BlockKind) -> Hs {
        match block {
            BlockKind::Do => hs![pattern, " <- ", self.writer.standard("return", "Control.Monad").applied_to([value])],
            BlockKind::Comprehension => hs![pattern, " <- [", value, "]"],
            BlockKind::Guards => hs![pattern, " <- ", value],
        }
    }

    /// Each moved pattern gets a statement of its own, so that failure means what it did.
    fn bind(&mut self, stmt: &Stmt, pattern: &'a Pat, value: &'a Expr, block: BlockKind) -> Result<()> {
        let stages = staged(self.facts, holes(self.facts, [pattern]));
        let can_add_statement = stmt.rebound.is_none() && self.can_add_statement(block);
        if !self.can_move(&stages) || !stages.is_empty() && !can_add_statement {
            self.expr(value, Precedence::Top)?;
            return self.with_views(std::slice::from_ref(pattern), false);
        }
        let edit = (!stages.is_empty()).then(|| self.edits.replace(stmt.span, Hs::default()));
        // A block at the end of the statement would take in a statement that is added after `;`.
        let is_on_one_line =
            block != BlockKind::Do || self.next_token(stmt.span.end).is_some_and(|(next, _)| next == ";");
        if edit.is_some() && is_on_one_line && value.ends_in_block() {
            self.edits.wrap("(", value.span, ")");
        }
        self.expr(value, Precedence::Top)?;
        let stages: Vec<Stage> = stages.into_iter().map(|holes| self.vacate(holes)).collect();
        self.pattern(pattern, false)?;
        let mut whole = hs![stmt.span];
        for stage in stages {
            for (pattern, scrutinee) in stage.patterns.iter().cloned().zip(self.scrutinees(&stage)?) {
                let separator = match block {
                    BlockKind::Do if is_on_one_line => hs!["; "],
                    BlockKind::Do => Hs::line(0),
                    BlockKind::Comprehension | BlockKind::Guards => hs![", "],
                };
                whole.push(hs![separator, self.binding(pattern, scrutinee, block)]);
            }
        }
        edit.into_iter().for_each(|edit| self.edits.set(edit, whole.clone()));
        Ok(())
    }
}
