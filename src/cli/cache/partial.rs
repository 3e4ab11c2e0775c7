//! Brings a record up to date by translating a part of the project.
//!
//! An edit reaches the modules that import the edited one. It also reaches each GADT that those can see, as when it
//! forces pairs on one, and so every other module that sees that GADT. These modules are *stale*. The *part* is the
//! stale modules with all that they import.
//!
//! ```text
//! Eval --> Term --> Util <-- Vec        An edit to `Eval` makes `Term` and `Print` stale. `Util` has no GADT,
//! Print ----^                           so it is only part of the part, and `Vec` is left alone.
//! ```

use std::collections::BTreeSet;
use std::mem::ManuallyDrop;

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, IntoNeighbors, Reversed, Visitable, Walker};
use rustc_hash::FxHashMap;

use super::record::{CacheRecord, Key};
use crate::cli::input::Input;
use crate::cli::rewrite::translate_project;
use crate::diagnostic::StoredWarning;
use crate::project::{Project, ProjectModule};
use crate::rewrite::{Options, ties};
use crate::source::{Outline, Source};

type Modules = BTreeSet<usize>;

/// The new record, and how many modules were redone for it. `None` if the whole project has to be, and so for
/// every refusal.
pub fn update(
    last: CacheRecord,
    key: Key,
    input: &Input,
    project: &Project,
    options: &Options,
) -> Option<(CacheRecord, usize)> {
    let edited = project.modules.iter().filter(|module| last.key.sources[module.index] != key.sources[module.index]);
    let keeps_ties =
        |module: &ProjectModule| last.modules[module.index].ties == ties::fingerprint(module, options.target);
    if !last.is_divisible || !edited.clone().all(keeps_ties) {
        return None;
    }
    let part = part_around(edited.map(|module| module.index).collect(), &import_graph(&last, project), project);
    if part.len() == project.modules.len() {
        return None;
    }
    let narrowed = ManuallyDrop::new(project.narrowed_to(&part).ok()?);
    let poly_kinded_for = last.poly_kinded_for.filter(|index| !part.contains(index));
    let outcome = translate_project(input, &narrowed, &Options { poly_kinded_for, ..options.clone() }).ok()?;
    let new = CacheRecord::beside(outcome, key, input, project, options).1?;
    agrees_on_the_whole(&last, &new, &part).then(|| (merged(last, new, &part), part.len()))
}

fn part_around(mut changed: Modules, imports: &DiGraphMap<usize, ()>, project: &Project) -> Modules {
    loop {
        let stale = reachable(Reversed(imports), &changed);
        let part = reachable(imports, &stale);
        let known = changed.len();
        changed.extend(part.difference(&stale).filter(|&&index| ties::is_shaped_by_importers(&project.modules[index])));
        if changed.len() == known {
            return part;
        }
    }
}

/// It has the imports that an edit has dropped too, since those may have been translated for its sake. A boot file
/// and its module declare the same types, so each counts as importing the other.
fn import_graph(last: &CacheRecord, project: &Project) -> DiGraphMap<usize, ()> {
    let (mut graph, mut by_stem) = (DiGraphMap::new(), FxHashMap::default());
    for (module, before) in project.modules.iter().zip(&last.modules) {
        graph.add_node(module.index);
        graph.extend(module.imported.values().chain(&before.imports).map(|&import| (module.index, import)));
        if let Some(twin) = by_stem.insert(module.source.file.path.with_extension(""), module.index) {
            graph.extend([(module.index, twin), (twin, module.index)]);
        }
    }
    graph
}

fn reachable<G>(graph: G, starts: &Modules) -> Modules
where
    G: IntoNeighbors<NodeId = usize> + Visitable,
{
    Dfs::from_parts(starts.iter().copied().collect(), graph.visit_map()).iter(graph).collect()
}

/// Whether what belongs to no one module can stay: the form of proofs, the support modules and the list of warnings.
fn agrees_on_the_whole(last: &CacheRecord, new: &CacheRecord, part: &Modules) -> bool {
    let is_in_part = |warning: &&StoredWarning| warning.file().is_none_or(|file| part.contains(&file));
    let outside = last.modules.iter().enumerate().filter(|(index, _)| !part.contains(index));
    let is_imported_outside = |(path, text): &(String, String)| {
        let name = Outline::name_of(&Source::generated(path, text.clone()));
        let imports_it = |text: &String| {
            text.contains(name.as_str())
                && Outline::imports_of(&Source::generated("", text.clone())).iter().any(|import| import.name == name)
        };
        outside.clone().filter_map(|(_, module)| module.translation.as_ref()).any(imports_it)
    };
    new.is_divisible
        && new.poly_kinded_for.is_some() == last.poly_kinded_for.is_some()
        && last.warnings.iter().filter(is_in_part).eq(&new.warnings)
        && new.added.iter().all(|support| last.added.contains(support))
        && last.added.iter().all(|support| new.added.contains(support) || is_imported_outside(support))
}

fn merged(mut last: CacheRecord, new: CacheRecord, part: &Modules) -> CacheRecord {
    for (index, module) in new.modules.into_iter().enumerate().filter(|(index, _)| part.contains(index)) {
        last.modules[index] = module;
    }
    last.libraries.extend(new.libraries);
    CacheRecord { key: new.key, poly_kinded_for: new.poly_kinded_for, ..last }
}
