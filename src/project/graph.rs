//! Which file each import refers to.

use std::collections::VecDeque;

use petgraph::algo::{astar, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::library::Library;
use super::{Project, ProjectModule};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::parallel;
use crate::source::{Word, intern};

/// Where an import leads, as a package's description has it.
#[derive(Clone, Copy, Debug)]
pub enum Link {
    Source(usize),
    /// The module of this name in an installed package.
    Library(Word),
}

/// By the importing source and the name that it imports. Any other import is matched by its name alone.
pub type Links = FxHashMap<(usize, Word), Link>;

pub(super) fn link_imports(modules: &mut [ProjectModule], links: &Links) -> Result<()> {
    let mut by_name: FxHashMap<(Word, bool), Vec<usize>> = FxHashMap::default();
    for module in modules.iter() {
        by_name.entry((module.outline.name, module.is_boot())).or_default().push(module.index);
    }
    for index in 0..modules.len() {
        let importer = &modules[index];
        // Of several files with one module name, the nearest is meant.
        let nearness = |other: &usize| {
            let (here, there) = (&importer.source.file.path, &modules[*other].source.file.path);
            here.components().zip(there.components()).take_while(|(a, b)| a == b).count()
        };
        let mut imports: Vec<_> = importer.outline.imports.iter().map(|import| (import.name, import.boot)).collect();
        imports.push((intern("Prelude"), false));
        let imported = imports.into_iter().filter_map(|import| {
            match links.get(&(index, import.0)).filter(|_| !import.1) {
                Some(&Link::Source(other)) if other != index => return Some((import.0, other)),
                Some(_) => return None,
                None => {}
            }
            let candidates = by_name.get(&import)?.iter().rev().copied().filter(|&other| other != index);
            Some((import.0, candidates.max_by_key(nearness)?))
        });
        let mut imported: FxHashMap<Word, usize> = imported.collect();
        if !importer.source.extensions.has(crate::source::Extension::ImplicitPrelude) {
            imported.retain(|name, _| importer.outline.imports.iter().any(|import| import.name == *name));
        }
        modules[index].imported = imported;
    }
    refuse_cycles(modules)
}

fn refuse_cycles(modules: &[ProjectModule]) -> Result<()> {
    let edges = modules.iter().flat_map(|module| module.imported.values().map(|&to| (module.index, to)));
    let graph: DiGraph<(), (), usize> = DiGraph::from_edges(edges);
    if toposort(&graph, None).is_ok() {
        return Ok(());
    }
    for module in modules {
        for import in &module.outline.imports {
            let Some(&next) = module.imported.get(&import.name) else { continue };
            let back = astar(&graph, NodeIndex::new(next), |node| node.index() == module.index, |_| 1, |_| 0);
            let Some((_, path)) = back else { continue };
            let names: Vec<&str> = path.iter().map(|node| modules[node.index()].outline.name.as_str()).collect();
            let message = format!("modules import each other: {} -> {}", module.outline.name, names.join(" -> "));
            return Err(Diagnostic::new(Code::ImportCycle, message)
                .at_place(&module.source.place(import.span), "the cycle starts here")
                .help("break the cycle, or add a boot file and mark one import `{-# SOURCE #-}`"));
        }
    }
    Ok(())
}

impl Project {
    /// The module of an installed package that `importer` means by this name.
    pub fn library_name(&self, importer: &ProjectModule, name: Word) -> Word {
        match self.links.get(&(importer.index, name)) {
            Some(&Link::Library(linked)) => self.library.original_name(linked),
            _ => self.library.original_name(name),
        }
    }

    /// The module and those of the project that it imports, directly or not, the nearest first.
    pub fn reachable_from<'p>(&'p self, start: &'p ProjectModule) -> Vec<&'p ProjectModule> {
        self.reachable_through(start, |_| true)
    }

    /// The modules whose definitions `start` can name, if they are among `words` or are part of such a type.
    pub fn visible_from<'p>(&'p self, start: &'p ProjectModule, words: &FxHashSet<Word>) -> Vec<&'p ProjectModule> {
        let passes_on = |module: &ProjectModule| {
            module.outline.export_words.iter().any(|word| word == "module" || words.contains(word))
        };
        self.reachable_through(start, |module| module.index == start.index || passes_on(module))
    }

    /// Parses, in parallel, all that the scopes of these modules need. Building a scope would do so one import at a time.
    pub fn load_imports(&self, modules: &[&ProjectModule]) {
        if modules.is_empty() {
            return;
        }
        let mut seen = FxHashSet::default();
        let (mut needed, mut pending) = (Vec::new(), modules.to_vec());
        while let Some(module) = pending.pop() {
            if seen.insert(module.index) {
                needed.push(module);
                pending.extend(module.imported.values().map(|&next| &self.modules[next]));
            }
        }
        // Left until later, the Prelude would keep every thread waiting.
        let load_libraries = || {
            let imports = modules.iter().flat_map(|module| &module.outline.imports).map(|import| import.name);
            let names: FxHashSet<Word> = imports.chain([intern("Prelude")]).collect();
            for name in names.into_iter().filter(|name| Library::is_embedded(*name)) {
                self.exports_of_library(name);
            }
        };
        rayon::join(load_libraries, || parallel::map(needed, |module| drop(module.interface())));
    }

    fn reachable_through<'p>(
        &'p self,
        start: &'p ProjectModule,
        is_followed: impl Fn(&ProjectModule) -> bool,
    ) -> Vec<&'p ProjectModule> {
        let (mut found, mut pending) = (Vec::new(), VecDeque::from([start]));
        let mut seen = FxHashSet::from_iter([start.index]);
        while let Some(module) = pending.pop_front() {
            found.push(module);
            if is_followed(module) {
                pending.extend(
                    module.imported.values().filter(|&&next| seen.insert(next)).map(|&next| &self.modules[next]),
                );
            }
        }
        found
    }
}
