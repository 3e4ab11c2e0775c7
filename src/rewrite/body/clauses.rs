//! Rewrites the clauses of a match. Moved patterns go into a `case`, which keeps the scope of a
//! `where`; if a later clause could still match, the clause also keeps its way to fall through.

use rustc_hash::FxHashSet;

use super::BodyRewriter;
use super::merge::{ClauseRun, MAX_MEMBERS};
use super::moves::{Stage, holes, staged};
use crate::diagnostic::{Result, Span};
use crate::emit::end_of_line_with_comments;
use crate::hs::{Hs, Precedence, hs};
use crate::infer::is_exhaustive;
use crate::rewrite::support::SupportModule::Match;
use crate::syntax::*;

#[derive(Clone, Copy)]
pub(super) enum MatchForm<'a> {
    Function(&'a Ident),
    Alternatives,
    Lambda,
}

/// What happens when none of a run's moved patterns and guards match.
#[derive(Clone, Copy, PartialEq)]
enum Otherwise {
    /// That cannot happen, or the original failed there too.
    Nothing,
    FallThrough,
    /// The original was complete, so this is unreachable; but the compiler no longer knows it.
    Impossible {
        last_clause: Span,
    },
}

/// One `case` that moved patterns are matched in.
struct Level {
    scrutinee: Hs,
    /// The alternatives of the innermost level; an outer level has one, which holds the next level.
    alternatives: Vec<Hs>,
    is_complete: bool,
}

impl MatchForm<'_> {
    fn arrow(self) -> &'static str {
        if matches!(self, MatchForm::Function(_)) { "=" } else { "->" }
    }

    pub fn needs_atoms(self, clause: &Clause) -> bool {
        !clause.is_infix && (clause.patterns.len() > 1 || !matches!(self, MatchForm::Alternatives))
    }
}

impl<'a> BodyRewriter<'a, '_> {
    pub(super) fn alternatives(&mut self, case: &Expr, clauses: &'a [Clause]) -> Result<()> {
        if !clauses.is_empty() || !self.facts.complete_matches.contains(&case.span) {
            return self.clauses(clauses, MatchForm::Alternatives);
        }
        let mark = self.names.mark();
        let variable = Hs::from(self.names.take(&["v", "w", "u"]));
        self.names.release(mark);
        let refuted = self.writer.support(Match, "refute").applied_to([variable.clone()]);
        let alternative = Hs::braced([hs![variable, " -> ", self.at_result_type(refuted, case.span)]]);
        match self.source.tokens(case.span).collect::<Vec<_>>()[..] {
            [.., open, close] if close.text == "}" => drop(self.edits.replace(open.span.to(close.span), alternative)),
            [.., last] => self.edits.wrap("", last.span, hs![" ", alternative]),
            [] => {}
        }
        Ok(())
    }

    pub(super) fn clauses(&mut self, clauses: &'a [Clause], form: MatchForm<'a>) -> Result<()> {
        let (Some(first), Some(last)) = (clauses.first(), clauses.last()) else { return Ok(()) };
        let was_complete = !matches!(form, MatchForm::Lambda) && self.facts.complete_matches.contains(&last.span);
        // A comment after the last clause stays with it, unless a bracket could be added in between.
        let end = end_of_line_with_comments(self.source, last.span.end).filter(|_| self.is_outermost(first.span));
        let whole = Span::new(first.span.start, end.unwrap_or(last.span.end));
        let extension = was_complete.then(|| self.edits.replace(whole, whole));
        let (mut rest, mut total, mut moved) = (clauses, Vec::new(), FxHashSet::default());
        while let Some(first) = rest.first() {
            let (mark, scheme, shared) = (self.names.mark(), self.scheme, self.writer.shared.len());
            self.choose_scheme([first]);
            let holes = holes(self.facts, &first.patterns);
            moved.extend(holes.iter().map(|hole| hole.whole.id));
            let stages = staged(self.facts, holes);
            let may_fall_through = || rest[1..].iter().any(|later| self.may_overlap(first, later, &moved));
            if stages.is_empty() && self.to_be_tied(&first.rhs.bindings).is_empty() {
                first.patterns.iter().try_for_each(|pattern| self.pattern(pattern, form.needs_atoms(first)))?;
                self.share_in_where(first, form)?;
                self.rhs(&first.rhs)?;
                total.extend(first.rhs.always_succeeds().then_some(first));
                rest = &rest[1..];
            } else if !self.can_move(&stages) || !self.can_fall_through(last.span) && may_fall_through() {
                self.with_views(&first.patterns, form.needs_atoms(first))?;
                self.rhs(&first.rhs)?;
                rest = &rest[1..];
            } else {
                // A clause that ties its local bindings needs a `case` of its own.
                let tying = rest
                    .iter()
                    .take(MAX_MEMBERS + 1)
                    .position(|clause| !self.to_be_tied(&clause.rhs.bindings).is_empty());
                let candidates = &rest[..tying.map_or(rest.len(), |position| position.max(1))];
                let run = ClauseRun::starting(self.facts, self.source, candidates, stages);
                rest = &rest[run.members.len()..];
                self.choose_scheme(run.members.iter().map(|member| member.clause));
                let on_failure = match rest.iter().any(|later| self.may_overlap(first, later, &moved)) {
                    true => Otherwise::FallThrough,
                    false if was_complete => Otherwise::Impossible { last_clause: last.span },
                    false => Otherwise::Nothing,
                };
                total.extend((self.run(run, form, on_failure)? != Otherwise::FallThrough).then_some(first));
            }
            self.names.release(mark);
            self.writer.shared.truncate(shared);
            self.scheme = scheme;
        }
        let rows: Vec<Vec<&Pat>> = total.iter().map(|clause| clause.patterns.iter().collect()).collect();
        if let Some(edit) = extension.filter(|_| !is_exhaustive(self.plan.project, &rows, &moved)) {
            let added = self.impossible_clause(first, last, form);
            self.edits.set(edit, hs![whole, added]);
        }
        Ok(())
    }

    fn impossible_clause(&mut self, first: &Clause, last: &Clause, form: MatchForm) -> Hs {
        let wildcards = vec![Hs::wildcard(); last.patterns.len()];
        let left = match form {
            MatchForm::Function(name) => Hs::from(name).applied_to(wildcards),
            _ => Hs::separated(wildcards, " "),
        };
        let clause = hs![left, " ", form.arrow(), " ", self.unreachable(last.span)];
        let next = self.next_token(last.span.end).filter(|(next, _)| matches!(*next, ";" | "}"));
        let follows_brace = self.source.code()[..first.span.start].trim_end().ends_with(['{', ';']);
        let ends_in_block =
            !last.rhs.bindings.is_empty() || last.rhs.branches.iter().any(|branch| branch.body.ends_in_block());
        match next.filter(|_| follows_brace) {
            Some((_, true)) if !ends_in_block && !self.is_outermost(first.span) => hs!["; ", clause],
            Some(_) => {
                hs![Hs::outdented_line(usize::from(self.source.column(first.span.start) > 2) * 2), "; ", clause]
            }
            None => hs![Hs::line(0), clause],
        }
    }

    /// Whether the clause starts a top-level function or a method.
    fn is_outermost(&self, clause: Span) -> bool {
        let decls = self.analysis.decls;
        let enclosing = decls.get(decls.partition_point(|decl| decl.span.end <= clause.start));
        enclosing.is_some_and(|decl| decl.with_members().any(|decl| decl.span.start == clause.start))
    }

    /// Whether some values could match both what stays of `clause` and `later`.
    fn may_overlap(&self, clause: &Clause, later: &Clause, moved: &FxHashSet<NodeId>) -> bool {
        clause.patterns.iter().zip(&later.patterns).all(|(this, that)| self.patterns_overlap(this, that, moved))
    }

    fn patterns_overlap(&self, this: &Pat, that: &Pat, moved: &FxHashSet<NodeId>) -> bool {
        use PatKind::*;
        let is_data = |name: &Ident| name.global().and_then(|name| self.plan.project.constructor(name)).is_some();
        let parts_overlap =
            || this.children().into_iter().zip(that.children()).all(|(a, b)| self.patterns_overlap(a, b, moved));
        match (&this.kind, &that.kind) {
            _ if moved.contains(&this.id) => true,
            (Paren(inner) | As(_, inner) | Bang(inner), _) => self.patterns_overlap(inner, that, moved),
            (_, Paren(inner) | As(_, inner) | Bang(inner)) => self.patterns_overlap(this, inner, moved),
            (Tuple(_), Tuple(_)) => parts_overlap(),
            _ => match this.constructor().zip(that.constructor()) {
                Some((a, b)) if a.target != b.target => !(is_data(a) && is_data(b)),
                _ => !matches!((&this.kind, &that.kind), (Con { .. }, Con { .. })) || parts_overlap(),
            },
        }
    }

    /// Rewrites clauses that become one. Returns what it does when its moved part fails.
    fn run(&mut self, run: ClauseRun<'a>, form: MatchForm, on_failure: Otherwise) -> Result<Otherwise> {
        let (first, last) = (run.members[0].clause, run.members[run.members.len() - 1].clause);
        let span = first.span.to(last.span);
        let edit = self.edits.replace(span, Hs::default());
        let stages: Vec<Stage> = run.stages.iter().map(|holes| self.vacate(holes.clone())).collect();
        self.rewrite_patterns(&run, form)?;

        let inner_holes: FxHashSet<NodeId> =
            stages.iter().skip(1).flat_map(|stage| &stage.holes).map(|hole| hole.whole.id).collect();
        let ties = self.tie(&first.rhs.bindings);
        let mut levels = Vec::new();
        for (depth, stage) in stages.iter().enumerate() {
            let is_innermost = depth + 1 == stages.len() && ties.is_empty();
            let mut rows = vec![(stage.holes.iter().map(|hole| hole.pattern).collect::<Vec<_>>(), first)];
            rows.extend(run.members[1..].iter().map(|member| (member.patterns.clone(), member.clause)));
            let total: Vec<_> = rows
                .iter()
                .filter(|(_, clause)| !is_innermost || clause.rhs.always_succeeds())
                .map(|(row, _)| row.clone())
                .collect();
            let written = |row: &[&Pat]| {
                Hs::tuple(
                    row.iter().map(|part| Hs::from(part.span).parenthesised_if(part.needs_parentheses())).collect(),
                )
            };
            let alternatives =
                [Hs::tuple(stage.patterns.clone())].into_iter().chain(rows[1..].iter().map(|(row, _)| written(row)));
            let ignored =
                inner_holes.iter().copied().filter(|id| stage.holes.iter().all(|hole| hole.whole.id != *id)).collect();
            levels.push(Level {
                scrutinee: Hs::tuple(self.scrutinees(stage)?),
                alternatives: alternatives.collect(),
                is_complete: is_exhaustive(self.plan.project, &total, &ignored),
            });
        }
        if !ties.is_empty() {
            let (variables, unused) = ties.into_iter().unzip();
            let is_complete = first.rhs.always_succeeds();
            levels.push(Level { scrutinee: Hs::tuple(unused), alternatives: vec![Hs::tuple(variables)], is_complete });
        }
        let otherwise = if levels.iter().all(|level| level.is_complete) { Otherwise::Nothing } else { on_failure };
        let in_braces = matches!(form, MatchForm::Lambda)
            || self.next_token(span.end).is_some_and(|(next, is_on_line)| next == ";" || is_on_line);

        let mut whole = hs![Span::new(first.span.start, self.left_side_end(first))];
        if otherwise == Otherwise::FallThrough {
            let outcome = Hs::from(self.names.take(&["rest", "outcome"]));
            let [matched, result] = ["matched", "result"]
                .map(|function| self.writer.support(Match, function).applied_to([outcome.clone()]));
            whole.push(hs![" | ", matched, " ", form.arrow(), " ", result]);
            let cases = self.cases(&run, levels, otherwise, 4, in_braces)?;
            whole.push(match in_braces {
                true => hs![" where { ", outcome, " = ", cases, " }"],
                false => hs![Hs::line(2), "where", Hs::line(4), outcome, " = ", cases],
            });
        } else {
            whole.push(hs![" ", form.arrow(), " ", self.cases(&run, levels, otherwise, 0, in_braces)?]);
        }
        self.edits.set(edit, whole);
        Ok(otherwise)
    }

    pub(super) fn left_side_end(&self, clause: &Clause) -> usize {
        let last_pattern = clause.patterns.last().map_or(clause.span.start, |pattern| pattern.span.end);
        self.source
            .tokens(Span::new(last_pattern, clause.rhs.span.start))
            .last()
            .map_or(last_pattern, |token| token.span.end)
    }

    /// The nested `case` expressions, whose first line is `indent` further in than the clause.
    fn cases(
        &mut self,
        run: &ClauseRun<'a>,
        mut levels: Vec<Level>,
        otherwise: Otherwise,
        indent: usize,
        in_braces: bool,
    ) -> Result<Hs> {
        let level = levels.remove(0);
        let indent = indent + 2;
        let (opening, separator) =
            if in_braces { (hs![" { "], hs!["; "]) } else { (Hs::line(indent), Hs::line(indent)) };
        let mut out = hs!["case ", level.scrutinee, " of", opening];
        let mut previous: Option<&Clause> = None;
        for (pattern, member) in level.alternatives.into_iter().zip(&run.members) {
            if let Some(previous) = previous.replace(member.clause) {
                let (comments, ends_line) =
                    Hs::comments_in(self.source, previous.span.gap_to(member.clause.span), indent);
                out.push(hs![
                    comments,
                    if ends_line && in_braces { Hs::line(indent) } else { Hs::default() },
                    separator.clone()
                ]);
            }
            if levels.is_empty() {
                let follow =
                    if in_braces { Hs::default() } else { Hs::follow(self.source.column(member.clause.span.start)) };
                out.push(hs![follow, pattern, self.moved_right_side(member.clause, otherwise, in_braces)?]);
            } else {
                out.push(hs![
                    pattern,
                    " -> ",
                    self.cases(run, std::mem::take(&mut levels), otherwise, indent, in_braces)?
                ]);
            }
        }
        match otherwise {
            _ if level.is_complete => {}
            Otherwise::Nothing => {}
            Otherwise::FallThrough => out.push(hs![separator, "_ -> ", self.writer.outcome("FallThrough")]),
            Otherwise::Impossible { last_clause } => out.push(hs![separator, "_ -> ", self.unreachable(last_clause)]),
        }
        Ok(out.then(if in_braces { " }" } else { "" }))
    }

    fn moved_right_side(&mut self, clause: &'a Clause, otherwise: Otherwise, in_braces: bool) -> Result<Hs> {
        let rhs = &clause.rhs;
        for (position, branch) in rhs.branches.iter().enumerate() {
            if self.source.slice(branch.arrow) == "=" {
                self.edits.replace(branch.arrow, "->");
            }
            // A block that is left open would take in the alternative that follows after `;`.
            let is_open = in_braces && position + 1 == rhs.branches.len() && branch.body.ends_in_block();
            if otherwise == Otherwise::FallThrough {
                let body = Hs::from(branch.body.span).parenthesised_if(!branch.body.is_atomic());
                self.edits.replace(branch.body.span, hs![self.writer.outcome("Matched"), " ", body]);
            } else if is_open && matches!(otherwise, Otherwise::Impossible { .. }) {
                self.edits.wrap("(", branch.body.span, ")");
            }
        }
        if let (Some(first), Some(last), true) =
            (rhs.bindings.first(), rhs.bindings.last(), in_braces && !self.source.slice(rhs.span).ends_with('}'))
        {
            rhs.bindings[1..]
                .iter()
                .filter(|decl| self.source.starts_line(decl.span.start))
                .for_each(|decl| self.edits.wrap("; ", decl.span, ""));
            let clauses = rhs.bindings.iter().flat_map(|decl| match &decl.kind {
                DeclKind::Function(_, clauses) => &clauses[1..],
                _ => &[],
            });
            clauses
                .filter(|clause| self.source.starts_line(clause.span.start))
                .for_each(|clause| self.edits.wrap("; ", clause.span, ""));
            self.edits.wrap("{ ", first.span.to(last.span), " }");
        }
        let is_argument = |body: &Expr| otherwise == Otherwise::FallThrough && body.is_atomic();
        self.branches(&rhs.branches, |body| if is_argument(body) { Precedence::Argument } else { Precedence::Top })?;
        self.decls(&rhs.bindings)?;
        let gap = Span::new(self.left_side_end(clause), rhs.span.start);
        let is_plain = self.source.slice(gap).chars().all(|c| c == ' ' || c == '\t');
        Ok(if is_plain { hs![" ", rhs.span] } else { hs![gap.to(rhs.span)] })
    }
}
