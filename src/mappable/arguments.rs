//! Reads the term and the specification from the command line, so that messages can point into them.

use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic, OffsetMap, Place, Result, Span};
use crate::project::{Project, ProjectModule};
use crate::source::Source;
use crate::syntax::{Clause, Decl, DeclKind, Expr, parse_module, syntax_error};
use crate::types::Type;

pub struct Specification {
    pub ty: Type,
    pub place: Place,
}

pub fn term(project: &Project, module: &ProjectModule, text: &str) -> Result<(Arc<Source>, Expr)> {
    let (source, decl) = declaration("--term", "it = ", text)?;
    let resolved = project.resolve_in(module, vec![decl])?;
    match resolved.first().and_then(plain_right_side) {
        Some(expression) => Ok((source.clone(), expression.clone())),
        None => Err(not_one("an expression", &source)),
    }
}

pub fn specification(project: &Project, module: &ProjectModule, text: &str) -> Result<Specification> {
    let (source, decl) = declaration("--spec", "it :: ", text)?;
    let DeclKind::Signature(_, written) = &decl.kind else { return Err(not_one("a type", &source)) };
    let ty = project.converter(module)?.ty(written).map_err(|error| error.in_file(&source.file))?;
    Ok(Specification { ty, place: source.place(written.span) })
}

/// The `e` of a binding `x = e` that has no guards and no `where`.
pub fn plain_right_side(decl: &Decl) -> Option<&Expr> {
    let DeclKind::Function(_, clauses) = &decl.kind else { return None };
    let [Clause { patterns, rhs, .. }] = &clauses[..] else { return None };
    let [only] = &rhs.branches[..] else { return None };
    (patterns.is_empty() && rhs.bindings.is_empty() && only.guards.is_empty()).then_some(&only.body)
}

/// Parses `text` as the rest of a declaration that starts with `start`.
fn declaration(flag: &str, start: &str, text: &str) -> Result<(Arc<Source>, Decl)> {
    if text.trim().is_empty() {
        return Err(Diagnostic::new(Code::Usage, format!("`{flag}` is empty")));
    }
    let (mut whole, mut map, mut offset) = (start.to_owned(), OffsetMap::default(), 0);
    for line in text.split_inclusive('\n') {
        map.record(whole.len(), Span::new(offset, offset + line.len()));
        offset += line.len();
        // Were a later line not indented, it would start a declaration of its own.
        whole += &format!("{line}{}", " ".repeat(start.len()));
    }
    let source = Arc::new(Source::generated(flag, text.to_owned()).edited(whole, map));
    let mut decls = parse_module(&source)?.decls;
    match decls.pop().filter(|_| decls.is_empty()) {
        Some(Decl { kind: DeclKind::Unreadable(at), .. }) => Err(syntax_error(&source, at)),
        Some(decl) => Ok((source, decl)),
        None => Err(not_one("a single phrase", &source)),
    }
}

fn not_one(what: &str, source: &Source) -> Diagnostic {
    let message = format!("`{}` must be {what}", source.file.path.display());
    Diagnostic::new(Code::Syntax, message).at_place(&source.place(source.span()), "")
}
