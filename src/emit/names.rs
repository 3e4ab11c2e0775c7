//! Names for generated code that capture nothing and that nothing captures.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::diagnostic::Span;
use crate::project::{ProjectModule, Scope};
use crate::source::{Extension, Word, intern};
use crate::syntax::{Export, Name, Namespace, is_operator};
use crate::types::{Precedence, Type, unused_name};

/// The names that generated code takes from other modules, and the imports that they need.
pub struct Imports<'p> {
    module: &'p ProjectModule,
    scope: &'p Scope,
    /// By module, the entries of its import list.
    unqualified: BTreeMap<Word, BTreeSet<String>>,
    qualified: BTreeSet<Word>,
    /// The qualifier of every module in `qualified`.
    alias: Word,
    /// Modules with a qualifier of their own, since their names may clash with any others.
    apart: BTreeSet<Word>,
}

impl<'p> Imports<'p> {
    pub fn new(module: &'p ProjectModule, scope: &'p Scope) -> Self {
        let alias =
            unused_name("G", |alias| scope.has_qualifier(alias) || module.outline.pasted_words.contains(&alias));
        Self { module, scope, unqualified: BTreeMap::new(), qualified: BTreeSet::new(), alias, apart: BTreeSet::new() }
    }

    pub fn module(&self) -> &'p ProjectModule {
        self.module
    }

    /// How to write `name`, which is imported from `exporter` if it is not in scope yet. An operator
    /// comes without parentheses. A constructor has a `parent` type.
    pub fn name(&mut self, namespace: Namespace, name: Name, exporter: &str, parent: Option<&str>) -> String {
        if let Some(spelled) = self.in_scope(namespace, name) {
            return spelled;
        }
        let is_shadowed = namespace == Namespace::Value && self.may_be_local(name.base);
        let is_taken =
            |namespace, base: Word| self.module.outline.words.contains(&base) || self.scope.has(namespace, base);
        let parent_is_taken = parent.is_some_and(|parent| is_taken(Namespace::Type, intern(parent)));
        if is_shadowed || is_taken(namespace, name.base) || parent_is_taken || self.scope.has_unknown_names() {
            return self.qualified(name, exporter);
        }
        let entry = match parent {
            Some(parent) => format!("{parent} (..)"),
            None if is_operator(&name.base) => format!("({})", name.base),
            None => name.base.to_string(),
        };
        self.unqualified.entry(intern(exporter)).or_default().insert(entry);
        name.base.to_string()
    }

    /// How to write a function of both the Prelude and `Data.Function`, which Hugs lacks.
    pub fn function(&mut self, base: &str) -> String {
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
    pub fn in_scope_or_qualified(&mut self, name: Name, exporter: &str) -> String {
        self.in_scope(Namespace::Value, name).unwrap_or_else(|| self.qualified(name, exporter))
    }

    fn in_scope(&self, namespace: Namespace, name: Name) -> Option<String> {
        let spelled = self.scope.spell(namespace, name)?;
        let is_shadowed =
            namespace == Namespace::Value && spelled == name.base.as_str() && self.may_be_local(name.base);
        (!is_shadowed).then_some(spelled)
    }

    fn may_be_local(&self, base: Word) -> bool {
        let is_variable = !base.starts_with(|c: char| c.is_uppercase() || c == ':');
        self.module.may_bind_locally(base)
            || self.scope.is_behind_wildcard(self.module, base)
            || is_variable && self.scope.has_unknown_wildcard(self.module)
    }

    /// How to write `name` through a new qualified import of all of `exporter`.
    fn qualified(&mut self, name: Name, exporter: &str) -> String {
        if exporter == "Prelude" && self.has_implicit_prelude() {
            return format!("Prelude.{}", name.base);
        }
        self.qualified.insert(intern(exporter));
        format!("{}.{}", self.alias, name.base)
    }

    /// How to write a name that is not in scope, without bringing anything else into it.
    pub fn qualified_apart(&mut self, name: Name, exporter: Word) -> String {
        self.apart.insert(exporter);
        format!("{}.{exporter}.{}", self.alias, name.base)
    }

    /// A type as it can be written here, or else the first name in it that is not in scope.
    pub fn print(&self, ty: &Type, at: Precedence) -> Result<String, Name> {
        let mut missing = None;
        let printed = ty.print(at, &mut |name| {
            let spelled = self.scope.spell(Namespace::Type, name).or_else(|| self.scope.spell(Namespace::Value, name));
            spelled.unwrap_or_else(|| missing.get_or_insert(name).base.to_string())
        });
        missing.map_or(Ok(printed), Err)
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

    pub fn declarations(&self) -> Vec<String> {
        let listed = self.unqualified.iter().map(|(module, entries)| {
            format!("import {module} ({})", entries.iter().map(String::as_str).collect::<Vec<_>>().join(", "))
        });
        let hides_prelude = self.has_implicit_prelude()
            && self.modules().chain(self.apart.iter().copied()).any(|name| name == "Prelude");
        listed
            .chain(hides_prelude.then(|| "import Prelude".to_owned()))
            .chain(self.qualified.iter().map(|module| format!("import qualified {module} as {}", self.alias)))
            .chain(self.apart.iter().map(|module| format!("import qualified {module} as {}.{module}", self.alias)))
            .collect()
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
        let is_taken = |name: Word| {
            let words = || self.module.source.tokens(self.declaration).map(|token| token.text).collect();
            self.in_use.contains(&name)
                || self.scope.has(Namespace::Value, name)
                || self.scope.is_behind_wildcard(self.module, name)
                || self.module.outline.pasted_words.contains(&name)
                || self.module.outline.words.contains(&name) && self.words.get_or_init(words).contains(name.as_str())
        };
        let free = preferred.iter().map(|name| intern(name)).find(|&name| !is_taken(name));
        let name = free.unwrap_or_else(|| unused_name(preferred.first().unwrap_or(&"x"), is_taken));
        self.in_use.push(name);
        name
    }

    pub fn mark(&self) -> usize {
        self.in_use.len()
    }

    /// Frees the names that were taken after `mark`, once their scope has ended.
    pub fn release(&mut self, mark: usize) {
        self.in_use.truncate(mark);
    }
}
