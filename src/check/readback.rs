//! Reads the output as the compiler's front end would: its syntax under its extensions, and its names.
//!
//! The user may pass flags that the tool does not know of, so only what is wrong now and was not before counts.

use rustc_hash::FxHashSet;

use super::Finding;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::parallel;
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, Word};
use crate::syntax::visit::Node;
use crate::syntax::*;
use crate::types::ValueDefinition;

/// `after` has the modules of `before` in their order, and then any new ones.
pub(super) fn findings(before: &Project, after: &Project, target: crate::target::Target) -> Vec<Finding> {
    let pairs = || before.modules.iter().zip(&after.modules);
    let is_changed = |old: &ProjectModule, new: &ProjectModule| !std::sync::Arc::ptr_eq(&old.source, &new.source);
    let changed = pairs().filter(|(old, new)| is_changed(old, new));
    let introduced: FxHashSet<Word> = changed.flat_map(|(old, new)| introduced_names(old, new)).collect();
    let may_differ = |(old, new): &(&ProjectModule, &ProjectModule)| {
        is_changed(old, new) || introduced.iter().any(|word| new.outline.words.contains(word))
    };
    let checked = parallel::map(pairs().filter(may_differ).collect::<Vec<_>>(), |(old, new)| {
        let (old, new) = (Reading { project: before, module: old }, Reading { project: after, module: new });
        let result = refuse_missing_extension(&old, &new, target).and_then(|()| refuse_ambiguity(&old, &new));
        let diagnostic = result.err()?.in_file(&new.module.source.file);
        let original = diagnostic.place().map(|place| place.span).unwrap_or_default();
        Some(Finding { diagnostic, module: new.module.index, original })
    });
    checked.into_iter().flatten().collect()
}

pub(super) fn missing_extensions_in(project: &Project, module: &ProjectModule) -> Vec<(Span, Extension)> {
    Reading { project, module }.missing_extensions(crate::target::Target::Ghc)
}

/// The types, functions and fields that `new` has and `old` has not.
fn introduced_names(old: &ProjectModule, new: &ProjectModule) -> Vec<Word> {
    let functions = |module: &ProjectModule| -> FxHashSet<Word> {
        let decls = module.syntax().into_iter().flat_map(|syntax| &syntax.decls);
        decls.flat_map(Decl::binders).map(|name| name.base).collect()
    };
    let is_defined = |word: &&Word| {
        [Namespace::Type, Namespace::Value]
            .into_iter()
            .any(|namespace| !new.declarations_of(namespace, **word).is_empty())
    };
    let words = new.outline.words.difference(&old.outline.words).filter(is_defined).copied();
    words.chain(&functions(new) - &functions(old)).collect()
}

fn refuse_missing_extension(old: &Reading, new: &Reading, target: crate::target::Target) -> Result<()> {
    let missing = new.missing_extensions(target);
    if missing.is_empty() {
        return Ok(());
    }
    let known: Vec<Extension> = old.missing_extensions(target).into_iter().map(|(_, extension)| extension).collect();
    let Some((span, extension)) = missing.into_iter().find(|(_, extension)| !known.contains(extension)) else {
        return Ok(());
    };
    let message = format!("the translation of this code needs `{extension}`, which is a fault in gadtless");
    Err(Diagnostic::new(Code::SelfCheck, message).at(span, "").help("turn that extension on, and please report it"))
}

fn refuse_ambiguity(old: &Reading, new: &Reading) -> Result<()> {
    let ambiguous = new.ambiguous_uses();
    if ambiguous.is_empty() {
        return Ok(());
    }
    let known: FxHashSet<String> = old.ambiguous_uses().into_iter().map(|(written, _)| written.to_string()).collect();
    let Some((written, meanings)) = ambiguous.into_iter().find(|(written, _)| !known.contains(&written.to_string()))
    else {
        return Ok(());
    };
    let homes = meanings.iter().map(|&name| new.project.home_of(name).map_or(name.module, |home| home.outline.name));
    let homes: Vec<String> = homes.map(|home| format!("`{home}`")).collect();
    Err(Diagnostic::new(Code::SelfCheck, format!("after the translation, `{written}` would be ambiguous"))
        .at(written.span, format!("it could be from {}", homes.join(" or ")))
        .help("rename one of them, or import it qualified"))
}

struct Reading<'p> {
    project: &'p Project,
    module: &'p ProjectModule,
}

impl Reading<'_> {
    /// Syntax errors are found where the edits are applied.
    fn decls(&self) -> &[Decl] {
        self.project.resolved(self.module).unwrap_or_default()
    }

    fn missing_extensions(&self, target: crate::target::Target) -> Vec<(Span, Extension)> {
        let mut extensions = self.module.source.extensions.clone();
        extensions.has_free_equalities &= target.has(crate::target::Ability::TypeFamilies);
        target.built_in_extensions().iter().for_each(|name| extensions.set(name));
        let is_class = |written: &Ident| {
            let name = self.project.scope(self.module).ok().and_then(|scope| scope.lookup(Namespace::Type, written));
            name.and_then(|name| self.project.class(name)).is_some()
        };
        missing_extensions(self.decls(), &extensions, &is_class)
    }

    /// The first use of each such spelling.
    fn ambiguous_uses(&self) -> Vec<(Ident, Vec<Name>)> {
        let Ok(scope) = self.project.scope(self.module) else { return Vec::new() };
        let is_field = |name: &Name| matches!(self.project.value(*name), Ok(ValueDefinition::Field(_)));
        let allows_duplicates = self.module.source.extensions.has(Extension::DuplicateRecordFields);
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for (namespace, written) in self.uses() {
            if !seen.insert((namespace, written.qualifier, written.base)) {
                continue;
            }
            let mut meanings = scope.candidates(namespace, &written);
            meanings.retain(|&name| self.project.has_selector(name));
            if meanings.len() > 1 && !(allows_duplicates && meanings.iter().all(is_field)) {
                found.push((written, meanings));
            }
        }
        found
    }

    /// The names that are looked up by their spelling alone.
    fn uses(&self) -> Vec<(Namespace, Ident)> {
        let exports = self.module.syntax().into_iter().flat_map(|syntax| syntax.exports.iter().flatten());
        let mut uses = Vec::new();
        for export in exports {
            if let Export::Item(item) = export {
                uses.push((item.namespace, item.name));
            }
        }
        for node in self.decls().iter().flat_map(|decl| Node::Decl(decl).descendants()) {
            let values = match node {
                Node::Expr(Expr { kind: ExprKind::Record(head, fields), .. }) if head.as_constructor().is_none() => {
                    fields.fields.iter().map(|field| &field.name).collect()
                }
                Node::Expr(expr) => Vec::from_iter(expr.as_name()),
                Node::Pat(pattern) => Vec::from_iter(pattern.constructor()),
                Node::Decl(_) => Vec::new(),
            };
            let global = values.into_iter().filter(|name| !matches!(name.target, Referent::Local(_)));
            uses.extend(global.map(|name| (Namespace::Value, *name)));
            for part in node.all_types().into_iter().flat_map(TypeExpr::descendants) {
                match part.kind {
                    TypeKind::Con(name) => uses.push((Namespace::Type, name)),
                    TypeKind::Promoted(name) => uses.push((Namespace::Value, name)),
                    _ => {}
                }
            }
        }
        uses
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::project::library::Library;
    use crate::source::Source;

    /// The complaint, if any, when the first module is replaced.
    fn complaint(modules: &[&str], replacement: &str) -> Option<String> {
        let source = |text: &str| Arc::new(Source::generated("M.hs", format!("{text}\n")));
        let before =
            Project::new(modules.iter().map(|text| source(text)).collect(), Arc::new(Library::embedded())).unwrap();
        let after = before.with_sources(&[(0, source(replacement))].into(), &[]).unwrap();
        findings(&before, &after, crate::target::Target::Ghc).first().map(|finding| finding.diagnostic.message.clone())
    }

    #[test]
    fn only_a_new_lack_of_an_extension_counts() {
        let dropped = complaint(&["{-# LANGUAGE GADTs #-}\ndata T = forall a. C a"], "data T = forall a. C a");
        assert!(dropped.unwrap().contains("ExistentialQuantification"));
        assert_eq!(complaint(&["f !x = x"], "f !y = y"), None);
    }

    #[test]
    fn a_new_import_must_not_clash_with_a_name_in_use() {
        assert!(
            complaint(&["on = 1\nx = on"], "import Data.Function (on)\non = 1\nx = on").unwrap().contains("ambiguous")
        );
        assert_eq!(complaint(&["x on = on"], "import Data.Function (on)\nx on = on"), None);
    }

    #[test]
    fn a_new_name_must_not_clash_in_an_importer() {
        let modules = ["module A where", "module B where\nimport A\nx = lines"];
        assert!(complaint(&modules, "module A where\nlines = 1").unwrap().contains("`lines` would be ambiguous"));
    }
}
