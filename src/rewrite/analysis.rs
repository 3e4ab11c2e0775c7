//! Infers the facts about each module that may have to change.

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::memory::{Inferred, Memory};
use super::plan::Plan;
use super::prepare::Prepared;
use super::problem::{Construct, Problem};
use super::{Refusable, Refusal, gather, linear, mentions, splices, warnings};
use crate::diagnostic::Diagnostic;
use crate::infer::{Facts, Inference, Mode, is_base_refl};
use crate::parallel;
use crate::project::ProjectModule;
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::{Decl, DeclKind};
use crate::target::Ability;

pub struct Analysis<'p> {
    pub module: &'p ProjectModule,
    pub decls: &'p [Decl],
    /// Whether it declares or matches a GADT that is left as it is.
    pub keeps_gadts: bool,
    pub warnings: Vec<Diagnostic>,
    inferred: Arc<Inferred>,
}

impl Deref for Analysis<'_> {
    type Target = Inferred;

    fn deref(&self) -> &Inferred {
        &self.inferred
    }
}

pub fn analyse<'p>(prepared: &'p Prepared<'p>, memory: &mut Memory) -> Refusable<Vec<Analysis<'p>>> {
    let plan = prepared.plan();
    splices::refuse_those_in_reach(plan)?;
    memory.start_attempt(prepared);
    let inference = Inference::new(plan.project, &plan.witnessed);
    gather(parallel::map(&plan.affected, |module| analyse_module(plan, &inference, memory, module)))
}

fn analyse_module<'p>(
    plan: &Plan<'p>,
    inference: &Inference<'p>,
    memory: &Memory,
    module: &'p ProjectModule,
) -> Refusable<Analysis<'p>> {
    let refusal = |error: Diagnostic| vec![Refusal::in_module(module, error, Vec::new())];
    let decls = plan.project.resolved(module).map_err(refusal)?;
    let mut warnings = mentions::check(plan, module, decls)?;
    linear::check(plan, module, decls)?;

    let fate = fate_of_pragma(plan, module, decls).map_err(refusal)?;
    let bridges_refl = module.source.extensions.loses_equations() && matches!(fate, Pragma::Goes);
    let keeps_equations = matches!(fate, Pragma::GoesButEquationsStay);
    let keeps_gadts = match fate {
        Pragma::Goes | Pragma::GoesButEquationsStay => false,
        Pragma::StaysWithGadts => true,
        Pragma::StaysFor(reason) => {
            warnings
                .push(reason.in_file(&module.source.file).into_warning().note("this module keeps its GADTs pragma"));
            true
        }
    };
    refuse_mixed_synonyms(plan, module, decls)?;
    let mode = Mode { bridges_refl, ..Mode::default() };
    let inferred = memory.recall_or(module, mode, || infer(plan, inference, module, decls, mode, keeps_equations))?;
    Ok(Analysis { module, decls, keeps_gadts, warnings, inferred })
}

/// What becomes of a module's `GADTs`.
enum Pragma {
    Goes,
    /// The module has a `~` or matches another package's GADT, which its compiler allows with no extension.
    GoesButEquationsStay,
    /// The module declares or matches one that is left as it is.
    StaysWithGadts,
    StaysFor(Diagnostic),
}

fn fate_of_pragma(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Result<Pragma, Diagnostic> {
    if plan.keeps_a_gadt_in(module) {
        return Ok(Pragma::StaysWithGadts);
    }
    if !module.source.extensions.loses_equations() {
        return Ok(Pragma::Goes);
    }
    let are_free = module.source.extensions.has_free_equalities && plan.has(Ability::TypeFamilies);
    let unless_hidden = |fate| mentions::hidden_need_for_gadts(plan, module, decls).map_or(fate, Pragma::StaysFor);
    match need_for_extension(plan, module, decls) {
        Some(_) if are_free => Ok(unless_hidden(Pragma::GoesButEquationsStay)),
        Some(reason) if plan.options.keep_going => Ok(Pragma::StaysFor(reason)),
        Some(reason) => Err(reason),
        None => Ok(unless_hidden(Pragma::Goes)),
    }
}

fn refuse_mixed_synonyms(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Refusable<()> {
    for decl in decls {
        let DeclKind::PatternSynonym(synonym) = &decl.kind else { continue };
        let mut matched = Node::Pat(&synonym.pattern).patterns().filter_map(|pattern| pattern.constructor());
        if plan.kept_synonyms.contains(&module.name_of(synonym.name.base))
            && matched.any(|ident| plan.witnessed_constructor(ident).is_some())
        {
            return Err(plan.refusal(module, decl, Construct::MixedSynonym.at(synonym.head).into()));
        }
    }
    Ok(())
}

fn infer<'p>(
    plan: &Plan<'p>,
    inference: &Inference<'p>,
    module: &'p ProjectModule,
    decls: &[Decl],
    mode: Mode,
    keeps_equations: bool,
) -> Refusable<Inferred> {
    let with_code = || decls.iter().enumerate().filter(|(_, decl)| has_code(decl));
    let checked = with_code().map(|(position, decl)| {
        // It helps to know more, but only what binds a witness has to be understood.
        let checks_existentials = plan.lacks(Ability::SolvingUnderPatterns);
        if let Ok(facts) =
            inference.facts(module, position, Mode { checks_existentials, checks_siblings: true, ..mode })
        {
            return Ok(facts);
        }
        if checks_existentials
            && let Ok(facts) = inference.facts(module, position, Mode { checks_existentials, ..mode })
        {
            return Ok(facts);
        }
        inference.facts(module, position, mode).map_err(|error| plan.refusal(module, decl, error))
    });
    let mut facts = Facts::default();
    gather(checked)?.into_iter().for_each(|more| facts.extend(more));

    let had_mono_local_binds = module.source.extensions.has(Extension::MonoLocalBinds);
    let needs_mono_local_binds = (mode.bridges_refl || keeps_equations)
        && had_mono_local_binds
        && !module.source.names_extension("MonoLocalBinds")
        && (keeps_equations
            || facts.hides_instances
            // A binding that is generalised takes an implicit parameter from its user, and not from its own place.
            || module.source.extensions.has(Extension::ImplicitParams)
            || plan.has(Ability::Pragmas) && warnings::has_simplifiable_context(plan, module, decls)
            || with_code().any(|(position, _)| inference.relies_on_mono_local_binds(module, position)));
    let mut monomorphic_locals = FxHashMap::default();
    if had_mono_local_binds && plan.lacks(Ability::Pragmas) {
        for (position, decl) in with_code() {
            let found = inference.monomorphic_locals(module, position, mode);
            monomorphic_locals.extend(found.map_err(|error| plan.refusal(module, decl, error))?);
        }
    }
    Ok(Inferred { mode, facts, needs_mono_local_binds, monomorphic_locals })
}

fn has_code(decl: &Decl) -> bool {
    !matches!(decl.kind, DeclKind::Signature(..) | DeclKind::Data(_))
}

/// Why the module needs the `GADTs` extension even when no GADT of the project is left, if it does.
fn need_for_extension(plan: &Plan, module: &ProjectModule, decls: &[Decl]) -> Option<Diagnostic> {
    match plan.unwitnessed_matches(decls).find(|(ident, _)| !ident.global().is_some_and(is_base_refl)) {
        Some((constructor, gadt)) => Some(Problem::ForeignGadt { constructor, gadt }.into()),
        None => plan.own_equalities(module, decls).next().map(|at| Problem::EqualityNeedsGadts { at }.into()),
    }
}
