//! A module after some of its definitions have moved. It imports them, and exports what it did before.

use std::sync::Arc;

use super::references::definitions;
use super::selection::Part;
use crate::diagnostic::{Result, Span};
use crate::emit::reparsed;
use crate::emit::{Edits, insert_imports};
use crate::hs::{Hs, ImportForm, hs};
use crate::source::{Source, Word};
use crate::syntax::{Decl, DeclKind};

pub fn without_moved(part: &Part, shared: Word) -> Result<Arc<Source>> {
    let (source, syntax, name) = (&part.module.source, part.module.syntax()?, part.module.outline.name);
    let mut edits = Edits::default();
    let mut removed: Vec<Span> = part.moved.iter().map(|&at| part.extent(at)).chain(part.moved_pragmas()).collect();
    removed.sort();
    for span in removed {
        // The blank lines above go too, but not the line on which the imports are added.
        edits.delete(Span::new(source.text()[..span.start].trim_end().len(), span.end));
    }
    let entries: Vec<Hs> = part.moved_decls().flat_map(import_entries).collect();
    let is_program = name == "Main";
    let qualifies_itself = source
        .tokens(source.span())
        .any(|token| token.text.strip_prefix(name.as_str()).is_some_and(|rest| rest.starts_with('.')));
    // Under the module's own name, they are part of what `module M` exports.
    let alias = (!is_program || qualifies_itself).then_some(name);
    let exports_main = is_program && entries.contains(&Hs::named("main"));
    if let Some(header) = syntax.header.filter(|_| syntax.exports.is_none() && (!is_program || exports_main))
        && let Some(written) = source.tokens(header).find(|token| token.text == name.as_str())
    {
        edits.wrap("", written.span, if is_program { hs![" (main)"] } else { hs![" (module ", name, ")"] });
    }
    insert_imports(&mut edits, source, syntax, vec![Hs::import(shared, false, alias, ImportForm::Only(entries))]);
    reparsed(source, syntax, edits.apply(source)?)
}

fn import_entries(decl: &Decl) -> Vec<Hs> {
    match &decl.kind {
        DeclKind::Data(data) => vec![Hs::from(&data.head.name).with_all_children()],
        DeclKind::Class(class) => vec![Hs::from(&class.head.name).with_all_children()],
        _ => definitions(decl).into_iter().map(|(_, name)| name.into()).collect(),
    }
}
