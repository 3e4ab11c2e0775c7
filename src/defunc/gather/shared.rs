//! Writes the new module.

use std::sync::Arc;

use indexmap::IndexSet;

use super::references::{definitions, described};
use super::selection::{Part, Selection};
use crate::defunc::margin::dedented;
use crate::defunc::names::Names;
use crate::defunc::translate::arrow_head;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::emit::Edits;
use crate::project::Scope;
use crate::source::{Extension, ExtensionPragma, Source, Word};
use crate::syntax::{DeclKind, Name, PatKind};

/// Which names need a qualifier is only known once there is a draft to find the scope of.
pub fn module(name: Word, selection: &Selection, names: &Names) -> Result<Source> {
    let written = |edits: &[Edits]| -> Result<Source> {
        let text = format!("{}\n\n{}\n", head(name, selection)?, body(selection, edits, names)?);
        Ok(Source::generated(format!("{name}.hs"), text))
    };
    let unedited: Vec<Edits> = selection.parts.iter().map(|_| Edits::default()).collect();
    let draft = selection.project.with_sources(&Default::default(), &[Arc::new(written(&unedited)?)])?;
    let scope = draft.scope(&draft.modules[selection.project.modules.len()])?;
    let edits = selection.parts.iter().map(|part| respelled(part, selection, name, scope));
    written(&edits.collect::<Result<Vec<_>>>()?)
}

fn head(name: Word, selection: &Selection) -> Result<String> {
    let (mut extensions, mut imports) = (IndexSet::new(), IndexSet::new());
    let (mut writes_prelude, mut implies_prelude) = (false, false);
    for part in &selection.parts {
        let source = &part.module.source;
        let pragmas = ExtensionPragma::all_in(source.code()).into_iter().filter(|pragma| pragma.is_language);
        extensions.extend(pragmas.flat_map(|pragma| pragma.entries).map(|(extension, _)| extension));
        extensions.extend(source.extensions.has(Extension::ScopedTypeVariables).then_some("ScopedTypeVariables"));
        let written = &part.module.syntax()?.imports;
        let is_part = |module| {
            part.module.imported.get(module).is_some_and(|&at| selection.is_part(selection.project.modules[at].key))
        };
        let kept = written.iter().filter(|import| !is_part(&import.module));
        for import in kept {
            imports.insert(excerpt(part, &Edits::default(), import.span)?);
        }
        let has_prelude = written.iter().any(|import| import.module == "Prelude");
        writes_prelude |= has_prelude;
        implies_prelude |= !has_prelude && source.extensions.has(Extension::ImplicitPrelude);
    }
    if implies_prelude && (writes_prelude || extensions.contains("NoImplicitPrelude")) {
        imports.insert("import Prelude".to_owned());
    }
    extensions.shift_remove("CPP");
    extensions.sort_by_key(|extension| extension.starts_with("No"));
    let extensions: Vec<&str> = extensions.into_iter().collect();
    let imports: String = imports.iter().map(|import| format!("\n{import}")).collect();
    let gap = if imports.is_empty() { "" } else { "\n" };
    Ok(format!(
        "{{-# LANGUAGE {} #-}}\n\n-- | The closures of the program, and the definitions that they need.\nmodule {name} where{gap}{imports}",
        extensions.join(", ")
    ))
}

fn respelled(part: &Part, selection: &Selection, shared: Word, scope: &Scope) -> Result<Edits> {
    let (source, mut edits) = (&part.module.source, Edits::default());
    for reference in part.moved.iter().flat_map(|&position| &part.references[position]) {
        let (name, written) = (reference.name, source.slice(reference.span));
        let now = if selection.is_part(name.module) { Name { module: shared, ..name } } else { name };
        let spelled = scope.spell(reference.namespace, now).ok_or_else(|| {
            Diagnostic::new(Code::NoPlaceForApply, format!("`{written}` would be ambiguous in the module of `apply`"))
                .at_place(&source.place(reference.span), "`apply` needs this code")
                .help("import the name with a qualifier that no other import has")
        })?;
        // A qualifier may be there to get past a local variable.
        let is_shadowed = written != name.base.as_str() && part.module.may_bind_locally(name.base);
        match spelled {
            _ if is_shadowed && now != name => drop(edits.replace(reference.span, format!("{shared}.{name}"))),
            _ if written != name.base.as_str() && now == name => {}
            spelled if spelled != written => drop(edits.replace(reference.span, spelled)),
            _ => {}
        }
    }
    Ok(edits)
}

fn excerpt(part: &Part, edits: &Edits, span: Span) -> Result<String> {
    let source = &part.module.source;
    Ok(dedented(&edits.excerpt(source, span)?, source.column(span.start), source.bird_tracks))
}

fn body(selection: &Selection, edits: &[Edits], names: &Names) -> Result<String> {
    let mut paragraphs: Vec<String> = Vec::new();
    let (mut constructors, mut clauses, mut appliers) = (IndexSet::new(), IndexSet::new(), IndexSet::new());
    let mut fallback = String::new();
    for (part, edits) in selection.parts.iter().zip(edits) {
        let (source, text) = (&part.module.source, |span| excerpt(part, edits, span));
        let (mut own, mut previous_end) = (Vec::<String>::new(), None);
        for &position in &part.moved {
            let (decl, extent) = (&part.decls[position], part.extent(position));
            let subject = definitions(decl).first().map(|(_, name)| *name).or(described(decl).first());
            match &decl.kind {
                _ if subject.is_none_or(|name| !names.is_common(name.base)) => {
                    let follows = |end| source.slice(Span::new(end, extent.start)).matches('\n').count() <= 1;
                    match own.last_mut().filter(|_| previous_end.is_some_and(follows)) {
                        Some(paragraph) => paragraph.push_str(&format!("\n{}", text(extent)?)),
                        None => own.push(text(extent)?),
                    }
                    previous_end = Some(extent.end);
                }
                DeclKind::Data(data) => {
                    for constructor in &data.constructors {
                        constructors.insert(format!("\n  {}", text(constructor.span)?));
                    }
                }
                DeclKind::Function(name, cases) if name.base == names.apply => {
                    for case in cases {
                        match case.patterns.first().map(|closure| &closure.kind) {
                            Some(PatKind::Wildcard) => fallback = text(case.span)?,
                            _ => drop(clauses.insert(text(case.span)?)),
                        }
                    }
                }
                DeclKind::Function(..) => drop(appliers.insert(text(part.decls[position - 1].span.to(decl.span))?)),
                _ => {}
            }
        }
        for pragma in part.moved_pragmas() {
            own.push(text(pragma)?);
        }
        paragraphs.extend((!own.is_empty()).then(|| format!("-- From {}.", part.module.outline.name)));
        paragraphs.extend(own);
    }
    let (arrow, apply) = (names.arrow, names.apply);
    let keyword = if constructors.is_empty() { "" } else { " where" };
    paragraphs.push(format!("{}{keyword}{}", arrow_head(arrow), constructors.into_iter().collect::<String>()));
    clauses.extend(clauses.is_empty().then_some(fallback));
    let clauses: Vec<String> = clauses.into_iter().collect();
    paragraphs.push(format!("{apply} :: {arrow} a b -> a -> b\n{}", clauses.join("\n")));
    paragraphs.extend(appliers);
    Ok(paragraphs.join("\n\n"))
}
