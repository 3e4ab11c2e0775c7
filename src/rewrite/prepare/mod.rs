//! Passes that go before the rewrite. Each turns a feature that has no counterpart with witnesses
//! into plainer Haskell, still with GADTs, which is then inferred and rewritten like the user's own.

mod contexts;
mod deriving;
mod methods;
mod records;
mod synonyms;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::plan::{Exclusions, Plan};
use super::{Options, Refusable, Refusal, gather};
use crate::diagnostic::Diagnostic;
use crate::emit::{Edits, Imports, insert_imports};
use crate::project::{Project, ProjectModule, Scope};
use crate::source::Source;
use crate::syntax::{Decl, Module, Name};

pub struct Prepared {
    /// `None` if no pass has changed anything.
    pub project: Option<Project>,
    pub changed: BTreeMap<usize, Arc<Source>>,
}

/// One module, as a pass sees it.
struct Subject<'a> {
    plan: &'a Plan<'a>,
    module: &'a ProjectModule,
    source: &'a Source,
    syntax: &'a Module,
    scope: &'a Scope,
    decls: &'a [Decl],
}

impl Subject<'_> {
    fn refusal(&self, error: Diagnostic, gadts: Vec<Name>) -> Vec<Refusal> {
        vec![Refusal::in_module(self.module, error, gadts)]
    }
}

pub(super) fn prepare(original: &Project, options: &Options, exclusions: &Exclusions) -> Refusable<Prepared> {
    let mut prepared = Prepared { project: None, changed: BTreeMap::new() };
    prepared.run(original, options, exclusions, local_passes)?;
    prepared.run(original, options, exclusions, records::flatten)?;
    Ok(prepared)
}

type Changes = BTreeMap<usize, Arc<Source>>;

impl Prepared {
    fn run(
        &mut self,
        original: &Project,
        options: &Options,
        exclusions: &Exclusions,
        pass: fn(&Plan) -> Refusable<Changes>,
    ) -> Refusable<()> {
        let project = self.project.as_ref().unwrap_or(original);
        let changed = pass(&Plan::new(project, options, exclusions)?)?;
        if !changed.is_empty() {
            let refusal = |diagnostic| vec![Refusal { diagnostic, gadts: Vec::new(), module: 0 }];
            self.project = Some(project.with_sources(&changed, &[]).map_err(refusal)?);
            self.changed.extend(changed);
        }
        Ok(())
    }
}

fn local_passes(plan: &Plan) -> Refusable<Changes> {
    edit_modules(plan, plan.affected_modules(), |subject, imports, edits| {
        contexts::substitute_equalities(subject, edits);
        contexts::add_existentials_for_hugs(subject, edits);
        synonyms::write_out_builders(subject, edits);
        deriving::write_out_instances(subject, imports, edits)
    })
}

fn edit_modules(
    plan: &Plan,
    modules: Vec<&ProjectModule>,
    pass: impl Fn(&Subject, &mut Imports, &mut Edits) -> Refusable<()> + Sync,
) -> Refusable<Changes> {
    let edited = modules.into_par_iter().map(|module| {
        // A module that cannot be read is reported by the rewrite itself.
        let (Ok(syntax), Ok(scope), Ok(decls)) =
            (module.syntax(), plan.project.scope(module), plan.project.resolved(module))
        else {
            return Ok(None);
        };
        let subject = Subject { plan, module, source: &module.source, syntax, scope, decls };
        let mut edits = Edits::default();
        let mut imports = Imports::new(module, scope);
        pass(&subject, &mut imports, &mut edits)?;
        insert_imports(&mut edits, &module.source, syntax, &imports.declarations());
        let edited = (!edits.is_empty()).then(|| super::module::checked(&module.source, syntax, edits)).transpose();
        Ok(edited.map_err(|error| subject.refusal(error, Vec::new()))?.map(|source| (module.index, source)))
    });
    Ok(gather(edited.collect::<Vec<_>>())?.into_iter().flatten().collect())
}
