//! Finds clauses that differ only in their moved patterns, and so can share one `case`.

use super::BodyRewriter;
use super::clauses::MatchForm;
use super::moves::{Hole, holes};
use crate::diagnostic::{Result, Span};
use crate::infer::Facts;
use crate::rewrite::writer::Slot;
use crate::source::Source;
use crate::syntax::*;

/// Each new member is compared with all the others, so a very long run is split.
pub(super) const MAX_MEMBERS: usize = 200;

/// Consecutive clauses that become one. Its left side is that of the first.
pub(super) struct ClauseRun<'a> {
    pub stages: Vec<Vec<Hole<'a>>>,
    pub members: Vec<Member<'a>>,
}

#[derive(Clone)]
pub(super) struct Member<'a> {
    pub clause: &'a Clause,
    /// What it has in the places of the first clause's holes.
    pub patterns: Vec<&'a Pat>,
    /// Its constructor patterns that stay, each after the same one in the first clause.
    constructors: Vec<(&'a Pat, &'a Pat)>,
    /// Its variables and wildcards that stay, each after the one in the first clause.
    leaves: Vec<(&'a Pat, &'a Pat)>,
}

impl<'a> ClauseRun<'a> {
    pub fn starting(facts: &'a Facts, source: &Source, clauses: &'a [Clause], stages: Vec<Vec<Hole<'a>>>) -> Self {
        let empty = |clause| Member { clause, patterns: Vec::new(), constructors: Vec::new(), leaves: Vec::new() };
        let mut run = Self { stages, members: vec![empty(&clauses[0])] };
        let [holes] = &run.stages[..] else { return run };
        for clause in clauses[1..].iter().take(MAX_MEMBERS) {
            let mut member = empty(clause);
            let left_side = Span::new(clause.span.start, clause.rhs.span.start);
            let is_alike =
                clauses[0].patterns.iter().zip(&clause.patterns).all(|(a, b)| member.align(facts, holes, a, b));
            if !is_alike
                || source.lex(left_side).any(|token| token.is_trivia())
                || source.directives().iter().any(|&line| clauses[0].span.to(clause.span).contains(line))
            {
                break;
            }
            run.members.push(member);
            if captures(source, &run.members, holes) {
                run.members.pop();
                break;
            }
        }
        run
    }
}

impl<'a> Member<'a> {
    fn align(&mut self, facts: &'a Facts, first_holes: &[Hole], first: &'a Pat, own: &'a Pat) -> bool {
        let bare = own.without_parens();
        if let Some(hole) = first_holes.iter().find(|hole| hole.whole.id == first.id) {
            self.patterns.push(bare);
            let is_cast_alike = facts.pattern_casts.contains_key(&bare.id) == hole.cast.is_some();
            return matches!(bare.kind, PatKind::Wildcard) || is_cast_alike && holes(facts, bare.children()).is_empty();
        }
        let first = first.without_parens();
        let is_same_shape = match (&first.kind, &bare.kind) {
            _ if facts.pattern_casts.contains_key(&bare.id) => false,
            (PatKind::Var(_) | PatKind::Wildcard, PatKind::Var(_) | PatKind::Wildcard) => {
                self.leaves.push((first, bare));
                true
            }
            (PatKind::Con { constructor: a, .. }, PatKind::Con { constructor: b, .. }) => {
                self.constructors.push((first, bare));
                a.target == b.target && first.type_arguments().is_empty() && bare.type_arguments().is_empty()
            }
            (PatKind::Tuple(_), PatKind::Tuple(_)) => true,
            _ => false,
        };
        is_same_shape
            && first.children().into_iter().zip(bare.children()).all(|(a, b)| self.align(facts, first_holes, a, b))
    }
}

/// Whether sharing one left side would give a variable two names, or capture a name in some clause.
fn captures(source: &Source, members: &[Member], holes: &[Hole]) -> bool {
    let (first, later) = (&members[0], &members[1..]);
    let mentions =
        |member: &Member, name: &Ident| source.tokens(member.clause.span).any(|token| token.text == name.base.as_str());
    let is_hole_variable_used =
        holes.iter().filter_map(|hole| hole.variable).any(|name| later.iter().any(|member| mentions(member, name)));
    is_hole_variable_used
        || (0..later[0].leaves.len()).any(|at| {
            let leaves = later.iter().map(|member| (member, member.leaves[at].1.binder()));
            let leaves: Vec<_> = leaves.chain([(first, later[0].leaves[at].0.binder())]).collect();
            leaves.iter().find_map(|(_, name)| *name).is_some_and(|name| {
                leaves
                    .iter()
                    .any(|(member, own)| own.map_or_else(|| mentions(member, name), |own| own.base != name.base))
            })
        })
}

impl<'a> BodyRewriter<'a, '_> {
    /// Makes the first clause's patterns bind all that any clause of the run uses, then rewrites what is moved.
    pub(super) fn rewrite_patterns(&mut self, run: &ClauseRun<'a>, form: MatchForm) -> Result<()> {
        let (first, later) = (run.members[0].clause, &run.members[1..]);
        let mut aliases = Vec::new();
        for (shared, own) in later.iter().flat_map(|member| &member.constructors) {
            // Base's `Refl` has one equation.
            let count = own.constructor().map_or(0, |name| self.equations_of(name).max(1));
            let pairs = Slot::equations(shared.id, count).zip(Slot::equations(own.id, count));
            let pairs = pairs.chain([(Slot::Pattern(shared.id), Slot::Pattern(own.id))]);
            aliases.extend(pairs.filter(|(_, own)| self.used.contains(own)));
        }
        self.used.extend(aliases.iter().map(|(shared, _)| *shared));
        let mut named = Vec::new();
        for (shared, own) in later.iter().flat_map(|member| &member.leaves) {
            if let (None, Some(name), false) = (shared.binder(), own.binder(), named.contains(&shared.id)) {
                self.edits.replace(shared.span, name.base);
                named.push(shared.id);
            }
        }
        let moved: Vec<NodeId> = run.stages.iter().flatten().map(|hole| hole.whole.id).collect();
        first
            .patterns
            .iter()
            .try_for_each(|pattern| self.pattern(pattern, form.needs_atoms(first) && !moved.contains(&pattern.id)))?;
        for (shared, own) in aliases {
            self.writer.slot_names.extend(self.writer.slot_names.get(&shared).map(|name| (own, *name)));
        }
        later.iter().flat_map(|member| &member.patterns).try_for_each(|pattern| self.pattern(pattern, false))
    }
}
