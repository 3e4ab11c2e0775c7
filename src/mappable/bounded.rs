//! Unification in which a type that grows past the limit is an error.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::types::{Equations, MAX_TYPE_SIZE, Metas, Type};

/// Nothing is generalised in a term, so all its unknowns have one level.
pub const LEVEL: usize = 0;

/// Whether the two could be made equal. Of two unknowns, the left one is solved.
pub fn unify(metas: &mut Metas, left: &Type, right: &Type) -> Result<bool> {
    let (left, right) = (resolve(metas, left)?, resolve(metas, right)?);
    let is_equal = metas.unify(&left, &right, &Equations::none());
    if metas.overflowed { Err(too_large()) } else { Ok(is_equal) }
}

/// The type with every solved unknown replaced.
pub fn resolve(metas: &Metas, ty: &Type) -> Result<Type> {
    let resolved = metas.zonk(ty);
    if resolved.is_larger_than(MAX_TYPE_SIZE) { Err(too_large()) } else { Ok(resolved) }
}

/// A nested type can double its index with each constructor.
pub fn too_large() -> Diagnostic {
    Diagnostic::new(Code::Limit, format!("a type in the term has more than {MAX_TYPE_SIZE} parts"))
        .help("try a term that is less deeply nested")
}
