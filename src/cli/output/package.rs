//! What a translation means for a Cabal package: where new modules go, and what its file must say.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::cli::input::{Entry, Input, source_root};
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::emit::Translation;
use crate::project::settings::{Component, Membership, Package};
use crate::source::{Extension, ExtensionPragma, Outline, Source};

/// A module that changes, and the component that holds it.
struct Member<'a> {
    entry: &'a Entry,
    membership: &'a Membership,
    component: &'a Component,
}

fn changed_members<'a>(input: &'a Input, translation: &'a Translation) -> impl Iterator<Item = Member<'a>> {
    translation.changed.keys().filter_map(|&index| {
        let entry = &input.entries[index];
        let membership = entry.membership.as_ref()?;
        Some(Member { entry, membership, component: membership.component()? })
    })
}

/// One member of each package that needs a copy of the new modules, from its library if that
/// changes. Two copies in one program would define two types of proof.
fn hosts<'a>(input: &'a Input, translation: &'a Translation) -> Vec<Member<'a>> {
    let mut members: Vec<Member> = changed_members(input, translation).collect();
    members.sort_by_key(|member| !member.component.is_library);
    let mut hosts = IndexMap::new();
    for member in members {
        hosts.entry(&member.membership.package.file.path).or_insert(member);
    }
    let names: Vec<&String> = hosts.values().map(|host| &host.membership.package.name).collect();
    let is_served = |host: &Member| {
        names.iter().any(|&name| *name != host.membership.package.name && host.component.dependencies.contains(name))
    };
    hosts.into_values().filter(|host| !is_served(host)).collect()
}

/// The new modules go at the root of the tree, or in the source folder of each package inside it.
pub fn added_files<'a>(input: &Input, translation: &'a Translation) -> Vec<(Entry, &'a Arc<Source>)> {
    let source_folder = |host: &Member| {
        let folder = host.entry.relative.ancestors().nth(host.membership.depth).unwrap_or("".as_ref());
        Entry::new(&host.entry.root, folder.to_owned())
    };
    let mut folders: Vec<Entry> = hosts(input, translation).iter().map(source_folder).collect();
    // A derived module `M.Derived` goes beside `M`, wherever that is.
    let beside = |added: &Source| {
        let parent = Outline::name_of(added).as_str().strip_suffix(".Derived")?;
        let index = input.sources.iter().position(|source| Outline::name_of(source) == parent)?;
        let entry = &input.entries[index];
        Some(Entry::new(&entry.root, source_root(&entry.relative, &input.sources[index]).to_owned()))
    };
    if folders.is_empty() {
        folders.extend(translation.added.iter().find_map(|added| beside(added)));
    }
    if folders.is_empty() {
        let first = translation.changed.keys().next().copied().unwrap_or_default();
        folders.push(Entry::new(&input.entries[first].root, "".into()));
    }
    let in_folder = |folder: &Entry, source: &Source| Entry::new(&folder.root, folder.relative.join(&source.file.path));
    folders
        .iter()
        .flat_map(|folder| translation.added.iter().map(move |source| (folder, source)))
        .map(|(folder, source)| (in_folder(beside(source).as_ref().unwrap_or(folder), source), source))
        .collect()
}

/// The edits that the user has to make to `.cabal` files, which the tool never changes.
pub fn advice(input: &Input, translation: &Translation) -> Vec<Diagnostic> {
    let mut lines_to_drop = IndexMap::new();
    for Member { membership: Membership { package, .. }, component, .. } in changed_members(input, translation) {
        for (word, span) in &component.extensions {
            if matches!(word.parse(), Ok(Extension::Gadts | Extension::GadtSyntax | Extension::Ghc2024)) {
                let place = Place { file: package.file.clone(), span: *span };
                lines_to_drop.entry((&package.file.path, span)).or_insert_with(|| drop_extension(word, &place));
            }
        }
    }
    // A GADT that was left as it is may rely on the package's setting.
    let still_relies = |(index, source): (usize, &Arc<Source>)| {
        let source = translation.changed.get(&index).unwrap_or(source);
        let pragmas = ExtensionPragma::all_in(source.code());
        !pragmas.iter().flat_map(|pragma| &pragma.entries).any(|(word, _)| *word == "GADTs")
            && declares_in_gadt_syntax(source)
    };
    if !lines_to_drop.is_empty() && input.sources.iter().enumerate().any(still_relies) {
        lines_to_drop.clear();
    }
    let hosts = hosts(input, translation);
    let unlisted =
        hosts.iter().filter_map(|host| list_modules(&host.membership.package, host.component, &translation.added));
    lines_to_drop.into_values().chain(unlisted).collect()
}

fn declares_in_gadt_syntax(source: &Source) -> bool {
    source.default_extensions().has(Extension::GadtSyntax) && Outline::of(source).may_declare_gadt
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
        .into_warning()
}

fn list_modules(package: &Package, component: &Component, added: &[Arc<Source>]) -> Option<Diagnostic> {
    let unlisted = added.iter().filter(|source| !component.modules.contains(&source.file.path.with_extension("")));
    let names: Vec<&str> = unlisted.map(|source| Outline::name_of(source).as_str()).collect();
    let field = if component.is_library { "exposed-modules" } else { "other-modules" };
    (!names.is_empty()).then(|| {
        Diagnostic::new(Code::Package, "the translation adds modules that the package does not list")
            .at_place(&Place { file: package.file.clone(), span: component.span }, "")
            .help(format!("add to `{field}` here: {}", names.join(", ")))
            .into_warning()
    })
}
