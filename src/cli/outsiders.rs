//! Finds the modules that a translation breaks without seeing them: those that name a rewritten constructor, and
//! are not among its sources.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::failure::Result;
use super::input::{Input, Role, source_root};
use super::output::MANIFEST;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::project::settings::{Unit, module_files, read_file};
use crate::rewrite::{Outcome, Verdict};
use crate::source::{Dialect, Outline, Source, Word};
use crate::syntax::{Decl, DeclKind, parse_interface};

/// The first word of such a module that is the name of a rewritten constructor.
pub struct Mention {
    pub name: Word,
    pub place: Place,
}

impl Mention {
    pub fn warning(&self) -> Diagnostic {
        let message = format!("{} names `{}`, and is not translated", self.place.file.path.display(), self.name);
        Diagnostic::new(Code::Package, message)
            .at_place(&self.place, "a constructor of this name is rewritten")
            .help("name the folder of the whole project, or let `gadtless init` set up its build")
            .into_warning()
    }
}

/// The types that gain witnesses, by the index of the source that declares them.
pub type WitnessedTypes = BTreeMap<usize, FxHashSet<Word>>;

pub fn rewritten(input: &Input, outcome: &Outcome) -> WitnessedTypes {
    let has_witnesses = |verdict: &Verdict| matches!(verdict, Verdict::Leibniz { .. } | Verdict::Pairs { .. });
    let mut by_file: FxHashMap<&Path, FxHashSet<Word>> = FxHashMap::default();
    for gadt in outcome.gadts.iter().filter(|gadt| has_witnesses(&gadt.verdict)) {
        by_file.entry(&gadt.place.file.path).or_default().insert(gadt.name.base);
    }
    input.own().filter_map(|index| Some((index, by_file.remove(input.sources[index].file.path.as_path())?))).collect()
}

/// `output` is a folder that is about to be filled.
pub fn mentions(input: &Input, rewritten: &WitnessedTypes, output: Option<&Path>) -> Result<Vec<Mention>> {
    let homes: Vec<usize> = rewritten.keys().copied().collect();
    let output = output.and_then(|folder| input.settings.real_folder(folder));
    let mut outsiders = possible_users(input, &homes)?;
    outsiders.retain(|file| {
        let is_translated = input.index_of(file).is_ok_and(|index| input.entries[index].role != Role::Dependency);
        let is_output = |folder: &Path| folder.join(MANIFEST).exists() || output.as_deref() == Some(folder);
        !is_translated && !file.ancestors().skip(1).any(is_output)
    });
    if outsiders.is_empty() {
        return Ok(Vec::new());
    }
    let constructors =
        rewritten.iter().flat_map(|(&index, types)| constructors_of(&input.sources[index], types)).collect();
    // A file that cannot be read is none of this run's business.
    let sources = outsiders.iter().filter_map(|file| Some(Source::new(read_file(file).ok()?, &Dialect::default())));
    let sources: Vec<Source> = sources.collect();
    let local: FxHashSet<Word> = input.sources.iter().map(|it| &**it).chain(&sources).map(Outline::name_of).collect();
    Ok(sources.iter().filter_map(|source| mention(source, &constructors, &local)).collect())
}

/// The real paths of the modules of each component that is linked with one of the sources, or else of those beside it.
fn possible_users(input: &Input, homes: &[usize]) -> Result<IndexSet<PathBuf>> {
    let (mut roots, mut files) = (IndexSet::new(), IndexSet::new());
    let owners: IndexSet<&Unit> = homes.iter().filter_map(|&index| input.entries[index].unit()).collect();
    for &index in homes {
        roots.insert(source_root(&input.entries[index].path(), &input.sources[index]).to_owned());
    }
    for owner in owners {
        for unit in input.settings.siblings(&owner.package)?.iter().flat_map(Unit::all_of) {
            let shares_folder = unit.source_folders().any(|folder| owner.source_folders().any(|own| own == folder));
            if shares_folder || input.settings.closure_of(&unit)?.contains(owner) {
                roots.extend(unit.source_folders());
                // A main file can have any name.
                let mains = unit.modules.iter().filter(|stem| !stem.to_string_lossy().starts_with(char::is_uppercase));
                let mains = mains.flat_map(|stem| unit.source_folders().map(move |folder| folder.join(stem)));
                files.extend(mains.filter_map(|stem| stem.with_added_extension("hs").canonicalize().ok()));
            }
        }
    }
    for root in roots.iter().filter_map(|root| input.settings.real_folder(root)) {
        files.extend(module_files(&root).into_iter().map(|file| root.join(file)));
    }
    Ok(files)
}

fn constructors_of(source: &Source, types: &FxHashSet<Word>) -> Vec<Word> {
    let decls = parse_interface(source).map(|module| module.decls).unwrap_or_default();
    let rewritten = decls.iter().flat_map(Decl::with_members).filter_map(|decl| match &decl.kind {
        DeclKind::Data(data) if types.contains(&data.head.name.base) => Some(&data.constructors),
        _ => None,
    });
    rewritten.flatten().flat_map(|constructor| &constructor.names).map(|name| name.base).collect()
}

fn mention(source: &Source, constructors: &FxHashSet<Word>, local_modules: &FxHashSet<Word>) -> Option<Mention> {
    Outline::imports_of(source).iter().find(|import| local_modules.contains(&import.name))?;
    let mut previous = "";
    let token = source.tokens(source.span()).find(|token| {
        let is_module = matches!(std::mem::replace(&mut previous, token.text), "module" | "import" | "qualified");
        !is_module && token.is_name() && constructors.contains(&token.name())
    })?;
    Some(Mention { name: token.name(), place: source.place(token.span) })
}
