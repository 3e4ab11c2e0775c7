//! Writes a draft as a module of its own.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::extensions::Pragmas;
use super::imports::ImportList;
use super::{Draft, Exporters, Flaw, Written};
use crate::derive::code::Declaration;
use crate::derive::poly::Specialisation;
use crate::derive::spelling::{Speller, Spelling};
use crate::derive::support::{self, path_of, plain_haskell};
use crate::emit::{Width, new_module};
use crate::hs::{Hs, hs};
use crate::source::{Word, intern};
use crate::syntax::{Name, Namespace};

struct Names<'n> {
    draft: &'n Draft<'n>,
    imports: ImportList<'n>,
}

impl Spelling for Names<'_> {
    fn name(&mut self, namespace: Namespace, name: Name) -> Word {
        self.imports.spell(namespace, name)
    }

    fn specialisation(&mut self, specialisation: &Specialisation) -> Word {
        match self.draft.names.get(specialisation) {
            Some(&name) => self.imports.spell(Namespace::Value, name),
            None => intern(&specialisation.suggested_name()),
        }
    }
}

/// `siblings` are the modules that are written in the same run.
pub(super) fn write(
    draft: &Draft,
    (exporters, siblings): (&Exporters, &FxHashSet<Word>),
    Pragmas { extensions, options }: Pragmas,
    width: Width,
    flaws: &mut Vec<Flaw>,
) -> Written {
    let mut names = Names { draft, imports: ImportList::new(exporters, draft.home, siblings, draft.defined()) };
    let mut exports = Vec::new();
    for entry in draft.entries.iter().filter(|entry| entry.is_exported) {
        if let Declaration::Equality = entry.declaration {
            names.name(Namespace::Value, support::refl());
            exports.push(Hs::from(names.name(Namespace::Type, support::eql())).with_all_children());
        }
        exports.extend(super::declarations::export_of(&draft.defined_by(&entry.declaration)));
    }
    let mut body = Vec::new();
    for entry in &draft.entries {
        body.extend(Speller(&mut names).declaration(&entry.declaration));
        flaws.extend(names.imports.unreachable.drain(..).map(|name| Flaw::Unreachable(entry.order, name)));
    }
    let extensions = extensions.into_iter().chain(plain_haskell(draft.home.source.default_extensions()));
    let comments = draft.comments.iter().map(|line| Hs::comment(line));
    let pragmas = extensions.map(|extension| Hs::pragma("LANGUAGE", extension.into()));
    let options = options.into_iter().map(|option| Hs::pragma("OPTIONS_GHC", option.into()));
    let parts = [
        Hs::lines(comments.chain(pragmas).chain(options)),
        hs!["module ", draft.name, " ", Hs::listed(exports), " where"].documented(&draft.summary),
        Hs::lines(names.imports.declarations()),
    ];
    let code = Hs::paragraphs(parts.into_iter().filter(|part| !part.is_empty()).chain(body));
    Written {
        source: Arc::new(new_module(path_of(&draft.name), &code, width)),
        imported: names.imports.modules().collect(),
    }
}

pub(super) fn empty_module(name: Word) -> String {
    hs!["module ", name, " where", Hs::line(0)].to_string()
}
