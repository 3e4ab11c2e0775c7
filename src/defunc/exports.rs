//! Adds to a module's export list what the translations of other modules need.

use super::common::{Common, Exported, Placement};
use super::translate::EditedModule;
use crate::diagnostic::Result;
use crate::hs::{Hs, hs};
use crate::source::Word;
use crate::syntax::Export;

pub fn extend(draft: &mut EditedModule, common: &Common) -> Result<()> {
    let (source, syntax, name) = (&draft.module.source, draft.module.syntax()?, draft.module.outline.name);
    let Some(header) = syntax.header else { return Ok(()) };
    let is_itself = |export: &Export| matches!(export, Export::Module(exported) if *exported == name);
    let entries: Vec<Hs> = if syntax.exports.as_ref().is_none_or(|list| list.iter().any(is_itself)) {
        // Whoever imports all of a module can call its closures, whether `apply` is in it or apart.
        let passes_apply_on = draft.uses_arrow && common.plan.placement == Placement::Apart && name != "Main";
        if passes_apply_on { vec![hs!["module ", common.names.module]] } else { Vec::new() }
    } else {
        let entry = |(&name, exported): (&Word, &Exported)| match exported {
            Exported::Alone => name.into(),
            Exported::WithChildren => Hs::from(name).with_all_children(),
        };
        common.exports.get(&draft.module.index).into_iter().flatten().map(entry).collect()
    };
    if entries.is_empty() {
        return Ok(());
    }
    let entries = Hs::separated(entries, ", ");
    let tokens: Vec<_> = source.tokens(header).filter(|token| token.text != "where").collect();
    match (&syntax.exports, &tokens[..]) {
        (None, [.., last]) => draft.edits.wrap("", last.span, hs![" (module ", name, ", ", entries, ")"]),
        (Some(_), [.., last, _closing]) => {
            let separator = if matches!(last.text, "(" | ",") { "" } else { ", " };
            draft.edits.wrap("", last.span, hs![separator, entries]);
        }
        _ => {}
    }
    Ok(())
}
