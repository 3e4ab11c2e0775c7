//! Chooses the components that hold the modules which a translation adds.
//!
//! Two copies of a support module in one program define two types of proof. So each goes to the lowest of the
//! components that need it, and where a program would still link two of those, all go to a package of their own.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use crate::cli::input::Input;
use crate::cli::support_package;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::emit::Translation;
use crate::project::settings::{Unit, module_path};
use crate::source::{Outline, Source, Word};

/// The modules of the tool's making that others import, each as it will be.
pub type Shared<'a> = IndexMap<Word, &'a Arc<Source>>;

#[derive(Default)]
pub struct Hosts {
    /// The modules that each component has to hold.
    pub holdings: IndexMap<Unit, IndexSet<Word>>,
    /// A component, and a library that it has to name in `build-depends` to see a module.
    pub reliances: IndexSet<(Unit, Unit)>,
    /// The modules of the support package.
    pub in_own_package: IndexSet<Word>,
    pub users_of_own_package: IndexSet<Unit>,
}

pub fn is_support(module: Word) -> bool {
    module.starts_with("Gadtless.")
}

pub fn shared_modules<'a>(input: &'a Input, translation: &'a Translation) -> Shared<'a> {
    let mut shared: Shared = translation.added.iter().map(|source| (Outline::name_of(source), source)).collect();
    for index in input.own().filter(|&index| input.entries[index].relative.iter().any(|part| part == "Gadtless")) {
        let source = input.source_after(translation, index);
        shared.entry(Outline::name_of(source)).or_insert(source);
    }
    shared
}

impl Hosts {
    pub fn choose(input: &Input, translation: &Translation, shared: &Shared) -> Result<Self> {
        let users = users(input, translation, shared)?;
        let Some(first) = users.values().flatten().next() else { return Ok(Self::default()) };
        let packages = input.settings.siblings(&first.package)?;
        let units = packages.iter().flat_map(Unit::all_of);
        let mut closures = IndexMap::<Unit, IndexSet<Unit>>::new();
        for unit in units {
            closures.entry(unit.clone()).or_default().extend(input.settings.closure_of(&unit)?);
        }
        let graph = Graph { closures };

        let mut needs_own_package = packages.iter().any(|package| package.name == support_package::NAME);
        for (&module, users) in users.iter().filter(|(module, _)| is_support(**module)) {
            needs_own_package |= graph.has_no_place_for(module, users)?;
        }
        let mut hosts = Self::default();
        for (&module, users) in &users {
            for user in users {
                let Some(&host) = graph.lowest_holders(user, module, users).first() else { continue };
                let is_settled = lists(host, module) && host.package.name != support_package::NAME;
                if needs_own_package && is_support(module) && !is_settled {
                    hosts.in_own_package.insert(module);
                    hosts
                        .users_of_own_package
                        .extend(Some(user.clone()).filter(|it| it.package.name != support_package::NAME));
                    continue;
                }
                hosts.holdings.entry(host.clone()).or_default().insert(module);
                if host != user && !input.settings.libraries_of(user)?.contains(host) {
                    hosts.reliances.insert((user.clone(), host.clone()));
                }
            }
        }
        Ok(hosts)
    }
}

/// For each shared module, the components that import it, if only through another.
fn users(input: &Input, translation: &Translation, shared: &Shared) -> Result<IndexMap<Word, IndexSet<Unit>>> {
    let imports = |source: &Source| -> Vec<Word> {
        Outline::imports_of(source).iter().map(|import| import.name).filter(|name| shared.contains_key(name)).collect()
    };
    let mut users = IndexMap::<Word, IndexSet<Unit>>::new();
    for index in input.own().filter(|_| !shared.is_empty()) {
        let (entry, source) = (&input.entries[index], input.source_after(translation, index));
        let Some(membership) = entry.membership.as_ref().filter(|it| it.unit.is_some()) else { continue };
        let mut needed: IndexSet<Word> =
            [source].into_iter().chain(translation.companions.get(&index)).flat_map(|it| imports(it)).collect();
        let compilers =
            if needed.is_empty() { Vec::new() } else { input.settings.compilers_of(&entry.path(), membership)? };
        let mut next = 0;
        while let Some(&module) = needed.get_index(next) {
            needed.extend(imports(shared[&module]));
            users.entry(module).or_default().extend(compilers.iter().cloned());
            next += 1;
        }
    }
    users.sort_by(|one, _, other, _| one.as_str().cmp(other.as_str()));
    Ok(users)
}

pub fn lists(unit: &Unit, module: Word) -> bool {
    unit.modules.contains(&module_path(&module))
}

struct Graph {
    /// Every component, with itself and the libraries that it is linked with.
    closures: IndexMap<Unit, IndexSet<Unit>>,
}

impl Graph {
    /// Of the components in a unit's closure that need or have the module, those with no other such below them.
    fn lowest_holders(&self, unit: &Unit, module: Word, users: &IndexSet<Unit>) -> Vec<&Unit> {
        let holders_under = |unit: &Unit| {
            let closure = self.closures.get(unit).into_iter().flatten();
            closure.filter(|it| users.contains(*it) || it.exposed_modules.contains(&module_path(&module)))
        };
        holders_under(unit).filter(|holder| holders_under(holder).all(|below| below == *holder)).collect()
    }

    /// An error if only moving a copy that is there already could help.
    fn has_no_place_for(&self, module: Word, users: &IndexSet<Unit>) -> Result<bool> {
        let mut has_none = false;
        for unit in self.closures.keys() {
            let mut holders = self.lowest_holders(unit, module, users);
            let is_user = users.contains(unit);
            if is_user && lists(unit, module) && !holders.contains(&unit) {
                holders.push(unit);
            }
            let existing = holders.iter().find(|it| lists(it, module) && it.package.name != support_package::NAME);
            match (&holders[..], existing) {
                ([_, _, ..], Some(existing)) if is_user => return Err(second_copy(module, unit, existing)),
                ([_, _, ..], None) => has_none = true,
                // Another package's inner library is out of reach.
                ([only], None) => has_none |= is_user && *only != unit && only.name_for(unit).is_none(),
                _ => {}
            }
        }
        Ok(has_none)
    }
}

fn second_copy(module: Word, user: &Unit, holder: &Unit) -> Diagnostic {
    Diagnostic::new(Code::Package, format!("one program would have two copies of `{module}`"))
        .at_place(&user.place(), "this would see both")
        .at_place(&holder.place(), "this lists one")
        .help("take that module off the list, delete its file, and run this again on the whole project")
}
