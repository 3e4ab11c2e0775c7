//! Writes the new module.

use std::sync::Arc;

use indexmap::IndexSet;

use super::references::{definitions, described};
use super::selection::{Part, Selection};
use crate::defunc::margin::dedented;
use crate::defunc::names::Names;
use crate::defunc::translate::{apply_signature, arrow_declaration};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::emit::{Edits, Width, new_module};
use crate::hs::{Hs, ImportForm, hs, qualified};
use crate::project::Scope;
use crate::source::{Extension, ExtensionPragma, Source, Word, intern};
use crate::syntax::{DeclKind, Name, PatKind};

/// Which names need a qualifier is only known once there is a draft to find the scope of.
pub fn module(name: Word, selection: &Selection, names: &Names, width: Width) -> Result<Source> {
    let written = |edits: &[Edits]| -> Result<Source> {
        let paragraphs = head(name, selection)?.into_iter().chain(body(selection, edits, names)?);
        Ok(new_module(format!("{name}.hs"), &Hs::paragraphs(paragraphs), width))
    };
    let unedited: Vec<Edits> = selection.parts.iter().map(|_| Edits::default()).collect();
    let draft = selection.project.with_sources(&Default::default(), &[Arc::new(written(&unedited)?)])?;
    let scope = draft.scope(&draft.modules[selection.project.modules.len()])?;
    let edits = selection.parts.iter().map(|part| respelled(part, selection, name, scope));
    written(&edits.collect::<Result<Vec<_>>>()?)
}

fn head(name: Word, selection: &Selection) -> Result<Vec<Hs>> {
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
    let mut imports: Vec<Hs> = imports.into_iter().map(Hs::verbatim).collect();
    if implies_prelude && (writes_prelude || extensions.contains("NoImplicitPrelude")) {
        imports.push(Hs::import(intern("Prelude"), false, None, ImportForm::All));
    }
    extensions.shift_remove("CPP");
    extensions.sort_by_key(|extension| extension.starts_with("No"));
    let mut paragraphs = vec![
        Hs::pragma("LANGUAGE", Hs::separated(extensions.into_iter().map(Hs::named), ", ")),
        hs!["module ", name, " where"].documented("The closures of the program, and the definitions that they need."),
    ];
    if !imports.is_empty() {
        paragraphs.push(Hs::lines(imports));
    }
    Ok(paragraphs)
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
            _ if is_shadowed && now != name => {
                edits.replace(reference.span, qualified(shared, name.base).as_str());
            }
            _ if written != name.base.as_str() && now == name => {}
            spelled if spelled != written => drop(edits.replace(reference.span, spelled.as_str())),
            _ => {}
        }
    }
    Ok(edits)
}

fn excerpt(part: &Part, edits: &Edits, span: Span) -> Result<String> {
    let source = &part.module.source;
    Ok(dedented(&edits.excerpt(source, span)?, source.column(span.start), source.bird_tracks))
}

fn body(selection: &Selection, edits: &[Edits], names: &Names) -> Result<Vec<Hs>> {
    let mut paragraphs: Vec<Hs> = Vec::new();
    let (mut constructors, mut clauses, mut appliers) = (IndexSet::new(), IndexSet::new(), IndexSet::new());
    let mut fallback = String::new();
    for (part, edits) in selection.parts.iter().zip(edits) {
        let (source, text) = (&part.module.source, |span| excerpt(part, edits, span));
        let (mut own, mut previous_end) = (Vec::<Hs>::new(), None);
        for &position in &part.moved {
            let (decl, extent) = (&part.decls[position], part.extent(position));
            let subject = definitions(decl).first().map(|(_, name)| *name).or(described(decl).first());
            match &decl.kind {
                _ if subject.is_none_or(|name| !names.is_common(name.base)) => {
                    let follows = |end| source.slice(Span::new(end, extent.start)).matches('\n').count() <= 1;
                    match own.last_mut().filter(|_| previous_end.is_some_and(follows)) {
                        Some(paragraph) => paragraph.push(hs![Hs::line(0), Hs::verbatim(text(extent)?)]),
                        None => own.push(Hs::verbatim(text(extent)?)),
                    }
                    previous_end = Some(extent.end);
                }
                DeclKind::Data(data) => {
                    for constructor in &data.constructors {
                        constructors.insert(text(constructor.span)?);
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
            own.push(Hs::verbatim(text(pragma)?));
        }
        if !own.is_empty() {
            paragraphs.push(Hs::comment(&format!("From {}.", part.module.outline.name)));
        }
        paragraphs.extend(own);
    }
    let constructors = constructors.into_iter().map(|text| Hs::verbatim(text.replace('\n', "\n  ")));
    paragraphs.push(arrow_declaration(names.arrow, constructors.collect()));
    if clauses.is_empty() {
        clauses.insert(fallback);
    }
    let signature = apply_signature(names.apply, names.arrow);
    paragraphs.push(Hs::lines([signature].into_iter().chain(clauses.into_iter().map(Hs::verbatim))));
    paragraphs.extend(appliers.into_iter().map(Hs::verbatim));
    Ok(paragraphs)
}
