//! Gives a finished translation to the check, and turns what that finds into refusals and warnings.

use std::sync::Arc;

use super::plan::Plan;
use super::prepare::Changes;
use super::support::SupportModule;
use super::{Options, Refusable, Refusal, Target, gather, support_modules, translate};
use crate::check::{self, Compiler, Finding};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::emit::Translation;
use crate::parallel;
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, ExtensionPragma, Source, Token};
use crate::syntax::Namespace;

/// Gives the warnings. `plan` is that of the sources as the user wrote them.
pub(super) fn check(plan: &Plan, translation: &Translation) -> Refusable<Vec<Diagnostic>> {
    let subjects = subjects(plan, translation);
    if subjects.is_empty() {
        return Ok(Vec::new());
    }
    let result = result_project(plan, translation)?;
    let is_support = |module: &&ProjectModule| SupportModule::named(module.outline.name).is_some();
    let support: Vec<&ProjectModule> = result.modules.iter().filter(is_support).collect();
    let is_proof_code = |token: &Token| {
        let defines_it = |module: &&ProjectModule| !module.declarations_of(Namespace::Value, token.name()).is_empty();
        !matches!(token.base, "refl" | "reflEQ") && support.iter().any(defines_it)
    };
    let compiler = if plan.options.target == Target::Hugs { Compiler::Hugs } else { Compiler::Ghc };
    let findings = check::findings(plan.project, &result, &subjects, compiler, &is_proof_code);
    let mut warnings = gather(findings.into_iter().map(|finding| match finding.diagnostic.severity {
        Severity::Warning => Ok(finding.diagnostic),
        Severity::Error => Err(refusal(plan, finding)),
    }))?;
    warnings.extend(subjects.iter().filter_map(|&at| gains_equalities(&plan.project.modules[at], &result.modules[at])));
    parallel::discard(result);
    Ok(warnings)
}

fn gains_equalities(before: &ProjectModule, after: &ProjectModule) -> Option<Diagnostic> {
    let allows_them = |module: &ProjectModule| module.source.extensions.has(Extension::TypeFamilies);
    if allows_them(before) || !allows_them(after) {
        return None;
    }
    let message = format!("`{}` gains `TypeFamilies` in place of `GADTs`", before.outline.name);
    let pragma = ExtensionPragma::all_in(before.source.code()).first().map(|pragma| pragma.span).unwrap_or_default();
    let warning = Diagnostic::new(Code::Unsupported, message).at_place(&before.source.place(pragma), "");
    Some(warning.note("it has an equality behind a constraint synonym, which stays as it is").into_warning())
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
        plan.options.only.is_none_or(|only| only == module.index)
            && SupportModule::named(module.outline.name).is_none()
            && (has_changed(module) || may_differ())
    };
    plan.project.modules.iter().filter(is_subject).map(|module| module.index).collect()
}

/// All that the compiler will see.
fn result_project(plan: &Plan, translation: &Translation) -> Refusable<Project> {
    let Some(only) = plan.options.only else {
        return plan.project.with_sources(&translation.changed, &translation.added).map_err(Refusal::of_project);
    };
    // A preprocessor has been run on the imports too, each on its own.
    let homes = plan.constructors.keys().filter_map(|name| plan.project.home_of(*name)).map(|home| home.index);
    let homes: std::collections::BTreeSet<usize> = homes.filter(|&index| index != only).collect();
    let mut changed: Changes = translation.changed.clone();
    for index in homes {
        let options = Options { only: Some(index), ..plan.options.clone() };
        changed.extend(translate(&Plan::new(plan.project, &options, plan.exclusions)?)?.translation.changed);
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
