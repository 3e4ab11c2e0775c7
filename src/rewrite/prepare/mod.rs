//! Passes that go before the rewrite. Each turns a feature that has no counterpart with witnesses
//! into plainer Haskell, still with GADTs, which is then inferred and rewritten like the user's own.

mod contexts;
mod deriving;
mod hidden_equalities;
mod literals;
mod methods;
mod records;
mod synonyms;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::literals::RecordError;
use super::plan::Plan;
use super::{Refusable, Refusal, gather};
use crate::diagnostic::Diagnostic;
use crate::emit::{Edits, Imports, insert_imports, text};
use crate::parallel;
use crate::project::{ProjectModule, Scope};
use crate::source::Source;
use crate::syntax::visit::Node;
use crate::syntax::{Decl, Expr, ExprKind, Module, Name};

/// One module, as a pass sees it.
struct Subject<'a> {
    plan: &'a Plan<'a>,
    module: &'a ProjectModule,
    source: &'a Source,
    syntax: &'a Module,
    scope: &'a Scope,
}

impl<'a> Subject<'a> {
    /// With names resolved. Most modules give no pass a reason to ask.
    fn decls(&self) -> &'a [Decl] {
        self.plan.project.resolved(self.module).unwrap_or_default()
    }

    fn refusal(&self, error: Diagnostic, gadts: Vec<Name>) -> Vec<Refusal> {
        vec![Refusal::in_module(self.module, error, gadts)]
    }
}

/// The new source of each module that has changed, by its index.
pub type Changes = BTreeMap<usize, Arc<Source>>;

type Pass = fn(&Plan) -> Refusable<Changes>;

/// Runs the passes, and then `rewrite` with the plan for their result and what they have changed.
pub(super) fn prepared<T>(plan: &Plan, rewrite: impl FnOnce(&Plan, Changes) -> Refusable<T>) -> Refusable<T> {
    run(&[local_passes, records::preserve], plan, Changes::new(), rewrite)
}

fn run<T>(
    passes: &[Pass],
    plan: &Plan,
    mut so_far: Changes,
    rewrite: impl FnOnce(&Plan, Changes) -> Refusable<T>,
) -> Refusable<T> {
    let Some((pass, later)) = passes.split_first() else { return rewrite(plan, so_far) };
    let changed = pass(plan)?;
    if changed.is_empty() {
        return run(later, plan, so_far, rewrite);
    }
    let project = plan.project.with_sources(&changed, &[]).map_err(Refusal::of_project)?;
    so_far.extend(changed);
    let result = Plan::new(&project, plan.options, plan.exclusions).and_then(|plan| run(later, &plan, so_far, rewrite));
    parallel::discard(project);
    result
}

fn local_passes(plan: &Plan) -> Refusable<Changes> {
    edit_modules(plan, plan.affected.clone(), |subject, imports, edits| {
        contexts::substitute_equalities(subject, edits);
        hidden_equalities::keep_allowed(subject, edits);
        contexts::add_existentials_for_hugs(subject, edits);
        fill_empty_braces(subject, imports, edits);
        synonyms::write_out_builders(subject, edits);
        deriving::write_out_instances(subject, imports, edits)
    })
}

/// `C {}` leaves every argument undefined, which must not include the witnesses.
fn fill_empty_braces(subject: &Subject, imports: &mut Imports, edits: &mut Edits) {
    for node in subject.decls().iter().flat_map(|decl| Node::Decl(decl).descendants()) {
        if let Node::Expr(Expr { kind: ExprKind::Record(head, _), span, .. }) = node
            && let Some(constructor) = head.as_name().and_then(|name| subject.plan.witnessed_constructor(name))
            && constructor.fields.first().is_some_and(|field| field.label.is_none())
        {
            let missing = RecordError::Construction { label: "", at: *span }.thrown(subject.source, imports);
            let arguments = format!(" {}", missing.as_argument()).repeat(constructor.fields.len());
            edits.replace(*span, text!["(", head.span, arguments, ")"]);
        }
    }
}

fn edit_modules(
    plan: &Plan,
    modules: Vec<&ProjectModule>,
    pass: impl Fn(&Subject, &mut Imports, &mut Edits) -> Refusable<()> + Sync,
) -> Refusable<Changes> {
    let edited = parallel::map(modules, |module| {
        // A module that cannot be read is reported by the rewrite itself.
        let (Ok(syntax), Ok(scope)) = (module.syntax(), plan.project.scope(module)) else {
            return Ok(None);
        };
        let subject = Subject { plan, module, source: &module.source, syntax, scope };
        let mut edits = Edits::default();
        let mut imports = Imports::new(module, scope);
        pass(&subject, &mut imports, &mut edits)?;
        insert_imports(&mut edits, &module.source, syntax, &imports.declarations());
        let edited = (!edits.is_empty()).then(|| super::module::checked(&module.source, syntax, edits)).transpose();
        Ok(edited.map_err(|error| subject.refusal(error, Vec::new()))?.map(|source| (module.index, source)))
    });
    Ok(gather(edited)?.into_iter().flatten().collect())
}
