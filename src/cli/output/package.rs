//! What a translation means for Cabal packages: where new modules go, and what their descriptions must say.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::Revision;
use super::hosts::{Hosts, Shared, lists, shared_modules};
use crate::cli::input::{Entry, Input, real_folder_of};
use crate::cli::support_package::{self, Description};
use crate::diagnostic::{Code, Diagnostic, File, Place, Result};
use crate::emit::Translation;
use crate::project::library::autogen;
use crate::project::settings::edit::{Edit, List, Listing, Position};
use crate::project::settings::{Unit, from_here, module_path};
use crate::source::{Extension, ExtensionPragma, Outline, Source, Word};

/// What a translation needs beyond the changes to its own sources.
#[derive(Default)]
pub struct Additions {
    pub files: Vec<(Entry, Arc<File>)>,
    /// The edits that `--edit-cabal` makes.
    pub descriptions: Revision,
    /// Warnings that ask for those edits.
    pub offers: Vec<Diagnostic>,
    /// Warnings that ask for edits which take the user's judgement.
    pub advice: Vec<Diagnostic>,
}

struct Planner<'a> {
    input: &'a Input,
    translation: &'a Translation,
    shared: Shared<'a>,
    additions: Additions,
}

impl Additions {
    pub fn of(input: &Input, translation: &Translation) -> Result<Self> {
        let shared = shared_modules(input, translation);
        let hosts = Hosts::choose(input, translation, &shared)?;
        let mut planner = Planner { input, translation, shared, additions: Self::default() };
        planner.drop_extensions()?;
        planner.place_companions()?;
        for (host, modules) in &hosts.holdings {
            planner.place(host, modules)?;
        }
        for (user, host) in &hosts.reliances {
            host.name_for(user).map_or(Ok(()), |name| planner.add_dependency(user, &name))?;
        }
        planner.place_in_own_package(&hosts)?;
        let hosted: IndexSet<&Word> = hosts.holdings.values().flatten().chain(&hosts.in_own_package).collect();
        planner.place_outside_packages(|module| !hosted.contains(&module));
        Ok(planner.additions)
    }
}

impl Planner<'_> {
    fn place(&mut self, host: &Unit, modules: &IndexSet<Word>) -> Result<()> {
        // A library that is not among the sources is a host only of what it has.
        let Some(folder) = self.source_folder(host) else { return Ok(()) };
        modules.iter().for_each(|&module| self.add_file(&folder, module));
        self.list_modules(host, modules)
    }

    /// Each goes beside its source, and is listed by the same components, as openly.
    fn place_companions(&mut self) -> Result<()> {
        let Self { input, translation, .. } = *self;
        let mut listings = IndexMap::<(Unit, bool), IndexSet<Word>>::new();
        for (&index, companion) in &translation.companions {
            let (entry, root) = (&input.entries[index], self.root_of(index));
            let file = Entry::new(&root.root, root.relative.join(&companion.file.path));
            self.additions.files.push((file, companion.file.clone()));
            let Some(membership) = &entry.membership else { continue };
            let neighbour = module_path(&Outline::name_of(&input.sources[index]));
            for unit in input.settings.compilers_of(&entry.path(), membership)? {
                let is_exposed = unit.exposed_modules.contains(&neighbour);
                listings.entry((unit, is_exposed)).or_default().insert(Outline::name_of(companion));
            }
        }
        listings.iter().try_for_each(|((unit, is_exposed), modules)| self.list_as(unit, modules, *is_exposed))
    }

    fn root_of(&self, index: usize) -> Entry {
        self.input.entries[index].source_folder(&self.input.sources[index])
    }

    /// A copy that is there is replaced only if this run has a new text for it.
    fn add_file(&mut self, folder: &Entry, module: Word) {
        let source = self.shared[&module];
        let entry = Entry::new(&folder.root, folder.relative.join(module_path(&module).with_extension("hs")));
        let is_new =
            self.translation.added.iter().chain(self.translation.changed.values()).any(|it| Arc::ptr_eq(it, source));
        if is_new || !entry.path().exists() {
            self.additions.files.push((entry, source.file.clone()));
        }
    }

    /// One that has a copy already, or else one that is used under every condition, and whose modules change.
    fn source_folder(&self, host: &Unit) -> Option<Entry> {
        let own_folders: Vec<_> = host.source_folders().filter_map(|it| self.input.settings.real_folder(&it)).collect();
        let folders = self.input.own().filter_map(|index| {
            let entry = &self.input.entries[index];
            let folder = entry.ancestor(entry.membership.as_ref()?.depth);
            let is_own =
                entry.unit() == Some(host) || own_folders.contains(&self.input.settings.real_folder(&folder.path())?);
            is_own.then_some((index, folder))
        });
        let rank = |(index, folder): &(usize, Entry)| {
            let support = folder.path().join("Gadtless");
            let gets_copy = self.additions.files.iter().any(|(file, _)| file.path().starts_with(&support));
            let is_conditional = self.input.entries[*index].unit().is_none_or(|unit| unit.is_dormant);
            (is_conditional, !gets_copy && !support.is_dir(), !self.translation.changed.contains_key(index))
        };
        folders.min_by_key(rank).map(|(_, folder)| folder)
    }

    fn list_modules(&mut self, host: &Unit, modules: &IndexSet<Word>) -> Result<()> {
        self.list_as(host, modules, host.is_library())
    }

    fn list_as(&mut self, host: &Unit, modules: &IndexSet<Word>, is_exposed: bool) -> Result<()> {
        let names: Vec<&str> = modules.iter().filter(|&&module| !lists(host, module)).map(|it| it.as_str()).collect();
        let list = if is_exposed { List::ExposedModules } else { List::OtherModules };
        let edits = names.iter().map(|&name| Edit::Add(Listing::new(list, Position::In(host.name.clone()), name)));
        let warning = Diagnostic::new(Code::Package, "the translation adds modules that the package does not list")
            .at_place(&host.place(), "")
            .help(format!("add to `{}` here: {}", <&str>::from(list), names.join(", ")));
        self.offer(host, edits.collect(), warning)
    }

    fn add_dependency(&mut self, user: &Unit, library: &str) -> Result<()> {
        let edit = Edit::Add(Listing::new(List::BuildDepends, Position::In(user.name.clone()), library));
        let warning = Diagnostic::new(Code::Package, format!("the translation imports modules of `{library}`"))
            .at_place(&user.place(), "")
            .help(format!("add to `build-depends` here: {library}"));
        self.offer(user, vec![edit], warning)
    }

    /// Edits that would change nothing are not offered.
    fn offer(&mut self, unit: &Unit, edits: Vec<Edit>, warning: Diagnostic) -> Result<()> {
        let revision = &mut self.additions.descriptions;
        let edits_before = revision.number_of_edits();
        for edit in &edits {
            unit.package.descriptions().iter().try_for_each(|path| revision.apply(path, edit))?;
        }
        if revision.number_of_edits() > edits_before {
            self.additions.offers.push(offered(warning));
        }
        Ok(())
    }

    fn place_in_own_package(&mut self, hosts: &Hosts) -> Result<()> {
        let Some(first) = hosts.users_of_own_package.first() else { return Ok(()) };
        let settings = &self.input.settings;
        let workspace = settings.workspace_around(first.package.folder())?.unwrap_or_default();
        if let Some(outsider) =
            hosts.users_of_own_package.iter().find(|it| !workspace.has(&real_folder_of(it.package.folder())))
        {
            return Err(Diagnostic::new(Code::Package, "these packages have to share their support modules")
                .at_place(&first.place(), "")
                .at_place(&outsider.place(), "this is not in the same project")
                .help("list them in one cabal.project"));
        }
        let home = self.input.entry_for(&workspace.root.join(support_package::NAME));
        let sources = Entry::new(&home.root, home.relative.join(support_package::SOURCE_FOLDER));
        hosts.in_own_package.iter().for_each(|&module| self.add_file(&sources, module));

        let description = Entry::new(&home.root, home.relative.with_file_name(support_package::description_path()));
        if description.path().exists() {
            let library = settings.package_in(&home.path())?.and_then(|package| Unit::all_of(&package).next());
            library.map_or(Ok(()), |library| self.list_modules(&library, &hosts.in_own_package))?;
        } else {
            let modules = hosts.in_own_package.iter().map(|module| module.to_string()).collect();
            let text = Description { modules, ..Description::default() }.text();
            self.additions
                .files
                .push((description.clone(), Arc::new(File { path: description.path(), text, origin: None })));
        }

        let edits_before = self.additions.descriptions.number_of_edits();
        support_package::enlist(&workspace, &mut self.additions.descriptions)?;
        if self.additions.descriptions.number_of_edits() > edits_before {
            let message =
                format!("the support modules are a package of their own, in {}", from_here(&home.path()).display());
            let warning =
                Diagnostic::new(Code::Package, message).note("no library is below all those that exchange proofs");
            let help = format!("add to `packages` in cabal.project: {}", support_package::NAME);
            self.additions.offers.push(offered(warning.help(help)));
        }
        let lacks_it = |user: &&Unit| !user.dependencies.iter().any(|it| it.package == support_package::NAME);
        hosts
            .users_of_own_package
            .iter()
            .filter(lacks_it)
            .try_for_each(|user| self.add_dependency(user, support_package::NAME))
    }

    /// They go with the first companion, or at the root of the tree, unless the module names start above that.
    fn place_outside_packages(&mut self, is_homeless: impl Fn(Word) -> bool) {
        let Self { input, translation, .. } = *self;
        let first = translation.changed.keys().next().copied().unwrap_or_default();
        let folder = translation.companions.keys().next().map(|&index| self.root_of(index));
        let folder = folder.unwrap_or_else(|| Entry::new(&self.root_of(first).root, PathBuf::new()));
        // What only a dependency imports is for its own build to provide.
        let is_wanted =
            translation.changed.is_empty() || input.own().any(|index| translation.changed.contains_key(&index));
        for source in translation.added.iter().filter(|source| is_wanted && is_homeless(Outline::name_of(source))) {
            self.additions
                .files
                .push((Entry::new(&folder.root, folder.relative.join(&source.file.path)), source.file.clone()));
        }
    }

    fn drop_extensions(&mut self) -> Result<()> {
        let Self { input, translation, .. } = *self;
        let mut words = IndexMap::new();
        let changed = input.own().filter(|index| translation.changed.contains_key(index));
        for unit in changed.filter_map(|index| input.entries[index].unit()) {
            for (word, span) in unit.language_words() {
                if matches!(word.parse(), Ok(Extension::Gadts | Extension::GadtSyntax | Extension::Ghc2024)) {
                    words.entry((&unit.package.file.path, *span)).or_insert((word, unit));
                }
            }
        }
        // A GADT that was left as it is may rely on the package's setting.
        let still_relies = |(index, source): (usize, &Arc<Source>)| {
            relies_on_package(translation.changed.get(&index).unwrap_or(source))
        };
        if words.is_empty() || input.sources.iter().enumerate().any(still_relies) {
            return Ok(());
        }
        for ((_, span), (word, unit)) in words {
            let warning = drop_extension(word, &Place { file: unit.package.file.clone(), span });
            let is_in_list = word != "GHC2024" && unit.package.file.text.get(span.range()) == Some(word);
            if is_in_list && self.has_seen_all_of(unit) {
                let removal = Edit::Remove(Listing::new(List::DefaultExtensions, Position::Top, word));
                self.offer(unit, vec![removal], warning)?;
            } else {
                self.additions.advice.push(warning.into_warning());
            }
        }
        Ok(())
    }

    /// Whether no module of the unit's package can be left that needs `GADTs` on.
    fn has_seen_all_of(&self, unit: &Unit) -> bool {
        let input = self.input;
        let stems: IndexSet<PathBuf> = input
            .own()
            .filter_map(|at| input.entries[at].path().canonicalize().ok())
            .map(|it| it.with_extension(""))
            .collect();
        let is_seen = |unit: &Unit, module: &Path| {
            let mut folders = unit.source_folders().filter_map(|folder| input.settings.real_folder(&folder));
            autogen::interface(&module.to_string_lossy()).is_some()
                || folders.any(|it| stems.contains(&it.join(module)))
        };
        self.translation.warnings.is_empty()
            && !input.dependencies().any(|index| Outline::of(&input.sources[index]).may_declare_gadt)
            && !input
                .sources
                .iter()
                .any(|source| !source.inactive().is_empty() && Outline::of(source).relies_on_gadts(source))
            && Unit::all_of(&unit.package).all(|unit| unit.modules.iter().all(|module| is_seen(&unit, module)))
    }
}

fn offered(warning: Diagnostic) -> Diagnostic {
    warning.note("`--edit-cabal` makes this edit").into_warning()
}

fn relies_on_package(source: &Source) -> bool {
    let pragmas = ExtensionPragma::all_in(source.code());
    !pragmas.iter().flat_map(|pragma| &pragma.entries).any(|(word, _)| *word == "GADTs")
        && source.default_extensions().has(Extension::GadtSyntax)
        && Outline::of(source).may_declare_gadt
}

fn drop_extension(word: &str, place: &Place) -> Diagnostic {
    let (label, help) = match word {
        "GHC2024" => {
            ("this includes GADTs", "once you build the translation, add `default-extensions: NoGADTs, NoGADTSyntax`")
        }
        _ => ("drop this", "once you build the translation, remove it from this line"),
    };
    Diagnostic::new(Code::Package, format!("the package turns on `{word}` for every module"))
        .at_place(place, label)
        .note("a module that was not translated may then need `ExistentialQuantification` or `MonoLocalBinds`")
        .help(help)
}
