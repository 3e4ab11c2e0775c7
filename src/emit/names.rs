//! Names for generated code that capture nothing and that nothing captures.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Span;
use crate::hs::{Hs, ImportForm, qualified};
use crate::project::{ProjectModule, Scope};
use crate::source::{Extension, Word, intern};
use crate::syntax::{Export, Name, Namespace};
use crate::types::{Type, unused_name};

/// The names that generated code takes from other modules, and the imports that they need.
pub struct Imports<'p> {
    module: &'p ProjectModule,
    scope: &'p Scope,
    /// By module, the entries of its import list.
    unqualified: BTreeMap<Word, BTreeSet<Entry>>,
    qualified: BTreeSet<Word>,
    /// The qualifier of every module in `qualified`.
    alias: Word,
    /// Modules with a qualifier of their own, since their names may clash with any others.
    apart: BTreeSet<Word>,
    /// Whether every qualified import is one of those.
    keeps_all_apart: bool,
    /// What the entries of `unqualified` are there for.
    meanings: FxHashMap<(Namespace, Word), Name>,
}

/// One entry of an import list.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    name: Word,
    has_children: bool,
    is_type: bool,
}

impl<'p> Imports<'p> {
    pub fn new(module: &'p ProjectModule, scope: &'p Scope) -> Self {
        let alias =
            unused_name("G", |alias| scope.has_qualifier(alias) || module.outline.pasted_words.contains(&alias));
        let (unqualified, qualified, apart, meanings) = Default::default();
        Self { module, scope, unqualified, qualified, alias, apart, keeps_all_apart: false, meanings }
    }

    /// For code whose names come from modules that may have names in common.
    pub fn keeping_all_apart(self) -> Self {
        Self { keeps_all_apart: true, ..self }
    }

    pub fn module(&self) -> &'p ProjectModule {
        self.module
    }

    /// How to write `name`, which is imported from `exporter` if it is not in scope yet. An operator
    /// comes without parentheses. A constructor has a `parent` type.
    pub fn name(&mut self, namespace: Namespace, name: Name, exporter: &str, parent: Option<&str>) -> Word {
        if let Some(spelled) = self.in_scope(namespace, name) {
            return spelled;
        }
        let is_shadowed = namespace == Namespace::Value && self.may_be_local(name.base);
        let is_taken =
            |namespace, base: Word| self.module.outline.words.contains(&base) || self.scope.has(namespace, base);
        let parent_is_taken = parent.is_some_and(|parent| is_taken(Namespace::Type, intern(parent)));
        let is_imported = self.meanings.get(&(namespace, name.base)).is_some_and(|other| *other != name);
        if is_shadowed
            || is_taken(namespace, name.base)
            || is_imported
            || parent_is_taken
            || self.scope.has_unknown_names()
        {
            return self.qualified(name, exporter);
        }
        self.meanings.insert((namespace, name.base), name);
        let entry = match parent {
            Some(parent) => Entry { name: intern(parent), has_children: true, is_type: true },
            None => Entry { name: name.base, has_children: false, is_type: namespace == Namespace::Type },
        };
        self.unqualified.entry(intern(exporter)).or_default().insert(entry);
        name.base
    }

    /// How to write a function of both the Prelude and `Data.Function`, which Hugs lacks.
    pub fn function(&mut self, base: &str) -> Word {
        let name = Name::new("GHC.Base", base);
        let has_prelude = self.has_implicit_prelude() || self.imports_prelude();
        self.name(Namespace::Value, name, if has_prelude { "Prelude" } else { "Data.Function" }, None)
    }

    fn imports_prelude(&self) -> bool {
        self.module.outline.imports.iter().any(|import| import.name == "Prelude")
    }

    /// Any import of the Prelude would take its place.
    fn has_implicit_prelude(&self) -> bool {
        self.module.source.extensions.has(Extension::ImplicitPrelude) && !self.imports_prelude()
    }

    /// How to write a value without importing anything unqualified.
    pub fn in_scope_or_qualified(&mut self, name: Name, exporter: &str) -> Word {
        self.in_scope(Namespace::Value, name).unwrap_or_else(|| self.qualified(name, exporter))
    }

    fn in_scope(&self, namespace: Namespace, name: Name) -> Option<Word> {
        let spelled = self.scope.spell(namespace, name)?;
        let is_shadowed = namespace == Namespace::Value && spelled == name.base && self.may_be_local(name.base);
        (!is_shadowed).then_some(spelled)
    }

    fn may_be_local(&self, base: Word) -> bool {
        let is_variable = !base.starts_with(|c: char| c.is_uppercase() || c == ':');
        self.module.may_bind_locally(base)
            || self.scope.is_behind_wildcard(self.module, base)
            || is_variable && self.scope.has_unknown_wildcard(self.module)
    }

    /// How to write `name` through a new qualified import of all of `exporter`.
    fn qualified(&mut self, name: Name, exporter: &str) -> Word {
        if exporter == "Prelude" && self.has_implicit_prelude() {
            return qualified(intern(exporter), name.base);
        }
        if self.keeps_all_apart {
            return self.qualified_apart(name, intern(exporter));
        }
        self.qualified.insert(intern(exporter));
        qualified(self.alias, name.base)
    }

    /// How to write a name that is not in scope, without bringing anything else into it.
    pub fn qualified_apart(&mut self, name: Name, exporter: Word) -> Word {
        self.apart.insert(exporter);
        qualified(qualified(self.alias, exporter), name.base)
    }

    /// A type as it can be written here, or else the first name in it that is not in scope.
    pub fn ty(&self, ty: &Type) -> Result<Hs, Name> {
        let mut missing = None;
        let written = ty.to_hs(&mut |namespace, name| {
            let spelled = self.scope.spell(namespace, name).or_else(|| self.scope.spell(Namespace::Value, name));
            spelled.unwrap_or_else(|| missing.get_or_insert(name).base)
        });
        missing.map_or(Ok(written), Err)
    }

    /// A name for a new top-level thing, unlike every name that the module can see or has used.
    pub fn unused_top_level(&self, stem: &str) -> Word {
        let is_in_scope = |name| self.scope.has(Namespace::Type, name) || self.scope.has(Namespace::Value, name);
        unused_name(stem, |name| {
            self.module.outline.words.contains(&name)
                || is_in_scope(name)
                || self.scope.is_behind_wildcard(self.module, name)
        })
    }

    /// A word to put in new top-level names if the module exports them, so that they cannot clash with an importer's.
    pub fn module_word(&self) -> String {
        let name = self.module.outline.name;
        let is_own = |export: &Export| matches!(export, Export::Module(exported) if *exported == name);
        let exports_all =
            self.module.syntax().is_ok_and(|syntax| syntax.exports.as_ref().is_none_or(|list| list.iter().any(is_own)));
        if exports_all && name != "Main" { name.replace('.', "") } else { String::new() }
    }

    pub fn modules(&self) -> impl Iterator<Item = Word> {
        self.unqualified.keys().chain(&self.qualified).copied()
    }

    pub fn declarations(&self) -> Vec<Hs> {
        let entry = |entry: &Entry| {
            let listed = if entry.is_type { Hs::listed_type(entry.name) } else { entry.name.into() };
            if entry.has_children { listed.with_all_children() } else { listed }
        };
        let mut imports = Vec::new();
        for (&module, entries) in &self.unqualified {
            imports.push(Hs::import(module, false, None, ImportForm::Only(entries.iter().map(entry).collect())));
        }
        let imports_prelude = self.modules().chain(self.apart.iter().copied()).any(|name| name == "Prelude");
        if imports_prelude && self.has_implicit_prelude() {
            imports.push(Hs::import(intern("Prelude"), false, None, ImportForm::All));
        }
        let shared = self.qualified.iter().map(|&module| (module, self.alias));
        let apart = self.apart.iter().map(|&module| (module, qualified(self.alias, module)));
        imports
            .extend(shared.chain(apart).map(|(module, alias)| Hs::import(module, true, Some(alias), ImportForm::All)));
        imports
    }
}

/// New local variables for one declaration. They shadow nothing.
pub struct LocalNames<'p> {
    scope: &'p Scope,
    module: &'p ProjectModule,
    declaration: Span,
    /// Those of the declaration. Few names get far enough to need them.
    words: OnceCell<FxHashSet<&'p str>>,
    in_use: Vec<Word>,
}

impl<'p> LocalNames<'p> {
    pub fn new(module: &'p ProjectModule, scope: &'p Scope, declaration: Span) -> Self {
        Self { scope, module, declaration, words: OnceCell::new(), in_use: Vec::new() }
    }

    /// The first free one of `preferred`, or else the first of them with a number.
    pub fn take(&mut self, preferred: &[&str]) -> Word {
        let free = preferred.iter().map(|name| intern(name)).find(|&name| !self.is_taken(name));
        let name = free.unwrap_or_else(|| unused_name(preferred.first().unwrap_or(&"x"), |name| self.is_taken(name)));
        self.in_use.push(name);
        name
    }

    /// The stem with the lowest free number.
    pub fn take_numbered(&mut self, stem: &str) -> Word {
        let name = unused_name(stem, |name| name == stem || self.is_taken(name));
        self.in_use.push(name);
        name
    }

    pub fn is_taken(&self, name: Word) -> bool {
        let words = || self.module.source.tokens(self.declaration).map(|token| token.text).collect();
        self.in_use.contains(&name)
            || self.scope.has(Namespace::Value, name)
            || self.scope.is_behind_wildcard(self.module, name)
            || self.module.outline.pasted_words.contains(&name)
            || self.module.outline.words.contains(&name) && self.words.get_or_init(words).contains(name.as_str())
    }

    pub fn mark(&self) -> usize {
        self.in_use.len()
    }

    /// Frees the names that were taken after `mark`, once their scope has ended.
    pub fn release(&mut self, mark: usize) {
        self.in_use.truncate(mark);
    }
}
