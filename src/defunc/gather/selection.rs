//! Which declarations move to the new module.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::references::{Reference, definitions, described, references};
use crate::defunc::Refusable;
use crate::defunc::names::Names;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::emit::end_of_line_with_comments;
use crate::project::{Project, ProjectModule};
use crate::source::{Extension, TokenKind, Word};
use crate::syntax::{Decl, DeclKind, Name, Namespace};

/// The extensions under which the same code means something else.
const CHANGE_MEANING: [Extension; 4] = [
    Extension::OverloadedStrings,
    Extension::OverloadedLists,
    Extension::RebindableSyntax,
    Extension::MonomorphismRestriction,
];

pub struct Selection<'p> {
    pub project: &'p Project,
    /// The modules that will import the new one, directly or not, each after those that it imports.
    pub parts: Vec<Part<'p>>,
}

pub struct Part<'p> {
    pub module: &'p ProjectModule,
    pub decls: &'p [Decl],
    /// For each declaration.
    pub references: Vec<Vec<Reference>>,
    pub moved: BTreeSet<usize>,
}

impl<'p> Selection<'p> {
    pub fn new(project: &'p Project, translated: &BTreeSet<usize>, names: &Names) -> Result<Self> {
        let mut parts = Vec::new();
        for module in &project.modules {
            if project.reachable_from(module).iter().any(|imported| translated.contains(&imported.index)) {
                let (decls, scope) = (project.resolved(module)?, project.scope(module)?);
                let references = decls.iter().map(|decl| references(decl, &module.source, scope)).collect();
                parts.push(Part { module, decls, references, moved: BTreeSet::new() });
            }
        }
        parts.sort_by_cached_key(|part| (project.reachable_from(part.module).len(), part.module.key.as_str()));
        let mut selection = Self { project, parts };
        let mut needed = FxHashSet::default();
        while selection.grow(&mut needed, names) {}
        Ok(selection)
    }

    /// Moves what defines or describes a needed name. Returns whether that was anything.
    fn grow(&mut self, needed: &mut FxHashSet<(Namespace, Name)>, names: &Names) -> bool {
        let homes: FxHashSet<Word> = self.parts.iter().map(|part| part.module.key).collect();
        let mut has_grown = false;
        for part in &mut self.parts {
            for (position, decl) in
                part.decls.iter().enumerate().rev().filter(|(at, _)| !part.moved.contains(at)).collect::<Vec<_>>()
            {
                let about = described(decl).iter().map(|name| match decl.kind {
                    DeclKind::KindSignature(..) => (Namespace::Type, name),
                    _ => (Namespace::Value, name),
                });
                let own = definitions(decl).into_iter().chain(about);
                let own: Vec<_> = own.map(|(namespace, name)| (namespace, part.module.name_of(name.base))).collect();
                let mentioned = part.references[position].iter();
                // An instance may be needed wherever its class and its types can be seen.
                let is_visible = instance_head(decl).is_some_and(|head| {
                    let mut in_head = mentioned.clone().filter(|reference| head.contains(reference.span));
                    in_head.all(|r| !homes.contains(&r.name.module) || needed.contains(&(r.namespace, r.name)))
                });
                if is_visible || own.iter().any(|name| needed.contains(name) || names.is_common(name.1.base)) {
                    needed.extend(mentioned.map(|reference| (reference.namespace, reference.name)).chain(own));
                    has_grown |= part.moved.insert(position);
                }
            }
        }
        has_grown
    }

    pub fn is_part(&self, module: Word) -> bool {
        self.parts.iter().any(|part| part.module.key == module)
    }

    pub fn refuse_conflicts(&self, names: &Names) -> Refusable<()> {
        let mut refusals = Vec::new();
        let mut seen = IndexMap::new();
        let giving: Vec<&Part> = self.parts.iter().filter(|part| !part.moved.is_empty()).collect();
        for part in &giving {
            let (module, source) = (part.module, &part.module.source);
            let defined = part.moved_decls().flat_map(definitions).filter(|(_, name)| !names.is_common(name.base));
            let defined: Vec<_> = defined.collect();
            for (namespace, name) in &defined {
                let here = (module, source.place(name.span));
                let (other, there) = seen.entry((*namespace, name.base)).or_insert_with(|| here.clone());
                if other.index != module.index {
                    let (first, second) = (other.outline.name, module.outline.name);
                    let message =
                        format!("`apply` needs both `{first}.{name}` and `{second}.{name}` in its own module");
                    let error = Diagnostic::new(Code::NoPlaceForApply, message).at_place(&here.1, "");
                    refusals.push(error.at_place(there, "this has the same name").help("rename one of the two"));
                }
            }
            if let (Some(reason), Some((_, first))) = (part.why_bound_to_module(giving[0]), defined.first()) {
                let listed: BTreeSet<String> = defined.iter().map(|(_, name)| format!("`{name}`")).collect();
                let listed = listed.into_iter().collect::<Vec<_>>().join(", ");
                let message = format!("`apply` needs {listed} in its own module, but {reason}");
                let error = Diagnostic::new(Code::NoPlaceForApply, message).at_place(&source.place(first.span), "");
                refusals.push(error.help("remove that difference between the modules"));
            }
        }
        if refusals.is_empty() { Ok(()) } else { Err(refusals) }
    }
}

impl<'p> Part<'p> {
    pub fn moved_decls(&self) -> impl Iterator<Item = &'p Decl> {
        self.moved.iter().map(|&position| &self.decls[position])
    }

    /// Why this module's code would not mean the same beside that of `other`.
    fn why_bound_to_module(&self, other: &Part) -> Option<String> {
        let (source, name) = (&self.module.source, self.module.outline.name);
        let differs = |extension: &&Extension| {
            source.extensions.has(**extension) != other.module.source.extensions.has(**extension)
        };
        let has_directive = |decl: &Decl| source.directives().iter().any(|directive| decl.span.contains(*directive));
        if let Some(extension) = CHANGE_MEANING.iter().find(differs) {
            Some(format!("only one of `{name}` and `{}` has `{extension}`", other.module.outline.name))
        } else if self.decls.iter().any(|decl| matches!(decl.kind, DeclKind::Default(_))) {
            Some(format!("`{name}` has a `default` declaration"))
        } else {
            self.moved_decls().any(has_directive).then(|| format!("`{name}` has a CPP directive inside one"))
        }
    }

    /// A declaration with the comments directly above it and at the end of its line.
    pub fn extent(&self, position: usize) -> Span {
        let (source, span) = (&self.module.source, self.decls[position].span);
        let after = position.checked_sub(1).map_or(0, |previous| self.decls[previous].span.end);
        let before: Vec<_> = source.lex(Span::new(after, span.start)).collect();
        let mut start = span.start;
        for token in before.iter().rev() {
            let is_adjacent = source.slice(Span::new(token.span.end, start)).matches('\n').count() == 1;
            if token.kind != TokenKind::Comment || !is_adjacent || !source.starts_line(token.span.start) {
                break;
            }
            start = token.span.start;
        }
        Span::new(start, end_of_line_with_comments(source, span.end).unwrap_or(span.end))
    }

    /// The top-level pragmas, such as `INLINE`, that are about a function that moves.
    pub fn moved_pragmas(&self) -> Vec<Span> {
        let source = &self.module.source;
        let moved: Vec<String> = self.moved_decls().flat_map(Decl::binders).map(|name| name.prefix_form()).collect();
        let pragmas = source.lex(source.span()).filter(|token| token.kind == TokenKind::Pragma);
        let is_inside = |span: Span| self.decls.iter().any(|decl| decl.span != span && decl.span.contains(span));
        let about_moved =
            pragmas.filter(|pragma| pragma.text.split_whitespace().any(|word| moved.iter().any(|m| m == word)));
        about_moved.map(|pragma| pragma.span).filter(|&span| !is_inside(span)).collect()
    }
}

fn instance_head(decl: &Decl) -> Option<Span> {
    match &decl.kind {
        DeclKind::Instance(instance) => Some(instance.head().span),
        DeclKind::FamilyInstance(rule) => Some(rule.left.span),
        _ => None,
    }
}
