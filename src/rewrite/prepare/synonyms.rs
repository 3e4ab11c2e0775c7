//! `pattern P x = C x` both matches and builds. With witnesses the two differ, so they are written apart.

use super::Subject;
use crate::emit::Edits;
use crate::hs::{Hs, hs};
use crate::source::Extension;
use crate::syntax::visit::Node;
use crate::syntax::{DeclKind, PatKind};

pub(super) fn write_out_builders(subject: &Subject, edits: &mut Edits) {
    if !subject.source.extensions.has(Extension::PatternSynonyms) {
        return;
    }
    for decl in subject.decls() {
        let DeclKind::PatternSynonym(synonym) = &decl.kind else { continue };
        if !synonym.is_implicitly_bidirectional || subject.plan.used_in(Node::Decl(decl)).is_empty() {
            continue;
        }
        let (head, pattern) = (synonym.head, synonym.pattern.span);
        let Some(equals) = subject.source.tokens(head.gap_to(pattern)).next() else { continue };
        // As an expression, a pattern has no bangs.
        let bangs: Vec<usize> = synonym
            .pattern
            .descendants()
            .iter()
            .filter(|part| matches!(part.kind, PatKind::Bang(_)))
            .map(|part| part.span.start)
            .collect();
        let built = Hs::copy(subject.source, pattern, |token| !bangs.contains(&token.start));
        let builder = Hs::clause(Hs::from(&synonym.name).applied_to(synonym.parameters.iter().map(Hs::from)), built);
        let builder = if subject.syntax.in_braces { Hs::braced([builder]) } else { builder };
        edits.wrap("", decl.span, hs![Hs::line(2), "where ", builder]);
        edits.replace(equals.span, "<-");
    }
}
