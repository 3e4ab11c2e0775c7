//! Passes that go before the rewrite. Each turns a feature that has no counterpart with witnesses
//! into plainer Haskell, still with GADTs, which is then inferred and rewritten like the user's own.

mod contexts;
mod deriving;
mod includes;
mod literals;
mod methods;
mod own_equalities;
mod records;
mod synonyms;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use self::literals::RecordError;
use super::decisions::Decisions;
use super::plan::Plan;
use super::{Options, Refusable, Refusal, gather};
use crate::diagnostic::Diagnostic;
use crate::emit::{Edits, Imports, checked, insert_imports};
use crate::hs::Hs;
use crate::parallel;
use crate::project::{Project, ProjectModule, Scope};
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

#[derive(Clone, Copy)]
enum Pass {
    PasteIncludes,
    Detach,
    Local,
    Records,
}

/// A record can be detached only once it has been flattened.
const PASSES: [Pass; 5] = [Pass::PasteIncludes, Pass::Detach, Pass::Local, Pass::Records, Pass::Detach];

/// Owns the project as each pass has left it. Most passes change nothing, and leave their place empty.
#[derive(Default)]
pub struct PassResults([OnceLock<Project>; PASSES.len()]);

pub struct Prepared<'p> {
    as_written: Plan<'p>,
    /// `None` if the passes have changed nothing but includes.
    latest: Option<Plan<'p>>,
    pub changes: Changes,
}

impl<'p> Prepared<'p> {
    pub fn plan(&self) -> &Plan<'p> {
        self.latest.as_ref().unwrap_or(&self.as_written)
    }

    /// The plan for the user's own code, which the result is held against.
    pub fn as_written(&self) -> &Plan<'p> {
        &self.as_written
    }
}

pub fn prepare<'p>(
    workspace: &'p PassResults,
    project: &'p Project,
    options: &'p Options,
    decisions: &'p Decisions,
) -> Refusable<Prepared<'p>> {
    let plan_for = |project| Plan::new(project, options, &decisions.exclusions);
    let mut prepared = Prepared { as_written: plan_for(project)?, latest: None, changes: Changes::new() };
    for (pass, place) in PASSES.into_iter().zip(&workspace.0) {
        let plan = prepared.plan();
        let changed = match pass {
            Pass::PasteIncludes => includes::paste(plan)?,
            Pass::Detach => decisions.detachments.apply(plan).map_err(Refusal::of_project)?,
            Pass::Local => local_passes(plan)?,
            Pass::Records => records::preserve(plan)?,
        };
        if changed.is_empty() {
            continue;
        }
        let project = plan.project.with_sources(&changed, &[]).map_err(Refusal::of_project)?;
        let plan = plan_for(place.get_or_init(|| project))?;
        match pass {
            Pass::PasteIncludes => prepared.as_written = plan,
            _ => prepared.latest = Some(plan),
        }
        prepared.changes.extend(changed);
    }
    Ok(prepared)
}

fn local_passes(plan: &Plan) -> Refusable<Changes> {
    edit_modules(plan, plan.affected.clone(), |subject, imports, edits| {
        own_equalities::substitute_or_allow(subject, edits);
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
            let filled = Hs::from(head.span).applied_to(vec![missing; constructor.fields.len()]);
            edits.replace(*span, filled.parenthesised());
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
        insert_imports(&mut edits, &module.source, syntax, imports.declarations());
        let edited = (!edits.is_empty()).then(|| checked(&module.source, syntax, edits)).transpose();
        Ok(edited.map_err(|error| subject.refusal(error, Vec::new()))?.map(|source| (module.index, source)))
    });
    Ok(gather(edited)?.into_iter().flatten().collect())
}
