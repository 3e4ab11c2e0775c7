//! What each name means at the top level of a module.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::Entity;
use super::{Project, ProjectModule};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::source::{Extension, Word, intern};
use crate::syntax::{Export, Fixity, Ident, Import, Item, Name, Namespace, builtin};

#[derive(Default)]
pub(super) struct Exports {
    entities: FxHashMap<(Namespace, Word), Entity>,
    /// Further fields with the label of one of `entities`.
    namesakes: Vec<Entity>,
    /// Why there may be more than `entities`.
    gaps: Vec<Diagnostic>,
}

pub struct Scope {
    module_name: Word,
    own: Exports,
    imports: Vec<(Import, Arc<Exports>)>,
}

impl FromIterator<Entity> for Exports {
    fn from_iter<I: IntoIterator<Item = Entity>>(entities: I) -> Self {
        let mut exports = Self::default();
        entities.into_iter().for_each(|entity| exports.add(entity));
        exports
    }
}

impl Exports {
    fn add(&mut self, entity: Entity) {
        let first = self.entities.entry((entity.namespace, entity.name.base)).or_insert(entity);
        match std::iter::once(first).chain(&mut self.namesakes).find(|known| is_same(known, &entity)) {
            Some(known) => known.parent = entity.parent,
            None => self.namesakes.push(entity),
        }
    }

    fn named(&self, namespace: Namespace, base: Word) -> impl Iterator<Item = &Entity> {
        let others = self.namesakes.iter().filter(move |other| other.namespace == namespace && other.name.base == base);
        self.entities.get(&(namespace, base)).into_iter().chain(others)
    }

    fn all(&self) -> impl Iterator<Item = &Entity> {
        self.entities.values().chain(&self.namesakes)
    }

    fn missing(reason: Diagnostic) -> Self {
        Self { gaps: vec![reason], ..Self::default() }
    }
}

fn is_same(this: &Entity, that: &Entity) -> bool {
    this.namespace == that.namespace && this.name == that.name
}

impl Project {
    pub fn scope<'p>(&'p self, module: &'p ProjectModule) -> Result<&'p Scope> {
        module.scope.get_or_init(|| self.build_scope(module)).as_ref().map_err(Diagnostic::clone)
    }

    pub fn fixity(&self, name: Name) -> Fixity {
        let declared = match self.home_of(name) {
            Some(module) => module.interface().ok().and_then(|(_, index)| index.fixities.get(&name.base).copied()),
            None if name.module == builtin::MODULE => builtin::fixity(name),
            None => self.library.module(name.module).and_then(|module| module.fixity(name.base)),
        };
        declared.unwrap_or(Fixity::DEFAULT)
    }

    /// Whether a module that imports `module` can see `name` through it.
    pub fn is_exported(&self, module: &ProjectModule, namespace: Namespace, name: Name) -> bool {
        self.exports(module).named(namespace, name.base).any(|entity| entity.name == name)
    }

    /// What the module of this name, in the project or in a library, exports as `base`.
    pub fn export_of(&self, module: Word, namespace: Namespace, base: Word) -> Option<Name> {
        let exports = match self.module_with_key(module) {
            Some(module) => self.exports(module).clone(),
            None => self.exports_of_library(module)?,
        };
        exports.named(namespace, base).next().map(|entity| entity.name)
    }

    fn build_scope(&self, module: &ProjectModule) -> Result<Scope> {
        let (syntax, index) = module.interface()?;
        let mut imports = syntax.imports.clone();
        let prelude = intern("Prelude");
        if module.source.extensions.has(Extension::ImplicitPrelude) && imports.iter().all(|i| i.module != prelude) {
            let span = Span::default();
            imports.push(Import { span, module: prelude, qualified: false, alias: None, hiding: false, items: None });
        }
        let imports = imports.into_iter().map(|import| {
            let exports = self.imported_exports(module, &import);
            (import, exports)
        });
        let mut scope = Scope { module_name: module.outline.name, own: Exports::default(), imports: imports.collect() };
        for defined in &index.defined {
            let parent = defined.parent.and_then(|parent| match index.positions(Namespace::Type, parent.base) {
                [] => scope.lookup(Namespace::Type, &parent),
                _ => Some(module.name_of(parent.base)),
            });
            let name = match defined.owner.and_then(|owner| index.owner_of_shared(owner, defined.base)) {
                Some(owner) => Name::field_of(module.name_of(owner), defined.base),
                None => module.name_of(defined.base),
            };
            scope.own.add(Entity { namespace: defined.namespace, name, parent });
        }
        if let Some(splice) = index.splice {
            let reason = Diagnostic::new(Code::NotInScope, "what a splice defines cannot be seen")
                .at_place(&module.source.place(splice), "it may come from here")
                .help("write the definition out");
            scope.own.gaps.push(reason);
        }
        Ok(scope)
    }

    fn imported_exports(&self, importer: &ProjectModule, import: &Import) -> Arc<Exports> {
        if let Some(&index) = importer.imported.get(&import.module) {
            return self.exports(&self.modules[index]).clone();
        }
        self.exports_of_library(self.library_name(importer, import.module)).unwrap_or_else(|| {
            let reason = Diagnostic::new(Code::UnknownImport, format!("module `{}` was not found", import.module))
                .at_place(&importer.source.place(import.span), "it may come from here")
                .note(self.library.why_missing(import.module))
                .help("add the folder that holds that module to the paths, or install its package for GHC");
            Arc::new(Exports::missing(reason))
        })
    }

    pub(super) fn exports_of_library(&self, name: Word) -> Option<Arc<Exports>> {
        let load = || Some(Arc::new(self.library.module(name)?.exports().iter().copied().collect()));
        self.library_exports.get_or_compute(name, load)
    }

    fn exports<'p>(&'p self, module: &'p ProjectModule) -> &'p Arc<Exports> {
        let compute = || Ok(self.scope(module)?.exports(module.interface_syntax()?.exports.as_deref()));
        module.exports.get_or_init(|| Arc::new(compute().unwrap_or_else(Exports::missing)))
    }
}

impl Scope {
    pub fn lookup(&self, namespace: Namespace, ident: &Ident) -> Option<Name> {
        let built_in = builtin::named(&ident.base);
        built_in.or_else(|| self.entity(namespace, ident.qualifier, ident.base).map(|entity| entity.name))
    }

    /// All that the spelling can mean here. More than one makes a use ambiguous, unless they are fields.
    pub fn candidates(&self, namespace: Namespace, ident: &Ident) -> Vec<Name> {
        let mut names: Vec<Name> = builtin::named(&ident.base).into_iter().collect();
        for entity in self.meanings(namespace, ident.qualifier, ident.base) {
            if !names.contains(&entity.name) {
                names.push(entity.name);
            }
        }
        names
    }

    /// Whether `name` is in scope, with a qualifier or without, and whether or not others are spelled alike.
    pub fn contains(&self, namespace: Namespace, name: Name) -> bool {
        self.under_any_qualifier(namespace, name.base).any(|entity| entity.name == name)
    }

    /// The method, field or constructor of `parent` that is called `base`, if it is in scope in any way.
    pub fn child(&self, parent: Name, base: Word) -> Option<Name> {
        let mut candidates = self.under_any_qualifier(Namespace::Value, base);
        candidates.find(|entity| entity.parent == Some(parent)).map(|entity| entity.name)
    }

    /// Whether anything else in scope has the base of `name`, with a qualifier or without.
    pub fn has_namesake(&self, namespace: Namespace, name: Name) -> bool {
        self.under_any_qualifier(namespace, name.base).any(|entity| entity.name != name)
    }

    /// Whether a `..` somewhere in the module may bind or use a variable that is called `base`.
    pub fn is_behind_wildcard(&self, module: &ProjectModule, base: Word) -> bool {
        let Ok((_, index)) = module.parsed() else { return false };
        index.wildcards.iter().any(|written| {
            let Some(constructor) = self.entity(Namespace::Value, written.qualifier, written.base) else {
                return false;
            };
            // The fields of a pattern synonym have no parent.
            self.under_any_qualifier(Namespace::Value, base).any(|field| match field.parent {
                Some(_) => field.parent == constructor.parent,
                None => field.name.module == constructor.name.module,
            })
        })
    }

    /// Whether the module has a `..` whose constructor cannot be found, and which may so bind any name.
    pub fn has_unknown_wildcard(&self, module: &ProjectModule) -> bool {
        let is_unknown = |written: &Ident| self.lookup(Namespace::Value, written).is_none();
        module.parsed().is_ok_and(|(_, index)| index.wildcards.iter().any(is_unknown))
    }

    /// How `name` can be written here, without parentheses, if it is in scope at all.
    pub fn spell(&self, namespace: Namespace, name: Name) -> Option<Word> {
        let means_it = |qualifier| {
            let mut meanings = self.meanings(namespace, qualifier, name.base).peekable();
            meanings.peek().is_some() && meanings.all(|entity| entity.name == name)
        };
        if name.module == builtin::MODULE || means_it(None) {
            return Some(name.base);
        }
        let mut qualifiers = self.imports.iter().map(|(import, _)| import.qualifier()).chain([self.module_name]);
        qualifiers
            .find(|&qualifier| means_it(Some(qualifier)))
            .map(|qualifier| crate::hs::qualified(qualifier, name.base))
    }

    /// Whether `base` has a meaning without a qualifier.
    pub fn has(&self, namespace: Namespace, base: Word) -> bool {
        self.entity(namespace, None, base).is_some()
    }

    /// Whether a splice, or a module that could not be read, may bring any name into scope unqualified.
    pub fn has_unknown_names(&self) -> bool {
        let is_open = |import: &Import| !import.qualified && (import.items.is_none() || import.hiding);
        !self.own.gaps.is_empty()
            || self.imports.iter().any(|(import, exports)| is_open(import) && !exports.gaps.is_empty())
    }

    pub fn has_unread_imports(&self) -> bool {
        self.imports.iter().any(|(_, exports)| !exports.gaps.is_empty())
    }

    pub fn has_qualifier(&self, qualifier: Word) -> bool {
        qualifier == self.module_name || self.imports_under(Some(qualifier)).next().is_some()
    }

    /// The error for a name that `lookup` does not find.
    pub fn not_found(&self, ident: &Ident) -> Diagnostic {
        if self.candidates(Namespace::Value, ident).len() > 1 && !ident.is_constructor() {
            return Diagnostic::new(Code::NotInScope, format!("`{ident}` is a field of more than one record"))
                .at(ident.span, "the translation needs to know which is meant")
                .help("annotate the record with its type");
        }
        let names_it = |import: &Import| {
            let mut items = import.items.iter().flatten().filter(|_| !import.hiding);
            items.any(|item| item.name.base == ident.base || item.children.iter().any(|c| c.base == ident.base))
        };
        let may_bring = |import: &Import| match &import.items {
            Some(items) if !import.hiding => items.iter().any(|item| item.all_children),
            _ => true,
        };
        let gap = |fits: &dyn Fn(&Import) -> bool| {
            self.imports_under(ident.qualifier)
                .filter(|(import, _)| fits(import))
                .find_map(|(_, from)| from.gaps.first())
        };
        match gap(&names_it).or_else(|| gap(&may_bring)).or(self.own.gaps.first()) {
            Some(reason) => reason.clone().at(ident.span, format!("the translation needs to know what `{ident}` is")),
            None => Diagnostic::new(Code::NotInScope, format!("`{ident}` is not in scope"))
                .at(ident.span, "the translation needs to know what this is")
                .help("check that the module compiles; a name that a macro or a splice defines cannot be seen"),
        }
    }

    fn entity(&self, namespace: Namespace, qualifier: Option<Word>, base: Word) -> Option<&Entity> {
        self.meanings(namespace, qualifier, base).next()
    }

    fn meanings(&self, namespace: Namespace, qualifier: Option<Word>, base: Word) -> impl Iterator<Item = &Entity> {
        let is_own = qualifier.is_none_or(|name| name == self.module_name);
        let imported = self.imports_under(qualifier).flat_map(move |import| named_by(import, namespace, base));
        self.own.named(namespace, base).filter(move |_| is_own).chain(imported)
    }

    fn under_any_qualifier(&self, namespace: Namespace, base: Word) -> impl Iterator<Item = &Entity> {
        self.own
            .named(namespace, base)
            .chain(self.imports.iter().flat_map(move |import| named_by(import, namespace, base)))
    }

    fn imports_under(&self, qualifier: Option<Word>) -> impl Iterator<Item = &(Import, Arc<Exports>)> {
        self.imports.iter().filter(move |(import, _)| qualifier.map_or(!import.qualified, |q| q == import.qualifier()))
    }

    fn exports(&self, list: Option<&[Export]>) -> Exports {
        let own = || self.own.all().copied();
        let Some(list) = list else { return Exports { gaps: self.own.gaps.clone(), ..own().collect() } };
        let mut exports = Exports::default();
        let mut with_children = FxHashSet::default();
        for export in list {
            match export {
                Export::Module(name) => {
                    if *name == self.module_name {
                        own().for_each(|entity| exports.add(entity));
                        exports.gaps.extend(self.own.gaps.iter().cloned());
                    }
                    for (import, from) in self.imports_under(Some(*name)) {
                        let is_unqualified = |entity: &&Entity| {
                            let mut meanings = self.meanings(entity.namespace, None, entity.name.base);
                            !import.qualified || meanings.any(|other| other.name == entity.name)
                        };
                        brought_by(import, from).filter(is_unqualified).for_each(|entity| exports.add(*entity));
                        exports.gaps.extend(from.gaps.iter().cloned());
                    }
                }
                Export::Item(item) => with_children.extend(self.export_item(item, &mut exports)),
            }
        }
        if !with_children.is_empty() {
            let all = own().chain(self.imports.iter().flat_map(|(import, from)| brought_by(import, from)).copied());
            all.filter(|entity| entity.parent.is_some_and(|p| with_children.contains(&p))).for_each(|e| exports.add(e));
        }
        exports
    }

    /// Returns the item's name if all its children go with it.
    fn export_item(&self, item: &Item, exports: &mut Exports) -> Option<Name> {
        let find = |namespace, base| self.entity(namespace, item.name.qualifier, base);
        let Some(entity) = find(item.namespace, item.name.base).or_else(|| find(Namespace::Type, item.name.base))
        else {
            let unread = self.imports_under(item.name.qualifier).flat_map(|(_, from)| &from.gaps);
            exports.gaps.extend(unread.chain(&self.own.gaps).take(1).cloned());
            return None;
        };
        exports.add(*entity);
        for child in &item.children {
            let anywhere = |namespace| {
                let imported = self.imports.iter().flat_map(|(_, from)| from.named(namespace, child.base));
                let mut candidates = self.own.named(namespace, child.base).chain(imported);
                candidates.find(|candidate| candidate.parent == Some(entity.name))
            };
            // A pattern synonym gets its parent from being listed here.
            let bundled = || self.entity(Namespace::Value, None, child.base);
            if let Some(found) = anywhere(Namespace::Value).or_else(|| anywhere(Namespace::Type)).or_else(bundled) {
                exports.add(Entity { parent: Some(entity.name), ..*found });
            }
        }
        item.all_children.then_some(entity.name)
    }
}

fn brought_by<'a>(import: &'a Import, from: &'a Exports) -> impl Iterator<Item = &'a Entity> {
    from.all().filter(|entity| admits(import, entity))
}

fn named_by(
    (import, from): &(Import, Arc<Exports>),
    namespace: Namespace,
    base: Word,
) -> impl Iterator<Item = &Entity> {
    from.named(namespace, base).filter(|entity| admits(import, entity))
}

fn admits(import: &Import, entity: &Entity) -> bool {
    let Some(items) = &import.items else { return true };
    let base = entity.name.base;
    let is_listed = items.iter().any(|item| {
        // `hiding (C)` hides a constructor too, and an operator can be a type without saying so.
        let is_loose = item.children.is_empty() && (import.hiding || !item.name.is_constructor());
        let names_it = item.name.base == base && (item.namespace == entity.namespace || is_loose);
        names_it
            || entity.parent.is_some_and(|parent| parent.base == item.name.base)
                && (item.all_children || item.children.iter().any(|child| child.base == base))
    });
    is_listed != import.hiding
}
