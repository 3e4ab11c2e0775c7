//! Turns drafts into sources, and checks those as the compiler would.

mod beside;
mod declarations;
mod draft;
mod exporters;
mod extensions;
mod imports;
mod inside;
mod kinds;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use draft::{Draft, Public};
pub use exporters::{Exporters, Provider, Viewpoint, Visibility};
use rustc_hash::FxHashSet;

use super::earlier::{is_generated, module_beside};
use super::order::{Destination, Order, OrderSetback};
use super::support::{FILES, path_of};
use crate::check::{self, Objection};
use crate::diagnostic::{Code, Diagnostic, OffsetMap, Place, Result, Severity};
use crate::emit::{Translation, Width};
use crate::project::{Project, ProjectModule};
use crate::source::{Source, Word};
use crate::syntax::{DeclKind, Name};
use crate::target::Target;

/// A draft as text.
struct Written {
    source: Arc<Source>,
    imported: Vec<Word>,
}

/// What stands against one entry of a draft, with the position of its order.
pub enum Flaw {
    /// Something else has this name.
    Clash(usize, Name),
    /// This name cannot be imported.
    Unreachable(usize, Name),
    /// This type has one.
    DatatypeContext(usize, Name),
    /// With the line of code that it is about.
    Objection(usize, Objection, String),
    /// The user's own code would no longer mean what it did.
    Disturbance(usize, Diagnostic),
}

/// The project with these changes, and with the support modules as they are shipped.
pub fn with_support(project: &Project, mut changed: BTreeMap<usize, Arc<Source>>) -> Result<Project> {
    let mut added = Vec::new();
    for file in &FILES {
        match project.module_with_key(file.name.into()) {
            Some(module) => _ = changed.insert(module.index, file.source(project)),
            None => added.push(file.source(project)),
        }
    }
    project.with_sources(&changed, &added)
}

pub fn write(
    exporters: &Exporters,
    drafts: Vec<Draft>,
    orders: &[Order],
    width: Width,
) -> Result<std::result::Result<Translation, Vec<OrderSetback>>> {
    for draft in drafts.iter().filter(|draft| draft.destination == Destination::Beside) {
        if let Some(other) =
            module_beside(exporters.project, draft.home, draft.name).filter(|other| !is_generated(other))
        {
            let error = Diagnostic::new(Code::DuplicateModule, format!("there is a module `{}` already", draft.name));
            return Err(error.at_place(&header_of(other), "this was not generated").help("rename it"));
        }
    }
    let setback = |flaw: Flaw| {
        let (position, order) = (flaw.order(), &orders[flaw.order()]);
        match &flaw {
            Flaw::Unreachable(_, name)
                if name.module == order.subject.module && order.destination == Destination::Beside =>
            {
                OrderSetback::MustGoInside(position)
            }
            _ => OrderSetback::Refused(
                position,
                flaw.explained(|code, reason| order.error(exporters.project, code, reason)),
            ),
        }
    };
    Ok(checked_translation(exporters, drafts, width)?.map_err(|flaws| flaws.into_iter().map(setback).collect()))
}

/// The project must have the support modules.
pub fn checked_translation(
    exporters: &Exporters,
    mut drafts: Vec<Draft>,
    width: Width,
) -> Result<std::result::Result<Translation, Vec<Flaw>>> {
    let project = exporters.project;
    let siblings: FxHashSet<Word> = drafts.iter().map(|draft| draft.name).collect();
    let (mut written, mut flaws) = (Vec::new(), Vec::new());
    for draft in &mut drafts {
        flaws.extend(draft.clashes(project));
        flaws.extend(draft.uses_of_datatype_contexts(project));
        let extensions = draft.settle_kinds_and_extensions(project, &siblings);
        written.push(match draft.destination {
            Destination::Beside => beside::write(draft, (exporters, &siblings), extensions, width, &mut flaws),
            Destination::Inside => inside::write(draft, exporters, extensions, width, &mut flaws)?,
        });
    }
    if flaws.is_empty() {
        flaws = objections(project, &drafts, &written)?;
    }
    if !flaws.is_empty() {
        return Ok(Err(flaws));
    }

    let imported: BTreeSet<&str> = written.iter().flat_map(|each| &each.imported).map(|name| name.as_str()).collect();
    let mut translation = Translation::default();
    for (draft, Written { source, .. }) in drafts.iter().zip(&written) {
        let modules = match draft.destination {
            Destination::Beside => &mut translation.companions,
            Destination::Inside => &mut translation.changed,
        };
        modules.insert(draft.home.index, source.clone());
    }
    translation
        .added
        .extend(FILES.iter().filter(|file| imported.contains(file.comes_with)).map(|file| file.source(project)));
    Ok(Ok(translation))
}

/// The check tells added code from the user's by where it came from, so a new module is given as an edit of an empty one.
fn objections(project: &Project, drafts: &[Draft], written: &[Written]) -> Result<Vec<Flaw>> {
    let (mut emptied, mut added, mut changed, mut indices) = (BTreeMap::new(), Vec::new(), BTreeMap::new(), Vec::new());
    for (draft, Written { source, .. }) in drafts.iter().zip(written) {
        let (mut index, mut source) = (draft.home.index, source.clone());
        if draft.destination == Destination::Beside {
            // Of several modules with one name, an import means the nearest.
            let path = draft.home.source.file.path.with_extension("").join(path_of(&draft.name));
            let empty = Arc::new(draft.home.source.sibling(path, beside::empty_module(draft.name)));
            source = Arc::new(empty.edited(source.text().to_owned(), OffsetMap::default()));
            index = module_beside(project, draft.home, draft.name)
                .map_or(project.modules.len() + added.len(), |old| old.index);
            if index < project.modules.len() { _ = emptied.insert(index, empty) } else { added.push(empty) }
        }
        changed.insert(index, source);
        indices.push(index);
    }
    let before = project.with_sources(&emptied, &added)?;
    let after = before.with_sources(&changed, &[])?;
    let mut flaws = Vec::new();
    for ((draft, &index), objections) in drafts.iter().zip(&indices).zip(check::objections(&before, &after, &indices)) {
        let module = &after.modules[index];
        for objection in objections {
            let line = module.source.place(objection.span).source_line().trim().to_owned();
            let blamed = blamed_orders(draft, module, objection.span.start);
            flaws.extend(blamed.into_iter().map(|order| Flaw::Objection(order, objection.clone(), line.clone())));
        }
    }
    if !flaws.is_empty() {
        return Ok(flaws);
    }
    for (draft, &index) in drafts.iter().zip(&indices).filter(|(draft, _)| draft.destination == Destination::Inside) {
        let edited = project.with_sources(&[(index, changed[&index].clone())].into(), &[])?;
        let findings = check::findings(project, &edited, &[index], Target::Ghc, &|_| false);
        if let Some(finding) = findings.iter().find(|finding| finding.diagnostic.severity == Severity::Error) {
            flaws.extend(draft.orders().into_iter().map(|order| Flaw::Disturbance(order, finding.diagnostic.clone())));
        }
    }
    Ok(flaws)
}

/// The order of the last named declaration that starts before `offset`, or else all.
fn blamed_orders(draft: &Draft, module: &ProjectModule, offset: usize) -> BTreeSet<usize> {
    let earlier = module.syntax().into_iter().flat_map(|syntax| &syntax.decls).filter(|decl| decl.span.start <= offset);
    let mut names = earlier.filter_map(|decl| match &decl.kind {
        DeclKind::Signature(names, _) => names.first(),
        _ => decl.declared_type(),
    });
    names.next_back().and_then(|name| draft.order_of(name.base)).map_or_else(|| draft.orders(), |order| [order].into())
}

impl Flaw {
    fn order(&self) -> usize {
        let (Flaw::Clash(order, _)
        | Flaw::Unreachable(order, _)
        | Flaw::DatatypeContext(order, _)
        | Flaw::Objection(order, ..)
        | Flaw::Disturbance(order, _)) = self;
        *order
    }

    /// `error` says what was asked for, and then the reason that it is given.
    pub fn explained(self, error: impl Fn(Code, &str) -> Diagnostic) -> Diagnostic {
        match self {
            Flaw::Clash(_, name) => error(Code::NotDerivable, &format!("two things would both be named `{name}`"))
                .help("rename one of them, or derive less"),
            Flaw::Unreachable(_, name) if name.is_unknown() => {
                error(Code::NotDerivable, &format!("it needs `{name}`, which is from a module that was not found"))
                    .help("add the folder that holds that module to the paths, or install its package for GHC")
            }
            Flaw::Unreachable(_, name) => {
                let reason =
                    format!("it needs `{name}`, of `{}`, and no module that it can import exports that", name.module);
                error(Code::NotDerivable, &reason).help("export it, or import a module that does")
            }
            Flaw::DatatypeContext(_, name) => error(Code::NotDerivable, &format!("`{name}` has a datatype context"))
                .help("move the constraint to the functions that need it"),
            Flaw::Objection(_, Objection { reason, is_certain, .. }, line) => match is_certain {
                true => {
                    error(Code::SelfCheck, &format!("the code would not compile, as {reason}")).help("please report it")
                }
                false => error(Code::Unchecked, &format!("the code cannot be checked, as {reason}")),
            }
            .note(format!("it would have `{line}`")),
            Flaw::Disturbance(_, finding) => {
                let error = error(finding.code, "the code has to go into the type's own module, and would disturb it");
                finding.place().iter().fold(error, |error, place| error.at_place(place, "")).note(&finding.message)
            }
        }
    }
}

pub fn header_of(module: &ProjectModule) -> Place {
    module.source.place(module.syntax().ok().and_then(|syntax| syntax.header).unwrap_or_default())
}
