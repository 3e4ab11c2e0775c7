//! Translates the CPP branches that are not taken. The module is translated again under a branch's own conditions,
//! and the text of that branch goes into the result if the check accepts the whole under those conditions.
//!
//! ```haskell
//! #if defined(CHECKED)
//! eval (Div p a b) = to p (eval a `safeDiv` eval b)   -- from a second translation
//! #endif
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use super::plan::Plan;
use super::problem::Problem;
use super::support::SupportModule;
use super::{Encoding, Options, Outcome, result};
use crate::diagnostic::{Diagnostic, OffsetMap, Span};
use crate::emit::{Translation, fitted};
use crate::hs::{Hs, ImportForm};
use crate::project::{Project, ProjectModule};
use crate::source::{Branch, Source, intern};
use crate::syntax::{Import, parse_module};

/// Each costs a translation and a check of its module.
const MAX_BRANCHES: usize = 64;

/// Translates the one module that the options ask for.
pub type Translate<'a> = &'a dyn Fn(&Project, &Options) -> Option<Translation>;

/// Warns of each branch that stays as it is although it names a constructor with witnesses.
pub fn translate_untaken(plan: &Plan, outcome: &mut Outcome, translate: Translate) {
    for module in plan.affected.iter().filter(|module| !module.source.inactive().is_empty()) {
        let source = &module.source;
        let mut is_done: Vec<bool> = source.branches().iter().map(|branch| branch.is_taken).collect();
        let wanted = (0..is_done.len()).filter(|&at| !source.branches()[at].is_taken && may_need_it(plan, module, at));
        for at in wanted.take(MAX_BRANCHES) {
            if !is_done[at] {
                let attempt = Attempt { plan, module, branch: &source.branches()[at], is_done: &is_done };
                attempt.run(outcome, translate).into_iter().flatten().for_each(|done| is_done[done] = true);
            }
        }
        outcome.translation.warnings.extend(warnings(plan, source, &is_done));
    }
}

fn has_witnesses(plan: &Plan, word: &str) -> bool {
    plan.words.contains(&intern(word)) && plan.witnessed.iter().any(|name| name.base == word)
}

/// Whether the branch names something rewritten, or goes on with a declaration that does.
fn may_need_it(plan: &Plan, module: &ProjectModule, at: usize) -> bool {
    let (source, text) = (&module.source, module.source.branch_text(at));
    let is_rewritten = |word: &str| plan.words.contains(&intern(word));
    let continues_one = || {
        let first_line = source.text()[text.range()].lines().find(|line| !line.trim().is_empty());
        let before = module.syntax().ok().and_then(|syntax| syntax.decls.iter().rfind(|it| it.span.start < text.start));
        first_line.is_some_and(|line| line.starts_with([' ', '\t']))
            && before.is_some_and(|decl| source.tokens(decl.span).any(|token| has_witnesses(plan, token.base)))
    };
    let mentions_one = source.inactive_mentions(is_rewritten).iter().any(|(_, place)| text.contains(*place));
    !source.branches()[at].is_dead() && (mentions_one || continues_one())
}

fn warnings(plan: &Plan, source: &Source, is_done: &[bool]) -> Vec<Diagnostic> {
    let mut found = source.inactive_mentions(|word| has_witnesses(plan, word));
    let is_translated = |place: Span| {
        let branch = (0..is_done.len()).find(|&at| source.branch_text(at).contains(place));
        branch.is_some_and(|at| is_done[at]) && !source.directives().iter().any(|directive| directive.contains(place))
    };
    found.retain(|(_, place)| !is_translated(*place));
    found.dedup_by_key(|(_, at)| source.inactive().iter().position(|branch| branch.contains(*at)));
    let warning = |(name, at): (&str, Span)| Problem::LeftOutByCpp { constructor: name, at: source.place(at) }.worded();
    found.into_iter().map(warning).collect()
}

struct Attempt<'a> {
    plan: &'a Plan<'a>,
    module: &'a ProjectModule,
    branch: &'a Branch,
    /// For each branch of the original, whether the result has its translation.
    is_done: &'a [bool],
}

impl Attempt<'_> {
    /// Changes the outcome only if it succeeds, and then gives the branches that it has translated.
    fn run(&self, outcome: &mut Outcome, translate: Translate) -> Option<Vec<usize>> {
        let (index, options) = (self.module.index, self.plan.options);
        let original = Arc::new(self.module.source.assuming(&self.branch.conditions));
        let project = self.plan.project.with_sources(&[(index, original.clone())].into(), &[]).ok()?;
        let encoding = if options.encoding == Encoding::Pairs { Encoding::Pairs } else { Encoding::Leibniz };
        let second = translate(&project, &Options { only: Some(index), encoding, ..options.clone() })?;
        let donor = second.changed.get(&index).map_or(original.clone(), |source| fitted(source.clone(), options.width));

        let current = outcome.translation.changed.get(&index).unwrap_or(&self.module.source).clone();
        let is_new = |at: &usize| original.branches().get(*at).is_some_and(|it| it.is_taken) && !self.is_done[*at];
        let new: Vec<usize> = (0..self.is_done.len()).filter(is_new).collect();
        let merged = self.merged(&current, &donor, &new)?;
        let words = |source: &Source| source.tokens(source.span()).map(|it| it.text.to_owned()).collect::<Vec<_>>();
        (words(&merged) == words(&current)).then_some(())?;

        let mut added = outcome.translation.added.clone();
        added.extend(second.added.into_iter().filter(|support| can_be_added(support, outcome)));
        let mut changed = outcome.translation.changed.clone();
        changed.insert(index, Arc::new(merged.assuming(&self.branch.conditions)));
        result::accepts(&project, &project.with_sources(&changed, &added).ok()?, index, options.target).then_some(())?;

        if merged.text() != current.text() {
            outcome.translation.changed.insert(index, Arc::new(merged));
            outcome.translation.added = added;
        }
        Some(new)
    }

    /// `current`, with the `new` branches of `donor` and the imports that they need.
    fn merged(&self, current: &Source, donor: &Source, new: &[usize]) -> Option<Source> {
        let own = original_branches(current, &self.module.source)?;
        (donor.branches().len() == own.len()).then_some(())?;
        let mut replacements: BTreeMap<usize, (Span, String)> = BTreeMap::new();
        for &at in new {
            let span = current.branch_text(own[at]);
            replacements.insert(span.start, (span, donor.text()[donor.branch_text(at).range()].to_owned()));
        }
        let imports = parse_module(current).ok()?.imports;
        let missing = missing_imports(&imports, donor)?;
        if !missing.is_empty() {
            let last = imports.iter().rfind(|import| !current.is_conditional(import.span.start))?.span;
            let margin = &current.text()[current.line_start(last.start)..last.start];
            let imported = missing.iter().map(|import| [margin, import].concat());
            let lines: Vec<String> =
                [self.branch.guard()].into_iter().chain(imported).chain(["#endif".into()]).collect();
            let (end, text) = (current.line_end(last.end), lines.iter().flat_map(|line| [current.line_ending(), line]));
            replacements.insert(end, (Span::new(end, end), text.collect()));
        }

        let (mut text, mut map, mut done) = (String::new(), OffsetMap::default(), 0);
        let end = Span::new(current.text().len(), current.text().len());
        for (span, new) in replacements.into_values().chain([(end, String::new())]) {
            map.record(text.len(), Span::new(done, span.start));
            text.extend([current.text().get(done..span.start)?, &new]);
            done = span.end;
        }
        Some(current.edited(text, map))
    }
}

/// Where each branch of the original is in a translation. Earlier attempts may have put guarded imports between them.
fn original_branches(translated: &Source, original: &Source) -> Option<Vec<usize>> {
    let is_copied = |at: &usize| !translated.place(translated.branches()[*at].directive).original().span.is_empty();
    Some((0..translated.branches().len()).filter(is_copied).collect::<Vec<_>>())
        .filter(|copied| copied.len() == original.branches().len())
}

/// The imports of support modules that `donor` has beyond `present`.
fn missing_imports(present: &[Import], donor: &Source) -> Option<Vec<String>> {
    let imports = parse_module(donor).ok()?.imports;
    let missing = imports.iter().filter(|import| SupportModule::named(import.module).is_some()).filter_map(|import| {
        let alike = || present.iter().filter(|it| it.module == import.module && it.qualified == import.qualified);
        let Some(items) = &import.items else {
            return alike().next().is_none().then(|| donor.slice(import.span).to_owned());
        };
        let listed = || alike().flat_map(|it| it.items.iter().flatten());
        let new = items.iter().filter(|item| {
            !listed().any(|it| it.name.base == item.name.base && it.children.len() >= item.children.len())
        });
        let new: Vec<Hs> = new.map(|item| Hs::verbatim(donor.slice(item.span).to_owned())).collect();
        (!new.is_empty())
            .then(|| Hs::import(import.module, import.qualified, import.alias, ImportForm::Only(new)).to_string())
    });
    Some(missing.collect())
}

/// A second translation takes the support modules at any kind, which the first may not have.
fn can_be_added(support: &Source, outcome: &Outcome) -> bool {
    let suits_any = ["Gadtless/Match.hs", "Gadtless/Never.hs"].iter().any(|path| support.file.path.ends_with(path));
    let is_present = outcome.translation.added.iter().any(|present| present.file.path == support.file.path);
    !is_present && (suits_any || outcome.poly_kinded_for.is_some())
}
