//! Writes a draft at the end of the module that declares its types.

use rustc_hash::FxHashSet;

use super::extensions::Pragmas;
use super::{Draft, Exporters, Flaw, Written};
use crate::derive::earlier::END;
use crate::derive::poly::Specialisation;
use crate::derive::spelling::{Speller, Spelling};
use crate::diagnostic::Result;
use crate::emit::{Edits, Imports, Width, append_declarations, checked, edit_extensions, fitted, insert_imports};
use crate::hs::Hs;
use crate::project::Scope;
use crate::source::{Extension, Source, Word, intern};
use crate::syntax::{Export, Module, Name, Namespace};

struct Names<'n> {
    draft: &'n Draft<'n>,
    exporters: &'n Exporters<'n>,
    scope: &'n Scope,
    imports: Imports<'n>,
    /// The modules that define the names which are used.
    used: FxHashSet<Word>,
    unreachable: Vec<Name>,
}

impl Spelling for Names<'_> {
    fn name(&mut self, namespace: Namespace, name: Name) -> Word {
        if name.module == self.draft.name {
            return name.base;
        }
        self.used.insert(name.module);
        let exporter = self.exporters.reaching(self.draft.home, namespace, name);
        if exporter.is_none() && !self.scope.contains(namespace, name) {
            self.unreachable.push(name);
        }
        let parent = self.exporters.parent_of(namespace, name).map(|parent| parent.base.as_str());
        self.imports.name(namespace, name, &exporter.unwrap_or(name.module), parent)
    }

    fn specialisation(&mut self, specialisation: &Specialisation) -> Word {
        self.draft.names.get(specialisation).map_or_else(|| intern(&specialisation.suggested_name()), |name| name.base)
    }

    fn local(&mut self, mut name: Word) -> Word {
        while self.scope.has(Namespace::Value, name) {
            name = intern(&format!("{name}'"));
        }
        name
    }
}

pub(super) fn write(
    draft: &Draft,
    exporters: &Exporters,
    pragmas: Pragmas,
    width: Width,
    flaws: &mut Vec<Flaw>,
) -> Result<Written> {
    let (source, scope) = (&draft.home.source, exporters.project.scope(draft.home)?);
    let syntax = draft.home.syntax().map_err(|error| error.in_file(&source.file))?;
    let (imports, (used, unreachable)) = (Imports::new(draft.home, scope).keeping_all_apart(), Default::default());
    let mut names = Names { draft, exporters, scope, imports, used, unreachable };
    let mut body = Vec::new();
    for entry in &draft.entries {
        body.extend(Speller(&mut names).declaration(&entry.declaration));
        flaws.extend(names.unreachable.drain(..).map(|name| Flaw::Unreachable(entry.order, name)));
    }
    if !draft.comments.is_empty() {
        body.insert(0, Hs::lines(draft.comments.iter().map(|line| Hs::comment(line))));
        body.push(END.into());
    }

    let mut edits = Edits::default();
    let missing = pragmas.extensions.into_iter().filter(|word| !is_allowed(source, word));
    edit_extensions(&mut edits, source, &[], &missing.map(str::to_owned).collect::<Vec<_>>());
    export(draft, syntax, &mut edits);
    insert_imports(&mut edits, source, syntax, names.imports.declarations());
    append_declarations(&mut edits, source, syntax, None, &body);
    let edited = checked(source, syntax, edits).map_err(|error| error.in_file(&source.file))?;
    Ok(Written { source: fitted(edited, width), imported: names.used.into_iter().collect() })
}

/// Whether the module can do already what the extension is for.
fn is_allowed(source: &Source, word: &str) -> bool {
    let has = |extension| source.extensions.has(extension);
    match word.parse() {
        Ok(Extension::Gadts) => has(Extension::Gadts) || has(Extension::TypeFamilies),
        Ok(Extension::ExistentialQuantification) if has(Extension::Gadts) && has(Extension::ExplicitForAll) => true,
        Ok(extension) => has(extension),
        Err(_) => source.names_extension(word),
    }
}

/// Adds to the export list, if there is one that others can import from.
fn export(draft: &Draft, syntax: &Module, edits: &mut Edits) {
    let (Some(header), Some(listed)) = (syntax.header, &syntax.exports) else { return };
    let own = draft.home.outline.name;
    let is_listed = |&(namespace, name): &(Namespace, Name)| {
        listed.iter().any(|export| match export {
            Export::Item(item) => (item.namespace, item.name.base) == (namespace, name.base),
            Export::Module(module) => *module == own,
        })
    };
    let defined =
        draft.entries.iter().filter(|entry| entry.is_exported).map(|entry| draft.defined_by(&entry.declaration));
    let new = defined.filter(|names| !names.first().is_some_and(is_listed));
    let new = Hs::separated(new.filter_map(|names| super::declarations::export_of(&names)), ", ");
    let tokens: Vec<_> = draft.home.source.tokens(header).collect();
    if let Some([before, closing]) = tokens.windows(2).rfind(|pair| pair[1].text == ")")
        && own != "Main"
        && !new.is_empty()
    {
        let separator = if matches!(before.text, "(" | ",") { "" } else { ", " };
        edits.insert(closing.span.start, Hs::from(separator).then(new));
    }
}
