//! Hugs has no `Data.Kind`, which a GADT's kind signature often needs.

use crate::diagnostic::{Result, Span};
use crate::emit::Edits;
use crate::rewrite::problem::Problem;
use crate::source::Source;
use crate::syntax::Module;

/// Drops that import. It is an error if the kind signatures that were dropped were not its only use.
pub fn drop_import_of_kinds(source: &Source, module: &Module, edits: &mut Edits) -> Result<()> {
    for import in module.imports.iter().filter(|import| import.module == "Data.Kind") {
        let parts = module.decls.iter().map(|decl| decl.span).chain(module.header);
        let mut tokens = parts.flat_map(|part| source.tokens(part));
        if let Some(kind) = tokens.find(|token| matches!(token.base, "Type" | "Constraint")) {
            return Err(Problem::NeedsDataKind { at: kind.span }.into());
        }
        let line = Span::new(source.line_start(import.span.start), source.line_end(import.span.end));
        let with_ending = Span::new(line.start, line.end + source.line_ending().len());
        let fills_line = line == import.span && with_ending.end <= source.code().len();
        edits.delete(if fills_line { with_ending } else { import.span });
    }
    Ok(())
}
