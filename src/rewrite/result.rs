//! Gives a finished translation to the check, and turns what that finds into refusals and warnings.

use std::sync::Arc;

use super::plan::Plan;
use super::prepare::Changes;
use super::problem::Problem;
use super::support::{SupportModule, support_modules};
use super::{Refusable, Refusal, gather};
use crate::check::{self, Finding};
use crate::diagnostic::{Diagnostic, Severity};
use crate::emit::Translation;
use crate::parallel;
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, ExtensionPragma, Source, Token};
use crate::syntax::{Namespace, first_new_error};
use crate::target::Target;

/// Gives the warnings. `plan` is that of the sources as the user wrote them. `imports` are the translations of
/// modules that are not part of this one.
pub(super) fn check(plan: &Plan, translation: &Translation, imports: Changes) -> Refusable<Vec<Diagnostic>> {
    let subjects = subjects(plan, translation);
    if subjects.is_empty() {
        return Ok(Vec::new());
    }
    let result = result_project(plan, translation, imports)?;
    let is_support = |module: &&ProjectModule| SupportModule::named(module.outline.name).is_some();
    let support: Vec<&ProjectModule> = result.modules.iter().filter(is_support).collect();
    let is_proof_code = |token: &Token| {
        let defines_it = |module: &&ProjectModule| !module.declarations_of(Namespace::Value, token.name()).is_empty();
        !matches!(token.base, "refl" | "reflEQ") && support.iter().any(defines_it)
    };
    let findings = check::findings(plan.project, &result, &subjects, plan.options.target, &is_proof_code);
    let mut warnings = gather(findings.into_iter().map(|finding| match finding.diagnostic.severity {
        Severity::Warning => Ok(finding.diagnostic),
        Severity::Error => Err(refusal(plan, finding)),
    }))?;
    warnings.extend(subjects.iter().filter_map(|&at| gains_equalities(&plan.project.modules[at], &result.modules[at])));
    parallel::discard(result);
    Ok(warnings)
}

/// Whether the check has no doubt at all about this module.
pub(super) fn accepts(original: &Project, result: &Project, index: usize, target: Target) -> bool {
    let (before, after) = (&original.modules[index], &result.modules[index]);
    before.syntax().is_ok_and(|syntax| first_new_error(&after.source, &before.source, syntax).is_ok())
        && check::findings(original, result, &[index], target, &|_| true).is_empty()
}

fn gains_equalities(before: &ProjectModule, after: &ProjectModule) -> Option<Diagnostic> {
    let allows_them = |module: &ProjectModule| module.source.extensions.has(Extension::TypeFamilies);
    if allows_them(before) || !allows_them(after) {
        return None;
    }

    let pragma = ExtensionPragma::all_in(before.source.code()).first().map(|pragma| pragma.span).unwrap_or_default();
    Some(Problem::GainsTypeFamilies { module: before.outline.name, at: before.source.place(pragma) }.into())
}

/// The modules that have changed, and those that mention a type or a constructor that has.
fn subjects(plan: &Plan, translation: &Translation) -> Vec<usize> {
    let has_changed = |module: &ProjectModule| translation.changed.contains_key(&module.index);
    let declares_gadts = |module: &&ProjectModule| !plan.gadts_of(module).is_empty();
    let is_subject = |module: &&ProjectModule| {
        let may_differ = || {
            plan.words.iter().any(|word| module.outline.words.contains(word))
                && plan.project.reachable_from(module).iter().any(declares_gadts)
        };
        plan.options.asks_for(module)
            && SupportModule::named(module.outline.name).is_none()
            && (has_changed(module) || may_differ())
    };
    plan.project.modules.iter().filter(is_subject).map(|module| module.index).collect()
}

/// All that the compiler will see.
fn result_project(plan: &Plan, translation: &Translation, mut changed: Changes) -> Refusable<Project> {
    changed.extend(translation.changed.clone());
    if plan.options.only.is_none() {
        return plan.project.with_sources(&changed, &translation.added).map_err(Refusal::of_project);
    }
    let is_missing = |source: &Arc<Source>| {
        !plan.project.modules.iter().any(|module| module.source.file.path.ends_with(&source.file.path))
    };
    let support: Vec<Arc<Source>> =
        support_modules(plan.options).map_err(Refusal::of_project)?.into_iter().filter(is_missing).collect();
    plan.project.with_sources(&changed, &support).map_err(Refusal::of_project)
}

/// Blames the GADTs that the original declaration is or uses.
fn refusal(plan: &Plan, Finding { diagnostic, module, original }: Finding) -> Vec<Refusal> {
    let module = &plan.project.modules[module];
    let holds_it = |span| module.source.place(span).original().span.contains(original);
    if let Some(gadt) = plan.gadts_of(module).iter().find(|gadt| holds_it(gadt.span)) {
        return vec![Refusal::in_module(module, diagnostic, vec![gadt.data.name])];
    }
    match plan.project.resolved(module).unwrap_or_default().iter().find(|decl| holds_it(decl.span)) {
        Some(decl) => plan.refusal(module, decl, diagnostic),
        None => vec![Refusal::in_module(module, diagnostic, Vec::new())],
    }
}
