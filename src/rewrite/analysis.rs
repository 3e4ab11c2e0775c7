//! Infers the facts about each module that may have to change.

use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::{Refusable, Refusal, Target, gather, mentions, splices};
use crate::diagnostic::{Code, Diagnostic, unsupported};
use crate::infer::{Facts, Inference, Mode, is_base_refl, synonym_type};
use crate::parallel;
use crate::project::ProjectModule;
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::{BinderId, Decl, DeclKind, Ident, Name};
use crate::types::{Type, ValueDefinition};

pub struct Analysis<'p> {
    pub module: &'p ProjectModule,
    pub decls: &'p [Decl],
    pub facts: Facts,
    /// Whether it declares or matches a GADT that is left as it is.
    pub keeps_gadts: bool,
    pub mode: Mode,
    pub needs_mono_local_binds: bool,
    /// For Hugs: the local bindings that must be kept from generalising, with their types.
    pub monomorphic_locals: FxHashMap<BinderId, Type>,
    pub warnings: Vec<Diagnostic>,
}

pub(super) fn analyse<'p>(plan: &'p Plan<'p>) -> Refusable<Vec<Analysis<'p>>> {
    splices::refuse_those_in_reach(plan)?;
    let inference = Inference::new(plan.project, &plan.witnessed);
    gather(parallel::map(&plan.affected, |module| analyse_module(plan, &inference, module)))
}

fn analyse_module<'p>(
    plan: &Plan<'p>,
    inference: &Inference<'p>,
    module: &'p ProjectModule,
) -> Refusable<Analysis<'p>> {
    let refusal = |error: Diagnostic| vec![Refusal::in_module(module, error, Vec::new())];
    let decls = plan.project.resolved(module).map_err(refusal)?;
    let mut warnings = mentions::check(plan, module, decls)?;
    super::linear::check(plan, module, decls)?;

    // `TypeFamilies` lets a module match on a GADT and write `~`, as `GADTs` does.
    let extensions = &module.source.extensions;
    let loses_equations = extensions.has(Extension::Gadts) && !extensions.has(Extension::TypeFamilies);
    let matched = decls.iter().flat_map(|decl| Node::Decl(decl).patterns()).filter_map(|pattern| pattern.constructor());
    let unwitnessed: Vec<(&Ident, Name)> =
        matched.filter_map(|ident| Some((ident, unwitnessed_gadt(plan, ident)?))).collect();
    let mut keeps_gadts =
        plan.excluded.iter().any(|(_, place)| std::sync::Arc::ptr_eq(&place.file, &module.source.file))
            || plan.exclusions.gadts.keys().any(|name| name.module == module.key)
            || loses_equations && unwitnessed.iter().any(|(_, gadt)| plan.stays(*gadt));
    if let Some(reason) =
        (loses_equations && !keeps_gadts).then(|| need_for_extension(plan, module, decls, &unwitnessed)).flatten()
    {
        if !plan.options.keep_going {
            return Err(refusal(reason));
        }
        warnings.push(reason.in_file(&module.source.file).into_warning().note("this module keeps its GADTs pragma"));
        keeps_gadts = true;
    }
    if loses_equations
        && !keeps_gadts
        && let Some(reason) = mentions::hidden_need_for_gadts(plan, module, decls)
    {
        warnings.push(reason.in_file(&module.source.file).into_warning().note("this module keeps its GADTs pragma"));
        keeps_gadts = true;
    }
    let mode = Mode { bridges_refl: loses_equations && !keeps_gadts, checks_existentials: false };

    for decl in decls {
        let DeclKind::PatternSynonym(synonym) = &decl.kind else { continue };
        let mut matched = Node::Pat(&synonym.pattern).patterns().filter_map(|pattern| pattern.constructor());
        if plan.kept_synonyms.contains(&module.name_of(synonym.name.base))
            && matched.any(|ident| plan.witnessed_constructor(ident).is_some())
        {
            let what = "a pattern synonym that provides equations and matches both a skipped GADT and a rewritten one";
            return Err(plan.refusal(module, decl, unsupported(what, synonym.head)));
        }
    }

    let mut facts = Facts::default();
    let with_code = || decls.iter().enumerate().filter(|(_, decl)| has_code(decl));
    let checked = with_code().map(|(position, decl)| {
        // For Hugs it helps to know more, but only what binds a witness has to be understood.
        let thorough = Mode { checks_existentials: true, ..mode };
        let facts =
            (plan.options.target == Target::Hugs).then(|| inference.facts(module, position, thorough).ok()).flatten();
        facts
            .map_or_else(|| inference.facts(module, position, mode), Ok)
            .map_err(|error| plan.refusal(module, decl, error))
    });
    gather(checked)?.into_iter().for_each(|more| facts.extend(more));
    let loses_mono_local_binds = mode.bridges_refl
        && extensions.has(Extension::MonoLocalBinds)
        && !module.source.names_extension("MonoLocalBinds");
    let needs_mono_local_binds = loses_mono_local_binds
        && (facts.hides_instances
            || with_code().any(|(position, _)| inference.relies_on_mono_local_binds(module, position)));
    let mut monomorphic_locals = FxHashMap::default();
    if plan.options.target == Target::Hugs && extensions.has(Extension::MonoLocalBinds) {
        for (position, decl) in with_code() {
            let found = inference.monomorphic_locals(module, position, mode);
            monomorphic_locals.extend(found.map_err(|error| plan.refusal(module, decl, error))?);
        }
    }
    Ok(Analysis { module, decls, facts, keeps_gadts, mode, needs_mono_local_binds, monomorphic_locals, warnings })
}

fn has_code(decl: &Decl) -> bool {
    !matches!(decl.kind, DeclKind::Signature(..) | DeclKind::Data(_))
}

/// Why the module needs the `GADTs` extension even when no GADT of the project is left, if it does.
fn need_for_extension(
    plan: &Plan,
    module: &ProjectModule,
    decls: &[Decl],
    unwitnessed: &[(&Ident, Name)],
) -> Option<Diagnostic> {
    let Some((ident, gadt)) = unwitnessed.iter().find(|(ident, _)| !ident.global().is_some_and(is_base_refl)) else {
        return mentions::refuse_equality_constraints(plan, module, decls).err();
    };
    let message = format!("`{ident}` is a constructor of `{gadt}`, a GADT of another package");
    let help = format!(
        "add the sources of `{}` to the paths, or turn on TypeFamilies, which also allows this match",
        gadt.module
    );
    Some(Diagnostic::new(Code::Unsupported, message).at(ident.span, "this match needs the GADTs extension").help(help))
}

/// If the constructor or synonym has equations that no witness will stand for, its type or itself.
fn unwitnessed_gadt(plan: &Plan, ident: &Ident) -> Option<Name> {
    let name = ident.global().filter(|name| !plan.constructors.contains_key(name))?;
    match plan.project.value(name).ok()? {
        ValueDefinition::Constructor(constructor) => constructor.refines().then_some(constructor.data_type),
        ValueDefinition::PatternSynonym(Some(ty)) => {
            synonym_type(plan.project, name, &ty).constructor.refines().then_some(name)
        }
        _ => None,
    }
}
